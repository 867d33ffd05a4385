//! Finding what a name means.
//!
//! In order: a loop variable, the function's own variable, the function itself, a definition next to it, a value
//! captured from outside, a name from a module, a library name. A variable that may not have been assigned yet falls
//! back on the next meaning.

use std::rc::Rc;

use super::{Resolver, Scope};
use crate::runtime::catalogue::{LibraryFile, definition};
use crate::runtime::code::{Place, Variable};
use crate::runtime::{Result, did_you_mean};
use crate::syntax::{Diagnostic, Span, ast};

/// What people type who come from MATLAB, Python or Julia, and what to write instead.
const OTHER_SPELLINGS: &[(&[&str], &str)] = &[
    (&["e"], "write exp(1), or exp(x) for a power of e"),
    (&["j", "im", "I"], "the imaginary unit is `i`"),
    (&["True", "False"], "write `true` or `false`"),
    (&["None", "null", "nil"], "write `nothing`"),
    (&["eps"], "the spacing of numbers at 1 is 2^-52"),
    (&["ln"], "the natural logarithm is `log`"),
    (&["angle"], "the angle of a complex number is `arg`"),
    (&["arcsin", "arccos", "arctan"], "the inverse functions are `asin`, `acos` and `atan`"),
    (&["len", "numel"], "write `length`"),
    (&["range", "arange"], "write a:b or a:step:b"),
    (&["disp", "println", "fprintf", "printf"], "write print(\"x = {x:.3f}\")"),
    (&["append"], "write v = push(v, x)"),
    (&["mod", "rem"], "write a % b"),
    (&["pow"], "write a^b"),
    (&["maximum", "minimum"], "write `max` or `min`"),
    (&["rand"], "write random(n, seed)"),
    (&["quad", "quadgk", "integral"], "write integrate(f, a, b)"),
    (&["chebfun"], "write fun(f, domain(a, b))"),
    (&["diskmap", "scmap"], "write map(disk, polygon(vertices))"),
    (&["hplmap"], "write map(halfplane, D)"),
    (&["rectmap"], "write map(rectangle, D, corners = [a, b, c, d])"),
];

impl Resolver<'_> {
    pub(super) fn variable(&mut self, name: &str, span: Span) -> Result<Variable> {
        let level = self.scopes.len() - 1;
        let variable = self.lookup(level, name).ok_or_else(|| self.unknown_name(name, span))?;
        if !self.may_have_value(level, &variable) {
            // Only a loop gives an unknown name a slot: a later line may assign it for the next round.
            let error = self.unknown_name(name, span);
            if let Some(scope) = self.scopes.iter_mut().rev().find(|scope| scope.loops > 0) {
                let slot = scope.slot_for(name);
                scope.awaited.push((slot, error));
            }
        }
        Ok(variable)
    }

    /// Whether any of the meanings is more than a slot that nothing has assigned so far.
    fn may_have_value(&self, level: usize, variable: &Variable) -> bool {
        let scope = &self.scopes[level];
        let here = match variable.place {
            Place::Slot(slot) => scope.is_assigned(slot) || scope.names.slot_of(&variable.name) != Some(slot),
            Place::Captured(index) => self.may_have_value(level - 1, &scope.captures[index]),
            Place::Sibling(_) | Place::Itself | Place::Library(_) => true,
        };
        here || variable.otherwise.as_ref().is_some_and(|next| self.may_have_value(level, next))
    }

    fn lookup(&mut self, level: usize, name: &str) -> Option<Variable> {
        let scope = &mut self.scopes[level];
        if let Some(slot) = scope.use_inner(name) {
            return Some(variable(name, Place::Slot(slot), None));
        }
        let slot = match scope.loops {
            0 => scope.names.slot_of(name).filter(|&slot| scope.is_assigned(slot)),
            _ => Some(scope.slot_for(name)),
        };
        match slot {
            Some(slot) if scope.is_certain(slot) => Some(variable(name, Place::Slot(slot), None)),
            Some(slot) => Some(variable(name, Place::Slot(slot), self.lookup_outside(level, name))),
            None => self.lookup_outside(level, name),
        }
    }

    fn lookup_outside(&mut self, level: usize, name: &str) -> Option<Variable> {
        let scope = &self.scopes[level];
        if level == 0 {
            let library =
                self.machine.library_names.get(name).map(|value| variable(name, Place::Library(value.clone()), None));
            return match scope.names.imports.get(name) {
                Some(import) => Some(variable(name, Place::Slot(import.slot), library)),
                None => library,
            };
        }
        if scope.own_name.as_deref() == Some(name) {
            return Some(variable(name, Place::Itself, None));
        }
        let captured = self.capture(level, name);
        let outer = &self.scopes[level - 1];
        let hidden = outer.inner.iter().any(|(inner, ..)| &**inner == name);
        match outer.names.slot_of(name).filter(|slot| outer.upcoming.contains(slot) && !hidden) {
            Some(slot) => {
                let siblings = &mut self.scopes[level].siblings;
                let index = siblings.iter().position(|&known| known == slot).unwrap_or_else(|| {
                    siblings.push(slot);
                    siblings.len() - 1
                });
                Some(variable(name, Place::Sibling(index), captured))
            }
            None => captured,
        }
    }

    fn capture(&mut self, level: usize, name: &str) -> Option<Variable> {
        if let Some(&index) = self.scopes[level].capture_positions.get(name) {
            return Some(variable(name, Place::Captured(index), None));
        }
        let outer = self.lookup(level - 1, name)?;
        if matches!(outer.place, Place::Library(_)) {
            return Some(outer);
        }
        let Scope { captures, capture_positions, .. } = &mut self.scopes[level];
        capture_positions.insert(outer.name.clone(), captures.len());
        captures.push(outer);
        Some(variable(name, Place::Captured(captures.len() - 1), None))
    }

    pub(super) fn is_script_name(&self, name: &str) -> bool {
        self.scopes.iter().any(|scope| scope.binds(name)) || self.scopes[0].names.imports.contains_key(name)
    }

    fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let candidates =
            self.scopes.iter().flat_map(|scope| scope.bound_names()).chain(self.machine.library_names.keys().copied());
        let spelling =
            OTHER_SPELLINGS.iter().find(|(names, _)| names.contains(&name)).map(|(_, advice)| (*advice).to_owned());
        let mut error = Diagnostic::new(unknown_name_message(name)).at(span);
        error.hint = definition(name)
            .map(|found| format!("it is in a module: write `use {}` first", found.module))
            .or_else(|| {
                LibraryFile::module(name).map(|_| {
                    format!("a module is no value: help(\"{name}\") lists it, and `use {name}` brings in its names")
                })
            })
            .or(spelling)
            .or_else(|| did_you_mean(name, candidates));
        error
    }
}

fn unknown_name_message(name: &str) -> String {
    format!("unknown name `{name}`")
}

fn variable(name: &str, place: Place, otherwise: Option<Variable>) -> Variable {
    Variable { name: Rc::from(name), place, otherwise: otherwise.map(Box::new) }
}

/// Explains an unknown name that one of the `later` statements defines.
pub fn with_later_assignment(error: Diagnostic, later: &[ast::Statement]) -> Diagnostic {
    let definition = later.iter().skip(1).find_map(|statement| match &statement.kind {
        ast::StatementKind::Bind { pattern: ast::Pattern::Name(name), .. }
        | ast::StatementKind::Define { name, .. } => {
            (error.message == unknown_name_message(&name.text)).then_some(name.span)
        }
        _ => None,
    });
    match definition {
        Some(span) => error
            .related(span, "it gets its value only here")
            .hint("move that line up: a function takes the values that its names have where it is defined"),
        None => error,
    }
}
