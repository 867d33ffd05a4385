//! `repair = true`: mends a shape of a file, and words what was removed.

use super::drawing::{Purpose, counted};
use super::outline::{Course, Outline, located};
use crate::geometry::repair::{Flaw, Removal, repair};
use crate::numeric::{Complex, Failure, complex_text};

/// A coast may have thousands of flaws. The largest are named.
const MOST_NAMED: usize = 8;

impl Outline {
    /// Removes the small loops of a polygon. If there were any, gives the warning that says so.
    pub fn repair(&mut self, purpose: Purpose) -> Result<Option<Failure>, Failure> {
        let must_close = matches!(self.course, Course::Listed) && purpose != Purpose::Curve;
        if !(self.is_closed_polygon() || must_close) {
            return Ok(None);
        }
        let (straight, curved): (Vec<Self>, Vec<Self>) = self.holes.iter().cloned().partition(Self::is_closed_polygon);
        let holes: Vec<Vec<Complex>> = straight.into_iter().map(|hole| hole.points).collect();
        let Some(mended) = repair(&self.points, holes).map_err(|failure| located(&self.lines, failure))? else {
            return Ok(None);
        };
        (self.points, self.course) = (mended.outer, Course::Ring);
        self.holes = mended.holes.into_iter().map(Self::ring).chain(curved).collect();
        self.lines.truncate(1);
        Ok(Some(report(mended.removals, mended.area)))
    }
}

fn report(mut removals: Vec<Removal>, area: f64) -> Failure {
    removals.sort_by(|a, b| b.area.total_cmp(&a.area));
    let describe = |&Removal { flaw, place, area }: &Removal| match flaw {
        Flaw::Loop => format!("a loop of area {area:.2e} at {}", complex_text(place)),
        Flaw::Spike => format!("a spike at {}", complex_text(place)),
        Flaw::Hole => format!("a hole of area {area:.2e} at {}", complex_text(place)),
    };
    let mut named: Vec<String> = removals.iter().take(MOST_NAMED).map(describe).collect();
    if removals.len() > MOST_NAMED {
        named.push(counted(removals.len() - MOST_NAMED, "smaller one"));
    }
    let last = named.pop().unwrap_or_default();
    let list = if named.is_empty() { last } else { format!("{} and {last}", named.join(", ")) };
    let share = removals.iter().map(|removal| removal.area).sum::<f64>() / area;
    let total = if share > 0.0 { format!("; that is {share:.1e} of the area that is left") } else { String::new() };
    Failure::invalid(format!("repair removed {list}{total}"))
        .hint("vertex(k) counts the vertices that are left; write(path, shape) saves the mended outline")
}
