//! A boundary as a network of edges. A slit is one edge with two banks.

use std::ops::Range;

use rayon::prelude::*;

use super::grading::{Grading, Joint, angle_between};
use crate::geometry::{BOUNDARY_SLACK, Curve, End, Piece, ROUNDING};
use crate::numeric::{Complex, Failure, complex_text};

/// Points of a curve that doubles back are the same within this fraction of its size.
const SAME_PLACE: f64 = 1e-12;
/// Lengths are squared, and those of a smaller share of the domain would underflow.
const SMALLEST_PIECE: f64 = 1e-145;

#[derive(Clone)]
pub struct Boundary {
    pub edges: Vec<Edge>,
    pub rings: Vec<Ring>,
    /// The ring of each conductor.
    pub conductors: Vec<usize>,
    pub is_bounded: bool,
    /// A power of two near the size. The engine measures all lengths in it.
    pub unit: f64,
}

/// Charge is counted along the edges in order: from the tips of spikes to their roots, and round the closed part.
#[derive(Clone)]
pub struct Edge {
    pub piece: Piece,
    pub gradings: [Grading; 2],
    pub conductor: usize,
    /// The first of the edges whose charge has flowed into this one.
    pub since: usize,
}

/// One connected part of the boundary.
#[derive(Clone)]
pub struct Ring {
    /// The way round it, with the domain on the left.
    pub passes: Vec<Pass>,
    pub edges: Range<usize>,
    /// Where the count of charge starts and ends.
    pub start: Complex,
    pub size: f64,
}

#[derive(Clone, Copy)]
pub struct Pass {
    pub edge: usize,
    pub is_forward: bool,
    /// The number of the piece in the user's curve; none on the way back along an open one.
    pub piece: Option<usize>,
    /// The angle in the domain where the pass starts, in units of π, and what the conditions do there.
    pub angle: f64,
    pub joint: Joint,
}

/// A point of one of the curves, by its parameter, at which a new conductor starts.
#[derive(Clone, Copy)]
pub struct Mark {
    pub curve: usize,
    pub t: f64,
}

/// A part of a piece on the way round a curve.
#[derive(Clone)]
struct Leg {
    piece: Piece,
    number: Option<usize>,
    is_marked: bool,
}

impl Boundary {
    /// The first curve is the outer one if the domain is bounded. Marks may lie on one closed curve that does not double
    /// back. Conductors are numbered curve by curve, and on the marked one from the first mark with the domain on the left.
    pub fn new(curves: &[Curve], is_bounded: bool, size: f64, marks: &[Mark]) -> Result<Self, Failure> {
        let unit = libm::scalbn(1.0, libm::frexp(size).1);
        let mut boundary = Self { edges: Vec::new(), rings: Vec::new(), conductors: Vec::new(), is_bounded, unit };
        let is_tiny = |piece: &Piece| piece.offset(End::Start, 0.5).l1_norm() < 0.5 * SMALLEST_PIECE * size;
        if let Some(piece) = curves.iter().flat_map(Curve::pieces).find(is_tiny) {
            let place = complex_text(piece.end(End::Start));
            let message = format!("the boundary at {place} has a part that is too small beside the whole domain");
            return Err(Failure::invalid(message).hint(format!("the limit is about {SMALLEST_PIECE:e} of its size")));
        }
        let trace = |(number, curve): (usize, &Curve)| {
            let marks: Vec<f64> = marks.iter().filter(|mark| mark.curve == number).map(|mark| mark.t).collect();
            let mut legs = way_round(curve, is_bounded && number == 0, &marks);
            let mut twins = vec![None; legs.len()];
            if !curve.is_closed() {
                twins = (0..legs.len()).rev().map(Some).collect();
            } else if curve.doubles_back()? {
                legs = cut_at_joints(&legs, curve.size());
                twins = match_banks(&mut legs, curve.size());
            }
            Ok((legs, twins, curve.size()))
        };
        for traced in curves.par_iter().enumerate().with_min_len(8).map(trace).collect::<Vec<Result<_, Failure>>>() {
            let (legs, twins, size) = traced?;
            boundary.add_ring(&legs, &twins, size);
        }
        boundary.grade();
        Ok(boundary)
    }

    /// Whether each edge has two banks.
    pub fn slits(&self) -> Vec<bool> {
        let mut slits = vec![false; self.edges.len()];
        self.rings.iter().flat_map(|ring| &ring.passes).for_each(|pass| slits[pass.edge] |= !pass.is_forward);
        slits
    }

    /// Suits the parameter at each end of each edge to the joints there.
    pub fn grade(&mut self) {
        let mut wedges = vec![[Vec::new(), Vec::new()]; self.edges.len()];
        let mut is_straight = vec![[true; 2]; self.edges.len()];
        for ring in &self.rings {
            for (before, pass) in ring.passes.iter().zip(ring.passes.iter().cycle().skip(1)) {
                let are_straight = [before, pass].iter().all(|pass| self.edges[pass.edge].piece.is_straight());
                for (edge, end) in [(before.edge, before.end(End::Finish)), (pass.edge, pass.end(End::Start))] {
                    wedges[edge][end as usize].push((pass.angle, pass.joint));
                    is_straight[edge][end as usize] &= are_straight;
                }
            }
        }
        for ((edge, wedges), is_straight) in self.edges.iter_mut().zip(wedges).zip(is_straight) {
            let grading = |end: End| Grading::new(&edge.piece, end, &wedges[end as usize], is_straight[end as usize]);
            edge.gradings = [End::Start, End::Finish].map(grading);
        }
    }

    /// The first leg is on the closed part, if there is one.
    fn add_ring(&mut self, legs: &[Leg], twins: &[Option<usize>], size: f64) {
        let (count, first_edge) = (legs.len(), self.edges.len());
        let before = |k: usize| (k + count - 1) % count;
        let angle = |k: usize| match twins[k] == Some(before(k)) {
            true => 2.0,
            false => angle_between(&legs[before(k)].piece, &legs[k].piece),
        };
        // On the way out along a slit this is the next edge to be made, and in the end each leg's own.
        let (mut edges, mut passes) = (vec![0; count], Vec::new());
        for (k, (leg, &twin)) in legs.iter().zip(twins).enumerate() {
            if k == 0 || leg.is_marked {
                self.conductors.push(self.rings.len());
            }
            edges[k] = self.edges.len();
            if twin.is_some_and(|twin| twin > k) {
                continue;
            }
            let since = twin.map_or(first_edge, |twin| std::mem::replace(&mut edges[twin], self.edges.len()));
            let gradings = Default::default();
            self.edges.push(Edge { piece: leg.piece.clone(), gradings, conductor: self.conductors.len() - 1, since });
        }
        for (k, leg) in legs.iter().enumerate() {
            let is_forward = twins[k].is_none_or(|twin| twin < k);
            let joint = Joint { changes_kind: leg.is_marked, ..Joint::default() };
            passes.push(Pass { edge: edges[k], is_forward, piece: leg.number, angle: angle(k), joint });
        }
        let start = self.edges[self.edges.len() - 1].piece.end(End::Finish);
        self.rings.push(Ring { passes, edges: first_edge..self.edges.len(), start, size });
    }
}

impl Pass {
    /// The end of its edge that is this end of the pass.
    pub fn end(&self, end: End) -> End {
        if self.is_forward == (end == End::Start) { End::Start } else { End::Finish }
    }
}

/// The legs of a curve with the domain on the left, from its first mark.
fn way_round(curve: &Curve, is_outer: bool, marks: &[f64]) -> Vec<Leg> {
    let count = curve.piece_count();
    let place = |&t: &f64| match curve.place(t) {
        (k, local) if local > 1.0 - BOUNDARY_SLACK => ((k + 1) % count, 0.0),
        (k, local) => (k, if local < BOUNDARY_SLACK { 0.0 } else { local }),
    };
    let places: Vec<(usize, f64)> = marks.iter().map(place).collect();
    let (mut legs, mut first) = (Vec::new(), 0);
    for (k, piece) in curve.pieces().enumerate() {
        let mut cuts: Vec<f64> = places.iter().filter(|place| place.0 == k).map(|place| place.1).collect();
        cuts.extend([0.0, 1.0]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        for cut in cuts.windows(2) {
            first = if places.first() == Some(&(k, cut[0])) { legs.len() } else { first };
            let is_marked = places.contains(&(k, cut[0]));
            legs.push(Leg { piece: piece.part(cut[0], cut[1]), number: Some(k), is_marked });
        }
    }
    legs.rotate_left(first);
    let count = legs.len();
    let backwards = |k: usize| Leg {
        piece: legs[k].piece.reversed(),
        number: legs[k].number.filter(|_| curve.is_closed()),
        is_marked: legs[(k + 1) % count].is_marked,
    };
    let backwards: Vec<Leg> = (0..count).rev().map(backwards).collect();
    if !curve.is_closed() {
        legs.extend(backwards);
    } else if curve.is_clockwise() == is_outer {
        legs = backwards;
    }
    // A gap of one rounding would be a singularity of its own.
    for k in 0..legs.len() {
        let next = legs[(k + 1) % legs.len()].piece.end(End::Start);
        legs[k].piece.pin(End::Finish, next);
    }
    legs
}

fn slack(z: Complex, size: f64) -> f64 {
    SAME_PLACE * size + ROUNDING * z.l1_norm()
}

/// Cuts each leg at the joints that lie within it, so that the two banks of a slit have the same joints.
fn cut_at_joints(legs: &[Leg], size: f64) -> Vec<Leg> {
    let joints: Vec<Complex> = legs.iter().map(|leg| leg.piece.end(End::Start)).collect();
    let mut cut = Vec::new();
    for leg in legs {
        let ([start, finish], bounds) = (leg.piece.ends(), leg.piece.bounds());
        let within = |&z: &Complex| {
            let slack = slack(z, size);
            let is_beside = bounds.distance(z) <= slack && (z - start).norm().min((z - finish).norm()) > slack;
            is_beside.then(|| leg.piece.nearest(z)).filter(|nearest| nearest.1 <= slack).map(|nearest| (nearest.0, z))
        };
        let mut cuts: Vec<_> = joints.iter().filter_map(within).chain([(0.0, start), (1.0, finish)]).collect();
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.dedup_by(|later, kept| later.0 - kept.0 < SAME_PLACE);
        for pair in cuts.windows(2) {
            let mut piece = leg.piece.part(pair[0].0, pair[1].0);
            piece.pin(End::Start, pair[0].1);
            piece.pin(End::Finish, pair[1].1);
            cut.push(Leg { piece, ..*leg });
        }
    }
    cut
}

/// The other bank of each leg, if it has one. Banks nest like brackets. The legs are turned to start on the closed part.
fn match_banks(legs: &mut [Leg], size: f64) -> Vec<Option<usize>> {
    let retraces = |back: &Piece, out: &Piece| {
        let (finish, middle) = (back.end(End::Finish), back.point(0.5));
        (finish - out.end(End::Start)).norm() <= slack(finish, size) && out.nearest(middle).1 <= slack(middle, size)
    };
    let matched = |legs: &mut [Leg]| {
        let (mut twins, mut open) = (vec![None; legs.len()], Vec::<usize>::new());
        for k in 0..legs.len() {
            let Some(out) = open.pop_if(|out| retraces(&legs[k].piece, &legs[*out].piece)) else {
                open.push(k);
                continue;
            };
            (twins[k], twins[out]) = (Some(out), Some(k));
            let (root, next) = (legs[out].piece.end(End::Start), (k + 1) % legs.len());
            legs[k].piece.pin(End::Finish, root);
            legs[next].piece.pin(End::Start, root);
        }
        (twins, open)
    };
    let open = matched(legs).1;
    let pairs = open.iter().zip(open.iter().rev()).take(open.len() / 2);
    let on_spike = pairs.take_while(|(out, back)| retraces(&legs[**back].piece, &legs[**out].piece)).count();
    legs.rotate_left(open.get(on_spike).copied().unwrap_or(0));
    matched(legs).0
}
