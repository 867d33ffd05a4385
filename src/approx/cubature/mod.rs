//! Adaptive integration over boxes in several variables.
//!
//! Each box is first cut round the narrow peaks that the formula gives away (`peaks`). It is then surveyed for the
//! formula's own kinks and jumps, and cut along those that run with an axis
//! (`survey`). Cells with a product of Gauss rules then cover it, and are given more nodes or split, one axis at a time
//! (`refine`). That is quick wherever the trouble lies at points, or along the sides of the box. A box with trouble
//! along a slanted curve or surface is integrated one variable at a time instead (`iterated`).

mod cell;
mod iterated;
mod levels;
mod line;
mod neighbours;
mod peaks;
mod refine;
mod simplex;
mod span;
mod survey;

use super::Switch;
use super::quadrature::{Cause, Integral, Options};
use crate::numeric::{Complex, Failure, Monitor};
use refine::Refinement;

/// Beyond this many variables a product of rules has too few nodes along each.
pub const MOST_VARIABLES: usize = 8;
/// A looser tolerance could stop the refinement before a pole shows that it diverges.
const LOOSEST_TOLERANCE: f64 = 1e-4;
/// An error above this share of ∫|f| leaves no digit that can be trusted.
const NO_DIGIT: f64 = 3e-2;
/// How much finer the first cells are along each axis when every sample was zero: in two variables, and in three.
const DENSER: [f64; 2] = [8.0, 3.0];
/// A side longer than this many units, or an infinite one, gets first spans at every scale.
const LONG: f64 = 100.0;
/// What a sample with offsets, or a reading of the switches, costs in plain samples.
const COST_OF_CARE: usize = 4;

/// The range of one variable.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// Ascending. One may be infinite.
    pub ends: [f64; 2],
    /// About how many samples look along it at first.
    pub nodes: f64,
    /// How far the integrand's own rounding moves a point along it, if that is more than the spacing of the doubles.
    pub rounding: f64,
}

/// A box, or a part of one.
#[derive(Clone, Debug)]
pub struct Region {
    /// Tells the integrand which of its boxes is meant.
    pub patch: usize,
    pub sides: Vec<Side>,
}

/// The values `anchor + offset` of one variable. A grid has one of these for each, and the last varies fastest.
#[derive(Clone, Debug)]
pub struct Nodes {
    pub anchor: f64,
    pub offsets: Vec<f64>,
    /// Whether the sums must not be rounded.
    pub is_near: bool,
}

impl Nodes {
    fn plain(points: Vec<f64>) -> Self {
        Self { anchor: 0.0, offsets: points, is_near: false }
    }
}

/// A function of several real variables on numbered boxes. See [`super::Sampler`] for what its answers mean.
pub trait Integrand {
    fn sample(&mut self, patch: usize, grid: &[Nodes]) -> Result<Vec<Complex>, Failure>;

    fn switches(&mut self, patch: usize, grid: &[Nodes]) -> Result<Vec<Vec<Switch>>, Failure>;

    /// How many steps of the formula may make a narrow peak or ridge.
    fn steep_steps(&self) -> usize;

    /// For one of those steps: the formula is about exp(−depth) times what it is at a summit. NaN where that is unknown.
    fn depths(&mut self, patch: usize, grid: &[Nodes], step: usize) -> Result<Vec<f64>, Failure>;

    /// Puts a point into words for a message.
    fn describe(&self, patch: usize, point: &[f64]) -> String;

    /// The mirror image of the point `inner` in the point `face`, with the patch that holds it, if any may.
    fn mirror(&self, patch: usize, inner: &[f64], face: &[f64]) -> Option<(usize, Vec<f64>)> {
        Some((patch, inner.iter().zip(face).map(|(inner, face)| face + (face - inner)).collect()))
    }

    /// Says that the anchors `corner` stand for the one point of `summit`, of which they are the rounding.
    fn pin(&mut self, _patch: usize, _corner: &[f64], _summit: &[Nodes]) {}
}

/// The integral over a part of the range, and the point where most of its error arises.
#[derive(Clone, Debug, Default)]
struct Part {
    integral: Integral,
    patch: usize,
    place: Vec<f64>,
}

impl Part {
    fn add(&mut self, other: Self) {
        if other.integral.worst.error > self.integral.worst.error || self.place.is_empty() {
            (self.patch, self.place) = (other.patch, other.place);
        }
        self.integral += other.integral;
    }
}

/// The integrand, with a count of what has been asked of it.
struct Source<'a> {
    integrand: &'a mut dyn Integrand,
    monitor: &'a Monitor,
    evaluations: usize,
    /// In plain samples.
    work: usize,
    ridges: Vec<peaks::Ridge>,
}

impl Source<'_> {
    fn sample(&mut self, patch: usize, grid: &[Nodes]) -> Result<Vec<Complex>, Failure> {
        self.monitor.check()?;
        let values = self.integrand.sample(patch, grid)?;
        self.evaluations += values.len();
        self.work += values.len() * if grid.iter().any(|nodes| nodes.is_near) { COST_OF_CARE } else { 1 };
        Ok(values)
    }

    fn switches(&mut self, patch: usize, grid: &[Nodes]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.monitor.check()?;
        let mut switches = self.integrand.switches(patch, grid)?;
        for ridge in &self.ridges {
            for (own, depth) in switches.iter_mut().zip(self.integrand.depths(patch, grid, ridge.step)?) {
                own.insert(0, Switch { level: depth.min(f64::MAX) - ridge.foot, at_integers: false });
            }
        }
        self.work += switches.len() * COST_OF_CARE;
        Ok(switches)
    }

    fn depths(&mut self, patch: usize, grid: &[Nodes], step: usize) -> Result<Vec<f64>, Failure> {
        self.monitor.check()?;
        self.integrand.depths(patch, grid, step)
    }

    fn failure(&self, cause: Cause, patch: usize, point: &[f64]) -> Failure {
        let at = self.integrand.describe(patch, point);
        match cause {
            Cause::NotANumber => Failure::invalid(format!("the integrand is nan at {at}"))
                .hint("look for 0/0, 0*inf or inf/inf in its formula there"),
            Cause::Divergence => Failure::no_convergence(format!("the integral diverges at {at}")).hint(
                "the integral of |f| must be finite; in n variables a pole must be weaker than 1/r^n, and decay faster",
            ),
            Cause::Rounding | Cause::Unresolved | Cause::SlowDecay => {
                Failure::no_convergence(format!("the integral does not converge near {at}"))
                    .hint("it may diverge there; if not, a change of variables may tame the integrand")
            }
        }
    }
}

/// The sum of the integrals over the regions, as near to the tolerance as can be had, and in words the place where
/// most of its error arises. Fails if the integrand is NaN, if the integral diverges, or if no digit is reached.
pub fn integrate(
    integrand: &mut dyn Integrand,
    regions: &[Region],
    options: Options,
    monitor: &Monitor,
) -> Result<(Integral, String), Failure> {
    let _task = monitor.begin("integrating");
    let options = Options { tolerance: options.tolerance.clamp(f64::EPSILON, LOOSEST_TOLERANCE), ..options };
    let mut source = Source { integrand, monitor, evaluations: 0, work: 0, ridges: Vec::new() };
    let regions = &peaks::cut(&mut source, regions)?;
    let mut total = Refinement::new(&mut source, options).run(regions.to_vec())?;
    let denser = regions.first().and_then(|region| DENSER.get(region.sides.len().checked_sub(2)?));
    if let Some(denser) = denser.filter(|_| total.integral.scale == 0.0 && options.distrusts_zero) {
        let mut regions = regions.to_vec();
        regions.iter_mut().flat_map(|region| &mut region.sides).for_each(|side| side.nodes *= denser);
        total = Refinement::new(&mut source, options).run(regions)?;
    }
    let Part { integral, patch, place } = total;
    if integral.relative_error() > NO_DIGIT && integral.worst.cause != Cause::Rounding {
        return Err(source.failure(integral.worst.cause, patch, &place));
    }
    if !integral.value.is_finite() || !integral.error.is_finite() {
        return Err(Failure::no_convergence("the integral diverges or overflows").hint("scale the integrand down"));
    }
    let place = if place.is_empty() { String::new() } else { source.integrand.describe(patch, &place) };
    Ok((Integral { evaluations: source.evaluations, ..integral }, place))
}

/// Every way to take one entry from each list, the last varying fastest.
fn combinations<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |heads, list| {
        let extend = |head: &[T], entry: &T| head.iter().chain([entry]).cloned().collect::<Vec<T>>();
        heads.iter().flat_map(|head| list.iter().map(|entry| extend(head, entry))).collect()
    })
}

/// The position along each axis of the point with this index in a grid.
fn positions(mut index: usize, grid: &[Nodes]) -> Vec<usize> {
    let mut positions = vec![0; grid.len()];
    for (position, nodes) in positions.iter_mut().zip(grid).rev() {
        (index, *position) = (index / nodes.offsets.len(), index % nodes.offsets.len());
    }
    positions
}

fn point_of(index: usize, grid: &[Nodes]) -> Vec<f64> {
    positions(index, grid).into_iter().zip(grid).map(|(k, nodes)| nodes.anchor + nodes.offsets[k]).collect()
}

impl Region {
    /// The parts between the given points of each side. Those that are not inside it are passed over.
    pub fn cut(&self, points: &[Vec<f64>]) -> Vec<Self> {
        let parts = self.sides.iter().zip(points).map(|(side, points)| side.cut(points));
        combinations(parts).into_iter().map(|sides| Self { patch: self.patch, sides }).collect()
    }
}

impl Side {
    fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// Whether it must be looked at on every scale.
    fn is_long(&self) -> bool {
        self.length() > LONG * self.unit()
    }

    /// How far rounding may move a point of the side that lies at x.
    fn rounding_at(&self, x: f64) -> f64 {
        self.rounding.max(f64::EPSILON * x.abs())
    }

    /// The length at which features are expected when nothing says otherwise.
    fn unit(&self) -> f64 {
        (1e-6 * self.ends[0].abs().min(self.ends[1].abs())).max(1.0).min(self.length())
    }

    /// The point at a share of the way along, and never quite at an end. An infinite side is followed for a million
    /// units.
    fn point(&self, share: f64) -> f64 {
        let [low, high] = self.ends;
        let outwards = |share: f64| self.unit() * (14.0 * share * share).exp_m1();
        let margin = |end: f64| (4.0 * self.rounding_at(end)).max(1e-15 * self.unit()).min(self.length() / 4.0);
        match (low.is_finite(), high.is_finite()) {
            (true, true) => (low + share * self.length()).max(low + margin(low)).min(high - margin(high)),
            (true, false) => low + outwards(share).max(margin(low)),
            (false, _) => high - outwards(1.0 - share).max(margin(high)),
        }
    }

    fn cut(&self, points: &[f64]) -> Vec<Self> {
        let [low, high] = self.ends;
        let inside = points.iter().copied().filter(|&x| low < x && x < high);
        let marks: Vec<f64> = [low].into_iter().chain(inside).chain([high]).collect();
        let part = |pair: &[f64]| {
            let width = pair[1] - pair[0];
            let share = if self.length().is_finite() { width / self.length() } else { width.min(4.0) / 4.0 };
            Self { ends: [pair[0], pair[1]], nodes: self.nodes * share, rounding: self.rounding }
        };
        marks.windows(2).map(part).collect()
    }
}
