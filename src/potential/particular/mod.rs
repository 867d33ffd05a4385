//! A particular solution v of Δv = ρ on a bounded domain.
//!
//! The source ρ is matched by a polynomial on each square of a quadtree, from samples inside the domain alone. If one
//! square will do, v is a polynomial too. Otherwise it is the Newton potential of all the squares, which reach beyond
//! the boundary, so that v is smooth even at the domain's corners. A source with a jump along a line converges slowly.

mod cell;
mod islands;
mod polynomial;
mod refinement;
mod region;
mod square;
mod tree;

use rayon::prelude::*;

use crate::geometry::Domain;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Complex, Failure, Monitor};
use cell::Frame;
pub use islands::islands;
use polynomial::{Polynomial, horner};
use region::Region;
use square::Reading;
use tree::Tree;

/// The harmonic polynomial that is taken from v has this degree.
const TRIM_DEGREE: i32 = 3;
/// It is fitted at about so many points of the boundary.
const TRIM_POINTS: usize = 200;
/// Of v, relative to its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The harmonic part is held to this share of the tolerance, which costs little and serves gradients and fluxes.
const SHARE_OF_THE_REST: f64 = 0.01;
const POINTS_IN_A_TASK: usize = 64;

/// Gives the source at points inside the domain. Its values are finite.
pub type Sampler<'a> = dyn FnMut(&[Complex]) -> Result<Vec<f64>, Failure> + 'a;

pub enum Density<'a, 'b> {
    Constant(f64),
    /// With points at which it must be sampled.
    Varying(&'a mut Sampler<'b>, &'a [Complex]),
}

pub struct Particular {
    origin: Complex,
    unit: f64,
    /// Of v divided by the square of the unit.
    form: Form,
    /// The real part of this series is taken off. On a thin domain, v would otherwise be far larger than any solution.
    trim: Vec<Complex>,
    /// About how large the source makes a solution, and how large v is on the boundary.
    pub scale: f64,
    height: f64,
    pub rounding: f64,
    /// The error in v that the misfit of the source causes, and the point where that is worst.
    pub error: f64,
    pub roughest: Complex,
}

enum Form {
    /// With its derivative.
    Polynomial(Frame, [Polynomial; 2]),
    Potential(Box<Tree>),
}

impl Particular {
    pub fn new(domain: &Domain, source: Density, tolerance: f64, monitor: &Monitor) -> Result<Self, Failure> {
        let _task = monitor.begin("resolving the source");
        let region = Region::new(domain)?;
        let refinement::Cover { cells, scale, error, roughest } =
            refinement::cover(&region, source, tolerance, monitor)?;
        let form = match &cells[..] {
            [cell] => Form::Polynomial(cell.frame, [cell.antilaplacian(), cell.antilaplacian().derivative()]),
            _ => Form::Potential(Box::new(Tree::new(region.root(), cells.iter().collect()))),
        };
        let (Region { origin, unit, .. }, roughest) = (&region, region.global(roughest));
        let points = region.boundary_points(TRIM_POINTS);
        let values: Vec<f64> = points.iter().map(|&z| form.at(z, Reading::Value).re).collect();
        let trim = harmonic_fit(&points, values.clone(), monitor)?;
        let terms = values.iter().fold(scale, |most, value| most.max(value.abs()));
        let left = |(&z, value): (&Complex, &f64)| (value - horner(&trim, z).re).abs();
        let height = points.iter().zip(&values).map(left).fold(0.0, f64::max);
        // A point of the boundary is rounded too, which moves v by its slope.
        let slope = terms.min(height.max(scale) / region.width());
        let rounding = ROUNDING * terms + region.rounding(region.root().centre) * slope;
        let [scale, height, rounding, error] = [scale, height, rounding, error].map(|size| size * unit * unit);
        if !(scale + height).is_finite() {
            return Err(
                Failure::invalid("the solution for this source is too large for a number").hint("change the units")
            );
        }
        Ok(Self { origin: *origin, unit: *unit, form, trim, scale, height, rounding, error, roughest })
    }

    /// Whether the source itself has no digit, as when it cannot be integrated.
    pub fn is_hopeless(&self) -> bool {
        self.error > self.scale
    }

    /// What to ask of the harmonic part, whose errors count beside v, for the sum to have a tolerance. It need not follow
    /// the errors of v.
    pub fn tolerance_of_the_rest(&self, tolerance: f64) -> f64 {
        let (wanted, size) = (SHARE_OF_THE_REST * tolerance, self.height.max(self.scale));
        let least = (4.0 * self.rounding).max(SHARE_OF_THE_REST * self.error);
        if size > 0.0 { ((wanted * self.scale).max(least) / size).min(1e-4) } else { wanted }
    }

    pub fn values(&self, points: &[Complex], monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let value = |z: Complex| (self.form.at(z, Reading::Value) - horner(&self.trim, z)).re;
        self.each(points, |z| (value(z) * self.unit * self.unit).into(), monitor)
    }

    /// v_x − i·v_y.
    pub fn slopes(&self, points: &[Complex], monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let trim: Vec<Complex> = self.trim.iter().enumerate().skip(1).map(|(k, term)| term * k as f64).collect();
        self.each(points, |z| (2.0 * self.form.at(z, Reading::Slope) - horner(&trim, z)) * self.unit, monitor)
    }

    fn each(
        &self,
        points: &[Complex],
        read: impl Fn(Complex) -> Complex + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<Complex>, Failure> {
        let checked = |z: &Complex| monitor.check().map(|()| read((z - self.origin) / self.unit));
        points.par_iter().with_min_len(POINTS_IN_A_TASK).map(checked).collect()
    }
}

impl Form {
    fn at(&self, z: Complex, reading: Reading) -> Complex {
        match self {
            Self::Polynomial(frame, [value, _]) if reading == Reading::Value => value.at(frame.local(z)),
            Self::Polynomial(frame, [_, slope]) => slope.at(frame.local(z)) / frame.half,
            Self::Potential(tree) => tree.at(z, reading),
        }
    }
}

/// The power series whose real part comes closest to the values. Terms that the points hardly tell apart stay small.
fn harmonic_fit(points: &[Complex], mut values: Vec<f64>, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
    const RESTRAINT: f64 = 1e-6;
    let count = 2 * (TRIM_DEGREE as usize + 1);
    let column = |number: usize| {
        let term = |z: &Complex| (z.powi(number as i32 / 2) * Complex::I.powi(number as i32 % 2)).re;
        points.iter().map(term).chain((0..count).map(|row| if row == number { RESTRAINT } else { 0.0 })).collect()
    };
    values.resize(points.len() + count, 0.0);
    let weights = LeastSquares::new((0..count).map(column).collect(), monitor)?.solve(values);
    Ok(weights.chunks(2).map(|pair| Complex::new(pair[0], pair[1])).collect())
}
