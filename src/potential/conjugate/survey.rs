//! The slits and the cuts that the saddles make.
//!
//! From a saddle of multiplicity m, m + 1 field lines run up and as many down. Those that run up are cuts. Each one that
//! runs down reaches the outer boundary with the v of a slit, whose tip has the u of the saddle.

use std::f64::consts::TAU;

use super::chart::{Chart, STRIDE};
use crate::geometry::Curve;
use crate::numeric::{Complex, Failure, Monitor};
use crate::potential::saddles::Saddle;
use crate::potential::tracing::{Field, Station, follow};

/// Field lines whose v differ by less than this many times the error are one.
const SAME_LINE: f64 = 10.0;
/// The lines are looked for on circles round the saddle, with these shares of its room, and so many points to each line.
const RADII: [f64; 4] = [0.4, 0.2, 0.1, 0.03];
const POINTS_TO_A_LINE: usize = 8;
const STRIDE_OF_A_CUT: f64 = 0.06;
/// A cut ends this share of the domain's size from the boundary. No side of it is shorter than the second share of it.
const LANDED: f64 = 1e-9;
const SHORTEST_SIDE: f64 = 5e-3;

pub struct Survey {
    /// The value of F at the tip of each slit, in the order of v.
    pub tips: Vec<Complex>,
    pub cuts: Vec<Curve>,
    /// By how much the strips on some hole miss its flux.
    pub misfit: f64,
}

/// A saddle, and its distance from the boundary and the other saddles.
struct Pass {
    centre: Station,
    room: f64,
}

/// Also divides the chart into its strips.
pub fn survey(chart: &mut Chart, saddles: &[Saddle], monitor: &Monitor) -> Result<Survey, Failure> {
    let (flux, slack) = (chart.flux, SAME_LINE * chart.shore.harmonic.error);
    let saddles = &merged(chart, saddles, slack);
    let pass = |saddle: &Saddle| {
        let apart = saddles.iter().map(|other| (other.place - saddle.place).norm()).filter(|&apart| apart > 0.0);
        let room = apart.fold(chart.domain.nearest(saddle.place).1, f64::min);
        Some(Pass { centre: chart.station(saddle.place, 0.0)?, room })
    };
    let passes: Vec<Pass> = saddles.iter().map(pass).collect::<Option<_>>().ok_or_else(unresolved)?;
    let (mut tips, mut cuts) = (Vec::new(), Vec::new());
    for (pass, saddle) in passes.iter().zip(saddles) {
        let value = pass.centre.value();
        for start in departures(chart, pass, 2 * (saddle.multiplicity + 1)).ok_or_else(unresolved)? {
            monitor.check()?;
            if start.value().re > value.re {
                cuts.push([vec![saddle.place], traced(chart, start, 1.0, &passes)].concat());
            } else {
                let v = (value.im + chart.correction(&start).ok_or_else(unresolved)?).rem_euclid(flux);
                tips.push(Complex::new(value.re, if v.min(flux - v) <= slack { 0.0 } else { v }));
            }
        }
    }
    // Where a line runs from one saddle down into another, the lower one has the longer slit.
    tips.sort_by(|a, b| a.im.total_cmp(&b.im));
    tips.dedup_by(|later, kept| {
        let is_same = later.im - kept.im <= slack;
        kept.re = if is_same { kept.re.min(later.re) } else { kept.re };
        is_same
    });
    let mut breaks: Vec<f64> = [0.0].into_iter().chain(tips.iter().map(|tip| tip.im)).chain([flux]).collect();
    breaks.dedup();
    if !chart.divide(&breaks, &tips, monitor)? {
        return Err(unresolved());
    }
    let misfit = |ring: usize| {
        let strips = chart.strips.iter().filter(|strip| strip.ring == ring);
        (strips.map(|strip| strip.range[1] - strip.range[0]).sum::<f64>() - chart.shore.periods[ring]).abs()
    };
    let misfit = (1..chart.shore.periods.len()).map(misfit).fold(0.0, f64::max);
    if misfit > slack * breaks.len() as f64 {
        return Err(unresolved());
    }
    let lowest = tips.iter().map(|tip| tip.re).fold(1.0, f64::min);
    let middle = chart.towards(Complex::new(0.5 * lowest, 0.0)).ok_or_else(unresolved)?;
    let mut outer = traced(chart, middle, 0.0, &[]);
    outer.pop();
    outer.push(chart.shore.place(chart.shore.landing(0, chart.origin)));
    outer.reverse();
    outer.extend(traced(chart, middle, 1.0, &passes));
    let cuts = [outer].into_iter().chain(cuts).map(polyline).collect::<Result<_, _>>()?;
    Ok(Survey { tips, cuts, misfit })
}

/// Close saddles at which F is the same, within the slack, count as one multiple saddle.
fn merged(chart: &Chart, saddles: &[Saddle], slack: f64) -> Vec<Saddle> {
    let mut groups: Vec<Saddle> = Vec::new();
    for &Saddle { place, multiplicity } in saddles {
        let is_level = |group: &&mut Saddle| {
            let mut field = chart;
            let rise = |from: Station| Some(field.continued(&from, place)?.value() - from.value());
            (group.place - place).norm() < RADII[2] * chart.room(place)
                && chart.station(group.place, 0.0).and_then(rise).is_some_and(|rise| rise.norm() <= slack)
        };
        match groups.iter_mut().find(is_level) {
            Some(group) => {
                group.multiplicity += multiplicity;
                group.place += (place - group.place) * (multiplicity as f64 / group.multiplicity as f64);
            }
            None => groups.push(Saddle { place, multiplicity }),
        }
    }
    groups
}

pub fn unresolved() -> Failure {
    Failure::no_convergence(
        "the saddles between the holes, and their cuts, could not be told from the error of the field",
    )
    .hint(
        "the field is too weak where holes screen each other or lie far apart in a channel; or leave out `n` and `tol`",
    )
}

/// A point on each of the field lines that meet at a saddle.
fn departures(mut chart: &Chart, pass: &Pass, lines: usize) -> Option<Vec<Station>> {
    let (count, v) = (POINTS_TO_A_LINE * lines, pass.centre.value().im);
    RADII.into_iter().find_map(|share| {
        let place =
            |k: usize| pass.centre.z + Complex::from_polar(share * pass.room, TAU * (k as f64 - 0.5) / count as f64);
        let round: Vec<Station> = (0..count).map(|k| chart.continued(&pass.centre, place(k))).collect::<Option<_>>()?;
        let crosses = |&k: &usize| (round[k].value().im > v) != (round[(k + 1) % count].value().im > v);
        let onto = |k: usize| follow(chart, round[k], Complex::new(round[k].value().re, v), STRIDE, &mut |_, _| true);
        Some((0..count).filter(crosses).map(onto).collect::<Vec<_>>()).filter(|found| found.len() == lines)
    })
}

/// The field line from a station to the boundary with this u, or to a saddle on the way.
fn traced(chart: &Chart, from: Station, u: f64, passes: &[Pass]) -> Vec<Complex> {
    let (mut points, mut saddle, slack) = (Vec::new(), None, SAME_LINE * chart.shore.harmonic.error);
    let last = follow(chart, from, Complex::new(u, from.value().im), STRIDE_OF_A_CUT, &mut |here, room| {
        let is_met = |pass: &&Pass| {
            let mut field = chart;
            pass.centre.value().re > here.value().re
                && (pass.centre.z - here.z).norm() < RADII[0] * pass.room
                && field.continued(here, pass.centre.z).is_some_and(|at| (at.value() - from.value()).im.abs() <= slack)
        };
        points.push(here.z);
        saddle = passes.iter().find(is_met).map(|pass| pass.centre.z);
        saddle.is_none() && room > LANDED * chart.domain.size()
    });
    points.push(saddle.unwrap_or_else(|| chart.domain.nearest(last.z).0));
    points
}

fn polyline(mut points: Vec<Complex>) -> Result<Curve, Failure> {
    let shortest = SHORTEST_SIDE * points.windows(2).map(|side| (side[1] - side[0]).norm()).sum::<f64>();
    let end = points[points.len() - 1];
    points.retain(|z| (z - end).norm() > shortest);
    points.dedup_by(|later, kept| (*later - *kept).norm() <= shortest);
    points.push(end);
    Curve::polyline(points)
}
