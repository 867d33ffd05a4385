//! Values as JSON, on one line and with nothing left out.

use super::limits::{LONGEST_TEXT, check_depth, check_text, check_unfolded};
use super::{Machine, Result, Value};
use crate::numeric::{Complex, real_text};
use crate::syntax::{Diagnostic, Span};

/// What becomes of a value that is not data, such as a function or a map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NotData {
    /// `{"type": …, "summary": …}`
    Describe,
    Refuse,
}

impl Machine {
    /// A number that is not real is `{"re": …, "im": …}`. JSON has no infinity or NaN, so they are texts.
    pub fn json(&mut self, value: &Value, not_data: NotData, span: Span) -> Result<String> {
        check_unfolded(value, LONGEST_TEXT)?;
        let mut writer = Writer { machine: self, span, not_data, text: String::new() };
        writer.value(value, 0)?;
        Ok(writer.text)
    }
}

pub fn json_text(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

struct Writer<'a> {
    machine: &'a mut Machine,
    span: Span,
    not_data: NotData,
    text: String,
}

impl Writer<'_> {
    fn value(&mut self, value: &Value, depth: usize) -> Result<()> {
        check_depth(depth)?;
        check_text(&self.text)?;
        self.machine.monitor().check()?;
        let piece = match value {
            Value::Nothing => "null".to_owned(),
            Value::Bool(truth) => truth.to_string(),
            Value::Number(_) | Value::Tracked(_) => value.as_number().map(number).unwrap_or_default(),
            Value::Text(text) => json_text(text),
            Value::List(list) => {
                return self.each("[]", list.iter(), |writer, entry| writer.value(entry, depth + 1));
            }
            Value::Record(record) => {
                return self.each("{}", record.fields(), |writer, (name, field)| {
                    writer.text += &(json_text(name) + ":");
                    writer.value(field, depth + 1)
                });
            }
            Value::Matrix(matrix) => {
                return self.each("[]", matrix.row_iter(), |writer, row| {
                    writer.each("[]", row.iter(), |writer, &entry| writer.value(&entry.into(), depth))
                });
            }
            Value::Closure(_) | Value::Builtin(_) | Value::Object(_) => self.description(value)?,
        };
        self.text += &piece;
        Ok(())
    }

    fn each<T>(
        &mut self,
        brackets: &str,
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.text += &brackets[..1];
        for (position, item) in items.enumerate() {
            if position > 0 {
                self.text.push(',');
            }
            write(self, item)?;
        }
        self.text += &brackets[1..];
        Ok(())
    }

    fn description(&mut self, value: &Value) -> Result<String> {
        if self.not_data == NotData::Refuse {
            return Err(Diagnostic::new(format!("JSON cannot hold {}", value.describe()))
                .hint("it holds numbers, texts, booleans, lists, matrices and records"));
        }
        let summary = self.machine.shown(value, self.span)?;
        Ok(format!("{{\"type\":{},\"summary\":{}}}", json_text(value.type_name()), json_text(&summary)))
    }
}

fn number(z: Complex) -> String {
    let real = |x: f64| if x.is_finite() { real_text(x) } else { json_text(&real_text(x)) };
    match z {
        _ if z.is_nan() => real(f64::NAN),
        _ if z.im == 0.0 => real(z.re),
        _ => format!("{{\"re\":{},\"im\":{}}}", real(z.re), real(z.im)),
    }
}
