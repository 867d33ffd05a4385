//! Delimited text, as spreadsheets, programs and people write it.
//!
//! `delimiter` and `heading` judge the layout from the top of the file, `sheet` then reads every row into columns,
//! and `table` and `points` take from those what was asked for. A line that might be a row is never passed over
//! without an error or a warning.

mod cell;
mod column;
mod delimiter;
mod heading;
mod names;
mod points;
mod rows;
mod sheet;
mod table;
#[cfg(test)]
mod tests;

pub use cell::Mark;
pub use points::{Listing, read_points};
pub use table::{Entries, read_table};

/// What the user has said about a file. The rest is found from its contents.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    /// A space stands for any run of blanks.
    pub delimiter: Option<char>,
    pub decimal: Option<Mark>,
    /// How many lines to pass over.
    pub skip: usize,
    /// Whether the first row after those names the columns.
    pub header: Option<bool>,
    /// The two columns of coordinates, or the one of complex numbers.
    pub columns: Vec<Selector>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    Name(String),
    /// Counting from 1.
    Number(usize),
}

/// The start of a text in quotes, for a message.
fn excerpt(text: &str) -> String {
    let text = text.trim();
    let start: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{start}{}\"", if text.chars().nth(40).is_some() { "…" } else { "" })
}
