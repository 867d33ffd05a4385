use std::f64::consts::TAU;
use std::sync::Arc;

use super::super::patch::crossing;
use super::super::sides::Quadrature;
use super::super::view::{Corners, Layout};
use crate::conformal::arcs::Arcs;
use crate::geometry::Polygon;
use crate::geometry::triangulation::Triangulation;
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Monitor};

/// The angles of a jagged star, some of whose sides are split.
fn corners() -> Arc<Corners> {
    let mut random = fastrand::Rng::with_seed(3);
    let vertex = |k: u32| Complex::from_polar(1.0 + 0.05 * random.f64(), TAU * f64::from(k) / 600.0);
    let star = Polygon::new((0..600).map(vertex).collect()).unwrap();
    Arc::new(Corners::new(&Triangulation::new(&star, &Monitor::default()).unwrap()))
}

/// Gaps whose binary logarithms follow a function of the distance from the nearest of three wide ones.
fn gaps(count: usize, mut logarithm: impl FnMut(f64) -> f64) -> Vec<Scaled> {
    let depth = |k: usize| [0, count / 3, count / 2].map(|wide| (k + count - wide) % count).map(|k| k.min(count - k));
    let gap = |k: usize| logarithm(depth(k + 17).into_iter().min().unwrap() as f64);
    let gaps: Vec<Scaled> = (0..count).map(gap).map(|l| Scaled::new(l.fract().exp2(), l as i64)).collect();
    let total = gaps.iter().fold(Scaled::<f64>::ZERO, |total, &gap| total + gap);
    gaps.iter().map(|&gap| (gap / total).times(TAU)).collect()
}

#[test]
fn the_multipole_sums_agree_with_the_direct_ones_however_crowded_the_circle() {
    let (corners, mut random) = (corners(), fastrand::Rng::with_seed(4));
    let (count, quadrature) = (corners.betas.len(), Quadrature::new(&corners, &Monitor::default()).unwrap());
    let cases = [
        ("even", gaps(count, |_| 0.0)),
        ("rough", gaps(count, |depth| if depth == 0.0 { 0.0 } else { -12.0 * random.f64() })),
        ("three fjords", gaps(count, |depth| -0.7 * depth)),
        ("three channels", gaps(count, |depth| -15.0 * depth)),
        ("three necks", gaps(count, |depth| if depth == 0.0 { 0.0 } else { -70.0 })),
    ];
    for (name, gaps) in cases {
        let layouts = [Layout::new, Layout::direct].map(|new| new(corners.clone(), gaps.clone()));
        let [fast, direct] =
            layouts.each_ref().map(|layout| quadrature.side_lengths(layout, &Monitor::default()).unwrap());
        for (side, (fast, direct)) in fast.into_iter().zip(direct).enumerate() {
            let error = (fast / direct).value() - 1.0;
            assert!(error.abs() < 2e-14, "{name}, side {side}: {error:e}");
        }
        let arcs = Arcs::new(&gaps);
        for (start, steps) in (0..count).step_by(29).zip([1, 7, 90].into_iter().cycle()) {
            let ends = [start, (start + steps) % count];
            // No edge of a triangulation spans so many scales that the series would overflow.
            let arc = arcs.arc(ends[0], ends[1]);
            if arc.value() < 3.0 && ends.iter().all(|&end| arc < layouts[0].unit(end).times(1e40)) {
                let [fast, direct] = layouts.each_ref().map(|layout| crossing(layout, ends, arc));
                let error = ((fast / direct).value() - 1.0).norm();
                assert!(error < 2e-13, "{name}, {ends:?}: {error:e}");
            }
        }
    }
}
