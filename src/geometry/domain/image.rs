//! The image of a domain under a conformal map, from the images of its boundaries.

use std::sync::Arc;

use super::{Domain, Holes, Line, Outer};
use crate::geometry::Curve;
use crate::numeric::Failure;

/// What a map makes of a curve or a wall. It runs as the map takes it.
pub enum Image {
    Curve(Curve),
    Wall(Line),
}

impl Domain {
    /// A conformal map keeps the domain on the same hand of each boundary, which tells the outer one from the holes.
    /// Closed curves go round the same way as before.
    pub fn image<E: From<Failure>>(
        &self,
        mut of_curve: impl FnMut(&Curve) -> Result<Image, E>,
        of_wall: impl Fn(&Line) -> Result<Image, E>,
    ) -> Result<Self, E> {
        if matches!(self.outer, Outer::Unbounded(_) | Outer::Coast(_)) {
            return Err(Failure::invalid(
                "a coast, or a polygon with vertices at infinity, cannot be moved by this map",
            )
            .hint("arithmetic moves it, as in 2i*P + 1")
            .into());
        }
        let (mut rim, mut walls, mut holes) = (None, Vec::new(), Vec::new());
        let mut add = |image, clockwise: bool, domain_on_left: bool| match image {
            Image::Wall(wall) => walls.push(if domain_on_left { wall } else { wall.reversed() }),
            Image::Curve(slit) if !slit.is_closed() => holes.push(slit),
            Image::Curve(curve) => {
                let is_outer = curve.is_clockwise() != domain_on_left;
                let curve = if curve.is_clockwise() == clockwise { curve } else { curve.reversed() };
                if is_outer { rim = Some(curve) } else { holes.push(curve) }
            }
        };
        for wall in self.walls() {
            add(of_wall(wall)?, false, true);
        }
        if let Some(outer) = self.outer_curve() {
            add(of_curve(outer)?, outer.is_clockwise(), !outer.is_clockwise());
        }
        for hole in self.holes() {
            add(of_curve(hole)?, hole.is_clockwise(), hole.is_clockwise());
        }
        let whole = match (rim, &walls[..]) {
            (Some(rim), _) => Self::inside(&rim)?,
            (_, []) => Self::whole(Outer::Plane),
            (_, [wall]) => Self::whole(Outer::HalfPlane(*wall)),
            (_, [wall, other, ..]) => Self::whole(Outer::strip(*wall, other.point())?),
        };
        // The walls of a strip touch at infinity.
        let touching = self.is_touching() || self.walls().len() == 2 && walls.len() < 2;
        Ok(Self { holes: Arc::new(Holes::new(holes, touching)), ..whole }.rechecked()?)
    }
}
