//! A front that only symmetry keeps in the middle.
//!
//! The place of a thin front of Burgers's or of the Allen–Cahn equation hangs on exponentially small terms, so the
//! linearised problem is singular to within rounding. If the problem is odd about the middle of its interval and of its
//! end values, to the last bit, the odd solution is found on one half, where it is well conditioned.

use std::rc::Rc;

use super::continuation::unless_interrupted;
use super::graph::Graph;
use super::problem::{Formulas, Part, Problem, Reading};
use super::solution::solve_as_posed;
use super::unbounded::is_bounded;
use crate::approx::fun::{self, Chart, Fun, scramble};
use crate::approx::{Interval, Series};
use crate::numeric::{Complex, Failure, Monitor};

const PROBES: usize = 16;
/// The unknown is tried at so many levels, which have so few bits that a polynomial in them is exact.
const LEVELS: f64 = 1024.0;
/// A start is odd if it is so to this share of its size.
const ODD_START: f64 = 1e-3;
/// An end value is at rest if it is within this share of the height of the front from a constant solution.
const AT_REST: f64 = 1e-6;

/// The equation on the right half.
struct Half<'a> {
    formulas: &'a mut dyn Formulas,
    /// x and u at the middle, and at the right end.
    middle: (f64, f64),
    end: (f64, f64),
}

/// The odd solution of one nonlinear equation of second order with given end values, if that is the one that is meant.
pub fn odd_solution(
    problem: &Problem,
    formulas: &mut dyn Formulas,
    start: &[Rc<Fun>],
    monitor: &Monitor,
) -> Result<Option<Vec<Graph>>, Failure> {
    let Ok(Some(mut half)) = unless_interrupted(Half::new(problem, formulas))? else { return Ok(None) };
    let ((m, level), (b, top)) = (half.middle, half.end);
    let places = (0..PROBES).map(|k| m + (b - m) * (k as f64 + 0.5) / PROBES as f64);
    let is_odd_start = |fun: &Rc<Fun>| {
        let height = |x: f64| fun.samples(&[x])[0].value - level;
        places.clone().all(|x| (height(x) + height(2.0 * m - x)).norm() <= ODD_START * fun.scale())
    };
    let probe = |x: f64| [x, level + (top - level) * scramble(x), scramble(2.0 * x) * (top - level) / (b - m), 0.0];
    if !start.iter().all(is_odd_start) || !half.is_odd(places.clone().map(probe))? {
        return Ok(None);
    }
    let folded = |points: &[f64]| {
        points.iter().map(|&x| if x < m { 2.0 * m - x } else { x }).filter(|&x| m < x && x < b).collect()
    };
    let mut breaks: Vec<f64> = folded(problem.interval.points());
    breaks.extend([m, b]);
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    let halved = Problem {
        interval: Interval::new(breaks, false)?,
        seeds: folded(&problem.seeds),
        readings: [m, b].map(|x| Reading::Point { unknown: 0, order: 0, x }).into(),
        ..problem.clone()
    };
    let plateau = if start.is_empty() && half.has_plateau()? {
        vec![constant(top, Interval::new(vec![m, b], false)?)]
    } else {
        Vec::new()
    };
    let start = if plateau.is_empty() { start } else { &plateau };
    let Ok(mut found) = unless_interrupted(solve_as_posed(&halved, &mut half, start, monitor))? else {
        return Ok(None);
    };
    let family = found.swap_remove(0);
    if family.len() < 3 {
        return Ok(None);
    }
    let [values, slopes, bends] = [0, 1, 2].map(|order| family[order].at_nodes());
    let states = values.iter().zip(slopes).zip(bends).map(|((&(x, u), slope), bend)| [x, u, slope.1, bend.1]);
    let mirrored = |(order, graph): (usize, Graph)| {
        graph.mirrored(problem.interval.start(), if order == 0 { 2.0 * level } else { 0.0 }, order % 2 == 0)
    };
    Ok(half.is_odd(states)?.then(|| family.into_iter().enumerate().map(mirrored).collect()))
}

fn constant(value: f64, on: Interval) -> Rc<Fun> {
    let (chart, series) = (Chart::Affine(on.start(), on.end()), Series::chebyshev(vec![value.into()]));
    let part = fun::Part { chart, series, size: value.abs(), error: 0.0, slope_error: None };
    Rc::new(Fun::of_parts(on, [part]))
}

impl<'a> Half<'a> {
    fn new(problem: &Problem, formulas: &'a mut dyn Formulas) -> Result<Option<Self>, Failure> {
        let (a, b) = (problem.interval.start(), problem.interval.end());
        let is_value_at = |end: f64| {
            problem
                .readings
                .iter()
                .position(|reading| matches!(*reading, Reading::Point { order: 0, x, .. } if x == end))
        };
        let is_plain =
            !problem.is_linear && !problem.is_complex && is_bounded(problem) && !problem.interval.is_periodic();
        let has_form = problem.signature == [[Some(2)]]
            && problem.readings.len() == 2
            && problem.conditions == 2
            && formulas.orders(Part::Equation) == [2];
        let (Some(_), Some(right), true) = (is_value_at(a), is_value_at(b), is_plain && has_form) else {
            return Ok(None);
        };
        let (misses, rates) =
            (formulas.conditions(&[Complex::ZERO; 2])?, formulas.condition_rates(&[Complex::ZERO; 2], false)?);
        let given = |rates: &Vec<Complex>| {
            let condition = usize::from(rates[0] == Complex::ZERO);
            if rates[1 - condition] == Complex::ZERO { -misses[condition].re / rates[condition].re } else { f64::NAN }
        };
        let values = [given(&rates[0]), given(&rates[1])];
        let sum = values[0] + values[1];
        let is_exact = values[0] != values[1] && sum - values[0] == values[1] && sum - values[1] == values[0];
        if !is_exact || formulas.conditions(&values.map(Complex::from))? != [Complex::ZERO; 2] {
            return Ok(None);
        }
        Ok(Some(Self { formulas, middle: (a.midpoint(b), sum / 2.0), end: (b, values[right]) }))
    }

    /// Whether the end value is a stable constant solution. That is then a far better start than a line, along which
    /// the linearised equation may swing.
    fn has_plateau(&mut self) -> Result<bool, Failure> {
        let inputs = [self.middle.0.midpoint(self.end.0), self.end.1, 0.0, 0.0].map(Complex::from);
        let found = self.formulas.linearised(Part::Equation, &inputs.chunks(1).collect::<Vec<_>>(), false);
        Ok(unless_interrupted(found)?.is_ok_and(|found| {
            let [residual, by_value, by_bend] = [0, 1, 3].map(|k| found[k][0].re);
            by_value * by_bend < 0.0 && residual.abs() <= AT_REST * (by_value * (self.end.1 - self.middle.1)).abs()
        }))
    }

    /// Whether the residual changes sign when these x, u, u', u'' are turned about the middle.
    fn is_odd(&mut self, states: impl Iterator<Item = [f64; 4]>) -> Result<bool, Failure> {
        let ((m, level), mut columns) = (self.middle, [const { Vec::new() }; 4]);
        let unit = (self.end.1 - level).abs().log2().floor().exp2() / LEVELS;
        for [x, u, slope, bend] in states {
            let height = ((u - level) / unit).round() * unit;
            let pairs = [[x, 2.0 * m - x], [level + height, level - height], [slope; 2], [bend, -bend]];
            columns.iter_mut().zip(pairs).for_each(|(column, pair)| column.extend(pair.map(Complex::from)));
        }
        let found = unless_interrupted(self.formulas.values(Part::Equation, &columns.each_ref().map(Vec::as_slice)))?;
        Ok(found.is_ok_and(|found| found[0].chunks(2).all(|pair| pair[0] == -pair[1])))
    }
}

impl Formulas for Half<'_> {
    fn orders(&mut self, part: Part) -> Vec<usize> {
        self.formulas.orders(part)
    }

    fn values(&mut self, part: Part, columns: &[&[Complex]]) -> Result<Vec<Vec<Complex>>, Failure> {
        self.formulas.values(part, columns)
    }

    fn linearised(
        &mut self,
        part: Part,
        columns: &[&[Complex]],
        imaginary: bool,
    ) -> Result<Vec<Vec<Complex>>, Failure> {
        self.formulas.linearised(part, columns, imaginary)
    }

    fn conditions(&mut self, readings: &[Complex]) -> Result<Vec<Complex>, Failure> {
        Ok(vec![readings[0] - self.middle.1, readings[1] - self.end.1])
    }

    fn condition_rates(&mut self, _: &[Complex], _: bool) -> Result<Vec<Vec<Complex>>, Failure> {
        Ok(vec![vec![Complex::ONE, Complex::ZERO], vec![Complex::ZERO, Complex::ONE]])
    }
}
