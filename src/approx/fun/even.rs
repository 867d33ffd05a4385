//! The last quarter of a series' length, which goes to the crowding of Chebyshev points at the ends.
//!
//! A Kosloff–Tal-Ezer map evens the points out (Hale, "On the use of conformal maps to speed up numerical computations",
//! 2009, chapter 2). It harms a function that is hardest near an end, so each strength is tried and measured.

use std::sync::Arc;

use super::chart::Chart;
use super::fit::Builder;
use super::given::Given;
use super::piece::Piece;
use super::{Fun, Options, Request};
use crate::approx::IntervalMap;
use crate::approx::series::{Basis, Goal};
use crate::numeric::{Failure, Monitor};

/// The values of ρ. The last magnifies rounding errors at the ends fourfold, and a smaller one would gain little more.
const STRENGTHS: [f64; 3] = [2.4, 1.6, 1.3];
/// The map is kept if it leaves no more than this share of the terms, and adds no more than this factor to the error.
const WORTHWHILE: (f64, f64) = (0.9, 8.0);

impl Fun {
    /// The same fun with one more map before each series that this shortens.
    pub fn evened(&self, tol: Option<f64>, monitor: &Monitor) -> Result<Fun, Failure> {
        let request =
            Request { interval: self.interval.clone(), options: Options::default(), scan: 0, landmarks: Vec::new() };
        let mut source = self;
        let mut builder = Builder::new(&mut source, &request, tol.unwrap_or(0.0), monitor);
        let pieces = self.pieces.iter().map(|piece| builder.evened(piece)).collect::<Result<_, _>>()?;
        Ok(Fun { pieces, interval: self.interval.clone(), point_values: self.point_values.clone() })
    }
}

impl Builder<'_> {
    fn evened(&mut self, piece: &Piece) -> Result<Piece, Failure> {
        let (length, mut best) = (piece.series.length(), piece.clone());
        let is_open = piece.series.basis() == Basis::Chebyshev && !matches!(piece.chart, Chart::Given(_));
        let Some(map) = piece.chart.interval_map().filter(|_| is_open && length > 32) else { return Ok(best) };
        self.stretch = piece.chart.ends();
        let points = piece.chart.points(&Basis::Chebyshev.nodes(length));
        let witnesses = self.observe(&points.into_iter().map(|(x, _)| x).collect::<Vec<_>>())?;
        let goal = Goal { scale: piece.size, ..self.goal };
        for rho in STRENGTHS {
            let given = Given::new(IntervalMap::kte(rho, [-1.0, 1.0])?.then(&map)?, self.stretch)?;
            let fit = self.fit(
                &Chart::Given(Arc::new(given)),
                Basis::Chebyshev,
                (length + length / 4).next_power_of_two(),
                goal,
            )?;
            let is_better = |found: &Piece| {
                let longest = (best.series.length() - 1).min((WORTHWHILE.0 * length as f64) as usize);
                found.series.length() <= longest && found.error <= WORTHWHILE.1 * piece.error
            };
            if let Some(found) = fit.confirmed(&witnesses).filter(is_better) {
                best = Piece { integral: piece.integral, ..found };
            }
        }
        Ok(best)
    }
}
