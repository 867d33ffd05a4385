//! From the stretches of a boundary to walls, and the corners between the insulated ones.

use super::corner::Corner;
use super::wall::{MOST_SWEEP, Wall};
use crate::geometry::{BOUNDARY_SLACK, Bounds, End, Piece, ROUNDING};
use crate::numeric::{Complex, Failure, Monitor};
use crate::potential::walk::index::{Extent, Index};

/// A smooth piece is replaced by arcs that stay within this share of its ring's size, so the data are asked for only
/// at what counts as a point of the boundary.
const FIT: f64 = BOUNDARY_SLACK / 2.0;
/// Beside an insulated piece no step is longer than an arc, so there they are fewer.
const INSULATED_FIT: f64 = 1e-6;
/// A small piece keeps its shape, to this share of its own size.
const COARSEST_FIT: f64 = 1e-4;
/// Ends the halving at a cusp.
const MOST_HALVINGS: u32 = 30;

/// One closed boundary, with the domain on its left: each piece with its Dirichlet condition, if it has one.
pub type Ring = Vec<(Piece, Option<usize>)>;

pub fn bounds(ring: &Ring) -> Bounds {
    ring.iter().fold(Bounds::of(&[]), |bounds, (piece, _)| bounds.union(piece.bounds()))
}

/// How well a point is known, once it is taken from `center` and divided by `size`.
pub fn rounding(center: Complex, size: f64) -> f64 {
    ROUNDING * (1.0 + center.norm() / size)
}

/// The walls of a ring in order, less `center` and divided by `size`, and the box of the piece that each comes from.
/// Each ends exactly where the next starts.
pub fn walls(
    ring: &Ring,
    center: Complex,
    size: f64,
    monitor: &Monitor,
) -> Result<(Vec<Wall>, Vec<Extent<2>>), Failure> {
    let (rounding, ring_size) = (rounding(center, size), bounds(ring).extent().norm());
    let start = |k: usize| (ring[k % ring.len()].0.end(End::Start) - center) / size;
    let (mut walls, mut extents) = (Vec::new(), Vec::new());
    for (k, &(ref piece, condition)) in ring.iter().enumerate() {
        monitor.check()?;
        let Bounds { low, high } = piece.bounds();
        let point = |t: f64| if t == 1.0 { start(k + 1) } else { start(k) + piece.offset(End::Start, t) / size };
        let mut divide = |sweep: f64| {
            let count = (sweep.abs() / MOST_SWEEP).ceil().max(1.0);
            let ends = (0..count as u32).map(|j| [j, j + 1].map(|j| point(f64::from(j) / count)));
            let ends = ends.filter(|[from, to]| from != to);
            walls.extend(ends.map(|ends| Wall::new(ends, sweep / count, condition, rounding)));
        };
        match *piece {
            Piece::Segment { .. } => divide(0.0),
            Piece::Arc { sweep, .. } => divide(sweep),
            Piece::Smooth { .. } => {
                let fit = ring_size * if condition.is_some() { FIT } else { INSULATED_FIT };
                let fit = (fit.min(COARSEST_FIT * (high - low).norm()) / size).max(rounding);
                for span in piece.stations().windows(2) {
                    fit_arcs(&point, [span[0], span[1]], (condition, fit), 0, &mut walls);
                }
            }
        }
        extents.resize(walls.len(), Extent::of([low, high].map(|z| [z.re, z.im])));
    }
    Ok((walls, extents))
}

fn fit_arcs(
    point: &impl Fn(f64) -> Complex,
    [from, to]: [f64; 2],
    (condition, fit): (Option<usize>, f64),
    depth: u32,
    walls: &mut Vec<Wall>,
) {
    let (ends, middle) = ([point(from), point(to)], from.midpoint(to));
    if ends[0] == ends[1] {
        return;
    }
    let sweep = 2.0 * ((ends[1] - point(middle)) * (point(middle) - ends[0]).conj()).arg();
    let wall = Wall::new(ends, sweep.clamp(-MOST_SWEEP, MOST_SWEEP), condition, 2.0 * fit);
    if depth == MOST_HALVINGS
        || [0.2, 0.5, 0.8].iter().all(|share| wall.distance(point(from + share * (to - from))) <= fit)
    {
        return walls.push(wall);
    }
    for half in [[from, middle], [middle, to]] {
        fit_arcs(point, half, (condition, fit), depth + 1, walls);
    }
}

/// A wall's place in its ring.
#[derive(Clone, Copy)]
pub struct Link {
    pub ring: usize,
    pub previous: usize,
    pub next: usize,
}

/// The corner at the start of a wall, if both its sides are insulated. It is an error, at the vertex, if another ring
/// touches it.
pub fn corner(
    k: usize,
    walls: &[Wall],
    links: &[Link],
    index: &Index<2>,
    rounding: f64,
) -> Result<Option<Corner>, Complex> {
    let (arriving, leaving) = (&walls[links[k].previous], &walls[k]);
    if arriving.condition.or(leaving.condition).is_some() {
        return Ok(None);
    }
    let (vertex, blur) = (leaving.ends[0], arriving.blur.max(leaving.blur));
    let (mut room, mut is_touched) = (arriving.chord().min(leaving.chord()), false);
    index.near_point([vertex.re, vertex.im], room, |other| {
        // The other walls of the ring that pass the vertex are the far bank of a slit.
        match walls[other].distance(vertex) {
            distance if distance > blur => room = room.min(distance),
            _ => is_touched |= links[other].ring != links[k].ring,
        }
        room
    });
    if is_touched { Err(vertex) } else { Ok(Some(Corner::new(arriving, leaving, room, rounding))) }
}
