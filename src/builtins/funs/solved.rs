//! Funs that a solver makes, several from one solution.

use std::rc::Rc;

use super::held::{Ends, Origin};
use super::value::FunValue;
use crate::approx::fun::{Built, Fun};
use crate::runtime::{Argument, Lazy, Machine, Result, Value};

/// A fun that is read off a lazy solution, which has warned of its own errors. With it `read` gives the relative error
/// that the user knows of.
pub fn solved<T>(solution: &Rc<Lazy<T>>, ends: Option<Ends>, read: impl Fn(&T) -> (Fun, f64) + 'static) -> Value {
    let (solution, span) = (solution.clone(), solution.defined_at());
    Value::object(FunValue::lazy(ends, span, &[], move |machine| {
        let (fun, accepted) = read(&*solution.force(machine, span)?);
        let origin = Origin { accepted, limit: f64::INFINITY, advice: "give a smaller tol", span };
        origin.admit(Built { fun, shortfall: None }, machine)
    }))
}

/// The fun that an argument holds, built now.
pub fn built(argument: &Argument, machine: &mut Machine) -> Result<Fun> {
    Ok(argument.object::<FunValue>("a fun")?.held(machine, argument.span)?.fun.clone())
}
