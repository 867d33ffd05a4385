//! The lowest eigenvalues and eigenvectors in one space, and the count that shows that none is missing.

use super::block::Block;
use super::frontal::{Factors, count_below};
use super::lanczos::Lanczos;
use super::space::Space;
use crate::numeric::{Failure, Monitor};

/// So many pairs are found beyond those asked for, to have a gap in which to count.
const SPARE: usize = 3;
/// So many vectors go through the matrices at once.
const WIDTH: usize = 8;
const MOST_CYCLES: usize = 40;
/// The shift moves up if the wanted values differ by less than this share of their distance from it.
const CROWDED: f64 = 0.15;
/// Values within this share of each other that fill the width may be more, and would be slow to converge.
const CLUSTER: f64 = 1e-3;
/// Rounding cannot move an eigenvalue across a gap of this relative width.
const LEAST_GAP: f64 = 1e-9;
/// The search is widened to at most so many more pairs, which bounds the multiplicity.
const MOST_SPARE: usize = 200;

pub struct Pairs {
    /// Rising.
    pub values: Vec<f64>,
    /// Each has the mass 1.
    pub vectors: Block,
}

/// What the search has learnt, which serves on a finer mesh too.
pub struct Search {
    count: usize,
    spare: usize,
    width: usize,
    /// The relative residual that will do.
    tolerance: f64,
    /// A level below the lowest eigenvalue, from which the wanted ones look well apart.
    shift: f64,
}

pub fn not_separated() -> Failure {
    Failure::no_convergence("the eigenvalues of this domain lie too close together to be told apart")
        .hint("if it consists of many equal parts that are barely joined, take one of them")
}

impl Search {
    pub fn new(count: usize, tolerance: f64) -> Self {
        Self { count, spare: SPARE, width: WIDTH, tolerance, shift: 0.0 }
    }

    pub fn wanted(&self) -> usize {
        self.count + self.spare
    }

    /// Nothing if the space is too small.
    pub fn pairs(&mut self, space: &Space, monitor: &Monitor) -> Result<Option<Pairs>, Failure> {
        let (wanted, width, mut floor) = (self.wanted(), self.width, 0.0);
        let start = || Lanczos::new(space.sharers.len(), wanted, width);
        let Some(mut lanczos) = start() else { return Ok(None) };
        let mut factors = self.factors(space, floor, monitor)?;
        for cycle in 1..=MOST_CYCLES {
            let operator = |mut vectors: Block| {
                factors.backward(&mut vectors);
                vectors = space.times_mass(&vectors);
                factors.forward(&mut vectors);
                vectors
            };
            let residual = lanczos.cycle(operator, monitor)?;
            let values: Vec<f64> = lanczos.values.iter().map(|value| self.shift + value.recip()).collect();
            if residual <= self.tolerance {
                let mut vectors = lanczos.vectors();
                factors.backward(&mut vectors);
                (0..wanted).for_each(|k| vectors.row_mut(k).unscale_mut(lanczos.values[k].sqrt()));
                return Ok(Some(Pairs { values: values[..wanted].to_vec(), vectors }));
            }
            let spread = (values[values.len() - 1] - values[0]).max(LEAST_GAP * values[0]);
            if spread < CROWDED * (values[0] - self.shift) && cycle <= MOST_CYCLES / 2 {
                (floor, self.shift) = (self.shift, values[0] - spread / 2.0);
                drop(factors);
                factors = self.factors(space, floor, monitor)?;
                lanczos = start().unwrap_or(lanczos);
            } else if values.windows(width).any(|run| run[width - 1] - run[0] < CLUSTER * (run[0] - self.shift)) {
                break;
            }
        }
        drop((factors, lanczos));
        if self.widen(0) { self.pairs(space, monitor) } else { Err(not_separated()) }
    }

    /// Lowers the shift towards a floor that is known to be safe, until no eigenvalue is below it.
    fn factors(&mut self, space: &Space, floor: f64, monitor: &Monitor) -> Result<Factors, Failure> {
        let first = self.shift;
        for retreat in [0.0, 1.0 / 256.0, 1.0 / 16.0, 0.25, 1.0] {
            self.shift = first + (floor - first) * retreat;
            let factors = Factors::new(space, self.shift, monitor)?;
            if factors.negatives == 0 {
                return Ok(factors);
            }
        }
        Err(super::mesh::too_intricate())
    }

    /// Whether the space has no eigenvalue but these, up to a gap beyond those asked for. If not, the search is widened.
    pub fn is_complete(&mut self, space: &Space, values: &[f64], monitor: &Monitor) -> Result<bool, Failure> {
        let gap = |below: usize| values[below] - values[below - 1];
        let below = (self.count..values.len()).max_by(|&j, &k| gap(j).total_cmp(&gap(k))).unwrap_or(self.count);
        // Not the middle, which on a symmetric domain may be an eigenvalue of a part, and so give a pivot of zero.
        let level = values[below - 1] + (0.382 * gap(below)).max(LEAST_GAP * values[below]);
        let counted = count_below(space, level, monitor)?;
        if counted == below && level < values[below] {
            return Ok(true);
        }
        if self.widen(counted) { Ok(false) } else { Err(not_separated()) }
    }

    fn widen(&mut self, counted: usize) -> bool {
        self.spare = (2 * self.spare).max(counted.saturating_sub(self.count) + SPARE);
        self.width = (self.width + WIDTH).max(self.spare.next_multiple_of(WIDTH));
        self.spare <= MOST_SPARE
    }
}
