//! What is known of a map before it is solved, and whether two maps can be composed.

use super::Mobius;
use super::samples::{boundary_points, far_points, points_along};
use crate::geometry::map::Region;
use crate::geometry::{BOUNDARY_SLACK, Curve, Domain, Shape};
use crate::numeric::{Complex, Failure, complex_text};

/// An interval is tried at this many points, to see whether it lies in another region.
const TRIES_ON_AN_INTERVAL: u32 = 256;

/// Of a polygon that no domain describes after a Möbius map, the points of about this many sides are kept.
const MOST_SIDES_TRIED: usize = 1000;

#[derive(Clone, Debug)]
pub struct Signature {
    pub source: Region,
    pub target: Region,
    /// The map itself, if it is a Möbius map.
    pub mobius: Option<Mobius>,
}

impl Signature {
    pub fn inverse(&self) -> Self {
        Self {
            source: self.target.clone(),
            target: self.source.clone(),
            mobius: self.mobius.as_ref().map(Mobius::inverse),
        }
    }

    /// This map, and then `outer`. A map of the whole sphere is restricted to the part that fits.
    pub fn then(&self, outer: &Self) -> Result<Self, Failure> {
        self.check_fits(&outer.source)?;
        let everywhere = self.target == Region::Sphere;
        Ok(Self {
            source: if everywhere { self.inverse().image(&outer.source) } else { self.source.clone() },
            target: if everywhere { outer.target.clone() } else { outer.image(&self.target) },
            mobius: self.mobius.as_ref().zip(outer.mobius.as_ref()).map(|(inner, outer)| inner.then(outer)),
        })
    }

    /// Fails if the target is seen to stick out of the region on which the next function is defined.
    pub fn check_fits(&self, next: &Region) -> Result<(), Failure> {
        let Some(stray) = stray_point(&self.target, next) else { return Ok(()) };
        let message = format!(
            "these cannot be composed: the target of the first map reaches {}, outside the source of what follows",
            complex_text(stray)
        );
        Err(Failure::invalid(message).hint("compose(f, g) applies g first; inverse(g) goes the other way"))
    }

    /// Whether a circle or a polygon is the boundary of the source, wherever it starts and whichever way it runs.
    pub fn is_bounded_by(&self, curve: &Curve) -> bool {
        matches!(curve.shape(), Shape::Circle(_) | Shape::Polygon(_))
            && Domain::inside(curve).is_ok_and(|inside| is_same(&Region::Domain(inside), &self.source))
    }

    pub fn is_source(&self, domain: &Domain) -> bool {
        match domain.sole_boundary() {
            Some(rim) => self.is_bounded_by(rim) || matches!(&self.source, Region::Domain(source) if source == domain),
            None => is_same(&Region::Domain(domain.clone()), &self.source),
        }
    }

    /// A point that shows a domain not to lie in the source, if one is found.
    pub fn stray_point_in(&self, domain: &Domain) -> Option<Complex> {
        stray_point(&Region::Domain(domain.clone()), &self.source)
    }

    /// A point of a curve that is outside the source, if one is found.
    pub fn stray_point_of(&self, curve: &Curve) -> Option<Complex> {
        points_along(curve).find(|&z| !self.source.admits(z))
    }

    /// The image of a part of the source.
    fn image(&self, part: &Region) -> Region {
        match (part, &self.mobius) {
            _ if is_same(part, &self.source) => self.target.clone(),
            (Region::Domain(domain), Some(mobius)) => {
                let image = mobius.image_of_domain(domain).ok();
                image.map(Region::Domain).unwrap_or_else(|| {
                    let stride =
                        domain.curves().map(Curve::piece_count).sum::<usize>().max(1).div_ceil(MOST_SIDES_TRIED);
                    let pole = Some(mobius.pole()).filter(|&pole| domain.contains(pole, 0.0));
                    let known = boundary_points(domain).step_by(stride).chain(pole);
                    Region::Unnamed(known.map(|z| mobius.apply(z)).collect())
                })
            }
            (Region::Unnamed(known), Some(mobius)) => Region::Unnamed(known.iter().map(|&z| mobius.apply(z)).collect()),
            (Region::Interval(ends), Some(mobius)) if matches!(self.source, Region::Interval(_)) => {
                Region::Interval(ends.map(|x| mobius.apply(x.into()).re))
            }
            _ => Region::Unnamed([].into()),
        }
    }
}

fn is_same(first: &Region, second: &Region) -> bool {
    match (first, second) {
        (Region::Unnamed(_), _) => false,
        _ if first == second => true,
        (Region::Domain(_), Region::Domain(_)) => stray_point(first, second).or(stray_point(second, first)).is_none(),
        _ => false,
    }
}

/// A point of the closed region `inner` that shows it not to lie in `outer`, if one is found.
fn stray_point(inner: &Region, outer: &Region) -> Option<Complex> {
    match (inner, outer) {
        (Region::Sphere, _) | (_, Region::Sphere | Region::Unnamed(_)) => None,
        (Region::Unnamed(known), _) => known.iter().copied().find(|&z| !outer.admits(z)),
        _ if inner == outer => None,
        (Region::Interval([start, end]), _) => {
            let along = |k: u32| start + (end - start) * (f64::from(k) / f64::from(TRIES_ON_AN_INTERVAL));
            (0..=TRIES_ON_AN_INTERVAL).map(|k| along(k).into()).find(|&z| !outer.admits(z))
        }
        (Region::Domain(inner), Region::Interval(_)) => boundary_points(inner).find(|&z| !outer.admits(z)),
        (Region::Domain(inner), Region::Domain(domain)) => {
            let slack = BOUNDARY_SLACK * domain.size();
            let intrudes = |&z: &Complex| inner.contains(z, 0.0) && inner.nearest(z).1 > slack;
            (boundary_points(inner).chain(far_points(inner)))
                .find(|&z| !outer.admits(z))
                .or_else(|| boundary_points(domain).find(intrudes))
        }
    }
}
