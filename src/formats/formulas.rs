//! Text that a spreadsheet would run as a formula, even in quotes.
//!
//! An apostrophe in front makes it text. A blank behind tells that apostrophe from one that belongs to the text: blanks
//! round a cell mean nothing to the reader, so other files read as they stand.

use std::borrow::Cow;

const MARKS: [&str; 2] = ["'", " "];

/// Apostrophes are passed over too, so that a text which only looks disarmed also reads back as it was.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\'').starts_with(['=', '+', '-', '@'])
}

pub fn disarmed(text: &str) -> Cow<'_, str> {
    // A formatted number must stay a number to other programs.
    let is_number = || text.trim().parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula(text) && !is_number() { [MARKS[0], text, MARKS[1]].concat().into() } else { text.into() }
}

/// Undoes [`disarmed`].
pub fn restored(cell: &str) -> &str {
    cell.strip_prefix(MARKS[0])
        .and_then(|rest| rest.strip_suffix(MARKS[1]))
        .filter(|text| is_formula(text))
        .unwrap_or(cell)
}
