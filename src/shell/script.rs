//! Runs a file, standard input or the code of `-e`.

use std::fs::File;
use std::io::{self, ErrorKind, Read, stdin};
use std::path::PathBuf;

use super::console::Console;
use super::figures::Figures;
use super::report::Severity;
use super::{Status, interrupt};
use crate::runtime::limits::LONGEST_SCRIPT;
use crate::runtime::{Interpreter, Script, Setting};

pub enum Origin {
    File(PathBuf),
    StandardInput,
    CommandLine(String),
}

/// Why a script cannot be read, and what to do about it.
type Fault = (String, &'static str);

pub fn run(origin: Origin, settings: &[Setting], interpreter: &mut Interpreter, console: &Console) -> Status {
    interrupt::stop_program(interpreter.monitor());
    let (name, text, path) = match origin {
        Origin::File(path) => (path.display().to_string(), read(File::open(&path)), Some(path)),
        Origin::StandardInput => ("standard input".to_owned(), read(Ok(stdin())), None),
        Origin::CommandLine(code) => ("-e".to_owned(), Ok(code), None),
    };
    let mut figures = path.as_deref().map_or_else(Figures::unnamed, Figures::of_script);
    match text {
        Ok(text) if let Err(report) = interpreter.set(settings, &[&text]) => {
            console.report(Severity::Error, &report);
            Status::Usage
        }
        Ok(text) => console.run(interpreter, Script { name, text, path }, &mut figures),
        Err((cause, hint)) => console.complain(&format!("cannot read {name}: {cause}"), hint),
    }
}

fn read(opened: io::Result<impl Read>) -> Result<String, Fault> {
    let mut bytes = Vec::new();
    opened.and_then(|reader| reader.take(LONGEST_SCRIPT as u64 + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
    if bytes.len() > LONGEST_SCRIPT {
        return Err((format!("it is too long: the limit is {LONGEST_SCRIPT} bytes"), "keep data in files of its own"));
    }
    String::from_utf8(bytes).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
        (format!("line {line} is not UTF-8 text"), "save the script with the encoding UTF-8")
    })
}

fn unreadable(cause: io::Error) -> Fault {
    match cause.kind() {
        ErrorKind::NotFound => ("there is no such file".to_owned(), "check the name; `koebe -e 'code'` runs code"),
        ErrorKind::IsADirectory => ("it is a folder".to_owned(), "name a script, as in `koebe run.kb`"),
        _ => (cause.to_string(), "check that the file can be read"),
    }
}
