//! Reflected walk on spheres (Han, Rasila and Sottinen, Efficient simulation of mixed boundary value problems and
//! conformal mappings, 2024).
//!
//! u(z) is the mean of the Dirichlet data where Brownian motion from z is absorbed, if the insulated boundary reflects
//! it. A step goes to a uniform point of a sphere. That sphere may cut an insulated side, since the mirror image
//! continues u across it. The paper's radius also keeps clear of the mirror image of the whole boundary, which traps
//! walks. Here it keeps clear only of the other sides, and a walk leaps out of insulated corners.

mod index;
mod plane;
mod solid;
mod tally;

pub use plane::Plate;
pub use solid::{Polyhedron, Solid, point_text};
pub use tally::{Data, Outcome, Request, estimate};

use crate::numeric::{Complex, Failure, Monitor, Random};

/// A point or a direction. In the plane the third coordinate is 0.
pub type Vector = nalgebra::Vector3<f64>;

/// The shell's usual thickness, relative to the domain. Its bias can be as large as the square root of this, where the
/// condition changes at the tip of a slit; and each further digit costs only a few quick steps.
const SHELL: f64 = 1e-12;
/// A walk needs about (length/width)² steps to leave an insulated channel. This many take some seconds.
const MOST_STEPS: u64 = 30_000_000;
const STEPS_BETWEEN_POLLS: u64 = 1 << 14;

pub fn in_space(z: Complex) -> Vector {
    Vector::new(z.re, z.im, 0.0)
}

pub fn in_plane(point: Vector) -> Complex {
    Complex::new(point.x, point.y)
}

/// A domain with its conditions, ready for walking. It has coordinates of its own, in which its size is about 1.
pub trait Arena: Sync {
    /// The user's length that counts as 1.
    fn size(&self) -> f64;

    /// Takes a point in the user's coordinates.
    fn start(&self, point: Vector) -> Result<Start, Failure>;

    /// Moves the walker at least once, or ends its walk.
    fn advance(&self, walker: &mut Walker) -> Result<Option<Exit>, Failure>;

    /// A point in the user's coordinates.
    fn restore(&self, point: Vector) -> Vector;

    /// The same for an exit. On a side along an axis it is exactly on that side, where the data may have a branch cut.
    fn landing(&self, exit: &Exit) -> Vector;

    /// What a unit of value on the sphere of a first step adds to the user's gradient, by Poisson's formula.
    fn weight(&self, first: &Hop) -> Vector;
}

pub enum Start {
    At(Vector),
    /// The point is on the Dirichlet boundary: on several parts, if they meet there.
    Ended(Vec<Exit>),
}

#[derive(Clone, Copy, Default)]
pub struct Exit {
    pub point: Vector,
    /// The wall, face or edge that it is on.
    element: usize,
    /// The number of the Dirichlet condition that holds there.
    pub condition: usize,
}

#[derive(Clone, Copy)]
pub struct Hop {
    pub from: Vector,
    /// The point that was drawn on the sphere. A leap has none.
    pub drawn: Option<Vector>,
    /// The same, unless it was reflected.
    pub to: Vector,
}

pub struct Walker {
    at: Vector,
    shell: f64,
    random: Random,
    first: Option<Hop>,
    trail: Option<Vec<Hop>>,
}

impl Walker {
    fn new(arena: &dyn Arena, at: Vector, request: &Request, number: u64) -> Self {
        let shell = request.shell.map_or(SHELL, |shell| (shell / arena.size()).max(SHELL));
        Self { at, shell, random: Random::of_walk(request.seed, number), first: None, trail: None }
    }

    /// The gradient is read off the first step, which therefore has to be on a sphere.
    fn may_leap(&self) -> bool {
        self.first.is_some()
    }

    fn hop(&mut self, drawn: Option<Vector>, to: Vector) {
        let hop = Hop { from: self.at, drawn, to };
        self.first.get_or_insert(hop);
        if let Some(trail) = &mut self.trail {
            trail.push(hop);
        }
        self.at = to;
    }

    fn finish(&mut self, arena: &dyn Arena, monitor: &Monitor) -> Result<Exit, Failure> {
        for step in 0..MOST_STEPS {
            if step % STEPS_BETWEEN_POLLS == 0 {
                monitor.check()?;
            }
            if let Some(exit) = arena.advance(self)? {
                return Ok(exit);
            }
        }
        Err(Failure::no_convergence(format!("a walk has not reached a Dirichlet part after {MOST_STEPS} steps")).hint(
            "insulated channels a thousand times as long as wide are too slow for walks; in the plane use laplace",
        ))
    }
}

/// The steps of the first walk of [`estimate`], and its end, in the arena's coordinates.
pub fn trail(
    arena: &dyn Arena,
    point: Vector,
    request: &Request,
    monitor: &Monitor,
) -> Result<(Vec<Hop>, Vector), Failure> {
    match arena.start(point)? {
        Start::Ended(exits) => Ok((Vec::new(), exits[0].point)),
        Start::At(start) => {
            let mut walker = Walker { trail: Some(Vec::new()), ..Walker::new(arena, start, request, 0) };
            let exit = walker.finish(arena, monitor)?;
            Ok((walker.trail.unwrap_or_default(), exit.point))
        }
    }
}

/// Leaving such a walk out would bias the mean.
fn lost() -> Failure {
    Failure::no_convergence("a walk slipped through the boundary, at a detail as fine as rounding")
        .hint("move the domain nearer to 0, or remove its thinnest slivers")
}

fn nowhere_to_end() -> Failure {
    Failure::invalid("the whole boundary is insulated, so a walk would never end")
        .hint("give a value on some part with dirichlet(part, value)")
}
