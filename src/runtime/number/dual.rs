//! Forward differentiation: a number together with its rate of change.
//!
//! Both parts are scalars themselves, so derivatives nest, keep offsets and compile. Each derivative being taken has
//! its own [`Direction`]; the newest is outermost, which keeps nested derivatives from being confused.

use std::cell::Cell;
use std::rc::Rc;

use super::scalar::next_serial;
use super::{Binary, Scalar, Slope, Tracked, Unary};
use crate::numeric::Complex;

/// One derivative being taken.
pub struct Direction {
    serial: u64,
    lost: Cell<bool>,
}

pub struct Dual {
    pub direction: Rc<Direction>,
    pub value: Scalar,
    pub rate: Scalar,
    /// The first operation on the way here that is not analytic.
    pub not_analytic: Option<&'static str>,
}

impl Direction {
    pub fn new() -> Rc<Self> {
        Rc::new(Self { serial: next_serial(), lost: Cell::new(false) })
    }

    /// The variable itself.
    pub fn seed(self: &Rc<Self>, point: Scalar) -> Scalar {
        self.moving(point, 1.0.into())
    }

    /// A number that changes at this rate.
    pub fn moving(self: &Rc<Self>, value: Scalar, rate: Scalar) -> Scalar {
        Dual { direction: self.clone(), value, rate, not_analytic: None }.into()
    }

    pub fn is_newer_than(&self, other: &Self) -> bool {
        self.serial > other.serial
    }

    /// The part of `x` that belongs to this direction, unless `x` is constant along it.
    pub fn part_of<'a>(&self, x: &'a Scalar) -> Option<&'a Dual> {
        x.as_dual().filter(|dual| dual.direction.serial == self.serial)
    }

    /// Whether a varying number went into something that cannot differentiate.
    pub fn is_lost(&self) -> bool {
        self.lost.get()
    }
}

impl Dual {
    /// A function of this number, given its value and its slope.
    pub fn chain(&self, value: Scalar, slope: &Scalar) -> Scalar {
        self.with(value, slope * &self.rate, None)
    }

    fn with(&self, value: Scalar, rate: Scalar, not_analytic: Option<&'static str>) -> Scalar {
        Dual { direction: self.direction.clone(), value, rate, not_analytic: self.not_analytic.or(not_analytic) }.into()
    }

    fn is_flat(&self) -> bool {
        matches!(self.rate, Scalar::Plain(Complex::ZERO))
    }

    pub fn apply(&self, row: &'static Unary) -> Scalar {
        let value = self.value.apply(row);
        match row.slope {
            _ if self.is_flat() => self.with(value, 0.0.into(), None),
            Slope::Analytic(slope) => self.chain(value.clone(), &slope(&self.value, &value)),
            Slope::AlongReals(rate) => self.with(value.clone(), rate(&self.value, &value, &self.rate), Some(row.name)),
        }
    }

    /// `None` unless one of the operands is dual.
    pub fn combine(row: &'static Binary, a: &Scalar, b: &Scalar) -> Option<Scalar> {
        let newest = a.as_dual().into_iter().chain(b.as_dual()).max_by_key(|dual| dual.direction.serial)?;
        let (left, right) = (newest.direction.part_of(a), newest.direction.part_of(b));
        let (a, b) = (left.map_or(a, |dual| &dual.value), right.map_or(b, |dual| &dual.value));
        let value = a.combine(row, b);
        let by_left = left.filter(|dual| !dual.is_flat()).map(|dual| (row.by_left)(a, b, &value, &dual.rate));
        let by_right = right.filter(|dual| !dual.is_flat()).map(|dual| (row.by_right)(a, b, &value, &dual.rate));
        let rate = by_left.into_iter().chain(by_right).reduce(|sum, term| sum + term).unwrap_or(0.0.into());
        let not_analytic = left.into_iter().chain(right).find_map(|dual| dual.not_analytic);
        Some(newest.with(value, rate, not_analytic))
    }

    pub fn settle(&self) -> Complex {
        if !self.is_flat() {
            self.direction.lost.set(true);
        }
        self.value.settle()
    }
}

impl From<Dual> for Scalar {
    fn from(dual: Dual) -> Self {
        Scalar::tracked(Tracked::Dual(dual))
    }
}
