//! A boundary that is cut so that each pass has one condition.

use super::conditions::Part;
use super::cover::{Cover, Move, Stretch, rounding};
use super::plane::Plane;
use crate::boundary::{Boundary, Origin};
use crate::geometry::{End, Piece};
use crate::numeric::{Complex, Failure, complex_text, to_digits};

/// A place is reported to this many digits of the domain's size.
const DIGITS_OF_A_PLACE: i32 = 9;

#[derive(Clone)]
pub struct Layout {
    pub(super) plane: Plane,
    pub(super) boundary: Boundary,
    /// For each pass of each ring, the number of its condition. One with none is insulated.
    pub(super) owners: Vec<Vec<Option<usize>>>,
    /// Of the ends of the conditions' parts.
    pub(super) moves: Vec<Move>,
}

impl Layout {
    /// `name` says in a message which condition is meant.
    pub(super) fn in_plane(plane: Plane, parts: &[&[Part]], name: &dyn Fn(usize) -> String) -> Result<Self, Failure> {
        let (domain, curves) = (&plane.solved, plane.solved.curves().cloned().collect::<Vec<_>>());
        let boundary = Boundary::new(&curves, domain.outer_curve().is_some(), domain.size(), &[])?;
        let owners = boundary.rings.iter().map(|ring| vec![None; ring.passes.len()]).collect();
        let (cover, mut layout) = (Cover::new(domain, &boundary), Self { plane, boundary, owners, moves: Vec::new() });
        let mut claims: Vec<Vec<Vec<Origin>>> = layout.for_each_pass(Vec::new());
        let mut cuts = vec![Vec::<(f64, Complex)>::new(); layout.boundary.edges.len()];
        for (number, parts) in parts.iter().enumerate() {
            let mut moves = Vec::new();
            let mut note = |moved| {
                moves.push(moved);
                true
            };
            for Stretch { ring, pass, mut range, ends, slack } in
                layout.stretches(&cover, parts, &name(number), &mut note)?
            {
                let edge = layout.boundary.rings[ring].passes[pass].edge;
                let (cuts, piece) = (&mut cuts[edge], &layout.boundary.edges[edge].piece);
                let length = piece.part(range[0], range[1]).length();
                for (t, z) in range.iter_mut().zip(ends).filter(|(t, _)| 0.0 < **t && **t < 1.0) {
                    match cuts.iter().find(|cut| (cut.1 - z).norm() <= slack) {
                        Some(cut) => {
                            let gap = Some((cut.1 - z).norm()).filter(|&gap| gap > 2.0 * rounding(piece, z));
                            moves.extend(gap.map(|gap| Move { from: z, effect: gap / length }));
                            *t = cut.0;
                        }
                        None => cuts.push((*t, z)),
                    }
                }
                claims[ring][pass].push((number, range));
            }
            layout.moves.extend(moves);
        }
        for (ring, origins) in layout.cut(cuts).into_iter().enumerate() {
            for (pass, (old, [from, to])) in origins.into_iter().enumerate() {
                let holds = |claim: &&(usize, [f64; 2])| claim.1[0] <= from && to <= claim.1[1];
                let mut owners = claims[ring][old].iter().filter(holds).map(|claim| claim.0);
                layout.owners[ring][pass] = owners.next();
                if let Some((first, second)) =
                    layout.owners[ring][pass].and_then(|first| Some((first, owners.find(|&other| other != first)?)))
                {
                    let [from, to] = layout.piece(ring, pass).ends().map(|z| layout.place_text(z));
                    let place = if from == to {
                        format!("on the curve through {from}")
                    } else {
                        format!("from {from} to {to}")
                    };
                    return Err(Failure::invalid(format!("{} and {} overlap {place}", name(first), name(second)))
                        .hint("parts may share their ends, but no more"));
                }
            }
        }
        Ok(layout)
    }

    /// What the moves, and the rounding of the plane, may do to a potential, relative to its size.
    pub(super) fn doubt(&self) -> f64 {
        let shortest = self.boundary.edges.iter().map(|edge| edge.piece.length()).fold(f64::INFINITY, f64::min);
        self.effect_of_moves() + self.plane.rounding(shortest)
    }

    pub(super) fn effect_of_moves(&self) -> f64 {
        self.moves.iter().map(|moved| moved.effect).fold(0.0, f64::max)
    }

    /// The stretches that some parts lie along. `name` says whose they are.
    pub(super) fn stretches(
        &self,
        cover: &Cover,
        parts: &[Part],
        name: &str,
        moves: &mut dyn FnMut(Move) -> bool,
    ) -> Result<Vec<Stretch>, Failure> {
        let mut stretches = Vec::new();
        for part in parts {
            let astray = |fault: String| Failure::invalid(format!("{name} does not lie along the boundary: {fault}"));
            let curve = self.plane.part(part)?.ok_or_else(|| {
                astray("it is no wall or coast of this domain".into())
                    .hint("outer(D) gives those, and holes(D) the rest")
            })?;
            let bank = if let Part::Curve(curve) = part { curve.bank() } else { None };
            stretches.extend(cover.of(&self.boundary, &curve, bank, moves).map_err(|stray| {
                let nearest = self.place_text(self.plane.solved.nearest(stray).0);
                astray(format!("its point {} is off it", self.place_text(stray))).hint(format!(
                    "the nearest point of the boundary is {nearest}; side(c, a, b) is the part of c from a to b"
                ))
            })?);
        }
        Ok(stretches)
    }

    /// Cuts each edge at some parameters. Gives what [`Boundary::cut`] does.
    pub(super) fn cut(&mut self, mut cuts: Vec<Vec<(f64, Complex)>>) -> Vec<Vec<Origin>> {
        cuts.iter_mut().for_each(|cuts| cuts.sort_by(|a, b| a.0.total_cmp(&b.0)));
        let (boundary, origins) = self.boundary.cut(&cuts);
        let inherited =
            |(old, origins): (&Vec<_>, &Vec<(usize, _)>)| origins.iter().map(|origin| old[origin.0]).collect();
        (self.boundary, self.owners) = (boundary, self.owners.iter().zip(&origins).map(inherited).collect());
        origins
    }

    pub(super) fn for_each_pass<T: Clone>(&self, value: T) -> Vec<Vec<T>> {
        self.owners.iter().map(|passes| vec![value.clone(); passes.len()]).collect()
    }

    /// The ring and the number of every pass, with its condition.
    pub(super) fn passes(&self) -> impl Iterator<Item = (usize, usize, Option<usize>)> {
        let rings = self.owners.iter().enumerate();
        rings.flat_map(|(ring, owners)| owners.iter().enumerate().map(move |(pass, &owner)| (ring, pass, owner)))
    }

    pub(super) fn before(&self, ring: usize, pass: usize) -> usize {
        pass.checked_sub(1).unwrap_or(self.owners[ring].len() - 1)
    }

    /// With the domain on its left.
    pub(super) fn piece(&self, ring: usize, pass: usize) -> Piece {
        let pass = &self.boundary.rings[ring].passes[pass];
        let piece = &self.boundary.edges[pass.edge].piece;
        if pass.is_forward { piece.clone() } else { piece.reversed() }
    }

    pub(super) fn start(&self, ring: usize, pass: usize) -> Complex {
        let pass = &self.boundary.rings[ring].passes[pass];
        self.boundary.edges[pass.edge].piece.end(pass.end(End::Start))
    }

    /// The pieces of each ring in order, with the domain on their left and the number of their condition. Each bank of
    /// a slit is a piece.
    pub fn rings(&self) -> Vec<Vec<(Piece, Option<usize>)>> {
        let mut rings = vec![Vec::new(); self.owners.len()];
        self.passes().for_each(|(ring, pass, owner)| rings[ring].push((self.piece(ring, pass), owner)));
        rings
    }

    /// A point of the solved plane, as the user knows it.
    pub(super) fn place_text(&self, z: Complex) -> String {
        let step = 10f64.powi(DIGITS_OF_A_PLACE - self.plane.domain.size().log10().floor() as i32);
        let rounded = |x: f64| to_digits((x * step).round() / step + 0.0, 13);
        let z = self.plane.point_back(z);
        complex_text(Complex::new(rounded(z.re), rounded(z.im)))
    }
}

/// The ends of the parts.
pub(super) fn landmarks(parts: &[&[Part]]) -> Vec<Complex> {
    let ends = |part: &Part| if let Part::Curve(curve) = part { Some(curve.ends()) } else { None };
    parts.iter().copied().flatten().filter_map(ends).flatten().collect()
}
