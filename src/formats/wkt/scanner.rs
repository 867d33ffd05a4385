//! A place in well-known text, and the words, lists and numbers that start there.

use crate::formats::drawing::on_line;
use crate::numeric::{Complex, Failure};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
const COMMENT_MARKS: [&str; 4] = ["#", "//", "--", "%"];

/// After so many words and brackets, a geometry is taken to go on to its numbers.
const LONGEST_LOOK: usize = 100;

/// Copying it is how to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    rest: &'a str,
    line: u32,
    /// The length of `rest` where the text of the row starts.
    row_start: usize,
    /// How many numbers the positions of the current list have.
    dimensions: Option<usize>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut scanner = Self { rest: text, line: 1, row_start: 0, dimensions: None };
        scanner.find_row();
        scanner
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    pub fn error(&self, message: impl Into<String>) -> Failure {
        on_line(self.line, Failure::invalid(message))
    }

    pub fn expected(mut self, wanted: &str) -> Failure {
        let last_line = self.line;
        self.skip_space();
        match self.rest.lines().next() {
            Some(row) => {
                self.error(format!("expected {wanted}, but found `{}`", row.chars().take(24).collect::<String>()))
            }
            None => Failure::invalid(format!("the file is cut short: it ends on line {last_line}, before {wanted}")),
        }
    }

    /// Moves past empty lines and comments, and tells whether anything is left.
    pub fn find_row(&mut self) -> bool {
        self.skip_space();
        self.row_start = self.rest.len();
        !self.rest.is_empty()
    }

    pub fn skip_row(&mut self) {
        self.rest = self.rest.trim_start_matches(|letter| letter != '\n');
        self.find_row();
    }

    pub fn starts_row(&self) -> bool {
        self.rest.len() == self.row_start
    }

    /// Whether the row has more than empty cells.
    pub fn has_content(&self) -> bool {
        self.rest.lines().next().is_some_and(|row| row.contains(char::is_alphanumeric))
    }

    /// The first place in this row, from here on, at which a cell or a word starts that is `wanted`.
    pub fn find_cell(mut self, wanted: impl Fn(Self) -> bool) -> Option<Self> {
        let is_gap = |letter: char| DELIMITERS.contains(&letter) || " \"'(".contains(letter);
        if (Self { rest: self.rest.trim_start_matches([' ', '\t', ';']), ..self }).at_comment() {
            return None;
        }
        loop {
            self.rest = self.rest.trim_start_matches(is_gap);
            if self.rest.is_empty() || self.rest.starts_with('\n') {
                return None;
            }
            if self.rest.starts_with(char::is_alphabetic) && wanted(self) {
                return Some(self);
            }
            self.rest = self.rest.trim_start_matches(|letter| letter != '\n' && !is_gap(letter));
        }
    }

    /// Refuses what shows that a bracket closed a geometry too early.
    pub fn end_geometry(&self) -> Result<(), Failure> {
        let mut ahead = *self;
        if ahead.take(')') || ahead.take(',') && ahead.opens_list() {
            return Err(self.expected("the end of the geometry").hint("check that the brackets match"));
        }
        Ok(())
    }

    /// Whether two numbers follow an opening bracket, with only brackets and other geometries without numbers between.
    pub fn has_position_ahead(&self) -> bool {
        let mut ahead = *self;
        if !ahead.take('(') {
            return false;
        }
        let is_deep = (0..LONGEST_LOOK).all(|_| ahead.take('(') || ahead.take(',') || !ahead.word().is_empty());
        is_deep || ahead.number().is_some() && ahead.number().is_some()
    }

    /// PostGIS writes `SRID=4326;` in front.
    pub fn skip_reference_system(&mut self) {
        let mut ahead = *self;
        if ahead.take_word("srid") && ahead.take('=') && ahead.number().is_some() && ahead.take(';') {
            *self = ahead;
        }
    }

    pub fn word(&mut self) -> &'a str {
        self.token(|letter| letter.is_ascii_alphabetic())
    }

    pub fn take_word(&mut self, wanted: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.word().eq_ignore_ascii_case(wanted);
        if found {
            *self = ahead;
        }
        found
    }

    pub fn opens_list(&self) -> bool {
        self.clone().take('(')
    }

    pub fn opens_two_lists(mut self) -> bool {
        self.take('(') && self.take('(')
    }

    /// Entries in brackets with commas between them, or the word EMPTY.
    pub fn list(&mut self, mut entry: impl FnMut(&mut Self) -> Result<(), Failure>) -> Result<(), Failure> {
        if self.take_word("empty") {
            return Ok(());
        }
        if !self.take('(') {
            return Err(self.expected("an opening bracket"));
        }
        loop {
            entry(self)?;
            if !self.take(',') {
                return if self.take(')') { Ok(()) } else { Err(self.expected("a comma or a closing bracket")) };
            }
        }
    }

    pub fn start_positions(&mut self) {
        self.dimensions = None;
    }

    /// All positions of a list have as many numbers, so that a missing comma is not taken for a height and a measure.
    pub fn position(&mut self) -> Result<Complex, Failure> {
        let x = self.coordinate("a coordinate")?;
        let y = self.coordinate("a second coordinate, after a space and with a decimal point")?;
        let mut count = 2;
        while count < 4 && !self.rest.starts_with(',') && self.number().is_some() {
            count += 1;
        }
        match *self.dimensions.get_or_insert(count) {
            usual if usual == count => Ok(Complex::new(x, y)),
            usual => Err(self
                .error(format!("the position {x} {y} has {count} numbers, but the one before it has {usual}"))
                .hint("put a comma between positions, and a space between their numbers")),
        }
    }

    fn coordinate(&mut self, wanted: &str) -> Result<f64, Failure> {
        let start = *self;
        self.number().filter(|x| x.is_finite()).ok_or_else(|| start.expected(wanted))
    }

    fn number(&mut self) -> Option<f64> {
        let mut ahead = *self;
        let number = ahead.token(|letter| letter.is_ascii_alphanumeric() || b"+-.".contains(&letter)).parse().ok()?;
        *self = ahead;
        Some(number)
    }

    fn token(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        self.skip_space();
        let token;
        (token, self.rest) = self.rest.split_at(self.rest.bytes().take_while(|&letter| belongs(letter)).count());
        token
    }

    fn take(&mut self, mark: char) -> bool {
        let mut ahead = *self;
        ahead.skip_space();
        ahead.rest.strip_prefix(mark).map(|rest| *self = Self { rest, ..ahead }).is_some()
    }

    fn at_comment(&self) -> bool {
        COMMENT_MARKS.iter().any(|mark| self.rest.starts_with(mark))
    }

    fn skip_space(&mut self) {
        while let Some(letter) = self.rest.chars().next() {
            if letter.is_whitespace() {
                self.line += u32::from(letter == '\n');
                self.rest = &self.rest[letter.len_utf8()..];
            } else if !letter.is_ascii_digit() && self.at_comment() {
                self.rest = self.rest.trim_start_matches(|letter| letter != '\n');
            } else {
                return;
            }
        }
    }
}
