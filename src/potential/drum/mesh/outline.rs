//! The boundary as the mesh sees it: sides with the domain on their left, cut into walls that are nearly straight.

use crate::approx::legendre::Legendre;
use crate::approx::solve_bracketed;
use crate::boundary::Boundary;
use crate::geometry::{Domain, Piece, orientation};
use crate::numeric::{Complex, Failure, Monitor};

/// The direction of a wall stays within this many radians of its chord, so a circle has eight.
const MOST_LEAN: f64 = 0.4;
/// A curved wall is a Legendre series of so many terms, which follows the curve to this share of the domain's size.
const BULGE_TERMS: usize = 20;
const BULGE_ERROR: f64 = 1e-13;
/// No wall is halved that has less than this share of its piece's parameter.
const NARROWEST: f64 = 1e-13;
/// More could not be solved for.
const MOST_WALLS: usize = 8000;
/// At a corner sharper than π over this, an eigenfunction is flat enough for polynomials.
const HARMLESS_EXPONENT: f64 = 7.0;

/// All its points are measured from `origin`, in `unit`.
pub struct Outline {
    pub origin: Complex,
    pub unit: f64,
    pieces: Vec<Piece>,
    pub sides: Vec<Side>,
}

/// A piece, or one bank of it, and the corner at which it starts.
pub struct Side {
    piece: usize,
    is_forward: bool,
    pub previous: usize,
    /// In units of π.
    pub angle: f64,
    /// The power of the radial variable that makes eigenfunctions smooth at the corner; 1 if they are already.
    pub power: f64,
}

/// A stretch of a side. Above the share x of its chord it stands x (1 − x) bulge(x) chords to the left.
#[derive(Clone)]
pub struct Wall {
    pub side: usize,
    /// Parameters of the piece, in the order of the side.
    range: [f64; 2],
    /// Empty if it is straight.
    pub bulge: Vec<f64>,
}

impl Outline {
    pub fn new(domain: &Domain) -> Result<Self, Failure> {
        let boundary = Boundary::new(&domain.curves().cloned().collect::<Vec<_>>(), true, domain.size(), &[])?;
        let pieces: Vec<Piece> = boundary.edges.iter().map(|edge| edge.piece.clone()).collect();
        let mut sides = Vec::new();
        for passes in boundary.rings.iter().map(|ring| &ring.passes) {
            let first = sides.len();
            for (k, pass) in passes.iter().enumerate() {
                let before = (k + passes.len() - 1) % passes.len();
                let bends = [(&passes[before], true), (pass, false)].map(|(pass, at_finish)| {
                    let curvature = pieces[pass.edge].curvature(f64::from(pass.is_forward == at_finish));
                    boundary.unit * if pass.is_forward { curvature } else { -curvature }
                });
                let is_straight = pieces[pass.edge].is_straight() && pieces[passes[before].edge].is_straight();
                let (angle, previous) = (pass.angle, first + before);
                let power = smoothing_power(angle, is_straight, bends);
                sides.push(Side { piece: pass.edge, is_forward: pass.is_forward, previous, angle, power });
            }
        }
        // Only a domain that is far from zero gains digits by a shift.
        let start = boundary.rings[0].start;
        let origin = if start.norm() > 4.0 * boundary.unit { start } else { Complex::ZERO };
        Ok(Self { origin, unit: boundary.unit, pieces, sides })
    }

    fn point(&self, piece: usize, t: f64) -> Complex {
        let (piece, end) = (&self.pieces[piece], t.round());
        let offset = if t == end { Complex::ZERO } else { piece.chord(end, t - end) };
        (piece.ends()[end as usize] - self.origin + offset) / self.unit
    }

    pub fn ends(&self, wall: &Wall) -> [Complex; 2] {
        wall.range.map(|t| self.point(self.sides[wall.side].piece, t))
    }

    /// The side whose corner is at the start of the wall.
    pub fn corner(&self, wall: &Wall) -> Option<&Side> {
        Some(&self.sides[wall.side]).filter(|side| wall.range[0] == f64::from(!side.is_forward))
    }

    /// They are equally long, whatever the speed of the piece.
    pub fn halves(&self, wall: &Wall) -> Option<[Wall; 2]> {
        let [from, to] = Some(wall.range).filter(|[from, to]| (to - from).abs() > NARROWEST)?;
        let share = if wall.bulge.is_empty() {
            0.5
        } else {
            above(&self.pieces[self.sides[wall.side].piece], wall.range, 0.5).0
        };
        let middle = from + (to - from) * share;
        Some([[from, middle], [middle, to]].map(|range| self.wall(wall.side, range)))
    }

    fn wall(&self, side: usize, range: [f64; 2]) -> Wall {
        Wall { side, range, bulge: bulge(&self.pieces[self.sides[side].piece], range) }
    }

    /// Walls whose chords bound a polygon that is connected as the domain is. The banks of a slit have the same chords.
    pub fn walls(&self, monitor: &Monitor) -> Result<Vec<Wall>, Failure> {
        let (mut chords, mut waiting) = (Vec::new(), Vec::new());
        for (number, piece) in self.pieces.iter().enumerate() {
            waiting.extend(piece.seams().windows(2).map(|pair| (number, [pair[0], pair[1]])));
        }
        while !waiting.is_empty() {
            while let Some((piece, range)) = waiting.pop() {
                monitor.check()?;
                if chords.len() + waiting.len() > MOST_WALLS {
                    return Err(super::too_intricate());
                }
                match self.chord(piece, range) {
                    Some(chord) => chords.push(chord),
                    None => waiting.extend(halved(piece, range)),
                }
            }
            let is_crowded: Vec<bool> = chords.iter().map(|chord| chord.is_crowded_by(&chords)).collect();
            let mut is_crowded = is_crowded.into_iter();
            let crowded = chords.extract_if(.., |_| is_crowded.next() == Some(true));
            waiting.extend(crowded.flat_map(|chord| halved(chord.piece, chord.range)));
        }
        let mut ranges = vec![Vec::new(); self.pieces.len()];
        chords.iter().for_each(|chord| ranges[chord.piece].push(chord.range));
        let of_side = |(number, side): (usize, &Side)| -> Vec<Wall> {
            let wall =
                |&[from, to]: &[f64; 2]| self.wall(number, if side.is_forward { [from, to] } else { [to, from] });
            ranges[side.piece].iter().map(wall).collect()
        };
        Ok(self.sides.iter().enumerate().flat_map(of_side).collect())
    }

    /// Nothing if the stretch is too bent or too intricate to be one wall.
    fn chord(&self, number: usize, range: [f64; 2]) -> Option<Chord> {
        let (piece, [from, to]) = (&self.pieces[number], range);
        let (ends, span) = (range.map(|t| self.point(number, t)), piece.chord(from, to - from));
        let leans = |s: &f64| (piece.velocity(from + (to - from) * s) / span).arg().abs();
        let is_last = to - from <= NARROWEST;
        if !is_last && !Legendre::of(BULGE_TERMS).nodes.iter().all(|s| leans(s) <= MOST_LEAN) {
            return None;
        }
        let bulge = bulge(piece, range);
        let tail: f64 = bulge.iter().rev().take(2).map(|coefficient| coefficient.abs()).sum();
        (is_last || tail * span.norm() / 4.0 <= BULGE_ERROR * self.unit).then_some(Chord {
            piece: number,
            range,
            ends,
            bulge,
        })
    }
}

struct Chord {
    piece: usize,
    range: [f64; 2],
    ends: [Complex; 2],
    bulge: Vec<f64>,
}

impl Chord {
    /// Whether another chord crosses this one, or ends between it and its curve.
    fn is_crowded_by(&self, chords: &[Chord]) -> bool {
        let [start, finish] = self.ends;
        let inverse = (finish - start).inv();
        let is_under = |z: Complex| {
            let Complex { re: x, im: y } = (z - start) * inverse;
            let is_beside = 0.0 < x && x < 1.0 && y.abs() < 1.0 && !self.ends.contains(&z);
            is_beside && (-1e-3..=1.0).contains(&(y / (x * (1.0 - x) * series(&self.bulge, x)[0])))
        };
        let is_crowded = |other: &Chord| other.ends.into_iter().any(is_under) || cross(self.ends, other.ends);
        !self.bulge.is_empty() && self.range[1] - self.range[0] > NARROWEST && chords.iter().any(is_crowded)
    }
}

/// Whether two segments cross at a point that is an end of neither.
pub fn cross(first: [Complex; 2], second: [Complex; 2]) -> bool {
    let parts =
        |[a, b]: [Complex; 2], [c, d]: [Complex; 2]| orientation(a, b, c) as i8 * (orientation(a, b, d) as i8) < 0;
    parts(first, second) && parts(second, first)
}

fn halved(piece: usize, [from, to]: [f64; 2]) -> [(usize, [f64; 2]); 2] {
    [(piece, [from, from.midpoint(to)]), (piece, [from.midpoint(to), to])]
}

/// The point of a stretch above the share x of its chord: its share of the range, and its place in units of the chord.
fn above(piece: &Piece, [from, to]: [f64; 2], x: f64) -> (f64, Complex) {
    let span = piece.chord(from, to - from);
    let local = |share: f64| piece.chord(from, share * (to - from)) / span;
    let share = solve_bracketed(|share| local(share).re - x, (0.0, -x), (1.0, 1.0 - x));
    (share, local(share))
}

fn bulge(piece: &Piece, range: [f64; 2]) -> Vec<f64> {
    if piece.is_straight() {
        return Vec::new();
    }
    let table = Legendre::of(BULGE_TERMS);
    let height = |&x: &f64| {
        let point = above(piece, range, x).1;
        Complex::from(point.im / (point.re * (1.0 - point.re)))
    };
    let heights: Vec<Complex> = table.nodes.iter().map(height).collect();
    (0..BULGE_TERMS).map(|k| table.coefficient(k, &heights).re * ((2 * k + 1) as f64).sqrt()).collect()
}

/// The value and the slope of a Legendre series on 0 ≤ x ≤ 1.
pub fn series(coefficients: &[f64], x: f64) -> [f64; 2] {
    let (y, mut before, mut now, mut sums) = (2.0 * x - 1.0, [0.0; 2], [1.0, 0.0], [0.0; 2]);
    for (k, coefficient) in coefficients.iter().enumerate() {
        sums = [sums[0] + coefficient * now[0], sums[1] + coefficient * now[1]];
        let (odd, k) = ((2 * k + 1) as f64, k as f64);
        (before, now) = (now, [(odd * y * now[0] - k * before[0]) / (k + 1.0), before[1] + 2.0 * odd * now[0]]);
    }
    sums
}

/// At an angle π/α an eigenfunction is a series in r^α and r², and between curved sides in r and log r too. With
/// r = s^power the powers of r^α are whole powers of s, and all other terms are of so high an order as to be smooth.
fn smoothing_power(angle: f64, is_straight: bool, [before, after]: [f64; 2]) -> f64 {
    let exponent = angle.recip();
    let is_smooth = match is_straight {
        true => (exponent - exponent.round()).abs() < 1e-9,
        false => angle == 1.0 && (before - after).abs() <= 1e-7 * (1.0 + after.abs()),
    };
    let least_power = if is_straight { 2.0 } else { 3.5 };
    if is_smooth || exponent > HARMLESS_EXPONENT { 1.0 } else { (least_power * exponent - 1e-6).ceil() / exponent }
}
