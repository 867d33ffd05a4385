//! Pieces for singular and infinite ends.

use std::f64::consts::LN_10;

use super::Sample;
use super::chart::Chart;
use super::fit::{Builder, Fit, sizes};
use super::piece::Piece;
use super::tail::Tail;
use super::witness::Witness;
use crate::approx::series::{Basis, Goal, Series, modulus};
use crate::numeric::{Complex, Failure, real_text};

/// An end is singular if the function is not smooth even on this share of the stretch.
const MICROSCOPE: f64 = 1e-20;
const MOST_TAIL_POINTS: usize = 256;
/// When a tail fails, its start moves on by this factor, at most so many times towards infinity or towards a point.
const RETREAT: f64 = 8.0;
const MOST_RETREATS: (i32, i32) = (24, 72);
/// Past the reach of a tail, the function is held to its weight up to this many decades from the start.
const CHECKED_DECADES: f64 = 40.0;
/// A weight that magnifies the errors of the samples beyond this is used only if no other will do.
const POOR_ACCURACY: f64 = 1e-10;
/// The series of a tail may be this much larger than the function nearby. Its rounding errors are, too.
const LARGEST_EXCESS: f64 = 30.0;
/// Distances and values stay this far inside the range of the doubles.
const EXTREME: f64 = 1e280;
/// The decades that a tail covers if the function is a pure power by then; the last is as far as doubles go.
const REACHES: [usize; 3] = [40, 80, 280];
const FEWEST_DECADES: usize = 8;
/// A function that approaches its limit faster than this power of the distance is simply cut off.
const STEEP_POWER: f64 = 7.0;
/// A value this many times its error is clear of zero.
const CLEARANCE: f64 = 100.0;
/// A fit that needs a higher power of the logarithm has met something else, such as an oscillation.
const HIGHEST_LOG_POWER: f64 = 12.0;
/// So many witnesses must agree on a limit.
const QUORUM: usize = 5;

impl Builder<'_> {
    /// The tails that the two ends of the stretch need. Witnesses are added beside them, where the function varies on
    /// the scale of the tail, which may be far below that of any other witness.
    pub(super) fn singular_ends(
        &mut self,
        known: [bool; 2],
        witnesses: &mut Vec<Witness>,
    ) -> Result<[Option<Piece>; 2], Failure> {
        let (a, b) = self.stretch;
        let mut tails = [None, None];
        for (side, (end, inward)) in [(a, b - a), (b, a - b)].into_iter().enumerate() {
            if !self.is_patched(end) && (known[side] || self.is_singular(end, inward)?) {
                let piece = self.singular_end(end, inward, witnesses)?;
                let width = (piece.chart.ends().1 - piece.chart.ends().0).copysign(inward);
                let offsets = (0..).map(|k| 1.01 * width * 2f64.powi(k)).take_while(|offset| offset / inward < 0.5);
                witnesses.extend(self.observe(&offsets.map(|offset| end + offset).collect::<Vec<_>>())?);
                witnesses.sort_by(|v, w| v.x.total_cmp(&w.x));
                tails[side] = Some(piece);
            }
        }
        Ok(tails)
    }

    /// `inward` is the signed length of the stretch, seen from this end.
    fn is_singular(&mut self, end: f64, inward: f64) -> Result<bool, Failure> {
        let width = MICROSCOPE * inward.clamp(-1.0, 1.0);
        let offsets: Vec<f64> = Basis::Chebyshev.nodes(32).iter().map(|s| width * (1.0 + s)).collect();
        let samples = self.source.samples_near(end, &offsets)?;
        let goal = Goal { tol: 1e-10, scale: 0.0, noise: 0.0 };
        Ok(samples.iter().any(|sample| !sample.value.is_finite())
            || !Fit::new(Chart::Affine(-1.0, 1.0), Basis::Chebyshev, &samples, goal).verdict.resolved)
    }

    /// The piece at a finite singular end.
    fn singular_end(&mut self, end: f64, inward: f64, witnesses: &[Witness]) -> Result<Piece, Failure> {
        let mut nearby = 0.0;
        for retreats in 0..MOST_RETREATS.1 {
            let inner = end + inward / 4.0 / RETREAT.powi(retreats);
            if (inner - end).abs() <= 1e-11 * end.abs() {
                break;
            }
            let beside = |x: f64| (1.0..=3.0).contains(&((x - end) / (inner - end)));
            nearby = largest(witnesses.iter().filter(|w| beside(w.x))).max(nearby);
            let tail = Tail { anchor: end, inner, infinite: false, reach: 0.0, power: 0.0, log_power: 0.0 };
            if let Some(piece) = self.tail(tail, nearby, witnesses, true)? {
                return Ok(piece);
            }
        }
        Err(Failure::no_convergence(format!("the function cannot be resolved near x = {}", real_text(end)))
            .hint("a singular end must behave like a power or a logarithm; leave that point out of the interval"))
    }

    /// The piece that runs to infinity, on the side of `sign` from `origin`.
    pub(super) fn infinite_end(&mut self, origin: f64, sign: f64) -> Result<Piece, Failure> {
        let witnesses = self.witnesses_outward(origin, sign)?;
        let mut cutoff = self.cutoff(origin, &witnesses);
        if let Some((piece, _)) = &mut cutoff {
            let (a, b) = piece.chart.ends();
            let beyond: Vec<f64> = witnesses.iter().map(|w| w.x).filter(|x| (a..=b).contains(x)).collect();
            piece.error += self.source.samples(&beyond)?.iter().map(|sample| sample.error).fold(0.0, f64::max);
        }
        if let Some(piece) = cutoff.as_ref().filter(|(_, power)| *power >= STEEP_POWER) {
            return Ok(piece.0.clone());
        }
        // Without a weight the errors of a tail add up over its huge length, so that is the second choice.
        let tries =
            [false, true].into_iter().flat_map(|bare| (0..MOST_RETREATS.0).map(move |retreats| (bare, retreats)));
        let mut poor = None;
        for (may_be_bare, retreats) in tries {
            if poor.is_some() && !may_be_bare {
                continue;
            }
            let distance = (2.0 * origin.abs()).max(1.0) * RETREAT.powi(retreats);
            let nearby = largest(witnesses.iter().filter(|w| (distance / RETREAT..=distance).contains(&w.x.abs())));
            let tail =
                Tail { anchor: 0.0, inner: sign * distance, infinite: true, reach: 0.0, power: 0.0, log_power: 0.0 };
            match self.tail(tail, nearby, &witnesses, may_be_bare)? {
                Some(piece) if self.is_accurate(&piece) => return Ok(piece),
                other => poor = poor.or(other),
            }
        }
        poor.or(cutoff.map(|(piece, _)| piece)).ok_or_else(|| {
            Failure::no_convergence(format!("the function cannot be resolved as x goes to {}", real_text(sign / 0.0)))
                .hint("it must settle there, or grow no faster than a power; use a finite interval")
        })
    }

    /// A constant piece from where the function has reached its limit, and the power of the distance at which it does.
    fn cutoff(&self, origin: f64, witnesses: &[Witness]) -> Option<(Piece, f64)> {
        let &Witness { x: farthest, value: last, .. } = witnesses.last()?;
        let distance = |w: &Witness| (w.x - origin).abs();
        // The scale is taken where most of the area lies, since the function may be infinite at the origin.
        let area = |w: &Witness| modulus(w.value - last) * distance(w);
        let bulk = witnesses.iter().max_by(|v, w| area(v).total_cmp(&area(w)))?;
        let scale = modulus(bulk.value - last).max(modulus(last));
        let negligible = Goal { scale, ..self.goal }.negligible() / 2.0;
        let limit = if modulus(last) <= negligible { Complex::ZERO } else { last };
        let gap = |w: &Witness| modulus(w.value - limit) - 2.0 * (w.noise + f64::EPSILON * modulus(limit));
        let last_above = |level: f64| witnesses.iter().rposition(|w| gap(w) > level);
        let at_unit_distance = || witnesses.partition_point(|w| distance(w) < origin.abs().max(1.0));
        let cut = last_above(negligible).map_or_else(at_unit_distance, |index| index + 1);
        let beyond = witnesses.get(cut..).filter(|beyond| beyond.len() >= QUORUM)?;
        let halfway = (negligible * scale).sqrt();
        let power = last_above(halfway).map_or(STEEP_POWER, |index| {
            (halfway / negligible).ln() / (distance(&beyond[0]) / distance(&witnesses[index])).ln()
        });
        let tail = Tail {
            anchor: origin,
            inner: beyond[0].x,
            infinite: true,
            reach: ((farthest - origin).abs() / distance(&beyond[0])).ln(),
            power: if limit == Complex::ZERO { -power.min(100.0) } else { 0.0 },
            log_power: 0.0,
        };
        let error = beyond.iter().map(|w| modulus(w.value - limit)).fold(negligible, f64::max);
        let error = if scale == 0.0 { 0.0 } else { error };
        Some((Piece::new(Chart::Tail(tail), Series::chebyshev(vec![limit]), modulus(limit), error), power))
    }

    /// A piece on `start`, with a reach and a weight that are chosen here. `nearby` is the size of the function there.
    fn tail(
        &mut self,
        start: Tail,
        nearby: f64,
        witnesses: &[Witness],
        may_be_bare: bool,
    ) -> Result<Option<Piece>, Failure> {
        let decade = |j: usize| start.first_offset() * 10f64.powf(start.direction() * j as f64);
        let in_range = |offset: &f64| (1.0 / EXTREME..EXTREME).contains(&offset.abs());
        let offsets: Vec<f64> = (0..=REACHES[2]).map(decade).take_while(in_range).collect();
        let profile = self.tail_samples(&start, &offsets)?;
        let Some(first) = profile.first() else { return Ok(None) };
        let nearby = nearby.max(modulus(first.value));
        let mut checks: Vec<Witness> =
            offsets.iter().zip(&profile).map(|(&offset, &at)| Witness::new(offset, at)).collect();
        let is_beyond = |w: &&Witness| (w.x - start.inner) * start.outward() > 0.0;
        checks.extend(witnesses.iter().filter(is_beyond).map(|w| Witness { x: w.x - start.anchor, ..*w }));

        let mut candidates = weights(&start, &profile);
        let is_pole = |tail: &Tail| (2.0 * tail.log_power).fract() == 0.0 && tail.weight_beyond_reach().is_infinite();
        if !start.infinite && candidates.first().is_some_and(is_pole) {
            let message = format!("the function has a pole at x = {}", real_text(start.anchor));
            return Err(Failure::invalid(message).hint("a fun may be infinite only where its integral converges"));
        }
        candidates.retain(|tail| tail.infinite || tail.weight_beyond_reach().is_finite());
        let negligible = Goal { scale: nearby, ..self.goal }.negligible();
        candidates.extend(unweighted(&start, &profile, negligible).filter(|_| may_be_bare));
        let mut poor = Vec::new();
        for tail in candidates {
            match self.fit_tail(tail, nearby, &checks)? {
                Some(piece) if self.is_accurate(&piece) => return Ok(Some(piece)),
                other => poor.extend(other),
            }
        }
        Ok(poor.into_iter().min_by(|p, q| p.error.total_cmp(&q.error)))
    }

    fn is_accurate(&self, tail: &Piece) -> bool {
        tail.error <= POOR_ACCURACY.max(self.goal.tol) * tail.size
    }

    /// `checks` are placed by their offsets from the anchor.
    fn fit_tail(&mut self, tail: Tail, nearby: f64, checks: &[Witness]) -> Result<Option<Piece>, Failure> {
        let is_covered = |w: &&Witness| match tail.depth_at(w.x) {
            depth if depth <= tail.reach => true,
            depth => depth <= CHECKED_DECADES * LN_10 && (1.0 / EXTREME..EXTREME).contains(&modulus(w.value)),
        };
        let unweigh =
            |w: &Witness| Witness { value: w.value / tail.weight(w.x), noise: w.noise / tail.weight(w.x), ..*w };
        let checks: Vec<Witness> = checks.iter().filter(is_covered).map(unweigh).collect();
        let goal = Goal { scale: if tail.is_weighted() { 0.0 } else { nearby }, noise: 0.0, ..self.goal };
        let coordinates =
            |offsets: &mut [f64]| offsets.iter_mut().for_each(|offset| *offset = tail.coordinate(*offset));
        for n in sizes(32, MOST_TAIL_POINTS) {
            let offsets: Vec<f64> = Basis::Chebyshev.nodes(n).into_iter().map(|s| tail.offset(s)).collect();
            let samples = self.tail_samples(&tail, &offsets)?;
            let samples: Vec<_> =
                samples.iter().zip(&offsets).map(|(sample, &d)| sample.over(tail.weight(d))).collect();
            if !samples.iter().all(|sample| modulus(sample.value) <= LARGEST_EXCESS * nearby) {
                break;
            }
            let fit = Fit::new(Chart::Tail(tail.clone()), Basis::Chebyshev, &samples, goal);
            if let Some(piece) = fit.confirmed_at(&checks, coordinates) {
                // The weight must really describe the end, and growth must have taken over already.
                let outermost = modulus(piece.series.value(tail.outward()));
                let grows = tail.infinite && tail.last_weight().is_infinite();
                let least = if grows { piece.size / LARGEST_EXCESS } else { 0.0 }.max(CLEARANCE * piece.error);
                return Ok((!tail.is_weighted() || outermost >= least).then_some(piece));
            }
        }
        Ok(None)
    }

    fn tail_samples(&mut self, tail: &Tail, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        self.monitor.check()?;
        if tail.infinite {
            self.source.samples(&offsets.iter().map(|offset| tail.anchor + offset).collect::<Vec<_>>())
        } else {
            self.source.samples_near(tail.anchor, offsets)
        }
    }
}

fn largest<'a>(witnesses: impl Iterator<Item = &'a Witness>) -> f64 {
    witnesses.map(|w| modulus(w.value)).fold(0.0, f64::max)
}

/// The weights that the values at each decade of distance suggest, the likeliest first.
fn weights(start: &Tail, profile: &[Sample]) -> Vec<Tail> {
    let is_clear =
        |sample: &Sample| ((CLEARANCE * sample.noise).max(1.0 / EXTREME)..EXTREME).contains(&modulus(sample.value));
    // The last stretch of clear values is the one that tells about the end.
    let Some(last) = profile.iter().rposition(is_clear) else { return Vec::new() };
    let first = profile[..last].iter().rposition(|sample| !is_clear(sample)).map_or(0, |index| index + 1);
    let reaches = REACHES.map(|reach| reach.min(last));
    let usable = reaches.into_iter().filter(|&reach| reach >= FEWEST_DECADES.max(2 * first));
    let mut tails: Vec<(Tail, bool)> = usable.map(|reach| fit_weight(start, &profile[..=reach])).collect();
    if let Some(pure) = tails.iter().position(|(_, is_pure)| *is_pure) {
        tails.truncate(pure + 1);
    }
    tails.retain(|(tail, _)| tail.log_power.abs() <= HIGHEST_LOG_POWER);
    tails.dedup_by_key(|(tail, _)| tail.reach);
    tails.into_iter().rev().map(|(tail, _)| tail).collect()
}

/// The weight that follows the outer half of the profile, and whether that half is a pure power to rounding level.
fn fit_weight(start: &Tail, profile: &[Sample]) -> (Tail, bool) {
    let reach = profile.len() - 1;
    let slopes = |from: usize, to: usize| {
        let run = start.direction() * (to - from) as f64 * LN_10;
        let log_factors = Tail::log_factor(to as f64 * LN_10) / Tail::log_factor(from as f64 * LN_10);
        ((modulus(profile[to].value) / modulus(profile[from].value)).ln() / run, log_factors.ln() / run)
    };
    let (inner, outer) = (slopes(reach / 2, 3 * reach / 4), slopes(3 * reach / 4, reach));
    let snap = |x: f64, parts: f64, slack: f64| {
        Some((x * parts).round() / parts).filter(|y| (y - x).abs() <= slack).unwrap_or(x)
    };
    let rounding = 1e-14 * (1.0 + outer.0.abs());
    let is_pure = (inner.0 - outer.0).abs() <= rounding;
    let (power, log_power) = if is_pure {
        (snap(outer.0, 600.0, rounding), 0.0)
    } else {
        let power = snap(outer.0 - outer.1 * (inner.0 - outer.0) / (inner.1 - outer.1), 60.0, 1e-3);
        (power, snap((outer.0 - power) / outer.1, 2.0, 0.1))
    };
    (Tail { reach: reach as f64 * LN_10, power, log_power, ..start.clone() }, is_pure)
}

/// A tail with no weight, for a function that settles but has too few digits left to show at what rate.
fn unweighted(start: &Tail, profile: &[Sample], negligible: f64) -> Option<Tail> {
    let finite = &profile[..profile.iter().take_while(|sample| sample.value.is_finite()).count()];
    let limit = finite.last()?.value;
    let is_unsettled = |sample: &Sample| modulus(sample.value - limit) > negligible + 2.0 * sample.noise;
    let reach = finite.iter().rposition(is_unsettled).unwrap_or(0) + 1;
    (reach + QUORUM <= finite.len()).then(|| Tail { reach: reach as f64 * LN_10, ..start.clone() })
}
