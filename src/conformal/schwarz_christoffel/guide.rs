//! First guesses for the inverse, from a tree of squares that grows where points are asked for.
//!
//! Each square keeps the preimage of its own centre, and the first terms of the inverse there. So a guess depends only
//! on the point, whatever came before it. Nothing here knows of the boundary: a guess may lead astray, and is then
//! of no use.

use std::sync::OnceLock;

use super::rim::Charted;
use crate::geometry::Bounds;
use crate::geometry::map::{Derivatives, HIGHEST_ORDER};
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// The largest squares are this many to a side.
const ACROSS: usize = 16;

/// At each level of the tree, the relative change of x for which a square is used. A smaller square serves fewer
/// points, so it must save each of them more steps.
const REACHES: [f64; 6] = [0.1, 0.15, 0.2, 0.3, 0.5, 1.0];

pub struct Guide {
    /// The lower left corner, and the side of the largest squares.
    corner: Complex,
    side: f64,
    squares: Vec<OnceLock<Box<Square>>>,
}

struct Square {
    lead: Option<Lead>,
    quarters: [OnceLock<Box<Square>>; 4],
}

/// A preimage, and the Taylor series there of the relative change of x.
pub struct Lead {
    point: Charted,
    series: [Complex; HIGHEST_ORDER],
}

impl Lead {
    /// From the derivatives of the map with respect to x.
    pub fn new(point: Charted, derivatives: Derivatives) -> Self {
        let (values, mut factor) = (derivatives.inverted().values, Scaled::<Complex>::ONE / point.x);
        let series = std::array::from_fn(|n| {
            factor = factor.times(((n + 1) as f64).recip());
            (values[n] * factor).value()
        });
        Self { point, series }
    }
}

impl Guide {
    pub fn new(bounds: Bounds) -> Self {
        let side = bounds.extent().re.max(bounds.extent().im) / ACROSS as f64;
        Self { corner: bounds.low, side, squares: (0..ACROSS * ACROSS).map(|_| OnceLock::new()).collect() }
    }

    /// A point near the preimage of w, unless w is very close to the boundary or far away. `find` is the sure way.
    pub fn guess(&self, w: Complex, find: impl Fn(Complex) -> Option<Lead>) -> Option<Charted> {
        let place = (w - self.corner) / self.side;
        if ![place.re, place.im].iter().all(|part| (0.0..ACROSS as f64).contains(part)) {
            return None;
        }
        let (column, row, mut side) = (place.re as u32, place.im as u32, self.side);
        let mut centre = self.corner + Complex::new(f64::from(column) + 0.5, f64::from(row) + 0.5) * side;
        let mut slot = &self.squares[row as usize * ACROSS + column as usize];
        for reach in REACHES {
            let square = slot.get_or_init(|| Box::new(Square { lead: find(centre), quarters: Default::default() }));
            let h = w - centre;
            if let Some(Lead { point, series: [first, second, third] }) = &square.lead
                && (first * h).norm_sqr() <= reach * reach
            {
                return Some(Charted { x: point.x.times(1.0 + h * (first + h * (second + h * third))), ..*point });
            }
            side *= 0.5;
            centre += Complex::new(side.copysign(h.re), side.copysign(h.im)) * 0.5;
            slot = &square.quarters[usize::from(h.re.is_sign_negative()) + 2 * usize::from(h.im.is_sign_negative())];
        }
        None
    }
}
