//! Cuts a curve into panels that are nearly straight, and on which a function is a polynomial.
//!
//! The curve is first cut at its corners, and where the function has its features (`cuts`).
//! Panels are then halved, and are measured from the nearer of those cuts, so that they can follow a singularity there
//! down to 1e-280.

use super::cuts::{cut, cut_at_breaks};
use super::panel::{NODES, Panel, REACH, Row, table};
use super::{Density, Spot};
use crate::approx::legendre::dot;
use crate::geometry::{Curve, End, Piece, magnitude};
use crate::numeric::complex::divide;
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// How many panels first cover the whole curve.
const FIRST_PANELS: f64 = 16.0;
/// How many more there may be, besides a few for each piece. Each takes about four kilobytes.
const MOST_PANELS: usize = 50_000;
/// How many points that the halving has closed in on may become cuts.
const MOST_CUTS: usize = 500;
/// Where a piece is first split: near the middle, but not where a user would put a spike.
const MEETING: f64 = 0.493_713_5;
/// No panel is shorter than this.
const SHORTEST: f64 = 1e-280;
/// A panel this small a share of its piece is straight enough, as it must be taken to be where the curve stands still.
const STRAIGHT_ENOUGH: f64 = 1e-20;
/// Within reach the velocity changes by at most this share, so that each point there has one preimage.
const BEND: f64 = 0.6;
/// The velocity is known to this share of its mean over the piece.
const VELOCITY_NOISE: f64 = 1e-13;
/// How well the points of a curve are known, relative to its length: of an arc or a spline, and of a formula.
const SLACK: [f64; 2] = [f64::EPSILON / 4.0, 8.0 * f64::EPSILON];
/// How many times its last coefficients a panel may be out, if it is not resolved and cannot be halved.
const CAUTION: f64 = 100.0;
/// A sample that is no node is explained if it is missed by less than this many times the last coefficients.
const SURPRISE: f64 = 20.0;
/// Up to each relative size of the error, how many halvings in a row must fail to lower it before it counts as noise.
const PATIENCE: [(f64, u32); 2] = [(1e-12, 2), (1e-6, 6)];

/// The panels in the order of the curve. The tolerance is relative to |f| there, or to its mean if that is larger.
pub fn panels(
    density: &mut dyn Density,
    curve: &Curve,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Vec<Panel>, Failure> {
    let mut pieces = Vec::new();
    for piece in curve.pieces() {
        for seams in piece.seams().windows(2) {
            pieces.extend(cut_at_breaks(density, &piece.part(seams[0], seams[1]), monitor)?);
        }
    }
    for k in 0..pieces.len() - usize::from(!curve.is_closed()) {
        let next = pieces[(k + 1) % pieces.len()].end(End::Start);
        pieces[k].pin(End::Finish, next);
    }
    let most_panels = MOST_PANELS + 4 * pieces.len();
    let scale = typical_size(density, curve)?;
    let mut job = Job { density, tolerance, scale, length: curve.length(), most_panels, cuts: 0, panels: Vec::new() };
    pieces.reverse();
    while let Some(piece) = pieces.pop() {
        let begun = job.panels.len();
        if let Some(t) = job.cover(&piece, monitor)? {
            job.panels.truncate(begun);
            job.cuts += 1;
            pieces.extend(cut(&piece, &[(t, piece.point(t))]).into_iter().rev());
        }
    }
    Ok(job.panels)
}

/// A low guess at the mean of |f|, which leaves out the largest samples.
fn typical_size(density: &mut dyn Density, curve: &Curve) -> Result<f64, Failure> {
    let points: Vec<Complex> = (0..101).map(|k| curve.point((f64::from(k) + MEETING) / 101.0)).collect();
    let mut sizes: Vec<f64> = density.values(Complex::ZERO, &points)?.iter().map(|value| value.norm()).collect();
    sizes.sort_by(f64::total_cmp);
    Ok(sizes[..100].iter().filter(|size| size.is_finite()).sum::<f64>() / 100.0)
}

/// A range of distances of the parameter from one end of a piece.
struct Plan {
    end: End,
    low: f64,
    high: f64,
    /// Distances at which earlier panels sampled f, with its values.
    witnesses: Vec<(f64, Complex)>,
    /// The error of the panel that it is half of, and how many halvings in a row have not lowered that.
    earlier_error: f64,
    stalls: u32,
}

struct Job<'a> {
    density: &'a mut dyn Density,
    tolerance: f64,
    scale: f64,
    /// Of the whole curve.
    length: f64,
    most_panels: usize,
    cuts: usize,
    panels: Vec<Panel>,
}

impl Job<'_> {
    /// Adds the panels of a piece, unless it finds a parameter at which the piece should first be cut.
    fn cover(&mut self, piece: &Piece, monitor: &Monitor) -> Result<Option<f64>, Failure> {
        let length = piece.length();
        let whole = Plan {
            end: End::Start,
            low: 0.0,
            high: 1.0,
            witnesses: Vec::new(),
            earlier_error: f64::INFINITY,
            stalls: 0,
        };
        let mut waiting = vec![whole];
        while let Some(mut plan) = waiting.pop() {
            monitor.check()?;
            let (width, may_split) = (plan.high - plan.low, self.panels.len() + waiting.len() < self.most_panels);
            let mut panel = plan.geometry(piece);
            let is_bent = width > STRAIGHT_ENOUGH && !is_flat(&panel, length * width) && !plan.is_narrow();
            if may_split && (is_bent || FIRST_PANELS * width * length > 1.1 * self.length) {
                waiting.extend(plan.halves());
                continue;
            }
            let distances = plan.distances();
            let offsets: Vec<Complex> = distances.iter().map(|&distance| piece.offset(plan.end, distance)).collect();
            let samples = self.density.values(piece.end(plan.end), &offsets)?;
            let may_cut = plan.low > 1e-9 && self.cuts < MOST_CUTS;
            let parameter = |distance: f64| plan.end.parameter() + plan.end.inward() * distance;
            let bad: Vec<usize> = (0..NODES).filter(|&j| !samples[j].is_finite()).collect();
            let is_tiny = plan.high < 1e-9 || width < 1e-12;
            match bad[..] {
                [] => panel.values.copy_from_slice(&samples[..NODES]),
                [j, ..] if (bad.len() == 1 || is_tiny) && may_cut => return Ok(Some(parameter(distances[j]))),
                _ if is_tiny => {}
                [j, ..] => return Err(not_finite(samples[j], piece.end(plan.end) + offsets[j])),
            }
            let known = distances.iter().copied().zip(samples.iter().copied());
            plan.witnesses.extend(known.clone().skip(NODES));
            if !(bad.is_empty() && self.accepts(&mut plan, &mut panel)) {
                if plan.is_narrow() && may_cut {
                    return Ok(Some(plan.end.parameter() + plan.end.inward() * plan.low.midpoint(plan.high)));
                }
                if may_split && bad.is_empty() && !plan.is_narrow() && panel.length() > SHORTEST {
                    plan.witnesses.extend(known.take(NODES));
                    waiting.extend(plan.halves());
                    continue;
                }
                panel.error = CAUTION * plan.earlier_error.min(f64::MAX / CAUTION);
            }
            panel.edges = table().edges.each_ref().map(|row| dot(row, &panel.values));
            panel.slack = SLACK[usize::from(!piece.has_all_derivatives())] * self.length;
            self.panels.push(panel);
        }
        Ok(None)
    }

    /// Measures the error, and says whether the panel is as good as halving can make it.
    fn accepts(&self, plan: &mut Plan, panel: &mut Panel) -> bool {
        let (tail, before) = table().tails(&panel.values);
        let miss = |&(distance, sample): &(f64, Complex)| {
            let miss = (sample - dot(&table().lagrange(plan.position(distance)), &panel.values)).l1_norm();
            (if miss.is_finite() { miss } else { 0.0 }, (distance, sample))
        };
        let worst = plan.witnesses.iter().map(miss).max_by(|a, b| a.0.total_cmp(&b.0));
        plan.witnesses = worst.iter().map(|pair| pair.1).collect();
        let size = panel.size();
        let surprise = worst.map_or(0.0, |pair| pair.0 / SURPRISE);
        // The edge of a singular end is huge, but says no more than the nodes do.
        panel.error = if tail > 1e-4 * size { tail } else { tail.max(surprise) };
        let is_level = before < 4.0 * tail && surprise <= tail;
        plan.stalls = if is_level && panel.error > plan.earlier_error / 3.0 { plan.stalls + 1 } else { 0 };
        plan.earlier_error = panel.error;
        // Rounding moves the nodes, and the more so for a function that ignores their offsets.
        let variation: f64 = panel.values.windows(2).map(|pair| (pair[1] - pair[0]).l1_norm()).sum();
        let Spot { anchor, offset } = panel.node(NODES / 2);
        let blur = 2.0 * f64::EPSILON * (magnitude(anchor) + magnitude(offset)) / panel.length() * variation;
        let may_be_blur = plan.low > 0.0 && (tail < 1e-6 * size || magnitude(offset) < 1e-9 * magnitude(anchor));
        // At the end itself the error is multiplied by the logarithm of the panel's length.
        let floor = if plan.low == 0.0 { self.scale / 64.0 } else { self.scale };
        let is_resolved = tail.max(surprise) <= self.tolerance / 2.0 * size.max(floor);
        let is_stalled =
            PATIENCE.iter().any(|&(share, stalls)| plan.stalls >= stalls && tail <= share * size.max(self.scale));
        is_resolved || is_stalled || (is_level && may_be_blur && tail <= blur)
    }
}

fn not_finite(value: Complex, z: Complex) -> Failure {
    match value.is_infinite() {
        true => Failure::no_convergence(format!("the function overflows at {}", complex_text(z))).hint("scale it down"),
        false => Failure::invalid(format!("the function is nan at {}", complex_text(z)))
            .hint("look for 0/0, 0*inf or inf/inf in its formula there"),
    }
}

/// Whether the velocity is resolved, and changes little within reach. `length` is what the panel would have at the
/// mean speed of its piece.
fn is_flat(panel: &Panel, length: f64) -> bool {
    let noise = VELOCITY_NOISE * (length / panel.length()).max(1.0);
    let growth = |k: usize| {
        let size = table().coefficient(k, &panel.velocities).norm();
        if size > noise { size * (2.0 * k as f64 + 1.0).sqrt() * (REACH.powi(k as i32) + 1.0) / 3.0 } else { 0.0 }
    };
    panel.is_straight || (table().tails(&panel.velocities).0 <= noise && (1..NODES).map(growth).sum::<f64>() <= BEND)
}

impl Plan {
    fn is_narrow(&self) -> bool {
        self.high - self.low <= 8.0 * f64::EPSILON * self.high
    }

    /// The u of a distance. It rises in the direction of the curve.
    fn position(&self, distance: f64) -> f64 {
        (if self.end == End::Start { distance - self.low } else { self.high - distance }) / (self.high - self.low)
    }

    /// The nodes in the order of the curve, and then the two edges. An edge at an end of the piece is just inside.
    fn distances(&self) -> Vec<f64> {
        let share = |j: usize| table().nodes[if self.end == End::Start { j } else { NODES - 1 - j }];
        let nodes = (0..NODES).map(|j| self.low + (self.high - self.low) * share(j));
        nodes.chain([self.low.max(f64::EPSILON * self.high), self.high.min(1.0 - 8.0 * f64::EPSILON)]).collect()
    }

    /// The panel, with no values yet.
    fn geometry(&self, piece: &Piece) -> Panel {
        let (origin, inward, width) = (self.end.parameter(), self.end.inward(), self.high - self.low);
        let [first, last] = if self.end == End::Start { [self.low, self.high] } else { [self.high, self.low] };
        let joint = |distance: f64| match distance {
            1.0 => Spot { anchor: piece.end(End::Finish), offset: Complex::ZERO },
            _ => Spot { anchor: piece.end(self.end), offset: piece.offset(self.end, distance) },
        };
        let joints = [first, last].map(joint);
        let local = |u: f64| match piece.is_straight() || width < self.low / 4.0 && self.low > 1e-8 {
            true => piece.chord(origin + inward * first, width * u),
            false => piece.offset(self.end, first + inward * width * u) - joints[0].offset,
        };
        let (span, nodes, distances) = (local(1.0), &table().nodes, self.distances());
        let is_straight = piece.is_straight() || width <= STRAIGHT_ENOUGH;
        let (shape, velocities): (Row, Row) = match is_straight {
            true => (std::array::from_fn(|j| nodes[j].into()), [Complex::ONE; NODES]),
            false => (
                std::array::from_fn(|j| divide(local(nodes[j]), span)),
                std::array::from_fn(|j| divide(piece.velocity_near(origin, inward * distances[j]) * width, span)),
            ),
        };
        let (values, edges) = ([Complex::ZERO; NODES], [Complex::ZERO; 2]);
        Panel { joints, span, shape, velocities, is_straight, slack: 0.0, values, edges, error: 0.0 }
    }

    /// The later half first.
    fn halves(self) -> [Self; 2] {
        let part = |end: End, low: f64, high: f64| {
            let seen =
                |&(distance, value): &(f64, Complex)| (if end == self.end { distance } else { 1.0 - distance }, value);
            let witnesses = self.witnesses.iter().map(seen).filter(|&(distance, _)| low < distance && distance < high);
            Self { end, low, high, witnesses: witnesses.collect(), ..self }
        };
        let middle = self.low.midpoint(self.high);
        match self.end {
            _ if self.high == 1.0 => [part(End::Finish, 0.0, 1.0 - MEETING), part(End::Start, 0.0, MEETING)],
            End::Start => [part(self.end, middle, self.high), part(self.end, self.low, middle)],
            End::Finish => [part(self.end, self.low, middle), part(self.end, middle, self.high)],
        }
    }
}
