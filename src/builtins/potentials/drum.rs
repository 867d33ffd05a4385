//! `eigs` for a plane domain, and its eigenfunctions as values.

use std::rc::Rc;

use crate::builtins::{figures, geometry};
use crate::geometry::{BOUNDARY_SLACK, Domain};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::plot::Figure;
use crate::potential::drum::{MOST_EIGENVALUES, ModeError, Modes, eigenfunctions, eigenvalues};
use crate::runtime::{Argument, At, BatchFunction, Call, Lazy, Machine, Object, Result, Value};
use crate::syntax::{Diagnostic, Span};

const DEFAULT_COUNT: usize = 6;
const DEFAULT_TOLERANCE: f64 = 1e-10;
/// Without a `tol`, a result warns if it misses the default by this factor.
const LENIENCE: f64 = 100.0;

pub fn eigs(call: &mut Call) -> Result<Value> {
    if call.arg(0).value.is_callable() && geometry::as_curve(&call.arg(0).value).is_none() {
        return Err(call.arg(0).error("an operator needs an interval").hint("write eigs(operator, I, bc = …)"));
    }
    call.allow_options(&["k", "tol"])?;
    let (argument, span, given) = (call.arg(0), call.span(), call.tolerance()?);
    let domain = geometry::domain(&argument)?;
    let count = call.option("k").map_or(Ok(DEFAULT_COUNT), |option| {
        let count = option.count().ok().filter(|count| (1..=MOST_EIGENVALUES).contains(count));
        count.ok_or_else(|| option.expected(&format!("a whole number from 1 to {MOST_EIGENVALUES}")))
    })?;
    let (tolerance, allowed) = (given.unwrap_or(DEFAULT_TOLERANCE), given.unwrap_or(LENIENCE * DEFAULT_TOLERANCE));
    let (values, error) = eigenvalues(&domain, count, tolerance, &call.monitor()).at(argument.span)?;
    if error > allowed {
        call.warn(shortfall("the eigenvalues have", error))?;
    }
    let own = domain.clone();
    let modes =
        Lazy::new(span, Vec::new(), move |machine| Ok(eigenfunctions(&own, count, tolerance, machine.monitor())?));
    let function = |number: usize| {
        let (modes, own) = (modes.clone(), domain.clone());
        let mode = Lazy::new(span, Vec::new(), move |machine| {
            let mode = Mode { domain: own.clone(), modes: modes.force(machine, span)?, number };
            if mode.error() > allowed {
                machine.warn(mode.warning().at(span))?;
            }
            Ok(mode)
        });
        Value::object(Eigenfunction { number, mode })
    };
    Ok(Value::record([("values", Value::list(values)), ("functions", Value::list((0..count).map(function)))]))
}

fn shortfall(subject: &str, error: f64) -> Diagnostic {
    Diagnostic::new(format!("{subject} an accuracy of only {error:.0e}"))
        .hint("give a larger `tol` or a smaller `k`, or leave out some of the domain's detail")
}

struct Eigenfunction {
    number: usize,
    mode: Rc<Lazy<Mode>>,
}

struct Mode {
    domain: Domain,
    modes: Rc<Modes>,
    number: usize,
}

impl Mode {
    fn error(&self) -> f64 {
        let ModeError { of_mesh, of_mixing } = self.modes.errors[self.number];
        of_mesh + of_mixing
    }

    fn warning(&self) -> Diagnostic {
        let (subject, error) = (format!("eigenfunction {} has", self.number + 1), self.modes.errors[self.number]);
        match error.of_mesh > error.of_mixing {
            true => shortfall(&subject, self.error()),
            false => Diagnostic::new(format!("{subject} an accuracy of only {:.0e}", self.error())).hint(
                "another eigenvalue is so close that rounding mixes their functions; a larger `tol` accepts that",
            ),
        }
    }
}

impl BatchFunction for Mode {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let slack = BOUNDARY_SLACK * self.domain.size();
        let value = |&z: &Complex| {
            monitor.check()?;
            match z.is_finite().then(|| self.modes.value(self.number, z)).flatten() {
                Some(value) => Ok(value.into()),
                None if self.domain.contains(z, slack) => Ok(Complex::ZERO),
                None if nan_outside || z.is_nan() => Ok(f64::NAN.into()),
                None => Err(Failure::invalid(format!("{} is outside the eigenfunction's domain", complex_text(z)))
                    .hint("write f(z, outside = nan) to get nan there")),
            }
        };
        points.iter().map(value).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, span: Span) -> Result<Rc<dyn BatchFunction>> {
        Err(Diagnostic::new("an eigenfunction of a plane domain is not analytic, so it has no derivative").at(span))
    }
}

impl Object for Eigenfunction {
    fn type_name(&self) -> &'static str {
        "eigenfunction"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(format!("eigenfunction {}", self.number + 1))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        let mode = self.mode.force(call.machine, call.site.span)?;
        call.evaluate(mode)
    }

    fn accuracy(&self, call: &mut Call) -> Option<Result<f64>> {
        Some(self.mode.force(call.machine, call.site.span).map(|mode| mode.error()))
    }

    fn plot(self: Rc<Self>, this: &Argument, call: &mut Call) -> Option<Result<Figure>> {
        let mode = self.mode.force(call.machine, this.span);
        Some(mode.and_then(|mode| figures::filled(&this.value, &mode.domain, call)))
    }

    fn is_built(&self) -> bool {
        self.mode.get().is_some()
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.mode.force(machine, span).map(drop)
    }
}
