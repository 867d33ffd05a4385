//! The ways to make a piece, each of which checks what it is given.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::cubic::Cubic;
use super::elliptic::Elliptic;
use super::formula::{Formula, Trace};
use super::{Piece, Smooth};
use crate::geometry::{check_point, orientation, unit};
use crate::numeric::{Complex, Failure};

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

    /// The circular arc whose tangent turns by `sweep`, positive to the left and less than a whole turn.
    pub fn arc_with_sweep(start: Complex, finish: Complex, sweep: f64) -> Result<Self, Failure> {
        let chord = Self::segment(start, finish)?;
        if sweep.is_nan() || sweep.abs() >= TAU {
            return Err(Failure::invalid("an arc between two points must turn by less than a whole circle"));
        }
        let half = sweep / 2.0;
        if half == 0.0 {
            return Ok(chord);
        }
        let velocity = (finish - start) * Complex::cis(-half) * (half / half.sin());
        check_point(velocity.norm().into(), || "the length of the arc".into())?;
        Ok(Self::Arc { start, finish, velocity, sweep })
    }

    /// The Bézier curve with two, three or four control points.
    pub fn bezier(controls: &[Complex]) -> Result<Self, Failure> {
        controls.iter().try_for_each(|&z| check_point(z, || "a control point".into()))?;
        let [start, after, before, finish] = match *controls {
            [start, finish] => return Self::segment(start, finish),
            [start, control, finish] => [start, control, control, finish],
            [start, after, before, finish] => [start, after, before, finish],
            _ => return Err(Failure::invalid("a Bézier curve needs 2, 3 or 4 control points")),
        };
        if after == start && before == finish || controls.iter().all(|&z| z == start) {
            return Self::segment(start, finish);
        }
        let degree = (controls.len() - 1) as f64;
        Ok(Self::cubic([start, finish], [(after - start) * degree, (finish - before) * degree]))
    }

    /// The cubic with these ends, and these values of z' there.
    pub(in crate::geometry) fn cubic([start, finish]: [Complex; 2], velocities: [Complex; 2]) -> Self {
        Self::Smooth { start, finish, form: Smooth::Cubic(Cubic { span: finish - start, velocities }) }
    }

    /// The stretch of a trace between two values of its variable, where it has these points.
    pub(in crate::geometry) fn traced([start, finish]: [Complex; 2], trace: Arc<Trace>, range: [f64; 2]) -> Self {
        Self::Smooth { start, finish, form: Smooth::Formula(Formula::new(trace, range)) }
    }

    /// The points center + radii[0] cos θ + radii[1] sin θ, for θ from `from` to `from + sweep`. The radii need not be
    /// at right angles.
    pub fn elliptic_arc(center: Complex, radii: [Complex; 2], from: f64, sweep: f64) -> Result<Self, Failure> {
        check_point(center, || "the center".into())?;
        radii.iter().try_for_each(|&radius| check_point(radius, || "an axis of the ellipse".into()))?;
        if orientation(Complex::ZERO, radii[0], radii[1]).is_eq() {
            return Err(Failure::invalid("the ellipse has no area").hint("a flat ellipse is a segment"));
        }
        if !from.is_finite() || !(f64::MIN_POSITIVE..=TAU).contains(&sweep.abs()) {
            return Err(Failure::invalid("an arc of an ellipse must turn by more than 0 and at most a whole turn"));
        }
        let (phase, turns) = (from / TAU, sweep / TAU);
        let whole = Elliptic { radii, turns: 1.0 };
        let [first, second] = whole.part(phase, 1.0).radii;
        let form = Elliptic { radii: [first, second * turns.signum()], turns: turns.abs() };
        let finish = center + form.reversed().radii[0];
        Ok(Self::Smooth { start: center + first, finish, form: Smooth::Elliptic(form) })
    }
}
