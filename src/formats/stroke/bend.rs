//! How a side of a stroke runs between its ends, in forms that every affine map keeps.

use std::f64::consts::TAU;

use crate::formats::affine::Affine;
use crate::geometry::{Circle, Curve, End, Piece, orientation};
use crate::numeric::{Complex, Failure, Monitor};

/// An ellipse whose axes differ by less than this fraction is a circle that rotations have rounded.
const LEAST_ECCENTRICITY: f64 = 1e-14;

/// A conic with a weight above this is so near a parabola that its centre is too far away to compute from.
const HEAVIEST_ELLIPSE: f64 = 1.0 - 1e-4;

#[derive(Clone, Debug)]
pub enum Bend {
    /// The image of a circular arc that turns left by `sweep`, under the linear map with these axes. It has no centre
    /// of its own, so that it follows its ends if they are moved.
    Arc { sweep: f64, axes: [Complex; 2] },
    /// All of center + axes[0] cos θ + axes[1] sin θ.
    Ellipse { center: Complex, axes: [Complex; 2] },
    /// The control points between the ends, and the weights of all points, or none.
    Bezier { controls: Vec<Complex>, weights: Vec<f64> },
}

impl Bend {
    /// None if the curve runs straight from end to end.
    pub(super) fn bezier([start, finish]: [Complex; 2], controls: Vec<Complex>, weights: Vec<f64>) -> Option<Self> {
        let is_between =
            |&z: &Complex| orientation(start, finish, z).is_eq() && ((z - start) * (z - finish).conj()).re <= 0.0;
        if controls.iter().all(is_between) {
            return None;
        }
        // A quadratic with end weights 1 and middle weight cos α is an arc of an ellipse, of angle 2α.
        if let (&[control], &[first, middle, last]) = (&controls[..], &weights[..])
            && let cosine @ ..HEAVIEST_ELLIPSE = middle / (first * last).sqrt()
            && orientation(start, finish, control).is_ne()
        {
            let (rise, half_chord) = (control - (start + finish) / 2.0, (finish - start) / 2.0);
            let axes = [rise * cosine, half_chord * (1.0 - cosine * cosine).sqrt()];
            return Some(Self::Arc { sweep: 2.0 * cosine.acos(), axes });
        }
        Some(Self::Bezier { controls, weights })
    }

    pub(super) fn place(&mut self, placement: &Affine) {
        match self {
            Self::Arc { axes, .. } => *axes = axes.map(|axis| placement.vector(axis)),
            Self::Ellipse { center, axes } => {
                (*center, *axes) = (placement.point(*center), axes.map(|axis| placement.vector(axis)));
            }
            Self::Bezier { controls, .. } => controls.iter_mut().for_each(|z| *z = placement.point(*z)),
        }
    }

    pub(super) fn reverse(&mut self) {
        match self {
            Self::Arc { axes, .. } | Self::Ellipse { axes, .. } => axes[1] = -axes[1],
            Self::Bezier { controls, weights } => {
                controls.reverse();
                weights.reverse();
            }
        }
    }

    /// A point that shows how far the side strays from its ends.
    pub(super) fn landmark(&self, [start, finish]: [Complex; 2]) -> Complex {
        match self {
            Self::Arc { sweep, axes } => {
                let frame = Affine::linear(*axes);
                let rise = frame.preimage_of_vector(finish - start) * Complex::new(0.0, -(sweep / 4.0).tan() / 2.0);
                (start + finish) / 2.0 + frame.vector(rise)
            }
            Self::Ellipse { center, axes } => center - axes[0],
            Self::Bezier { controls, .. } => controls[controls.len() / 2],
        }
    }

    /// The circle or the ellipse, if the bend is a whole one.
    pub(super) fn whole_curve(&self) -> Option<Result<Curve, Failure>> {
        let Self::Ellipse { center, axes } = *self else { return None };
        let [left, right] = rotating_parts(axes);
        let curve = match sense_of_circle(axes) {
            Some(_) => Circle::new(center, axes[0].norm()).map(Curve::from),
            None => {
                let (major, minor) = (left.norm() + right.norm(), (left.norm() - right.norm()).abs());
                Curve::ellipse(center, major, minor, (left * right).arg() / 2.0)
            }
        };
        Some(curve.map(|curve| if left.norm() > right.norm() { curve } else { curve.reversed() }))
    }

    pub(super) fn add_pieces(&self, ends: [Complex; 2], pieces: &mut Vec<Piece>) -> Result<(), Failure> {
        let [start, finish] = ends;
        let mut piece = match *self {
            Self::Arc { sweep, axes } if let Some(sense) = sense_of_circle(axes) => {
                Piece::arc_with_sweep(start, finish, sense * sweep)?
            }
            Self::Arc { sweep, axes } => {
                let frame = Affine::linear(axes);
                let chord = frame.preimage_of_vector(finish - start);
                let radius = chord / (Complex::cis(sweep / 2.0) * Complex::new(0.0, 2.0 * (sweep / 2.0).sin()));
                let radii = [radius, Complex::I * radius].map(|radius| frame.vector(radius));
                Piece::elliptic_arc(start - radii[0], radii, 0.0, sweep)?
            }
            Self::Ellipse { center, axes } => Piece::elliptic_arc(center, axes, 0.0, TAU)?,
            Self::Bezier { ref controls, ref weights } => {
                let points = [&[start], &controls[..], &[finish]].concat();
                if points.len() > 4 || !weights.is_empty() {
                    return follow(&points, weights, pieces);
                }
                Piece::bezier(&points)?
            }
        };
        piece.pin(End::Start, start);
        piece.pin(End::Finish, finish);
        pieces.push(piece);
        Ok(())
    }
}

/// The a and b for which the ellipse is a·exp(iθ) + b·exp(−iθ).
fn rotating_parts([first, second]: [Complex; 2]) -> [Complex; 2] {
    [(first - Complex::I * second) / 2.0, (first + Complex::I * second) / 2.0]
}

/// 1 for a circle that runs anticlockwise, and −1 for one that runs clockwise.
fn sense_of_circle(axes: [Complex; 2]) -> Option<f64> {
    let [left, right] = rotating_parts(axes).map(Complex::norm);
    (left.min(right) <= LEAST_ECCENTRICITY * left.max(right)).then_some((left - right).signum())
}

/// A Bézier curve that has weights or a degree above 3, as a curve given by a formula.
fn follow(points: &[Complex], weights: &[f64], pieces: &mut Vec<Piece>) -> Result<(), Failure> {
    let curve = Curve::of_function(|t| de_casteljau(points, weights, t), &[0.0, 1.0], &Monitor::default())?;
    let first = pieces.len();
    pieces.extend(curve.pieces());
    let last = pieces.len() - 1;
    pieces[first].pin(End::Start, points[0]);
    pieces[last].pin(End::Finish, points[points.len() - 1]);
    Ok(())
}

fn de_casteljau(points: &[Complex], weights: &[f64], t: f64) -> Complex {
    let weights = weights.iter().copied().chain(std::iter::repeat(1.0));
    let mut row: Vec<_> = points.iter().zip(weights).map(|(z, weight)| (z * weight, weight)).collect();
    for count in (1..points.len()).rev() {
        for k in 0..count {
            let (before, after) = (row[k], row[k + 1]);
            row[k] = (before.0 * (1.0 - t) + after.0 * t, before.1 * (1.0 - t) + after.1 * t);
        }
    }
    row[0].0 / row[0].1
}
