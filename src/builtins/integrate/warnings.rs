//! The two doubts that an integral may come with: a missed tolerance, and a zero that is only underflow.

use crate::approx::quadrature::{Cause, Integral, TOLERANCE};
use crate::numeric::{Complex, complex_text};
use crate::runtime::number::{Near, Node, Operation, Slope, Tape};
use crate::runtime::{Argument, Call, Layout, Result};
use crate::syntax::Diagnostic;

/// The default tolerance may be missed by this factor in silence.
pub const LEEWAY: f64 = 100.0;

/// `given` is the user's tolerance, and `place` is where most of the error arises.
pub fn missed_tolerance(integral: &Integral, given: Option<f64>, place: Complex) -> Option<Diagnostic> {
    let reached = integral.relative_error();
    if reached <= given.unwrap_or(LEEWAY * TOLERANCE) {
        return None;
    }
    let place = complex_text(place);
    let advice = match integral.worst.cause {
        _ if reached < TOLERANCE => "double precision holds no more digits".to_owned(),
        Cause::Rounding => {
            format!("the integrand is noisy near {place}: rewrite its formula so that it does not cancel")
        }
        Cause::Unresolved => {
            format!("the integrand is not resolved near {place}: put a break there, or change the variable")
        }
        _ => format!("the integral converges too slowly at {place}: change the variable, or subtract the leading term"),
    };
    let message = format!(
        "the integral reached a relative error of {reached:.1e}, not the tolerance {:e}",
        given.unwrap_or(TOLERANCE)
    );
    let enough = 10f64.powf(reached.log10().ceil());
    Some(Diagnostic::new(message).hint(format!("{advice}; tol = {enough:.0e} accepts this result")))
}

/// Every sample was zero. That is right for `0*x` or `max(x - 2, 0)`, but `exp(-1e20*(sin(x) - 0.3)^2)` has only underflowed,
/// which its trace at one `point` shows. `is_zero` says which entries of a list are meant.
pub fn check_underflow(
    call: &mut Call,
    integrand: &Argument,
    point: Complex,
    is_zero: impl Fn(usize) -> bool,
) -> Result<()> {
    let (tape, argument) = Tape::start(Near::constant(point), point.im == 0.0);
    let value = call.machine.call(&integrand.value, vec![argument.into()], integrand.span)?;
    let results = Layout::of(&value).and_then(|layout| layout.numbers(&value)).unwrap_or_default();
    let (recording, slots) = tape.finish_all(&results);
    let flags = underflows(&recording.nodes);
    if !slots.iter().enumerate().any(|(entry, &slot)| is_zero(entry) && flags[slot]) {
        return Ok(());
    }
    call.warn(
        Diagnostic::new("the integrand underflows to 0 at every sample, so the integral may have missed a narrow peak")
            .hint("if there is one, put a break at it, as in integrate(f, domain([a, peak, b]))"),
    )
}

/// For each node, whether it is zero only because something has underflowed.
pub fn underflows(nodes: &[Node]) -> Vec<bool> {
    let is_zero = |slot: usize| nodes[slot].value.value() == Complex::ZERO;
    let mut flags: Vec<bool> = Vec::with_capacity(nodes.len());
    for (slot, node) in nodes.iter().enumerate() {
        let is_not_exact_zero = |operand: usize| flags[operand] || !is_zero(operand);
        let flag = match node.operation {
            Operation::Unary(row, x) => flags[x] || !is_zero(x) && matches!(row.slope, Slope::Analytic(_)),
            Operation::Binary(row, a, b) if matches!(row.name, "*" | "/" | "^") => {
                is_not_exact_zero(a) && is_not_exact_zero(b)
            }
            Operation::Binary(_, a, b) => flags[a] || flags[b],
            _ => false,
        };
        flags.push(flag && is_zero(slot));
    }
    flags
}
