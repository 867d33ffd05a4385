//! Plain text, of which scripts make formats of their own.

use std::fmt::Write;

use super::access::read_file;
use super::writing::save;
use crate::formats::decode;
use crate::numeric::{Complex, Failure};
use crate::runtime::limits::{LONGEST_TEXT, MOST_ENTRIES};
use crate::runtime::{Call, Result, Value};
use crate::syntax::Diagnostic;

/// Below this size every whole number is exact, and is written without an exponent.
const LARGEST_WHOLE: f64 = 1e15;

pub fn write_text(call: &mut Call) -> Result<Value> {
    save(call, |call, _| {
        let (argument, monitor, mut text) = (call.arg(1), call.monitor(), String::new());
        for entry in argument.value.as_list().unwrap_or(std::slice::from_ref(&argument.value)) {
            monitor.check()?;
            let Value::Matrix(matrix) = entry else {
                put_line(&mut text, entry.as_list().unwrap_or(std::slice::from_ref(entry)).iter().cloned())?;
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
    Ok(Value::list(read_file(call, |bytes| numbers(&decode(&bytes)?))?))
}

fn numbers(text: &str) -> Result<Vec<f64>, Failure> {
    let (mut numbers, has_points) = (Vec::new(), text.contains('.'));
    for (index, line) in text.lines().enumerate() {
        let refusal = |word: &str, cause: &str| {
            Failure::invalid(format!("line {}: `{}` {cause}", index + 1, word.chars().take(40).collect::<String>()))
        };
        let uncommented = line.split(['#', '!']).next().unwrap_or_default();
        for word in uncommented.split_whitespace() {
            if !has_points && word.trim_matches(',').matches(',').count() == 1 {
                return Err(refusal(word, "could be one number or two")
                    .hint("write decimals with a point, and put a blank after a comma that parts two numbers"));
            }
            for item in word.split(',').filter(|item| !item.is_empty()) {
                let (count, number) = repeated_number(item).ok_or_else(|| refusal(item, "is not a number"))?;
                if count > MOST_ENTRIES - numbers.len() {
                    return Err(Failure::invalid(format!("the file holds more than {MOST_ENTRIES} numbers")));
                }
                numbers.extend(std::iter::repeat_n(number, count));
            }
        }
    }
    Ok(numbers)
}

/// Fortran writes three equal numbers as `3*1.5`, and an exponent also as `D+02`.
fn repeated_number(item: &str) -> Option<(usize, f64)> {
    let (count, digits) = item.split_once('*').unwrap_or(("1", item));
    Some((count.parse().ok()?, digits.parse().or_else(|_| digits.replace(['d', 'D'], "e").parse()).ok()?))
}
