//! Translating expressions, where what their names hold now suggests that they work on plain numbers.

use std::rc::Rc;

use super::guard::Guard;
use super::operation::{Code, End, Path, Turn};
use super::routine::{Operand, Routine};
use super::translator::{Jumps, Meaning, Translator};
use crate::runtime::closure::Closure;
use crate::runtime::code::{Block, CallExpr, Expr, ExprKind, IndexExpr, Statement, StatementKind, Step};
use crate::runtime::eval::Frame;
use crate::runtime::number::arithmetic::{NEGATE, POWER};
use crate::runtime::number::nonsmooth::{MAX, MIN};
use crate::runtime::number::{Binary, Instruction, Unary};
use crate::runtime::operators::row_of;
use crate::runtime::{Builtin, Value};
use crate::syntax::ast::{Comparison, UnaryOp};

impl<'a> Translator<'a> {
    #[inline(never)]
    pub fn of_expression(expr: &'a Expr, frame: &'a Frame, is_wary: bool) -> Option<Routine> {
        let mut translator = Self::new(frame, is_wary);
        let gives_truth =
            matches!(expr.kind, ExprKind::Compare(..) | ExprKind::Logic { .. } | ExprKind::Unary(UnaryOp::Not, _));
        let chief = if gives_truth { translator.truth(expr)? } else { translator.number(expr)? };
        Some(Routine { chief, gives_truth, ..translator.routine })
    }

    pub fn number(&mut self, expr: &'a Expr) -> Option<Operand> {
        self.visit()?;
        match &expr.kind {
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                let operand = self.number(operand)?;
                self.apply(&NEGATE, operand)
            }
            ExprKind::Binary(operator, operands) => self.pair(row_of(*operator)?, &operands[0], &operands[1]),
            ExprKind::Part(target, step) => self.entry(expr, target, step),
            ExprKind::Call(call) if call.site.options.is_empty() => self.call(call),
            ExprKind::If(branches, otherwise) => self.choice(branches, otherwise),
            _ => match self.meaning(expr)? {
                Meaning::Held(holder, value) => self.input(holder, value.as_plain()?.im == 0.0),
                Meaning::Fixed(value) => self.constant(value.as_plain()?),
                Meaning::Argument(operand) => Some(operand),
            },
        }
    }

    fn pair(&mut self, row: &'static Binary, left: &'a Expr, right: &'a Expr) -> Option<Operand> {
        // Long chains lean left, so looking right first gives up soonest.
        let right = self.number(right)?;
        let left = self.number(left)?;
        self.combine(row, left, right)
    }

    fn apply(&mut self, row: &'static Unary, x: Operand) -> Option<Operand> {
        if let Some(z) = self.as_constant(x) {
            return self.constant(row.at(z));
        }
        let code = match row.instruction {
            _ if !x.is_real || self.is_wary => return self.compute(Code::OfComplex(row), [x; 2], row.gives_real),
            Some(Instruction::Negate) => Code::Negate,
            Some(Instruction::Abs) => Code::Abs,
            Some(Instruction::Sqrt) => Code::Sqrt,
            _ => Code::OfReal(row),
        };
        self.compute(code, [x; 2], true)
    }

    pub fn combine(&mut self, row: &'static Binary, a: Operand, b: Operand) -> Option<Operand> {
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            return self.constant(row.at(a, b));
        }
        let is_real = a.is_real && b.is_real && !self.is_wary;
        let code = match (row.instruction, is_real) {
            (Some(Instruction::Add), true) => Code::Add,
            (Some(Instruction::Subtract), true) => Code::Subtract,
            (Some(Instruction::Multiply), true) => Code::Multiply,
            (Some(Instruction::Divide), true) => Code::Divide,
            (_, true) if std::ptr::eq(row, &POWER) && self.as_constant(b) == Some(2.0.into()) => {
                return self.compute(Code::Multiply, [a, a], true);
            }
            (_, true) => Code::OfReals(row),
            (Some(Instruction::Add), false) => Code::ComplexAdd,
            (Some(Instruction::Subtract), false) => Code::ComplexSubtract,
            (Some(Instruction::Multiply), false) => Code::ComplexMultiply,
            (_, false) => Code::OfComplexes(row),
        };
        self.joined_to_product(code, a, b).or_else(|| self.compute(code, [a, b], is_real))
    }

    /// Makes one operation of a sum and the product just before it.
    fn joined_to_product(&mut self, sum: Code, a: Operand, b: Operand) -> Option<Operand> {
        let (product, other) = [(a, b), (b, a)].into_iter().find(|(each, _)| self.latest == Some(each.register))?;
        let last = self.routine.program.operations.last_mut()?;
        last.code = match (last.code, sum) {
            (Code::Multiply, Code::Add) => Code::ProductPlus(other.register),
            (Code::Multiply, Code::Subtract) if product.register == a.register => Code::ProductMinus(other.register),
            (Code::Multiply, Code::Subtract) => Code::MinusProduct(other.register),
            (Code::ComplexMultiply, Code::ComplexAdd) => Code::ComplexProductPlus(other.register),
            _ => return None,
        };
        Some(product)
    }

    fn choice(&mut self, branches: &'a [(Expr, Block)], otherwise: &'a Block) -> Option<Operand> {
        let mut result = self.fresh(true)?;
        self.branches(branches, otherwise, |translator, block| {
            let value = translator.number(sole_expression(block)?)?;
            result.is_real &= value.is_real;
            translator.emit(Code::Copy, result.register, [value.register; 2]);
            Some(())
        })?;
        Some(result)
    }

    pub fn branches(
        &mut self,
        branches: &'a [(Expr, Block)],
        otherwise: &'a Block,
        mut translate: impl FnMut(&mut Self, &'a Block) -> Option<()>,
    ) -> Option<()> {
        let mut ends = Jumps::new();
        for (position, (condition, block)) in branches.iter().enumerate() {
            let skips = self.jumps(condition, false)?;
            translate(self, block)?;
            if position + 1 < branches.len() || !otherwise.is_empty() {
                ends.extend(self.jump(Code::Jump, [0; 2]));
            }
            self.land(skips);
        }
        translate(self, otherwise)?;
        self.land(ends);
        Some(())
    }

    /// 1 for true and 0 for false.
    fn truth(&mut self, condition: &'a Expr) -> Option<Operand> {
        let (result, no, yes) = (self.fresh(true)?, self.constant(0.0.into())?, self.constant(1.0.into())?);
        self.emit(Code::Copy, result.register, [no.register; 2]);
        let skips = self.jumps(condition, false)?;
        self.emit(Code::Copy, result.register, [yes.register; 2]);
        self.land(skips);
        Some(result)
    }

    /// Jumps that are taken just if the condition comes out as `when`.
    pub fn jumps(&mut self, condition: &'a Expr, when: bool) -> Option<Jumps> {
        self.visit()?;
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.jumps(operand, !when),
            ExprKind::Logic { stops_at, operands } => {
                self.chain(2, *stops_at, when, |translator, link, when| translator.jumps(&operands[link], when))
            }
            ExprKind::Compare(first, rest) => {
                let mut left = self.number(first)?;
                self.chain(rest.len(), false, when, |translator, link, when| {
                    let right = translator.number(&rest[link].1)?;
                    translator.compare(rest[link].0, [std::mem::replace(&mut left, right), right], when)
                })
            }
            _ => {
                let truth = match self.meaning(condition)? {
                    Meaning::Fixed(&Value::Bool(truth)) => truth,
                    Meaning::Held(holder, &Value::Bool(truth)) => {
                        self.routine.guards.push(Guard::Truth(holder, truth));
                        truth
                    }
                    _ => return None,
                };
                Some(if truth == when { self.jump(Code::Jump, [0; 2]) } else { Jumps::new() })
            }
        }
    }

    /// Conditions of which the first that comes out as `stops_at` decides.
    fn chain(
        &mut self,
        count: usize,
        stops_at: bool,
        when: bool,
        mut link: impl FnMut(&mut Self, usize, bool) -> Option<Jumps>,
    ) -> Option<Jumps> {
        let stops = (0..count - 1).map(|position| link(self, position, stops_at)).collect::<Option<Vec<_>>>()?.concat();
        let last = link(self, count - 1, when)?;
        if stops_at == when {
            return Some([stops, last].concat());
        }
        self.land(stops);
        Some(last)
    }

    /// A NaN stops the routine, so the opposite of a < b is b ≤ a.
    fn compare(&mut self, comparison: Comparison, [a, b]: [Operand; 2], when: bool) -> Option<Jumps> {
        let (code, [a, b]): (fn(u32) -> Code, _) = match (comparison, when) {
            (Comparison::In, _) => return None,
            (Comparison::Equal, true) | (Comparison::NotEqual, false) => (Code::JumpIfEqual, [a, b]),
            (Comparison::Equal, false) | (Comparison::NotEqual, true) => (Code::JumpIfNotEqual, [a, b]),
            (order, _) => {
                let [a, b] = [self.narrow(a)?, self.narrow(b)?];
                let is_strict = matches!(order, Comparison::Less | Comparison::Greater) == when;
                let rises = matches!(order, Comparison::Less | Comparison::LessOrEqual) == when;
                (
                    if is_strict { Code::JumpIfLess } else { Code::JumpIfLessOrEqual },
                    if rises { [a, b] } else { [b, a] },
                )
            }
        };
        Some(self.jump(code, [a.register, b.register]))
    }

    fn entry(&mut self, whole: &'a Expr, target: &'a Expr, step: &'a Step) -> Option<Operand> {
        if let Step::Index(indices, _) = step
            && let [row, column] = &indices[..]
        {
            let (path, Value::Matrix(matrix)) = self.path(target)? else { return None };
            let end = End::InMatrix([self.index(row)?.register, self.index(column)?.register]);
            return self.read(Path { end, ..path }, matrix.get(0)?.im == 0.0);
        }
        let (path, sample) = self.path(whole)?;
        self.read(path, sample.as_plain()?.im == 0.0)
    }

    pub fn read(&mut self, path: Path, seems_real: bool) -> Option<Operand> {
        let number = self.fresh(false)?;
        if let ([Turn::Item(index)], End::Number) = (&path.turns[..], &path.end) {
            self.emit(Code::Item(path.start), number.register, [*index; 2]);
        } else {
            self.emit(Code::Follow(self.routine.program.paths.len() as u32), number.register, [0; 2]);
            self.routine.program.paths.push(path);
        }
        if seems_real && !self.is_wary { self.narrow(number) } else { Some(number) }
    }

    pub fn index(&mut self, index: &'a IndexExpr) -> Option<Operand> {
        let number = self.number(index.value.as_ref().filter(|_| index.last.is_none())?)?;
        self.narrow(number)
    }

    /// The way to a part of a variable, and a sample of what lies there.
    fn path(&mut self, expr: &'a Expr) -> Option<(Path, &'a Value)> {
        self.visit()?;
        let ExprKind::Part(target, step) = &expr.kind else {
            let Meaning::Held(start, value) = self.meaning(expr)? else { return None };
            return Some((Path { start, turns: Vec::new(), end: End::Number }, value));
        };
        let (mut path, sample) = self.path(target)?;
        let (turn, sample) = match (step, sample) {
            (Step::Field(name, _), Value::Record(record)) => (Turn::Field(name.clone()), record.find(name)?),
            (Step::Index(indices, _), Value::List(list)) if let [index] = &indices[..] => {
                (Turn::Item(self.index(index)?.register), list.first()?)
            }
            _ => return None,
        };
        path.turns.push(turn);
        Some((path, sample))
    }

    fn call(&mut self, call: &'a CallExpr) -> Option<Operand> {
        let (holder, callee) = match self.meaning(&call.callee)? {
            Meaning::Held(holder, value) => (Some(holder), value),
            Meaning::Fixed(value) => (None, value),
            Meaning::Argument(_) => return None,
        };
        match callee {
            Value::Builtin(builtin) => {
                self.routine.guards.extend(holder.map(|holder| Guard::Builtin(holder, builtin)));
                self.builtin(builtin, &call.values)
            }
            Value::Closure(closure) => {
                self.routine.guards.extend(holder.map(|holder| Guard::Closure(holder, Rc::downgrade(closure))));
                self.routine.guards.push(Guard::UpToDate(Rc::downgrade(closure)));
                self.inline(closure, &call.values)
            }
            _ => None,
        }
    }

    fn builtin(&mut self, builtin: &Builtin, arguments: &'a [Expr]) -> Option<Operand> {
        match (builtin.name, arguments) {
            ("min", [a, b]) => self.pair(&MIN, a, b),
            ("max", [a, b]) => self.pair(&MAX, a, b),
            ("length", [list]) => {
                let (path, Value::List(_)) = self.path(list)? else { return None };
                self.read(Path { end: End::Length, ..path }, true)
            }
            (_, [x]) if let Some(row) = builtin.row() => {
                let x = self.number(x)?;
                self.apply(row, x)
            }
            _ => None,
        }
    }

    /// A function of one expression. Its captures never change, so they become constants.
    fn inline(&mut self, closure: &'a Closure, arguments: &'a [Expr]) -> Option<Operand> {
        let body = sole_expression(&closure.code.body).filter(|_| arguments.len() == closure.code.parameters.len())?;
        let arguments = arguments.iter().map(|argument| self.number(argument)).collect::<Option<_>>()?;
        // An argument may be read many times.
        self.latest = None;
        let outer = self.inlined.replace((closure, arguments));
        let result = self.number(body);
        self.inlined = outer;
        result
    }
}

fn sole_expression(block: &[Statement]) -> Option<&Expr> {
    if let [Statement { kind: StatementKind::Expression(expr), .. }] = block { Some(expr) } else { None }
}
