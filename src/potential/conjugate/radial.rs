//! The map w = exp(−2πF/flux) that takes all the holes to the inner circle of an annulus with radial slits.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::Findings;
use super::chart::Chart;
use super::pair::{MARGIN, Pair};
use super::shore::{Shore, derivatives};
use super::survey::{survey, unresolved};
use crate::boundary::{Role, Trace};
use crate::conformal::{Features, Found, Task};
use crate::geometry::map::{Derivatives, INFINITESIMAL, Jet, Map, Point, Region, evaluate_each};
use crate::geometry::{BOUNDARY_SLACK, Circle, Curve, Domain, Piece};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::potential::conditions::Constants;
use crate::potential::tracing::Station;
use crate::potential::{Condition, Laplace, Part, Settings, saddles};

/// The accuracy of the inverse is that over this distance in the annulus, as for a map that is held in a table.
const SCALE_OF_INVERSE: f64 = 2e-3;
/// Where u is within this many errors of its value on the boundary, the field may be too weak to be followed.
const FAINT: f64 = 30.0;
/// Tracing ends within this share of the domain's size of the boundary.
const TOUCHING: f64 = 1e-11;

#[derive(Clone)]
struct RadialMap {
    chart: Arc<Chart>,
    modulus: f64,
    image: Region,
    /// Of the map and of its inverse.
    errors: [f64; 2],
    is_inverse: bool,
}

pub fn solve(task: &Task, monitor: &Monitor) -> Result<(Found, Findings), Failure> {
    let domain = &task.domain;
    let plate =
        |(ring, curve): (usize, &Curve)| Condition::dirichlet(vec![Part::Curve(curve.clone())], f64::from(ring > 0));
    let problem = Laplace::new(domain, domain.curves().enumerate().map(plate).collect(), Vec::new())?;
    let settings = Settings { tolerance: Some(MARGIN * task.tolerance), nodes: task.nodes, ..Settings::default() };
    let solution = problem.solve(&mut Constants, settings, monitor)?;
    let saddles = match domain.holes() {
        [_] => Vec::new(),
        _ => saddles(&solution, &mut |points| Ok(vec![[Complex::ZERO; 3]; points.len()]), monitor)?,
    };
    if saddles.iter().map(|saddle| saddle.multiplicity).sum::<usize>() + 1 != domain.holes().len() {
        return Err(unresolved());
    }
    let primal = &solution.harmonic;
    let periodic = |ring: usize| match ring {
        0 => (Role::Value, 0.0),
        _ => (Role::Floating(ring - 1), primal.outflows[primal.mesh.banks_of(ring)].as_flattened().iter().sum::<f64>()),
    };
    let Pair { harmonic, reciprocal_error, .. } = Pair::new(primal, &periodic, Complex::ONE, task, monitor)?;
    let (flux, iterations, error) = (primal.energy(), harmonic.steps, harmonic.error);
    let origin = task.at_anchor(&harmonic.mesh, &harmonic.values).unwrap_or_default().im;
    let mut chart = Chart::new(domain.clone(), Shore::new(harmonic), flux, origin);
    let (survey, modulus) = (survey(&mut chart, &saddles, monitor)?, TAU / flux);

    // As v grows, w turns clockwise.
    let ends = |tip: &Complex| [Complex::new(1.0, tip.im), *tip].map(|value| (-modulus * value).exp());
    let (at_one, others) = survey.tips.split_at(survey.tips.partition_point(|tip| tip.im == 0.0));
    let slits: Vec<[Complex; 2]> = at_one.iter().chain(others.iter().rev()).map(ends).collect();
    let jumps = chart.strips.iter().rev().map(|strip| strip.range[1] - strip.range[0]).collect();
    let known = || Region::Unnamed(slits.iter().flatten().copied().collect());
    let image = slit_annulus((-modulus).exp(), &slits).map_or_else(|_| known(), Region::Domain);
    let error = modulus * error.max(survey.misfit);
    let errors = [error, error * magnification(&chart, modulus)];
    let map = Arc::new(RadialMap { chart: Arc::new(chart), modulus, image, errors, is_inverse: false });
    let saddles = saddles.iter().map(|saddle| saddle.place).collect();
    Ok((
        Found { map, features: Features { slits, modulus: Some(modulus), ..Features::default() }, iterations },
        Findings { saddles, cuts: survey.cuts, jumps, reciprocal_error },
    ))
}

fn slit_annulus(radius: f64, slits: &[[Complex; 2]]) -> Result<Domain, Failure> {
    let segments = slits.iter().map(|&[root, tip]| Piece::segment(root, tip).map(Curve::from));
    let holes = [Circle::new(Complex::ZERO, radius).map(Curve::from)].into_iter().chain(segments);
    Domain::from(Circle::unit()).with_holes(holes.collect::<Result<_, _>>()?, !slits.is_empty())
}

/// The most by which the inverse stretches a panel, relative to the sizes of the two domains.
fn magnification(chart: &Chart, modulus: f64) -> f64 {
    let (mesh, values) = (&chart.shore.harmonic.mesh, &chart.shore.harmonic.values);
    let of_bank = |k: usize| {
        let image = Trace::through(Complex::ZERO, &values[k].map(|value| (-modulus * value).exp())).whole().length();
        mesh.panels[mesh.banks[k].panel].whole.length() * mesh.boundary.unit / image.max(SCALE_OF_INVERSE)
    };
    ((0..values.len()).map(of_bank).fold(0.0, f64::max) * 2.0 / chart.domain.size()).max(1.0)
}

impl RadialMap {
    /// The derivatives of w, from those of F.
    fn wound(&self, w: Complex, of_potential: Derivatives) -> Derivatives {
        of_potential.then(&Derivatives::regular([1, 2, 3].map(|order| (w * (-self.modulus).powi(order)).into())))
    }

    /// At the corner where a bank starts, if it starts at one, the slope is 0 or infinite.
    fn at_corner(&self, bank: usize) -> Option<Derivatives> {
        let (angle, _) = self.chart.shore.harmonic.mesh.banks[bank].corner?;
        let exponent = if (angle < 1.0) == self.is_inverse { -INFINITESIMAL } else { INFINITESIMAL };
        let unknown = Complex::from(f64::NAN).into();
        Some(Derivatives { values: [Scaled::new(Complex::ONE, exponent), unknown, unknown], at_corner: true })
    }

    fn forward(&self, z: Complex) -> Result<Option<Jet>, Failure> {
        let (chart, harmonic) = (&self.chart, &self.chart.shore.harmonic);
        let Some(reading) = z.is_finite().then(|| harmonic.at(z)).flatten() else { return Ok(None) };
        let (orders, value) = (reading.orders, reading.orders[0]);
        let on_boundary = |bank: usize, value: Complex| chart.on_ring(harmonic.mesh.banks[bank].ring, value.im);
        let inside = || Some(value.im + chart.correction(&Station { z, orders, shift: 0.0 })?);
        let in_a_dead_end = || {
            let is_faint = value.re.min(1.0 - value.re) <= FAINT * harmonic.error;
            let nearest = is_faint.then(|| harmonic.at(chart.domain.nearest(z).0)).flatten()?;
            Some(on_boundary(nearest.bank?, nearest.orders[0]))
        };
        let v = reading.bank.map(|bank| on_boundary(bank, value)).or_else(inside).or_else(in_a_dead_end);
        let w = (-self.modulus * Complex::new(value.re, v.ok_or_else(|| lost(z))?)).exp();
        let corner = reading.corner.and_then(|bank| self.at_corner(bank));
        Ok(Some(Jet { point: w.into(), derivatives: corner.unwrap_or_else(|| self.wound(w, derivatives(orders))) }))
    }

    fn backward(&self, w: Complex) -> Result<Option<Jet>, Failure> {
        let (chart, error, value) = (&self.chart, self.chart.shore.harmonic.error, -w.ln() / self.modulus);
        let slack = (2.0 * BOUNDARY_SLACK / self.modulus).max(10.0 * error);
        if !(-slack..=1.0 + slack).contains(&value.re) {
            return Ok(None);
        }
        let value = Complex::new(value.re.clamp(0.0, 1.0), value.im.rem_euclid(chart.flux));
        if let Some(foot) = chart.foot_of(value) {
            let corner = self.at_corner(foot.bank).filter(|_| foot.s == Complex::ZERO);
            let derivatives = corner.unwrap_or_else(|| self.wound(w, chart.shore.derivatives(foot)).inverted());
            return Ok(Some(Jet { point: chart.shore.place(foot).into(), derivatives }));
        }
        let found = chart.towards(value).filter(|found| {
            let rounding = TOUCHING * chart.domain.size() + 8.0 * f64::EPSILON * found.z.norm();
            (found.value() - value).norm() <= (FAINT * error).max(rounding * found.orders[1].norm())
        });
        let found = found.ok_or_else(|| lost(w))?;
        Ok(Some(Jet { point: found.z.into(), derivatives: self.wound(w, derivatives(found.orders)).inverted() }))
    }
}

fn lost(point: Complex) -> Failure {
    Failure::no_convergence(format!("the field line for the point {} could not be followed", complex_text(point)))
        .hint("the field is too weak there; take a point further from the corner or from the end of the arm")
}

impl Map for RadialMap {
    fn source(&self) -> Region {
        if self.is_inverse { self.image.clone() } else { Region::Domain(self.chart.domain.clone()) }
    }

    fn target(&self) -> Region {
        self.inverse().source()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let way = if self.is_inverse { Self::backward } else { Self::forward };
        evaluate_each(points, monitor, |point| way(self, point.value()))
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { is_inverse: !self.is_inverse, ..self.clone() })
    }

    fn blur(&self) -> f64 {
        if self.is_inverse { self.errors[0] } else { 0.0 }
    }

    fn accuracy(&self) -> f64 {
        self.errors[usize::from(self.is_inverse)]
    }
}
