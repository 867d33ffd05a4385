//! Follows the curve F(x) = λ F(x0) from λ = 1 to 0 by its arclength, so that it can climb out of the hollows of |F|
//! in which Newton's method sticks. Keller, "Global homotopies and Newton methods", 1978.

use super::model::weights;
use super::newton::{Plan, stays_real};
use super::{Outcome, Point, Root, Search};
use crate::equations::algebraic::function::{Matrix, Vector, factorised, fitted, length, scaled, scattered};
use crate::numeric::Failure;
use crate::numeric::least_squares::LeastSquares;

const MOST_STEPS: usize = 300;
const MOST_COSTLY_STEPS: usize = 30;
const FIRST_STEP: f64 = 0.1;
/// With steps outside these bounds the curve has ended, or has gone to infinity.
const STEPS: std::ops::Range<f64> = 1e-8..1e8;
const MOST_CORRECTIONS: usize = 6;
/// The curve is only a guide, so a point may be off it by this share of a step.
const CLOSE: f64 = 1e-3;

/// A place on the curve is the unknowns over their sizes, and then the height: λ times the weighted residual at the start.
struct Curve {
    sizes: Vector,
    weights: Vector,
    /// The weighted residual at the start, with length 1.
    heading: Vector,
}

impl Search<'_> {
    pub(super) fn continuation(&mut self, start: &Point, slopes: &Matrix, plan: Plan) -> Result<Option<Root>, Failure> {
        let (n, sizes) = (start.x.len(), self.scales.at(&start.x));
        let weights = weights(slopes, &sizes, true);
        let residual = start.values.component_mul(&weights);
        let curve = Curve { heading: &residual / length(&residual), sizes, weights };
        for way in [-1.0, 1.0] {
            let (mut point, mut slopes, mut step) = (start.clone(), slopes.clone(), FIRST_STEP);
            let mut place = start.x.component_div(&curve.sizes).push(length(&residual));
            let mut tangent = (scattered(n, 0) * CLOSE).push(1.0) * way;
            for _ in 0..if self.is_exact { MOST_STEPS } else { MOST_COSTLY_STEPS } {
                let onward = fitted(&curve.bordered(&slopes, &tangent, self)?, &(&residual * 0.0).push(1.0));
                tangent = &onward / length(&onward);
                let factors = curve.bordered(&slopes, &tangent, self)?;
                let found = self.corrected(&curve, &factors, &place + &tangent * step, step)?;
                let Some((next, there, corrections)) = found.filter(|found| stays_real(&point, &slopes, &found.1))
                else {
                    step *= 0.3;
                    if STEPS.contains(&step) { continue } else { break }
                };
                if next[n] * place[n] <= 0.0
                    && let Outcome::Root(root) = self.newton(there.clone(), None, plan)?
                {
                    return Ok(Some(root));
                }
                step *= if corrections <= MOST_CORRECTIONS / 2 { 2.0 } else { 1.0 };
                if !STEPS.contains(&step) {
                    break;
                }
                slopes = self.slopes(&there, plan.step)?;
                (place, point) = (next, there);
            }
        }
        Ok(None)
    }

    /// The place on the curve across from a guess, and the number of corrections that it took.
    fn corrected(
        &mut self,
        curve: &Curve,
        factors: &LeastSquares,
        mut place: Vector,
        step: f64,
    ) -> Result<Option<(Vector, Point, usize)>, Failure> {
        let (n, mut allowed) = (curve.sizes.len(), 0.5 * step);
        for count in 0..MOST_CORRECTIONS {
            let Some(point) = self.point(place.rows(0, n).component_mul(&curve.sizes))? else { break };
            let miss = point.values.component_mul(&curve.weights) - &curve.heading * place[n];
            let correction = fitted(factors, &miss.push(0.0));
            match length(&correction) {
                distance if distance <= CLOSE * step => return Ok(Some((place - correction, point, count))),
                distance if distance <= allowed => allowed = 0.5 * distance,
                _ => break,
            }
            place -= correction;
        }
        Ok(None)
    }
}

impl Curve {
    /// The slopes of the curve's equations, with one more that fixes the distance along `tangent`.
    fn bordered(&self, slopes: &Matrix, tangent: &Vector, search: &Search) -> Result<LeastSquares, Failure> {
        let (rows, n) = slopes.shape();
        let mut matrix = scaled(&self.weights, slopes, &self.sizes).resize(rows + 1, n + 1, 0.0);
        matrix.set_column(n, &-self.heading.push(0.0));
        matrix.set_row(rows, &tangent.transpose());
        factorised(&matrix, search.monitor)
    }
}
