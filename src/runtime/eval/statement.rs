//! Running statements.

use std::rc::Rc;

use super::{Exit, Flow, Frame};
use crate::runtime::code::{CallExpr, ExprKind, Loop, Pattern, Slot, Statement, StatementKind, Update};
use crate::runtime::limits::check_entries;
use crate::runtime::suggest::counted;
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
            StatementKind::Update(update) if frame.update_number(update).is_some() => {
                frame.note_change(update.slot, span)
            }
            StatementKind::Update(update) => self.update(update, frame, span)?,
            StatementKind::Push { slot, call } => self.push(*slot, call, frame, span)?,
            StatementKind::For(header, body) => {
                self.each(header, frame, &mut |machine, frame| machine.round(body, frame))?
            }
            StatementKind::While(condition, body) => {
                while self.condition(condition, frame)? && self.round(body, frame)? {
                    self.monitor().check().at(span)?;
                }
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

    /// One round of a loop. Gives whether the loop goes on.
    fn round(&mut self, body: &[Statement], frame: &mut Frame) -> Flow<bool> {
        match self.block(body, frame) {
            Ok(_) | Err(Exit::Continue) => Ok(true),
            Err(Exit::Break) => Ok(false),
            Err(exit) => Err(exit),
        }
    }

    /// Binds each item in turn and calls `visit`, until that gives false. A range is never made into a list.
    pub(super) fn each(
        &mut self,
        header: &Loop,
        frame: &mut Frame,
        visit: &mut dyn FnMut(&mut Self, &mut Frame) -> Flow<bool>,
    ) -> Flow<()> {
        let span = header.items.span;
        let (range, list);
        let items: &mut dyn Iterator<Item = Value> = match &header.items.kind {
            ExprKind::Range(bounds) => {
                range = self.range(bounds, frame, span)?;
                &mut range.entries().map(Value::from)
            }
            _ => {
                list = self.eval(&header.items, frame)?;
                &mut list.as_list().ok_or_else(|| not_a_list(&list).at(span))?.iter().cloned()
            }
        };
        for item in items {
            self.monitor().check().at(span)?;
            bind(&header.pattern, item, frame, span)?;
            if !visit(self, frame)? {
                break;
            }
        }
        unbind(&header.pattern, frame);
        Ok(())
    }

    fn update(&mut self, update: &Update, frame: &mut Frame, span: Span) -> Flow<()> {
        let mut value = self.eval(&update.value, frame)?;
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
                check_entries(list.len() as f64 + 1.0).at(span)?;
                Rc::make_mut(list).push(entry);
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

#[inline]
fn bind(pattern: &Pattern, value: Value, frame: &mut Frame, span: Span) -> Result<()> {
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

fn unbind(pattern: &Pattern, frame: &mut Frame) {
    match pattern {
        Pattern::Slot(slot) => frame.slots[*slot] = None,
        Pattern::List(parts, _) => parts.iter().for_each(|part| unbind(part, frame)),
    }
}

fn not_a_list(value: &Value) -> Diagnostic {
    Diagnostic::new(format!("`for` needs a list, but this is {}", value.describe()))
        .hint("to count write `for k in 1:n`")
}
