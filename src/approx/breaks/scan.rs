//! Chooses the points at which the switches are read.

use super::{Probe, clearance, comparable, differ, first_change};
use crate::approx::fun::scramble;
use crate::approx::{Sampler, Switch};
use crate::numeric::{Failure, Monitor};

const EVEN_POINTS: u32 = 96;
/// The scan closes in on each finite end, and on zero, by this factor at a time. It is no round number, so that the
/// points do not keep step with a periodic level.
const INWARD_RATIO: f64 = 7.3;
const OUTWARD_RATIO: f64 = 1.9;
/// The finest and the coarsest scale that is scanned, relative to 1 or to a shorter interval.
const FINEST: f64 = 1e-18;
const COARSEST: f64 = 1e18;
/// One more point out here brackets any simple crossing beyond the coarsest scale. Its square is finite.
const FAR: f64 = 1e150;
/// How much more than its parabola a level is assumed to bulge between two probes.
const BULGE_SAFETY: f64 = 8.0;
/// Differences of levels or of places below this, relative to their size, may be mostly rounding.
const NOISE: f64 = 1e-10;
/// The first census is taken when so many gaps hold a change, and the next whenever that number has doubled.
const FIRST_CENSUS: usize = 32;
/// It tries so many slivers, and lets the scan go on if more than the second number hold no change.
const SLIVERS: (usize, usize) = (16, 2);
/// Switches are quiet if they change in no more than so many gaps of the first scan.
const FEW_CHANGES: usize = 8;

/// A point of (a, b) that is unlikely to be special.
pub fn inner_point(a: f64, b: f64) -> f64 {
    const SHARE: f64 = 0.437_281;
    match (a.is_finite(), b.is_finite()) {
        (true, true) => a * (1.0 - SHARE) + b * SHARE,
        (true, false) => a + SHARE * a.abs().max(1.0),
        (false, true) => b - SHARE * b.abs().max(1.0),
        (false, false) => SHARE,
    }
}

/// Probes in increasing order, among which every change lies between adjacent doubles; or nothing if that takes more
/// than `most_probes`.
pub(super) fn refined(
    sampler: &mut dyn Sampler,
    a: f64,
    b: f64,
    most_probes: usize,
    monitor: &Monitor,
) -> Result<Option<Vec<Probe>>, Failure> {
    let finest = FINEST * (b - a).min(1.0);
    if sampler.has_straight_switches() {
        // A straight level cannot cross and come back, so the ends bracket everything, unless a branch has other levels.
        let probes = refined_from(sampler, inside(fewest_points(a, b), a, b), finest, most_probes, monitor)?;
        if sampler.has_straight_switches() {
            return Ok(probes);
        }
    }
    refined_from(sampler, first_points(a, b), finest, most_probes, monitor)
}

fn refined_from(
    sampler: &mut dyn Sampler,
    mut points: Vec<f64>,
    finest: f64,
    most_probes: usize,
    monitor: &Monitor,
) -> Result<Option<Vec<Probe>>, Failure> {
    let (mut probes, mut changing, mut next_census) = (Vec::new(), Vec::new(), FIRST_CENSUS);
    while !points.is_empty() {
        monitor.check()?;
        if probes.len() + points.len() > most_probes {
            return Ok(None);
        }
        let fresh = merge(&mut probes, probes_at(sampler, &points)?.into_iter());
        points.clear();
        changing.clear();
        let mut next_gap = 0;
        for position in fresh {
            // A new probe changes the verdict on the two gaps at each side of it.
            let last_gap = (position + 2).min(probes.len() - 1);
            for gap in next_gap.max(position.saturating_sub(2))..last_gap {
                if refine_gap(&probes, gap, finest, &mut points) {
                    changing.push([probes[gap].x, probes[gap + 1].x]);
                }
            }
            next_gap = last_gap;
        }
        if changing.len() >= next_census {
            next_census = 2 * changing.len();
            if has_more_changes(sampler, &changing, 2 * most_probes)? {
                return Ok(None);
            }
        }
    }
    Ok(Some(probes))
}

/// Whether the gaps hold about `count` changes or more, as they do for a formula with a bisection in it. If they are cut
/// into so many slivers, nearly all that are tried then hold one. A sixth as many changes pass for that once in 10⁹ times.
fn has_more_changes(sampler: &mut dyn Sampler, gaps: &[[f64; 2]], count: usize) -> Result<bool, Failure> {
    let (share, mut calm) = ((gaps.len() as f64 / count as f64).min(1.0), 0);
    for k in 0..SLIVERS.0 {
        let [low, high] = gaps[(2 * k + 1) * gaps.len() / (2 * SLIVERS.0)];
        let start = low + (high - low) * (1.0 - share) * scramble(low + k as f64).abs();
        let sliver = probes_at(sampler, &[start, (start + share * (high - low)).min(high)])?;
        calm += usize::from(first_change(&sliver[0], &sliver[1]).is_none());
        if calm > SLIVERS.1 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For each place in the lists of switches, whether the choice there changes only a few times.
pub(super) fn quiet_switches(sampler: &mut dyn Sampler, a: f64, b: f64) -> Result<Vec<bool>, Failure> {
    let probes = probes_at(sampler, &first_points(a, b))?;
    let longest = probes.iter().map(|probe| probe.switches.len()).max().unwrap_or(0);
    let is_quiet = |index: usize| {
        let switches: Vec<Switch> = probes.iter().filter_map(|probe| probe.switches.get(index).copied()).collect();
        let changes = switches.windows(2).filter(|pair| differ(pair[0], pair[1])).count();
        changes <= FEW_CHANGES
    };
    Ok((0..longest).map(is_quiet).collect())
}

fn probes_at(sampler: &mut dyn Sampler, points: &[f64]) -> Result<Vec<Probe>, Failure> {
    Ok(points.iter().zip(sampler.switches(points)?).map(|(&x, switches)| Probe { x, switches }).collect())
}

/// Even steps, and geometric steps away from the ends and from zero. The ends themselves are left out, since a
/// function need not be defined there.
fn first_points(a: f64, b: f64) -> Vec<f64> {
    let width = b - a;
    let unit = width.min(1.0);
    let mut points = fewest_points(a, b);
    if width.is_finite() {
        let jitter = |k: f64| 0.4 * (k * k * std::f64::consts::SQRT_2).fract();
        points.extend(
            (0..EVEN_POINTS).map(f64::from).map(|k| a + width * ((k + 0.3 + jitter(k)) / f64::from(EVEN_POINTS))),
        );
    }
    let reach = if width.is_finite() { width / f64::from(EVEN_POINTS) } else { COARSEST };
    for centre in [a, b, 0.0].into_iter().filter(|x| x.is_finite() && (a..=b).contains(x)) {
        let mut step = (FINEST * unit).max(centre.abs() * f64::EPSILON).max(f64::MIN_POSITIVE);
        while step < reach {
            points.extend([centre - step, centre + step]);
            step *= if step < 0.01 * unit { INWARD_RATIO } else { OUTWARD_RATIO };
        }
    }
    inside(points, a, b)
}

fn fewest_points(a: f64, b: f64) -> Vec<f64> {
    vec![a.next_up().max(-FAR), b.next_down().min(FAR), 0.0, inner_point(a, b)]
}

/// Those of the points that lie in (a, b), in order.
fn inside(mut points: Vec<f64>, a: f64, b: f64) -> Vec<f64> {
    points.retain(|&x| a < x && x < b);
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// Merges sorted `new` probes into `probes`, and gives their positions.
fn merge(probes: &mut Vec<Probe>, new: impl ExactSizeIterator<Item = Probe>) -> Vec<usize> {
    let mut positions = Vec::with_capacity(new.len());
    let capacity = probes.len() + new.len();
    let mut old = std::mem::replace(probes, Vec::with_capacity(capacity)).into_iter().peekable();
    for probe in new {
        probes.extend(std::iter::from_fn(|| old.next_if(|next| next.x < probe.x)));
        positions.push(probes.len());
        probes.push(probe);
    }
    probes.extend(old);
    positions
}

/// Adds to `points`, in order, what must be probed between `probes[gap]` and the next. Says whether that is to
/// close in on a change.
fn refine_gap(probes: &[Probe], gap: usize, finest: f64, points: &mut Vec<f64>) -> bool {
    let (p, q) = (&probes[gap], &probes[gap + 1]);
    if p.x.next_up() >= q.x {
        return false;
    }
    let middle = middle(p.x, q.x);
    if let Some(index) = first_change(p, q) {
        let guess = secant(p.x, q.x, p.switches[index], q.switches[index]).unwrap_or(middle);
        points.push(guess.min(middle));
        points.extend((guess != middle).then_some(guess.max(middle)));
        return true;
    }
    if q.x - p.x > finest && p.x.abs().max(q.x.abs()) < COARSEST {
        let before = gap.checked_sub(1).is_some_and(|first| may_cross(&probes[first..=gap + 1], 1));
        if before || probes.get(gap..=gap + 2).is_some_and(|three| may_cross(three, 0)) {
            points.push(middle);
        }
    }
    false
}

/// Halves the gap, or the number of doubles in it if it spans many scales.
fn middle(x: f64, y: f64) -> f64 {
    let (small, large) = (x.abs().min(y.abs()), x.abs().max(y.abs()));
    if (x < 0.0 && y > 0.0) || small > 1e-3 * large {
        return x.midpoint(y);
    }
    f64::from_bits(small.to_bits().midpoint(large.to_bits())).copysign(x + y)
}

/// Where a straight level would meet its threshold, strictly between x and y.
fn secant(x: f64, y: f64, p: Switch, q: Switch) -> Option<f64> {
    let threshold = if p.at_integers { p.level.midpoint(q.level).round() } else { 0.0 };
    let (from, to) = (p.level - threshold, q.level - threshold);
    let slope = (to - from) / (y - x);
    let guess = if from.abs() < to.abs() { x - from / slope } else { y - to / slope };
    guess.is_finite().then(|| guess.clamp(x.next_up(), y.next_down()))
}

/// Whether the parabola through three probes suggests that some level turns round within gap 0 or 1, and may cross its
/// threshold and come back.
fn may_cross(three: &[Probe], gap: usize) -> bool {
    let widths = [three[1].x - three[0].x, three[2].x - three[1].x];
    let (width, other_width) = (widths[gap], widths[1 - gap]);
    if other_width < width / 16.0 && other_width < NOISE * three[1].x.abs() {
        return false;
    }
    (0..comparable(three)).any(|index| {
        let switches = [0, 1, 2].map(|k| three[k].switches[index]);
        let rises = [switches[1].level - switches[0].level, switches[2].level - switches[1].level];
        let bend = (rises[1] / widths[1] - rises[0] / widths[0]).abs() / (widths[0] + widths[1]);
        let bulge = BULGE_SAFETY * bend * width * width / 4.0;
        let room = clearance(switches[gap]).min(clearance(switches[gap + 1]));
        // A turn towards the threshold is followed however far off it is: it may be the foot of a narrow peak.
        let approaches = clearance(switches[1]) < clearance(switches[0]).min(clearance(switches[2]));
        let needed = if approaches { NOISE.sqrt() * room } else { room };
        bulge.is_finite() && bulge > rises[gap].abs() && bulge > needed
    })
}
