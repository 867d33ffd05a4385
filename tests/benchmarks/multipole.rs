//! The multipole sum on one thread. `peers/multipole` runs this beside fmm2dpy, whose Python it names in `KOEBE_PEER`.

use std::f64::consts::TAU;
use std::process::Command;

use koebe::benchmarks::cauchy_sums;
use num_complex::Complex64;

use crate::{best_times, report};

const COUNT: usize = 200_000;
const ROUNDS: usize = 3;
const TOLERANCE: f64 = 1e-12;
const LEAST_RATIO: f64 = 2.0;
/// The sums are checked at every this-many-th point.
const STRIDE: usize = 997;

pub fn run() -> bool {
    let mut random = fastrand::Rng::with_seed(1);
    let mut numbers = || (0..COUNT).map(|_| Complex64::new(random.f64(), random.f64())).collect::<Vec<_>>();
    let strengths: Vec<Complex64> = numbers().iter().map(|z| z - Complex64::new(0.5, 0.5)).collect();
    let on_circle = |k: usize| {
        Complex64::new((k / 200 % 40) as f64, (k / 8000) as f64) + Complex64::from_polar(0.3, TAU * k as f64 / 200.0)
    };
    let layouts = [("in a square", numbers()), ("on 1,000 circles", (0..COUNT).map(on_circle).collect())];
    layouts.map(|(name, points)| compare(name, &points, &strengths)).iter().all(|&met| met)
}

fn compare(name: &str, points: &[Complex64], strengths: &[Complex64]) -> bool {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    let mut sums = Vec::new();
    let [seconds] = best_times(ROUNDS, [&mut || sums = pool.install(|| cauchy_sums(points, strengths))]);
    let own = error(points, strengths, &sums);
    let result = format!("multipole, {name}: {seconds:.2} s, error {own:.0e}");
    let Some((peer_seconds, peer_sums)) = peer(points, strengths) else {
        return report(&result, &format!("an error of {TOLERANCE:e}"), own <= TOLERANCE);
    };
    let (ratio, other) = (peer_seconds / seconds, error(points, strengths, &peer_sums));
    let result = format!("{result}; fmm2dpy {peer_seconds:.2} s, error {other:.0e}; {ratio:.1} times as fast");
    report(&result, &format!("at least {LEAST_RATIO} times"), own <= TOLERANCE && ratio >= LEAST_RATIO)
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
fn peer(points: &[Complex64], strengths: &[Complex64]) -> Option<(f64, Vec<Complex64>)> {
    let (python, file) = (std::env::var_os("KOEBE_PEER")?, tempfile::NamedTempFile::new().expect("there is a file"));
    let bytes: Vec<u8> = points.iter().chain(strengths).flat_map(|z| [z.re, z.im]).flat_map(f64::to_ne_bytes).collect();
    std::fs::write(file.path(), bytes).expect("the file is written");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/benchmarks/peers/multipole.py");
    let mut command = Command::new(python);
    command.arg(script).arg(file.path()).args([TOLERANCE.to_string(), ROUNDS.to_string()]).env("OMP_NUM_THREADS", "1");
    let output = command.output().expect("Python starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let seconds = String::from_utf8_lossy(&output.stdout).split_whitespace().last()?.parse().expect("it is the time");
    let bytes = std::fs::read(file.path()).expect("the file is read");
    let parts: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect();
    Some((seconds, parts.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()))
}
