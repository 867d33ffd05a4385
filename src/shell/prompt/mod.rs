//! The prompt.

mod choices;
mod draft;
mod editor;
mod help;
mod history;
mod keys;
mod lines;
mod paint;

use rustyline::error::ReadlineError;

use super::console::Console;
use super::entry::{Entry, classify};
use super::figures::Figures;
use super::report::Severity;
use super::terminal::{self, Stream};
use super::{Status, interrupt};
use crate::runtime::{Interpreter, Script};
use editor::Editor;

const BANNER: &str =
    concat!("Koebe ", env!("CARGO_PKG_VERSION"), ". Type ? for help, ?name for a function, exit to leave.");

pub fn run(interpreter: &mut Interpreter, console: Console) -> Status {
    let console = console.at_prompt();
    let figures = match Figures::at_prompt() {
        Ok(figures) => figures,
        Err((message, hint)) => {
            console.complain(&message, hint);
            return Status::Usage;
        }
    };
    interpreter.keep_answers();
    console.remark(BANNER);
    match converse(interpreter, &console, figures) {
        Ok(()) | Err(ReadlineError::Eof) => Status::Success,
        Err(cause) if is_closed_pipe(&cause) => Status::Success,
        Err(cause) => console.complain(&format!("cannot use the terminal: {cause}"), "`koebe FILE` runs a script"),
    }
}

fn converse(interpreter: &mut Interpreter, console: &Console, mut figures: Figures) -> Result<(), ReadlineError> {
    let computation = interrupt::stop_computation(interpreter.monitor());
    let (mut editor, mut count) = (Editor::new(interpreter)?, 0);
    loop {
        let text = match editor.read() {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                console.complain("the input is not UTF-8 text", "set the terminal's encoding to UTF-8");
                continue;
            }
            read => read?,
        };
        match classify(&text) {
            Entry::Empty => {}
            Entry::Leave => return Ok(()),
            Entry::Help(name) => show_help(editor.interpreter(), name, console),
            Entry::Code => {
                count += 1;
                let script = Script { name: format!("input {count}"), text, path: None };
                computation.during(|| console.run(editor.interpreter(), script, &mut figures));
            }
        }
    }
}

fn show_help(interpreter: &mut Interpreter, name: Option<&str>, console: &Console) {
    match interpreter.help(name) {
        Ok(text) => {
            let text = if name.is_some() { text } else { format!("{text}\n\n{}", help::KEYS) };
            let [columns, _] = Stream::Output.size();
            console.print(&help::lay_out(&terminal::harmless(&text), columns, Stream::Output.has_colour()));
        }
        Err(report) => console.report(Severity::Error, &report),
    }
}

fn is_closed_pipe(error: &ReadlineError) -> bool {
    let kind = match error {
        ReadlineError::Io(cause) => cause.kind(),
        #[cfg(unix)]
        ReadlineError::Errno(number) => std::io::Error::from(*number).kind(),
        _ => return false,
    };
    kind == std::io::ErrorKind::BrokenPipe
}
