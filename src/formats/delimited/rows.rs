//! Text to rows of cells. Unlike a reader of strict CSV, this one knows runs of blanks, comments after a row, and
//! blanks round quoted cells.

use std::borrow::Cow;

use super::cell::{self, Kind};
use crate::formats::formulas;
use crate::numeric::Failure;

const COMMENT_MARKS: [&str; 5] = ["#", "%", "//", "!", "```"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Delimiter {
    Sign(char),
    /// Any run of spaces and tabs.
    Blanks,
    /// Each line is one cell.
    #[default]
    None,
}

#[derive(Clone, Debug, Default)]
pub struct Row<'a> {
    pub line: usize,
    /// The first line of the row, as it stands in the file.
    pub source: &'a str,
    /// Without their quotes and the blanks round them. A comment has none.
    pub cells: Vec<Cow<'a, str>>,
}

/// The rows and comments of a text. Empty rows, and the lines that rule a table, are passed over.
#[derive(Clone)]
pub struct Rows<'a> {
    rest: &'a str,
    line: usize,
    delimiter: Delimiter,
}

impl Delimiter {
    pub fn is_blank(self) -> bool {
        matches!(self, Self::Blanks | Self::Sign('\t'))
    }
}

impl<'a> Row<'a> {
    pub fn cell(&self, k: usize) -> &str {
        self.cells.get(k).map_or("", |cell| cell)
    }

    pub fn kind(&self, k: usize) -> Kind {
        cell::kind(self.cell(k))
    }

    /// How many cells there are, not counting empty ones at the end.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.cells.iter().filter(|cell| cell::kind(cell) == kind).count()
    }

    pub fn is_comment(&self) -> bool {
        self.cells.is_empty()
    }

    /// The line, or what follows its comment mark, split afresh.
    pub fn split_by(&self, delimiter: Delimiter) -> Option<Self> {
        let text = self.source.trim_start_matches(['#', '%', '/', '!', ' ']);
        let row = Rows::new(text, self.line, delimiter).next()?.ok()?;
        Some(Self { source: self.source, ..row })
    }
}

impl<'a> Rows<'a> {
    /// `line` is the number of the text's first line.
    pub fn new(text: &'a str, line: usize, delimiter: Delimiter) -> Self {
        Self { rest: text, line, delimiter }
    }

    pub fn starting_at(mut self, line: usize) -> Self {
        while self.line < line && !self.rest.is_empty() {
            self.finish_line();
        }
        self
    }

    pub fn with(&self, delimiter: Delimiter) -> Self {
        Self { delimiter, ..*self }
    }

    pub fn current_line(&self) -> &'a str {
        self.rest.split_once('\n').map_or(self.rest, |(line, _)| line)
    }

    fn finish_line(&mut self) {
        self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        self.line += 1;
    }

    fn ends_cell(&self, c: char) -> bool {
        match self.delimiter {
            Delimiter::Sign(sign) => c == sign || c == '\n',
            Delimiter::Blanks => is_blank(c),
            Delimiter::None => c == '\n',
        }
    }

    fn skip_blanks(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|c| is_blank(c) && c != '\n' && self.delimiter != Delimiter::Sign(c))
    }

    fn cells(&mut self) -> Result<Vec<Cow<'a, str>>, Failure> {
        let mut cells = Vec::new();
        loop {
            self.rest = self.skip_blanks(self.rest);
            let (cell, is_last) = match self.quoted()? {
                Some(cell) => (cell, false),
                None => self.unquoted(),
            };
            cells.push(cell);
            self.rest = self.skip_blanks(self.rest);
            if is_last || self.rest.is_empty() || self.rest.starts_with('\n') {
                return Ok(cells);
            }
            if let Delimiter::Sign(sign) = self.delimiter {
                self.rest = &self.rest[sign.len_utf8()..];
            }
        }
    }

    /// A cell, and whether a comment ends the row there.
    fn unquoted(&mut self) -> (Cow<'a, str>, bool) {
        let (cell, rest) = self.rest.split_at(self.rest.find(|c| self.ends_cell(c)).unwrap_or(self.rest.len()));
        let comment = match self.delimiter {
            Delimiter::Blanks => starts_remark(self.skip_blanks(rest)).then_some(cell.len()),
            _ => cell.match_indices(' ').map(|(at, _)| at).find(|at| starts_remark(&cell[at + 1..])),
        };
        self.rest = rest;
        match comment.map(|at| cell[..at].trim_end()).filter(|before| cell::kind(before) == Kind::Number) {
            Some(number) => (number.into(), true),
            None => (cell.trim_end_matches(is_blank).into(), false),
        }
    }

    /// The next cell, if it is in quotes. One that goes on after its closing quote is left to be read as it stands.
    fn quoted(&mut self) -> Result<Option<Cow<'a, str>>, Failure> {
        let Some(inside) = self.rest.strip_prefix('"') else { return Ok(None) };
        let unclosed = || {
            Failure::invalid(format!("line {} opens a quote that is not closed", self.line))
                .hint("close it, or write a quote inside a quoted cell twice")
        };
        let mut end = inside.find('"').ok_or_else(unclosed)?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"').ok_or_else(unclosed)?;
        }
        let (cell, rest) = (&inside[..end], &inside[end + 1..]);
        let breaks = cell.matches('\n').count();
        let ends_here = |text: &str| text.chars().next().is_none_or(|c| self.ends_cell(c));
        if !ends_here(rest) && !ends_here(self.skip_blanks(rest)) {
            return if breaks > 0 { Err(unclosed()) } else { Ok(None) };
        }
        (self.rest, self.line) = (rest, self.line + breaks);
        let cell = formulas::restored(cell).trim_matches(is_blank);
        Ok(Some(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() }))
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let (line, source) = (self.line, self.current_line());
            if is_empty_or_rule(source) {
                self.finish_line();
                continue;
            }
            let cells = if starts_comment(self.skip_blanks(source)) { Ok(Vec::new()) } else { self.cells() };
            self.finish_line();
            // A lone pair of quotes is how a table of one column has an empty cell.
            if !cells.as_ref().is_ok_and(|cells| cells.len() > 1 && cells.iter().all(|cell| cell.is_empty())) {
                return Some(cells.map(|cells| Row { line, source, cells }));
            }
        }
        None
    }
}

/// Invisible marks come along when text is copied from a web page, or when files are joined.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
}

fn is_empty_or_rule(line: &str) -> bool {
    let has_only = |signs: &str| line.chars().all(|c| is_blank(c) || signs.contains(c));
    has_only(",;|") || (has_only(",;|-=+:") && (line.contains("--") || line.contains("==")))
}

fn starts_comment(text: &str) -> bool {
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark)) && !cell::starts_with_spreadsheet_error(text)
}

/// After a number, a bare % is a unit and not a comment.
fn starts_remark(text: &str) -> bool {
    starts_comment(text)
        && text
            .strip_prefix('%')
            .is_none_or(|rest| rest.trim_start_matches([' ', '%']).starts_with(char::is_alphabetic))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str, delimiter: Delimiter) -> Vec<String> {
        let rows = Rows::new(text, 1, delimiter).map(Result::unwrap);
        rows.map(|row| format!("{}:{}", row.line, row.cells.join("|"))).collect()
    }

    #[test]
    fn quoted_cells_hold_anything_and_lines_are_still_counted() {
        let text = "\"a,\"\"b\"\"\" , \"c\nd\",5\" pipe\n,,\n\"#\",\"e\" f,\n";
        assert_eq!(split(text, Delimiter::Sign(',')), ["1:a,\"b\"|c\nd|5\" pipe", "4:#|\"e\" f|"]);
    }

    #[test]
    fn comments_are_told_from_cells() {
        assert_eq!(split("% a\n 1\t 2 ! b c\n#REF! 3", Delimiter::Blanks), ["1:", "2:1|2", "3:#REF!|3"]);
        assert_eq!(split("Pier #3;5 %;2 # a;b", Delimiter::Sign(';')), ["1:Pier #3|5 %|2"]);
    }
}
