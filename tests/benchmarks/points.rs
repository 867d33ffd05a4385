//! A million points through a solved map and back, on one thread.

use crate::problems::{Problem, snowflake_map};
use crate::program;
use crate::table::{Cost, Goal, compare};

pub const PENTAGON: &str = "f = map(disk, polygon([0, 2, 2.5+i, 1+2i, -0.5+i]))";
pub const ICELAND: &str = "f = map(disk, read_domain(\"examples/coast-iceland.geojson\"))";

const ROUNDS: usize = 3;
const ALLOWED: f64 = 1e-9;

/// They fill the disk evenly.
const POINTS: &str = "z = sqrt(random(1e6, 1))*exp(2i*pi*random(1e6, 2))";

/// Each value is checked by the way back, and the time includes whatever tables the map makes for it.
pub fn values(map: &str) -> Problem {
    let code = format!(
        "{map}\nbuild(f);\n{POINTS}
         seconds = elapsed(() -> f(z))
         print(max(abs(inverse(f)(f(z[1:20:end])) - z[1:20:end])))
         print(seconds)"
    );
    Problem { code, allowed: ALLOWED }
}

fn inverse_values(map: &str) -> Problem {
    let code = format!(
        "{map}\nbuild(f);\n{POINTS}
         w = f(z)
         seconds = elapsed(() -> inverse(f)(w))
         print(max(abs(inverse(f)(w[1:20:end]) - z[1:20:end])))
         print(seconds)"
    );
    Problem { code, allowed: ALLOWED }
}

fn cost(problem: Problem, rounds: usize) -> Cost {
    program::cost(&problem.code, 1, rounds, problem.allowed)
}

pub fn run() -> bool {
    let ([exp], _) = program::run(&format!("{POINTS}\nleast_time(() -> exp(z), 9)"), 1);
    let both_ways = |(name, map)| {
        let (there, back) = (cost(values(map), ROUNDS), cost(inverse_values(map), ROUNDS));
        compare(&format!("10^6 points of the map onto {name}"), there, "`exp`", exp, Goal::Longer(30.0))
            & compare("and of its inverse", back, "`exp`", exp, Goal::Longer(100.0))
    };
    [("a pentagon", PENTAGON), ("Iceland", ICELAND)].map(both_ways).iter().all(|&met| met)
}

/// The cost of a point hardly depends on the number of vertices.
pub fn on_snowflakes() -> bool {
    let both_sizes = |(work, problem): (&str, fn(&str) -> Problem)| {
        let [small, large] = [4, 9].map(|generation| cost(problem(&snowflake_map(generation)), 1));
        compare(work, large, "192 vertices", small, Goal::Longer(5.0))
    };
    both_sizes(("10^6 points of the map onto 196608 vertices", values))
        & both_sizes(("and of its inverse", inverse_values))
}
