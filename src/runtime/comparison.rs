//! Order, equality and membership.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::limits::check_depth;
use super::number::Test;
use super::{Machine, Result, Value, entries, guard};
use crate::numeric::Complex;
use crate::syntax::Diagnostic;
use crate::syntax::ast::Comparison;

/// Parts that took this many steps to compare are remembered.
const STEPS_WORTH_SAVING: usize = 1000;

pub fn compare(comparison: Comparison, a: &Value, b: &Value, machine: &mut Machine) -> Result<Value> {
    match comparison {
        Comparison::Equal => Ok(equal(a, b)?.into()),
        Comparison::NotEqual => Ok((!equal(a, b)?).into()),
        Comparison::Less => order("<", Test::Less, a, b),
        Comparison::LessOrEqual => order("<=", Test::LessOrEqual, a, b),
        Comparison::Greater => order(">", Test::Less, b, a),
        Comparison::GreaterOrEqual => order(">=", Test::LessOrEqual, b, a),
        Comparison::In => contains(b, a, machine),
    }
}

#[inline]
fn order(symbol: &str, test: Test, a: &Value, b: &Value) -> Result<Value> {
    if let (Value::Number(Complex { re: a, im: 0.0 }), Value::Number(Complex { re: b, im: 0.0 })) = (a, b) {
        return Ok(test.on_reals(*a, *b).into());
    }
    if let Some(mask) = super::flat::lists(a, b, |z| z.im == 0.0, |a, b| test.on_reals(a.re, b.re).into()) {
        return Ok(mask);
    }
    entries::zip(a, b, &mut |a, b| match (a, b) {
        _ if let (Some(a), Some(b)) = (a.as_scalar(), b.as_scalar()) => {
            entries::require_reals(symbol, [&a, &b])?;
            Ok(a.compare(test, &b).into())
        }
        (Value::Text(a), Value::Text(b)) => Ok((if test == Test::Less { **a < **b } else { **a <= **b }).into()),
        _ => Err(Diagnostic::new(format!("`{symbol}` cannot compare {} and {}", a.describe(), b.describe()))),
    })
}

fn contains(container: &Value, item: &Value, machine: &mut Machine) -> Result<Value> {
    let refusal = || Diagnostic::new(format!("`in` cannot look for {} in {}", item.describe(), container.describe()));
    match (container, item) {
        (Value::List(list), _) => {
            for (position, entry) in list.iter().enumerate() {
                guard::poll_at(position)?;
                if equal(entry, item)? {
                    return Ok(true.into());
                }
            }
            Ok(false.into())
        }
        (Value::Text(text), Value::Text(part)) => Ok(text.contains(&**part).into()),
        (Value::Record(record), Value::Text(field)) => Ok(record.find(field).is_some().into()),
        // A point in space is a list, so the object sees the whole item first.
        (Value::Object(object), _) if let Some(answer) = object.contains(&undifferentiated(item), machine) => {
            Ok(answer?.into())
        }
        (Value::Object(object), _) => entries::map(item, &mut |point| {
            Ok(object.contains(&undifferentiated(point), machine).ok_or_else(refusal)??.into())
        }),
        _ => Err(refusal()),
    }
}

/// A small step does not take a point out of a set, so a formula that asks `z in D` keeps its derivative.
fn undifferentiated(item: &Value) -> Value {
    let inner = item.as_scalar().and_then(|number| number.as_dual().map(|dual| dual.value.clone()));
    inner.map_or_else(|| item.clone(), |inner| undifferentiated(&inner.into()))
}

/// Whether two whole values are the same. Functions and objects equal themselves.
fn equal(a: &Value, b: &Value) -> Result<bool> {
    Equality::default().holds(a, b, 0)
}

#[derive(Default)]
struct Equality {
    steps: usize,
    /// The addresses of parts that are equal. Parts may be shared, so a small value can unfold into a huge one.
    known: BTreeSet<[usize; 2]>,
}

impl Equality {
    fn holds(&mut self, a: &Value, b: &Value, depth: usize) -> Result<bool> {
        Ok(match (a, b) {
            (Value::Nothing, Value::Nothing) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a == b,
            _ if let (Some(a), Some(b)) = (a.as_scalar(), b.as_scalar()) => a.compare(Test::Equal, &b),
            (Value::Text(a), Value::Text(b)) => **a == **b,
            (Value::List(a), Value::List(b)) => {
                a.len() == b.len() && self.of_parts([a, b], &mut a.iter().zip(b.iter().map(Some)), depth)?
            }
            (Value::Record(a), Value::Record(b)) => {
                let mut pairs = a.fields().map(|(name, value)| (value, b.find(name)));
                pairs.len() == b.fields().len() && self.of_parts([a, b], &mut pairs, depth)?
            }
            (Value::Matrix(a), Value::Matrix(b)) => a == b,
            (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(a, b),
            (Value::Builtin(a), Value::Builtin(b)) => a.name == b.name,
            (Value::Object(left), Value::Object(right)) => Rc::ptr_eq(left, right) || left.equals(b),
            _ => false,
        })
    }

    fn of_parts<T>(
        &mut self,
        wholes: [&Rc<T>; 2],
        pairs: &mut dyn Iterator<Item = (&Value, Option<&Value>)>,
        depth: usize,
    ) -> Result<bool> {
        check_depth(depth)?;
        let (addresses, steps_before) = (wholes.map(|whole| Rc::as_ptr(whole).addr()), self.steps);
        if self.known.contains(&addresses) {
            return Ok(true);
        }
        for (a, b) in pairs {
            self.steps += 1;
            guard::poll_at(self.steps)?;
            if !b.map_or(Ok(false), |b| self.holds(a, b, depth + 1))? {
                return Ok(false);
            }
        }
        if self.steps - steps_before >= STEPS_WORTH_SAVING {
            self.known.insert(addresses);
        }
        Ok(true)
    }
}
