//! The numbers of one column, and where it first holds anything else.

use super::cell::{self, Evidence, Mark};
use super::excerpt;
use crate::numeric::{Complex, Failure};

/// A cell to name in a message.
#[derive(Clone, Debug)]
pub struct Spot {
    pub line: usize,
    pub cell: String,
}

#[derive(Default)]
pub struct Column {
    /// NaN where there is no number.
    re: Vec<f64>,
    /// Ends with the last that is not zero.
    im: Vec<f64>,
    pub numbers: usize,
    pub words: usize,
    pub first_word: Option<Spot>,
    /// The first cell that holds no finite number.
    pub first_gap: Option<Spot>,
    /// The first cell with each kind of evidence.
    evidence: Vec<(Evidence, Spot)>,
}

impl Column {
    pub fn push(&mut self, line: usize, cell: &str, mark: Option<Mark>) {
        let spot = || Spot { line, cell: cell.to_owned() };
        let mut z = Complex::from(f64::NAN);
        if !cell::is_missing(cell) {
            if let Some((number, evidence)) = cell::number(cell, mark) {
                (z, self.numbers) = (number, self.numbers + 1);
                if self.evidence.iter().all(|(seen, _)| *seen != evidence) {
                    self.evidence.push((evidence, spot()));
                }
            } else {
                self.words += 1;
                self.first_word.get_or_insert_with(spot);
            }
        }
        if !z.is_finite() {
            self.first_gap.get_or_insert_with(spot);
        }
        if z.im != 0.0 {
            self.im.resize(self.re.len(), 0.0);
            self.im.push(z.im);
        }
        self.re.push(z.re);
    }

    pub fn is_numeric(&self) -> bool {
        self.numbers >= self.words.max(1)
    }

    pub fn is_complex(&self) -> bool {
        !self.im.is_empty()
    }

    pub fn real_parts(&self) -> &[f64] {
        &self.re
    }

    pub fn values(&self) -> impl Iterator<Item = Complex> {
        self.re.iter().enumerate().map(|(k, &re)| Complex::new(re, self.im.get(k).copied().unwrap_or(0.0)))
    }
}

/// Checks that columns whose cells were read one by one agree about the decimal mark. If cells such as 1,234 turn
/// out to be thousands, it gives the mark with which they must be read again.
pub fn settle_mark(columns: &[&Column], has_semicolons: bool) -> Result<Option<Mark>, Failure> {
    let find = |wanted| columns.iter().flat_map(|c| &c.evidence).find(|(seen, _)| *seen == wanted).map(|(_, at)| at);
    let proof = |mark| find(Evidence::Grouped(mark)).or_else(|| find(Evidence::Decimal(mark)));
    let mark = match (proof(Mark::Point), proof(Mark::Comma)) {
        (Some(point), Some(comma)) => {
            let [point, comma] = [point, comma].map(|spot| format!("{} on line {}", excerpt(&spot.cell), spot.line));
            return Err(Failure::invalid(format!("{comma} has a decimal comma, but {point} has a decimal point"))
                .hint("use one of them throughout the file"));
        }
        (None, Some(_)) => Mark::Comma,
        // Spreadsheets turn to semicolons just when the comma is their decimal mark.
        (None, None) if has_semicolons && find(Evidence::Doubtful(Mark::Comma)).is_some() => Mark::Comma,
        _ => Mark::Point,
    };
    match find(Evidence::Doubtful(mark.other())) {
        None => Ok(None),
        Some(_) if find(Evidence::Grouped(mark)).is_some() => Ok(Some(mark)),
        Some(Spot { line, cell }) => {
            let (sign, other) = (mark.other().sign(), mark.sign());
            let (small, large) = (cell.replace(sign, "."), cell.replace(sign, ""));
            Err(Failure::invalid(format!("line {line}: {} may mean {small} or {large}", excerpt(cell)))
                .hint(format!("write decimal = \"{sign}\" for the first, or decimal = \"{other}\" for the second")))
        }
    }
}
