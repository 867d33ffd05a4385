//! The image of a curve under a conformal map that is not a Möbius map.
//!
//! What runs along the boundary goes to a part of the other boundary, which is known exactly. The rest is resolved as
//! a formula is.

use super::{Composition, Signature};
use crate::geometry::map::{Point, Region};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Curve, Piece, Shape};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// A piece runs along the boundary if it is on it at these parameters.
const PROBES: [f64; 5] = [0.0, 0.19, 0.47, 0.83, 1.0];
/// A map that is less accurate than this is not resolved to rounding level, for it has seams of its own.
const SMOOTH_TO_ROUNDING: f64 = 1e-11;

/// A solved map, ready to move curves.
pub struct Imaging<'a> {
    pub map: &'a Composition,
    pub signature: &'a Signature,
    pub accuracy: f64,
    pub monitor: &'a Monitor,
}

impl Imaging<'_> {
    pub fn image_of_curve(&self, curve: &Curve) -> Result<Curve, Failure> {
        curve.image_by(|piece| {
            let cuts = self.cuts(piece);
            let image = |cut: &[f64]| Ok((cut[1] - cut[0], self.image_of_piece(&piece.part(cut[0], cut[1]))?));
            cuts.windows(2).map(image).collect()
        })
    }

    /// The ends of a piece, and the places between them where it passes a corner of the source.
    fn cuts(&self, piece: &Piece) -> Vec<f64> {
        let Some(rim) = rim(&self.signature.source) else { return vec![0.0, 1.0] };
        let (slack, bounds) = (BOUNDARY_SLACK * rim.size(), piece.bounds());
        let is_inner =
            |&z: &Complex| bounds.distance(z) <= slack && piece.ends().iter().all(|end| (end - z).norm() > slack);
        let passes = rim.vertices().into_iter().filter(is_inner).map(|z| piece.nearest(z));
        let mut cuts: Vec<f64> = passes.filter(|pass| pass.1 <= slack).map(|pass| pass.0).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        cuts
    }

    fn image_of_piece(&self, piece: &Piece) -> Result<Curve, Failure> {
        if let (Some(source), Some(target)) = (rim(&self.signature.source), rim(&self.signature.target))
            && PROBES.iter().all(|&t| source.nearest(piece.point(t)).1 <= BOUNDARY_SLACK * source.size())
            && piece.length() > 1e3 * BOUNDARY_SLACK * source.size()
        {
            return self.along_the_boundary(piece, source, target);
        }
        let tol = (self.accuracy > SMOOTH_TO_ROUNDING).then_some(self.accuracy);
        Curve::image_of_piece(piece, &mut |points| self.values(points), tol, self.monitor)
    }

    fn along_the_boundary(&self, piece: &Piece, source: &Curve, target: &Curve) -> Result<Curve, Failure> {
        let heading = source.derivative(source.locate(piece.point(PROBES[2])).0, 1);
        let is_with_source = (piece.velocity(PROBES[2]).unscale(piece.length()) * heading.conj()).re > 0.0;
        let is_with_target = is_with_source == (source.is_clockwise() == target.is_clockwise());
        let ends = self.values(&piece.ends().map(Point::from))?;
        let is_whole = piece.ends()[0] == piece.ends()[1];
        if !is_whole && (ends[1] - ends[0]).norm() <= BOUNDARY_SLACK * target.size() {
            let [start, finish] = piece.ends().map(complex_text);
            return Err(Failure::invalid(format!(
                "the map crowds the boundary from {start} to {finish} into one point"
            ))
            .hint("map points of the curve instead, as in f(c(linspace(0, 1, 200)))"));
        }
        let [from, to] = [parameter(target, ends[0])?, parameter(target, ends[1])?];
        if is_with_target { target.part(from, to) } else { Ok(target.part(to, from)?.reversed()) }
    }

    fn values(&self, points: &[Point]) -> Result<Vec<Complex>, Failure> {
        let outside = |z: Complex| {
            Failure::invalid(format!(
                "the curve reaches {}, outside the region on which the map is defined",
                complex_text(z)
            ))
        };
        let jets = self.map.evaluate(points, self.monitor)?.into_iter().zip(points);
        jets.map(|(jet, point)| jet.map(|jet| jet.point.value()).ok_or_else(|| outside(point.value()))).collect()
    }
}

fn rim(region: &Region) -> Option<&Curve> {
    if let Region::Domain(domain) = region { domain.sole_boundary() } else { None }
}

/// The parameter of a point of the boundary. One that is within the slack of a vertex is that vertex.
fn parameter(rim: &Curve, z: Complex) -> Result<f64, Failure> {
    let Shape::Polygon(polygon) = rim.shape() else { return Ok(rim.locate(z).0) };
    let location = polygon.locate(BoundaryPoint::At(rim.nearest(z).0)).map_err(|_| {
        Failure::invalid(format!("the image has an end or a joint at {}, on both banks of a slit", complex_text(z)))
            .hint("take a longer or shorter part of the boundary, or name the image with side(D, a, b)")
    })?;
    Ok(rim.locate(polygon.point(location)).0)
}
