//! One series on a chart that the user chose.

use super::build::{LARGEST_GRID, MOST_MAP_TERMS, MOST_SPLITS};
use super::chart::Chart;
use super::fit::{Builder, largest_miss, sizes};
use super::piece::Piece;
use super::plain::Attempt;
use super::witness::Witness;
use crate::approx::series::{Basis, Series, extreme_points, modulus};
use crate::numeric::{Complex, Failure};

/// Before any larger grid is tried, the function is searched for a pole.
const MODERATE_GRID: usize = 1 << 14;
/// Ends that differ by this share of the function do not close a period.
const OPEN: f64 = 1e-6;

impl Builder<'_> {
    pub(super) fn of_fixed_size(&mut self, chart: Chart, basis: Basis, n: usize) -> Result<Piece, Failure> {
        let points = |nodes: Vec<f64>| chart.points(&nodes).into_iter().map(|(x, _)| x).collect::<Vec<_>>();
        let samples = self.sample(&points(if basis == Basis::Fourier { basis.nodes(n) } else { extreme_points(n) }))?;
        let values: Vec<Complex> = samples.iter().map(|sample| sample.value).collect();
        let series = match basis {
            Basis::Chebyshev => Series::through_extreme_points(&values),
            Basis::Fourier => Series::interpolate(basis, &values),
        };
        self.careful = true;
        let mut witnesses = self.witnesses(self.stretch.0, self.stretch.1)?;
        let between = points(Basis::Chebyshev.nodes(n + 1));
        witnesses.extend(self.observe(&between)?);
        let size = values.into_iter().map(modulus).fold(0.0, f64::max);
        let miss = largest_miss(&series, &witnesses, |points| chart.coordinates(points), f64::INFINITY)
            .unwrap_or(f64::INFINITY);
        let inherited = samples.iter().map(|sample| sample.error).fold(0.0, f64::max);
        Ok(Piece::new(chart, series, size, miss.max(f64::EPSILON * size) + inherited))
    }

    /// One series without a map, as accurate as the largest grid allows.
    pub(super) fn unmapped(&mut self, (a, b): (f64, f64), basis: Basis) -> Result<Piece, Failure> {
        match self.plain((a, b), basis)? {
            Attempt { piece: Some(piece), is_provisional: false, .. } => Ok(piece),
            Attempt { witnesses, next_grid, .. } => {
                self.climb_to_the_top(&Chart::Affine(a, b), basis, next_grid, &witnesses)
            }
        }
    }

    /// The same on a chart that the user chose.
    pub(super) fn on_chart(&mut self, chart: Chart, basis: Basis) -> Result<Piece, Failure> {
        self.careful = self.loses_digits()?;
        let witnesses = self.witnesses(self.stretch.0, self.stretch.1)?;
        self.climb_to_the_top(&chart, basis, 16, &witnesses)
    }

    fn climb_to_the_top(
        &mut self,
        chart: &Chart,
        basis: Basis,
        least: usize,
        witnesses: &[Witness],
    ) -> Result<Piece, Failure> {
        let largest = (MOST_MAP_TERMS / chart.cost()).next_power_of_two().min(LARGEST_GRID);
        let size = witnesses.iter().map(|w| modulus(w.value)).fold(0.0, f64::max);
        let is_open =
            witnesses.first().zip(witnesses.last()).is_some_and(|(v, w)| modulus(v.value - w.value) > OPEN * size);
        // A function that is not smooth round its period has no Fourier series, but may have a Chebyshev one.
        let ladders = match basis {
            Basis::Chebyshev => vec![(basis, least)],
            Basis::Fourier if is_open => vec![(Basis::Chebyshev, 16)],
            Basis::Fourier => vec![(basis, least), (Basis::Chebyshev, 16)],
        };
        for (basis, least) in ladders {
            for n in sizes(least, largest) {
                if n == MODERATE_GRID.max(least) {
                    self.refuse_poles()?;
                }
                if let Some(piece) = self.fit(chart, basis, n, self.goal)?.confirmed(witnesses) {
                    return Ok(piece);
                }
            }
        }
        Ok(self.fit(chart, Basis::Chebyshev, largest, self.goal)?.best_effort(witnesses))
    }

    /// Fails if the automatic choice finds that no fun can hold the function, and says where.
    fn refuse_poles(&mut self) -> Result<(), Failure> {
        let stretch = self.stretch;
        self.on_trial(|builder| builder.bounded(stretch, Basis::Chebyshev, [false; 2], MOST_SPLITS)).map(drop)
    }
}
