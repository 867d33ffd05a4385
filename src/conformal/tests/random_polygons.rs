//! Identities that must hold for every polygon, tried on seeded random ones.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::samples::{Kind, Sample};
use super::*;
use crate::conformal::SolvedMap;

struct Case {
    seed: u64,
    random: Rng,
    sample: Sample,
    domain: Domain,
    map: Composition,
    accuracy: f64,
}

fn solve(domain: &Domain, center: Option<Complex>, seed: u64) -> SolvedMap {
    let problem = RiemannProblem::new(domain.clone()).unwrap();
    let problem = center.and_then(|center| problem.clone().centered(center).ok()).unwrap_or(problem);
    problem.solve(&Monitor::default()).unwrap_or_else(|failure| panic!("seed {seed}: {}", failure.message))
}

fn check(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let sample = Sample::new(seed, &mut random);
    let domain = sample.domain();
    let sides = sides(&sample);
    let [start, finish] = sides[random.usize(..sides.len())];
    let near_corner = start + (finish - start) * at(1.0, 0.02) * 0.01f64.powf(random.f64());
    let has_pole = matches!(sample.kind, Kind::Outside | Kind::OutsideOfChain);
    let solved = solve(&domain, (!has_pole && random.bool()).then_some(near_corner), seed);
    let accuracy = solved.map.accuracy();
    assert!(accuracy < 1e-11, "seed {seed}: accuracy {accuracy:e}");
    let mut case = Case { seed, random, sample, domain, map: solved.map.clone().into(), accuracy };
    case.check_vertices(&solved);
    case.check_analytic();
    case.check_twin(solved.center.unwrap());
    case.check_round_trips();
}

/// Those that are finite.
fn sides(sample: &Sample) -> Vec<[Complex; 2]> {
    let all = sample.vertices.windows(2).map(|side| [side[0], side[1]]);
    all.filter(|side| side.iter().all(|z| z.is_finite())).collect()
}

impl Case {
    /// What errors at a point are measured by.
    fn scale(&self, w: Complex) -> f64 {
        self.domain.size().max((w - sides(&self.sample)[0][0]).norm())
    }

    /// A prevertex that is not lost in a crowd goes to its vertex, and the arc after it to the boundary.
    fn check_vertices(&self, solved: &SolvedMap) {
        let (seed, parameters) = (self.seed, solved.vertices.as_ref().unwrap());
        let gaps: Vec<f64> = parameters.iter().map(|vertex| vertex.gap.unwrap().value()).collect();
        assert!((gaps.iter().sum::<f64>() - TAU).abs() < 1e-13, "seed {seed}");
        for (k, (vertex, &place)) in parameters.iter().zip(&self.sample.vertices).enumerate() {
            if gaps[k].min(gaps[(k + gaps.len() - 1) % gaps.len()]) > 1e-10 {
                let image = value(&self.map, vertex.prevertex);
                let is_right = image == place || (image - place).norm() <= 1e-15 * self.scale(place);
                assert!(is_right, "seed {seed}: vertex {k} is at {image}");
                let image = value(&self.map, vertex.prevertex * Complex::cis(0.4 * gaps[k]));
                let distance = self.domain.nearest(image).1 / self.scale(image);
                assert!(distance <= 10.0 * self.accuracy, "seed {seed}: {distance:e} off the side at vertex {k}");
            }
        }
    }

    /// The series of different vertices fit together into one function, which has at most a simple pole at 0.
    fn check_analytic(&self) {
        let circle: Vec<Complex> = (0..512).map(|k| Complex::from_polar(0.9, TAU * f64::from(k) / 512.0)).collect();
        let images: Vec<Complex> = jets(&self.map, &circle).iter().map(|jet| jet.point.value()).collect();
        let scale = images.iter().map(|&w| self.scale(w)).fold(0.0, f64::max);
        for power in 2..6 {
            let moment: Complex = circle.iter().zip(&images).map(|(z, w)| z.powi(power) * w / (512.0 * scale)).sum();
            assert!(moment.norm() <= self.accuracy.max(1e-15), "seed {}: moment {power} is {moment:e}", self.seed);
        }
    }

    /// The twin is solved with other roundings. Its map agrees within the accuracy that is claimed, and conjugate
    /// moduli multiply to 1 within their estimated errors.
    fn check_twin(&mut self, center: Complex) {
        let (seed, count) = (self.seed, self.sample.vertices.len());
        let shift = if self.sample.kind == Kind::OutsideOfChain { 0 } else { self.random.usize(1..count) };
        let turned = self.sample.twin(shift).domain();
        let twin = solve(&turned, center.is_finite().then(|| center * Complex::I), seed).map;
        let (claimed, twin) = (self.accuracy.max(twin.accuracy()), Composition::from(twin));
        let turn = if center.is_finite() { Complex::I } else { -Complex::I };
        for _ in 0..30 {
            let z = Complex::from_polar(0.99 * self.random.f64().sqrt(), TAU * self.random.f64());
            let jet = jets(&self.map, &[z])[0];
            let difference = (value(&twin, z * turn) - jet.point.value() * Complex::I).norm();
            // Far out, the rounding of z itself counts.
            let rounding = if self.sample.kind == Kind::Inside { 0.0 } else { 1e-15 * jet.derivatives.get(1).norm() };
            let error = (difference - rounding) / self.scale(jet.point.value());
            assert!(error <= 10.0 * claimed, "seed {seed}: {error:e} at {z}, but claims {claimed:e}");
        }

        let mut corners = self.random.choose_multiple(0..count, 4);
        corners.sort_unstable();
        let first = modulus_of(&self.domain, [0, 1, 2, 3].map(|k| corners[k] + 1));
        let second = modulus_of(&turned, [1, 2, 3, 0].map(|k| (corners[k] + count - shift) % count + 1));
        let (error, claimed) =
            (first.value * second.value - 1.0, first.error / first.value + second.error / second.value);
        assert!(error.abs() <= (3.0 * claimed).min(1e-12), "seed {seed}: {error:e}, but claims {claimed:e}");
    }

    /// The inverse undoes the map and the map the inverse, on the boundary, at every depth below it, and far out.
    fn check_round_trips(&mut self) {
        let (seed, random) = (self.seed, &mut self.random);
        let (there_and_back, back_and_there) = (self.map.then(&self.map.inverse()), self.map.inverse().then(&self.map));
        let mut points = Vec::new();
        for [start, finish] in sides(&self.sample) {
            points.push(start + (finish - start) * random.f64().powi(random.i32(0..4)));
            for depth in [random.f64().powi(20), random.f64(), 1e6f64.powf(random.f64())] {
                let depth = if random.bool() { depth } else { -depth };
                let w = start + (finish - start) * at(random.f64().powi(random.i32(0..4)), depth);
                points.extend(self.domain.contains(w, 0.0).then_some(w));
            }
            let z = Complex::from_polar(1.0 - random.f64().powi(30), TAU * random.f64());
            assert!((value(&there_and_back, z) - z).norm() < 1e-10, "seed {seed}: at {z} in the disk");
        }
        for outlet in self.domain.unbounded_outer().into_iter().flat_map(|polygon| polygon.outlets()) {
            for _ in 0..10 {
                let length = self.domain.size() * 1e6f64.powf(random.f64().powi(3));
                let [out, back] = outlet.rays.map(|ray| ray.point(length).rounded());
                let between = out + (back - out) * random.f64();
                points.extend([out, back].into_iter().chain(self.domain.contains(between, 0.0).then_some(between)));
            }
        }
        for w in points {
            let error = (value(&back_and_there, w) - w).norm() / self.scale(w);
            assert!(error < 1e-13f64.max(self.accuracy), "seed {seed}: {error:e} at {w}");
        }
    }
}

/// Tries every seed before it fails, and so can say how many did.
fn check_all(seeds: std::ops::Range<u64>) {
    let count = seeds.end - seeds.start;
    let failed: Vec<u64> = seeds.filter(|&seed| std::panic::catch_unwind(|| check(seed)).is_err()).collect();
    let describe = |&seed: &u64| format!("\nseed {seed}: {}", Sample::new(seed, &mut Rng::with_seed(seed)));
    let described: String = failed.iter().map(describe).collect();
    assert!(failed.is_empty(), "{} of {count} polygons failed:{described}", failed.len());
}

#[test]
fn a_sample() {
    check_all(0..48);
}

/// `KOEBE_SEEDS=700..701` picks others.
#[test]
#[ignore = "takes minutes"]
fn two_thousand() {
    let seeds = std::env::var("KOEBE_SEEDS").unwrap_or_else(|_| "0..2000".into());
    let (first, last) = seeds.split_once("..").unwrap();
    check_all(first.parse().unwrap()..last.parse().unwrap());
}
