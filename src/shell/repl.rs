//! The prompt.

use rustyline::error::ReadlineError;

use super::console::Console;
use super::editor::Editor;
use super::figures::Figures;
use super::{Status, interrupt};
use crate::runtime::{Interpreter, Script};
use crate::syntax::continues_name;

const BANNER: &str =
    concat!("Koebe ", env!("CARGO_PKG_VERSION"), ". Type ? for help, ?name for a function, exit to leave.");

#[derive(Debug, PartialEq)]
enum Entry<'a> {
    Empty,
    Leave,
    Help(Option<&'a str>),
    Code,
}

pub fn run(interpreter: &mut Interpreter, console: &Console) -> Status {
    interrupt::stop_computation(interpreter.monitor());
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

fn classify(text: &str) -> Entry<'_> {
    match text.trim() {
        "" => Entry::Empty,
        "exit" | "quit" | "exit()" | "quit()" => Entry::Leave,
        "?" | "help" => Entry::Help(None),
        text => match text.strip_prefix('?').or_else(|| text.strip_prefix("help ")).map(str::trim) {
            Some(name) if name.chars().all(|c| continues_name(c) || c == '.') => Entry::Help(Some(name)),
            _ => Entry::Code,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_told_from_code() {
        assert_eq!(classify(" quit() "), Entry::Leave);
        assert_eq!(classify("? sin"), Entry::Help(Some("sin")));
        assert_eq!(classify("help sin"), Entry::Help(Some("sin")));
        for code in ["help = 1", "exit = 2", "help(sin)", "helper"] {
            assert_eq!(classify(code), Entry::Code);
        }
    }
}
