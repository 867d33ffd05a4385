//! The command line.

use std::io::{IsTerminal, stdin};
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, value_parser};

use super::script::Origin;

/// More than any machine has cores, and few enough to start.
const MOST_THREADS: i64 = 1024;

pub struct Arguments {
    pub task: Task,
    pub threads: Option<usize>,
    pub strict: bool,
}

pub enum Task {
    Prompt,
    Run(Origin),
    Help(Option<String>),
}

fn command() -> Command {
    let file = Arg::new("file").value_name("FILE").value_parser(value_parser!(PathBuf));
    let code = Arg::new("code").short('e').value_name("CODE").allow_hyphen_values(true).conflicts_with("file");
    let threads = Arg::new("threads").long("threads").value_name("N");
    let help = Command::new("help").about("Describe a function, or list them all");
    Command::new("koebe")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(
            "With no script, koebe opens its prompt, or runs its standard input if that is redirected.\n\
             `koebe help` lists the functions, and `koebe help NAME` describes one.",
        )
        .arg(file.help("The script to run; - is standard input"))
        .arg(code.help("Run this code"))
        .arg(
            threads.value_parser(value_parser!(u16).range(1..=MOST_THREADS)).help("Use N threads [default: all cores]"),
        )
        .arg(Arg::new("strict").long("strict").action(ArgAction::SetTrue).help("Make every warning an error"))
        .disable_help_subcommand(true)
        .args_conflicts_with_subcommands(true)
        .subcommand(help.arg(Arg::new("name").value_name("NAME")))
}

/// The error is also how `--help` and `--version` answer.
pub fn read() -> Result<Arguments, clap::Error> {
    let mut matches = command().try_get_matches()?;
    let task = match (matches.remove_subcommand(), matches.remove_one::<PathBuf>("file"), matches.remove_one("code")) {
        (Some((_, mut help)), ..) => Task::Help(help.remove_one("name")),
        (_, Some(path), _) if path.as_os_str() == "-" => Task::Run(Origin::StandardInput),
        (_, Some(path), _) => Task::Run(Origin::File(path)),
        (_, _, Some(code)) => Task::Run(Origin::CommandLine(code)),
        _ if stdin().is_terminal() => Task::Prompt,
        _ => Task::Run(Origin::StandardInput),
    };
    Ok(Arguments {
        task,
        threads: matches.remove_one::<u16>("threads").map(usize::from),
        strict: matches.get_flag("strict"),
    })
}
