//! The program: the command line, the prompt, and the showing of results and reports.

pub mod rehearsal;

mod arguments;
mod bundle;
mod completion;
mod console;
mod entry;
mod figures;
mod highlight;
mod interrupt;
mod kernel;
mod notebook;
mod progress;
mod prompt;
mod report;
mod script;
mod terminal;

use std::process::ExitCode;

use arguments::{Options, Task};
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
        Ok(task) => run(task),
        Err(complaint) => {
            let _ = complaint.print();
            if complaint.use_stderr() { Status::Usage } else { Status::Success }
        }
    };
    ExitCode::from(status as u8)
}

fn run(task: Task) -> Status {
    match task {
        Task::Prompt(options) => prompt::run(&mut interpreter(&options), Console::new(&options)),
        Task::Run(origin, options) => {
            script::run(origin, &options.settings, &mut interpreter(&options), &Console::new(&options))
        }
        Task::Notebook(request) => {
            notebook::run(&request, &mut interpreter(&request.options), &Console::new(&request.options))
        }
        Task::Help(name) => Console::new(&Options::default()).help(&mut Interpreter::new(), name.as_deref()),
        Task::Kernel(task) => kernel::run(task, &Console::new(&Options::default())),
        Task::Completions(shell) => {
            Console::new(&Options::default()).print(&arguments::completions(shell));
            Status::Success
        }
    }
}

fn interpreter(options: &Options) -> Interpreter {
    let mut interpreter = Interpreter::with_threads(options.threads);
    interpreter.set_strict(options.strict);
    if options.json {
        interpreter.show_json();
    }
    interpreter
}
