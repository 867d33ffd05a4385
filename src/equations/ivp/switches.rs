//! Finding where a step first crosses one of the switches of the rates: an `if`, `abs`, `sign`, `floor` or `min`.

use super::Equation;
use crate::approx::Switch;
use crate::approx::fun::simplest_between;
use crate::equations::stepping::Step;
use crate::numeric::{Failure, FailureKind};

/// Two times with a switch between them, and the choices at each.
pub struct Crossing {
    pub before: f64,
    pub after: f64,
    choices: [Vec<Switch>; 2],
}

impl Crossing {
    /// The first among the ascending `times`.
    pub fn find(equation: &mut dyn Equation, step: &Step, times: &[f64]) -> Result<Option<Self>, Failure> {
        let Some(choices) = choices_at(equation, step, times)? else { return Ok(None) };
        let first = choices.windows(2).position(|pair| first_change(&pair[0], &pair[1]).is_some());
        Ok(first.map(|k| Self {
            before: times[k],
            after: times[k + 1],
            choices: [k, k + 1].map(|k| choices[k].clone()),
        }))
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
            match choices_at(equation, step, &[middle])?.map(|mut choices| choices.swap_remove(0)) {
                Some(now) if first_change(&self.choices[0], &now).is_none() => {
                    (self.before, self.choices[0]) = (middle, now);
                }
                now => (self.after, self.choices[1]) = (middle, now.unwrap_or_default()),
            }
        }
        Ok(())
    }

    /// The side on which the level is exactly at its threshold, if there is one.
    fn exact_time(&self) -> Option<f64> {
        let switch = first_change(&self.choices[0], &self.choices[1])?;
        let is_on = |Switch { level, at_integers }: Switch| level == if at_integers { level.round() } else { 0.0 };
        (0..2).find(|&side| is_on(self.choices[side][switch])).map(|side| [self.before, self.after][side])
    }

    /// Where the switch is, or else the side that is more likely to be the number that the user wrote.
    pub fn time(&self) -> f64 {
        self.exact_time().unwrap_or_else(|| simplest_between(self.before, self.after).clamp(self.before, self.after))
    }

    /// How much each unknown depends on where the switch lies between the two times.
    pub fn doubts(&self, equation: &mut dyn Equation, step: &Step) -> Result<Vec<f64>, Failure> {
        let times = [self.before, self.after];
        let rates = match self.exact_time().is_none().then(|| equation.rates(&times, &step.states(&times))) {
            Some(Err(failure)) if failure.kind != FailureKind::Callback => return Err(failure),
            Some(Ok(rates)) if rates.iter().all(|rate| rate.is_finite()) => rates,
            _ => return Ok(Vec::new()),
        };
        let (first, second) = rates.split_at(step.origin.len());
        Ok(first.iter().zip(second).map(|(a, b)| (b - a) * (self.after - self.before)).collect())
    }
}

/// Nothing if the rates fail at one of the times, as they may on a guess.
fn choices_at(equation: &mut dyn Equation, step: &Step, times: &[f64]) -> Result<Option<Vec<Vec<Switch>>>, Failure> {
    match equation.switches(times, &step.states(times)) {
        Err(failure) if failure.kind == FailureKind::Callback => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn first_change(first: &[Switch], second: &[Switch]) -> Option<usize> {
    first.iter().zip(second).position(|(a, b)| a.side() != b.side() && !a.level.is_nan() && !b.level.is_nan())
}
