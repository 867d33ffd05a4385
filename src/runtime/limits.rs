//! Sizes past which a program gets a clear error, and not an exhausted machine.

use std::collections::HashMap;
use std::iter::successors;
use std::rc::Rc;

use super::{Result, Value, guard};
use crate::numeric::{Complex, real_text};
use crate::syntax::Diagnostic;

/// Entries in a list or a matrix: 1.2 GB as a list.
pub const MOST_ENTRIES: usize = 50_000_000;

/// Bytes in a text.
pub const LONGEST_TEXT: usize = 200_000_000;

/// Bytes in a script. Its tree may take a hundred times as much.
pub const LONGEST_SCRIPT: usize = 100_000_000;

/// Calls in progress at once.
pub const DEEPEST_CALL: usize = 100_000;

/// Levels of lists and records that arithmetic, comparison and showing will go into.
pub const DEEPEST_VALUE: usize = 1_000;

/// Real data seldom have as many levels of lists.
const SHALLOW: usize = 4;

/// Derivatives of a formula that may be nested. Each one doubles or trebles the work.
pub const HIGHEST_DERIVATIVE: usize = 12;

/// The interpreter's stack. Only what is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

/// Refuses a list or matrix of `count` entries, before anything is allocated.
pub fn check_entries(count: f64) -> Result<usize> {
    if count <= MOST_ENTRIES as f64 { Ok(count as usize) } else { Err(too_many(count, MOST_ENTRIES)) }
}

#[cold]
fn too_many(count: f64, most: usize) -> Diagnostic {
    Diagnostic::new(format!("too large: {} entries, and the limit is {most}", real_text(count)))
        .hint("work in smaller parts")
}

/// Refuses at once a value that is small only because its lists share their parts, as after `v = [v, v]` in a loop.
/// Shallow ones are left to be counted as the work goes on.
#[inline]
pub fn check_unfolded(value: &Value, most: usize) -> Result<()> {
    let is_deep = successors(Some(value), |value| value.as_list()?.first()).nth(SHALLOW).is_some();
    if is_deep { check_deep(value, most) } else { Ok(()) }
}

fn check_deep(value: &Value, most: usize) -> Result<()> {
    fn count(value: &Value, depth: usize, known: &mut HashMap<usize, f64>) -> f64 {
        let (Value::List(list), ..=DEEPEST_VALUE) = (value, depth) else { return 0.0 };
        let address = (Rc::strong_count(list) > 1).then(|| Rc::as_ptr(list).addr());
        address.and_then(|address| known.get(&address).copied()).unwrap_or_else(|| {
            let total = list.iter().map(|entry| 1.0 + count(entry, depth + 1, known)).sum();
            known.extend(address.map(|address| (address, total)));
            total
        })
    }
    match count(value, 0, &mut HashMap::new()) {
        entries if entries <= most as f64 => Ok(()),
        entries => Err(too_many(entries, most)),
    }
}

/// Makes room for `more` entries at the end of a list.
#[inline]
pub fn make_room(entries: &mut Vec<Value>, more: usize) -> Result<()> {
    if entries.len() + more <= entries.capacity().min(MOST_ENTRIES) { Ok(()) } else { enlarge(entries, more) }
}

#[cold]
fn enlarge(entries: &mut Vec<Value>, more: usize) -> Result<()> {
    let needed = check_entries((entries.len() + more) as f64)?;
    let added = needed.max(2 * entries.len()).clamp(4, MOST_ENTRIES) - entries.len();
    guard::reserve_for::<Value>(added)?;
    entries.reserve_exact(added);
    Ok(())
}

/// Call before dense algebra on this many entries, which makes several copies of them.
pub fn reserve_for_algebra(entries: usize) -> Result<()> {
    guard::reserve_for::<[Complex; 4]>(entries)
}

pub fn check_text(text: &str) -> Result<()> {
    check_text_length(text.len())
}

pub fn check_text_length(bytes: usize) -> Result<()> {
    if bytes <= LONGEST_TEXT {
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
