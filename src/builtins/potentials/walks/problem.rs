//! The domain, conditions and points of a call, ready for walking.

use std::rc::Rc;

use super::polyhedra::{self, Body};
use crate::builtins::geometry::domain;
use crate::builtins::potentials::conditions::{Condition, conditions, parts};
use crate::builtins::potentials::data::{Formulas, NEARLY_REAL};
use crate::geometry::Domain;
use crate::numeric::{Failure, complex_text};
use crate::potential::walk::{self, Arena, Data, Outcome, Plate, Request, Solid, Vector, in_plane, in_space};
use crate::potential::{Datum, Kind};
use crate::runtime::{Argument, At, Call, Result, Value};

pub enum Place {
    Plane(Domain, Box<Plate>),
    Space(Solid),
}

pub struct Problem {
    pub place: Place,
    pub points: Vec<Vector>,
    /// Whether the points were given as a list.
    pub is_list: bool,
    /// The Dirichlet conditions.
    held: Vec<Rc<Condition>>,
}

impl Problem {
    pub fn read(call: &Call) -> Result<Self> {
        let (shape, given, start) = (call.arg(0), call.arg(1), call.arg(2));
        let body = shape.value.downcast::<Body>();
        let (conditions, mut held) = (conditions(&given)?, Vec::new());
        let number = |condition: &Rc<Condition>| match (condition.kind, condition.datum) {
            (Kind::Dirichlet, _) => {
                held.push(condition.clone());
                Ok(Some(held.len() - 1))
            }
            (Kind::Neumann, Datum::Constant(0.0)) => Ok(None),
            _ => Err(condition.part.error("a walk can take only dirichlet conditions and insulated parts").hint(
                if body.is_some() { "what no condition names is insulated" } else { "laplace takes every kind" },
            )),
        };
        let numbers = conditions.iter().map(number).collect::<Result<Vec<_>>>()?;
        let is_several = |list: &[Value]| body.is_none() || list.first().is_none_or(|first| first.as_list().is_some());
        let is_list = start.value.as_list().is_some_and(is_several);
        let point =
            |point: &Argument| if body.is_some() { polyhedra::point(point) } else { point.number().map(in_space) };
        let points = if is_list { start.each(point)? } else { vec![point(&start)?] };
        let place = if let Some(body) = body {
            let owners = polyhedra::owners(&body, conditions.iter().map(|condition| &condition.part))?;
            let owners = owners.into_iter().map(|owner| numbers[owner?]).collect();
            Place::Space(Solid::new(body.0.clone(), owners).at(given.span)?)
        } else {
            let domain = domain(&shape)?;
            let parts = conditions.iter().map(|condition| parts(&condition.part)).collect::<Result<Vec<_>>>()?;
            let parts: Vec<_> = parts.iter().map(Vec::as_slice).collect();
            let starts: Vec<_> = points.iter().copied().map(in_plane).collect();
            let plate = Plate::new(&domain, &parts, &numbers, &starts, &call.monitor()).at(given.span)?;
            Place::Plane(domain, Box::new(plate))
        };
        Ok(Self { place, points, is_list, held })
    }

    pub fn is_in_space(&self) -> bool {
        matches!(self.place, Place::Space(_))
    }

    pub fn arena(&self) -> &dyn Arena {
        match &self.place {
            Place::Plane(_, plate) => &**plate,
            Place::Space(solid) => solid,
        }
    }

    pub fn estimate(&self, request: &Request, call: &mut Call) -> Result<Vec<Outcome>> {
        let (monitor, span) = (call.monitor(), call.arg(2).span);
        let mut data = Sampled { problem: self, formulas: Formulas::new(call.machine, &self.held, None) };
        let estimate = |&point: &Vector| {
            let outcome = walk::estimate(self.arena(), point, request, &mut data, &monitor);
            outcome.map_err(|failure| data.formulas.explain(failure)).at(span)
        };
        self.points.iter().map(estimate).collect()
    }
}

struct Sampled<'a> {
    problem: &'a Problem,
    formulas: Formulas<'a>,
}

impl Data for Sampled<'_> {
    fn constants(&self) -> Vec<Option<f64>> {
        let constant = |held: &Rc<Condition>| if let Datum::Constant(value) = held.datum { Some(value) } else { None };
        self.problem.held.iter().map(constant).collect()
    }

    fn values(&mut self, condition: usize, points: &[Vector]) -> Result<Vec<f64>, Failure> {
        let held = &self.problem.held[condition];
        let Some(given) = held.value.as_ref().filter(|_| held.datum == Datum::Function && self.problem.is_in_space())
        else {
            let places: Vec<_> = points.iter().map(|&point| in_plane(point).into()).collect();
            return held.datum.values(condition, &places, &mut self.formulas);
        };
        let coordinates: Vec<f64> = points.iter().flatten().copied().collect();
        self.formulas.run((given.value.clone(), given.span), |formula| {
            let values = formula.values_of_several(&coordinates, 3)?;
            let size = values.iter().map(|value| value.re.abs()).fold(0.0, f64::max);
            if let Some(k) = values.iter().position(|value| !value.is_finite() || value.im.abs() > NEARLY_REAL * size) {
                let (place, found) = (walk::point_text(points[k]), complex_text(values[k]));
                return Err(Failure::invalid(format!(
                    "the data must be real and finite, but at {place} they are {found}"
                )));
            }
            Ok(values.iter().map(|value| value.re).collect())
        })
    }
}
