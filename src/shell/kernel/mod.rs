//! A Jupyter kernel, after version 5.3 of "Messaging in Jupyter" in the manual of jupyter_client.
//!
//! The main thread only moves bytes, so heartbeats are answered whatever else goes on. One thread serves the shell
//! channel and drives the interpreter, and another serves the control channel.

mod broadcast;
mod cell;
mod channels;
mod connection;
mod editing;
mod history;
mod install;
mod parent;
mod request;
mod sockets;
mod wire;

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, value_parser};

use super::Status;
use super::arguments::switch;
use super::console::Console;
use crate::runtime::Interpreter;
use connection::Connection;

/// What went wrong, and what to do about it.
type Fault = (String, &'static str);

pub enum Task {
    Install { prefix: Option<PathBuf> },
    Serve { connection_file: PathBuf },
}

pub fn command() -> Command {
    let path = |name| Arg::new(name).value_parser(value_parser!(PathBuf));
    let file = path("connection").value_name("CONNECTION_FILE").required_unless_present("install");
    let install = switch("install", "Register the kernel with Jupyter, for this user").conflicts_with("connection");
    let prefix = path("prefix").long("prefix").value_name("FOLDER").conflicts_with("connection");
    // Some launchers append their own arguments, as `jupyter run` does the names of its scripts.
    let ignored = Arg::new("ignored").num_args(1..).allow_hyphen_values(true).hide(true);
    Command::new("kernel")
        .about("Register or run the Jupyter kernel")
        .override_usage("koebe kernel --install [--prefix FOLDER]\n       koebe kernel CONNECTION_FILE")
        .arg(file.help("Run the kernel on the sockets that this file names; Jupyter does this"))
        .arg(ignored)
        .arg(install)
        .arg(prefix.help("Register it in FOLDER/share/jupyter, as for a virtual environment"))
}

impl Task {
    pub fn new(mut matches: ArgMatches) -> Self {
        match matches.remove_one("connection") {
            Some(connection_file) => Self::Serve { connection_file },
            None => Self::Install { prefix: matches.remove_one("prefix") },
        }
    }
}

pub fn run(task: Task, console: &Console) -> Status {
    let outcome = match task {
        Task::Install { prefix } => install::install(prefix.as_deref()).map(|account| console.print(&account)),
        Task::Serve { connection_file } => {
            Connection::read(&connection_file).and_then(|connection| sockets::serve(&connection, Interpreter::new()))
        }
    };
    match outcome {
        Ok(()) => Status::Success,
        Err((message, hint)) => console.complain(&message, hint),
    }
}
