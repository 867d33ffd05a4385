//! The nearest point of a polyhedron, by the dual method of Goldfarb and Idnani, "A numerically stable dual method for
//! solving strictly convex quadratic programs", 1983. Every quadratic program here is brought to this form.

use crate::equations::algebraic::function::{Matrix, Vector, factorised, fitted, length};
use crate::numeric::{Failure, Monitor};

/// A unit normal with less than this outside the span of the active ones depends on them.
const DEPENDENT: f64 = 1e-10;
const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub struct Projection {
    pub point: Vector,
    /// The point is the target plus these multiples of the normals.
    pub multipliers: Vector,
}

/// The point y nearest to `target` with `room + normals * y ≥ 0`, or nothing if there is none.
pub fn project(
    target: &Vector,
    normals: &Matrix,
    room: &Vector,
    monitor: &Monitor,
) -> Result<Option<Projection>, Failure> {
    let count = room.len();
    let lengths = Vector::from_fn(count, |row, _| length(&normals.row(row).transpose()).max(f64::MIN_POSITIVE));
    let units = normals.transpose().map_with_location(|_, column, entry| entry / lengths[column]);
    let room = room.component_div(&lengths);
    let (mut point, mut multipliers, mut active) = (target.clone(), Vector::zeros(count), Vec::<usize>::new());
    let mut entering = None;
    // Each constraint enters and leaves a few times at most, unless rounding makes the method cycle.
    for _ in 0..10 * (count + 1) {
        let slack = &room + units.tr_mul(&point);
        let worst = (0..count).filter(|k| !active.contains(k)).min_by(|&j, &k| slack[j].total_cmp(&slack[k]));
        let blur = ROUNDING * (length(target) + length(&point));
        let basis = units.select_columns(&active);
        let Some(new) = entering.or(worst.filter(|&k| slack[k] < -blur)) else {
            return Ok(Some(Projection { point, multipliers: multipliers.component_div(&lengths) }));
        };
        let normal = units.column(new).into_owned();
        let shares = fitted(&factorised(&basis, monitor)?, &normal);
        let free = normal - basis * &shares;
        let to_meet = if free.norm() > DEPENDENT { -slack[new] / free.norm_squared() } else { f64::INFINITY };
        let releases =
            (0..active.len()).filter(|&k| shares[k] > DEPENDENT).map(|k| (k, multipliers[active[k]] / shares[k]));
        let leaving = releases.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|leaving| leaving.1 < to_meet);
        let step = leaving.map_or(to_meet, |leaving| leaving.1);
        if !step.is_finite() {
            return Ok(None);
        }
        point += free * step;
        multipliers[new] += step;
        active.iter().zip(&shares).for_each(|(&k, share)| multipliers[k] = (multipliers[k] - step * share).max(0.0));
        entering = leaving.map(|_| new);
        match leaving {
            Some((position, _)) => multipliers[active.remove(position)] = 0.0,
            None => active.push(new),
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equations::algebraic::function::scattered;

    #[test]
    fn projections_meet_the_conditions_of_optimality() {
        for seed in 0..200 {
            let (n, count) = (1 + seed % 5, 1 + seed % 11);
            let normals = Matrix::from_vec(count, n, scattered(count * n, seed).as_slice().to_vec());
            let (room, target) = (scattered(count, seed + 500).map(|r| r.max(0.0)), scattered(n, seed + 900) * 5.0);
            let found = project(&target, &normals, &room, &Monitor::default()).unwrap().unwrap();
            let slack = room + &normals * &found.point;
            assert!(slack.min() > -1e-12 && found.multipliers.min() >= 0.0);
            assert!(slack.dot(&found.multipliers).abs() < 1e-9);
            assert!((target + normals.tr_mul(&found.multipliers) - found.point).norm() < 1e-10);
        }
    }
}
