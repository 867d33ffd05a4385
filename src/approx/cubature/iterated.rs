//! Integration over a region one variable at a time, the last innermost.

use std::cell::Cell;

use super::levels::Line;
use super::{Nodes, Part, Region, Side, Source};
use crate::approx::legendre::{Legendre, dot};
use crate::approx::quadrature::{self, Cause, Integral, Options};
use crate::approx::{Interval, Sampler, Switch};
use crate::numeric::{Complex, Failure, FailureKind};

/// The order of the one rule that is first tried between two breaks: of the innermost variable, and of an outer one.
const QUICK_ORDERS: [usize; 2] = [16, 32];
/// The u at which the edge of an outer variable's rule is sampled.
const EASED_EDGE: f64 = 1e-6;
/// The share of an integral's tolerance that its inner integrals get.
const INNER_SHARE: f64 = 0.25;
/// An outer sample weighs at most this many times its distance from the end that the panels are graded towards.
const WEIGHT: f64 = 30.0;
/// After this many inner integrals have failed at ordinary points, the outer one is not worth finishing.
const MOST_FAILURES: usize = 4;
/// A larger relative error shows that the rounding of the points matters.
const NOISY: f64 = 1e-12;
/// Shares of a side at which the inner integrals first show their size.
const PILOTS: [f64; 3] = [0.083, 0.317, 0.741];

/// Why there is no result.
pub(super) enum Stop {
    /// The work allowed is done.
    Spent,
    /// The integral fails for this reason at this point.
    Hopeless(Cause, Vec<f64>),
    Failed(Failure),
}

/// `outside` is the scale of the parts of the integral that lie elsewhere. The source's work stays within `most_work`.
pub(super) fn integrate(
    source: &mut Source,
    region: &Region,
    options: Options,
    outside: f64,
    most_work: usize,
) -> Result<Part, Stop> {
    let mut part = Sweep::new(source, Task { region, options, most_work }, Vec::new()).run(outside, true)?;
    if part.integral.error > NOISY * part.integral.scale {
        // Each line's breaks are rounded too, and that need not average out.
        let blur = |side: &Side| side.rounding_at(side.point(0.5)) / side.length();
        part.integral.error += part.integral.scale * region.sides.iter().map(blur).sum::<f64>();
    }
    Ok(part)
}

#[derive(Clone, Copy)]
struct Task<'a> {
    region: &'a Region,
    options: Options,
    most_work: usize,
}

/// The integral over the later variables, as a function of the first that is not fixed.
struct Sweep<'a, 's> {
    source: &'a mut Source<'s>,
    task: Task<'a>,
    fixed: Vec<Nodes>,
    /// What the tolerance is relative to, besides the sweep's own size.
    outside: f64,
    /// Each inner integral, with its anchor and offset.
    inner: Vec<((f64, f64), Part)>,
    /// Each inner integral that failed: why, and where.
    failures: Vec<(Cause, Vec<f64>)>,
    ordinary_failures: usize,
    /// Why the sampler itself gave up.
    stop: Option<Stop>,
}

impl<'a, 's> Sweep<'a, 's> {
    fn new(source: &'a mut Source<'s>, task: Task<'a>, fixed: Vec<Nodes>) -> Self {
        Self {
            source,
            task,
            fixed,
            outside: 0.0,
            inner: Vec::new(),
            failures: Vec::new(),
            ordinary_failures: 0,
            stop: None,
        }
    }

    fn axis(&self) -> usize {
        self.fixed.len()
    }

    fn is_innermost(&self) -> bool {
        self.axis() + 1 == self.task.region.sides.len()
    }

    fn run(mut self, outside: f64, needs_pilot: bool) -> Result<Part, Stop> {
        let (side, monitor) = (self.task.region.sides[self.axis()], self.source.monitor);
        self.outside = outside;
        if needs_pilot && !self.is_innermost() {
            self.outside += self.pilot().map_err(|failure| self.reason(failure))?;
        }
        let options = Options {
            thorough: self.task.options.thorough && side.nodes >= 64.0,
            distrusts_zero: false,
            looks_far: false,
            ..self.task.options
        };
        let named = Cell::new(side.point(0.5));
        let describe = |x: f64| {
            named.set(x);
            String::new()
        };
        let is_quick = !options.thorough && !side.is_long();
        let marks = match self.is_innermost() {
            true if is_quick => self.line().simple_marks(),
            true => Ok(None),
            false => self.line().marks().map(Some),
        };
        let marks = marks.map_err(Stop::Failed)?;
        if let Some(marks) = marks.as_ref().filter(|_| is_quick)
            && let Some(integral) = self.quickly(marks).map_err(|failure| self.reason(failure))?
        {
            return Ok(self.with_inner_errors(integral));
        }
        // The full search finds an innermost break to the last bit, as a singularity there needs.
        let marks = marks.filter(|_| !self.is_innermost()).unwrap_or_else(|| side.ends.to_vec());
        let (interval, outside) = (Interval::new(marks, false).map_err(Stop::Failed)?, self.outside);
        match quadrature::integrate_part(&mut self, &interval, options, outside, &describe, monitor) {
            Ok(integral) => Ok(self.with_inner_errors(integral)),
            Err(failure) => Err(self.stop.take().unwrap_or_else(|| self.explain(failure, named.get()))),
        }
    }

    /// A low guess at ∫|f|. Without it, inner integrals that cancel would leave a noise that looks worth resolving.
    fn pilot(&mut self) -> Result<f64, Failure> {
        let side = self.task.region.sides[self.axis()];
        let mut scales = [0.0; PILOTS.len()];
        for (scale, share) in scales.iter_mut().zip(PILOTS) {
            let part = self.inner_integral(Nodes::plain(vec![side.point(share)]), 0.0)?;
            *scale = part.map_or(0.0, |part| part.integral.scale);
        }
        scales.sort_by(f64::total_cmp);
        Ok(0.25 * scales[1] * if side.length().is_finite() { side.length() } else { side.unit() })
    }

    /// The point with this value of the variable, and for the later ones those of the nearest of `known`.
    fn point<'k>(&self, x: f64, known: impl Iterator<Item = &'k Vec<f64>>) -> Vec<f64> {
        let distance =
            |point: &Vec<f64>| if x.is_finite() { (point[self.axis()] - x).abs() } else { -point[self.axis()].abs() };
        let centre = || self.task.region.sides.iter().map(|side| side.point(0.5)).collect();
        let mut point: Vec<f64> =
            known.min_by(|a, b| distance(a).total_cmp(&distance(b))).cloned().unwrap_or_else(centre);
        self.fixed.iter().zip(&mut point).for_each(|(nodes, x)| *x = nodes.anchor + nodes.offsets[0]);
        point[self.axis()] = x;
        point
    }

    fn explain(&self, failure: Failure, x: f64) -> Stop {
        let cause = match failure.kind {
            FailureKind::Interrupted | FailureKind::Callback => return Stop::Failed(failure),
            FailureKind::Invalid => Cause::NotANumber,
            FailureKind::NoConvergence => Cause::Unresolved,
        };
        match self.failures.first() {
            Some((cause, _)) => Stop::Hopeless(*cause, self.point(x, self.failures.iter().map(|pair| &pair.1))),
            None => Stop::Hopeless(cause, self.point(x, self.inner.iter().map(|pair| &pair.1.place))),
        }
    }

    /// The rule's weights are not known here, so the errors and sizes of the inner integrals are summed by their gaps.
    fn with_inner_errors(mut self, mut integral: Integral) -> Part {
        self.inner.sort_by(|(a, _), (b, _)| (a.0 + a.1).total_cmp(&(b.0 + b.1)).then(a.1.total_cmp(&b.1)));
        let mut place = self.point(integral.worst.place, self.inner.iter().map(|pair| &pair.1.place));
        let (mut error, mut scale, mut worst) = (0.0, 0.0, (0.0, 0));
        for (index, pair) in self.inner.windows(2).enumerate() {
            let ([a, b], [first, second]) = ([pair[0].0, pair[1].0], [&pair[0].1.integral, &pair[1].1.integral]);
            let gap = ((b.0 - a.0) + (b.1 - a.1)).abs();
            let own = gap * first.error.sqrt() * second.error.sqrt();
            (error, scale) = (error + own, scale + gap * first.scale.min(second.scale));
            worst = if own > worst.0 { (own, index) } else { worst };
        }
        if error > integral.error {
            let part = &self.inner[worst.1].1;
            (integral.worst.error, integral.worst.cause, place) =
                (error, part.integral.worst.cause, part.place.clone());
        }
        (integral.error, integral.scale) = (integral.error + error, integral.scale.max(scale));
        Part { integral, patch: self.task.region.patch, place }
    }

    fn give_up(&mut self, stop: Stop) -> Failure {
        self.stop = Some(stop);
        Failure::callback()
    }

    /// What lies behind a failure of the sampler.
    fn reason(&mut self, failure: Failure) -> Stop {
        self.stop.take().unwrap_or(Stop::Failed(failure))
    }

    fn check_work(&mut self) -> Result<(), Failure> {
        if self.source.work > self.task.most_work { Err(self.give_up(Stop::Spent)) } else { Ok(()) }
    }

    /// Nothing if it fails, which the outer rule may forgive: at one point, or where the formula overflows.
    fn inner_integral(&mut self, node: Nodes, outside: f64) -> Result<Option<Part>, Failure> {
        let side = self.task.region.sides[self.axis()];
        let x = node.anchor + node.offsets[0];
        let distance = (x - side.ends[0]).min(side.ends[1] - x);
        let is_ordinary = distance > 1e-6 * side.unit() && (side.length().is_finite() || distance < 10.0 * side.unit());
        let options = Options { tolerance: INNER_SHARE * self.task.options.tolerance, ..self.task.options };
        let fixed = self.fixed.iter().cloned().chain([node]).collect();
        match Sweep::new(self.source, Task { options, ..self.task }, fixed).run(outside, outside == 0.0) {
            Ok(part) => Ok(Some(part)),
            Err(Stop::Hopeless(cause, point)) => {
                self.ordinary_failures += usize::from(is_ordinary);
                if self.ordinary_failures >= MOST_FAILURES {
                    return Err(self.give_up(Stop::Hopeless(cause, point)));
                }
                self.failures.push((cause, point));
                Ok(None)
            }
            Err(stop) => Err(self.give_up(stop)),
        }
    }

    fn values(&mut self, nodes: Nodes) -> Result<Vec<Complex>, Failure> {
        self.check_work()?;
        let side = self.task.region.sides[self.axis()];
        let is_at_end = side.ends.contains(&nodes.anchor);
        if self.is_innermost() {
            let mut grid = self.fixed.clone();
            if nodes.is_near && !is_at_end {
                // The break was found with the outer variables rounded, and must cancel against them.
                for outer in grid.iter_mut() {
                    outer.is_near &= outer.offsets[0].abs() < 2.0 * f64::EPSILON * outer.anchor.abs();
                }
            }
            grid.push(nodes);
            return self.source.sample(self.task.region.patch, &grid);
        }
        let mut values = Vec::with_capacity(nodes.offsets.len());
        for &offset in &nodes.offsets {
            let x = nodes.anchor + offset;
            let reach = match nodes.is_near {
                true => offset.abs(),
                false => (x - side.ends[0]).min(side.ends[1] - x).max(side.unit()),
            };
            let outside = (self.outside / (WEIGHT * reach).min(side.length())).min(f64::MAX / 1e9);
            let node = Nodes { anchor: nodes.anchor, offsets: vec![offset], is_near: nodes.is_near && is_at_end };
            values.push(match self.inner_integral(node, outside)? {
                Some(part) => {
                    let value = part.integral.value;
                    self.inner.push(((nodes.anchor, offset), part));
                    value
                }
                None => f64::NAN.into(),
            });
        }
        Ok(values)
    }

    fn line(&mut self) -> Line<'_, 's> {
        Line { source: self.source, region: self.task.region, fixed: &self.fixed }
    }

    /// The integral by one rule between each two marks, if that will do. It mostly does, and saves nine tenths of the
    /// time. An outer variable runs as 3u² − 2u³, which takes out the square root where a kink touches the lines.
    fn quickly(&mut self, marks: &[f64]) -> Result<Option<Integral>, Failure> {
        let (is_eased, side) = (!self.is_innermost(), self.task.region.sides[self.axis()]);
        let order = QUICK_ORDERS[usize::from(is_eased)];
        let pace = |u: f64| if is_eased { (u * u * (3.0 - 2.0 * u), 6.0 * u * (1.0 - u)) } else { (u, 1.0) };
        let table = Legendre::of(order);
        let eased_edges = is_eased.then(|| [EASED_EDGE, 1.0 - EASED_EDGE].map(|u| table.lagrange(u)));
        let (rows, gap) = (eased_edges.as_ref().unwrap_or(&table.edges), pace(table.nodes[0]).0);
        let nodes = |pair: &[f64]| {
            let (low, width, part) = (pair[0], pair[1] - pair[0], Side { ends: [pair[0], pair[1]], ..side });
            let margin = if is_eased { width * pace(EASED_EDGE).0 } else { (1e-14 * side.unit()).min(width / 4.0) };
            let edges = [part.point(0.0).max(low + margin), part.point(1.0).min(pair[1] - margin)];
            table.nodes.iter().map(move |&u| low + width * pace(u).0).chain(edges)
        };
        let samples = self.values(Nodes::plain(marks.windows(2).flat_map(nodes).collect()))?;
        let mut integral = Integral::default();
        for (pair, samples) in marks.windows(2).zip(samples.chunks(order + 2)) {
            let (width, (samples, edges)) = (pair[1] - pair[0], samples.split_at(order));
            let values: Vec<Complex> =
                samples.iter().zip(&table.nodes).map(|(sample, &u)| sample * pace(u).1).collect();
            let misses = edges.iter().zip(rows).map(|(edge, row)| (edge - dot(row, samples)).l1_norm());
            integral.value += width * dot(&table.weights, &values);
            integral.error += width * (table.tails(&values).0 + gap * misses.sum::<f64>());
            integral.scale += width * values.iter().zip(&table.weights).map(|(v, w)| v.l1_norm() * w).sum::<f64>();
        }
        let tolerance = self.task.options.tolerance.max(16.0 * f64::EPSILON);
        Ok((integral.error <= tolerance * (integral.scale + self.outside) && integral.scale.is_finite())
            .then_some(integral))
    }
}

impl Sampler for Sweep<'_, '_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.values(Nodes::plain(points.to_vec()))
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.values(Nodes { anchor, offsets: offsets.to_vec(), is_near: true })
    }

    /// The breaks of an outer variable are among the marks of its interval.
    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        if self.is_innermost() { self.line().switches(points) } else { Ok(vec![Vec::new(); points.len()]) }
    }
}
