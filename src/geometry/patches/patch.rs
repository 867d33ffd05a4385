//! The region that a segment sweeps while its ends run along two rails: z(u, v) = a(u) + v (b(u) − a(u)).

use super::rail::{Rail, Station};
use crate::approx::cubature::{Nodes, Side};
use crate::approx::solve_bracketed;
use crate::geometry::magnitude;
use crate::geometry::measures::cross;
use crate::numeric::Complex;

/// A point of an edge this near a corner, relative to its coordinates, would be taken for the corner.
const INDISTINCT: f64 = 1e-14;
/// How far along its rays a patch is searched for a point.
const FARTHEST: f64 = 1e9;

/// v runs from 0 to 1. So does u, or to infinity between two rays.
#[derive(Clone, Debug)]
pub struct Patch {
    /// What the rails are measured from.
    origin: Complex,
    rails: [Rail; 2],
    /// Whether the rails' parameter is 3u² − 2u³, which takes out a square root at either end.
    is_eased: bool,
    /// Values of u and v, each pair with the point that it stands for exactly.
    pins: Vec<([f64; 2], Complex)>,
}

/// A point of a patch as anchor plus offset, with the area that a unit of u and v has there.
#[derive(Clone, Copy)]
pub struct Placed {
    pub anchor: Complex,
    pub offset: Complex,
    pub area: f64,
}

impl Patch {
    pub(super) fn new(origin: Complex, rails: [Rail; 2], is_eased: bool) -> Self {
        Self { origin, rails, is_eased, pins: Vec::new() }
    }

    /// The ranges of u and v. `density` is the number of samples that first look along a unit of length.
    pub fn sides(&self, density: f64) -> [Side; 2] {
        let [start, middle, finish] = [0.0, 0.5, 1.0].map(|s| self.rails.each_ref().map(|rail| rail.station(s).point));
        let longest = |vectors: &[Complex]| vectors.iter().map(|vector| vector.norm()).fold(0.0, f64::max);
        let length = longest(&[0, 1].map(|k| middle[k] - start[k])) + longest(&[0, 1].map(|k| finish[k] - middle[k]));
        let height = longest(&[start, middle, finish].map(|[a, b]| b - a));
        let Placed { anchor, offset, area } = self.at(0.5, 0.5);
        let rounding = f64::EPSILON * magnitude(anchor + offset).max(height / 2.0);
        let ends = [0.0, if self.rails[0].is_endless() { f64::INFINITY } else { 1.0 }];
        // A point moves across the lines of one variable by its rounding times their length, over the area.
        let across = |length: f64| (rounding * length / area).min(1e-4);
        let along_real_axis = f64::EPSILON * (anchor + offset).re.abs() / (finish[0].re - start[0].re).abs();
        let is_upright = middle[0].re == middle[1].re && ends[1] == 1.0;
        [
            Side {
                ends,
                nodes: density * length,
                rounding: if is_upright { along_real_axis.min(1e-4) } else { across(height) },
            },
            Side { ends: [0.0, 1.0], nodes: density * height, rounding: across(length) },
        ]
    }

    pub fn point(&self, u: f64, v: f64) -> Complex {
        if u.is_infinite() {
            return u.into();
        }
        let Placed { anchor, offset, .. } = self.at(u, v);
        anchor + offset
    }

    /// The u and v of a point, if it is inside.
    pub fn locate(&self, z: Complex) -> Option<[f64; 2]> {
        let local = |u: f64| {
            let [a, b] = self.stations(u).map(|station| station.point);
            // Where the rails meet, the rung is taken to be upright, as it is in a trapezoid.
            (z - self.origin - a) / if a == b { Complex::new(0.0, 1e-100) } else { b - a }
        };
        let side = |u: f64| local(u).im.atan();
        let [first, last] = [0.0, if self.rails[0].is_endless() { FARTHEST } else { 1.0 }].map(|u| (u, side(u)));
        let u = (first.1 * last.1 < 0.0).then(|| solve_bracketed(side, first, last))?;
        Some([u, local(u).re]).filter(|&[_, v]| 0.0 < v && v < 1.0)
    }

    fn at(&self, u: f64, v: f64) -> Placed {
        let node = |anchor: f64| Nodes { anchor, offsets: vec![0.0], is_near: false };
        self.place(&node(u), &node(v))[0]
    }

    /// From now on the anchors `corner` stand for this point, which lies within their rounding.
    pub fn pin(&mut self, corner: [f64; 2], point: Complex) {
        self.pins.push((corner, point));
    }

    /// The rails' parameter at u, how far it moves in a step of u, and its derivative there.
    fn pace(&self, u: f64, step: f64) -> (f64, f64, f64) {
        if !self.is_eased {
            return (u, step, 1.0);
        }
        let change = step * (6.0 * u * (1.0 - u) + step * (3.0 - 6.0 * u - 2.0 * step));
        (u * u * (3.0 - 2.0 * u), change, 6.0 * (u + step) * ((1.0 - u) - step))
    }

    fn stations(&self, u: f64) -> [Station; 2] {
        self.rails.each_ref().map(|rail| rail.station(self.pace(u, 0.0).0))
    }

    /// The points of a grid, with v varying fastest. If its nodes are near, each point is measured from the corner at
    /// their anchors or from a point on one of the two edges there, whichever keeps more of its distances from them.
    pub fn place(&self, u: &Nodes, v: &Nodes) -> Vec<Placed> {
        let on_rung = |[a, b]: [Complex; 2]| {
            self.origin + if v.anchor <= 0.5 { a + (b - a) * v.anchor } else { b + (a - b) * (1.0 - v.anchor) }
        };
        let (is_near, own_stations) = (u.is_near || v.is_near, self.stations(u.anchor));
        let mut placed = Vec::with_capacity(u.offsets.len() * v.offsets.len());
        for &step in &u.offsets {
            let is_nearer_to_finish = u.anchor == 0.0 && step > 0.5 && !self.rails[0].is_endless();
            let (from, step) = if is_nearer_to_finish { (1.0, step - 1.0) } else { (u.anchor, step) };
            let stations = if is_nearer_to_finish { self.stations(from) } else { own_stations };
            let pin = self.pins.iter().find(|pin| pin.0 == [from, v.anchor]).map(|pin| pin.1);
            let corner = pin.unwrap_or_else(|| on_rung(stations.map(|station| station.point)));
            let (s, change, rate) = self.pace(from, step);
            let [(first, first_velocity), (second, second_velocity)] =
                [0, 1].map(|k| self.rails[k].step(stations[k], change));
            let (first_rung, growth) = (stations[1].point - stations[0].point, second - first);
            let (rung, along) = (first_rung + growth, if v.anchor == 1.0 { second } else { first + growth * v.anchor });
            let areas = [first_velocity, second_velocity - first_velocity].map(|velocity| rate * cross(velocity, rung));
            let on_edge = match is_near && self.rails[1].is_round() {
                true => on_rung(self.rails.each_ref().map(|rail| rail.station(s + change).point)),
                false if is_near && rung.re == 0.0 => {
                    // Rounding the real part moves the point along the edge, and not off it.
                    let (z, velocity) =
                        (corner + along, first_velocity + (second_velocity - first_velocity) * v.anchor);
                    let rise = ((z.re - corner.re) - along.re) * velocity.im / velocity.re;
                    Complex::new(
                        z.re,
                        corner.im + (along.im + if velocity.im.abs() < 4.0 * velocity.re { rise } else { 0.0 }),
                    )
                }
                false => corner + along,
            };
            placed.extend(v.offsets.iter().map(|&rise| {
                let (area, across) = ((areas[0] + (v.anchor + rise) * areas[1]).abs(), rung * rise);
                let off_the_end = along + growth * rise;
                let (p, q) = (magnitude(off_the_end), magnitude(across));
                let is_square = u.is_near && v.is_near && off_the_end.im == 0.0 && across.re == 0.0;
                let (far, size) = (p.max(q), magnitude(corner));
                let suits_corner = far / p.min(q) <= size / far || far < INDISTINCT * size;
                let (anchor, offset) = if suits_corner || is_square || !is_near {
                    (corner, along + across)
                } else if q < p {
                    (on_edge, across)
                } else {
                    (corner + first_rung * rise, off_the_end)
                };
                Placed { anchor, offset, area }
            }));
        }
        placed
    }
}
