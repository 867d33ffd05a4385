//! A battery of integrals with known values: those of Kahaner ("Comparison of numerical quadrature formulas", 1971), and
//! seeded families after Lyness and Kaganove ("A technique for comparing automatic quadrature routines", 1977).
//!
//! None of the samplers here reports its switches, so every kink, jump and singular point must be found from values.

use std::f64::consts::{E, PI};

use super::*;
use crate::approx::Pointwise;
use crate::numeric::real_text;

const INF: f64 = f64::INFINITY;
/// A result draws a warning beyond this relative error.
const QUIET: f64 = 100.0 * TOLERANCE;

/// A function of the distance from `centre`, which keeps that distance exact as a formula does.
struct Centred<F> {
    centre: f64,
    of_distance: F,
}

impl<F: Fn(f64) -> f64> Sampler for Centred<F> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.sample_near(0.0, points)
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        Ok(offsets.iter().map(|offset| (self.of_distance)(anchor - self.centre + offset).into()).collect())
    }
}

fn run(sampler: &mut dyn Sampler, a: f64, b: f64, tolerance: f64) -> Result<Integral, Failure> {
    let options = Options { tolerance, ..Options::default() };
    integrate(sampler, &Interval::new(vec![a, b], false)?, options, &real_text, &Monitor::default())
}

/// Counts the results that are right with no warning, and lists the others.
#[derive(Default)]
struct Score {
    right: usize,
    flagged: Vec<String>,
    wrong: Vec<String>,
}

impl Score {
    fn add(&mut self, name: &str, result: Result<Integral, Failure>, exact: f64, quiet: f64) {
        match result {
            Err(failure) => self.flagged.push(format!("{name}: {}", failure.message)),
            Ok(integral) => {
                let miss = (integral.value - exact).norm();
                let line = format!("{name}: off by {miss:.1e}, {integral:?}");
                if miss > 10.0 * integral.error + 4.0 * f64::EPSILON * exact.abs() {
                    self.wrong.push(line);
                } else if integral.relative_error() > quiet {
                    self.flagged.push(line);
                } else {
                    self.right += 1;
                }
            }
        }
    }

    #[track_caller]
    fn require(&self, share: f64) {
        assert!(self.wrong.is_empty(), "the error is understated:\n{}", self.wrong.join("\n"));
        assert!(self.right as f64 >= share * (self.right + self.flagged.len()) as f64, "{}", self.flagged.join("\n"));
    }
}

/// An integrand, its ends, and what is expected.
type Case<Expected = f64> = (fn(f64) -> f64, f64, f64, Expected);

fn score(cases: &[Case]) -> Score {
    let mut score = Score::default();
    for (index, &(f, a, b, exact)) in cases.iter().enumerate() {
        score.add(&format!("case {}", index + 1), run(&mut Pointwise(f), a, b, TOLERANCE), exact, QUIET);
    }
    score
}

#[test]
fn kahaners_integrals() {
    fn three_peaks(x: f64) -> f64 {
        (10.0 * (x - 0.2)).cosh().powi(-2) + (100.0 * (x - 0.4)).cosh().powi(-4) + (1000.0 * (x - 0.6)).cosh().powi(-6)
    }
    fn nested_cosines(x: f64) -> f64 {
        (x.cos() + 3.0 * x.sin() + 2.0 * (2.0 * x).cos() + 3.0 * (2.0 * x).sin() + 3.0 * (3.0 * x).cos()).cos()
    }
    score(&[
        (f64::exp, 0.0, 1.0, E - 1.0),
        (|x| f64::from(x > 0.3), 0.0, 1.0, 0.7),
        (f64::sqrt, 0.0, 1.0, 2.0 / 3.0),
        (|x| 0.92 * x.cosh() - x.cos(), -1.0, 1.0, 1.84 * 1f64.sinh() - 2.0 * 1f64.sin()),
        (|x| 1.0 / (x.powi(4) + x * x + 0.9), -1.0, 1.0, 1.5822329637296728),
        (|x| x.powf(1.5), 0.0, 1.0, 0.4),
        (|x| 1.0 / x.sqrt(), 0.0, 1.0, 2.0),
        (|x| 1.0 / (1.0 + x.powi(4)), 0.0, 1.0, 0.866972987339911),
        (|x| 2.0 / (2.0 + (10.0 * PI * x).sin()), 0.0, 1.0, 2.0 / 3f64.sqrt()),
        (|x| 1.0 / (1.0 + x), 0.0, 1.0, 2f64.ln()),
        (|x| 1.0 / (1.0 + x.exp()), 0.0, 1.0, 1.0 + (2.0 / (1.0 + E)).ln()),
        (|x| x / x.exp_m1(), 0.0, 1.0, 0.7775046341122482),
        (|x| (100.0 * PI * x).sin() / (PI * x), 0.1, 1.0, 0.009098637539166843),
        (|x| 50f64.sqrt() * (-50.0 * PI * x * x).exp(), 0.0, 10.0, 0.5),
        (|x| 25.0 * (-25.0 * x).exp(), 0.0, 10.0, 1.0),
        (|x| 50.0 / (PI * (2500.0 * x * x + 1.0)), 0.0, 10.0, 500f64.atan() / PI),
        (|x| 50.0 * ((50.0 * PI * x).sin() / (50.0 * PI * x)).powi(2), 0.01, 1.0, 0.11213930374163741),
        (nested_cosines, 0.0, PI, 0.8386763426944296),
        (f64::ln, 0.0, 1.0, -1.0),
        (|x| 1.0 / (x * x + 1.005), -1.0, 1.0, 2.0 * 1.005f64.sqrt().recip().atan() / 1.005f64.sqrt()),
        (three_peaks, 0.0, 1.0, 0.2108027355005493),
    ])
    .require(1.0);
}

fn families(seeds: u64, tolerance: f64, quiet: f64) -> Score {
    let mut score = Score::default();
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let (centre, share) = (random.f64(), random.f64());
        let mut add = |name: &str, of_distance: &dyn Fn(f64) -> f64, primitive: &dyn Fn(f64) -> f64| {
            let result = run(&mut Centred { centre, of_distance }, 0.0, 1.0, tolerance);
            score.add(&format!("{name}, seed {seed}"), result, primitive(1.0 - centre) - primitive(-centre), quiet);
        };
        let power = 1.0 - 0.95 * share;
        add("power", &|d| d.abs().powf(power - 1.0), &|d| d.abs().powf(power).copysign(d) / power);
        add("one-sided power", &|d| if d > 0.0 { d.powf(power - 1.0) } else { 0.0 }, &|d| {
            d.max(0.0).powf(power) / power
        });
        add("logarithm", &|d| d.abs().ln(), &|d| d * (d.abs().ln() - 1.0));
        add("jump", &|d| if d > 0.0 { (share * d).exp() } else { 0.0 }, &|d| (share * d.max(0.0)).exp_m1() / share);
        let rate = 4.0 * share;
        add("kink", &|d| (-rate * d.abs()).exp(), &|d| (-rate * d.abs()).exp_m1().copysign(d) / rate);
        let width = 10f64.powf(-3.0 - 6.0 * share);
        add("peak", &|d| width / (d * d + width * width), &|d| (d / width).atan());
        let width = 10f64.powf(-1.0 - 2.0 * share);
        add("bump", &|d| 1.0 + (-(d / width).powi(2)).exp(), &|d| d + width * PI.sqrt() / 2.0 * libm::erf(d / width));
        let chirp = 10f64.powf(1.8 + share);
        add("chirp", &|d| 2.0 * chirp * d * (chirp * d * d).cos(), &|d| (chirp * d * d).sin());
    }
    score
}

#[test]
fn seeded_families_at_the_default_tolerance() {
    families(100, TOLERANCE, QUIET).require(0.98);
}

#[test]
fn seeded_families_at_loose_tolerances() {
    for tolerance in [1e-3, 1e-6, 1e-9] {
        families(50, tolerance, tolerance).require(0.98);
    }
}

#[test]
fn long_and_infinite_intervals() {
    let root_pi = PI.sqrt();
    score(&[
        (|x| (-x * x).exp(), -INF, INF, root_pi),
        (|x| (-x * x).exp(), -1e9, 1e300, root_pi),
        (|x| (-(x - 5000.0).powi(2)).exp(), 0.0, INF, root_pi),
        (|x| (-x * x).exp() + (-(x - 400.0).powi(2)).exp(), -INF, INF, 2.0 * root_pi),
        (|x| (-x / 1e40).exp(), 0.0, INF, 1e40),
        (|x| (-x * 1e40).exp(), 0.0, INF, 1e-40),
        (|x| x.powi(-4), 10.0, 1e8, 1e-3 / 3.0),
        (|x| (2.0 + x).powf(-1.001), 0.0, INF, 2f64.powf(1.0 - 1.001) / (1.001 - 1.0)),
        (|x| x.powf(-0.999), 0.0, 1.0, 1.0 / (1.0 - 0.999)),
        (|x| x.powi(4) * x.exp() / x.exp_m1().powi(2), 0.0, INF, 4.0 * PI.powi(4) / 15.0),
        (|x| x.powi(3) * (1.0 + x.powi(4)).powf(-1.01), 0.0, INF, 0.25 / (1.01 - 1.0)),
        (|x| 1.0 + 1e9 * (-1e9 * x).exp(), 0.0, 1.0, 2.0),
    ])
    .require(1.0);
}

#[test]
fn oscillating_tails() {
    score(&[
        (|x| x.sin() / x, 0.0, INF, PI / 2.0),
        (|x| (1e3 * x).sin() / x, 0.0, INF, PI / 2.0),
        (|x| (1e-3 * x).sin() / x, 0.0, INF, PI / 2.0),
        (|x| x.sin() / x.sqrt(), 0.0, INF, (PI / 2.0).sqrt()),
        (|x| (3.0 * x).cos() / (1.0 + x * x), -INF, INF, PI * (-3f64).exp()),
        (|x| x.cos() / (1.0 + (x - 1000.0).powi(2)), -INF, INF, PI * 1000f64.cos() / E),
        (|x| x.sin().powi(4) / (x * x), 0.0, INF, PI / 4.0),
        (|x| x.sin() * (1.01 * x).sin() / (x * x), 0.0, INF, PI / 2.0),
        (|x| (x * x).sin(), 0.0, INF, (PI / 8.0).sqrt()),
        (libm::j0, 0.0, INF, 1.0),
        (|x| x.recip().sin(), 0.0, 1.0, 0.504_067_061_906_928_4),
    ])
    .require(1.0);
}

#[test]
fn what_cannot_be_had_in_full_has_an_honest_error() {
    score(&[
        (|x| (1.0 - x).powf(-0.5), 0.0, 1.0, 2.0),
        (|x| x.exp() * (1.0 - x).powf(-0.9), 0.0, 1.0, 25.236452460667113),
        (|x| 1.0 / x.cos().sqrt(), 0.0, PI / 2.0, 2.622_057_554_292_12),
        (|x| 1.0 / (x * x.ln().powi(2)), 2.0, INF, 1.0 / 2f64.ln()),
        (|x| (1e10 + x.sin()) - 1e10, 0.0, 1.0, 1.0 - 1f64.cos()),
        (|x| (x - x.sin()) / x.powi(3), 0.0, 1.0, 0.16392818052160962),
        (|x| (1e6 * x).floor(), 0.0, 1.0, 499_999.5),
        (|x| x.sin() * (1.000_01 * x).sin() / (x * x), 0.0, INF, PI / 2.0),
        (|x| (1.0 / (x + 1e-9)).sin() / (x + 1e-9).sqrt(), 0.0, 1.0, 0.5714732934871497),
    ])
    .require(0.0);
}

#[test]
fn divergence_is_a_failure_that_says_where() {
    let cases: [Case<&str>; 13] = [
        (f64::recip, 0.0, 1.0, "diverges at 0"),
        (f64::recip, -1.0, 1.0, "diverges at"),
        (f64::recip, 1.0, INF, "diverges at inf"),
        (f64::exp, 0.0, INF, "diverges at inf"),
        (|x| x.powf(-1.5), 0.0, 4.0, "diverges at 0"),
        (|x| 1.0 / (x - 0.3), 0.0, 1.0, "0.3"),
        (|x| 1.0 + 1e-6 / (x - 0.3), 0.0, 1.0, "0.3"),
        (f64::tan, 0.0, 2.0, "1.5707963"),
        (|x| x / (1.0 + x * x), 0.0, INF, "diverges at inf"),
        (|x| 1.0 / (x * x.ln()), 2.0, INF, "diverges at inf"),
        (f64::sin, 0.0, INF, "converge near inf"),
        (|x| x.sin().powi(2) / x, 0.0, INF, "diverges at inf"),
        (|x| if x > 0.5 { f64::NAN } else { 1.0 }, 0.0, 1.0, "nan at 0."),
    ];
    for (index, (f, a, b, words)) in cases.into_iter().enumerate() {
        let result = run(&mut Pointwise(f), a, b, TOLERANCE);
        assert!(
            result.as_ref().is_err_and(|failure| failure.message.contains(words)),
            "case {}: {result:?}",
            index + 1
        );
    }
}
