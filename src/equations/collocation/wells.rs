//! Wells of a potential that lie between the nodes of a mesh, or beyond its ends, and whose eigenvalues it would miss.
//!
//! For one real equation a u'' + b u' + c u = 0 the barrier is (b/2a)² − c/a. Solutions swing where that is negative.

use std::rc::Rc;

use super::continuation::unless_interrupted;
use super::pencil::Pencil;
use super::solver::Solver;
use super::unbounded::cut_ends;
use crate::numeric::Failure;

/// An infinite interval is searched so many times further than the first cut, or as far as the coefficients have values.
const REACHES: [f64; 4] = [1e7, 1e4, 1e2, 8.0];
/// A minimum whose neighbours are higher by less than this factor does not go down to zero.
const STEEP: f64 = 1.2;
const MOST_ZOOMS: usize = 20;
/// More wells than this beyond the mesh are those of a periodic potential, which no mesh covers.
const MOST_WELLS: usize = 16;

impl Solver<'_> {
    /// Joints that close in on each such well, for eigenvalues up to `top`.
    pub fn hidden_wells(&mut self, mesh: &Rc<[f64]>, top: f64) -> Result<Vec<f64>, Failure> {
        let (problem, mut scan) = (self.system.problem, Vec::new());
        if problem.signature != [[Some(2)]] || problem.is_complex {
            return Ok(Vec::new());
        }
        for reach in REACHES {
            let (a, b) = cut_ends(problem, reach);
            let points = self.wider_mesh(mesh, (a.min(mesh[0]), b.max(mesh[mesh.len() - 1])));
            if let Some(found) = self.barriers(points, top)? {
                scan = found;
                break;
            }
        }
        let is_covered = |x: f64| (mesh[0]..=mesh[mesh.len() - 1]).contains(&x);
        let has_barrier = |side: &[(f64, f64)]| side.iter().any(|sample| sample.1 > 0.0);
        let is_dip = |&k: &usize| {
            let [before, (x, here), after] = [scan[k - 1], scan[k], scan[k + 1]];
            let is_open = here > 0.0 && before.1.max(after.1) > STEEP * here;
            let is_beyond = here <= 0.0 && !is_covered(x) && has_barrier(&scan[..k]) && has_barrier(&scan[k..]);
            here < before.1 && here <= after.1 && (is_open || is_beyond)
        };
        let mut dips: Vec<usize> = (1..scan.len().saturating_sub(1)).filter(is_dip).collect();
        if dips.iter().filter(|&&k| !is_covered(scan[k].0)).count() > MOST_WELLS {
            dips.retain(|&k| is_covered(scan[k].0));
        }
        let mut joints = Vec::new();
        for k in dips {
            joints.extend(self.zoomed([scan[k - 1].0, scan[k + 1].0], top)?);
        }
        Ok(joints)
    }

    /// The ends of ever shorter stretches round a minimum of the barrier, if that turns out to be negative.
    fn zoomed(&mut self, mut ends: [f64; 2], top: f64) -> Result<Vec<f64>, Failure> {
        let mut joints = Vec::new();
        for _ in 0..MOST_ZOOMS {
            joints.extend(ends);
            let Some(scan) = self.barriers(ends.into(), top)? else { break };
            let Some(k) = (0..scan.len()).min_by(|&j, &k| scan[j].1.total_cmp(&scan[k].1)) else { break };
            if scan[k].1 <= 0.0 {
                joints.push(scan[k].0);
                return Ok(joints);
            }
            let sides = [k.wrapping_sub(1), k + 1].map(|k| scan.get(k));
            if sides.iter().flatten().all(|side| side.1 < STEEP * scan[k].1) {
                break;
            }
            ends = [0, 1].map(|side| sides[side].map_or(ends[side], |side| side.0));
        }
        Ok(Vec::new())
    }

    /// Each node of a mesh with the barrier there, unless a coefficient has no value.
    fn barriers(&mut self, points: Rc<[f64]>, top: f64) -> Result<Option<Vec<(f64, f64)>>, Failure> {
        let Ok(pencil) = unless_interrupted(Pencil::new(&mut self.system, points))? else { return Ok(None) };
        let (nodes, rates) = (pencil.nodes(), pencil.shifted(top.into()));
        let barrier = |k: usize| {
            let [c, b, a] = [0, 1, 2].map(|order| {
                rates.iter().filter(|rate| rate.derivative.1 == order).map(|rate| rate.column[k]).sum::<f64>()
            });
            (nodes[k], (b / a / 2.0).powi(2) - c / a)
        };
        Ok(Some((0..nodes.len()).map(barrier).collect()))
    }
}
