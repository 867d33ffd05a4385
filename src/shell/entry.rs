//! What is typed at an interactive front: code, or one of a few commands.

use crate::syntax::continues_name;

#[derive(Debug, PartialEq)]
pub enum Entry<'a> {
    Empty,
    Leave,
    /// `?name`, `name?` or `help name`; without a name, the index.
    Help(Option<&'a str>),
    Code,
}

pub fn classify(text: &str) -> Entry<'_> {
    match text.trim() {
        "" => Entry::Empty,
        "exit" | "quit" | "exit()" | "quit()" => Entry::Leave,
        "?" | "help" => Entry::Help(None),
        text => match text.strip_prefix('?').or(text.strip_prefix("help ")).or(text.strip_suffix('?')).map(str::trim) {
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
        for question in ["? sin", "help sin", "sin?"] {
            assert_eq!(classify(question), Entry::Help(Some("sin")));
        }
        for code in ["help = 1", "exit = 2", "help(sin)", "helper", "x # why?"] {
            assert_eq!(classify(code), Entry::Code);
        }
    }
}
