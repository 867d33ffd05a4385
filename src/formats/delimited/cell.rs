//! What one cell holds: a number in any of its spellings, a mark for a missing one, or text.

use std::borrow::Cow;

use crate::numeric::Complex;

/// What programs write where they have no number.
const MISSING: [&str; 10] = ["nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "missing", "-"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

/// What a number tells about the decimal mark of its file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    None,
    /// As in 1,5.
    Decimal(Mark),
    /// As in 1,234, where the mark may also set off the thousands. It has been read as a decimal mark.
    Doubtful(Mark),
    /// As in 1.234,5 or 1.234.567, where the other mark sets off the thousands.
    Grouped(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Empty,
    Missing,
    Number,
    /// Text that may be a number with a slip in it.
    Damaged,
    Text,
}

impl Mark {
    pub fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

pub fn kind(cell: &str) -> Kind {
    match cell {
        "" => Kind::Empty,
        _ if is_missing(cell) => Kind::Missing,
        _ if number(cell, None).is_some() => Kind::Number,
        _ if is_damaged(cell) => Kind::Damaged,
        _ => Kind::Text,
    }
}

pub fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether the text starts with the like of `#DIV/0!`, which is not a comment.
pub fn starts_with_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let after_name = rest.trim_start_matches(|c: char| c.is_uppercase() || "/0¡".contains(c));
    let name = &rest[..rest.len() - after_name.len()];
    let too_wide = rest.starts_with("##") && rest.trim_start_matches('#').starts_with([',', ';', '\t']);
    too_wide || ["N/A", "NV", "N/D"].contains(&name) || (name.len() > 2 && after_name.starts_with(['!', '?']))
}

fn is_damaged(cell: &str) -> bool {
    let count = |test: fn(&char) -> bool| cell.chars().filter(test).count();
    let (digits, letters) = (count(|c| c.is_numeric()), count(|c| c.is_alphabetic()));
    // Otherwise it is a name such as x1 or S1223.
    let shaped_like_a_number = !cell.starts_with(char::is_alphabetic) || cell.contains(['.', ',']);
    (digits > 0 && letters <= digits.max(2) && shaped_like_a_number)
        || ["O", "o", "l", "?"].contains(&cell)
        || cell.starts_with("**")
        || starts_with_spreadsheet_error(cell)
}

/// A real or complex number. If the decimal mark is not given, the cell is read with whichever fits.
pub fn number(cell: &str, mark: Option<Mark>) -> Option<(Complex, Evidence)> {
    let cell = plain_characters(cell);
    real(&cell, mark).map(|(x, evidence)| (x.into(), evidence)).or_else(|| complex(&cell, mark))
}

/// Undoes what word processors and East Asian keyboards do to numbers.
fn plain_characters(cell: &str) -> Cow<'_, str> {
    let plain = |c: char| match c {
        '−' | '–' | '‐' | '‑' => '-',
        '’' => '\'',
        '！'..='～' => char::from((c as u32 - 0xfee0) as u8),
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    if cell.is_ascii() { cell.into() } else { cell.chars().map(plain).collect() }
}

/// As in 1+2i, -2.5j, (1+2j) and 1 - 2*I.
fn complex(cell: &str, mark: Option<Mark>) -> Option<(Complex, Evidence)> {
    let bare = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
    let sum = bare.strip_suffix("im").or_else(|| bare.strip_suffix(['i', 'j', 'I', 'J']))?;
    let sum = sum.trim_end_matches(['*', ' ']);
    let joins = |&(at, _): &(usize, &str)| at > 0 && !sum[..at].ends_with(['e', 'E', 'd', 'D']);
    let Some((at, sign)) = sum.rmatch_indices(['+', '-']).find(joins) else {
        return real(sum, mark).map(|(y, evidence)| (Complex::new(0.0, y), evidence));
    };
    let (x, first) = real(sum[..at].trim_end(), mark)?;
    let size = sum[at + 1..].trim_start();
    let (y, second) = if size.is_empty() { (1.0, Evidence::None) } else { real(size, mark)? };
    let evidence = if matches!(first, Evidence::Decimal(_)) || second == Evidence::None { first } else { second };
    Some((Complex::new(x, if sign == "-" { -y } else { y }), evidence))
}

fn real(cell: &str, mark: Option<Mark>) -> Option<(f64, Evidence)> {
    let read_with = |mark: Mark| {
        let x = with_mark(cell, mark)?;
        let evidence = match () {
            _ if cell.contains(mark.other().sign()) => Evidence::Grouped(mark),
            _ if !cell.contains(mark.sign()) => Evidence::None,
            _ if is_grouped(cell, mark.sign()) => Evidence::Doubtful(mark),
            _ => Evidence::Decimal(mark),
        };
        Some((x, evidence))
    };
    let likely = if cell.contains(',') { Mark::Comma } else { Mark::Point };
    match mark {
        Some(mark) => read_with(mark),
        None => read_with(likely).or_else(|| read_with(likely.other())),
    }
}

fn with_mark(cell: &str, mark: Mark) -> Option<f64> {
    if mark == Mark::Point
        && let Some(x) = parse(cell)
    {
        return Some(x);
    }
    let (whole, fraction) = cell.split_once(mark.sign()).unwrap_or((cell, ""));
    if !cell.contains(|c: char| c.is_ascii_digit()) || cell.ends_with(',') {
        return parse(cell);
    }
    let separator = [mark.other().sign(), ' ', '\''].into_iter().find(|&sign| is_grouped(whole, sign));
    let mut plain: String = whole.chars().filter(|&c| Some(c) != separator).collect();
    if plain.contains('.') {
        return None;
    }
    if whole.len() < cell.len() {
        plain.extend([".", fraction]);
    }
    parse(&plain.replace(['D', 'd'], "e")).or_else(|| parse(&with_exponent_letter(&plain)?))
}

/// Fortran leaves out the letter when an exponent has three digits: 0.1234-100.
fn with_exponent_letter(number: &str) -> Option<String> {
    let (mantissa, exponent) = number.split_at_checked(number.len().checked_sub(4)?)?;
    let is_normalised = mantissa.trim_start_matches(['+', '-']).find('.').is_some_and(|at| at <= 1);
    let fits =
        is_normalised && mantissa.len() > 4 && exponent.starts_with(['+', '-']) && !exponent[1..].starts_with('0');
    fits.then(|| format!("{mantissa}e{exponent}"))
}

/// Digits that overflow are not taken for infinity.
fn parse(number: &str) -> Option<f64> {
    number.parse().ok().filter(|x: &f64| x.is_finite() || !number.ends_with(|c: char| c.is_ascii_digit()))
}

/// Whether this is a whole number with its thousands set off by `separator`.
fn is_grouped(number: &str, separator: char) -> bool {
    let Some((first, rest)) = number.trim_start_matches(['+', '-']).split_once(separator) else { return false };
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    rest.split(separator).all(|group| group.len() == 3 && digits(group))
        && (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_every_spelling() {
        let cases = [
            ("1.025D+01", 10.25, 0.0),
            ("-1,5d-1", -0.15, 0.0),
            ("0.1234-100", 0.1234e-100, 0.0),
            ("−.5", -0.5, 0.0),
            ("１２．５", 12.5, 0.0),
            ("31.", 31.0, 0.0),
            ("1\u{202f}234,5", 1234.5, 0.0),
            ("1'234.5", 1234.5, 0.0),
            ("1,234,567", 1234567.0, 0.0),
            ("1.234,5", 1234.5, 0.0),
            ("-Inf", f64::NEG_INFINITY, 0.0),
            ("1e-3-2E+2i", 1e-3, -200.0),
            ("(1+2j)", 1.0, 2.0),
            ("1,5 - i", 1.5, -1.0),
            ("-2e-1im", 0.0, -0.2),
        ];
        for (cell, re, im) in cases {
            assert_eq!(number(cell, None).map(|read| read.0), Some(Complex::new(re, im)), "{cell}");
        }
    }

    #[test]
    fn slips_are_not_numbers() {
        for cell in ["22.O", "1.2.3", "1,2,3", "1 2", "1,", "i", "1e", "1e999", "63-215", "2020-01-05", "5%", "--1"] {
            assert_eq!(number(cell, None), None, "{cell}");
        }
        assert_eq!(number("1.5", Some(Mark::Comma)), None);
        assert_eq!(number("1,5", Some(Mark::Point)), None);
    }

    #[test]
    fn three_decimals_may_be_thousands() {
        assert_eq!(number("1,234", None), Some((1.234.into(), Evidence::Doubtful(Mark::Comma))));
        assert_eq!(number("0,234", None), Some((0.234.into(), Evidence::Decimal(Mark::Comma))));
        assert_eq!(number("1,234", Some(Mark::Point)).unwrap().0.re, 1234.0);
        assert_eq!(number("1.234", Some(Mark::Comma)).unwrap().0.re, 1234.0);
    }
}
