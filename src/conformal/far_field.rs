//! The map onto an exterior near its pole, where a chart's coordinate would lose the digits of a distant point.
//!
//! With the pole moved to z = 0, w = origin + residue/z + Σ aₙ zⁿ. The coefficients come from samples on a circle, and
//! by the area theorem none after a₀ exceeds the residue.

use std::f64::consts::TAU;

use super::frame::Frame;
use super::rim::{Charted, Rim};
use super::uniformisation::Uniformisation;
use crate::geometry::map::{Derivatives, INFINITESIMAL, Jet, Point};
use crate::numeric::Complex;
use crate::numeric::fft::fft;
use crate::numeric::power_series::taylor;
use crate::numeric::scaled::Scaled;

type Wide = Scaled<Complex>;

const SAMPLES: usize = 64;
const SAMPLED_RADIUS: f64 = 0.5;

/// The series is used out to this radius, where this many terms reach rounding.
const REACH: f64 = 0.25;
const TERMS: usize = 32;

/// A point this many residues from a₀ is within reach, as |w − a₀| ≤ |residue| (1/|z| + |z|).
const FAR: f64 = 1.0 / REACH + REACH;

/// Each step of the inverse gains more than a digit.
const MOST_STEPS: usize = 16;

pub struct FarField {
    pub pole: Charted,
    /// It has the pole at 0, and the pole's prevertex at 1.
    frame: Frame,
    origin: Complex,
    pub residue: Complex,
    /// In units of the residue.
    series: [Complex; TERMS],
}

impl FarField {
    pub fn new(map: &dyn Uniformisation, pole: Charted) -> Self {
        let frame = Frame::new(map.rim(), pole);
        let origin = map.image(Charted::prevertex(pole.site)).point.anchor;
        let sample = |k: usize| {
            let z = Complex::from_polar(SAMPLED_RADIUS, TAU * k as f64 / SAMPLES as f64);
            let image = frame.to_solver(&z.into(), map.rim()).map(|charted| map.image(charted).point);
            image.map_or(f64::NAN.into(), |w| w.less(origin).value() / SAMPLES as f64)
        };
        let mut sums: [Complex; SAMPLES] = std::array::from_fn(sample);
        fft(&mut sums);
        let residue = sums[SAMPLES - 1] * SAMPLED_RADIUS;
        let series = std::array::from_fn(|n| sums[n].fdiv(residue) / SAMPLED_RADIUS.powi(n as i32));
        Self { pole, frame, origin, residue, series }
    }

    /// The image of z with the derivatives with respect to z, if it is within reach.
    pub fn at(&self, z: Wide) -> Option<Jet> {
        if z.norm() > REACH.into() {
            return None;
        }
        let ([value, first, second, third], residue) = (taylor(&self.series, z.value()), Wide::from(self.residue));
        let reciprocal = Wide::ONE / if z.is_zero() { Wide::new(Complex::ONE, INFINITESIMAL) } else { z };
        let singular = Derivatives::of_mobius(-(reciprocal * reciprocal), -reciprocal).values;
        let regular = [first, 2.0 * second, 6.0 * third];
        let values = std::array::from_fn(|k| (singular[k] + regular[k].into()) * residue);
        let point = match z.is_zero() {
            true => Complex::from(f64::INFINITY).into(),
            false => Point { offset: (reciprocal + value.into()) * residue, ..self.origin.into() },
        };
        Some(Jet { point, derivatives: Derivatives { values, at_corner: z.is_zero() } })
    }

    /// False only where [`Self::at`] gives nothing, however z is turned and rounded.
    pub fn may_reach(z: Complex) -> bool {
        z.norm_sqr() < 1.01 * REACH * REACH
    }

    /// Whether a finite point is sure to be within reach.
    pub fn is_far(&self, w: &Point) -> bool {
        (self.in_residues(w) - self.series[0].into()).norm() > FAR.into()
    }

    fn in_residues(&self, w: &Point) -> Wide {
        w.less(self.origin) / Wide::from(self.residue)
    }

    /// The z of a point that is far away, or at infinity.
    pub fn solve(&self, w: &Point) -> Option<Wide> {
        if w.anchor.is_infinite() {
            return Some(Wide::ZERO);
        }
        self.is_far(w).then(|| {
            let (wanted, mut z) = (self.in_residues(w), Wide::ZERO);
            for _ in 0..MOST_STEPS {
                let next = Wide::ONE / (wanted - taylor::<_, 1>(&self.series, z.value())[0].into());
                if std::mem::replace(&mut z, next) == next {
                    break;
                }
            }
            z
        })
    }

    /// As [`Self::at`], for a point in the solver's charts.
    pub fn image(&self, point: Charted) -> Option<Jet> {
        let z = if point == self.pole { Complex::ZERO } else { self.frame.to_user(point).value() };
        let jet = self.at(z.into())?;
        Some(Jet { derivatives: self.frame.derivatives(point).inverted().then(&jet.derivatives), ..jet })
    }

    pub fn preimage(&self, w: &Point, rim: &Rim) -> Option<Charted> {
        self.frame.to_solver(&self.solve(w)?.value().into(), rim)
    }
}
