//! The names of one function, or of the top level, as resolution passes through it.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::runtime::code::{Slot, Variable};
use crate::syntax::Diagnostic;

#[derive(Clone, Copy)]
pub struct Import {
    pub slot: Slot,
    pub from_file: bool,
}

/// What outlasts a cell: the names of the top level.
#[derive(Clone, Default)]
pub struct Names {
    /// The variables of earlier cells. They are shared, so that a cell costs the same however many came before it.
    earlier: Rc<HashMap<Rc<str>, Slot>>,
    /// Those that are new in this cell, file or function.
    pub variables: HashMap<Rc<str>, Slot>,
    pub imports: HashMap<Rc<str>, Import>,
    /// The `##` lines above assignments of values that are not functions.
    pub help: Rc<HashMap<Rc<str>, String>>,
    pub slot_count: usize,
}

impl Names {
    pub fn slot_of(&self, name: &str) -> Option<Slot> {
        self.variables.get(name).or_else(|| self.earlier.get(name)).copied()
    }

    pub fn all_variables(&self) -> impl Iterator<Item = (&Rc<str>, &Slot)> {
        self.earlier.iter().chain(&self.variables)
    }

    /// Ends a cell: the new variables that got a value stay.
    pub fn settle(&mut self, has_value: impl Fn(Slot) -> bool) {
        let new = std::mem::take(&mut self.variables);
        Rc::make_mut(&mut self.earlier).extend(new.into_iter().filter(|&(_, slot)| has_value(slot)));
    }
}

#[derive(Default)]
pub struct Scope {
    pub names: Names,
    /// Loop variables and the like, innermost last, and whether each was used.
    pub inner: Vec<(Rc<str>, Slot, bool)>,
    /// The name by which the function sees itself.
    pub own_name: Option<Rc<str>>,
    pub captures: Vec<Variable>,
    pub capture_positions: HashMap<Rc<str>, usize>,
    pub siblings: Vec<Slot>,
    /// The variables in the slots before this one come from earlier cells, and have values.
    first_new_slot: Slot,
    /// Slots that some earlier line assigns.
    pub assigned: HashSet<Slot>,
    /// Slots that a later `f(x) = …` of an open block defines.
    pub upcoming: HashSet<Slot>,
    /// How many loops are open.
    pub loops: usize,
    /// Names read in a loop before any assignment, each with its error should the rest of the loop not assign it.
    pub awaited: Vec<(Slot, Diagnostic)>,
    /// Every assignment since this was last cleared.
    pub writes: Vec<Slot>,
    /// Slots that have a value on every way to here, and the order in which that became so.
    certain: HashSet<Slot>,
    certain_in_order: Vec<Slot>,
}

impl Scope {
    /// A top level whose variables all have values.
    pub fn resume(names: Names) -> Self {
        Self { first_new_slot: names.slot_count, names, ..Self::default() }
    }

    pub fn new_slot(&mut self) -> Slot {
        self.names.slot_count += 1;
        self.names.slot_count - 1
    }

    pub fn slot_for(&mut self, name: &str) -> Slot {
        self.names.slot_of(name).unwrap_or_else(|| {
            let slot = self.new_slot();
            self.names.variables.insert(name.into(), slot);
            slot
        })
    }

    pub fn declare_inner(&mut self, name: &str) -> Slot {
        let slot = self.new_slot();
        self.inner.push((name.into(), slot, false));
        slot
    }

    pub fn use_inner(&mut self, name: &str) -> Option<Slot> {
        let (_, slot, used) = self.inner.iter_mut().rev().find(|(inner, ..)| &**inner == name)?;
        *used = true;
        Some(*slot)
    }

    /// The slot that an assignment to `name` writes.
    pub fn assign(&mut self, name: &str) -> Slot {
        let slot = self.use_inner(name).unwrap_or_else(|| self.slot_for(name));
        self.assigned.insert(slot);
        self.upcoming.remove(&slot);
        self.writes.push(slot);
        self.make_certain(slot);
        slot
    }

    pub fn is_assigned(&self, slot: Slot) -> bool {
        slot < self.first_new_slot || self.assigned.contains(&slot)
    }

    pub fn is_certain(&self, slot: Slot) -> bool {
        slot < self.first_new_slot || self.certain.contains(&slot)
    }

    pub fn make_certain(&mut self, slot: Slot) {
        if self.certain.insert(slot) {
            self.certain_in_order.push(slot);
        }
    }

    /// Marks the start of code that may not run.
    pub fn enter_branch(&self) -> usize {
        self.certain_in_order.len()
    }

    /// Forgets what the branch made certain, and gives it.
    pub fn leave_branch(&mut self, mark: usize) -> HashSet<Slot> {
        let slots: HashSet<Slot> = self.certain_in_order.drain(mark..).collect();
        for slot in &slots {
            self.certain.remove(slot);
        }
        slots
    }

    /// The names that an earlier line, a loop or a `use` has bound.
    pub fn bound_names(&self) -> impl Iterator<Item = &str> {
        let variables = self.names.all_variables().filter(|(_, slot)| self.is_assigned(**slot)).map(|(name, _)| name);
        let inner = self.inner.iter().map(|(name, ..)| name);
        variables.chain(inner).chain(self.names.imports.keys()).chain(&self.own_name).map(|name| &**name)
    }

    pub fn binds(&self, name: &str) -> bool {
        self.names.slot_of(name).is_some_and(|slot| self.is_assigned(slot))
            || self.inner.iter().any(|(inner, ..)| &**inner == name)
            || self.own_name.as_deref() == Some(name)
    }
}
