//! Coasts: curves that close through infinity, with a domain on their left.
//!
//! A coast is held as its image under u = 1/(z − pole), for a pole on its right. That is a closed curve through 0 with
//! the domain inside it. A point at distance r from the pole is known to about ε r²/size.

mod trace;

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{Bounds, Curve, ROUNDING, Similarity, magnitude, unit};
use crate::numeric::{Complex, Failure};

/// Each stretch between two stations of the rim is sampled this many times.
const SAMPLES_BETWEEN_STATIONS: u32 = 16;

/// Halving an interval of the parameter this often reaches its rounding.
const MOST_HALVINGS: u32 = 52;

/// The circle at which a coast is cut is drawn with this many chords.
const CHORDS_OF_A_CUT: u32 = 32;

/// Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Coast {
    pole: Complex,
    /// It runs anticlockwise from 0.
    rim: Curve,
    /// From the rim's start to its finish, close enough together for the coast to be nearly straight between them.
    samples: Arc<[Sample]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Sample {
    t: f64,
    /// Infinite at both ends.
    point: Complex,
    heading: Complex,
}

impl Coast {
    fn new(pole: Complex, rim: Curve) -> Self {
        let mut ts = Vec::new();
        for (k, piece) in rim.pieces().enumerate() {
            for stations in piece.stations().windows(2) {
                let step = (stations[1] - stations[0]) / f64::from(SAMPLES_BETWEEN_STATIONS);
                ts.extend(
                    (0..SAMPLES_BETWEEN_STATIONS).map(|j| rim.parameter_at(k, stations[0] + step * f64::from(j))),
                );
            }
        }
        let coast = Self { pole, rim, samples: [].into() };
        Self { samples: ts.into_iter().chain([1.0]).map(|t| coast.sample(t)).collect(), ..coast }
    }

    pub fn pole(&self) -> Complex {
        self.pole
    }

    /// The image of the coast under 1/(z − pole).
    pub fn rim(&self) -> &Curve {
        &self.rim
    }

    /// About the distance of the pole, which is that between the points for t = −1 and 1 of the user's formula.
    pub fn size(&self) -> f64 {
        self.rim.size().recip()
    }

    /// The point that has this parameter on the rim.
    pub fn point(&self, t: f64) -> Complex {
        if t <= 0.0 || t >= 1.0 { f64::INFINITY.into() } else { self.pole + self.rim.point(t).finv() }
    }

    /// Whether a finite `z` is inside, or within `slack` or rounding of the coast.
    pub fn admits(&self, z: Complex, slack: f64) -> bool {
        let u = (z - self.pole).finv();
        let reach = slack.max(ROUNDING * magnitude(z)) * u.norm() * u.norm() + ROUNDING * self.rim.size();
        u.is_finite() && (self.rim.encloses(u) || reach < 0.5 * u.norm() && self.rim.nearest(u).1 <= reach)
    }

    /// The point of the coast that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Complex, f64) {
        let measured = |point: Complex| (point, (point - z).norm());
        let closer = |best: (Complex, f64), other: (Complex, f64)| if other.1 < best.1 { other } else { best };
        let is_before =
            |sample: Sample| sample.t == 0.0 || sample.t < 1.0 && ((z - sample.point) * sample.heading.conj()).re > 0.0;
        let mut best =
            self.samples.iter().fold((z, f64::INFINITY), |best, sample| closer(best, measured(sample.point)));
        for pair in self.samples.windows(2).filter(|pair| is_before(pair[0]) && !is_before(pair[1])) {
            let (mut before, mut after) = (pair[0], pair[1]);
            if (before.point - z).norm() - 2.0 * (after.point - before.point).norm() > best.1 {
                continue;
            }
            for _ in 0..MOST_HALVINGS {
                let middle = self.sample(before.t.midpoint(after.t));
                *(if is_before(middle) { &mut before } else { &mut after }) = middle;
            }
            // The distance is flat here, so a sample that seems as near must not win.
            let found = closer(measured(before.point), measured(after.point));
            best = if found.1 <= best.1 * (1.0 + ROUNDING) { found } else { best };
        }
        best
    }

    /// The boundary as a closed chain that is cut beyond a box, and within `tolerance` of the coast inside it. With
    /// each side goes whether it is real.
    pub fn cut_beyond(&self, window: Bounds, tolerance: f64) -> (Vec<Complex>, Vec<bool>) {
        let inner = &self.samples[1..self.samples.len() - 1];
        let reach = (window.low - self.pole).norm() + window.extent().norm();
        let radius = 2.0 * inner.iter().map(|sample| (sample.point - self.pole).norm()).fold(reach, f64::max);
        let outwards = |from: Sample, end: f64| {
            let halved =
                std::iter::successors(Some(from.t), move |t| Some(t.midpoint(end))).take(MOST_HALVINGS as usize);
            let mut ts: Vec<f64> = halved.take_while(|&t| self.point(t).is_finite()).collect();
            ts.truncate(1 + ts.iter().take_while(|&&t| (self.point(t) - self.pole).norm() < radius).count());
            ts
        };
        let (back, on) = (outwards(inner[0], 0.0), outwards(inner[inner.len() - 1], 1.0));
        let ts: Vec<f64> = back[1..]
            .iter()
            .rev()
            .copied()
            .chain(inner.iter().map(|sample| sample.t))
            .chain(on[1..].iter().copied())
            .collect();
        let mut points = vec![self.point(ts[0])];
        ts.windows(2).for_each(|pair| self.follow([pair[0], pair[1]], window, tolerance, &mut points));
        let mut is_real = vec![true; points.len() - 1];
        let [first, last] = [points[0], points[points.len() - 1]].map(|z| z - self.pole);
        let (sweep, radius) = ((first.arg() - last.arg()).rem_euclid(TAU), first.norm().max(last.norm()));
        let on_cut = |k: u32| {
            self.pole + Complex::from_polar(radius, last.arg() + sweep * f64::from(k) / f64::from(CHORDS_OF_A_CUT))
        };
        points.extend((1..CHORDS_OF_A_CUT).map(on_cut).chain([points[0]]));
        is_real.resize(points.len() - 1, false);
        (points, is_real)
    }

    /// Adds the points after the first of a nearly straight stretch.
    fn follow(&self, [from, to]: [f64; 2], window: Bounds, tolerance: f64, points: &mut Vec<Complex>) {
        let middle = from.midpoint(to);
        let [a, b, c] = [from, middle, to].map(|t| self.point(t));
        let noise = ROUNDING * (magnitude(b) + (b - self.pole).norm() / self.size() * (b - self.pole).norm());
        let bends = ((b - a) * unit(c - a).conj()).im.abs() > tolerance.max(noise);
        if bends && to - from > f64::EPSILON && window.distance(b) <= (c - a).norm() {
            self.follow([from, middle], window, tolerance, points);
            self.follow([middle, to], window, tolerance, points);
        } else {
            points.push(c);
        }
    }

    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let rim = match motion {
            Similarity::Shift(_) => self.rim.clone(),
            Similarity::Multiply(by) => self.rim.moved(Similarity::Divide(by))?,
            Similarity::Divide(by) => self.rim.moved(Similarity::Multiply(by))?,
            Similarity::Mirror => self.rim.moved(motion)?.reversed(),
        };
        Ok(Self::new(motion.apply(self.pole), rim))
    }

    fn sample(&self, t: f64) -> Sample {
        let turn = unit(self.rim.point(t)).conj();
        let heading = if t > 0.0 && t < 1.0 { -self.rim.derivative(t, 1) * turn * turn } else { Complex::ZERO };
        Sample { t, point: self.point(t), heading }
    }
}
