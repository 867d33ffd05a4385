//! Values as text.

use super::limits::{LONGEST_TEXT, check_depth, check_text, check_unfolded};
use super::{Machine, Result, Value};
use crate::numeric::complex_text;
use crate::syntax::Span;

/// A shown list is shortened past this many entries.
const MOST_SHOWN: usize = 100;

/// The entries that a shortened list keeps at each end.
const KEPT_AT_EACH_END: usize = 5;

/// Showing stops going into lists at this depth, or when the text is this long.
const DEEPEST_SHOWN: usize = 20;
const LONGEST_SHOWN: usize = 1 << 20;

impl Machine {
    /// A value as the top level shows it: on one line, with long lists shortened. A text is shown as it is.
    pub fn shown(&mut self, value: &Value, span: Span) -> Result<String> {
        Writer { machine: self, span, shorten: true, text: String::new() }.finish(value)
    }

    /// A value as `print` writes it: whole.
    pub fn printed(&mut self, value: &Value, span: Span) -> Result<String> {
        check_unfolded(value, LONGEST_TEXT)?;
        Writer { machine: self, span, shorten: false, text: String::new() }.finish(value)
    }
}

struct Writer<'a> {
    machine: &'a mut Machine,
    span: Span,
    shorten: bool,
    text: String,
}

impl Writer<'_> {
    fn finish(mut self, value: &Value) -> Result<String> {
        if let Value::Text(text) = value {
            return Ok(text.to_string());
        }
        self.value(value, 0)?;
        Ok(self.text)
    }

    fn value(&mut self, value: &Value, depth: usize) -> Result<()> {
        check_depth(depth)?;
        check_text(&self.text)?;
        self.machine.monitor().check()?;
        let piece = match value {
            Value::Nothing => "nothing".to_owned(),
            Value::Bool(truth) => truth.to_string(),
            Value::Number(_) | Value::Tracked(_) => value.as_number().map(complex_text).unwrap_or_default(),
            Value::Text(text) => quoted(text),
            Value::List(_) | Value::Record(_)
                if self.shorten && (depth >= DEEPEST_SHOWN || self.text.len() > LONGEST_SHOWN) =>
            {
                "…".to_owned()
            }
            Value::List(list) => {
                return self.list(list.len(), &mut |writer, position| writer.value(&list[position], depth + 1));
            }
            Value::Record(record) => {
                self.text.push('{');
                for (position, (name, value)) in record.fields().enumerate() {
                    self.text += &format!("{}{name} = ", if position == 0 { "" } else { ", " });
                    self.value(value, depth + 1)?;
                }
                "}".to_owned()
            }
            Value::Matrix(matrix) => {
                return self.list(matrix.nrows(), &mut |writer, row| {
                    writer
                        .list(matrix.ncols(), &mut |writer, column| writer.value(&matrix[(row, column)].into(), depth))
                });
            }
            Value::Closure(closure) => format!("function {}", closure.code.signature()),
            Value::Builtin(builtin) => format!("function {}", builtin.name),
            Value::Object(object) => object.summary(self.machine, self.span)?,
        };
        self.text += &piece;
        Ok(())
    }

    fn list(&mut self, length: usize, entry: &mut dyn FnMut(&mut Self, usize) -> Result<()>) -> Result<()> {
        let left_out = if self.shorten && length > MOST_SHOWN {
            KEPT_AT_EACH_END..length - KEPT_AT_EACH_END
        } else {
            length..length
        };
        self.text.push('[');
        for position in (0..left_out.start).chain(left_out.end..length) {
            if position == left_out.end {
                self.text += &format!(", … {} more …", left_out.len());
            }
            if position > 0 {
                self.text += ", ";
            }
            entry(self, position)?;
        }
        self.text.push(']');
        Ok(())
    }
}

/// A text as it would be written in a script.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            '{' | '}' => quoted.extend([letter, letter]),
            '\n' => quoted += "\\n",
            '\t' => quoted += "\\t",
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}
