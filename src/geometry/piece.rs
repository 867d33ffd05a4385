//! The smooth pieces of which curves are made.

use std::f64::consts::{PI, TAU};

use super::{Similarity, check_point, orientation, unit};
use crate::numeric::{Complex, Failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Start,
    Finish,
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
}

impl Piece {
    pub fn segment(start: Complex, finish: Complex) -> Result<Self, Failure> {
        check_point(start, || "the start of the segment".into())?;
        check_point(finish, || "the end of the segment".into())?;
        if start == finish {
            return Err(Failure::invalid("the segment has no length: its ends are equal"));
        }
        Ok(Self::Segment { start, finish })
    }

    /// The circular arc through three points, or the segment if `through` lies straight between the others.
    pub fn arc(start: Complex, through: Complex, finish: Complex) -> Result<Self, Failure> {
        check_point(start, || "the start of the arc".into())?;
        check_point(through, || "the middle point of the arc".into())?;
        check_point(finish, || "the end of the arc".into())?;
        if start == through || through == finish || finish == start {
            return Err(Failure::invalid("an arc needs three different points")
                .hint("for a whole circle, write circle(center, radius)"));
        }
        // By the inscribed angle theorem the path through the three points turns by half the sweep.
        let turn = unit(finish - through) * unit(through - start).conj();
        if turn.im == 0.0 || orientation(start, through, finish).is_eq() {
            return if turn.re > 0.0 {
                Self::segment(start, finish)
            } else {
                Err(Failure::invalid("no arc passes through these points in order: they lie on a line")
                    .hint("the second point must lie on the arc, between its ends"))
            };
        }
        let velocity = (finish - start) * turn.conj() * (turn.arg() / turn.im);
        check_point(velocity.norm().into(), || "the length of the arc".into())?;
        Ok(Self::Arc { start, finish, velocity, sweep: 2.0 * turn.arg() })
    }

    pub fn end(&self, end: End) -> Complex {
        let (Self::Segment { start, finish } | Self::Arc { start, finish, .. }) = *self;
        match end {
            End::Start => start,
            End::Finish => finish,
        }
    }

    /// The point at parameter distance `t` from an end, less that end: z(t) − z(0) or z(1 − t) − z(1).
    /// It keeps its relative accuracy however small `t` is.
    pub fn offset(&self, from: End, t: f64) -> Complex {
        let (velocity, step) = match from {
            End::Start => (self.velocity(0.0), t),
            End::Finish => (self.velocity(1.0), -t),
        };
        let half = 0.5 * self.sweep() * step;
        if half == 0.0 { velocity * step } else { velocity * Complex::cis(half) * (step * (half.sin() / half)) }
    }

    pub fn point(&self, t: f64) -> Complex {
        let (end, t) = if t <= 0.5 { (End::Start, t) } else { (End::Finish, 1.0 - t) };
        self.end(end) + self.offset(end, t)
    }

    /// z'(t).
    pub fn velocity(&self, t: f64) -> Complex {
        match *self {
            Self::Segment { start, finish } => finish - start,
            Self::Arc { velocity, sweep, .. } => velocity * cis_turns(sweep / TAU * t),
        }
    }

    pub fn length(&self) -> f64 {
        self.velocity(0.0).norm()
    }

    /// The angle through which the tangent turns from start to finish, positive to the left.
    pub fn sweep(&self) -> f64 {
        match *self {
            Self::Segment { .. } => 0.0,
            Self::Arc { sweep, .. } => sweep,
        }
    }

    pub fn reversed(&self) -> Self {
        match *self {
            Self::Segment { start, finish } => Self::Segment { start: finish, finish: start },
            Self::Arc { start, finish, sweep, .. } => {
                Self::Arc { start: finish, finish: start, velocity: -self.velocity(1.0), sweep: -sweep }
            }
        }
    }

    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let (start, finish) = (motion.apply(self.end(End::Start)), motion.apply(self.end(End::Finish)));
        let chord = Self::segment(start, finish)?;
        Ok(match *self {
            Self::Segment { .. } => chord,
            Self::Arc { velocity, sweep, .. } => {
                Self::Arc { start, finish, velocity: motion.apply_to_vector(velocity), sweep }
            }
        })
    }

    /// The parameter of the point nearest to `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (f64, f64) {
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
