//! What is read off the solution of a potential problem.

use std::rc::Rc;

use super::conditions::parts;
use super::data::Formulas;
use super::solution::{SolutionObject, Solved};
use crate::builtins::maps::shortfall;
use crate::numeric::{Complex, Estimate, Failure, rounded_text};
use crate::potential;
use crate::runtime::number::arithmetic::SUBTRACT;
use crate::runtime::number::nonsmooth::CONJ;
use crate::runtime::{At, Builtin, Call, Result, Value, adapter, entries, prime};
use crate::syntax::Diagnostic;

pub static READINGS: &[Builtin] = &[
    Builtin::new(&["gradient(u)"], |call| Ok(function(solved(call)?, Reading::Gradient)))
        .help("The function u_x + i*u_y of a potential, up to the boundary. It is inf at a corner where the field has no bound. Its conjugate is u'.")
        .example("u = laplace(exterior(circle(0, 1)), [floating(circle(0, 1))], far = z -> z)\ngradient(u)(1)   #=> 2 ± 1e-11"),
    Builtin::new(&["analytic(u)"], analytic)
        .options(&["branch"])
        .help(
            "The analytic function u + i*v of a potential, with v = 0 where the first boundary curve starts. It is an error if \
             a flux makes v many-valued, unless `branch = true`, which gives at each point one of its values.",
        )
        .example("u = laplace(disk(0, 1), [dirichlet(circle(0, 1), z -> real(z^2))])\nanalytic(u)(0.5+0.5i)   #=> 0.5i ± 1e-13"),
    Builtin::new(&["flux(u, part)"], flux)
        .options(&["tol", "full"])
        .help("The integral over a part of the boundary of the derivative out of the domain: the charge on an electrode, or its current. `full = true` gives {value, error}.")
        .example("flux(green(disk(0, 1), 0), arc(1, i, -1))   #=> -0.5 ± 1e-13"),
    Builtin::new(&["energy(u)"], energy)
        .options(&["tol", "full"])
        .help("The integral of abs(gradient(u))^2 over the domain. It is an error where that is infinite, as at a jump of the data. `full = true` gives {value, error}.")
        .example("energy(laplace(disk(0, 1), [dirichlet(circle(0, 1), real)]))   #=> 3.141592653589793 ± 1e-12"),
    Builtin::new(&["saddles(u)"], saddles)
        .options(&["full"])
        .help("The points inside the domain at which the gradient of a potential is 0, each once, from left to right. `full = true` gives {points, values, multiplicities}.")
        .example("saddles(laplace(disk(0, 1), [dirichlet(circle(0, 1), z -> real((z - 0.25)^2))]))   #=> [0.25] ± 1e-12"),
];

#[derive(Clone, Copy)]
pub enum Reading {
    Gradient,
    Slope,
    /// Less this constant.
    Analytic(Complex),
}

pub fn function(solved: Rc<Solved>, reading: Reading) -> Value {
    adapter(move |call| {
        let (values, span) = (solved.evaluate(call, !matches!(reading, Reading::Analytic(_)))?, call.site.span);
        match reading {
            Reading::Gradient => entries::apply(&CONJ, &values, call.machine, span),
            Reading::Slope => Ok(values),
            Reading::Analytic(constant) => entries::combine(&SUBTRACT, &values, &constant.into(), call.machine, span),
        }
    })
}

fn solved(call: &mut Call) -> Result<Rc<Solved>> {
    let argument = call.arg(0);
    argument.object::<SolutionObject>("a potential, as from laplace,")?.solved.force(call.machine, argument.span)
}

/// The solution, if it is the real part of an analytic function.
fn harmonic(call: &mut Call) -> Result<Rc<Solved>> {
    let solved = solved(call)?;
    match solved.background.as_ref().is_none_or(|background| background.is_analytic) {
        true => Ok(solved),
        false => Err(call
            .arg(0)
            .error(format!("`{}` needs a harmonic function, but this one has a source density", call.name))),
    }
}

fn analytic(call: &mut Call) -> Result<Value> {
    let (may_branch, solved) = (call.flag("branch")?, harmonic(call)?);
    if let Some((curve, period)) = solved.solution.period().filter(|_| !may_branch) {
        let error = call.arg(0).error(format!(
            "the conjugate function is many-valued: it changes by {} round {curve}",
            rounded_text(period.abs(), 6)
        ));
        return Err(error.hint("its derivative u' has one value; branch = true gives one of its values at each point"));
    }
    let (bare, origin) = (function(solved.clone(), Reading::Analytic(Complex::ZERO)), solved.solution.origin());
    let value = call.machine.call(&bare, vec![origin.into()], call.site.span)?.as_number().unwrap_or_default();
    Ok(function(solved, Reading::Analytic(Complex::new(0.0, value.im))))
}

fn flux(call: &mut Call) -> Result<Value> {
    let (parts, solved) = (parts(&call.arg(1))?, solved(call)?);
    let found = solved.solution.flux(&parts).at(call.arg(1).span)?;
    reported(call, found, &solved.solution)
}

fn energy(call: &mut Call) -> Result<Value> {
    let solved = solved(call)?;
    let found = super::poisson::energy(&solved, call)?;
    reported(call, found, &solved.solution)
}

/// The solution has warned already if it missed its own tolerance.
fn reported(call: &mut Call, found: Estimate<f64>, solution: &potential::Solution) -> Result<Value> {
    let (accuracy, tolerance) = (solution.accuracy(), call.tolerance()?);
    if let Some(tolerance) = tolerance.filter(|&tolerance| accuracy > tolerance) {
        let message = format!(
            "the {} has the accuracy of its potential, {accuracy:.0e}, short of tol = {tolerance:e}",
            call.name
        );
        call.warn(Diagnostic::new(message).hint("give that `tol` where the problem is stated"))?;
    } else if let Some(warning) =
        shortfall(call.name, solution.cancellation(), tolerance, "the data have a large constant part; subtract it")
    {
        call.warn(warning)?;
    }
    let full = Value::record([("value", found.value.into()), ("error", found.error.into())]);
    Ok(if call.flag("full")? { full } else { found.value.into() })
}

/// Does some work that needs the first three derivatives of the analytic background.
pub fn with_derivatives<T>(
    solved: &Solved,
    call: &mut Call,
    work: impl FnOnce(&mut potential::Derivatives) -> Result<T, Failure>,
) -> Result<T> {
    let span = call.span();
    let mut derivatives: Vec<Value> = solved.background.iter().map(|background| background.slope.clone()).collect();
    while (1..3).contains(&derivatives.len()) {
        derivatives.push(prime(&derivatives[derivatives.len() - 1], call.machine, span)?);
    }
    let mut formulas = Formulas::new(call.machine, &[], None);
    let mut background = |points: &[Complex]| -> Result<_, Failure> {
        let mut sums = vec![[Complex::ZERO; 3]; points.len()];
        for (order, derivative) in derivatives.iter().enumerate() {
            let values = formulas.run((derivative.clone(), span), |formula| formula.values(points))?;
            sums.iter_mut().zip(values).for_each(|(sums, value)| sums[order] = value);
        }
        Ok(sums)
    };
    work(&mut background).map_err(|failure| formulas.explain(failure))
}

fn saddles(call: &mut Call) -> Result<Value> {
    let (is_full, solved, monitor, span) = (call.flag("full")?, harmonic(call)?, call.monitor(), call.span());
    let found = with_derivatives(&solved, call, |added| potential::saddles(&solved.solution, added, &monitor))?;
    let count: usize = found.iter().map(|saddle| saddle.multiplicity).sum();
    if let Some(known) =
        potential::count_of_saddles(&solved.solution).filter(|&known| known > count && solved.background.is_none())
    {
        let warning = Diagnostic::new(format!("only {count} of the {known} saddles were found"));
        call.warn(warning.hint("the others lie where the field is too weak to be told from rounding"))?;
    }
    let points = Value::list(found.iter().map(|saddle| saddle.place));
    if !is_full {
        return Ok(points);
    }
    let values = call.machine.call(&call.arg(0).value, vec![points.clone()], span)?;
    let multiplicities = Value::list(found.iter().map(|saddle| saddle.multiplicity as f64));
    Ok(Value::record([("points", points), ("values", values), ("multiplicities", multiplicities)]))
}
