//! The prompt.

use rustyline::error::ReadlineError;

use super::console::Console;
use super::editor::Editor;
use super::entry::{Entry, classify};
use super::figures::Figures;
use super::{Status, interrupt};
use crate::runtime::{Interpreter, Script};

const BANNER: &str =
    concat!("Koebe ", env!("CARGO_PKG_VERSION"), ". Type ? for help, ?name for a function, exit to leave.");

pub fn run(interpreter: &mut Interpreter, console: &Console) -> Status {
    interrupt::stop_computation(interpreter.monitor());
    interpreter.keep_answers();
    console.print(BANNER);
    match converse(interpreter, console) {
        Ok(()) | Err(ReadlineError::Eof) => Status::Success,
        Err(cause) => console.complain(&format!("cannot use the terminal: {cause}"), "`koebe FILE` runs a script"),
    }
}

fn converse(interpreter: &mut Interpreter, console: &Console) -> Result<(), ReadlineError> {
    let (mut editor, mut figures, mut count) = (Editor::new()?, Figures::unnamed(), 0);
    loop {
        let text = match editor.read(interpreter.names()) {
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
            Entry::Help(name) => _ = console.help(interpreter, name),
            Entry::Code => {
                count += 1;
                console.run(interpreter, Script { name: format!("input {count}"), text, path: None }, &mut figures);
            }
        }
    }
}
