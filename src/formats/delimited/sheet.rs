//! A whole file as columns, with every line accounted for.

use super::cell::{self, Kind, Mark};
use super::column::{Column, Spot, settle_mark};
use super::heading::Heading;
use super::rows::{Delimiter, Row, Rows};
use super::{Layout, Selector, delimiter, excerpt, names};
use crate::formats::drawing::counted;
use crate::numeric::Failure;

const TOTALS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale"];
/// As many as a list may have entries.
const MOST_CELLS: usize = 50_000_000;
const LONGEST_FOOTER: usize = 30;
/// A row may end before its last columns of text, but not before more than this, which also bounds the memory.
const MOST_CELLS_LEFT_OUT: usize = 8;

pub struct Sheet<'a> {
    pub heading: Heading<'a>,
    pub columns: Vec<Column>,
    /// The line on which each row starts.
    pub lines: Vec<u32>,
    pub warnings: Vec<Failure>,
    /// The first row that has words after its last column.
    pub first_remark: Option<Row<'a>>,
    body: Rows<'a>,
    mark: Option<Mark>,
}

impl<'a> Sheet<'a> {
    pub fn read(text: &'a str, layout: &Layout) -> Result<Self, Failure> {
        let mut rows = Rows::new(text, 1, Delimiter::None);
        let announced = delimiter::announced(rows.current_line());
        rows = rows.starting_at(1 + layout.skip.max(usize::from(announced.is_some())));
        let delimiter = layout.delimiter.map(Delimiter::from).or(announced);
        let delimiter = delimiter.unwrap_or_else(|| delimiter::guess(&rows, layout.decimal));
        let heading = Heading::find(&rows.with(delimiter), delimiter, layout.header)?;
        let body = rows.with(delimiter).starting_at(heading.start);
        let (columns, warnings, mark) = (Vec::new(), Vec::new(), layout.decimal);
        let mut sheet = Self { heading, columns, lines: Vec::new(), warnings, first_remark: None, body, mark };
        sheet.fill()?;
        sheet.check_count()?;
        Ok(sheet)
    }

    /// The rows that the columns were filled from.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        self.body.clone().flatten().filter(|row| !row.is_comment()).take(self.lines.len())
    }

    /// Empty for a column that has no name.
    pub fn name(&self, k: usize) -> &str {
        self.heading.header.as_ref().map_or("", |header| header.cell(k))
    }

    pub fn names(&self) -> Vec<&str> {
        (0..self.columns.len()).map(|k| self.name(k)).collect()
    }

    /// The column as the user would select it.
    pub fn label(&self, k: usize) -> String {
        if self.name(k).is_empty() { (k + 1).to_string() } else { excerpt(self.name(k)) }
    }

    pub fn select(&self, selector: &Selector) -> Result<usize, Failure> {
        let (headings, count) = (self.names(), self.columns.len());
        let (found, wanted) = match selector {
            Selector::Number(k) => (k.checked_sub(1).filter(|&k| k < count), k.to_string()),
            Selector::Name(name) => {
                let found = headings.iter().position(|heading| heading == name);
                let found = found.or_else(|| names::field_names(&headings, |_| false).iter().position(|f| f == name));
                (found.or_else(|| headings.iter().position(|h| h.to_lowercase() == name.to_lowercase())), excerpt(name))
            }
        };
        found.ok_or_else(|| Failure::invalid(format!("there is no column {wanted}")).hint(self.list_of_columns()))
    }

    pub fn list_of_columns(&self) -> String {
        let labels: Vec<String> = (0..self.columns.len().min(12)).map(|k| self.label(k)).collect();
        format!("the columns are {}{}", labels.join(", "), if self.columns.len() > 12 { ", …" } else { "" })
    }

    /// Makes sure of the decimal mark in the columns that are to be used as numbers.
    pub fn settle_decimal_mark(&mut self, used: &[usize]) -> Result<(), Failure> {
        if self.mark.is_none() {
            let columns: Vec<_> = used.iter().map(|&k| &self.columns[k]).collect();
            self.mark = settle_mark(&columns, self.heading.delimiter == Delimiter::Sign(';'))?;
            if self.mark.is_some() {
                self.fill()?;
            }
        }
        Ok(())
    }

    pub fn not_a_number(&self, k: usize, Spot { line, cell }: &Spot) -> Failure {
        let cause = match cell::number(cell, self.mark) {
            _ if cell.is_empty() => "the cell is empty".to_owned(),
            Some(_) => format!("{} is not a finite number", excerpt(cell)),
            None => format!("{} is not a number", excerpt(cell)),
        };
        let hint = match self.heading.header {
            None if *line == self.heading.start => {
                format!(
                    "correct the cell; or write header = true if the line is a header, or skip = {line} for a title"
                )
            }
            _ => "correct the cell, or put # in front of the line to leave it out".to_owned(),
        };
        Failure::invalid(format!("line {line}, column {}: {cause}", self.label(k))).hint(hint)
    }

    pub fn misfit(&self, row: &Row) -> Failure {
        let (cells, width) = (counted(row.width(), "cell"), counted(self.columns.len(), "column"));
        let hint = match self.heading.delimiter {
            _ if row.line == self.heading.start && self.heading.header.is_none() => {
                format!("correct the line, or write skip = {} if it is a title", row.line)
            }
            Delimiter::Sign(',') if row.width() > self.columns.len() => {
                "put a cell that holds a comma in quotes".into()
            }
            _ => "correct the line, or put # in front of it to leave it out".to_owned(),
        };
        Failure::invalid(format!("line {}, {}, has {cells}, but the table has {width}", row.line, excerpt(row.source)))
            .hint(hint)
    }

    fn fill(&mut self) -> Result<(), Failure> {
        self.columns = self.heading.numeric.iter().map(|_| Column::default()).collect();
        (self.lines, self.warnings) = (Vec::new(), Vec::new());
        // Lines that are a footer if no row follows them.
        let mut held = Vec::new();
        for row in self.body.clone() {
            let row = row?;
            if self.lines.len() * self.columns.len() > MOST_CELLS {
                let message = format!("the table is too large: by line {} it has {MOST_CELLS} cells", row.line);
                return Err(Failure::invalid(message).hint("split the file"));
            }
            if row.is_comment() {
                self.check_comment(&row);
            } else if !self.lines.is_empty() && held.len() < LONGEST_FOOTER && self.could_be_footer(&row) {
                held.push(row);
            } else {
                held.drain(..).chain([row]).try_for_each(|row| self.push(row))?;
            }
        }
        if let [first, rest @ ..] = &held[..] {
            let more =
                if rest.is_empty() { String::new() } else { format!(", with {}", counted(rest.len(), "more line")) };
            let message = format!("line {}, {}, is left out as a footer{more}", first.line, excerpt(first.source));
            self.warnings.push(Failure::invalid(message).hint("if it is one, put # in front of it"));
        }
        Ok(())
    }

    fn push(&mut self, row: Row<'a>) -> Result<(), Failure> {
        let width = self.columns.len();
        let left_out = self.heading.numeric.get(row.cells.len()..).unwrap_or_default();
        let surplus = (width..row.cells.len()).map(|k| row.kind(k)).find(|&kind| kind != Kind::Empty);
        if left_out.len() > MOST_CELLS_LEFT_OUT || left_out.contains(&true) || surplus.is_some_and(|k| k != Kind::Text)
        {
            return Err(self.misfit(&row));
        }
        for (k, column) in self.columns.iter_mut().enumerate() {
            column.push(row.line, row.cell(k), self.mark);
        }
        self.lines.push(row.line as u32);
        if surplus.is_some() {
            self.first_remark.get_or_insert(row);
        }
        Ok(())
    }

    fn could_be_footer(&self, row: &Row) -> bool {
        let (first, numeric) =
            (row.cells.iter().find(|cell| !cell.is_empty()).map_or("", |cell| cell), &self.heading.numeric);
        if !first.starts_with(|c: char| c.is_alphabetic() || "(*©".contains(c)) || !numeric.contains(&true) {
            return false;
        }
        let is_total = TOTALS.iter().any(|word| first.trim_end_matches(':').eq_ignore_ascii_case(word));
        // In a single column, a word is more likely a slip.
        let is_prose = match numeric[..] {
            [_] => false,
            [true, ..] => row.width() != numeric.len() || self.heading.delimiter == Delimiter::Blanks,
            _ => row.cells.len() != numeric.len(),
        };
        is_total || (is_prose && row.kind(0) == Kind::Text && !self.heading.resembles_data(row))
    }

    /// Where rows start with a label, a label such as #3 makes its row look like a comment.
    fn check_comment(&mut self, comment: &Row) {
        let numeric = &self.heading.numeric;
        let is_row = |row: Row| row.cells.len() == numeric.len() && self.heading.resembles_data(&row);
        if self.warnings.is_empty()
            && numeric.first() == Some(&false)
            && !comment.source.trim_start_matches(['#', '%', '/', '!']).starts_with(' ')
            && comment.split_by(self.heading.delimiter).is_some_and(is_row)
        {
            let message = format!("line {}, {}, is left out as a comment", comment.line, excerpt(comment.source));
            let hint = "if it is a row, put its first cell in quotes; if not, put a space after the comment mark";
            self.warnings.push(Failure::invalid(message).hint(hint));
        }
    }

    fn check_count(&self) -> Result<(), Failure> {
        let Some(row) = &self.heading.count else { return Ok(()) };
        let closes = || self.columns.iter().all(|column| column.real_parts().first() == column.real_parts().last());
        match row.cell(0).parse::<usize>() {
            Ok(count) if count == self.lines.len() || (Some(count) == self.lines.len().checked_sub(1) && closes()) => {
                Ok(())
            }
            _ => {
                let (line, count, rows) = (row.line, row.cell(0), self.lines.len());
                let message =
                    format!("line {line} holds only {count}, which is not the number of rows after it, {rows}");
                Err(Failure::invalid(message)
                    .hint(format!("correct the file, or write skip = {line} to pass over the line")))
            }
        }
    }
}
