//! The two curves between which a patch lies.

use crate::geometry::piece::cis_turns;
use crate::geometry::{End, Piece, magnitude};
use crate::numeric::Complex;

/// Newton's method takes a few steps, and bisection at most this many.
const MOST_STEPS: usize = 100;
/// A curve is steep where it runs less than this share of its way along the real axis.
const STEEP: f64 = 0.3;

/// A curve with a parameter s from 0 to 1, or to infinity.
#[derive(Clone, Debug)]
pub struct Rail {
    /// Its points at 0 and at 1.
    pub ends: [Complex; 2],
    course: Course,
}

#[derive(Clone, Debug)]
enum Course {
    Straight,
    /// With its velocity.
    Ray(Complex),
    /// A quarter of a circle about 0, anticlockwise.
    Quadrant,
    /// A piece that runs from left to right, with s in proportion to the real part.
    Graph(Piece),
}

/// A point of a rail, from which steps are taken.
#[derive(Clone, Copy)]
pub struct Station {
    pub point: Complex,
    /// The parameter of a graph's own piece.
    t: f64,
}

impl Rail {
    pub fn straight(ends: [Complex; 2]) -> Self {
        Self { ends, course: Course::Straight }
    }

    pub fn ray(start: Complex, velocity: Complex) -> Self {
        Self { ends: [start, start + velocity], course: Course::Ray(velocity) }
    }

    pub fn quadrant(start: Complex) -> Self {
        Self { ends: [start, start * Complex::I], course: Course::Quadrant }
    }

    /// Only the shape of the piece matters; `ends` say where it lies.
    pub fn graph(ends: [Complex; 2], piece: Piece) -> Self {
        Self { ends, course: Course::Graph(piece) }
    }

    pub fn is_endless(&self) -> bool {
        matches!(self.course, Course::Ray(_))
    }

    pub fn is_round(&self) -> bool {
        matches!(self.course, Course::Quadrant)
    }

    /// Whether it is a graph that is about vertical at an end, so that it has a square root there.
    pub fn is_steep(&self) -> bool {
        let Course::Graph(piece) = &self.course else { return false };
        [End::Start, End::Finish].into_iter().any(|end| piece.tangent(end).re < STEEP)
    }

    pub fn station(&self, s: f64) -> Station {
        let end = usize::from(s > 0.5 && !self.is_endless());
        let (from, step) = (Station { point: self.ends[end], t: end as f64 }, s - end as f64);
        match &self.course {
            _ if step == 0.0 => from,
            // Directly, so that a formula sees a point of the circle to its last bit.
            Course::Quadrant => Station { point: self.ends[0] * cis_turns(s / 4.0), t: s },
            Course::Graph(piece) => {
                let t = from.t + step_for_run(piece, from.t, step * (self.ends[1].re - self.ends[0].re));
                Station { point: from.point + self.step(from, step).0, t }
            }
            Course::Straight | Course::Ray(_) => Station { point: from.point + self.step(from, step).0, t: s },
        }
    }

    /// The vector to the point a step of s further on, without cancellation, and the velocity there. Of a graph's
    /// velocity only the real part is given.
    pub fn step(&self, from: Station, step: f64) -> (Complex, Complex) {
        let span = self.ends[1] - self.ends[0];
        match &self.course {
            Course::Straight => (span * step, span),
            Course::Ray(velocity) => (velocity * step, *velocity),
            Course::Quadrant => {
                let half = cis_turns(step / 8.0);
                let change = from.point * half * Complex::new(0.0, 2.0 * half.im);
                (change, (from.point + change) * Complex::new(0.0, std::f64::consts::FRAC_PI_2))
            }
            Course::Graph(piece) => {
                let run = step * span.re;
                (Complex::new(run, piece.chord(from.t, step_for_run(piece, from.t, run)).im), span.re.into())
            }
        }
    }
}

/// The step of the parameter from t that changes the real part by `run`, on a piece that runs from left to right.
pub fn step_for_run(piece: &Piece, t: f64, run: f64) -> f64 {
    if run == 0.0 {
        return 0.0;
    }
    let (sign, run) = (run.signum(), run.abs());
    let (mut low, mut high) = (0.0, if sign > 0.0 { 1.0 - t } else { t });
    // The parabola is a good start even where the piece is vertical.
    let (speed, bend) = (piece.velocity(t).re.max(0.0), sign * piece.derivative(t, 2).re);
    let mut step = 2.0 * run / (speed + (speed * speed + 2.0 * bend * run).max(0.0).sqrt());
    for _ in 0..MOST_STEPS {
        if !(low < step && step < high) {
            step = low.midpoint(high);
        }
        let chord = piece.chord(t, sign * step);
        let miss = sign * chord.re - run;
        *(if miss < 0.0 { &mut low } else { &mut high }) = step;
        let next = step - miss / piece.velocity_near(t, sign * step).re;
        if miss.abs() <= 2.0 * f64::EPSILON * magnitude(chord) || high - low <= f64::EPSILON * high {
            return sign * if (low..=high).contains(&next) && (next - step).abs() < 1e-3 * step { next } else { step };
        }
        step = next;
    }
    sign * low.midpoint(high)
}
