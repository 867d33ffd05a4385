//! What a file holds, whatever its format, and the choice of one shape from it.

use super::outline::Outline;
use crate::numeric::{Complex, Failure};

/// The shapes of a file in its own order, not yet checked, so that a flaw in one does not bar the others.
#[derive(Debug, Default)]
pub struct Drawing {
    pub(super) shapes: Vec<Outline>,
    /// Points that stand alone.
    pub(super) points: Vec<Complex>,
    /// What the user must be told, whichever shape is chosen.
    pub warnings: Vec<Failure>,
}

/// Which shape of a file is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    /// There must be just one.
    Only,
    /// Counting from 1.
    Number(usize),
    /// By area; among open curves, by length.
    Largest,
}

/// What is to be made of a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Domain,
    Curve,
    Points,
}

impl Drawing {
    pub(super) fn of(shapes: Vec<Outline>) -> Self {
        Self { shapes, ..Self::default() }
    }

    /// Takes one shape out. For a list of points that is the points that stand alone, unless a shape is chosen.
    pub fn take(&mut self, choice: Choice, purpose: Purpose) -> Result<Outline, Failure> {
        if (choice, purpose) == (Choice::Only, Purpose::Points) && !self.points.is_empty() {
            return Ok(Outline::listed(std::mem::take(&mut self.points)));
        }
        let gaps = self.shapes.iter().filter_map(|shape| shape.gap.as_ref()).filter(|_| purpose == Purpose::Domain);
        let widest_gap = gaps.reduce(|widest, next| if next.area > widest.area { next } else { widest });
        let index = match (self.index_of(choice), widest_gap) {
            (_, Some(gap)) if choice == Choice::Only => return Err(gap.failure.clone()),
            // Or an outline with a gap would give way to one of its own holes.
            (Ok(index), Some(gap))
                if choice == Choice::Largest && gap.area > self.shapes[index].area_and_length().0 =>
            {
                return Err(gap.failure.clone());
            }
            (index, _) => index?,
        };
        let mut shape = self.shapes.swap_remove(index);
        self.warnings.append(&mut shape.warnings);
        if purpose != Purpose::Domain && !shape.holes.is_empty() {
            let holes = counted(std::mem::take(&mut shape.holes).len(), "hole");
            let message = format!("the shape has {holes}, and only its outer boundary is read");
            self.warnings.push(Failure::invalid(message).hint("read it with read_domain, and use outer and holes"));
        }
        Ok(shape)
    }

    fn index_of(&self, choice: Choice) -> Result<usize, Failure> {
        let count = self.shapes.len();
        match choice {
            _ if count == 0 && self.points.is_empty() => Err(Failure::invalid("the file holds no coordinates")),
            _ if count == 0 => Err(Failure::invalid("the file holds points, but no line or polygon")
                .hint("read_points(path) reads them, and polygon(points) joins them")),
            Choice::Only if count == 1 => Ok(0),
            Choice::Only => Err(Failure::invalid(format!("the file holds {count} shapes, so a part must be chosen"))
                .hint(format!("write part = \"largest\", or part = k with k from 1 to {count}"))),
            Choice::Number(k) if (1..=count).contains(&k) => Ok(k - 1),
            Choice::Number(k) => {
                Err(Failure::invalid(format!("there is no part {k}: the file holds {}", counted(count, "shape"))))
            }
            Choice::Largest => {
                let sizes = self.shapes.iter().map(Outline::area_and_length).enumerate();
                Ok(sizes.reduce(|best, next| if next.1 > best.1 { next } else { best }).map_or(0, |best| best.0))
            }
        }
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    if count == 1 { format!("one {noun}") } else { format!("{count} {noun}s") }
}

/// Puts the line of the file in front of a complaint.
pub(super) fn on_line(line: u32, failure: Failure) -> Failure {
    Failure { message: format!("line {line}: {}", failure.message), ..failure }
}
