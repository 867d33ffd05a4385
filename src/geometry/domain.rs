//! Regions of the plane.

use super::{Circle, Curve, Polygon, ROUNDING, Shape, Similarity, check_point, magnitude};
use crate::numeric::{Complex, Failure, complex_text};

/// The inside of a closed curve. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    /// A circle or a polygon.
    outer: Curve,
}

impl From<Circle> for Domain {
    fn from(circle: Circle) -> Self {
        Self { outer: circle.into() }
    }
}

impl From<Polygon> for Domain {
    fn from(polygon: Polygon) -> Self {
        Self { outer: polygon.into() }
    }
}

impl Domain {
    pub fn inside(curve: &Curve) -> Result<Self, Failure> {
        let [start, finish] = curve.ends();
        match curve.shape() {
            Shape::Circle(_) | Shape::Polygon(_) => Ok(Self { outer: curve.clone() }),
            Shape::Polyline { listed, .. } if curve.is_closed() => Polygon::new(listed.clone()).map(Self::from),
            Shape::Piece(_) | Shape::Polyline { .. } => {
                let (start, finish) = (complex_text(start), complex_text(finish));
                Err(Failure::invalid(format!("the curve from {start} to {finish} is not closed, so it has no inside"))
                    .hint("polygon(vertices) and circle(center, radius) are closed"))
            }
        }
    }

    /// The rectangle with these opposite corners. Its boundary runs anticlockwise from the first.
    pub fn rectangle(first: Complex, opposite: Complex) -> Result<Self, Failure> {
        check_point(first, || "the first corner".into())?;
        check_point(opposite, || "the second corner".into())?;
        if first.re == opposite.re || first.im == opposite.im {
            return Err(Failure::invalid("the rectangle has no area: its corners lie on a line along an axis")
                .hint("give two opposite corners, as in rectangle(0, 2+i)"));
        }
        let mut corners =
            vec![first, Complex::new(opposite.re, first.im), opposite, Complex::new(first.re, opposite.im)];
        if (first.re < opposite.re) != (first.im < opposite.im) {
            corners.swap(1, 3);
        }
        Polygon::new(corners).map(Self::from)
    }

    /// The boundary, in the direction in which it was given.
    pub fn outer(&self) -> &Curve {
        &self.outer
    }

    pub fn as_polygon(&self) -> Option<&Polygon> {
        if let Shape::Polygon(polygon) = self.outer.shape() { Some(polygon) } else { None }
    }

    pub fn as_disk(&self) -> Option<&Circle> {
        if let Shape::Circle(circle) = self.outer.shape() { Some(circle) } else { None }
    }

    pub fn area(&self) -> f64 {
        match self.outer.shape() {
            Shape::Circle(circle) => circle.area(),
            Shape::Polygon(polygon) => polygon.area(),
            Shape::Piece(_) | Shape::Polyline { .. } => 0.0,
        }
    }

    /// The diameter.
    pub fn size(&self) -> f64 {
        self.outer.size()
    }

    /// Whether `z` is inside, on the boundary, or at most `slack` (or a few roundings) away from it.
    pub fn contains(&self, z: Complex, slack: f64) -> bool {
        if !z.is_finite() {
            return false;
        }
        match self.outer.shape() {
            Shape::Circle(circle) => {
                let rounding = ROUNDING * (magnitude(circle.center()) + circle.radius());
                (z - circle.center()).norm() - circle.radius() <= slack.max(rounding)
            }
            Shape::Polygon(polygon) => polygon.encloses(z) || polygon.comes_near(z, slack),
            Shape::Piece(_) | Shape::Polyline { .. } => false,
        }
    }

    pub fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        Ok(Self { outer: self.outer.moved(motion)? })
    }
}
