//! A solved potential, and what is read off it.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::circuit::{Circuit, shares_a_side};
use super::cover::Cover;
use super::far_ends::nearness;
use super::joints::{Approach, Joint, singular_joints};
use super::laplace::Source;
use super::layout::Layout;
use super::particular::Particular;
use super::sampling::Known;
use crate::boundary::{Harmonic, ORDER, Orders, Reals, Role, Roughness};
use crate::geometry::{Domain, ROUNDING};
use crate::numeric::complex::logarithm_orders;
use crate::numeric::{Complex, Failure, Monitor, compensated_sum};

/// A flux or a slope is taken for zero if it is within this many times the error.
const NOISE: f64 = 30.0;
const POINTS_IN_A_TASK: usize = 64;
/// An angle between curves that are given by formulas may be off by this much, in units of π.
const ANGLE_DOUBT: f64 = 1e-7;

/// What the rounding of a coast's far ends, and their cut at the horizon, may cost without showing in any residual.
const FAR_ENDS_OF_A_COAST: f64 = 5e-12;

/// u is the real part of an analytic function F, plus the background, which is not held here.
pub struct Solution {
    pub(super) harmonic: Harmonic,
    pub(super) layout: Layout,
    pub(super) circuit: Circuit,
    /// In the solved plane.
    pub(super) sources: Vec<Source>,
    pub(super) far_outflow: f64,
    pub(super) has_background: bool,
    /// Of u with its background, less the circuit's level, at the nodes of every bank.
    pub(super) potentials: Vec<Reals>,
    pub(super) outflows: Vec<Reals>,
    /// The least that u is taken to measure, whatever its values on the boundary.
    least_size: f64,
    joints: Vec<Joint>,
    pub(super) cover: OnceLock<Cover>,
}

impl Solution {
    pub(super) fn new(
        mut harmonic: Harmonic,
        known: Known,
        (layout, circuit): (Layout, Circuit),
        sources: Vec<Source>,
        (far_outflow, has_background): (f64, bool),
    ) -> Result<Self, Failure> {
        let sum = |one: &[Reals], other: &[Reals]| -> Vec<Reals> {
            one.iter().zip(other).map(|(one, other)| std::array::from_fn(|j| one[j] + other[j])).collect()
        };
        if !circuit.roles.iter().flatten().any(|&role| role == Role::Value) {
            let (mesh, potentials) = (&harmonic.mesh, sum(&harmonic.potentials, &known.values));
            let lengths = || mesh.banks.iter().flat_map(|bank| mesh.panels[bank.panel].whole.steps).map(Complex::norm);
            let total = compensated_sum(lengths().zip(potentials.as_flattened()).map(|(length, u)| length * u));
            harmonic.raise(-total / compensated_sum(lengths()));
        }
        let (doubt, joints) = (layout.doubt(), singular_joints(&layout, harmonic.mesh.error() * layout.boundary.unit));
        harmonic.error += doubt * harmonic.scale;
        harmonic.energy_error += doubt;
        let (potentials, outflows) =
            (sum(&harmonic.potentials, &known.values), sum(&harmonic.outflows, &known.outflows));
        let (least_size, cover) = (harmonic.scale, OnceLock::new());
        Ok(Self {
            harmonic,
            layout,
            circuit,
            sources,
            far_outflow,
            has_background,
            potentials,
            outflows,
            least_size,
            joints,
            cover,
        })
    }

    pub fn domain(&self) -> &Domain {
        &self.layout.plane.domain
    }

    /// The error of the values.
    pub fn error(&self) -> f64 {
        self.harmonic.error
    }

    /// Relative to the size of u. The far field of a coast has no bound, so its size is taken close by.
    pub fn accuracy(&self) -> f64 {
        let follows_coast = self.has_background && self.layout.plane.domain.coast().is_some();
        let unseen = if follows_coast { FAR_ENDS_OF_A_COAST } else { 0.0 };
        self.accuracy_within(follows_coast || self.circuit.horizon.is_some()).max(unseen)
    }

    /// A far field counts as it is near at hand, or `close_by`.
    pub(super) fn accuracy_within(&self, close_by: bool) -> f64 {
        let (mesh, mut size) = (&self.harmonic.mesh, if close_by { 0.0 } else { self.least_size });
        for (k, bank) in mesh.banks.iter().enumerate() {
            let nearness =
                if self.has_background { nearness(&self.layout, close_by, mesh, bank) } else { [1.0; ORDER] };
            for (j, nearness) in nearness.into_iter().enumerate() {
                // u may vanish on the boundary, where its far field does not.
                let bounded = if close_by { self.harmonic.potentials[k][j].abs() } else { 0.0 };
                size = size.max((self.potentials[k][j] + self.circuit.level).abs().max(bounded) * nearness);
            }
        }
        // After an overflow. NaN would pass every test against a tolerance.
        Some(self.error() / size).filter(|accuracy| !accuracy.is_nan()).unwrap_or(f64::INFINITY)
    }

    /// The share of its changes that u loses to the rounding of a large constant part. It is 0 if u is constant.
    pub fn cancellation(&self) -> f64 {
        let potentials = self.potentials.as_flattened().iter();
        let [low, high] =
            potentials.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &u| [low.min(u), high.max(u)]);
        let share = ROUNDING * high.max(-low) / (high - low);
        if (high - low) > NOISE * self.error() && !self.has_background { share } else { 0.0 }
    }

    /// The background is this particular solution, which has an error of its own and may be far larger than u.
    pub fn allow_for(&mut self, particular: &Particular) {
        self.harmonic.error += particular.error + particular.rounding;
        if particular.scale > 0.0 {
            self.least_size = particular.scale;
        }
    }

    /// ∬ h Δu, where h is u less its background; by Green's identity.
    pub fn harmonic_part_times_source(&self) -> f64 {
        let harmonic = self.harmonic.potentials.as_flattened().iter().zip(self.harmonic.outflows.as_flattened());
        let whole = self.potentials.as_flattened().iter().zip(self.outflows.as_flattened());
        compensated_sum(harmonic.zip(whole).map(|((h, of_h), (u, of_u))| h * of_u - u * of_h))
    }

    pub fn nodes(&self) -> usize {
        self.harmonic.mesh.panels.len() * ORDER
    }

    pub fn iterations(&self) -> usize {
        self.harmonic.steps
    }

    /// F and three derivatives at each point; none outside the closed domain. A derivative is NaN at a corner where it
    /// is not known. If v is many-valued, this is any of its branches.
    pub fn orders(&self, points: &[Complex], monitor: &Monitor) -> Result<Vec<Option<Orders>>, Failure> {
        self.harmonic.prepare();
        points.par_iter().with_min_len(POINTS_IN_A_TASK).map(|&z| monitor.check().and_then(|()| self.at(z))).collect()
    }

    pub(super) fn at(&self, z: Complex) -> Result<Option<Orders>, Failure> {
        let (plane, mesh) = (&self.layout.plane, &self.harmonic.mesh);
        if let Some((wall, width, _)) = plane.strip().filter(|_| z.is_infinite()) {
            let far =
                wall.direction() * Complex::new((z.arg() - wall.direction().arg()).cos().signum() * 1e9, 0.0) * width;
            let [low, high] =
                [0.0, width].map(|height| self.at(wall.point() + far + Complex::I * wall.direction() * height));
            return match low?.zip(high?) {
                Some((low, high)) if (low[0] - high[0]).re.abs() <= NOISE * self.error() => Ok(Some(low)),
                _ => Err(Failure::invalid("the potential has no one value at this end of the strip")
                    .hint("give a point far out")),
            };
        }
        let (inner, beyond) = plane.forth(z)?;
        if !inner.is_finite() {
            let level = if self.far_outflow == 0.0 {
                self.harmonic.level + self.circuit.level
            } else {
                self.far_outflow * f64::INFINITY
            };
            return Ok(
                (inner.is_infinite() && !mesh.boundary.is_bounded).then(|| [level, 0.0, 0.0, 0.0].map(Complex::from))
            );
        }
        if let Some(place) = self.circuit.shared_side {
            return Err(shares_a_side(&self.layout, place));
        }
        let approach = Approach::new(&self.layout, if beyond == 0.0 { &self.joints } else { &[] }, z, inner);
        let Some(reading) = self.harmonic.beside(approach.anchor, approach.offset) else { return Ok(None) };
        let mut orders = approach.lowered(reading.orders);
        orders[0] += self.circuit.level;
        if reading.starts_bank && reading.bank.is_some_and(|bank| self.is_stagnant(bank)) {
            orders[1] = Complex::ZERO;
        }
        for source in &self.sources {
            let vector = inner - source.place;
            if vector == Complex::ZERO {
                return Ok(Some([source.strength * f64::INFINITY; 4].map(Complex::from)));
            }
            let mut terms = logarithm_orders(vector);
            terms[0] = (vector / mesh.boundary.unit).ln();
            orders.iter_mut().zip(terms).for_each(|(sum, term)| *sum += source.factor() * term);
        }
        if let Some((wall, ..)) = plane.strip().filter(|_| beyond != 0.0) {
            // Out there u no longer changes along the strip, but v may.
            orders[1] = Complex::new(0.0, (orders[1] * wall.direction()).im) * wall.direction().conj();
            orders = [
                orders[0] + Complex::new(0.0, (orders[1] * wall.direction()).im * beyond),
                orders[1],
                Complex::ZERO,
                Complex::ZERO,
            ];
        }
        Ok(Some(if reading.corner.is_some() && orders[1].is_infinite() {
            orders
        } else {
            plane.orders_back(inner, orders)
        }))
    }

    /// Whether a bank starts at a corner with constant data that is sharp enough for the gradient to vanish.
    fn is_stagnant(&self, bank: usize) -> bool {
        let (mesh, bank) = (&self.harmonic.mesh, &self.harmonic.mesh.banks[bank]);
        let is_constant = mesh.grading(bank.panel).is_some_and(|grading| grading.roughness == Roughness::Constant);
        let is_sharp =
            bank.corner.is_some_and(|(angle, changes_kind)| angle + ANGLE_DOUBT < if changes_kind { 0.5 } else { 1.0 });
        is_constant && is_sharp && self.sources.is_empty()
    }

    /// The first curve round which v changes, with that change. None if v has one value.
    pub fn period(&self) -> Option<(String, f64)> {
        if let Some(source) = self.sources.first() {
            return Some((format!("the source at {}", self.layout.place_text(source.place)), source.strength));
        }
        let (mesh, first_hole) = (&self.harmonic.mesh, usize::from(self.harmonic.mesh.boundary.is_bounded));
        let period = |ring: usize| {
            let total: f64 = self.outflows[mesh.banks_of(ring)].as_flattened().iter().sum();
            if total.abs() > TAU * self.harmonic.charges[ring].abs() {
                total
            } else {
                -TAU * self.harmonic.charges[ring]
            }
        };
        let ring = (first_hole..mesh.boundary.rings.len()).find(|&ring| period(ring).abs() > NOISE * self.error())?;
        Some((format!("hole {}", ring + 1 - first_hole), period(ring)))
    }

    /// The point at which v is to be 0: where the first curve starts, or if there is a jump there, its middle.
    pub fn origin(&self) -> Complex {
        let (domain, layout) = (self.domain(), &self.layout);
        let point = |t: f64| match (domain.walls().first(), domain.coast()) {
            (Some(wall), _) => wall.point() + wall.direction() * (t * domain.size()),
            (_, Some(coast)) => coast.point(0.5 + 0.1 * t),
            _ => domain.curves().next().map_or(Complex::ZERO, |curve| curve.point(t)),
        };
        let jumps: Vec<Complex> =
            self.circuit.jumps.iter().map(|&(ring, pass)| layout.plane.point_back(layout.start(ring, pass))).collect();
        let is_clear = |z: &Complex| jumps.iter().all(|jump| (jump - z).norm() > 1e-9 * domain.size());
        [0.0, 0.5, 0.3, 0.123].map(point).into_iter().find(is_clear).unwrap_or(point(0.0))
    }
}
