//! The multipole sum on one thread. The script `run` puts this beside fmm2dpy, whose Python it names in `KOEBE_PEER`.

use std::f64::consts::TAU;
use std::process::Command;

use koebe::benchmarks::cauchy_sums;
use num_complex::Complex64;

use crate::best_times;
use crate::program::peak_megabytes;
use crate::table::{self, Cost, Goal};

const COUNT: usize = 200_000;
const ROUNDS: usize = 3;
const TOLERANCE: f64 = 1e-12;
const LEAST_RATIO: f64 = 3.0;
/// The sums are checked at every this-many-th point.
const STRIDE: usize = 997;

pub fn run() -> bool {
    let mut random = fastrand::Rng::with_seed(1);
    let mut numbers = || (0..COUNT).map(|_| Complex64::new(random.f64(), random.f64())).collect::<Vec<_>>();
    let strengths: Vec<Complex64> = numbers().iter().map(|z| z - Complex64::new(0.5, 0.5)).collect();
    let on_circle = |k: usize| {
        Complex64::new((k / 200 % 40) as f64, (k / 8000) as f64) + Complex64::from_polar(0.3, TAU * k as f64 / 200.0)
    };
    let layouts = [("in a square", numbers()), ("on 1000 circles", (0..COUNT).map(on_circle).collect())];
    layouts.map(|(name, points)| compare(name, &points, &strengths)).iter().all(|&met| met)
}

fn compare(name: &str, points: &[Complex64], strengths: &[Complex64]) -> bool {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    let mut sums = Vec::new();
    let [seconds] = best_times(ROUNDS, [&mut || sums = pool.install(|| cauchy_sums(points, strengths))]);
    let (work, own) = (format!("a Cauchy sum over {COUNT} points {name}"), error(points, strengths, &sums));
    assert!(own <= TOLERANCE, "{work} has the error {own:e}");
    let ours = Cost { seconds, megabytes: peak_megabytes(std::process::id()), error: Some(own) };
    let Some((theirs, peer_sums)) = peer(points, strengths) else {
        table::guide(&work, ours, 0.3);
        return true;
    };
    table::compare(
        &work,
        ours,
        "fmm2dpy",
        theirs.with_error(error(points, strengths, &peer_sums)),
        Goal::Faster(LEAST_RATIO),
    )
}

/// Against direct sums, relative to the largest of those.
fn error(points: &[Complex64], strengths: &[Complex64], sums: &[Complex64]) -> f64 {
    let direct = |k: usize| -> Complex64 {
        (0..COUNT).filter(|&j| j != k).map(|j| strengths[j] / (points[k] - points[j])).sum()
    };
    let pairs = (0..COUNT).step_by(STRIDE).map(|k| (direct(k), sums[k]));
    let [error, size] =
        pairs.fold([0.0f64; 2], |[error, size], (a, b)| [error.max((a - b).norm()), size.max(a.norm())]);
    error / size
}

/// The numbers go both ways through a file of doubles.
fn peer(points: &[Complex64], strengths: &[Complex64]) -> Option<(Cost, Vec<Complex64>)> {
    let (python, file) = (std::env::var_os("KOEBE_PEER")?, tempfile::NamedTempFile::new().expect("there is a file"));
    let bytes: Vec<u8> = points.iter().chain(strengths).flat_map(|z| [z.re, z.im]).flat_map(f64::to_ne_bytes).collect();
    std::fs::write(file.path(), bytes).expect("the file is written");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/benchmarks/peers/multipole.py");
    let mut command = Command::new(python);
    command.arg(script).arg(file.path()).args([TOLERANCE.to_string(), ROUNDS.to_string()]).env("OMP_NUM_THREADS", "1");
    let output = command.output().expect("Python starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut numbers = printed.split_whitespace().rev().map(|word| word.parse::<f64>().expect("it is a number"));
    let cost =
        Cost { seconds: numbers.next()?, megabytes: numbers.next().filter(|size| size.is_finite()), error: None };
    let bytes = std::fs::read(file.path()).expect("the file is read");
    let parts: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect();
    Some((cost, parts.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()))
}
