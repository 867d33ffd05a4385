//! The least value on an interval: a scan, and then a descent from each of its lowest dips, and from any other
//! that may be deeper than it looks.

use super::{FIRST_STEP, Minimum, Point, Search};
use crate::equations::algebraic::function::{Function, Matrix, Vector};
use crate::numeric::{Failure, FailureKind, Monitor};

/// The cells of the scan and the dips that are always followed, for a formula and for a costly function.
const THOROUGH: (usize, usize) = (512, 16);
const SPARING: (usize, usize) = (12, 2);

/// The user's constraints, and then the finite ends.
struct Bounded<'a> {
    constraints: &'a mut dyn Function,
    /// Each end, and the sign of the way inwards.
    ends: Vec<(f64, f64)>,
}

pub fn minimum_between(
    objective: &mut dyn Function,
    constraints: &mut dyn Function,
    [a, b]: [f64; 2],
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Minimum, Failure> {
    let single = |x: f64| Vector::repeat(1, x);
    let place = |t: f64| match (a.is_finite(), b.is_finite()) {
        (true, true) => a * (1.0 - t) + b * t,
        (true, false) => a + a.abs().max(1.0) * (t / (1.0 - t)).powi(2),
        (false, true) => b - b.abs().max(1.0) * ((1.0 - t) / t).powi(2),
        (false, false) => (t - 0.5) / (t * (1.0 - t)),
    };
    let inner = single(place(0.47));
    let is_formula = objective.values(&inner)?.is_some() && objective.exact_slopes(&inner)?.is_some();
    let (cells, most_dips) = if is_formula { THOROUGH } else { SPARING };
    let mut places: Vec<f64> = (0..=cells).map(|k| place(k as f64 / cells as f64).clamp(a, b)).collect();
    if is_formula {
        let features = objective.features([a, b])?;
        places.extend(
            features.iter().flat_map(|feature| [-0.5, 0.0, 0.5].map(|share| feature.place + share * feature.width)),
        );
        places.retain(|x| (a..=b).contains(x));
        places.sort_by(f64::total_cmp);
        places.dedup();
    }
    let ends = [(a, 1.0), (b, -1.0)].into_iter().filter(|end| end.0.is_finite()).collect();
    let mut bounded = Bounded { constraints, ends };
    let mut search = Search::new(objective, &mut bounded, &single(a.abs().max(b.abs())), tolerance, monitor);
    let mut scan: Vec<Option<Point>> = Vec::new();
    for x in places.iter().copied().map(single) {
        let room = search.constraints.finite(&x)?.filter(|room| room.iter().all(|&room| room >= 0.0));
        scan.push(room.map_or(Ok(None), |room| search.point(x, room))?);
    }
    let value = |k: usize| scan.get(k).and_then(Option::as_ref).map_or(f64::INFINITY, |point| point.value);
    let is_dip = |&k: &usize| value(k) < value(k.wrapping_sub(1)) && value(k) <= value(k + 1);
    // Each with the least value that it may hide.
    let floor = |k: usize| 2.0 * value(k) - value(k.saturating_sub(1)).max(value((k + 1).min(scan.len() - 1)));
    let mut dips: Vec<(Point, f64)> =
        (0..scan.len()).filter(is_dip).filter_map(|k| Some((scan[k].clone()?, floor(k)))).collect();
    dips.sort_by(|p, q| p.0.value.total_cmp(&q.0.value));
    if dips.is_empty() {
        dips.push((search.feasible_start(&inner)?, 0.0));
    }
    search.first_value = scan.iter().flatten().map(|point| point.value).fold(dips[0].0.value, f64::max);
    let mut best: Option<Minimum> = None;
    for (count, (dip, floor)) in dips.into_iter().enumerate() {
        if count >= most_dips && !(is_formula && best.as_ref().is_some_and(|best| floor < best.value)) {
            continue;
        }
        let next = places.get(places.partition_point(|&x| x <= dip.x[0])).map_or(b - a, |next| next - dip.x[0]);
        let gap = next.clamp(1e-6 * search.scales.at(&dip.x)[0], f64::MAX).min((b - a) / cells as f64);
        let step = (0.5 * gap / search.scales.at(&dip.x)[0]).min(FIRST_STEP);
        match search.minimum(dip, step) {
            Ok(found) if best.as_ref().is_none_or(|best| found.value < best.value - best.error) => best = Some(found),
            Ok(_) => {}
            // Any dip may be the one without a bottom.
            Err(failure) if failure.kind == FailureKind::NoConvergence => {
                return Err(
                    failure.hint("it may be unbounded below there; give an interval that leaves this point out")
                );
            }
            Err(failure) => return Err(failure),
        }
    }
    best.ok_or_else(|| Failure::no_convergence("found no minimum in the interval"))
}

impl Function for Bounded<'_> {
    fn values(&mut self, x: &Vector) -> Result<Option<Vector>, Failure> {
        let with_ends = |room: Vector| self.ends.iter().fold(room, |room, (end, sign)| room.push(sign * (x[0] - end)));
        Ok(self.constraints.values(x)?.map(with_ends))
    }

    fn exact_slopes(&mut self, x: &Vector) -> Result<Option<Matrix>, Failure> {
        let with_ends = |slopes: Matrix| {
            let all: Vec<f64> = slopes.iter().copied().chain(self.ends.iter().map(|end| end.1)).collect();
            Matrix::from_vec(all.len(), 1, all)
        };
        Ok(self.constraints.exact_slopes(x)?.map(with_ends))
    }

    fn place(&self, x: &Vector) -> String {
        self.constraints.place(x)
    }
}
