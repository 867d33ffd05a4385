//! What can be written as geometry, and its curved parts as straight sides.

use crate::geometry::{Curve, Domain, Shape, check_point};
use crate::numeric::{Complex, Failure};

pub enum Feature {
    Point(Complex),
    Curve(Curve),
    Domain(Domain),
}

/// A feature with straight sides only.
pub(super) enum Flat {
    Point(Complex),
    Line(Vec<Complex>),
    /// The outer ring and then the holes, each with its first point again at the end.
    Rings(Vec<Vec<Complex>>),
}

impl Feature {
    /// No format has fewer points for it.
    pub fn piece_count(&self) -> usize {
        match self {
            Self::Point(_) => 1,
            Self::Curve(curve) => curve.piece_count(),
            Self::Domain(domain) => domain.curves().map(Curve::piece_count).sum(),
        }
    }

    /// `tolerance` is relative to the size of each curve. A closed curve counts as its inside, if it has one.
    pub(super) fn flattened(&self, tolerance: f64) -> Result<Flat, Failure> {
        Ok(match self {
            Self::Point(z) => {
                check_point(*z, || "a point".into())?;
                Flat::Point(*z)
            }
            Self::Curve(curve) if Domain::inside(curve).is_ok() => Flat::Rings(vec![vertices(curve, tolerance)]),
            Self::Curve(curve) => Flat::Line(vertices(curve, tolerance)),
            Self::Domain(domain) => {
                let ring = |(k, curve): (usize, &Curve)| {
                    let mut ring = vertices(curve, tolerance);
                    // RFC 7946 wants the domain on the left, but a polygon must keep the numbers of its vertices.
                    if !matches!(curve.shape(), Shape::Polygon(_)) && curve.is_clockwise() == (k == 0) {
                        ring.reverse();
                    }
                    ring
                };
                Flat::Rings(rings(domain)?.into_iter().enumerate().map(ring).collect())
            }
        })
    }
}

/// The outer curve and then the holes, of a domain that closed curves describe in full.
pub(super) fn rings(domain: &Domain) -> Result<Vec<&Curve>, Failure> {
    if domain.outer_curve().is_none() {
        return Err(Failure::invalid("the domain is unbounded, and the format has only bounded shapes")
            .hint("write the list holes(D), or a picture, plot(D)"));
    }
    if domain.holes().iter().any(|hole| !hole.is_closed()) {
        return Err(Failure::invalid("the domain has a slit, and in the format every hole has an area")
            .hint("write its curves as a list, concat([outer(D)], holes(D))"));
    }
    Ok(domain.curves().collect())
}

/// The vertices of a polygon or polyline as they were listed, or points along any other curve. Those of a closed
/// curve end with the first.
pub(super) fn vertices(curve: &Curve, tolerance: f64) -> Vec<Complex> {
    let mut points = match curve.shape() {
        Shape::Polygon(_) | Shape::Polyline { .. } => curve.vertices(),
        _ => curve.flattened(tolerance * curve.size()),
    };
    if curve.is_closed() && points.first() != points.last() {
        points.push(points[0]);
    }
    points
}
