//! Truncated Taylor series, so that one formula gives a map's value and derivatives, at real or complex points.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::numeric::{Complex, complex};

/// A real or a complex number.
pub trait Number:
    Copy
    + From<f64>
    + Into<Complex>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// A real number takes the real part.
    fn narrow(z: Complex) -> Self;

    /// Applies whichever form of a function suits the type.
    fn by(self, real: impl Fn(f64) -> f64, complex: impl Fn(Complex) -> Complex) -> Self;

    fn re(self) -> f64 {
        self.into().re
    }

    fn size(self) -> f64 {
        self.into().l1_norm()
    }

    fn exp(self) -> Self {
        self.by(f64::exp, complex::exp)
    }

    fn ln(self) -> Self {
        self.by(f64::ln, complex::log)
    }

    fn asin(self) -> Self {
        self.by(f64::asin, complex::asin)
    }

    fn asinh(self) -> Self {
        self.by(libm::asinh, |z| complex::over_i(complex::asin(complex::times_i(z))))
    }
}

impl Number for f64 {
    fn narrow(z: Complex) -> Self {
        z.re
    }

    fn by(self, real: impl Fn(f64) -> f64, _: impl Fn(Complex) -> Complex) -> Self {
        real(self)
    }
}

impl Number for Complex {
    fn narrow(z: Complex) -> Self {
        z
    }

    fn by(self, _: impl Fn(f64) -> f64, complex: impl Fn(Complex) -> Complex) -> Self {
        complex(self)
    }
}

/// The first N Taylor coefficients of a function, from its value up.
#[derive(Clone, Copy, Debug)]
pub struct Jet<T, const N: usize>(pub [T; N]);

impl<T: Number, const N: usize> Jet<T, N> {
    pub fn constant(value: f64) -> Self {
        Self([0.0.into(); N]).with_value(value.into())
    }

    pub fn variable(value: T) -> Self {
        Self(from_fn(|k| f64::from(u8::from(k == 1)).into())).with_value(value)
    }

    pub fn value(&self) -> T {
        self.0[0]
    }

    pub fn with_value(mut self, value: T) -> Self {
        self.0[0] = value;
        self
    }

    /// Coefficient k of the integral of `slope` against this series.
    fn integral(&self, slope: &[T; N], k: usize) -> T {
        (2..=k).fold(self.0[1] * slope[k - 1], |sum, j| sum + self.0[j] * slope[k - j] * j as f64) / k as f64
    }

    /// The function of this series that has the given value and derivative.
    fn lift(self, value: T, slope: Self) -> Self {
        Self(from_fn(|k| if k == 0 { value } else { self.integral(&slope.0, k) }))
    }

    /// The solutions of `f' = g`, `g' = sign·f` with these values.
    fn pair(self, values: [T; 2], sign: f64) -> [Self; 2] {
        let [mut f, mut g] = values.map(|value| [value; N]);
        for k in 1..N {
            (f[k], g[k]) = (self.integral(&g, k), self.integral(&f, k) * sign);
        }
        [Self(f), Self(g)]
    }

    pub fn exp(self) -> Self {
        let mut terms = [self.value().exp(); N];
        for k in 1..N {
            terms[k] = self.integral(&terms, k);
        }
        Self(terms)
    }

    pub fn recip(self) -> Self {
        let mut terms = [T::from(1.0) / self.value(); N];
        for k in 1..N {
            terms[k] = -(1..=k).fold(T::from(0.0), |sum, j| sum + self.0[j] * terms[k - j]) * terms[0];
        }
        Self(terms)
    }

    fn sqrt(self) -> Self {
        let mut terms = [self.value().by(f64::sqrt, complex::sqrt); N];
        for k in 1..N {
            terms[k] = (1..k).fold(self.0[k], |rest, j| rest - terms[j] * terms[k - j]) / (terms[0] * 2.0);
        }
        Self(terms)
    }

    pub fn sinh_cosh(self) -> [Self; 2] {
        self.pair([self.value().by(f64::sinh, complex::sinh), self.value().by(f64::cosh, complex::cosh)], 1.0)
    }

    pub fn sin(self) -> Self {
        self.pair([self.value().by(f64::sin, Complex::sin), self.value().by(f64::cos, Complex::cos)], -1.0)[0]
    }

    pub fn ln_1p(self) -> Self {
        self.lift(self.value().by(f64::ln_1p, complex::log1p), (self + 1.0).recip())
    }

    pub fn asin(self) -> Self {
        self.lift(self.value().asin(), ((-self + 1.0) * (self + 1.0)).sqrt().recip())
    }

    pub fn asinh(self) -> Self {
        self.lift(self.value().asinh(), (self * self + 1.0).sqrt().recip())
    }

    pub fn atan(self) -> Self {
        let value = self.value().by(f64::atan, |z| complex::over_i(complex::atanh(complex::times_i(z))));
        self.lift(value, (self * self + 1.0).recip())
    }

    pub fn atanh(self) -> Self {
        self.lift(self.value().by(libm::atanh, complex::atanh), ((-self + 1.0) * (self + 1.0)).recip())
    }

    /// The series v with the given value for which `f(v)` changes as this one does. `f` is expanded about that value.
    pub fn through_inverse(self, f: &Self, value: T) -> Self {
        let zero = T::from(0.0);
        let over_slope = |jet: Self| Self(jet.0.map(|term| term / f.0[1])).with_value(zero);
        let mut v = over_slope(self);
        for _ in 2..N {
            let bend = (2..N).rev().fold(Self::constant(0.0), |sum, k| sum.with_value(f.0[k]) * v) * v;
            v = over_slope(self - bend);
        }
        v.with_value(value)
    }
}

impl<T: Number, const N: usize> Add for Jet<T, N> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl<T: Number, const N: usize> Sub for Jet<T, N> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl<T: Number, const N: usize> Mul for Jet<T, N> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(from_fn(|k| (1..=k).fold(self.0[0] * other.0[k], |sum, j| sum + self.0[j] * other.0[k - j])))
    }
}

impl<T: Number, const N: usize> Neg for Jet<T, N> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl<T: Number, const N: usize> Add<f64> for Jet<T, N> {
    type Output = Self;

    fn add(self, shift: f64) -> Self {
        self.with_value(self.value() + shift)
    }
}

impl<T: Number, const N: usize> Mul<f64> for Jet<T, N> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|term| term * factor))
    }
}

/// A series whose value is `anchor` plus that of `change`, unrounded. Beside a tip at 0.3 + 1e-9i, one double would
/// keep only seven digits of the distance to it.
#[derive(Clone, Copy, Debug)]
pub struct Anchored<T, const N: usize> {
    pub anchor: T,
    pub change: Jet<T, N>,
}

impl<T: Number, const N: usize> Anchored<T, N> {
    pub fn new(anchor: f64, change: Jet<T, N>) -> Self {
        Self { anchor: anchor.into(), change }
    }

    pub fn variable(anchor: T, offset: T) -> Self {
        Self { anchor, change: Jet::variable(offset) }
    }

    pub fn value(&self) -> T {
        self.anchor + self.change.value()
    }

    /// The series less `origin`.
    pub fn past(&self, origin: f64) -> Jet<T, N> {
        self.change.with_value((self.anchor - origin) + self.change.value())
    }

    /// This value less another.
    pub fn excess<const M: usize>(&self, other: &Anchored<T, M>) -> T {
        (self.anchor - other.anchor) + (self.change.value() - other.change.value())
    }

    pub fn lies_in(&self, [start, end]: [f64; 2]) -> bool {
        let is_beyond = |end: f64, sign: f64| sign * self.past(end).value().re() > 0.0;
        self.value().into().im == 0.0 && !is_beyond(start, -1.0) && !is_beyond(end, 1.0)
    }

    /// The image of `point` under a map of `source` onto `target`, with the ends exact and nothing rounded past them.
    pub fn pinned(self, point: &Self, source: [f64; 2], target: [f64; 2]) -> Self {
        if !point.lies_in(source) {
            return self;
        }
        let is_pinned = |&(k, sign): &(usize, f64)| {
            point.past(source[k]).value().re() == 0.0
                || source[k].is_infinite() && point.value().re() == source[k]
                || sign * self.past(target[k]).value().re() > 0.0
        };
        let end = [(0, -1.0), (1, 1.0)].into_iter().find(is_pinned);
        end.map_or(self, |(k, _)| Self::new(target[k], self.change.with_value(0.0.into())))
    }
}
