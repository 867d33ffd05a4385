//! Funs to and from the solver of boundary value problems.

use std::rc::Rc;

use super::held::{Ends, Held, Origin};
use super::value::FunValue;
use crate::approx::fun::{Fun, Options};
use crate::approx::{Interval, Pointwise};
use crate::equations::collocation::Graph;
use crate::numeric::ends_text;
use crate::runtime::{Argument, Formula, Machine, Result, Value};
use crate::syntax::Span;

/// A first guess need be no better.
const SKETCH_TOLERANCE: f64 = 1e-9;
/// The fun may add this share of the tolerance to the error of the solution.
const TOLERANCE_SHARE: f64 = 0.25;
/// A derivative from the solver is used if its relative error is below this.
const USEFUL: f64 = 1e-6;

/// How a solution is held as a fun, and judged.
#[derive(Clone)]
pub struct Holding {
    pub options: Options,
    /// The relative error above which it warns.
    pub limit: f64,
    pub advice: &'static str,
    pub span: Span,
}

impl Holding {
    /// `solve` gives the graphs of a function and of its derivatives, and the interval with its breaks.
    pub fn fun(self, ends: Ends, solve: impl Fn(&mut Machine) -> Result<(Vec<Graph>, Interval)> + 'static) -> Value {
        Value::object(FunValue::lazy(Some(ends), self.span, &[], move |machine| {
            let (graphs, interval) = solve(machine)?;
            self.held(graphs.into(), 0, interval, machine)
        }))
    }

    fn held(&self, graphs: Rc<[Graph]>, order: usize, interval: Interval, machine: &mut Machine) -> Result<Rc<Held>> {
        let options = Options { tol: self.options.tol.map(|tol| TOLERANCE_SHARE * tol), ..self.options.clone() };
        let (built, is_fixed) =
            (graphs[order].fun(&interval, options, machine.monitor())?, self.options.points.is_some());
        let accepted = if is_fixed { f64::INFINITY } else { self.options.tol.unwrap_or(0.0) };
        let limit = if order == 0 { self.limit } else { self.limit.max(100.0 * USEFUL) };
        let mut held = Origin { accepted, limit, advice: self.advice, span: self.span }.admit(built, machine)?;
        // The solver has the derivatives to nearly all the digits of the values. Differentiating a series would lose some.
        let is_useful = graphs.get(order + 1).is_some_and(|next| next.error < USEFUL * next.size);
        if let Some(held) = Rc::get_mut(&mut held).filter(|_| is_useful && !is_fixed) {
            let this = self.clone();
            held.known_slope =
                Some(Box::new(move |machine| this.held(graphs.clone(), order + 1, interval.clone(), machine)));
        }
        Ok(held)
    }
}

/// A fun, a function or a number as a fun that covers the interval.
pub fn sketch(guess: &Argument, interval: &Interval, machine: &mut Machine) -> Result<Fun> {
    let (monitor, options) = (machine.monitor().clone(), Options { tol: Some(SKETCH_TOLERANCE), ..Options::default() });
    let ends = [interval.start(), interval.end()];
    if let Some(given) = guess.value.downcast::<FunValue>() {
        let fun = given.held(machine, guess.span)?.fun.clone();
        return match ends.iter().all(|&end| fun.inside(end) == Some(end)) {
            true => Ok(fun),
            false => Err(guess.error(format!("this fun does not cover the interval {}", ends_text(ends)))),
        };
    }
    let interval = Interval::new(ends.into(), false)?;
    if guess.value.as_number().is_some() {
        let constant = guess.finite_number()?;
        return Ok(Fun::of_formula(&mut Pointwise(|_| constant), &interval, options, &monitor)?.fun);
    }
    let function = guess.function().map_err(|_| guess.expected("a fun, a function or a number"))?;
    let mut formula = Formula::new(machine, function, guess.span);
    Ok(Fun::of_formula(&mut formula, &interval, options, &monitor).map_err(|failure| formula.explain(failure))?.fun)
}
