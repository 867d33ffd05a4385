//! The place of a singularity, read off the terms of a Chebyshev series.
//!
//! A singularity at z = (w + 1/w)/2, with |w| < 1, gives terms like `k^α w^k`, and a real function has those of the
//! conjugate too. Divided by `k^α`, a few terms in a row obey a recurrence of order one or two, which gives w (the
//! lowest Chebyshev–Padé approximants). The α is the one for which an early and a late row agree, and a third row
//! between them checks the model.

use super::{Series, modulus};
use crate::numeric::Complex;

/// The rows lie at these shares of the series.
const ROWS: [f64; 3] = [0.35, 0.55, 0.75];
/// They agree if they differ by this share of the rate of decay. Those of an entire function differ by more.
const AGREEMENT: f64 = 0.005;
/// If they differ by as little as this from the start, the singularity is a simple pole.
const SIMPLE_POLE: f64 = 1e-3;
/// The largest α, and the number of times that it is improved.
const POWER: (f64, usize) = (6.0, 3);
/// A w is taken to be real if its angle is below this.
const LEAST_ANGLE: f64 = 0.06;
const FEWEST_TERMS: usize = 16;

impl Series {
    /// The one singularity that explains the first `length` terms, if any does; of a conjugate pair, either one.
    /// With it comes α, which is 0 for a simple pole.
    pub fn lone_singularity(&self, length: usize) -> Option<(Complex, f64)> {
        if length < FEWEST_TERMS {
            return None;
        }
        let degrees = ROWS.map(|share| (share * length as f64) as usize);
        let pair = self.real.then(|| self.common_ratio(degrees, conjugate_ratio)).flatten();
        pair.or_else(|| self.common_ratio(degrees, steady_ratio)).map(|(w, power)| ((w + w.inv()) / 2.0, power))
    }

    /// The w and α on which the rows round these degrees agree.
    fn common_ratio(&self, degrees: [usize; 3], ratio_of: fn([Complex; 4]) -> Complex) -> Option<(Complex, f64)> {
        let ratios = |power: f64| {
            degrees.map(|k| {
                let size = modulus(self.coefficients[k]) + modulus(self.coefficients[k + 1]);
                ratio_of([k - 1, k, k + 1, k + 2].map(|j| self.coefficients[j] / size / (j as f64).powf(power)))
            })
        };
        let agree = |[early, middle, late]: [Complex; 3], share: f64| {
            let slack = -share * modulus(late) * modulus(late).ln();
            modulus(early - late) <= slack && modulus(middle - late) <= slack
        };
        let (mut power, mut found) = (0.0, ratios(0.0));
        if agree(found, SIMPLE_POLE) {
            // The largest terms have the most digits.
            return Some((found[0], 0.0));
        }
        let [first, _, last] = degrees.map(|k| (k as f64 + 0.5).recip());
        for _ in 0..POWER.1 {
            power += (modulus(found[0]) / modulus(found[2])).ln() / (first - last);
            found = ratios(Some(power).filter(|power| power.abs() <= POWER.0)?);
        }
        agree(found, AGREEMENT).then_some((found[2], power))
    }
}

/// The w of four terms `Re(A w^k)`, or nan if there is none well off the real axis.
fn conjugate_ratio(row: [Complex; 4]) -> Complex {
    let [a, b, c, d] = row.map(|term| term.re);
    let determinant = b * b - a * c;
    let (half_sum, product) = ((b * c - a * d) / determinant / 2.0, (c * c - b * d) / determinant);
    let is_clear = determinant > LEAST_ANGLE * LEAST_ANGLE * b * b;
    Complex::new(half_sum, if is_clear { (product - half_sum * half_sum).sqrt() } else { f64::NAN })
}

/// The w of four terms `A w^k`, or nan if their ratio changes.
fn steady_ratio([a, b, c, d]: [Complex; 4]) -> Complex {
    let w = c / b;
    let is_steady = [b / a, d / c].iter().all(|ratio| modulus(ratio - w) <= LEAST_ANGLE / 2.0 * modulus(w));
    if is_steady { w } else { f64::NAN.into() }
}

#[cfg(test)]
mod tests {
    use super::super::Basis;
    use super::*;

    fn singularity(f: impl Fn(Complex) -> Complex) -> Option<Complex> {
        let values: Vec<Complex> = Basis::Chebyshev.nodes(64).into_iter().map(|s| f(s.into())).collect();
        let series = Series::interpolate(Basis::Chebyshev, &values);
        series.lone_singularity(series.magnitudes().iter().rposition(|&size| size > 1e-15)?).map(|found| found.0)
    }

    #[test]
    fn poles_are_placed_exactly_and_branch_points_roughly() {
        let z = Complex::new(0.4, 0.7);
        let misses =
            |found: Option<Complex>, z: Complex| found.map_or(1.0, |w| (w.re - z.re).hypot(w.im.abs() - z.im.abs()));
        assert!(misses(singularity(|x| 1.0 / ((x - 0.4).powi(2) + 0.49)), z) < 1e-8);
        assert!(misses(singularity(|x| 1.0 / (x - z.conj())), z.conj()) < 1e-8);
        assert!(misses(singularity(|x| ((x - 0.4).powi(2) + 0.49).sqrt()), z) < 0.005);
        assert!(misses(singularity(|x| ((x - 0.4).powi(2) + 0.49).powi(-2)), z) < 0.005);
        assert!(misses(singularity(|x| (1.3 - x).ln()), 1.3.into()) < 0.005);
    }

    #[test]
    fn entire_functions_have_none() {
        assert_eq!(singularity(|x| (20.0 * x + 0.3).sin()), None);
        assert_eq!(singularity(|x| (-10.0 * x * x).exp()), None);
        assert_eq!(singularity(|x| (30.0 * (x - 1.0)).exp()), None);
    }
}
