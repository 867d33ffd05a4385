//! The command line.

use std::io::{IsTerminal, stdin};
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};
use clap_complete::Shell;

use super::kernel;
use super::notebook;
use super::script::Origin;
use crate::runtime::Setting;

/// More than any machine has cores, and few enough to start.
const MOST_THREADS: i64 = 1024;

pub enum Task {
    Prompt(Options),
    Run(Origin, Options),
    Notebook(notebook::Request),
    Help(Option<String>),
    Kernel(kernel::Task),
    Completions(Shell),
}

/// How code is run and shown.
#[derive(Default)]
pub struct Options {
    pub threads: Option<usize>,
    pub strict: bool,
    pub quiet: bool,
    pub json: bool,
    pub settings: Vec<Setting>,
}

impl Options {
    /// The flags of every command that runs a user's code.
    pub fn flags() -> [Arg; 4] {
        let set = Arg::new("set").long("set").value_name("NAME=VALUE").action(ArgAction::Append);
        let threads = Arg::new("threads").long("threads").value_name("N");
        [
            set.value_parser(Setting::parse).help("Replace the first top-level assignment to NAME"),
            switch("strict", "Make every warning an error"),
            switch("quiet", "Show only results, warnings and errors").short('q'),
            threads.value_parser(value_parser!(u16).range(1..=MOST_THREADS)).help("Use N threads [default: all cores]"),
        ]
    }

    /// Reads the [`Self::flags`].
    pub fn read(matches: &mut ArgMatches) -> Self {
        Self {
            threads: matches.remove_one::<u16>("threads").map(usize::from),
            strict: matches.get_flag("strict"),
            quiet: matches.get_flag("quiet"),
            json: false,
            settings: matches.remove_many("set").into_iter().flatten().collect(),
        }
    }
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn command() -> Command {
    let file = Arg::new("file").value_name("FILE").value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath);
    let code = Arg::new("code").short('e').value_name("CODE").allow_hyphen_values(true).conflicts_with("file");
    let help = Command::new("help").about("Describe a function, or list them all");
    let completions = Command::new("completions").about("Print the script that completes this command in a shell");
    let shell = Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell));
    Command::new("koebe")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(
            "With no script, koebe opens its prompt, or runs its standard input if that is redirected.\n\
             `koebe help` lists the functions, and `koebe help NAME` describes one.",
        )
        .arg(file.help("The script to run; - is standard input"))
        .arg(code.help("Run this code"))
        .arg(switch("json", "Show each value as a line of JSON"))
        .args(Options::flags())
        .disable_help_subcommand(true)
        .args_conflicts_with_subcommands(true)
        .subcommand(notebook::command())
        .subcommand(help.arg(Arg::new("name").value_name("NAME")))
        .subcommand(kernel::command())
        .subcommand(completions.arg(shell))
}

/// The error is also how `--help` and `--version` answer.
pub fn read() -> Result<Task, clap::Error> {
    let mut matches = command().try_get_matches()?;
    match matches.remove_subcommand() {
        Some((name, mut matches)) if name == "completions" => {
            Ok(Task::Completions(matches.remove_one("shell").unwrap_or(Shell::Bash)))
        }
        Some((name, matches)) if name == "kernel" => Ok(Task::Kernel(kernel::Task::new(matches))),
        Some((name, matches)) if name == "notebook" => notebook::Request::read(matches).map(Task::Notebook),
        Some((_, mut matches)) => Ok(Task::Help(matches.remove_one("name"))),
        None => read_run(matches),
    }
}

fn read_run(mut matches: ArgMatches) -> Result<Task, clap::Error> {
    let options = Options { json: matches.get_flag("json"), ..Options::read(&mut matches) };
    let origin = match (matches.remove_one::<PathBuf>("file"), matches.remove_one("code")) {
        (Some(path), _) if path.as_os_str() == "-" => Origin::StandardInput,
        (Some(path), _) => Origin::File(path),
        (_, Some(code)) => Origin::CommandLine(code),
        _ if !stdin().is_terminal() => Origin::StandardInput,
        _ if options.json || !options.settings.is_empty() => {
            let message = "--set and --json need a script: name a file, or give code with -e";
            return Err(command().error(ErrorKind::MissingRequiredArgument, message));
        }
        _ => return Ok(Task::Prompt(options)),
    };
    Ok(Task::Run(origin, options))
}

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "koebe", &mut script);
    String::from_utf8_lossy(&script).trim_end().to_owned()
}
