//! Schwarz–Christoffel maps of polygons, in a form that crowding cannot stop.
//!
//! `solve` finds the gaps between the prevertices, from the side lengths that `sides` integrates. `atlas` turns the
//! solution into a function both ways. None of these knows which canonical domain the user asked for: `frame` and
//! `disk` put the unit disk in front.

mod atlas;
mod cross_ratios;
mod disk;
mod far;
mod frame;
mod patch;
mod rim;
mod sides;
mod solve;
mod view;

pub use disk::{DiskMap, VertexParameters};

use self::atlas::Atlas;
use crate::geometry::{Location, Polygon};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Failure, Monitor};

/// Four points of a circle, by the chords ab, bc, cd and da.
pub struct Quadrilateral {
    pub chords: [Scaled; 4],
    /// The largest relative error of a chord that is due to rounding the points.
    pub rounding: f64,
    /// The relative distortion of the domain whose map gave the points.
    pub distortion: f64,
}

/// The preimages of four points of a polygon's boundary.
pub fn quadrilateral(polygon: &Polygon, corners: [Location; 4], monitor: &Monitor) -> Result<Quadrilateral, Failure> {
    let atlas = Atlas::new(polygon, monitor)?;
    let points = corners.iter().map(|&corner| atlas.boundary_preimage(corner)).collect::<Result<Vec<_>, _>>()?;
    let mut rounding = f64::EPSILON;
    let chords = std::array::from_fn(|k| {
        let (from, to) = (points[k], points[(k + 1) % 4]);
        let half_chord = (atlas.rim.signed_arc(from.site, to.site) + (to.turn() - from.turn())).times(0.5).sin().abs();
        rounding = rounding.max(f64::EPSILON * ((from.turn().abs() + to.turn().abs()) / half_chord).value());
        half_chord.times(2.0)
    });
    Ok(Quadrilateral { chords, rounding, distortion: atlas.solution.defect })
}
