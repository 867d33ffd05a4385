//! `docs/reference.md` is generated from the definitions of the builtins and the modules.

use std::fmt::Write;
use std::fs;

use crate::library::{Entry, Module, entries, modules};
use crate::program::root;

const HEAD: &str = "# Reference

Every function of the library, as `help(name)` describes it. In the examples, `#=>` marks what a line shows.

<!-- Generated: KOEBE_UPDATE=1 cargo test --release --test suite reference -->
";

/// Help is plain text, apart from what stands in backticks.
fn markdown(text: &str) -> String {
    let escaped = |prose: &str| {
        ["\\", "*", "_", "<", "[", "|", "$"]
            .iter()
            .fold(prose.to_owned(), |text, mark| text.replace(mark, &format!("\\{mark}")))
    };
    let parts = text.split('`').enumerate().map(|(k, part)| if k % 2 == 0 { escaped(part) } else { part.to_owned() });
    parts.collect::<Vec<_>>().join("`")
}

fn capitalised(topic: &str) -> String {
    topic[..1].to_uppercase() + &topic[1..]
}

fn joined(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

fn section(entry: &Entry) -> String {
    let code = |items: &[String]| joined(items.iter().map(|item| format!("`{item}`")), ", ");
    let options =
        if entry.options.is_empty() { String::new() } else { format!("\n\nOptions: {}.", code(&entry.options)) };
    let (forms, text, example) = (code(&entry.forms), markdown(&entry.help), entry.example.join("\n"));
    format!("\n### {}\n\n{forms}\n\n{text}{options}\n\n```koebe\n{example}\n```\n", entry.name)
}

fn links(entries: &[Entry]) -> String {
    joined(entries.iter().map(|entry| format!("[`{0}`](#{0})", entry.name)), " ")
}

fn reference() -> String {
    let entries = entries();
    let (mut contents, mut body) = (String::from("\n| Topic | Names |\n|---|---|\n"), String::new());
    for group in entries.chunk_by(|a, b| a.topic == b.topic) {
        let topic = capitalised(&group[0].topic);
        writeln!(contents, "| {topic} | {} |", links(group)).unwrap();
        write!(body, "\n## {topic}\n{}", joined(group.iter().map(section), "")).unwrap();
    }
    for Module { name, purpose, mut functions } in modules() {
        functions.iter_mut().for_each(|function| function.example.insert(0, format!("use {name}")));
        writeln!(contents, "| [`use {name}`](#use-{name}) | {} |", links(&functions)).unwrap();
        write!(body, "\n## use {name}\n\n{}\n{}", markdown(&purpose), joined(functions.iter().map(section), ""))
            .unwrap();
    }
    format!("{HEAD}{contents}{body}")
}

#[test]
fn the_reference_is_up_to_date() {
    let (path, generated) = (root().join("docs/reference.md"), reference());
    if std::env::var_os("KOEBE_UPDATE").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(stored == generated, "run `KOEBE_UPDATE=1 cargo test --release --test suite reference`");
}
