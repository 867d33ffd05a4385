//! `map(f, D)`: a map made of the user's formula.

use std::cell::RefCell;
use std::sync::Arc;

use super::object::{MapObject, Solved};
use crate::approx::Interval;
use crate::builtins::geometry::domain;
use crate::conformal::{Analytic, FormulaMap, Signature};
use crate::geometry::map::{HIGHEST_ORDER, Map, Point, Region};
use crate::numeric::{Complex, Failure};
use crate::runtime::number::Near;
use crate::runtime::{At, Call, Formula, Machine, Result, Value, prime};
use crate::syntax::Span;

pub fn map(call: &Call) -> Result<MapObject> {
    call.allow_options(&["tol"])?;
    let (function, place) = (call.arg(0), call.arg(1));
    let source = match place.value.downcast::<Interval>() {
        Some(interval) => Region::Interval([interval.start(), interval.end()]),
        None => Region::Domain(domain(&place)?),
    };
    let signature = Signature { source: source.clone(), target: Region::Unnamed([].into()), mobius: None };
    let map = MapObject::lazy(signature, call.tolerance()?, call.span(), move |machine| {
        let span = function.span;
        let mut derivatives = vec![function.value.clone()];
        for order in 0..HIGHEST_ORDER {
            match prime(&derivatives[order], machine, span) {
                Ok(next) => derivatives.push(next),
                Err(error) if order == 0 => return Err(error),
                Err(_) => break,
            }
        }
        // The first samples are taken here, where the formula's errors and warnings reach the user in full.
        let points = FormulaMap::trial_points(&source);
        let mut sample = |order: usize| {
            let mut formula = Formula::new(machine, derivatives[order].clone(), span);
            formula.values(&points).map_err(|failure| formula.explain(failure))
        };
        let (values, slopes) = (sample(0)?, sample(1)?);
        let formula = Box::new(UserFormula { machine: RefCell::new(machine.detached()), derivatives, span });
        let map = FormulaMap::new(formula, source.clone(), [points, values, slopes], machine.monitor()).at(span)?;
        let found = Signature { source: map.source(), target: map.target(), mobius: None };
        let parameters = Value::record([("method", "formula".into()), ("iterations", 0.0.into())]);
        Ok(Solved::new((Arc::new(map) as Arc<dyn Map>).into(), parameters).found(found))
    });
    Ok(map.pending("the image of a formula"))
}

/// A map is evaluated with no interpreter at hand, so this one brings its own.
struct UserFormula {
    machine: RefCell<Machine>,
    /// From order 0.
    derivatives: Vec<Value>,
    span: Span,
}

impl Analytic for UserFormula {
    fn sample(&self, points: &[Point], order: usize) -> Result<Vec<Complex>, Failure> {
        let function =
            self.derivatives.get(order).ok_or_else(|| Failure::invalid("the formula has no such derivative"))?;
        let mut machine = self.machine.borrow_mut();
        let mut formula = Formula::new(&mut machine, function.clone(), self.span);
        let values = if points.iter().all(|point| point.offset.is_zero() || point.landmark.is_some()) {
            formula.values(&points.iter().map(Point::value).collect::<Vec<_>>())
        } else {
            formula.values_near(&points.iter().map(|z| Near::new(z.anchor, z.offset.value())).collect::<Vec<_>>())
        };
        values.map_err(|failure| match formula.explain(failure) {
            error if error.interrupted => Failure::interrupted(),
            error => Failure::invalid(format!("the formula of the map failed: {}", error.message)),
        })
    }
}
