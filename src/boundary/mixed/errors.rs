//! How wrong a solution of the mixed problem may be, and where.

use super::{Aim, Given, MARGIN, ROUNDING, is_large};
use crate::boundary::basis::{ORDER, Polynomial, Values};
use crate::boundary::grading::Roughness;
use crate::boundary::harmonic::Harmonic;
use crate::boundary::iteration::Progress;
use crate::boundary::mesh::Mesh;
use crate::boundary::refinement::no_finite_solution;
use crate::geometry::Bounds;
use crate::numeric::Failure;

/// The first panel at a jump cannot hold a logarithm, and spoils the panels within this share of the edge. No double
/// lies that near.
const SPOILT: f64 = 1e-16;
/// The residual is nearly orthogonal to the charges, so a panel changes the energy by far less than its last terms:
/// by this share of them, from the jumps of the density between panels, plus this many times their square.
const LINEAR: f64 = 8e-6;
const QUADRATIC: f64 = 30.0;
/// Between two potentials on the banks of a slit, the flux is read off the values, and is off by this share.
const AT_TWO_POTENTIALS: f64 = 0.5;
/// Refinement ends after this many rounds that did not halve the error, unless that has never been below the second number.
const MOST_IDLE_ROUNDS: usize = 4;
const UNRESOLVED: f64 = 1e-5;
/// It ends at once if the error grows this many times, as rounding makes it in the cusp between two curves.
const WORSE: f64 = 10.0;
/// Among many panels, each round would lift another one just over the threshold. So all may stay within this factor of it.
const NEAR_MISS: f64 = 1.5;
/// Where v rises along a panel by more than this many times the range of u, the panel lies in a thin gap.
const THIN: f64 = 30.0;
/// The rounding of v grows as the square of that rise, and beyond this one faster.
const HAIRLINE: f64 = 1e4;
/// Terms are noise if they fall by less than this factor over four degrees.
const FLAT: f64 = 10.0;

impl Progress {
    /// Records a round of refinement, and says whether to give up.
    pub(super) fn has_stalled(&mut self, error: f64) -> bool {
        self.record(error, self.least > UNRESOLVED);
        self.idle_rounds >= MOST_IDLE_ROUNDS || error > WORSE * self.least
    }
}

/// The last terms on a bank, and the rise of v along it, relative to the solution's scale.
struct Tail {
    panel: usize,
    size: f64,
    rise: f64,
    is_flat: bool,
}

impl Tail {
    fn new(panel: usize, values: &Values, scale: f64, given: &Given) -> Self {
        let (terms, rise) = (Polynomial::through(values), (values[ORDER - 1] - values[0]).im.abs() / scale);
        let (tail, earlier) = (terms.tail(), &terms.0[ORDER - 6..ORDER - 4]);
        let is_flat = earlier.iter().all(|term| term.l1_norm() < FLAT * tail);
        Self { panel, size: tail / scale * given.weight(panel), rise, is_flat }
    }

    fn may_be_rounding(&self) -> bool {
        self.rise > THIN && self.size < THIN * ROUNDING * self.rise * self.rise * (self.rise / HAIRLINE).max(1.0)
    }
}

/// Sets the solution's errors. Gives the last terms on each panel, and the level to which they should be brought, both
/// relative to the solution's scale.
pub fn judge(solution: &mut Harmonic, residual: f64, given: &Given, aim: Aim) -> Result<(Vec<f64>, f64), Failure> {
    let (mesh, values, least_scale) = (&solution.mesh, solution.values.as_flattened(), given.scale);
    if values.iter().any(|value| !value.is_finite()) {
        return Err(no_finite_solution());
    }
    let (extent, size) = (Bounds::of(values).extent(), values.iter().map(|value| value.l1_norm()).fold(0.0, f64::max));
    let charge: f64 = solution.charges.iter().sum::<f64>().abs();
    let scale = extent.re.max(least_scale).max(charge).max(ROUNDING * size).max(f64::MIN_POSITIVE);
    let banks = mesh.banks.iter().zip(&solution.values).filter(|pair| !is_spoilt(mesh, pair.0.panel));
    let tails: Vec<Tail> = banks.map(|(bank, values)| Tail::new(bank.panel, values, scale, given)).collect();
    // In a thin gap the rounding of the nodes roughens v, which no refinement mends. u feels that only across the gap.
    let is_noisy = tails.iter().any(|tail| tail.may_be_rounding() && tail.is_flat);
    let (mut errors, mut worst_of_v, mut noise) = (vec![0.0f64; mesh.panels.len()], 0.0f64, 0.0f64);
    for tail in &tails {
        if is_noisy && tail.may_be_rounding() {
            noise = noise.max(tail.size * THIN / tail.rise.min(0.5 * HAIRLINE));
        } else {
            errors[tail.panel] = errors[tail.panel].max(tail.size);
        }
        worst_of_v = worst_of_v.max(tail.size);
    }
    let (worst, rounding) = (errors.iter().copied().fold(noise, f64::max), ROUNDING * size.max(least_scale) / scale);
    // Along a thin track v hardly varies, and an error in it is magnified in u as the track is long.
    let is_constant = extent.re <= 1e3 * ROUNDING * size;
    let conductance =
        if is_constant { 1.0 } else { (extent.im.max(least_scale).max(charge) / scale).clamp(ROUNDING, 1.0) };
    let linear = if has_two_potentials_on_a_slit(solution) { AT_TWO_POTENTIALS } else { LINEAR };
    let effect = |error: f64| error * (linear + QUADRATIC * error);
    let effects = errors.iter().map(|&error| effect(error)).sum::<f64>();
    let energy = (solution.energy() / scale / scale).abs().max((charge / scale).powi(2));
    solution.scale = scale;
    solution.error = scale * (2.0 * worst + (residual / scale + rounding) / conductance + mesh.error());
    solution.flux_error = 2.0 * scale * (worst_of_v - worst);
    solution.energy_error = effects / energy + (residual / scale + ROUNDING) / energy.min(1.0) + mesh.error();
    let allowed = aim.tolerance * energy;
    let threshold = match aim.is_energy {
        false if is_large(mesh) && worst <= NEAR_MISS * MARGIN * aim.tolerance => NEAR_MISS * MARGIN * aim.tolerance,
        false => MARGIN * aim.tolerance,
        true if effects <= 0.7 * allowed => 1.0,
        // The panels that may stay are the best ones, as far as their effects fit in half of what is allowed.
        true => {
            let (mut sorted, mut sum) = (errors.clone(), 0.0);
            sorted.sort_by(f64::total_cmp);
            let fits = |&error: &f64| {
                sum += effect(error);
                sum <= 0.5 * allowed
            };
            sorted.into_iter().take_while(fits).last().unwrap_or(0.0)
        }
    };
    Ok((errors, threshold.max(2.0 * rounding).max(2.0 * noise)))
}

fn has_two_potentials_on_a_slit(solution: &Harmonic) -> bool {
    let mut firsts = vec![None; solution.mesh.panels.len()];
    let mut open = solution.mesh.banks.iter().enumerate().filter(|&(k, _)| solution.outflows[k][0] != 0.0);
    open.any(|(k, bank)| *firsts[bank.panel].get_or_insert(solution.potentials[k][0]) != solution.potentials[k][0])
}

fn is_spoilt(mesh: &Mesh, panel: usize) -> bool {
    let ((edge, end), unit) = (mesh.panels[panel].root(), mesh.boundary.unit);
    let edge = &mesh.boundary.edges[edge];
    let distance = mesh.panels[panel].trace.anchor.minus((edge.piece.end(end) / unit).into()).norm() * unit;
    edge.gradings[end as usize].roughness == Roughness::Jump && distance < SPOILT * edge.piece.length()
}
