//! Translating one round of a loop. Within a branch, a statement that cannot be translated only gives up if it is reached.

use super::guard::Holder;
use super::operation::{Code, End, Path, Turn};
use super::routine::{Operand, Routine};
use super::translator::Translator;
use crate::numeric::Complex;
use crate::runtime::Value;
use crate::runtime::code::{Expr, ExprKind, Pattern, Slot, Statement, StatementKind, Step, Update};
use crate::runtime::eval::Frame;
use crate::runtime::eval::rounds::Rounds;
use crate::runtime::operators::row_of;

impl<'a> Translator<'a> {
    #[inline(never)]
    pub fn of_loop(rounds: &Rounds<'a>, body: &'a [Statement], frame: &'a Frame, is_wary: bool) -> Option<Routine> {
        let mut translator = Self::new(frame, is_wary);
        match rounds {
            Rounds::Range(Pattern::Slot(slot), _) | Rounds::List(Pattern::Slot(slot), _) => {
                translator.routine.chief = translator.variable(*slot)?;
            }
            Rounds::Range(..) | Rounds::List(..) => return None,
            Rounds::While(condition) => {
                let goes_on = translator.jumps(condition, true)?;
                translator.emit(Code::Break, 0, [0; 2]);
                translator.land(goes_on);
            }
        }
        body.iter().try_for_each(|statement| translator.statement(statement))?;
        Some(translator.routine)
    }

    fn statement(&mut self, statement: &'a Statement) -> Option<()> {
        self.visit()?;
        match &statement.kind {
            StatementKind::Bind(Pattern::Slot(slot), expr) => {
                let (variable, value) = (self.variable(*slot)?, self.number(expr)?);
                self.assign(variable, value)
            }
            StatementKind::Bind(Pattern::List(parts, _), Expr { kind: ExprKind::List(exprs), .. })
                if parts.len() == exprs.len() =>
            {
                self.assign_together(parts, exprs)
            }
            StatementKind::Update(update) => self.update(update),
            StatementKind::Expression(Expr { kind: ExprKind::If(branches, otherwise), .. }) => {
                self.branches(branches, otherwise, |translator, block| {
                    translator.branch(block);
                    Some(())
                })
            }
            StatementKind::Break | StatementKind::Continue => {
                self.emit(
                    if matches!(statement.kind, StatementKind::Break) { Code::Break } else { Code::Continue },
                    0,
                    [0; 2],
                );
                Some(())
            }
            _ => None,
        }
    }

    fn branch(&mut self, block: &'a [Statement]) {
        let (operations, guards) = (self.routine.program.operations.len(), self.routine.guards.len());
        if block.iter().try_for_each(|statement| self.statement(statement)).is_none() {
            self.routine.program.operations.truncate(operations);
            self.routine.guards.truncate(guards);
            self.emit(Code::GiveUp, 0, [0; 2]);
        }
    }

    /// One that is assigned. It must hold a number already.
    fn variable(&mut self, slot: Slot) -> Option<Operand> {
        let is_real = self.frame.slots[slot].as_ref()?.as_plain()?.im == 0.0;
        let variable = self.input(Holder::Slot(slot as u32), is_real)?;
        if self.routine.outputs.iter().all(|&(known, ..)| known != slot) {
            self.routine.outputs.push((slot, variable.register, Complex::ZERO));
        }
        Some(variable)
    }

    fn assign(&mut self, variable: Operand, value: Operand) -> Option<()> {
        let value = if variable.is_real { self.narrow(value)? } else { value };
        if self.latest.take() == Some(value.register) && variable.is_real == value.is_real {
            self.routine.program.operations.last_mut()?.to = variable.register;
        } else {
            self.emit(Code::Copy, variable.register, [value.register; 2]);
        }
        Some(())
    }

    /// `[a, b] = [b, a + b]`
    fn assign_together(&mut self, parts: &[Pattern], exprs: &'a [Expr]) -> Option<()> {
        let mut copies = Vec::new();
        for expr in exprs {
            let value = self.number(expr)?;
            copies.push(self.compute(Code::Copy, [value; 2], value.is_real)?);
        }
        for (part, copy) in parts.iter().zip(copies) {
            let Pattern::Slot(slot) = part else { return None };
            let variable = self.variable(*slot)?;
            self.assign(variable, copy)?;
        }
        Some(())
    }

    fn update(&mut self, update: &'a Update) -> Option<()> {
        let value = self.number(&update.value)?;
        let indices = match &update.steps[..] {
            [] => {
                let variable = self.variable(update.slot)?;
                let result = self.combine(row_of(update.operator?)?, variable, value)?;
                return self.assign(variable, result);
            }
            [Step::Index(indices, _)] => indices.iter().map(|index| Some(self.index(index)?.register)),
            _ => return None,
        };
        let (slot, indices) = (update.slot as u32, indices.collect::<Option<Vec<_>>>()?);
        let (code, from, turns, end, sample) = match (self.frame.slots[update.slot].as_ref()?, &indices[..]) {
            (Value::List(list), &[k]) => {
                (Code::Store(slot), [k, k], vec![Turn::Item(k)], End::Number, list.first()?.as_plain()?)
            }
            (Value::Matrix(matrix), &[j, k]) => {
                (Code::StoreInMatrix(slot), [j, k], Vec::new(), End::InMatrix([j, k]), *matrix.get(0)?)
            }
            _ => return None,
        };
        let value = match update.operator {
            Some(operator) => {
                let old = self.read(Path { start: Holder::Slot(slot), turns, end }, sample.im == 0.0)?;
                self.combine(row_of(operator)?, old, value)?
            }
            None => value,
        };
        self.routine.containers.push(update.slot);
        self.emit(code, value.register, from);
        Some(())
    }
}
