//! The side lengths of a Koch snowflake of 12,288 vertices by the multipole tree, against the vectorised direct sums.

use koebe::benchmarks::side_length_problem;
use num_complex::Complex64;

use crate::best_times;
use crate::table::{Goal, compare};

const GENERATION: usize = 7;
const ROUNDS: usize = 5;
const GOAL: f64 = 10.0;

pub fn run() -> bool {
    let lengths = side_length_problem(snowflake()).expect("the snowflake is solved");
    let (mut by_tree, mut directly) = (Vec::new(), Vec::new());
    let [tree, direct] = best_times(ROUNDS, [&mut || by_tree = lengths(true), &mut || directly = lengths(false)]);
    assert!(by_tree.iter().zip(&directly).all(|(a, b)| (a / b - 1.0).abs() < 1e-12), "the two sums differ");
    compare(
        &format!("the {} sides of a polygon by the tree", by_tree.len()),
        tree,
        "direct sums",
        direct,
        Goal::Faster(GOAL),
    )
}

fn snowflake() -> Vec<Complex64> {
    let bump = [0.0.into(), (1.0 / 3.0).into(), Complex64::new(0.5, -(3f64.sqrt()) / 6.0), (2.0 / 3.0).into()];
    let triangle = (0..3).map(|k| Complex64::cis(std::f64::consts::TAU * f64::from(k) / 3.0)).collect();
    (1..GENERATION).fold(triangle, |points: Vec<Complex64>, _| {
        let sides = points.iter().zip(points.iter().cycle().skip(1));
        sides.flat_map(|(a, b)| bump.map(|t| a + t * (b - a))).collect()
    })
}
