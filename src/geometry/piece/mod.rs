//! The smooth pieces of which curves are made.

mod cubic;
mod elliptic;
mod formula;
mod make;
mod measure;
mod smooth;

use std::f64::consts::{PI, TAU};

use super::{Similarity, check_point, magnitude, unit};
use crate::numeric::{Complex, Failure};
pub use formula::HIGHEST_DERIVATIVE;
pub(super) use formula::Trace;
use smooth::Smooth;

/// A derivative this small beside the piece's size is zero but for the errors of a series.
const STANDSTILL: f64 = 1e-9;
/// Far enough from a standstill for the point to have moved by more than rounding.
const SHORT_STEP: f64 = 2e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Start,
    Finish,
}

impl End {
    /// The end that is nearer to a parameter, and how far the parameter is from it.
    #[inline]
    pub fn nearer(t: f64) -> (Self, f64) {
        if t <= 0.5 { (Self::Start, t) } else { (Self::Finish, 1.0 - t) }
    }

    pub fn parameter(self) -> f64 {
        if self == Self::Start { 0.0 } else { 1.0 }
    }

    /// The sign of a step of the parameter that leads into the piece.
    pub fn inward(self) -> f64 {
        if self == Self::Start { 1.0 } else { -1.0 }
    }
}

/// A smooth curve z(t) for 0 ≤ t ≤ 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Segment {
        start: Complex,
        finish: Complex,
    },
    /// Held by its ends and not by its centre, which for a nearly straight arc is too far away to be of use.
    Arc {
        start: Complex,
        finish: Complex,
        /// z'(0), whose modulus is the length.
        velocity: Complex,
        /// The angle through which the tangent turns, positive to the left.
        sweep: f64,
    },
    /// Any other. Its speed varies, and may be zero at an end.
    Smooth {
        start: Complex,
        finish: Complex,
        form: Smooth,
    },
}

impl Piece {
    pub fn ends(&self) -> [Complex; 2] {
        let (Self::Segment { start, finish } | Self::Arc { start, finish, .. } | Self::Smooth { start, finish, .. }) =
            *self;
        [start, finish]
    }

    pub fn end(&self, end: End) -> Complex {
        self.ends()[end as usize]
    }

    /// Moves an end by an amount at the level of rounding, so that it is exactly where another piece has its own.
    pub fn pin(&mut self, end: End, z: Complex) {
        let (Self::Segment { start, finish } | Self::Arc { start, finish, .. } | Self::Smooth { start, finish, .. }) =
            self;
        *(if end == End::Start { start } else { finish }) = z;
    }

    pub fn is_straight(&self) -> bool {
        matches!(self, Self::Segment { .. })
    }

    /// The point at parameter distance `t` from an end, less that end: z(t) − z(0) or z(1 − t) − z(1).
    /// It keeps its relative accuracy however small `t` is.
    pub fn offset(&self, from: End, t: f64) -> Complex {
        self.chord(from.parameter(), from.inward() * t)
    }

    /// z(t + step) − z(t), without cancellation.
    pub fn chord(&self, t: f64, step: f64) -> Complex {
        if let Self::Smooth { form, .. } = self {
            return form.chord(t, step);
        }
        let (velocity, half) = (self.velocity(t), 0.5 * self.sweep() * step);
        if half == 0.0 { velocity * step } else { velocity * Complex::cis(half) * (step * (half.sin() / half)) }
    }

    pub fn point(&self, t: f64) -> Complex {
        let (end, t) = End::nearer(t);
        self.end(end) + self.offset(end, t)
    }

    /// z'(t).
    pub fn velocity(&self, t: f64) -> Complex {
        match self {
            Self::Segment { start, finish } => finish - start,
            Self::Arc { velocity, sweep, .. } => velocity * cis_turns(sweep / TAU * t),
            Self::Smooth { form, .. } => form.derivative(t, 1),
        }
    }

    /// A derivative of z(t), of order 1 or more.
    pub fn derivative(&self, t: f64, order: u32) -> Complex {
        match self {
            Self::Smooth { form, .. } => form.derivative(t, order),
            _ => self.velocity(t) * (Complex::I * self.sweep()).powu(order - 1),
        }
    }

    /// The direction of travel at an end, of modulus 1; its limit if the speed is zero there.
    pub fn tangent(&self, at: End) -> Complex {
        let velocity = self.velocity(at.parameter());
        if magnitude(velocity) > STANDSTILL * magnitude(self.offset(at, 0.4)) {
            return unit(velocity);
        }
        // The first term of the Taylor series that accounts for a short step gives the direction exactly.
        let short = self.offset(at, SHORT_STEP);
        let term = |order: u32| self.derivative(at.parameter(), order) * (at.inward() * SHORT_STEP).powi(order as i32);
        let mut terms = [term(2) / 2.0, term(3) / 6.0].into_iter();
        unit(terms.find(|term| magnitude(term - short) < magnitude(short) / 2.0).unwrap_or(short) * at.inward())
    }

    /// Positive where the piece turns to the left, and NaN where it stands still.
    pub fn curvature(&self, t: f64) -> f64 {
        let Self::Smooth { .. } = self else { return self.sweep() / self.length() };
        let velocity = self.velocity(t);
        if magnitude(velocity) <= 1e-3 * STANDSTILL * magnitude(self.derivative(t, 2)) {
            return f64::NAN;
        }
        (self.derivative(t, 2) * unit(velocity).conj()).im / velocity.norm() / velocity.norm()
    }

    /// The angle through which a circular arc turns, and zero for any other piece.
    fn sweep(&self) -> f64 {
        if let Self::Arc { sweep, .. } = *self { sweep } else { 0.0 }
    }

    /// The piece between two ascending parameters.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let (start, finish, share) = (self.point(from), self.point(to), to - from);
        match self {
            _ if share == 1.0 => self.clone(),
            Self::Segment { .. } => Self::Segment { start, finish },
            Self::Arc { sweep, .. } => {
                Self::Arc { start, finish, velocity: self.velocity(from) * share, sweep: sweep * share }
            }
            Self::Smooth { form, .. } => Self::Smooth { start, finish, form: form.part(from, to) },
        }
    }

    pub fn reversed(&self) -> Self {
        let [finish, start] = self.ends();
        match self {
            Self::Segment { .. } => Self::Segment { start, finish },
            Self::Arc { sweep, .. } => Self::Arc { start, finish, velocity: -self.velocity(1.0), sweep: -sweep },
            Self::Smooth { form, .. } => Self::Smooth { start, finish, form: form.reversed() },
        }
    }

    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let [start, finish] = self.ends().map(|z| motion.apply(z));
        if self.end(End::Start) != self.end(End::Finish) && !matches!(self, Self::Smooth { .. }) {
            Self::segment(start, finish)?;
        }
        [start, finish].into_iter().try_for_each(|z| check_point(z, || "a point of the moved curve".into()))?;
        Ok(match self {
            Self::Segment { .. } => Self::Segment { start, finish },
            Self::Arc { velocity, sweep, .. } => {
                let sweep = if motion.is_mirror() { -sweep } else { *sweep };
                Self::Arc { start, finish, velocity: motion.apply_to_vector(*velocity), sweep }
            }
            Self::Smooth { form, .. } => {
                Self::Smooth { start, finish, form: form.mapped(|z| motion.apply_to_vector(z)) }
            }
        })
    }

    /// The parameter of the point nearest to `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (f64, f64) {
        if let Self::Smooth { .. } = self {
            let cells = self.cells();
            let nearest = cells.windows(2).map(|cell| self.nearest_between([cell[0], cell[1]], z));
            return self.polish_nearest(nearest.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0), z);
        }
        let (from_start, from_finish) = (z - self.end(End::Start), z - self.end(End::Finish));
        let (length, sweep) = (self.length(), self.sweep());
        // In this frame the piece leaves the origin along the real axis.
        let local = from_start * self.velocity(0.0).unscale(length).conj();
        let t = if sweep == 0.0 {
            local.re / length
        } else {
            let bend = sweep / length;
            (local.re * bend.abs()).atan2(1.0 - local.im * bend).rem_euclid(TAU) / sweep.abs()
        };
        if 0.0 < t && t < 1.0 {
            let distance = if sweep == 0.0 { local.im.abs() } else { (from_start - self.offset(End::Start, t)).norm() };
            return (t, distance);
        }
        let finish_is_nearer = if sweep == 0.0 { t >= 1.0 } else { from_finish.norm() < from_start.norm() };
        if finish_is_nearer { (1.0, from_finish.norm()) } else { (0.0, from_start.norm()) }
    }

    /// Of a segment or an arc.
    pub(super) fn diameter(&self) -> f64 {
        let sweep = self.sweep().abs();
        if sweep > PI { 2.0 * self.length() / sweep } else { (self.end(End::Finish) - self.end(End::Start)).norm() }
    }
}

/// exp(2πi·turns), exact at the quarter turns.
pub(super) fn cis_turns(turns: f64) -> Complex {
    let quarters = (4.0 * turns).round();
    let rest = Complex::cis(TAU * (turns - 0.25 * quarters));
    rest * Complex::I.powi(quarters.rem_euclid(4.0) as i32)
}
