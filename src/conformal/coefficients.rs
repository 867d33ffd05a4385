//! The Taylor series of a map at 0 and its Laurent series at infinity, from samples on a circle.
//!
//! For n coefficients the circle is a share of about 1/n inside the nearest singularity, so that dividing by the powers
//! of its radius magnifies rounding only a few times.

use std::f64::consts::TAU;

use super::samples::points_along;
use super::{Composition, Signature};
use crate::geometry::map::{Point, Region};
use crate::geometry::{Curve, Outer, Shape};
use crate::numeric::fft::fft;
use crate::numeric::{Complex, Failure, Monitor};

pub const MOST_COEFFICIENTS: usize = 100_000;

/// The logarithm of the factor by which the last coefficient's error is magnified.
const MAGNIFICATION: f64 = 1.5;

/// With this many samples for each coefficient, the last quarter of the transform has fallen to rounding.
const SAMPLES_FOR_EACH: usize = 40;
const FEWEST_COEFFICIENTS: usize = 6;
const POINTS_IN_A_BATCH: usize = 1 << 14;

/// If that quarter is this many times the error of a sample, there is a singularity within the circle.
const UNRESOLVED: f64 = 1e3;
const MOST_HALVINGS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expansion {
    /// In 1, z, z², …
    AtZero,
    /// In z, 1, 1/z, …
    AtInfinity,
}

/// A solved map, ready to be expanded.
pub struct Expander<'a> {
    pub map: &'a Composition,
    pub signature: &'a Signature,
    pub accuracy: f64,
    pub monitor: &'a Monitor,
}

impl Expander<'_> {
    /// The coefficients, each with its estimated absolute error.
    pub fn coefficients(&self, expansion: Expansion, count: usize) -> Result<Vec<(Complex, f64)>, Failure> {
        let mut reach = self.reach(expansion)?;
        if let Some(exact) = self.of_mobius(expansion, count) {
            return Ok(exact.into_iter().map(|value| (value, f64::EPSILON * value.norm())).collect());
        }
        let terms = count.max(FEWEST_COEFFICIENTS);
        for _ in 0..MOST_HALVINGS {
            let radius = reach * (-MAGNIFICATION / terms as f64).exp();
            if let Some(found) =
                self.on_circle(expansion, radius, (SAMPLES_FOR_EACH * terms).next_power_of_two(), count)?
            {
                return Ok(found);
            }
            reach *= 0.5;
        }
        Err(Failure::invalid(format!("the map is not analytic round {}", expansion.place())))
    }

    /// A bound on the radius of convergence, in z or in 1/z.
    fn reach(&self, expansion: Expansion) -> Result<f64, Failure> {
        let source = &self.signature.source;
        let to_boundary = match (expansion, source) {
            (_, Region::Sphere) => f64::INFINITY,
            (_, Region::Unnamed(_)) => 1.0,
            (Expansion::AtZero, Region::Interval([start, end])) => end.min(-start),
            (Expansion::AtZero, Region::Domain(domain)) if domain.contains(Complex::ZERO, 0.0) => {
                domain.nearest(Complex::ZERO).1
            }
            (Expansion::AtInfinity, Region::Domain(domain)) if matches!(domain.outer(), Outer::Plane) => {
                domain.curves().map(furthest).fold(0.0, f64::max).recip()
            }
            _ => 0.0,
        };
        if to_boundary <= 0.0 {
            let hint = match expansion {
                Expansion::AtZero => "for the series about a point a inside, take compose(f, mobius(1, a, 0, 1))",
                Expansion::AtInfinity => "the source must be an exterior, as in map(exterior(disk), exterior(c))",
            };
            return Err(
                Failure::invalid(format!("{} is not inside the source of the map", expansion.place())).hint(hint)
            );
        }
        // A target with several ends has no one preimage of infinity, and no pole.
        let pole = self.map.inverse().evaluate(&[Complex::from(f64::INFINITY).into()], self.monitor).ok();
        let to_pole = pole.and_then(|jets| jets[0]).map(|jet| jet.point.value().norm());
        match (expansion, to_pole) {
            (Expansion::AtZero, Some(0.0)) => {
                Err(Failure::invalid("the map has a pole at 0, and so no Taylor series there")
                    .hint("laurent(map(exterior(disk), D), n) gives the series of an exterior map"))
            }
            (Expansion::AtZero, Some(distance)) => Ok(to_boundary.min(distance)),
            (Expansion::AtInfinity, Some(distance)) if distance.is_finite() => Ok(to_boundary.min(distance.recip())),
            _ => Ok(to_boundary),
        }
    }

    /// The series of (a z + b)/(c z + d) is geometric.
    fn of_mobius(&self, expansion: Expansion, count: usize) -> Option<Vec<Complex>> {
        let [a, b, c, d] = self.signature.mobius.as_ref()?.coefficients();
        let geometric = |[a, b, c, d]: [Complex; 4]| {
            let slope = (a - b.fdiv(d) * c).fdiv(d);
            std::iter::once(b.fdiv(d)).chain(std::iter::successors(Some(slope), move |term| Some(-term * c.fdiv(d))))
        };
        Some(match expansion {
            Expansion::AtZero => geometric([a, b, c, d]).take(count).collect(),
            Expansion::AtInfinity if c == Complex::ZERO => {
                [a.fdiv(d), b.fdiv(d)].into_iter().chain(std::iter::repeat(Complex::ZERO)).take(count).collect()
            }
            Expansion::AtInfinity => [Complex::ZERO].into_iter().chain(geometric([b, a, d, c])).take(count).collect(),
        })
    }

    /// From f(t) or t·f(1/t) on |t| = radius; none if that is not analytic inside.
    fn on_circle(
        &self,
        expansion: Expansion,
        radius: f64,
        samples: usize,
        count: usize,
    ) -> Result<Option<Vec<(Complex, f64)>>, Failure> {
        let (sense, shift) = if expansion == Expansion::AtZero { (1, 0) } else { (-1, 1) };
        let point =
            |k: usize| Complex::from_polar(radius.powi(sense), f64::from(sense) * TAU * (k as f64 / samples as f64));
        // A common origin keeps the digits of a small target far from 0.
        let (mut values, mut origin) = (Vec::with_capacity(samples), None);
        for first in (0..samples).step_by(POINTS_IN_A_BATCH) {
            let points: Vec<Point> = (first..samples.min(first + POINTS_IN_A_BATCH)).map(|k| point(k).into()).collect();
            for jet in self.map.evaluate(&points, self.monitor)? {
                let Some(image) = jet.map(|jet| jet.point).filter(|image| image.value().is_finite()) else {
                    return Ok(None);
                };
                values.push(image.less(*origin.get_or_insert(image.anchor)).value() / samples as f64);
            }
        }
        let origin = origin.unwrap_or_default();
        let mean = values.iter().map(|value| value.norm()).sum::<f64>();
        fft(&mut values);
        values.rotate_right(shift);
        let tail = values[samples - samples / 4..].iter().map(|value| value.norm()).fold(0.0, f64::max);
        if tail > UNRESOLVED * (self.accuracy.max(f64::EPSILON) * mean + f64::EPSILON * origin.norm()) {
            return Ok(None);
        }
        let noise = tail.max(f64::EPSILON * mean);
        // What is no larger than the noise is zero.
        let cleaned = |part: f64| if part.abs() <= 2.0 * noise { 0.0 } else { part };
        values[shift] += origin;
        let coefficient = |(k, value): (usize, &Complex)| {
            let factor = radius.powi(shift as i32 - k as i32);
            let scaled = |part: f64| if part == 0.0 { part } else { part * factor };
            (
                Complex::new(scaled(cleaned(value.re)), scaled(cleaned(value.im))),
                (noise + self.accuracy * mean) * factor,
            )
        };
        Ok(Some(values[..count].iter().enumerate().map(coefficient).collect()))
    }
}

impl Expansion {
    fn place(self) -> &'static str {
        if self == Self::AtZero { "0" } else { "infinity" }
    }
}

/// The largest modulus on a curve, or nearly.
fn furthest(curve: &Curve) -> f64 {
    match curve.shape() {
        Shape::Circle(circle) => circle.center().norm() + circle.radius(),
        _ => points_along(curve).map(Complex::norm).fold(0.0, f64::max),
    }
}
