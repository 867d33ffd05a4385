//! What integrals over boxes and over areas share: their options, and the doubts that they may come with.

use super::entries::{Sums, naming};
use super::nesting::Nesting;
use super::warnings::{self, LEEWAY};
use super::{area, boxes};
use crate::approx::quadrature::{Cause, Options, TOLERANCE};
use crate::geometry::Domain;
use crate::numeric::Complex;
use crate::runtime::{Argument, Call, Result, Value};
use crate::syntax::Diagnostic;

/// Nothing unless the range is a plane domain or a list of intervals.
pub fn integrate(call: &mut Call, integrand: &Argument) -> Option<Result<Value>> {
    let range = call.optional(1).filter(|_| call.count() == 2)?;
    if let Some(domain) = range.value.downcast::<Domain>() {
        return Some(area::integrate(call, integrand, &domain));
    }
    let is_box = range.value.as_list()?.iter().any(|entry| entry.as_scalar().is_none());
    is_box.then(|| boxes::integrate(call, integrand, &range))
}

pub fn options(call: &Call, nesting: &Nesting) -> Result<Options> {
    if let Some(option) = call.option("measure") {
        return Err(option
            .error("`measure` is for integrals along curves")
            .hint("round a domain D, integrate along outer(D)"));
    }
    if let Some(option) = call.option("map") {
        return Err(option.error("in several variables, a map needs a rule").hint("leave it out, or give rule = too"));
    }
    if let Some(option) = call.option("pole") {
        return Err(option
            .error("`pole` is for integrals along intervals and curves")
            .hint("leave it out: in two or more variables a simple pole is integrable"));
    }
    Ok(Options { thorough: nesting.is_outermost(), ..nesting.options(call.tolerance()?.unwrap_or(TOLERANCE)) })
}

/// The result, after a warning for the least accurate entry if it misses the tolerance. `places` say in words where the
/// error of each entry arises, and `integrand` can be called with the one number `point`.
pub fn answer(
    call: &mut Call,
    integrand: &Argument,
    point: Complex,
    sums: &Sums,
    places: &[String],
    nesting: &Nesting,
) -> Result<Value> {
    let integral = |entry: usize| sums.entries[entry].0;
    let is_zero = |entry: usize| entry < sums.entries.len() && integral(entry).scale == 0.0;
    if (0..sums.entries.len()).any(is_zero) {
        nesting.note_zero();
        if nesting.is_outermost() {
            warnings::check_underflow(call, integrand, point, is_zero)?;
        }
    }
    let given = call.tolerance()?;
    let missed =
        (0..sums.entries.len()).filter(|&k| integral(k).relative_error() > given.unwrap_or(LEEWAY * TOLERANCE));
    if let Some(worst) = missed.max_by(|&a, &b| integral(a).relative_error().total_cmp(&integral(b).relative_error())) {
        let (reached, place) = (integral(worst).relative_error(), &places[worst]);
        let advice = match integral(worst).worst.cause {
            _ if reached < TOLERANCE => "double precision holds no more digits".to_owned(),
            Cause::Rounding => {
                format!("the integrand is noisy near {place}: rewrite its formula so that it does not cancel")
            }
            _ => format!("the integrand is not resolved near {place}: split the range there, or change the variables"),
        };
        let wanted = given.unwrap_or(TOLERANCE);
        let warning = Diagnostic::new(format!(
            "the integral reached a relative error of {reached:.1e}, not the tolerance {wanted:e}"
        ));
        let enough = 10f64.powf(reached.log10().ceil());
        call.warn(naming(
            warning.hint(format!("{advice}; tol = {enough:.0e} accepts this result")),
            &sums.layout,
            worst,
        ))?;
    }
    Ok(sums.answer(1.0, call.flag("full")?))
}
