//! Panels on the edges of a boundary, and their refinement.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::basis::{GAUSS, ORDER, Polynomial, Values};
use super::edges::Boundary;
use super::grading::{Grading, Roughness};
use super::trace::{Stretch, Trace};
use crate::geometry::End;
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// The direction of a panel stays within this many radians of that at its middle.
const MOST_TURN: f64 = 0.45;
const MOST_CHANGE_OF_SPEED: f64 = 4.0;
/// A panel is at most this many times as long as a ring that is close to it, or its nodes might not feel the ring.
const MOST_OVERSIZE: f64 = 4.0;
/// No panel is halved that is shorter than this, or than the second share of its distance from the end of its edge.
const SHORTEST: f64 = 1e-20;
const FINEST: f64 = 1e-11;
/// The points of a formula's curve are only this exact, relative to its size.
const FORMULA_ERROR: f64 = 1e-13;
/// With these the solver takes about 3 GB.
pub const MOST_PANELS: usize = 60_000;

/// A range of the parameter s that is 0 at an end of an edge, and 1 at its middle.
#[derive(Clone, Copy)]
struct Span {
    edge: usize,
    end: End,
    range: [f64; 2],
}

/// Its own parameter runs away from the nearer end of its edge.
#[derive(Clone)]
pub struct Panel {
    span: Span,
    pub trace: Trace,
    pub whole: Stretch,
    pub far_end: Fine,
    pub conductor: usize,
    /// Whether it starts at a corner with the speed zero.
    pub is_steep: bool,
    is_bent: bool,
    /// The estimated error of its points.
    error: f64,
}

/// One side of a panel that faces the domain.
#[derive(Clone, Copy)]
pub struct Bank {
    pub panel: usize,
    /// 1 if the domain is on the left of the panel's own direction, and else −1.
    pub side: f64,
    /// Whether the other side faces the domain too.
    pub has_twin: bool,
    pub ring: usize,
    /// The number of its pass in the ring.
    pub pass: usize,
    /// The number of the piece in the user's curve.
    pub piece: Option<usize>,
    /// The angle in the domain, in units of π, if the panel starts at a corner or a mark; and whether it is a mark.
    pub corner: Option<(f64, bool)>,
}

/// All lengths are in the boundary's unit.
#[derive(Clone)]
pub struct Mesh {
    pub boundary: Arc<Boundary>,
    /// In the order in which charge is counted.
    pub panels: Vec<Panel>,
    /// The first panel of each edge, and then their number.
    starts: Vec<usize>,
    /// In order round each ring.
    pub banks: Vec<Bank>,
}

impl Panel {
    fn new(boundary: &Boundary, span: Span) -> Self {
        let (edge, Span { end, range: [from, to], .. }) = (&boundary.edges[span.edge], span);
        let (piece, grading, unit) = (&edge.piece, edge.gradings[end as usize], boundary.unit);
        let along = |s: f64| 0.5 * s.powi(grading.power);
        let place = |s: f64| {
            // Both halves of the edge must name the same middle.
            let end = if s == 1.0 { End::Start } else { end };
            let offset = if s == 0.0 { Complex::ZERO } else { piece.offset(end, along(s)) };
            Fine::sum(piece.end(end) / unit, offset / unit)
        };
        let parameters = GAUSS.nodes.at.map(|s| from + (to - from) * s);
        let velocities =
            parameters.map(|s| piece.velocity_near(end.parameter(), end.inward() * along(s)) / unit * end.inward());
        let rate = |s: f64| 0.5 * f64::from(grading.power) * s.powi(grading.power - 1) * (to - from);
        let speed =
            Polynomial::through(&from_fn(|j| velocities[j] * rate(if from == 0.0 { to } else { parameters[j] })));
        let error = (speed.tail() - 32.0 * f64::EPSILON * speed.size()).max(0.0) / ORDER as f64;
        let trace = Trace::with_speed([place(from), place(to)], if from == 0.0 { grading.power } else { 1 }, speed);
        let may_slow = from == 0.0 && grading.stands_still;
        let is_bent = velocities.iter().map(|velocity| velocity / velocities[ORDER / 2]).any(|ratio| {
            ratio.arg().abs() > MOST_TURN || !may_slow && ratio.norm().ln().abs() > MOST_CHANGE_OF_SPEED.ln()
        });
        let is_steep = may_slow || trace.power > 1;
        let (whole, far_end) = (trace.whole(), place(to));
        Self { span, trace, whole, far_end, conductor: edge.conductor, is_steep, is_bent, error }
    }

    /// How far it is from its edge at those of some ascending parameters that it covers.
    fn strays(&self, boundary: &Boundary, parameters: &[f64]) -> f64 {
        let (Span { end, range: [from, to], .. }, edge) = (self.span, &boundary.edges[self.span.edge]);
        let power = edge.gradings[end as usize].power;
        let ends = [from, to].map(|s| end.parameter() + end.inward() * 0.5 * s.powi(power));
        let [first, last] = ends.map(|end| parameters.partition_point(|&t| t < end));
        let anchor = self.trace.anchor.minus((edge.piece.end(end) / boundary.unit).into());
        let distance = |t: &f64| {
            let along = (t - end.parameter()).abs();
            let s = ((2.0 * along).powf(f64::from(power).recip()) - from) / (to - from);
            (anchor + self.trace.jet(s.into())[0] - edge.piece.offset(end, along) / boundary.unit).norm()
        };
        parameters[first.min(last)..first.max(last)].iter().map(distance).fold(0.0, f64::max)
    }

    pub fn nodes(&self) -> [Fine; ORDER] {
        self.whole.offsets.map(|offset| self.trace.anchor.plus(offset))
    }

    /// Whether its own direction is that of its edge.
    pub fn is_forward(&self) -> bool {
        self.span.end == End::Start
    }

    /// Its edge, and the end of that which it leads away from.
    pub fn root(&self) -> (usize, End) {
        (self.span.edge, self.span.end)
    }

    pub fn is_half_of_its_edge(&self) -> bool {
        self.span.range == [0.0, 1.0]
    }

    pub fn centre(&self) -> Fine {
        self.trace.anchor.plus(self.whole.centre)
    }

    pub fn can_be_halved(&self) -> bool {
        let [from, to] = self.span.range;
        to - from > FINEST * to && self.whole.length() > SHORTEST
    }
}

impl Mesh {
    /// The coarsest mesh on which no panel bends much, and all are clear of the given points.
    pub fn coarsest(boundary: Boundary, clear_of: &[Complex], monitor: &Monitor) -> Result<Self, Failure> {
        let halves = |edge: usize| [End::Start, End::Finish].map(|end| Span { edge, end, range: [0.0, 1.0] });
        let spans: Vec<Span> = (0..boundary.edges.len()).flat_map(halves).collect();
        let points: Vec<Fine> = clear_of.iter().map(|z| (z / boundary.unit).into()).collect();
        let is_near = |panel: &Panel| points.iter().any(|z| !panel.whole.is_clear_of(z.minus(panel.trace.anchor)));
        Self::of_spans(Arc::new(boundary), &spans).halved_while(|panel| panel.is_bent || is_near(panel), monitor)
    }

    /// Refined until it follows the curves to a tolerance, and cannot overlook a feature of theirs or a small ring.
    pub fn faithful(self, tolerance: f64, monitor: &Monitor) -> Result<Self, Failure> {
        let boundary = self.boundary.clone();
        let seams: Vec<Vec<f64>> = boundary.edges.iter().map(|edge| edge.piece.seams()).collect();
        let starts = boundary.rings.iter().map(|ring| ring.start / boundary.unit).enumerate();
        let rings = RTree::bulk_load(starts.map(|(ring, z)| GeomWithData::new([z.re, z.im], ring)).collect());
        let size = |ring: usize| boundary.rings[ring].size / boundary.unit;
        let is_coarse = |panel: &Panel| {
            let (centre, length, own) =
                (panel.centre().coarse, panel.whole.length(), boundary.conductors[panel.conductor]);
            let mut close = rings.locate_within_distance([centre.re, centre.im], length * length);
            panel.is_bent
                || panel.error > tolerance * size(own)
                || panel.strays(&boundary, &seams[panel.span.edge]) > tolerance.max(FORMULA_ERROR) * size(own)
                || close.any(|ring| ring.data != own && MOST_OVERSIZE * size(ring.data) < length)
        };
        self.halved_while(is_coarse, monitor)
    }

    /// With the longest panels of each ring halved until it has this many nodes.
    pub fn with_nodes(mut self, nodes: usize, monitor: &Monitor) -> Result<Self, Failure> {
        loop {
            monitor.check()?;
            let mut levels = vec![0; self.panels.len()];
            for ring in &self.boundary.rings {
                let mut panels: Vec<usize> = self.panels_of(ring.edges.clone()).collect();
                let width = |&k: &usize| self.panels[k].span.range[1] - self.panels[k].span.range[0];
                panels.sort_by(|a, b| width(b).total_cmp(&width(a)));
                panels.iter().take(nodes.div_ceil(ORDER).saturating_sub(panels.len())).for_each(|&k| levels[k] = 1);
            }
            if !levels.contains(&1) {
                return Ok(self);
            }
            self = self.refined(&levels)?.0;
        }
    }

    /// The same division of another boundary, if that has as many edges.
    pub fn moved_to(&self, boundary: Boundary) -> Self {
        assert_eq!(boundary.edges.len(), self.boundary.edges.len());
        Self::of_spans(Arc::new(boundary), &self.panels.iter().map(|panel| panel.span).collect::<Vec<_>>())
    }

    fn of_spans(boundary: Arc<Boundary>, spans: &[Span]) -> Self {
        let panels = spans.par_iter().map(|&span| Panel::new(&boundary, span)).collect();
        Self::of_panels(boundary, panels)
    }

    fn of_panels(boundary: Arc<Boundary>, panels: Vec<Panel>) -> Self {
        let starts: Vec<usize> =
            (0..=boundary.edges.len()).map(|edge| panels.partition_point(|panel| panel.span.edge < edge)).collect();
        let (mut banks, has_twin) = (Vec::new(), boundary.slits());
        for (number, ring) in boundary.rings.iter().enumerate() {
            for (k, pass) in ring.passes.iter().enumerate() {
                let next = &ring.passes[(k + 1) % ring.passes.len()];
                let (run, first) = (starts[pass.edge]..starts[pass.edge + 1], banks.len());
                banks.extend(run.map(|panel| {
                    let is_along = panels[panel].is_forward() == pass.is_forward;
                    let joint = if is_along { pass } else { next };
                    let is_marked = joint.joint.changes_kind;
                    let is_singular = joint.angle != 1.0 || is_marked || joint.joint.roughness >= Roughness::Kink;
                    let corner =
                        (panels[panel].span.range[0] == 0.0 && is_singular).then_some((joint.angle, is_marked));
                    Bank {
                        panel,
                        side: if is_along { 1.0 } else { -1.0 },
                        has_twin: has_twin[pass.edge],
                        ring: number,
                        pass: k,
                        piece: pass.piece,
                        corner,
                    }
                }));
                if !pass.is_forward {
                    banks[first..].reverse();
                }
            }
        }
        Self { boundary, panels, starts, banks }
    }

    pub fn halved_while(
        mut self,
        is_coarse: impl Fn(&Panel) -> bool + Sync,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let mut levels = vec![1; self.panels.len()];
        loop {
            monitor.check()?;
            let untried = self.panels.par_iter().zip(&mut levels).filter(|pair| *pair.1 == 1);
            untried.for_each(|(panel, level)| *level = u32::from(is_coarse(panel) && panel.can_be_halved()));
            if !levels.contains(&1) {
                return Ok(self);
            }
            let origins;
            (self, origins) = self.refined(&levels)?;
            levels = origins.iter().map(|&(old, _)| levels[old]).collect();
        }
    }

    /// Halves each panel this many times towards its start. Also gives, for each new panel, the old one and the range of
    /// that one's own parameter.
    pub fn refined(&self, levels: &[u32]) -> Result<(Self, Vec<Origin>), Failure> {
        let mut origins = Vec::new();
        for (k, (panel, &level)) in self.panels.iter().zip(levels).enumerate() {
            let (first, cut) = (origins.len(), |n: u32| if n > level { 0.0 } else { 0.5f64.powi(n as i32) });
            origins.extend((0..=level).map(|n| (k, [cut(n + 1), cut(n)])));
            if panel.is_forward() {
                origins[first..].reverse();
            }
        }
        if origins.len() > MOST_PANELS {
            let message = format!("the boundary needs more than {} nodes, which is the limit", MOST_PANELS * ORDER);
            return Err(Failure::invalid(message).hint("give a larger `tol`, or leave out some of the detail"));
        }
        let panel = |&(k, range): &Origin| {
            let Span { range: [from, to], edge, end } = self.panels[k].span;
            match levels[k] {
                0 => self.panels[k].clone(),
                _ => Panel::new(&self.boundary, Span { edge, end, range: range.map(|s| from + (to - from) * s) }),
            }
        };
        Ok((Self::of_panels(self.boundary.clone(), origins.par_iter().map(panel).collect()), origins))
    }

    /// That of the end of its edge, if the panel starts there.
    pub fn grading(&self, panel: usize) -> Option<Grading> {
        let Span { edge, end, range } = self.panels[panel].span;
        (range[0] == 0.0).then(|| self.boundary.edges[edge].gradings[end as usize])
    }

    pub fn panels_of(&self, edges: Range<usize>) -> Range<usize> {
        self.starts[edges.start]..self.starts[edges.end]
    }

    pub fn ring_of(&self, panel: usize) -> usize {
        self.boundary.conductors[self.panels[panel].conductor]
    }

    /// The range of a panel's own parameter that lies within a range of its edge's, if any does. That is measured from
    /// the end that the panel leads away from.
    pub fn overlap(&self, panel: usize, within: [f64; 2]) -> Option<[f64; 2]> {
        let Span { edge, end, range: [from, to] } = self.panels[panel].span;
        let power = f64::from(self.boundary.edges[edge].gradings[end as usize].power);
        let own = |t: f64| (((2.0 * t).powf(power.recip()) - from) / (to - from)).clamp(0.0, 1.0);
        let [a, b] = within.map(own);
        (a != b).then_some([a.min(b), a.max(b)])
    }

    /// The first of the panels whose charge has flowed into this one.
    pub fn since(&self, panel: usize) -> usize {
        self.starts[self.boundary.edges[self.panels[panel].span.edge].since]
    }

    /// The vectors from a point to the nodes of a panel.
    pub fn vectors_from(&self, z: Fine, panel: usize) -> Values {
        let to_anchor = self.panels[panel].trace.anchor.minus(z);
        self.panels[panel].whole.offsets.map(|offset| to_anchor + offset)
    }

    /// The estimated distance of the panels from the true curves.
    pub fn error(&self) -> f64 {
        self.panels.iter().map(|panel| panel.error).fold(0.0, f64::max)
    }
}

pub type Origin = (usize, [f64; 2]);
