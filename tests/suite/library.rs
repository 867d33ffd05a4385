//! The library, as `help` shows it.

use koebe::{Interpreter, Output};

pub struct Entry {
    pub topic: String,
    pub is_in_module: bool,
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

/// Splits at the commas outside brackets and texts, up to the bracket that closes the list.
pub fn items(list: &str) -> Vec<&str> {
    let (mut depth, mut in_text, mut start, mut items) = (0, false, 0, Vec::new());
    for (position, c) in list.char_indices() {
        in_text ^= c == '"';
        if !in_text {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            if depth < 0 || (depth == 0 && c == ',') {
                items.push(list[start..position].trim());
                start = position + 1;
            }
        }
        if depth < 0 {
            break;
        }
    }
    items.into_iter().filter(|item| !item.is_empty()).collect()
}

/// `name = value` as its two sides.
pub fn named(item: &str) -> Option<(&str, &str)> {
    item.split_once(" = ").filter(|(name, _)| name.chars().all(|c| c.is_alphanumeric() || c == '_'))
}

impl Entry {
    /// Those of a module's function, each with its default.
    pub fn parameters(&self) -> Vec<(&str, Option<&str>)> {
        let listed = items(&self.forms[0][self.name.len() + 1..]).into_iter();
        listed.map(|item| named(item).map_or((item, None), |(name, default)| (name, Some(default)))).collect()
    }

    fn from_manual(topic: String, name: String, manual: &str) -> Self {
        let (text, example) = manual.split_once("\n\nExample:").unwrap_or((manual, ""));
        let (forms, text) = text.split_once("\n\n").unwrap();
        let (help, options) = text.split_once("\n\nOptions: ").unwrap_or((text, ""));
        Self {
            topic,
            is_in_module: false,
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
            Entry { is_in_module: true, ..Entry::from_manual(name.clone(), function.to_owned(), own) }
        };
        Module { functions: listing.split("\n\n").skip(1).map(function).collect(), purpose: purpose.to_owned(), name }
    };
    names.map(module).collect()
}
