//! Gauss rules take a time proportional to their size.

use std::path::Path;

use crate::{program, report};

const ROUNDS: usize = 3;
const GOAL: f64 = 15.0;

pub fn run() -> bool {
    let results = [compare("gauss(n)"), compare("gauss_jacobi(n, 0.3, -0.6)")];
    results.iter().all(|&met| met)
}

fn compare(rule: &str) -> bool {
    // Each has a process of its own, or only the smaller would find its memory already mapped.
    let time = |n: u32| {
        let code = format!("n = {n}\nprint(elapsed(() -> assert(length({rule}.nodes) == n, \"size\")))");
        (0..ROUNDS).map(|_| program::run::<1>(&code, Path::new(".")).0[0]).fold(f64::INFINITY, f64::min)
    };
    let [small, large] = [100_000, 1_000_000].map(time);
    let result =
        format!("gauss: {rule} takes {large:.3} s for n = 10^6, {:.1} times as long as for 10^5", large / small);
    report(&result, &format!("at most {GOAL}"), large / small <= GOAL)
}
