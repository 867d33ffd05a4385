//! The narrow peaks of a formula of a complex point along a path.

use super::level::Role;
use super::peaks::{self, Scope};
use super::{Formula, landmarks};
use crate::approx::Landmark;
use crate::approx::breaks::inner_point;
use crate::numeric::{Complex, Failure};
use crate::runtime::number::{Node, Operation, Slot};

/// A divisor to a higher power than this may make a peak with no tails to speak of.
const STEEP_POWER: f64 = 2.0;

impl Formula<'_> {
    /// In the parameter of the path, which is smooth between the `marks`. Poles of a low order show themselves.
    pub fn peaks_along(&mut self, path: &dyn Fn(f64) -> Complex, marks: &[f64]) -> Result<Vec<Landmark>, Failure> {
        let (_, recording, _) = self.trace(path(inner_point(marks[0], marks[1])), false, false)?;
        let (nodes, mut found) = (&recording.nodes, Vec::new());
        let mut levels = landmarks::add(nodes, &vec![None; nodes.len()], &mut found);
        let is_steep = |slot: Slot| {
            let is_high = |exponent: Slot| nodes[exponent].value.anchor.re.abs() > STEEP_POWER;
            let raises = |node: &Node| matches!(node.operation, Operation::Binary(row, base, exponent) if row.name == "^" && base == slot && is_high(exponent));
            nodes.iter().any(raises)
        };
        levels.retain(|level| !recording.spoiled && (level.role != Role::Divisor || is_steep(level.slot)));
        for ends in marks.windows(2).filter(|_| !levels.is_empty()) {
            let scope = Scope { ends: [ends[0], ends[1]], path: Some(path) };
            peaks::add(nodes, &levels, scope, &mut found, self.machine.monitor())?;
        }
        Ok(found)
    }
}
