//! Integrals over boxes, of functions that take one argument for each side.

use super::entries::{Sums, naming};
use super::nesting::Nesting;
use super::several;
use crate::approx::breaks::inner_point;
use crate::approx::cubature::{self, Integrand, MOST_VARIABLES, Nodes, Region, Side};
use crate::approx::{Interval, Switch};
use crate::builtins::geometry;
use crate::numeric::{Complex, Failure, FailureKind, rounded_text};
use crate::runtime::number::Near;
use crate::runtime::{Argument, At, Call, Formula, Layout, Relief, Result, Value, adapter};
use crate::syntax::Diagnostic;

/// About how many samples first look along each side, for one variable, two, and so on.
const FIRST_NODES: [f64; 4] = [256.0, 128.0, 32.0, 12.0];
/// The sides' breaks may cut the box into this many parts.
const MOST_PARTS: usize = 100_000;
/// So many points are evaluated at a time, which bounds the memory.
const BATCH: usize = 1 << 13;

pub fn integrate(call: &mut Call, integrand: &Argument, sides: &Argument) -> Result<Value> {
    let intervals = sides.each(geometry::interval)?;
    let (monitor, nesting) = (call.monitor(), Nesting::enter());
    let options = several::options(call, &nesting)?;
    let regions = regions(&intervals, options.thorough).at(sides.span)?;
    // Unlike shares, so that the point lies on no diagonal.
    let share = |k: usize, x: f64, side: &Interval| (0..k).fold(x, |x, _| inner_point(x, side.end()));
    let point: Vec<f64> =
        intervals.iter().enumerate().map(|(k, side)| share(k, inner_point(side.start(), side.end()), side)).collect();
    let first = call.machine.call(&integrand.function()?, point.iter().map(|&x| x.into()).collect(), integrand.span)?;
    let layout = Layout::of(&first).ok_or_else(|| {
        integrand
            .error(format!("the function must give a number or a list of numbers, but it gave {}", first.describe()))
    })?;
    let adapted = |entry: Option<usize>, rest: &[f64]| {
        let mut argument = integrand.clone();
        let entry = entry.filter(|_| layout != Layout::Number).map(|entry| (layout.clone(), entry));
        argument.value = adapted(integrand.value.clone(), rest.to_vec(), entry);
        argument
    };
    let (mut sums, mut places) = (Sums { layout: layout.clone(), entries: Vec::new(), evaluations: 0 }, Vec::new());
    for entry in 0..layout.count() {
        let mut formula = call.formula(&adapted(Some(entry), &[]))?;
        let relief = formula.relief(&point.iter().map(Complex::from).collect::<Vec<_>>(), true);
        let result = relief
            .and_then(|relief| cubature::integrate(&mut InBox(&mut formula, relief), &regions, options, &monitor));
        let result = result.map_err(|failure| match failure.kind {
            FailureKind::Callback | FailureKind::Interrupted => formula.explain(failure),
            FailureKind::Invalid | FailureKind::NoConvergence => naming(failure.into(), &layout, entry),
        });
        let (integral, place) = result.at(integrand.span)?;
        sums.evaluations += integral.evaluations;
        sums.entries.push((integral, point[0].into()));
        places.push(place);
    }
    several::answer(call, &adapted(None, &point[1..]), point[0].into(), &sums, &places, &nesting)
}

/// The box, cut at the breaks of its sides and at zero, where formulas are singular more often than anywhere else.
fn regions(intervals: &[Interval], is_thorough: bool) -> Result<Vec<Region>> {
    if intervals.len() > MOST_VARIABLES {
        return Err(Diagnostic::new(format!("a box may have up to {MOST_VARIABLES} sides, not {}", intervals.len()))
            .hint("in more variables, take the mean of f at random points"));
    }
    let breaks = |interval: &Interval| {
        let mut points = [interval.points(), &[0.0]].concat();
        points.sort_by(f64::total_cmp);
        points.dedup();
        // Cutting doubles the work for each side, which in many variables is better spent on nodes.
        points.retain(|x| {
            interval.points().contains(x) || intervals.len() <= 3 || interval.end() - interval.start() > 100.0
        });
        points
    };
    if intervals.iter().fold(1usize, |parts, side| parts.saturating_mul(side.points().len() - 1)) > MOST_PARTS {
        return Err(Diagnostic::new(format!("the breaks of the sides cut the box into more than {MOST_PARTS} parts"))
            .hint("give fewer breaks; those of abs, floor and if are found without help"));
    }
    let nodes = FIRST_NODES.get(intervals.len() - 1 + usize::from(!is_thorough)).copied().unwrap_or(0.0);
    let side = |interval: &Interval| Side { ends: [interval.start(), interval.end()], nodes, rounding: 0.0 };
    let whole = Region { patch: 0, sides: intervals.iter().map(side).collect() };
    Ok(whole.cut(&intervals.iter().map(breaks).collect::<Vec<_>>()))
}

struct InBox<'a, 'm>(&'a mut Formula<'m>, Relief);

/// Answers for each point of a grid, a batch at a time. `number` makes an argument of an anchor and an offset.
fn over_grid<T: Copy, A>(
    grid: &[Nodes],
    number: impl Fn(&Nodes, f64) -> T,
    mut answer: impl FnMut(&[T], usize) -> std::result::Result<Vec<A>, Failure>,
) -> std::result::Result<Vec<A>, Failure> {
    let axes: Vec<Vec<T>> =
        grid.iter().map(|nodes| nodes.offsets.iter().map(|&x| number(nodes, x)).collect()).collect();
    let count: usize = axes.iter().map(Vec::len).product();
    let (mut answers, mut arguments, mut at) = (Vec::with_capacity(count), Vec::new(), vec![0; axes.len()]);
    while answers.len() < count {
        arguments.clear();
        for _ in 0..BATCH.min(count - answers.len()) {
            arguments.extend(axes.iter().zip(&at).map(|(axis, &k)| axis[k]));
            for (k, axis) in at.iter_mut().zip(&axes).rev() {
                *k = if *k + 1 < axis.len() { *k + 1 } else { 0 };
                if *k > 0 {
                    break;
                }
            }
        }
        answers.append(&mut answer(&arguments, axes.len())?);
    }
    Ok(answers)
}

fn plain(nodes: &Nodes, offset: f64) -> f64 {
    nodes.anchor + offset
}

impl Integrand for InBox<'_, '_> {
    fn sample(&mut self, _: usize, grid: &[Nodes]) -> std::result::Result<Vec<Complex>, Failure> {
        if !grid.iter().any(|nodes| nodes.is_near) {
            return over_grid(grid, plain, |arguments, count| self.0.values_of_several(arguments, count));
        }
        let near = |nodes: &Nodes, offset: f64| match nodes.is_near {
            true => Near::new(nodes.anchor.into(), offset.into()),
            false => Near::constant(plain(nodes, offset)),
        };
        over_grid(grid, near, |arguments, count| self.0.values_of_several_near(arguments, count))
    }

    fn switches(&mut self, _: usize, grid: &[Nodes]) -> std::result::Result<Vec<Vec<Switch>>, Failure> {
        over_grid(grid, plain, |arguments, count| self.0.switches_of_several(arguments, count))
    }

    fn steep_steps(&self) -> usize {
        self.1.steps()
    }

    fn depths(&mut self, _: usize, grid: &[Nodes], step: usize) -> std::result::Result<Vec<f64>, Failure> {
        over_grid(grid, |nodes, x| plain(nodes, x).into(), |arguments, count| self.1.depths(step, arguments, count))
    }

    fn describe(&self, _: usize, point: &[f64]) -> String {
        let short = |&x: &f64| rounded_text(x, 10);
        format!("({})", point.iter().map(short).collect::<Vec<_>>().join(", "))
    }
}

/// The integrand with its last arguments given, or with one entry of its list picked out. Compiled, that computes
/// only what the entry needs.
fn adapted(function: Value, rest: Vec<f64>, entry: Option<(Layout, usize)>) -> Value {
    adapter(move |call| {
        let arguments = call.values().iter().cloned().chain(rest.iter().map(|&x| x.into())).collect();
        let value = call.machine.call(&function, arguments, call.site.span)?;
        let Some((layout, entry)) = &entry else { return Ok(value) };
        let numbers = layout.numbers(&value).ok_or_else(|| {
            Diagnostic::new(format!(
                "the function must give a list of the same size everywhere, but it gave {}",
                value.describe()
            ))
        })?;
        Ok(numbers[*entry].clone().into())
    })
}
