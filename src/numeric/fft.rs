//! The discrete Fourier transform of any length.

use std::cell::RefCell;
use std::sync::Arc;

use rustfft::{Fft, FftDirection, FftPlanner};

use super::Complex;

/// Plans for longer transforms are not kept, as each holds tables as long as its input.
const LONGEST_KEPT_PLAN: usize = 1 << 18;

/// A shorter transform is over in a moment.
pub const LONG: usize = 1 << 19;

thread_local! {
    static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
    /// Short forward transforms of 1, 2, 4, … values take less time than finding their plan and their room would.
    static SHORT: RefCell<[Option<Equipped>; 11]> = RefCell::default();
}

/// A plan with room to work in.
type Equipped = (Arc<dyn Fft<f64>>, Vec<Complex>);

/// Replaces `x` by `X[k] = Σ x[j] exp(-2πi jk/n)`.
pub fn fft(values: &mut [Complex]) {
    transform(values, FftDirection::Forward);
}

/// Undoes [`fft`]: replaces `X` by `x[j] = Σ X[k] exp(2πi jk/n) / n`.
pub fn ifft(values: &mut [Complex]) {
    transform(values, FftDirection::Inverse);
    let length = values.len() as f64;
    values.iter_mut().for_each(|value| *value /= length);
}

/// About the memory that a transform takes. A length with a large prime factor is padded to over twice as much.
pub fn bytes_for(length: usize) -> usize {
    let mut rest = length;
    for factor in [2, 3, 5, 7] {
        while rest >= LONG && rest.is_multiple_of(factor) {
            rest /= factor;
        }
    }
    length * size_of::<Complex>() * if rest < LONG { 3 } else { 10 }
}

fn transform(values: &mut [Complex], direction: FftDirection) {
    let length = values.len();
    if length < 2 {
        return;
    }
    let plan = || match length > LONGEST_KEPT_PLAN {
        true => FftPlanner::new().plan_fft(length, direction),
        false => PLANNER.with_borrow_mut(|planner| planner.plan_fft(length, direction)),
    };
    SHORT.with_borrow_mut(|short| match short.get_mut(length.ilog2() as usize) {
        Some(kept) if length.is_power_of_two() && direction == FftDirection::Forward => {
            let (plan, room) = kept.get_or_insert_with(|| (plan(), Vec::new()));
            room.resize(plan.get_inplace_scratch_len(), Complex::ZERO);
            plan.process_with_scratch(values, room);
        }
        _ => plan().process(values),
    });
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn transforms_of_any_length_match_the_defining_sum() {
        for n in [0, 1, 2, 7, 12, 64, 97] {
            let input: Vec<Complex> = (0..n).map(|j| Complex::new((j as f64).sin(), 1.0 / (1 + j) as f64)).collect();
            let mut output = input.clone();
            fft(&mut output);
            for (k, value) in output.iter().enumerate() {
                let term = |j: usize| input[j] * Complex::cis(-TAU * (j * k % n) as f64 / n as f64);
                assert!((value - (0..n).map(term).sum::<Complex>()).norm() < 1e-13);
            }
            ifft(&mut output);
            assert!(output.iter().zip(&input).all(|(back, given)| (back - given).norm() < 1e-14));
        }
    }
}
