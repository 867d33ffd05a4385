//! Finding what separates the cells.

use std::collections::BTreeMap;

use super::cell::{self, Kind, Mark};
use super::rows::{Delimiter, Row, Rows};

/// In order of preference, among those that fit equally well.
pub const CANDIDATES: [Delimiter; 6] = [
    Delimiter::Sign('\t'),
    Delimiter::Sign(';'),
    Delimiter::Sign('|'),
    Delimiter::Sign(','),
    Delimiter::Blanks,
    Delimiter::None,
];

/// The layout of a table is judged from this many rows, or from as many as fill this many bytes.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;

/// What a row without numbers counts for, against 1 for a row of nothing else.
const WORTH_OF_TEXT: f64 = 0.05;

/// The first rows, without comments.
pub fn sample<'a>(rows: Rows<'a>) -> Vec<Row<'a>> {
    let mut bytes = 0;
    let rows = rows.map_while(Result::ok).filter(|row| !row.is_comment()).take(SAMPLE_ROWS);
    let wanted = |(k, row): &(usize, Row)| {
        bytes += row.source.len();
        *k < 3 || bytes < SAMPLE_BYTES
    };
    rows.enumerate().take_while(wanted).map(|(_, row)| row).collect()
}

/// The delimiter that a line such as `sep=;` announces to Excel.
pub fn announced(line: &str) -> Option<Delimiter> {
    let (key, value) = line.trim_start_matches('"').split_once('=')?;
    value.chars().next().filter(|_| key.eq_ignore_ascii_case("sep")).map(Delimiter::from)
}

impl From<char> for Delimiter {
    fn from(sign: char) -> Self {
        if sign == ' ' { Self::Blanks } else { Self::Sign(sign) }
    }
}

/// The delimiter that turns the most text into numbers, in rows of one length.
pub fn guess(rows: &Rows, decimal: Option<Mark>) -> Delimiter {
    let mut best = (Delimiter::None, 0.0);
    for delimiter in CANDIDATES {
        let rows = sample(rows.with(delimiter));
        let (length, score) = commonest(rows.iter().map(|row| (row.cells.len(), worth(row, delimiter, decimal))));
        if (length > 1 || delimiter == Delimiter::None) && score > best.1 {
            best = (delimiter, score);
        }
    }
    best.0
}

/// The length with the greatest total weight, and that weight.
pub fn commonest(weighted: impl Iterator<Item = (usize, f64)>) -> (usize, f64) {
    let mut totals = BTreeMap::new();
    for (length, weight) in weighted {
        *totals.entry(length).or_insert(0.0) += weight;
    }
    totals.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

fn worth(row: &Row, delimiter: Delimiter, decimal: Option<Mark>) -> f64 {
    let is_number = |cell: &str| cell::kind(cell) == Kind::Number;
    let bytes = |test: &dyn Fn(&str) -> bool| row.cells.iter().filter(|c| test(c)).map(|c| c.len()).sum::<usize>();
    let share = bytes(&is_number) as f64 / bytes(&|_| true).max(1) as f64;
    match delimiter {
        Delimiter::Sign(_) => WORTH_OF_TEXT + share,
        // Blanks also stand between words, so they count only where nothing else could separate the cells.
        Delimiter::Blanks if share < 1.0 && row.source.trim().contains('\t') => 0.0,
        Delimiter::Blanks if bytes(&|cell| cell.contains([',', ';', '|']) && !is_number(cell)) > 0 => 0.0,
        // As in "1,2 mm", where the comma is more likely the delimiter.
        Delimiter::Blanks if row.source.contains(',') && row.kind(row.cells.len() - 1) == Kind::Text => 0.0,
        Delimiter::Blanks => share,
        Delimiter::None if decimal == Some(Mark::Comma) && !row.cell(0).contains(char::is_whitespace) => 2.0 * share,
        Delimiter::None if row.source.contains(',') && !row.source.starts_with('"') => 0.0,
        // 1 + 2i is one number, but 100 200 is two.
        Delimiter::None if row.cell(0).split_whitespace().nth(1).is_some_and(is_number) => 0.0,
        Delimiter::None => 1.01 * share,
    }
}
