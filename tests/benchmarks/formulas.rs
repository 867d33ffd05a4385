//! Compiled formulas against the same formulas in Rust: the five that Hale (2009) compresses.

use std::f64::consts::PI;
use std::hint::black_box;

use koebe::benchmarks::with_compiled;

use crate::best_times;
use crate::table::{self, Goal};

/// A batch of the size that a hard fun asks for.
const POINTS: usize = 4097;
const BATCHES: usize = 20;
const ROUNDS: usize = 200;
const GOAL: f64 = 2.0;

pub fn run() -> bool {
    let results = [
        compare("1/(1 + 100*(x - 0.3)^2)", |x| 1.0 / (1.0 + 100.0 * (x - 0.3).powi(2))),
        compare("1/(1 + 1000*(x - 0.3)^2) - 3/sqrt(1 + 3000*(x + 0.1)^2)", |x| {
            1.0 / (1.0 + 1000.0 * (x - 0.3).powi(2)) - 3.0 / (1.0 + 3000.0 * (x + 0.1).powi(2)).sqrt()
        }),
        compare("1/(1.001 + sin(20*exp(x)))", |x| 1.0 / (1.001 + (20.0 * x.exp()).sin())),
        compare("sin(10*pi*exp(-1000*x^2))", |x| (10.0 * PI * (-1000.0 * x.powi(2)).exp()).sin()),
        compare("sqrt(1.000001 - x)", |x| (1.000001 - x).sqrt()),
    ];
    results.iter().all(|&met| met)
}

/// The Rust formula is inlined into its loop, so the compiler is free to vectorise it.
fn compare(formula: &str, in_rust: impl Fn(f64) -> f64) -> bool {
    let points: Vec<f64> = (0..POINTS).map(|k| (PI * k as f64 / (POINTS - 1) as f64).cos()).collect();
    let native = |points: &[f64]| points.iter().map(|&x| in_rust(x)).collect::<Vec<f64>>();
    let [compiled, native] = with_compiled(&format!("f(x) = {formula}"), |compiled| {
        // The last bit of `exp` and `sin` may differ, and the poles of the third formula magnify that.
        let agree =
            compiled(&points).iter().zip(native(&points)).all(|(a, b)| (a - b).norm() <= 1e-12 * b.abs().max(1.0));
        assert!(agree, "{formula} differs");
        let mut run_compiled = || (0..BATCHES).for_each(|_| drop(black_box(compiled(black_box(&points)))));
        let mut run_native = || (0..BATCHES).for_each(|_| drop(black_box(native(black_box(&points)))));
        best_times(ROUNDS, [&mut run_compiled, &mut run_native])
    });
    let [compiled, native] = [compiled, native].map(|seconds| seconds / (POINTS * BATCHES) as f64);
    table::compare(&format!("a point of `{formula}`"), compiled, "Rust", native, Goal::Longer(GOAL))
}
