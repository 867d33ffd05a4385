//! Running statements.

use std::rc::Rc;

use super::rounds::Rounds;
use super::{Exit, Flow, Frame};
use crate::numeric::Complex;
use crate::runtime::code::{CallExpr, Pattern, Slot, Statement, StatementKind, Update};
use crate::runtime::operators::row_of;
use crate::runtime::suggest::counted;
use crate::runtime::value::List;
use crate::runtime::{At, Machine, Result, Value, index};
use crate::syntax::{Diagnostic, Span};

impl Machine {
    /// The value of a block is that of its last statement.
    #[inline]
    pub(super) fn block(&mut self, block: &[Statement], frame: &mut Frame) -> Flow<Value> {
        let Some((last, earlier)) = block.split_last() else { return Ok(Value::Nothing) };
        for statement in earlier {
            self.statement(statement, frame)?;
        }
        self.statement(last, frame)
    }

    pub(super) fn statement(&mut self, statement: &Statement, frame: &mut Frame) -> Flow<Value> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Expression(expr) => return self.eval(expr, frame),
            StatementKind::Bind(pattern, expr) => {
                let value = self.eval(expr, frame)?;
                bind(pattern, value, frame, span)?;
            }
            StatementKind::Define { slot, function, watched } => frame.define(*slot, function, watched),
            StatementKind::Update(update) => self.update(update, frame, span)?,
            StatementKind::Grow(update) => self.grow(update, frame, span)?,
            StatementKind::Push { slot, call } => self.push(*slot, call, frame, span)?,
            StatementKind::For(header, body, shortcut) => {
                let rounds = self.rounds(header, frame)?;
                self.repeat(rounds, body, shortcut, frame, header.items.span)?;
            }
            StatementKind::While(condition, body, shortcut) => {
                self.repeat(Rounds::While(condition), body, shortcut, frame, span)?
            }
            StatementKind::Break => return Err(Exit::Break),
            StatementKind::Continue => return Err(Exit::Continue),
            StatementKind::Return(expr) => {
                frame.returned = expr.as_ref().map(|expr| self.eval(expr, frame)).transpose()?;
                return Err(Exit::Return);
            }
            StatementKind::Use(module, targets) => {
                let exports = self.run_module(module, span)?;
                for (name, slot) in targets {
                    match name {
                        Some(name) => frame.slots[*slot] = index::field(&exports, name).ok().cloned(),
                        None => frame.assign(*slot, exports.clone(), span),
                    }
                }
            }
        }
        Ok(Value::Nothing)
    }

    fn update(&mut self, update: &Update, frame: &mut Frame, span: Span) -> Flow<()> {
        let mut value = self.eval(&update.value, frame)?;
        if let Value::Number(number) = value
            && frame.update_number(update, number).is_some()
        {
            frame.note_change(update.slot, span);
            return Ok(());
        }
        let mut part = self.eval(&update.current, frame)?;
        if let (Some(operator), []) = (update.operator, &update.steps[..]) {
            frame.assign(update.slot, self.arithmetic(operator, part, value, span)?, span);
            return Ok(());
        }
        // If the name meant something from outside until now, from here on it is a copy of that.
        frame.slots[update.slot].get_or_insert_with(|| part.clone());
        let mut steps = Vec::with_capacity(update.steps.len());
        for (position, step) in update.steps.iter().enumerate() {
            let step = self.step(step, &part, frame)?;
            if position + 1 < update.steps.len() || update.operator.is_some() {
                part = step.get(&part)?;
            }
            steps.push(step);
        }
        match update.operator {
            Some(operator) => value = self.arithmetic(operator, part, value, span)?,
            // While this second reference lives, the value could not be changed in place.
            None => drop(part),
        }
        if let Some(target) = &mut frame.slots[update.slot] {
            index::set(target, &steps, value)?;
        }
        frame.note_change(update.slot, span);
        Ok(())
    }

    fn push(&mut self, slot: Slot, call: &CallExpr, frame: &mut Frame, span: Span) -> Flow<()> {
        let callee = self.eval(&call.callee, frame)?;
        let entry = self.eval(&call.values[1], frame)?;
        match (&callee, &mut frame.slots[slot]) {
            (Value::Builtin(builtin), Some(Value::List(list))) if builtin.name == "push" => {
                List::with_room(list, 1).at(span)?.push(entry);
                frame.note_change(slot, span);
            }
            _ => {
                let list = self.eval(&call.values[0], frame)?;
                frame.assign(slot, self.call_at(&callee, vec![list, entry], &call.site)?, span);
            }
        }
        Ok(())
    }
}

impl Frame {
    /// Does `x += y` or `v[k] = y` on plain numbers. It changes nothing if it gives up.
    #[inline]
    fn update_number(&mut self, update: &Update, value: Complex) -> Option<()> {
        let target = match &update.steps[..] {
            [] => self.slots[update.slot].as_mut()?,
            [step] => {
                let index = self.shortcut(step.single_index()?.0)?;
                let Value::List(list) = self.slots[update.slot].as_mut()? else { return None };
                let position = index::position(&index, list.len()).ok()?;
                &mut Rc::get_mut(list)?[position]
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
}

#[inline]
pub(super) fn bind(pattern: &Pattern, value: Value, frame: &mut Frame, span: Span) -> Result<()> {
    match pattern {
        Pattern::Slot(slot) => {
            frame.assign(*slot, value, span);
            Ok(())
        }
        Pattern::List(parts, span) => unpack(parts, &value, frame, *span),
    }
}

fn unpack(parts: &[Pattern], value: &Value, frame: &mut Frame, span: Span) -> Result<()> {
    let entries = value.as_list().filter(|entries| entries.len() == parts.len()).ok_or_else(|| {
        let wanted = counted(parts.len(), "entry", "entries");
        Diagnostic::new(format!("this needs a list of {wanted}, but the value is {}", value.describe())).at(span)
    })?;
    parts.iter().zip(entries).try_for_each(|(part, entry)| bind(part, entry.clone(), frame, span))
}

pub(super) fn unbind(pattern: &Pattern, frame: &mut Frame) {
    match pattern {
        Pattern::Slot(slot) => frame.slots[*slot] = None,
        Pattern::List(parts, _) => parts.iter().for_each(|part| unbind(part, frame)),
    }
}
