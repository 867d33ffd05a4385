//! Roots of systems. The values of the function come in pairs: the real and the imaginary part of each equation.
//!
//! Newton's method comes first. Where it sticks, a single real equation is searched for a change of sign, a square
//! system is followed by continuation, and at last other starts are tried.

mod bracket;
mod continuation;
mod model;
mod newton;
mod verdict;

pub use bracket::root_between;
use newton::Plan;

use super::function::{FORWARD_STEP, Function, Matrix, Scales, Vector, is_finite, length, scattered};
use crate::numeric::{Failure, Monitor};

/// How far the other starts lie from the given one, relative to its size.
const OTHER_STARTS: [f64; 6] = [0.1, -0.5, 1.0, -2.0, 4.0, -8.0];
/// Steps of differences for a function that is very noisy, and for one that varies on a very short length.
const OTHER_STEPS: [f64; 2] = [1e-3, 1e-11];

pub struct Root {
    pub x: Vector,
    /// The largest absolute error of an unknown.
    pub error: f64,
    /// What the error is relative to.
    pub size: f64,
}

#[derive(Clone)]
struct Point {
    x: Vector,
    values: Vector,
}

enum Outcome {
    Root(Root),
    /// The equations do not hold here, and no step helps.
    Stuck(Point),
    /// They hold here, and as well a long way off.
    Level(Point),
}

struct Search<'a> {
    function: &'a mut dyn Function,
    scales: Scales,
    tolerance: Option<f64>,
    /// Whether the last slopes were exact. A function without them is taken to be costly.
    is_exact: bool,
    monitor: &'a Monitor,
}

/// A root near `x`, where the function has these finite `values`.
pub fn root_near(
    function: &mut dyn Function,
    x: Vector,
    values: Vector,
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Root, Failure> {
    let mut search = Search { function, scales: Scales::of_start(&x), tolerance, is_exact: false, monitor };
    let start = Point { x, values };
    let slopes = search.slopes(&start, FORWARD_STEP)?;
    let (unknowns, equations) = (start.x.len(), equations_in(&start.values, &slopes).len());
    if equations < unknowns {
        let what = if equations == 1 { "equation" } else { "equations" };
        return Err(Failure::invalid(format!("there are {unknowns} real unknowns, but only {equations} real {what}"))
            .hint("the solution cannot be unique: add equations, or fix some of the unknowns"));
    }
    // A surplus equation may be nothing but noise, which balancing would magnify.
    let plan = Plan { is_balanced: equations == unknowns, step: FORWARD_STEP };
    let (point, is_level) = match search.newton(start.clone(), Some(slopes.clone()), plan)? {
        Outcome::Root(root) => return Ok(root),
        Outcome::Stuck(point) => (point, false),
        Outcome::Level(point) => (point, true),
    };
    if let Some(root) = search.other_ways(&start, &slopes, plan)? {
        return Ok(root);
    }
    let place = search.function.place(&point.x);
    if is_level {
        return Err(Failure::no_convergence(format!(
            "there is no isolated root: the function is 0 to within rounding at {place}, and far from there too"
        ))
        .hint("it may only tend to 0, or some equations may follow from the others"));
    }
    let hint = match (unknowns, equations) {
        (1, 1) => "try another start, or an interval with a change of sign; complex = true looks for complex roots",
        _ if equations > unknowns => {
            "all the equations must hold, and a complex one counts as two; `minimize` finds a best fit, \
             and complex = true lets the unknowns be complex"
        }
        _ => "there may be none; if there is, start nearer to it",
    };
    let residual = length(&point.values);
    Err(Failure::no_convergence(format!(
        "found no root: the search ended at {place}, with a residual of {residual:.1e}"
    ))
    .hint(hint))
}

/// The rows that are equations: all real parts, and the imaginary parts that are not 0 throughout.
fn equations_in(values: &Vector, slopes: &Matrix) -> Vec<usize> {
    (0..values.len()).filter(|&row| row % 2 == 0 || values[row] != 0.0 || slopes.row(row).amax() != 0.0).collect()
}

impl Search<'_> {
    fn other_ways(&mut self, start: &Point, slopes: &Matrix, plan: Plan) -> Result<Option<Root>, Failure> {
        let (unknowns, equations) = (start.x.len(), equations_in(&start.values, slopes).len());
        let mut plans = Vec::new();
        if equations > 1 {
            plans.push(Plan { is_balanced: !plan.is_balanced, ..plan });
        } else if let Some(root) = self.change_of_sign_around(start)? {
            return Ok(Some(root));
        }
        if !self.is_exact {
            plans.extend(OTHER_STEPS.map(|step| Plan { step, ..plan }));
        }
        for plan in plans {
            if let Outcome::Root(root) = self.newton(start.clone(), None, plan)? {
                return Ok(Some(root));
            }
        }
        if equations == unknowns
            && unknowns > 1
            && let Some(root) = self.continuation(start, slopes, plan)?
        {
            return Ok(Some(root));
        }
        let count = if self.is_exact { OTHER_STARTS.len() } else { 2 };
        for (seed, distance) in OTHER_STARTS.into_iter().enumerate().take(count) {
            let shift = scattered(unknowns, seed).component_mul(&self.scales.at(&start.x)) * distance;
            if let Some(other) = self.point(&start.x + shift)?
                && let Outcome::Root(root) = self.newton(other, None, plan)?
            {
                return Ok(Some(root));
            }
        }
        Ok(None)
    }

    fn point(&mut self, x: Vector) -> Result<Option<Point>, Failure> {
        Ok(self.function.finite(&x)?.map(|values| Point { x, values }))
    }

    fn slopes(&mut self, point: &Point, step: f64) -> Result<Matrix, Failure> {
        let exact = self.function.exact_slopes(&point.x)?.filter(|slopes| is_finite(slopes.as_slice()));
        self.is_exact = exact.is_some();
        let steps = self.scales.at(&point.x) * step;
        exact.map_or_else(|| self.function.forward_slopes(&point.x, &point.values, &steps), Ok)
    }

    fn root(&self, x: &Vector, error: f64) -> Root {
        Root { x: x.clone(), error: error.max(0.5 * f64::EPSILON * x.amax()), size: self.scales.at(x).amax() }
    }
}
