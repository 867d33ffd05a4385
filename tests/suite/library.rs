//! The library, as `help` shows it.

use koebe::{Interpreter, Output};

pub struct Entry {
    pub topic: String,
    pub name: String,
    pub forms: Vec<String>,
    pub options: Vec<String>,
    pub help: String,
    pub example: Vec<String>,
}

pub fn help(koebe: &mut Interpreter, argument: &str) -> String {
    match &koebe.run(&format!("help({argument})")).unwrap()[..] {
        [Output::Printed(text)] => text.clone(),
        other => panic!("help({argument}) gave {other:?}"),
    }
}

/// Each name in the index, after its topic. The modules are the last topic.
pub fn index(koebe: &mut Interpreter) -> Vec<(String, String)> {
    let (mut topic, mut names) = (String::new(), Vec::new());
    for line in help(koebe, "").lines() {
        match line.starts_with(' ') {
            true => names.extend(line.split_whitespace().map(|name| (topic.clone(), name.to_owned()))),
            false => topic = line.to_owned(),
        }
    }
    names
}

pub fn is_module(topic: &str) -> bool {
    topic.starts_with("modules")
}

/// The builtins.
pub fn entries() -> Vec<Entry> {
    let mut koebe = Interpreter::new();
    let names = index(&mut koebe).into_iter().filter(|(topic, _)| !is_module(topic));
    let entry = |(topic, name): (String, String)| {
        let manual = help(&mut koebe, &name);
        let (text, example) = manual.split_once("\n\nExample:").unwrap();
        let (forms, text) = text.split_once("\n\n").unwrap();
        let (help, options) = text.split_once("\n\nOptions: ").unwrap_or((text, ""));
        Entry {
            topic,
            name,
            forms: forms.lines().map(str::to_owned).collect(),
            options: options.split([',', ' ', '.']).filter(|word| !word.is_empty()).map(str::to_owned).collect(),
            help: help.to_owned(),
            example: example.lines().skip(1).map(|line| line.trim_start().to_owned()).collect(),
        }
    };
    let entries: Vec<Entry> = names.map(entry).collect();
    assert!(entries.len() > 100, "the index lists only {} names", entries.len());
    entries
}
