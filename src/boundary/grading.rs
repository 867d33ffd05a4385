//! The change of parameter at a corner.
//!
//! In a wedge of angle απ the solution is a series in r^(1/α). If r = s^power and power/α is whole, it is analytic in s
//! between straight sides. Otherwise a power near 3α leaves a mild singularity, which a few halvings resolve.

use std::f64::consts::PI;

use crate::geometry::{End, Piece};

/// Angles, in units of π, that differ by less than this are equal.
const SAME_ANGLE: f64 = 1e-9;
/// A turn this near to a half turn is a cusp, whose side the tangents cannot tell.
const CUSP: f64 = 1e-7;
/// In a sharper wedge the solution is as good as constant.
const NEEDLE: f64 = 0.12;
const MOST_POWER: i32 = 8;

/// The least power at a kink of the data, where the solution has a term r log r.
const POWER_AT_A_KINK: i32 = 4;

/// What the boundary conditions do where two passes meet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Joint {
    /// Whether the real part is given on one side, and the imaginary part on the other.
    pub changes_kind: bool,
    pub roughness: Roughness,
}

/// Of the data at a joint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Roughness {
    #[default]
    Constant,
    /// As far as is known, smoothly.
    Varying,
    Kink,
    /// The solution has a logarithm there.
    Jump,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Grading {
    pub roughness: Roughness,
    pub power: i32,
    /// Whether the piece's own speed is zero at this end.
    pub stands_still: bool,
    /// The lowest power of s in the solution, unless the solution is analytic in s.
    pub singularity: Option<f64>,
}

impl Grading {
    /// The wedges are those on the banks of the piece, each with its angle. A change of kind doubles that.
    pub fn new(piece: &Piece, end: End, wedges: &[(f64, Joint)], is_straight: bool) -> Self {
        let angles: Vec<f64> =
            wedges.iter().map(|&(angle, joint)| if joint.changes_kind { 2.0 * angle } else { angle }).collect();
        let roughness = wedges.iter().map(|wedge| wedge.1.roughness).max().unwrap_or_default();
        let ratio = piece.offset(end, 2e-4).norm() / piece.offset(end, 1e-4).norm();
        let own = ratio.log2().round().clamp(1.0, 4.0);
        let exponent = |power: i32, angle: f64| f64::from(power) * own / angle;
        let fits = |&power: &i32| {
            let is_whole = |x: f64| (x - x.round()).abs() < 16.0 * SAME_ANGLE;
            angles.iter().all(|&angle| angle < NEEDLE || is_whole(exponent(power, angle)))
        };
        let widest = angles.iter().copied().fold(0.0, f64::max);
        let fitting = (1..MOST_POWER).find(fits);
        let power = match fitting {
            // Between curved sides, logarithms come with the whole powers.
            Some(1) if !is_straight && own == 1.0 && (NEEDLE..1.0 - SAME_ANGLE).contains(&widest) => 2,
            Some(power) => power,
            None => ((3.0 * widest / own).ceil() as i32).min(MOST_POWER),
        };
        let power = match roughness {
            Roughness::Jump => MOST_POWER,
            Roughness::Kink => power * ((POWER_AT_A_KINK + power - 1) / power),
            Roughness::Constant | Roughness::Varying => power,
        };
        let of_data = match roughness {
            Roughness::Kink => Some(exponent(power, 1.0)),
            Roughness::Varying if (widest - 1.0).abs() > SAME_ANGLE => Some(exponent(power, 0.5)),
            _ => None,
        };
        let of_wedge = fitting.is_none().then(|| exponent(power, widest));
        let singularity = of_wedge.into_iter().chain(of_data).reduce(f64::min);
        Self { roughness, power, stands_still: own > 1.0, singularity }
    }
}

/// The angle on the left where one piece ends and the next starts, in units of π. They are not the banks of a slit.
pub fn angle_between(before: &Piece, after: &Piece) -> f64 {
    let turn = (after.tangent(End::Start) * before.tangent(End::Finish).conj()).arg() / PI;
    if turn.abs() < SAME_ANGLE {
        return 1.0;
    }
    if turn.abs() < 1.0 - CUSP || before.is_straight() && after.is_straight() {
        return 1.0 - turn;
    }
    let (onward, back) = (after.offset(End::Start, 0.02), before.offset(End::Finish, 0.02));
    let corner = after.end(End::Start);
    let across = |piece: &Piece, offset| piece.point(piece.nearest(corner + offset).0) - corner;
    let (onward, back) =
        if onward.norm() < back.norm() { (onward, across(before, onward)) } else { (across(after, back), back) };
    if (back * onward.conj()).im > 0.0 { 0.0 } else { 2.0 }
}
