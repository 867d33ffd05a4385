//! The builtins `solve` and `minimize`.

use std::cell::RefCell;

use super::unknowns::{Role, Unknowns, UserFunction};
use crate::approx::Interval;
use crate::builtins::integrate::LEEWAY;
use crate::equations::algebraic::{
    Function, Root, TOLERANCE, Vector, minimum_between, minimum_near, root_between, root_near,
};
use crate::numeric::{Failure, Monitor};
use crate::runtime::{Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["solve(F, x0)", "solve(F, interval)"], solve)
        .options(&["tol", "full", "complex"])
        .help(
            "A root of F: the number or list x, near x0, at which every entry of F(x) is 0. With an interval, written \
             domain(a, b), it is a root between two ends at which F has opposite signs.\n\
             If x0 is real the unknowns stay real, and a complex value of F is two equations; complex = true lets them \
             be complex. There may be more equations than unknowns, if all can hold. F may solve maps and other \
             problems of its own, and a step at which it fails is shortened.\n\
             tol is relative to the size of x, and is 1e-12 unless given. With full = true the result is the record \
             {x, error, evaluations}, where error is absolute.",
        )
        .example(
            "solve(x -> cos(x) - x, 1)   #=> 0.7390851332151607 ± 1e-15\n\
             solve(x -> x^3 - 8, domain(0, 5))   #=> 2 ± 1e-15\n\
             solve(v -> [v[1] + v[2] - 5, v[1]*v[2] - 6], [0, 4])   #=> [2, 3] ± 1e-14\n\
             solve(z -> z^2 + 4, 1 + i)   #=> 2i ± 1e-15",
        ),
    Builtin::new(&["minimize(F, x0)", "minimize(F, interval)"], minimize)
        .options(&["constraints", "gradient", "tol", "full", "complex"])
        .help(
            "A local minimum of the real function F near x0, a number or a list, as the record {x, value}. With an \
             interval, written domain(a, b), it is the least value that a scan of the interval leads to, ends included.\n\
             constraints = x -> [c1, c2, …] keeps each entry at 0 or above; x0 need not meet them. The unknowns are \
             complex if x0 is, or with complex = true. F may solve maps and other problems of its own, and a step at \
             which it fails is shortened. With gradient = true, F gives {value, gradient}, which saves the calls that \
             differences take.\n\
             tol is relative to the value, and is 1e-12 unless given; x may have only half as many digits. With \
             full = true the record also has error, the absolute error of the value, and evaluations.",
        )
        .example(
            "minimize(v -> (v[1] - 1)^2 + (v[2] - v[1])^2, [0, 0]).x   #=> [1, 1] ± 1e-12\n\
             minimize(x -> x*log(x), domain(0, 1)).x   #=> 0.36787944117144233 ± 1e-12\n\
             minimize(v -> v[1] + v[2], [0, 0], constraints = v -> [2 - v[1]^2 - v[2]^2]).value   #=> -2 ± 1e-13",
        ),
];

enum Start {
    Near(Vector),
    Between([f64; 2]),
}

fn start(call: &Call) -> Result<(Unknowns, Start)> {
    let (given, complex) = (call.arg(1), call.option("complex"));
    match (given.value.downcast::<Interval>(), complex) {
        (Some(_), Some(complex)) if complex.boolean()? => {
            Err(complex.error("an unknown in an interval is real").hint("give a start in place of the interval"))
        }
        (Some(interval), _) => Ok((Unknowns::REAL_NUMBER, Start::Between([interval.start(), interval.end()]))),
        (None, complex) => Unknowns::of_start(&given, complex).map(|(unknowns, x)| (unknowns, Start::Near(x))),
    }
}

fn solve(call: &mut Call) -> Result<Value> {
    let (function, monitor) = (call.arg(0), call.monitor());
    function.function()?;
    let ((unknowns, start), tolerance, is_full) = (start(call)?, call.tolerance()?, call.flag("full")?);
    let _task = monitor.begin("solving");
    let machine = RefCell::new(&mut *call.machine);
    let role = if matches!(start, Start::Near(_)) { Role::Equations } else { Role::Equation };
    let mut equations = UserFunction::new(&machine, Some(function), unknowns, role);
    let found = match start {
        Start::Near(x) => root_from(&mut equations, x, tolerance, &monitor),
        Start::Between(ends) => root_between(&mut equations, ends, tolerance, &monitor),
    };
    let root = found.map_err(|failure| equations.explain(failure))?;
    equations.warn_at(&root.x)?;
    let (x, evaluations) = (unknowns.value(&root.x), equations.evaluations);
    let cause = "the root is multiple or ill-conditioned, or the function is noisy";
    check_error(call, "root", root.error / root.size, cause)?;
    Ok(match is_full {
        true => Value::record([("x", x), ("error", root.error.into()), ("evaluations", evaluations.into())]),
        false => x,
    })
}

fn root_from(
    equations: &mut dyn Function,
    x: Vector,
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Root, Failure> {
    let Some(values) = equations.finite(&x)? else {
        let message = format!("the function is not finite at the start, {}", equations.place(&x));
        return Err(Failure::invalid(message).hint("start elsewhere"));
    };
    root_near(equations, x, values, tolerance, monitor)
}

fn minimize(call: &mut Call) -> Result<Value> {
    let (function, given, monitor) = (call.arg(0), call.option("constraints"), call.monitor());
    [&function].into_iter().chain(&given).try_for_each(|argument| argument.function().map(drop))?;
    let ((unknowns, start), tolerance, is_full) = (start(call)?, call.tolerance()?, call.flag("full")?);
    let _task = monitor.begin("minimizing");
    let role = if call.flag("gradient")? { Role::ObjectiveWithGradient } else { Role::Objective };
    let machine = RefCell::new(&mut *call.machine);
    let mut objective = UserFunction::new(&machine, Some(function), unknowns, role);
    let mut constraints = UserFunction::new(&machine, given, unknowns, Role::Constraints);
    let found = match start {
        Start::Near(x) => minimum_near(&mut objective, &mut constraints, x, tolerance, &monitor),
        Start::Between(ends) => minimum_between(&mut objective, &mut constraints, ends, tolerance, &monitor),
    };
    let minimum = found.map_err(|failure| match constraints.has_failed() && !objective.has_failed() {
        true => constraints.explain(failure),
        false => objective.explain(failure),
    })?;
    objective.warn_at(&minimum.x)?;
    constraints.warn_at(&minimum.x)?;
    let (place, evaluations) = (objective.place(&minimum.x), objective.evaluations);
    if minimum.levels_off {
        let warning =
            Diagnostic::new(format!("the function is level from {place} onwards, so this may be no true minimum"));
        call.warn(warning.hint("it may only tend to this value; add constraints, or start elsewhere"))?;
    }
    check_error(call, "minimum", minimum.error / minimum.size, "the function is noisy or not smooth there")?;
    let mut fields = vec![("x", unknowns.value(&minimum.x)), ("value", minimum.value.into())];
    if is_full {
        fields.extend([("error", minimum.error.into()), ("evaluations", evaluations.into())]);
    }
    Ok(Value::record(fields))
}

fn check_error(call: &mut Call, what: &str, reached: f64, cause: &str) -> Result<()> {
    let given = call.tolerance()?;
    if reached <= given.unwrap_or(LEEWAY * TOLERANCE) {
        return Ok(());
    }
    let (wanted, enough) = (given.unwrap_or(TOLERANCE), 10f64.powf(reached.log10().ceil()));
    let cause = if reached < 10.0 * f64::EPSILON { "double precision holds no more digits" } else { cause };
    let message = format!("the {what} reached a relative error of {reached:.1e}, not the tolerance {wanted:e}");
    call.warn(Diagnostic::new(message).hint(format!("{cause}; tol = {enough:.0e} accepts this result")))
}
