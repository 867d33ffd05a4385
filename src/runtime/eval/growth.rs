//! `v = concat(v, …)`, `r.v = push(r.v, x)` and `s = "{s}…"`, which work in place so that a loop of them takes linear time.

use std::rc::Rc;

use super::{Flow, Frame};
use crate::runtime::code::{CallExpr, Expr, ExprKind, TextPart, Update};
use crate::runtime::value::List;
use crate::runtime::{At, Machine, Result, Value, index};
use crate::syntax::Span;

/// What is still to be put at the end of a value.
enum Addition {
    Nothing,
    Entry(Value),
    /// As `concat` takes them.
    Parts(Vec<Value>),
    Text(Value),
}

impl Machine {
    /// An assignment whose value starts with what it assigns to.
    #[inline(never)]
    pub(super) fn grow(&mut self, update: &Update, frame: &mut Frame, span: Span) -> Flow<()> {
        let (mut value, addition) = self.start_and_addition(&update.value, frame)?;
        let mut part = self.eval(&update.current, frame)?;
        frame.slots[update.slot].get_or_insert_with(|| part.clone());
        let mut steps = Vec::with_capacity(update.steps.len());
        for step in &update.steps {
            steps.push(self.step(step, &part, frame)?);
            part = steps[steps.len() - 1].get(&part)?;
        }
        let is_held = match (&value, part) {
            (Value::List(value), Value::List(ref part)) => Rc::ptr_eq(value, part),
            (Value::Text(value), Value::Text(ref part)) => std::ptr::eq(&**value, &**part),
            _ => false,
        };
        let Some(target) = &mut frame.slots[update.slot] else { return Ok(()) };
        // The variable lets go of the value while it grows, and has it back even if it cannot.
        if is_held {
            index::set(target, &steps, Value::Nothing)?;
        }
        let grown = addition.append_to(&mut value).at(update.value.span);
        if is_held || grown.is_ok() {
            index::set(target, &steps, value)?;
        }
        grown?;
        frame.note_change(update.slot, span);
        Ok(())
    }

    fn start_and_addition(&mut self, expr: &Expr, frame: &mut Frame) -> Flow<(Value, Addition)> {
        match &expr.kind {
            ExprKind::Call(call) => self.list_and_addition(call, frame),
            ExprKind::Text(parts) if let [TextPart::Value(first, None), rest @ ..] = &parts[..] => {
                let start = match self.eval(first, frame)? {
                    text @ Value::Text(_) => text,
                    other => self.printed(&other, first.span).at(first.span)?.into(),
                };
                Ok((start, Addition::Text(self.text(rest, frame, expr.span)?)))
            }
            _ => Ok((self.eval(expr, frame)?, Addition::Nothing)),
        }
    }

    /// The names `push` and `concat` may turn out not to be the library's.
    fn list_and_addition(&mut self, call: &CallExpr, frame: &mut Frame) -> Flow<(Value, Addition)> {
        let callee = self.eval(&call.callee, frame)?;
        let mut values = self.values(&call.values, frame)?;
        let name = if let Value::Builtin(builtin) = &callee { builtin.name } else { "" };
        Ok(match (name, &values[..]) {
            ("push", [Value::List(_), _]) => (values.remove(0), Addition::Entry(values.remove(0))),
            ("concat", [Value::List(_), ..]) => (values.remove(0), Addition::Parts(values)),
            _ => (self.call_at(&callee, values, &call.site)?, Addition::Nothing),
        })
    }
}

impl Addition {
    /// On failure the value is as it was.
    fn append_to(self, value: &mut Value) -> Result<()> {
        match (value, self) {
            (Value::List(list), Self::Entry(entry)) => List::with_room(list, 1)?.push(entry),
            (Value::List(list), Self::Parts(parts)) => {
                let list = List::with_room(list, parts.iter().map(|part| part.as_entries().len()).sum())?;
                parts.iter().for_each(|part| list.extend_from_slice(part.as_entries()));
            }
            (Value::Text(text), Self::Text(Value::Text(more))) => text.append(&more)?,
            _ => {}
        }
        Ok(())
    }
}
