//! The formats that may follow a colon in `"{x:.3e}"`.

use super::limits::{check_depth, check_text};
use super::{Machine, Result, Value, guard};
use crate::numeric::{Complex, real_text};
use crate::syntax::{Diagnostic, Span};

/// The widest field, and the most digits.
const MOST_PLACES: usize = 1000;

/// `[<>^][+][0][width][.digits][e|f|g|d]`
pub struct Format {
    align: Option<char>,
    plus: bool,
    zero_fill: bool,
    width: usize,
    digits: Option<usize>,
    style: Option<char>,
}

impl Format {
    pub fn parse(text: &str) -> Result<Self> {
        Self::try_parse(text).ok_or_else(|| {
            Diagnostic::new(format!("`{text}` is not a format"))
                .hint("write .3f for decimals, .3e for an exponent, .3g for significant digits, d for a whole number, and 10.3f for a width")
        })
    }

    fn try_parse(mut text: &str) -> Option<Self> {
        let mut take = |letters: &[char]| {
            let letter = text.chars().next().filter(|letter| letters.contains(letter))?;
            text = &text[1..];
            Some(letter)
        };
        let (align, plus, zero_fill) = (take(&['<', '>', '^']), take(&['+']).is_some(), take(&['0']).is_some());
        let style = text.chars().last().filter(|letter| "efgd".contains(*letter));
        let sizes = &text[..text.len() - usize::from(style.is_some())];
        let size = |digits: &str| digits.parse().ok().filter(|&size| size <= MOST_PLACES);
        let (width, digits) = match sizes.split_once('.') {
            Some((width, digits)) => (width, Some(size(digits)?)),
            None => (sizes, None),
        };
        Some(Self { align, plus, zero_fill, width: if width.is_empty() { 0 } else { size(width)? }, digits, style })
    }

    /// Formats a value; a list or a matrix entry by entry.
    pub fn apply(&self, value: &Value, machine: &mut Machine, span: Span) -> Result<String> {
        let mut text = String::new();
        self.write(value, &mut text, &mut |other| machine.printed(other, span), 0)?;
        Ok(text)
    }

    fn write(
        &self,
        value: &Value,
        text: &mut String,
        plain: &mut dyn FnMut(&Value) -> Result<String>,
        depth: usize,
    ) -> Result<()> {
        check_depth(depth)?;
        check_text(text)?;
        guard::poll()?;
        match value {
            _ if let Some(z) = value.as_number() => *text += &self.pad(&self.number(z)?, '>'),
            Value::List(list) => {
                text.push('[');
                for (position, entry) in list.iter().enumerate() {
                    *text += if position == 0 { "" } else { ", " };
                    self.write(entry, text, plain, depth + 1)?;
                }
                text.push(']');
            }
            Value::Matrix(matrix) => {
                let rows = (0..matrix.nrows()).map(|row| Value::long_list(matrix.row(row).iter().copied()));
                self.write(&guard::try_collect(rows)?.into(), text, plain, depth)?;
            }
            _ if self.digits.is_none() && self.style.is_none() => *text += &self.pad(&plain(value)?, '<'),
            _ => {
                return Err(Diagnostic::new(format!(
                    "this format is for numbers, but the value is {}",
                    value.describe()
                )));
            }
        }
        Ok(())
    }

    fn number(&self, z: Complex) -> Result<String> {
        let sign = if self.plus && z.re >= 0.0 { "+" } else { "" };
        let real = format!("{sign}{}", self.real(z.re)?);
        if z.im == 0.0 || z.is_nan() {
            return Ok(real);
        }
        Ok(format!("{real}{}{}i", if z.im < 0.0 { '-' } else { '+' }, self.real(z.im.abs())?))
    }

    fn real(&self, x: f64) -> Result<String> {
        let (x, digits) = (x + 0.0, self.digits.unwrap_or(6));
        Ok(match self.style {
            _ if !x.is_finite() => real_text(x),
            Some('f') => format!("{x:.digits$}"),
            Some('e') => format!("{x:.digits$e}"),
            Some('d') if x.fract() == 0.0 => format!("{x:.0}"),
            Some('d') => {
                return Err(
                    Diagnostic::new(format!("{} is not a whole number", real_text(x))).hint("use the format .0f")
                );
            }
            None if self.digits.is_none() => real_text(x),
            _ => real_text(format!("{x:.*e}", digits.saturating_sub(1)).parse().unwrap_or(x)),
        })
    }

    fn pad(&self, text: &str, default_align: char) -> String {
        let width = self.width;
        let unsigned = text.trim_start_matches(['+', '-']);
        match self.align.unwrap_or(default_align) {
            _ if self.zero_fill && unsigned.starts_with(|letter: char| letter.is_ascii_digit()) => {
                let sign = &text[..text.len() - unsigned.len()];
                format!("{sign}{unsigned:0>0$}", width.saturating_sub(sign.len()))
            }
            '<' => format!("{text:<width$}"),
            '^' => format!("{text:^width$}"),
            _ => format!("{text:>width$}"),
        }
    }
}
