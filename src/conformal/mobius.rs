//! Möbius maps, exact at infinity and on circles.

mod domains;

use std::cmp::Ordering;
use std::sync::Arc;

use crate::geometry::map::{Derivatives, Jet, Landmark, Map, Point, Region, evaluate_each, fingerprint};
use crate::geometry::{Circle, Curve, Piece, ROUNDING, Shape, Similarity};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor, complex_text};

type Wide = Scaled<Complex>;

const INFINITY: Complex = Complex::new(f64::INFINITY, 0.0);

/// The derivative at the pole is this power of two, which stands for infinity.
const POLE_EXPONENT: i64 = 1 << 50;

/// w − w₀ = (a (z − z₀) + b)/(c (z − z₀) + d). The origins z₀ and w₀ keep the digits of a map between small regions
/// far from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Mobius {
    origins: [Complex; 2],
    matrix: [Wide; 4],
    /// The pairs z, w that defined the map, which it reproduces exactly.
    pins: Vec<[Complex; 2]>,
}

impl Mobius {
    /// (a z + b)/(c z + d), for finite coefficients.
    pub fn new(coefficients: [Complex; 4]) -> Result<Self, Failure> {
        let map = Self::between([Complex::ZERO; 2], coefficients, Vec::new());
        let [a, _, _, d] = map.matrix;
        if map.determinant().norm() <= (a * d).norm().times(f64::EPSILON) {
            return Err(Failure::invalid("this Möbius map is constant, as a*d - b*c is zero"));
        }
        Ok(map)
    }

    pub(super) fn between(origins: [Complex; 2], coefficients: [Complex; 4], pins: Vec<[Complex; 2]>) -> Self {
        Self { origins, matrix: coefficients.map(Wide::from), pins }
    }

    /// Takes three different points, of which one may be infinite, to three others.
    pub fn through(from: [Complex; 3], to: [Complex; 3]) -> Self {
        let [from, to] = [from, to].map(|points| points.map(on_sphere));
        let map = Self::to_standard(from).then(&Self::to_standard(to).inverse());
        Self { pins: from.into_iter().zip(to).map(Into::into).collect(), ..map }
    }

    /// The affine map of one interval onto another.
    pub fn affine(from: [f64; 2], to: [f64; 2]) -> Self {
        let [from, to] = [from, to].map(|ends| ends.map(Complex::from));
        let half_length = |[start, end]: [Complex; 2]| 0.5 * end - 0.5 * start;
        let coefficients = [half_length(to), Complex::ZERO, Complex::ZERO, half_length(from)];
        // Measured from the point nearest to 0, so that small numbers keep their digits.
        let origin = Complex::from(0f64.clamp(from[0].re, from[1].re));
        let from_start = Self::between([from[0], to[0]], coefficients, vec![[from[1], to[1]]]);
        Self::between([origin, from_start.apply(origin)], coefficients, vec![[from[0], to[0]], [from[1], to[1]]])
    }

    /// Takes three points to 0, 1 and infinity.
    fn to_standard([p, q, r]: [Complex; 3]) -> Self {
        let (zero, one) = (Wide::ZERO, Wide::ONE);
        let (origin, matrix) = match [p, q, r].map(Complex::is_infinite) {
            [true, _, _] => (r, [zero, difference(q, r), one, zero]),
            [_, true, _] => (p, [one, zero, one, difference(p, r)]),
            [_, _, true] => (p, [one, zero, zero, difference(q, p)]),
            _ => (p, [difference(q, r), zero, difference(q, p), difference(q, p) * difference(p, r)]),
        };
        Self { origins: [origin, Complex::ZERO], matrix, pins: Vec::new() }
    }

    /// a, b, c, d in (a z + b)/(c z + d), scaled by a power of two if they would not fit in doubles.
    pub fn coefficients(&self) -> [Complex; 4] {
        let ([a, b, c, d], [z, w]) = (self.matrix, self.origins.map(Wide::from));
        let (top, bottom) = (a + w * c, d - c * z);
        let plain = [top, b - a * z + w * bottom, c, bottom];
        let largest = plain.iter().map(|entry| entry.exponent()).max().unwrap_or(0);
        let shift = if largest.abs() < f64::MAX_EXP.into() { 0 } else { -largest };
        plain.map(|entry| (entry * Scaled::new(1.0, shift)).value())
    }

    pub fn inverse(&self) -> Self {
        let ([a, b, c, d], [z, w]) = (self.matrix, self.origins);
        Self { origins: [w, z], matrix: [d, -b, -c, a], pins: self.pins.iter().map(|&[z, w]| [w, z]).collect() }
    }

    /// This map, and then `outer`.
    pub fn then(&self, outer: &Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.matrix, outer.matrix);
        let shift = difference(self.origins[1], outer.origins[0]);
        let (a, b) = (a + shift * c, b + shift * d);
        let matrix = [e * a + f * c, e * b + f * d, g * a + h * c, g * b + h * d];
        // A common power of two changes nothing, and would grow without bound in a long chain.
        let common = Scaled::new(1.0, matrix.iter().map(|entry| entry.exponent()).max().unwrap_or(0));
        let pins = self.pins.iter().map(|&[z, w]| [z, outer.apply(w)]).collect();
        Self { origins: [self.origins[0], outer.origins[1]], matrix: matrix.map(|entry| entry / common), pins }
    }

    pub fn apply(&self, z: Complex) -> Complex {
        let (z, [a, b, c, d]) = (on_sphere(z), self.matrix);
        if let Some(&[_, w]) = self.pins.iter().find(|pin| pin[0] == z) {
            return w;
        }
        let step = difference(z, self.origins[0]);
        let (above, below) = if z.is_infinite() { (a, c) } else { (a * step + b, c * step + d) };
        if below.is_zero() { INFINITY } else { on_sphere(self.origins[1] + divide(above, below).value()) }
    }

    fn determinant(&self) -> Wide {
        let [a, b, c, d] = self.matrix;
        a * d - b * c
    }

    fn denominator(&self, z: Complex) -> Wide {
        self.matrix[2] * difference(z, self.origins[0]) + self.matrix[3]
    }

    /// The point that goes to infinity.
    pub(super) fn pole(&self) -> Complex {
        self.inverse().apply(INFINITY)
    }

    /// What the map does to a landmark. In a crowded place, a map that moves an anchor by less than rounding still
    /// takes it to another point, so only the identity leaves the owner as it is, and only the inverse restores it.
    fn relabelling(&self) -> impl Fn(Landmark) -> Landmark + use<> {
        let key = |map: &Self| fingerprint(map.matrix.into_iter().chain(map.origins.map(Wide::from)));
        let (own, opposite) = (key(self), key(&self.inverse()));
        move |landmark @ Landmark { owner, .. }| {
            let owner = match own.cmp(&opposite) {
                Ordering::Equal => owner,
                Ordering::Greater => (owner ^ own).rotate_left(1),
                Ordering::Less => owner.rotate_right(1) ^ opposite,
            };
            Landmark { owner, ..landmark }
        }
    }

    pub(super) fn jet(&self, point: &Point) -> Jet {
        let image = self.carry(point);
        Jet { point: image, derivatives: self.derivatives(point.value(), image.anchor) }
    }

    /// An offset is carried over exactly, unless it reaches a good part of the way to the pole.
    pub(super) fn carry(&self, point: &Point) -> Point {
        let anchor = self.apply(point.anchor);
        let (at_anchor, change) = (self.denominator(point.anchor), self.matrix[2] * point.offset);
        if point.anchor.is_finite() && anchor.is_finite() && change.norm() < at_anchor.norm().times(0.5) {
            let offset = point.offset * self.determinant() / (at_anchor * (at_anchor + change));
            Point { anchor, offset, ..*point }
        } else {
            self.apply(point.value()).into()
        }
    }

    /// At infinity the first derivative is the limit of f(z)/z.
    fn derivatives(&self, z: Complex, image: Complex) -> Derivatives {
        let ([a, _, c, d], below) = (self.matrix, self.denominator(z));
        if c.is_zero() {
            Derivatives::of_mobius(divide(a, d), Wide::ZERO)
        } else if z.is_infinite() {
            Derivatives { at_corner: true, ..Derivatives::of_mobius(Wide::ZERO, Wide::ZERO) }
        } else if image.is_infinite() {
            Derivatives { at_corner: true, ..Derivatives::of_mobius(Wide::new(Complex::ONE, POLE_EXPONENT), Wide::ONE) }
        } else {
            Derivatives::of_mobius(divide(self.determinant(), below * below), -divide(c, below))
        }
    }

    /// Exact for circles, arcs and segments, and for any curve under an affine map.
    pub fn image_of_curve(&self, curve: &Curve) -> Result<Curve, Failure> {
        let ([a, _, c, d], pole) = (self.matrix, self.pole());
        if c.is_zero() {
            let steps = [
                Similarity::Shift(-self.origins[0]),
                Similarity::Multiply(divide(a, d).value()),
                Similarity::Shift(self.apply(self.origins[0])),
            ];
            return steps.into_iter().try_fold(curve.clone(), |curve, step| curve.moved(step));
        }
        if pole.is_finite() && curve.nearest(pole).1 <= ROUNDING * (curve.size() + pole.norm()) {
            let message = format!("the image is unbounded: the curve passes through the pole {}", complex_text(pole));
            return Err(Failure::invalid(message).hint("only bounded curves are supported"));
        }
        match curve.shape() {
            Shape::Circle(circle) => self.image_of_circle(circle, curve.point(0.0), pole),
            Shape::Piece(piece) => self.image_of_piece(piece, pole).map(Curve::from),
            _ => curve.image_by(|piece| {
                let image = match piece {
                    Piece::Smooth { .. } => {
                        let mut values = |points: &[Point]| Ok(points.iter().map(|z| self.apply(z.value())).collect());
                        Curve::image_of_piece(piece, &mut values, None, &Monitor::default())?
                    }
                    _ if piece.ends()[0] == piece.ends()[1] => {
                        let half =
                            |from: f64| Ok((0.5, self.image_of_piece(&piece.part(from, from + 0.5), pole)?.into()));
                        return [0.0, 0.5].into_iter().map(half).collect();
                    }
                    _ => self.image_of_piece(piece, pole)?.into(),
                };
                Ok(vec![(1.0, image)])
            }),
        }
    }

    /// The mirror image of the pole goes to the centre. The new circle starts at the image of the old start.
    fn image_of_circle(&self, circle: &Circle, start: Complex, pole: Complex) -> Result<Curve, Failure> {
        let away = (pole - circle.center()).unscale(circle.radius());
        let mirrored =
            if away == Complex::ZERO { INFINITY } else { circle.center() + away.conj().finv() * circle.radius() };
        let center = self.apply(mirrored);
        let unit = Curve::from(Circle::unit());
        let unit = if circle.is_clockwise() == (away.norm() < 1.0) { unit } else { unit.reversed() };
        unit.moved(Similarity::Multiply(self.apply(start) - center))?.moved(Similarity::Shift(center))
    }

    /// The arc through the images of the ends and of the inner point that is furthest from them.
    fn image_of_piece(&self, piece: &Piece, pole: Complex) -> Result<Piece, Failure> {
        let [start, finish] = [0.0, 1.0].map(|t| self.apply(piece.point(t)));
        let room = |w: &Complex| (w - start).norm().min((w - finish).norm());
        let [from_start, from_finish] = [0.0, 1.0].map(|t| (piece.point(t) - pole).norm());
        let inner = [0.5, from_start / (from_start + from_finish), piece.nearest(pole).0];
        let through = inner.map(|t| self.apply(piece.point(t))).into_iter().max_by(|v, w| room(v).total_cmp(&room(w)));
        Piece::arc(start, through.unwrap_or(start), finish)
    }
}

/// There is one point at infinity.
fn on_sphere(z: Complex) -> Complex {
    if z.is_infinite() { INFINITY } else { z }
}

/// a − b, which cannot overflow.
fn difference(a: Complex, b: Complex) -> Wide {
    Wide::from(a) - Wide::from(b)
}

/// Division by a real number rounds only once.
fn divide(above: Wide, below: Wide) -> Wide {
    if below.mantissa().im == 0.0 { above / below.re() } else { above / below }
}

/// A Möbius map of one region onto another.
pub struct MobiusMap {
    pub mobius: Mobius,
    pub source: Region,
    pub target: Region,
}

impl Map for MobiusMap {
    fn source(&self) -> Region {
        self.source.clone()
    }

    fn target(&self) -> Region {
        self.target.clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let relabel = points.iter().any(|point| point.landmark.is_some()).then(|| self.mobius.relabelling());
        evaluate_each(points, monitor, |point| {
            let landmark = point.landmark.zip(relabel.as_ref()).map(|(landmark, relabel)| relabel(landmark));
            Ok(self.source.admits(point.value()).then(|| self.mobius.jet(&Point { landmark, ..*point })))
        })
    }

    fn is_pointwise(&self) -> bool {
        true
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { mobius: self.mobius.inverse(), source: self.target(), target: self.source() })
    }

    fn accuracy(&self) -> f64 {
        f64::EPSILON
    }
}
