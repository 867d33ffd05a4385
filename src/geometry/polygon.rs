//! Polygons, in the user's numbering and in the form that the solvers want.

use std::sync::{Arc, OnceLock};

use super::chain::{Chain, Nearest};
use super::outline::{Outline, Snap};
use super::{BOUNDARY_SLACK, Piece, ROUNDING, Similarity, check_point, magnitude, measures};
use crate::numeric::{Complex, Failure, complex_text};

/// A number is taken for a vertex only within this fraction of a side, so that very short sides keep their points.
pub(super) const VERTEX_REACH: f64 = 1e-3;

/// A point of a boundary, as the user names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BoundaryPoint {
    At(Complex),
    /// A vertex by its number in the user's list, from 1.
    Vertex(usize),
}

/// A point of a polygon's boundary, on the side from `vertices()[side]` to the next. Locations order anticlockwise.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Location {
    pub side: usize,
    /// At least 0 and less than 1; exactly 0 at a vertex.
    pub fraction: f64,
}

/// A bounded polygon whose sides meet only where they double back along a slit. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Polygon(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    listed: Vec<Complex>,
    /// Where each listed vertex is in `boundary`; one longer than `listed` if the user repeated the first at the end.
    indices: Vec<usize>,
    clockwise: bool,
    spiked: bool,
    boundary: Chain,
    on_slit: Vec<bool>,
    area_and_centroid: OnceLock<(f64, Complex)>,
}

impl PartialEq for Polygon {
    fn eq(&self, other: &Self) -> bool {
        self.0.clockwise == other.0.clockwise && self.0.boundary == other.0.boundary
    }
}

impl Polygon {
    /// Checks the polygon, in O(N log N) time. The vertices may run either way round, and may be repeated.
    pub fn new(listed: Vec<Complex>) -> Result<Self, Failure> {
        Self::checked(listed, Outline::new)
    }

    /// As [`Self::new`], but the slits may all point outwards. Such a polygon can only be a hole.
    pub fn allowing_spikes(listed: Vec<Complex>) -> Result<Self, Failure> {
        Self::checked(listed, Outline::allowing_spikes)
    }

    fn checked(mut listed: Vec<Complex>, check: fn(&[Complex]) -> Result<Outline, Failure>) -> Result<Self, Failure> {
        check_vertices(&listed)?;
        let repeats_first = matches!(listed[..], [first, .., last] if Snap::new(&listed).same(first, last));
        if repeats_first {
            listed.pop();
        }
        if listed.len() < 3 {
            let message = format!("a polygon needs at least 3 different vertices, but this has {}", listed.len());
            return Err(Failure::invalid(message));
        }
        let mut outline = check(&listed)?;
        if repeats_first {
            outline.indices.push(0);
        }
        Ok(Self::assemble(listed, outline))
    }

    fn assemble(listed: Vec<Complex>, outline: Outline) -> Self {
        let Outline { mut vertices, on_slit, indices, clockwise, spiked } = outline;
        vertices.push(vertices[0]);
        let boundary = Chain::new(vertices);
        Self(Arc::new(Parts {
            listed,
            indices,
            clockwise,
            spiked,
            boundary,
            on_slit,
            area_and_centroid: OnceLock::new(),
        }))
    }

    /// The vertices anticlockwise, from the first that the user listed, with no two in a row equal.
    ///
    /// The two banks of a slit have exactly the same points: where the user gave only one of them a vertex, the other
    /// gets one too, which is not listed.
    pub fn vertices(&self) -> &[Complex] {
        &self.0.boundary.points()[..self.0.boundary.side_count()]
    }

    /// The inner angle at each of [`Self::vertices`] in units of π: above 0, and 2 at the tip of a slit.
    #[cfg(test)]
    pub fn angles(&self) -> Vec<f64> {
        super::outline::inner_angles(self.vertices())
    }

    /// The side from `vertices()[k]` to the next.
    pub fn side(&self, k: usize) -> Piece {
        self.0.boundary.side(k)
    }

    /// The vertices as the user listed them, less a last one that repeats the first.
    pub fn listed(&self) -> &[Complex] {
        &self.0.listed
    }

    /// For each of [`Self::listed`], its index in [`Self::vertices`].
    pub fn listed_indices(&self) -> &[usize] {
        &self.0.indices[..self.0.listed.len()]
    }

    /// Whether the user listed the vertices clockwise.
    pub fn is_clockwise(&self) -> bool {
        self.0.clockwise
    }

    pub fn area(&self) -> f64 {
        self.area_and_centroid().0
    }

    pub fn centroid(&self) -> Complex {
        self.area_and_centroid().1
    }

    fn area_and_centroid(&self) -> (f64, Complex) {
        *self.0.area_and_centroid.get_or_init(|| measures::area_and_centroid(self.0.boundary.points()))
    }

    /// The diameter.
    pub fn size(&self) -> f64 {
        self.0.boundary.diameter()
    }

    /// Whether `z` is inside. The answer is exact, except that on the boundary it may be either.
    pub fn encloses(&self, z: Complex) -> bool {
        z.is_finite() && self.0.boundary.encloses(z)
    }

    /// The point of the boundary that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Location, f64) {
        let Nearest { side, fraction, distance } = self.0.boundary.nearest(z);
        let location = if fraction < 1.0 { Location { side, fraction } } else { self.at_vertex(side + 1) };
        (location, distance)
    }

    pub(super) fn comes_near(&self, z: Complex, slack: f64) -> bool {
        self.0.boundary.comes_near(z, slack)
    }

    pub fn point(&self, location: Location) -> Complex {
        self.side(location.side).point(location.fraction)
    }

    /// Finds a point that the user named. A number within the slack of a vertex is that vertex.
    pub fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        match point {
            BoundaryPoint::At(z) => self.locate_number(z),
            BoundaryPoint::Vertex(k) => match self.0.indices.get(k.wrapping_sub(1)) {
                Some(&index) => Ok(self.at_vertex(index)),
                None => Err(no_such_vertex(k, self.listed().len())),
            },
        }
    }

    fn locate_number(&self, z: Complex) -> Result<Location, Failure> {
        check_point(z, || "the boundary point".into())?;
        let slack = (BOUNDARY_SLACK * self.size()).max(ROUNDING * magnitude(z));
        let (mut location, distance) = self.nearest(z);
        if distance > slack {
            return Err(not_on_boundary(z, self.point(location)));
        }
        let reach = VERTEX_REACH.min(slack / self.side(location.side).length());
        if location.fraction.min(1.0 - location.fraction) <= reach {
            location = self.at_vertex(location.side + usize::from(location.fraction > 0.5));
        }
        if self.is_on_two_banks(location) {
            return Err(on_two_banks(z));
        }
        Ok(location)
    }

    /// Whether the boundary passes through this point more than once.
    pub fn is_on_two_banks(&self, Location { side, fraction }: Location) -> bool {
        let (count, on_slit) = (self.0.boundary.side_count(), &self.0.on_slit);
        let before = (side + count - 1) % count;
        let is_tip = self.vertices()[before] == self.vertices()[(side + 1) % count];
        if fraction > 0.0 { on_slit[side] } else { (on_slit[before] || on_slit[side]) && !is_tip }
    }

    /// Where the first slit leaves the ring, and whether the slits point outwards.
    pub(super) fn first_slit(&self) -> Option<(Complex, bool)> {
        let on_slit = &self.0.on_slit;
        let mouth = (0..on_slit.len()).find(|&k| on_slit[k] && !on_slit[(k + on_slit.len() - 1) % on_slit.len()])?;
        Some((self.vertices()[mouth], self.0.spiked))
    }

    fn at_vertex(&self, index: usize) -> Location {
        Location { side: index % self.0.boundary.side_count(), fraction: 0.0 }
    }

    /// The same boundary run the other way, from the same first vertex.
    pub(super) fn reversed(&self) -> Self {
        let (mut listed, mut indices) = (self.listed().to_vec(), self.listed_indices().to_vec());
        listed[1..].reverse();
        indices[1..].reverse();
        let (vertices, on_slit) = (self.vertices().to_vec(), self.0.on_slit.clone());
        Self::assemble(
            listed,
            Outline { vertices, on_slit, indices, clockwise: !self.0.clockwise, spiked: self.0.spiked },
        )
    }

    /// Moves the vertices that both banks share, so that slits stay closed, and checks what rounding has made of them.
    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let apply = |points: &[Complex]| points.iter().map(|&z| motion.apply(z)).collect::<Vec<_>>();
        let listed = apply(self.listed());
        check_vertices(&listed)?;
        let outline = Outline::allowing_spikes(&apply(self.vertices()))
            .ok()
            .filter(|outline| !outline.clockwise && outline.spiked == self.0.spiked)
            .ok_or_else(|| {
                Failure::invalid("after this move the polygon is degenerate: rounding makes its sides touch")
                    .hint("keep the polygon's smallest features above 1e-15 of its distance from 0")
            })?;
        let indices = self.0.indices.iter().map(|&index| outline.indices[index]).collect();
        Ok(Self::assemble(listed, Outline { indices, clockwise: self.0.clockwise, ..outline }))
    }
}

pub(super) fn check_vertices(points: &[Complex]) -> Result<(), Failure> {
    points.iter().enumerate().try_for_each(|(k, &z)| check_point(z, || format!("vertex {}", k + 1)))
}

pub(super) fn no_such_vertex(k: usize, count: usize) -> Failure {
    Failure::invalid(format!("there is no vertex {k}: the polygon has vertices 1 to {count}"))
}

pub(super) fn on_two_banks(z: Complex) -> Failure {
    Failure::invalid(format!("the point {} is ambiguous: it lies on both banks of a slit", complex_text(z)))
        .hint("list it as a vertex on the bank that you mean, and name it by vertex(k)")
}

pub(super) fn not_on_boundary(z: Complex, nearest: Complex) -> Failure {
    Failure::invalid(format!("the point {} is not on the boundary", complex_text(z))).hint(format!(
        "the nearest point of the boundary is {}; vertex(k) names the k-th vertex",
        complex_text(nearest)
    ))
}
