//! The library's modules on ten times the inclusions or slits, and the time of a search.

use crate::program;
use crate::table::{Cost, Goal, compare, guide};

const GOAL: Goal = Goal::Longer(20.0);
const INCLUSIONS: [u32; 2] = [200, 2000];
/// A stage of the Cantor set has a power of two of slits, so the small problem takes the first tenth of them.
const SLITS: [u32; 2] = [102, 1024];

pub fn run() -> bool {
    let ten_times = |work, solve: fn(u32) -> Cost, [small, large]: [u32; 2]| {
        let (before, large) = (solve(small), solve(large));
        compare(work, large, &small.to_string(), before.quicker(solve(small)), GOAL)
    };
    guide("the least capacity of four disks", least_capacity(), 2.0);
    ten_times("heat flow past 2000 inclusions", composite, INCLUSIONS)
        & ten_times("the h-function of 1024 Cantor slits", h_function, SLITS)
}

/// The work gives the module's own estimate of its error. No value is known, so no digits are shown.
fn cost(module: &str, work: &str, tolerance: f64) -> Cost {
    let code = format!("use {module}\nfunction work()\n{work}\nend\ntimed(work)");
    Cost { error: None, ..program::cost(&code, 2, 1, tolerance) }
}

/// Example 7 of Nasser, Kalmoun, Mityushev and Rylko, packing included. Half are nanotubes and half are voids, and
/// however many there are, they fill 18% of the window.
fn composite(count: u32) -> Cost {
    let work = format!(
        "[half, r] = [{count}/2, 0.0075*sqrt(2000/{count})]
         curves = random_packing(concat([[2*r, r/2] for k in 1:half], r*ones(half)))
         composite_strip(curves[1:half], curves[half + 1:end]).error"
    );
    cost("composites", &work, 1e-11)
}

fn h_function(count: u32) -> Cost {
    let work = format!(
        "h = h_function(cantor(10)[1:{count}], -3/2)
         h.at(linspace(1, 2, 1000))
         h.error"
    );
    cost("hfunction\nuse fractals", &work, 1e-11)
}

/// An example of Hakula, Nasser and Vuorinen.
fn least_capacity() -> Cost {
    cost("hyperbolic", "least_capacity([9, 7, 5, 3]/30, gap = 0.02).error", 1e-9)
}
