//! The first grid, and the first moments.
//!
//! Data that jump, or that disagree with the conditions in any derivative, give layers that start infinitely thin. No
//! grid resolves those at first, and none need: a few L-stable steps damp what is missed (as in Rannacher, "Finite
//! element solution of diffusion problems with irregular data", 1984). The grid is made for the layers at their end.

use super::Evolution;
use super::adapt::{self, Shape, basis_of};
use super::grid::Grid;
use super::run::{Run, Stage};
use super::scheme::{Lines, Scheme};
use crate::approx::fun::{Chart, Fun};
use crate::numeric::{Complex, Failure, real_text};

/// Each step damps a wave that it cannot follow at least thirtyfold.
const FIRST_STEPS: usize = 8;
/// They take this share of the time to the next result, or of the time in which a layer would fill the interval.
const FIRST_SHARE: f64 = 2e-4;
/// The terms to start with, for each layer.
const LAYER_TERMS: usize = 48;
const MOST_RETREATS: usize = 6;
/// The start may miss the conditions by this share, if the equation does not smooth.
const MISMATCH: f64 = 1e-8;

impl<'a> Run<'a> {
    /// Starts from these funs at time t, and goes no further than `limit`.
    pub(super) fn start(
        &mut self,
        evolution: &mut dyn Evolution,
        funs: &[Fun],
        t: f64,
        limit: f64,
    ) -> Result<Stage<'a>, Failure> {
        let (interval, most) = (&self.problem.interval, self.most_terms());
        let (a, b) = (interval.start(), interval.end());
        let shape = |fun: &Fun| Shape { floor: self.tol.max(fun.accuracy().min(1e-6)) * fun.scale(), fun: fun.clone() };
        let shapes: Vec<Shape> = funs.iter().chain(&self.problem.profile).map(shape).collect();
        let mut tips = adapt::tips(&shapes, self.monitor)?;
        let (mut smooth, mut places) = (Vec::new(), Vec::new());
        for shape in shapes {
            match self.rough_places(&shape.fun)? {
                none if none.is_empty() => smooth.push(shape),
                rough => places.extend(rough),
            }
        }
        let too_fine = || {
            Failure::no_convergence(format!("the start cannot be resolved with {most} points"))
                .hint("it is singular, or has too many waves or jumps")
        };
        let Some(smoothing) = self.plan.smoothing.filter(|_| !places.is_empty() || !interval.is_periodic()) else {
            self.refuse_rough(&places)?;
            let (chart, length) = adapt::best(&smooth, interval, &tips, None, most).ok_or_else(too_fine)?;
            return self.projected(funs, chart, self.with_margin(length), t, 0.0);
        };

        if let Some((chart, _)) = adapt::best(&smooth, interval, &tips, None, most).filter(|_| places.is_empty()) {
            tips = chart.tips();
        }
        places.extend([a, b].into_iter().filter(|_| !interval.is_periodic()));
        places.sort_by(f64::total_cmp);
        places.dedup();
        let filling = (b - a).powi(smoothing.order) / smoothing.strength / 10f64.powi(smoothing.order - 1);
        let mut length = FIRST_SHARE * (limit - t).min(filling) / (self.count * self.count) as f64;
        let mut terms = LAYER_TERMS * (places.len() + 1) / 2;
        for _ in 0..MOST_RETREATS {
            let width = smoothing.width(length);
            let all: Vec<Complex> =
                places.iter().map(|&x| Complex::new(x, width)).chain(tips.iter().copied()).collect();
            let chart = Chart::with_tips((a, b), &all, basis_of(interval));
            terms = terms.max(self.with_margin(adapt::length(&smooth, &chart, most).ok_or_else(too_fine)?)).min(most);
            loop {
                let mut stage = self.projected(funs, chart.clone(), terms, t, width / 2.0)?;
                match self.settle(evolution, &mut stage, length)? {
                    None => break,
                    Some(roughness) if roughness <= 1.0 => return Ok(stage),
                    Some(_) if terms == most => return Err(too_fine()),
                    Some(roughness) => {
                        let digits = (self.tol.ln() / (self.tol * roughness).min(0.1).ln()).clamp(1.1, 2.0);
                        terms = most.min((1.1 * digits * terms as f64) as usize);
                    }
                }
            }
            length /= 16.0;
        }
        Err(self.failure.take().unwrap_or_else(|| {
            Failure::no_convergence(format!("no step can be taken from t = {}", real_text(t)))
                .hint("check that the rate is finite and real there, and that the conditions determine the solution")
        }))
    }

    /// Where a fun, or its continuation round a period, is not smooth.
    fn rough_places(&self, fun: &Fun) -> Result<Vec<f64>, Failure> {
        let points = fun.interval().points();
        let is_open = fun.interval().is_periodic() && !(fun.ends_agree() && fun.derivative(self.monitor)?.ends_agree());
        Ok(points[usize::from(!is_open)..points.len() - 1].to_vec())
    }

    fn refuse_rough(&self, places: &[f64]) -> Result<(), Failure> {
        let message = match places.first() {
            Some(&x) => format!("the start is not smooth at x = {}", real_text(x)),
            None if self.plan.mismatch > MISMATCH => "the start does not meet the conditions".to_owned(),
            None => return Ok(()),
        };
        Err(Failure::invalid(format!("{message}, and this equation does not smooth it"))
            .hint("give a smooth start that meets the conditions, or add a little diffusion"))
    }

    /// The funs on a grid, with their rough places rounded off over this width.
    fn projected(
        &mut self,
        funs: &[Fun],
        chart: Chart,
        terms: usize,
        t: f64,
        width: f64,
    ) -> Result<Stage<'a>, Failure> {
        let grid = Grid::new(chart, basis_of(&self.problem.interval), terms, self.order());
        let (scheme, mut state) = (Scheme::new(grid, self.problem, self.plan), Vec::new());
        for fun in funs {
            let values =
                super::rounding::values(fun, &self.rough_places(fun)?, width, &scheme.grid.points, self.monitor)?;
            state.extend(&scheme.grid.terms(&values)[..scheme.width()]);
        }
        self.stepper.forget(scheme.width());
        Ok(Stage { scheme, state, t, last: None, age: 0 })
    }

    /// Takes the first steps, and gives the [`Run::roughness`] after them; or nothing if they were too long.
    fn settle(
        &mut self,
        evolution: &mut dyn Evolution,
        stage: &mut Stage,
        length: f64,
    ) -> Result<Option<f64>, Failure> {
        let (start, mut excess) = (stage.t, 0.0);
        for count in 1..=FIRST_STEPS {
            let span = (stage.t, start + length * count as f64 / FIRST_STEPS as f64);
            let guess = if count > 3 {
                self.guess(stage, span.1)
            } else {
                vec![0.0; self.stepper.tableau.stages() * stage.state.len()]
            };
            let trial = self.stepper.attempt(&mut Lines(&stage.scheme, evolution), span, &stage.state, guess)?;
            if !trial.is_solved {
                self.failure = trial.failure;
                return Ok(None);
            }
            excess = self.stepper.excess(&trial, 1.0);
            self.stepper.accept(&trial);
            stage.take(trial);
        }
        let roughness = self.roughness(&stage.scheme, &stage.state);
        Ok((excess <= 1.0 || roughness > 1.0).then_some(roughness))
    }
}
