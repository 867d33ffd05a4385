//! Seeded families with exact answers. No estimate may understate its error tenfold.

use std::f64::consts::PI;

use super::*;
use crate::approx::Pointwise;
use crate::numeric::Monitor;

const MEMBERS: usize = 12;

/// A function with its derivative and an antiderivative, on an interval.
struct Known {
    ends: [f64; 2],
    value: Box<dyn Fn(f64) -> f64>,
    slope: Box<dyn Fn(f64) -> f64>,
    primitive: Box<dyn Fn(f64) -> f64>,
}

fn known(
    ends: [f64; 2],
    value: impl Fn(f64) -> f64 + 'static,
    slope: impl Fn(f64) -> f64 + 'static,
    primitive: impl Fn(f64) -> f64 + 'static,
) -> Known {
    Known { ends, value: Box::new(value), slope: Box::new(slope), primitive: Box::new(primitive) }
}

fn build(f: impl Fn(f64) -> f64, ends: [f64; 2], options: Options) -> Result<Fun, Failure> {
    let interval = Interval::new(ends.to_vec(), false)?;
    Ok(Fun::of_formula(&mut Pointwise(f), &interval, options, &Monitor::default())?.fun)
}

/// The fun's own error bars hold at points that crowd where its series does, and at points of every scale.
fn assert_honest(fun: &Fun, exact: &dyn Fn(f64) -> f64, rounding: f64, what: &str) {
    let (a, b) = (fun.interval().start(), fun.interval().end());
    let scales = (-60..60).flat_map(|k| [-1.0, 1.0].map(|sign| sign * 1.7f64.powi(k)));
    let points: Vec<f64> = fun.landmarks(5.0).into_iter().chain(scales).filter(|&x| a < x && x < b).collect();
    for (&x, sample) in points.iter().zip(fun.samples(&points)) {
        let miss = modulus(sample.value - exact(x));
        let allowed = 10.0 * sample.error + rounding * exact(x).abs().max(fun.scale());
        assert!(miss <= allowed, "{what}: off by {miss:e} at {x}, but claims {:e}", sample.error);
    }
}

/// `member` makes a function of two uniform numbers. By default each must reach `accuracy` within `length` terms.
fn check_family(seed: u64, accuracy: f64, length: usize, member: impl Fn(f64, f64) -> Known) {
    let (mut random, monitor) = (fastrand::Rng::with_seed(seed), Monitor::default());
    for index in 0..MEMBERS {
        let (u, v) = (random.f64(), random.f64());
        let tol = [None, None, Some(1e-7)][index % 3];
        let what = format!("u = {u}, v = {v}, tol = {tol:?}");
        let Known { ends, value, slope, primitive } = member(u, v);
        let fun = build(&value, ends, Options { tol, ..Options::default() }).unwrap();
        assert!(fun.accuracy() <= tol.unwrap_or(accuracy), "{what}: accuracy {:e}", fun.accuracy());
        assert!(fun.length() <= length, "{what}: length {}", fun.length());
        assert_honest(&fun, &value, 4.0 * f64::EPSILON, &what);
        assert_honest(&fun.derivative(&monitor).unwrap(), &slope, 1e-14, &format!("{what}, derivative"));
        let since_start = |x: f64| primitive(x) - primitive(ends[0]);
        assert_honest(
            &fun.antiderivative(None, &monitor).unwrap(),
            &since_start,
            1e-14,
            &format!("{what}, antiderivative"),
        );
        let (integral, exact) = (fun.integral(&monitor).unwrap(), since_start(ends[1]));
        let miss = modulus(integral.value - exact);
        assert!(miss <= 10.0 * integral.error + 1e-15 * exact.abs(), "{what}: integral off by {miss:e}, {integral:?}");
    }
}

#[test]
fn poles_down_to_1e_9_from_the_interval() {
    check_family(1, 1e-13, 600, |u, v| {
        let (centre, width) = (1.9 * u - 0.95, 10f64.powf(-9.0 * v));
        let t = move |x: f64| (x - centre) / width;
        let value = move |x| 1.0 / (1.0 + t(x).powi(2));
        known([-1.0, 1.0], value, move |x| -2.0 * t(x) * value(x).powi(2) / width, move |x| width * t(x).atan())
    });
}

#[test]
fn steep_fronts() {
    check_family(2, 1e-13, 800, |u, v| {
        let (centre, rate) = (3.0 * u, 10f64.powf(7.0 * v));
        let t = move |x: f64| rate * (x - centre);
        let primitive = move |x| (t(x).abs() + (-2.0 * t(x).abs()).exp().ln_1p()) / rate;
        known([0.0, 3.0], move |x| t(x).tanh(), move |x| rate / t(x).cosh().powi(2), primitive)
    });
}

#[test]
fn waves() {
    check_family(3, 1e-11, 3500, |phase, v| {
        let w = 10f64.powf(3.5 * v);
        let angle = move |x: f64| w * x + phase;
        known([-1.0, 1.0], move |x| angle(x).cos(), move |x| -w * angle(x).sin(), move |x| angle(x).sin() / w)
    });
}

#[test]
fn narrow_bumps_on_a_slope() {
    check_family(4, 1e-12, 800, |u, v| {
        let (centre, width) = (1.8 * u - 0.9, 10f64.powf(-1.0 - 2.8 * v));
        let t = move |x: f64| (x - centre) / width;
        let bump = move |x| (-t(x).powi(2)).exp();
        let primitive = move |x: f64| x * x / 2.0 + width * PI.sqrt() / 2.0 * libm::erf(t(x));
        known([-1.0, 1.0], move |x| x + bump(x), move |x| 1.0 - 2.0 * t(x) * bump(x) / width, primitive)
    });
}

#[test]
fn powers_and_logarithms_at_an_end() {
    check_family(5, 1e-13, 300, |u, v| {
        let (p, share) = (3.4 * u - 0.9, if v < 0.5 { 0.0 } else { v });
        let factor = move |x: f64| 1.0 + share * x.ln();
        let primitive =
            move |x: f64| if x == 0.0 { x } else { x.powf(p + 1.0) * (factor(x) - share / (p + 1.0)) / (p + 1.0) };
        known([0.0, 2.0], move |x| x.powf(p) * factor(x), move |x| x.powf(p - 1.0) * (p * factor(x) + share), primitive)
    });
}

#[test]
fn algebraic_decay_at_any_scale() {
    check_family(6, 1e-13, 300, |u, v| {
        let (p, unit) = (1.2 + 5.0 * u, 10f64.powf(12.0 * v - 6.0));
        let power = move |x: f64, exponent: f64| (1.0 + x / unit).powf(exponent);
        let primitive = move |x| unit * power(x, 1.0 - p) / (1.0 - p);
        known([0.0, f64::INFINITY], move |x| power(x, -p), move |x| -p * power(x, -p - 1.0) / unit, primitive)
    });
}

#[test]
fn kinks_and_jumps_that_the_formula_does_not_announce() {
    check_family(7, 1e-14, 200, |u, v| {
        let (at, jump) = (1.9 * u - 0.95, if v < 0.5 { 0.0 } else { v });
        let step = move |x: f64| if x < at { 0.0 } else { 1.0 };
        let value = move |x: f64| x.exp() + step(x) * (x - at + jump);
        let primitive = move |x: f64| x.exp() + step(x) * (x - at) * ((x - at) / 2.0 + jump);
        known([-1.0, 1.0], value, move |x| x.exp() + step(x), primitive)
    });
}

#[test]
fn every_root_of_a_long_series_is_found() {
    let roots =
        build(|x| (2000.0 * x).sin(), [-1.0, 1.0], Options::default()).unwrap().roots(&Monitor::default()).unwrap();
    assert_eq!(roots.len(), 1273);
    assert!(roots.iter().zip(-636..).all(|(root, k)| (root - f64::from(k) * PI / 2000.0).abs() < 1e-15));
}

#[test]
fn an_interrupt_stops_the_work() {
    let monitor = Monitor::default();
    monitor.interrupt();
    let built = Fun::of_formula(&mut Pointwise(f64::sin), &Interval::standard(), Options::default(), &monitor);
    assert_eq!(built.err(), Some(Failure::interrupted()));
}
