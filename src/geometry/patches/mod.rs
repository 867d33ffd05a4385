//! Any domain as a set of patches, each the smooth image of a square or of a half-strip.
//!
//! Patches do not overlap and lie inside the domain, and no slit runs through one. A disk or an annulus is cut into
//! sectors, and any other bounded domain into trapezoids with curved sides (`sweep`). An unbounded domain is first cut
//! off along a polygon round all its features, from whose vertices rays lead on to infinity.

mod patch;
mod rail;
mod sweep;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

pub use patch::Patch;

use super::{Bounds, Curve, Domain, Line, Outer, Piece, Shape, UnboundedPolygon, unit};
use crate::numeric::{Complex, Failure, Monitor};
use rail::Rail;
use sweep::Sweep;

/// An unbounded domain is cut off at this many times the radius of its features.
const CUT_RADIUS: f64 = 3.0;

impl Domain {
    pub fn patches(&self, monitor: &Monitor) -> Result<Vec<Patch>, Failure> {
        if let Some(sectors) = self.sectors() {
            return Ok(sectors);
        }
        let coast = match self.outer() {
            Outer::Curve(_) => None,
            Outer::Unbounded(polygon) => Some(reaches_of(polygon)),
            Outer::Plane => Some(Vec::new()),
            _ if !self.walls().is_empty() => Some(self.wall_reaches()),
            _ => {
                return Err(Failure::invalid(
                    "an area integral needs a boundary that is straight where it goes to infinity",
                )
                .hint("change the variable by a Möbius map that makes the domain bounded"));
            }
        };
        let finite = coast.iter().flatten().flat_map(|reach| &reach.vertices).copied().collect::<Vec<_>>();
        let bounds = self.curves().map(Curve::bounds).fold(Bounds::of(&finite), Bounds::union);
        let bounds = if bounds.low.is_finite() { bounds } else { Bounds::of(&[Complex::ZERO]) };
        let (ring, mut patches) = coast.map(|reaches| cut_off(&reaches, bounds)).unwrap_or_default();
        let mut sweep = Sweep::new(bounds);
        let sides = ring.iter().zip(ring.iter().cycle().skip(1));
        sweep.add(sides.map(|(&start, &finish)| Piece::Segment { start, finish }), true, 1);
        let sense = |curve: &Curve| if curve.is_clockwise() { -1 } else { 1 };
        if let Some(curve) = self.outer_curve() {
            sweep.add(curve.pieces(), true, sense(curve));
        }
        for hole in self.holes() {
            sweep.add(hole.pieces(), hole.is_closed(), if hole.is_closed() { -sense(hole) } else { 0 });
        }
        patches.extend(sweep.trapezoids(monitor)?);
        Ok(patches)
    }

    /// The quadrants of a disk, or of the ring between two circles about one centre.
    fn sectors(&self) -> Option<Vec<Patch>> {
        let Shape::Circle(rim) = self.outer_curve()?.shape() else { return None };
        let inner = match self.holes() {
            [] => 0.0,
            [hole]
                if let Shape::Circle(hole) = hole.shape()
                    && hole.center() == rim.center() =>
            {
                hole.radius()
            }
            _ => return None,
        };
        let quadrant = |k: u32| [inner, rim.radius()].map(|radius| Rail::quadrant(Complex::I.powu(k) * radius));
        Some((0..4).map(|k| Patch::new(rim.center(), quadrant(k), false)).collect())
    }

    fn wall_reaches(&self) -> Vec<Reach> {
        let near = self.holes().first().map_or(Complex::ZERO, |hole| hole.ends()[0]);
        let opening = if self.walls().len() == 1 { PI } else { 0.0 };
        let reach = |wall: &Line| Reach {
            vertices: vec![wall.point() + wall.direction() * ((near - wall.point()) * wall.direction().conj()).re],
            directions: [-wall.direction(), wall.direction()],
            opening,
        };
        self.walls().iter().map(reach).collect()
    }
}

/// A stretch of boundary that comes from infinity and goes back there, with the domain on its left.
struct Reach {
    vertices: Vec<Complex>,
    /// From its first vertex and from its last, towards infinity.
    directions: [Complex; 2],
    /// The angle from its second direction to the first of the next reach.
    opening: f64,
}

fn reaches_of(polygon: &UnboundedPolygon) -> Vec<Reach> {
    let (vertices, directions) = (polygon.vertices(), polygon.directions());
    let count = vertices.len();
    let far: Vec<usize> = (0..count).filter(|&k| !vertices[k].is_finite()).collect();
    let reach = |(&from, &to): (&usize, &usize)| Reach {
        vertices: (1..count).map(|k| vertices[(from + k) % count]).take_while(|z| z.is_finite()).collect(),
        directions: [-directions[from], directions[(to + count - 1) % count]],
        opening: -PI * polygon.angles()[to],
    };
    far.iter().zip(far.iter().cycle().skip(1)).map(reach).collect()
}

/// The anticlockwise polygon that cuts off an unbounded domain beyond `bounds`, and the patches outside it.
fn cut_off(reaches: &[Reach], bounds: Bounds) -> (Vec<Complex>, Vec<Patch>) {
    let centre = bounds.low + bounds.extent() / 2.0;
    let radius = CUT_RADIUS * Some(bounds.extent().norm() / 2.0).filter(|&radius| radius > 0.0).unwrap_or(1.0);
    let exit = |start: Complex, direction: Complex| {
        let local = (start - centre).unscale(radius) * direction.conj();
        (start + direction * (radius * ((1.0 - local.im * local.im).sqrt() - local.re)), direction)
    };
    // The rays between two given ones, which are `opening` apart at infinity.
    let fan = |first: (Complex, Complex), last: (Complex, Complex), opening: f64| {
        let lean = |(start, direction): (Complex, Complex)| (unit(start - centre) * direction.conj()).arg();
        let angle = opening + lean(last) - lean(first);
        let count = (angle / FRAC_PI_2 - 1e-9).ceil().max(1.0);
        let between = (1..count as u32).map(|k| unit(first.0 - centre) * Complex::cis(angle * f64::from(k) / count));
        let between = between.map(|direction| (centre + direction * radius, direction));
        [first].into_iter().chain(between).chain([last]).collect::<Vec<_>>()
    };
    let (mut ring, mut fans) = (Vec::new(), Vec::new());
    if reaches.is_empty() {
        let ray = exit(centre, unit(Complex::new(1.0, 1.0)));
        fans.push(fan(ray, ray, TAU));
        ring.extend(fans[0][1..].iter().map(|ray| ray.0));
    }
    for (reach, next) in reaches.iter().zip(reaches.iter().cycle().skip(1)) {
        let first = exit(reach.vertices[reach.vertices.len() - 1], reach.directions[1]);
        let rays = fan(first, exit(next.vertices[0], next.directions[0]), reach.opening);
        ring.extend(reach.vertices.iter().copied().chain(rays.iter().map(|ray| ray.0)));
        fans.push(rays);
    }
    let patch = |pair: &[(Complex, Complex)]| {
        Patch::new(
            Complex::ZERO,
            [pair[0], pair[1]].map(|(start, direction)| Rail::ray(start, direction * radius)),
            false,
        )
    };
    (ring, fans.iter().flat_map(|rays| rays.windows(2)).map(patch).collect())
}
