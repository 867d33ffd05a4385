//! The first mesh, and the functions from which Newton's method starts.

use std::f64::consts::PI;
use std::rc::Rc;

use super::continuation::unless_interrupted;
use super::element::largest;
use super::factors::dot;
use super::readings::apply;
use super::solver::Solver;
use super::state::State;
use crate::approx::fun::Fun;
use crate::numeric::Failure;

/// Steps of Newton's method on the conditions alone.
const ADJUSTMENTS: usize = 6;
/// A polynomial that adds less than this share to what the lower ones do for the conditions is not used.
const INDEPENDENT: f64 = 1e-8;
/// A start's mesh has a joint for about so many of its coefficients.
pub const TERMS_PER_ELEMENT: f64 = 12.0;

impl Solver<'_> {
    /// The fixed points and the `extra` ones between the ends, in at least so many elements.
    pub fn first_mesh(&self, (a, b): (f64, f64), extra: &[f64], least: usize) -> Rc<[f64]> {
        let mut known: Vec<f64> = self.fixed.iter().copied().filter(|&x| a < x && x < b).chain([a, b]).collect();
        let is_apart = |x: &&f64| {
            a < **x && **x < b && known.iter().all(|point| (*x - point).abs() > 1e3 * f64::EPSILON * x.abs())
        };
        known.extend(extra.iter().filter(is_apart).copied().collect::<Vec<_>>());
        known.sort_by(f64::total_cmp);
        known.dedup();
        let cut = |ends: &[f64]| {
            let (left, width) = (ends[0], ends[1] - ends[0]);
            let count = (least as f64 * width / (b - a)).round().max(1.0) as usize;
            (0..count).map(move |k| left + width * k as f64 / count as f64)
        };
        known.windows(2).flat_map(cut).chain([b]).collect()
    }

    /// The user's start. Unknowns for which there is none start at zero.
    pub fn given_start(&self, funs: &[Rc<Fun>], points: Rc<[f64]>) -> Result<State, Failure> {
        let mut derivatives = Vec::new();
        for (fun, &order) in funs.iter().zip(&self.system.layout.orders) {
            let mut known = vec![Fun::clone(fun)];
            for done in 0..order {
                known.push(known[done].derivative(self.system.monitor)?);
            }
            derivatives.push(known);
        }
        let half = self.system.unknowns;
        Ok(State::of(&self.system.layout, points, |unknown, order, x| match derivatives.get(unknown % half) {
            Some(known) => {
                let parts = known[order]
                    .samples(x)
                    .into_iter()
                    .map(|sample| [sample.value.re, sample.value.im][unknown / half]);
                parts.map(|part| if part.is_finite() { part } else { 0.0 }).collect()
            }
            None => vec![0.0; x.len()],
        }))
    }

    /// Zero, and then a positive hump for equations that are singular at zero, each adjusted to the conditions.
    pub fn default_starts(&mut self, points: Rc<[f64]>) -> Result<Vec<State>, Failure> {
        let zero = State::zero(&self.system.layout, points.clone());
        if self.system.problem.is_linear {
            return Ok(vec![zero]);
        }
        let (a, wave) = (points[0], PI / zero.length());
        let hump = State::of(&self.system.layout, points, |unknown, order, x| {
            let level = f64::from(order == 0 && !self.system.is_gauge(unknown));
            let height = f64::from(!self.system.is_constant(unknown)) * wave.powi(order as i32) / 2.0;
            x.iter().map(|x| level + height * (wave * (x - a) + order as f64 * PI / 2.0).sin()).collect()
        });
        Ok(vec![self.adjusted(zero)?, self.adjusted(hump)?])
    }

    /// The state plus polynomials of the least degrees that meet the conditions, as far as such can be found.
    fn adjusted(&mut self, mut state: State) -> Result<State, Failure> {
        let (layout, system) = (state.layout.clone(), &self.system);
        let degrees =
            (0..=layout.joint + 1).flat_map(|degree| (0..layout.orders.len()).map(move |unknown| (unknown, degree)));
        let is_allowed = |&(unknown, degree): &(usize, usize)| degree == 0 || !system.is_constant(unknown);
        let powers: Vec<State> =
            degrees.filter(is_allowed).map(|(unknown, degree)| power(&state, unknown, degree)).collect();
        let mut best = (f64::INFINITY, state.clone());
        for _ in 0..ADJUSTMENTS {
            let Ok((mut misses, gradients)) = unless_interrupted(self.system.conditions(&state, true))? else { break };
            if largest(&misses) > best.0 / 1.1 {
                break;
            }
            best = (largest(&misses), state.clone());
            let mut effects: Vec<Vec<f64>> =
                powers.iter().map(|power| gradients.iter().map(|row| apply(row, power)).collect()).collect();
            for (k, miss) in misses.iter_mut().enumerate() {
                let size = effects.iter().map(|effect| effect[k].abs()).fold(f64::MIN_POSITIVE, f64::max);
                effects.iter_mut().map(|effect| &mut effect[k]).chain([miss]).for_each(|entry| *entry /= size);
            }
            // Gram and Schmidt's process on the effects, with the same steps on the polynomials.
            let mut used: Vec<(Vec<f64>, State)> = Vec::new();
            for (mut effect, mut shape) in effects.into_iter().zip(powers.iter().cloned()) {
                for (earlier, its_shape) in &used {
                    let share = dot(&effect, earlier) / dot(earlier, earlier);
                    effect.iter_mut().zip(earlier).for_each(|(entry, other)| *entry -= share * other);
                    shape = shape.plus(-share, its_shape);
                }
                if largest(&effect) > INDEPENDENT {
                    state = state.plus(-dot(&misses, &effect) / dot(&effect, &effect), &shape);
                    used.push((effect, shape));
                }
            }
        }
        Ok(best.1)
    }
}

/// One unknown as a power of the share of the interval, and the others zero.
fn power(like: &State, chosen: usize, degree: usize) -> State {
    let (a, length) = (like.points[0], like.length());
    State::of(&like.layout, like.points.clone(), |unknown, order, x| {
        let factor: f64 = (0..order).map(|k| (degree as f64 - k as f64) / length).product();
        let value = |x: &f64| factor * ((x - a) / length).powi(degree.saturating_sub(order) as i32);
        x.iter().map(|x| if unknown == chosen { value(x) } else { 0.0 }).collect()
    })
}
