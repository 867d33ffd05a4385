//! The narrow peaks of a formula of a complex point along a path.

use super::level::Role;
use super::peaks::{self, Scope};
use super::{Formula, landmarks};
use crate::approx::Landmark;
use crate::approx::breaks::inner_point;
use crate::numeric::{Complex, Failure};
use crate::runtime::number::{Node, Operation, Slot};

impl Formula<'_> {
    /// In the parameter of the path, which is smooth between the `marks`. Poles of a low order show themselves.
    pub fn peaks_along(&mut self, path: &dyn Fn(f64) -> Complex, marks: &[f64]) -> Result<Vec<Landmark>, Failure> {
        let (_, recording, _) = self.trace(path(inner_point(marks[0], marks[1])), false, false)?;
        let (nodes, mut found) = (&recording.nodes, Vec::new());
        let mut levels = landmarks::add(nodes, &vec![None; nodes.len()], &mut found);
        levels.retain(|level| !recording.spoiled && (level.role != Role::Divisor || is_cubed(nodes, level.slot)));
        for ends in marks.windows(2).filter(|_| !levels.is_empty()) {
            let scope = Scope { ends: [ends[0], ends[1]], path: Some(path) };
            peaks::add(nodes, &levels, scope, &mut found, self.machine.monitor())?;
        }
        Ok(found)
    }
}

/// Whether a step is raised to the third power or more, which as a divisor can make a peak with no tails to speak of.
fn is_cubed(nodes: &[Node], base: Slot) -> bool {
    let mut powers = vec![0.0; nodes.len()];
    powers[base] = 1.0;
    for (slot, node) in nodes.iter().enumerate().skip(base + 1) {
        powers[slot] = match node.operation {
            Operation::Binary(row, a, b) if row.name == "*" => powers[a] + powers[b],
            Operation::Binary(row, a, b) if row.name == "^" => powers[a] * nodes[b].value.anchor.re.abs(),
            _ => 0.0,
        };
    }
    powers.into_iter().any(|power| power > 2.0)
}
