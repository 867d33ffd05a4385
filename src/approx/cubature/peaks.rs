//! The narrow peaks and ridges that a formula gives away.
//!
//! A step such as the exponent of `exp(-1e8*abs(z - a)^2)` is smooth however narrow the peak is, so a coarse scan of its
//! depth leads to the place. A peak then gets regions of its own. A ridge that runs across the axes cannot be boxed in;
//! its feet become a switch, and so breaks on every line that crosses it.

use super::simplex::{Descent, Vertex};
use super::{Nodes, Region, Side, Source, point_of, positions};
use crate::numeric::Failure;

/// For two variables and for three: the most points of the scan along a side, and the first samples across half a peak.
const SCAN: [usize; 2] = [33, 13];
const NODES_ON_A_FLANK: [f64; 2] = [32.0, 16.0];
/// A feature has died away where the depth has risen by this much. At the second depth it is beyond the doubles.
const FOOT: f64 = 40.0;
const DEEPEST: f64 = 750.0;
/// Where the depth rises by no more than this between the points of the scan, the first samples see all there is.
const GENTLE: f64 = 8.0;
/// A change of depth that does not matter.
const FLAT: f64 = 0.05;
/// A feature is a ridge if it runs on for more than 2 to this power times its width.
const MOST_DOUBLINGS: i32 = 6;
/// A narrower feature, relative to its side, is a singular point or line, which the samples show.
const NARROWEST: f64 = 1e-12;
/// A step is searched no further in a region after so many of those.
const MOST_SINGULAR: usize = 2;
/// A feature that holds less than this share of the integral does not matter.
const NEGLIGIBLE: f64 = 1e-18;

/// Where a step of the formula is less deep than `foot`.
pub(super) struct Ridge {
    pub step: usize,
    pub foot: f64,
}

/// The regions, cut round each peak. The source learns of the ridges.
pub(super) fn cut(source: &mut Source, regions: &[Region]) -> Result<Vec<Region>, Failure> {
    let (mut parts, mut scale) = (Vec::new(), None);
    for region in regions {
        let mut own = vec![region.clone()];
        if (2..2 + SCAN.len()).contains(&region.sides.len()) {
            for step in 0..source.integrand.steep_steps() {
                for peak in (Search { source, regions, region, step, scale: &mut scale }).peaks()? {
                    own = own.iter().flat_map(|part| peak.cut(part)).collect();
                }
            }
        }
        parts.append(&mut own);
    }
    Ok(parts)
}

/// Along each axis: one foot, the summit and the other foot.
struct Peak(Vec<Vec<f64>>);

impl Peak {
    fn holds(&self, point: &[f64]) -> bool {
        self.0.iter().zip(point).all(|(marks, x)| (marks[0]..=marks[2]).contains(x))
    }

    fn meets(&self, region: &Region) -> bool {
        self.0.iter().zip(&region.sides).all(|(marks, side)| side.ends[0] < marks[2] && marks[0] < side.ends[1])
    }

    fn cut(&self, region: &Region) -> Vec<Region> {
        if !self.meets(region) {
            return vec![region.clone()];
        }
        let distinct = |(marks, side): (&Vec<f64>, &Side)| {
            let mut marks = marks.clone();
            let apart = 1e-3 * (marks[2].min(side.ends[1]) - marks[0].max(side.ends[0])).min(side.unit());
            marks.dedup();
            marks.retain(|&x| side.ends.iter().all(|end| (x - end).abs() > apart.max(NARROWEST * side.unit())));
            marks
        };
        let mut parts = region.cut(&self.0.iter().zip(&region.sides).map(distinct).collect::<Vec<_>>());
        for part in parts.iter_mut().filter(|part| self.meets(part)) {
            part.sides.iter_mut().for_each(|side| side.nodes = side.nodes.max(NODES_ON_A_FLANK[self.0.len() - 2]));
        }
        parts
    }
}

/// The search of one step in one region.
struct Search<'a, 's> {
    source: &'a mut Source<'s>,
    regions: &'a [Region],
    region: &'a Region,
    step: usize,
    /// A low guess at ∫|f| over all the regions, once it has been needed.
    scale: &'a mut Option<f64>,
}

impl Search<'_, '_> {
    fn peaks(mut self) -> Result<Vec<Peak>, Failure> {
        let (region, mut peaks, mut singular) = (self.region, Vec::<Peak>::new(), 0);
        for (start, steps, is_on_edge) in self.hollows()? {
            let (summit, depth) = self.descend(start.0, &steps)?;
            if depth > DEEPEST || peaks.iter().any(|peak| peak.holds(&summit)) {
                continue;
            }
            let foot = depth + FOOT;
            let along = |axis| Ok([self.reach(&summit, axis, -1.0, foot)?, self.reach(&summit, axis, 1.0, foot)?]);
            let reaches: Vec<[f64; 2]> = (0..summit.len()).map(along).collect::<Result<_, Failure>>()?;
            let widths: Vec<f64> = reaches.iter().map(|[before, after]| before.max(*after)).collect();
            let is_below = |limit: fn(&Side, f64) -> f64| {
                (0..summit.len()).any(|k| widths[k] < limit(&region.sides[k], summit[k]))
            };
            if !depth.is_finite() || is_below(|side, x| NARROWEST * side.unit() + 1e3 * side.rounding_at(x)) {
                singular += 1;
                if singular == MOST_SINGULAR {
                    break;
                }
            } else if is_below(|side, x| 3.0 * gap(side, x)) && self.matters(&summit, &widths)? {
                let Some(peak) = self.outline(&summit, &reaches, &widths, foot)? else {
                    // The first cells take samples along their edges.
                    if is_on_edge && depth > start.1 - GENTLE {
                        continue;
                    }
                    match self.source.ridges.iter_mut().find(|ridge| ridge.step == self.step) {
                        Some(ridge) => ridge.foot = ridge.foot.min(foot),
                        None => self.source.ridges.push(Ridge { step: self.step, foot }),
                    }
                    // At a corner of the parts it is sure to be met.
                    peaks.push(Peak(summit.iter().map(|&x| vec![x; 3]).collect()));
                    break;
                };
                peaks.push(peak);
            }
        }
        Ok(peaks)
    }

    /// The steep minima of a scan, the least first. Each comes with the steps of the scan there, and with whether it
    /// is steep only towards the edges that it lies on.
    fn hollows(&mut self) -> Result<Vec<(Vertex, Vec<f64>, bool)>, Failure> {
        let grid = scan(self.region);
        let depths = self.source.depths(self.region.patch, &grid, self.step)?;
        let counts: Vec<usize> = grid.iter().map(|nodes| nodes.offsets.len()).collect();
        let strides: Vec<usize> = (1..=grid.len()).map(|axis| counts[axis..].iter().product()).collect();
        let beside = |index: usize, axis: usize| {
            let at = index / strides[axis] % counts[axis];
            [(at > 0).then(|| index - strides[axis]), (at + 1 < counts[axis]).then(|| index + strides[axis])]
        };
        let is_least = |&index: &usize| {
            let is_lower = |other: usize| (depths[other], other) < (depths[index], index);
            depths[index].is_finite() && !(0..grid.len()).flat_map(|axis| beside(index, axis)).flatten().any(is_lower)
        };
        let hollow = |index: usize| {
            let rises = |other: usize| depths[other] > depths[index] + GENTLE;
            let steep: Vec<_> = (0..grid.len()).map(|axis| beside(index, axis)).collect();
            let steep: Vec<_> = steep.into_iter().filter(|pair| pair.iter().copied().flatten().any(rises)).collect();
            let step = |(k, nodes): (usize, &Nodes)| nodes.offsets[k.max(1)] - nodes.offsets[k.max(1) - 1];
            let steps = positions(index, &grid).into_iter().zip(&grid).map(step).collect();
            let is_on_edge = steep.iter().all(|pair| pair.contains(&None));
            (!steep.is_empty()).then(|| ((point_of(index, &grid), depths[index]), steps, is_on_edge))
        };
        let mut hollows: Vec<_> = (0..depths.len()).filter(is_least).filter_map(hollow).collect();
        hollows.sort_by(|a, b| a.0.1.total_cmp(&b.0.1));
        Ok(hollows)
    }

    fn depth(&mut self, point: &[f64]) -> Result<f64, Failure> {
        let grid: Vec<Nodes> = point.iter().map(|&x| Nodes::plain(vec![x])).collect();
        Ok(self.source.depths(self.region.patch, &grid, self.step)?[0])
    }

    fn descend(&mut self, start: Vec<f64>, steps: &[f64]) -> Result<Vertex, Failure> {
        let limits: Vec<[f64; 2]> = self.region.sides.iter().map(limits).collect();
        let slack = |depth: f64| FLAT.max(1e-6 * (depth - DEEPEST));
        Descent { height: &mut |point| self.depth(point), limits: &limits, slack: &slack }.from(start, steps)
    }

    /// To within a factor of two, how far the foot is from the summit along an axis. It stops at the end of the side.
    fn reach(&mut self, summit: &[f64], axis: usize, direction: f64, foot: f64) -> Result<f64, Failure> {
        let side = &self.region.sides[axis];
        let ([low, high], least) = (limits(side), NARROWEST * side.unit() / 2.0);
        let points = std::iter::successors(Some(least), |step| Some(2.0 * step));
        let points = points.map(|step| summit[axis] + direction * step).take_while(|x| (low..=high).contains(x));
        let mut grid: Vec<Nodes> = summit.iter().map(|&x| Nodes::plain(vec![x])).collect();
        grid[axis].offsets = points.collect();
        if grid[axis].offsets.is_empty() {
            return Ok(0.0);
        }
        let beyond = self.source.depths(self.region.patch, &grid, self.step)?.iter().position(|&depth| depth >= foot);
        let room = if direction < 0.0 { summit[axis] - side.ends[0] } else { side.ends[1] - summit[axis] };
        Ok(beyond.map_or(room, |k| (grid[axis].offsets[k] - summit[axis]).abs()))
    }

    /// Whether the integrand is more than negligible round the summit. Another factor may have died away there.
    fn matters(&mut self, summit: &[f64], widths: &[f64]) -> Result<bool, Failure> {
        let sides = || self.region.sides.iter().zip(summit).zip(widths);
        let around = |((side, x), width): ((&Side, &f64), &f64)| {
            let [low, high] = limits(side);
            Nodes::plain([-0.13, 0.01, 0.09].map(|share| (x + share * width.min(1e18)).max(low).min(high)).to_vec())
        };
        let samples = self.source.sample(self.region.patch, &sides().map(around).collect::<Vec<_>>())?;
        let height = samples.iter().map(|sample| sample.l1_norm()).fold(0.0, f64::max);
        if self.scale.is_none() {
            *self.scale = Some(self.regions.iter().map(|region| guess(self.source, region)).sum::<Result<_, _>>()?);
        }
        Ok(Some(height * widths.iter().product::<f64>() / NEGLIGIBLE) > *self.scale)
    }

    /// The box beyond whose faces the depth is everywhere past the foot, or nothing for a ridge.
    fn outline(
        &mut self,
        summit: &[f64],
        reaches: &[[f64; 2]],
        widths: &[f64],
        foot: f64,
    ) -> Result<Option<Peak>, Failure> {
        let mut marks: Vec<Vec<f64>> = summit.iter().map(|&x| vec![x; 3]).collect();
        for (axis, end) in (0..summit.len()).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let (side, mut point) = (self.region.sides[axis], summit.to_vec());
            let ([low, high], mut steps) = (limits(&side), widths.to_vec());
            steps.iter_mut().zip(&self.region.sides).for_each(|(step, side)| *step = step.min(side.unit()));
            steps[axis] = 0.0;
            for doublings in 0.. {
                point[axis] = summit[axis] + [-1.0, 1.0][end] * reaches[axis][end] * 2f64.powi(doublings);
                if point[axis] <= low || point[axis] >= high || reaches[axis][end] == 0.0 {
                    point[axis] = side.ends[end];
                    break;
                }
                let depth;
                (point, depth) = self.descend(point, &steps)?;
                if depth >= foot {
                    break;
                } else if doublings == MOST_DOUBLINGS {
                    return Ok(None);
                }
            }
            marks[axis][2 * end] = point[axis];
        }
        Ok(Some(Peak(marks)))
    }
}

/// The first and the last point of a side that the search may look at.
fn limits(side: &Side) -> [f64; 2] {
    [0, 1].map(|end| if side.ends[end].is_finite() { side.point(end as f64) } else { 1e18f64.copysign(side.ends[end]) })
}

/// About how far apart the first samples of a side are at x.
fn gap(side: &Side, x: f64) -> f64 {
    let distance = (x - side.ends[0]).min(side.ends[1] - x);
    let span = if side.is_long() { 12.0 * (distance + side.unit()) } else { 1.6 * side.length() };
    span / side.nodes.max(6.0)
}

/// A grid that reaches the edges of the region, and keeps step with no diagonal.
fn scan(region: &Region) -> Vec<Nodes> {
    let most = SCAN[region.sides.len() - 2];
    let nodes = |(axis, side): (usize, &Side)| {
        let last = if side.is_long() { most } else { (side.nodes as usize / 3).clamp(3, most) } - 1;
        let shift = |k: usize| if k.is_multiple_of(last) { 0.0 } else { 0.07 + 0.11 * axis as f64 };
        Nodes::plain((0..=last).map(|k| side.point((k as f64 + shift(k)) / last as f64)).collect())
    };
    region.sides.iter().enumerate().map(nodes).collect()
}

/// The largest share of ∫|f| that an inner point of the scan shows.
fn guess(source: &mut Source, region: &Region) -> Result<f64, Failure> {
    let (mut grid, mut gaps) = (scan(region), Vec::new());
    for Nodes { offsets, .. } in &mut grid {
        gaps.push(offsets.windows(3).map(|three| (three[1] - three[0]).min(three[2] - three[1])).collect());
        *offsets = offsets[1..offsets.len() - 1].to_vec();
    }
    let shares = source.sample(region.patch, &grid)?.into_iter().zip(super::line::products(&gaps));
    Ok(shares.map(|(sample, volume)| sample.l1_norm() * volume).filter(|share| share.is_finite()).fold(0.0, f64::max))
}
