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

fn help(koebe: &mut Interpreter, argument: &str) -> String {
    match &koebe.run(&format!("help({argument})")).unwrap()[..] {
        [Output::Printed(text)] => text.clone(),
        other => panic!("help({argument}) gave {other:?}"),
    }
}

/// Each name in the index, after its topic. The modules are the last topic.
fn index(koebe: &mut Interpreter) -> Vec<(String, String)> {
    let (mut topic, mut names) = (String::new(), Vec::new());
    for line in help(koebe, "").lines() {
        match line.starts_with(' ') {
            true => names.extend(line.split_whitespace().map(|name| (topic.clone(), name.to_owned()))),
            false => topic = line.to_owned(),
        }
    }
    names
}

fn is_module(topic: &str) -> bool {
    topic.starts_with("modules")
}

impl Entry {
    fn from_manual(topic: String, name: String, manual: &str) -> Self {
        let (text, example) = manual.split_once("\n\nExample:").unwrap_or((manual, ""));
        let (forms, text) = text.split_once("\n\n").unwrap();
        let (help, options) = text.split_once("\n\nOptions: ").unwrap_or((text, ""));
        Self {
            topic,
            name,
            forms: forms.lines().map(str::to_owned).collect(),
            options: options.split([',', ' ', '.']).filter(|word| !word.is_empty()).map(str::to_owned).collect(),
            help: help.to_owned(),
            example: example.lines().skip(1).map(|line| line.strip_prefix("    ").unwrap_or(line).to_owned()).collect(),
        }
    }
}

/// The builtins.
pub fn entries() -> Vec<Entry> {
    let mut koebe = Interpreter::new();
    let names = index(&mut koebe).into_iter().filter(|(topic, _)| !is_module(topic));
    let entry = |(topic, name): (String, String)| Entry::from_manual(topic, name.clone(), &help(&mut koebe, &name));
    let entries: Vec<Entry> = names.map(entry).collect();
    assert!(entries.len() > 100, "the index lists only {} names", entries.len());
    entries
}

pub struct Module {
    pub name: String,
    pub purpose: String,
    /// Their topic is the module's name.
    pub functions: Vec<Entry>,
}

pub fn modules() -> Vec<Module> {
    let mut koebe = Interpreter::new();
    let names = index(&mut koebe).into_iter().filter(|(topic, _)| is_module(topic));
    let module = |(_, name): (String, String)| {
        let manual = help(&mut koebe, &format!("\"{name}\""));
        let (purpose, listing) = manual.split_once("\nAfter `use").unwrap();
        let function = |listed: &str| {
            let function = listed.split_once('(').unwrap_or_else(|| panic!("help has a blank line before {listed}")).0;
            let manual = help(&mut koebe, &format!("\"{function}\""));
            let own = manual.strip_prefix(&format!("After `use {name}`:\n\n"));
            let own = own.unwrap_or_else(|| panic!("`{function}` of {name} is also defined elsewhere"));
            Entry::from_manual(name.clone(), function.to_owned(), own)
        };
        Module { functions: listing.split("\n\n").skip(1).map(function).collect(), purpose: purpose.to_owned(), name }
    };
    names.map(module).collect()
}
