//! The powers with which the solution of an equation of the first kind grows or vanishes at the ends.

use std::f64::consts::PI;

use super::collocation::Collocation;
use super::mesh::{Mesh, Place};
use super::{Equation, TOLERANCE};
use crate::numeric::{Complex, Failure, FailureKind};

/// The relative distances from the diagonal at which the singularity of the kernel is measured.
const DISTANCES: [f64; 3] = [1e-30, 1e-60, 1e-90];
/// Powers are compared on panels no smaller than this share of the interval.
const COARSE: f64 = 1.0 / 100.0;
/// A milder power is taken unless it is this many times less accurate, for noise would otherwise pass for growth.
const PREFERENCE: f64 = 30.0;
/// Where the polynomial vanishes at an end, the next power is the right one, though it magnifies noise so much more.
const VANISHING_PREFERENCE: f64 = 1e4;

impl Equation<'_> {
    /// In general the solution has the power that the kernel dictates. For special right-hand sides it has the next, or
    /// is smooth.
    pub(super) fn with_best_powers(&mut self, mesh: Mesh) -> Result<Collocation, Failure> {
        let powers = if self.interval.is_periodic() { [0.0; 2] } else { self.natural_powers(&mesh)? };
        let first = self.collocate(Mesh { powers, ..mesh.clone() })?;
        let (mut best, unresolved) = self.adapted(first, &self.witnesses(), 0.1 * TOLERANCE, COARSE)?;
        let at_end =
            |end: f64| best.interpolate(&best.values, best.mesh.locate(Place::at(end)).0, Place::at(end)).norm();
        let at_ends = best.mesh.ends.map(|end| at_end(end) / best.scale);
        if unresolved == 0.0 && at_ends.iter().all(|&value| value > TOLERANCE.sqrt()) {
            return Ok(best);
        }
        let error =
            |solution: &Collocation| solution.tails().into_iter().fold(solution.noise, f64::max) / solution.scale;
        let choices = powers.map(|power| if power < 0.0 { vec![power, 0.0, power + 1.0] } else { vec![power] });
        let mut least = error(&best);
        let next = [0, 1].map(|end| powers[end] + f64::from(powers[end] < 0.0 && at_ends[end] <= PREFERENCE * least));
        for powers in choices[0].iter().flat_map(|&left| choices[1].iter().map(move |&right| [left, right])).skip(1) {
            let other = match self.collocate(Mesh { powers, ..best.mesh.clone() }) {
                Err(failure) if failure.kind == FailureKind::NoConvergence => continue,
                other => other?,
            };
            let is_milder = (0..2).all(|end| powers[end] >= best.mesh.powers[end]);
            let preference = if powers == next { VANISHING_PREFERENCE } else { PREFERENCE };
            if error(&other) < least * if is_milder { preference } else { 1.0 / PREFERENCE } {
                (least, best) = (least.min(error(&other)), other);
            }
        }
        // Other powers need other panels.
        if best.mesh.powers == powers { Ok(best) } else { self.collocate(Mesh { powers: best.mesh.powers, ..mesh }) }
    }

    /// If K is like c|x − y|^−γ, with c = p on the side of the end and q on the other, then the distance to the power −s
    /// has a smooth integral where tan πs = p sin πγ/(q − p cos πγ). A logarithm is the limit γ = 0, with s = 1/2.
    fn natural_powers(&mut self, mesh: &Mesh) -> Result<[f64; 2], Failure> {
        let mut powers = [0.0; 2];
        for (end, inward) in [(0, mesh.length()), (1, -mesh.length())] {
            let anchor = mesh.ends[end] + 1e-6 * inward;
            let pairs = [-inward, inward]
                .map(|way| DISTANCES.map(|share| [Place::at(anchor), Place { anchor, offset: share * way }]));
            let values = self.kernel.values(pairs.as_flattened())?;
            let changes = |values: &[Complex]| [values[1] - values[0], values[2] - values[1]];
            let (outer, inner) = (changes(&values[..3]), changes(&values[3..]));
            let larger = if outer[1].norm() > inner[1].norm() { outer } else { inner };
            let gamma = simplified((larger[1].norm() / larger[0].norm()).ln() / (DISTANCES[1] / DISTANCES[2]).ln());
            let (p, q) = ((outer[1] / larger[1]).re, (inner[1] / larger[1]).re);
            powers[end] = match (p * (PI * gamma).sin()).atan2(q - p * (PI * gamma).cos()).rem_euclid(PI) / PI {
                _ if gamma.is_nan() || gamma.abs() > 0.99 => 0.0,
                _ if (p - q).abs() < TOLERANCE => 0.5 * (gamma - 1.0),
                s => -simplified(s).fract(),
            };
        }
        Ok(powers)
    }
}

/// The simple fraction that is within rounding, if there is one.
fn simplified(x: f64) -> f64 {
    Some((x * 600.0).round() / 600.0).filter(|simple| (simple - x).abs() < TOLERANCE).unwrap_or(x)
}
