//! Finding where the user's level first changes sign along a step.

use super::Equation;
use crate::equations::stepping::{Step, Tableau};
use crate::numeric::{Failure, real_text};

/// A search for the bottom of a dip narrows it to √ε, which settles its depth to rounding.
const GOLDEN_STEPS: usize = 40;
const GOLDEN_SHARE: f64 = 0.381966;
/// A level that has fallen to this share of its largest when the solution can go no further has reached zero.
const REACHED: f64 = 1e-8;

#[derive(Default)]
pub struct Event {
    /// The first sign that the level had; 0 until then.
    sign: f64,
    highest: f64,
    latest: f64,
    pub has_had_a_value: bool,
    /// A time at which the level was seen with its other sign.
    pub beyond: Option<f64>,
}

impl Event {
    /// The time at which the solution ends, if that is within this step.
    pub fn find(
        &mut self,
        equation: &mut dyn Equation,
        step: &Step,
        tableau: &Tableau,
    ) -> Result<Option<f64>, Failure> {
        let inner = tableau.nodes[..tableau.stages() - 1].iter().map(|node| step.start + node * step.length());
        let times: Vec<f64> = [step.start].into_iter().chain(inner).chain([step.end]).collect();
        let levels = equation.levels(&times, &step.states(&times))?;
        let mut level_at = |t: f64| Ok::<_, Failure>(equation.levels(&[t], &step.state(t))?[0]);
        self.has_had_a_value |= levels.iter().any(|level| !level.is_nan());
        for (k, &level) in levels.iter().enumerate() {
            if self.sign == 0.0 {
                self.sign = if level == 0.0 || level.is_nan() { 0.0 } else { level.signum() };
                continue;
            }
            if level.is_nan() {
                return Err(Failure::invalid(format!("`stop` gives nan at t = {}", real_text(times[k]))));
            }
            let (sign, left, right) = (self.sign, k.saturating_sub(1), (k + 1).min(levels.len() - 1));
            let height = |j: usize| sign * levels[j];
            let mut height_at = |t: f64| Ok(sign * level_at(t)?);
            // Between the nodes the level may dip through zero and back.
            let may_dip =
                height(k) <= height(left).min(height(right)) && 2.0 * height(k) < height(left).max(height(right));
            let beyond = match height(k) {
                ..0.0 => Some(times[k]),
                _ if may_dip => below_zero(&mut height_at, times[left], times[right])?,
                _ => None,
            };
            if let Some(beyond) = beyond {
                self.beyond = Some(beyond);
                return first_zero(&mut height_at, times[left], beyond).map(Some);
            }
            (self.highest, self.latest) = (self.highest.max(height(k)), height(k));
        }
        Ok(None)
    }

    /// Whether the level is as good as zero. The rates often have no value beyond, as when a tank is empty.
    pub fn is_reached(&self) -> bool {
        self.latest < REACHED * self.highest
    }
}

type Height<'a> = dyn FnMut(f64) -> Result<f64, Failure> + 'a;

/// A time at which the height is negative, if golden-section search for its least value meets one.
fn below_zero(height: &mut Height, mut near: f64, mut far: f64) -> Result<Option<f64>, Failure> {
    let mut best = near + GOLDEN_SHARE * (far - near);
    let mut least = height(best)?;
    for _ in 0..GOLDEN_STEPS {
        if least < 0.0 {
            break;
        }
        let next = best + GOLDEN_SHARE * (far - best);
        match height(next)? {
            lower if lower < least => (near, best, least) = (best, next, lower),
            _ => (near, far) = (next, near),
        }
    }
    Ok((least < 0.0).then_some(best))
}

/// By bisection, which does not mind a level that jumps. The height is negative at `after`.
fn first_zero(height: &mut Height, mut before: f64, mut after: f64) -> Result<f64, Failure> {
    loop {
        let middle = before.midpoint(after);
        if middle == before || middle == after {
            return Ok(after);
        }
        *(if height(middle)? > 0.0 { &mut before } else { &mut after }) = middle;
    }
}
