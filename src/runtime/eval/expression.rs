//! Evaluating expressions.

use super::{Exit, Flow, Frame};
use crate::runtime::code::{Block, CallExpr, Clause, Expr, ExprKind, Place, Slot, Step, TextPart, Variable};
use crate::runtime::comparison::compare;
use crate::runtime::index::{self, Index};
use crate::runtime::limits::{check_entries, check_text, make_room};
use crate::runtime::operators::{self, truth};
use crate::runtime::range::Range;
use crate::runtime::{At, Machine, Record, Result, Value, entries};
use crate::syntax::ast::{BinaryOp, Comparison};
use crate::syntax::{Diagnostic, Span};

impl Machine {
    #[inline(always)]
    pub(super) fn eval(&mut self, expr: &Expr, frame: &mut Frame) -> Flow<Value> {
        match frame.shortcut(expr) {
            Some(value) => Ok(value),
            None => self.eval_common(expr, frame),
        }
    }

    /// Kept apart from the rarer cases, so that a deep recursion uses little stack.
    #[inline(never)]
    fn eval_common(&mut self, expr: &Expr, frame: &mut Frame) -> Flow<Value> {
        match &expr.kind {
            ExprKind::Constant(value) => Ok(value.clone()),
            ExprKind::Variable(variable) => frame.read(variable).ok_or_else(|| no_value(variable, expr.span)),
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands, frame, expr.span),
            ExprKind::Call(call) => self.call_expression(call, frame),
            ExprKind::If(branches, otherwise) => self.choice(branches, otherwise, frame),
            ExprKind::Compare(first, rest) => self.comparisons(first, rest, frame),
            ExprKind::Part(target, step) => self.part(target, step, frame),
            _ => self.eval_other(expr, frame),
        }
    }

    #[inline(never)]
    fn eval_other(&mut self, expr: &Expr, frame: &mut Frame) -> Flow<Value> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Text(parts) => self.text(parts, frame, span)?,
            ExprKind::List(entries) => self.values(entries, frame)?.into(),
            ExprKind::Comprehension(item, clauses) => {
                let mut entries = Vec::new();
                self.gather(item, clauses, frame, &mut entries)?;
                entries.into()
            }
            ExprKind::Record(fields) => {
                let mut record = Record::default();
                for (name, value) in fields {
                    record.set(name, self.eval(value, frame)?);
                }
                record.into()
            }
            ExprKind::Function(code) => Value::Closure(frame.close_over(code)),
            ExprKind::Unary(operator, operand) => {
                operators::unary(*operator, &self.eval(operand, frame)?, self, span).at(span)?
            }
            ExprKind::Logic { stops_at, operands } => match self.eval(&operands[0], frame)? {
                Value::Bool(first) if first == *stops_at => first.into(),
                first => logic(*stops_at, &first, &self.eval(&operands[1], frame)?).at(span)?,
            },
            ExprKind::Range(bounds) => {
                let range = self.range(bounds, frame, span)?;
                check_entries(range.count).at(span)?;
                Value::long_list(range.entries()).at(span)?
            }
            ExprKind::Prime(operand) => operators::prime(&self.eval(operand, frame)?, self, span).at(span)?,
            ExprKind::Try { body, error, handler } => self.attempt(body, *error, handler, frame)?,
            _ => self.eval(expr, frame)?,
        })
    }

    #[inline(never)]
    fn binary(&mut self, operator: BinaryOp, [a, b]: &[Expr; 2], frame: &mut Frame, span: Span) -> Flow<Value> {
        let a = self.eval(a, frame)?;
        let b = self.eval(b, frame)?;
        self.arithmetic(operator, a, b, span)
    }

    #[inline(always)]
    pub(super) fn arithmetic(&mut self, operator: BinaryOp, a: Value, b: Value, span: Span) -> Flow<Value> {
        if let (Value::Number(a), Value::Number(b), Some(row)) = (&a, &b, operators::row_of(operator))
            && row.complex.is_some()
        {
            return Ok(Value::Number(row.at(*a, *b)));
        }
        Ok(operators::binary(operator, &a, &b, self, span).at(span)?)
    }

    #[inline(never)]
    fn call_expression(&mut self, call: &CallExpr, frame: &mut Frame) -> Flow<Value> {
        let callee = self.eval(&call.callee, frame)?;
        if let (Value::Builtin(builtin), [argument], []) = (&callee, &call.values[..], &call.site.options[..])
            && let Some(row) = builtin.row()
        {
            return Ok(match self.eval(argument, frame)? {
                Value::Number(z) => Value::Number(row.at(z)),
                other => entries::apply(row, &other, self, call.site.span).at(argument.span)?,
            });
        }
        let values = self.values(&call.values, frame)?;
        Ok(self.call_at(&callee, values, &call.site)?)
    }

    pub(super) fn values(&mut self, exprs: &[Expr], frame: &mut Frame) -> Flow<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr, frame)?);
        }
        Ok(values)
    }

    pub(super) fn condition(&mut self, expr: &Expr, frame: &mut Frame) -> Flow<bool> {
        Ok(truth(&self.eval(expr, frame)?).at(expr.span)?)
    }

    #[inline(never)]
    fn choice(&mut self, branches: &[(Expr, Block)], otherwise: &Block, frame: &mut Frame) -> Flow<Value> {
        for (condition, body) in branches {
            if self.condition(condition, frame)? {
                return self.block(body, frame);
            }
        }
        self.block(otherwise, frame)
    }

    /// `a < b < c` is `a < b and b < c`, with b evaluated once.
    #[inline(never)]
    fn comparisons(&mut self, first: &Expr, rest: &[(Comparison, Expr)], frame: &mut Frame) -> Flow<Value> {
        let (mut left, mut left_span, mut so_far) = (self.eval(first, frame)?, first.span, Value::Bool(true));
        for (comparison, operand) in rest {
            let (right, span) = (self.eval(operand, frame)?, left_span.to(operand.span));
            let outcome = compare(*comparison, &left, &right, self).at(span)?;
            so_far = match so_far {
                Value::Bool(true) => outcome,
                mask => logic(false, &mask, &outcome).at(span)?,
            };
            if matches!(so_far, Value::Bool(false)) {
                break;
            }
            (left, left_span) = (right, operand.span);
        }
        Ok(so_far)
    }

    #[inline(never)]
    fn part(&mut self, target: &Expr, step: &Step, frame: &mut Frame) -> Flow<Value> {
        let target = self.eval(target, frame)?;
        if let (Value::List(list), Some((index, span))) = (&target, step.single_index()) {
            let index = self.eval(index, frame)?;
            return Ok(match index {
                Value::Number(_) => list[index::position(&index, list.len()).at(span)?].clone(),
                _ => index::get(&target, &[Index { value: Some(index), span }])?,
            });
        }
        Ok(self.step(step, &target, frame)?.get(&target)?)
    }

    /// Evaluates the indices of a step into `target`.
    pub(super) fn step(&mut self, step: &Step, target: &Value, frame: &mut Frame) -> Flow<index::Step> {
        let (exprs, span) = match step {
            Step::Field(name, span) => return Ok(index::Step::Field(name.clone(), *span)),
            Step::Index(exprs, span) => (exprs, *span),
        };
        let mut indices = Vec::with_capacity(exprs.len());
        for (axis, expr) in exprs.iter().enumerate() {
            if let Some(slot) = expr.last {
                frame.slots[slot] = Some(index::last_index(target, axis, exprs.len()).at(span)?.into());
            }
            let value = expr.value.as_ref().map(|value| self.eval(value, frame)).transpose()?;
            indices.push(Index { value, span: expr.span });
        }
        Ok(index::Step::Index(indices, span))
    }

    pub(super) fn range(&mut self, bounds: &[Expr; 3], frame: &mut Frame, span: Span) -> Flow<Range> {
        let mut numbers = [0.0; 3];
        for (number, bound) in numbers.iter_mut().zip(bounds) {
            let value = self.eval(bound, frame)?;
            let real = value.as_number().filter(|z| z.im == 0.0 && z.is_finite()).ok_or_else(|| {
                Diagnostic::new(format!("a range needs finite real numbers, but this is {}", value.describe()))
                    .at(bound.span)
            })?;
            *number = real.re;
        }
        Ok(Range::new(numbers[0], numbers[1], numbers[2]).at(span)?)
    }

    fn gather(&mut self, item: &Expr, clauses: &[Clause], frame: &mut Frame, entries: &mut Vec<Value>) -> Flow<()> {
        match clauses.split_first() {
            None => {
                make_room(entries, 1).at(item.span)?;
                entries.push(self.eval(item, frame)?);
            }
            Some((Clause::If(condition), rest)) => {
                if self.condition(condition, frame)? {
                    self.gather(item, rest, frame, entries)?;
                }
            }
            Some((Clause::For(header), rest)) => {
                let rounds = self.rounds(header, frame)?;
                for round in 0..rounds.count() {
                    self.begin_round(&rounds, round, frame, header.items.span)?;
                    self.gather(item, rest, frame, entries)?;
                }
                rounds.finish(frame);
            }
        }
        Ok(())
    }

    pub(super) fn text(&mut self, parts: &[TextPart], frame: &mut Frame, span: Span) -> Flow<Value> {
        let mut text = String::new();
        for part in parts {
            match part {
                TextPart::Literal(literal) => text += literal,
                TextPart::Value(expr, format) => {
                    let value = self.eval(expr, frame)?;
                    let written = match format {
                        Some(format) => format.apply(&value, self, expr.span),
                        None => self.printed(&value, expr.span),
                    };
                    text += &written.at(expr.span)?;
                }
            }
            check_text(&text).at(span)?;
        }
        Ok(text.into())
    }

    fn attempt(&mut self, body: &Block, error_slot: Option<Slot>, handler: &Block, frame: &mut Frame) -> Flow<Value> {
        match self.block(body, frame) {
            Err(Exit::Error(error)) if !error.interrupted => {
                // No guard on a tape says which arguments fail.
                self.note_effect();
                if let Some(slot) = error_slot {
                    frame.slots[slot] = Some(Value::record([("message", error.message.as_str().into())]));
                }
                self.block(handler, frame)
            }
            flow => flow,
        }
    }
}

/// `and` or `or`, on truths or on masks.
fn logic(stops_at: bool, a: &Value, b: &Value) -> Result<Value> {
    entries::zip(a, b, &mut |a, b| {
        let (a, b) = (truth(a)?, truth(b)?);
        Ok(if a == stops_at { a } else { b }.into())
    })
}

#[cold]
fn no_value(variable: &Variable, span: Span) -> Exit {
    let hint = match variable.place {
        Place::Sibling(_) => "its definition comes later, and has not been reached: move the call below it",
        _ => "assign it first: the line that does so has not run",
    };
    Diagnostic::new(format!("`{}` has no value yet", variable.name)).hint(hint).at(span).into()
}
