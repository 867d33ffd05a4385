//! A function that gives a list, seen one entry at a time.
//!
//! A solver of scalars works through the entries in turn. It asks for much the same points each time, so what one
//! evaluation gave for the later entries is kept.

use std::collections::HashMap;
use std::ops::Range;

use super::Formula;
use super::batch::{Point, Row};
use crate::numeric::{Complex, Failure};

/// The most numbers that are kept, and that one batch may hold. Past it the last entries are let go, and get
/// evaluations of their own.
const MOST_KEPT: usize = 1 << 22;
/// The room that a point takes, in numbers.
const POINT_SIZE: usize = 6;

type Key = [u64; 4];

#[derive(Default)]
pub struct Entries {
    pub selected: usize,
    /// The entries that `columns` hold.
    kept: Range<usize>,
    columns: Vec<Vec<Complex>>,
    points: Vec<Key>,
    positions: HashMap<Key, usize>,
    pub evaluations: usize,
}

impl Entries {
    pub fn select(&mut self, entry: usize, count: usize) {
        if self.kept.contains(&entry) {
            self.columns.drain(..entry - self.kept.start);
            self.kept.start = entry;
        } else {
            let columns = vec![Vec::new(); count - entry];
            *self = Self { kept: entry..count, columns, evaluations: self.evaluations, ..Self::default() };
        }
        self.selected = entry;
    }

    /// Points mostly come in the order in which they came before, so `guess` saves the hashing.
    fn position(&self, key: &Key, guess: usize) -> Option<usize> {
        if self.points.get(guess) == Some(key) { Some(guess) } else { self.positions.get(key).copied() }
    }

    fn keep(&mut self, key: Key, row: &[Complex]) {
        while self.kept.len() > 1 && self.points.len() * (self.kept.len() + POINT_SIZE) >= MOST_KEPT {
            self.kept.end -= self.kept.len() / 2;
            self.columns.truncate(self.kept.len());
        }
        if self.kept.len() > 1 {
            self.positions.insert(key, self.points.len());
            self.points.push(key);
            self.columns.iter_mut().zip(&row[self.kept.clone()]).for_each(|(column, &value)| column.push(value));
        }
    }
}

fn key(point: impl Point) -> Key {
    let near = point.near();
    [near.anchor.re, near.anchor.im, near.offset.re, near.offset.im].map(f64::to_bits)
}

impl Formula<'_> {
    pub(super) fn selected_entry<P: Point>(&mut self, points: &[P]) -> Result<Vec<Complex>, Failure> {
        let mut values = vec![Complex::ZERO; points.len()];
        let (mut missing, mut guess) = (Vec::new(), 0);
        for (index, &point) in points.iter().enumerate() {
            match self.entries.position(&key(point), guess) {
                Some(position) => (values[index], guess) = (self.entries.columns[0][position], position + 1),
                None => missing.push(index),
            }
        }
        self.entries.evaluations += missing.len();
        for indices in missing.chunks((MOST_KEPT / 4 / self.layout.count()).max(1)) {
            let batch: Vec<P> = indices.iter().map(|&index| points[index]).collect();
            for (&index, Row(row)) in indices.iter().zip(self.answer(&batch)?) {
                values[index] = row[self.entries.selected];
                self.entries.keep(key(points[index]), &row);
            }
        }
        Ok(values)
    }
}
