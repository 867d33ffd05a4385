//! `eigs` for a differential operator.

use super::solution::{LENIENCE, Solution, funs_of};
use super::statement::Statement;
use crate::approx::fun::Options;
use crate::builtins::equations::posed::{Equation, Setting};
use crate::builtins::geometry;
use crate::equations::collocation::{Wanted, eigenpairs};
use crate::numeric::Complex;
use crate::runtime::{Call, Lazy, Result, Value, adapter};
use crate::syntax::Diagnostic;

const DEFAULT_TOLERANCE: f64 = 1e-10;
const DEFAULT_COUNT: usize = 6;
/// The work grows like the cube of this.
const MOST_EIGENVALUES: usize = 300;

pub fn eigs(call: &mut Call) -> Result<Value> {
    if call.count() == 1 {
        return crate::builtins::potentials::drum::eigs(call);
    }
    let (operator, span, given) = (call.arg(0), call.span(), call.tolerance()?);
    let unknowns = Equation::unknowns(&operator, 1, "(x, u) -> -u'' + x^2*u")?;
    let interval = geometry::interval(&call.arg(1))?;
    Options::default().check(&interval)?;
    let count = call.option("k").map_or(Ok(DEFAULT_COUNT), |option| {
        let count = option.count().ok().filter(|count| (1..=MOST_EIGENVALUES).contains(count));
        count.ok_or_else(|| option.expected(&format!("a whole number from 1 to {MOST_EIGENVALUES}")))
    })?;
    let near = call.option("near").map_or(Ok(Complex::ZERO), |near| near.finite_number())?;
    let mut statement = Statement::read(call, interval.clone(), vec![0.0; unknowns])?;
    let mass = call.option("mass").unwrap_or_else(|| {
        let mut identity = operator.clone();
        identity.value = adapter(|call| Ok(Value::list(call.values()[1..].iter().cloned())));
        identity
    });
    let read = Equation::read(
        &mass,
        Setting { leading: &[], interval: &interval, typical: &statement.typical },
        call.machine,
    )?;
    if statement.constants > 0 || read.count() != unknowns {
        let error =
            if statement.constants > 0 { &operator } else { &mass }.error("this must give one entry for each unknown");
        return Err(error.hint("write the operator without the eigenvalue, as in (x, u) -> -u''"));
    }
    statement.mass = Some(read);
    let mut problem = statement.problem(&[], given.unwrap_or(DEFAULT_TOLERANCE), call.machine)?;
    problem.is_complex |= near.im != 0.0;
    if !problem.is_linear {
        let error = operator.error("an eigenproblem must be linear, and so must its conditions");
        return Err(error.hint("for a nonlinear one use bvp, with the eigenvalue as an unknown constant"));
    }
    let (monitor, limit) = (call.monitor(), given.unwrap_or(LENIENCE * DEFAULT_TOLERANCE));
    let pairs =
        statement.solve(call.machine, |formulas| eigenpairs(&problem, formulas, Wanted { count, near }, &monitor))?;
    let worst = pairs.iter().map(|pair| pair.error).fold(0.0, f64::max);
    if worst > limit {
        let warning = Diagnostic::new(format!("the eigenvalues reached a relative accuracy of only {worst:.0e}"));
        call.warn(warning.hint("they are sensitive to rounding; ask for fewer, or accept less with tol ="))?;
    }
    let values = Value::list(pairs.iter().map(|pair| pair.value));
    let functions = pairs.into_iter().map(|pair| {
        let solution = Lazy::ready(span, Solution { graphs: pair.graphs, interval: problem.interval.clone() });
        let mut funs = funs_of(&solution, unknowns, &interval, Options { tol: given, ..Options::default() }, limit);
        if unknowns == 1 { funs.remove(0) } else { Value::list(funs) }
    });
    Ok(Value::record([("values", values), ("functions", Value::list(functions))]))
}
