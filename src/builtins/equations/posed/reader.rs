//! What the conditions read off the unknowns. A first run lists the readings, and later runs are given their values.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::term::Term;
use crate::approx::Interval;
use crate::approx::breaks::inner_point;
use crate::builtins::geometry;
use crate::numeric::{complex_text, real_text};
use crate::runtime::number::{Direction, Scalar};
use crate::runtime::{Argument, Call, Machine, Result, Value, adapter, prime};
use crate::syntax::{Diagnostic, Span};

/// What each reading gives in the first run.
const STAND_IN: f64 = 0.5731;
/// A point outside by this much, relative to its size, has only been rounded there.
const END_SLACK: f64 = 8.0 * f64::EPSILON;

thread_local!(static ACTIVE: RefCell<Option<Rc<Reader>>> = const { RefCell::new(None) });

#[derive(Clone)]
pub enum Request {
    Point {
        unknown: usize,
        order: usize,
        x: f64,
    },
    /// The integrand is a function `(x, u, v, …)`, like an equation.
    Integral {
        integrand: Argument,
        range: Interval,
    },
}

pub struct Reader {
    pub interval: Interval,
    unknowns: usize,
    /// The last so many unknowns are numbers.
    constants: usize,
    pub requests: RefCell<Vec<Request>>,
    /// `None` in the first run.
    given: RefCell<Option<Vec<Scalar>>>,
    integrals_met: Cell<usize>,
    /// Marks what depends on a reading or on a leading argument, in the first run.
    varying: Rc<Direction>,
    /// Inside an integrand: x, and then the unknowns there. A trial, which only notes their use, has x alone.
    inside: RefCell<Vec<Value>>,
    is_used: Cell<bool>,
}

impl Reader {
    pub fn new(interval: Interval, unknowns: usize, constants: usize) -> Rc<Self> {
        Rc::new(Self {
            interval,
            unknowns,
            constants,
            requests: RefCell::default(),
            given: RefCell::default(),
            integrals_met: Cell::new(0),
            varying: Direction::new(),
            inside: RefCell::default(),
            is_used: Cell::new(false),
        })
    }

    /// What the function of the conditions gives for these readings, or in the first run for none.
    pub fn run(
        self: &Rc<Self>,
        function: &Argument,
        leading: &[f64],
        given: Option<&[Scalar]>,
        machine: &mut Machine,
    ) -> Result<Value> {
        let lead = |&t: &f64| if given.is_some() { t.into() } else { self.varying.seed(t.into()).into() };
        let mut values: Vec<Value> = leading.iter().map(lead).collect();
        self.given.replace(given.map(<[Scalar]>::to_vec));
        self.integrals_met.set(0);
        for index in 0..self.unknowns {
            values.push(match index < self.unknowns - self.constants {
                true => Term::unknown(self, index),
                false => self.at_point(index, 0, inner_point(self.interval.start(), self.interval.end()))?.into(),
            });
        }
        let outer = ACTIVE.replace(Some(self.clone()));
        let result = machine.call(&function.value, values, function.span);
        ACTIVE.set(outer);
        result
    }

    /// A derivative of an unknown at x.
    pub fn value(&self, unknown: usize, order: usize, x: &Scalar, machine: &mut Machine, span: Span) -> Result<Value> {
        let inside = self.inside.borrow().clone();
        if let Some(variable) = inside.first().and_then(Value::as_scalar) {
            self.is_used.set(true);
            return match inside.get(1 + unknown) {
                _ if variable.peek() != x.peek() => Err(Diagnostic::new(
                    "inside an integral, an unknown can only be taken at the variable of integration",
                )),
                Some(value) => (0..order).try_fold(value.clone(), |value, _| prime(&value, machine, span)),
                None => Ok(STAND_IN.into()),
            };
        }
        if x.as_dual().is_some() {
            return Err(Diagnostic::new("the point of a condition must be fixed").hint(
                "for a free end, scale x so that the interval is fixed, and let its length be an unknown constant",
            ));
        }
        Ok(self.at_point(unknown, order, self.place(x)?)?.into())
    }

    /// The integral of a function of x, or `None` if no unknown is in it.
    pub fn integral(
        self: &Rc<Self>,
        integrand: &Argument,
        range: Interval,
        machine: &mut Machine,
    ) -> Result<Option<Scalar>> {
        let was_used = self.is_used.replace(false);
        let trial = self.within(vec![inner_point(range.start(), range.end()).into()], integrand, machine);
        if !self.is_used.replace(was_used) {
            return Ok(None);
        }
        let trial =
            trial?.as_scalar().ok_or_else(|| integrand.error("in a condition an integrand must give one number"))?;
        let met = self.integrals_met.replace(self.integrals_met.get() + 1);
        if let Some(given) = &*self.given.borrow() {
            let requests = self.requests.borrow();
            let mut integrals =
                requests.iter().zip(given).filter(|(request, _)| matches!(request, Request::Integral { .. }));
            return integrals.nth(met).map(|(_, value)| Some(value.clone())).ok_or_else(changed);
        }
        if trial.as_dual().is_some() {
            let error = integrand.error("an integrand cannot hold a constant that is unknown or that changes");
            return Err(error.hint("take it outside the integral"));
        }
        self.place(&range.start().into()).and(self.place(&range.end().into()))?;
        let (reader, function, mut integrand) = (Rc::downgrade(self), integrand.clone(), integrand.clone());
        integrand.value = adapter(move |call| {
            reader.upgrade().ok_or_else(changed)?.within(call.values().to_vec(), &function, call.machine)
        });
        self.requests.borrow_mut().push(Request::Integral { integrand, range });
        Ok(Some(self.varying.seed(STAND_IN.into())))
    }

    fn within(&self, arguments: Vec<Value>, integrand: &Argument, machine: &mut Machine) -> Result<Value> {
        let x = arguments[0].clone();
        let outer = self.inside.replace(arguments);
        let result = machine.call(&integrand.value, vec![x], integrand.span);
        self.inside.replace(outer);
        result
    }

    fn at_point(&self, unknown: usize, order: usize, x: f64) -> Result<Scalar> {
        let is_it = |request: &Request| matches!(*request, Request::Point { unknown: j, order: k, x: at } if (j, k, at) == (unknown, order, x));
        let known = self.requests.borrow().iter().position(is_it);
        match (&*self.given.borrow(), known) {
            (Some(given), Some(position)) => return Ok(given[position].clone()),
            (Some(_), None) => return Err(changed()),
            (None, None) => self.requests.borrow_mut().push(Request::Point { unknown, order, x }),
            (None, Some(_)) => {}
        }
        Ok(self.varying.seed(STAND_IN.into()))
    }

    fn place(&self, x: &Scalar) -> Result<f64> {
        let (z, a, b) = (x.peek(), self.interval.start(), self.interval.end());
        let slack = END_SLACK * [a, b].into_iter().filter(|end| end.is_finite()).map(f64::abs).fold(0.0, f64::max);
        match [a, b].into_iter().find(|end| (z.re - end).abs() <= slack).unwrap_or(z.re) {
            x if z.im == 0.0 && (a..=b).contains(&x) => Ok(x),
            _ => Err(Diagnostic::new(format!(
                "this condition is at {}, outside the interval [{}, {}]",
                complex_text(z),
                real_text(a),
                real_text(b)
            ))),
        }
    }
}

/// Answers `integrate` if a condition is being read and the integrand holds an unknown.
pub fn integral_of_unknown(call: &mut Call) -> Option<Result<Value>> {
    let reader = ACTIVE.with_borrow(Option::clone).filter(|reader| reader.inside.borrow().is_empty())?;
    let (range, sign) = match call.count() {
        1 => (reader.interval.clone(), 1.0),
        2 => (geometry::interval(&call.arg(1)).ok()?, 1.0),
        _ => {
            let [a, b] = [1, 2].map(|end| call.values()[end].as_plain().filter(|z| z.im == 0.0));
            let (a, b) = (a?.re, b?.re);
            (Interval::new(vec![a.min(b), a.max(b)], false).ok()?, (b - a).signum())
        }
    };
    let found = reader.integral(&call.arg(0), range, call.machine).transpose()?;
    Some(call.allow_options(&["tol"]).and(found).map(|value| (value * sign).into()))
}

fn changed() -> Diagnostic {
    Diagnostic::new("the conditions must always read the same values and integrals")
        .hint("read them all before any `if`")
}
