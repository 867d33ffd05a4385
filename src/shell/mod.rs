//! The program: the command line, the prompt, and the showing of results and reports.

mod arguments;
mod bundle;
mod console;
mod editor;
mod figures;
mod interrupt;
mod repl;
mod report;
mod script;

use std::process::ExitCode;

use arguments::{Arguments, Task};
use console::Console;

use crate::runtime::Interpreter;

/// How the program ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// An error in the script or its data.
    Failure = 1,
    Usage = 2,
    /// 128 + SIGINT, as shells report it.
    Interrupted = 130,
}

impl Status {
    fn exit(self) -> ! {
        std::process::exit(self as i32)
    }
}

/// Does what the command line asks.
pub fn main() -> ExitCode {
    let status = match arguments::read() {
        Ok(arguments) => run(arguments),
        Err(complaint) => {
            let _ = complaint.print();
            if complaint.use_stderr() { Status::Usage } else { Status::Success }
        }
    };
    ExitCode::from(status as u8)
}

fn run(arguments: Arguments) -> Status {
    let console = Console::new();
    let mut interpreter = Interpreter::with_threads(arguments.threads);
    interpreter.set_strict(arguments.strict);
    match arguments.task {
        Task::Prompt => repl::run(&mut interpreter, &console),
        Task::Run(origin) => script::run(origin, &mut interpreter, &console),
        Task::Help(name) => console.help(&mut interpreter, name.as_deref()),
    }
}
