//! Loops that change one value take a time in proportion to their count.

use crate::program;
use crate::table::{Goal, compare};

const ROUNDS: usize = 5;
/// For ten times the count. The larger no longer fits in the processor's cache.
const GOAL: Goal = Goal::Growth(15.0);

/// The work, its smaller count, what comes before the loop, its body, and the error.
const LOOPS: [(&str, u32, [&str; 3]); 3] = [
    ("`v = push(v, k)`", 300_000, ["v = []", "v = push(v, k)", "sum(v)/(n*(n + 1)/2) - 1"]),
    ("`v[k] = x`", 300_000, ["v = zeros(n)", "v[k] = k", "sum(v)/(n*(n + 1)/2) - 1"]),
    ("`f = f + g` on funs", 10_000, ["g = fun(cos)\nf = 0*g", "f = f + g", "f(0.5)/(n*cos(0.5)) - 1"]),
];

pub fn run() -> bool {
    let measure = |(work, count, [start, body, error]): (&str, u32, [&str; 3])| {
        let [small, large] = [count, 10 * count].map(|n| {
            let code = format!(
                "function work(n)\n{start}\nfor k in 1:n\n{body}\nend\nabs({error})\nend\ntimed(() -> work({n}))"
            );
            program::cost(&code, 1, ROUNDS, 1e-10)
        });
        compare(&format!("{work}, {} times", 10 * count), large, "a tenth", small, GOAL)
    };
    LOOPS.map(measure).iter().all(|&met| met)
}
