//! The flux, the energy and the integral of a solved potential, and the cases in which they are infinite.

use super::conditions::Part;
use super::cover::{Cover, Move, Stretch};
use super::solution::Solution;
use crate::boundary::{ORDER, charges_within};
use crate::geometry::End;
use crate::numeric::{Complex, Estimate, Failure, compensated_sum, complex_text};

/// The errors of the conjugate function are rough, so that at most this share of them survives in an integral.
const UNCANCELLED: f64 = 0.1;

impl Solution {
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
        // An end stays where it is, unless a condition had it too.
        let was_moved = &mut |new: Move| layout.moves.iter().any(|old| old.from == new.from);
        let mut stretches = layout.stretches(cover, parts, "the part", was_moved)?;
        stretches.sort_by(|a, b| (a.ring, a.pass).cmp(&(b.ring, b.pass)).then(a.range[0].total_cmp(&b.range[0])));
        stretches.dedup_by(|later, kept| {
            let overlaps = (later.ring, later.pass) == (kept.ring, kept.pass) && later.range[0] <= kept.range[1];
            if overlaps && later.range[1] > kept.range[1] {
                (kept.range[1], kept.ends[1]) = (later.range[1], later.ends[1]);
            }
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
            let ranges = [stretch.range, self.range_from_the_finish(stretch)];
            let first = mesh.banks.partition_point(|bank| (bank.ring, bank.pass) < (stretch.ring, stretch.pass));
            for k in (first..mesh.banks.len())
                .take_while(|&k| (mesh.banks[k].ring, mesh.banks[k].pass) == (stretch.ring, stretch.pass))
            {
                let panel = mesh.banks[k].panel;
                let Some(range) = mesh.overlap(panel, ranges[mesh.panels[panel].root().1 as usize]) else { continue };
                if range[0] == 0.0 && self.diverges_at_infinity(k) {
                    return Err(Failure::invalid("the flux through the whole wall is infinite, or does not converge")
                        .hint("take the flux through a finite part of it"));
                }
                terms.extend(charges_within(&self.outflows[k], range));
            }
        }
        // Across a narrow gap, a small error in u drives a large flux.
        let value: f64 = compensated_sum(terms.into_iter());
        let driven = if self.has_background || !self.sources.is_empty() { 0.0 } else { self.accuracy() * value.abs() };
        Ok(Estimate { value, error: self.error().max(driven) + self.harmonic.flux_error })
    }

    /// With all the digits of a short distance from there.
    fn range_from_the_finish(&self, stretch: &Stretch) -> [f64; 2] {
        let boundary = &self.layout.boundary;
        let back = boundary.edges[boundary.rings[stretch.ring].passes[stretch.pass].edge].piece.reversed();
        [0, 1].map(|k| match stretch.range[k] {
            t if 0.99 < t && t < 1.0 => back.nearest(stretch.ends[k]).0,
            t => 1.0 - t,
        })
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

    /// ∬ h over a bounded domain, where h is u less its background; by Green's identity with a quadratic q that has
    /// Δq = 1. Changes of q along the boundary magnify the errors of the outflows, so q is level on the ellipse of inertia.
    pub fn integral_of_harmonic_part(&self) -> Estimate<f64> {
        let (harmonic, mesh) = (&self.harmonic, &self.harmonic.mesh);
        let (unit, origin, area) = (mesh.boundary.unit, mesh.panels[0].centre(), self.domain().area());
        let nodes = || {
            mesh.banks.iter().flat_map(|bank| {
                let (vectors, steps) = (mesh.vectors_from(origin, bank.panel), mesh.panels[bank.panel].whole.steps);
                (0..ORDER).map(move |j| (vectors[j], steps[j] * bank.side))
            })
        };
        let moment = |f: &dyn Fn(Complex) -> Complex| nodes().map(|(z, step)| f(z) * step.norm()).sum::<Complex>();
        let centre = moment(&|z| z) / moment(&|_| Complex::ONE);
        let skew = moment(&|z| (z - centre).powi(2)) / moment(&|z| (z - centre).norm_sqr().into());
        let (turn, along) = (Complex::cis(-0.5 * skew.arg()), 0.5 * (1.0 - skew.norm()));
        let readings = harmonic.potentials.as_flattened().iter().zip(harmonic.outflows.as_flattened());
        let mut variation = 0.0;
        let terms = nodes().zip(readings).map(|((z, step), (h, outflow))| {
            let z = (z - centre) * turn;
            let slope = Complex::new(along * z.re, (along - 1.0) * z.im);
            let change = slope * step * turn;
            variation += change.re.abs();
            h * change.im - 0.5 * (slope * z).re * outflow
        });
        let value = compensated_sum(terms) * unit * unit + self.circuit.level * area;
        let magnified = UNCANCELLED * (self.error() + harmonic.flux_error) * variation * unit * unit;
        Estimate { value, error: (self.error() * area).max(magnified) }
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
}
