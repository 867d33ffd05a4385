//! Gauss rules take a time proportional to their size.

use crate::program;
use crate::table::{self, Goal};

const ROUNDS: usize = 3;
const GOAL: f64 = 15.0;

pub fn run() -> bool {
    // Each rule with the integral of its weight function.
    compare("gauss(n)", "2") & compare("gauss_jacobi(n, 0.3, -0.6)", "2^0.7*gamma(1.3)*gamma(0.4)/gamma(1.7)")
}

fn compare(rule: &str, mass: &str) -> bool {
    // Each has a process of its own, or only the smaller would find its memory already mapped.
    let [small, large] = [100_000, 1_000_000].map(|n| {
        program::cost(&format!("n = {n}\ntimed(() -> abs(sum({rule}.weights)/({mass}) - 1))"), 2, ROUNDS, 1e-12)
    });
    table::compare(&format!("`{rule}`, n = 10^6"), large, "10^5", small, Goal::Longer(GOAL))
}
