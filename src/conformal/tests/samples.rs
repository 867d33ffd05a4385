//! Seeded random polygons: bounded, with open ends, and as exteriors.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use super::at;
use crate::geometry::{Curve, Domain, Polygon, UnboundedPolygon, orientation};
use crate::numeric::{Complex, complex_text};

const INFINITY: Complex = Complex::new(f64::INFINITY, 0.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Inside,
    Outside,
    OutsideOfChain,
    Unbounded,
}

#[derive(Clone)]
pub struct Sample {
    pub kind: Kind,
    pub vertices: Vec<Complex>,
    angles: Vec<Option<f64>>,
}

/// As it would be typed.
impl std::fmt::Display for Sample {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let vertices = self.vertices.iter().map(|&z| complex_text(z)).collect::<Vec<_>>().join(", ");
        let angles = self.angles.iter().map(|angle| angle.map_or("nothing".into(), |angle| angle.to_string()));
        match self.kind {
            Kind::Inside => write!(out, "polygon([{vertices}])"),
            Kind::Outside => write!(out, "exterior(polygon([{vertices}]))"),
            Kind::OutsideOfChain => write!(out, "exterior(polyline([{vertices}]))"),
            Kind::Unbounded => {
                write!(out, "polygon([{vertices}], angles = [{}])", angles.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl Sample {
    pub fn new(seed: u64, random: &mut Rng) -> Self {
        let closed = |kind: Kind, vertices: Vec<Complex>| Self { kind, angles: vec![None; vertices.len()], vertices };
        let mut sample = match seed % 12 {
            0 => closed(Kind::Inside, star(random)),
            1 => closed(Kind::Inside, rectilinear(random)),
            2 => closed(Kind::Inside, slitted(random)),
            3 => closed(Kind::Inside, untangled_walk(random)),
            4 => closed(Kind::Inside, box_with_a_crack(random)),
            5 => closed(Kind::Outside, [star, rectilinear][random.usize(..2)](random)),
            6 => closed(Kind::Outside, untangled_walk(random)),
            7 => closed(Kind::OutsideOfChain, self_avoiding_walk(random, |_| true)),
            8 | 9 => open_star(random),
            10 => channel(random),
            _ => coast(random),
        };
        if sample.kind != Kind::Unbounded && random.bool() {
            sample.vertices.reverse();
        }
        // Slits and their mouths would be pulled apart.
        if matches!(seed % 12, 0 | 1 | 3 | 5 | 6 | 8) && random.u8(..3) == 0 {
            sample.add_idle_vertices(random);
        }
        let factor = match random.u8(..3) {
            0 => Complex::from_polar(10f64.powi(random.i32(-50..50)), TAU * random.f64()),
            _ => Complex::ONE,
        };
        sample.moved(|z| z * factor)
    }

    pub fn domain(&self) -> Domain {
        let vertices = self.vertices.clone();
        let domain = match self.kind {
            Kind::Inside => Polygon::new(vertices).map(Domain::from),
            Kind::Outside => Polygon::new(vertices).and_then(|polygon| Domain::exterior(vec![polygon.into()], false)),
            Kind::OutsideOfChain => Curve::polyline(vertices).and_then(|chain| Domain::exterior(vec![chain], false)),
            Kind::Unbounded => UnboundedPolygon::new(&vertices, &self.angles, None).map(Domain::from),
        };
        domain.unwrap_or_else(|failure| panic!("{}: {self}", failure.message))
    }

    /// The same polygon, exactly turned by a right angle and numbered from another vertex.
    pub fn twin(&self, shift: usize) -> Self {
        let mut twin = self.moved(|z| z * Complex::I);
        twin.vertices.rotate_left(shift);
        twin.angles.rotate_left(shift);
        twin
    }

    fn moved(&self, motion: impl Fn(Complex) -> Complex) -> Self {
        let vertices = self.vertices.iter().map(|&z| if z.is_finite() { motion(z) } else { z }).collect();
        Self { vertices, ..self.clone() }
    }

    /// Vertices on the sides, some of them very close to the next.
    fn add_idle_vertices(&mut self, random: &mut Rng) {
        for k in (1..self.vertices.len()).rev().filter(|_| random.u8(..4) == 0).collect::<Vec<_>>() {
            if self.angles[k - 1].or(self.angles[k]).is_none() {
                let (start, finish) = (self.vertices[k - 1], self.vertices[k]);
                self.vertices.insert(k, start + (finish - start) * 0.9 * 1e-9f64.powf(random.f64().powi(2)));
                self.angles.insert(k, None);
            }
        }
    }

    /// From walls, each with the directions in which its two rays go out, and the opening of the outlet after it.
    fn of_walls(walls: &[([Complex; 2], Vec<Complex>, f64)]) -> Self {
        let angle = |back: Complex, on: Complex| Some(2.0 - (on * back.conj()).arg().rem_euclid(TAU) / PI);
        let (mut vertices, mut angles) = (Vec::new(), Vec::new());
        for ([back, on], wall, opening) in walls {
            let last = wall.len() - 1;
            angles.extend((0..=last).map(|k| match k {
                _ if last == 0 => angle(*back, *on),
                0 => angle(*back, wall[1] - wall[0]),
                _ if k == last => angle(wall[k - 1] - wall[k], *on),
                _ => None,
            }));
            vertices.extend(wall.iter().copied().chain([INFINITY]));
            angles.push(Some(-opening));
        }
        Self { kind: Kind::Unbounded, vertices, angles }
    }
}

/// Radii that differ by up to a hundred times make sharp spikes, both outwards and inwards.
fn star(random: &mut Rng) -> Vec<Complex> {
    let (count, roughness) = (random.u32(5..40), random.f64() * 100f64.ln());
    let vertex = |k| {
        let turns = (f64::from(k) + 0.98 * random.f64()) / f64::from(count);
        Complex::from_polar((-roughness * random.f64()).exp(), TAU * turns)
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

fn step(random: &mut Rng) -> Complex {
    Complex::from_polar(0.01f64.powf(random.f64()), TAU * random.f64())
}

fn cross([a, b]: [Complex; 2], [c, d]: [Complex; 2]) -> bool {
    orientation(a, b, c) != orientation(a, b, d) && orientation(c, d, a) != orientation(c, d, b)
}

/// A closed random walk, in which the stretch between two sides that cross is reversed until none do.
fn untangled_walk(random: &mut Rng) -> Vec<Complex> {
    let count = random.usize(5..60);
    let mut walk: Vec<Complex> =
        std::iter::successors(Some(Complex::ZERO), |z| Some(z + step(random))).take(count).collect();
    let pairs = || (0..count).flat_map(|j| (j + 2..count).map(move |k| (j, k))).filter(|&(j, k)| (k + 1) % count != j);
    while let Some((j, k)) = pairs().find(|&(j, k)| cross([walk[j], walk[j + 1]], [walk[k], walk[(k + 1) % count]])) {
        walk[j + 1..=k].reverse();
    }
    walk
}

/// From 0, through allowed points.
fn self_avoiding_walk(random: &mut Rng, is_allowed: fn(Complex) -> bool) -> Vec<Complex> {
    let (mut walk, count) = (vec![Complex::ZERO], random.usize(4..30));
    for _ in 0..100 * count {
        let (last, earlier) = (walk[walk.len() - 1], &walk[..walk.len() - 1]);
        let next = last + step(random);
        if walk.len() < count
            && is_allowed(next)
            && !earlier.windows(2).any(|side| cross([side[0], side[1]], [last, next]))
        {
            walk.push(next);
        }
    }
    walk
}

/// Both banks of a random walk that rises from the real axis.
fn crack(random: &mut Rng) -> Vec<Complex> {
    let walk = self_avoiding_walk(random, |z| z.im > 0.0 && z.norm() < 1.0);
    walk.iter().chain(walk.iter().rev().skip(1)).copied().collect()
}

fn box_with_a_crack(random: &mut Rng) -> Vec<Complex> {
    [crack(random), vec![at(1.0, 0.0), at(1.0, 1.0), at(-1.0, 1.0), at(-1.0, 0.0)]].concat()
}

/// A star with some runs of its sides left out, and radial rays in their place.
fn open_star(random: &mut Rng) -> Sample {
    let (star, mut walls, mut start) = (star(random), Vec::new(), 0);
    while start < star.len() {
        let length = random.usize(1..=star.len() / 2 + 1).max(if start == 0 { 3 } else { 1 });
        walls.push(star[start..star.len().min(start + length)].to_vec());
        start += length + (star.len() as f64 * random.f64().powi(4)) as usize;
    }
    let wall = |(k, wall): (usize, &Vec<Complex>)| {
        let (last, next) = (wall[wall.len() - 1], walls[(k + 1) % walls.len()][0]);
        ([wall[0], last], wall.clone(), (next / last).arg().rem_euclid(TAU) / PI)
    };
    Sample::of_walls(&walls.iter().enumerate().map(wall).collect::<Vec<_>>())
}

/// A rectilinear polygon that is open to the left and the right. One end may flare.
fn channel(random: &mut Rng) -> Sample {
    let vertices = rectilinear(random);
    let (bottom, top) = vertices.split_at(vertices.len() / 2);
    let left = -Complex::ONE;
    let opening = [0.0, 1e-6, 0.1, 0.5, 0.999][random.usize(..5)];
    let flare = Complex::cis(0.5 * PI * opening);
    Sample::of_walls(&[([left, flare.conj()], bottom.to_vec(), opening), ([flare, left], top.to_vec(), 0.0)])
}

/// A crack on a straight wall, on a wedge, or at the end of an infinite slit.
fn coast(random: &mut Rng) -> Sample {
    let opening = [1.0, 1.0 + random.f64(), 2.0][random.usize(..3)];
    let on = Complex::cis(0.5 * PI * (1.0 - opening));
    Sample::of_walls(&[([-on.conj(), on], crack(random), opening)])
}
