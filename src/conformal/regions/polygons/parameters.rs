//! The parameter problem of a multiply connected polygon: the circles, and the prevertices on them.
//!
//! Every side is matched as a vector, and so is a tree of the shortest paths between the circles, which cross no other.
//! These equations are more than the unknowns, so the Gauss–Newton method solves them, and what is left over is a check.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::derivative::{Derivative, Outline, Preimage};
use crate::numeric::gauss::Rule;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Complex, Failure, Monitor};

const DIFFERENCE: f64 = 1e-7;
const MOST_STEPS: usize = 40;
const MOST_HALVINGS: i32 = 8;
/// The Jacobian is kept while a step gains this much.
const GOOD_GAIN: f64 = 0.03;
const ROUNDING: f64 = 4e-15;
/// A path leaves a circle at least this share of its gap from a prevertex.
const CLEAR: f64 = 0.05;

pub struct Equations<'a> {
    outlines: &'a [Outline],
    /// The image of infinity, in a bounded domain.
    center: Option<Complex>,
    legendre: &'a Rule,
    start: Vec<Preimage>,
    links: Vec<[usize; 2]>,
    monitor: &'a Monitor,
}

/// f is `factor` times an integral of the derivative. At infinity it is `limit`, or that plus factor · ω in an exterior.
pub struct Trial<'a> {
    pub derivative: Derivative<'a>,
    pub factor: Complex,
    pub limit: Complex,
    residuals: Vec<f64>,
}

impl Trial<'_> {
    pub fn misfit(&self) -> f64 {
        self.residuals
            .iter()
            .map(|residual| if residual.is_nan() { f64::INFINITY } else { residual.abs() })
            .fold(0.0, f64::max)
    }

    fn length(&self) -> f64 {
        self.residuals.iter().map(|residual| residual * residual).sum::<f64>().sqrt()
    }
}

fn gap(a: &Preimage, b: &Preimage) -> f64 {
    (a.center - b.center).norm() - a.radius - b.radius
}

/// Prim's tree of the narrowest gaps.
fn tree(circles: &[Preimage]) -> Vec<[usize; 2]> {
    let (mut left, mut links): (Vec<[usize; 2]>, _) = ((1..circles.len()).map(|k| [0, k]).collect(), Vec::new());
    let width = |&[a, b]: &[usize; 2]| gap(&circles[a], &circles[b]);
    while let Some(best) = (0..left.len()).min_by(|&a, &b| width(&left[a]).total_cmp(&width(&left[b]))) {
        let link = left.swap_remove(best);
        left.iter_mut()
            .for_each(|old| *old = if width(&[link[1], old[1]]) < width(old) { [link[1], old[1]] } else { *old });
        links.push(link);
    }
    links
}

impl<'a> Equations<'a> {
    /// The first circle and its first prevertex stay as they are.
    pub fn new(
        outlines: &'a [Outline],
        start: Vec<Preimage>,
        center: Option<Complex>,
        legendre: &'a Rule,
        monitor: &'a Monitor,
    ) -> Self {
        Self { outlines, center, legendre, links: tree(&start), start, monitor }
    }

    /// The unknowns are changes from the start: of each centre in radii, of the logarithms of the radii and the gaps, and
    /// of the directions.
    fn circles(&self, changes: &[f64]) -> Vec<Preimage> {
        let mut changes = changes.iter().copied();
        let moved = |(k, circle): (usize, &Preimage)| {
            let [x, y, growth, turn] = [(); 4].map(|()| if k == 0 { 0.0 } else { changes.next().unwrap_or_default() });
            let widest = (0..circle.gaps.len()).max_by(|&a, &b| circle.gaps[a].total_cmp(&circle.gaps[b]));
            let stretched = |(j, gap): (usize, &f64)| {
                if Some(j) == widest { *gap } else { gap * changes.next().unwrap_or_default().exp() }
            };
            let gaps: Vec<f64> = circle.gaps.iter().enumerate().map(stretched).collect();
            let scale = TAU / gaps.iter().sum::<f64>();
            Preimage {
                center: circle.center + circle.radius * Complex::new(x, y),
                radius: circle.radius * growth.exp(),
                turn: circle.turn + turn,
                gaps: gaps.iter().map(|gap| gap * scale).collect(),
            }
        };
        self.start.iter().enumerate().map(moved).collect()
    }

    fn trial(&self, changes: &[f64], near: Option<&Trial>) -> Result<Trial<'a>, Failure> {
        let start = near.map(|near| &near.derivative.series[..]);
        let derivative = Derivative::new(self.outlines, self.circles(changes), start, self.legendre, self.monitor)?;
        let mut ratios = Vec::new();
        for (k, Outline { vertices, .. }) in self.outlines.iter().enumerate() {
            for (j, gap) in derivative.circles[k].gaps.iter().enumerate() {
                let next = (j + 1) % vertices.len();
                let side = derivative.over_arc(k, j, 1.0, 0.5 * gap) - derivative.over_arc(k, next, -1.0, 0.5 * gap);
                ratios.push((vertices[next] - vertices[j]) / side);
            }
        }
        let factor = ratios[0]
            * (ratios.iter().map(|ratio| (ratio / ratios[0]).ln()).sum::<Complex>() / ratios.len() as f64).exp();
        let mut misfits: Vec<Complex> = ratios.iter().map(|ratio| (ratio / factor).ln()).collect();
        let leaving = |k: usize, towards: Complex| self.leaving(&derivative, factor, k, towards.arg());
        for &[a, b] in &self.links {
            let across = derivative.circles[b].center - derivative.circles[a].center;
            let ((from, at_from), (to, at_to)) = (leaving(a, across), leaving(b, -across));
            let length = (to - from).norm();
            misfits.push(at_from + factor * derivative.over_ray(from, (to - from) / length, length) - at_to);
        }
        let reach = |k: usize| self.start[k].center.norm() + self.start[k].radius;
        let furthest = (0..self.start.len()).max_by(|&a, &b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
        let outward = Complex::cis(self.start[furthest].center.arg());
        let ((from, at_from), length) = (leaving(furthest, outward), 4.0 * reach(furthest));
        let far = from + outward * length;
        let rest = derivative.over_ray(from, outward, length) + derivative.to_infinity(far);
        let limit = at_from + factor * if self.center.is_some() { rest } else { rest - far };
        misfits.extend(self.center.map(|center| limit - center));
        Ok(Trial { derivative, factor, limit, residuals: misfits.iter().flat_map(|z| [z.re, z.im]).collect() })
    }

    /// A point of a circle in about some direction, but clear of the prevertices; and its image.
    fn leaving(&self, derivative: &Derivative, factor: Complex, k: usize, direction: f64) -> (Complex, Complex) {
        let (circle, turns) = (&derivative.circles[k], &derivative.turns[k]);
        let beyond = |j: usize| (turns[j] - direction).rem_euclid(TAU);
        let vertex = (0..turns.len()).min_by(|&a, &b| beyond(a).total_cmp(&beyond(b))).unwrap_or(0);
        let margin = CLEAR * circle.gaps[vertex].min(super::narrowness(&derivative.circles, k));
        let arc = beyond(vertex).max(margin).min(circle.gaps[vertex] - margin);
        let image = self.outlines[k].vertices[vertex] + factor * derivative.over_arc(k, vertex, 1.0, arc);
        (circle.center + Complex::from_polar(circle.radius, turns[vertex] - arc), image)
    }

    /// The best that it finds, and the number of steps.
    pub fn solve(&self) -> Result<(Trial<'a>, usize), Failure> {
        let count = self.start.iter().map(|circle| circle.gaps.len() + 3).sum::<usize>() - 4;
        let mut changes = vec![0.0; count];
        let (mut best, mut jacobian) = (self.trial(&changes, None)?, None);
        for step in 0..MOST_STEPS {
            self.monitor.report(format_args!("step {step}, misfit {:.0e}", best.misfit()));
            if best.misfit() <= ROUNDING {
                return Ok((best, step));
            }
            let is_fresh = jacobian.is_none();
            let factors = match jacobian.take() {
                Some(factors) => factors,
                None => self.jacobian(&changes, &best)?,
            };
            let (direction, before) = (factors.solve(best.residuals.clone()), best.length());
            let is_rounding = best.misfit() < 100.0 * ROUNDING;
            for halvings in 0..if is_fresh && !is_rounding { MOST_HALVINGS } else { 1 } {
                let next: Vec<f64> =
                    changes.iter().zip(&direction).map(|(x, d)| x - d * 0.5f64.powi(halvings)).collect();
                let circles = self.circles(&next);
                if (0..circles.len()).all(|k| super::narrowness(&circles, k) > 0.0)
                    && let trial = self.trial(&next, Some(&best))?
                    && trial.length() < before
                {
                    (changes, best) = (next, trial);
                    break;
                }
            }
            if best.length() <= GOOD_GAIN * before {
                jacobian = Some(factors);
            } else if is_rounding || is_fresh && best.length() > 0.99 * before {
                return Ok((best, step + 1));
            }
        }
        Ok((best, MOST_STEPS))
    }

    fn jacobian(&self, changes: &[f64], at: &Trial) -> Result<LeastSquares, Failure> {
        let column = |k: usize| {
            let mut moved = changes.to_vec();
            moved[k] += DIFFERENCE;
            let residuals = self.trial(&moved, Some(at))?.residuals;
            Ok(residuals.iter().zip(&at.residuals).map(|(new, old)| (new - old) / DIFFERENCE).collect())
        };
        LeastSquares::new((0..changes.len()).into_par_iter().map(column).collect::<Result<_, Failure>>()?, self.monitor)
    }
}
