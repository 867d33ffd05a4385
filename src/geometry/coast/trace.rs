//! A coast from its formula. The whole line of t is reached from −1 < s < 1 by t = s/(1 − s²).

use super::Coast;
use crate::approx::{Interval, Sampler, Switch};
use crate::geometry::measures::area_and_centroid;
use crate::geometry::{Curve, Piece, SILENT_ERROR};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, complex_text, real_text};

/// The coast is first drawn roughly, with this many sides, to find room for the pole.
const ROUGH_SIDES: u32 = 1000;

/// The pole is tried in this many directions from the point for t = 0, and at this many halvings of its distance.
const DIRECTIONS: u32 = 32;
const HALVINGS: i32 = 10;

/// By this t a coast must have gone this many times as far as for t = ±1.
const LATE: f64 = 1e15;
const FAR: f64 = 1e3;

impl Coast {
    /// The coast z(t) for all real t, or with `sense` −1 z(−t), and the relative error of its rim.
    pub fn of_formula(formula: &mut dyn Sampler, sense: f64, monitor: &Monitor) -> Result<(Self, f64), Failure> {
        let mut inverted = Inverted { formula, sense, pole: Complex::ZERO };
        inverted.pole = inverted.find_pole()?;
        let unresolved = |failure: Failure| match failure.kind {
            FailureKind::NoConvergence | FailureKind::Invalid => {
                Failure::no_convergence("the coast cannot be resolved")
                    .hint("it must be continuous, and its wiggles must die away as t goes to infinity")
            }
            _ => failure,
        };
        let (rim, error) =
            Curve::of_formula(&mut inverted, &Interval::new(vec![-1.0, 1.0], false)?, monitor).map_err(unresolved)?;
        if !rim.is_closed() || error > SILENT_ERROR {
            return Err(unresolved(Failure::invalid("")));
        }
        if rim.is_clockwise() || !rim.slits().is_ok_and(|slits| slits.inward.or(slits.outward).is_none()) {
            return Err(not_simple());
        }
        Ok((Self::new(inverted.pole, rim), error))
    }
}

fn not_simple() -> Failure {
    Failure::invalid("the coast crosses or touches itself, so it has no inside")
        .hint("for straight walls and slits write polygon(vertices, angles = […]), with vertices at inf")
}

/// 1/(z − pole) as a function of s.
struct Inverted<'a> {
    formula: &'a mut dyn Sampler,
    sense: f64,
    pole: Complex,
}

impl Inverted<'_> {
    /// The point with most room among some on the right. Only about those does the inverted coast run anticlockwise.
    fn find_pole(&mut self) -> Result<Complex, Failure> {
        let (ts, late): (Vec<f64>, _) = (
            (1..ROUGH_SIDES).map(|k| self.t(-1.0, 2.0 * f64::from(k) / f64::from(ROUGH_SIDES))).collect(),
            [-LATE, LATE],
        );
        let (mut rough, ends) = (self.formula.sample(&ts)?, self.formula.sample(&late)?);
        let is_near = |t: f64| t.abs() <= 1.0;
        if let Some((&t, &z)) = ts.iter().zip(&rough).find(|&(&t, z)| z.is_nan() || is_near(t) && !z.is_finite()) {
            return Err(Failure::invalid(format!("the coast is {} at t = {}", complex_text(z), real_text(t))));
        }
        let middle = rough[rough.len() / 2];
        let reach =
            ts.iter().zip(&rough).filter(|&(&t, _)| is_near(t)).map(|(_, z)| (z - middle).norm()).fold(0.0, f64::max);
        if let Some((t, &z)) = late.into_iter().zip(&ends).find(|&(_, z)| (z - middle).norm() <= FAR * reach) {
            let message =
                format!("a coast must run to infinity at both ends, but at t = {t:e} this is at {}", complex_text(z));
            return Err(Failure::invalid(message).hint("give a bounded curve a finite range of t"));
        }
        rough.retain(|z| (z - middle).norm() < LATE * reach);
        rough.dedup();
        let room = |pole: Complex| {
            let inverted = rough.iter().map(|z| reach * (z - pole).finv());
            let ring: Vec<Complex> = [Complex::ZERO].into_iter().chain(inverted).chain([Complex::ZERO]).collect();
            let distances =
                rough.windows(2).map(|side| Piece::Segment { start: side[0], finish: side[1] }.nearest(pole).1);
            if area_and_centroid(&ring).0 > 0.0 { distances.fold(f64::INFINITY, f64::min) } else { 0.0 }
        };
        let way =
            |k: u32| Complex::from_polar(2.0 * reach, std::f64::consts::TAU * f64::from(k) / f64::from(DIRECTIONS));
        let tries =
            (0..=HALVINGS).flat_map(|halvings| (0..DIRECTIONS).map(move |k| middle + way(k) * 0.5f64.powi(halvings)));
        let best = tries.map(|pole| (room(pole), pole)).filter(|best| best.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, pole)| pole).ok_or_else(not_simple)
    }

    /// At s = anchor + offset, which keeps its digits next to an end.
    fn t(&self, anchor: f64, offset: f64) -> f64 {
        self.sense * (anchor + offset) / ((1.0 - anchor - offset) * (1.0 + anchor + offset))
    }
}

impl Sampler for Inverted<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.sample_near(0.0, points)
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        // Further out a formula may overflow, and the coast is at infinity but for rounding.
        let ts: Vec<f64> = offsets.iter().map(|&offset| self.t(anchor, offset)).collect();
        let is_lost = |t: f64| t.abs() > LATE * LATE * LATE;
        let values = self.formula.sample(&ts.iter().map(|&t| if is_lost(t) { 0.0 } else { t }).collect::<Vec<_>>())?;
        let inverted = |(&t, z): (&f64, Complex)| {
            if is_lost(t) || z.is_infinite() { Complex::ZERO } else { (z - self.pole).finv() }
        };
        Ok(ts.iter().zip(values).map(inverted).collect())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        let ts: Vec<f64> = points.iter().map(|&s| self.t(0.0, s).clamp(-LATE, LATE)).collect();
        self.formula.switches(&ts)
    }
}
