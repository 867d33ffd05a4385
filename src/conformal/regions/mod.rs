//! Maps of any region, curved or with holes, onto Koebe's canonical domains.
//!
//! `problem` checks what the user asked. `prepared` trades an unbounded outer boundary for a closed curve, which makes a
//! [`Task`]. A method turns that into a map, and `outline` describes the image as a domain.

pub mod walls;

mod chain;
mod channel;
mod circles;
mod coastal;
mod curved;
mod outline;
mod polygons;
mod prepared;
mod problem;
mod ruled;
mod slit_maps;
mod trapezoids;

use std::sync::Arc;

pub use coastal::Coastal;
pub use curved::Curved;
pub use problem::{Canonical, RegionProblem};

use crate::boundary::Mark;
use crate::conformal::Method;
use crate::geometry::Domain;
use crate::geometry::map::Map;
use crate::numeric::Complex;

const DEFAULT_TOLERANCE: f64 = 1e-12;

/// A problem for a bounded domain or an exterior. Its curves are numbered from the outer one, if there is one.
pub struct Task {
    pub domain: Domain,
    pub goal: Goal,
    /// The point that goes to 1.
    anchor: Option<Anchor>,
    method: Method,
    pub tolerance: f64,
    /// The user's number of nodes, charges or terms on each curve.
    pub nodes: Option<usize>,
    lists_vertices: bool,
}

pub enum Goal {
    /// The first curve goes to the unit circle, and this point to 0.
    Disk(Spot),
    /// The first curve goes to the unit circle, and infinity stays.
    Outside,
    /// The first hole goes to the inner circle, and the first other curve to the unit circle.
    Annulus,
    /// With a centre as for the disk, or else infinity stays.
    Circles(Option<Spot>),
    /// The direction of each slit has the modulus 1.
    Straight { directions: Vec<Complex>, pole: Spot },
    /// The directions are those in the plane of log w.
    Spiral { directions: Vec<Complex>, center: Complex, pole: Spot },
    /// The marks are on the first curve, with the domain on their left. The first goes to 0, or else the last.
    Rectangle { marks: [Mark; 4], upwards: bool },
}

/// A point of the domain, perhaps infinity, with the first two derivatives there of the map from the user's plane.
#[derive(Clone, Copy)]
pub struct Spot {
    z: Complex,
    slope: Complex,
    bend: Complex,
}

/// A point of the curve that goes to the unit circle. The number of its piece tells the banks of a slit apart.
#[derive(Clone, Copy)]
struct Anchor {
    z: Complex,
    piece: Option<usize>,
}

/// The parameters of a canonical domain.
#[derive(Clone, Default)]
pub struct Features {
    /// The ends of each slit, in the order of its direction.
    pub slits: Vec<[Complex; 2]>,
    /// The changes of log w from end to end, for circular, radial and spiral slits.
    pub sweeps: Vec<Complex>,
    /// The centres and radii of a circle domain.
    pub circles: Vec<(Complex, f64)>,
    /// Of an annulus or a rectangle.
    pub modulus: Option<f64>,
    /// If all the curves are polygons: for each of them, each prevertex and its angle in units of π.
    pub vertices: Vec<Vec<(Complex, f64)>>,
}

/// What a method finds: the map from the task's domain.
pub struct Found {
    pub map: Arc<dyn Map>,
    pub features: Features,
    pub iterations: usize,
}

impl Task {
    /// The numbers of the curves that go to the unit circle and to the inner circle of an annulus.
    pub fn rims(&self) -> [usize; 2] {
        if matches!(self.goal, Goal::Annulus) && self.domain.outer_curve().is_none() { [1, 0] } else { [0, 1] }
    }
}
