//! A number as the evaluator carries it: plain, or with an offset, a derivative or a place on a tape.

use std::cell::Cell;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use super::arithmetic::{ADD, DIVIDE, LARGEST_PRODUCT, MULTIPLY, NEGATE, POWER, SUBTRACT};
use super::dual::Dual;
use super::nonsmooth::IMAG;
use super::tape::Traced;
use super::{Binary, Near, Tape, Unary, complex};
use crate::numeric::Complex;

#[derive(Clone)]
pub enum Scalar {
    Plain(Complex),
    Tracked(Rc<Tracked>),
}

pub enum Tracked {
    Near(Near),
    Dual(Dual),
    Traced(Traced),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Less,
    LessOrEqual,
    Equal,
}

/// Orders tapes and directions by age.
pub(super) fn next_serial() -> u64 {
    thread_local!(static SERIAL: Cell<u64> = const { Cell::new(0) });
    SERIAL.replace(SERIAL.get() + 1)
}

impl Test {
    #[inline]
    pub fn on_reals(self, a: f64, b: f64) -> bool {
        match self {
            Test::Less => a < b,
            Test::LessOrEqual => a <= b,
            Test::Equal => a == b,
        }
    }

    /// `None` for a NaN, or for the order of numbers that are not real.
    pub fn on_near(self, a: Near, b: Near) -> Option<bool> {
        let (a, b) = match a.value().is_finite() && b.value().is_finite() {
            true => ((a - b).value(), Complex::ZERO),
            false => (a.value(), b.value()),
        };
        let comparable = !a.is_nan() && !b.is_nan() && (self == Test::Equal || a.im == 0.0 && b.im == 0.0);
        comparable.then(|| self.on_reals(a.re, b.re) && a.im == b.im)
    }
}

impl Scalar {
    pub(super) fn tracked(tracked: Tracked) -> Self {
        Scalar::Tracked(Rc::new(tracked))
    }

    pub fn as_dual(&self) -> Option<&Dual> {
        match self {
            Scalar::Tracked(tracked) if let Tracked::Dual(dual) = &**tracked => Some(dual),
            _ => None,
        }
    }

    pub(super) fn as_traced(&self) -> Option<&Traced> {
        match self {
            Scalar::Tracked(tracked) if let Tracked::Traced(traced) = &**tracked => Some(traced),
            _ => None,
        }
    }

    /// The plain value, for code that carries nothing else. Tapes and derivatives learn that they cannot follow.
    pub fn settle(&self) -> Complex {
        match self {
            Scalar::Plain(z) => *z,
            Scalar::Tracked(tracked) => match &**tracked {
                Tracked::Near(near) => near.value(),
                Tracked::Dual(dual) => dual.settle(),
                Tracked::Traced(traced) => traced.settle(),
            },
        }
    }

    /// The plain value, without telling anyone. No result may depend on it: use it for messages.
    pub fn peek(&self) -> Complex {
        self.peek_near().value()
    }

    pub fn peek_near(&self) -> Near {
        match self {
            Scalar::Plain(z) => Near::constant(*z),
            Scalar::Tracked(tracked) => match &**tracked {
                Tracked::Near(near) => *near,
                Tracked::Dual(dual) => dual.value.peek_near(),
                Tracked::Traced(traced) => traced.value,
            },
        }
    }

    fn without_rates(&self) -> &Scalar {
        self.as_dual().map_or(self, |dual| dual.value.without_rates())
    }

    pub fn apply(&self, row: &'static Unary) -> Scalar {
        match self {
            Scalar::Plain(z) => Scalar::Plain(row.at(*z)),
            _ if let Some(dual) = self.as_dual() => dual.apply(row),
            _ => Tape::apply(row, self),
        }
    }

    pub fn combine(&self, row: &'static Binary, other: &Scalar) -> Scalar {
        match (self, other) {
            (Scalar::Plain(a), Scalar::Plain(b)) => Scalar::Plain(row.at(*a, *b)),
            (_, Scalar::Plain(exponent)) if std::ptr::eq(row, &POWER) && is_small_whole(*exponent) => {
                self.whole_power(exponent.re)
            }
            _ => Dual::combine(row, self, other).unwrap_or_else(|| Tape::combine(row, self, other)),
        }
    }

    fn whole_power(&self, exponent: f64) -> Scalar {
        if exponent == 0.0 {
            return 1.0.into();
        }
        let product = complex::repeated_product(self, exponent.abs() as u32, |a, b| a * b);
        if exponent < 0.0 { 1.0 / product } else { product }
    }

    /// Decides a test. A NaN fails every test, and so does the order of numbers that are not real.
    pub fn compare(&self, test: Test, other: &Scalar) -> bool {
        let (a, b) = (self.without_rates(), other.without_rates());
        let outcome = test.on_near(a.peek_near(), b.peek_near()).unwrap_or(false);
        Tape::guard(test, a, b, outcome);
        outcome
    }

    pub fn is_real(&self) -> bool {
        self.without_rates().apply(&IMAG).compare(Test::Equal, &0.0.into())
    }

    /// Whether the number is real, and a compiled formula would keep it in a real register.
    pub fn is_always_real(&self) -> bool {
        let x = self.without_rates();
        x.as_traced().map_or_else(|| x.peek_near().is_real(), |traced| traced.real)
    }
}

fn is_small_whole(z: Complex) -> bool {
    z.im == 0.0 && z.re.fract() == 0.0 && z.re.abs() <= LARGEST_PRODUCT
}

impl From<Complex> for Scalar {
    fn from(z: Complex) -> Self {
        Scalar::Plain(Complex::new(z.re, z.im + 0.0))
    }
}

impl From<f64> for Scalar {
    fn from(x: f64) -> Self {
        Scalar::Plain(x.into())
    }
}

impl From<&Scalar> for Scalar {
    fn from(x: &Scalar) -> Self {
        x.clone()
    }
}

/// Lets the rules in the table read as formulas, whether their operands are owned, borrowed or plain reals.
macro_rules! operator {
    ($trait:ident, $method:ident, $row:ident) => {
        operator!($trait, $method, $row, <T: Into<Scalar>> Scalar, T);
        operator!($trait, $method, $row, <T: Into<Scalar>> &Scalar, T);
        operator!($trait, $method, $row, <> f64, Scalar);
        operator!($trait, $method, $row, <> f64, &Scalar);
    };
    ($trait:ident, $method:ident, $row:ident, <$($name:ident: $bound:path)?> $left:ty, $right:ty) => {
        impl$(<$name: $bound>)? $trait<$right> for $left {
            type Output = Scalar;

            fn $method(self, other: $right) -> Scalar {
                Scalar::from(self).combine(&$row, &other.into())
            }
        }
    };
}

operator!(Add, add, ADD);
operator!(Sub, sub, SUBTRACT);
operator!(Mul, mul, MULTIPLY);
operator!(Div, div, DIVIDE);

impl Neg for &Scalar {
    type Output = Scalar;

    fn neg(self) -> Scalar {
        self.apply(&NEGATE)
    }
}

impl Neg for Scalar {
    type Output = Scalar;

    fn neg(self) -> Scalar {
        -&self
    }
}
