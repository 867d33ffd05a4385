//! Cauchy's principal value.
//!
//! A gap round each pole is taken out of the interval and folded, so that g(s) = f(x₀ − s) + f(x₀ + s) has no pole. If g
//! is smooth, one symmetric Gauss panel sums it and keeps away from the cancellation at s = 0 (Piessens, "Numerical
//! evaluation of Cauchy principal values of integrals", 1970). If not, g is integrated like any singular function.

mod fold;

use super::piece::{self, Piece};
use super::rule::GAUSS;
use super::values::{NODES, Values};
use super::{Cause, Describe, Integral, Job, NO_DIGIT, Options, Trouble, cover, single};
use crate::approx::{Interval, Landmark, Sampler};
use crate::numeric::{Complex, Failure, FailureKind, Monitor};
use fold::Fold;

/// A gap reaches at most this share of the interval, so that it is sampled about as densely as the rest.
const WIDEST: f64 = 1.0 / 16.0;
/// How many times a gap is quartered in search of a smooth one.
const MOST_SHRINKINGS: i32 = 20;
/// The symmetric panel must explain samples at these shares of its reach from the pole.
const WITNESSES: [f64; 14] = [1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13];
/// A panel whose error is below this share of its scale has the shape of the integrand, if not its digits.
const RESOLVED: f64 = 1e-3;
/// The most error, relative to its scale, that rounding can explain in a symmetric panel.
const NOISY: f64 = 1e-7;

/// How far, relative to its size, rounding may move a pole.
pub(super) const BLUR: f64 = 16.0 * f64::EPSILON;

/// A point that the path runs through.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    /// Where the path arrives, and where it goes on. They differ at the ends of a closed path, which may be infinite.
    pub places: [f64; 2],
    /// The step after the pole that goes as far as a unit step before it. It is 1 except at a joint of a curve.
    pub ratio: f64,
}

/// As [`super::integrate`], leaving out a symmetric gap round each pole, in the limit. Fails if there is no such limit.
pub fn principal_value(
    sampler: &mut dyn Sampler,
    interval: &Interval,
    poles: &[Pole],
    options: Options,
    describe: Describe,
    monitor: &Monitor,
) -> Result<Integral, Failure> {
    if poles.is_empty() {
        return super::integrate(sampler, interval, options, describe, monitor);
    }
    let _task = monitor.begin("integrating");
    let mut job = Job::new(sampler, options, describe, monitor);
    if let (&[a, b], [pole]) = (interval.points(), poles)
        && pole.places[0] == pole.places[1]
        && pole.ratio == 1.0
        && !job.sampler.may_hide_rounding(false)
        && let Some(integral) = single::principal_value(&mut job, [a, b], pole.places[0])?
    {
        return Ok(Integral { evaluations: job.evaluations, ..integral });
    }
    let places = || poles.iter().flat_map(|pole| pole.places);
    let given = Interval::new(sorted(interval.points().iter().copied().chain(places())), false)?;
    let known = super::with_breaks(job.sampler, &given, monitor)?;
    // A gap holds no landmark but its pole.
    let marks = job.sampler.landmarks().iter().filter(|mark| !places().any(|x| is_at(mark, x)));
    let is_sharp = |mark: &&Landmark| {
        cover::is_break(mark) || places().any(|x| (x - mark.centre).abs() > 2.0 * mark.width && mark.width > 0.0)
    };
    let mut points = known.as_ref().unwrap_or(&given).points().to_vec();
    for mark in marks.filter(is_sharp).filter(|mark| (given.start()..given.end()).contains(&mark.centre)) {
        if points.iter().all(|x| (x - mark.centre).abs() > mark.slack) {
            points.push(mark.centre);
        }
    }
    let points = &sorted(points.into_iter());
    let (mut inside, mut gaps) = (Integral::default(), Vec::new());
    for &pole in poles {
        monitor.check()?;
        let (integral, [before, after]) = match pole.places[0].is_finite() {
            true => across(&mut job, pole, widest_gap(pole, points))?,
            false => across_infinity(&mut job, pole, points)?,
        };
        inside += integral;
        gaps.extend([[before, pole.places[0]], [pole.places[1], after]]);
    }
    gaps.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let is_in_gap = |piece: &Piece| {
        gaps[..gaps.partition_point(|gap| gap[0] <= piece.ends[0])].last().is_some_and(|gap| piece.ends[1] <= gap[1])
    };
    let mut pieces = piece::pieces(&sorted(points.iter().chain(gaps.as_flattened()).copied()));
    pieces.retain(|piece| !is_in_gap(piece));
    pieces.iter_mut().for_each(|piece| piece.is_searched = known.is_some());
    let integral = job.total(pieces, inside)?;
    job.verdict(Integral { evaluations: job.evaluations, ..integral })
}

/// Whether the landmark is at the pole, which rounding may have put in a slightly different place.
pub(super) fn is_at(mark: &Landmark, pole: f64) -> bool {
    (pole - mark.centre).abs() <= mark.slack + BLUR * mark.centre.abs()
}

fn sorted(points: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut points: Vec<f64> = points.map(|x| x + 0.0).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The reach before the pole of the widest gap that keeps away from the other `points`.
fn widest_gap(pole: Pole, points: &[f64]) -> f64 {
    let [arrival, departure] = pole.places;
    let before = points[points.partition_point(|&x| x < arrival) - 1];
    let after = points[points.partition_point(|&x| x <= departure)];
    let width = points[points.len() - 1] - points[0];
    // Zero is always listed as a break, but is seldom one.
    let room = |other: f64, place: f64, next: Option<&f64>| match next {
        Some(next) if other == 0.0 && place.abs() < 1e-6 * width.min(1.0) => (next - place).abs(),
        _ => (other - place).abs(),
    };
    let before = room(before, arrival, points.iter().rfind(|&&x| x < before));
    let after = room(after, departure, points.iter().find(|&&x| x > after));
    (0.4 * before.min(after / pole.ratio)).min(WIDEST * width).min(1f64.max(WIDEST * arrival.abs()))
}

/// The integral over a gap round a finite pole, and the ends of the gap.
fn across(job: &mut Job, pole: Pole, widest: f64) -> Result<(Integral, [f64; 2]), Failure> {
    let mut tried: Vec<(Integral, f64)> = Vec::new();
    let is_resolved = |(integral, _): &&(Integral, f64)| integral.relative_error() < RESOLVED;
    let mut best = None;
    for reach in (0..MOST_SHRINKINGS).map(|k| exact_reach(pole, widest * 0.25f64.powi(k))).filter(|&reach| reach > 0.0)
    {
        let integral = symmetric_panel(job, pole, reach)?;
        if integral.relative_error() <= job.options.tolerance {
            best = Some((integral, reach));
            break;
        }
        tried.push((integral, reach));
        if tried.iter().filter(is_resolved).count() > 2 {
            break;
        }
    }
    let (mut integral, reach) = match best {
        Some(best) => best,
        None => {
            let least = tried.iter().filter(is_resolved).min_by(|a, b| a.0.error.total_cmp(&b.0.error));
            let reach = tried.iter().find(is_resolved).or(tried.first()).map_or(widest, |&(_, reach)| reach);
            match (folded(job, pole, [0.0, reach]), least) {
                (Ok(integral), Some(&least)) if least.0.error < integral.error => least,
                // A formula that ignores offsets has its pole a rounding error away, which only the panel forgives.
                (Err(failure), Some(&least))
                    if failure.kind == FailureKind::NoConvergence && least.0.relative_error() < NOISY =>
                {
                    least
                }
                (result, _) => (result?, reach),
            }
        }
    };
    let ends = [pole.places[0] - reach, pole.places[1] + pole.ratio * reach];
    // The rest is sampled without offsets, and so may see the pole in a slightly different place.
    let (plain, near) = (job.sample(&ends)?, Fold::new(job, pole).sides(&[reach])?[0]);
    let mismatch = reach * ((plain[0] - near[0]).l1_norm() + (pole.ratio * plain[1] - near[1]).l1_norm());
    integral.error += if mismatch.is_finite() { mismatch } else { 0.0 };
    if integral.relative_error() > NO_DIGIT {
        let message = format!("there is no principal value at {}", (job.describe)(pole.places[1]));
        return Err(Failure::no_convergence(message).hint("give the pole with all its digits"));
    }
    integral.worst = Trouble { place: pole.places[1], error: integral.error, ..integral.worst };
    Ok((integral, ends))
}

/// The nearest reach at which the ends of the gap are doubles.
fn exact_reach(pole: Pole, reach: f64) -> f64 {
    let size = pole.places[0].abs().max(pole.places[1].abs());
    (size + reach) - size
}

fn across_infinity(job: &mut Job, pole: Pole, points: &[f64]) -> Result<(Integral, [f64; 2]), Failure> {
    let start = 4.0 * points.iter().filter(|x| x.is_finite()).fold(1.0, |size: f64, x| size.max(x.abs()));
    Ok((folded(job, pole, [start, f64::INFINITY])?, [start, -start]))
}

/// The fold is even, so half the nodes serve the whole panel. Its scale takes in that of the terms which cancel.
fn symmetric_panel(job: &mut Job, pole: Pole, reach: f64) -> Result<Integral, Failure> {
    let half = NODES / 2;
    let nodes = GAUSS.nodes[half..].iter().map(|u| reach * (2.0 * u - 1.0));
    let steps: Vec<f64> = nodes.chain(WITNESSES.map(|share| reach * share)).collect();
    let sides = Fold::new(job, pole).sides(&steps)?;
    let size = |[before, after]: [Complex; 2]| before.l1_norm() + after.l1_norm();
    let at_node = |j: usize| sides[if j < half { half - 1 - j } else { j - half }];
    let values = Values::new(|j| reach * (at_node(j)[0] + at_node(j)[1]));
    let scale: f64 = (0..NODES).map(|j| reach * size(at_node(j)) * GAUSS.weights[j]).sum();
    // How far from the given point rounding may have put the pole.
    let blur = BLUR * pole.places[0].abs().max(reach).max(reach.sqrt());
    let surprise = |(&step, &sides): (&f64, &[Complex; 2])| {
        let expected = GAUSS.interpolate(&values, 0.5 + 0.5 * step / reach) / reach;
        let miss = (sides[0] + sides[1] - expected).l1_norm() - size(sides) * blur / step;
        if miss > 0.0 { miss * step.min(0.01 * reach) * 4.0 } else { 0.0 }
    };
    let surprises: f64 = steps.iter().zip(&sides).skip(half).map(surprise).sum();
    let error = GAUSS.digest(&values).tail + surprises + f64::EPSILON * scale;
    let value = values.measures(&GAUSS.weights, f64::INFINITY).sum;
    Ok(match value.is_finite() && error.is_finite() {
        true => Integral { value, error, scale, ..Integral::default() },
        false => Integral { error: 1.0, scale: 1.0, ..Integral::default() },
    })
}

/// The integral of the fold between two distances.
fn folded(job: &mut Job, pole: Pole, ends: [f64; 2]) -> Result<Integral, Failure> {
    let Job { evaluations, options, describe, monitor, .. } = *job;
    let mut fold = Fold::new(job, pole);
    let edge = if ends[1].is_finite() { ends[1] } else { ends[0] };
    let [before, after] = fold.sides(&[edge])?[0];
    let scale = Some(edge * (before.l1_norm() + after.l1_norm())).filter(|scale| scale.is_finite()).unwrap_or(0.0);
    let origin = fold.origins[1];
    let describe_step = |step: f64| describe(origin + pole.ratio * step);
    let options = Options { distrusts_zero: false, ..options };
    let mut job = Job { sampler: &mut fold, evaluations, options, describe: &describe_step, monitor };
    let total = job.total(piece::pieces(&ends), Integral { scale, ..Integral::default() });
    let mut integral = total.and_then(|integral| job.verdict(integral)).map_err(|failure| match failure.kind {
        FailureKind::NoConvergence => {
            let message = format!("there is no principal value at {}: {}", describe(pole.places[0]), failure.message);
            Failure::no_convergence(message)
                .hint("the two sides must cancel, as those of 1/x do and those of 1/x^2 and 1/abs(x) do not")
        }
        _ => failure,
    })?;
    let lost = fold.lost().unwrap_or(4.0 * f64::EPSILON * scale);
    if lost > integral.error {
        integral.worst.cause = Cause::Rounding;
    }
    integral.error += lost;
    integral.worst = Trouble { place: pole.places[0], error: integral.error, ..integral.worst };
    Ok(integral)
}
