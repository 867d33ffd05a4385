//! One panel: what it is worth, how far it can be trusted and how it splits.

use super::Cause;
use super::fit::{Fit, STEEP, Witness};
use super::piece::Zone;
use super::rule::GAUSS;
use super::stretch::{FEWEST_DOUBLES, LOGARITHMIC_RATIO, Stretch};
use super::values::{NODES, Values};
use crate::approx::series::larger;
use crate::numeric::Complex;

/// An error below this counts as none, since numbers so small begin to lose digits.
pub(super) const UNDERFLOW: f64 = 1e-300;
/// How many times its last coefficients a rough panel may be out; and one at a singular anchor that cannot be sampled,
/// where most of the integral may lie inside the first node.
const CAUTION: [f64; 2] = [4.0, 100.0];
/// The binary exponents by which the panel at a singular end shrinks, each time that it alone is to blame.
const SHRINKING: [i32; 6] = [-1, -5, -20, -64, -160, -320];
/// How many generations follow the foot of a peak.
const FOLLOWED: u32 = 10;
/// Coefficients that fall by less than this factor, in one half of a panel only, may be the tail of something large.
const SLOW: f64 = 8.0;
/// Such a trail fades by this factor with each split, and is left when the error is below the second share of it.
const FADING: (f64, f64) = (0.7, 0.1);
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

impl Span {
    pub fn stretch(self) -> Option<Stretch> {
        match self {
            Span::Between(low, high) => Some(Stretch::new(low, high)),
            Span::Inner | Span::Outer(_) => None,
        }
    }
}

/// What a panel is, before it is sampled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub zone: usize,
    pub span: Span,
    /// Whether it is sampled as anchor plus offset.
    pub is_near: bool,
    pub generation: u32,
    /// How many splits in a row have left the error in the child at the anchor.
    pub blamed: usize,
}

impl Plan {
    pub fn new(zone: usize, span: Span, is_near: bool) -> Self {
        Self { zone, span, is_near, generation: 0, blamed: 0 }
    }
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
    pub values: Option<Values>,
    stretch: Option<Stretch>,
    /// How many splits in a row have not lowered the error.
    pub stalls: u32,
    /// Whether its error does not fall with the degree, and has so far been held by one half at each split.
    pub is_followed: bool,
    /// The largest error on that trail, faded with each split.
    trail: f64,
    /// Of its ancestors' samples, the one that it explains worst.
    witness: Option<Witness>,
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

impl Panel {
    #[inline(always)]
    pub fn new(plan: Plan, value: Complex, magnitude: f64, error: f64, state: State) -> Self {
        Self {
            plan,
            value,
            magnitude,
            error,
            state,
            values: None,
            stretch: None,
            stalls: 0,
            is_followed: false,
            trail: 0.0,
            witness: None,
        }
    }

    /// `offsets` are those of [`Stretch::push_offsets`], or the nodes alone; the samples at the nodes are finite.
    pub fn gauss(
        plan: Plan,
        stretch: Stretch,
        zone: &Zone,
        offsets: &[f64],
        samples: &[Complex],
        parent: Option<&Self>,
    ) -> Self {
        let mut panel = Self::empty(plan);
        panel.fit(stretch, zone, offsets, samples, parent);
        panel
    }

    /// Room for [`Panel::fit`], since a panel takes about as long to move as to make.
    #[inline(always)]
    pub fn empty(plan: Plan) -> Self {
        Self::new(plan, Complex::ZERO, 0.0, 0.0, State::Open)
    }

    /// Makes an empty panel the one that [`Panel::gauss`] would give.
    pub fn fit(&mut self, stretch: Stretch, zone: &Zone, offsets: &[f64], samples: &[Complex], parent: Option<&Self>) {
        let (plan, values) = (&self.plan, self.values.insert(Values::ZERO));
        stretch.load(values, offsets, samples);
        let fit = Fit::new(values, stretch, zone, plan.is_near);
        let edge = |side: usize| Some((*offsets.get(NODES + side)?, *samples.get(NODES + side)?));
        // Plain samples may be spoilt by the very cancellation that offsets avoid.
        let parent = parent.filter(|parent| parent.plan.is_near == plan.is_near || parent.is_rough());
        let worst = parent.and_then(|parent| parent.cross_examine(&fit, stretch));
        let mut surprise = worst.map_or(0.0, |(cost, _)| cost);
        for side in [0, 1] {
            if let Some(edge) = edge(side) {
                surprise = larger(surprise, fit.edge_surprise(side, edge, stretch));
            }
        }
        self.witness = worst.map(|(_, witness)| witness);
        let is_blind = stretch.low == 0.0 && edge(0).is_some_and(|(_, sample)| !sample.is_finite());
        let caution = if fit.is_rough() { CAUTION[usize::from(is_blind)] } else { 1.0 };
        let error = (caution * fit.digest.tail).max(surprise);
        let has_lost_a_foot = surprise > STEEP * fit.magnitude && stretch.low > 0.0;
        // Steeper than a pole, the integrand may hold any mass between the anchor and the edge's sample.
        let outweighs = |(offset, sample): Witness| sample.is_finite() && offset * sample.l1_norm() > fit.magnitude;
        self.state = if plan.generation < FOLLOWED && (has_lost_a_foot || fit.has_foot) {
            State::Suspect
        } else if error <= 2.0 * f64::EPSILON * fit.magnitude
            || (surprise <= 2.0 * fit.digest.tail && fit.is_noise(stretch, zone, plan.is_near))
        {
            State::Noise
        } else if stretch.resolution(zone, plan.is_near) * FEWEST_DOUBLES > 1.0 || stretch.high < f64::MIN_POSITIVE {
            State::Narrow
        } else if stretch.low == 0.0 && edge(0).is_some_and(outweighs) {
            State::Suspect
        } else {
            State::Open
        };
        (self.value, self.magnitude, self.error, self.stretch) = (fit.sum, fit.magnitude, error, Some(stretch));
        (self.is_followed, self.trail) = (fit.digest.before < SLOW * error, error);
    }

    /// Of the samples that this panel knows within a child, the one that the child's fit explains worst; and the cost.
    fn cross_examine(&self, fit: &Fit, child: Stretch) -> Option<(f64, Witness)> {
        let (stretch, values) = self.stretch().zip(self.values.as_ref())?;
        let is_inside = |&(offset, _): &Witness| child.low < offset && offset < child.high;
        let examine = |witness| (fit.surprise(witness, child), witness);
        let by_cost = |a: &(f64, Witness), b: &(f64, Witness)| a.0.total_cmp(&b.0);
        let own = match child.half_of(stretch) {
            Some((side, share)) => {
                let (cost, j) = fit.worst_of_whole(values, side, share);
                let offset = stretch.offset(GAUSS.nodes[j]);
                Some((cost, (offset, values.at(j) / stretch.slope(offset))))
            }
            None => self.samples().filter(is_inside).map(examine).max_by(by_cost),
        };
        own.into_iter().chain(self.witness.filter(is_inside).map(examine)).max_by(by_cost)
    }

    pub fn stretch(&self) -> Option<Stretch> {
        self.stretch
    }

    /// Whether the samples are far from any smooth curve.
    pub fn is_rough(&self) -> bool {
        self.error > 1e-4 * self.magnitude
    }

    /// The offset of each node, with its term of the sum.
    pub fn terms(&self) -> impl Iterator<Item = (f64, Complex)> {
        self.stretch().zip(self.values.as_ref()).into_iter().flat_map(|(stretch, values)| {
            (0..NODES).map(move |j| (stretch.offset(GAUSS.nodes[j]), values.at(j) * GAUSS.weights[j]))
        })
    }

    /// The integrand at each node.
    pub fn samples(&self) -> impl Iterator<Item = Witness> {
        self.stretch().zip(self.values.as_ref()).into_iter().flat_map(|(stretch, values)| {
            stretch
                .nodes()
                .into_iter()
                .enumerate()
                .map(move |(j, offset)| (offset, values.at(j) / stretch.slope(offset)))
        })
    }

    /// The two panels that replace this one, the nearer to the anchor first.
    pub fn children(&self, zone: &Zone) -> [Plan; 2] {
        let spans = match self.plan.span {
            Span::Between(0.0, high) => {
                let cut = high * 2f64.powi(SHRINKING[self.plan.blamed.min(SHRINKING.len() - 1)]);
                if cut * f64::EPSILON > zone.nearest() || high <= 2.0 * zone.nearest() {
                    [Span::Between(0.0, cut), Span::Between(cut, high)]
                } else {
                    [Span::Inner, Span::Between(zone.nearest(), high)]
                }
            }
            Span::Between(low, high) => {
                let cut = self.stretch.unwrap_or_else(|| Stretch::new(low, high)).offset(0.5);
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
        // Most first panels need one halving and no more, which is not worth the price of offsets.
        let stays_plain = !self.plan.is_near
            && self.plan.generation == 0
            && matches!(spans[0], Span::Between(0.0, cut) if !zone.is_near(cut));
        spans.map(|span| {
            let is_near = matches!(span, Span::Inner)
                || matches!(span, Span::Between(low, _) if zone.is_near(low) && !stays_plain);
            Plan { generation: self.plan.generation + 1, ..Plan::new(self.plan.zone, span, is_near) }
        })
    }

    /// Tells two children what their split achieved.
    pub fn hand_down(&self, children: &mut [Panel]) {
        let others = [children[1].error, children[0].error];
        for (child, other) in children.iter_mut().zip(others) {
            let stands_out = child.error > SLOW * other || child.error > 2.0 * self.error;
            child.is_followed &= stands_out && child.error > FADING.1 * self.trail;
            child.trail = child.error.max(FADING.0 * self.trail);
        }
        if children[0].error > 30.0 * children[1].error || self.plan.blamed > 1 {
            children[0].plan.blamed = self.plan.blamed + 1;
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
