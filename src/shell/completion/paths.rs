//! Names of files, within a quoted text.

use std::path::Path;

use super::Completion;

/// The text's content starts at `start` of `typed`. Folders end in a slash.
pub fn complete(typed: &str, start: usize) -> Completion {
    let path = &typed[start..];
    let (folder, stem) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let entries = Path::new(".").join(unescaped(folder)).read_dir().into_iter().flatten().flatten();
    let mut candidates: Vec<String> = entries
        .filter_map(|entry| {
            let name = escaped(entry.file_name().to_str().filter(|name| !name.contains(char::is_control))?);
            let offered = name.starts_with(stem) && !(stem.is_empty() && name.starts_with('.'));
            offered.then(|| if entry.path().is_dir() { name + "/" } else { name })
        })
        .collect();
    candidates.sort();
    Completion { start: start + folder.len(), candidates }
}

const ESCAPES: [(&str, &str); 4] = [("\\", "\\\\"), ("\"", "\\\""), ("{", "{{"), ("}", "}}")];

fn escaped(name: &str) -> String {
    ESCAPES.iter().fold(name.to_owned(), |name, (plain, written)| name.replace(plain, written))
}

fn unescaped(name: &str) -> String {
    ESCAPES.iter().rev().fold(name.to_owned(), |name, (plain, written)| name.replace(written, plain))
}
