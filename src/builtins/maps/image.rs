//! Curves and domains moved by a map.

use super::evaluator::outside;
use super::object::MapObject;
use crate::builtins::geometry::{domain_under_mobius, image_under_mobius};
use crate::conformal::{Imaging, Signature};
use crate::geometry::map::Region;
use crate::geometry::{Curve, Domain, Image, Outer};
use crate::numeric::Failure;
use crate::runtime::{Argument, At, Machine, Result, Value};
use crate::syntax::{Diagnostic, Span};

impl MapObject {
    /// The image of a curve or a domain. None if the argument is neither.
    pub fn image(&self, shape: &Argument, machine: &mut Machine) -> Option<Result<Value>> {
        match shape.value.downcast::<Domain>() {
            Some(domain) => Some(self.image_of_domain(&domain, machine, shape.span).map(Value::object)),
            None => Some(self.image_of_curve(&*shape.value.downcast()?, machine, shape.span).map(Value::object)),
        }
    }

    fn image_of_domain(&self, domain: &Domain, machine: &mut Machine, span: Span) -> Result<Domain> {
        let signature @ Signature { source, target, mobius } = &self.settled(machine, span)?;
        if let Region::Domain(target) = target
            && signature.is_source(domain)
        {
            return Ok(target.clone());
        }
        let refusal = |message: &str| Diagnostic::new(message).at(span);
        let unbounded =
            || refusal("the image of this unbounded domain cannot be described").hint("map points of it instead");
        if let Region::Domain(_) | Region::Interval(_) = source {
            signature.stray_point_in(domain).map_or(Ok(()), |stray| Err(outside(stray, source))).at(span)?;
        }
        match (source, mobius) {
            (_, Some(mobius)) => {
                domain.curves().try_for_each(|curve| self.check_holds(curve)).at(span)?;
                domain_under_mobius(domain, mobius, machine.monitor()).at(span)
            }
            (Region::Domain(_), None) if domain.outer_curve().is_none() && !matches!(domain.outer(), Outer::Plane) => {
                Err(unbounded())
            }
            (Region::Domain(_), None) => {
                let of_curve = |curve: &Curve| self.image_of_curve(curve, machine, span).map(Image::Curve);
                domain.image(of_curve, |_| Err(unbounded()))
            }
            // Such a source may have a hole that the domain covers.
            _ => Err(refusal("this map's source is unbounded, so it cannot be applied to a domain")
                .hint("apply the maps of which it is composed one at a time")),
        }
    }

    fn image_of_curve(&self, curve: &Curve, machine: &mut Machine, span: Span) -> Result<Curve> {
        let signature @ Signature { target, mobius, .. } = &self.settled(machine, span)?;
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
        let signature = self.known();
        signature.stray_point_of(curve).map_or(Ok(()), |stray| Err(outside(stray, &signature.source)))
    }
}
