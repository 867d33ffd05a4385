//! `taylor` and `laurent`.

use super::SILENT_ERROR;
use super::object::MapObject;
use crate::conformal::{Expander, Expansion, MOST_COEFFICIENTS};
use crate::numeric::Complex;
use crate::runtime::{At, Call, Result, Value};
use crate::syntax::Diagnostic;

/// A map that has warned of its own accuracy warns again only if a coefficient is this many times worse.
const MAGNIFIED: f64 = 100.0;

pub fn coefficients(call: &mut Call, expansion: Expansion) -> Result<Value> {
    let (this, wanted) = (call.arg(0), call.arg(1));
    let object =
        this.object::<MapObject>("a map of a plane region").map_err(|error| match this.value.is_callable() {
            true => error.hint("map(f, D) makes a map of a formula that is one-to-one on the domain D"),
            false => error,
        })?;
    let count = wanted.count()?;
    if count > MOST_COEFFICIENTS {
        return Err(wanted.error(format!("too many coefficients: the limit is {MOST_COEFFICIENTS}")));
    }
    let (map, accuracy) = object.solution(call.machine, this.span)?;
    let signature = object.settled(call.machine, this.span)?;
    let expander = Expander { map: &map, signature: &signature, accuracy, monitor: &call.monitor() };
    // The first two set the scale, even if they are not asked for.
    let terms = expander.coefficients(expansion, count.max(2)).at(this.span)?;
    let mut largest = terms[0].0.norm().max(terms[1].0.norm());
    let allowed = SILENT_ERROR.max(MAGNIFIED * accuracy);
    let is_rough = |&(value, error): &(Complex, f64)| {
        largest = largest.max(value.norm());
        error > allowed * largest
    };
    if let Some(first) = terms[..count].iter().position(is_rough) {
        let (number, error) = (first + 1, terms[count - 1].1);
        let message =
            format!("the coefficients lose accuracy from number {number} on: the last may be wrong by {error:.0e}");
        let hint = "the boundary of the source is close, so rounding grows with each power; ask for fewer, or rescale";
        call.warn(Diagnostic::new(message).hint(hint))?;
    }
    Ok(Value::list(terms[..count].iter().map(|term| term.0)))
}
