//! Polygons with vertices at infinity: channels, sectors and domains with several open ends.

mod angles;
mod checks;
mod outlet;
mod places;

use std::sync::Arc;

pub use outlet::{Cut, Outlet, Ray};

use self::angles::Bend;
use super::chain::Chain;
use super::{Bounds, Polygon, Similarity, measures};
use crate::numeric::{Complex, Failure};

const INFINITY: Complex = Complex::new(f64::INFINITY, 0.0);

/// Rays are cut this many times as far from the middle as the furthest vertex. From there, the two rays of a wide
/// outlet are seen in the right order however they are staggered.
const CUT_RADIUS: f64 = 4.0;

/// The domain on the left of a boundary that goes through infinity. Cloning is cheap.
///
/// Along an infinite side, the `fraction` of a location is the distance from the finite end, negative on the way in.
#[derive(Clone, Debug)]
pub struct UnboundedPolygon(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    listed: Vec<Complex>,
    /// Where each listed vertex is in `vertices`; one longer than `listed` if the user repeated the first at the end.
    indices: Vec<usize>,
    /// Whether a mirror has put the domain on the right of the list.
    reversed: bool,
    vertices: Vec<Complex>,
    angles: Vec<f64>,
    directions: Vec<Complex>,
    outlets: Vec<Outlet>,
    size: f64,
    /// The centre and the radius of a circle far outside the finite vertices.
    circle: (Complex, f64),
    /// The boundary of what is inside that circle, and which vertex each of its points is.
    ring: Chain,
    ring_vertices: Vec<Option<usize>>,
}

impl PartialEq for UnboundedPolygon {
    fn eq(&self, other: &Self) -> bool {
        self.0.reversed == other.0.reversed && self.0.vertices == other.0.vertices && self.0.outlets == other.0.outlets
    }
}

impl UnboundedPolygon {
    /// At least one vertex is infinite. `angles` are the inner ones in units of π, and `direction` is that of the first
    /// side, which is needed only if no side is finite.
    pub fn new(listed: &[Complex], angles: &[Option<f64>], direction: Option<Complex>) -> Result<Self, Failure> {
        let mut listed: Vec<_> = listed.iter().map(|&z| if z.is_infinite() { INFINITY } else { z }).collect();
        let (mut bends, among_bends) = angles::bends(&listed, angles)?;
        angles::orient(&mut bends, direction)?;
        let (bends, among_vertices) = checks::matched(&bends)?;
        if listed.first() == listed.last() {
            listed.pop();
        }
        Ok(Self::assemble(listed, among_bends.iter().map(|&k| among_vertices[k]).collect(), false, &bends))
    }

    /// Checks the angles that were given for a polygon that turns out to be bounded.
    pub fn check_angles(listed: &[Complex], angles: &[Option<f64>], clockwise: bool) -> Result<(), Failure> {
        let listed: Vec<_> = listed.iter().map(|z| if clockwise { z.conj() } else { *z }).collect();
        angles::bends(&listed, angles).map(drop)
    }

    fn assemble(listed: Vec<Complex>, indices: Vec<usize>, reversed: bool, bends: &[Bend]) -> Self {
        let (vertices, outlets): (Vec<_>, _) = (bends.iter().map(|bend| bend.place).collect(), outlets_of(bends));
        let finite: Vec<Complex> = vertices.iter().copied().filter(|z| z.is_finite()).collect();
        let circle = circle_round(finite.iter().copied());
        let (ring, ring_vertices) = ring(&vertices, &outlets, circle);
        Self(Arc::new(Parts {
            listed,
            indices,
            reversed,
            vertices,
            angles: bends.iter().map(|bend| bend.angle).collect(),
            directions: bends.iter().map(|bend| bend.direction).collect(),
            outlets,
            size: Some(measures::diameter(&finite)).filter(|&size| size > 0.0).unwrap_or(1.0),
            circle,
            ring: Chain::new(ring),
            ring_vertices,
        }))
    }

    /// The vertices with the domain on the left, from a finite one. The banks of a slit have the same ones.
    pub fn vertices(&self) -> &[Complex] {
        &self.0.vertices
    }

    /// The inner angle at each of [`Self::vertices`], in units of π.
    pub fn angles(&self) -> &[f64] {
        &self.0.angles
    }

    /// The direction of the side that leaves each of [`Self::vertices`].
    pub fn directions(&self) -> &[Complex] {
        &self.0.directions
    }

    /// In the order of their vertices.
    pub fn outlets(&self) -> &[Outlet] {
        &self.0.outlets
    }

    /// The vertices as the user listed them, less a last one that repeats the first.
    pub fn listed(&self) -> &[Complex] {
        &self.0.listed
    }

    /// For each of [`Self::listed`], its index in [`Self::vertices`].
    pub fn listed_indices(&self) -> &[usize] {
        &self.0.indices[..self.0.listed.len()]
    }

    /// Whether the domain is on the right of the listed vertices, as it is after a mirror.
    pub fn is_reversed(&self) -> bool {
        self.0.reversed
    }

    /// The diameter of the finite vertices, or 1 if there is only one.
    pub fn size(&self) -> f64 {
        self.0.size
    }

    /// For each outlet, a cut that is close to the vertices that matter to it.
    pub fn cuts(&self) -> Vec<Cut> {
        let Parts { vertices, outlets, size, circle: (centre, radius), .. } = &*self.0;
        let cut =
            |outlet: &Outlet| outlet.cut_short(vertices, *size).unwrap_or_else(|| outlet.cut_round(*centre, *radius));
        outlets.iter().map(cut).collect()
    }

    /// The bounded polygon that [`Self::cuts`] leave.
    pub fn truncated(&self) -> Result<Polygon, Failure> {
        let cuts = self.cuts();
        let cut = |end: fn(&Ray, f64) -> Complex| Polygon::new(cut_off(self.vertices(), self.outlets(), &cuts, end).0);
        // With the banks of an infinite slit cut at different places, rounding can make them cross.
        cut(on_ray).or_else(|_| cut(Ray::beside))
    }

    /// The boundary as a closed chain, whose outlets are cut beyond a box. With each side goes whether it is real.
    pub fn cut_beyond(&self, Bounds { low, high }: Bounds) -> (Vec<Complex>, Vec<bool>) {
        let (centre, radius) = self.0.circle;
        let reach = (low - centre).norm() + (high - low).norm();
        let (points, sides) = ring(self.vertices(), self.outlets(), (centre, radius.max(2.0 * reach)));
        let is_vertex = |k: usize| sides[k % sides.len()].is_some();
        let is_real = (0..sides.len()).map(|k| is_vertex(k) || is_vertex(k + 1)).collect();
        (points, is_real)
    }

    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let (count, mirror) = (self.vertices().len(), motion.is_mirror());
        let apply = |z: Complex| match (z.is_finite(), motion.apply(z)) {
            (true, image) if image.is_finite() => image,
            (true, _) => f64::NAN.into(),
            (false, _) => z,
        };
        let old = |k: usize| if mirror { (count - k) % count } else { k };
        let vertices: Vec<_> = (0..count).map(|k| apply(self.vertices()[old(k)])).collect();
        let is_given = |k: usize| [k + count - 1, k, k + 1].iter().any(|k| !vertices[k % count].is_finite());
        let angles: Vec<_> = (0..count).map(|k| is_given(k).then(|| self.angles()[old(k)])).collect();
        let first = motion.apply_to_vector(if mirror { -self.directions()[count - 1] } else { self.directions()[0] });
        let has_finite_side = 2 * self.outlets().len() < count;
        let checked = || {
            let (mut bends, among_bends) = angles::bends(&vertices, &angles)?;
            angles::orient(&mut bends, (!has_finite_side).then_some(first))?;
            let (bends, among_vertices) = checks::matched(&bends)?;
            let indices = self.0.indices.iter().map(|&k| among_vertices[among_bends[old(k)]]).collect();
            Ok(Self::assemble(
                self.listed().iter().map(|&z| apply(z)).collect(),
                indices,
                self.0.reversed != mirror,
                &bends,
            ))
        };
        checked().map_err(|_: Failure| {
            Failure::invalid("after this move the polygon is degenerate: rounding makes its sides touch")
                .hint("keep the polygon's smallest features above 1e-13 of its distance from 0")
        })
    }
}

/// The first vertex is finite.
fn outlets_of(bends: &[Bend]) -> Vec<Outlet> {
    let outlet = |vertex: usize| {
        let (before, after) = (&bends[vertex - 1], &bends[(vertex + 1) % bends.len()]);
        let out = Ray { start: before.place, direction: before.direction, is_outgoing: true };
        let back = Ray { start: after.place, direction: -bends[vertex].direction, is_outgoing: false };
        Outlet { vertex, opening: 0.0 - bends[vertex].angle, rays: [out, back] }
    };
    (0..bends.len()).filter(|&k| bends[k].place.is_infinite()).map(outlet).collect()
}

fn circle_round(vertices: impl Iterator<Item = Complex>) -> (Complex, f64) {
    let bounds = Bounds::of(&vertices.filter(|z| z.is_finite()).collect::<Vec<_>>());
    let reach = Some(0.5 * bounds.extent().norm()).filter(|&reach| reach > 0.0).unwrap_or(1.0);
    (bounds.low + 0.5 * bounds.extent(), CUT_RADIUS * reach)
}

/// The closed chain that is left inside a circle. With each point but the last goes the vertex that it is.
fn ring(
    vertices: &[Complex],
    outlets: &[Outlet],
    (centre, radius): (Complex, f64),
) -> (Vec<Complex>, Vec<Option<usize>>) {
    let cuts: Vec<Cut> = outlets.iter().map(|outlet| outlet.cut_round(centre, radius)).collect();
    let (mut points, owners) = cut_off(vertices, outlets, &cuts, on_ray);
    points.push(points[0]);
    (points, owners.into_iter().map(|k| vertices[k].is_finite().then_some(k)).collect())
}

/// The vertices of a bounded polygon, each with the vertex whose place it takes. `end` gives the last point of a ray.
fn cut_off(
    vertices: &[Complex],
    outlets: &[Outlet],
    cuts: &[Cut],
    end: fn(&Ray, f64) -> Complex,
) -> (Vec<Complex>, Vec<usize>) {
    let (mut points, mut owners, mut outlets) = (Vec::new(), Vec::new(), outlets.iter().zip(cuts).peekable());
    for (k, &vertex) in vertices.iter().enumerate() {
        match outlets.next_if(|(outlet, _)| outlet.vertex == k) {
            None => points.push(vertex),
            Some((outlet, cut)) => {
                let [out, back] = [0, 1].map(|k| end(&outlet.rays[k], cut.lengths[k]));
                points.extend([out].iter().chain(&cut.cap).chain(&[back]));
            }
        }
        owners.resize(points.len(), k);
    }
    (points, owners)
}

fn on_ray(ray: &Ray, length: f64) -> Complex {
    ray.point(length).rounded()
}
