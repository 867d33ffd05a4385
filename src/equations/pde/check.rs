//! What the linearisation at the start says: whether the conditions fit the equation, and whether it smooths.

use super::scheme::slices;
use super::{Evolution, Problem};
use crate::approx::fun::Fun;
use crate::approx::{extreme_points, modulus};
use crate::equations::collocation::paired_orders;
use crate::equations::stepping::largest;
use crate::numeric::{Complex, Failure, Monitor, real_text};

const PROBES: usize = 33;
/// A coefficient that falls to this share of its largest at an end vanishes there.
const VANISHING: f64 = 1e-9;

/// The leading term a·d^p/dx^p of an equation that smooths rough data, or at least disperses them.
#[derive(Clone, Copy)]
pub struct Smoothing {
    pub order: i32,
    pub strength: f64,
}

impl Smoothing {
    /// That of a layer, so long after it was infinitely thin.
    pub fn width(self, age: f64) -> f64 {
        2.0 * (self.strength * age).powf(f64::from(self.order).recip())
    }
}

pub struct Plan {
    /// For each condition, the unknown whose last term it fixes.
    pub owners: Vec<usize>,
    pub smoothing: Option<Smoothing>,
    /// By how much the start misses the conditions, relative to the terms in them.
    pub mismatch: f64,
}

impl Plan {
    pub fn new(evolution: &mut dyn Evolution, problem: &Problem) -> Result<Self, Failure> {
        let (a, b, t) = (problem.interval.start(), problem.interval.end(), problem.times[0]);
        let place = |s: &f64| (a.midpoint(b) + s * (b - a) / 2.0).clamp(a, b);
        let points: Vec<f64> = extreme_points(PROBES).iter().map(place).collect();
        let mut columns = vec![vec![t.into(); PROBES], points.iter().map(Complex::from).collect()];
        for (fun, &order) in problem.start.iter().zip(&problem.orders) {
            columns.extend((0..=order).map(|k| derivative_at(fun, k, &points)).collect::<Result<Vec<_>, _>>()?);
        }
        let slopes = evolution.linearised(&slices(&columns), false)?;
        let unknowns = problem.start.len();
        let coefficient = |rate: usize, unknown: usize, order: usize| {
            let input = problem.orders[..unknown].iter().map(|order| order + 1).sum::<usize>() + order;
            &slopes[input * unknowns + rate][..]
        };
        check_count(problem, &coefficient)?;

        let mut smoothing = None::<Smoothing>;
        for unknown in 0..unknowns {
            let Some(order) = problem.signature[unknown][unknown].filter(|&order| order >= 2) else { continue };
            let leading = coefficient(unknown, unknown, order);
            let growth = |z: &Complex| (z * Complex::I.powi(order as i32)).re;
            if unknowns == 1 && leading[1..PROBES - 1].iter().all(|z| growth(z) > 0.0) {
                return Err(Failure::invalid(
                    "the equation is ill-posed: like the backward heat equation, it magnifies ripples without bound",
                )
                .hint(format!("check the sign of the derivative of order {order}")));
            }
            let strength = largest(leading.iter().map(|&z| modulus(z)).filter(|size| size.is_finite()));
            smoothing = smoothing.or((strength > 0.0).then_some(Smoothing { order: order as i32, strength }));
        }

        let read = |reading: &super::Reading| {
            Ok(derivative_at(&problem.start[reading.unknown], reading.order, &[reading.x])?[0])
        };
        let readings = problem.readings.iter().map(read).collect::<Result<Vec<_>, Failure>>()?;
        let (values, slopes) = (evolution.conditions(t, &readings)?, evolution.condition_rates(t, &readings, false)?);
        let used = |condition: usize| {
            let pairs =
                problem.readings.iter().zip(&slopes).map(move |(reading, slope)| (reading, modulus(slope[condition])));
            pairs.filter(|(_, slope)| *slope != 0.0)
        };
        let miss = |(condition, &value): (usize, &Complex)| {
            let size = |(reading, slope): (&super::Reading, f64)| {
                slope * problem.start[reading.unknown].scale() * (PROBES as f64 / (b - a)).powi(reading.order as i32)
            };
            modulus(value) / (used(condition).map(size).sum::<f64>() + modulus(value)).max(f64::MIN_POSITIVE)
        };
        let candidates: Vec<Vec<usize>> =
            (0..values.len()).map(|condition| used(condition).map(|(reading, _)| reading.unknown).collect()).collect();
        Ok(Self { owners: owners(&candidates)?, smoothing, mismatch: largest(values.iter().enumerate().map(miss)) })
    }
}

fn derivative_at(fun: &Fun, order: usize, points: &[f64]) -> Result<Vec<Complex>, Failure> {
    let derivative = (0..order).try_fold(fun.clone(), |fun, _| fun.derivative(&Monitor::default()))?;
    Ok(derivative.samples(points).iter().map(|sample| sample.value).collect())
}

/// Gives each condition to one of the unknowns in it, as evenly as it can.
fn owners(candidates: &[Vec<usize>]) -> Result<Vec<usize>, Failure> {
    let mut owners = vec![usize::MAX; candidates.len()];
    let mut turns: Vec<usize> = (0..candidates.len()).collect();
    turns.sort_by_key(|&condition| candidates[condition].iter().any(|&unknown| unknown != candidates[condition][0]));
    for condition in turns {
        let load = |unknown: &&usize| owners.iter().filter(|owner| owner == unknown).count();
        owners[condition] = *candidates[condition].iter().min_by_key(load).ok_or_else(|| {
            Failure::invalid(format!("condition {} does not depend on the solution at the start", condition + 1))
                .hint("write each as a difference, such as u(0) - 1")
        })?;
    }
    Ok(owners)
}

/// `coefficient` gives, at the probes, the derivative of a rate by a derivative of an unknown.
fn check_count<'a>(
    problem: &Problem,
    coefficient: &dyn Fn(usize, usize, usize) -> &'a [Complex],
) -> Result<(), Failure> {
    let (unknowns, given) = (problem.start.len(), problem.conditions);
    if problem.interval.is_periodic() {
        let failure = Failure::invalid("a periodic problem takes no conditions").hint("leave out `bc`");
        return if given == 0 { Ok(()) } else { Err(failure) };
    }
    let mut signature = problem.signature.clone();
    (0..unknowns).for_each(|k| signature[k][k] = signature[k][k].or(Some(0)));
    let order: usize = paired_orders(&signature).map_or(0, |orders| orders.iter().sum());
    let vanishes = |values: &[Complex], end: usize| {
        let size = largest(values.iter().map(|&z| modulus(z)).filter(|size| size.is_finite()));
        !values[end].is_finite() || modulus(values[end]) <= VANISHING * size
    };
    let is_degenerate = |end: usize| {
        let mut highest = problem.orders.iter().enumerate().filter(|(_, order)| **order > 0);
        highest.any(|(unknown, &order)| (0..unknowns).all(|rate| vanishes(coefficient(rate, unknown, order), end)))
    };
    let (mut least, mut most) = (if is_degenerate(0) || is_degenerate(PROBES - 1) { 0 } else { order }, order);
    let mut hint = "give each as an entry of bc = (t, u) -> […], or make the interval of u0 periodic".to_owned();
    if unknowns == 1 && order == 1 {
        let speeds = coefficient(0, 0, 1);
        let ends = [(0, -1.0, problem.interval.start()), (PROBES - 1, 1.0, problem.interval.end())];
        let open: Vec<_> =
            ends.iter().filter(|&&(end, sign, _)| vanishes(speeds, end) || sign * speeds[end].re > 0.0).collect();
        (least, most) = (open.iter().filter(|entry| !vanishes(speeds, entry.0)).count(), open.len());
        hint = "an equation of first order needs one at each end where the flow comes in".to_owned();
        let outflow =
            ends.iter().find(|end| !open.contains(end) && problem.readings.iter().all(|reading| reading.x == end.2));
        if let Some((.., x)) = outflow.filter(|_| given > 0) {
            return Err(Failure::invalid(format!(
                "the condition is at x = {}, where the flow goes out",
                real_text(*x)
            ))
            .hint(hint));
        }
    }
    let (amount, needed) = match given {
        _ if given < least => ("few", least),
        _ if given > most => ("many", most),
        _ => return Ok(()),
    };
    Err(Failure::invalid(format!("too {amount} conditions: the equation needs {needed}, but has {given}")).hint(hint))
}
