//! Loops on the vector instructions that the processor turns out to have.
//!
//! Each is a plain loop without branches, compiled once for each instruction set. No operation is fused, and sums
//! run in a fixed number of lanes, so every instruction set gives the same bits.

mod elementary;
pub mod polygon;

use pulp::Arch;

pub use elementary::{exponential, logarithm, sine, split_log};

/// Two registers of four doubles: enough independent sums to hide the latency of addition.
const LANES: usize = 8;

#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (mut lanes, whole) = (Lanes::default(), left.len() - left.len() % LANES);
    for (left, right) in groups(left).iter().zip(groups(right)) {
        lanes.add_group(&std::array::from_fn(|k| left[k] * right[k]));
    }
    lanes.total() + left[whole..].iter().zip(&right[whole..]).map(|(a, b)| a * b).sum::<f64>()
}

/// Runs a closure with the best instructions that the processor has. They reach only code that is inlined into it,
/// and the bound `FnOnce` keeps the compiler from putting an adapter, which it would not inline, in between.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(test)]
    if tests::IS_BASELINE.get() {
        return work();
    }
    Arch::new().dispatch(work)
}

/// Partial sums, one for each lane.
#[derive(Default)]
struct Lanes([f64; LANES]);

impl Lanes {
    #[inline(always)]
    fn add_group(&mut self, terms: &[f64; LANES]) {
        self.0 = std::array::from_fn(|k| self.0[k] + terms[k]);
    }

    #[inline(always)]
    fn add(&mut self, terms: &[f64]) {
        let (whole, left_over) = terms.as_chunks();
        whole.iter().for_each(|group| self.add_group(group));
        self.add_group(&std::array::from_fn(|k| left_over.get(k).copied().unwrap_or(0.0)));
    }

    #[inline(always)]
    fn total(&self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

#[inline(always)]
fn groups(values: &[f64]) -> &[[f64; LANES]] {
    values.as_chunks().0
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    thread_local! {
        /// Makes this thread keep to the instructions that every processor has.
        pub static IS_BASELINE: Cell<bool> = const { Cell::new(false) };
    }
}
