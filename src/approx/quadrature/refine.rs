//! Splits the worst panels, a batch at a time, until their errors add up to the tolerance.

mod audit;
mod diagnose;

use super::panel::{Panel, Plan, Span, State, UNDERFLOW};
use super::piece::{End, Piece, Zone};
use super::stretch::Stretch;
use super::values::NODES;
use super::{Cause, Integral, Job, Layout, MOST_EVALUATIONS, TOLERANCE, Trouble, cover, remainder};
use crate::approx::Sampler;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Failure, compensated_sum};
use diagnose::Fault;

/// After this many splits it pays to ask why the work goes on.
const SPLITS_BEFORE_DOUBT: usize = 300;
/// Above this tolerance, the faint tails of a narrow peak or of a singular point could pass for a small error.
const LOOSE: f64 = 1e-12;
/// Panels are sampled this many at a time, which bounds the memory and the wait for an interrupt.
const BATCH: usize = 256;

/// A reason to change the pieces and start again.
pub(super) enum Discovery {
    /// Sorted points where the integrand is singular, or which are the only ones where it is not zero.
    Breaks(Vec<f64>),
    /// Beyond this offset the formula overflows or underflows.
    Horizon(End, f64),
    /// The panels pile up towards this end.
    Endless(End),
    /// The formula is only noisy at an end of this piece, and one panel that keeps away from it does best.
    Whole(usize, Integral),
}

/// Why the refinement stops early.
enum Stop {
    Found(Discovery),
    Failed(Failure),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

pub(super) struct Refinement {
    zones: Vec<Zone>,
    panels: Vec<Panel>,
    layout: Layout,
    /// The scale of the parts of the integral that lie elsewhere.
    outside: f64,
    may_restart: bool,
    /// The error of the rounding that no panel shows.
    hidden: Integral,
}

impl Refinement {
    pub fn new(pieces: &[Piece], layout: Layout, outside: f64, may_restart: bool) -> Self {
        let mut zones = Vec::with_capacity(2 * pieces.len());
        pieces.iter().enumerate().for_each(|(index, piece)| zones.extend(piece.zones(index)));
        let outside = if let Layout::Stretch { scale } = layout { scale } else { outside };
        Self { zones, panels: Vec::new(), layout, outside, may_restart, hidden: Integral::default() }
    }

    pub fn run(&mut self, job: &mut Job) -> Result<Option<Discovery>, Failure> {
        match self.refine(job) {
            Ok(()) => Ok(None),
            Err(Stop::Found(discovery)) => Ok(Some(discovery)),
            Err(Stop::Failed(failure)) => Err(failure),
        }
    }

    fn refine(&mut self, job: &mut Job) -> Result<(), Stop> {
        cover::focus(&mut self.zones, job.sampler.landmarks());
        let plans = cover::plans(&self.zones, job.sampler, job.options, self.layout == Layout::Whole);
        // Most of them split once, if at all.
        self.panels.reserve(plans.len() + plans.len().min(BATCH));
        self.evaluate(job, &plans, &[])?;
        let doubt = 2 * self.panels.len() + SPLITS_BEFORE_DOUBT;
        let mut last_error = f64::INFINITY;
        loop {
            let scale = self.outside + self.panels.iter().map(|panel| panel.magnitude).sum::<f64>();
            let target = (job.options.tolerance * scale).max(UNDERFLOW);
            self.find_singular_points(job, target)?;
            let (fixed, open) = self.errors();
            let error = (fixed + open) / scale.max(UNDERFLOW);
            job.monitor.report(format_args!("{} evaluations, error {error:.0e}", job.evaluations));
            let mut allowance = (target - fixed).max(fixed / 4.0);
            let is_slow = self.panels.len() > doubt;
            if open > target {
                self.find_endless_end(job, [if is_slow { open / 16.0 } else { f64::INFINITY }, target])?;
            }
            if is_slow && open > 0.8 * last_error {
                // If it is near the target and no longer gains, the rest is noise that is not worth the chase.
                allowance *= 10.0;
            }
            last_error = open;
            if job.options.tolerance > LOOSE {
                let is_due = |panel: &&mut Panel| panel.is_followed && panel.error > TOLERANCE * scale;
                let due = self.panels.iter_mut().filter(is_due).filter(|panel| panel.state == State::Open);
                due.for_each(|panel| panel.state = State::Suspect);
                // Round a strong singular point, the last coefficients may understate the error several times.
                let is_rough = |panel: &Panel| panel.state == State::Open && panel.is_rough();
                if self.panels.iter().any(is_rough) {
                    allowance /= 8.0;
                }
            }
            let room = MOST_EVALUATIONS.saturating_sub(job.evaluations) / (2 * NODES);
            let parents = self.take_worst(open, allowance, room);
            if parents.is_empty() {
                self.audit(job, scale)?;
                return self.review(job, scale, fixed + open > 30.0 * target);
            }
            let plans: Vec<_> = parents.iter().map(|parent| parent.children(&self.zones[parent.plan.zone])).collect();
            let kept = self.panels.len();
            self.evaluate(job, plans.as_flattened(), &parents)?;
            parents.iter().zip(self.panels[kept..].chunks_mut(2)).for_each(|(parent, pair)| parent.hand_down(pair));
        }
    }

    /// The error that splitting cannot lower, and the error that it can.
    fn errors(&self) -> (f64, f64) {
        let (mut fixed, mut noise, mut open) = (0.0, 0.0, 0.0);
        for panel in &self.panels {
            match panel.state {
                State::Open | State::Suspect => open += panel.error,
                State::Noise => noise += panel.error,
                State::Narrow | State::Final(_) => fixed += panel.error,
            }
        }
        // Noise adds in squares, which are scaled so as not to overflow.
        let noisy = self.panels.iter().filter(|panel| panel.state == State::Noise && panel.error > 0.0);
        (fixed + noise * noisy.map(|panel| (panel.error / noise).powi(2)).sum::<f64>().sqrt(), open)
    }

    /// Removes the suspects, and as many of the worst panels as leave the others well within the allowance.
    fn take_worst(&mut self, open: f64, allowance: f64, room: usize) -> Vec<Panel> {
        let mut threshold = f64::INFINITY;
        if open > allowance {
            let mut errors = Vec::with_capacity(self.panels.len());
            errors.extend(self.panels.iter().filter(|p| p.state == State::Open).map(|p| p.error));
            errors.sort_unstable_by(f64::total_cmp);
            let mut kept = 0.0;
            let first = errors.iter().position(|error| {
                kept += error;
                kept > allowance / 2.0
            });
            let first = first.map(|first| first.max(errors.len().saturating_sub(room)));
            threshold = first.and_then(|first| errors.get(first).copied()).unwrap_or(threshold);
        }
        let is_due =
            |panel: &Panel| panel.state == State::Suspect || (panel.state == State::Open && panel.error >= threshold);
        let count = self.panels.iter().filter(|panel| is_due(panel)).count().min(room);
        let (mut due, mut index) = (Vec::with_capacity(count), 0);
        while due.len() < count {
            if is_due(&self.panels[index]) { due.push(self.panels.swap_remove(index)) } else { index += 1 }
        }
        due
    }

    /// Adds the panels of the plans. They are the children of `parents`, two for each, if there are any.
    fn evaluate(&mut self, job: &mut Job, plans: &[Plan], parents: &[Panel]) -> Result<(), Stop> {
        self.panels.reserve(plans.len());
        let (mut faults, mut offsets_may_help) = (Vec::new(), true);
        for (first, batch) in (0..).step_by(BATCH).zip(plans.chunks(BATCH)) {
            job.monitor.check()?;
            let (starts, offsets) = self.offsets(batch);
            let mut samples = self.sample(job, batch, &starts, &offsets)?;
            let bound = size_bound(&samples);
            for (index, &plan) in batch.iter().enumerate() {
                let (range, parent) = (starts[index]..starts[index + 1], parents.get((first + index) / 2));
                let Err(fault) = self.add_panel(plan, &offsets[range.clone()], &mut samples[range], bound, parent)
                else {
                    continue;
                };
                // A formula such as x^3/(exp(x/1e13) - 1) divides by zero only because it cancels.
                let is_wide = matches!(plan.span, Span::Between(low, high) if high > 1.01 * low);
                if offsets_may_help && is_wide && !plan.is_near && fault.is_spread() {
                    let near = Plan { is_near: true, ..plan };
                    let (starts, offsets) = self.offsets(&[near]);
                    let mut samples = self.sample(job, &[near], &starts, &offsets)?;
                    offsets_may_help = self.add_panel(near, &offsets, &mut samples, f64::NAN, None).is_ok();
                    if offsets_may_help {
                        continue;
                    }
                }
                faults.push(fault);
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(self.explain(job, &faults)) }
    }

    fn add_panel(
        &mut self,
        plan: Plan,
        offsets: &[f64],
        samples: &mut [Complex],
        bound: f64,
        parent: Option<&Panel>,
    ) -> Result<(), Fault> {
        let zone = &self.zones[plan.zone];
        if let Some(fault) = Fault::find(plan.zone, zone, offsets, samples, bound) {
            return Err(fault);
        }
        match plan.span.stretch() {
            Some(stretch) => self.panels.push_mut(Panel::empty(plan)).fit(stretch, zone, offsets, samples, parent),
            None => self.panels.push(remainder::panel(plan, zone, offsets, samples)),
        }
        Ok(())
    }

    /// The offsets of all the plans in one list, and where those of each plan start and end in it.
    fn offsets(&self, plans: &[Plan]) -> (Vec<usize>, Vec<f64>) {
        let mut starts = Vec::with_capacity(plans.len() + 1);
        starts.push(0);
        let mut offsets = Vec::with_capacity(plans.len() * (NODES + 2));
        for plan in plans {
            let zone = &self.zones[plan.zone];
            match plan.span {
                Span::Between(low, high) => Stretch::new(low, high).push_offsets(zone, plan.is_near, &mut offsets),
                span => offsets.extend(remainder::offsets(span, zone)),
            }
            starts.push(offsets.len());
        }
        (starts, offsets)
    }

    /// One call for all the plain samples, and one for each anchor.
    fn sample(
        &self,
        job: &mut Job,
        plans: &[Plan],
        starts: &[usize],
        offsets: &[f64],
    ) -> Result<Vec<Complex>, Failure> {
        let anchor_of = |index: &usize| plans[*index].is_near.then_some(plans[*index].zone);
        let mut points = Vec::with_capacity(offsets.len());
        let mut sample_group = |group: &mut dyn Iterator<Item = usize>, near: Option<usize>| {
            points.clear();
            for index in group {
                let Zone { anchor, direction, .. } = self.zones[plans[index].zone];
                let (origin, own) =
                    (if near.is_some() { 0.0 } else { anchor }, &offsets[starts[index]..starts[index + 1]]);
                points.extend(own.iter().map(|offset| origin + direction * offset));
            }
            match near {
                Some(zone) => job.sample_near(self.zones[zone].anchor, &points),
                None => job.sample(&points),
            }
        };
        if (1..plans.len()).all(|index| anchor_of(&index) == anchor_of(&0)) {
            return sample_group(&mut (0..plans.len()), anchor_of(&0));
        }
        let mut order: Vec<usize> = (0..plans.len()).collect();
        order.sort_by_key(anchor_of);
        let mut samples = vec![Complex::ZERO; offsets.len()];
        for group in order.chunk_by(|a, b| anchor_of(a) == anchor_of(b)) {
            let values = sample_group(&mut group.iter().copied(), anchor_of(&group[0]))?;
            let mut values = values.as_slice();
            for &index in group {
                let own;
                (own, values) = values.split_at(starts[index + 1] - starts[index]);
                samples[starts[index]..starts[index + 1]].copy_from_slice(own);
            }
        }
        Ok(samples)
    }

    pub fn total(&self) -> Integral {
        let (fixed, open) = self.errors();
        let scale: f64 = self.panels.iter().map(|panel| panel.magnitude).sum();
        // A remainder that diverges or is NaN decides the matter, even if some panel beside it has a larger error.
        let weight = |panel: &Panel| {
            if panel.state == State::Final(Cause::Divergence) { 1e3 * panel.error } else { panel.error }
        };
        let worst = self.panels.iter().map(|panel| (weight(panel), panel)).max_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = Integral {
            value: compensated_sum(self.panels.iter().map(|panel| panel.value)),
            error: fixed + open + f64::EPSILON * scale,
            scale,
            evaluations: 0,
            worst: worst.map(|(_, panel)| self.trouble(panel)).unwrap_or_default(),
        };
        total += self.hidden;
        for panel in self.panels.iter().filter(|panel| panel.plan.is_near) {
            let zone = &self.zones[panel.plan.zone];
            let is_in_focus = panel.stretch().is_some_and(|stretch| zone.focus == 0.0 || stretch.low < zone.focus);
            if zone.doubt > 0.0 && is_in_focus {
                let error = zone.doubt * panel.magnitude;
                let cause = if zone.doubt < 1.0 { Cause::Rounding } else { Cause::Unresolved };
                total += Integral { error, worst: Trouble { place: zone.anchor, error, cause }, ..Integral::default() };
            }
        }
        total
    }

    fn trouble(&self, panel: &Panel) -> Trouble {
        let zone = &self.zones[panel.plan.zone];
        let offset = match panel.plan.span {
            Span::Between(low, _) if zone.length.is_infinite() && low > 1e12 * zone.unit() => f64::INFINITY,
            Span::Between(_, high) if high < 1e-12 * zone.unit() => 0.0,
            Span::Between(low, high) => low.midpoint(high),
            Span::Inner => 0.0,
            Span::Outer(_) if panel.state == State::Final(Cause::NotANumber) => 1.5 * zone.farthest(),
            Span::Outer(_) => f64::INFINITY,
        };
        let cancels = |other: &Panel| {
            other.plan.zone == panel.plan.zone && other.is_rough() && other.value.l1_norm() < other.magnitude / 2.0
        };
        let cause = match panel.state {
            State::Open | State::Suspect | State::Narrow => Cause::Unresolved,
            State::Noise => Cause::Rounding,
            // Three samples cannot tell how an oscillating tail decays.
            State::Final(Cause::Divergence) if offset.is_infinite() && self.panels.iter().any(cancels) => {
                Cause::Unresolved
            }
            State::Final(cause) => cause,
        };
        Trouble { place: zone.point(offset), error: panel.error, cause }
    }

    /// Each node, measured from `origin`, with its term of the sum, in no order. A remainder counts as one term.
    pub fn terms(&self, origin: f64) -> impl Iterator<Item = (f64, Complex)> {
        self.panels.iter().flat_map(move |panel| {
            let zone = &self.zones[panel.plan.zone];
            let remainder = panel.values.is_none().then_some((0.0, panel.value));
            panel
                .terms()
                .chain(remainder)
                .map(move |(offset, term)| (zone.anchor - origin + zone.direction * offset, term))
        })
    }
}

/// At least the 1-norm of every sample, or NaN if one is.
fn size_bound(samples: &[Complex]) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            // The leading bits of doubles without their signs are in the order of the numbers, with NaN above them all.
            let mut largest = 0;
            for sample in samples {
                largest = largest.max(((sample.re.abs() + sample.im.abs()).abs().to_bits() >> 32) as u32);
            }
            f64::from_bits(u64::from(largest) << 32 | u64::from(u32::MAX))
        },
    )
}
