//! Regions of the plane.

mod line;

use std::sync::Arc;

pub use line::Line;

use super::{Bounds, Circle, Curve, Polygon, ROUNDING, Shape, Similarity, check_point, magnitude};
use crate::numeric::{Complex, Failure, complex_text};

/// What a domain is before its holes are cut.
#[derive(Clone, Debug, PartialEq)]
pub enum Outer {
    /// The inside of a closed curve, which runs as it was given.
    Curve(Curve),
    /// The whole plane, with the point at infinity.
    Plane,
    HalfPlane(Line),
    /// The two walls run opposite ways.
    Strip([Line; 2]),
}

/// A connected region, checked when it was made. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    outer: Outer,
    holes: Arc<[Curve]>,
}

impl From<Circle> for Domain {
    fn from(circle: Circle) -> Self {
        Self::whole(Outer::Curve(circle.into()))
    }
}

impl From<Polygon> for Domain {
    fn from(polygon: Polygon) -> Self {
        Self::whole(Outer::Curve(polygon.into()))
    }
}

impl Domain {
    fn whole(outer: Outer) -> Self {
        Self { outer, holes: Arc::new([]) }
    }

    pub fn inside(curve: &Curve) -> Result<Self, Failure> {
        let [start, finish] = curve.ends();
        match curve.shape() {
            Shape::Polyline { listed, .. } if curve.is_closed() => Polygon::new(listed.clone()).map(Self::from),
            _ if curve.is_closed() => Ok(Self::whole(Outer::Curve(curve.clone()))),
            _ => {
                let (start, finish) = (complex_text(start), complex_text(finish));
                Err(Failure::invalid(format!("the curve from {start} to {finish} is not closed, so it has no inside"))
                    .hint("polygon(vertices) and circle(center, radius) are closed"))
            }
        }
    }

    /// What lies outside closed curves and slits.
    pub fn exterior(holes: Vec<Curve>, touching: bool) -> Result<Self, Failure> {
        Self::whole(Outer::Plane).with_holes(holes, touching)
    }

    /// Im z > 0.
    pub fn half_plane() -> Self {
        Self::whole(Outer::HalfPlane(Line::real_axis()))
    }

    /// 0 < Im z < 1.
    pub fn strip() -> Result<Self, Failure> {
        Ok(Self::whole(Outer::Strip([Line::real_axis(), Line::new(Complex::I, -Complex::ONE)?])))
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

    /// The domain with further holes. An open curve is a slit. With `touching`, holes may touch each other.
    pub fn with_holes(&self, holes: Vec<Curve>, _touching: bool) -> Result<Self, Failure> {
        Ok(Self { outer: self.outer.clone(), holes: self.holes.iter().cloned().chain(holes).collect() })
    }

    pub fn outer(&self) -> &Outer {
        &self.outer
    }

    /// The outer boundary of a bounded domain.
    pub fn outer_curve(&self) -> Option<&Curve> {
        if let Outer::Curve(curve) = &self.outer { Some(curve) } else { None }
    }

    /// The straight walls of a half-plane or a strip.
    pub fn walls(&self) -> &[Line] {
        match &self.outer {
            Outer::HalfPlane(wall) => std::slice::from_ref(wall),
            Outer::Strip(walls) => walls,
            Outer::Curve(_) | Outer::Plane => &[],
        }
    }

    /// Closed curves, which run as they were given, and slits.
    pub fn holes(&self) -> &[Curve] {
        &self.holes
    }

    /// The outer curve, if there is one, and then the holes.
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.outer_curve().into_iter().chain(self.holes())
    }

    /// The boundary of a bounded domain without holes.
    pub fn sole_boundary(&self) -> Option<&Curve> {
        self.outer_curve().filter(|_| self.holes.is_empty())
    }

    pub fn as_polygon(&self) -> Option<&Polygon> {
        if let Shape::Polygon(polygon) = self.sole_boundary()?.shape() { Some(polygon) } else { None }
    }

    pub fn as_disk(&self) -> Option<&Circle> {
        if let Shape::Circle(circle) = self.sole_boundary()?.shape() { Some(circle) } else { None }
    }

    /// What sets the domain apart from a polygon or a disk, as in "this domain has holes".
    pub fn difficulty(&self) -> &'static str {
        match self.outer {
            Outer::Curve(_) if self.holes.is_empty() => "has a curved boundary",
            Outer::Curve(_) => "has holes",
            _ => "is unbounded",
        }
    }

    pub fn area(&self) -> f64 {
        let area = |curve: &Curve| match curve.shape() {
            Shape::Circle(circle) => circle.area(),
            Shape::Polygon(polygon) => polygon.area(),
            _ => 0.0,
        };
        self.outer_curve().map_or(f64::INFINITY, area) - self.holes.iter().map(area).sum::<f64>()
    }

    /// A box round the bounded curves and a point of each wall.
    pub fn bounds(&self) -> Bounds {
        let points = self.curves().flat_map(Curve::pieces).flat_map(|piece| {
            let steps = if piece.is_straight() { 1 } else { 64 };
            (0..=steps).map(move |k| piece.point(f64::from(k) / f64::from(steps)))
        });
        Bounds::of(&points.chain(self.walls().iter().map(Line::point)).collect::<Vec<_>>())
    }

    /// The diameter.
    pub fn size(&self) -> f64 {
        self.outer_curve().map_or_else(|| self.bounds().extent().norm(), Curve::size)
    }

    /// The point of the boundary that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Complex, f64) {
        let all = self.curves().map(|curve| curve.nearest(z)).chain(self.walls().iter().map(|wall| wall.nearest(z)));
        all.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((z, f64::INFINITY))
    }

    /// Whether `z` is inside, on the boundary, or at most `slack` (or a few roundings) away from it.
    pub fn contains(&self, z: Complex, slack: f64) -> bool {
        if !z.is_finite() {
            return z.is_infinite() && self.outer == Outer::Plane;
        }
        let encloses = |curve: &Curve| match curve.shape() {
            Shape::Circle(circle) => (z - circle.center()).norm() < circle.radius(),
            Shape::Polygon(polygon) => polygon.encloses(z),
            _ => false,
        };
        let is_near = |curve: &Curve| match curve.shape() {
            Shape::Circle(circle) => {
                curve.nearest(z).1 <= slack.max(ROUNDING * (magnitude(circle.center()) + circle.radius()))
            }
            Shape::Polygon(polygon) => polygon.comes_near(z, slack),
            _ => false,
        };
        self.outer_curve().is_none_or(|curve| encloses(curve) || is_near(curve))
            && self.walls().iter().all(|wall| wall.height(z) >= -slack.max(wall.rounding(z)))
            && self.holes.iter().all(|hole| !encloses(hole) || is_near(hole))
    }

    pub fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let outer = match &self.outer {
            Outer::Curve(curve) => Outer::Curve(curve.moved(motion)?),
            Outer::Plane => Outer::Plane,
            Outer::HalfPlane(wall) => Outer::HalfPlane(wall.moved(motion)?),
            Outer::Strip([first, second]) => Outer::Strip([first.moved(motion)?, second.moved(motion)?]),
        };
        Ok(Self { outer, holes: self.holes.iter().map(|hole| hole.moved(motion)).collect::<Result<_, _>>()? })
    }
}
