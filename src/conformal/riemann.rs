//! The map of the unit disk, or of its outside, onto a domain: the problem and its normalisation.

use std::sync::Arc;

use super::disk::{DiskMap, Normalisation};
use super::problem::{Posed, Problem, SolvedMap};
use super::uniformisation::{Effort, Method};
use super::{Mobius, MobiusMap, Signature};
use crate::geometry::map::Region;
use crate::geometry::{BoundaryPoint, Circle, Domain, Location};
use crate::numeric::{Complex, Failure, Monitor};

#[derive(Clone)]
pub struct RiemannProblem {
    posed: Posed,
    /// The unit disk or its outside.
    shape: Domain,
    center: Option<Complex>,
    anchor: Option<Location>,
}

impl RiemannProblem {
    pub fn new(domain: Domain) -> Result<Self, Failure> {
        Ok(Self { posed: Posed::new(domain)?, shape: Circle::unit().into(), center: None, anchor: None })
    }

    /// Makes 0 go to this point.
    pub fn centered(self, center: Complex) -> Result<Self, Failure> {
        self.posed.check_center(center)?;
        Ok(Self { center: Some(if center.is_infinite() { f64::INFINITY.into() } else { center }), ..self })
    }

    /// Makes 1 go to this point. Without an anchor, the derivative at the centre is positive.
    pub fn anchored(self, point: BoundaryPoint) -> Result<Self, Failure> {
        Ok(Self { anchor: Some(self.posed.mappable.locate(point)?), ..self })
    }

    /// Whether the centre is the infinity of an exterior.
    pub fn has_pole(&self) -> bool {
        self.center.map_or_else(|| self.posed.is_exterior(), Complex::is_infinite)
    }

    /// Maps the outside of the unit disk instead, with infinity as the centre of both.
    pub fn outside(self) -> Result<Self, Failure> {
        if !self.has_pole() {
            return Err(Failure::invalid("the outside of the disk maps onto an exterior, but this domain is not one")
                .hint("write map(exterior(disk), exterior(c)) for what lies outside the curve c, or map(disk, D)"));
        }
        Ok(Self { shape: Domain::exterior(vec![Circle::unit().into()], false)?, ..self })
    }

    #[cfg(test)]
    pub fn solve(&self, monitor: &Monitor) -> Result<SolvedMap, Failure> {
        self.solve_with(&Effort::default(), monitor)
    }

    fn regions(&self) -> [Region; 2] {
        [self.shape.clone(), self.posed.domain.clone()].map(Region::Domain)
    }

    /// Onto a disk the map is c + r (u z + p)/(1 + p̄ u z), where p is the centre on the scale of the unit disk, and
    /// u turns.
    fn mobius(&self) -> Option<Mobius> {
        let circle = self.posed.domain.as_disk()?;
        let center = self.center.unwrap_or(circle.center());
        let p = (center - circle.center()).unscale(circle.radius());
        let radial = self.anchor.map(|anchor| self.posed.mappable.point(anchor) - circle.center());
        let turn = radial.map(|q| q.unscale(q.norm())).map_or(Complex::ONE, |q| (q - p) / (1.0 - p.conj() * q));
        let coefficients = [turn * circle.radius(), p * circle.radius(), p.conj() * turn, Complex::ONE];
        Some(Mobius::between([Complex::ZERO, circle.center()], coefficients, vec![[Complex::ZERO, center]]))
    }
}

impl Problem for RiemannProblem {
    fn method(&self) -> Method {
        if self.posed.domain.as_disk().is_some() { Method::Mobius } else { self.posed.mappable.method() }
    }

    fn signature(&self) -> Signature {
        let [source, target] = self.regions();
        Signature { source, target, mobius: self.mobius() }
    }

    fn solve_with(&self, effort: &Effort, monitor: &Monitor) -> Result<SolvedMap, Failure> {
        let (method, mappable) = (self.method(), &self.posed.mappable);
        let center = self.center.unwrap_or_else(|| mappable.default_center());
        let solved = |map| SolvedMap {
            map,
            method,
            iterations: 0,
            center: Some(center),
            vertices: None,
            corners: None,
            seed: None,
            features: Default::default(),
        };
        if let Signature { source, target, mobius: Some(mobius) } = self.signature() {
            return Ok(solved(Arc::new(MobiusMap { mobius, source, target })));
        }
        let solution = self.posed.solve(effort, monitor)?;
        let (seed, sites) = (solution.map.clone(), self.posed.vertex_sites(&solution)?);
        let outside = self.shape.outer_curve().is_none();
        let map = DiskMap::new(solution, self.regions(), Normalisation { center, anchor: self.anchor, outside })?;
        let vertices = sites.map(|sites| map.vertex_parameters(&sites, mappable.is_reversed()));
        Ok(SolvedMap { iterations: seed.iterations(), vertices, seed: Some(seed), ..solved(Arc::new(map)) })
    }
}
