//! Fredholm's equations on a finite interval: u(x) + ∫ K(x, y) u(y) dy = g(x), or the same without u(x).
//!
//! The unknown is a polynomial on each panel, times a power of the distance from each end if the equation is of the first
//! kind. The equation is collocated at Gauss nodes, with the integrals done adaptively. Panels are split until the
//! equation holds between the nodes too, and the error is the difference between two orders on the same panels.
//! Atkinson, "The numerical solution of integral equations of the second kind", 1997, chapters 3, 4 and 7.

mod adapt;
mod collocation;
mod ends;
mod mesh;
mod moments;
mod solution;

use crate::approx::Interval;
use crate::approx::fun::{Built, Fun};
use crate::numeric::{Complex, Failure, Monitor};
pub use mesh::Place;

pub const TOLERANCE: f64 = 1e-12;

pub trait Kernel {
    /// K(x, y) for each pair, without rounding either place.
    fn values(&mut self, pairs: &[[Place; 2]]) -> Result<Vec<Complex>, Failure>;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    First,
    Second,
}

pub struct Equation<'a> {
    pub kernel: &'a mut dyn Kernel,
    pub right: &'a Fun,
    /// With all the breaks that are known.
    pub interval: Interval,
    pub kind: Kind,
    pub tolerance: f64,
    pub monitor: &'a Monitor,
}

impl Equation<'_> {
    /// The solution, with the reason if it may miss the tolerance.
    pub fn solve(&mut self) -> Result<Built, Failure> {
        let _task = self.monitor.begin("solving an integral equation");
        let mesh = mesh::Mesh::new(&self.interval);
        let coarse = match self.kind {
            Kind::First => self.with_best_powers(mesh)?,
            Kind::Second => self.collocate(mesh)?,
        };
        self.finish(coarse)
    }

    fn not_unique(&self) -> Failure {
        match self.kind {
            Kind::First => Failure::no_convergence(
                "the equation is singular or ill-posed, so no digit of a solution is sure",
            )
            .hint(
                "with a smooth kernel, regularise it: u + (1/a)∫Ku = g/a, for a small a, is of the second kind; \
                     log|x - y| is singular on an interval of length 4, so rescale that",
            ),
            Kind::Second => Failure::no_convergence("the equation is singular: it has no solution, or many")
                .hint("-1 is an eigenvalue of the integral operator, or is too near to one"),
        }
    }
}
