//! `poisson`: a particular solution, as the background of a problem for Laplace's equation.

use std::rc::Rc;

use super::conditions::{Condition, conditions};
use super::data::{Background, Formulas, NEARLY_REAL};
use super::laplace::settings;
use super::solution::{SolutionObject, Solved};
use crate::builtins::geometry::{as_curve, domain};
use crate::builtins::integrate;
use crate::geometry::Domain;
use crate::numeric::{Complex, Estimate, Failure, Monitor, complex_text, place_text};
use crate::potential::particular::{Density, Particular, islands};
use crate::potential::{Laplace, Settings, Solution};
use crate::runtime::number::arithmetic::MULTIPLY;
use crate::runtime::{
    Argument, At, BatchFunction, Builtin, Call, Formula, Lazy, Machine, Object, Result, Value, adapter, entries,
};
use crate::syntax::{Diagnostic, Span};

const DEFAULT_TOLERANCE: f64 = 1e-10;
/// Without a `tol`, a solution warns if it misses the default by this factor.
const LENIENCE: f64 = 100.0;
/// An integral then warns too, if it is this many times less accurate than its potential.
const NOTABLE_LOSS: f64 = 3.0;

pub static POISSON: &[Builtin] = &[Builtin::new(&["poisson(D, rho, [conditions])"], poisson)
    .options(&["tol", "n"])
    .help(
        "The solution of Δu = rho in a bounded plane domain, under the conditions of `laplace`, and read in the same \
         ways. rho is a real number or a function of z, which is called only inside the domain. With no dirichlet part \
         the fluxes must add up to the integral of rho, and the mean on the boundary is 0. It is solved at its first \
         use, and warns if it misses `tol`, by default 1e-10.",
    )
    .example("poisson(disk(0, 1), -4, [dirichlet(circle(0, 1), 0)])(0.5)   #=> 0.75 ± 1e-12")];

struct Problem {
    laplace: Laplace,
    conditions: Vec<Rc<Condition>>,
    /// A number or a function.
    density: Argument,
    settings: Settings,
    span: Span,
}

fn poisson(call: &mut Call) -> Result<Value> {
    let (domain, density, conditions) = (domain(&call.arg(0))?, call.arg(1), conditions(&call.arg(2))?);
    if domain.outer_curve().is_none() {
        let error = call.arg(0).error("`poisson` needs a bounded domain, but this one is unbounded");
        return Err(error.hint("cut it off, or for point sources write laplace(D, conditions, sources = […])"));
    }
    if !density.value.is_callable() || as_curve(&density.value).is_some() {
        density.finite_real().map_err(|_| density.expected("a real number or a function of z"))?;
    }
    let stated = conditions.iter().map(|condition| condition.in_the_plane()).collect::<Result<_>>()?;
    let (laplace, span) = (Laplace::new(&domain, stated, Vec::new()).at(call.arg(2).span)?, call.span());
    let problem = Problem { laplace, conditions, density, settings: settings(call)?, span };
    Ok(Value::object(SolutionObject {
        domain,
        solved: Lazy::new(span, Vec::new(), move |machine| problem.solve(machine)),
    }))
}

impl Problem {
    fn solve(&self, machine: &mut Machine) -> Result<Solved> {
        let (monitor, tolerance) = (machine.monitor().clone(), self.settings.tolerance.unwrap_or(DEFAULT_TOLERANCE));
        let particular = Rc::new(self.particular(tolerance, machine).at(self.density.span)?);
        let rough = format!(
            "rho is not resolved near {}: look for a jump, a singularity or a fast oscillation",
            place_text(particular.roughest, 1e-3 * self.laplace.domain().size())
        );
        if particular.is_hopeless() {
            return Err(self.density.error("this source could not be resolved to a single digit").hint(rough));
        }
        let [function, slope] = [false, true].map(|is_slope| {
            Value::object(Field { particular: particular.clone(), density: self.density.value.clone(), is_slope })
        });
        let background = Background { function, slope, is_analytic: false, span: self.density.span };
        let settings = Settings { tolerance: Some(particular.tolerance_of_the_rest(tolerance)), ..self.settings };
        let mut formulas = Formulas::new(machine, &self.conditions, Some(&background));
        let solved = self.laplace.solve(&mut formulas, settings, &monitor);
        let mut solution = solved.map_err(|failure| formulas.explain(failure))?;
        solution.allow_for(&particular);
        let advice = match particular.error > solution.error() / 2.0 {
            true => rough.as_str(),
            false => "digits are lost in very thin domains, and where data are noisy or have a pole",
        };
        let (accuracy, is_judged) = (solution.accuracy(), settings.nodes.is_none());
        if is_judged && accuracy > 0.1 {
            return Err(Diagnostic::new("the potential could not be resolved to a single digit").hint(advice));
        }
        if is_judged && accuracy > self.settings.tolerance.unwrap_or(LENIENCE * DEFAULT_TOLERANCE) {
            let message = format!("the potential reached an accuracy of {accuracy:.0e}, short of {tolerance:e}");
            machine.warn(Diagnostic::new(message).hint(advice).at(self.span))?;
        }
        Ok(Solved { solution: Rc::new(solution), background: Some(background), method: "integral-equation" })
    }

    fn particular(&self, tolerance: f64, machine: &mut Machine) -> Result<Particular> {
        let (domain, monitor) = (self.laplace.domain(), machine.monitor().clone());
        if let Some(constant) = self.density.value.as_number() {
            return Ok(Particular::new(domain, Density::Constant(constant.re), tolerance, &monitor)?);
        }
        let mut formula = Formula::new(machine, self.density.value.clone(), self.density.span);
        islands(domain, &mut |points| formula.switches_at(points))
            .and_then(|islands| {
                let mut sample = |points: &[Complex]| real_parts(&formula.values(points)?, points);
                Particular::new(domain, Density::Varying(&mut sample, &islands), tolerance, &monitor)
            })
            .map_err(|failure| formula.explain(failure))
    }
}

fn real_parts(values: &[Complex], points: &[Complex]) -> Result<Vec<f64>, Failure> {
    let size = values.iter().map(|value| value.re.abs()).fold(0.0, f64::max);
    let Some(k) = values.iter().position(|value| !value.is_finite() || value.im.abs() > NEARLY_REAL * size) else {
        return Ok(values.iter().map(|value| value.re).collect());
    };
    let [place, value] = [points[k], values[k]].map(complex_text);
    let failure = Failure::invalid(format!("rho must be real and finite in the domain, but at {place} it is {value}"));
    Err(if values[k].is_finite() {
        failure.hint("take real(…) or imag(…); a complex source is two problems")
    } else {
        failure
    })
}

/// The particular solution v, or v_x − i·v_y.
struct Field {
    particular: Rc<Particular>,
    density: Value,
    is_slope: bool,
}

impl BatchFunction for Field {
    fn values(&self, points: &[Complex], _: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        if self.is_slope { self.particular.slopes(points, monitor) } else { self.particular.values(points, monitor) }
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, span: Span) -> Result<Rc<dyn BatchFunction>> {
        let error = Diagnostic::new("a solution of Poisson's equation cannot be differentiated inside a formula");
        Err(error.hint("write gradient(u) for its first derivatives").at(span))
    }
}

impl Object for Field {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("particular solution".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        call.evaluate(self)
    }
}

/// ∬|∇u|² = ∮ u ∂u/∂n − ∬ h rho − ∬ v rho, where u = h + v. Only the last, which is smooth, needs an area integral.
pub fn energy(solved: &Solved, call: &mut Call) -> Result<Estimate<f64>> {
    let (solution, span) = (&solved.solution, call.arg(0).span);
    let on_boundary = solution.energy().at(span)?;
    let Some(field) = solved.background.as_ref().and_then(|it| it.function.downcast::<Field>()) else {
        return Ok(on_boundary);
    };
    let product = adapter(move |call| {
        let point = vec![call.arg(0).value];
        let density = match &field.density {
            function if function.is_callable() => call.machine.call(function, point.clone(), span)?,
            constant => constant.clone(),
        };
        let value = call.machine.call(&Value::Object(field.clone()), point, span)?;
        entries::combine(&MULTIPLY, &value, &density, call.machine, span)
    });
    let inside = over_domain(product, solution, call)?;
    let value = on_boundary.value - solution.harmonic_part_times_source() - inside;
    Ok(Estimate { value, error: 2.0 * on_boundary.error })
}

/// ∬ u, if u solves Poisson's equation on this very domain. A rule would be slow at the corners of its harmonic part.
pub fn integral(u: &Argument, domain: &Domain, call: &mut Call) -> Result<Option<Estimate<f64>>> {
    let Some(object) = u.value.downcast::<SolutionObject>().filter(|object| object.domain == *domain) else {
        return Ok(None);
    };
    let solved = object.solved.force(call.machine, u.span)?;
    let Some(background) = solved.background.as_ref().filter(|background| !background.is_analytic) else {
        return Ok(None);
    };
    let (accuracy, harmonic) = (solved.solution.accuracy(), solved.solution.integral_of_harmonic_part());
    let (tolerance, loss) = (call.tolerance()?, harmonic.error / (solved.solution.error() * domain.area()));
    if let Some(tolerance) = tolerance.filter(|&tolerance| accuracy > tolerance) {
        let message =
            format!("the integral has the accuracy of its potential, {accuracy:.0e}, short of tol = {tolerance:e}");
        call.warn(Diagnostic::new(message).hint("give that `tol` where the problem is stated"))?;
    } else if accuracy * loss > tolerance.unwrap_or((LENIENCE * DEFAULT_TOLERANCE).max(NOTABLE_LOSS * accuracy)) {
        let message = format!("the integral reached an accuracy of only {:.0e}", accuracy * loss);
        call.warn(Diagnostic::new(message).hint("digits are lost in a domain that is thin and bent"))?;
    }
    let value = harmonic.value + over_domain(background.function.clone(), &solved.solution, call)?;
    Ok(Some(Estimate { value, ..harmonic }))
}

/// On a thin domain the particular solution is noisy, and its integral need be no better than the potential.
fn over_domain(function: Value, solution: &Solution, call: &mut Call) -> Result<f64> {
    let (arguments, span) = (vec![function, Value::object(solution.domain().clone())], call.arg(0).span);
    let integrate = Value::Builtin(&integrate::TABLE[0]);
    let (first, warnings) = call.machine.holding_warnings(|machine| machine.call(&integrate, arguments.clone(), span));
    let value = match first? {
        value if warnings.is_empty() => value,
        _ => call.call_within(&integrate, arguments, solution.accuracy().clamp(1e-12, 0.1), span)?,
    };
    Ok(value.as_number().unwrap_or_default().re)
}
