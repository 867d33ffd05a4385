//! Harmonic measure in a half-plane or a strip without holes, from the angle that each segment subtends.

use std::f64::consts::{FRAC_PI_2, PI};

use super::conditions::Part;
use crate::geometry::{Domain, Line};
use crate::numeric::{Complex, Estimate};

/// Of parts that lie along the walls, at a finite point inside.
pub fn measure_on_walls(domain: &Domain, parts: &[Part], z: Complex) -> Estimate<f64> {
    let (mut value, mut error, walls) = (0.0, 0.0, domain.walls());
    let width = walls.get(1).map(|other| walls[0].height(other.point()));
    for (number, wall) in walls.iter().enumerate() {
        let is_own =
            |point: Complex| walls.get(1 - number).is_none_or(|other| wall.height(point) < other.height(point));
        for [from, to] in stretches(wall, parts, is_own) {
            let along =
                |point: Complex| if point.is_finite() { ((point - z) * wall.direction().conj()).re } else { point.re };
            let (ends, height) = ([from, to].map(along), wall.height(z));
            let length = if from.is_finite() { (to - from).norm() } else { f64::INFINITY };
            let (share, distance) = match width {
                None => (angle(ends, length, height), 0.0),
                Some(width) => {
                    // tanh takes the strip to a half-plane.
                    let (unit, rest) = (FRAC_PI_2 / width, walls[1 - number].height(z));
                    let [a, b] = ends.map(|end| end * unit);
                    let (distance, falls) = (a.max(-b).max(0.0), |x: f64| (-2.0 * x.abs()).exp());
                    let gap =
                        -2.0 * falls(distance) * (-2.0 * length * unit).exp_m1() / (1.0 + falls(a)) / (1.0 + falls(b));
                    (angle([a.tanh(), b.tanh()], gap, (height * unit).sin() / (rest * unit).sin()), distance)
                }
            };
            value += share;
            error += share * f64::EPSILON * 8.0 * (1.0 + distance);
        }
    }
    Estimate { value: value.min(1.0), error }
}

/// The share of a half turn that a stretch of the real line takes, as seen from i·height.
fn angle([from, to]: [f64; 2], length: f64, height: f64) -> f64 {
    if length.is_infinite() {
        return 1.0;
    }
    let far = from.abs().max(to.abs()).max(height);
    (length / far * height).atan2(from / far * to + height / far * height) / PI
}

/// The ends of what the parts cover of a wall, in order along it and with no overlap.
fn stretches(wall: &Line, parts: &[Part], is_own: impl Fn(Complex) -> bool) -> Vec<[Complex; 2]> {
    if parts.iter().any(|part| matches!(part, Part::Wall(line) if is_own(line.point()))) {
        return vec![[f64::NEG_INFINITY.into(), f64::INFINITY.into()]];
    }
    let along = |z: Complex| ((z - wall.point()) * wall.direction().conj()).re;
    let pieces =
        parts.iter().filter_map(|part| if let Part::Curve(curve) = part { Some(curve.pieces()) } else { None });
    let ordered = |[a, b]: [Complex; 2]| if along(a) < along(b) { [a, b] } else { [b, a] };
    let mut stretches: Vec<_> =
        pieces.flatten().map(|piece| ordered(piece.ends())).filter(|ends| is_own(ends[0])).collect();
    stretches.sort_by(|a, b| along(a[0]).total_cmp(&along(b[0])));
    stretches.dedup_by(|later, kept| {
        let overlaps = along(later[0]) <= along(kept[1]);
        kept[1] = if overlaps && along(later[1]) > along(kept[1]) { later[1] } else { kept[1] };
        overlaps
    });
    stretches
}
