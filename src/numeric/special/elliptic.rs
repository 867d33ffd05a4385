//! Elliptic integrals and Jacobi's functions, for complex arguments.
//!
//! The integrals are Carlson's symmetric forms (DLMF 19.25, computed by duplication as in 19.36); the functions come
//! from the descending Landen transformation (DLMF 22.7).

use std::f64::consts::{FRAC_PI_2, PI};

use super::{INFINITY, NAN, parity, tidy};
use crate::numeric::Complex;

/// Every iteration here halves an exponent or quarters a difference, so none needs this many steps.
const MOST_STEPS: usize = 64;
/// Carlson's series of the fifth order is exact to rounding once the arguments agree this well.
const CARLSON_SPREAD: f64 = 1e-3;

/// The parameter m = k² together with 1 − m, so that either may be tiny.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    m: Complex,
    complement: Complex,
}

impl Parameter {
    pub fn new(m: Complex) -> Self {
        Self { m, complement: tidy(1.0 - m, false) }
    }

    pub fn from_complement(complement: Complex) -> Self {
        Self::new(complement).swapped()
    }

    fn swapped(self) -> Self {
        Self { m: self.complement, complement: self.m }
    }

    fn is_real(self) -> bool {
        self.m.im == 0.0
    }

    /// Whether the complete integrals are real.
    fn is_below_one(self) -> bool {
        self.is_real() && self.complement.re >= 0.0
    }
}

/// The arithmetic-geometric mean, taking at each step the square root nearer to the arithmetic mean.
pub fn agm(mut a: Complex, mut b: Complex) -> Complex {
    let is_real = a.im == 0.0 && b.im == 0.0 && (a.re < 0.0) == (b.re < 0.0);
    if !a.is_finite() || !b.is_finite() {
        return if is_real && a.re * b.re == f64::INFINITY { a + b } else { NAN };
    }
    if a == Complex::ZERO || b == Complex::ZERO || a == -b {
        return Complex::ZERO;
    }
    for _ in 0..MOST_STEPS {
        let is_last = (a - b).norm() <= 1e-8 * a.norm();
        let (mean, root) = (a / 2.0 + b / 2.0, a.sqrt() * b.sqrt());
        (a, b) = (mean, if root.fdiv(mean).re < 0.0 { -root } else { root });
        if is_last {
            break;
        }
    }
    tidy(a, is_real)
}

/// K(m), the complete integral of the first kind.
pub fn ellipk(parameter: Parameter) -> Complex {
    match parameter.complement {
        Complex::ZERO => INFINITY,
        complement if complement.im == 0.0 && complement.re.is_infinite() => Complex::ZERO,
        complement => {
            let mean = agm(Complex::ONE, complement.sqrt());
            if mean.im == 0.0 { (FRAC_PI_2 / mean.re).into() } else { FRAC_PI_2 * mean.finv() }
        }
    }
}

/// The n-th derivative of K by m.
pub fn ellipk_derivative(n: u32, parameter: Parameter) -> Complex {
    let Parameter { m, complement } = parameter;
    if complement == Complex::ZERO {
        return INFINITY;
    }
    let order = f64::from(n);
    let value = if m.norm() < 0.5 {
        // The hypergeometric series, since the recurrence below divides by m.
        let first: f64 = (0..n).map(f64::from).map(|k| (k + 0.5).powi(2) / (k + 1.0)).product();
        let ratios = (0..MOST_STEPS + 4 * n as usize)
            .map(|k| k as f64)
            .map(|k| (order + k + 0.5).powi(2) / ((order + k + 1.0) * (k + 1.0)));
        FRAC_PI_2 * first * ratios.rev().fold(Complex::ONE, |sum, ratio| 1.0 + ratio * m * sum)
    } else {
        // Legendre's equation m (1 − m) K'' + (1 − 2m) K' = K/4, differentiated again and again.
        let (value, scale) = (ellipk(parameter), (m * complement).finv());
        let slope = (ellipe(parameter) - complement * value) * scale / 2.0;
        let step = |(lower, upper): (Complex, Complex), k: f64| {
            (upper, ((k + 0.5).powi(2) * lower - (k + 1.0) * (complement - m) * upper) * scale)
        };
        (0..n).map(f64::from).fold((value, slope), step).0
    };
    tidy(value, parameter.is_below_one())
}

/// E(m), the complete integral of the second kind.
pub fn ellipe(parameter: Parameter) -> Complex {
    let complement = parameter.complement;
    if complement.norm() < 1e-20 {
        return Complex::ONE;
    }
    if complement.norm() > 1e20 {
        return complement.sqrt();
    }
    if parameter.m == Complex::ZERO {
        return FRAC_PI_2.into();
    }
    let (zero, one) = (Complex::ZERO, Complex::ONE);
    let sum = carlson([zero, complement, one]).rd + carlson([zero, one, complement]).rd;
    tidy(complement * sum / 3.0, parameter.is_below_one())
}

/// F(φ | m), the incomplete integral of the first kind.
pub fn ellipf(phi: Complex, parameter: Parameter) -> Complex {
    let at = Amplitude::new(phi, parameter);
    let part = at.sine * carlson([at.cosine * at.cosine, at.delta_squared, Complex::ONE]).rf;
    at.add_periods(part, parameter, ellipk)
}

/// E(φ | m), the incomplete integral of the second kind.
pub fn ellipe_incomplete(phi: Complex, parameter: Parameter) -> Complex {
    let at = Amplitude::new(phi, parameter);
    let (Parameter { m, complement }, cube) = (parameter, at.sine.powu(3) / 3.0);
    let part = if phi.im == 0.0 && parameter.is_below_one() && m.re > 0.0 {
        // DLMF 19.25.10 has no negative term here, while the usual form cancels as m nears 1.
        let forms = carlson([at.cosine * at.cosine, Complex::ONE, at.delta_squared]);
        complement * (at.sine * forms.rf + m * cube * forms.rd) + m * at.sine * at.cosine / at.delta_squared.sqrt()
    } else {
        let forms = carlson([at.cosine * at.cosine, at.delta_squared, Complex::ONE]);
        at.sine * forms.rf - m * cube * forms.rd
    };
    at.add_periods(part, parameter, ellipe)
}

/// An amplitude as a multiple of π and a rest whose real part is within π/2.
struct Amplitude {
    turns: f64,
    sine: Complex,
    cosine: Complex,
    /// 1 − m sin².
    delta_squared: Complex,
}

impl Amplitude {
    fn new(phi: Complex, parameter: Parameter) -> Self {
        // The sign of the cosine decides, since the quotient by π may round across a half.
        let (sine, cosine) = phi.re.sin_cos();
        let sign = cosine.signum();
        let turns = ((phi.re - (sign * sine).atan2(sign * cosine)) / PI).round();
        let (sine, cosine) = (sign * phi.sin(), sign * phi.cos());
        let delta_squared = if parameter.m.norm() < parameter.complement.norm() {
            1.0 - parameter.m * sine * sine
        } else {
            cosine * cosine + parameter.complement * sine * sine
        };
        Self { turns, sine, cosine, delta_squared: tidy(delta_squared, false) }
    }

    fn add_periods(&self, part: Complex, parameter: Parameter, complete: fn(Parameter) -> Complex) -> Complex {
        tidy(if self.turns == 0.0 { part } else { part + 2.0 * self.turns * complete(parameter) }, false)
    }
}

struct Carlson {
    rf: Complex,
    rd: Complex,
}

/// R_F(x, y, z) and R_D(x, y, z), which share their duplication steps.
fn carlson(arguments: [Complex; 3]) -> Carlson {
    let mut v = arguments.map(|argument| tidy(argument, false));
    let (mut sum, mut weight) = (Complex::ZERO, 1.0);
    for _ in 0..MOST_STEPS {
        if (v[0] - v[2]).l1_norm().max((v[1] - v[2]).l1_norm()) < CARLSON_SPREAD * v[2].l1_norm() {
            break;
        }
        let [x, y, z] = v.map(Complex::sqrt);
        sum += weight * (z * (z + x) * (z + y)).finv();
        weight /= 4.0;
        v = [(x + y) * (x + z), (y + x) * (y + z), (z + x) * (z + y)].map(|next| tidy(next / 4.0, false));
    }
    let deviations = |mean: Complex| [v[0], v[1]].map(|argument| (mean - argument).fdiv(mean));

    let mean = (v[0] + v[1] + v[2]) / 3.0;
    let [x, y] = deviations(mean);
    let (e2, e3) = (x * y - (x + y) * (x + y), -x * y * (x + y));
    let rf = (1.0 - e2 / 10.0 + e3 / 14.0 + e2 * e2 / 24.0 - 3.0 / 44.0 * e2 * e3).fdiv(mean.sqrt());

    let mean = (v[0] + v[1] + 3.0 * v[2]) / 5.0;
    let [x, y] = deviations(mean);
    let (xy, z) = (x * y, -(x + y) / 3.0);
    let (e2, e3, e4, e5) = (xy - 6.0 * z * z, (3.0 * xy - 8.0 * z * z) * z, 3.0 * (xy - z * z) * z * z, xy * z * z * z);
    let series = 1.0 - 3.0 / 14.0 * e2 + e3 / 6.0 + 9.0 / 88.0 * e2 * e2 - 3.0 / 22.0 * e4 - 9.0 / 52.0 * e2 * e3
        + 3.0 / 26.0 * e5;
    Carlson { rf, rd: 3.0 * sum + weight * series.fdiv(mean).fdiv(mean.sqrt()) }
}

/// Jacobi's elliptic functions at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jacobi {
    pub sn: Complex,
    pub cn: Complex,
    pub dn: Complex,
}

pub fn ellipj(u: Complex, parameter: Parameter) -> Jacobi {
    let is_real = u.im == 0.0 && parameter.is_real();
    let [sn, cn, dn] = if u.is_nan() || !parameter.m.is_finite() {
        [NAN; 3]
    } else if parameter.complement == Complex::ZERO {
        let decay = (-u * u.re.signum()).exp();
        let sech = 2.0 * decay.fdiv(1.0 + decay * decay);
        [if u.re.abs() < 1.0 { u.sinh() * sech } else { u.re.signum() * (1.0 - decay * sech) }, sech, sech]
    } else if u.im == 0.0 || parameter.m == Complex::ZERO {
        landen(u, parameter)
    } else {
        // A step of 2iK' changes the signs of cn and dn. Taking those steps first keeps the sine in range.
        let (quarter, step) = (ellipk(parameter), 2.0 * Complex::I * ellipk(parameter.swapped()));
        let steps = ((u / quarter).im / (step / quarter).im).round();
        let [sn, cn, dn] = landen(u - steps * step, parameter);
        [sn, parity(steps) * cn, parity(steps) * dn]
    };
    Jacobi { sn: tidy(sn, is_real), cn: tidy(cn, is_real), dn: tidy(dn, is_real) }
}

/// sn, cn and dn, from the sine and cosine at a modulus that has been driven to nothing.
fn landen(mut u: Complex, parameter: Parameter) -> [Complex; 3] {
    let (mut m, mut co_modulus) = (parameter.m, parameter.complement.sqrt());
    let mut moduli = Vec::new();
    while moduli.len() < MOST_STEPS && m.norm().ln() + 2.0 * u.im.abs() > 2.0 * f64::EPSILON.ln() {
        let shrink = (1.0 + co_modulus).finv();
        let k = m * shrink * shrink;
        moduli.push((k, 2.0 * shrink, 2.0 * co_modulus * shrink));
        u *= (1.0 + co_modulus) / 2.0;
        (m, co_modulus) = (k * k, 2.0 * co_modulus.sqrt() * shrink);
    }
    moduli.iter().rev().fold([u.sin(), u.cos(), Complex::ONE], |[sn, cn, dn], &(k, one_plus_k, one_minus_k)| {
        let scale = (1.0 + k * sn * sn).finv();
        // Of the two forms of 1 − k sn², take the one that does not cancel.
        let top = if sn.norm() < cn.norm() { 1.0 - k * sn * sn } else { one_minus_k + k * cn * cn };
        [one_plus_k * sn * scale, cn * dn * scale, top * scale]
    })
}
