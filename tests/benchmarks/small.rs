//! The times of small problems, which sit inside `solve` and `minimize`, and of the notebooks.

use std::time::Instant;

use crate::program;
use crate::table::{Cost, guide};

const ROUNDS: usize = 50;
const SLOWEST_NOTEBOOKS: usize = 3;

pub fn run() -> bool {
    let l_shape = "map(disk, polygon([0, 2, 2+i, 1+i, 1+2i, 2i]), center = 0.5+0.5i)";
    // The conformal radius of a square, over the derivative of the map from the L onto it.
    guide("the map onto an L", solve(l_shape, "abs(f'(0)) - 8*sqrt(pi)/gamma(0.25)^2/1.65045767853048"), 1e-3);
    // The radii are irregular, but for one mirror, which the map must have too.
    let polygon = "map(disk, polygon((1 + 0.15*cos(((0:47) - 24)^2))*exp(2i*pi*(0:47)/48)), center = 0)";
    guide("the map onto a 48-gon", solve(polygon, "f(0.6+0.7i) - conj(f(0.6-0.7i))"), 1e-2);
    true
}

fn solve(map: &str, error: &str) -> Cost {
    program::cost(&format!("f = {map}\nprint(abs({error}))\nleast_time(() -> accuracy({map}), {ROUNDS})"), 1, 1, 1e-11)
}

/// Each is checked against the outputs that it stores.
pub fn notebooks() -> bool {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).expect("there are examples");
    let names = folder.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let time = |name: String| {
        let start = Instant::now();
        let output = program::command().args(["notebook", &format!("examples/{name}"), "--check"]).output();
        assert!(output.expect("the program runs").status.success(), "{name} fails its check");
        (start.elapsed().as_secs_f64(), name)
    };
    let mut times: Vec<_> = names.filter(|name| name.ends_with(".md") && name != "README.md").map(time).collect();
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (seconds, name) in &times[..SLOWEST_NOTEBOOKS] {
        guide(&format!("one of the slowest of {} notebooks, {name}", times.len()), (*seconds).into(), 10.0);
    }
    true
}
