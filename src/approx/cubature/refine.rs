//! Improves the worst cells, a round at a time, until their errors add up to the tolerance.

use std::mem::take;

use super::cell::{Cell, Fault, Plan, State};
use super::iterated::{self, Stop};
use super::span::Span;
use super::survey::{Survey, peak, survey};
use super::{NO_DIGIT, Part, Region, Source, combinations, neighbours};
use crate::approx::quadrature::{Cause, Integral, Options, Trouble};
use crate::numeric::{Complex, Failure, Sum};

/// The work allowed for the cells, in plain samples: in two variables, and in more.
const WORK_FOR_CELLS: [usize; 2] = [40_000_000, 120_000_000];
/// The same for the regions that are integrated a variable at a time.
const WORK_FOR_SWEEPS: usize = 120_000_000;
/// What each region that is given adds to both.
const WORK_FOR_A_REGION: usize = 5_000;
/// In more variables than this the numbers of samples along each multiply beyond reach.
const MOST_ITERATED: usize = 3;
/// In more variables than this, samples at the edges would outnumber the nodes; they are taken only beside a kink.
const MOST_WITH_EDGES: usize = 4;
/// How often a region is cut along kinks, and how many singular points are looked for.
const MOST_SURVEYS: u32 = 4;
const MOST_SEARCHES: usize = 2000;
/// A rough cell this much narrower than its distance from the ends, or than the last one searched, is searched.
const NARROW: f64 = 2e-3;
/// This many rough cells in one round lie along a curve and not round points. The regions in trouble share them.
const CROWD: usize = 768;
const SMALLEST_CROWD: usize = 16;
/// A round leaves alone the cells whose error is this much below the worst, since the scale may yet grow.
const SPREAD: f64 = 1e-5;
/// Cells with a relative error below this are believed, even if a sweep fails on the same region.
const SOME_DIGITS: f64 = 1e-6;
/// An error below this counts as none, since numbers so small begin to lose digits.
const UNDERFLOW: f64 = 1e-300;

/// A region and the cells that cover it.
pub(super) struct Root {
    pub region: Region,
    pub cells: Vec<Cell>,
    is_kinked: bool,
    sweep: Sweep,
    /// Why it has no cells, if it cannot have any.
    fault: Option<Fault>,
}

/// Whether it is to be integrated a variable at a time.
#[derive(Clone, Copy, PartialEq)]
enum Sweep {
    NotYet,
    Due,
    Never,
}

pub(super) struct Refinement<'a, 's> {
    source: &'a mut Source<'s>,
    options: Options,
    roots: Vec<Root>,
    /// The integrals over the regions that have been swept.
    swept: Vec<Part>,
    searches: usize,
    /// The source's work at which the cells must do, and the work left for sweeps.
    last_work: usize,
    work_for_sweeps: usize,
}

impl<'a, 's> Refinement<'a, 's> {
    pub fn new(source: &'a mut Source<'s>, options: Options) -> Self {
        Self { source, options, roots: Vec::new(), swept: Vec::new(), searches: 0, last_work: 0, work_for_sweeps: 0 }
    }

    pub fn run(mut self, regions: Vec<Region>) -> Result<Part, Failure> {
        let (is_many, extra) = (regions.iter().any(|region| region.sides.len() > 2), WORK_FOR_A_REGION * regions.len());
        self.last_work = self.source.work + WORK_FOR_CELLS[usize::from(is_many)] + extra;
        self.work_for_sweeps = WORK_FOR_SWEEPS + extra;
        if !self.can_cover(&regions) {
            return Err(Failure::invalid("this range takes too many samples, even for a first look")
                .hint("give it fewer breaks, or fewer sides that are long or infinite"));
        }
        regions.into_iter().try_for_each(|region| self.admit(region, 0))?;
        loop {
            self.sweep_those_due()?;
            let (total, open) = self.total();
            let Integral { error, scale, .. } = total.integral;
            let target = (self.options.tolerance * scale).max(UNDERFLOW);
            self.source.monitor.report(format_args!(
                "{} evaluations, error {:.0e}",
                self.source.evaluations,
                error / scale
            ));
            let allowance = (target - (error - open)).max((error - open) / 4.0);
            if open > allowance && self.source.work < self.last_work {
                self.improve(allowance)?;
            } else if !self.compare_neighbours(target)? && !self.hand_over(30.0 * target, scale) {
                return Ok(total);
            }
        }
    }

    /// Whether the work that is left allows their first samples.
    fn can_cover(&self, regions: &[Region]) -> bool {
        let size = |region: &Region| {
            let edges = 2 * usize::from(region.sides.len() <= MOST_WITH_EDGES);
            let along = |spans: Vec<Span>| spans.iter().map(|span| (span.order + edges) as f64).sum::<f64>();
            first_spans(region).map(along).product::<f64>()
        };
        regions.iter().map(size).sum::<f64>() <= self.last_work.saturating_sub(self.source.work) as f64
    }

    fn admit(&mut self, region: Region, surveys: u32) -> Result<(), Failure> {
        let may_cut = surveys < MOST_SURVEYS && self.source.work < self.last_work;
        let is_kinked = match survey(self.source, &region, may_cut)? {
            Survey::Cut(points) if self.can_cover(&region.cut(&points)) => {
                return region.cut(&points).into_iter().try_for_each(|part| self.admit(part, surveys + 1));
            }
            found => !matches!(found, Survey::Smooth),
        };
        let sweep = match is_kinked {
            _ if region.sides.len() > MOST_ITERATED => Sweep::Never,
            true => Sweep::Due,
            false => Sweep::NotYet,
        };
        let mut root = Root { region, cells: Vec::new(), is_kinked, sweep, fault: None };
        if sweep != Sweep::Due {
            root.cover(self.source)?;
        }
        self.roots.push(root);
        Ok(())
    }

    /// The integral so far, and the part of its error that more work can lower.
    fn total(&self) -> (Part, f64) {
        let (mut total, mut value) = (Part::default(), Sum::<Complex>::default());
        for part in &self.swept {
            total.add(part.clone());
            value.add(part.integral.value);
        }
        let (mut rest, mut noise, mut open) = (Integral::default(), 0f64, 0.0);
        let mut worst: Option<(&Cell, &Region)> = None;
        for (cell, region) in self.roots.iter().flat_map(|root| root.cells.iter().map(|cell| (cell, &root.region))) {
            value.add(cell.value);
            rest.scale += cell.magnitude;
            match cell.state {
                State::Open => open += cell.error,
                State::Noise => noise = noise.hypot(cell.error),
                State::Final(_) => rest.error += cell.error,
            }
            if worst.is_none_or(|(worst, _)| cell.error > worst.error) {
                worst = Some((cell, region));
            }
        }
        if let Some((cell, region)) = worst {
            let cause = match cell.state {
                State::Open => Cause::Unresolved,
                State::Noise => Cause::Rounding,
                State::Final(cause) => cause,
            };
            rest.error += open + noise + f64::EPSILON * rest.scale;
            rest.worst = Trouble { place: 0.0, error: rest.error, cause };
            let place = cell.plan.spans.iter().zip(&region.sides).map(|(span, side)| span.place(side)).collect();
            total.add(Part { integral: rest, patch: region.patch, place });
        }
        total.integral.value = value.value();
        (total, open)
    }

    /// Improves as many of the worst cells as leave the others well within the allowance.
    fn improve(&mut self, allowance: f64) -> Result<(), Failure> {
        let cells = self.roots.iter().flat_map(|root| &root.cells);
        let mut errors: Vec<f64> = cells.filter(|cell| cell.state == State::Open).map(|cell| cell.error).collect();
        errors.sort_unstable_by(f64::total_cmp);
        let mut kept = 0.0;
        let first = errors.iter().position(|error| {
            kept += error;
            kept > allowance / 2.0
        });
        let (first, worst) = (first.unwrap_or(errors.len() - 1), errors[errors.len() - 1]);
        let threshold = errors[first].max(SPREAD * worst);
        let target = allowance / (4 * (errors.len() - first)) as f64;
        let is_due = |cell: &Cell| cell.state == State::Open && cell.error >= threshold;
        let crowd = |root: &Root| {
            let is_in_crowd =
                |cell: &&Cell| is_due(cell) && cell.is_rough() && cell.plan.spans.iter().all(Span::is_even);
            root.cells.iter().filter(is_in_crowd).count()
        };
        let troubled = self.roots.iter().filter(|root| crowd(root) >= SMALLEST_CROWD / 2).count();
        let mut parts = Vec::new();
        for mut root in take(&mut self.roots) {
            if root.sweep == Sweep::NotYet && crowd(&root) >= (CROWD / troubled.max(1)).max(SMALLEST_CROWD) {
                root.sweep = Sweep::Due;
            } else if let Some(points) = self.singular_point(&mut root, &is_due)? {
                parts.extend(root.region.cut(&points));
                continue;
            } else {
                let scale = root.cells.iter().map(|cell| cell.magnitude).sum();
                let mut due: Vec<Cell> = root.cells.extract_if(.., |cell| is_due(cell)).collect();
                due.sort_by(|a, b| a.error.total_cmp(&b.error));
                while let Some(cell) = due.pop_if(|_| self.source.work < self.last_work && root.fault.is_none()) {
                    root.improve(cell, target, scale, self.source)?;
                }
                root.cells.append(&mut due);
            }
            self.roots.push(root);
        }
        parts.into_iter().try_for_each(|part| self.admit(part, 1))
    }

    /// Looks into the rough cells that have become narrow. A singular point becomes a corner, from which offsets reach
    /// nearer to it than the doubles do. Gives the points at which to cut each side.
    fn singular_point(
        &mut self,
        root: &mut Root,
        is_due: &impl Fn(&Cell) -> bool,
    ) -> Result<Option<Vec<Vec<f64>>>, Failure> {
        let Root { region, cells, is_kinked: false, .. } = root else { return Ok(None) };
        for cell in
            cells.iter_mut().filter(|cell| is_due(cell) && cell.is_rough() && cell.plan.extremities(region) == 0)
        {
            let narrowness = cell.plan.spans[cell.worst_axis()].narrowness();
            if narrowness > NARROW * cell.plan.searched_at || self.searches == MOST_SEARCHES {
                continue;
            }
            (cell.plan.searched_at, self.searches) = (narrowness, self.searches + 1);
            let Some(summit) = peak(self.source, region, &cell.plan.spans)? else { continue };
            let (mut corner, mut points) = (Vec::new(), Vec::new());
            for ((nodes, side), span) in summit.iter().zip(&region.sides).zip(&cell.plan.spans) {
                let x = nodes.anchor + nodes.offsets[0];
                let end = side.ends.into_iter().find(|end| (x - end).abs() <= 4.0 * side.rounding_at(x));
                // Along a singular line the cell stays wide, and any point of it is as good as another.
                let [low, high] = span.surroundings(side).1;
                corner.push(end.unwrap_or(x));
                points.push(if end.is_none() && high - low < side.length() / 4.0 { vec![x] } else { Vec::new() });
            }
            if points.iter().any(|points| !points.is_empty()) {
                self.source.integrand.pin(region.patch, &corner, &summit);
                return Ok(Some(points));
            }
        }
        Ok(None)
    }

    fn compare_neighbours(&mut self, target: f64) -> Result<bool, Failure> {
        Ok(self.source.work < self.last_work && neighbours::compare(&mut self.roots, self.source, target)?)
    }

    /// Marks for a sweep the regions whose cells have left an error above `limit`, and says whether there are any.
    fn hand_over(&mut self, limit: f64, scale: f64) -> bool {
        let mut any = false;
        for root in self.roots.iter_mut().filter(|root| root.sweep == Sweep::NotYet) {
            let error: f64 = root.cells.iter().map(|cell| cell.error).sum();
            let is_unresolved = |cell: &&Cell| !matches!(cell.state, State::Noise | State::Final(Cause::Rounding));
            let unresolved = || root.cells.iter().filter(is_unresolved);
            // At a corner where |f| is not integrable a sweep could give a value, but one that depends on its order.
            let diverges = |cell: &Cell| cell.error > NO_DIGIT * scale && cell.plan.extremities(&root.region) > 1;
            if unresolved().map(|cell| cell.error).sum::<f64>() > limit.max(error / 2.0) && !unresolved().any(diverges)
            {
                (root.sweep, any) = (Sweep::Due, true);
            }
        }
        any
    }

    fn sweep_those_due(&mut self) -> Result<(), Failure> {
        let (due, others): (Vec<Root>, _) =
            take(&mut self.roots).into_iter().partition(|root| root.sweep == Sweep::Due || root.fault.is_some());
        self.roots = others;
        if due.is_empty() {
            return Ok(());
        }
        let outside = self.total().0.integral.scale / (2 * due.len()) as f64;
        for mut root in due {
            let begun = self.source.work;
            let result = match root.sweep {
                Sweep::Never => Err(Stop::Spent),
                _ => {
                    iterated::integrate(self.source, &root.region, self.options, outside, begun + self.work_for_sweeps)
                }
            };
            self.work_for_sweeps = self.work_for_sweeps.saturating_sub(self.source.work - begun);
            self.last_work += self.source.work - begun;
            let sum = |part: fn(&Cell) -> f64| root.cells.iter().map(part).sum::<f64>();
            let error =
                if root.cells.is_empty() || root.fault.is_some() { f64::INFINITY } else { sum(|cell| cell.error) };
            let has_digits = error < SOME_DIGITS * sum(|cell| cell.magnitude);
            match result {
                Ok(part) if part.integral.error <= error => {
                    self.swept.push(part);
                    continue;
                }
                Err(Stop::Failed(failure)) => return Err(failure),
                Err(Stop::Hopeless(cause, point)) if !has_digits => {
                    return Err(self.source.failure(cause, root.region.patch, &point));
                }
                _ => root.sweep = Sweep::Never,
            }
            if root.cells.is_empty() && root.fault.is_none() {
                root.cover(self.source)?;
            }
            if let Some(Fault { cause, point }) = root.fault {
                return Err(self.source.failure(cause, root.region.patch, &point));
            }
            self.roots.push(root);
        }
        Ok(())
    }
}

fn first_spans(region: &Region) -> impl Iterator<Item = Vec<Span>> {
    let lowest_order = if region.sides.len() <= 6 { 6 } else { 4 };
    region.sides.iter().map(move |side| Span::first(side, lowest_order))
}

impl Root {
    /// Takes the first samples.
    fn cover(&mut self, source: &mut Source) -> Result<(), Failure> {
        let count = self.region.sides.len();
        for spans in combinations(first_spans(&self.region)) {
            match Plan::new(spans, count <= MOST_WITH_EDGES || self.is_kinked).sample(source, &self.region)? {
                Ok(cell) => self.cells.push(cell),
                Err(fault) => {
                    self.fault = Some(fault);
                    break;
                }
            }
        }
        Ok(())
    }

    fn improve(&mut self, mut cell: Cell, target: f64, scale: f64, source: &mut Source) -> Result<(), Failure> {
        let mut successors = Vec::new();
        for plan in cell.successors(target, &self.region) {
            match plan.sample(source, &self.region)? {
                Ok(successor) => successors.push(successor),
                Err(fault) => self.fault = Some(fault),
            }
        }
        if successors.is_empty() {
            cell.state = State::Final(Cause::Unresolved);
            self.cells.push(cell);
        } else {
            cell.hand_down(&mut successors, &self.region, scale);
            self.cells.append(&mut successors);
        }
        Ok(())
    }
}
