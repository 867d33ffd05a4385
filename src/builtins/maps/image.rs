//! Curves and domains moved by a map.

use super::object::{MapObject, outside};
use crate::builtins::geometry::image_under_mobius;
use crate::conformal::{Imaging, Signature};
use crate::geometry::map::Region;
use crate::geometry::{Curve, Domain};
use crate::numeric::Failure;
use crate::runtime::{Argument, At, Machine, Result, Value};
use crate::syntax::Span;

impl MapObject {
    /// The image of a curve, or of a domain that is bounded by it.
    pub fn image(&self, shape: &Argument, curve: &Curve, machine: &mut Machine) -> Result<Value> {
        let Some(domain) = shape.value.downcast::<Domain>() else {
            return self.image_of_curve(curve, machine, shape.span).map(Value::object);
        };
        let image = match (&self.signature.target, &self.signature.mobius) {
            (Region::Domain(target), _) if self.signature.is_bounded_by(curve) => Ok(target.clone()),
            (_, Some(mobius)) => self.check_holds(curve).and_then(|()| mobius.image_of_domain(&domain)),
            (_, None) => Domain::inside(&self.image_of_curve(curve, machine, shape.span)?),
        };
        image.map(Value::object).at(shape.span)
    }

    pub fn image_of_curve(&self, curve: &Curve, machine: &mut Machine, span: Span) -> Result<Curve> {
        let signature @ Signature { target, mobius, .. } = &self.signature;
        if let (Region::Domain(target), None) = (target, mobius)
            && let Some(rim) = target.sole_boundary()
            && signature.is_bounded_by(curve)
        {
            return Ok(if rim.is_clockwise() == curve.is_clockwise() { rim.clone() } else { rim.reversed() });
        }
        self.check_holds(curve).at(span)?;
        if let Some(mobius) = mobius {
            return image_under_mobius(curve, mobius, machine.monitor()).at(span);
        }
        let (map, accuracy) = self.solution(machine, span)?;
        Imaging { map: &map, signature, accuracy, monitor: machine.monitor() }.image_of_curve(curve).at(span)
    }

    fn check_holds(&self, curve: &Curve) -> Result<(), Failure> {
        self.signature.stray_point_of(curve).map_or(Ok(()), |stray| Err(outside(stray, &self.signature.source)))
    }
}
