//! Searches of a region: for the formula's own kinks and jumps, and for a point where the integrand is singular.

use super::span::Span;
use super::{Nodes, Region, Source, positions};
use crate::approx::{Sampler, Switch, breaks};
use crate::numeric::{Complex, Failure, FailureKind};

/// The switches are first read at no more than about this many points.
const MOST_PROBES: f64 = 2000.0;
/// The search along one line for breaks gives up after this many.
const MOST_PROBES_ON_A_LINE: usize = 20_000;
/// A region is cut along breaks into no more than this many parts.
const MOST_PARTS: usize = 50_000;
/// A level this near its threshold, relative to its range, is on it but for rounding.
pub(super) const NOISE: f64 = 1e-13;
/// Rounding gives a level fewer values than this on one grid of a search.
const VARIED: usize = 12;
/// Bounds a search that keeps moving.
const MOST_ROUNDS: usize = 300;
/// During a search the integrand must grow by this factor, for the point to count as singular.
const GROWTH: f64 = 1.2;

/// One of a sequence of shares of a side that are unlikely to be special, or to be related to each other.
fn odd_share(k: usize) -> f64 {
    0.1 + 0.8 * ((k as f64 + 1.7).powi(2) * std::f64::consts::SQRT_2).fract()
}

pub(super) enum Survey {
    Smooth,
    /// For each side, the points at which to cut it before looking again.
    Cut(Vec<Vec<f64>>),
    /// A kink or jump runs across the axes.
    Kinked,
}

/// A side's points at the given shares.
fn grid_at(region: &Region, shares: &[Vec<f64>]) -> Vec<Nodes> {
    let nodes =
        |(side, shares): (&super::Side, &Vec<f64>)| Nodes::plain(shares.iter().map(|&s| side.point(s)).collect());
    region.sides.iter().zip(shares).map(nodes).collect()
}

pub(super) fn evenly(count: usize, [from, to]: [f64; 2]) -> Vec<f64> {
    (0..count).map(|k| from + (to - from) * (k as f64 / (count - 1) as f64)).collect()
}

pub(super) fn survey(source: &mut Source, region: &Region, may_cut: bool) -> Result<Survey, Failure> {
    let centre: Vec<Vec<f64>> = (0..region.sides.len()).map(|k| vec![odd_share(k)]).collect();
    if source.switches(region.patch, &grid_at(region, &centre))?[0].is_empty() {
        return Ok(Survey::Smooth);
    }
    let most = MOST_PROBES.powf((region.sides.len() as f64).recip());
    let shares: Vec<Vec<f64>> =
        region.sides.iter().map(|side| evenly(side.nodes.max(5.0).min(most).max(3.0) as usize, [0.0, 1.0])).collect();
    let grid = grid_at(region, &shares);
    let probes = source.switches(region.patch, &grid)?;
    let count = probes.iter().map(Vec::len).min().unwrap_or(0);
    let levels: Vec<Level> = (0..count).map(|index| Level::new(&probes, index)).collect();
    if levels.iter().any(|level| level.is_crossed) || probes.iter().any(|switches| switches.len() != count) {
        let points = if may_cut { aligned_breaks(source, region)? } else { Vec::new() };
        let parts = points.iter().fold(1usize, |parts, points| parts.saturating_mul(points.len() + 1));
        return Ok(if (2..=MOST_PARTS).contains(&parts) { Survey::Cut(points) } else { Survey::Kinked });
    }
    for (index, level) in levels.iter().enumerate() {
        let scores: Vec<f64> = probes.iter().map(|switches| level.excess(switches.get(index))).collect();
        let best = highest(&scores);
        let at = positions(best, &grid);
        let start = at.iter().zip(&shares).map(|(&k, shares)| (shares[k], shares[1])).collect();
        let is_settled = |scores: &[f64]| {
            let (top, bottom) = (scores[highest(scores)], scores.iter().copied().fold(f64::INFINITY, f64::min));
            let is_flat = top - bottom <= level.noise && !is_varied(scores, f64::MIN);
            top > level.noise || -top > 2.0 * (top - bottom) || is_flat || is_varied(scores, 0.0)
        };
        if is_settled(&scores) {
            continue;
        }
        let mut island = None;
        let mut score = |shares: &[Vec<f64>]| {
            let probes = source.switches(region.patch, &grid_at(region, shares))?;
            let scores: Vec<f64> = probes.iter().map(|switches| level.excess(switches.get(index))).collect();
            island = is_varied(&scores, 0.0).then(|| shares.to_vec());
            Ok(scores)
        };
        let summit = climb(start, &vec![[0.0, 1.0]; grid.len()], 1e-14, &mut score, &is_settled)?;
        if summit.score > level.noise {
            // Cut through it, an island between the probes lies at the corners of the parts, where they see it.
            let points = summit.point.iter().zip(&region.sides).map(|(&share, side)| vec![side.point(share)]);
            return Ok(if may_cut { Survey::Cut(points.collect()) } else { Survey::Kinked });
        } else if let Some(shares) = island {
            // It is so small that only in a region of its own does it stand out from the rounding of the level.
            let around = |(shares, side): (&Vec<f64>, &super::Side)| {
                let (low, high) = (shares[0], shares[shares.len() - 1]);
                [low - 4.0 * (high - low), high + 4.0 * (high - low)]
                    .map(|share| side.point(share.clamp(0.0, 1.0)))
                    .to_vec()
            };
            let points = shares.iter().zip(&region.sides).map(around).collect();
            return Ok(if may_cut { Survey::Cut(points) } else { Survey::Kinked });
        }
    }
    Ok(Survey::Smooth)
}

/// Whether the scores above `least` take more values than rounding alone would give them.
fn is_varied(scores: &[f64], least: f64) -> bool {
    let mut values: Vec<f64> = scores.iter().copied().filter(|&score| score > least).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values.len() >= VARIED
}

/// What the first probes show of one switch.
struct Level {
    is_crossed: bool,
    /// The thresholds on either side of its values.
    bounds: [f64; 2],
    noise: f64,
}

impl Level {
    fn new(probes: &[Vec<Switch>], index: usize) -> Self {
        let mut levels: Vec<f64> = probes.iter().map(|probe| probe[index].level).filter(|x| x.is_finite()).collect();
        levels.sort_by(f64::total_cmp);
        // The median, since the range over an infinite side is vast.
        let typical = Switch { level: levels.get(levels.len() / 2).copied().unwrap_or(0.0), ..probes[0][index] };
        let bounds = match typical.side() {
            side if typical.at_integers => [side, side + 1.0],
            0.0 => [0.0, f64::INFINITY],
            _ => [f64::NEG_INFINITY, 0.0],
        };
        let level = Self { is_crossed: false, bounds, noise: NOISE * typical.level.abs() };
        Self { is_crossed: probes.iter().any(|probe| level.excess(probe.get(index)) > level.noise), ..level }
    }

    /// How far a switch has passed a threshold.
    fn excess(&self, switch: Option<&Switch>) -> f64 {
        let level = switch.map(|switch| switch.level).filter(|level| level.is_finite());
        level.map_or(f64::MIN, |level| (self.bounds[0] - level).max(level - self.bounds[1]))
    }
}

/// The integrand along a line of a region that runs with an axis.
struct Transect<'a, 's> {
    source: &'a mut Source<'s>,
    patch: usize,
    grid: Vec<Nodes>,
    axis: usize,
}

impl Sampler for Transect<'_, '_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.grid[self.axis].offsets = points.to_vec();
        self.source.sample(self.patch, &self.grid)
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.grid[self.axis].offsets = points.to_vec();
        self.source.switches(self.patch, &self.grid)
    }
}

/// For each side, the breaks that two lines along it have in common.
fn aligned_breaks(source: &mut Source, region: &Region) -> Result<Vec<Vec<f64>>, Failure> {
    let monitor = source.monitor;
    let mut along = |axis: usize, line: usize| {
        let shares: Vec<Vec<f64>> = (0..region.sides.len()).map(|k| vec![odd_share(2 * k + line)]).collect();
        let mut transect = Transect { source, patch: region.patch, grid: grid_at(region, &shares), axis };
        let [low, high] = region.sides[axis].ends;
        match breaks::locate_within(&mut transect, low, high, MOST_PROBES_ON_A_LINE, monitor) {
            Err(failure) if failure.kind == FailureKind::NoConvergence => Ok(Vec::new()),
            other => other,
        }
    };
    let mut common = Vec::new();
    for (axis, side) in region.sides.iter().enumerate() {
        let mut points = along(axis, 0)?;
        let is_same = |x: f64, y: f64| (x - y).abs() <= 4.0 * side.rounding_at(x);
        points.retain(|&x| !side.ends.iter().any(|&end| is_same(x, end)));
        let others = if points.is_empty() { Vec::new() } else { along(axis, 1)? };
        points.retain(|&x| others.iter().any(|&y| is_same(x, y)));
        common.push(points);
    }
    Ok(common)
}

/// The point near a cell at which the integrand is singular or has a sharp peak, as a grid of one node.
pub(super) fn peak(source: &mut Source, region: &Region, spans: &[Span]) -> Result<Option<Vec<Nodes>>, Failure> {
    let windows: Vec<(f64, [f64; 2])> =
        spans.iter().zip(&region.sides).map(|(span, side)| span.surroundings(side)).collect();
    let mut anchors: Vec<f64> = windows.iter().map(|window| window.0).collect();
    let mut limits: Vec<[f64; 2]> = windows.iter().map(|window| window.1).collect();
    let grid_from = |anchors: &[f64], offsets: &[Vec<f64>]| -> Vec<Nodes> {
        let nodes = |(&anchor, offsets): (&f64, &Vec<f64>)| Nodes { anchor, offsets: offsets.clone(), is_near: false };
        anchors.iter().zip(offsets).map(nodes).collect()
    };
    let mut start: Vec<(f64, f64)> =
        limits.iter().map(|&[low, high]| (low.midpoint(high), (high - low) / 2.0)).collect();
    let mut first_score = None;
    // The second pass measures from the first's result, and so can tell apart more points than a side has doubles.
    for is_last in [false, true] {
        let mut score = |offsets: &[Vec<f64>]| {
            let values = source.sample(region.patch, &grid_from(&anchors, offsets))?;
            Ok(values.iter().map(|value| if value.is_finite() { value.l1_norm() } else { f64::INFINITY }).collect())
        };
        let is_settled = |scores: &[f64]| scores.contains(&f64::INFINITY);
        let summit = climb(start.clone(), &limits, 1e-9, &mut score, &is_settled)?;
        let first = *first_score.get_or_insert(summit.first_score);
        if summit.score.is_finite() && summit.score <= GROWTH * first {
            return Ok(None);
        }
        if is_last || summit.score.is_infinite() {
            return Ok(Some(grid_from(&anchors, &summit.point.iter().map(|&x| vec![x]).collect::<Vec<_>>())));
        }
        for (axis, &offset) in summit.point.iter().enumerate() {
            let moved = anchors[axis] + offset;
            limits[axis] = limits[axis].map(|limit| limit - (moved - anchors[axis]));
            (anchors[axis], start[axis]) = (moved, (0.0, 4e-9 * start[axis].1));
        }
    }
    Ok(None)
}

struct Summit {
    point: Vec<f64>,
    score: f64,
    first_score: f64,
}

/// The score at each point of a grid.
type Score<'a> = &'a mut dyn FnMut(&[Vec<f64>]) -> Result<Vec<f64>, Failure>;

/// A pattern search for the highest score. `window` has a centre and a reach for each axis. The search ends when those
/// have shrunk by the factor `finest`, or the scores of one grid settle the question.
fn climb(
    mut window: Vec<(f64, f64)>,
    limits: &[[f64; 2]],
    finest: f64,
    score: Score,
    is_settled: &dyn Fn(&[f64]) -> bool,
) -> Result<Summit, Failure> {
    let count = [9, 9, 9, 5].get(window.len()).copied().unwrap_or(3);
    let (mut zoom, mut best, mut first) = (1.0, f64::NEG_INFINITY, None);
    for _ in 0..MOST_ROUNDS {
        let axis = |(&(centre, reach), &[low, high]): (&(f64, f64), &[f64; 2])| -> Vec<f64> {
            evenly(count, [-1.0, 1.0]).into_iter().map(|s| (centre + s * zoom * reach).max(low).min(high)).collect()
        };
        let points: Vec<Vec<f64>> = window.iter().zip(limits).map(axis).collect();
        let scores = score(&points)?;
        let top = highest(&scores);
        first.get_or_insert(scores[top]);
        let mut is_on_rim = false;
        if scores[top] > best {
            best = scores[top];
            let at = positions(top, &points.iter().cloned().map(Nodes::plain).collect::<Vec<_>>());
            for (axis, k) in at.into_iter().enumerate() {
                window[axis].0 = points[axis][k];
                is_on_rim |= (k == 0 || k == count - 1) && !limits[axis].contains(&points[axis][k]);
            }
        }
        zoom = if is_on_rim { (2.0 * zoom).min(1.0) } else { zoom / 2.0 };
        if zoom < finest || is_settled(&scores) {
            break;
        }
    }
    Ok(Summit { point: window.iter().map(|pair| pair.0).collect(), score: best, first_score: first.unwrap_or(best) })
}

pub(super) fn highest(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |best, k| if scores[k] > scores[best] { k } else { best })
}
