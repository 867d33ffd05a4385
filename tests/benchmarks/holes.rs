//! Maps of a bent grid of a thousand holes, against one of a hundred, by the real program.

use std::path::Path;

use crate::{program, report};

const GRIDS: [[u32; 2]; 2] = [[10, 10], [40, 25]];
const MOST_TIMES: f64 = 15.0;

pub fn run() -> bool {
    let compare = |shape: &str| {
        let [(small, small_memory), (large, large_memory)] = GRIDS.map(|grid| solve(shape, grid));
        let (time, memory) = (large / small, small_memory.zip(large_memory).map(|(small, large)| large / small));
        let sizes = memory.zip(large_memory).map_or("memory is measured only on Linux".to_owned(), |(ratio, large)| {
            format!("{large:.0} MB, {ratio:.1} times as much")
        });
        let result = format!("holes, {shape}: {large:.1} s against {small:.2} s, {time:.1} times as long; {sizes}");
        report(&result, &format!("at most {MOST_TIMES} times"), time.max(memory.unwrap_or(0.0)) <= MOST_TIMES)
    };
    ["disk", "circles"].map(compare).iter().all(|&met| met)
}

/// The seconds from the curves to the solved map, and the megabytes.
fn solve(shape: &str, [across, up]: [u32; 2]) -> (f64, Option<f64>) {
    let code = format!(
        "ring(c, r) = curve(t -> c + r*exp(i*t) + (c + r*exp(i*t))^2/200, 0, 2*pi)
         grid = [j - ({across} + 1)/2 + (k - {up}/2 - 0.25)*i for j in 1:{across} for k in 1:{up}]
         f = map(domain(ring(0, 1.25*max(abs(grid))), holes = [ring(c, 0.3) for c in grid]), {shape}, center = 0, tol = 1e-10)
         print(elapsed(() -> accuracy(f)))
         print(accuracy(f))"
    );
    let ([seconds, accuracy], megabytes) = program::run(&code, Path::new("."));
    assert!(accuracy <= 1e-10, "the map onto {shape} reached only {accuracy:e}");
    (seconds, megabytes)
}
