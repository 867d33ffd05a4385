//! Local minima under inequality constraints, by sequential quadratic programming through feasible points only:
//! Wright and Tenny, "A feasible trust-region sequential quadratic programming algorithm", 2004.
//!
//! The descent stops wherever its model sees no more to gain. The point is then examined afresh, by its measured
//! curvature and by the values around it, and the descent goes on if anything lower turns up.

mod bundle;
mod curvature;
mod descent;
mod feasible;
mod interval;
mod kinks;
mod poll;
mod projection;
mod valley;

pub use interval::minimum_between;

use super::TOLERANCE;
use super::function::{FORWARD_STEP, Function, Matrix, Scales, Vector, is_finite};
use crate::numeric::{Failure, Monitor};
use curvature::Shape;
use poll::Survey;

/// The first step, relative to the size of the start.
const FIRST_STEP: f64 = 0.2;
const MOST_ROUNDS: usize = 40;
/// Unknowns beyond this have run away.
const FAR: f64 = 1e40;
/// A value that is uncertain by this share of its scale is not that of a minimum, but of a singularity.
const NO_DIGIT: f64 = 1e-3;
/// Over a step of a central difference, a function that varies on the scale of its unknowns bends far less than this.
const MOST_BEND: f64 = 1e-7;
/// What a descent may leave: this share of the value without derivatives, and this share of a given tolerance.
const UNSEEN: (f64, f64) = (1e-13, 0.25);

pub struct Minimum {
    pub x: Vector,
    pub value: f64,
    /// The absolute error of the value.
    pub error: f64,
    /// What the error is relative to.
    pub size: f64,
    /// Whether the function stays level as far as it was followed, so that it may only tend to this value.
    pub levels_off: bool,
}

/// A feasible point.
#[derive(Clone)]
struct Point {
    x: Vector,
    value: f64,
    /// The values of the constraints.
    room: Vector,
}

/// A point with its slopes.
#[derive(Clone)]
struct Site {
    point: Point,
    gradient: Vector,
    /// A row for each constraint.
    normals: Matrix,
}

struct Search<'a> {
    objective: &'a mut dyn Function,
    constraints: &'a mut dyn Function,
    scales: Scales,
    tolerance: f64,
    start: Vector,
    first_value: f64,
    /// Whether the last gradient was exact.
    is_exact: bool,
    /// Whether differences are central, as they must be near the minimum.
    is_careful: bool,
    monitor: &'a Monitor,
}

/// `objective` has one value, and `constraints` any number, each of which is kept at 0 or above.
pub fn minimum_near(
    objective: &mut dyn Function,
    constraints: &mut dyn Function,
    start: Vector,
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Minimum, Failure> {
    let mut search = Search::new(objective, constraints, &start, tolerance, monitor);
    let point = search.feasible_start(&start)?;
    search.first_value = point.value;
    search.minimum(point, FIRST_STEP)
}

impl<'a> Search<'a> {
    fn new(
        objective: &'a mut dyn Function,
        constraints: &'a mut dyn Function,
        start: &Vector,
        tolerance: Option<f64>,
        monitor: &'a Monitor,
    ) -> Self {
        let (scales, tolerance) = (Scales::of_start(start), tolerance.unwrap_or(0.0));
        Self {
            objective,
            constraints,
            scales,
            tolerance,
            start: start.clone(),
            first_value: 0.0,
            is_exact: false,
            is_careful: false,
            monitor,
        }
    }

    fn minimum(&mut self, start: Point, first_step: f64) -> Result<Minimum, Failure> {
        self.is_careful = false;
        let mut site = self.site(start)?;
        self.descend(&mut site, None, first_step)?;
        for round in 0..MOST_ROUNDS {
            if !std::mem::replace(&mut self.is_careful, true) && !self.is_exact {
                site = self.site(site.point)?;
            }
            let (before, level) = (site.point.value, self.noise_level(&site.point)?);
            let shape = self.shape(&site, level)?;
            self.descend(&mut site, Some(shape.hessian.clone()), first_step)?;
            let is_falling = site.point.value < before - 10.0 * level;
            let is_creased = !self.is_exact && (round > 0 || !is_falling) && self.is_creased(&site, &shape, level)?;
            let mut survey = match is_creased && site.gradient.len() <= bundle::MOST_UNKNOWNS {
                true => self.cut_down(&site, level)?,
                false if is_falling => continue,
                false => self.examine(&mut site, &shape, level, is_creased)?,
            };
            let Some(lower) = survey.lower.take() else {
                let from_constraints =
                    self.gain_from_violation(&site) + self.gain_from_noise(&site.point, &shape.multipliers)?;
                let error = (level + survey.error + from_constraints).max(self.least_error(&site.point));
                return self.conclude(site.point, error, survey.levels_off);
            };
            site = self.site(lower)?;
            self.descend(&mut site, None, first_step)?;
        }
        Err(self.still_falling(&site.point))
    }

    fn examine(&mut self, site: &mut Site, shape: &Shape, level: f64, is_creased: bool) -> Result<Survey, Failure> {
        let promise = self.polish(site, &shape.hessian, level)?;
        let mut survey = self.poll(site, shape, level)?;
        if survey.lower.is_some() {
            return Ok(survey);
        }
        let mut valley = None;
        match is_creased || promise > 100.0 * level {
            true => valley = self.examine_kink(site, level, &mut survey)?,
            false => survey.error += promise,
        }
        let valley = self.flat_axis(site, shape, &mut survey)?.or(valley);
        if let Some(direction) = valley.filter(|_| !survey.levels_off && survey.lower.is_none()) {
            survey.lower = self.lower_in_valley(site, &direction, level)?;
        }
        Ok(survey)
    }

    /// Gains too small to follow may add up along a valley, where no test at its end sees them.
    fn least_error(&self, point: &Point) -> f64 {
        let by_differences = if self.is_exact { 0.0 } else { UNSEEN.0 };
        let share = if point.x.len() > 1 { by_differences.max(UNSEEN.1 * self.tolerance) } else { 0.0 };
        share * self.size(point.value)
    }

    fn conclude(&self, Point { x, value, .. }: Point, error: f64, levels_off: bool) -> Result<Minimum, Failure> {
        let size = self.size(value);
        if error <= NO_DIGIT.max(self.tolerance) * size {
            return Ok(Minimum { x, value, error, size, levels_off });
        }
        let place = self.objective.place(&x);
        Err(Failure::no_convergence(format!(
            "found no minimum: the function falls to {value:.3e} at {place}, and is singular or undefined beside that point"
        ))
        .hint("it may be unbounded below; if it is defined only in a region, give that as constraints"))
    }

    fn still_falling(&self, point: &Point) -> Failure {
        let (value, place) = (point.value, self.objective.place(&point.x));
        Failure::no_convergence(format!("found no minimum: the function is {value:.3e} at {place}, and still falling"))
            .hint("it may be unbounded below; add constraints, or start nearer to a minimum")
    }

    /// What an error in this value is relative to. A minimum of 0 is measured against the fall to it, up to 1.
    fn size(&self, value: f64) -> f64 {
        let size = value.abs().max((self.first_value - value).min(1.0));
        if size == 0.0 { 1.0 } else { size }
    }

    /// Smaller differences between values near this point mean nothing, or nothing to the user.
    fn noise_level(&mut self, point: &Point) -> Result<f64, Failure> {
        let (sizes, size) = (self.scales.at(&point.x), self.size(point.value));
        let mut noise = self.objective.scatter(&point.x, &Vector::repeat(1, point.value), &sizes, 1)?.noise[0];
        // Noise is as loud a little way off, and the cusp of a square root is not.
        let beside = &point.x + &sizes * FORWARD_STEP;
        if noise > TOLERANCE * size
            && let Some(values) = self.objective.finite(&beside)?
        {
            noise = noise.min(2.0 * self.objective.scatter(&beside, &values, &sizes, 1)?.noise[0]);
        }
        Ok((4.0 * noise).max((4.0 * f64::EPSILON).max(1e-3 * self.tolerance) * size))
    }

    fn point(&mut self, x: Vector, room: Vector) -> Result<Option<Point>, Failure> {
        let Some(value) = self.objective.values(&x)?.map(|values| values[0]) else { return Ok(None) };
        if value == f64::NEG_INFINITY {
            let place = self.objective.place(&x);
            return Err(Failure::no_convergence(format!(
                "there is no minimum: the function is unbounded below, and is -inf at {place}"
            )));
        }
        Ok(value.is_finite().then_some(Point { x, value, room }))
    }

    fn site(&mut self, point: Point) -> Result<Site, Failure> {
        if point.x.amax() > FAR * self.scales.at(&(&point.x * 0.0)).amax().max(1.0) {
            return Err(self.still_falling(&point));
        }
        let (x, values, sizes) = (&point.x, Vector::repeat(1, point.value), self.scales.at(&point.x));
        let exact = self.objective.exact_slopes(x)?.filter(|slopes| is_finite(slopes.as_slice()));
        self.is_exact = exact.is_some();
        let most_bend = MOST_BEND * self.size(point.value);
        let slopes = match exact {
            Some(slopes) => slopes,
            None if self.is_careful => self.objective.central_slopes(x, &values, &sizes, most_bend)?,
            None => self.objective.forward_slopes(x, &values, &(sizes * FORWARD_STEP))?,
        };
        Ok(Site { gradient: slopes.row(0).transpose(), normals: self.normals(x, &point.room)?, point })
    }

    fn normals(&mut self, x: &Vector, room: &Vector) -> Result<Matrix, Failure> {
        match self.constraints.exact_slopes(x)?.filter(|slopes| is_finite(slopes.as_slice())) {
            Some(slopes) => Ok(slopes),
            None => self.constraints.central_slopes(x, room, &self.scales.at(x), f64::INFINITY),
        }
    }
}

impl Site {
    /// The gradient of the Lagrangian.
    fn force(&self, multipliers: &Vector) -> Vector {
        &self.gradient - self.normals.tr_mul(multipliers)
    }
}
