//! The curve in the plane along which an analytic function F runs down a straight line.
//!
//! Each step inverts the cubic Taylor polynomial of F. It aims at a point of the true line, so it is both the predictor
//! and Newton's correction of the step before. Steps shrink towards the boundary and towards a zero of F′.

use crate::boundary::Orders;
use crate::numeric::Complex;

const MOST_STEPS: usize = 4000;
/// A step is taken back if it misses by this share of its length. After so many such in a row the curve ends.
const ASTRAY: f64 = 0.05;
const MOST_RETREATS: i32 = 6;
/// A last step that is this share of the longest allowed is exact to rounding.
const EXACT: f64 = 1e-4;
/// A step is at most this many strides of the way to the boundary.
const STRIDES_OF_ROOM: f64 = 2.0;

/// A point with F and its derivatives, on the branch that was followed to it.
#[derive(Clone, Copy)]
pub struct Station {
    pub z: Complex,
    pub orders: Orders,
    /// What v has gained over the field's own branch.
    pub shift: f64,
}

pub trait Field {
    /// The distance to the boundary or to a singularity.
    fn room(&self, z: Complex) -> f64;

    /// Along a segment that lies in the domain. None if it ends on the boundary.
    fn continued(&mut self, from: &Station, z: Complex) -> Option<Station>;
}

impl Station {
    pub fn value(&self) -> Complex {
        self.orders[0]
    }

    /// The distance over which F′ changes by about its own size.
    pub fn scale(&self) -> f64 {
        let [_, first, second, third] = self.orders.map(Complex::norm);
        if first == 0.0 { 0.0 } else { (first / second).min((first / third).sqrt()) }
    }

    fn rounding(&self) -> f64 {
        2.0 * f64::EPSILON * (self.value().norm() + self.orders[1].norm() * self.z.norm())
    }

    /// Where F is greater by this much.
    fn ahead(&self, change: Complex) -> Complex {
        let [_, first, second, third] = self.orders;
        let step = change.fdiv(first);
        let (bend, twist) = (second.fdiv(first) * step, third.fdiv(first) * step * step);
        self.z + step * (1.0 - 0.5 * bend + 0.5 * bend * bend - twist / 6.0)
    }
}

/// Goes towards the place where F has the target value, and gives the last station. The stride is below a half; a tenth
/// makes a smooth picture. `goes_on` is shown each station and its room.
pub fn follow(
    mut field: impl Field,
    from: Station,
    target: Complex,
    stride: f64,
    goes_on: &mut dyn FnMut(&Station, f64) -> bool,
) -> Station {
    let (origin, length, mut here) = (from.value(), (target - from.value()).norm(), from);
    let direction = (target - origin) / length;
    for _ in 0..MOST_STEPS {
        let room = field.room(here.z);
        let longest = stride * here.scale().min(STRIDES_OF_ROOM * room) * here.orders[1].norm();
        let left = (target - here.value()).norm();
        if !goes_on(&here, room) || left <= here.rounding() || longest.is_nan() || longest <= here.rounding() {
            break;
        }
        if left <= EXACT * longest {
            return field.continued(&here, here.ahead(target - here.value())).unwrap_or(here);
        }
        let along = ((here.value() - origin) * direction.conj()).re;
        let step = |retreats: i32| {
            let allowed = longest.min(2.0 * left) * 0.5f64.powi(retreats);
            let aim = if along + allowed >= length { target } else { origin + direction * (along + allowed) };
            let change = (aim - here.value()) * (allowed / (aim - here.value()).norm()).min(1.0);
            let next = field.continued(&here, here.ahead(change))?;
            ((next.value() - here.value() - change).norm() <= ASTRAY * change.norm()).then_some(next)
        };
        let Some(next) = (0..MOST_RETREATS).find_map(step) else { break };
        here = next;
    }
    here
}
