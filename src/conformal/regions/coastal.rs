//! The domain beside a coast, mapped by way of the bounded one that 1/(z − pole) makes of it.

use std::sync::Arc;

use super::Curved;
use super::walls::Inversion;
use crate::conformal::Mobius;
use crate::conformal::rim::{Charted, Rim};
use crate::conformal::uniformisation::{Effort, Mappable, Method, Uniformisation};
use crate::geometry::map::{Jet, Point};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Coast, Location};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// An error in the bounded domain is magnified about this much at the coast's own size from it.
const MAGNIFICATION: f64 = 4.0;

/// Where the rim starts, at the image of infinity.
const FAR_END: Location = Location { side: 0, fraction: 0.0 };

pub struct Coastal {
    coast: Coast,
    inverted: Curved,
}

struct Solved {
    inverted: Arc<dyn Uniformisation>,
    /// To the bounded domain, and back.
    inversions: [Mobius; 2],
    far_end: Charted,
    /// What the solution makes of the far end in place of 0. It is taken off, so that the error shrinks towards there.
    drift: Complex,
}

impl Coastal {
    pub fn of(coast: &Coast) -> Option<Self> {
        Some(Self { coast: coast.clone(), inverted: Curved::of_curve(coast.rim(), false).ok()? })
    }
}

impl Mappable for Coastal {
    fn method(&self) -> Method {
        self.inverted.method()
    }

    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        let BoundaryPoint::At(z) = point else {
            return Err(Failure::invalid("a coast has no numbered vertices").hint("give a point of it, or inf"));
        };
        if z.is_infinite() {
            return Ok(FAR_END);
        }
        let (nearest, distance) = self.coast.nearest(z);
        if distance > BOUNDARY_SLACK * self.coast.size().max((z - self.coast.pole()).norm()) {
            return Err(Failure::invalid(format!("the point {} is not on the boundary", complex_text(z)))
                .hint(format!("the nearest point of the coast is {}", complex_text(nearest))));
        }
        Ok(Location { side: 0, fraction: self.coast.rim().locate((nearest - self.coast.pole()).finv()).0 })
    }

    fn point(&self, location: Location) -> Complex {
        self.coast.point(location.fraction)
    }

    fn listed(&self) -> Vec<Location> {
        vec![FAR_END]
    }

    fn is_reversed(&self) -> bool {
        false
    }

    fn default_center(&self) -> Complex {
        let (pole, center) = (self.coast.pole(), self.inverted.default_center());
        pole + center.finv()
    }

    fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure> {
        let (inverted, inversion) =
            (self.inverted.solve(effort, monitor)?, Inversion { pole: self.coast.pole() }.mobius()?);
        let far_end = inverted.boundary_preimage(FAR_END)?;
        let drift = inverted.image(far_end).point.value();
        Ok(Arc::new(Solved { inverted, inversions: [inversion.clone(), inversion.inverse()], far_end, drift }))
    }
}

impl Uniformisation for Solved {
    fn rim(&self) -> &Rim {
        self.inverted.rim()
    }

    fn image(&self, point: Charted) -> Jet {
        let inner = self.inverted.image(point);
        let outer = self.inversions[1].jet(&(inner.point.value() - self.drift).into());
        Jet { derivatives: inner.derivatives.then(&outer.derivatives), ..outer }
    }

    fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure> {
        let inverted = self.inversions[0].apply(point.value()) + self.drift;
        if inverted.is_finite() { self.inverted.preimage(&inverted.into()) } else { Ok(None) }
    }

    fn boundary_preimage(&self, location: Location) -> Result<Charted, Failure> {
        self.inverted.boundary_preimage(location)
    }

    fn angle(&self, site: usize) -> f64 {
        self.inverted.angle(site)
    }

    fn preimage_of_infinity(&self, _: Complex) -> Result<Option<Charted>, Failure> {
        Ok(Some(self.far_end))
    }

    fn accuracy(&self) -> f64 {
        (MAGNIFICATION * self.inverted.accuracy()).min(1.0)
    }

    fn iterations(&self) -> usize {
        self.inverted.iterations()
    }
}
