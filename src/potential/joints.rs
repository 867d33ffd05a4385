//! Values very near to a joint at which the data jump or change their kind. There the last digits of a point matter,
//! which an inversion would round away, and the mesh does not reach all the way in.

use super::layout::Layout;
use crate::boundary::{Orders, Roughness};
use crate::geometry::ROUNDING;
use crate::numeric::Complex;

/// A point is measured from a joint within this share of the passes that meet there.
const NEAR: f64 = 1e-3;
/// Within this share of them from a jump, F is a multiple of the logarithm plus a constant.
const LOGARITHMIC: f64 = 1e-14;
/// Within so many times the error of the mesh, a point would be taken for the joint.
const CLEAR: f64 = 16.0;

pub struct Joint {
    /// In the solved plane, and in the user's. At infinity the second is not needed.
    place: Complex,
    original: Option<Complex>,
    length: f64,
    /// No value is read nearer to it than this.
    least: f64,
}

/// Where to read the solution for a point: at a joint plus an offset, which is `lift` times the true one.
#[derive(Clone, Copy)]
pub struct Approach {
    pub anchor: Complex,
    pub offset: Complex,
    lift: f64,
}

/// `blur` is the error of the mesh's points.
pub fn singular_joints(layout: &Layout, blur: f64) -> Vec<Joint> {
    let joint = |(ring, pass, _): (usize, usize, _)| {
        let (joint, place) = (layout.boundary.rings[ring].passes[pass].joint, layout.start(ring, pass));
        let is_jump = joint.roughness == Roughness::Jump;
        (is_jump || joint.changes_kind && layout.plane.is_inverted()).then(|| {
            let lengths = [pass, layout.before(ring, pass)].map(|pass| layout.piece(ring, pass).length());
            let length = lengths[0].min(lengths[1]);
            let least = LOGARITHMIC * length + 0.5 * ROUNDING * place.l1_norm() + CLEAR * blur;
            Joint { place, original: layout.plane.original(place), length, least: if is_jump { least } else { 0.0 } }
        })
    };
    layout.passes().filter_map(joint).collect()
}

impl Approach {
    /// `inner` is the user's point z in the solved plane.
    pub fn new(layout: &Layout, joints: &[Joint], z: Complex, inner: Complex) -> Self {
        let is_near = |joint: &&Joint| (inner - joint.place).l1_norm() < NEAR * joint.length;
        let Some(joint) = joints.iter().find(is_near).filter(|_| z.is_finite()) else {
            return Self { anchor: inner, offset: Complex::ZERO, lift: 1.0 };
        };
        let offset = joint.original.map_or(inner - joint.place, |original| layout.plane.vector(original, z));
        if joint.original.is_some_and(|original| (z - original).norm() <= 0.125 * ROUNDING * z.l1_norm()) {
            return Self { anchor: joint.place, offset: Complex::ZERO, lift: 1.0 };
        }
        let lift = Some(joint.least / offset.norm()).filter(|lift| lift.is_finite()).map_or(1.0, |lift| lift.max(1.0));
        Self { anchor: joint.place, offset: offset * lift, lift }
    }

    /// F and its derivatives at the true point, from those that were read.
    pub fn lowered(self, [value, first, second, third]: Orders) -> Orders {
        let Self { offset, lift, .. } = self;
        if lift == 1.0 {
            return [value, first, second, third];
        }
        // Along the way in, u changes linearly and v as a logarithm.
        let change = first * offset;
        let value = value - Complex::new(change.re * (1.0 - lift.recip()), change.im * lift.ln());
        [value, first * lift, second * lift * lift, third * lift * lift * lift]
    }
}
