//! Two threads against one. The answers must be the same to the last bit.

use crate::problems::{self, Problem};
use crate::table::{Cost, Goal, compare};
use crate::{points, program};

const ROUNDS: usize = 7;
const GOAL: Goal = Goal::Faster(1.8);

const NORWAY: &str = "coast = read_domain(\"tests/data/coast-norway.geojson\")
timed(() -> abs(modulus(coast, vertex([1, 249, 497, 745]))/16.530054444448 - 1))";

pub fn run() -> bool {
    let problems = [
        ("the modulus of Norway, 993 vertices", Problem { code: NORWAY.to_owned(), allowed: 1e-10 }),
        ("a Koch polygon, 12288 vertices", problems::snowflake(7)),
        ("256 holes onto slits", problems::holes_onto_slits([16, 16])),
        ("10^6 points of the pentagon's map", points::values(points::PENTAGON)),
        ("10^6 points of Iceland's map", points::values(points::ICELAND)),
    ];
    problems.map(|(name, problem)| on_two_threads(name, &problem, GOAL)).iter().all(|&met| met)
}

pub fn on_two_threads(name: &str, problem: &Problem, goal: Goal) -> bool {
    if std::thread::available_parallelism().map_or(1, usize::from) < 2 {
        println!("Not measured on two threads, as there is one core: {name}");
        return true;
    }
    let round = |_| [1, 2].map(|threads| program::cost(&problem.code, threads, 1, problem.allowed));
    let best = |a: [Cost; 2], b: [Cost; 2]| [a[0].quicker(b[0]), a[1].quicker(b[1])];
    let [one, two] = (0..ROUNDS).map(round).reduce(best).expect("there is a round");
    assert!(one.error == two.error, "the number of threads changed the result: {name}");
    compare(&format!("two threads: {name}"), two, "one", one, goal)
}
