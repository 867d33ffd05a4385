//! The refinement that can be done before any solve, which is far cheaper than to find it out by solving.

use super::{Aim, FIRST_GOAL, Given, MARGIN, MOST_ROUNDS, ROUNDING, Role, Sampler};
use crate::boundary::basis::Polynomial;
use crate::boundary::grading::Roughness;
use crate::boundary::iteration::Progress;
use crate::boundary::mesh::{MOST_PANELS, Mesh};
use crate::geometry::End;
use crate::numeric::{Failure, Monitor};

/// The first panel at a jump is this share of its edge.
const AT_A_JUMP: f64 = 1e-20;
/// The first panel at a joint is at most this many times as long as the edge on the other side.
const BESIDE_A_SHORT_EDGE: f64 = 8.0;
/// Data whose last terms stay above this share of them have a pole or a jump that no formula revealed.
const HOPELESS: f64 = 0.02;
/// Data are noisy if refinement does not help, and this share of the panels wants it.
const WIDESPREAD: f64 = 0.1;
/// Noise spreads to at least this many panels. On fewer, last terms that do not fall are the foot of a narrow peak.
const SPREAD: usize = 16;

/// Graded towards jumps and short edges.
pub fn for_joints(mesh: Mesh, aim: Aim) -> Result<Mesh, Failure> {
    let boundary = &mesh.boundary;
    let lengths: Vec<f64> = boundary.edges.iter().map(|edge| edge.piece.length() / boundary.unit).collect();
    let mut beside = vec![[f64::INFINITY; 2]; lengths.len()];
    for ring in &boundary.rings {
        for (before, pass) in ring.passes.iter().zip(ring.passes.iter().cycle().skip(1)) {
            for (own, end, other) in [(before, End::Finish, pass), (pass, End::Start, before)] {
                let least = &mut beside[own.edge][own.end(end) as usize];
                *least = least.min(lengths[other.edge]);
            }
        }
    }
    let level = |k: usize| {
        let (Some(grading), (edge, end)) = (mesh.grading(k), mesh.panels[k].root()) else { return 0 };
        let longest = match grading.roughness {
            Roughness::Jump => AT_A_JUMP * lengths[edge],
            _ => BESIDE_A_SHORT_EDGE * beside[edge][end as usize],
        };
        let level = ((mesh.panels[k].whole.length() / longest).log2() / f64::from(grading.power)).ceil() as u32;
        // With one more panel at each singular corner, the first mesh is mostly the last for an energy.
        level.max(u32::from(aim.is_energy && aim.tolerance < FIRST_GOAL && grading.singularity.is_some()))
    };
    Ok(mesh.refined(&(0..mesh.panels.len()).map(level).collect::<Vec<_>>())?.0)
}

/// Refined until it resolves the data. Also gives their relative noise, if that is what ended the refinement.
pub fn for_data(
    mut mesh: Mesh,
    roles: &[Vec<Role>],
    data: &mut Sampler,
    aim: Aim,
    monitor: &Monitor,
) -> Result<(Mesh, f64), Failure> {
    let (mut progress, mut last_gain) = (Progress::START, mesh.clone());
    let target = (MARGIN * aim.tolerance).max(10.0 * ROUNDING);
    for round in 1.. {
        monitor.check()?;
        let given = data(&mesh)?;
        let errors = last_terms(&mesh, roles, &given);
        let (worst, levels) = (errors.iter().copied().fold(0.0, f64::max), mesh.levels(&errors, target, target));
        let (added, has_stalled) = (levels.iter().sum::<u32>() as usize, progress.has_stalled(worst));
        let has_stalled =
            has_stalled && (given.grows_noisy || levels.iter().filter(|&&level| level > 0).count() >= SPREAD);
        let is_too_large = errors.len() + added > MOST_PANELS / 4 && added > errors.len() / 4;
        if has_stalled && added as f64 > WIDESPREAD * errors.len() as f64 {
            return Ok((last_gain, worst));
        }
        if (added == 0 || round == MOST_ROUNDS) && worst > HOPELESS || is_too_large {
            return Err(Failure::no_convergence("the boundary data are too rough to be resolved")
                .hint("look for a pole, a branch cut, noise or an endless oscillation in them"));
        }
        if has_stalled {
            return Ok((mesh, if given.grows_noisy { 0.0 } else { worst }));
        }
        if added == 0 || round == MOST_ROUNDS {
            break;
        }
        if progress.idle_rounds == 0 {
            last_gain = mesh.clone();
        }
        mesh = mesh.refined(&levels)?.0;
    }
    Ok((mesh, 0.0))
}

/// Of what u or v is to be on each panel, relative to the size of the data.
fn last_terms(mesh: &Mesh, roles: &[Vec<Role>], given: &Given) -> Vec<f64> {
    let (sums, mut size) = (mesh.running_sums(&given.data).0, given.scale.max(f64::MIN_POSITIVE));
    let mut errors = vec![0.0f64; mesh.panels.len()];
    for (k, bank) in mesh.banks.iter().enumerate() {
        let is_outflow = roles[bank.ring][bank.pass] == Role::Outflow;
        let values = if is_outflow { sums[k].map(|sum| sum - sums[k][0]) } else { given.data[k] };
        size = values.iter().fold(size, |size, value| size.max(value.abs()));
        errors[bank.panel] = errors[bank.panel].max(Polynomial::of_reals(&values).tail() * given.weight(bank.panel));
    }
    errors.into_iter().map(|error| error / size).collect()
}
