//! Random walks in the L-shape and in a box, from the script to the number, on two threads against one.

use std::process::Command;

use crate::{best_times, report};

const PLANE: &str = "L = polygon([0, 3, 3+i, 2+i, 2+2i, 2i])
walk(L, [dirichlet(segment(0, 3), 1), dirichlet(polyline([2+i, 2+2i, 2i]), 0)], 1+i, n = 1000000)";
const SPACE: &str = "points = [[x, y, z] for z in [0, 1] for y in [0, 1] for x in [0, 2]]
box = polyhedron(points, [[1, 5, 7, 3], [2, 4, 8, 6], [1, 2, 6, 5], [3, 7, 8, 4], [1, 3, 4, 2], [5, 6, 8, 7]])
walk(box, [dirichlet(face(1), 0), dirichlet(face(2), 1)], [0.5, 0.3, 0.9], n = 200000)";
const ROUNDS: usize = 5;
const GOAL: f64 = 1.8;

pub fn run() -> bool {
    if std::thread::available_parallelism().map_or(1, usize::from) < 2 {
        println!("walks: not measured, as there is only one core");
        return true;
    }
    compare("a million in the plane", PLANE) & compare("200,000 in space", SPACE)
}

fn compare(name: &str, code: &str) -> bool {
    let shown = |threads: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_koebe"));
        let output = command.args(["--threads", threads, "-e", code]).output().expect("the program runs");
        assert!(output.status.success(), "the walks failed");
        output.stdout
    };
    let (mut on_one, mut on_two) = (Vec::new(), Vec::new());
    let [one, two] = best_times(ROUNDS, [&mut || on_one = shown("1"), &mut || on_two = shown("2")]);
    assert!(on_one == on_two, "the number of threads changed the result");
    let result =
        format!("walks: {name} take {one:.2} s on one thread and {two:.2} s on two, {:.2} times as fast", one / two);
    report(&result, &format!("at least {GOAL}"), one / two >= GOAL)
}
