//! Dropping long chains of values without running out of stack.

use std::any::Any;
use std::cell::{Cell, RefCell};

/// Drops nest this deep before the rest is queued.
const DEEPEST_DROP: usize = 100;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static QUEUE: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// Drops the contents of a container. Every type that can hold its own kind calls this from its `Drop`.
pub fn release<T: 'static>(contents: T) {
    let depth = DEPTH.get();
    if depth >= DEEPEST_DROP {
        QUEUE.with_borrow_mut(|queue| queue.push(Box::new(contents)));
        return;
    }
    DEPTH.set(depth + 1);
    drop(contents);
    if depth == 0 {
        while let Some(queued) = QUEUE.with_borrow_mut(Vec::pop) {
            drop(queued);
        }
    }
    DEPTH.set(depth);
}
