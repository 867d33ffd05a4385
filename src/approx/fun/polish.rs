//! Roots and extrema that are held to the formula of a fun.
//!
//! A series is accurate relative to its largest values. Where the function is far smaller, as `exp(4*x) - 2` is at the
//! start of [0, 10], the series misplaces roots, loses them or invents them. The formula may still know better.

use super::tail::Tail;
use super::{Built, Chart, Extremum, Fun, Options, Sample, Source};
use crate::approx::Interval;
use crate::approx::series::Basis;
use crate::numeric::{Failure, FailureKind, Monitor};

/// The points at which a faint stretch is searched: so many at least, and so many more if it is the whole piece.
const SCAN: (usize, f64) = (64, 4096.0);
/// Round each root that the series claims there, so many more points look for a cluster.
const CLUSTER_POINTS: usize = 128;
/// As many again close in on a lone root from each side, each at this share of the distance of the last.
const CLOSING_IN: f64 = 0.8;
/// A series that is still within its error of zero this share of its piece from a root may hide more roots there.
const FLAT_SHARE: f64 = 1e-8;
/// A tail is scanned at so many points. The logarithm of their distance is exp(k times this) − 1, and so passes 700.
const TAIL_SCAN: (u32, f64) = (660, 0.01);
/// A tail that changes sign more often than this oscillates without end, and its roots are not listed.
const MOST_ROOTS_IN_A_TAIL: usize = 3;
/// The series tells its sign where it is this many times its error.
const CLEARANCE: f64 = 8.0;
/// Noise is not monotone over so many points.
const STEADY_POINTS: i32 = 12;
/// Those points are this share of a cell of the scan apart.
const STEADY_STEP: f64 = 1.0 / 256.0;
/// A value this small beside its neighbours in the scan confirms a zero, and one this small makes one.
const DIP: (f64, f64) = (1e-3, 1e-10);
/// An extreme value is looked at more closely if the fun round it is this much smaller than elsewhere.
const SMALLER: f64 = 1e-3;
/// The closer look takes in all that comes within so many errors of the extreme. Each gains about twelve digits.
const ZOOM: f64 = 1e4;
const MOST_ZOOMS: usize = 4;
/// Smaller values have lost digits to underflow.
const UNDERFLOW: f64 = 1e-290;
/// The search for a change of sign widens by this factor at a time.
const WIDENING: f64 = 32.0;
/// Takes any bracket far below the rounding of the series.
const MOST_HALVINGS: usize = 100;

/// Two ascending points with the values there, which differ in sign.
type Bracket = [(f64, f64); 2];

impl Fun {
    /// As [`Fun::roots`], with the help of what the fun was built from.
    pub fn polished_roots(&self, source: &mut dyn Source, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
        if !self.is_real() {
            return self.roots(monitor);
        }
        let stations = self.stations(monitor)?;
        let roots = self.roots_at(&stations, monitor)?;
        let (mut polished, mut is_simple) = (Vec::new(), vec![true; roots.len()]);
        for (a, b, share) in super::roots::faint_stretches(&stations) {
            monitor.check()?;
            let inside = roots.partition_point(|&x| x < a)..roots.partition_point(|&x| x <= b);
            is_simple[inside.clone()].fill(false);
            let found = self.faint_roots(source, (a, b), SCAN.0 + (SCAN.1 * share) as usize, &roots[inside])?;
            polished.extend(if let [only] = found[..] { self.cluster(source, only, (a, b))? } else { found });
        }
        let simple: Vec<usize> = (0..roots.len()).filter(|&j| is_simple[j]).collect();
        let simple = self.simple_roots(source, &roots, simple, monitor)?;
        // An odd number of close roots may leave the series monotone, but flat.
        let ends = |x: f64| self.piece_at(x, 0.0).chart.ends();
        let beside: Vec<f64> =
            simple.iter().map(|&x| (x + FLAT_SHARE * (ends(x).1 - ends(x).0)).min(ends(x).1)).collect();
        for (&x, at) in simple.iter().zip(self.samples(&beside)) {
            let is_flat = at.value.re.abs() <= at.error && self.piece_at(x, 0.0).chart.tail().is_none();
            if is_flat { polished.extend(self.cluster(source, x, ends(x))?) } else { polished.push(x) }
        }
        if source.formula().is_some() {
            for tail in self.charts().filter_map(Chart::tail) {
                let found = roots_in_tail(source, tail, &polished)?;
                polished.extend(found);
            }
        }
        polished.sort_by(f64::total_cmp);
        polished.dedup();
        Ok(polished)
    }

    /// As [`Fun::extremum`]. One that is small beside the rest of the fun is found again on a fun of its surroundings.
    pub fn polished_extremum(
        &self,
        sign: f64,
        source: &mut dyn Source,
        monitor: &Monitor,
    ) -> Result<Extremum, Failure> {
        let (mut best, mut closer) = (self.extremum(sign, monitor)?, None);
        for _ in 0..MOST_ZOOMS {
            let fun = closer.as_ref().unwrap_or(self);
            if best.error == 0.0 || best.value.abs() > SMALLER * fun.scale() {
                break;
            }
            let Some((a, b, size)) = fun.surroundings(sign, sign * best.value - ZOOM * best.error, monitor)? else {
                break;
            };
            if size > SMALLER * fun.scale() || b - a <= f64::EPSILON.sqrt() * a.abs() {
                break;
            }
            let part = match fun.rebuilt(Some(source), &Interval::new(vec![a, b], false)?, Options::default(), monitor)
            {
                Ok(Built { fun, shortfall: None }) => fun,
                Err(failure) if failure.kind == FailureKind::Interrupted => return Err(failure),
                _ => break,
            };
            let found = part.extremum(sign, monitor)?;
            if found.error > SMALLER * best.error {
                break;
            }
            (best, closer) = (found, Some(part));
        }
        let there = if best.x.is_finite() { values(source, &[best.x])?[0] } else { best.value };
        Ok(if (there - best.value).abs() <= 2.0 * best.error { Extremum { value: there, ..best } } else { best })
    }

    /// The roots on a stretch where the series is within its error of zero, given those that it claims there.
    fn faint_roots(
        &self,
        source: &mut dyn Source,
        (a, b): (f64, f64),
        count: usize,
        claimed: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let spread = |centre: f64, radius: f64, count: usize| {
            Basis::Chebyshev.nodes(count).into_iter().map(move |s| centre + radius * s).filter(move |&x| a < x && x < b)
        };
        let zones: Vec<(f64, f64)> = claimed.iter().map(|&x| (x, self.faint_radius(x, (a, b)))).collect();
        let clusters = zones.iter().flat_map(|&(x, radius)| spread(x, radius, CLUSTER_POINTS));
        let mut points: Vec<f64> = spread(a.midpoint(b), (b - a) / 2.0, count).chain(clusters).collect();
        points.sort_by(f64::total_cmp);
        let brackets = brackets(source, &points)?;
        let mut roots = bisected(source, brackets.clone())?;
        for (&x, [p, q]) in roots.iter().zip(&brackets) {
            if steady_value(source, x, q.0 - p.0, (a, b))?.is_none() {
                return Ok(claimed.to_vec());
            }
        }
        let is_replaced = |&(x, radius): &(f64, f64)| roots.iter().any(|root| (root - x).abs() <= radius);
        let replaced: Vec<f64> =
            zones.iter().filter(|zone| !self.is_break(zone.0) && is_replaced(zone)).map(|zone| zone.0).collect();
        let cell = (b - a) / count as f64;
        let likely = [a, b].into_iter().filter(|&x| self.is_break(x)).chain((a < 0.0 && 0.0 < b).then_some(0.0));
        let unclaimed = likely.filter(|x| claimed.iter().all(|root| (root - x).abs() > cell));
        for x in claimed.iter().copied().chain(unclaimed) {
            if replaced.contains(&x) || brackets.iter().any(|[p, q]| (p.0..=q.0).contains(&x)) {
                continue;
            }
            let beside = if x + cell < b { x + cell } else { x - cell };
            let at = source.samples(&[x])?[0];
            let is_dip = |depth: f64, beside: f64| at.value.re.abs() <= depth * beside.abs();
            let is_root = if claimed.contains(&x) {
                let is_level = self.is_break(x)
                    && steady_value(source, x, cell, (a, b))?
                        .is_some_and(|near| (near / at.value.re - 1.0).abs() < 0.5);
                let is_passed_over = !brackets.is_empty() && !is_dip(DIP.0, values(source, &[beside])?[0]);
                !is_clear(&at) || !(is_level || is_passed_over)
            } else {
                let near = steady_value(source, beside, cell, (a, b))?;
                near.is_some_and(|near| is_dip(DIP.1, near) && at.error <= DIP.1 * near.abs())
            };
            roots.extend(is_root.then_some(x));
        }
        Ok(roots)
    }

    /// The roots that the source shows at every distance from one that seems to stand alone on a faint stretch.
    fn cluster(&self, source: &mut dyn Source, root: f64, (a, b): (f64, f64)) -> Result<Vec<f64>, Failure> {
        let radius = self.faint_radius(root, (a, b));
        let distances = (0..CLUSTER_POINTS as i32).map(|k| radius * CLOSING_IN.powi(k));
        let mut points: Vec<f64> = distances.flat_map(|d| [root - d, root + d]).filter(|&x| a < x && x < b).collect();
        points.sort_by(f64::total_cmp);
        let brackets = brackets(source, &points)?;
        if brackets.len() < 2 || !(brackets[0][0].0..brackets[brackets.len() - 1][1].0).contains(&root) {
            return Ok(vec![root]);
        }
        let roots = steady_roots(source, &brackets, (a, b))?;
        Ok(if roots.len() == brackets.len() { roots } else { vec![root] })
    }

    /// Whether the series is too small at x to tell its sign.
    fn is_faint(&self, x: f64) -> bool {
        let at = self.samples(&[x])[0];
        at.value.re.abs() <= CLEARANCE * at.error
    }

    /// A distance from x, within `(a, b)`, just beyond which the series is no longer faint.
    fn faint_radius(&self, x: f64, (a, b): (f64, f64)) -> f64 {
        let is_faint_at =
            |radius: f64| [x - radius, x + radius].into_iter().any(|x| a < x && x < b && self.is_faint(x));
        let radii = (0..f64::MANTISSA_DIGITS).map(|halvings| (b - a) / 2f64.powi(halvings as i32));
        radii.take_while(|&radius| !is_faint_at(radius)).last().unwrap_or(b - a)
    }

    /// The `pending` ones of the roots, at which the series changes sign, each moved to where the source does.
    fn simple_roots(
        &self,
        source: &mut dyn Source,
        roots: &[f64],
        mut pending: Vec<usize>,
        monitor: &Monitor,
    ) -> Result<Vec<f64>, Failure> {
        let (mut polished, mut bracketed, mut brackets) = (Vec::new(), Vec::new(), Vec::new());
        let mut share = 4.0 * f64::EPSILON;
        while !pending.is_empty() {
            monitor.check()?;
            let mut points = Vec::new();
            pending.retain(|&j| {
                let (x, chart) = (roots[j], &self.piece_at(roots[j], 0.0).chart);
                let (a, b) = chart.ends();
                let low = j.checked_sub(1).map_or(a, |before| a.max(x.midpoint(roots[before])));
                let high = roots.get(j + 1).map_or(b, |&after| b.min(x.midpoint(after)));
                let reach = share * x.abs().max(if chart.tail().is_some() { 0.0 } else { (b - a) / 16.0 });
                let room =
                    if chart.tail().is_some() { x.abs().min(high - low) / WIDENING } else { WIDENING * (high - low) };
                let has_room = !self.is_break(x) && reach < room;
                match has_room {
                    true => points.extend([(x - reach).max(low.next_up()), (x + reach).min(high.next_down())]),
                    false => polished.push(x),
                }
                has_room
            });
            let values = values(source, &points)?;
            let mut tried = points.chunks(2).zip(values.chunks(2)).map(|(x, y)| [(x[0], y[0]), (x[1], y[1])]);
            pending.retain(|&j| {
                let bracket = tried.next().filter(changes_sign);
                brackets.extend(bracket);
                bracketed.extend(bracket.map(|_| roots[j]));
                bracket.is_none()
            });
            share *= WIDENING;
        }
        // Beside a removable point the series knows better than its formula.
        let moves = bracketed.into_iter().zip(bisected(source, brackets)?);
        polished.extend(moves.map(|(old, new)| if self.is_faint(new) { new } else { old }));
        Ok(polished)
    }
}

/// The roots that the source shows along a tail, where the series may have died away, less those that are `known`.
fn roots_in_tail(source: &mut dyn Source, tail: &Tail, known: &[f64]) -> Result<Vec<f64>, Failure> {
    let depths = (0..TAIL_SCAN.0).map(|k| (f64::from(k) * TAIL_SCAN.1).exp_m1());
    let offsets = depths.map(|depth| tail.first_offset() * (tail.direction() * depth).exp());
    let mut points: Vec<f64> = offsets.map(|offset| tail.anchor + offset).collect();
    points
        .retain(|&x| x.abs() < UNDERFLOW.recip() && (x - tail.anchor).abs() > UNDERFLOW.max(1e-12 * tail.anchor.abs()));
    points.sort_by(f64::total_cmp);
    // A function need not be defined so far out.
    let mut found = match brackets(source, &points) {
        Err(failure) if failure.kind == FailureKind::Callback => return Ok(Vec::new()),
        found => found?,
    };
    if found.len() > MOST_ROOTS_IN_A_TAIL {
        return Ok(Vec::new());
    }
    found.retain(|[p, q]| !known.iter().any(|x| (p.0 - (q.0 - p.0)..=q.0 + (q.0 - p.0)).contains(x)));
    steady_roots(source, &found, (tail.inner.min(tail.outer()), tail.inner.max(tail.outer())))
}

/// The clear changes of sign between ascending points.
fn brackets(source: &mut dyn Source, points: &[f64]) -> Result<Vec<Bracket>, Failure> {
    let clear = points.iter().zip(source.samples(points)?).filter(|(_, at)| is_clear(at));
    let scan: Vec<(f64, f64)> = clear.map(|(&x, at)| (x, at.value.re)).collect();
    Ok(scan.windows(2).map(|pair| [pair[0], pair[1]]).filter(changes_sign).collect())
}

/// The root in each of the brackets that is not only noise.
fn steady_roots(source: &mut dyn Source, brackets: &[Bracket], ends: (f64, f64)) -> Result<Vec<f64>, Failure> {
    let mut roots = Vec::new();
    for (x, [p, q]) in bisected(source, brackets.to_vec())?.into_iter().zip(brackets) {
        let cell = if p.0 * q.0 > 0.0 { (q.0 - p.0).min(x.abs()) } else { q.0 - p.0 };
        // The points that are compared must be different doubles.
        let cell = cell.max(4.0 * f64::EPSILON * x.abs() / STEADY_STEP);
        roots.extend(steady_value(source, x, cell, ends)?.map(|_| x));
    }
    Ok(roots)
}

fn values(source: &mut dyn Source, points: &[f64]) -> Result<Vec<f64>, Failure> {
    Ok(source.samples(points)?.iter().map(|sample| sample.value.re).collect())
}

/// A value close to x, if the source is strictly monotone there, well inside one `cell` and within `(a, b)`.
fn steady_value(source: &mut dyn Source, x: f64, cell: f64, (a, b): (f64, f64)) -> Result<Option<f64>, Failure> {
    let near = (0..STEADY_POINTS).map(|k| x + STEADY_STEP * cell * f64::from(2 * k + 1 - STEADY_POINTS) / 2.0);
    let values = values(source, &near.filter(|x| a < *x && *x < b).collect::<Vec<_>>())?;
    let is_steady = values.is_sorted_by(|p, q| p < q) || values.is_sorted_by(|p, q| p > q);
    Ok(values.first().copied().filter(|_| is_steady))
}

/// Whether the sign of a sample can be believed.
fn is_clear(sample: &Sample) -> bool {
    sample.value.re.is_finite() && sample.value.re.abs() > (2.0 * sample.error).max(UNDERFLOW)
}

fn changes_sign([p, q]: &Bracket) -> bool {
    (p.1 < 0.0 && q.1 > 0.0) || (p.1 > 0.0 && q.1 < 0.0)
}

/// The root in each bracket. All are halved together, since a source is asked in batches.
fn bisected(source: &mut dyn Source, mut brackets: Vec<Bracket>) -> Result<Vec<f64>, Failure> {
    let middle = |[p, q]: &Bracket| if p.0 < 0.0 && 0.0 < q.0 { 0.0 } else { p.0.midpoint(q.0) };
    let mut open: Vec<&mut Bracket> = brackets.iter_mut().collect();
    for _ in 0..MOST_HALVINGS {
        open.retain(|bracket| changes_sign(bracket) && bracket[0].0.next_up() < bracket[1].0);
        if open.is_empty() {
            break;
        }
        let points: Vec<f64> = open.iter().map(|bracket| middle(bracket)).collect();
        for (bracket, (&x, value)) in open.iter_mut().zip(points.iter().zip(values(source, &points)?)) {
            // Between two signs of a continuous function, 0/0 stands for zero.
            let side = usize::from((value < 0.0) != (bracket[0].1 < 0.0));
            bracket[side] = (x, if value.is_nan() { 0.0 } else { value });
        }
    }
    Ok(brackets.iter().map(|[p, q]| if p.1.abs() <= q.1.abs() { p.0 } else { q.0 }).collect())
}
