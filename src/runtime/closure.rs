//! A function written in the language, with the values that it captured.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::Value;
use super::code::Function;
use super::release::release;
use crate::syntax::Span;

/// Filled when the definition that it waits for is reached.
pub type Sibling = Rc<OnceCell<Value>>;

pub struct Closure {
    pub code: Rc<Function>,
    /// `None` for a name that had no value.
    pub captures: Vec<Option<Value>>,
    pub siblings: Vec<Sibling>,
    /// A captured name that was reassigned since, and where. The next call warns.
    pub outdated: Cell<Option<(Rc<str>, Span)>>,
}

impl Closure {
    #[inline]
    pub fn is_outdated(&self) -> bool {
        let Some(outdated) = self.outdated.take() else { return false };
        self.outdated.set(Some(outdated));
        true
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        release((std::mem::take(&mut self.captures), std::mem::take(&mut self.siblings)));
    }
}
