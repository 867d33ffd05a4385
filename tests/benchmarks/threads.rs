//! The modulus of Norway, from the polygon to the number, on two threads against one.

use koebe::benchmarks::modulus_problem;
use rayon::ThreadPoolBuilder;

use crate::{best_times, report};

const NORWAY: &[u8] = include_bytes!("../data/coast-norway.geojson");
const CORNERS: [usize; 4] = [1, 249, 497, 745];
const ROUNDS: usize = 15;
const GOAL: f64 = 1.6;

pub fn run() -> bool {
    if std::thread::available_parallelism().map_or(1, usize::from) < 2 {
        println!("threads: not measured, as there is only one core");
        return true;
    }
    let solve = modulus_problem(NORWAY, CORNERS).expect("the coast is a polygon");
    let [one_pool, two_pool] =
        [1, 2].map(|count| ThreadPoolBuilder::new().num_threads(count).build().expect("threads start"));
    let (mut on_one, mut on_two) = (None, None);
    let [one, two] =
        best_times(ROUNDS, [&mut || on_one = one_pool.install(&solve), &mut || on_two = two_pool.install(&solve)]);
    assert!(on_one.is_some() && on_one == on_two, "the number of threads changed the result");
    let result =
        format!("threads: Norway takes {one:.3} s on one and {two:.3} s on two, {:.2} times as fast", one / two);
    report(&result, &format!("at least {GOAL}"), one / two >= GOAL)
}
