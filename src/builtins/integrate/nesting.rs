//! How hard an integral looks for hidden features, when it is itself the integrand of others.

use std::cell::Cell;

use crate::approx::quadrature::Options;

/// From this depth on the first panels are few, since their numbers multiply.
const SPARING_DEPTH: u32 = 3;
/// The inner integrals of a decaying integrand are zero by the hundred. Only this many of them are searched again.
const SEARCHED_ZEROS: u32 = 4;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static COUNT: Cell<u64> = const { Cell::new(0) };
static ZEROS: Cell<u32> = const { Cell::new(0) };
}

/// One integral in progress. The outermost has depth 1.
pub struct Nesting {
    depth: u32,
}

impl Nesting {
    pub fn enter() -> Self {
        DEPTH.set(DEPTH.get() + 1);
        COUNT.set(COUNT.get() + 1);
        Self { depth: DEPTH.get() }
    }

    /// How many integrals have begun so far.
    pub fn count() -> u64 {
        COUNT.get()
    }

    pub fn is_outermost(&self) -> bool {
        self.depth == 1
    }

    pub fn options(&self, tolerance: f64) -> Options {
        Options {
            tolerance,
            thorough: self.depth < SPARING_DEPTH,
            distrusts_zero: ZEROS.get() < SEARCHED_ZEROS,
            looks_far: true,
        }
    }

    pub fn note_zero(&self) {
        ZEROS.set(ZEROS.get().saturating_add(1));
    }
}

impl Drop for Nesting {
    fn drop(&mut self) {
        DEPTH.set(self.depth - 1);
        if self.is_outermost() {
            ZEROS.set(0);
        }
    }
}
