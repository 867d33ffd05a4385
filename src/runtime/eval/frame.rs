//! The variables of one call, or of the top level.

use std::rc::{Rc, Weak};

use super::{Exit, Flow};
use crate::numeric::Complex;
use crate::runtime::closure::{Closure, Sibling};
use crate::runtime::code::{Function, Place, Slot, Variable};
use crate::runtime::{Result, Value};
use crate::syntax::Span;

/// A top-level function that captured a variable, and that variable's name.
type Watcher = (Weak<Closure>, Rc<str>);

#[derive(Default)]
pub struct Frame {
    pub slots: Vec<Option<Value>>,
    pub(super) closure: Option<Rc<Closure>>,
    /// What `return` gave.
    pub(super) returned: Option<Value>,
    /// Slots whose definitions some function is waiting for.
    awaited: Vec<(Slot, Sibling)>,
    /// By slot; empty except at the top level.
    watchers: Vec<Vec<Watcher>>,
}

/// Variables as they were before a statement.
pub struct Saved(Vec<(Slot, Option<Value>, Vec<Watcher>)>);

impl Frame {
    pub(super) fn for_call(closure: Rc<Closure>, slots: Vec<Option<Value>>) -> Self {
        Self { slots, closure: Some(closure), ..Self::default() }
    }

    #[inline]
    pub(super) fn read(&self, variable: &Variable) -> Option<Value> {
        let closure = self.closure.as_ref();
        let value = match &variable.place {
            Place::Slot(slot) => self.slots[*slot].clone(),
            Place::Captured(index) => closure?.captures[*index].clone(),
            Place::Sibling(index) => closure?.siblings[*index].get().cloned(),
            Place::Itself => closure.cloned().map(Value::Closure),
            Place::Library(value) => Some(value.clone()),
        };
        value.or_else(|| self.read_further(variable))
    }

    #[inline(never)]
    fn read_further(&self, variable: &Variable) -> Option<Value> {
        self.read(variable.otherwise.as_ref()?)
    }

    #[inline]
    pub(super) fn assign(&mut self, slot: Slot, value: Value, span: Span) {
        match value {
            Value::Number(number) => self.assign_number(slot, number, span),
            value => self.replace(slot, value, span),
        }
    }

    #[inline(always)]
    fn assign_number(&mut self, slot: Slot, number: Complex, span: Span) {
        let Some(Value::Number(old)) = &mut self.slots[slot] else {
            return self.replace(slot, Value::Number(number), span);
        };
        let old = std::mem::replace(old, number);
        if self.is_watched(slot) && old != number {
            self.tell_watchers(slot, span);
        }
    }

    #[inline(never)]
    fn replace(&mut self, slot: Slot, value: Value, span: Span) {
        self.note_change(slot, span);
        self.slots[slot] = Some(value);
    }

    #[inline(always)]
    pub(super) fn note_change(&mut self, slot: Slot, span: Span) {
        if self.is_watched(slot) {
            self.tell_watchers(slot, span);
        }
    }

    #[inline(always)]
    pub(super) fn is_watched(&self, slot: Slot) -> bool {
        self.watchers.get(slot).is_some_and(|watchers| !watchers.is_empty())
    }

    /// Tells the functions that captured the variable that their copy is out of date.
    #[cold]
    fn tell_watchers(&mut self, slot: Slot, span: Span) {
        for (closure, name) in self.watchers[slot].drain(..) {
            if let Some(closure) = closure.upgrade() {
                closure.outdated.set(Some((name, span)));
            }
        }
    }

    pub(super) fn close_over(&mut self, code: &Rc<Function>) -> Rc<Closure> {
        let captures = code.captures.iter().map(|variable| self.read(variable)).collect();
        let siblings = code.siblings.iter().map(|&slot| self.await_definition(slot)).collect();
        Rc::new(Closure { code: code.clone(), captures, siblings, outdated: Default::default() })
    }

    fn await_definition(&mut self, slot: Slot) -> Sibling {
        let known = self.awaited.iter().find(|(awaited, _)| *awaited == slot).map(|(_, sibling)| sibling.clone());
        known.unwrap_or_else(|| {
            let sibling = Sibling::default();
            self.awaited.push((slot, sibling.clone()));
            sibling
        })
    }

    pub(super) fn define(&mut self, slot: Slot, code: &Rc<Function>, watched: &[(Slot, Rc<str>)]) {
        let closure = self.close_over(code);
        for (_, sibling) in self.awaited.extract_if(.., |(awaited, _)| *awaited == slot) {
            sibling.get_or_init(|| Value::Closure(closure.clone()));
        }
        self.assign(slot, Value::Closure(closure.clone()), code.span);
        // A function that waits for a definition is not outdated by it.
        for (watched, name) in watched.iter().filter(|(watched, _)| !code.siblings.contains(watched)) {
            if self.slots[*watched].is_some() {
                self.watch(*watched, (Rc::downgrade(&closure), name.clone()));
            }
        }
    }

    fn watch(&mut self, slot: Slot, watcher: Watcher) {
        self.watchers.resize(self.slots.len(), Vec::new());
        let watchers = &mut self.watchers[slot];
        if watchers.len().is_power_of_two() {
            watchers.retain(|(closure, _)| closure.strong_count() > 0);
        }
        watchers.push(watcher);
    }

    pub(super) fn save(&self, slots: &[Slot]) -> Saved {
        let watchers = |slot: Slot| self.watchers.get(slot).cloned().unwrap_or_default();
        Saved(slots.iter().map(|&slot| (slot, self.slots[slot].clone(), watchers(slot))).collect())
    }

    pub(super) fn restore(&mut self, saved: Saved) {
        for (slot, value, watchers) in saved.0 {
            self.slots[slot] = value;
            for (closure, name) in &watchers {
                if let Some(closure) = closure.upgrade() {
                    closure.outdated.set(closure.outdated.take().filter(|(outdated, _)| outdated != name));
                }
            }
            if let Some(current) = self.watchers.get_mut(slot) {
                *current = watchers;
            }
        }
    }

    /// The value of a function's body or of a top-level statement. Resolution keeps `break` from getting this far.
    #[inline]
    pub(super) fn finish(&mut self, flow: Flow<Value>) -> Result<Value> {
        match flow {
            Ok(value) => Ok(value),
            Err(Exit::Error(error)) => Err(error),
            Err(Exit::Return | Exit::Break | Exit::Continue) => Ok(self.returned.take().unwrap_or(Value::Nothing)),
        }
    }
}
