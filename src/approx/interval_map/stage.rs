//! One link in the chain of an interval map: a formula, taken forward or backward.

use std::sync::Arc;

use super::closed_forms::{DoubleExponential, Polynomial, Sine, Sinh, affine};
use super::comb::Comb;
use super::invert::{follow, rising_root};
use super::jet::{Anchored, Number};
use super::pinched::{self, Sheets};
use super::strip::Strip;
use crate::approx::pinch::{Pinch, decay_rate};
use crate::numeric::Complex;

/// A Newton step that would move an inverse in closed form by more than this comes from a critical point.
const LONGEST_POLISH: f64 = 1e-8;
/// A point this far outside an ellipse or a strip counts as on its edge.
const SLACK: f64 = 1e-9;

#[derive(Debug)]
pub enum Formula {
    Affine,
    Polynomial(Polynomial),
    Sine(Sine),
    Sinh(Sinh),
    Strip(Strip),
    Comb(Comb),
    /// The explicit direction, onto [-1, 1].
    Pinch(Arc<Pinch>),
    DoubleExponential(DoubleExponential),
}

#[derive(Clone, Debug)]
pub struct Stage {
    formula: Arc<Formula>,
    /// The source and target of the formula.
    ends: [[f64; 2]; 2],
    inverted: bool,
    /// Of a value, relative to the length of the interval.
    pub error: f64,
}

impl Stage {
    /// `roundings` is the error in units of the last place.
    pub fn new(formula: Formula, source: [f64; 2], target: [f64; 2], roundings: f64) -> Self {
        Self { formula: Arc::new(formula), ends: [source, target], inverted: false, error: roundings * f64::EPSILON }
    }

    pub fn affine(source: [f64; 2], target: [f64; 2]) -> Self {
        Self::new(Formula::Affine, source, target, 0.5)
    }

    pub fn source(&self) -> [f64; 2] {
        self.ends[usize::from(self.inverted)]
    }

    pub fn target(&self) -> [f64; 2] {
        self.ends[usize::from(!self.inverted)]
    }

    pub fn is_affine(&self) -> bool {
        matches!(*self.formula, Formula::Affine)
    }

    pub fn is_periodic(&self) -> bool {
        matches!(&*self.formula, Formula::Comb(comb) if comb.is_periodic())
    }

    pub fn inverse(&self) -> Self {
        Self { inverted: !self.inverted, ..self.clone() }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        match self.is_affine() && other.is_affine() {
            true => (self.source(), self.target()) == (other.source(), other.target()),
            false => Arc::ptr_eq(&self.formula, &other.formula) && self.inverted == other.inverted,
        }
    }

    /// NaN where the stage has no value.
    pub fn apply<T: Number, const N: usize>(&self, z: &Anchored<T, N>) -> Anchored<T, N> {
        let (source, target) = (self.source(), self.target());
        if !z.lies_in(source) && self.excludes(z.value().into()) {
            return Anchored::new(f64::NAN, z.change * f64::NAN);
        }
        if self.is_periodic() && !z.lies_in(source) {
            let turns = ((z.value().re() - source[0]) / (source[1] - source[0])).floor();
            let image = self.in_one_period(&Anchored { anchor: z.anchor - turns * (source[1] - source[0]), ..*z });
            return Anchored { anchor: image.anchor + turns * (target[1] - target[0]), ..image };
        }
        self.in_one_period(z)
    }

    /// Whether a point is beyond the ellipse or the strip that the formula is made for.
    fn excludes(&self, z: Complex) -> bool {
        let (distance, edge) = match (&*self.formula, self.inverted) {
            (Formula::Strip(map), false) => (decay_rate(z), map.rate),
            (Formula::Strip(map), true) => (z.im.abs(), map.alpha()),
            (Formula::Comb(map), false) if map.is_periodic() => (z.im.abs(), map.alpha()),
            _ => return false,
        };
        distance > edge + SLACK * (1.0 + edge)
    }

    fn in_one_period<T: Number, const N: usize>(&self, z: &Anchored<T, N>) -> Anchored<T, N> {
        let sheets = &mut Sheets::default();
        let image = if self.is_affine() {
            affine(z, self.source(), self.target())
        } else if self.inverted {
            let (root, nudge) = self.solve(&Anchored::variable(z.anchor, z.change.value()), sheets);
            let local = self.expand(&Anchored::variable(root, nudge), sheets);
            Anchored { anchor: root, change: z.change.through_inverse(&local.change, nudge) }
        } else {
            self.expand(z, sheets)
        };
        image.pinned(z, self.source(), self.target())
    }

    fn expand<T: Number, const N: usize>(&self, z: &Anchored<T, N>, sheets: &mut Sheets) -> Anchored<T, N> {
        match &*self.formula {
            Formula::Affine => affine(z, self.ends[0], self.ends[1]),
            Formula::Polynomial(map) => map.expand(z),
            Formula::Sine(map) => map.expand(z),
            Formula::Sinh(map) => map.expand(z),
            Formula::Strip(map) => map.expand(z),
            Formula::Comb(map) => map.expand(z),
            Formula::DoubleExponential(map) => map.expand(z),
            Formula::Pinch(map) => pinched::expand(map, z, sheets),
        }
    }

    /// The point that the formula takes to `x`, as a root and an offset from it.
    fn solve<T: Number>(&self, x: &Anchored<T, 2>, sheets: &mut Sheets) -> (T, T) {
        let root = match &*self.formula {
            _ if x.value().size().is_nan() => return (f64::NAN.into(), 0.0.into()),
            Formula::Sine(map) => map.inverse(x.value()),
            Formula::Sinh(map) => map.inverse(x),
            Formula::DoubleExponential(map) => map.inverse(x),
            _ if x.lies_in(self.ends[1]) => {
                let (root, nudge) = self.real_root(&Anchored::variable(x.anchor.re(), x.change.value().re()));
                return (root.into(), nudge.into());
            }
            _ => {
                let nearest = x.value().re().clamp(self.ends[1][0], self.ends[1][1]);
                let start = self.real_root(&Anchored::variable(nearest, 0.0)).0;
                let target = Anchored::variable(x.anchor.into(), x.change.value().into());
                let logarithmic = matches!(*self.formula, Formula::Strip(_) | Formula::Comb(_));
                *sheets = Sheets::along_a_path();
                let found =
                    follow(|z| self.expand(&Anchored::variable(z, Complex::ZERO), sheets), logarithmic, start, &target);
                let (root, nudge) = found.unwrap_or((f64::NAN.into(), Complex::ZERO));
                return match &*self.formula {
                    // A tip is a double root, which is found to half the digits and so perhaps outside the strip.
                    Formula::Comb(map) if root.im.abs() > map.alpha() => {
                        (T::narrow(Complex::new(root.re, map.alpha().copysign(root.im))), nudge.re.into())
                    }
                    _ => (T::narrow(root), T::narrow(nudge)),
                };
            }
        };
        let image = self.expand(&Anchored::<T, 2>::variable(root, 0.0.into()), sheets);
        let step = x.excess(&image) / image.change.0[1];
        (root, if step.size() < LONGEST_POLISH { step } else { 0.0.into() })
    }

    fn real_root(&self, x: &Anchored<f64, 2>) -> (f64, f64) {
        let excess = |z: f64| {
            let image = self.expand(&Anchored::<f64, 2>::variable(z, 0.0), &mut Sheets::default());
            [image.excess(x), image.change.0[1]]
        };
        let guess = match &*self.formula {
            Formula::Pinch(map) => {
                let root = map.points(&[x.value()])[0].0;
                let [value, slope] = excess(root);
                return (root, -value / slope);
            }
            Formula::Strip(map) => map.estimate_inverse(x.value()),
            Formula::Comb(map) => map.estimate_inverse(x.value()),
            _ => affine(x, self.ends[1], self.ends[0]).value(),
        };
        rising_root(excess, self.ends[0], guess, 1.0)
    }
}
