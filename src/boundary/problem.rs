//! A boundary value problem and its solution, whichever method finds it.

use std::sync::Arc;

use super::basis::Values;
use super::mesh::Mesh;
use crate::numeric::{Complex, Failure, Fine};

/// One right-hand side: Re[conj(phase) · (known + φ)] is to be constant on each conductor.
pub struct Load<'a> {
    /// A function that is analytic round the boundary, at the nodes of every bank.
    pub known: &'a dyn Fn(&Mesh) -> Vec<Values>,
    /// The whole charge of each conductor. Where a ring has some, φ is known only up to multiples of 2πi times that.
    pub totals: Vec<f64>,
}

/// The solution for one load.
pub struct Potential {
    /// known + φ at the nodes of every bank.
    pub values: Vec<Values>,
    /// The constant of each conductor, as seen from the side on which the domain is not.
    pub constants: Vec<f64>,
    pub(super) field: Arc<dyn Field>,
}

/// Makes the wanted function, at the nodes of every bank, of the potentials.
pub type Finish<'a> = dyn Fn(&Mesh, &[Potential]) -> Result<Vec<Values>, Failure> + 'a;

pub struct Problem<'a> {
    /// Of each conductor.
    pub phases: &'a [Complex],
    pub loads: &'a [Load<'a>],
    pub finish: &'a Finish<'a>,
}

#[derive(Clone, Copy)]
pub struct Demand {
    /// Relative to the extent of the finished values.
    pub tolerance: f64,
    pub may_refine: bool,
}

pub struct Solution {
    pub potentials: Vec<Potential>,
    pub values: Vec<Values>,
    /// Relative to the extent of the values.
    pub error: f64,
}

/// φ away from the boundary, in the boundary's unit.
pub trait Field {
    fn at(&self, mesh: &Mesh, z: Fine) -> Complex;

    fn dipole(&self, mesh: &Mesh, origin: Fine) -> Complex;
}

impl Load<'_> {
    /// What a residual is relative to. With charges the function is a logarithm, whose error counts as it is.
    pub(super) fn scale(&self, known: &[Values]) -> f64 {
        let sizes = known.as_flattened().iter().map(|value| value.re.abs().max(value.im.abs()));
        if self.totals.iter().all(|&total| total == 0.0) { sizes.fold(1.0, f64::max) } else { 1.0 }
    }
}

impl Potential {
    /// φ at a point that the mesh is clear of, given in the user's units.
    pub fn at(&self, mesh: &Mesh, z: Complex) -> Complex {
        self.field.at(mesh, (z / mesh.boundary.unit).into())
    }

    /// The coefficient of 1/(z − origin) in φ at infinity, in the boundary's unit. The origin is the start of the first ring.
    pub fn dipole(&self, mesh: &Mesh) -> Complex {
        self.field.dipole(mesh, (mesh.boundary.rings[0].start / mesh.boundary.unit).into())
    }
}
