//! The `cauchy` builtin, and the function that it gives.

use std::cell::Cell;
use std::rc::Rc;

use super::warnings::LEEWAY;
use crate::approx::quadrature::TOLERANCE;
use crate::approx::{Interval, Landmark, Switch};
use crate::builtins::geometry;
use crate::geometry::{CauchyIntegral, Curve, Density, Spot};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::runtime::number::Near;
use crate::runtime::{Argument, At, BatchFunction, Builtin, Call, Formula, Lazy, Machine, Object, Result, Value};
use crate::syntax::{Diagnostic, Span};

pub static CAUCHY: &[Builtin] = &[Builtin::new(&["cauchy(f, curve)"], cauchy)
    .options(&["tol"])
    .help(
        "The function that takes z to the integral of f(t)/(t - z) dt/(2*pi*i) along a curve or a finite interval. It \
         is accurate right up to the curve, and on the curve it is the principal value.\n\
         The curve may be open or closed and have corners, and f may have jumps and integrable singularities. f is \
         sampled once, at first use. The result takes lists of points, and has a derivative.",
    )
    .example(
        "F = cauchy(exp, circle(0, 1))\n\
         F([0, 0.999999, 1.000001])   #=> [1, 2.718279110178576, 0] ± 1e-14",
    )];

fn cauchy(call: &mut Call) -> Result<Value> {
    let (density, given, span) = (call.arg(0), call.tolerance()?, call.span());
    let (function, curve) = (density.function()?, path(&call.arg(1))?);
    let integral = Lazy::new(span, Vec::new(), move |machine| {
        let monitor = machine.monitor().clone();
        let mut formula = Formula::new(machine, function.clone(), density.span);
        let tolerance = given.unwrap_or(TOLERANCE).clamp(8.0 * f64::EPSILON, 1e-4);
        let built = CauchyIntegral::new(&mut formula, &curve, tolerance, &monitor);
        let integral = built.map_err(|failure| formula.explain(failure)).at(density.span)?;
        let (reached, place) = integral.accuracy;
        if reached > given.unwrap_or(LEEWAY * TOLERANCE) {
            machine.warn(missed(reached, given, "", place).at(span))?;
        }
        Ok(integral)
    });
    Ok(Value::object(Cauchy { integral, given, is_derivative: false }))
}

fn path(argument: &Argument) -> Result<Curve> {
    let Some(interval) = argument.value.downcast::<Interval>() else { return geometry::curve(argument) };
    if interval.points().iter().any(|x| x.is_infinite()) {
        return Err(argument
            .error("`cauchy` needs a bounded curve or interval")
            .hint("at one point z, write integrate(t -> f(t)/(t - z), -inf, inf)/(2*pi*i)"));
    }
    Curve::polyline(interval.points().iter().map(|&x| x.into()).collect()).at(argument.span)
}

fn missed(reached: f64, given: Option<f64>, at: &str, place: Complex) -> Diagnostic {
    let (wanted, enough) = (given.unwrap_or(TOLERANCE), 10f64.powf(reached.log10().ceil()).min(0.1));
    let advice = match reached < TOLERANCE {
        true => "double precision holds no more digits".to_owned(),
        false => format!("the function is noisy or not resolved near {}", complex_text(place)),
    };
    Diagnostic::new(format!(
        "the Cauchy integral reached a relative error of {reached:.1e}{at}, not the tolerance {wanted:e}"
    ))
    .hint(format!("{advice}; tol = {enough:.0e} accepts this result"))
}

impl Density for Formula<'_> {
    fn values(&mut self, anchor: Complex, offsets: &[Complex]) -> Result<Vec<Complex>, Failure> {
        self.values_near(&offsets.iter().map(|&offset| Near::new(anchor, offset)).collect::<Vec<_>>())
    }

    fn switches(&mut self, points: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.switches_at(points)
    }

    fn peaks(&mut self, path: &dyn Fn(f64) -> Complex) -> Result<Vec<Landmark>, Failure> {
        self.peaks_along(path, &[0.0, 1.0])
    }
}

struct Cauchy {
    integral: Rc<Lazy<CauchyIntegral>>,
    /// The user's tolerance.
    given: Option<f64>,
    is_derivative: bool,
}

impl Object for Cauchy {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(format!("function ({}a Cauchy integral)", if self.is_derivative { "the derivative of " } else { "" }))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        let integral = self.integral.force(call.machine, call.site.span)?;
        // If it warned when it was built, it need not again.
        let allowed = self.given.unwrap_or(LEEWAY * TOLERANCE);
        let allowed = if integral.accuracy.0 > allowed { f64::INFINITY } else { allowed };
        let doubt = Rc::new(Cell::new(Some((0.0, Complex::ZERO))));
        let built = Built { integral, is_derivative: self.is_derivative, allowed, doubt: doubt.clone() };
        let value = call.evaluate(Rc::new(built))?;
        if let Some((reached, z)) = doubt.take().filter(|&(reached, _)| reached > allowed) {
            call.warn(missed(reached, self.given, &format!(" at {}", complex_text(z)), z))?;
        }
        Ok(value)
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        let derivative = || Value::object(Self { integral: self.integral.clone(), is_derivative: true, ..*self });
        Some(if self.is_derivative { Err(no_second_derivative()) } else { Ok(derivative()) })
    }

    fn accuracy(&self, call: &mut Call) -> Option<Result<f64>> {
        let integral = (!self.is_derivative).then(|| self.integral.force(call.machine, call.site.span))?;
        Some(integral.map(|integral| integral.accuracy.0))
    }

    fn is_built(&self) -> bool {
        self.integral.get().is_some()
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.integral.force(machine, span).map(drop)
    }
}

fn no_second_derivative() -> Diagnostic {
    Diagnostic::new("a Cauchy integral has only its first derivative")
        .hint("round a closed curve the second is cauchy(f', c)'; away from any curve, integrate f(t)/(t - z)^3/(pi*i)")
}

#[derive(Clone)]
struct Built {
    integral: Rc<CauchyIntegral>,
    is_derivative: bool,
    /// The relative error that needs no warning.
    allowed: f64,
    /// The largest relative error and its point, for as long as a call is there to warn of it.
    doubt: Rc<Cell<Option<(f64, Complex)>>>,
}

impl BatchFunction for Built {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        self.values_near(&points.iter().map(|&z| Near::constant(z)).collect::<Vec<_>>(), nan_outside, monitor)
    }

    fn values_near(&self, points: &[Near], _: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let spots: Vec<Spot> = points.iter().map(|&Near { anchor, offset }| Spot { anchor, offset }).collect();
        let estimates = self.integral.values(&spots, self.is_derivative, monitor)?;
        for (estimate, point) in estimates.iter().zip(points) {
            let size = if self.is_derivative { 0.0 } else { estimate.value.norm() };
            match (estimate.error / size.max(self.integral.scale), self.doubt.get()) {
                (error, Some((worst, _))) if error > worst => self.doubt.set(Some((error, point.value()))),
                // A compiled formula cannot warn, but leaves a batch that fails to the evaluator.
                (error, None) if error > self.allowed => return Err(Failure::callback()),
                _ => {}
            }
        }
        Ok(estimates.into_iter().map(|estimate| estimate.value + Complex::ZERO).collect())
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        match self.is_derivative {
            true => Err(no_second_derivative()),
            false => Ok(Rc::new(Self { is_derivative: true, ..Self::clone(&self) })),
        }
    }
}
