//! Whether a point is a root, and how far the true root may be.
//!
//! A small residual proves nothing, since equations have units. It must be within the measured noise of the function,
//! or within what rounding the unknowns would cause. And the function must rise clear of that level on every side.

use super::model::Model;
use super::newton::Plan;
use super::{Outcome, Point, Search, equations_in};
use crate::equations::algebraic::TOLERANCE;
use crate::equations::algebraic::function::{FORWARD_STEP, Matrix, Vector, fitted, scattered};
use crate::numeric::{Complex, Failure, dense};

/// Three differences can understate the noise by about this much.
const NOISE_MARGIN: f64 = 10.0;
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// Surplus equations that come from a solver agree only to its accuracy.
const SURPLUS_SLACK: f64 = 100.0 * TOLERANCE;
/// At a pole the slope is far larger than it is a little way off. At a root, it is at most this much larger.
const STEEPEST: f64 = 1e3;
/// A true slope is at most this much larger than the one that the values show.
const CONFIRMED: f64 = 8.0;
/// A larger relative error leaves no digit.
pub const NO_DIGIT: f64 = 0.1;
/// A value is clear of the noise at so many times its level, if it comes to the second multiple a little further out.
const CLEAR: (f64, f64) = (3.0, 10.0);
const FURTHER: f64 = 8.0;

impl Search<'_> {
    pub(super) fn verdict(&mut self, point: &Point, slopes: &Matrix, plan: Plan) -> Result<Outcome, Failure> {
        let Point { x, values } = point;
        let sizes = self.scales.at(x);
        let scatter = self.function.scatter(x, values, &sizes, 2)?;
        let (noise, seen_slope, residual) = (moduli(&scatter.noise), moduli(&scatter.slope), moduli(values));
        let own_slope = moduli(&(slopes.abs() * x.abs()));
        let allowed = match equations_in(values, slopes).len() > x.len() {
            true => moduli(&(slopes.abs() * &sizes)) * self.tolerance.unwrap_or(0.0).max(SURPLUS_SLACK),
            false => &own_slope * ROUNDING,
        };
        let is_pole = |row: usize| own_slope[row] > STEEPEST * seen_slope[row] && seen_slope[row] > 0.0;
        let holds =
            |row: usize| residual[row] <= NOISE_MARGIN * noise[row] + if is_pole(row) { 0.0 } else { allowed[row] };
        if !(0..values.len()).all(holds) {
            return Ok(Outcome::Stuck(point.clone()));
        }
        // The slope of an equation whose computed value never changes, as `1 - tanh(x)` at 20, pins nothing down.
        // Nor does that of a ripple, which its values do not follow.
        let is_ripple = |row: usize| is_pole(row) && x.len() == 1;
        let varies = |row: usize| (scatter.varies[row] || scatter.varies[row ^ 1]) && !is_ripple(row);
        let slopes = slopes.map_with_location(|row, _, slope| if varies(row) { slope } else { 0.0 });
        let model = Model::new(values, &slopes, &sizes, plan.is_balanced, self.monitor)?;
        let size = sizes.amax();
        let mut error = linear_error(&model, &(values.abs() + &scatter.noise * CLEAR.0)).component_mul(&sizes).amax();
        // A slope from differences may be all noise, and then the values nearby do not follow it.
        let is_unconfirmed = x.len() == 1 && (0..values.len()).any(|row| own_slope[row] > CONFIRMED * seen_slope[row]);
        if error > TOLERANCE * size || is_unconfirmed {
            // Noise is as loud a little way off, and a jump is not.
            let is_excused = |row: usize| residual[row] > allowed[row];
            if (0..values.len()).any(is_excused)
                && let Some(beside) = self.point(x + &sizes * FORWARD_STEP)?
                && let there = moduli(&self.function.scatter(&beside.x, &beside.values, &sizes, 2)?.noise)
                && (0..values.len()).any(|row| is_excused(row) && residual[row] > STEEPEST * there[row])
            {
                return Ok(Outcome::Stuck(point.clone()));
            }
            let weakest = dense::svd(&model.slopes.map(Complex::from))?.v.column(x.len() - 1).map(|z| z.re);
            let direction = weakest.component_mul(&sizes);
            let level = residual + noise + own_slope * f64::EPSILON;
            let extent = self.extent(x, &direction, &level, ROUNDING)? * direction.amax();
            // Along a curved valley a straight line rises too soon.
            error = if x.len() > 1 && error < NO_DIGIT * size { error.max(extent) } else { extent };
            error = error.max(self.error_from_dependence(point, &equations_in(values, &slopes), &level)? * size);
        }
        Ok(if error < NO_DIGIT * size { Outcome::Root(self.root(x, error)) } else { Outcome::Level(point.clone()) })
    }

    /// If some combination of these `rows` is tiny all round a root, the equations nearly follow from each other. Slopes
    /// cannot tell that from a multiple root, which is far better determined. Gives the least relative error.
    fn error_from_dependence(&mut self, point: &Point, rows: &[usize], level: &Vector) -> Result<f64, Failure> {
        let (n, sizes, mut columns) = (point.x.len(), self.scales.at(&point.x), Vec::new());
        for seed in 0..if n > 1 && rows.len() >= n { 2 * n + 2 } else { 0 } {
            let around = self.point(&point.x + scattered(n, seed).component_mul(&sizes) * NO_DIGIT)?;
            columns.extend(around.map(|around| around.values.select_rows(rows)));
        }
        if columns.len() <= n + 1 {
            return Ok(0.0);
        }
        let table = Matrix::from_columns(&columns);
        let heights: Vec<f64> = table.row_iter().map(|row| row.amax().max(f64::MIN_POSITIVE)).collect();
        let found = dense::svd(&table.map_with_location(|row, _, value| Complex::from(value / heights[row])))?;
        let noise: f64 = (0..rows.len()).map(|k| found.u[(k, n - 1)].norm() * level[rows[k]] / heights[k]).sum();
        Ok(NO_DIGIT * CLEAR.0 * noise / found.values[n - 1].max(f64::EPSILON))
    }

    /// The multiple of `direction`, from `first` up to 1, at which on both sides some equation is well above its `level`.
    pub(super) fn extent(
        &mut self,
        x: &Vector,
        direction: &Vector,
        level: &Vector,
        first: f64,
    ) -> Result<f64, Failure> {
        let mut height = |multiple: f64| {
            let ratio = |(&value, level): (&f64, &f64)| if value > 0.0 { value / level } else { 0.0 };
            let highest = |values: Vector| moduli(&values).iter().zip(level).map(ratio).fold(0.0, f64::max);
            Ok::<_, Failure>(self.function.finite(&(x + direction * multiple))?.map_or(f64::INFINITY, highest))
        };
        let mut distance = first;
        for sign in [1.0, -1.0] {
            while match height(sign * distance)? {
                here if here <= CLEAR.0 => true,
                here => here <= CLEAR.0 * CLEAR.1 && height(FURTHER * sign * distance)? <= CLEAR.1,
            } {
                distance *= 4.0;
                if distance > 1.0 {
                    return Ok(f64::INFINITY);
                }
            }
        }
        Ok(distance)
    }
}

/// The modulus of each pair, in both its places.
pub fn moduli(values: &Vector) -> Vector {
    Vector::from_fn(values.len(), |row, _| values[row].hypot(values[row ^ 1]))
}

/// The relative change in each unknown that independent errors of these sizes in the values would cause.
pub(super) fn linear_error(model: &Model, errors: &Vector) -> Vector {
    let (rows, unknowns) = model.slopes.shape();
    let (mut total, mut reach) = (Vector::zeros(unknowns), Vector::zeros(unknowns));
    for row in (0..rows).filter(|&row| model.slopes.row(row).amax() > 0.0) {
        let response = fitted(&model.factors, &Vector::from_fn(rows, |k, _| f64::from(k == row))).abs();
        total.zip_apply(&response, |sum, part| *sum = sum.hypot(part * errors[row] * model.weights[row]));
        reach += response;
    }
    // No equation reaches an unknown whose column depends on the others.
    total.zip_map(&reach, |error, reach| if reach == 0.0 { f64::INFINITY } else { error })
}
