//! Points of a boundary that the user named, found and checked for their order.

use super::problem::Posed;
use crate::geometry::{BoundaryPoint, Location};
use crate::numeric::{Complex, Failure, complex_text};

/// What the corners of a shape are called in messages.
pub const CORNERS: [&str; 4] = ["corner 1", "corner 2", "corner 3", "corner 4"];

#[derive(Clone, Copy)]
pub struct Mark {
    pub location: Location,
    pub point: Complex,
    /// As in "corner 2".
    role: &'static str,
}

impl Posed {
    pub(super) fn mark(&self, point: BoundaryPoint, role: &'static str) -> Result<Mark, Failure> {
        let located = self.mappable.locate(point);
        let location =
            located.map_err(|failure| Failure { message: format!("{role}: {}", failure.message), ..failure })?;
        Ok(self.mark_at(location, role))
    }

    pub(super) fn mark_at(&self, location: Location, role: &'static str) -> Mark {
        Mark { location, point: self.mappable.point(location), role }
    }

    pub(super) fn corners<const N: usize>(&self, points: [BoundaryPoint; N]) -> Result<Vec<Mark>, Failure> {
        points.into_iter().zip(CORNERS).map(|(point, role)| self.mark(point, role)).collect()
    }

    /// Whether different marks follow each other with the domain on their left, or else on their right. `subject`
    /// names them all.
    pub(super) fn has_domain_on_left(&self, marks: &[Mark], subject: &str) -> Result<bool, Failure> {
        let mut pairs =
            marks.iter().enumerate().flat_map(|(k, second)| marks[..k].iter().map(move |first| (first, second)));
        if let Some((first, second)) = pairs.find(|(first, second)| first.location == second.location) {
            let (one, other, place) = (first.role, second.role, self.place(first));
            return Err(Failure::invalid(format!(
                "{one} and {other} are the same point, {place}, but they must differ"
            )));
        }
        let next = marks.iter().cycle().skip(1);
        match marks.iter().zip(next).filter(|(mark, next)| mark.location > next.location).count() {
            1 => Ok(true),
            descents if descents + 1 == marks.len() => Ok(false),
            _ => Err(self.out_of_order(marks, format!("{subject} are not in order round the boundary"))),
        }
    }

    /// Refuses marks that have the domain on their right.
    pub(super) fn check_order(&self, marks: &[Mark], subject: &str) -> Result<(), Failure> {
        if self.has_domain_on_left(marks, subject)? {
            return Ok(());
        }
        Err(self.out_of_order(marks, format!("{subject} must be in order with the domain on their left")))
    }

    fn out_of_order(&self, marks: &[Mark], fault: String) -> Failure {
        let mut met = marks.to_vec();
        let from_first = |mark: &Mark| (mark.location < marks[0].location, mark.location);
        met.sort_by(|a, b| from_first(a).partial_cmp(&from_first(b)).unwrap_or(std::cmp::Ordering::Equal));
        let [second, stray] = [&marks[1], &met[1]];
        let (early, late) = if second.location == stray.location { (&met[2], &marks[2]) } else { (stray, second) };
        let message =
            format!("{fault}: {}, {}, comes before {}, {}", early.role, self.place(early), late.role, self.place(late));
        let roles: Vec<_> = met.iter().map(|mark| mark.role).collect();
        Failure::invalid(message).hint(format!("with the domain on the left, one meets {}", roles.join(", ")))
    }

    /// As in "vertex 3 at 2+1i".
    fn place(&self, mark: &Mark) -> String {
        let is_vertex = |&vertex: &Location| vertex == mark.location && self.is_polygon();
        match self.mappable.listed().iter().position(is_vertex) {
            Some(k) => format!("vertex {} at {}", k + 1, complex_text(mark.point)),
            None => format!("at {}", complex_text(mark.point)),
        }
    }
}
