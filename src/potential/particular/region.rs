//! Where the source is sampled: always strictly inside the domain, since it may mean nothing outside.

use std::f64::consts::SQRT_2;

use super::cell::{Frame, GRID, MARGIN};
use crate::boundary::Boundary;
use crate::geometry::{Domain, Piece};
use crate::numeric::{Complex, Failure};

/// The boundary is followed in steps of at most this share of a square's half-width.
const STEP: f64 = 0.04;
/// At most so many points of the boundary in a square get samples beside them.
const MOST_FEET: usize = 160;
/// The grid of a square that the boundary cuts.
const CUT_GRID: usize = 28;
/// The first look at the source takes 4 by 4 points in each square of this level, so 256 across the domain.
const SURVEY_LEVEL: u32 = 6;
/// The root square is off centre by this much, so that no line of the tree follows a side or an axis of symmetry.
const ECCENTRICITY: Complex = Complex::new(0.013_717, -0.021_329);
/// The search for room beside the boundary goes down to 4 to the minus this of a square.
const MOST_RETREATS: i32 = 12;
const GOLDEN: f64 = 0.618_033_988_749_895;

/// Its own points are measured from `origin`, in `unit`.
pub struct Region<'a> {
    domain: &'a Domain,
    pub origin: Complex,
    pub unit: f64,
    /// With the domain on their left.
    pieces: Vec<Piece>,
}

/// A range of a piece's parameter.
#[derive(Clone, Copy)]
pub struct Stretch {
    piece: usize,
    range: [f64; 2],
    middle: Complex,
    length: f64,
}

impl<'a> Region<'a> {
    pub fn new(domain: &'a Domain) -> Result<Self, Failure> {
        let bounds = domain.outer_curve().ok_or_else(|| Failure::invalid("a source needs a bounded domain"))?.bounds();
        let mut pieces = Vec::new();
        for (number, curve) in domain.curves().enumerate() {
            let Boundary { edges, rings, .. } =
                Boundary::new(std::slice::from_ref(curve), number == 0, curve.size(), &[])?;
            let passes = rings[0].passes.iter().map(|pass| (&edges[pass.edge].piece, pass.is_forward));
            pieces.extend(passes.map(|(piece, is_forward)| if is_forward { piece.clone() } else { piece.reversed() }));
        }
        let (extent, origin) = (bounds.extent(), bounds.low + bounds.extent() / 2.0);
        Ok(Self { domain, origin, unit: libm::scalbn(1.0, libm::frexp(extent.re.max(extent.im)).1), pieces })
    }

    pub fn root(&self) -> Frame {
        let extent = self.domain.outer_curve().map_or(Complex::ONE, |curve| curve.bounds().extent()) / self.unit;
        let half = extent.re.max(extent.im) / 2.0;
        Frame { centre: ECCENTRICITY * half, half: half * (1.0 + 4.0 * ECCENTRICITY.norm()) }
    }

    pub fn global(&self, z: Complex) -> Complex {
        self.origin + z * self.unit
    }

    pub fn local(&self, z: Complex) -> Complex {
        (z - self.origin) / self.unit
    }

    /// How far rounding moves a point. The squares' centres are sums that start from the root's.
    pub fn rounding(&self, z: Complex) -> f64 {
        f64::EPSILON * (self.global(z).norm() / self.unit).max(z.norm()).max(ECCENTRICITY.norm())
    }

    /// That of a disk is its diameter, and that of a long strip twice its own.
    pub fn width(&self) -> f64 {
        4.0 * (self.domain.area() / self.unit) / self.domain.perimeter()
    }

    /// About so many, or fewer.
    pub fn boundary_points(&self, count: usize) -> Vec<Complex> {
        let steps = self.boundary_near(self.root(), &self.whole_boundary());
        steps.iter().step_by(steps.len().div_ceil(count)).map(|stretch| stretch.middle).collect()
    }

    fn holds(&self, z: Complex) -> bool {
        self.domain.contains(self.global(z), 0.0)
    }

    fn stretch(&self, number: usize, range: [f64; 2]) -> Stretch {
        let (piece, t) = (&self.pieces[number], range[0].midpoint(range[1]));
        let arms = range.map(|end| piece.chord(t, end - t).norm() / self.unit);
        Stretch { piece: number, range, middle: self.local(piece.point(t)), length: 2.0 * arms[0].max(arms[1]) }
    }

    pub fn whole_boundary(&self) -> Vec<Stretch> {
        let of_piece = |number: usize| -> Vec<Stretch> {
            self.pieces[number].stations().windows(2).map(|pair| self.stretch(number, [pair[0], pair[1]])).collect()
        };
        (0..self.pieces.len()).flat_map(of_piece).collect()
    }

    /// The parts of some stretches that are near a square, in short steps.
    pub fn boundary_near(&self, frame: Frame, stretches: &[Stretch]) -> Vec<Stretch> {
        let (mut near, mut waiting) = (Vec::new(), stretches.to_vec());
        while let Some(stretch @ Stretch { piece, range: [from, to], middle, length }) = waiting.pop() {
            if !frame.holds(middle, MARGIN + length / frame.half) {
                continue;
            }
            match from.midpoint(to) {
                t if length > STEP * frame.half && from < t && t < to => {
                    waiting.extend([[from, t], [t, to]].map(|range| self.stretch(piece, range)));
                }
                _ => near.push(stretch),
            }
        }
        near
    }

    /// The points at which a square samples the source, and whether the boundary cuts it. None if it is outside.
    pub fn points(&self, frame: Frame, boundary: &[Stretch]) -> Option<(Vec<Complex>, bool)> {
        if !boundary.iter().any(|stretch| frame.holds(stretch.middle, 1.0 + 2.0 * STEP)) {
            return self.holds(frame.centre).then(|| (frame.grid(GRID, 1.0).collect(), false));
        }
        let mut points: Vec<Complex> = frame.grid(CUT_GRID, MARGIN).filter(|&z| self.holds(z)).collect();
        let stride = boundary.len().div_ceil(MOST_FEET);
        // A short boundary, as at the tip of a corner, gets more samples for each step.
        let each = (2 * stride * MOST_FEET / boundary.len()).min(12);
        for (number, stretch) in boundary.iter().step_by(stride).enumerate() {
            let (piece, [from, to]) = (&self.pieces[stretch.piece], stretch.range);
            for k in number * each + 1..=(number + 1) * each {
                let [along, depth] = [SQRT_2, GOLDEN].map(|step| (k as f64 * step).fract());
                let t = from + (to - from) * along;
                let (foot, inward) =
                    (self.local(piece.point(t)), Complex::I * piece.velocity(t).unscale(piece.velocity(t).norm()));
                let reach = 0.3 * frame.half * if k % 2 == 0 { depth } else { 0.01 };
                let tries = (0..MOST_RETREATS).map(|retreat| foot + inward * (reach / 4f64.powi(retreat)));
                points.extend(tries.filter(|&z| frame.holds(z, MARGIN)).find(|&z| self.holds(z)));
            }
        }
        (!points.is_empty()).then_some((points, true))
    }

    /// Points all over the domain, so that a narrow peak is not overlooked.
    pub fn survey(&self) -> Vec<Complex> {
        let (mut points, mut waiting) = (Vec::new(), vec![(self.root(), 0, false)]);
        while let Some((frame, level, was_clear)) = waiting.pop() {
            let is_clear =
                was_clear || self.domain.nearest(self.global(frame.centre)).1 > SQRT_2 * frame.half * self.unit;
            if is_clear && !was_clear && !self.holds(frame.centre) {
                continue;
            }
            if level < SURVEY_LEVEL {
                waiting.extend(frame.quarters().map(|quarter| (quarter, level + 1, is_clear)));
            } else {
                let centres =
                    frame.quarters().into_iter().flat_map(|quarter| quarter.quarters()).map(|part| part.centre);
                points.extend(centres.filter(|&z| is_clear || self.holds(z)));
            }
        }
        points
    }
}
