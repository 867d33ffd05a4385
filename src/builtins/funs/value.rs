//! The fun as a value of the language.

use std::rc::Rc;

use super::expression::{Cell, Expression, Ready};
use super::held::{Ends, Held, Origin, ends_of};
use super::{composition, inspect, reductions, resolve};
use crate::approx::Interval;
use crate::approx::fun::{Exact, Source};
use crate::numeric::{Failure, complex_text, real_text};
use crate::plot::Figure;
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Argument, Call, Force, Formula, Lazy, Machine, Object, Reduction, Result, Value};
use crate::syntax::{Diagnostic, Span};

/// A formula of more steps is cut: an operand is resolved by itself, and its steps are forgotten.
const LONGEST_FORMULA: usize = 64;

#[derive(Clone)]
pub struct FunValue {
    cell: Cell,
    /// How it stands in larger formulas: as its own steps, or as its cell.
    formula: Rc<Expression<Cell>>,
    steps: usize,
    /// Those of an inverse are not known until it is built.
    pub ends: Option<Ends>,
}

/// A formula and the number of its steps.
type Operand = (Rc<Expression<Cell>>, usize);

impl FunValue {
    /// A fun that `recipe` builds at first use, after `operands`.
    pub fn lazy(
        ends: Option<Ends>,
        span: Span,
        operands: &[&FunValue],
        recipe: impl Fn(&mut Machine) -> Result<Rc<Held>> + 'static,
    ) -> Self {
        let operands = operands.iter().map(|operand| operand.cell.clone() as Rc<dyn Force>).collect();
        Self::of_cell(Lazy::new(span, operands, recipe), ends)
    }

    pub fn variable(interval: Interval, span: Span) -> Self {
        let ends = Some(ends_of(&interval));
        Self::of_formula((Rc::new(Expression::Variable(interval)), 1), ends, span)
    }

    /// A lazy operation on this fun alone, whose result lives on `ends`.
    pub fn then(
        &self,
        ends: Option<Ends>,
        span: Span,
        operation: impl Fn(Rc<Held>, &mut Machine) -> Result<Rc<Held>> + 'static,
    ) -> Self {
        let cell = self.cell.clone();
        Self::lazy(ends, span, &[self], move |machine| operation(Rc::clone(&*cell.force(machine, span)?), machine))
    }

    pub fn held(&self, machine: &mut Machine, span: Span) -> Result<Rc<Held>> {
        Ok(Rc::clone(&*self.cell.force(machine, span)?))
    }

    /// Gives `read` the formula that the fun was built from, if that is still at hand.
    pub fn with_source<T>(
        &self,
        machine: &mut Machine,
        span: Span,
        read: impl FnOnce(Option<&mut dyn Source>) -> Result<T, Failure>,
    ) -> Result<T> {
        match (&*self.formula, &self.held(machine, span)?.function) {
            (Expression::Fun(_), None) => Ok(read(None)?),
            (_, None) => Ok(read(Some(&mut &*forced(&self.formula, machine, span)?))?),
            (_, Some(function)) => {
                let mut formula = Formula::new(machine, function.value.clone(), function.span);
                read(Some(&mut Exact(&mut formula))).map_err(|failure| formula.explain(failure))
            }
        }
    }

    fn of_cell(cell: Cell, ends: Option<Ends>) -> Self {
        Self { formula: Rc::new(Expression::Fun(cell.clone())), cell, steps: 1, ends }
    }

    fn of_formula((formula, steps): Operand, ends: Option<Ends>, span: Span) -> Self {
        let operands = formula.leaves().map(|cell| cell.clone() as Rc<dyn Force>).collect();
        let kept = formula.clone();
        let recipe = move |machine: &mut Machine| resolve::resolve(&*forced(&kept, machine, span)?, machine, span);
        Self { cell: Lazy::new(span, operands, recipe), formula, steps, ends }
    }

    /// This fun as a part of a formula that has room for so many steps.
    fn operand(&self, room: usize) -> Operand {
        if self.steps <= room {
            (self.formula.clone(), self.steps)
        } else {
            (Rc::new(Expression::Fun(self.cell.clone())), 1)
        }
    }

    fn combined(&self, row: &'static Binary, operands: [&Value; 2], span: Span) -> Option<Result<Value>> {
        let funs = operands.map(Value::downcast::<Self>);
        let ends = funs.each_ref().map(|fun| fun.as_ref().and_then(|fun| fun.ends));
        if let [Some(left), Some(right)] = ends
            && let Err(error) = resolve::check_same_ends(left, right)
        {
            return Some(Err(error));
        }
        let steps = funs.each_ref().map(|fun| fun.as_ref().map_or(1, |fun| fun.steps));
        let mut parts = Vec::new();
        for (side, fun) in funs.iter().enumerate() {
            parts.push(match fun {
                Some(fun) => fun.operand(LONGEST_FORMULA - steps[1 - side].min(LONGEST_FORMULA / 2)),
                None => match operands[side].as_number()? {
                    z if z.is_finite() || (matches!(row.name, "min" | "max") && !z.is_nan()) => {
                        (Rc::new(Expression::Constant(z)), 1)
                    }
                    z => {
                        return Some(Err(Diagnostic::new(format!(
                            "a fun cannot be combined with {}",
                            complex_text(z)
                        ))));
                    }
                },
            });
        }
        let formula = Expression::Binary(row, parts[0].0.clone(), parts[1].0.clone());
        Some(Ok(Value::object(Self::of_formula(
            (Rc::new(formula), parts[0].1 + parts[1].1 + 1),
            ends[0].or(ends[1]),
            span,
        ))))
    }

    fn composed(self: Rc<Self>, outer: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
        if let Value::Builtin(builtin) = outer
            && let Some(row) = builtin.row()
            && let Some(result) = self.clone().apply(row, machine, span)
        {
            return result;
        }
        let (outer, outer_fun) = (outer.clone(), outer.downcast::<Self>());
        let operands: Vec<&Self> = outer_fun.as_deref().into_iter().chain([&*self]).collect();
        let (inner, outer_cell) = (self.cell.clone(), outer_fun.as_ref().map(|fun| fun.cell.clone()));
        Ok(Value::object(Self::lazy(self.ends, span, &operands, move |machine| {
            let outer_fun = outer_cell.as_ref().map(|cell| cell.force(machine, span)).transpose()?;
            let inner = inner.force(machine, span)?;
            composition::compose(&outer, outer_fun.as_deref().map(Rc::as_ref), &inner, machine, span)
        })))
    }

    fn evaluate(&self, call: &mut Call) -> Result<Value> {
        let (span, points) = (call.span(), call.arg(0));
        let held = self.held(call.machine, span)?;
        let result = call.evaluate(held.clone())?;
        if held.has_growing_errors() {
            let entries = points.value.as_list().unwrap_or(std::slice::from_ref(&points.value));
            let plain = entries.iter().filter_map(|entry| held.place(entry.as_plain()?).ok());
            let places: Vec<f64> = plain.collect();
            let errors = held.fun.samples(&places).into_iter().map(|sample| held.relative_error(&sample));
            if let Some((x, error)) = places.iter().zip(errors).max_by(|p, q| p.1.total_cmp(&q.1)) {
                held.judge(&format!("the value at x = {}", real_text(*x)), error, call.machine, span)?;
            }
        }
        Ok(result)
    }

    fn inverted(&self, span: Span) -> Self {
        self.then(None, span, move |held, machine| {
            let origin = Origin {
                advice: "the fun is nearly flat there, so its inverse is uncertain; restrict it to where it is not",
                ..Origin::operation([&*held], span)
            };
            origin.admit(held.fun.inverse(machine.monitor())?, machine)
        })
    }
}

fn forced(formula: &Expression<Cell>, machine: &mut Machine, span: Span) -> Result<Rc<Ready>> {
    formula.with_leaves(&mut |cell: &Cell| cell.force(machine, span).map(|held| Rc::clone(&*held)))
}

impl Object for FunValue {
    fn type_name(&self) -> &'static str {
        "fun"
    }

    fn summary(&self, machine: &mut Machine, span: Span) -> Result<String> {
        Ok(inspect::summary(&self.held(machine, span)?.fun))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        match call.arg(0).value.downcast::<Self>() {
            Some(inner) if call.count() == 1 => {
                call.allow_options(&[])?;
                inner.composed(&Value::Object(self), call.machine, call.site.span)
            }
            _ => self.evaluate(call),
        }
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, span: Span) -> Option<Result<Value>> {
        Some(Ok(Value::object(self.then(self.ends, span, move |held, machine| held.slope(machine, span)))))
    }

    fn apply(self: Rc<Self>, row: &'static Unary, _: &mut Machine, span: Span) -> Option<Result<Value>> {
        let (operand, steps) = self.operand(LONGEST_FORMULA);
        Some(Ok(Value::object(Self::of_formula(
            (Rc::new(Expression::Unary(row, operand)), steps + 1),
            self.ends,
            span,
        ))))
    }

    fn combine(
        &self,
        row: &'static Binary,
        operands: [&Value; 2],
        _: &mut Machine,
        span: Span,
    ) -> Option<Result<Value>> {
        self.combined(row, operands, span)
    }

    fn compose_into(self: Rc<Self>, outer: &Value, machine: &mut Machine, span: Span) -> Option<Result<Value>> {
        Some(self.composed(outer, machine, span))
    }

    fn reduce(self: Rc<Self>, reduction: Reduction, call: &mut Call) -> Option<Result<Value>> {
        reductions::reduce(&self, reduction, call)
    }

    fn inverse(self: Rc<Self>, call: &mut Call) -> Option<Result<Value>> {
        Some(Ok(Value::object(self.inverted(call.span()))))
    }

    fn accuracy(&self, call: &mut Call) -> Option<Result<f64>> {
        Some(self.held(call.machine, call.site.span).map(|held| held.fun.accuracy()))
    }

    fn parameters(&self, call: &mut Call) -> Option<Result<Value>> {
        Some(self.held(call.machine, call.site.span).map(|held| inspect::parameters(&held.fun)))
    }

    fn plot(self: Rc<Self>, this: &Argument, call: &mut Call) -> Option<Result<Figure>> {
        Some(self.held(call.machine, this.span).and_then(|held| inspect::plot(&held, this, call)))
    }

    fn is_built(&self) -> bool {
        self.cell.get().is_some()
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.held(machine, span).map(drop)
    }
}
