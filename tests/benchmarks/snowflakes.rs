//! The maps of Koch snowflakes from 192 to 196,608 vertices, each against the one before, by the real program.

use std::path::Path;

use crate::{program, report};

/// Each generation, with its conformal radius by another method, and the error of that.
const RADII: [(u32, f64, f64); 6] = [
    (4, 0.658507312106, 1e-10),
    (5, 0.659373555934, 1e-10),
    (6, 0.659684987735, 1e-10),
    (7, 0.659796877759, 1e-10),
    (8, 0.659837077, 1e-8),
    (9, 0.659851519, 1e-8),
];
const TOLERANCE: f64 = 1e-10;
const MOST_TIMES: f64 = 5.0;

/// A small polygon is solved up to this many times, and the largest once.
const MOST_ROUNDS: u32 = 16;

/// A million points that fill the disk evenly, and a fifth as many for the inverse.
const EVALUATION: &str = "z = sqrt(random(1e6, 1))*exp(2i*pi*random(1e6, 2))\nprint(elapsed(() -> f(z)))\n\
                          w = f(z[1:2e5])\nprint(elapsed(() -> inverse(f)(w)))";

#[derive(Clone, Copy)]
struct Cost {
    vertices: u32,
    seconds: f64,
    megabytes: Option<f64>,
}

pub fn run() -> bool {
    let costs = RADII.map(solve);
    let growths: Vec<bool> = costs.windows(2).map(|pair| compare(pair[0], pair[1])).collect();
    let [small, large] = [RADII[0].0, RADII[RADII.len() - 1].0].map(|generation| {
        program::run::<2>(&format!("{}\nbuild(f);\n{EVALUATION}", definition(generation)), Path::new(".")).0
    });
    let evaluations = [(0, "1,000,000 points"), (1, "200,000 points of the inverse")].map(|(k, work)| {
        let (small, large, ratio) = (small[k], large[k], large[k] / small[k]);
        let result =
            format!("snowflakes, {work}: {large:.2} s on the largest against {small:.2} s, {ratio:.1} times as long");
        report(&result, &format!("at most {MOST_TIMES}"), ratio <= MOST_TIMES)
    });
    growths.iter().chain(&evaluations).all(|&met| met)
}

fn definition(generation: u32) -> String {
    format!("use fractals\nflake() = map(disk, koch({generation}), center = 0, tol = {TOLERANCE:e})\nf = flake()")
}

/// The time includes making the polygon and checking it.
fn solve((generation, radius, doubt): (u32, f64, f64)) -> Cost {
    let code = format!(
        "{}\nprint(elapsed(flake) + elapsed(() -> build(f)))\nprint(abs(f'(0)))\nprint(accuracy(f))",
        definition(generation)
    );
    let round = |_| {
        let ([seconds, found, accuracy], megabytes) = program::run(&code, Path::new("."));
        assert!((found - radius).abs() <= doubt && accuracy <= TOLERANCE, "snowflake {generation} is wrong");
        Cost { vertices: 3 << (2 * (generation - 1)), seconds, megabytes }
    };
    let rounds = MOST_ROUNDS.min(1 << (RADII[RADII.len() - 1].0 - generation));
    (0..rounds).map(round).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there is a round")
}

fn compare(small: Cost, large: Cost) -> bool {
    let (Cost { vertices, seconds, .. }, ratio) = (large, large.seconds / small.seconds);
    let growth = large.megabytes.zip(small.megabytes).map(|(large, small)| (large, large / small));
    let memory = growth.map_or("memory is measured only on Linux".to_owned(), |(megabytes, ratio)| {
        format!("{megabytes:.0} MB, {ratio:.1} times as much")
    });
    let result = format!(
        "snowflakes, {vertices} vertices against {}: {seconds:.3} s, {ratio:.1} times as long; {memory}",
        small.vertices
    );
    let met = ratio <= MOST_TIMES && growth.is_none_or(|(_, ratio)| ratio <= MOST_TIMES);
    report(&result, &format!("at most {MOST_TIMES}"), met)
}
