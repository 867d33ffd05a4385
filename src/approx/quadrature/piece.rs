//! Pieces of the interval, and the zones that measure them from their ends.

/// Where the two zones of a finite piece meet: near the middle, but not where a user would put a spike.
pub(super) const MEETING: f64 = 0.493_713_5;
/// Offsets stay within these, so that products with them neither underflow nor overflow.
const NEAREST: f64 = 1e-290;
const FARTHEST: f64 = 1e290;

/// A part of the interval with no known break inside. It never straddles zero, so one end at least is finite.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub ends: [f64; 2],
    /// For each end, the offset beyond which the integrand cannot be evaluated.
    pub horizons: [Option<f64>; 2],
    /// For each end, whether summing an oscillating tail there has yet to be tried.
    pub may_be_endless: [bool; 2],
    /// For each end, whether something happens within its rounding, where only offsets reach.
    pub is_fine: [bool; 2],
    /// Whether the formula's switches have been looked for.
    pub is_searched: bool,
}

/// One end of one piece: side 0 is the lower.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct End {
    pub piece: usize,
    pub side: usize,
}

/// The pieces between `points`, cut at zero too: formulas are singular there more often than anywhere else.
pub(super) fn pieces(points: &[f64]) -> Vec<Piece> {
    let mut pieces = Vec::with_capacity(points.len());
    for &[a, b] in points.array_windows() {
        match a < 0.0 && 0.0 < b {
            true => pieces.extend([Piece::new(a, 0.0), Piece::new(0.0, b)]),
            false => pieces.push(Piece::new(a, b)),
        }
    }
    pieces
}

impl Piece {
    fn new(a: f64, b: f64) -> Self {
        Self { ends: [a, b], horizons: [None; 2], may_be_endless: [true; 2], is_fine: [false; 2], is_searched: false }
    }

    pub fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The parts between those of the sorted `points` that lie inside.
    pub fn cut(&self, points: &[f64]) -> Vec<Self> {
        let inside = points.iter().copied().filter(|&x| self.ends[0] < x && x < self.ends[1]);
        let mut parts = vec![self.clone()];
        for x in inside {
            let last = parts.len() - 1;
            let mut next = parts[last].clone();
            parts[last].move_end(1, x);
            next.move_end(0, x);
            parts.push(next);
        }
        parts
    }

    fn move_end(&mut self, side: usize, x: f64) {
        self.ends[side] = x;
        self.horizons[side] = None;
        self.may_be_endless[side] = true;
        self.is_fine[side] = false;
        if self.ends[1 - side].is_infinite() {
            self.horizons[1 - side] = None;
        }
    }

    /// A zone for each finite end.
    pub fn zones(&self, piece: usize) -> impl Iterator<Item = Zone> {
        let first_length = MEETING * self.width();
        let lengths = [first_length, if first_length.is_finite() { self.width() - first_length } else { first_length }];
        (0..2).filter(|&side| self.ends[side].is_finite()).map(move |side| Zone {
            end: End { piece, side },
            anchor: self.ends[side],
            direction: [1.0, -1.0][side],
            length: lengths[side],
            horizons: [self.horizons[side], self.horizons[1 - side].filter(|_| first_length.is_infinite())],
            may_be_endless: [self.may_be_endless[side], self.may_be_endless[1 - side] && first_length.is_infinite()],
            is_fine: self.is_fine[side],
            focus: 0.0,
            doubt: 0.0,
        })
    }
}

/// The points `anchor + direction * offset` for offsets from 0 to `length`, which may be infinite.
#[derive(Clone, Debug)]
pub(super) struct Zone {
    /// The end at the anchor.
    pub end: End,
    pub anchor: f64,
    pub direction: f64,
    pub length: f64,
    /// These two are for the anchor, and for infinity.
    pub horizons: [Option<f64>; 2],
    pub may_be_endless: [bool; 2],
    /// As for the end of its piece.
    pub is_fine: bool,
    /// Up to this offset the formula is known to need offsets.
    pub focus: f64,
    /// The relative error that all samples by offsets share, from rounding at the anchor.
    pub doubt: f64,
}

impl Zone {
    /// From a all the way to b.
    pub fn whole(a: f64, b: f64) -> Self {
        let (end, horizons, may_be_endless) = (End { piece: 0, side: 0 }, [None; 2], [false; 2]);
        Self {
            end,
            anchor: a,
            direction: 1.0,
            length: b - a,
            horizons,
            may_be_endless,
            is_fine: false,
            focus: 0.0,
            doubt: 0.0,
        }
    }

    pub fn point(&self, offset: f64) -> f64 {
        self.anchor + self.direction * offset
    }

    pub fn far_end(&self) -> End {
        End { side: 1 - self.end.side, ..self.end }
    }

    /// The length that stands for 1: the scale at which features are expected when nothing says otherwise.
    pub fn unit(&self) -> f64 {
        (self.anchor.abs() * 1e-9).max(1.0).min(self.length)
    }

    /// Whether an offset is so small that adding it to the anchor, or to 1 within the formula, would cost digits.
    pub fn is_near(&self, offset: f64) -> bool {
        offset < self.focus.max(self.anchor.abs().max(self.unit()) / 64.0)
    }

    pub fn nearest(&self) -> f64 {
        let own_scale = if self.anchor.is_normal() { self.anchor.abs().min(self.length) } else { self.length };
        self.horizons[0].unwrap_or(NEAREST.min(own_scale * f64::EPSILON).max(f64::MIN_POSITIVE * 1e-10))
    }

    pub fn farthest(&self) -> f64 {
        self.horizons[1].unwrap_or(FARTHEST)
    }
}
