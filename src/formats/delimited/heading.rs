//! Telling the titles, header and units of a table from its first row. Whatever might be a row with a slip in it
//! is left to be read as a row, so that the slip is reported.

use super::cell::Kind;
use super::delimiter::{CANDIDATES, commonest, sample};
use super::excerpt;
use super::names::{coordinate_pairs, is_unit};
use super::rows::{Delimiter, Row, Rows};
use crate::formats::drawing::counted;
use crate::numeric::Failure;

const SKIP_HINT: &str = "skip = n passes over the first n lines, and header = true or false says what the next one is";

#[derive(Default)]
pub struct Heading<'a> {
    pub delimiter: Delimiter,
    /// For each column, whether it mostly holds numbers near the top of the file.
    pub numeric: Vec<bool>,
    pub header: Option<Row<'a>>,
    pub has_title: bool,
    /// A line that gives the number of rows.
    pub count: Option<Row<'a>>,
    /// The line on which the rows start.
    pub start: usize,
    /// Says which line was taken for a title, though it might have been something else.
    pub doubt: Option<Failure>,
}

impl<'a> Heading<'a> {
    /// `header` is what the user has said about the first row, if anything.
    pub fn find(rows: &Rows<'a>, delimiter: Delimiter, header: Option<bool>) -> Result<Self, Failure> {
        let top = sample(rows.clone());
        let numeric = numeric_columns(top.get(usize::from(header == Some(true))..).unwrap_or_default());
        let mut heading = Self { delimiter, numeric, ..Self::default() };
        let mut first = match header {
            Some(true) => heading.take_header(&top, 0),
            Some(false) => 0,
            None => heading.guess(&top)?,
        };
        if header.is_none() && top.get(first).is_some_and(|row| heading.is_count(row)) {
            heading.count = Some(top[first].clone());
            first += 1;
        }
        heading.start = match (top.get(first), top.last()) {
            (Some(row), _) => row.line,
            (None, last) => last.map_or(0, |row| row.line + 1),
        };
        if header.is_none() && heading.header.is_none() {
            let comments = rows.clone().map_while(Result::ok).take_while(|row| row.line < heading.start);
            heading.header = comments.filter(Row::is_comment).last().and_then(|row| heading.names_in(&row));
        }
        let width = heading.header.as_ref().map_or(0, Row::width).max(heading.numeric.len());
        heading.numeric.resize(width, false);
        Ok(heading)
    }

    /// Gives the position of the first row that is not part of the heading.
    fn guess(&mut self, top: &[Row<'a>]) -> Result<usize, Failure> {
        if !self.numeric.contains(&true) {
            let widest = top.iter().position(|row| row.width() >= self.numeric.len());
            return Ok(self.take_header(top, widest.unwrap_or(0)));
        }
        let sound = top.iter().position(|row| self.kinds(row).all(|kind| kind == Kind::Number));
        let sound = sound.or_else(|| top.iter().position(|row| self.resembles_data(row))).unwrap_or(0);
        let Some(mut at) = top[..sound].iter().rposition(|row| self.names_in(row).is_some()) else {
            return self.pass_titles(&top[..sound]);
        };
        if at > 0 && self.names_in(&top[at - 1]).is_some() {
            let [upper, lower] = [&top[at - 1], &top[at]];
            if !names_coordinates(lower) && (self.is_units(lower) || names_coordinates(upper)) {
                at -= 1;
            } else if !names_coordinates(lower) && could_head(upper, lower) {
                self.doubt = Some(taken_for_a_title(upper));
            }
        }
        let first = self.take_header(top, at);
        self.header = self.names_in(&top[at]);
        Ok(first)
    }

    fn take_header(&mut self, top: &[Row<'a>], at: usize) -> usize {
        (self.header, self.has_title) = (top.get(at).cloned(), at > 0);
        at + 1 + usize::from(top.get(at + 1).is_some_and(|row| self.is_units(row)))
    }

    /// For a table without a header.
    fn pass_titles(&mut self, above: &[Row]) -> Result<usize, Failure> {
        let (blanks, width) = (self.delimiter == Delimiter::Blanks, self.numeric.len());
        for (k, row) in above.iter().enumerate() {
            // As in "NACA 0012", which blanks split into a word and a number.
            let is_phrase = blanks && self.numeric[0] && row.kind(0) == Kind::Text;
            if self.resembles_data(row) && !is_phrase {
                return Ok(k);
            }
            if row.count(Kind::Number) > 0 && (row.width() == width || row.count(Kind::Number) >= width) {
                self.doubt = Some(taken_for_a_title(row));
            }
            let is_header = names_coordinates(row) || (!blanks && k + 1 == above.len() && row.width() > 1);
            if is_header && row.width() < width && row.count(Kind::Number) == 0 {
                let (names, cells) = (counted(row.width(), "column"), counted(width, "cell"));
                return Err(Failure::invalid(format!("line {} names {names}, but the rows have {cells}", row.line))
                    .hint(format!("name every column, and put decimal commas in quotes; or {SKIP_HINT}")));
            }
            self.has_title = true;
        }
        Ok(above.len())
    }

    /// The kinds of the cells that should be numbers.
    fn kinds(&self, row: &Row) -> impl Iterator<Item = Kind> {
        self.numeric.iter().enumerate().filter(|(_, numeric)| **numeric).map(|(k, _)| row.kind(k))
    }

    pub fn resembles_data(&self, row: &Row) -> bool {
        self.kinds(row).any(|kind| kind == Kind::Number)
            || (self.kinds(row).all(|kind| kind != Kind::Text) && self.kinds(row).any(|kind| kind != Kind::Empty))
    }

    /// The row or comment as a header, if it can be one.
    fn names_in(&self, row: &Row<'a>) -> Option<Row<'a>> {
        let (delimiter, width) = (self.delimiter, self.numeric.len());
        // Settings, such as the ZONE I=3 of Tecplot.
        if delimiter == Delimiter::Blanks && row.source.contains('=') {
            return None;
        }
        let mut own = if row.is_comment() { row.split_by(delimiter)? } else { row.clone() };
        if delimiter == Delimiter::Blanks && own.width() != width {
            own = rejoined(own, width);
        }
        // R leaves out the name of the column that labels the rows.
        if own.cells.len() + 1 == width && width > 2 && delimiter.is_blank() && row.source.starts_with('"') {
            own.cells.insert(0, "".into());
        }
        let has_coordinates = names_coordinates(&own);
        let is_named = |k: usize| match own.kind(k) {
            Kind::Text | Kind::Damaged => true,
            Kind::Empty => (k == 0 && width > 1) || (k < own.cells.len() && has_coordinates),
            Kind::Missing => own.cell(k).chars().all(char::is_alphabetic),
            Kind::Number => false,
        };
        let may_be_wider = !row.is_comment() && (delimiter != Delimiter::Blanks || has_coordinates);
        let fits = own.width() == width || (may_be_wider && own.cells.len() >= width.min(2));
        let has_a_word = self.kinds(&own).any(|kind| kind == Kind::Text);
        if fits && has_a_word && (0..width).all(|k| !self.numeric[k] || is_named(k)) {
            return Some(own);
        }
        // A header that was typed above pasted rows need not have their delimiter.
        let mut others = CANDIDATES.into_iter().filter_map(|delimiter| row.split_by(delimiter));
        others.find(|other| other.width() == width && other.count(Kind::Text) == width && names_coordinates(other))
    }

    fn is_units(&self, row: &Row) -> bool {
        let cells = self.numeric.iter().zip(&row.cells).filter(|(numeric, _)| **numeric).map(|(_, cell)| cell);
        let units: Vec<_> = cells.filter(|cell| !["", "-"].contains(&cell.as_ref())).collect();
        let is_dashes = self.numeric.len() > 1 && row.cells.iter().all(|cell| ["", "-"].contains(&cell.as_ref()));
        is_dashes || (!units.is_empty() && units.iter().all(|cell| is_unit(cell)))
    }

    fn is_count(&self, row: &Row) -> bool {
        let is_alone = if self.header.is_some() { row.cells.len() == 1 } else { row.width() == 1 };
        is_alone && self.numeric.len() > 1 && row.cell(0).parse::<usize>().is_ok()
    }
}

/// As many columns as most rows have, each marked if it holds at least as many numbers as words.
fn numeric_columns(top: &[Row]) -> Vec<bool> {
    let numbers: Vec<usize> = top.iter().map(|row| row.count(Kind::Number)).collect();
    let weighted = top.iter().zip(&numbers).map(|(row, &count)| (row.cells.len(), count as f64 + 1e-3));
    let (length, _) = commonest(weighted);
    let has_numbers = numbers.iter().any(|&count| count > 0);
    let typical =
        top.iter().zip(&numbers).filter(|(row, count)| row.cells.len() == length && (**count > 0) == has_numbers);
    let typical: Vec<&Row> = typical.map(|(row, _)| row).collect();
    let is_numeric = |k: usize| {
        let count = |kind| typical.iter().filter(|row| row.kind(k) == kind).count();
        count(Kind::Number) >= count(Kind::Text).max(1)
    };
    (0..typical.iter().map(|row| row.width()).max().unwrap_or(0)).map(is_numeric).collect()
}

/// Mends names that blanks have split: `X (m)`, or names that wider gaps keep apart.
fn rejoined(mut row: Row, width: usize) -> Row {
    let text = row.source.trim_start_matches(['#', '%', '/', '!']).split("  ").flat_map(|part| part.split('\t'));
    let phrases: Vec<_> = text.map(str::trim).filter(|phrase| !phrase.is_empty()).map(Into::into).collect();
    if phrases.len() == width {
        row.cells = phrases;
    }
    row.cells.dedup_by(|unit, name| {
        let belongs = unit.starts_with(['(', '[']);
        if belongs {
            name.to_mut().extend([" ", unit]);
        }
        belongs
    });
    row
}

fn names_coordinates(row: &Row) -> bool {
    !coordinate_pairs(&row.cells).is_empty()
}

/// Whether `upper` might be the header, and `lower` a row with words in the place of its numbers.
fn could_head(upper: &Row, lower: &Row) -> bool {
    upper.line + 1 == lower.line
        && upper.count(Kind::Text) == lower.width()
        && !upper.source.contains(':')
        && upper.cells.windows(2).all(|pair| pair[0] != pair[1])
}

fn taken_for_a_title(row: &Row) -> Failure {
    Failure::invalid(format!("line {}, {}, is taken for a title", row.line, excerpt(row.source)))
        .hint(format!("if it is one, write skip = {}", row.line))
}
