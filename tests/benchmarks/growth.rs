//! The library's modules on ten times the inclusions or slits, by the real program; and the times of three large problems.

use std::path::Path;

use crate::{program, report};

const MOST_TIMES: f64 = 20.0;
const INCLUSIONS: [u32; 2] = [200, 2000];
/// A stage of the Cantor set has a power of two of slits, so the small problem takes the first tenth of them.
const SLITS: [u32; 2] = [102, 1024];

pub fn run() -> bool {
    let small_and_large = |solve: fn(u32) -> Cost, [small, large]: [u32; 2]| {
        let before = solve(small).0;
        let large = solve(large);
        (before.min(solve(small).0), large)
    };
    let inclusions = compare("2,000 inclusions", small_and_large(composite, INCLUSIONS), "120 s and 4000 MB");
    let slits = compare("1,024 Cantor slits", small_and_large(h_function, SLITS), "10 s");
    println!("growth, the least capacity of four disks: {:.2} s (as a guide, 2 s)", least_capacity());
    inclusions && slits
}

/// Seconds and megabytes.
type Cost = (f64, Option<f64>);

/// The guide depends on the machine, so only the ratio can fail.
fn compare(name: &str, (small, (large, megabytes)): (f64, Cost), guide: &str) -> bool {
    let (times, memory) = (large / small, megabytes.map_or(String::new(), |size| format!(" and {size:.0} MB")));
    let result =
        format!("growth, {name}: {large:.1} s{memory} (as a guide, {guide}), {times:.1} times as long as a tenth");
    report(&result, &format!("at most {MOST_TIMES} times"), times <= MOST_TIMES)
}

/// The work gives the error of its result.
fn cost(module: &str, work: &str, tolerance: f64) -> Cost {
    let code = format!(
        "use {module}
         function work()
           {work}
         end
         print(elapsed(() -> print(work())))"
    );
    let ([error, seconds], megabytes) = program::run(&code, Path::new("."));
    assert!(error <= tolerance, "{module} reached only {error:e}");
    (seconds, megabytes)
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
fn least_capacity() -> f64 {
    cost("hyperbolic", "least_capacity([9, 7, 5, 3]/30, gap = 0.02).error", 1e-9).0
}
