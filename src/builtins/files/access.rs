//! Getting at a file, and what to say when that fails.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use crate::numeric::Failure;
use crate::runtime::replace::folder_of;
use crate::runtime::{At, Call, Result, did_you_mean, guard};
use crate::syntax::Diagnostic;

/// Some twenty million points. The limit also ends the reading of a device that never does.
const LARGEST_FILE: u64 = 500 << 20;

/// The bytes, and what is parsed from them. Once begun, that work cannot be stopped.
const COPIES_WHILE_READING: usize = 3;

/// Reads the file that the first argument names and parses it, interruptibly. Failures get the name of the file.
pub fn read_file<T: Send + 'static>(
    call: &mut Call,
    parse: impl FnOnce(Vec<u8>) -> Result<T, Failure> + Send + 'static,
) -> Result<T> {
    let argument = call.arg(0);
    let path = Path::new(argument.text()?);
    if path.as_os_str().is_empty() {
        return Err(argument.expected("the name of a file"));
    }
    call.machine.note_effect();
    let own_path = path.to_owned();
    let length = fs::metadata(path).map_or(0, |file| file.len());
    if length <= LARGEST_FILE {
        guard::reserve(COPIES_WHILE_READING * length as usize)?;
    }
    let megabytes = length as f64 / 1e6;
    let _task = call.monitor().begin(format_args!("reading {} ({megabytes:.1} MB)", path.display()));
    let parsed = call.monitor().wait_for(move || contents(&own_path).map(parse))?;
    let named = |failure: Failure| Failure { message: format!("{}: {}", path.display(), failure.message), ..failure };
    parsed.map_err(|error| unreadable(path, &error, call)).at(argument.span)?.map_err(named).at(argument.span)
}

fn contents(path: &Path) -> io::Result<Vec<u8>> {
    if path.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    if file.metadata()?.len() > LARGEST_FILE
        || file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE
    {
        return Err(ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

fn unreadable(path: &Path, error: &io::Error, call: &Call) -> Diagnostic {
    let cause = match error.kind() {
        ErrorKind::NotFound if !folder_of(path).is_dir() => no_folder(path),
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        ErrorKind::FileTooLarge => format!("it is too large: the limit is {} MB", LARGEST_FILE >> 20),
        _ => error.to_string(),
    };
    let mut diagnostic = Diagnostic::new(format!("cannot read {}: {cause}", path.display()));
    if error.kind() == ErrorKind::NotFound {
        diagnostic.hint = where_to_look(path, call.machine.folder_of(call.span()));
    }
    diagnostic
}

fn where_to_look(path: &Path, script_folder: &Path) -> Option<String> {
    if script_folder.join(path).is_file() {
        return Some(format!("there is one next to the script: write here(\"{}\")", path.display()));
    }
    let entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    let names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    did_you_mean(path.file_name()?.to_str()?, names.iter().map(String::as_str)).or_else(|| {
        let working_folder = std::env::current_dir().ok().filter(|_| path.is_relative())?;
        Some(format!("paths are relative to the working folder, {}", working_folder.display()))
    })
}

pub fn no_folder(path: &Path) -> String {
    format!("the folder {} is missing", folder_of(path).display())
}
