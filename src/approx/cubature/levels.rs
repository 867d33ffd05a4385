//! The switches of a formula along the lines of a region, and where they cut those lines.
//!
//! An integral over the inner variables has kinks of its own: where one of the formula's kinks leaves through an end of
//! their range, and where it touches one of their lines. The levels of the switches at those ends, and their least and
//! greatest values along a line, change side just there; so they serve as the switches of the outer variable.

use super::survey::{NOISE, evenly, highest};
use super::{Nodes, Region, Side, Source};
use crate::approx::{Sampler, Switch, breaks};
use crate::numeric::{Complex, Failure, FailureKind};

/// How many points of a line first show the course of a level.
const PROBES: usize = 13;
/// Bounds the search for its extreme, and that for a zero.
const MOST_STEPS: usize = 40;
/// The search for the breaks of an outer variable gives up after this many probes, if one variable follows, or more.
const MOST_PROBES: [usize; 2] = [20_000, 3_000];

/// A place on a line, and a level there.
type Reading = (f64, f64);

/// The line of a region along the first variable that is not fixed.
pub(super) struct Line<'a, 's> {
    pub source: &'a mut Source<'s>,
    pub region: &'a Region,
    pub fixed: &'a [Nodes],
}

impl Line<'_, '_> {
    fn side(&self) -> Side {
        self.region.sides[self.fixed.len()]
    }

    fn grid(&self, points: &[f64]) -> Vec<Nodes> {
        self.fixed.iter().cloned().chain([Nodes::plain(points.to_vec())]).collect()
    }

    fn probe(&mut self) -> Result<(Vec<f64>, Vec<Vec<Switch>>), Failure> {
        let points: Vec<f64> = evenly(PROBES, [0.0, 1.0]).into_iter().map(|share| self.side().point(share)).collect();
        let probes = self.switches(&points)?;
        Ok((points, probes))
    }

    fn level(&mut self, index: usize, x: f64) -> Result<f64, Failure> {
        Ok(self.switches(&[x])?[0].get(index).map_or(f64::NAN, |switch| switch.level))
    }

    /// The switches at both ends, and then the extremes of each between them.
    fn summary(&mut self) -> Result<Vec<Switch>, Failure> {
        let (points, probes) = self.probe()?;
        let mut switches = [&probes[0][..], &probes[PROBES - 1]].concat();
        for index in 0..probes.iter().map(Vec::len).min().unwrap_or(0) {
            let levels: Vec<f64> = probes.iter().map(|probe| probe[index].level).collect();
            for sign in [-1.0, 1.0] {
                let ((_, level), noise) = self.extreme(index, sign, &points, &levels)?;
                // A level that only touches its threshold must not seem to cross it again and again.
                switches.push(Switch { level: if level.abs() < noise { 0.0 } else { level }, ..probes[0][index] });
            }
        }
        Ok(switches)
    }

    /// Where `sign` times a level is greatest, and how much of the level there may be rounding.
    fn extreme(&mut self, index: usize, sign: f64, points: &[f64], levels: &[f64]) -> Result<(Reading, f64), Failure> {
        let heights: Vec<f64> = levels.iter().map(|level| sign * level).collect();
        let top = highest(&heights);
        let mut three = [top.saturating_sub(1), top, (top + 1).min(PROBES - 1)].map(|k| (points[k], heights[k]));
        let noise = NOISE * (heights[top] - three[0].1.min(three[2].1));
        if top == 0 || top == PROBES - 1 {
            let x = points[top] + 1e-7 * (points[top.clamp(1, PROBES - 2)] - points[top]);
            let height = sign * self.level(index, x)?;
            if height.is_nan() || height <= heights[top] {
                return Ok(((points[top], levels[top]), noise));
            }
            three[1] = (x, height);
        }
        for step in 1..=MOST_STEPS {
            let [a, b, c] = three;
            let (vertex, gain) = vertex(three);
            if gain <= 1e-5 * noise || b.1 - a.1.min(c.1) <= 1e-9 * b.1.abs() || gain.is_nan() {
                break;
            }
            // Parabolas alone creep towards the tip of a cone.
            let far = if c.0 - b.0 > b.0 - a.0 { c.0 } else { a.0 };
            let x = if step % 3 == 0 { b.0 + 0.2 * (far - b.0) } else { vertex };
            three = closer(three, (x, sign * self.level(index, x)?));
        }
        let best = three[1];
        Ok(((best.0, sign * best.1), noise))
    }

    /// The ends of an outer variable's side with its breaks between them. Those that cannot be listed are left out.
    pub fn marks(&mut self) -> Result<Vec<f64>, Failure> {
        let (side, monitor) = (self.side(), self.source.monitor);
        let most_probes = MOST_PROBES[usize::from(self.region.sides.len() > self.fixed.len() + 2)];
        match breaks::locate_within(self, side.ends[0], side.ends[1], most_probes, monitor) {
            Err(failure) if failure.kind == FailureKind::NoConvergence => Ok(side.ends.to_vec()),
            found => Ok(marks(&side, found?)),
        }
    }

    /// The same for the innermost variable, at a tenth of the cost of a full search; or nothing unless every level
    /// takes a simple course, with one turn at most.
    pub fn simple_marks(&mut self) -> Result<Option<Vec<f64>>, Failure> {
        let (points, probes) = self.probe()?;
        if probes.iter().any(|probe| probe.len() != probes[0].len()) {
            return Ok(None);
        }
        let mut found = Vec::new();
        for (index, switch) in probes[0].iter().enumerate() {
            let levels: Vec<f64> = probes.iter().map(|probe| probe[index].level).collect();
            let mut rises: Vec<bool> = levels.windows(2).filter(|l| l[0] != l[1]).map(|l| l[1] > l[0]).collect();
            rises.dedup();
            if switch.at_integers || rises.len() > 2 || levels.iter().any(|level| !level.is_finite()) {
                return Ok(None);
            }
            let mut readings: Vec<Reading> = points.iter().copied().zip(levels.iter().copied()).collect();
            for sign in [-1.0, 1.0] {
                if levels.iter().all(|level| sign * level < 0.0) {
                    readings.push(self.extreme(index, sign, &points, &levels)?.0);
                }
            }
            readings.sort_by(|a, b| a.0.total_cmp(&b.0));
            for pair in readings.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)) {
                let Some(x) = self.zero(index, pair[0], pair[1])? else { return Ok(None) };
                found.push(x);
            }
        }
        found.sort_by(f64::total_cmp);
        Ok(Some(marks(&self.side(), found)))
    }

    /// By the secant method, kept within its bracket.
    fn zero(&mut self, index: usize, mut low: Reading, mut high: Reading) -> Result<Option<f64>, Failure> {
        let (mut older, mut newer) = if low.1.abs() > high.1.abs() { (low, high) } else { (high, low) };
        for _ in 0..MOST_STEPS {
            let secant = |a: Reading, b: Reading| a.0 - a.1 * (a.0 - b.0) / (a.1 - b.1);
            let rounding = 2.0 * self.side().rounding_at(newer.0).max(f64::EPSILON * self.side().unit() / 4.0);
            if newer.1 == 0.0 || high.0 - low.0 <= 3.0 * rounding {
                return Ok(Some(if newer.1 == 0.0 { newer.0 } else { secant(low, high) }));
            }
            // A step of at least the rounding closes the bracket once the zero is found.
            let x = Some(secant(newer, older)).filter(|x| (low.0..=high.0).contains(x));
            let x = x.unwrap_or(low.0.midpoint(high.0)).max(low.0 + rounding).min(high.0 - rounding);
            (older, newer) = (newer, (x, self.level(index, x)?));
            *(if (newer.1 < 0.0) == (low.1 < 0.0) { &mut low } else { &mut high }) = newer;
        }
        Ok(None)
    }
}

impl Sampler for Line<'_, '_> {
    /// Only along the innermost variable.
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.source.sample(self.region.patch, &self.grid(points))
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        if self.fixed.len() + 1 == self.region.sides.len() {
            return self.source.switches(self.region.patch, &self.grid(points));
        }
        let summary = |&x: &f64| {
            let fixed = self.grid(&[x]);
            Line { source: self.source, region: self.region, fixed: &fixed }.summary()
        };
        points.iter().map(summary).collect()
    }
}

/// The ends with the sorted breaks between them, less those that come from probing just inside an end.
fn marks(side: &Side, breaks: Vec<f64>) -> Vec<f64> {
    let are_apart = |x: f64, y: f64| y - x > (8.0 * side.rounding_at(x.abs().min(y.abs()))).max(4e-15 * side.unit());
    let mut marks = vec![side.ends[0]];
    for x in breaks {
        if are_apart(marks[marks.len() - 1], x) && are_apart(x, side.ends[1]) {
            marks.push(x);
        }
    }
    marks.push(side.ends[1]);
    marks
}

/// Where the parabola through three ascending points is highest, and how far it lies above the middle one there.
fn vertex([a, b, c]: [Reading; 3]) -> (f64, f64) {
    let (first, second) = ((b.1 - a.1) / (b.0 - a.0), (c.1 - b.1) / (c.0 - b.0));
    let bend = (second - first) / (c.0 - a.0);
    let step = -(first + bend * (b.0 - a.0)) / (2.0 * bend);
    (b.0 + step, -bend * step * step)
}

/// The three points that lie round the highest, of a bracket and a new point inside it.
fn closer([a, b, c]: [Reading; 3], new: Reading) -> [Reading; 3] {
    match (new.1 > b.1, new.0 < b.0) {
        (true, true) => [a, new, b],
        (true, false) => [b, new, c],
        (false, true) => [new, b, c],
        (false, false) => [a, b, new],
    }
}
