//! Boundary conditions, as the user states them.

use crate::approx::Switch;
use crate::geometry::{Curve, Line};
use crate::numeric::{Complex, Failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Dirichlet,
    /// The derivative out of the domain.
    Neumann,
    /// The derivative along the boundary, with the domain on the left.
    Tangential,
    /// An unknown constant. The datum is the flux.
    Floating,
}

#[derive(Clone, Debug)]
pub enum Part {
    Curve(Curve),
    Wall(Line),
    /// All of the domain's coast.
    Coast,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum {
    Constant(f64),
    /// [`Data`] has it, under the number of its condition.
    Function,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: Kind,
    pub parts: Vec<Part>,
    pub datum: Datum,
}

/// A point as the end of an edge plus an offset, so that data which are singular at that end keep their digits.
#[derive(Clone, Copy)]
pub struct Place {
    pub anchor: Complex,
    pub offset: Complex,
}

/// The user's functions.
///
/// The background is a real function that is known. The problem is solved for the solution less the background, which is
/// harmonic and bounded.
pub trait Data {
    /// They are real and finite.
    fn values(&mut self, condition: usize, places: &[Place]) -> Result<Vec<f64>, Failure>;

    fn switches(&mut self, condition: usize, points: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure>;

    fn has_background(&self) -> bool {
        false
    }

    /// Whether the background is not harmonic, but solves Poisson's equation.
    fn has_density(&self) -> bool {
        false
    }

    /// The value and the gradient at each point.
    fn background(&mut self, points: &[Complex]) -> Result<Vec<(f64, Complex)>, Failure> {
        Ok(vec![(0.0, Complex::ZERO); points.len()])
    }
}

/// For conditions that have no functions.
pub struct Constants;

impl Data for Constants {
    fn values(&mut self, _: usize, _: &[Place]) -> Result<Vec<f64>, Failure> {
        Err(Failure::callback())
    }

    fn switches(&mut self, _: usize, _: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure> {
        Err(Failure::callback())
    }
}

impl Condition {
    pub fn dirichlet(parts: Vec<Part>, value: f64) -> Self {
        Self { kind: Kind::Dirichlet, parts, datum: Datum::Constant(value) }
    }
}

impl Datum {
    /// Of the condition with this number.
    pub fn values(self, number: usize, places: &[Place], data: &mut dyn Data) -> Result<Vec<f64>, Failure> {
        match self {
            Self::Function if !places.is_empty() => data.values(number, places),
            Self::Function => Ok(Vec::new()),
            Self::Constant(value) => Ok(vec![value; places.len()]),
        }
    }
}

impl Place {
    pub fn point(self) -> Complex {
        self.anchor + self.offset
    }
}

impl From<Complex> for Place {
    fn from(anchor: Complex) -> Self {
        Self { anchor, offset: Complex::ZERO }
    }
}
