//! Finds where a formula's own `abs`, `sign`, `floor`, `min` and `if` change side.
//!
//! A scan of every scale is refined, a batch at a time, wherever two neighbours choose differently, and wherever a
//! switch's level bends enough to reach its threshold between them. The breaks are then read off the refined scan.

mod scan;

pub use scan::inner_point;

use super::{Sampler, Switch};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, real_text, to_digits};

/// Enough for some twenty thousand breaks, in some tens of megabytes.
const MOST_PROBES: usize = 400_000;
/// The search for a few breaks among endless ones gets so many; and its last try so many switches.
const MOST_PROBES_FOR_FEW: usize = 2000;
const FEWEST_SWITCHES: usize = 5;
const MOST_TRIED_ALONE: usize = 8;
/// Breaks this close, relative to their size, differ only by the rounding of two formulas for one point.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A level that touches its threshold, as cos(x) touches 1, rounds to it over about the square root of the precision.
const TOUCH_WIDTH: f64 = 1e-7;
/// A level this small beside a stretch of zeros has underflowed.
const UNDERFLOW: f64 = 1e-290;

/// The sorted points inside (a, b) where a switch of `sampler` changes side or touches its threshold.
///
/// A break is the double where the level is on its threshold, if there is one, and else the nearest to that. The ends
/// may be infinite. Fails with `NoConvergence` if there are too many breaks to list, as for `floor(1/x)` on (0, 1).
pub fn locate(sampler: &mut dyn Sampler, a: f64, b: f64, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
    locate_within(sampler, a, b, MOST_PROBES, monitor)
}

/// As [`locate`], but gives up after `most_probes` samples. A break takes about twenty.
pub(super) fn locate_within(
    sampler: &mut dyn Sampler,
    a: f64,
    b: f64,
    most_probes: usize,
    monitor: &Monitor,
) -> Result<Vec<f64>, Failure> {
    Ok(search(sampler, a, b, most_probes, monitor)?.breaks)
}

#[derive(Default)]
pub(super) struct Findings {
    pub breaks: Vec<f64>,
    /// Those of the breaks and the two ends that stand for a whole window, too few doubles wide to have breaks of its own.
    pub windows: Vec<f64>,
}

impl Findings {
    pub fn has_window_at(&self, x: f64) -> bool {
        self.windows.binary_search_by(|window| window.total_cmp(&x)).is_ok()
    }
}

/// As [`locate_within`], for a caller that can look between the doubles.
pub(super) fn search(
    sampler: &mut dyn Sampler,
    a: f64,
    b: f64,
    most_probes: usize,
    monitor: &Monitor,
) -> Result<Findings, Failure> {
    if !has_switches(sampler, a, b)? {
        return Ok(Findings::default());
    }
    let Some(probes) = scan::refined(sampler, a, b, most_probes, monitor)? else {
        let message = format!("the function has too many kinks or jumps between {} and {}", real_text(a), real_text(b));
        return Err(Failure::no_convergence(message).hint("use a shorter interval"));
    };
    let (Some(first), Some(last)) = (probes.first(), probes.last()) else { return Ok(Findings::default()) };
    let mut breaks = crossings(&probes, (b - a).min(1.0));
    let mut windows: Vec<f64> = (1..probes.len() - 1).filter_map(|at| touch(&probes, at, (b - a).min(1.0))).collect();
    breaks.extend(&windows);
    breaks.retain(|&x| first.x < x && x < last.x && !within_rounding(x, a) && !within_rounding(x, b));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|later, kept| {
        let same = within_rounding(*later, *kept);
        if same && later != kept && short_decimal(*later) == *later {
            *kept = *later;
        }
        same
    });
    for x in &mut breaks {
        if let Some(middle) = middle_of_window(around(&probes, *x)) {
            *x = middle;
            windows.push(middle);
        }
    }
    let is_left = |pair: &[Probe]| pair[0].switches.iter().zip(&pair[1].switches).any(|(&p, &q)| is_beyond(p, q));
    let is_entered = |pair: &[Probe]| pair[1].switches.iter().zip(&pair[0].switches).any(|(&p, &q)| is_beyond(p, q));
    windows.extend((a.is_finite() && around(&probes, a).windows(2).any(is_left)).then_some(a));
    windows.extend((b.is_finite() && around(&probes, b).windows(2).any(is_entered)).then_some(b));
    windows.sort_by(f64::total_cmp);
    Ok(Findings { breaks, windows })
}

/// The probes within rounding of x, and the next on each side.
fn around(probes: &[Probe], x: f64) -> &[Probe] {
    let start = probes.partition_point(|probe| probe.x < x && !within_rounding(probe.x, x));
    let end = probes.partition_point(|probe| probe.x <= x || within_rounding(probe.x, x));
    &probes[start.saturating_sub(1)..probes.len().min(end + 1)]
}

/// Whether a switch is on another side than the `other`, and not just on the threshold.
fn is_beyond(switch: Switch, other: Switch) -> bool {
    switch.side() != other.side() && clearance(switch) > 0.0 && !other.level.is_nan()
}

/// The middle of the probes at which some switch has left the side that it has at both the first and the last.
fn middle_of_window(probes: &[Probe]) -> Option<f64> {
    let [first, inner @ .., last] = probes else { return None };
    first.switches.iter().zip(&last.switches).enumerate().find_map(|(index, (&before, &after))| {
        let is_inside = |probe: &&Probe| {
            probe.switches.get(index).is_some_and(|&own| is_beyond(own, before) && is_beyond(own, after))
        };
        Some(inner.iter().find(is_inside)?.x.midpoint(inner.iter().rfind(is_inside)?.x))
    })
}

/// Where [`locate`] gives up: the breaks of those switches that have only a few. A test of the argument may well come
/// before or after a loop whose choices are without number.
pub fn locate_few(sampler: &mut dyn Sampler, a: f64, b: f64, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
    let quiet = scan::quiet_switches(sampler, a, b)?;
    // After a loop of varying length the same place in two lists is not the same choice, and the first try fails.
    let leading = quiet.iter().take_while(|&&is_quiet| is_quiet).count();
    for kept in [&quiet[..], &quiet[..leading.min(FEWEST_SWITCHES)]] {
        match locate_within(&mut Masked { sampler, kept }, a, b, MOST_PROBES_FOR_FEW, monitor) {
            Err(failure) if failure.kind == FailureKind::NoConvergence => {}
            located => return located,
        }
    }
    // A switch may seem quiet and yet chatter in the rounding beside one point. That must not hide the others.
    let mut breaks = Vec::new();
    for index in (0..quiet.len()).filter(|&index| quiet[index]).take(MOST_TRIED_ALONE) {
        let kept: Vec<bool> = (0..=index).map(|other| other == index).collect();
        match locate_within(&mut Masked { sampler, kept: &kept }, a, b, MOST_PROBES_FOR_FEW, monitor) {
            Err(failure) if failure.kind == FailureKind::NoConvergence => {}
            located => breaks.extend(located?),
        }
    }
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|later, kept| within_rounding(*later, *kept));
    Ok(breaks)
}

/// A function with only some of its switches.
struct Masked<'a> {
    sampler: &'a mut dyn Sampler,
    kept: &'a [bool],
}

impl Sampler for Masked<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.sampler.sample(points)
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        let mut switches = self.sampler.switches(points)?;
        for list in &mut switches {
            let mut kept = self.kept.iter();
            list.retain(|_| kept.next() == Some(&true));
        }
        Ok(switches)
    }
}

/// One point tells, because no earlier choice can skip a formula's first switch.
pub(super) fn has_switches(sampler: &mut dyn Sampler, a: f64, b: f64) -> Result<bool, Failure> {
    Ok(sampler.switches(&[inner_point(a, b)])?.iter().any(|switches| !switches.is_empty()))
}

/// The choices that the function makes at one point.
struct Probe {
    x: f64,
    switches: Vec<Switch>,
}

/// The distance from a switch's level to the nearest level at which it changes side.
fn clearance(switch: Switch) -> f64 {
    if switch.at_integers { (switch.level - switch.level.round()).abs() } else { switch.level.abs() }
}

/// Whether two switches may choose differently. The threshold counts as a side of its own, since `<` and `<=` differ there.
fn differ(p: Switch, q: Switch) -> bool {
    if p.level.is_nan() || q.level.is_nan() {
        return p.level.is_nan() != q.level.is_nan();
    }
    p.side() != q.side() || (clearance(p) == 0.0) != (clearance(q) == 0.0)
}

/// The index of the first switch that tells two probes apart. A level that is NaN has no side, and hides what follows.
fn first_change(p: &Probe, q: &Probe) -> Option<usize> {
    let index = p.switches.iter().zip(&q.switches).position(|(&p, &q)| differ(p, q))?;
    (!p.switches[index].level.is_nan() && !q.switches[index].level.is_nan()).then_some(index)
}

/// How many switches mean the same in all of `probes`.
fn comparable(probes: &[Probe]) -> usize {
    let shared = |pair: &[Probe]| {
        let (p, q) = (&pair[0].switches, &pair[1].switches);
        p.iter().zip(q).position(|(&p, &q)| differ(p, q)).map_or(p.len().min(q.len()), |index| index + 1)
    };
    probes.windows(2).map(shared).min().unwrap_or(0)
}

/// One break for each change between neighbouring probes. `unit` is the scale below which a place counts as near zero.
fn crossings(probes: &[Probe], unit: f64) -> Vec<f64> {
    let mut breaks = Vec::new();
    for (left, pair) in probes.windows(2).enumerate() {
        let Some(index) = first_change(&pair[0], &pair[1]) else { continue };
        let (p, q) = (pair[0].switches[index], pair[1].switches[index]);
        let (nearer, other) = if clearance(p) < clearance(q) { (left, q) } else { (left + 1, p) };
        if clearance(probes[nearer].switches[index]) != 0.0 {
            breaks.push(probes[nearer].x);
        } else if let Some(x) = centre_of_plateau(probes, nearer, index, unit) {
            breaks.push(x);
        } else if p.side() != q.side() && clearance(other) > UNDERFLOW {
            breaks.push(probes[nearer].x);
        }
    }
    breaks
}

/// The one point that stands for the doubles round `probes[at]` where switch `index` is on its threshold, or nothing if
/// they reach further than rounding explains.
fn centre_of_plateau(probes: &[Probe], at: usize, index: usize, unit: f64) -> Option<f64> {
    let here = &probes[at];
    let reach = TOUCH_WIDTH * here.x.abs().max(unit);
    let level = here.switches[index].level;
    let is_flat = |probe: &&Probe| probe.switches.get(index).is_some_and(|switch| switch.level == level);
    let is_near = |probe: &Probe| (probe.x - here.x).abs() <= reach;
    let low = probes[..=at].iter().rev().take_while(is_flat).try_fold(here.x, |_, p| is_near(p).then_some(p.x))?;
    let high = probes[at..].iter().take_while(is_flat).try_fold(here.x, |_, p| is_near(p).then_some(p.x))?;
    if low == high {
        return Some(low + 0.0);
    }
    let middle = low.midpoint(high);
    let ends = [probes[0].x, probes[probes.len() - 1].x];
    let simple = ends.into_iter().chain([0.0, short_decimal(middle)]).find(|x| (low..=high).contains(x));
    Some(simple.unwrap_or(middle))
}

/// The break, if a level turns back at `probes[at]`, having come as near its threshold as the doubles allow.
fn touch(probes: &[Probe], at: usize, unit: f64) -> Option<f64> {
    let (three, here) = (&probes[at - 1..=at + 1], &probes[at]);
    if three[0].x.next_up() != here.x || here.x.next_up() != three[2].x {
        return None;
    }
    (0..comparable(three)).find_map(|index| {
        let [before, middle, after] = [0, 1, 2].map(|k| clearance(three[k].switches[index]));
        if !(middle > UNDERFLOW && middle <= before.min(after) && 2.0 * middle < before.max(after)) {
            return None;
        }
        // Rounding makes a staircase of a level such as sin(x + 3), and only its lowest step is a turn.
        let own = here.switches[index];
        let level_of = |probe: &Probe| probe.switches.get(index).copied();
        let is_off_step = |probe: &&Probe| level_of(probe) != Some(own);
        let goes_on = |probe: &Probe| {
            (probe.x - here.x).abs() <= TOUCH_WIDTH * here.x.abs().max(unit)
                && level_of(probe).is_some_and(|next| differ(next, own) || clearance(next) < middle)
        };
        let next = if before == middle { probes[..at].iter().rfind(is_off_step) } else { None };
        let next = if after == middle { probes[at..].iter().find(is_off_step) } else { next };
        (!next.is_some_and(goes_on)).then(|| centre_of_plateau(probes, at, index, unit).unwrap_or(here.x))
    })
}

fn within_rounding(x: f64, y: f64) -> bool {
    (x - y).abs() <= ROUNDING * x.abs().min(y.abs())
}

/// The nearest number of fifteen digits: the user wrote 0.3, not its neighbour.
fn short_decimal(x: f64) -> f64 {
    to_digits(x, 15)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    struct Levels<F>(F, bool);

    impl<F: Fn(f64) -> Vec<f64>> Sampler for Levels<F> {
        fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
            Ok(vec![Complex::ZERO; points.len()])
        }

        fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
            let switch = |level| Switch { level, at_integers: self.1 };
            Ok(points.iter().map(|&x| self.0(x).into_iter().map(switch).collect()).collect())
        }
    }

    fn zeros(level: impl Fn(f64) -> f64, a: f64, b: f64) -> Vec<f64> {
        locate(&mut Levels(|x| vec![level(x)], false), a, b, &Monitor::default()).unwrap()
    }

    #[track_caller]
    fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
        assert_eq!(found.len(), expected.len(), "{found:?}");
        assert!(found.iter().zip(expected).all(|(x, y)| (x - y).abs() <= tolerance * y.abs()), "{found:?}");
    }

    #[test]
    fn a_break_is_the_double_where_the_level_is_zero() {
        assert_eq!(zeros(|x| x - 0.3, 0.0, 1.0), [0.3]);
        assert_eq!(zeros(|x| x - 1e-200, 0.0, 1.0), [1e-200]);
        assert_eq!(zeros(|x| x - 1e40, f64::NEG_INFINITY, f64::INFINITY), [1e40]);
        assert_eq!(zeros(|x| x.exp() - 1.0, -1.0, 2.0), [0.0]);
        assert_eq!(zeros(|x| x.powi(3), -1.0, 2.0), [0.0]);
        assert_eq!(zeros(f64::sin, 0.0, 2.0 * PI), [PI]);
    }

    #[test]
    fn ends_and_underflow_are_not_breaks() {
        assert!(zeros(|x| x * (1.0 - x), 0.0, 1.0).is_empty());
        assert!(zeros(|x| 1.0 - x.cos(), 0.0, 1.0).is_empty());
        assert_eq!(zeros(|x| x * (-x * x).exp(), f64::NEG_INFINITY, f64::INFINITY), [0.0]);
    }

    #[test]
    fn windows_and_touches_between_the_scanned_points_are_found() {
        assert_close(&zeros(|x| (x - 0.4).powi(2) - 1e-18, 0.0, 1.0), &[0.4 - 1e-9, 0.4 + 1e-9], 1e-15);
        assert_close(&zeros(|x| 1.0 / (1.0 + 1e10 * (x - 0.4).powi(2)) - 0.5, 0.0, 1.0), &[0.39999, 0.40001], 1e-15);
        assert_eq!(zeros(|x| (x - 0.37).powi(2), 0.0, 1.0), [0.37]);
        assert_eq!(zeros(|x| x.sin().powi(2), 1.0, 4.0), [PI]);
        assert_close(&zeros(|x| x.sin() - 1.0, 0.0, 3.0), &[PI / 2.0], 1e-14);
    }

    #[test]
    fn a_level_that_oscillates_faster_than_the_scan_gives_all_its_zeros() {
        let expected: Vec<f64> = (1..=3183).map(|k| f64::from(k) * PI / 1e4).collect();
        assert_close(&zeros(|x| (1e4 * x).sin(), 0.0, 1.0), &expected, 1e-15);
    }

    #[test]
    fn floor_breaks_at_every_integer() {
        let found = locate(&mut Levels(|x: f64| vec![x.exp()], true), 0.0, 3.0, &Monitor::default()).unwrap();
        assert_close(&found, &(2..=20).map(|k| f64::from(k).ln()).collect::<Vec<_>>(), 4e-16);
    }

    #[test]
    fn later_switches_are_followed_within_each_branch() {
        let levels =
            |x: f64| if x < 0.5 { vec![x - 0.5, x - 0.499_999] } else { vec![x - 0.5, 0.7 - x, 10.0 * x - 7.0] };
        assert_eq!(locate(&mut Levels(levels, false), 0.0, 1.0, &Monitor::default()).unwrap(), [0.499_999, 0.5, 0.7]);
    }

    #[test]
    fn endlessly_many_breaks_are_a_failure() {
        let failure = locate(&mut Levels(|x| vec![1.0 / x], true), 0.0, 1.0, &Monitor::default()).unwrap_err();
        assert_eq!(failure.kind, FailureKind::NoConvergence);
    }
}
