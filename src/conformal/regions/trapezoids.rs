//! The mean S of the two slit maps of a circle domain, by the trapezoidal rule. That needs a tenth of the work of panels,
//! but it has no estimate of its error, and cannot take circles that nearly touch. So it only brings the circles near.
//!
//! Let T be half the difference of the two maps. On each circle, the part of S that is analytic outside it is minus the
//! conjugate of the part of T that is analytic inside, but for a constant; and the same with S and T exchanged.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use crate::numeric::fft::{fft, ifft};
use crate::numeric::gmres::relaxed_gmres;
use crate::numeric::multipole::{Cloud, GROUP};
use crate::numeric::{Complex, Failure, Fine, Monitor};

const MOST_GROUPS: usize = 64;
/// The rule is of no use if its error may be larger than this.
const MOST_ERROR: f64 = 1e-3;
const MOST_STEPS: usize = 60;
/// The tolerance of a sum, as a share of the error that it may cause.
const STRICTNESS: f64 = 0.1;

/// The last solution, from which the next starts: the outer part of S at the nodes of each circle.
#[derive(Default)]
pub struct Trapezoids(Vec<Vec<Complex>>);

impl Trapezoids {
    /// For the image of each circle, the two coordinates of its centroid and the radius of a disk of its area; none if
    /// two circles are too close. `ratios` are those of each radius to the distance from its centre to any other circle.
    /// The rule is chosen for the first tolerance, and solved to the second, which is a length.
    pub fn measures(
        &mut self,
        circles: &[(Complex, f64)],
        ratios: &[f64],
        [finest, tolerance]: [f64; 2],
        monitor: &Monitor,
    ) -> Result<Option<Vec<f64>>, Failure> {
        self.0.resize(circles.len(), Vec::new());
        let (mut spans, mut owners) = (Vec::<Range<usize>>::new(), Vec::new());
        for (circle, (outer, ratio)) in self.0.iter_mut().zip(ratios).enumerate() {
            let groups = ((finest.ln() / ratio.ln()) as usize).div_ceil(GROUP).clamp(1, MOST_GROUPS);
            if ratio.is_nan() || ratio.powi((groups * GROUP) as i32) > MOST_ERROR.max(finest) {
                return Ok(None);
            }
            if !(groups..3 * groups).contains(&(outer.len() / GROUP)) {
                *outer = vec![Complex::ZERO; groups * GROUP];
            }
            spans.push(owners.len() * GROUP..owners.len() * GROUP + outer.len());
            owners.resize(spans[circle].end / GROUP, circle);
        }
        let round = |(span, &(_, radius)): (&Range<usize>, &(Complex, f64))| {
            let count = span.len();
            (0..count).map(move |k| Complex::from_polar(radius, TAU * k as f64 / count as f64))
        };
        let offsets: Vec<Complex> = spans.iter().zip(circles).flat_map(round).collect();
        let nodes = |(k, &circle): (usize, &usize)| from_fn(|j| Fine::sum(circles[circle].0, offsets[k * GROUP + j]));
        let cloud = Cloud::new(&owners.iter().enumerate().map(nodes).collect::<Vec<_>>());
        let pairs = cloud.pairs(|group| spans[owners[group]].clone().step_by(GROUP).map(|node| node / GROUP));
        // What the outer parts of the other circles add up to, by Cauchy's formula.
        let inner = |outer: &[Complex], tolerance: f64| {
            let strength = |k: usize| outer[k] * offsets[k] / spans[owners[k / GROUP]].len() as f64;
            let strengths: Vec<Complex> = (0..outer.len()).map(strength).collect();
            cloud.sums(&pairs, strengths.as_chunks().0, tolerance).into_flattened()
        };
        let reflected = |mut values: Vec<Complex>| {
            for span in &spans {
                let mean = values[span.clone()].iter().sum::<Complex>() / span.len() as f64;
                values[span.clone()].iter_mut().for_each(|value| *value = (mean - *value).conj());
            }
            values
        };
        let twice_reflected = |values: Vec<Complex>, tolerance: f64| reflected(inner(&reflected(values), tolerance));
        let rough = STRICTNESS * tolerance / circles.iter().map(|circle| circle.1).fold(0.0, f64::max);
        let whole_inner = |outer: &[Complex]| -> Vec<Complex> {
            inner(outer, rough).iter().zip(&offsets).map(|(value, offset)| value + offset).collect()
        };
        let mut outer = self.0.concat();
        let apply = |numbers: &[f64], fall: f64| {
            monitor.check()?;
            let (outer, tolerance) = (as_complex(numbers), STRICTNESS * fall);
            Ok(difference(&outer, &twice_reflected(inner(&outer, tolerance), tolerance)))
        };
        let residual = difference(&twice_reflected(whole_inner(&outer), rough), &outer);
        let change = relaxed_gmres(apply, &residual, tolerance * (outer.len() as f64).sqrt(), MOST_STEPS)?;
        outer.iter_mut().zip(as_complex(&change.solution)).for_each(|(value, change)| *value += change);
        self.0 = spans.iter().map(|span| outer[span.clone()].to_vec()).collect();
        let inner = whole_inner(&outer);
        let of_circle = |(span, circle): (&Range<usize>, &(Complex, f64))| {
            let (centroid, radius) = centroid_and_radius(&inner[span.clone()], &outer[span.clone()]);
            [circle.0.re + centroid.re, circle.0.im + centroid.im, radius]
        };
        Ok(Some(spans.iter().zip(circles).flat_map(of_circle).collect()))
    }
}

fn as_complex(numbers: &[f64]) -> Vec<Complex> {
    numbers.as_chunks().0.iter().map(|&[re, im]| Complex::new(re, im)).collect()
}

fn difference(left: &[Complex], right: &[Complex]) -> Vec<f64> {
    left.iter().zip(right).flat_map(|(a, b)| [a.re - b.re, a.im - b.im]).collect()
}

/// Of the curve whose points are the sums of these two parts, by Green's theorem.
fn centroid_and_radius(inner: &[Complex], outer: &[Complex]) -> (Complex, f64) {
    let (count, [mut slopes, mut falling]) = (inner.len() as f64, [inner, outer].map(<[_]>::to_vec));
    fft(&mut slopes);
    fft(&mut falling);
    for (k, (slope, falling)) in slopes.iter_mut().zip(falling).enumerate().skip(1) {
        *slope = k as f64 * *slope - (count - k as f64) * falling;
    }
    let middle = std::mem::take(&mut slopes[0]) / count;
    ifft(&mut slopes);
    let (mut square, mut moment) = (0.0, Complex::ZERO);
    for (point, slope) in inner.iter().zip(outer).map(|(inner, outer)| inner + outer - middle).zip(slopes) {
        square += (point.conj() * slope).re / count;
        moment += point.norm_sqr() * slope / count;
    }
    (middle + moment / square, square.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// To leading order each of two unit circles at the distance d adds −1/(d² (z − centre)) to S.
    #[test]
    fn two_distant_circles_act_as_dipoles() {
        let circles = [(Complex::ZERO, 1.0), (Complex::new(40.0, 0.0), 1.0)];
        let found = Trapezoids::default().measures(&circles, &[1.0 / 39.0; 2], [1e-13; 2], &Monitor::default());
        let found = found.unwrap().unwrap();
        assert!((found[0] * 40f64.powi(3) - 1.0).abs() < 1e-2 && found[1].abs() < 1e-12, "{found:?}");
        assert!(((found[2] - 1.0) * 40f64.powi(4) - 0.5).abs() < 1e-2, "{found:?}");
    }
}
