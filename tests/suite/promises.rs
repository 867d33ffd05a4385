//! Programs keep working in later releases, so no name, option, parameter or flag in `tests/promised.txt` may go.
//! `KOEBE_UPDATE=1 cargo test --release --test suite promises` adds new ones to the list, and never removes any.

use std::collections::BTreeSet;
use std::fs;

use crate::library::{entries, modules};
use crate::program::{Folder, root};

fn flags_of(command: &[&str]) -> Vec<String> {
    let usage = Folder::new().run(&[command, &["--help"]].concat()).output;
    let words =
        usage.lines().map(str::trim).filter(|line| line.starts_with('-')).flat_map(|line| line.split("  ").next());
    let flags = words.flat_map(|forms| forms.split([' ', ','])).filter(|word| word.starts_with('-'));
    flags.map(|flag| [&["koebe"], command, &[flag]].concat().join(" ")).collect()
}

fn offered() -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for entry in entries() {
        lines.extend(entry.options.iter().map(|option| format!("{} option {option}", entry.name)));
        lines.insert(entry.name);
    }
    for function in modules().into_iter().flat_map(|module| module.functions) {
        let name = format!("{}.{}", function.topic, function.name);
        for (position, (parameter, default)) in function.parameters().into_iter().enumerate() {
            let kind = if default.is_some() { "optional" } else { "required" };
            lines.insert(format!("{name} {} {kind} {parameter}", position + 1));
        }
        lines.insert(name);
    }
    lines.extend([&[][..], &["notebook"], &["kernel"]].into_iter().flat_map(flags_of));
    lines
}

#[test]
fn nothing_promised_is_gone_and_all_that_is_public_is_listed() {
    let (path, offered) = (root().join("tests/promised.txt"), offered());
    let promised: BTreeSet<String> = fs::read_to_string(&path).unwrap().lines().map(str::to_owned).collect();
    let is_kept =
        |line: &&String| offered.contains(*line) || offered.contains(&line.replace(" required ", " optional "));
    let gone: Vec<&String> = promised.iter().filter(|line| !is_kept(line)).collect();
    assert!(gone.is_empty(), "these were promised: {gone:?}");
    let new: Vec<&String> = offered.difference(&promised).collect();
    if std::env::var_os("KOEBE_UPDATE").is_some() {
        fs::write(path, promised.union(&offered).map(|line| format!("{line}\n")).collect::<String>()).unwrap();
    } else {
        assert!(new.is_empty(), "to promise {new:?}, run `KOEBE_UPDATE=1 cargo test --release --test suite promises`");
    }
}
