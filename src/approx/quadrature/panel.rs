//! One Gauss panel: where it samples, what it is worth, how far it can be trusted and how it splits.
//!
//! The error is the size of the last Legendre coefficients of the samples, which is generous where the integrand is
//! smooth and about right where it is not. The polynomial must also explain its witnesses: the samples at the panel's
//! edges, and those that its ancestors took inside it. So nothing that one sample has seen is lost by splitting.

use super::Cause;
use super::piece::Zone;
use super::rule::{GAUSS, NODES, Values};
use crate::numeric::Complex;

/// An error below this counts as none, since numbers so small begin to lose digits.
pub(super) const UNDERFLOW: f64 = 1e-300;
/// A panel whose ends differ by more than this factor has its nodes evenly spread in the logarithm of the offset.
const LOGARITHMIC_RATIO: f64 = 8.0;
/// A panel of fewer doubles than this cannot tell its nodes apart.
pub(super) const FEWEST_DOUBLES: f64 = 128.0;
/// The binary exponents by which the panel at a singular end shrinks, each time that it alone is to blame.
const SHRINKING: [i32; 6] = [-1, -5, -20, -64, -160, -320];
/// A sample this many times larger than those around it may be the foot of a peak, however small it is.
const STEEP: f64 = 1e3;
/// How many generations follow such a foot.
const FOLLOWED: u32 = 10;
/// Up to each relative size of the coefficients, how many splits in a row must fail to lower them before they count
/// as noise. Small noise is cheap to believe; larger noise may yet turn out to be a fine ripple.
const PATIENCE: [(f64, u32); 2] = [(1e-12, 2), (1e-4, 8)];

/// Values below this that stay wild through this many splits are what rounding leaves of a difference like f(x) - g(x).
const RESIDUE: (f64, u32) = (1e-13, 7);

/// A range of offsets in a zone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Span {
    Between(f64, f64),
    /// From the anchor to the nearest offset that can be sampled.
    Inner,
    /// From this offset to infinity.
    Outer(f64),
}

/// A sample that is no node: an offset, and the integrand there.
pub(super) type Witness = (f64, Complex);

/// What a panel is, before it is sampled.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub zone: usize,
    pub span: Span,
    /// Whether it is sampled as anchor plus offset.
    pub is_near: bool,
    pub generation: u32,
    pub witnesses: Vec<Witness>,
}

#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub plan: Plan,
    pub value: Complex,
    /// ∫|f|.
    pub magnitude: f64,
    pub error: f64,
    pub state: State,
    /// The integrand times the derivative of the offset, at each node. A remainder has none.
    pub values: Option<Box<Values>>,
    /// How many splits in a row have not lowered the error.
    pub stalls: u32,
    /// How many splits in a row have left the error in the child at the anchor.
    pub blamed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    Open,
    /// Must be split, whatever its error.
    Suspect,
    /// The error is random, so that those of many panels add in squares.
    Noise,
    /// Too narrow to split, and not yet searched for a singular point.
    Narrow,
    /// Splitting would not help.
    Final(Cause),
}

/// The map from [0, 1] onto the offsets of a panel.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub low: f64,
    pub high: f64,
    /// log(high/low), if the map is exponential.
    growth: Option<f64>,
}

impl Stretch {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, growth: (low > 0.0 && high > LOGARITHMIC_RATIO * low).then(|| (high / low).ln()) }
    }

    pub fn offset(self, u: f64) -> f64 {
        self.growth.map_or(self.low + (self.high - self.low) * u, |growth| self.low * (growth * u).exp())
    }

    fn position(self, offset: f64) -> f64 {
        self.growth.map_or((offset - self.low) / (self.high - self.low), |growth| (offset / self.low).ln() / growth)
    }

    fn slope(self, offset: f64) -> f64 {
        self.growth.map_or(self.high - self.low, |growth| growth * offset)
    }

    /// The nodes and then the two edges. The edge at the anchor is moved just inside, where it sees a thin layer.
    pub fn push_offsets(self, zone: &Zone, is_near: bool, offsets: &mut Vec<f64>) {
        offsets.extend(GAUSS.nodes.map(|u| self.offset(u)));
        let size = match zone.anchor.abs() {
            0.0 => self.high,
            // With offsets it can lie well within the anchor's own rounding, where the true edge of a window may be.
            anchor if is_near => self.high.min(anchor * 1e-9),
            anchor => self.high.max(anchor * FEWEST_DOUBLES / 2.0),
        };
        let inside = (f64::EPSILON * size).min(self.high / 2.0);
        offsets.extend([if self.low == 0.0 { inside } else { self.low }, self.high]);
    }

    /// How far rounding has moved each node, as a share of the panel.
    fn shifts(self, zone: &Zone, is_near: bool) -> [f64; NODES] {
        let width = self.high - self.low;
        GAUSS.nodes.map(|u| {
            let last_rounding = if is_near { 0.0 } else { excess(zone.anchor, zone.direction * self.offset(u)) };
            (excess(self.low, width * u) + zone.direction * last_rounding) / width
        })
    }

    /// The size of the numbers that stand for the nodes, in widths of the panel.
    fn remoteness(self, zone: &Zone, is_near: bool) -> f64 {
        let size = if is_near { self.high } else { zone.point(self.high).abs().max(zone.point(self.low).abs()) };
        size / (self.high - self.low)
    }
}

/// The rounded sum less the true sum (Knuth's two-sum).
fn excess(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_rounded = sum - a;
    ((sum - b_rounded) - a) + (b_rounded - b)
}

impl Panel {
    pub fn new(plan: Plan, value: Complex, magnitude: f64, error: f64, state: State) -> Self {
        Self { plan, value, magnitude, error, state, values: None, stalls: 0, blamed: 0 }
    }

    /// `offsets` are those of [`Stretch::push_offsets`], or the nodes alone; the samples at the nodes are finite.
    pub fn gauss(mut plan: Plan, stretch: Stretch, zone: &Zone, offsets: &[f64], samples: &[Complex]) -> Self {
        let mut values: Values = std::array::from_fn(|j| samples[j] * stretch.slope(offsets[j]));
        let sizes = values.map(|value| value.l1_norm());
        let magnitude: f64 = sizes.iter().zip(&GAUSS.weights).map(|(size, weight)| size * weight).sum();
        let (mut tail, mut before) = if magnitude == 0.0 { (0.0, 0.0) } else { GAUSS.tails(&values) };

        // Rounding the nodes moves the values by up to this much. Unlike rounding within the formula it can be undone.
        let remoteness = stretch.remoteness(zone, plan.is_near);
        let variation: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).l1_norm()).sum();
        let blur = f64::EPSILON * remoteness * variation;
        if stretch.growth.is_none() && (4.0 * f64::EPSILON * magnitude..blur).contains(&tail) && remoteness < 1e12 {
            values = GAUSS.unshifted(&values, &stretch.shifts(zone, plan.is_near));
            (tail, before) = GAUSS.tails(&values);
        }

        let edges = offsets.iter().zip(samples).skip(NODES).map(|(&offset, &sample)| (offset, sample));
        let surprise = cross_examine(&mut plan.witnesses, edges.clone(), stretch, &values, 4.0 * blur);
        // Next to a singular anchor that cannot be sampled, most of the integral may lie inside the first node.
        let is_blind = stretch.low == 0.0 && edges.take(1).any(|(_, sample)| !sample.is_finite());
        let is_rough = tail > 1e-3 * magnitude;
        let caution = if is_rough && is_blind {
            100.0
        } else if is_rough {
            4.0
        } else {
            1.0
        };
        let error = (caution * tail).max(surprise);

        let is_level = before < 4.0 * tail && surprise <= 2.0 * tail;
        // A function that ignores offsets is a staircase near the anchor, and no smoother for being sampled finely.
        let coarse = stretch.remoteness(zone, false) * f64::EPSILON;
        let is_staircase =
            plan.is_near && is_level && stretch.growth.is_none() && stretch.low > f64::EPSILON * zone.anchor.abs();
        let state =
            if plan.generation < FOLLOWED && (has_foot(&sizes) || surprise > STEEP * magnitude && stretch.low > 0.0) {
                State::Suspect
            } else if error <= 2.0 * f64::EPSILON * magnitude
                || (is_level && tail <= blur && !is_rough)
                || (is_staircase && tail <= coarse * variation)
            {
                State::Noise
            } else if remoteness * f64::EPSILON * FEWEST_DOUBLES > 1.0 || stretch.high < f64::MIN_POSITIVE {
                State::Narrow
            } else {
                State::Open
            };
        Self { values: Some(Box::new(values)), ..Self::new(plan, GAUSS.sum(&values), magnitude, error, state) }
    }

    pub fn stretch(&self) -> Option<Stretch> {
        match self.plan.span {
            Span::Between(low, high) => Some(Stretch::new(low, high)),
            Span::Inner | Span::Outer(_) => None,
        }
    }

    /// Whether the samples are far from any smooth curve.
    pub fn is_rough(&self) -> bool {
        self.error > 1e-4 * self.magnitude
    }

    /// The offset of each node, with its term of the sum.
    pub fn terms(&self) -> impl Iterator<Item = (f64, Complex)> {
        self.stretch().zip(self.values.as_deref()).into_iter().flat_map(|(stretch, values)| {
            (0..NODES).map(move |j| (stretch.offset(GAUSS.nodes[j]), values[j] * GAUSS.weights[j]))
        })
    }

    /// The integrand at each node.
    pub fn samples(&self) -> impl Iterator<Item = Witness> {
        self.stretch().zip(self.values.as_deref()).into_iter().flat_map(|(stretch, values)| {
            let offsets = GAUSS.nodes.iter().map(move |&u| stretch.offset(u));
            offsets.zip(values).map(move |(offset, value)| (offset, value / stretch.slope(offset)))
        })
    }

    /// The two panels that replace this one, the nearer to the anchor first.
    pub fn children(&self, zone: &Zone) -> [Plan; 2] {
        let spans = match self.plan.span {
            Span::Between(0.0, high) => {
                let cut = high * 2f64.powi(SHRINKING[self.blamed.min(SHRINKING.len() - 1)]);
                if cut * f64::EPSILON > zone.nearest() || high <= 2.0 * zone.nearest() {
                    [Span::Between(0.0, cut), Span::Between(cut, high)]
                } else {
                    [Span::Inner, Span::Between(zone.nearest(), high)]
                }
            }
            Span::Between(low, high) => {
                let cut = Stretch::new(low, high).offset(0.5);
                [Span::Between(low, cut), Span::Between(cut, high)]
            }
            Span::Outer(low) => {
                // Gently at first, since a costly integrand may cost more the farther out it is sampled.
                let growth = if low < 1e15 * zone.unit() { LOGARITHMIC_RATIO } else { low / zone.unit() };
                let cut = (low * growth).min(zone.farthest());
                [Span::Between(low, cut), Span::Outer(cut)]
            }
            Span::Inner => unreachable!("the remainder at the anchor is final"),
        };
        spans.map(|span| {
            let (low, high) = if let Span::Between(low, high) = span { (low, high) } else { (0.0, 0.0) };
            let is_near = zone.is_near(low) && !matches!(span, Span::Outer(_));
            // Plain samples may be spoilt by the very cancellation that offsets avoid.
            let inherits = is_near == self.plan.is_near || self.is_rough();
            let known = self.samples().chain(self.plan.witnesses.iter().copied());
            let witnesses = known.filter(|&(offset, _)| inherits && low < offset && offset < high).collect();
            Plan { zone: self.plan.zone, span, is_near, generation: self.plan.generation + 1, witnesses }
        })
    }

    /// Tells two children what their split achieved.
    pub fn hand_down(&self, children: &mut [Panel]) {
        if children[0].error > 30.0 * children[1].error || self.blamed > 1 {
            children[0].blamed = self.blamed + 1;
        }
        if children.iter().any(|child| child.values.is_none() || child.error < self.error / 8.0) {
            return;
        }
        for child in children.iter_mut().filter(|child| matches!(child.state, State::Open | State::Suspect)) {
            child.stalls = self.stalls + 1;
            match PATIENCE
                .iter()
                .position(|&(size, stalls)| child.error <= size * child.magnitude && child.stalls >= stalls)
            {
                Some(0) => child.state = State::Noise,
                Some(_) => child.state = State::Final(Cause::Rounding),
                None if child.stalls >= RESIDUE.1
                    && child.samples().all(|(_, sample)| sample.l1_norm() < RESIDUE.0) =>
                {
                    child.state = State::Noise
                }
                None => {}
            }
        }
    }
}

/// The most that the polynomial through `values` may be out, judged by how far it misses a witness beyond `slack`.
/// Of `witnesses` only the worst is kept.
fn cross_examine(
    witnesses: &mut Vec<Witness>,
    edges: impl Iterator<Item = Witness>,
    stretch: Stretch,
    values: &Values,
    slack: f64,
) -> f64 {
    let cost = |(offset, sample): Witness| {
        let u = if offset == stretch.high { 1.0 } else { stretch.position(offset) };
        let miss = (sample * stretch.slope(offset) - GAUSS.interpolate(values, u)).l1_norm();
        if miss.is_finite() { (miss - slack).max(0.0) * GAUSS.gap(u) } else { 0.0 }
    };
    let worst = witnesses.iter().map(|&witness| (cost(witness), witness)).max_by(|a, b| a.0.total_cmp(&b.0));
    *witnesses = worst.iter().map(|&(_, witness)| witness).collect();
    edges.map(cost).fold(worst.map_or(0.0, |(cost, _)| cost), f64::max)
}

/// Whether some sample stands far above those on both sides of it.
fn has_foot(sizes: &[f64; NODES]) -> bool {
    sizes.windows(5).any(|five| five[2] > STEEP * five[0].max(five[4]))
}
