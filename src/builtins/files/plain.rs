//! Plain text, of which scripts make formats of their own.

use std::fmt::Write;

use super::access::read_file;
use super::writing::{save, written_length};
use crate::formats::{decode, numbers};
use crate::numeric::{Complex, Failure};
use crate::runtime::limits::{LONGEST_TEXT, MOST_ENTRIES};
use crate::runtime::{Call, Result, Value, guard};
use crate::syntax::Diagnostic;

/// Below this size every whole number is exact, and is written without an exponent.
const LARGEST_WHOLE: f64 = 1e15;

pub fn write_text(call: &mut Call) -> Result<Value> {
    save(call, |call, _| {
        let (argument, monitor, mut text) = (call.arg(1), call.monitor(), String::new());
        for entry in argument.value.as_entries() {
            monitor.check()?;
            let Value::Matrix(matrix) = entry else {
                put_line(&mut text, entry.as_entries().iter().cloned())?;
                continue;
            };
            for row in matrix.row_iter() {
                monitor.check()?;
                put_line(&mut text, row.iter().map(|&z| z.into()))?;
            }
        }
        Ok(text.into_bytes())
    })
}

fn put_line(text: &mut String, words: impl Iterator<Item = Value>) -> Result<()> {
    for (position, word) in words.enumerate() {
        guard::poll_at(position)?;
        guard::lengthen(text, written_length(&word))?;
        text.push_str(if position == 0 { "" } else { " " });
        match (&word, word.as_number()) {
            (Value::Text(word), _) => text.push_str(word),
            (_, Some(Complex { re, im })) if im == 0.0 || re.is_nan() => put_number(text, re),
            _ => {
                let message = format!("a line holds texts and real numbers, but one has {}", word.describe());
                return Err(Diagnostic::new(message).hint("string(x) makes a text of any value"));
            }
        }
    }
    text.push('\n');
    Ok(())
}

fn put_number(text: &mut String, x: f64) {
    // Writing to a string cannot fail.
    let _ = match x {
        _ if x.is_nan() => write!(text, "nan"),
        _ if x.fract() == 0.0 && x.abs() < LARGEST_WHOLE => write!(text, "{}", x as i64),
        _ => write!(text, "{x:?}"),
    };
}

pub fn read_text(call: &mut Call) -> Result<Value> {
    let text = read_file(call, |bytes| match decode(&bytes)? {
        text if text.len() > LONGEST_TEXT => Err(Failure::invalid(format!("a text may have {LONGEST_TEXT} bytes"))),
        text => Ok(text.into_owned()),
    })?;
    Ok(text.into())
}

pub fn read_numbers(call: &mut Call) -> Result<Value> {
    Value::long_list(read_file(call, |bytes| numbers::read(&decode(&bytes)?, MOST_ENTRIES))?)
}
