use std::f64::consts::{FRAC_PI_2, PI};

use super::*;

type Function = fn(Complex, Complex) -> Complex;

/// Each function by its name in the reference table. Those of one argument ignore the second.
const FUNCTIONS: [(&str, Function); 21] = [
    ("erf", |z, _| erf(z)),
    ("erfc", |z, _| erfc(z)),
    ("gamma", |z, _| gamma(z)),
    ("lgamma", |z, _| lgamma(z)),
    ("digamma", |z, _| digamma(z)),
    ("polygamma", |n, z| polygamma(n.re as u32, z)),
    ("beta", beta),
    ("airy", |z, _| airy(z)),
    ("airy_prime", |z, _| airy_prime(z)),
    ("besselj", |nu, z| besselj(nu.re, z)),
    ("bessely", |nu, z| bessely(nu.re, z)),
    ("agm", agm),
    ("ellipk", |m, _| ellipk(Parameter::new(m))),
    ("ellipe", |m, _| ellipe(Parameter::new(m))),
    ("ellipk_complement", |c, _| ellipk(Parameter::from_complement(c))),
    ("ellipe_complement", |c, _| ellipe(Parameter::from_complement(c))),
    ("ellipf", |phi, m| ellipf(phi, Parameter::new(m))),
    ("ellipe_incomplete", |phi, m| ellipe_incomplete(phi, Parameter::new(m))),
    ("sn", |u, m| ellipj(u, Parameter::new(m)).sn),
    ("cn", |u, m| ellipj(u, Parameter::new(m)).cn),
    ("dn", |u, m| ellipj(u, Parameter::new(m)).dn),
];

#[test]
fn values_agree_with_mpmath_as_far_as_their_condition_allows() {
    let mut misses = Vec::new();
    for line in include_str!("reference.txt").lines().filter(|line| !line.starts_with('#')) {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|word| word.parse().unwrap()).collect();
        let pairs: Vec<Complex> = numbers[1..].chunks(2).map(|pair| Complex::new(pair[0], pair[1])).collect();
        let function = FUNCTIONS.iter().find(|entry| entry.0 == name).unwrap().1;
        let (value, expected) = (function(pairs[1], pairs[pairs.len() - 1]), pairs[0]);
        let error = (value - expected).norm() / expected.norm() / numbers[0];
        let is_needlessly_complex = expected.im == 0.0 && value.im.to_bits() != 0;
        if error.is_nan() || error > 3e-14 || is_needlessly_complex {
            misses.push(format!("{line}: got {value:e}, off by {error:.1e}"));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn poles_and_limits() {
    let real = Complex::from;
    for pole in [0.0, -1.0, -40.0].map(real) {
        assert_eq!([gamma(pole), lgamma(pole), digamma(pole), beta(pole, real(0.5))], [INFINITY; 4]);
    }
    assert_eq!(gamma(real(11.0)), real(3_628_800.0));
    assert!((beta(real(-3.0), real(2.0)) - 1.0 / 6.0).norm() < 1e-16);
    assert_eq!([besselj(2.0, real(0.0)), besselj(2.5, INFINITY), airy(real(1e300))], [Complex::ZERO; 3]);
    assert_eq!([bessely(2.0, real(0.0)), bessely(200.0, real(1e-5)), besselj(-1.5, real(0.0))], [-INFINITY; 3]);
    let [zero, one] = [0.0, 1.0].map(|m| Parameter::new(real(m)));
    assert_eq!(
        [ellipk(zero), ellipe(zero), ellipk(one), ellipe(one)],
        [FRAC_PI_2, FRAC_PI_2, f64::INFINITY, 1.0].map(real)
    );
    assert!((ellipe_incomplete(real(PI + 1.0), one) - 2.0 - 1f64.sin()).norm() < 1e-15);
    assert!((ellipj(real(3.0), one).sn - 3f64.tanh()).norm() < 1e-15);
}

#[test]
fn jacobi_functions_keep_a_tiny_complement() {
    // dn(K/2) is the fourth root of the complement.
    let parameter = Parameter::from_complement(1e-300.into());
    let dn = ellipj(ellipk(parameter) / 2.0, parameter).dn;
    assert!((dn / 1e-75 - 1.0).norm() < 1e-12, "{dn}");
}

#[test]
fn extreme_arguments_return_and_nan_gives_nan() {
    let parts = [0.0, 5e-324, -1.0, 0.5, 1e9, -1e17, 1e308, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let points: Vec<Complex> = parts.iter().flat_map(|&re| parts.map(|im| Complex::new(re, im))).collect();
    for (name, function) in FUNCTIONS {
        for &a in &points {
            points.iter().step_by(3).for_each(|&b| _ = std::hint::black_box(function(a, b)));
        }
        assert!(function(NAN, NAN).is_nan(), "{name}");
    }
}
