//! Regions of the plane.

mod holes;
mod image;
mod line;
mod measure;
mod part;

use std::sync::Arc;

use holes::{Holes, checked_hole};
pub use image::Image;
pub use line::Line;
pub use part::Bank;

use super::outline::spike;
use super::validity::check_holes;
use super::{Circle, Coast, Curve, Polygon, Shape, Similarity, Surround, UnboundedPolygon, check_point};
use crate::numeric::{Complex, Failure, complex_text, real_text};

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
    /// A polygon with vertices at infinity.
    Unbounded(UnboundedPolygon),
    Coast(Coast),
}

/// A connected region, checked when it was made. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    outer: Outer,
    holes: Arc<Holes>,
}

impl From<Circle> for Domain {
    fn from(circle: Circle) -> Self {
        Self::whole(Outer::Curve(circle.into()))
    }
}

/// The polygon has no outward spikes.
impl From<Polygon> for Domain {
    fn from(polygon: Polygon) -> Self {
        Self::whole(Outer::Curve(polygon.into()))
    }
}

impl From<UnboundedPolygon> for Domain {
    fn from(polygon: UnboundedPolygon) -> Self {
        Self::whole(Outer::Unbounded(polygon))
    }
}

impl From<Coast> for Domain {
    fn from(coast: Coast) -> Self {
        Self::whole(Outer::Coast(coast))
    }
}

impl Domain {
    fn whole(outer: Outer) -> Self {
        Self { outer, holes: Arc::default() }
    }

    pub fn inside(curve: &Curve) -> Result<Self, Failure> {
        let [start, finish] = curve.ends();
        match curve.shape() {
            Shape::Polyline { listed, .. } if curve.is_closed() => Polygon::new(listed.clone()).map(Self::from),
            _ if curve.is_closed() => match curve.slits()?.outward {
                Some(mouth) => Err(spike(mouth)),
                None => Ok(Self::whole(Outer::Curve(curve.clone()))),
            },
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
        Outer::strip(Line::real_axis(), Complex::I).map(Self::whole)
    }

    /// Between two circles about 0.
    pub fn annulus(inner: f64, outer: f64) -> Result<Self, Failure> {
        let [hole, rim] = [Circle::new(Complex::ZERO, inner)?, Circle::new(Complex::ZERO, outer)?];
        if inner >= outer {
            let [inner, outer] = [inner, outer].map(real_text);
            return Err(Failure::invalid(format!(
                "the inner radius {inner} must be less than the outer radius {outer}"
            ))
            .hint("write annulus(r, R) with r < R"));
        }
        Self::from(rim).with_holes(vec![hole.into()], false)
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
    pub fn with_holes(&self, holes: Vec<Curve>, touching: bool) -> Result<Self, Failure> {
        let mut all = self.holes().to_vec();
        for hole in holes {
            let named = |failure: Failure| Failure {
                message: format!("hole {}: {}", all.len() + 1, failure.message),
                ..failure
            };
            all.push(checked_hole(hole).map_err(named)?);
        }
        let touching = touching || self.is_touching();
        let domain = Self { outer: self.outer.clone(), holes: Arc::new(Holes::new(all, touching)) };
        check_holes(&domain, touching).map(|()| domain)
    }

    pub fn without_holes(&self) -> Self {
        Self::whole(self.outer.clone())
    }

    /// Whether the boundaries were allowed to touch.
    pub fn is_touching(&self) -> bool {
        self.holes.touching
    }

    pub fn outer(&self) -> &Outer {
        &self.outer
    }

    /// The outer boundary of a bounded domain.
    pub fn outer_curve(&self) -> Option<&Curve> {
        if let Outer::Curve(curve) = &self.outer { Some(curve) } else { None }
    }

    /// The outer boundary, if that is a polygon with vertices at infinity.
    pub fn unbounded_outer(&self) -> Option<&UnboundedPolygon> {
        if let Outer::Unbounded(polygon) = &self.outer { Some(polygon) } else { None }
    }

    pub fn coast(&self) -> Option<&Coast> {
        if let Outer::Coast(coast) = &self.outer { Some(coast) } else { None }
    }

    /// The straight walls of a half-plane or a strip.
    pub fn walls(&self) -> &[Line] {
        match &self.outer {
            Outer::HalfPlane(wall) => std::slice::from_ref(wall),
            Outer::Strip(walls) => walls,
            Outer::Curve(_) | Outer::Plane | Outer::Unbounded(_) | Outer::Coast(_) => &[],
        }
    }

    /// Closed curves, which run as they were given, and slits.
    pub fn holes(&self) -> &[Curve] {
        &self.holes.curves
    }

    /// The outer curve, if there is one, and then the holes.
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.outer_curve().into_iter().chain(self.holes())
    }

    /// The boundary of a bounded domain without holes.
    pub fn sole_boundary(&self) -> Option<&Curve> {
        self.outer_curve().filter(|_| self.holes().is_empty())
    }

    pub fn as_polygon(&self) -> Option<&Polygon> {
        if let Shape::Polygon(polygon) = self.sole_boundary()?.shape() { Some(polygon) } else { None }
    }

    pub fn as_unbounded_polygon(&self) -> Option<&UnboundedPolygon> {
        self.unbounded_outer().filter(|_| self.holes().is_empty())
    }

    /// The exterior of one polygon, or of polylines and segments that form a tree.
    pub fn as_surround(&self) -> Option<Surround> {
        if self.outer == Outer::Plane { Surround::of(self) } else { None }
    }

    pub fn as_disk(&self) -> Option<&Circle> {
        if let Shape::Circle(circle) = self.sole_boundary()?.shape() { Some(circle) } else { None }
    }

    /// What sets the domain apart from a polygon or a disk, as in "this domain has holes".
    pub fn difficulty(&self) -> &'static str {
        match self.outer {
            Outer::Curve(_) if self.holes().is_empty() => "has a curved boundary",
            Outer::Curve(_) => "has holes",
            Outer::Unbounded(_) if !self.holes().is_empty() => "has holes",
            _ => "is unbounded",
        }
    }

    pub fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let outer = match &self.outer {
            Outer::Curve(curve) => Outer::Curve(curve.moved(motion)?),
            Outer::Plane => Outer::Plane,
            Outer::Coast(coast) => Outer::Coast(coast.moved(motion)?),
            Outer::Unbounded(polygon) => Outer::Unbounded(polygon.moved(motion)?),
            Outer::HalfPlane(wall) => Outer::HalfPlane(wall.moved(motion)?),
            Outer::Strip([first, second]) => Outer::strip(first.moved(motion)?, second.moved(motion)?.point())?,
        };
        let holes = self.holes().iter().map(|hole| hole.moved(motion)).collect::<Result<_, _>>()?;
        let moved = Self { outer, holes: Arc::new(Holes::new(holes, self.is_touching())) };
        // Only a shift changes how many digits the gaps have.
        if matches!(motion, Similarity::Shift(_)) { moved.rechecked() } else { Ok(moved) }
    }

    /// Boundaries that touched are not looked at again: they would carry the rounding of their old place.
    fn rechecked(self) -> Result<Self, Failure> {
        if !self.is_touching() {
            check_holes(&self, false).map_err(|failure| {
                Failure::invalid(format!("after this move the domain is degenerate: by rounding, {}", failure.message))
                    .hint("keep the gaps between boundaries above 1e-13 of their distance from 0")
            })?;
        }
        Ok(self)
    }
}

impl Outer {
    /// The strip between a wall and a point on its left.
    pub fn strip(wall: Line, opposite: Complex) -> Result<Self, Failure> {
        if wall.height(opposite) <= wall.rounding(opposite) {
            return Err(Failure::invalid("the strip is degenerate: rounding makes its walls touch")
                .hint("keep the strip's width above 1e-15 of its distance from 0"));
        }
        Ok(Self::Strip([wall, wall.reversed().through(opposite)]))
    }
}
