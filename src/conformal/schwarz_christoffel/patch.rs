//! Power series of the map in the chart of a prevertex, and their analytic continuation.
//!
//! The logarithmic derivative of ∏ (1 − p_j t)^β_j is −Σ tⁿ Σ β_j p_j^(n + 1), so the power sums of the sources give
//! the series by a recurrence. Each series takes its first two terms from the one before, and so no logarithm of a
//! complex number is needed and no branch can go wrong. Values here leave out the view's gain and direction.

use super::far::Far;
use super::open_end::OpenEnd;
use super::view::{Layout, POLE_WEIGHT, View, Window};
use crate::geometry::map::{Derivatives, HIGHEST_ORDER};
use crate::numeric::Complex;
use crate::numeric::kernels::polygon::{add_power_sums, add_shifted_power_sums};
use crate::numeric::power_series::{LANES, product_series, taylor};
use crate::numeric::scaled::Scaled;

/// A series is used out to this fraction of its radius of convergence, where this many terms reach rounding.
pub const REACH: f64 = 0.5;
pub const TERMS: usize = 54;

/// The points of a cell of the lattice, and Newton's last steps from them, have at most this |t|. Most patches need
/// far fewer terms there before they fall below the second number, relative to the first term of the slope.
const USUAL_REACH: f64 = 0.32;
const NEGLIGIBLE: f64 = 2e-17;

/// Up to this exponent of s, either way, its square and its powers are plain numbers.
const PLAIN_EXPONENT: i64 = 200;

/// Derivatives at a corner are limits. They are taken at a distance with this exponent.
const INFINITESIMAL_EXPONENT: i64 = -(1 << 50);

/// A vertex that turns by less than this is straight but for rounding, and the map has a derivative there.
const STRAIGHT: f64 = 1e-12;

/// The height, in half arcs, of the point above an arc at which the paths from its two ends meet.
const MEETING_HEIGHT: f64 = 1.5;

/// The series about the prevertex itself: dw/ds = s^β Σ slope[n] sⁿ, and w = s^α Σ value[n] sⁿ.
pub struct CornerSeries {
    alpha: f64,
    beta: f64,
    slope: [f64; TERMS],
    value: [f64; TERMS],
    /// At infinity, one term of w is this instead.
    pub open_end: Option<OpenEnd>,
}

impl CornerSeries {
    /// From the view of `Window::CORNER`.
    pub fn new(view: &View) -> Self {
        let mut sums = view.far.as_ref().map_or([0.0; TERMS], |far| far.power_sums().map(|sum| sum.re));
        add_power_sums(&mut sums, &view.ratios, &view.weights, 1.0, REACH);
        pole_sums(view, Complex::ZERO, 1.0).zip(&mut sums).for_each(|(term, sum)| *sum += term.re);
        let slope = product_series(&sums);
        let open_end = OpenEnd::new(view.alpha, &slope);
        let is_plain = |n: usize| open_end.as_ref().is_none_or(|end| end.index != n);
        let value = std::array::from_fn(|n| if is_plain(n) { slope[n] / (n as f64 + view.alpha) } else { 0.0 });
        Self { alpha: view.alpha, beta: view.beta, slope, value, open_end }
    }

    /// w and dw/ds, for s other than 0.
    pub fn value_and_slope(&self, s: Complex) -> [Complex; 2] {
        let ([value], [slope]) = (taylor(&self.value, s), taylor(&self.slope, s));
        let leading = power(s.into(), self.alpha).value();
        [
            self.open_end.iter().fold(leading * value, |value, end| value + end.term(s.into()).value()),
            leading / s * slope,
        ]
    }

    /// At a vertex at infinity itself, w is given as 0.
    pub fn value(&self, s: Scaled<Complex>) -> Scaled<Complex> {
        if s.is_zero() {
            return s;
        }
        let [series] = taylor(&self.value, s.value());
        self.open_end.iter().fold(power(s, self.alpha).times(series), |value, end| value + end.term(s))
    }

    pub fn derivatives(&self, s: Scaled<Complex>) -> Derivatives {
        let [h, h1, half_h2] = taylor(&self.slope, s.value());
        let beta = if s.is_zero() && self.beta.abs() < STRAIGHT { 0.0 } else { self.beta };
        let at_corner = s.is_zero() && beta != 0.0;
        let s = if s.is_zero() { Scaled::new(Complex::I, INFINITESIMAL_EXPONENT) } else { s };
        let p = power(s, beta);
        let (p1, p2) = ((p / s).times(beta), (p / s / s).times(beta * (beta - 1.0)));
        let values = [p.times(h), p1.times(h) + p.times(h1), p2.times(h) + p1.times(2.0 * h1) + p.times(2.0 * half_h2)];
        Derivatives { values, at_corner }
    }

    /// The s at which the leading term has this modulus and argument.
    pub fn invert_leading_term(&self, modulus: Scaled, argument: f64) -> Scaled<Complex> {
        let direction = Complex::cis((argument / self.alpha).clamp(0.0, std::f64::consts::PI));
        modulus.times(self.alpha).powf(self.alpha.recip()).times(direction)
    }
}

/// The Taylor series of w in powers of (s − centre)/|centre|.
pub struct Patch {
    centre: Complex,
    /// 1/|centre|.
    rate: f64,
    /// The number of terms that matter within the usual reach.
    usual_terms: usize,
    series: [Complex; TERMS + 1],
}

impl Patch {
    /// Continues the map from its value and slope at the centre.
    pub fn new(layout: &Layout, site: usize, centre: Complex, [value, slope]: [Complex; 2]) -> Self {
        let scale = centre.norm();
        let view = layout.view(site, Window::Series { centre, scale });
        let own_ratio = -scale / centre;
        let is_counted = view.far.as_ref().is_some_and(|far| far.includes_site);
        let mut own_power = Complex::from(if is_counted { 0.0 } else { view.beta });
        let mut sums = view.far.as_ref().map_or([Complex::ZERO; TERMS], Far::power_sums).map(|sum| {
            own_power *= own_ratio;
            sum + own_power
        });
        add_shifted_power_sums(&mut sums, &view.ratios, &view.weights, centre, REACH);
        pole_sums(&view, centre, scale).zip(&mut sums).for_each(|(term, sum)| *sum += term);
        let product = product_series(&sums);
        let series = std::array::from_fn(|n| if n == 0 { value } else { slope * product[n - 1] * (scale / n as f64) });
        let mut weight = 1.0;
        let sizes = product.map(|term| {
            weight *= USUAL_REACH;
            weight * term.l1_norm()
        });
        let degree = sizes.iter().rposition(|&size| size > NEGLIGIBLE * USUAL_REACH).unwrap_or(0) + 1;
        let usual_terms = (degree.next_multiple_of(LANES) + 1).min(TERMS + 1);
        Self { centre, rate: scale.recip(), usual_terms, series }
    }

    pub fn value(&self, s: Complex) -> Complex {
        self.taylor::<1>(s)[0]
    }

    pub fn value_and_slope(&self, s: Complex) -> [Complex; 2] {
        let [value, slope] = self.taylor(s);
        [value, slope * self.rate]
    }

    pub fn derivatives(&self, s: Complex) -> Derivatives {
        let terms: [Complex; HIGHEST_ORDER + 1] = taylor(&self.series, (s - self.centre) * self.rate);
        let mut factor = 1.0;
        Derivatives::regular(std::array::from_fn(|n| {
            factor *= (n + 1) as f64 * self.rate;
            (terms[n + 1] * factor).into()
        }))
    }

    fn taylor<const COUNT: usize>(&self, s: Complex) -> [Complex; COUNT] {
        let t = (s - self.centre) * self.rate;
        let terms = if t.norm_sqr() <= USUAL_REACH * USUAL_REACH { self.usual_terms } else { TERMS + 1 };
        taylor(&self.series[..terms], t)
    }
}

/// The vector between the images of two prevertices that are `arc` apart, along a path through the interior.
///
/// Unlike a sum of sides, this does not cancel when the two face each other across a narrow neck.
pub fn crossing(layout: &Layout, [start, finish]: [usize; 2], arc: Scaled) -> Scaled<Complex> {
    let half = arc.times(0.25).tan();
    let above = half.times(Complex::I * MEETING_HEIGHT);
    let meeting = (above + half.into()) / (Scaled::<Complex>::ONE - above * half);
    let leg = |site: usize, x: Scaled<Complex>| {
        let view = layout.view(site, Window::CORNER);
        view.gain.times(layout.corners.directions[site] * value_along_ray(layout, site, &view, (x / view.unit).value()))
    };
    leg(start, meeting) - leg(finish, -meeting.conj())
}

/// w at a point well above the real axis, by a chain of series from 0.
fn value_along_ray(layout: &Layout, site: usize, view: &View, end: Complex) -> Complex {
    let (length, direction) = (end.norm(), end.unscale(end.norm()));
    if !(length.is_finite() && direction.im > REACH) {
        return f64::NAN.into();
    }
    let mut covered = length.min(REACH);
    let mut known = CornerSeries::new(view).value_and_slope(direction * covered);
    while covered < length {
        let patch = Patch::new(layout, site, direction * covered, known);
        covered = length.min(covered * (1.0 + REACH * layout.corners.caution * direction.im));
        known = patch.value_and_slope(direction * covered);
    }
    known[0]
}

/// What the pole of an exterior adds to the power sums of a series in (s − centre)/scale.
fn pole_sums(view: &View, centre: Complex, scale: f64) -> impl Iterator<Item = Complex> {
    let ratios = view.pole.map(|ratio| [ratio, ratio.conj()].map(|ratio| ratio * scale / (1.0 - ratio * centre)));
    let next = move |&[p, q]: &[Complex; 2]| ratios.map(|[first, second]| [p * first, q * second]);
    std::iter::successors(ratios, next).map(|[p, q]| POLE_WEIGHT * (p + q))
}

/// The argument, between 0 and π, of a point that is in the closed upper half-plane but for rounding.
pub fn upper_argument(s: Complex) -> f64 {
    s.im.abs().atan2(s.re)
}

pub fn power(s: Scaled<Complex>, exponent: f64) -> Scaled<Complex> {
    if exponent == 1.0 {
        return s;
    }
    let direction = Complex::cis(exponent * upper_argument(s.mantissa()));
    if s.exponent().abs() < PLAIN_EXPONENT {
        (direction * s.value().norm_sqr().powf(0.5 * exponent)).into()
    } else {
        s.norm().powf(exponent).times(direction)
    }
}
