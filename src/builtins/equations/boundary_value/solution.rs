//! The `bvp` builtin.

use std::cell::RefCell;
use std::rc::Rc;

use super::statement::Statement;
use crate::approx::Interval;
use crate::approx::breaks::inner_point;
use crate::approx::fun::{Fun, Mapping, Options};
use crate::builtins::equations::posed::Equation;
use crate::builtins::funs::{self, Holding};
use crate::builtins::geometry;
use crate::equations::collocation::{self, Graph};
use crate::runtime::{Argument, At, Call, Lazy, Result, Value};
use crate::syntax::Diagnostic;

const DEFAULT_TOLERANCE: f64 = 1e-12;
/// A result warns if it misses a default tolerance by this factor.
pub const LENIENCE: f64 = 100.0;

/// For each unknown its graph, and those of its derivatives.
pub struct Solution {
    pub graphs: Vec<Vec<Graph>>,
    /// With the breaks.
    pub interval: Interval,
}

pub fn bvp(call: &mut Call) -> Result<Value> {
    let unknowns = Equation::unknowns(&call.arg(0), 1, "(x, u) -> u'' + x*u")?;
    let (interval, options, span) = (geometry::interval(&call.arg(1))?, funs::options(call)?, call.span());
    options.check(&interval)?;
    let start = call.option("start").map_or(Ok(Vec::new()), |start| starts(&start, unknowns, &interval, call))?;
    let centre = inner_point(interval.start(), interval.end());
    let typical = (0..unknowns).map(|j| start.get(j).map_or(0.0, |fun| fun.samples(&[centre])[0].value.re)).collect();
    let statement = Statement::read(call, interval.clone(), typical)?;
    let (functions, tol) = (unknowns - statement.constants, options.tol.unwrap_or(DEFAULT_TOLERANCE));
    let tips = match &options.mapping {
        Mapping::Tips(tips) => tips.clone(),
        _ => Vec::new(),
    };
    let statement = RefCell::new(statement);
    let solution = Lazy::new(span, Vec::new(), move |machine| {
        let (mut statement, monitor) = (statement.borrow_mut(), machine.monitor().clone());
        let mut problem = statement.problem(&tips, tol, machine)?;
        problem.is_complex |= start.iter().any(|fun| !fun.is_real());
        let graphs = statement.solve(machine, |formulas| collocation::solve(&problem, formulas, &start, &monitor))?;
        Ok(Solution { graphs, interval: problem.interval })
    });
    let limit = options.tol.unwrap_or(LENIENCE * DEFAULT_TOLERANCE);
    let mut results = funs_of(&solution, functions, &interval, options, limit);
    for constant in functions..unknowns {
        let graph = &solution.force(call.machine, span)?.graphs[constant][0];
        if graph.size > 0.0 && graph.error > limit * graph.size {
            let message =
                format!("the unknown constant reached a relative accuracy of only {:.0e}", graph.error / graph.size);
            call.warn(Diagnostic::new(message).hint(ADVICE))?;
        }
        results.push(graph.constant().into());
    }
    Ok(if unknowns == 1 { results.remove(0) } else { Value::list(results) })
}

const ADVICE: &str = "the problem is sensitive to rounding, or singular; accept less with tol =";

/// A lazy fun for each of the first so many unknowns.
pub fn funs_of(
    solution: &Rc<Lazy<Solution>>,
    count: usize,
    interval: &Interval,
    options: Options,
    limit: f64,
) -> Vec<Value> {
    let (span, ends) = (solution.defined_at(), (interval.start(), interval.end()));
    let fun = |unknown: usize| {
        let (solution, holding) = (solution.clone(), Holding { options: options.clone(), limit, advice: ADVICE, span });
        holding.fun(ends, move |machine| {
            let solution = solution.force(machine, span)?;
            Ok((solution.graphs[unknown].clone(), solution.interval.clone()))
        })
    };
    (0..count).map(fun).collect()
}

fn starts(start: &Argument, unknowns: usize, interval: &Interval, call: &mut Call) -> Result<Vec<Rc<Fun>>> {
    let mut convert = |guess: &Argument| funs::sketch(guess, interval, call.machine).at(guess.span).map(Rc::new);
    match start.value.as_list().map(<[Value]>::len) {
        None if unknowns == 1 => Ok(vec![convert(start)?]),
        Some(length) if length == unknowns => start.each(convert),
        _ => {
            Err(start
                .expected(&format!("a list with a fun, a function or a number for each of the {unknowns} unknowns")))
        }
    }
}
