//! The plane in which a problem is solved, where the domain is bounded or an exterior.
//!
//! A half-plane or a coast is inverted about a point behind it. A strip is cut off where its data have settled, and the
//! cuts are insulated, which is exact for a solution that no longer changes along the strip.

use std::f64::consts::PI;

use super::conditions::{Part, Place};
use crate::boundary::Orders;
use crate::conformal::walls::{self, Inversion};
use crate::geometry::{BOUNDARY_SLACK, Curve, Domain, Line, Outer, Piece};
use crate::numeric::{Complex, Failure, rounded_text};

/// What happens in a strip falls at least as exp(−π/2 · distance/width), so this many widths away it is below rounding.
pub const WIDTHS_KEPT: f64 = 21.0;
/// The image of a point is a joint within this share of the coordinates.
const SAME_JOINT: f64 = 1e-13;

#[derive(Clone)]
pub struct Plane {
    /// The user's domain, and the one that is solved.
    pub domain: Domain,
    pub solved: Domain,
    form: Form,
    /// Points that the user named.
    marks: Vec<Complex>,
}

#[derive(Clone)]
enum Form {
    Same,
    /// By 1/(z − pole). The outer curve starts at 0, the image of infinity.
    Inverted {
        pole: Complex,
    },
    Shortened {
        wall: Line,
        width: f64,
        reach: Reach,
    },
}

/// The range along a strip's first wall beyond which nothing is named, and whether the data have settled at each end.
#[derive(Clone, Copy)]
pub struct Reach {
    pub range: [f64; 2],
    pub is_settled: [bool; 2],
}

impl Plane {
    /// The landmarks are points that matter to the problem, beside the holes.
    pub fn new(given: &Domain, landmarks: &[Complex]) -> Result<Self, Failure> {
        let marks = walls::landmarks(given, landmarks);
        let inverted = |inversion: Inversion, rim: &Curve| {
            let (solved, form) = (inversion.image_within(rim, given)?, Form::Inverted { pole: inversion.pole });
            Ok(Self { domain: given.clone(), solved, form, marks: landmarks.to_vec() })
        };
        match given.outer() {
            Outer::Curve(_) | Outer::Plane => {
                Ok(Self { domain: given.clone(), solved: given.clone(), form: Form::Same, marks: Vec::new() })
            }
            Outer::Coast(coast) => inverted(Inversion { pole: coast.pole() }, coast.rim()),
            Outer::HalfPlane(wall) => {
                let inversion = Inversion::behind(wall, &marks);
                let ends = [Complex::ZERO, Complex::I * wall.direction().conj() / wall.height(inversion.pole)];
                let halves = [0, 1].map(|k| Piece::arc_with_sweep(ends[k], ends[1 - k], PI));
                inverted(inversion, &Curve::of_pieces(halves.into_iter().collect::<Result<_, _>>()?)?)
            }
            Outer::Strip([wall, _]) => {
                Self::shortened(given, Reach { range: walls::span(wall, &marks), is_settled: [true; 2] })
            }
            Outer::Unbounded(_) => {
                Err(Failure::invalid("potentials cannot be found in a polygon with vertices at infinity")
                    .hint("map it onto a strip or a half-plane, and state the problem there; or cut it off far out"))
            }
        }
    }

    pub fn shortened(strip: &Domain, reach: Reach) -> Result<Self, Failure> {
        let (wall, width) = (strip.walls()[0], strip.walls()[0].height(strip.walls()[1].point()));
        let solved = walls::shortened(strip, reach.range, WIDTHS_KEPT)?.0;
        Ok(Self { domain: strip.clone(), solved, form: Form::Shortened { wall, width, reach }, marks: Vec::new() })
    }

    pub fn is_inverted(&self) -> bool {
        matches!(self.form, Form::Inverted { .. })
    }

    /// The first wall of a strip, its width, and its reach.
    pub fn strip(&self) -> Option<(Line, f64, Reach)> {
        if let Form::Shortened { wall, width, reach } = self.form { Some((wall, width, reach)) } else { None }
    }

    /// Whether a piece of a ring is one of the two cuts across a strip.
    pub fn is_cut(&self, ring: usize, piece: Option<usize>) -> bool {
        self.strip().is_some() && ring == 0 && piece.is_some_and(|piece| piece % 2 == 1)
    }

    /// A part in this plane. None if the domain has no such wall or coast.
    pub fn part(&self, part: &Part) -> Result<Option<Curve>, Failure> {
        let rim = self.solved.outer_curve();
        Ok(match (part, &self.form) {
            (Part::Curve(curve), &Form::Inverted { pole }) => {
                match self.domain.holes().iter().position(|hole| hole == curve) {
                    Some(hole) => Some(self.solved.holes()[hole].clone()),
                    None => Inversion { pole }.image_of_curve(curve).ok(),
                }
            }
            (Part::Curve(curve), _) => Some(curve.clone()),
            (Part::Coast, _) => self.domain.coast().and(rim).cloned(),
            (Part::Wall(line), form) => {
                let is_same = |wall: &Line| {
                    (wall.direction() * line.direction().conj()).im.abs() <= BOUNDARY_SLACK
                        && wall.height(line.point()).abs()
                            <= (BOUNDARY_SLACK * self.domain.size()).max(wall.rounding(line.point()))
                };
                match (self.domain.walls().iter().position(is_same).zip(rim), form) {
                    (Some((wall, rim)), Form::Shortened { .. }) => Some(rim.piece(2 * wall).into()),
                    (found, _) => found.map(|(_, rim)| rim.clone()),
                }
            }
        })
    }

    /// A place on a ring, in the user's plane.
    pub fn back(&self, ring: usize, place: Place) -> Place {
        let Form::Inverted { pole } = self.form else { return place };
        let Place { anchor, offset } = place;
        let place = match offset.norm() < 0.5 * anchor.norm() {
            true => Place { anchor: pole + anchor.finv(), offset: -offset.fdiv(anchor * place.point()) },
            false => (pole + place.point().finv()).into(),
        };
        let Some(wall) = self.domain.walls().first().filter(|_| ring == 0) else { return place };
        let along = wall.direction() * (place.offset * wall.direction().conj()).re;
        Place { anchor: wall.nearest(place.anchor).0, offset: along }
    }

    /// A point of this plane in the user's; for messages, and so with no regard for the last digits.
    pub fn point_back(&self, z: Complex) -> Complex {
        match self.form {
            Form::Inverted { .. } if z == Complex::ZERO => f64::INFINITY.into(),
            Form::Inverted { pole } => pole + z.finv(),
            _ => z,
        }
    }

    /// The derivative of the user's coordinate by that of this plane.
    pub fn stretch(&self, z: Complex) -> Complex {
        if let Form::Inverted { .. } = self.form { -(z * z).finv() } else { Complex::ONE }
    }

    /// A user's point in this plane, and how far along a strip it had to be moved for that. An error if that would
    /// change the solution.
    pub fn forth(&self, z: Complex) -> Result<(Complex, f64), Failure> {
        match self.form {
            Form::Inverted { .. } if z.is_infinite() => Ok((Complex::ZERO, 0.0)),
            Form::Inverted { pole } => Ok(((z - pole).finv(), 0.0)),
            Form::Shortened { wall, width, reach } if z.is_finite() => {
                let along = ((z - wall.point()) * wall.direction().conj()).re;
                let margins = reach.is_settled.map(|is_settled| f64::from(is_settled) * WIDTHS_KEPT * width);
                let kept = along.clamp(reach.range[0] - margins[0], reach.range[1] + margins[1]);
                if kept == along {
                    return Ok((z, 0.0));
                }
                if !reach.is_settled[usize::from(along > kept)] && (along - kept).abs() > BOUNDARY_SLACK * width {
                    return Err(Failure::invalid(format!(
                        "the data on the walls do not settle, so the solution is known only from {} to {} along the strip",
                        rounded_text(reach.range[0], 6), rounded_text(reach.range[1], 6)
                    ))
                    .hint("give the part of a wall that you need as a condition of its own, which widens that range"));
                }
                Ok((wall.point() + wall.direction() * Complex::new(kept, wall.height(z)), along - kept))
            }
            _ => Ok((z, 0.0)),
        }
    }

    /// Turns the derivatives at a point of this plane into those in the user's.
    pub fn orders_back(&self, z: Complex, [value, first, second, third]: Orders) -> Orders {
        let Form::Inverted { .. } = self.form else { return [value, first, second, third] };
        if z == Complex::ZERO {
            return [value, Complex::ZERO, Complex::ZERO, Complex::ZERO];
        }
        let [one, two, three] = [-z * z, 2.0 * z.powu(3), -6.0 * z.powu(4)];
        [
            value,
            first * one,
            second * one * one + first * two,
            third * one.powu(3) + 3.0 * second * one * two + first * three,
        ]
    }

    /// What the inversion costs the holes, and a piece of the boundary that has this length, relative to each.
    pub fn rounding(&self, smallest: f64) -> f64 {
        let Form::Inverted { pole } = self.form else { return 0.0 };
        (0.1 * f64::EPSILON * self.solved.size() / smallest).max(Inversion { pole }.rounding(&self.domain))
    }

    /// The size of the coordinates, here and in the user's plane, whose rounding moves a point of this one.
    pub fn magnitude(&self, z: Complex) -> f64 {
        let Form::Inverted { pole } = self.form else { return z.l1_norm() };
        z.l1_norm() + (pole * z).l1_norm() * z.l1_norm()
    }

    /// The user's point for a joint of the boundary, if that is known exactly.
    pub fn original(&self, joint: Complex) -> Option<Complex> {
        let Form::Inverted { pole } = self.form else { return Some(joint) };
        let slack = SAME_JOINT * (self.magnitude(joint) + self.solved.size());
        let distances = self.marks.iter().map(|&mark| (mark, ((mark - pole).finv() - joint).norm()));
        distances.filter(|found| found.1 <= slack).min_by(|a, b| a.1.total_cmp(&b.1)).map(|found| found.0)
    }

    /// The vector in this plane from one of the user's points to another, with all its digits.
    pub fn vector(&self, from: Complex, to: Complex) -> Complex {
        let Form::Inverted { pole } = self.form else { return to - from };
        (from - to).fdiv(to - pole).fdiv(from - pole)
    }
}
