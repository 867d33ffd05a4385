//! A built fun as the language holds it, and the judgement of whether its accuracy deserves a word.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use crate::approx::fun::{Built, Chart, Fun, Sample, simplest_between};
use crate::approx::{Interval, quadrature};
use crate::numeric::{Complex, Estimate, Failure, Monitor, complex_text, ends_text, real_text};
use crate::runtime::number::{BatchValues, Scalar, Tape};
use crate::runtime::{Argument, BatchFunction, Formula, Machine, Result};
use crate::syntax::{Diagnostic, Span};

/// A fun that is built from a formula warns if it misses this.
pub const DEFAULT_LIMIT: f64 = 1e-10;
/// So does an operation that magnifies the errors of its operands by more than this.
const MAGNIFICATION: f64 = 1e3;
/// The integral of a series with a larger relative error is taken from its formula.
const POOR_INTEGRAL: f64 = 1e-11;
/// Past this relative error no digit is correct.
const NO_DIGIT: f64 = 0.5;

pub struct Held {
    pub fun: Fun,
    /// The relative error that the user knows of: a tolerance they gave, or one they were warned about. It is infinite
    /// where no accuracy is expected: after a fixed `n` that falls short, or for the difference of two nearly equal funs.
    pub accepted: f64,
    /// The function that it was built from, where that can be trusted below the fun's own error.
    pub function: Option<Argument>,
    /// Makes the derivative, where a solver knows it better than the series does.
    pub known_slope: Option<Box<Recipe>>,
    slope: OnceCell<Rc<Held>>,
}

type Recipe = dyn Fn(&mut Machine) -> Result<Rc<Held>>;

/// The error at which the result of an operation warns. Calculus must be free to lose some digits, but not most.
fn limit_after(accepted: f64) -> f64 {
    100.0 * accepted.max(f64::EPSILON).sqrt()
}

/// How a fun came about, for judging its accuracy.
pub struct Origin {
    pub accepted: f64,
    /// The relative error above which it warns.
    pub limit: f64,
    pub advice: &'static str,
    pub span: Span,
}

impl Origin {
    pub fn operation<'a>(operands: impl IntoIterator<Item = &'a Held>, span: Span) -> Self {
        let worst = |(accepted, accuracy): (f64, f64), held: &Held| {
            (accepted.max(held.accepted), accuracy.max(held.fun.accuracy()))
        };
        let (accepted, before) = operands.into_iter().fold((0.0, 0.0), worst);
        let advice = "the operation magnifies small errors; write the whole formula inside fun(x -> …) instead";
        Self { accepted, limit: (MAGNIFICATION * before).max(DEFAULT_LIMIT).min(limit_after(accepted)), advice, span }
    }

    /// Warns if the fun misses the limit, and fails if it has no correct digit.
    pub fn admit(self, Built { fun, shortfall }: Built, machine: &mut Machine) -> Result<Rc<Held>> {
        let (accuracy, mut accepted) = (fun.accuracy(), self.accepted);
        let is_lost = accuracy.is_nan() || accuracy > NO_DIGIT;
        if accepted.is_finite() && (is_lost || accuracy > self.limit || shortfall.is_some()) {
            let (a, b) = fun.least_accurate_stretch();
            let slack = if (b - a).is_finite() { (b - a) / 100.0 } else { 0.0 };
            let [a, b] =
                [a, b].map(|x| real_text(if slack > 0.0 { simplest_between(x - slack, x + slack) } else { x }));
            if is_lost {
                let message = format!("the fun has no correct digit between x = {a} and x = {b}");
                return Err(Diagnostic::new(message).hint(self.advice));
            }
            let reached = format!("the fun reached a relative accuracy of only {accuracy:.0e}");
            let warning = match shortfall {
                Some(Failure { message, hint, .. }) => {
                    Diagnostic::new(format!("{reached}: {message}")).hint(hint.as_deref().unwrap_or(self.advice))
                }
                None => Diagnostic::new(format!("{reached}, between x = {a} and x = {b}")).hint(self.advice),
            };
            machine.warn(warning.at(self.span))?;
            accepted = accepted.max(accuracy);
        }
        Ok(Rc::new(Held { fun, accepted, function: None, known_slope: None, slope: OnceCell::new() }))
    }
}

impl Held {
    /// The result of an operation whose bound on the error is often far too large, like that of `cumsum`.
    pub fn derived(&self, fun: Fun, machine: &mut Machine, span: Span) -> Result<Rc<Held>> {
        Origin { limit: limit_after(self.accepted), ..Origin::operation([self], span) }
            .admit(Built { fun, shortfall: None }, machine)
    }

    pub fn slope(&self, machine: &mut Machine, span: Span) -> Result<Rc<Held>> {
        if let Some(known) = self.slope.get() {
            return Ok(known.clone());
        }
        let slope = self.nth_derivative(1, machine, span)?;
        // Zero has derivatives without end, which must not pile up.
        Ok(if self.fun.scale() == 0.0 { slope } else { self.slope.get_or_init(|| slope).clone() })
    }

    pub fn nth_derivative(&self, order: usize, machine: &mut Machine, span: Span) -> Result<Rc<Held>> {
        if let Some(known) = self.known_slope.as_ref().filter(|_| order > 0 && self.fun.jumps().is_empty()) {
            let slope = known(machine)?;
            return if order == 1 { Ok(slope) } else { slope.nth_derivative(order - 1, machine, span) };
        }
        let mut fun = Cow::Borrowed(&self.fun);
        for done in 0..order {
            if let Some(&x) = fun.jumps().first() {
                let what = if done == 0 { "the fun".to_owned() } else { format!("derivative {done} of the fun") };
                let message = format!("{what} jumps at x = {}, and its derivative leaves the jump out", real_text(x));
                machine.warn(Diagnostic::new(message).hint("restrict the fun to one side of the jump").at(span))?;
            }
            machine.monitor().check()?;
            fun = Cow::Owned(fun.derivative(machine.monitor())?);
        }
        let origin = Origin {
            advice: "each derivative of a fun loses digits; differentiate the formula instead, as in fun(f'')",
            accepted: self.accepted,
            limit: limit_after(self.accepted),
            span,
        };
        origin.admit(Built { fun: fun.into_owned(), shortfall: None }, machine)
    }

    /// The value at an argument that is being traced.
    pub fn traced(self: &Rc<Self>, x: &Scalar, monitor: &Monitor) -> Scalar {
        let (held, monitor) = (self.clone(), monitor.clone());
        let values: BatchValues = Rc::new(move |points| held.values_near(points, true, &monitor).ok());
        let value = values(&[x.peek_near()]).map_or(f64::NAN.into(), |values| values[0]);
        Tape::call(values, &[], x, value)
    }

    /// The integral of the function that it was built from, if there is one and that succeeds. A fun is accurate
    /// relative to its largest values, which on a long interval may say little of its integral.
    fn integral_of_function(&self, machine: &mut Machine) -> Result<Option<Estimate<Complex>>> {
        let Some(function) = &self.function else { return Ok(None) };
        let (monitor, interval) = (machine.monitor().clone(), self.fun.interval());
        let mut formula = Formula::new(machine, function.value.clone(), function.span);
        let options = quadrature::Options::default();
        let searched = formula.search(interval);
        let found =
            searched.and_then(|()| quadrature::integrate(&mut formula, interval, options, &real_text, &monitor));
        monitor.check()?;
        Ok(found.ok().map(|found| Estimate { value: found.value, error: found.error }))
    }

    /// The integral, with a warning if the fun's own small errors add up to a large share of it.
    pub fn integral(&self, machine: &mut Machine, span: Span) -> Result<Estimate<Complex>> {
        let mut integral = self.fun.integral(machine.monitor())?;
        let is_endless = (self.fun.interval().end() - self.fun.interval().start()).is_infinite();
        let is_poor = |scale: f64| integral.error > POOR_INTEGRAL * scale;
        let is_doubtful = || is_endless || is_poor(integral.value.norm()) && is_poor(self.fun.mass());
        let tried = if self.function.is_some() && is_doubtful() { self.integral_of_function(machine)? } else { None };
        if let Some(other) = tried
            && other.error < integral.error.max((other.value - integral.value).norm() / 100.0)
        {
            integral = other;
        }
        // Both ways have been tried, so the error is no mere bound.
        let scale = || integral.value.norm().max(self.fun.mass());
        if tried.is_some()
            && integral.error > DEFAULT_LIMIT * scale()
            && integral.error <= limit_after(self.accepted) * scale()
        {
            let message = format!("the integral reached a relative accuracy of only {:.0e}", integral.error / scale());
            machine
                .warn(Diagnostic::new(message).hint("change the variable, or subtract the leading term").at(span))?;
        }
        let size = integral.value.norm();
        if integral.error > limit_after(self.accepted) * size {
            self.judge(
                "the integral",
                integral.error / size.max(self.fun.mass()).max(f64::MIN_POSITIVE),
                machine,
                span,
            )?;
        }
        Ok(integral)
    }

    /// Warns or fails if a number that was read off the fun has too large a relative error.
    pub fn judge(&self, what: &str, error: f64, machine: &mut Machine, span: Span) -> Result<()> {
        let advice = "the fun is accurate relative to its largest values only; work with the formula itself";
        if self.accepted.is_infinite() || error <= limit_after(self.accepted).min(NO_DIGIT) {
            Ok(())
        } else if error <= NO_DIGIT {
            let message = format!("{what} reached a relative accuracy of only {error:.0e}");
            machine.warn(Diagnostic::new(message).hint(advice).at(span))
        } else {
            Err(Diagnostic::new(format!("{what} has no correct digit")).hint(advice))
        }
    }

    /// Whether the error may be much larger at some points than the fun's accuracy says.
    pub fn has_growing_errors(&self) -> bool {
        self.fun.charts().filter_map(Chart::tail).any(|tail| tail.last_weight() > 0.0)
    }

    /// The error of a sample, relative to its own size or that of the fun.
    pub fn relative_error(&self, sample: &Sample) -> f64 {
        match sample.error {
            0.0 => 0.0,
            f64::INFINITY => f64::INFINITY,
            error => error / sample.value.norm().max(self.fun.scale()).max(f64::EPSILON),
        }
    }

    pub fn has_no_digit(&self, sample: &Sample) -> bool {
        self.accepted.is_finite() && self.relative_error(sample) > NO_DIGIT
    }

    /// The point of the interval that z stands for.
    pub fn place(&self, z: Complex) -> Result<f64, Failure> {
        let inside = if z.im == 0.0 { self.fun.inside(z.re) } else { None };
        inside.ok_or_else(|| {
            let ends = ends_text(ends_of(self.fun.interval()));
            let message = format!("{} is outside the fun's interval {ends}", complex_text(z));
            Failure::invalid(message).hint("to get nan there, write f(x, outside = nan)")
        })
    }
}

impl BatchFunction for Held {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        const BLOCK: usize = 4096;
        let is_watched = self.has_growing_errors();
        let mut values = Vec::with_capacity(points.len());
        for block in points.chunks(BLOCK) {
            monitor.check()?;
            let is_wanted =
                |z: &Complex| !z.is_nan() && (!nan_outside || z.im == 0.0 && self.fun.inside(z.re).is_some());
            let places =
                block.iter().filter(|z| is_wanted(z)).map(|&z| self.place(z)).collect::<Result<Vec<_>, _>>()?;
            let samples = self.fun.samples(&places);
            if is_watched && let Some(lost) = samples.iter().position(|sample| self.has_no_digit(sample)) {
                let failure =
                    Failure::no_convergence(format!("the fun has no correct digit at x = {}", real_text(places[lost])));
                return Err(failure.hint("so close to a singular end, work with the formula itself"));
            }
            let mut samples = samples.into_iter();
            values.extend(block.iter().map(|z| match is_wanted(z).then(|| samples.next()) {
                Some(Some(sample)) => sample.value + Complex::ZERO,
                _ => f64::NAN.into(),
            }));
        }
        Ok(values)
    }

    fn derivative(self: Rc<Self>, machine: &mut Machine, span: Span) -> Result<Rc<dyn BatchFunction>> {
        Ok(self.slope(machine, span)?)
    }

    fn breaks(&self) -> Vec<f64> {
        let points = self.fun.interval().points();
        points[1..points.len() - 1].to_vec()
    }
}

pub type Ends = (f64, f64);

pub fn ends_of(interval: &Interval) -> Ends {
    (interval.start(), interval.end())
}
