//! Ratios of speed within one run, as rows of the table in docs/performance.md. `cargo bench` measures them all, and
//! `cargo bench -- WORD` those with that name.

mod formulas;
mod gauss;
mod growth;
mod kernel;
mod linear;
mod multipole;
mod outlines;
mod points;
mod problems;
mod program;
mod rings;
mod sizes;
mod small;
mod table;
mod threads;
mod tree;
mod walks;

use std::process::ExitCode;
use std::time::Instant;

/// Each prints its ratios, and says whether they meet their goals.
type Benchmark = fn() -> bool;

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("kernel", kernel::run),
    ("multipole", multipole::run),
    ("sizes", sizes::run),
    ("threads", threads::run),
    ("points", points::run),
    ("linear", linear::run),
    ("small", small::run),
    ("notebooks", small::notebooks),
    ("snowflakes", points::on_snowflakes),
    ("tree", tree::run),
    ("growth", growth::run),
    ("walks", walks::run),
    ("formulas", formulas::run),
    ("rings", rings::run),
    ("gauss", gauss::run),
    ("outlines", outlines::run),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let chosen = BENCHMARKS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name));
    let missed = chosen.filter(|(_, run)| !run()).count();
    if missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The least time in seconds of each piece of work. They take turns, so that a busy spell slows them alike.
fn best_times<const N: usize>(rounds: usize, mut works: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (best, work) in best.iter_mut().zip(&mut works) {
            let start = Instant::now();
            work();
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best
}
