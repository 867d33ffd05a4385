//! The polygon solver's sum on vector instructions, against the standard library's scalar functions.

use std::f64::consts::PI;
use std::hint::black_box;

use koebe::benchmarks::{log_chord_sum, scalar_log_chord_sum};

use crate::best_times;
use crate::table::{Goal, compare};

const TERMS: usize = 4096;
const ROUNDS: usize = 2000;
const GOAL: f64 = 5.0;

pub fn run() -> bool {
    let mut random = fastrand::Rng::with_seed(1);
    let mut signed = || 2.0 * random.f64() - 1.0;
    let (mut angles, weights): (Vec<f64>, Vec<f64>) = (0..TERMS).map(|_| (PI * signed(), signed())).unzip();
    // In order, as in the solver. That suits the scalar functions, whose branches can then be predicted.
    angles.sort_by(f64::total_cmp);
    let (mut vector_sum, mut scalar_sum) = (0.0, 0.0);
    let [vector, scalar] = best_times(
        ROUNDS,
        [&mut || vector_sum = black_box(log_chord_sum(black_box(&angles), &weights)), &mut || {
            scalar_sum = black_box(scalar_log_chord_sum(black_box(&angles), &weights))
        }],
    );
    assert!((vector_sum - scalar_sum).abs() < 1e-11, "the two sums differ");
    let [vector, scalar] = [vector, scalar].map(|seconds| seconds / TERMS as f64);
    compare("a term of the polygon kernel", vector, "the scalar sum", scalar, Goal::Faster(GOAL))
}
