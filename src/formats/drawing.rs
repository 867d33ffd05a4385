//! What a file holds, whatever its format, and the choice of one shape from it.

use crate::geometry::{Curve, Domain, Polygon, area_of_ring};
use crate::numeric::{Complex, Failure};

/// The shapes of a file in its own order, not yet checked, so that a flaw in one does not bar the others.
#[derive(Debug, Default, PartialEq)]
pub struct Drawing {
    pub(super) shapes: Vec<Outline>,
    /// Points that stand alone.
    pub(super) points: Vec<Complex>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Outline {
    /// If the outline is closed, the first is not repeated at the end.
    vertices: Vec<Complex>,
    closed: bool,
    holes: Vec<Outline>,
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

impl Outline {
    pub fn ring(mut vertices: Vec<Complex>, holes: Vec<Self>) -> Self {
        if vertices.len() > 1 && vertices.first() == vertices.last() {
            vertices.pop();
        }
        Self { vertices, closed: true, holes }
    }

    /// Closed if it goes round and ends where it starts.
    pub fn line(vertices: Vec<Complex>) -> Self {
        match vertices[..] {
            [first, _, _, .., last] if first == last => Self::ring(vertices, Vec::new()),
            _ => Self { vertices, closed: false, holes: Vec::new() },
        }
    }

    fn area(&self) -> f64 {
        if self.closed { area_of_ring(&self.vertices) - self.holes.iter().map(Self::area).sum::<f64>() } else { 0.0 }
    }

    fn length(&self) -> f64 {
        self.vertices.windows(2).map(|side| (side[1] - side[0]).norm()).sum()
    }
}

impl Drawing {
    pub fn into_domain(self, choice: Choice) -> Result<Domain, Failure> {
        let Outline { vertices, closed, .. } = self.into_shape(choice)?;
        if !closed {
            return Err(Failure::invalid("the line is not closed, so it has no inside")
                .hint("to join its ends by a straight side, write polygon(read_points(path))"));
        }
        Polygon::new(vertices).map(Domain::from)
    }

    pub fn into_curve(self, choice: Choice) -> Result<Curve, Failure> {
        let Outline { vertices, closed, .. } = self.into_shape(choice)?;
        if closed { Polygon::new(vertices).map(Curve::from) } else { Curve::polyline(vertices) }
    }

    /// The points that stand alone, if there are any and no shape is chosen; otherwise the vertices of a shape.
    pub fn into_points(self, choice: Choice) -> Result<Vec<Complex>, Failure> {
        if choice == Choice::Only && !self.points.is_empty() {
            return Ok(self.points);
        }
        Ok(self.into_shape(choice)?.vertices)
    }

    fn into_shape(mut self, choice: Choice) -> Result<Outline, Failure> {
        let index = self.index_of(choice)?;
        let shape = self.shapes.swap_remove(index);
        match shape.holes.len() {
            0 => Ok(shape),
            count => {
                let holes = if count == 1 { "a hole".to_owned() } else { format!("{count} holes") };
                Err(Failure::invalid(format!("the polygon has {holes}, and domains with holes are not supported"))
                    .hint("if the outer boundary alone will do, delete the inner rings from the file"))
            }
        }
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
                let shapes = if count == 1 { "one shape".to_owned() } else { format!("{count} shapes") };
                Err(Failure::invalid(format!("there is no part {k}: the file holds {shapes}")))
            }
            Choice::Largest => {
                let sizes = self.shapes.iter().map(|shape| (shape.area(), shape.length())).enumerate();
                Ok(sizes.reduce(|best, next| if next.1 > best.1 { next } else { best }).map_or(0, |best| best.0))
            }
        }
    }
}
