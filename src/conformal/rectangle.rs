//! The map of a disk onto a rectangle of any shape, in closed form.
//!
//! From a corner, let t = a + ib go a along the short side and b along the long one, in units of the short side. Then
//! the corner's chart is x = k k′ sn²(Kt)/dn²(Kt), where K′/K is the aspect ratio. Landen's transformation takes sn to a
//! sine and back. The modulus k falls exponentially with the aspect ratio, so it and x have exponents of their own.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use super::rim::{Charted, Rim};
use super::uniformisation::Uniformisation;
use crate::geometry::map::{Derivatives, INFINITESIMAL, Jet, Point};
use crate::geometry::{BOUNDARY_SLACK, Bounds, Location};
use crate::numeric::scaled::{LINEAR_EXPONENT, Logarithm, Scaled};
use crate::numeric::{Complex, Failure};

type Wide = Scaled<Complex>;

/// Each step squares the nome. After this many, even a square's sn is a sine to rounding.
const STEPS: usize = 4;

/// Beyond this imaginary part, a sine is half an exponential.
const EXPONENTIAL: f64 = 20.0;

pub struct Rectangle {
    /// Anticlockwise.
    corners: [Complex; 4],
    /// The parity of the corners from which a short side leaves. The others are their mirror images.
    parity: usize,
    /// k, and then the modulus after each step.
    moduli: [Scaled; STEPS + 1],
    complement: f64,
    quarter_period: f64,
    rim: Rim,
}

impl Rectangle {
    /// The corners run anticlockwise, and the sides lie along the axes.
    pub fn new(corners: [Complex; 4]) -> Self {
        let [first, second] = [0, 1].map(|k| (corners[k + 1] - corners[k]).norm());
        let (parity, aspect) = if first <= second { (0, second / first) } else { (1, first / second) };
        let mut moduli = [exponential(-FRAC_PI_2 * aspect * f64::from(1 << STEPS)).times(4.0); STEPS + 1];
        for step in (0..STEPS).rev() {
            moduli[step] = root(moduli[step + 1].into()).re().times(2.0 / (1.0 + moduli[step + 1].value()));
        }
        let complement = (1.0 - moduli[1].value()) / (1.0 + moduli[1].value());
        let quarter_period = FRAC_PI_2 * moduli[1..].iter().map(|k| 1.0 + k.value()).product::<f64>();
        let short = moduli[0].atan2(complement.into()).times(2.0);
        let gap = |site: usize| if site % 2 == parity { short } else { (PI - short.value()).into() };
        Self { corners, parity, moduli, complement, quarter_period, rim: Rim::new(&[0, 1, 2, 3].map(gap)) }
    }

    /// The long side over the short one.
    pub fn aspect(&self) -> f64 {
        let [first, second] = [0, 1].map(|k| (self.corners[k + 1] - self.corners[k]).norm());
        first.max(second) / first.min(second)
    }

    /// The short side as a vector from a corner, and whether that corner is a mirror image.
    fn frame(&self, site: usize) -> (Wide, bool) {
        let is_mirrored = site % 2 != self.parity;
        let neighbour = (site + if is_mirrored { 3 } else { 1 }) % 4;
        ((self.corners[neighbour] - self.corners[site]).into(), is_mirrored)
    }

    fn x_of(&self, t: Wide) -> Wide {
        let ascend = |s: Wide, k: &Scaled| s.times(1.0 + k.value()) / (Wide::ONE + s * s * *k);
        let (sn, k) = (self.moduli[1..].iter().rev().fold(sine(t.times(FRAC_PI_2)), ascend), self.moduli[0]);
        (sn * sn * k).times(self.complement) / (Wide::ONE - sn * sn * k * k)
    }

    fn t_of(&self, x: Wide) -> Wide {
        let k = self.moduli[0];
        let sn = root(x / (Wide::from((x * k).value() + self.complement) * k));
        let descend = |s: Wide, pair: &[Scaled]| {
            let delta = (1.0 - (s * pair[0]).value().powi(2)).sqrt();
            s.times(2.0 / ((1.0 + pair[1].value()) * (1.0 + delta)))
        };
        arcsine(self.moduli.windows(2).fold(sn, descend)).times(1.0 / FRAC_PI_2)
    }

    /// dt/dx is a multiple of (x (1 − x/T) (1 + x T))^(−1/2), where T = k/k′ is the next corner.
    fn derivatives(&self, x: Wide) -> Derivatives {
        let at_corner = x.is_zero();
        let x = if at_corner { Wide::new(Complex::I, INFINITESIMAL) } else { x };
        let next = self.moduli[0].times(self.complement.recip());
        let (ahead, behind) = (Wide::ONE - x / next, Wide::ONE + x * next);
        let product = root((x * self.moduli[0]).times(self.complement)) * root(ahead.conj()).conj() * root(behind);
        let slope = Wide::ONE / product.times(2.0 * self.quarter_period);
        let poles = [Wide::ONE / x, -(Wide::ONE / (ahead * next)), Wide::from(next) / behind];
        let [bend, twist] =
            poles.into_iter().fold([Wide::ZERO; 2], |[a, b], p| [a - p.times(0.5), b + (p * p).times(0.5)]);
        Derivatives { values: [slope, slope * bend, slope * (bend * bend + twist)], at_corner }
    }
}

impl Uniformisation for Rectangle {
    fn rim(&self) -> &Rim {
        &self.rim
    }

    fn image(&self, Charted { site, x }: Charted) -> Jet {
        let (side, is_mirrored) = self.frame(site);
        let x = if is_mirrored { -x.conj() } else { x };
        let (mut t, mut derivatives) = (self.t_of(x), self.derivatives(x));
        if is_mirrored {
            let [first, second, third] = derivatives.values.map(Wide::conj);
            (t, derivatives.values) = (t.conj(), [-first, second, -third]);
        }
        Jet { point: Point { offset: t * side, ..self.corners[site].into() }, derivatives: derivatives.times(side) }
    }

    fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure> {
        let (bounds, z) = (Bounds::of(&self.corners), point.value());
        if !z.is_finite() || bounds.distance(z) > BOUNDARY_SLACK * bounds.extent().norm() {
            return Ok(None);
        }
        // By coordinates, as the distances to the two corners of a far end may round to one number.
        let middle = 0.5 * (bounds.low + bounds.high);
        let is_beside = |corner: &Complex| {
            (corner.re < middle.re) == (z.re < middle.re) && (corner.im < middle.im) == (z.im < middle.im)
        };
        let site = self.corners.iter().position(is_beside).unwrap_or(0);
        let (side, is_mirrored) = self.frame(site);
        let t = point.less(self.corners[site]) / side;
        let inside = |part: Scaled| if part.mantissa() > 0.0 { part } else { Scaled::<f64>::ZERO };
        let x = self.x_of(Wide::from_parts(inside(t.re()), inside(if is_mirrored { -t.im() } else { t.im() })));
        Ok(Some(Charted { site, x: if is_mirrored { -x.conj() } else { x } }.closed()))
    }

    fn boundary_preimage(&self, Location { side, fraction }: Location) -> Result<Charted, Failure> {
        let step = (self.corners[(side + 1) % 4] - self.corners[side]) * fraction;
        let found = self.preimage(&Point { offset: step.into(), ..self.corners[side].into() })?;
        found.ok_or_else(|| Failure::invalid("the point is not on the rectangle"))
    }

    fn angle(&self, _: usize) -> f64 {
        0.5
    }

    fn accuracy(&self) -> f64 {
        4.0 * f64::EPSILON
    }

    fn iterations(&self) -> usize {
        0
    }
}

fn exponential(x: f64) -> Scaled {
    Logarithm { binary: 0.0, rest: x }.exp()
}

/// The square root, in the first quadrant, of a number in the closed upper half-plane.
fn root(x: Wide) -> Wide {
    if x.is_zero() {
        return x;
    }
    let mantissa = Complex::new(x.mantissa().re, x.mantissa().im.abs()) * if x.exponent() % 2 == 0 { 1.0 } else { 2.0 };
    Wide::new(mantissa.sqrt(), x.exponent().div_euclid(2))
}

/// For a number in the first quadrant.
fn sine(v: Wide) -> Wide {
    match v.value() {
        _ if v.exponent() < LINEAR_EXPONENT => v,
        Complex { re, im } if im > EXPONENTIAL => exponential(im).times(0.5 * Complex::new(re.sin(), re.cos())),
        v => v.sin().into(),
    }
}

/// For a number in the first quadrant. The roots of 1 ± s keep both parts free of cancellation.
fn arcsine(s: Wide) -> Wide {
    let (direction, height) = (s.mantissa(), s.norm().ln() + LN_2);
    if s.exponent() < LINEAR_EXPONENT {
        return s;
    } else if height > EXPONENTIAL {
        return Complex::new(direction.re.atan2(direction.im), height).into();
    }
    let Complex { re, im } = s.value();
    let (below, above) = (Complex::new(1.0 - re, -im.abs()).sqrt(), Complex::new(1.0 + re, im.abs()).sqrt());
    Complex::new(re.atan2((below * above).re), (below.conj() * above).im.asinh()).into()
}
