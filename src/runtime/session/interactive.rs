//! What a prompt or a notebook kernel needs of a session: `ans`, and the things that completion offers.

use super::Session;
use crate::runtime::resolve::Import;
use crate::runtime::{Report, Script, Value};

impl Session {
    /// `ans` ranks with the names from modules, so a variable of that name hides it and is never overwritten.
    pub fn keep_answers(&mut self) {
        let slot = self.names.slot_count;
        self.names.slot_count += 1;
        self.names.imports.insert("ans".into(), Import { slot, from_file: false });
        self.frame.slots.resize(slot, None);
        self.frame.slots.push(Some(Value::Nothing));
        self.answer = Some(slot);
    }

    /// Runs code whose values are not to become `ans`.
    pub fn run_aside(&mut self, script: Script) -> Result<(), Report> {
        let answer = self.answer.take();
        let outcome = self.run(script);
        self.answer = answer;
        outcome
    }

    /// The value of `name` or of `name.field.field`, if code has bound the name.
    pub(super) fn value_at(&self, path: &str) -> Option<Value> {
        let mut steps = path.split('.');
        let root = self.value_of(steps.next()?)?;
        steps.try_fold(root, |value, field| match value {
            Value::Record(record) => record.get(field).ok().cloned(),
            _ => None,
        })
    }

    pub fn fields(&self, path: &str) -> Vec<String> {
        let Some(Value::Record(record)) = self.value_at(path) else { return Vec::new() };
        record.fields().map(|(name, _)| name.to_owned()).collect()
    }

    pub fn options(&self, path: &str) -> Vec<String> {
        match self.value_at(path).or_else(|| self.machine.library_names.get(path).cloned()) {
            Some(Value::Builtin(builtin)) => builtin.options.iter().map(|&option| option.to_owned()).collect(),
            Some(Value::Closure(closure)) => {
                let optional = closure.code.parameters.iter().filter(|parameter| parameter.default.is_some());
                optional.map(|parameter| parameter.name.to_string()).collect()
            }
            _ => Vec::new(),
        }
    }
}
