//! Divides squares until the source's misfit on each is too small to matter to the solution.

use rayon::prelude::*;

use super::cell::{Cell, Frame, Sample};
use super::region::{Region, Stretch};
use super::{Density, Sampler};
use crate::numeric::{Complex, Failure, Monitor};

/// The work is limited to that of so many squares, where one that the boundary cuts counts as so many.
const MOST_WORK: usize = 12_000;
const WORK_OF_A_CUT: usize = 12;
/// No square is divided whose half-width is below so many roundings of its place.
const FINEST: f64 = 1e3;
/// Squares are divided together only if their errors are within this share of the worst, so that the work goes to those.
const PRIORITY: f64 = 1e-3;
/// A misfit has no mean, so it changes the solution by only this share of its height times the squared half-width.
const EFFECT: f64 = 0.2;
/// Each square is held to this share of the tolerance, since gradients lose more than values.
const MARGIN: f64 = 0.2;
/// A fit cannot get below so many roundings of the samples.
const NOISE: f64 = 200.0;

/// All in the region's own units.
pub struct Cover {
    pub cells: Vec<Cell>,
    pub scale: f64,
    pub error: f64,
    pub roughest: Complex,
}

/// A square that waits for its fit, with the boundary near it and the samples that it inherits.
struct Plan {
    frame: Frame,
    boundary: Vec<Stretch>,
    witnesses: Vec<Sample>,
}

struct Refinement<'a, 'b> {
    region: &'a Region<'a>,
    source: &'a mut Sampler<'b>,
    monitor: &'a Monitor,
    work: usize,
}

pub fn cover(region: &Region, source: Density, tolerance: f64, monitor: &Monitor) -> Result<Cover, Failure> {
    let (root, width) = (region.root(), region.width());
    let cells = match source {
        Density::Constant(value) => vec![Cell::fit(root, false, &[(root.centre, value)], Vec::new(), monitor)?],
        Density::Varying(source, points) => Refinement { region, source, monitor, work: 0 }.cells(points, tolerance)?,
    };
    let (scale, effect) = (scale(&cells, width), |cell: &Cell| effect(cell, width));
    let error = cells.iter().map(effect).fold(0.0, f64::hypot);
    let roughest =
        cells.iter().max_by(|a, b| effect(a).total_cmp(&effect(b))).map_or(root.centre, |cell| cell.frame.centre);
    Ok(Cover { cells, scale, error, roughest })
}

/// A source acts over the length on which it is smooth, or over the width of the domain if that is less.
fn reach(cell: &Cell, width: f64) -> f64 {
    cell.frame.half.min(width).powi(2)
}

fn scale<'a>(cells: impl IntoIterator<Item = &'a Cell>, width: f64) -> f64 {
    cells.into_iter().map(|cell| cell.size * reach(cell, width) / 8.0).fold(0.0, f64::max)
}

fn effect(cell: &Cell, width: f64) -> f64 {
    EFFECT * cell.misfit * reach(cell, width)
}

impl Refinement<'_, '_> {
    fn cells(&mut self, points: &[Complex], tolerance: f64) -> Result<Vec<Cell>, Failure> {
        let (region, width) = (self.region, self.region.width());
        let witnesses =
            self.sample(region.survey().into_iter().chain(points.iter().map(|&z| region.local(z))).collect())?;
        let mut leaves = self.fit(vec![Plan { frame: region.root(), boundary: region.whole_boundary(), witnesses }])?;
        loop {
            let allowed = MARGIN * tolerance * scale(leaves.iter().map(|leaf| &leaf.0), width);
            let urgency = |cell: &Cell| {
                let blur = region.rounding(cell.frame.centre) / cell.frame.half;
                let is_noise = cell.misfit <= NOISE * f64::EPSILON * cell.size + 4.0 * blur * cell.range;
                if is_noise || blur * FINEST > 1.0 { 0.0 } else { effect(cell, width) }
            };
            leaves.sort_by(|a, b| urgency(&a.0).total_cmp(&urgency(&b.0)));
            let threshold = allowed.max(PRIORITY * leaves.last().map_or(0.0, |leaf| urgency(&leaf.0)));
            let (mut plans, mut work) = (Vec::new(), self.work);
            while let Some((cell, boundary)) = leaves.pop_if(|leaf| urgency(&leaf.0) > threshold && work < MOST_WORK) {
                work += 4 * if boundary.is_empty() { 1 } else { WORK_OF_A_CUT };
                plans.extend(cell.frame.quarters().map(|frame| {
                    let witnesses =
                        cell.witnesses.iter().copied().filter(|sample| frame.holds(sample.0, 1.0)).collect();
                    Plan { frame, boundary: boundary.clone(), witnesses }
                }));
            }
            if plans.is_empty() {
                return Ok(leaves.into_iter().map(|leaf| leaf.0).collect());
            }
            leaves.extend(self.fit(plans)?);
            self.monitor.report(format_args!("{} squares", leaves.len()));
        }
    }

    /// Each point is moved to where rounding puts it.
    fn sample(&mut self, points: Vec<Complex>) -> Result<Vec<Sample>, Failure> {
        let points: Vec<Complex> = points.into_iter().map(|z| self.region.global(z)).collect();
        Ok(points.iter().map(|&z| self.region.local(z)).zip((self.source)(&points)?).collect())
    }

    /// The squares that meet the domain, each with the boundary near it.
    fn fit(&mut self, plans: Vec<Plan>) -> Result<Vec<(Cell, Vec<Stretch>)>, Failure> {
        let (region, monitor) = (self.region, self.monitor);
        let place = |mut plan: Plan| {
            plan.boundary = region.boundary_near(plan.frame, &plan.boundary);
            region.points(plan.frame, &plan.boundary).filter(|_| !monitor.is_interrupted()).map(|points| (plan, points))
        };
        let mut sampled = Vec::new();
        for (plan, (points, is_cut)) in plans.into_par_iter().filter_map(place).collect::<Vec<_>>() {
            self.work += if is_cut { WORK_OF_A_CUT } else { 1 };
            sampled.push((plan, is_cut, self.sample(points)?));
        }
        monitor.check()?;
        let fit = |(plan, is_cut, samples): (Plan, bool, Vec<Sample>)| {
            Ok((Cell::fit(plan.frame, is_cut, &samples, plan.witnesses, monitor)?, plan.boundary))
        };
        sampled.into_par_iter().map(fit).collect()
    }
}
