//! Arithmetic on funs, kept as a formula until its result is needed.
//!
//! Only the whole formula is sampled and resolved. That is faster than resolving each step, and it succeeds where a
//! step could not be held at all, like `exp(x)` in `x^3/(exp(x) - 1)` on (0, ∞). Each value carries a running bound on
//! its error, so that the result knows its accuracy.

use std::rc::Rc;

use super::bounded::{Bounded, Number};
use super::held::Held;
use crate::approx::Interval;
use crate::approx::fun::{Fun, Sample, Source, Split};
use crate::approx::modulus;
use crate::numeric::{Complex, Failure};
use crate::runtime::number::{Binary, Near, Unary};
use crate::runtime::{Bound, Lazy};

/// A fun, built or not.
pub type Cell = Rc<Lazy<Rc<Held>>>;

/// A sum that is this small beside its terms has cancelled.
const CANCELLED: f64 = 1e-3;
/// What is this small beside its largest step is still a remainder, whatever was added after the cancellation.
const FAINT: f64 = 1e-9;
/// A cancelled sum is a fair remainder if its error is this small beside the functions that went into it.
const FAIR_REMAINDER: f64 = 1e-9;
/// A higher power can make a spike out of a smooth function.
const MILD_POWER: f64 = 16.0;

/// `Leaf` is a [`Cell`] until the formula is needed, and a built fun from then on.
pub enum Expression<Leaf> {
    Variable(Interval),
    Constant(Complex),
    Fun(Leaf),
    Unary(&'static Unary, Rc<Self>),
    Binary(&'static Binary, Rc<Self>, Rc<Self>),
}

pub type Ready = Expression<Rc<Held>>;

impl<Leaf> Expression<Leaf> {
    /// Every step, each after its operands.
    pub fn steps(&self) -> Vec<&Self> {
        let (mut steps, mut waiting) = (Vec::new(), vec![self]);
        while let Some(step) = waiting.pop() {
            steps.push(step);
            match step {
                Self::Unary(_, operand) => waiting.push(operand),
                Self::Binary(_, left, right) => waiting.extend([&**left, right]),
                _ => {}
            }
        }
        steps.reverse();
        steps
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.steps().into_iter().filter_map(|step| if let Self::Fun(leaf) = step { Some(leaf) } else { None })
    }

    pub fn with_leaves<New, E>(
        &self,
        convert: &mut impl FnMut(&Leaf) -> Result<New, E>,
    ) -> Result<Rc<Expression<New>>, E> {
        Ok(Rc::new(match self {
            Self::Variable(interval) => Expression::Variable(interval.clone()),
            Self::Constant(z) => Expression::Constant(*z),
            Self::Fun(leaf) => Expression::Fun(convert(leaf)?),
            Self::Unary(row, operand) => Expression::Unary(row, operand.with_leaves(convert)?),
            Self::Binary(row, left, right) => {
                Expression::Binary(row, left.with_leaves(convert)?, right.with_leaves(convert)?)
            }
        }))
    }

    /// Whether the result can have a feature that is much narrower than any of its operands'.
    pub fn can_spike(&self) -> bool {
        self.steps().into_iter().any(|step| match step {
            Self::Unary(row, _) => !["-", "real", "imag", "conj", "abs"].contains(&row.name),
            Self::Binary(row, _, right) => match (row.name, &**right) {
                ("+" | "-" | "*" | "min" | "max", _) | ("/", Self::Constant(_)) => false,
                ("^", Self::Constant(power)) => !(0.0..=MILD_POWER).contains(&power.re),
                _ => true,
            },
            _ => false,
        })
    }
}

impl Ready {
    /// Its range and its degree, if they follow from those of its operands. `greatest` is raised to the degree of each step.
    pub fn bound(&self, greatest: &mut f64) -> Option<Bound> {
        let bound = match self {
            Self::Variable(interval) => Bound::between(interval.start(), interval.end(), 1.0),
            Self::Constant(z) => (z.im == 0.0).then(|| Bound::between(z.re, z.re, 0.0))?,
            Self::Fun(held) => {
                let series = held.fun.polynomial().filter(|series| series.is_real())?;
                let (mean, swing) = (series.coefficients()[0].re, series.magnitudes()[1..].iter().sum::<f64>());
                Bound::between(mean - swing, mean + swing, series.length() as f64)
            }
            Self::Unary(row, operand) => operand.bound(greatest)?.through(row.name, row.real, false)?,
            Self::Binary(row, left, right) => left.bound(greatest)?.with(row.name, right.bound(greatest)?)?,
        };
        *greatest = greatest.max(bound.degree.overall);
        Some(bound)
    }

    pub fn at(&self, points: &[f64]) -> Vec<Sample> {
        let column = self.column(points.len(), &|index| points[index].into(), &|fun| {
            fun.samples(points)
                .into_iter()
                .map(|Sample { value, noise, error, draw }| Bounded { value, noise, error, draw })
                .collect()
        });
        column.into_iter().map(|Bounded { value, noise, error, draw }| Sample { value, noise, error, draw }).collect()
    }

    /// Whether this measures the difference of nearly equal functions, and so cannot be expected to have many digits.
    pub fn is_remainder(&self, points: &[f64]) -> bool {
        let largest = |step: &Self, part: fn(&Sample) -> f64| step.at(points).iter().map(part).fold(0.0, f64::max);
        let size = |step: &Self| largest(step, |sample| modulus(sample.value));
        let variation = |step: &Self| match (step, step.at(points)) {
            (Self::Fun(held), _) => held.fun.scale(),
            (_, samples) => samples.iter().map(|sample| modulus(sample.value - samples[0].value)).fold(0.0, f64::max),
        };
        let has_cancelled = |step: &Self| match step {
            Self::Binary(row, left, _) if matches!(row.name, "+" | "-") && size(step) <= CANCELLED * size(left) => {
                let reference = step.steps().into_iter().map(variation).fold(0.0, f64::max);
                // A shift such as `x - 1e6` cancels too, but exactly.
                let has_lost_digits =
                    largest(step, |sample| sample.error) * CANCELLED >= f64::EPSILON / 8.0 * size(step);
                has_lost_digits && largest(step, |sample| sample.noise) <= FAIR_REMAINDER * reference
            }
            Self::Unary(row, operand) => matches!(row.name, "real" | "imag") && size(step) <= CANCELLED * size(operand),
            _ => false,
        };
        let is_faint = |step: &Self| {
            matches!(step, Self::Binary(row, ..) if matches!(row.name, "+" | "-"))
                && size(step) <= FAINT * step.steps().into_iter().map(size).fold(0.0, f64::max)
                && step.steps().into_iter().any(has_cancelled)
        };
        self.stems_from(&has_cancelled) || self.stems_from(&is_faint)
    }

    /// Whether some step passes the test, and no other function has been added to it since.
    fn stems_from(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Unary(_, operand) => operand.stems_from(test),
                Self::Binary(row, left, right) => {
                    let is_constant = |operand: &Self| matches!(operand, Self::Constant(_));
                    match matches!(row.name, "+" | "-") && !is_constant(left) && !is_constant(right) {
                        true => left.stems_from(test) && right.stems_from(test),
                        false => left.stems_from(test) || right.stems_from(test),
                    }
                }
                _ => false,
            }
    }

    fn column<N: Number>(
        &self,
        count: usize,
        variable: &impl Fn(usize) -> N,
        of_fun: &impl Fn(&Fun) -> Vec<Bounded<N>>,
    ) -> Vec<Bounded<N>> {
        let exact = |value: N| Bounded { value, noise: 0.0, error: 0.0, draw: Complex::ZERO };
        let column = |operand: &Self| operand.column(count, variable, of_fun).into_iter();
        match self {
            Self::Variable(_) => (0..count).map(variable).map(exact).collect(),
            Self::Constant(z) => vec![exact(N::constant(*z)); count],
            Self::Fun(held) => of_fun(&held.fun),
            Self::Unary(row, operand) => column(operand).map(|x| x.apply(row)).collect(),
            Self::Binary(row, left, right) => {
                let sign = [("+", 1.0), ("-", -1.0)].into_iter().find(|sum| sum.0 == row.name).map(|sum| sum.1);
                column(left).zip(column(right)).map(|(a, b)| a.combine(row, b, sign)).collect()
            }
        }
    }
}

impl Source for &Ready {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(self.at(points))
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        let variable = |index: usize| Near::new(anchor.into(), offsets[index].into());
        let bounded = |Split { at_anchor, change }| Bounded {
            value: Near::new(at_anchor, change.value),
            noise: change.noise,
            error: change.error,
            draw: change.draw,
        };
        let of_fun = |fun: &Fun| offsets.iter().map(|&offset| bounded(fun.split(anchor, offset))).collect();
        let sample = |Bounded { value, noise, error, draw }: Bounded<Near>| {
            let rounding = f64::EPSILON / 2.0 * modulus(value.value());
            Sample { value: value.value(), noise: noise + rounding, error: error + rounding, draw }
        };
        Ok(self.column(offsets.len(), &variable, &of_fun).into_iter().map(sample).collect())
    }
}
