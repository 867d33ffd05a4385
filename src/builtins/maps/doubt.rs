//! The error of single values of a map, where that is far above its `accuracy`.
//!
//! A map that is read backwards from a table is exact at a point close to its argument. Far down an arm, and beside a
//! convex corner, its derivative makes much of that distance.

use std::cell::Cell;

use crate::conformal::Composition;
use crate::geometry::Outer;
use crate::geometry::map::{Jet, Region};
use crate::numeric::{Complex, complex_text};
use crate::syntax::Diagnostic;

pub struct Doubt {
    blur: f64,
    size: f64,
    core: Option<Complex>,
    /// Infinity is then a regular point, near which a large derivative is no sign of crowding.
    is_exterior: bool,
    /// The largest relative error so far, and its argument.
    worst: Cell<(f64, Complex)>,
}

impl Doubt {
    /// None if the map's `accuracy` holds everywhere.
    pub fn of(map: &Composition, target: &Region) -> Option<Self> {
        let (blur, size) = (Some(map.blur()).filter(|&blur| blur > 0.0)?, target.size()?);
        let is_exterior = matches!(target, Region::Domain(domain) if matches!(domain.outer(), Outer::Plane));
        Some(Self { blur, size, core: target.core(), is_exterior, worst: Cell::default() })
    }

    pub fn note(&self, z: Complex, jet: &Jet) {
        let far = self.core.map_or(1.0, |core| ((jet.point.value() - core).norm() / self.size).max(1.0));
        let error = self.blur * jet.derivatives.get(1).norm() / self.size / far.powi(1 + i32::from(self.is_exterior));
        if !jet.derivatives.at_corner && error > self.worst.get().0 {
            self.worst.set((error, z));
        }
    }

    pub fn warning(&self, most: f64) -> Option<Diagnostic> {
        let (error, z) = self.worst.get();
        let message =
            || format!("the map's value at {} has an accuracy of only {:.0e}", complex_text(z), error.min(1.0));
        let hint =
            "the map magnifies strongly there; a center nearer to the value helps, or for a long arm `rectangle`";
        (error > most).then(|| Diagnostic::new(message()).hint(hint))
    }
}
