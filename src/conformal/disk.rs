//! The map of the unit disk or of its outside onto a domain, and its inverse.

use std::sync::Arc;

use super::Mobius;
use super::far_field::FarField;
use super::frame::Frame;
use super::problem::VertexParameters;
use super::rim::Charted;
use super::solution::Solution;
use crate::geometry::Location;
use crate::geometry::map::{Derivatives, Jet, Map, Point, Region, evaluate_each};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor};

type Wide = Scaled<Complex>;

/// Cloning is cheap.
#[derive(Clone)]
pub struct DiskMap {
    parts: Arc<Parts>,
    inverted: bool,
}

/// What fixes the map.
pub struct Normalisation {
    /// The image of 0, which is inside.
    pub center: Complex,
    /// The image of 1. Without it the derivative at the centre is positive, or the residue at a pole.
    pub anchor: Option<Location>,
    /// Whether the disk is then turned inside out by 1/z. The centre is infinite.
    pub outside: bool,
}

struct Parts {
    regions: [Region; 2],
    solution: Solution,
    frame: Frame,
    center: Complex,
    /// The rounding of the centre's preimage, relative to its distance from the circle.
    center_error: f64,
    is_upright: bool,
    /// 1/z, for the outside of the disk.
    reciprocal: Option<Mobius>,
}

impl DiskMap {
    pub fn new(solution: Solution, regions: [Region; 2], normalisation: Normalisation) -> Result<Self, Failure> {
        let Normalisation { center, anchor, outside } = normalisation;
        let (centre, center_error) = solution.centre(center)?;
        let frame = Frame::new(solution.rim(), centre);
        let frame = match (anchor, &solution.far) {
            (Some(anchor), _) => frame.anchored(solution.map.boundary_preimage(anchor)?),
            (None, Some(far)) if center.is_infinite() => frame.turned(centre.site, (-far.residue.arg()).into()),
            (None, _) => {
                let slope = frame.derivatives(centre).values[0] * solution.image(centre).derivatives.values[0];
                frame.turned(centre.site, slope.mantissa().arg().into())
            }
        };
        let swap = [Complex::ZERO, Complex::ONE, Complex::ONE, Complex::ZERO];
        let reciprocal = outside.then(|| Mobius::between([Complex::ZERO; 2], swap, Vec::new()));
        let parts = Parts { regions, solution, frame, center, center_error, is_upright: anchor.is_none(), reciprocal };
        Ok(Self { parts: Arc::new(parts), inverted: false })
    }

    /// For the vertices at these sites, which run clockwise round the solver's disk if `reversed`.
    pub fn vertex_parameters(&self, sites: &[usize], reversed: bool) -> Vec<VertexParameters> {
        let Parts { solution, frame, reciprocal, .. } = &*self.parts;
        let parameters = |(&site, &next): (&usize, &usize)| VertexParameters {
            prevertex: if reciprocal.is_some() { frame.prevertices()[site].conj() } else { frame.prevertices()[site] },
            angle: solution.map.angle(site),
            gap: Some(if reversed { frame.arc(next, site) } else { frame.arc(site, next) }),
        };
        sites.iter().zip(sites.iter().cycle().skip(1)).map(parameters).collect()
    }
}

impl Map for DiskMap {
    fn source(&self) -> Region {
        self.parts.regions[usize::from(self.inverted)].clone()
    }

    fn target(&self) -> Region {
        self.parts.regions[usize::from(!self.inverted)].clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let parts = &*self.parts;
        evaluate_each(
            points,
            monitor,
            |point| if self.inverted { parts.backward(point) } else { Ok(parts.forward(point)) },
        )
    }

    fn images(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Point>>, Failure> {
        let parts = &*self.parts;
        evaluate_each(
            points,
            monitor,
            |point| if self.inverted { parts.preimage(point) } else { Ok(parts.image(point)) },
        )
    }

    fn is_pointwise(&self) -> bool {
        true
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { parts: self.parts.clone(), inverted: !self.inverted })
    }

    fn accuracy(&self) -> f64 {
        self.parts.solution.map.accuracy() + self.parts.center_error
    }

    /// A pole is exactly at 0, so round it the error is relative.
    fn error_at(&self, image: &Point, scale: f64) -> f64 {
        let is_relative = self.inverted && self.parts.pole().is_some();
        self.accuracy() * if is_relative { scale.min(2.0 * image.value().norm()) } else { scale }
    }

    fn shapes(&self) -> [bool; 2] {
        [!self.inverted, self.inverted]
    }
}

impl Parts {
    fn forward(&self, point: &Point) -> Option<Jet> {
        let Some(reciprocal) = &self.reciprocal else { return self.leave_disk(point) };
        if point.anchor.is_infinite() {
            return self.at_infinity();
        }
        let inner = reciprocal.jet(point);
        let outer = self.leave_disk(&inner.point)?;
        Some(Jet { derivatives: inner.derivatives.then(&outer.derivatives), ..outer })
    }

    fn backward(&self, w: &Point) -> Result<Option<Jet>, Failure> {
        let Some(reciprocal) = &self.reciprocal else { return self.enter_disk(w) };
        if w.anchor.is_infinite() {
            return Ok(self.at_infinity().map(|jet| Jet { derivatives: jet.derivatives.inverted(), ..jet }));
        }
        Ok(self.enter_disk(w)?.map(|inner| {
            let outer = reciprocal.jet(&inner.point);
            Jet { derivatives: inner.derivatives.then(&outer.derivatives), ..outer }
        }))
    }

    /// The point of [`Self::forward`]. Only the centre, and the points near a pole, need the whole of that.
    fn image(&self, point: &Point) -> Option<Point> {
        let z = self.inside_out(*point);
        let is_near_pole = self.pole().is_some() && FarField::may_reach(z.value());
        if is_near_pole || z.is(Complex::ZERO) || point.anchor.is_infinite() {
            return Some(self.forward(point)?.point);
        }
        Some(self.solution.value(self.frame.to_solver(&z, self.solution.rim())?))
    }

    /// The point of [`Self::backward`], likewise.
    fn preimage(&self, w: &Point) -> Result<Option<Point>, Failure> {
        if w.anchor.is_infinite() || w.is(self.center) || self.pole().is_some_and(|(far, _)| far.is_far(w)) {
            return Ok(self.backward(w)?.map(|jet| jet.point));
        }
        Ok(self.solution.preimage(w)?.map(|charted| self.inside_out(self.frame.to_user(charted))))
    }

    /// Between the shape and the disk, either way.
    fn inside_out(&self, point: Point) -> Point {
        self.reciprocal.as_ref().map_or(point, |reciprocal| reciprocal.carry(&point))
    }

    fn leave_disk(&self, z: &Point) -> Option<Jet> {
        if let Some(jet) = self.near_pole(z.less(Complex::ZERO)) {
            return Some(jet);
        }
        let jet = self.jet(self.frame.to_solver(z, self.solution.rim())?);
        Some(if z.is(Complex::ZERO) { self.central(self.center, jet.derivatives) } else { jet })
    }

    fn enter_disk(&self, w: &Point) -> Result<Option<Jet>, Failure> {
        if let Some(z) = self.pole().and_then(|(far, turn)| Some(far.solve(w)?.times(turn.conj())))
            && let Some(jet) = self.near_pole(z)
        {
            let point = if z.value().norm().is_normal() {
                z.value().into()
            } else {
                Point { offset: z, ..Complex::ZERO.into() }
            };
            return Ok(Some(Jet { point, derivatives: jet.derivatives.inverted() }));
        }
        let jet = |charted: Charted| match self.jet(charted).derivatives.inverted() {
            derivatives if w.is(self.center) => self.central(Complex::ZERO, derivatives),
            derivatives => Jet { point: self.frame.to_user(charted), derivatives },
        };
        Ok(self.solution.preimage(w)?.map(jet))
    }

    /// The image, and the derivatives with respect to z.
    fn jet(&self, charted: Charted) -> Jet {
        let jet = self.solution.image(charted);
        Jet { derivatives: self.frame.derivatives(charted).then(&jet.derivatives), ..jet }
    }

    /// At the centre, either way, the normalisation holds exactly.
    fn central(&self, image: Complex, mut derivatives: Derivatives) -> Jet {
        if self.is_upright {
            derivatives.values[0] = derivatives.values[0].norm().into();
        }
        Jet { point: image.into(), derivatives }
    }

    /// The series about the centre if that is infinite, and the rotation that takes this disk to the series' own.
    fn pole(&self) -> Option<(&FarField, Complex)> {
        let far = self.solution.far.as_ref().filter(|_| self.center.is_infinite())?;
        Some((far, self.frame.prevertices()[far.pole.site].conj()))
    }

    fn near_pole(&self, z: Wide) -> Option<Jet> {
        let (far, turn) = self.pole()?;
        let jet = far.at(z.times(turn)).filter(|_| z.mantissa().is_finite())?;
        Some(Jet { derivatives: Derivatives::of_mobius(turn.into(), Wide::ZERO).then(&jet.derivatives), ..jet })
    }

    /// The outside of the disk goes to an exterior as a multiple of z does.
    fn at_infinity(&self) -> Option<Jet> {
        let (far, turn) = self.pole()?;
        Some(self.central(self.center, Derivatives::of_mobius((far.residue * turn.conj()).into(), Wide::ZERO)))
    }
}
