//! Complex elementary functions that stay accurate near zero, near branch cuts and near overflow.
//!
//! The inverse functions follow Kahan, "Branch cuts for complex elementary functions" (1987). A point on a cut along
//! the real axis belongs to its upper side.

use crate::numeric::Complex;

pub const NAN: Complex = Complex::new(f64::NAN, 0.0);
const INFINITY: Complex = Complex::new(f64::INFINITY, 0.0);

/// A product in which an exact zero wins over infinity, so that `i*inf` has no NaN part.
fn times(x: f64, y: f64) -> f64 {
    if x == 0.0 || y == 0.0 { 0.0 } else { x * y }
}

pub fn multiply(a: Complex, b: Complex) -> Complex {
    let product = a * b;
    if !product.is_nan() {
        return product;
    }
    if a.is_nan() || b.is_nan() || a == Complex::ZERO || b == Complex::ZERO {
        return NAN;
    }
    let product = Complex::new(times(a.re, b.re) - times(a.im, b.im), times(a.re, b.im) + times(a.im, b.re));
    if product.is_nan() { INFINITY } else { product }
}

/// Smith's division (1962), which does not overflow in between, with one point at infinity.
pub fn divide(a: Complex, b: Complex) -> Complex {
    if b == Complex::ZERO {
        return if a == Complex::ZERO { NAN } else { INFINITY };
    }
    if b.is_infinite() {
        return if a.is_finite() { Complex::ZERO } else { NAN };
    }
    if a.is_infinite() {
        return multiply(a, divide(Complex::ONE, b));
    }
    if b.re.abs() >= b.im.abs() {
        let ratio = b.im / b.re;
        Complex::new(a.re + a.im * ratio, a.im - a.re * ratio) / (b.re + b.im * ratio)
    } else {
        let ratio = b.re / b.im;
        Complex::new(a.re * ratio + a.im, a.im * ratio - a.re) / (b.re * ratio + b.im)
    }
}

pub fn reciprocal(z: Complex) -> Complex {
    let w = divide(Complex::ONE, z);
    Complex::new(w.re, w.im + 0.0)
}

pub fn times_i(z: Complex) -> Complex {
    Complex::new(-z.im, z.re)
}

pub fn over_i(z: Complex) -> Complex {
    Complex::new(z.im, -z.re)
}

pub fn sqrt(z: Complex) -> Complex {
    if z == Complex::ZERO {
        return Complex::ZERO;
    }
    if z.im.is_infinite() {
        return Complex::new(f64::INFINITY, z.im);
    }
    let larger = (0.5 * z.re.abs() + 0.5 * z.norm()).sqrt();
    let smaller = z.im.abs() / (2.0 * larger);
    if z.re >= 0.0 {
        Complex::new(larger, smaller.copysign(z.im))
    } else {
        Complex::new(smaller, larger.copysign(z.im))
    }
}

pub fn exp(z: Complex) -> Complex {
    if z.re == f64::NEG_INFINITY {
        return Complex::ZERO;
    }
    let (sin, cos) = z.im.sin_cos();
    let size = z.re.exp();
    Complex::new(times(size, cos), times(size, sin))
}

pub fn expm1(z: Complex) -> Complex {
    if z.re.abs() > 1.0 {
        return exp(z) - 1.0;
    }
    let (sin, cos) = z.im.sin_cos();
    Complex::new(z.re.exp_m1() * cos - 2.0 * (0.5 * z.im).sin().powi(2), z.re.exp() * sin)
}

pub fn log(z: Complex) -> Complex {
    let size = z.norm();
    let (larger, smaller) = (z.re.abs().max(z.im.abs()), z.re.abs().min(z.im.abs()));
    let near_one = (0.8..1.25).contains(&size);
    let log_size =
        if near_one { 0.5 * ((larger - 1.0) * (larger + 1.0) + smaller * smaller).ln_1p() } else { size.ln() };
    Complex::new(log_size, z.arg())
}

pub fn log1p(z: Complex) -> Complex {
    if z.l1_norm() > 0.5 {
        return log(Complex::new(1.0 + z.re, z.im));
    }
    Complex::new(0.5 * (z.re * (2.0 + z.re) + z.im * z.im).ln_1p(), z.im.atan2(1.0 + z.re))
}

pub fn sinh(z: Complex) -> Complex {
    let (sin, cos) = z.im.sin_cos();
    Complex::new(times(z.re.sinh(), cos), times(z.re.cosh(), sin))
}

pub fn cosh(z: Complex) -> Complex {
    let (sin, cos) = z.im.sin_cos();
    Complex::new(times(z.re.cosh(), cos), times(z.re.sinh(), sin))
}

pub fn tanh(z: Complex) -> Complex {
    // Beyond this the square of sinh overflows, and tanh is ±1 to the last bit of both parts.
    if z.re.abs() > 300.0 {
        return Complex::new(z.re.signum(), 0.0);
    }
    let (tan, sinh) = (z.im.tan(), z.re.sinh());
    let secant_squared = 1.0 + tan * tan;
    Complex::new(secant_squared * z.re.cosh() * sinh, tan) / (1.0 + secant_squared * sinh * sinh)
}

/// √(1 − z) and √(1 + z), keeping the sign of a zero imaginary part, which picks the side of the cut.
pub fn roots_beside_one(z: Complex) -> (Complex, Complex) {
    (sqrt(Complex::new(1.0 - z.re, -z.im)), sqrt(Complex::new(1.0 + z.re, z.im)))
}

pub fn asin(z: Complex) -> Complex {
    let (minus, plus) = roots_beside_one(z);
    Complex::new(z.re.atan2((minus * plus).re), libm::asinh((minus.conj() * plus).im))
}

pub fn acos(z: Complex) -> Complex {
    let (minus, plus) = roots_beside_one(z);
    Complex::new(2.0 * minus.re.atan2(plus.re), libm::asinh((plus.conj() * minus).im))
}

pub fn acosh(z: Complex) -> Complex {
    let (minus, plus) = (sqrt(Complex::new(z.re - 1.0, z.im)), sqrt(Complex::new(z.re + 1.0, z.im)));
    Complex::new(libm::asinh((minus.conj() * plus).re), 2.0 * minus.im.atan2(plus.re))
}

pub fn atanh(z: Complex) -> Complex {
    let gap_squared = (1.0 - z.re).powi(2) + z.im * z.im;
    let across = 0.5 * (2.0 * z.im).atan2((1.0 - z.re) * (1.0 + z.re) - z.im * z.im);
    match z.re < 0.0 {
        true => -atanh(-z),
        false => Complex::new(0.25 * (4.0 * z.re / gap_squared).ln_1p(), across),
    }
}

/// A whole power by repeated squaring, for any kind of number. `count` is at least 1.
pub fn repeated_product<T: Clone>(base: &T, count: u32, multiply: impl Fn(&T, &T) -> T) -> T {
    (0..count.ilog2()).rev().fold(base.clone(), |power, bit| {
        let square = multiply(&power, &power);
        if count >> bit & 1 == 1 { multiply(&square, base) } else { square }
    })
}

pub fn power(base: Complex, exponent: Complex) -> Complex {
    if exponent == Complex::ZERO {
        return Complex::ONE;
    }
    if exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() <= f64::from(u32::MAX) {
        let product = repeated_product(&base, exponent.re.abs() as u32, |a, b| multiply(*a, *b));
        return if exponent.re < 0.0 { reciprocal(product) } else { product };
    }
    if base == Complex::ZERO {
        return match exponent.re {
            re if re > 0.0 => Complex::ZERO,
            re if re < 0.0 => INFINITY,
            _ => NAN,
        };
    }
    if exponent == Complex::new(0.5, 0.0) {
        return sqrt(base);
    }
    if exponent.im == 0.0 {
        return multiply(base.norm().powf(exponent.re).into(), Complex::cis(exponent.re * base.arg()));
    }
    exp(multiply(exponent, log(base)))
}

/// The principal logarithm, quickly, of a number whose square is well within the range of doubles. Its error is a
/// rounding of 1, however small it is.
#[inline]
pub fn moderate_log(z: Complex) -> Complex {
    Complex::new(0.5 * z.norm_sqr().ln(), z.arg())
}

/// The principal logarithm and its first three derivatives.
pub fn logarithm_orders(z: Complex) -> [Complex; 4] {
    let reciprocal = z.finv();
    [z.ln(), reciprocal, -reciprocal * reciprocal, 2.0 * reciprocal.powu(3)]
}
