//! Works out why a refinement is in trouble, and what would help.

use super::{Discovery, Refinement, Stop};
use crate::approx::Sampler;
use crate::approx::quadrature::fit::Witness;
use crate::approx::quadrature::panel::{Panel, Plan, Span, State};
use crate::approx::quadrature::piece::Zone;
use crate::approx::quadrature::rule::GAUSS;
use crate::approx::quadrature::stretch::{FEWEST_DOUBLES, Stretch};
use crate::approx::quadrature::values::NODES;
use crate::approx::quadrature::{Cause, Integral, Job, Layout};
use crate::numeric::{Complex, Failure, FailureKind};

/// Values that are not finite only within this of an anchor, relative to its size, come from rounding or underflow.
const AT_THE_ANCHOR: f64 = 1e-12;
/// A formula that touches zero rounds to it over about the square root of the precision.
const TOUCH_WIDTH: f64 = 1e-7;
/// A mass, offset times integrand, beyond which sums might overflow.
const HUGE: f64 = 1e300;
/// How far a horizon keeps from the first bad sample, when that is at an extreme offset: 2²⁰.
const MARGIN: f64 = 1_048_576.0;
/// Panels pile up at an end if they lie this many times nearer to it than the zone's unit.
const PILE: f64 = 256.0;
const PILED_PANELS: usize = 8;
/// How many more samples a zone gets when every sample so far was zero: a short zone, and a long one.
const DENSE_SAMPLES: [u32; 2] = [10_000, 50_000];

/// The nodes of one panel at which the integrand is not finite.
pub(super) struct Fault {
    zone: usize,
    samples: Vec<Witness>,
    /// Whether the integrand is finite at both edges of the panel, unless an edge rounds to the same point as a bad node.
    is_inside: bool,
}

impl Fault {
    /// A singular point too near the anchor to become a break is no fault: its sample is dropped, and the panel is rough.
    /// No sample is larger than `bound`.
    #[inline(always)]
    pub fn find(index: usize, zone: &Zone, offsets: &[f64], samples: &mut [Complex], bound: f64) -> Option<Self> {
        let farthest = if zone.length.is_infinite() { offsets[offsets.len().min(NODES) - 1].max(1.0) } else { 1.0 };
        if bound * farthest < HUGE { None } else { Self::among(index, zone, offsets, samples) }
    }

    fn among(index: usize, zone: &Zone, offsets: &[f64], samples: &mut [Complex]) -> Option<Self> {
        let reach = |offset: f64| if zone.length.is_infinite() { offset.max(1.0) } else { 0.0 };
        let count = offsets.len().min(NODES);
        let is_sound = |k: usize| samples[k].is_finite() && samples[k].l1_norm() * reach(offsets[k]) < HUGE;
        if (0..count).all(is_sound) {
            return None;
        }
        let bad: Vec<usize> = (0..count).filter(|&k| !is_sound(k)).collect();
        let at_bad_point = |k: usize| bad.first().is_some_and(|&j| zone.point(offsets[j]) == zone.point(offsets[k]));
        let is_inside =
            samples.len() > NODES && (NODES..samples.len()).all(|k| samples[k].is_finite() || at_bad_point(k));
        match bad[..] {
            [k] if is_inside && zone.point(offsets[k]) == zone.anchor => {
                samples[k] = Complex::ZERO;
                None
            }
            _ => {
                Some(Self { zone: index, samples: bad.iter().map(|&k| (offsets[k], samples[k])).collect(), is_inside })
            }
        }
    }

    /// Whether it is more than one singular point.
    pub fn is_spread(&self) -> bool {
        !self.is_inside || self.samples.len() > 1
    }
}

impl Refinement {
    fn found(&self, discovery: Discovery) -> Result<(), Stop> {
        if self.may_restart { Err(Stop::Found(discovery)) } else { Ok(()) }
    }

    /// Lone bad points become breaks, bad values at the very end of a zone set its horizon, and others are an error.
    pub(super) fn explain(&self, job: &mut Job, faults: &[Fault]) -> Stop {
        let lone_point = |fault: &Fault| {
            let zone = &self.zones[fault.zone];
            let x = zone.point(fault.samples[0].0);
            let is_lone = fault.is_inside && fault.samples.iter().all(|&(offset, _)| zone.point(offset) == x);
            (is_lone && x != zone.anchor).then_some(x)
        };
        let points = faults.iter().filter_map(lone_point).map(|x| centre_of_overflow(job, x));
        let mut points: Vec<f64> = match points.collect() {
            Ok(points) => points,
            Err(failure) => return failure.into(),
        };
        if self.may_restart && !points.is_empty() {
            points.sort_by(f64::total_cmp);
            points.dedup();
            return Stop::Found(Discovery::Breaks(points));
        }
        let zone = &self.zones[faults[0].zone];
        let mut bad: Vec<Witness> = faults
            .iter()
            .filter(|fault| fault.zone == faults[0].zone)
            .flat_map(|fault| fault.samples.clone())
            .collect();
        bad.sort_by(|a, b| a.0.total_cmp(&b.0));
        let inner = bad.partition_point(|&(offset, _)| offset < AT_THE_ANCHOR * zone.anchor.abs().max(zone.unit()));
        let (offset, sample) = bad[inner.min(bad.len() - 1)];
        let x = zone.point(offset);
        if self.may_restart && inner < bad.len() && !sample.is_nan() {
            match centre_of_overflow(job, x) {
                Ok(centre) if centre != x && (centre - zone.anchor).abs() > TOUCH_WIDTH * x.abs() => {
                    return Stop::Found(Discovery::Breaks(vec![centre]));
                }
                Ok(_) => {}
                Err(failure) => return failure.into(),
            }
        }
        let discovery = if inner == bad.len() {
            // A power of two can be added to the anchor exactly, even by a function that knows nothing of offsets.
            // One that does know them gets far below the anchor's rounding before it overflows.
            let spacing = zone.anchor.abs() * f64::EPSILON;
            let blind = if offset * MARGIN > spacing { offset.max(spacing) } else { offset };
            let horizon = (blind * MARGIN).min(zone.length / 64.0).log2().floor().exp2();
            (horizon > offset).then_some(Discovery::Horizon(zone.end, horizon))
        } else {
            (zone.length.is_infinite() && offset > 4.0 * zone.unit()).then(|| outer_horizon(zone, offset))
        };
        match discovery {
            Some(discovery) if self.may_restart => Stop::Found(discovery),
            _ => job
                .failure(if sample.is_nan() { Cause::NotANumber } else { Cause::Divergence }, zone.point(offset))
                .into(),
        }
    }

    /// Looks into the panels that have shrunk to a few doubles and still matter, and for the cliff where a formula
    /// such as x/(1 + x^2) drops to zero because its denominator has overflowed.
    pub(super) fn find_singular_points(&mut self, job: &mut Job, target: f64) -> Result<(), Stop> {
        let mut points = Vec::new();
        for panel in self.panels.iter().filter(|panel| panel.error > target / 16.0) {
            let (zone, Some(stretch)) = (&self.zones[panel.plan.zone], panel.stretch()) else { continue };
            if zone.length.is_infinite() && stretch.low > 1e9 * zone.unit() && has_cliff(panel, stretch) {
                self.found(outer_horizon(zone, stretch.low))?;
            }
            if panel.state == State::Narrow {
                points.extend(peak(job, zone, stretch)?);
            }
        }
        for panel in self.panels.iter_mut().filter(|panel| panel.state == State::Narrow) {
            panel.state = State::Final(Cause::Unresolved);
        }
        points.sort_by(f64::total_cmp);
        points.dedup();
        if points.is_empty() { Ok(()) } else { self.found(Discovery::Breaks(points)) }
    }

    /// Finds an end at which rough panels pile up, with errors above `floors`: one for anchors, one for infinity.
    pub(super) fn find_endless_end(&self, job: &mut Job, floors: [f64; 2]) -> Result<(), Stop> {
        let rough = self.panels.iter().filter(|panel| panel.state == State::Open && panel.is_rough());
        if self.layout != Layout::Whole || rough.clone().count() < PILED_PANELS {
            return Ok(());
        }
        let mut piles = vec![[(0, 0.0); 2]; self.zones.len()];
        for panel in rough {
            let (unit, Some(stretch)) = (self.zones[panel.plan.zone].unit(), panel.stretch()) else { continue };
            if stretch.high < unit / PILE || (stretch.low > unit * PILE && panel.error > floors[1]) {
                let (count, error) = &mut piles[panel.plan.zone][usize::from(stretch.low > unit)];
                (*count, *error) = (*count + 1, *error + panel.error);
            }
        }
        for (zone, piles) in self.zones.iter().zip(piles) {
            let is_endless = |side: usize| {
                zone.may_be_endless[side] && piles[side].0 >= PILED_PANELS && piles[side].1 > floors[side]
            };
            if is_endless(0) {
                self.try_whole(job, zone.end.piece)?;
                self.found(Discovery::Endless(zone.end))?;
            } else if is_endless(1) {
                self.found(Discovery::Endless(zone.far_end()))?;
            }
        }
        Ok(())
    }

    /// The last doubts, once no panel is left to split.
    pub(super) fn review(&self, job: &mut Job, scale: f64, has_missed: bool) -> Result<(), Stop> {
        if self.layout != Layout::Whole {
            return Ok(());
        }
        if scale == 0.0 && job.options.distrusts_zero {
            return self.search_densely(job);
        }
        match has_missed.then(|| self.panels.iter().max_by(|a, b| a.error.total_cmp(&b.error))).flatten() {
            Some(worst) if worst.state != State::Final(Cause::Divergence) => {
                self.try_whole(job, self.zones[worst.plan.zone].end.piece)
            }
            _ => Ok(()),
        }
    }

    /// A formula such as (x - sin(x))/x^3 is smooth, but turns to noise at an end. One panel over the whole piece keeps
    /// away from there. It is taken if it is resolved, claims much less error than the panels, and agrees with them.
    fn try_whole(&self, job: &mut Job, piece: usize) -> Result<(), Stop> {
        let own = |zone: &&Zone| zone.end.piece == piece;
        let width: f64 = self.zones.iter().filter(own).map(|zone| zone.length).sum();
        let Some(zone) = self.zones.iter().find(own).filter(|_| width.is_finite()) else { return Ok(()) };
        let (mut value, mut error, mut at_ends) = (Complex::ZERO, 0.0, 0.0);
        for panel in self.panels.iter().filter(|panel| own(&&self.zones[panel.plan.zone])) {
            (value, error) = (value + panel.value, error + panel.error);
            at_ends += if panel.stretch().is_none_or(|stretch| stretch.low < width / PILE) { panel.error } else { 0.0 };
        }
        let offsets = GAUSS.nodes.map(|u| width * u);
        let samples = job.sample(&offsets.map(|offset| zone.point(offset)))?;
        let plan = Plan::new(0, Span::Between(0.0, width), false);
        let whole = Panel::gauss(plan, Stretch::new(0.0, width), zone, &offsets, &samples, None);
        let is_better = whole.error < (1e-6 * whole.magnitude).min(error / 4.0) && at_ends > 0.9 * error;
        if is_better && (whole.value - value).norm() <= error {
            let (error, scale) = (whole.error + f64::EPSILON * whole.magnitude, whole.magnitude);
            let worst = super::Trouble { place: zone.anchor, error, cause: Cause::Rounding };
            self.found(Discovery::Whole(piece, Integral { value: whole.value, error, scale, evaluations: 0, worst }))?;
        }
        Ok(())
    }

    /// Every sample was zero, so look much harder. A point where the integrand is not zero becomes a break, and the
    /// panels beside it find the rest. If it is very near the anchor, the panels are made to reach all the way there.
    fn search_densely(&self, job: &mut Job) -> Result<(), Stop> {
        for zone in &self.zones {
            job.monitor.check()?;
            let reach = zone.length.min(1e7 * zone.unit());
            let count = DENSE_SAMPLES[usize::from(reach > 50.0)] / (self.zones.len() as u32).div_ceil(4);
            let shares = (0..count).map(|k| (f64::from(k) + 0.5) / f64::from(count));
            let outward = shares.clone().map(|share| zone.unit() * (share * (reach / zone.unit()).ln_1p()).exp_m1());
            let inward = shares.step_by(2).map(|share| zone.unit() * 1e-280f64.powf(share.powi(4)));
            let points: Vec<f64> =
                outward.chain(inward).map(|offset| zone.point(offset)).filter(|&x| x != zone.anchor).collect();
            let mut seen = largest(job, &points)?;
            if seen.is_none() && zone.length > reach && job.options.looks_far {
                let ratio = zone.length.min(zone.farthest()) / reach;
                let distant = |k: u32| zone.point(reach * ratio.powf((f64::from(k) + 0.5) / f64::from(count / 2)));
                seen = match largest(job, &Vec::from_iter((0..count / 2).map(distant))) {
                    // A function need not be defined so far out.
                    Err(failure) if failure.kind == FailureKind::Callback => None,
                    outcome => outcome?,
                };
            }
            if let Some(x) = seen {
                let size = zone.unit().max(zone.anchor.abs());
                let is_thin_layer = (x - zone.anchor).abs() < AT_THE_ANCHOR * size && zone.horizons[0].is_none();
                self.found(if is_thin_layer {
                    Discovery::Horizon(zone.end, zone.nearest())
                } else {
                    Discovery::Breaks(vec![x])
                })?;
            }
        }
        Ok(())
    }
}

/// The point with the largest finite sample, unless all are zero.
fn largest(job: &mut Job, points: &[f64]) -> Result<Option<f64>, Failure> {
    let sizes = job.sample(points)?.into_iter().map(|sample| sample.l1_norm());
    let seen = sizes.zip(points).filter(|&(size, _)| size > 0.0 && size.is_finite());
    Ok(seen.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, &x)| x))
}

/// The middle of the doubles round x where the integrand is not finite, if they are few enough to be one point blurred
/// by rounding, as where 1 - sin(x) touches zero. Otherwise x.
fn centre_of_overflow(job: &mut Job, x: f64) -> Result<f64, Failure> {
    let mut edges = [x; 2];
    for (edge, sign) in edges.iter_mut().zip([-1.0, 1.0]) {
        let neighbour = if sign < 0.0 { x.next_down() } else { x.next_up() };
        let mut sound = x + sign * TOUCH_WIDTH * x.abs();
        let samples = job.sample(&[neighbour, sound])?;
        if !samples[1].is_finite() {
            return Ok(x);
        }
        while !samples[0].is_finite() && ![*edge, sound].contains(&edge.midpoint(sound)) {
            let middle = edge.midpoint(sound);
            if job.sample(&[middle])?[0].is_finite() { sound = middle } else { *edge = middle }
        }
    }
    Ok(edges[0].midpoint(edges[1]))
}

fn outer_horizon(zone: &Zone, first_bad: f64) -> Discovery {
    let margin = if first_bad > MARGIN.powi(3) * zone.unit() { MARGIN } else { 1.5 };
    Discovery::Horizon(zone.far_end(), first_bad / margin)
}

/// Whether the integrand holds its size and then is zero for good.
fn has_cliff(panel: &Panel, stretch: Stretch) -> bool {
    let sizes: Vec<f64> = panel.terms().zip(GAUSS.weights).map(|((_, term), weight)| term.l1_norm() / weight).collect();
    let edge = sizes.partition_point(|&size| size > 0.0);
    let is_step = edge > 1 && edge < sizes.len() && sizes[edge - 1] > sizes[0] / 4.0;
    is_step && sizes[edge..].iter().all(|&size| size == 0.0) && stretch.high < 1e6 * stretch.low
}

/// The singular point near a tiny panel: the double where the integrand is largest, if it falls away on both sides.
fn peak(job: &mut Job, zone: &Zone, stretch: Stretch) -> Result<Option<f64>, Failure> {
    let centre = zone.point(stretch.offset(0.5));
    let spacing = centre.abs() - centre.abs().next_down();
    let reach = 2 * FEWEST_DOUBLES as i32;
    let points: Vec<f64> = (-reach..=reach).map(|k| centre + f64::from(k) * spacing).collect();
    let last = points.len() - 1;
    if points[0] <= zone.anchor && zone.anchor <= points[last] {
        return Ok(None);
    }
    let size = |sample: Complex| if sample.is_nan() { f64::INFINITY } else { sample.norm() };
    let sizes: Vec<f64> = job.sample(&points)?.into_iter().map(size).collect();
    let (top, rim) = (sizes.iter().copied().fold(0.0, f64::max), sizes[0].max(sizes[last]));
    if top <= 1.02 * rim {
        return Ok(None);
    }
    let highest: Vec<usize> = (0..=last).filter(|&k| sizes[k] == top).collect();
    let summit = highest[highest.len() / 2];
    if is_pole(job, points[summit], spacing)? {
        return Err(job.failure(Cause::Divergence, points[summit]));
    }
    // A singularity on one side only starts at the double before the summit, where the integrand is still tame.
    let tame =
        [summit.saturating_sub(1), (summit + 1).min(last)].into_iter().find(|&k| top.is_finite() && sizes[k] < rim);
    Ok(Some(points[tame.unwrap_or(summit)]))
}

/// Whether the integrand grows like a pole towards x. A pole that lies between two doubles, or beside a path only by
/// rounding, would otherwise look finite.
fn is_pole(job: &mut Job, x: f64, spacing: f64) -> Result<bool, Failure> {
    let samples = job.sample(&[1e4, 1e6, -1e4, -1e6].map(|steps| x + steps * spacing))?;
    Ok(samples.chunks(2).any(|pair| pair[1] != Complex::ZERO && pair[0].norm() > 99.0 * pair[1].norm()))
}
