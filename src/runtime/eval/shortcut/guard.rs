//! What a shortcut assumes of the names that it uses. It is checked whenever the shortcut is taken.

use std::rc::{Rc, Weak};

use crate::runtime::closure::Closure;
use crate::runtime::eval::Frame;
use crate::runtime::{Builtin, Value};

/// Where a running function keeps a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    Slot(u32),
    Captured(u32),
}

impl Holder {
    #[inline(always)]
    pub fn get(self, frame: &Frame) -> Option<&Value> {
        match self {
            Holder::Slot(slot) => frame.slots[slot as usize].as_ref(),
            Holder::Captured(index) => frame.closure.as_ref()?.captures[index as usize].as_ref(),
        }
    }
}

pub enum Guard {
    /// So that the name falls back on its next meaning.
    Empty(Holder),
    Truth(Holder, bool),
    Builtin(Holder, &'static Builtin),
    /// The weak reference keeps the address from being used again, and nothing else alive.
    Closure(Holder, Weak<Closure>),
    /// A call of the function has no warning to give.
    UpToDate(Weak<Closure>),
}

impl Guard {
    #[inline(always)]
    pub fn holds(&self, frame: &Frame) -> bool {
        match self {
            Guard::Empty(holder) => holder.get(frame).is_none(),
            Guard::Truth(holder, wanted) => matches!(holder.get(frame), Some(Value::Bool(found)) if found == wanted),
            Guard::Builtin(holder, wanted) => {
                matches!(holder.get(frame), Some(Value::Builtin(found)) if std::ptr::eq(*found, *wanted))
            }
            Guard::Closure(holder, wanted) => {
                matches!(holder.get(frame), Some(Value::Closure(found)) if Rc::as_ptr(found) == wanted.as_ptr())
            }
            Guard::UpToDate(closure) => closure.upgrade().is_some_and(|closure| !closure.is_outdated()),
        }
    }
}
