//! What one row of the table holds.

use super::lanes::{self, Lanes};
use super::{Instruction, Near, Scalar, complex};
use crate::numeric::Complex;

/// A function of one number.
pub struct Unary {
    pub name: &'static str,
    /// NaN where the value is not real; `complex` is then asked.
    pub real: fn(f64) -> f64,
    pub complex: fn(Complex) -> Complex,
    pub slope: Slope,
    /// The value at an end plus an offset, where the function has a better rule than integrating its slope.
    pub near: fn(Near) -> Option<Near>,
    /// Where the function is not smooth.
    pub kink: Option<fn(&Scalar) -> Kink>,
    /// Whether the value is real for every argument.
    pub gives_real: bool,
    /// The vector instruction that gives `real`, if there is one.
    pub instruction: Option<Instruction>,
    /// A loop over a column that gives the bits of `real` more quickly, if there is one.
    pub real_column: Option<RealColumn>,
}

type RealColumn = fn(&[f64], &mut [f64]);

pub enum Slope {
    /// f'(x), given x and f(x).
    Analytic(fn(&Scalar, &Scalar) -> Scalar),
    /// For a function that is not analytic: the rate of f along a real variable, given x, f(x) and the rate of x.
    AlongReals(fn(&Scalar, &Scalar, &Scalar) -> Scalar),
}

/// The quantity that decides which smooth branch of an operation applies.
pub enum Kink {
    AtZero(Scalar),
    AtIntegers(Scalar),
}

impl Unary {
    pub const fn analytic(
        name: &'static str,
        real: fn(f64) -> f64,
        complex: fn(Complex) -> Complex,
        slope: fn(&Scalar, &Scalar) -> Scalar,
    ) -> Self {
        Self::new(name, real, complex, Slope::Analytic(slope))
    }

    pub const fn new(name: &'static str, real: fn(f64) -> f64, complex: fn(Complex) -> Complex, slope: Slope) -> Self {
        Self {
            name,
            real,
            complex,
            slope,
            near: |_| None,
            kink: None,
            gives_real: false,
            instruction: None,
            real_column: None,
        }
    }

    pub const fn near(self, near: fn(Near) -> Option<Near>) -> Self {
        Self { near, ..self }
    }

    pub const fn kink(self, kink: fn(&Scalar) -> Kink) -> Self {
        Self { kink: Some(kink), ..self }
    }

    pub const fn gives_real(self) -> Self {
        Self { gives_real: true, ..self }
    }

    pub const fn instruction(self, instruction: Instruction) -> Self {
        Self { instruction: Some(instruction), ..self }
    }

    pub const fn column(self, column: RealColumn) -> Self {
        Self { real_column: Some(column), ..self }
    }

    /// The value: real where it can be, and never with a negative zero as its imaginary part.
    #[inline]
    pub fn at(&self, z: Complex) -> Complex {
        if z.im == 0.0 {
            let value = (self.real)(z.re);
            if !value.is_nan() {
                return value.into();
            }
        }
        if z.is_nan() { complex::NAN } else { tidy((self.complex)(tidy(z))) }
    }

    /// The slope at `x`, where the value is `value`.
    pub fn slope_at(&self, x: &Scalar, value: &Scalar) -> Scalar {
        match self.slope {
            Slope::Analytic(slope) => slope(x, value),
            Slope::AlongReals(rate) => rate(x, value, &1.0.into()),
        }
    }
}

type ComplexColumns = fn(Lanes<Complex>, Lanes<Complex>, &mut [Complex]);

/// The change in a result, given both operands, the result and the change in one operand.
type Partial = fn(&Scalar, &Scalar, &Scalar, &Scalar) -> Scalar;

/// A function of two numbers.
pub struct Binary {
    pub name: &'static str,
    /// NaN where the value is not real.
    pub real: fn(f64, f64) -> f64,
    /// `None` if only real operands make sense.
    pub complex: Option<fn(Complex, Complex) -> Complex>,
    pub by_left: Partial,
    pub by_right: Partial,
    pub near: fn(Near, Near) -> Option<Near>,
    pub kink: Option<fn(&Scalar, &Scalar) -> Kink>,
    pub instruction: Option<Instruction>,
    /// A loop over columns that vectorises. It may give NaN for an infinite operand.
    pub complex_vector: Option<ComplexColumns>,
}

impl Binary {
    #[inline]
    pub fn at(&self, a: Complex, b: Complex) -> Complex {
        if a.im == 0.0 && b.im == 0.0 {
            let value = (self.real)(a.re, b.re);
            if !value.is_nan() {
                return value.into();
            }
        }
        self.at_complex(a, b)
    }

    fn at_complex(&self, a: Complex, b: Complex) -> Complex {
        match self.complex {
            Some(complex) if !a.is_nan() && !b.is_nan() => tidy(complex(tidy(a), tidy(b))),
            _ => complex::NAN,
        }
    }

    pub fn complex_column(&self, left: Lanes<Complex>, right: Lanes<Complex>, output: &mut [Complex]) {
        match self.complex_vector {
            Some(vector) => vector(left, right, output),
            None => lanes::zip(left, right, output, |a, b| self.at(a, b)),
        }
    }
}

/// One NaN, and a zero imaginary part that is +0.
#[inline]
fn tidy(z: Complex) -> Complex {
    if z.is_nan() { complex::NAN } else { Complex::new(z.re, z.im + 0.0) }
}
