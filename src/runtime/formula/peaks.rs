//! Searches an interval for the narrow features that a [`Level`] makes.
//!
//! A scan of the level is refined where it turns too often to be trusted. Each minimum of the depth is then magnified
//! until it is flat, which gives the place and the width of a landmark.

use super::level::{Gauge, Level, Role, Sounding};
use crate::approx::Landmark;
use crate::approx::fun::scramble;
use crate::numeric::{Complex, Failure, Monitor};
use crate::runtime::number::Node;

/// The scan is judged so many gaps at a time, and is not trusted where it has more than so many minima in those.
const CHUNK: usize = 32;
const MOST_MINIMA: usize = 5;
/// An interval up to this long is scanned evenly, in two chunks. On a longer one each gap is this much wider than the last.
const LONG: f64 = 100.0;
const GROWTH: f64 = 1.3;
/// Beyond this distance the ratio of the distances is the second number.
const FAR: (f64, f64) = (1e18, 1e8);
const FARTHEST: f64 = 1e150;
/// The samples for refining the scan from one end, which resolve a thousand periods or so; and those for magnifying.
const MOST_SAMPLES: [usize; 2] = [1 << 14, 1 << 19];
/// A minimum is flat if the depth rises by no more than this to the next samples.
const FLAT: f64 = 0.5;
/// The exponential of a greater depth is beyond the doubles.
const DEEPEST: f64 = 750.0;
/// A feature this much narrower than the gaps of the scan may be missed by the first panels too.
const HIDDEN: f64 = 1.0 / 8.0;
/// Plain samples see a train whose members take this share of their spacing: fronts and poles, which show from afar; and peaks.
const VISIBLE: [f64; 2] = [1e-4, 4e-3];
/// Rounding that is magnified to this calls for offsets; and a divisor that it changes by the second number is zero.
const NOISY: (f64, f64) = (1e-13, 1e-2);
/// Levels times steps, and landmarks, beyond which a formula is not searched further.
pub(super) const MOST_WORK: usize = 1 << 22;
const MOST_LANDMARKS: usize = 2000;

/// Where to search.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// They may be infinite.
    pub ends: [f64; 2],
    /// What takes a number between them to the argument, if that is complex.
    pub path: Option<&'a dyn Fn(f64) -> Complex>,
}

/// Adds the landmarks that the levels make to those that are `known`.
pub(super) fn add(
    nodes: &[Node],
    levels: &[Level],
    scope: Scope,
    known: &mut Vec<Landmark>,
    monitor: &Monitor,
) -> Result<(), Failure> {
    let [a, b] = scope.ends;
    let scans = if a < 0.0 && 0.0 < b && b - a > LONG { [scans(a, 0.0), scans(0.0, b)].concat() } else { scans(a, b) };
    for &level in levels.iter().take(MOST_WORK / nodes.len()) {
        let gauge = Gauge::new(level, nodes, scope.path, monitor);
        for points in scans.iter().take(if known.len() < MOST_LANDMARKS { usize::MAX } else { 0 }) {
            let search = Search { gauge: &gauge, scope, left: MOST_SAMPLES, found: Vec::new(), is_lost: false };
            for new in search.run(points)? {
                let covers = |old: &Landmark| {
                    (old.centre - new.centre).abs() <= 2.0 * new.width
                        && old.width <= 4.0 * new.width
                        && (old.noise > 0.0 || new.noise == 0.0)
                };
                if !known.iter().any(covers) {
                    known.push(new);
                }
            }
        }
    }
    Ok(())
}

/// Rows of points that cover (a, b), each starting at a finite end.
fn scans(a: f64, b: f64) -> Vec<Vec<f64>> {
    if b - a <= LONG {
        let share = |k: f64| (k + 0.3 * scramble(k)) / (2 * CHUNK) as f64;
        let inner = (1..2 * CHUNK).map(|k| a + (b - a) * share(k as f64));
        return vec![[a].into_iter().chain(inner).chain([b]).collect()];
    }
    let row = |(end, direction): (f64, f64)| {
        let unit = (1e-9 * end.abs()).max(1.0);
        let next = |&offset: &f64| {
            let next = if offset < FAR.0 * unit { GROWTH * offset + 0.03 * unit } else { FAR.1 * offset };
            (offset < FARTHEST.min(b - a)).then_some(next.min(b - a))
        };
        std::iter::successors(Some(0.0), next).map(|offset| (end + direction * offset).clamp(a, b)).collect()
    };
    [(a, 1.0), (b, -1.0)].into_iter().filter(|(end, _)| end.is_finite()).map(row).collect()
}

struct Search<'a> {
    gauge: &'a Gauge<'a>,
    scope: Scope<'a>,
    /// What is left of `MOST_SAMPLES`.
    left: [usize; 2],
    found: Vec<Landmark>,
    /// Whether the level has turned too often to be followed.
    is_lost: bool,
}

impl Search<'_> {
    fn run(mut self, points: &[f64]) -> Result<Vec<Landmark>, Failure> {
        for chunk in chunks(&self.gauge.sound(points)?) {
            if !self.is_lost {
                self.scan(chunk)?;
            }
        }
        // An endless train is better left to the method for tails, unless that could not see it.
        let spacings = self.found.windows(2).take(CHUNK).map(|pair| (pair[1].centre - pair[0].centre).abs());
        let mut shares: Vec<f64> = spacings.zip(&self.found).map(|(spacing, mark)| mark.width / spacing).collect();
        shares.sort_by(f64::total_cmp);
        let visible = VISIBLE[usize::from(self.gauge.level.role.is_peak())];
        let is_hidden = shares.get(shares.len() / 2).is_none_or(|&share| share < visible);
        if self.is_lost && !(is_hidden && self.found.iter().any(|mark| mark.doubt < 1.0)) {
            self.found.clear();
        }
        Ok(self.found)
    }

    fn scan(&mut self, chunk: &[Sounding]) -> Result<(), Failure> {
        let depths = chunk.iter().map(|sounding| sounding.depth).filter(|depth| depth.abs() < f64::INFINITY);
        let (least, most) = depths.fold((f64::MAX, f64::MIN), |(least, most), d| (least.min(d), most.max(d)));
        let can_hide = match self.gauge.level.role {
            Role::Exponent | Role::Base(..) => most - least > 30.0,
            Role::Argument => most > 3.0,
            Role::Divisor => most - least > 5.5,
        };
        let is_aliased = self.minima(chunk).count() > MOST_MINIMA;
        if !can_hide && (is_aliased || !self.gauge.level.role.is_peak()) {
            return Ok(());
        }
        if is_aliased && let Some(left) = self.left[0].checked_sub(4 * CHUNK) {
            self.left[0] = left;
            let quarters = |pair: &[Sounding]| [0.0, 0.26, 0.51, 0.73].map(|u| pair[0].x + u * (pair[1].x - pair[0].x));
            let points: Vec<f64> = chunk.windows(2).flat_map(quarters).chain([chunk[chunk.len() - 1].x]).collect();
            return chunks(&self.gauge.sound(&points)?).try_for_each(|finer| self.scan(finer));
        }
        self.is_lost |= is_aliased;
        let before = self.found.len();
        for j in self.minima(chunk) {
            let (rise, gap) = rise_and_gap(chunk, j);
            if rise > FLAT && can_hide {
                self.magnify(chunk, j, gap)?;
            } else if self.gauge.level.role.is_peak() && chunk[j].depth.abs() < DEEPEST && 0 < j && j + 1 < chunk.len()
            {
                // A broad peak may still need offsets.
                let width = gap * (FLAT / rise).sqrt();
                self.note(chunk[j].x, width.min(1e3 * gap), 0.0)?;
            }
        }
        if is_aliased {
            // Each of these stands for others, as many as have been listed if not more.
            let doubt = self.found.len() as f64;
            for landmark in &mut self.found[before..] {
                (landmark.doubt, landmark.noise) = (doubt, landmark.noise.max(NOISY.0));
            }
        }
        Ok(())
    }

    /// Those at the edges of a row count only if the interval ends there.
    fn minima<'r>(&self, row: &'r [Sounding]) -> impl Iterator<Item = usize> + use<'r> {
        let ends = self.scope.ends;
        (0..row.len()).filter(move |&j| {
            let (here, beside) = (row[j], [row.get(j.wrapping_sub(1)), row.get(j + 1)]);
            here.depth.is_finite()
                && !beside[0].is_some_and(|before| before.depth <= here.depth)
                && !beside[1].is_some_and(|after| after.depth < here.depth)
                && (beside.iter().all(Option::is_some) || ends.contains(&here.x))
        })
    }

    /// Closes in on the minimum at `row[j]`, and on any beside it. `first_gap` is that of the scan.
    fn magnify(&mut self, row: &[Sounding], j: usize, first_gap: f64) -> Result<(), Failure> {
        let (Sounding { x, depth, is_negative }, (rise, gap)) = (row[j], rise_and_gap(row, j));
        let around = &row[j.saturating_sub(2)..row.len().min(j + 3)];
        let is_divisor = self.gauge.level.role == Role::Divisor;
        // A true zero of a divisor is a singular point, which the samples show.
        let is_zero = |other: &Sounding| other.is_negative != is_negative || other.depth == f64::NEG_INFINITY;
        let is_finest = gap <= (4.0 * f64::EPSILON * x.abs()).max(f64::MIN_POSITIVE.sqrt());
        if is_divisor && (is_finest || around.iter().any(is_zero)) {
            return Ok(());
        }
        // Rounding may flatten the bottom, with steep steps beside it.
        let plateau = row[j..].iter().take_while(|other| other.depth == depth).count();
        if rise <= FLAT || is_finest || plateau > 2 {
            let x = x.midpoint(row[j + plateau - 1].x);
            let width = gap * (FLAT / rise).sqrt().clamp(1.0, 4.0).max(plateau as f64);
            let is_in_range = match self.gauge.level.role {
                Role::Exponent | Role::Base(..) => depth.abs() < DEEPEST || rise > FLAT,
                Role::Argument => depth < DEEPEST.ln() || rise > FLAT,
                Role::Divisor => true,
            };
            return if is_in_range { self.note(x, width, first_gap) } else { Ok(()) };
        }
        let Some(left) = self.left[1].checked_sub(17) else { return Ok(()) };
        self.left[1] = left;
        let (from, to) = (around[0].x, around[around.len() - 1].x);
        let is_far = from.abs().max(to.abs()) >= FAR.0 && from * to > 0.0 && (to / from).ln().abs() > 3.0;
        let points: [f64; 17] = std::array::from_fn(|k| match k {
            16 => to,
            _ if is_far => from * (to / from).powf(k as f64 / 16.0),
            _ => from + (to - from) * k as f64 / 16.0,
        });
        let finer = self.gauge.sound(&points)?;
        self.minima(&finer).try_for_each(|j| self.magnify(&finer, j, first_gap))
    }

    /// A `first_gap` of 0 says that the feature is in plain sight.
    fn note(&mut self, x: f64, width: f64, first_gap: f64) -> Result<(), Failure> {
        let beside = if x + width < self.scope.ends[1] { x + width } else { x - width };
        // Only an interval's own breaks are anchors.
        let has_anchors = self.scope.path.is_none();
        let noise = if has_anchors { self.gauge.rounding(beside, false) } else { 0.0 };
        let is_noisy = noise > NOISY.0;
        if (self.gauge.level.role == Role::Divisor && noise > NOISY.1) || (width > HIDDEN * first_gap && !is_noisy) {
            return Ok(());
        }
        let turn = if is_noisy { self.gauge.turning_point(x, width)? } else { None };
        if turn.is_none() && first_gap == 0.0 {
            return Ok(());
        }
        let (centre, width) = turn.unwrap_or((x, width));
        let centre = centre.clamp(self.scope.ends[0], self.scope.ends[1]);
        let slack = (4.0 * f64::EPSILON * centre.abs()).max(1e-9 * width);
        let is_at_end = self.scope.ends.contains(&centre);
        let doubt = match is_noisy && (turn.is_some() || is_at_end) {
            true => self.gauge.rounding(centre, is_at_end).min(0.5),
            false if noise > NOISY.1 && self.gauge.level.role.is_peak() => noise.min(0.5),
            // On a slope an error of the level only moves the feature a little.
            false => 0.0,
        };
        let noise = if is_noisy { noise.min(0.5) } else { 0.0 };
        self.found.push(Landmark { centre, slack, width, reach: f64::INFINITY, is_branch: false, noise, doubt });
        Ok(())
    }
}

/// Neighbours share two samples, so that each sample is inside one chunk.
fn chunks(row: &[Sounding]) -> impl Iterator<Item = &[Sounding]> {
    (0..row.len().saturating_sub(2)).step_by(CHUNK).map(|first| &row[first..row.len().min(first + CHUNK + 2)])
}

/// The most that the depth rises from `row[j]` to a neighbour, and the greater distance to one.
fn rise_and_gap(row: &[Sounding], j: usize) -> (f64, f64) {
    let beside = &row[j.saturating_sub(1)..row.len().min(j + 2)];
    beside.iter().fold((0.0, 0.0), |(rise, gap), other| {
        (rise.max(other.depth - row[j].depth), gap.max((other.x - row[j].x).abs()))
    })
}
