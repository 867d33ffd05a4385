//! Identities that must hold for every polygon, tried on seeded random ones.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;

/// Radii that differ by up to a hundred times make sharp spikes, both outwards and inwards.
fn star(random: &mut Rng) -> Vec<Complex> {
    let (count, roughness) = (random.u32(5..40), random.f64() * 100f64.ln());
    let vertex = |k| {
        Complex::from_polar(
            (-roughness * random.f64()).exp(),
            TAU * (f64::from(k) + 0.98 * random.f64()) / f64::from(count),
        )
    };
    (0..count).map(vertex).collect()
}

/// Columns of random widths, each of which reaches a random way above and below a thin spine.
fn rectilinear(random: &mut Rng) -> Vec<Complex> {
    let (mut bottom, mut top, mut left) = (Vec::new(), Vec::new(), 0.0);
    for _ in 0..random.u32(2..12) {
        let right = left + 0.05 + random.f64();
        let [low, high] = [-1.0, 1.0].map(|sign| sign * (0.01 + 5.0 * random.f64().powi(3)));
        bottom.extend([at(left, low), at(right, low)]);
        top.extend([at(left, high), at(right, high)]);
        left = right;
    }
    bottom.into_iter().chain(top.into_iter().rev()).collect()
}

/// A box with bent slits that rise from its floor almost to its ceiling, each in a lane of its own.
fn slitted(random: &mut Rng) -> Vec<Complex> {
    let lanes = random.u32(1..6);
    let mut vertices = vec![at(0.0, 0.0)];
    for lane in 0..lanes {
        let heights = [0.0, 0.2 + 0.5 * random.f64(), 1.0 - 0.25 * random.f64().powi(4) - 1e-6];
        let [foot, bend, tip] = heights.map(|y| at(f64::from(lane) + 0.05 + 0.9 * random.f64(), y));
        vertices.extend([foot, bend, tip, bend, foot]);
    }
    vertices.extend([at(lanes.into(), 0.0), at(lanes.into(), 1.0), at(0.0, 1.0)]);
    vertices
}

fn check(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let mut vertices = [star, rectilinear, slitted][seed as usize % 3](&mut random);
    if random.bool() {
        vertices.reverse();
    }
    let shape = Polygon::new(vertices.clone()).unwrap();
    let side = shape.side(random.usize(..shape.vertices().len()));
    let near_corner = side.point(0.0) + side.velocity(0.0) * at(1.0, 0.02) * 0.01f64.powf(random.f64());
    let posed = problem(&shape).centered(near_corner).ok().filter(|_| random.bool()).unwrap_or_else(|| problem(&shape));
    let solved = posed.solve(&Monitor::default()).unwrap();
    let (accuracy, size) = (solved.map.accuracy(), shape.size());
    assert!(accuracy < 1e-11, "seed {seed}: accuracy {accuracy:e}");
    let map = Composition::from(solved.map);

    // The same polygon, exactly turned and numbered from elsewhere, is solved with other roundings.
    let shift = random.usize(1..vertices.len());
    vertices.rotate_left(shift);
    let turned = Polygon::new(vertices.iter().map(|z| z * Complex::I).collect()).unwrap();
    check_moduli(&shape, &turned, shift, &mut random, seed);
    let twin =
        problem(&turned).centered(solved.center.unwrap() * Complex::I).unwrap().solve(&Monitor::default()).unwrap();
    let twin = Composition::from(twin.map);
    for _ in 0..30 {
        let z = Complex::from_polar(0.99 * random.f64().sqrt(), TAU * random.f64());
        let difference = (value(&twin, z * Complex::I) - value(&map, z) * Complex::I).norm() / size;
        assert!(difference <= 10.0 * accuracy, "seed {seed}: {difference:e} at {z}, but claims {accuracy:e}");
    }

    // A prevertex that is not lost in a crowd goes to its vertex, and a point just inside it to one nearby.
    let parameters = solved.vertices.unwrap();
    assert!(
        (parameters.iter().map(|vertex| vertex.gap.unwrap().value()).sum::<f64>() - TAU).abs() < 1e-13,
        "seed {seed}"
    );
    for (k, (vertex, &place)) in parameters.iter().zip(shape.listed()).enumerate() {
        let before = &parameters[(k + parameters.len() - 1) % parameters.len()];
        if vertex.gap.unwrap().value().min(before.gap.unwrap().value()) > 1e-10 {
            assert!((value(&map, vertex.prevertex) - place).norm() <= 1e-15 * size, "seed {seed}: vertex {k}");
        }
    }
    check_round_trips(&shape, &map, &mut random, seed);
}

/// Conjugate moduli multiply to 1, within their estimated errors.
fn check_moduli(shape: &Polygon, turned: &Polygon, shift: usize, random: &mut Rng, seed: u64) {
    let count = shape.listed().len();
    let mut corners = random.choose_multiple(0..count, 4);
    corners.sort_unstable();
    let first = modulus(shape, [0, 1, 2, 3].map(|k| corners[k] + 1));
    let second = modulus(turned, [1, 2, 3, 0].map(|k| (corners[k] + count - shift) % count + 1));
    let (error, claimed) = (first.value * second.value - 1.0, first.error / first.value + second.error / second.value);
    assert!(error.abs() <= (3.0 * claimed).min(1e-12), "seed {seed}: {error:e}, but claims {claimed:e}");
}

/// The inverse undoes the map and the map the inverse, on the boundary and at every depth below it.
fn check_round_trips(shape: &Polygon, map: &Composition, random: &mut Rng, seed: u64) {
    let (there_and_back, back_and_there) = (map.then(&map.inverse()), map.inverse().then(map));
    for side in (0..shape.vertices().len()).map(|k| shape.side(k)) {
        let inward = Complex::I * side.velocity(0.0);
        for depth in [0.0, random.f64().powi(20), random.f64()] {
            let w = side.point(random.f64().powi(random.i32(0..4))) + inward * depth;
            if depth == 0.0 || shape.encloses(w) {
                let error = (value(&back_and_there, w) - w).norm() / shape.size();
                assert!(error < 1e-13, "seed {seed}: {error:e} at {w}");
            }
        }
        let z = Complex::from_polar(1.0 - random.f64().powi(30), TAU * random.f64());
        assert!((value(&there_and_back, z) - z).norm() < 1e-11, "seed {seed}: at {z} in the disk");
    }
}

#[test]
fn a_sample() {
    (0..90).for_each(check);
}

#[test]
#[ignore = "takes a minute"]
fn two_thousand() {
    (90..2000).for_each(check);
}
