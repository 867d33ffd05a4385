//! The holes of a domain, and a tree for finding those near a point.

use std::sync::OnceLock;

use crate::geometry::slabs::{Slab, SlabTree};
use crate::geometry::{Bounds, Curve, Piece, Polygon, Shape};
use crate::numeric::{Complex, Failure, complex_text};

#[derive(Debug, Default)]
pub(super) struct Holes {
    pub curves: Vec<Curve>,
    /// Whether they may touch each other and the outer boundary.
    pub touching: bool,
    /// The diameter of all together.
    pub size: OnceLock<f64>,
    tree: OnceLock<SlabTree>,
    bounds: OnceLock<Bounds>,
}

impl PartialEq for Holes {
    fn eq(&self, other: &Self) -> bool {
        self.curves == other.curves
    }
}

impl Holes {
    pub fn new(curves: Vec<Curve>, touching: bool) -> Self {
        Self { curves, touching, ..Self::default() }
    }

    pub fn bounds(&self) -> Bounds {
        *self.bounds.get_or_init(|| self.curves.iter().map(Curve::bounds).fold(Bounds::of(&[]), Bounds::union))
    }

    /// The numbers of the holes that may hold `z`, ascending.
    pub fn near(&self, z: Complex) -> Vec<usize> {
        let mut found = Vec::new();
        self.tree().search(z, 0.0, &mut |k| {
            found.push(k);
            0.0
        });
        found.sort_unstable();
        found
    }

    /// The nearest point of any hole and the distance to it, unless `best` is nearer.
    pub fn nearest(&self, z: Complex, mut best: (Complex, f64)) -> (Complex, f64) {
        self.tree().search(z, best.1, &mut |k| {
            let found = self.curves[k].nearest(z);
            best = if found.1 < best.1 { found } else { best };
            best.1
        });
        best
    }

    fn tree(&self) -> &SlabTree {
        let slab = |curve: &Curve| match curve.shape() {
            Shape::Piece(piece @ Piece::Segment { .. }) => Slab::round_chain(&piece.ends()),
            Shape::Polyline { sides, .. } => Slab::round_chain(sides.points()),
            Shape::Polygon(polygon) => Slab::round_chain(polygon.vertices()),
            _ => curve.bounds().into(),
        };
        self.tree.get_or_init(|| SlabTree::new(self.curves.iter().map(|curve| (slab(curve), None))))
    }
}

/// The curve as a hole holds it, if it can be one.
pub(super) fn checked_hole(curve: Curve) -> Result<Curve, Failure> {
    let curve = match curve.shape() {
        Shape::Polyline { listed, .. } if curve.is_closed() => Polygon::allowing_spikes(listed.clone())?.into(),
        _ => curve,
    };
    let Some(mouth) = curve.slits()?.inward else { return Ok(curve) };
    Err(Failure::invalid(format!("the sides at {} touch along a slit that points into the hole", complex_text(mouth)))
        .hint("that would be a part of the domain with no area; leave out the slit"))
}
