//! When two lines of output count as the same: their words must be equal, and their numbers close.

use crate::numeric::Complex;

const RELATIVE: f64 = 1e-10;
const NOISE: f64 = 1e-13;
/// Rounding a number of ordinary size leaves more than this. What is smaller was meant, like the charge of an electron.
const LEAST_NOISE: f64 = 1e-18;
/// From here on, a result that is not exact may well show as a whole number.
const LARGEST_COUNT: f64 = 1e14;

/// `None` leaves a bound at its default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerance {
    pub relative: Option<f64>,
    /// Numbers up to this size are rounding errors, whose digits mean nothing.
    pub noise: Option<f64>,
}

impl Tolerance {
    pub fn bound(text: &str) -> Result<f64, &'static str> {
        text.parse().ok().filter(|x: &f64| x.is_finite() && *x >= 0.0).ok_or("write a number, such as 1e-6 or 0")
    }

    pub fn or(self, other: Self) -> Self {
        Self { relative: self.relative.or(other.relative), noise: self.noise.or(other.noise) }
    }

    /// The offsets at which the lines first disagree, if they do.
    pub fn difference(self, a: &str, b: &str) -> Option<[usize; 2]> {
        let (mut x, mut y) = (Tokens { line: a, at: 0 }, Tokens { line: b, at: 0 });
        loop {
            let starts = [x.at, y.at];
            match (x.next(), y.next()) {
                (None, None) => return None,
                (Some(Token::Letter(p)), Some(Token::Letter(q))) if p == q => {}
                (Some(Token::Number(p)), Some(Token::Number(q))) if self.allows(p, q) => {}
                _ => return Some(starts),
            }
        }
    }

    fn allows(self, a: Complex, b: Complex) -> bool {
        let size = a.norm().max(b.norm()).min(f64::MAX);
        let is_count = |z: Complex| z.im == 0.0 && z.re.fract() == 0.0 && size < LARGEST_COUNT;
        let relative = self.relative.unwrap_or(if is_count(a) && is_count(b) { 0.0 } else { RELATIVE });
        (a - b).norm() <= relative * size || (LEAST_NOISE..=self.noise.unwrap_or(NOISE)).contains(&size)
    }
}

enum Token {
    Letter(char),
    /// With the spaces round it, which change with its digits in a table.
    Number(Complex),
}

struct Tokens<'a> {
    line: &'a str,
    at: usize,
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let (before, rest) = self.line.split_at(self.at);
        let in_word = before.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '.'));
        if let Some((z, after)) = complex(rest.trim_start()).filter(|_| !in_word || rest.starts_with([' ', '\t'])) {
            self.at = self.line.len() - after.trim_start().len();
            return Some(Token::Number(z));
        }
        let letter = rest.chars().next()?;
        self.at += letter.len_utf8();
        Some(Token::Letter(letter))
    }
}

/// The number that a text starts with, as in `2`, `2i` or `1e-3-2i`, and what follows it.
fn complex(text: &str) -> Option<(Complex, &str)> {
    let imaginary = |text| {
        let (y, rest) = real(text)?;
        Some((y, rest.strip_prefix('i').filter(|rest| !rest.starts_with(char::is_alphanumeric))?))
    };
    if let Some((y, rest)) = imaginary(text) {
        return Some((Complex::new(0.0, y), rest));
    }
    let (x, rest) = real(text)?;
    let (y, rest) = imaginary(rest).unwrap_or((0.0, rest));
    Some((Complex::new(x, y), rest))
}

fn real(text: &str) -> Option<(f64, &str)> {
    fn digits(text: &str) -> Option<&str> {
        Some(text.trim_start_matches(|c: char| c.is_ascii_digit())).filter(|rest| rest.len() < text.len())
    }
    fn signed(text: &str) -> Option<&str> {
        digits(text.strip_prefix(['+', '-']).unwrap_or(text))
    }
    let rest = signed(text)?;
    let rest = rest.strip_prefix('.').and_then(digits).unwrap_or(rest);
    let rest = rest.strip_prefix(['e', 'E']).and_then(signed).unwrap_or(rest);
    let written = &text[..text.len() - rest.len()];
    // No double is shown with so many digits and no point, so this is a name or a code, and each digit counts.
    let is_code = written.len() > 18 && !written.contains(['.', 'e', 'E']);
    written.parse().ok().filter(|x: &f64| x.is_finite() && !is_code).map(|x| (x, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn last_digits_and_rounding_errors_may_differ() {
        for (a, b) in [
            ("3.141592653589793", "3.1415926535897927"),
            ("[2, 1e-16]", "[1.9999999999999998, -3e-16]"),
            ("error 0", "error 4.4e-16"),
            ("2i", "1.2e-16+2i"),
            ("1-1e-17i", "1"),
            ("{value = 1e300}", "{value = 1.00000000000001e300}"),
            ("x   0.000 |", "x  -0.000 |"),
            ("inf nan", "inf nan"),
        ] {
            assert_eq!(Tolerance::default().difference(a, b), None, "{a} and {b}");
        }
    }

    #[test]
    fn changed_numbers_and_words_may_not() {
        for (a, b) in [
            ("3.14159265", "3.14159266"),
            ("1e-16", "1e-9"),
            ("1.6e-19", "1.7e-19"),
            ("0", "6.6e-34"),
            ("1307674368000", "1307674368001"),
            ("123456789012345678901234567890", "123456789012345678901234567891"),
            ("1+2i", "1-2i"),
            ("2", "2i"),
            ("2", "-2"),
            ("1e308", "-1e308"),
            ("1e308", "inf"),
            ("nan", "0"),
            ("[1e20, 1]", "[1e20, 2]"),
            ("[1, 2]", "[1, 2, 3]"),
            ("1 2", "12"),
            ("x1", "x01"),
            ("true", "false"),
        ] {
            assert!(Tolerance::default().difference(a, b).is_some(), "{a} and {b}");
        }
    }

    #[test]
    fn the_bounds_can_be_set() {
        let (loose, exact) = (Some(0.1), Some(0.0));
        assert_eq!(Tolerance { relative: loose, noise: None }.difference("246", "250"), None);
        assert_eq!(Tolerance { relative: None, noise: loose }.difference("1e-16", "1e-9"), None);
        assert_eq!(Tolerance { relative: None, noise: exact }.difference("a: 1e-16", "a: 3e-16"), Some([2, 2]));
    }
}
