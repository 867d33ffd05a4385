//! The narrow peaks of a formula of a complex point along a path, and of one of several variables along a line.

use super::level::Role;
use super::peaks::{self, Scope};
use super::{Formula, landmarks};
use crate::approx::breaks::inner_point;
use crate::approx::{Interval, Landmark};
use crate::numeric::{Complex, Failure};

impl Formula<'_> {
    /// In the parameter of the path, which is smooth between the `marks`. Poles show themselves, and are left out.
    pub fn peaks_along(&mut self, path: &dyn Fn(f64) -> Complex, marks: &[f64]) -> Result<Vec<Landmark>, Failure> {
        let (_, recording, _) = self.trace(path(inner_point(marks[0], marks[1])), false, false)?;
        let (nodes, mut found) = (&recording.nodes, Vec::new());
        let mut levels = landmarks::add(nodes, &vec![None; nodes.len()], &mut found);
        levels.retain(|level| level.role != Role::Divisor && !recording.spoiled);
        for ends in marks.windows(2).filter(|_| !levels.is_empty()) {
            let scope = Scope { ends: [ends[0], ends[1]], path: Some(path), keeps_faint: false };
            peaks::add(nodes, &levels, scope, &mut found, self.machine.monitor())?;
        }
        Ok(found)
    }

    /// For a formula whose other variables are fixed. A peak counts however faint it is on this line, since it may be
    /// high on another.
    pub fn peaks_of_slice(&mut self, interval: &Interval) -> Result<Vec<Landmark>, Failure> {
        let ends = [interval.start(), interval.end()];
        let (_, recording, _) = self.trace(inner_point(ends[0], ends[1]), true, false)?;
        let (nodes, mut found) = (&recording.nodes, Vec::new());
        let mut levels = landmarks::add(nodes, &landmarks::shapes(nodes), &mut found);
        levels.retain(|level| level.role.is_peak() && !recording.spoiled);
        found.retain(|landmark| landmark.reach.is_finite() && !recording.spoiled);
        peaks::add(nodes, &levels, Scope { ends, path: None, keeps_faint: true }, &mut found, self.machine.monitor())?;
        Ok(found)
    }
}
