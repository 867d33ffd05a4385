//! The map of an exterior round its pole, which is the centre of the solver's disk.
//!
//! With ζ for a point of that disk, dw/dζ = factor · ζ⁻² ∏ (1 − ζ/z_k)^β_k. The product has no linear term, because
//! the polygon closes.

use super::patch::{REACH, TERMS};
use super::rim::{Charted, Rim};
use super::view::Corners;
use crate::geometry::map::Derivatives;
use crate::numeric::Complex;
use crate::numeric::power_series::{product_series, taylor};
use crate::numeric::scaled::Scaled;

/// Newton's method may stray this much further from the pole than the series reaches.
const LEEWAY: f64 = 1.1;
const MOST_STEPS: usize = 12;

/// After a relative step this short the next would be below rounding.
const LAST_STEP: f64 = 1e-9;

pub struct Pole {
    /// The site whose prevertex is ζ = 1, and from whose vertex w is measured.
    pub origin: usize,
    factor: Complex,
    /// w/factor + 1/ζ.
    series: [Complex; TERMS],
}

impl Pole {
    /// The point of the origin's chart at which the series is joined to the rest of the map. It is ζ = 1/2.
    pub const JOINT: Complex = Complex::new(0.0, 1.0 / 3.0);

    /// From w and dw/dx at the joint.
    pub fn new(corners: &Corners, rim: &Rim, origin: usize, [value, slope]: [Complex; 2]) -> Self {
        let mut sums = [Complex::ZERO; TERMS];
        for &site in &corners.sources {
            let (ratio, mut power) =
                (Complex::cis(-rim.signed_arc(origin, site).value()), Complex::from(corners.betas[site]));
            for sum in &mut sums {
                power *= ratio;
                *sum += power;
            }
        }
        let product = product_series(&sums);
        let series =
            std::array::from_fn(|n| product.get(n + 1).filter(|_| n > 0).map_or(Complex::ZERO, |term| term / n as f64));
        let mut pole = Self { origin, factor: Complex::ONE, series };
        let (own, derivatives) = pole.jet(Self::JOINT, Complex::ONE);
        pole.factor = slope / derivatives.get(1);
        pole.series[0] = value / pole.factor - own;
        pole
    }

    /// w and its derivatives with respect to x, if the point is within reach.
    pub fn at(&self, Charted { site, x }: Charted, rim: &Rim) -> Option<(Complex, Derivatives)> {
        Self::reaches(x).then(|| self.jet(x.value(), Complex::cis(rim.signed_arc(self.origin, site).value())))
    }

    /// Whether the series serves at this point of any chart.
    pub fn reaches(x: Scaled<Complex>) -> bool {
        (x.value() - Complex::I).norm_sqr() <= REACH * REACH * (x.value() + Complex::I).norm_sqr()
    }

    /// The point that goes to w, if that is within reach. The map is one to one, so any solution is the right one.
    pub fn preimage(&self, w: Complex) -> Option<Charted> {
        let wanted = w / self.factor;
        let mut reciprocal = self.series[0] - wanted;
        for _ in 0..MOST_STEPS {
            // By the area theorem the other terms are smaller than this.
            if reciprocal.norm_sqr() < (REACH.recip() - LEEWAY * LEEWAY * REACH).powi(2) {
                return None;
            }
            let zeta = reciprocal.inv() * (LEEWAY * REACH * reciprocal.norm()).min(1.0);
            let [value, slope] = taylor(&self.series, zeta);
            let step = (value - zeta.inv() - wanted) / (1.0 + slope * zeta * zeta);
            reciprocal = zeta.inv() + step;
            if (step * zeta).norm() <= LAST_STEP {
                let x = Complex::I * (reciprocal - 1.0) / (reciprocal + 1.0);
                return (REACH * reciprocal.norm() >= 1.0).then_some(Charted { site: self.origin, x: x.into() });
            }
        }
        None
    }

    /// At x in the chart of this prevertex.
    fn jet(&self, x: Complex, prevertex: Complex) -> (Complex, Derivatives) {
        let below = x + Complex::I;
        let zeta = prevertex * (Complex::I - x) / below;
        let chart =
            Derivatives::of_mobius((-2.0 * Complex::I * prevertex / (below * below)).into(), (-below.inv()).into());
        let ([value, first, second, third], r) = (taylor(&self.series, zeta), zeta.inv());
        let own = [first + r * r, 2.0 * (second - r * r * r), 6.0 * (third + r * r * r * r)];
        let own = Derivatives::regular(own.map(|derivative| Scaled::from(derivative * self.factor)));
        (self.factor * (value - r), chart.then(&own))
    }
}
