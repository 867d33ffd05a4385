//! A shortcut for the commonest expressions: arithmetic on plain numbers, with no `Value` made on the way.
//!
//! It has no effects, so wherever it gives up the general evaluator can start afresh.

use std::rc::Rc;

use super::Frame;
use crate::numeric::Complex;
use crate::runtime::Value;
use crate::runtime::code::{Expr, ExprKind, Place, Update, Variable};
use crate::runtime::number::arithmetic::NEGATE;
use crate::runtime::operators::row_of;
use crate::syntax::ast::UnaryOp;

impl Frame {
    /// The value, if the expression is simple and gives a plain number other than NaN.
    #[inline(always)]
    pub(super) fn number(&self, expr: &Expr) -> Option<Complex> {
        let number = match self.stored(expr) {
            Some(value) => value.as_plain()?,
            None => self.computed_or_nan(expr),
        };
        (!number.is_nan()).then_some(number)
    }

    /// Does `x += y` or `v[k] = y` on plain numbers. It changes nothing if it gives up.
    #[inline]
    pub(super) fn update_number(&mut self, update: &Update) -> Option<()> {
        let value = self.number(&update.value)?;
        let target = match &update.steps[..] {
            [] => self.slots[update.slot].as_mut()?,
            [step] => {
                let position = self.position(step.single_index()?.0)?;
                let Value::List(list) = self.slots[update.slot].as_mut()? else { return None };
                Rc::get_mut(list)?.get_mut(position)?
            }
            _ => return None,
        };
        let Value::Number(old) = target else { return None };
        *old = match update.operator {
            Some(operator) => row_of(operator)?.at(*old, value),
            None => value,
        };
        Some(())
    }

    /// The position, from 0, of a whole index.
    #[inline(always)]
    fn position(&self, index: &Expr) -> Option<usize> {
        let index = self.number(index)?;
        (index.re as usize).checked_sub(1).filter(|_| Complex::from(index.re as usize as f64) == index)
    }

    #[inline(always)]
    fn stored<'a>(&'a self, expr: &'a Expr) -> Option<&'a Value> {
        match &expr.kind {
            ExprKind::Constant(value) => Some(value),
            ExprKind::Variable(variable) => self.stored_variable(variable),
            _ => None,
        }
    }

    #[inline(always)]
    fn stored_variable<'a>(&'a self, mut variable: &'a Variable) -> Option<&'a Value> {
        loop {
            let value = match &variable.place {
                Place::Slot(slot) => self.slots[*slot].as_ref(),
                Place::Captured(index) => self.closure.as_ref()?.captures[*index].as_ref(),
                Place::Library(value) => Some(value),
                Place::Sibling(_) | Place::Itself => return None,
            };
            if value.is_some() {
                return value;
            }
            variable = variable.otherwise.as_ref()?;
        }
    }

    /// A bare number comes back in registers, which an `Option` of one would not.
    #[inline(never)]
    fn computed_or_nan(&self, expr: &Expr) -> Complex {
        self.computed(expr).unwrap_or(f64::NAN.into())
    }

    #[inline(always)]
    fn computed(&self, expr: &Expr) -> Option<Complex> {
        match &expr.kind {
            ExprKind::Binary(operator, operands) => {
                // Long chains lean left, so looking right first gives up soonest.
                let b = self.number(&operands[1])?;
                Some(row_of(*operator)?.at(self.number(&operands[0])?, b))
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => Some(NEGATE.at(self.number(operand)?)),
            ExprKind::Part(list, step) => {
                Value::as_plain(self.stored(list)?.as_list()?.get(self.position(step.single_index()?.0)?)?)
            }
            ExprKind::Call(call) => match (self.stored(&call.callee)?, &call.values[..], &call.site.options[..]) {
                (Value::Builtin(builtin), [argument], []) => Some(builtin.row()?.at(self.number(argument)?)),
                _ => None,
            },
            _ => None,
        }
    }
}
