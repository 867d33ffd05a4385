//! Finding where a step first crosses one of the switches of the rates: an `if`, `abs`, `sign`, `floor` or `min`.

use super::Equation;
use crate::approx::Switch;
use crate::approx::fun::simplest_between;
use crate::equations::stepping::Step;
use crate::numeric::{Failure, FailureKind};

/// Two times with a switch between them, and the choices at the first.
pub struct Crossing {
    pub before: f64,
    pub after: f64,
    choices: Vec<Switch>,
}

impl Crossing {
    /// The first among the ascending `times`.
    pub fn find(equation: &mut dyn Equation, step: &Step, times: &[f64]) -> Result<Option<Self>, Failure> {
        let Some(mut choices) = choices_at(equation, step, times)? else { return Ok(None) };
        let first = choices.windows(2).position(|pair| !are_same(&pair[0], &pair[1]));
        Ok(first.map(|k| Self { before: times[k], after: times[k + 1], choices: choices.swap_remove(k) }))
    }

    /// Bisects until the gap is this share of the distance from the start of the step, or one rounding.
    pub fn narrow(&mut self, equation: &mut dyn Equation, step: &Step, share: f64) -> Result<(), Failure> {
        // Near t = 0 the doubles are far denser than the states.
        let least = f64::EPSILON * f64::EPSILON * step.length();
        while self.after - self.before > least.max(share * (self.before - step.start)) {
            let middle = self.before.midpoint(self.after);
            if middle == self.before || middle == self.after {
                break;
            }
            let is_before = choices_at(equation, step, &[middle])?.is_some_and(|now| are_same(&now[0], &self.choices));
            *(if is_before { &mut self.before } else { &mut self.after }) = middle;
        }
        Ok(())
    }

    /// The side that is more likely to be the number that the user wrote.
    pub fn time(&self) -> f64 {
        simplest_between(self.before, self.after).clamp(self.before, self.after)
    }
}

/// Nothing if the rates fail at one of the times, as they may on a guess.
fn choices_at(equation: &mut dyn Equation, step: &Step, times: &[f64]) -> Result<Option<Vec<Vec<Switch>>>, Failure> {
    match equation.switches(times, &step.states(times)) {
        Err(failure) if failure.kind == FailureKind::Callback => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn are_same(first: &[Switch], second: &[Switch]) -> bool {
    first.iter().zip(second).all(|(a, b)| a.side() == b.side() || a.level.is_nan() || b.level.is_nan())
}
