//! An integrand may give a list or a matrix. Each entry is an integral of its own, but they share the evaluations.

use super::nesting::Nesting;
use super::warnings;
use crate::approx::quadrature::Integral;
use crate::numeric::{Complex, Failure, FailureKind};
use crate::runtime::{Argument, At, Call, Formula, Layout, Result, Value};
use crate::syntax::Diagnostic;

/// The integrals of all the entries. A number is one entry.
pub struct Sums {
    pub layout: Layout,
    /// Each with the place where most of its error arises.
    pub entries: Vec<(Integral, Complex)>,
    pub evaluations: usize,
}

impl Sums {
    /// Runs `integrate` on each entry in turn. The integrand's value at `point` shows what entries it has.
    pub fn of_entries(
        call: &mut Call,
        integrand: &Argument,
        point: Complex,
        mut integrate: impl FnMut(&mut Formula) -> std::result::Result<(Integral, Complex), Failure>,
    ) -> Result<Self> {
        let mut formula = call.formula(integrand)?;
        let layout = formula.learn_layout(point).map_err(|failure| formula.explain(failure)).at(integrand.span)?;
        let mut entries = Vec::new();
        for entry in 0..layout.count() {
            formula.select(entry);
            let result = integrate(&mut formula).map_err(|failure| match failure.kind {
                FailureKind::Callback | FailureKind::Interrupted => formula.explain(failure),
                FailureKind::Invalid | FailureKind::NoConvergence => naming(failure.into(), &layout, entry),
            });
            entries.push(result.at(integrand.span)?);
        }
        let evaluations = formula.list_evaluations().unwrap_or_else(|| entries[0].0.evaluations);
        Ok(Self { layout, entries, evaluations })
    }

    /// For a range that is the one `point`, at which the integrand need not be defined.
    pub fn zeros(call: &mut Call, integrand: &Argument, point: Complex) -> Result<Self> {
        let layout = call.formula(integrand)?.learn_layout(point).unwrap_or(Layout::Number);
        Ok(Self { entries: vec![Default::default(); layout.count()], layout, evaluations: 0 })
    }

    /// Warns of the least accurate entry if it misses the tolerance, and of zeros that are only underflow.
    pub fn check(
        &self,
        call: &mut Call,
        integrand: &Argument,
        point: Complex,
        tolerance: Option<f64>,
        nesting: &Nesting,
    ) -> Result<()> {
        let is_zero = |entry: usize| self.entries.get(entry).is_some_and(|(integral, _)| integral.scale == 0.0);
        if (0..self.entries.len()).any(is_zero) {
            nesting.note_zero();
            if nesting.is_outermost() {
                warnings::check_underflow(call, integrand, point, is_zero)?;
            }
        }
        let error = |entry: &usize| self.entries[*entry].0.relative_error();
        let Some(worst) = (0..self.entries.len()).max_by(|a, b| error(a).total_cmp(&error(b))) else { return Ok(()) };
        let (integral, place) = &self.entries[worst];
        let warning = warnings::missed_tolerance(integral, tolerance, *place);
        warning.map_or(Ok(()), |warning| call.warn(naming(warning, &self.layout, worst)))
    }

    pub fn answer(&self, sign: f64, is_full: bool) -> Value {
        let arrange = |number: &dyn Fn(&Integral) -> Complex| {
            self.layout.arrange(&mut self.entries.iter().map(|(integral, _)| number(integral)))
        };
        let value = arrange(&|integral| sign * integral.value + Complex::ZERO);
        if !is_full {
            return value;
        }
        let error = arrange(&|integral| integral.error.into());
        Value::record([("value", value), ("error", error), ("evaluations", self.evaluations.into())])
    }
}

pub fn naming(mut report: Diagnostic, layout: &Layout, entry: usize) -> Diagnostic {
    if *layout != Layout::Number {
        report.message = format!("in entry {}, {}", layout.index(entry), report.message);
    }
    report
}
