//! A problem for Laplace's equation: checked when it is made, and solved on demand.

use std::f64::consts::TAU;

use super::circuit::{connect, shares_a_side};
use super::conditions::{Condition, Data, Datum, Kind, Part};
use super::far_ends::cut_at_the_horizon;
use super::layout::{Layout, landmarks};
use super::plane::Plane;
use super::probes;
use super::sampling::Sampling;
use super::solution::Solution;
use super::units::in_moderate_unit;
use crate::boundary::{Aim, Mesh, Sources, simulate_mixed, solve_mixed};
use crate::geometry::{Curve, Domain, Outer, ROUNDING};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

const DEFAULT_TOLERANCE: f64 = 1e-12;
/// By this factor the default may be missed.
const LENIENCE: f64 = 100.0;
/// The panels follow the curves to this share of the tolerance.
const FAITHFUL: f64 = 0.01;

/// A point at which the solution is like −strength · log|z − place|/2π.
#[derive(Clone, Copy)]
pub struct Source {
    pub place: Complex,
    pub strength: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub tolerance: Option<f64>,
    /// The user's number of nodes on each curve.
    pub nodes: Option<usize>,
    /// Whether only the energy is wanted, and the data are constant.
    pub is_energy: bool,
    /// Whether to use charge simulation, whose charges `nodes` then counts.
    pub simulates: bool,
}

#[derive(Clone)]
pub struct Laplace {
    pub(super) layout: Layout,
    pub(super) conditions: Vec<Condition>,
    /// Only that of an exterior's infinity is not finite.
    sources: Vec<Source>,
}

impl Source {
    /// That of the logarithm.
    pub fn factor(&self) -> f64 {
        -self.strength / TAU
    }
}

impl Laplace {
    pub fn new(domain: &Domain, conditions: Vec<Condition>, sources: Vec<Source>) -> Result<Self, Failure> {
        Self::named(domain, conditions, sources, &|k| format!("condition {}", k + 1))
    }

    /// `name` says in a message which condition is meant.
    pub(super) fn named(
        domain: &Domain,
        conditions: Vec<Condition>,
        sources: Vec<Source>,
        name: &dyn Fn(usize) -> String,
    ) -> Result<Self, Failure> {
        Self::check_sources(domain, &sources)?;
        let parts: Vec<&[Part]> = conditions.iter().map(|condition| &condition.parts[..]).collect();
        let mut marks = landmarks(&parts);
        marks.extend(sources.iter().map(|source| source.place));
        Ok(Self { layout: Layout::in_plane(Plane::new(domain, &marks)?, &parts, name)?, conditions, sources })
    }

    pub fn check_sources(domain: &Domain, sources: &[Source]) -> Result<(), Failure> {
        for &Source { place, .. } in sources {
            let fault = match place.is_finite() {
                false if place.is_infinite() && *domain.outer() == Outer::Plane => continue,
                _ if !domain.contains(place, 0.0) => "outside",
                true if domain.nearest(place).1 > ROUNDING * place.l1_norm() => continue,
                _ => "on the boundary of",
            };
            let message = format!("the source at {} is {fault} the domain, but it must be inside", complex_text(place));
            return Err(Failure::invalid(message));
        }
        Ok(())
    }

    /// Adds the condition that u is 0 wherever none was stated.
    pub(super) fn ground_the_rest(&mut self) {
        let Layout { plane, boundary, owners, .. } = &mut self.layout;
        for (number, (ring, owners)) in boundary.rings.iter().zip(owners).enumerate() {
            for (_, owner) in ring.passes.iter().zip(owners).filter(|(pass, _)| !plane.is_cut(number, pass.piece)) {
                owner.get_or_insert(self.conditions.len());
            }
        }
        self.conditions.push(Condition::dirichlet(Vec::new(), 0.0));
    }

    pub fn domain(&self) -> &Domain {
        &self.layout.plane.domain
    }

    /// The plane of a half-plane or a strip must suit the data on its walls.
    fn layout_for(&self, data: &mut dyn Data, monitor: &Monitor) -> Result<Layout, Failure> {
        let may_vary = |condition: &Condition| condition.datum == Datum::Function || condition.kind == Kind::Tangential;
        if self.domain().walls().is_empty() || !data.has_background() && !self.conditions.iter().any(may_vary) {
            return Ok(self.layout.clone());
        }
        let parts: Vec<&[Part]> = self.conditions.iter().map(|condition| &condition.parts[..]).collect();
        let [mut marks, bulk] = probes::features_of_walls(&self.conditions, data, monitor)?;
        marks.extend(landmarks(&parts).into_iter().chain(self.sources.iter().map(|source| source.place)));
        if marks.len() < 2 && self.domain().holes().is_empty() && self.domain().walls().len() == 1 {
            marks.extend(bulk);
        }
        let name = |k: usize| format!("condition {}", k + 1);
        let layout = Layout::in_plane(Plane::new(self.domain(), &marks)?, &parts, &name)?;
        match probes::reach(&layout, &self.conditions, data)? {
            Some(reach) => Layout::in_plane(Plane::shortened(self.domain(), reach)?, &parts, &name),
            None => Ok(layout),
        }
    }

    pub fn solve(&self, data: &mut dyn Data, settings: Settings, monitor: &Monitor) -> Result<Solution, Failure> {
        let _task = monitor.begin("solving for the potential");
        let first = self.attempt(data, settings, false, monitor)?;
        let is_far_field = self.domain().coast().is_some() && data.has_background() && first.circuit.horizon.is_none();
        let wanted = settings.tolerance.unwrap_or(LENIENCE * DEFAULT_TOLERANCE);
        if !is_far_field || settings.nodes.is_some() || settings.simulates || first.accuracy_within(true) <= wanted {
            return Ok(first);
        }
        // The far field has magnified the errors of the coast's ends.
        let second = self.attempt(data, settings, true, monitor);
        monitor.check()?;
        Ok(second.ok().filter(|second| second.error() < first.error() && second.accuracy() <= wanted).unwrap_or(first))
    }

    fn attempt(
        &self,
        data: &mut dyn Data,
        settings: Settings,
        wants_horizon: bool,
        monitor: &Monitor,
    ) -> Result<Solution, Failure> {
        let mut layout = self.layout_for(data, monitor)?;
        let kinks = probes::cut_at_features(&mut layout, &self.conditions, data, monitor)?;
        let circuit = connect(&mut layout, &self.conditions, &kinks, wants_horizon, data)?;
        let (finite, far): (Vec<Source>, Vec<Source>) =
            self.sources.iter().partition(|source| source.place.is_finite());
        let moved = |source: &Source| Ok(Source { place: layout.plane.forth(source.place)?.0, ..*source });
        let sources = finite.iter().map(moved).collect::<Result<Vec<_>, Failure>>()?;
        if let Some(place) = circuit.shared_side
            && (data.has_background()
                || !sources.is_empty()
                || !circuit.fluxes.is_empty()
                || self.conditions.iter().any(|condition| condition.datum == Datum::Function))
        {
            return Err(shares_a_side(&layout, place));
        }
        let far_outflow = far.iter().map(|source| source.strength).sum();
        let sampling = Sampling {
            layout: &layout,
            circuit: &circuit,
            conditions: &self.conditions,
            sources: &sources,
            far_outflow,
        };
        let tolerance = settings.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        let places: Vec<Complex> = sources.iter().map(|source| source.place).collect();
        let mesh = Mesh::coarsest(layout.boundary.clone(), &places, monitor)?;
        let mesh = if let Some(horizon) = circuit.horizon { cut_at_the_horizon(mesh, horizon, monitor)? } else { mesh };
        let nodes = settings.nodes.filter(|_| !settings.simulates);
        let mesh = match nodes {
            Some(nodes) => mesh.with_nodes(nodes, monitor)?,
            None => mesh.faithful(FAITHFUL * tolerance, monitor)?,
        };
        let aim = Aim { tolerance, is_energy: settings.is_energy, may_refine: nodes.is_none() };
        let given = &mut |mesh: &Mesh| sampling.given(mesh, data);
        let harmonic = if settings.simulates {
            let curves: Vec<Curve> = layout.plane.solved.curves().cloned().collect();
            if !curves.iter().all(Sources::can_line) || !circuit.jumps.is_empty() {
                return Err(Failure::invalid(
                    "charge simulation cannot take curved slits, spikes or jumps in the data",
                )
                .hint("leave out `method`"));
            }
            in_moderate_unit(given, |given| {
                simulate_mixed(mesh.clone(), (&curves, &places), &circuit.roles, given, (aim, settings.nodes), monitor)
            })?
        } else {
            in_moderate_unit(given, |given| solve_mixed(mesh.clone(), &circuit.roles, given, aim, monitor))?
        };
        let known = sampling.known(&harmonic.mesh, data)?;
        Solution::new(harmonic, known, (layout, circuit), sources, (far_outflow, data.has_background()))
    }
}
