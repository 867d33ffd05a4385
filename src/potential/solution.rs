//! A solved potential, and what is read off it.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::circuit::Circuit;
use super::conditions::Part;
use super::cover::Cover;
use super::laplace::Source;
use super::layout::Layout;
use super::particular::Particular;
use super::sampling::Known;
use crate::boundary::{Harmonic, ORDER, Orders, Reals, Role, Roughness, charges_within};
use crate::geometry::{Domain, End};
use crate::numeric::{Complex, Estimate, Failure, Monitor, compensated_sum, complex_text};

/// A flux or a slope is taken for zero if it is within this many times the error.
const NOISE: f64 = 30.0;
const POINTS_IN_A_TASK: usize = 64;

/// u is the real part of an analytic function F, plus the background, which is not held here.
pub struct Solution {
    pub(super) harmonic: Harmonic,
    pub(super) layout: Layout,
    pub(super) circuit: Circuit,
    /// In the solved plane.
    pub(super) sources: Vec<Source>,
    far_outflow: f64,
    has_background: bool,
    /// Of u with its background, less the circuit's level, at the nodes of every bank.
    pub(super) potentials: Vec<Reals>,
    pub(super) outflows: Vec<Reals>,
    /// The least that u is taken to measure, whatever its values on the boundary.
    least_size: f64,
    cover: OnceLock<Cover>,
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
        let shortest = layout.boundary.edges.iter().map(|edge| edge.piece.length()).fold(f64::INFINITY, f64::min);
        harmonic.error += layout.plane.rounding(shortest) * harmonic.scale;
        harmonic.energy_error += layout.plane.rounding(shortest);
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

    /// Relative to the size of u.
    pub fn accuracy(&self) -> f64 {
        self.error()
            / self
                .potentials
                .as_flattened()
                .iter()
                .fold(self.least_size, |size, u| size.max((u + self.circuit.level).abs()))
    }

    /// The background is this particular solution, which has an error of its own and may be far larger than u.
    pub fn allow_for(&mut self, particular: &Particular) {
        self.harmonic.error += particular.error + particular.rounding;
        if particular.scale > 0.0 {
            self.least_size = particular.scale;
        }
    }

    /// ∬ h over a bounded domain, where h is u less its background; by Green's identity with |z − centre|²/4.
    pub fn integral_of_harmonic_part(&self) -> f64 {
        let (harmonic, mesh) = (&self.harmonic, &self.harmonic.mesh);
        let (unit, centre) = (mesh.boundary.unit, mesh.panels[0].centre());
        let terms = mesh.banks.iter().enumerate().flat_map(|(k, bank)| {
            let (vectors, steps) = (mesh.vectors_from(centre, bank.panel), mesh.panels[bank.panel].whole.steps);
            (0..ORDER).map(move |j| {
                let outflow = bank.side * (vectors[j].conj() * steps[j]).im / 2.0;
                harmonic.potentials[k][j] * outflow - vectors[j].norm_sqr() / 4.0 * harmonic.outflows[k][j]
            })
        });
        compensated_sum(terms) * unit * unit + self.circuit.level * self.domain().area()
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
        let Some(reading) = self.harmonic.at(inner) else { return Ok(None) };
        let mut orders = reading.orders;
        orders[0] += self.circuit.level;
        if reading.corner.is_some_and(|bank| self.is_stagnant(bank)) {
            orders[1] = Complex::ZERO;
        }
        for source in &self.sources {
            let (vector, reciprocal) = (inner - source.place, (inner - source.place).finv());
            if vector == Complex::ZERO {
                return Ok(Some([source.strength * f64::INFINITY; 4].map(Complex::from)));
            }
            let terms =
                [(vector / mesh.boundary.unit).ln(), reciprocal, -reciprocal * reciprocal, 2.0 * reciprocal.powu(3)];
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
        let is_sharp = bank.corner.is_some_and(|(angle, changes_kind)| angle < if changes_kind { 0.5 } else { 1.0 });
        is_constant && is_sharp && self.sources.is_empty()
    }

    /// The integral of the outward derivative over some parts of the boundary.
    pub fn flux(&self, parts: &[Part]) -> Result<Estimate<f64>, Failure> {
        let (layout, mesh) = (&self.layout, &self.harmonic.mesh);
        let cover = self.cover.get_or_init(|| Cover::new(&layout.plane.solved, &layout.boundary));
        for z in super::layout::landmarks(&[parts]) {
            if layout.plane.forth(z)?.1 != 0.0 {
                return Err(Failure::invalid(format!(
                    "the part reaches {}, beyond the stretch of the strip that was solved",
                    complex_text(z)
                ))
                .hint("out there the flux per length is constant; gradient(u) gives it"));
            }
        }
        let mut stretches = layout.stretches(cover, parts, "the part")?;
        stretches.sort_by(|a, b| (a.ring, a.pass).cmp(&(b.ring, b.pass)).then(a.range[0].total_cmp(&b.range[0])));
        stretches.dedup_by(|later, kept| {
            let overlaps = (later.ring, later.pass) == (kept.ring, kept.pass) && later.range[0] <= kept.range[1];
            kept.range[1] = if overlaps { kept.range[1].max(later.range[1]) } else { kept.range[1] };
            overlaps
        });
        let reaches = |ring: usize, pass: usize, end: End| {
            let end = layout.boundary.rings[ring].passes[pass].end(end);
            stretches.iter().any(|it| (it.ring, it.pass) == (ring, pass) && it.range[end as usize] == end.parameter())
        };
        let is_cut = |&&(ring, pass): &&(usize, usize)| {
            reaches(ring, pass, End::Start) != reaches(ring, layout.before(ring, pass), End::Finish)
        };
        if let Some(&(ring, pass)) = self.circuit.jumps.iter().find(is_cut) {
            return Err(self.jump_failure("flux", ring, pass));
        }
        if parts.iter().any(|part| matches!(part, Part::Wall(_))) {
            self.check_ends_of_strip("flux through a whole wall", &|ring, pass, end| reaches(ring, pass, end))?;
        }
        let mut terms = Vec::new();
        for stretch in &stretches {
            let first = mesh.banks.partition_point(|bank| (bank.ring, bank.pass) < (stretch.ring, stretch.pass));
            for k in (first..mesh.banks.len())
                .take_while(|&k| (mesh.banks[k].ring, mesh.banks[k].pass) == (stretch.ring, stretch.pass))
            {
                let Some(range) = mesh.overlap(mesh.banks[k].panel, stretch.range) else { continue };
                if range[0] == 0.0 && self.diverges_at_infinity(k) {
                    return Err(Failure::invalid("the flux through the whole wall is infinite, or does not converge")
                        .hint("take the flux through a finite part of it"));
                }
                terms.extend(charges_within(&self.outflows[k], range));
            }
        }
        Ok(Estimate { value: compensated_sum(terms.into_iter()), error: self.error() })
    }

    /// ∬|∇u|², for a u that is harmonic with its background. Else it is ∮ u ∂u/∂n.
    pub fn energy(&self) -> Result<Estimate<f64>, Failure> {
        if let Some(&(ring, pass)) = self.circuit.jumps.first() {
            return Err(self.jump_failure("energy", ring, pass));
        }
        if !self.sources.is_empty()
            || self.far_outflow != 0.0
            || self.has_background && self.domain().outer_curve().is_none()
        {
            return Err(Failure::invalid("the energy is infinite, since the potential has a source or a far field")
                .hint(
                    "flux(u, part) is finite, and integrate(z -> abs(gradient(u)(z))^2, E) on a part E of the domain",
                ));
        }
        self.check_ends_of_strip("energy", &|_, _, _| true)?;
        // The outflows add up to zero, so a constant can be taken from u.
        let (potentials, outflows) = (self.potentials.as_flattened(), self.outflows.as_flattened());
        let level = if self.has_background { 0.0 } else { potentials[0] };
        let value = compensated_sum(potentials.iter().zip(outflows).map(|(u, outflow)| (u - level) * outflow));
        let passed: f64 = outflows.iter().map(|outflow| outflow.abs()).sum();
        Ok(Estimate { value, error: self.error() * passed.max(self.error()) })
    }

    /// Whether a bank starts at the infinity of a half-plane or a coast, with an outflow that grows towards there.
    fn diverges_at_infinity(&self, bank: usize) -> bool {
        let (mesh, [first, second, ..]) = (&self.harmonic.mesh, self.outflows[bank].map(f64::abs));
        let start = mesh.panels[mesh.banks[bank].panel].trace.anchor.coarse;
        self.has_background
            && self.layout.plane.point_back(start).is_infinite()
            && first > second.max(1e6 * self.error())
    }

    fn jump_failure(&self, subject: &str, ring: usize, pass: usize) -> Failure {
        let place = self.layout.place_text(self.layout.start(ring, pass));
        Failure::invalid(format!("the {subject} is infinite: two different potentials touch at {place}"))
            .hint("leave an insulated gap between the two parts")
    }

    /// Refuses an integral that does not end with the strip. `counts` says whether it reaches an end of a pass.
    fn check_ends_of_strip(&self, subject: &str, counts: &dyn Fn(usize, usize, End) -> bool) -> Result<(), Failure> {
        let Some((_, width, reach)) = self.layout.plane.strip() else { return Ok(()) };
        let (mesh, banks) = (&self.harmonic.mesh, self.harmonic.mesh.banks_of(0));
        let is_cut = |k: usize| self.layout.plane.is_cut(0, mesh.banks[k % banks.len()].piece);
        for k in banks.clone().filter(|&k| !is_cut(k)) {
            let end = if is_cut(k + 1) { End::Finish } else { End::Start };
            if (is_cut(k + 1) || is_cut(k + banks.len() - 1)) && counts(0, mesh.banks[k].pass, end) {
                let step = mesh.panels[mesh.banks[k].panel].whole.steps[0].norm() * mesh.boundary.unit;
                if (self.outflows[k][0] / step * width).abs() > 1e-8 * self.harmonic.scale
                    || reach.is_settled.contains(&false)
                {
                    return Err(Failure::invalid(format!(
                        "the {subject} is infinite, or does not converge: the field does not die away along the strip"
                    ))
                    .hint("take the flux through a finite part of a wall"));
                }
            }
        }
        Ok(())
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
