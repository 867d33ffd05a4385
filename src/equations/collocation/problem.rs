//! A boundary value problem as the solver is given it.

use crate::approx::Interval;
use crate::numeric::{Complex, Failure};

/// One of the differential expressions in a problem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Equation,
    /// What the eigenvalue multiplies.
    Mass,
    /// That of the reading at this position.
    Integrand(usize),
}

/// A number that the conditions read off the unknowns.
#[derive(Clone, Debug)]
pub enum Reading {
    Point { unknown: usize, order: usize, x: f64 },
    Integral { from: f64, to: f64 },
}

/// The functions of a problem. A rate is taken as an input moves along the real axis, or along the `imaginary` one.
pub trait Formulas {
    /// The highest derivative of each unknown among the inputs of a part, which are u, u', …, then v, v', ….
    fn orders(&mut self, part: Part) -> Vec<usize>;

    /// Takes a column for x and one for each input, and gives one for each residual.
    fn values(&mut self, part: Part, columns: &[&[Complex]]) -> Result<Vec<Vec<Complex>>, Failure>;

    /// The same, followed by the rates of all the residuals for each input in turn.
    fn linearised(&mut self, part: Part, columns: &[&[Complex]], imaginary: bool)
    -> Result<Vec<Vec<Complex>>, Failure>;

    fn conditions(&mut self, readings: &[Complex]) -> Result<Vec<Complex>, Failure>;

    /// For each reading, the rates of all the conditions.
    fn condition_rates(&mut self, readings: &[Complex], imaginary: bool) -> Result<Vec<Vec<Complex>>, Failure>;
}

#[derive(Clone, Debug)]
pub struct Problem {
    /// With the points at which a coefficient is not smooth.
    pub interval: Interval,
    /// Points that the mesh must have, to see narrow features of the coefficients.
    pub seeds: Vec<f64>,
    /// For each residual and each unknown, the highest derivative that it depends on.
    pub signature: Vec<Vec<Option<usize>>>,
    /// The unknowns that are numbers, and have no residual of their own.
    pub constants: Vec<usize>,
    pub readings: Vec<Reading>,
    pub conditions: usize,
    pub is_complex: bool,
    /// A wrong claim costs time, but not correctness.
    pub is_linear: bool,
    pub tol: f64,
}

impl Problem {
    pub fn unknowns(&self) -> usize {
        self.signature.len() + self.constants.len()
    }

    /// Whether all the conditions are at one point.
    pub fn is_initial_value_problem(&self) -> bool {
        let is_at =
            |first: f64| self.readings.iter().all(|reading| matches!(*reading, Reading::Point { x, .. } if x == first));
        !self.interval.is_periodic() && self.constants.is_empty() && self.reading_points().next().is_some_and(is_at)
    }

    /// A second-order equation has a double eigenvalue only if its conditions tie u and u' at one end to the other.
    pub fn has_simple_eigenvalues(&self) -> bool {
        self.signature == [[Some(2)]] && !self.interval.is_periodic() && self.readings.len() < 4
    }

    /// The finite points at which the conditions read, or at which their integrals start and stop.
    pub fn reading_points(&self) -> impl Iterator<Item = f64> {
        let points = self.readings.iter().flat_map(|reading| match *reading {
            Reading::Point { x, .. } => [x, x],
            Reading::Integral { from, to } => [from, to],
        });
        points.filter(|x| x.is_finite())
    }
}
