//! The texts that `help` shows. All of them come from the definitions themselves.

use super::catalogue::{Definition, LibraryFile, definition, definitions, module_names};
use super::{Machine, Result, Value, did_you_mean};
use crate::syntax::Diagnostic;

const LINE_WIDTH: usize = 100;
const EXAMPLE: &str = "\nExample:\n";

impl Machine {
    /// Every library name, by topic.
    pub fn help_index(&self) -> String {
        let mut text = String::from("For one name write help(name), such as help(integrate). The library:\n");
        for (topic, builtins) in self.library {
            text += &wrapped(topic, builtins.iter().map(|builtin| builtin.name));
        }
        text + &wrapped("modules, for `use` and help(\"name\")", module_names())
    }

    pub fn help_for_value(&self, value: &Value) -> String {
        match value {
            Value::Builtin(builtin) => builtin.manual(),
            Value::Closure(closure) => {
                let help = closure
                    .code
                    .help
                    .as_deref()
                    .unwrap_or("It has no help text. Lines that start with ## above a definition give it one.");
                manual(&closure.code.signature(), help)
            }
            _ => format!("This is {}. help() lists the functions of the library.", value.describe()),
        }
    }

    /// Help for a library name, a library module, or a function in one.
    pub fn help_for_name(&self, name: &str) -> Result<String> {
        if let Some(value) = self.library_names.get(name) {
            return Ok(self.help_for_value(value));
        }
        if let Some(file) = LibraryFile::module(name) {
            let heading = format!("{}\nAfter `use {name}`, with an example for each in help(name):", file.purpose());
            let listed = definitions().iter().filter(|definition| definition.module == name);
            return Ok(listed.fold(heading, |text, Definition { signature, help, .. }| {
                format!("{text}\n\n{signature}\n{}", help.split_once(EXAMPLE).map_or(&**help, |(prose, _)| prose))
            }));
        }
        if let Some(Definition { module, signature, help, .. }) = definition(name) {
            return Ok(format!("After `use {module}`:\n\n{}", manual(signature, help)));
        }
        let in_modules = definitions().iter().flat_map(|definition| [definition.module, &definition.name]);
        let hint = did_you_mean(name, self.library_names.keys().copied().chain(in_modules));
        Err(Diagnostic::new(format!("there is no help for `{name}`"))
            .hint(hint.unwrap_or_else(|| "help() lists every name".to_owned())))
    }
}

/// Laid out as a builtin's is.
fn manual(signature: &str, help: &str) -> String {
    format!("{signature}\n\n{}", help.replacen(EXAMPLE, &format!("\n{EXAMPLE}"), 1))
}

fn wrapped<'a>(topic: &str, names: impl Iterator<Item = &'a str>) -> String {
    let (mut text, mut column) = (format!("\n{topic}"), LINE_WIDTH);
    for name in names {
        if column + name.len() >= LINE_WIDTH {
            text += "\n   ";
            column = 3;
        }
        text += &format!(" {name}");
        column += name.len() + 1;
    }
    text
}
