//! Finds which stretches of a boundary a curve lies along.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::boundary::Boundary;
use crate::geometry::{BOUNDARY_SLACK, Bank, Bounds, Curve, Domain, End, Piece, ROUNDING};
use crate::numeric::Complex;

/// The slack of a short piece is at most this share of its length.
const SHORT_SLACK: f64 = 1e-3;
/// Two curves that share their ends are the same if they also agree at these parameters, which have no symmetry.
const PROBES: [f64; 3] = [0.23, 0.52, 0.81];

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

pub struct Cover {
    edges: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// The ring and the number of each pass of each edge.
    passes: Vec<Vec<(usize, usize)>>,
    curves: Vec<Curve>,
    slack: f64,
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
        Self { edges, passes, curves: domain.curves().cloned().collect(), slack: BOUNDARY_SLACK * domain.size() }
    }

    fn near(&self, bounds: Bounds, slack: f64) -> Vec<usize> {
        let found = self.edges.locate_in_envelope_intersecting(envelope(bounds, slack));
        let mut edges: Vec<usize> = found.map(|edge| edge.data).collect();
        edges.sort_unstable();
        edges
    }

    /// The stretches, or else a point of the curve that is not on the boundary.
    pub fn of(&self, boundary: &Boundary, curve: &Curve, bank: Option<Bank>) -> Result<Vec<Stretch>, Complex> {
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
        for piece in curve.pieces() {
            let (bounds, length, mut found) = (piece.bounds(), piece.length(), Vec::new());
            let slack =
                self.slack.min(SHORT_SLACK * length) + ROUNDING * bounds.low.l1_norm().max(bounds.high.l1_norm());
            for edge in self.near(bounds, slack) {
                let own = &boundary.edges[edge].piece;
                for (range, ends) in shared(own, &piece, slack) {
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

/// The ranges of an edge that lie along a piece, with their end points.
fn shared(edge: &Piece, piece: &Piece, slack: f64) -> Vec<([f64; 2], [Complex; 2])> {
    let mut stops = vec![(0.0, edge.end(End::Start)), (1.0, edge.end(End::Finish))];
    for z in piece.ends() {
        let (t, distance) = edge.nearest(z);
        if distance <= slack && stops.iter().all(|stop| (stop.1 - z).norm() > slack) {
            stops.push((t, if distance <= ROUNDING * z.l1_norm() { z } else { edge.point(t) }));
        }
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lies_along = |pair: &&[(f64, Complex)]| {
        let inner = PROBES.iter().map(|share| edge.point(pair[0].0 + share * (pair[1].0 - pair[0].0)));
        let is_on = |z: Complex| piece.nearest(z).1 <= slack;
        // An edge that is shorter than the slack is near to the end of its neighbour, without being part of that.
        let is_within = || (0.0..1.0).contains(&piece.nearest(edge.point(pair[0].0.midpoint(pair[1].0))).0.next_down());
        inner.chain([pair[0].1, pair[1].1]).all(is_on) && (edge.length() > 2.0 * slack || is_within())
    };
    stops.windows(2).filter(lies_along).map(|pair| ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1])).collect()
}
