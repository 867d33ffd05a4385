//! Finds which stretches of a boundary a curve lies along.
//!
//! An end of the curve that is within the slack of a joint can be moved onto it, so that parts meet which were typed to
//! ten digits. If it lay on the boundary to rounding, it may have been meant where it was.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::boundary::Boundary;
use crate::geometry::{BOUNDARY_SLACK, Bank, Bounds, Curve, Domain, End, Piece, ROUNDING};
use crate::numeric::Complex;

/// The slack of a short piece is at most this share of its length.
const SHORT_SLACK: f64 = 1e-3;
/// Two curves that share their ends are the same if they also agree at these parameters, which have no symmetry.
const PROBES: [f64; 3] = [0.23, 0.52, 0.81];
/// A formula's curve has this many times the rounding of a segment or an arc.
const OF_A_FORMULA: f64 = 30.0;

/// A range of the parameter of a pass's edge.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub ring: usize,
    pub pass: usize,
    pub range: [f64; 2],
    /// The points there: the user's own, if they lie on the edge.
    pub ends: [Complex; 2],
    /// Within this distance two points count as one.
    pub slack: f64,
}

/// An end of a curve that lay on the boundary, and was moved along it by more than rounding.
#[derive(Clone, Copy)]
pub struct Move {
    pub from: Complex,
    /// About how much that changes a potential, relative to its size.
    pub effect: f64,
}

pub struct Cover {
    edges: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// The ring and the number of each pass of each edge.
    passes: Vec<Vec<(usize, usize)>>,
    curves: Vec<Curve>,
    slack: f64,
    /// No point of the boundary has a larger |x| + |y|.
    magnitude: f64,
}

fn envelope(Bounds { low, high }: Bounds, slack: f64) -> AABB<[f64; 2]> {
    AABB::from_corners([low.re - slack, low.im - slack], [high.re + slack, high.im + slack])
}

impl Cover {
    pub fn new(domain: &Domain, boundary: &Boundary) -> Self {
        let boxed = |(k, piece): (usize, &Piece)| GeomWithData::new(envelope(piece.bounds(), 0.0).into(), k);
        let edges = RTree::bulk_load(boundary.edges.iter().map(|edge| &edge.piece).enumerate().map(boxed).collect());
        let mut passes = vec![Vec::new(); boundary.edges.len()];
        for (ring, on_ring) in boundary.rings.iter().enumerate() {
            on_ring.passes.iter().enumerate().for_each(|(k, pass)| passes[pass.edge].push((ring, k)));
        }
        let corners = domain.curves().map(Curve::bounds).flat_map(|Bounds { low, high }| [low, high]);
        let magnitude = 2.0 * corners.map(|z| z.l1_norm()).fold(0.0, f64::max);
        let (curves, slack) = (domain.curves().cloned().collect(), BOUNDARY_SLACK * domain.size());
        Self { edges, passes, curves, slack, magnitude }
    }

    fn near(&self, bounds: Bounds, slack: f64) -> Vec<usize> {
        let found = self.edges.locate_in_envelope_intersecting(envelope(bounds, slack));
        let mut edges: Vec<usize> = found.map(|edge| edge.data).collect();
        edges.sort_unstable();
        edges
    }

    /// The stretches, or else a point of the curve that is not on the boundary. `moves` is told of each end that lies
    /// on an edge next to a joint, and says whether to move it.
    pub fn of(
        &self,
        boundary: &Boundary,
        curve: &Curve,
        bank: Option<Bank>,
        moves: &mut dyn FnMut(Move) -> bool,
    ) -> Result<Vec<Stretch>, Complex> {
        let mut rings: Vec<usize> =
            self.near(Bounds::of(&curve.ends()[..1]), self.slack).iter().map(|&edge| self.passes[edge][0].0).collect();
        rings.dedup();
        if let Some(ring) = rings.into_iter().find(|&ring| self.curves[ring] == *curve) {
            let whole = |(pass, edge): (usize, usize)| Stretch {
                ring,
                pass,
                range: [0.0, 1.0],
                ends: boundary.edges[edge].piece.ends(),
                slack: 0.0,
            };
            return Ok(boundary.rings[ring].passes.iter().map(|pass| pass.edge).enumerate().map(whole).collect());
        }
        let mut stretches = Vec::new();
        let (is_free, whole) = (|z: Complex| !curve.is_closed() && curve.ends().contains(&z), curve.size());
        for piece in curve.pieces() {
            let (bounds, length, mut found) = (piece.bounds(), piece.length(), Vec::new());
            // A piece that is far off must not be let in by its own rounding.
            let magnitude = bounds.low.l1_norm().max(bounds.high.l1_norm()).min(self.magnitude);
            let slack = self.slack.min(SHORT_SLACK * length) + ROUNDING * magnitude;
            for edge in self.near(bounds, slack) {
                let own = &boundary.edges[edge].piece;
                let mut moves = |from: Complex, end: End| {
                    // In a wedge of angle απ a potential is like r^(1/α).
                    let share = (own.end(end) - from).norm() / whole;
                    !is_free(from) || moves(Move { from, effect: share.powf(self.widest(boundary, edge, end).recip()) })
                };
                for stops in shared(own, &piece, slack, &mut moves) {
                    let (range, ends) = (stops.map(|stop| stop.0), stops.map(|stop| stop.1));
                    found.push(own.part(range[0], range[1]));
                    let middle = range[0].midpoint(range[1]);
                    let is_along =
                        (piece.velocity(piece.nearest(own.point(middle)).0) * own.velocity(middle).conj()).re > 0.0;
                    let is_meant = |&&(ring, pass): &&(usize, usize)| match bank {
                        Some(bank) if self.passes[edge].len() > 1 => {
                            (boundary.rings[ring].passes[pass].is_forward == is_along) == (bank == Bank::Left)
                        }
                        _ => true,
                    };
                    let stretch = |&(ring, pass): &(usize, usize)| Stretch { ring, pass, range, ends, slack };
                    stretches.extend(self.passes[edge].iter().filter(is_meant).map(stretch));
                }
            }
            let missing = length - found.iter().map(Piece::length).sum::<f64>();
            if missing > 4.0 * slack * (found.len() + 1) as f64 + BOUNDARY_SLACK * length {
                return Err(self.stray_point(boundary, &piece, slack));
            }
        }
        Ok(stretches)
    }

    /// Of the angles in the domain at an end of an edge, in units of π.
    fn widest(&self, boundary: &Boundary, edge: usize, end: End) -> f64 {
        let angle = |&(ring, pass): &(usize, usize)| {
            let passes = &boundary.rings[ring].passes;
            passes[(pass + usize::from(passes[pass].end(End::Start) != end)) % passes.len()].angle
        };
        self.passes[edge].iter().map(angle).fold(0.0, f64::max)
    }

    /// Of some points of a piece, one that is off the boundary, if any is.
    fn stray_point(&self, boundary: &Boundary, piece: &Piece, slack: f64) -> Complex {
        let is_stray = |&z: &Complex| {
            self.near(Bounds::of(&[z]), slack).iter().all(|&edge| boundary.edges[edge].piece.nearest(z).1 > slack)
        };
        let shares =
            [0.0, 1.0]
                .into_iter()
                .chain((1..8).flat_map(|level| {
                    (0..1 << (level - 1)).map(move |k| f64::from(2 * k + 1) / f64::from(1 << level))
                }));
        shares.map(|t| piece.point(t)).find(is_stray).unwrap_or(piece.point(0.5))
    }
}

/// How far rounding may have moved a point on an edge.
pub fn rounding(edge: &Piece, z: Complex) -> f64 {
    ROUNDING * (z.l1_norm() + edge.length()) * if matches!(edge, Piece::Smooth { .. }) { OF_A_FORMULA } else { 1.0 }
}

/// A parameter of an edge, and its point.
type Stop = (f64, Complex);

/// The ranges of an edge that lie along a piece.
fn shared(edge: &Piece, piece: &Piece, slack: f64, moves: &mut dyn FnMut(Complex, End) -> bool) -> Vec<[Stop; 2]> {
    let mut stops = vec![(0.0, edge.end(End::Start)), (1.0, edge.end(End::Finish))];
    for z in piece.ends() {
        let ((t, distance), rounding) = (edge.nearest(z), rounding(edge, z) + ROUNDING * piece.length());
        let gap = stops.iter().map(|stop| (stop.1 - z).norm()).fold(f64::INFINITY, f64::min);
        let is_exact = distance <= rounding && gap > 2.0 * rounding;
        let nearer = if t < 0.5 { End::Start } else { End::Finish };
        if distance <= slack && (gap > slack || is_exact && !moves(z, nearer)) {
            stops.push((t, if distance <= ROUNDING * z.l1_norm() { z } else { edge.point(t) }));
        }
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lies_along = |&[from, to]: &[Stop; 2]| {
        let inner = PROBES.iter().map(|share| edge.point(from.0 + share * (to.0 - from.0)));
        let is_on = |z: Complex| piece.nearest(z).1 <= slack;
        // A range that is shorter than the slack may be near to the end of the piece, without being part of that.
        let (length, middle) = (edge.part(from.0, to.0).length(), edge.point(from.0.midpoint(to.0)));
        let is_within = |(t, distance): (f64, f64)| 0.0 < t && t < 1.0 || distance < 0.25 * length;
        inner.chain([from.1, to.1]).all(is_on) && (length > 2.0 * slack || is_within(piece.nearest(middle)))
    };
    stops.windows(2).map(|pair| [pair[0], pair[1]]).filter(lies_along).collect()
}
