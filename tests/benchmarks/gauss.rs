//! Gauss rules take a time proportional to their size.

use koebe::Interpreter;

use crate::{best_times, report};

const ROUNDS: usize = 7;
const GOAL: f64 = 15.0;

pub fn run() -> bool {
    let results = [compare("gauss(n)"), compare("gauss_jacobi(n, 0.3, -0.6)")];
    results.iter().all(|&met| met)
}

fn compare(rule: &str) -> bool {
    let maker = |n: usize| {
        let (mut koebe, code) = (Interpreter::new(), format!("n = {n}; assert(length({rule}.nodes) == n, \"size\")"));
        move || drop(koebe.run(&code).expect("the rule is made"))
    };
    let [small, large] = best_times(ROUNDS, [&mut maker(100_000), &mut maker(1_000_000)]);
    let result =
        format!("gauss: {rule} takes {large:.3} s for n = 10^6, {:.1} times as long as for 10^5", large / small);
    report(&result, &format!("at most {GOAL}"), large / small <= GOAL)
}
