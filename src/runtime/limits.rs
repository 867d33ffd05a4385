//! Sizes past which a program gets a clear error, and not an exhausted machine.

use super::Result;
use crate::numeric::real_text;
use crate::syntax::Diagnostic;

/// Entries in a list or a matrix: 1.2 GB as a list.
pub const MOST_ENTRIES: usize = 50_000_000;

/// Bytes in a text.
pub const LONGEST_TEXT: usize = 200_000_000;

/// Calls in progress at once.
pub const DEEPEST_CALL: usize = 100_000;

/// Levels of lists and records that arithmetic, comparison and showing will go into.
pub const DEEPEST_VALUE: usize = 1_000;

/// Derivatives of a formula that may be nested. Each one doubles or trebles the work.
pub const HIGHEST_DERIVATIVE: usize = 12;

/// The interpreter's stack. Only what is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

/// Refuses a list or matrix of `count` entries, before anything is allocated.
pub fn check_entries(count: f64) -> Result<usize> {
    if count <= MOST_ENTRIES as f64 {
        return Ok(count as usize);
    }
    let message = format!("too large: {} entries, and the limit is {MOST_ENTRIES}", real_text(count));
    Err(Diagnostic::new(message).hint("work in smaller parts"))
}

pub fn check_text(text: &str) -> Result<()> {
    if text.len() <= LONGEST_TEXT {
        return Ok(());
    }
    Err(Diagnostic::new(format!("the text is too long: the limit is {LONGEST_TEXT} bytes")))
}

pub fn check_depth(depth: usize) -> Result<()> {
    if depth <= DEEPEST_VALUE {
        return Ok(());
    }
    Err(Diagnostic::new(format!("the value is nested too deeply: the limit is {DEEPEST_VALUE} levels")))
}
