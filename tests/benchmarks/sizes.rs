//! How time and memory grow with the size of a polygon and with the number of holes, and the picture of that.

use std::path::Path;

use crate::problems::{self, Problem};
use crate::program;
use crate::table::{Cost, Goal, compare};

const GROWTH: Goal = Goal::Growth(4.6);
const SIDES: [usize; 4] = [4, 8, 16, 32];
/// A small problem is solved up to this many times, and the largest once.
const MOST_ROUNDS: usize = 8;

struct Series {
    name: &'static str,
    unit: &'static str,
    costs: Vec<(usize, Cost)>,
}

pub fn run() -> bool {
    let grids = |problem: fn([usize; 2]) -> Problem| SIDES.map(|side| (side * side, problem([side, side]))).into();
    let snowflakes = (4..=9).map(|generation| (3 << (2 * (generation - 1)), problems::snowflake(generation))).collect();
    let all = [
        Series::measure("a Koch polygon", "vertices", snowflakes),
        Series::measure("holes onto slits", "holes", grids(problems::holes_onto_slits)),
        Series::measure("holes onto circles", "holes", grids(problems::holes_onto_circles)),
    ];
    draw(&all);
    all.map(|series| series.report()).iter().all(|&met| met)
}

impl Series {
    fn measure(name: &'static str, unit: &'static str, problems: Vec<(usize, Problem)>) -> Self {
        let solve = |(from_last, (size, problem)): (usize, &(usize, Problem))| {
            (*size, program::cost(&problem.code, 2, MOST_ROUNDS.min(1 << from_last), problem.allowed))
        };
        Self { name, unit, costs: problems.iter().rev().enumerate().map(solve).rev().collect() }
    }

    /// The last step, and the steepest if that is another.
    fn report(&self) -> bool {
        let growth = |pair: &&[(usize, Cost)]| pair[1].1.seconds / pair[0].1.seconds;
        let steepest = self.costs.windows(2).max_by(|a, b| growth(a).total_cmp(&growth(b))).expect("there are sizes");
        let shown = self.costs.windows(2).filter(|pair| pair[0].0 == steepest[0].0 || pair[1].0 == self.largest());
        shown.fold(true, |met, pair| {
            let ((small, before), (large, after)) = (pair[0], pair[1]);
            met & compare(&format!("{}, {large} {}", self.name, self.unit), after, &small.to_string(), before, GROWTH)
        })
    }

    fn largest(&self) -> usize {
        self.costs[self.costs.len() - 1].0
    }
}

fn draw(all: &[Series]) {
    let line = |series: &Series| {
        let (sizes, seconds): (Vec<_>, Vec<_>) = series.costs.iter().map(|&(size, cost)| (size, cost.seconds)).unzip();
        format!("plot({sizes:?}, {seconds:?}, style = \"marked\", label = {:?})", series.name)
    };
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("performance.png");
    let code = format!(
        "p = {} + plot([1e3, 1e5], [1e-2, 1], style = \"dashed\", color = \"gray\", label = \"in proportion\")
         write({path:?}, plot(p, xlog = true, ylog = true, xlabel = \"vertices or holes\", ylabel = \"seconds\"))",
        all.iter().map(line).collect::<Vec<_>>().join(" + ")
    );
    assert!(program::command().args(["-e", &code]).status().expect("the program runs").success());
    println!("The picture is {}", path.display());
}
