//! A map made of a formula. The formula gives its values and derivatives; its target and inverse are found here.

mod checks;
mod newton;

use std::rc::Rc;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use self::checks::{check_continuity, examine, image_of_interval};
use self::newton::{Seed, Solver};
use super::samples::{inner_points, points_of_interval};
use crate::geometry::map::{Derivatives, HIGHEST_ORDER, Jet, Map, Point, Region};
use crate::geometry::{Curve, Domain, Image, Outer};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, complex_text};

/// A point is no use as a seed if the rounding of its image moves it by this share of the source's size.
const WORST_CONDITION: f64 = 1e-11;

/// A function that is analytic in a domain, or smooth on an interval.
pub trait Analytic {
    /// The derivative of this order, from 0, at each point.
    fn sample(&self, points: &[Point], order: usize) -> Result<Vec<Complex>, Failure>;
}

#[derive(Clone)]
pub struct FormulaMap {
    /// The formula belongs to the interpreter's thread, which alone evaluates compositions.
    parts: SendWrapper<Rc<Parts>>,
    inverted: bool,
}

struct Parts {
    solver: Solver,
    target: Region,
    accuracy: f64,
}

impl FormulaMap {
    /// The points of an interval or a domain at which a formula is tried.
    pub fn trial_points(source: &Region) -> Vec<Complex> {
        match source {
            Region::Interval(ends) => points_of_interval(*ends).map(Complex::from).collect(),
            Region::Domain(domain) => inner_points(domain),
            Region::Sphere | Region::Unnamed(_) => Vec::new(),
        }
    }

    /// From the formula's values and slopes at the trial points. Fails if it is seen not to be one-to-one.
    pub fn new(
        formula: Box<dyn Analytic>,
        source: Region,
        [points, values, slopes]: [Vec<Complex>; 3],
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let seeds: Vec<Seed> =
            points.iter().zip(&values).zip(slopes).map(|((&z, &w), slope)| Seed { z, w, slope }).collect();
        let interval = match source {
            Region::Interval(ends) => Some(image_of_interval(&*formula, ends, &seeds)?),
            _ => None,
        };
        let mut solver = Solver::new(formula, source);
        let is_sound = |seed: &Seed| {
            let blur = f64::EPSILON * seed.w.norm() / seed.slope.norm();
            seed.slope.is_finite() && blur <= WORST_CONDITION * solver.scale(seed.z)
        };
        let seeds: Vec<Seed> = seeds.into_iter().filter(is_sound).collect();
        if seeds.len() < 2 {
            return Err(Failure::invalid("the formula makes no map: it is constant, or nearly, or not a number"));
        }
        let images: Vec<Complex> = seeds.iter().map(|seed| seed.w).collect();
        solver.sow(seeds);
        check_continuity(&solver, monitor)?;
        let accuracy = examine(&solver, monitor)?;
        let target = match (interval, &solver.source) {
            (Some(ends), _) => Some(Region::Interval(ends)),
            (_, Region::Domain(domain)) => image_of_domain(&*solver.formula, domain, monitor)?.map(Region::Domain),
            _ => None,
        };
        let target = target.filter(|target| images.iter().all(|&w| target.admits(w)));
        let target = target.unwrap_or_else(|| Region::Unnamed(images.into()));
        Ok(Self { parts: SendWrapper::new(Rc::new(Parts { solver, target, accuracy })), inverted: false })
    }

    fn regions(&self) -> [&Region; 2] {
        [&self.parts.solver.source, &self.parts.target]
    }

    /// The jets at those points that there are.
    fn jets(&self, points: &[Option<Point>]) -> Result<Vec<Option<Jet>>, Failure> {
        let (formula, given): (_, Vec<Point>) =
            (&self.parts.solver.formula, points.iter().flatten().copied().collect());
        let mut columns = vec![formula.sample(&given, 0)?];
        for order in 1..=HIGHEST_ORDER {
            // A formula that calls the derivative of a map has fewer derivatives of its own.
            let column = optional(formula.sample(&given, order))?;
            columns.push(column.unwrap_or_else(|| vec![f64::NAN.into(); given.len()]));
        }
        let mut jets = (0..given.len()).map(|k| Jet {
            point: columns[0][k].into(),
            derivatives: Derivatives::regular(std::array::from_fn(|order| columns[order + 1][k].into())),
        });
        Ok(points.iter().map(|point| point.and_then(|_| jets.next())).collect())
    }
}

impl Map for FormulaMap {
    fn source(&self) -> Region {
        self.regions()[usize::from(self.inverted)].clone()
    }

    fn target(&self) -> Region {
        self.regions()[usize::from(!self.inverted)].clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let Parts { solver, target, .. } = &**self.parts;
        let region = self.regions()[usize::from(self.inverted)];
        let admitted = |point: &Point| Some(*point).filter(|z| !z.value().is_nan() && region.admits(z.value()));
        let points: Vec<Option<Point>> = points.iter().map(admitted).collect();
        if !self.inverted {
            return self.jets(&points);
        }
        let wanted: Vec<Complex> = points.iter().flatten().map(Point::value).collect();
        let mut found = wanted.iter().zip(solver.preimages(&wanted, monitor)?);
        let mut preimage = || match found.next() {
            Some((&w, None)) if w.is_finite() && !matches!(target, Region::Unnamed(_)) => Err(Failure::no_convergence(
                format!("the inverse of the formula did not converge at {}", complex_text(w)),
            )),
            found => Ok(found.and_then(|(_, z)| z).map(Point::from)),
        };
        let preimages: Vec<_> = points.iter().map(|w| w.map_or(Ok(None), |_| preimage())).collect::<Result<_, _>>()?;
        let inverted = |(jet, z): (Option<Jet>, &Option<Point>)| {
            Some(Jet { point: (*z)?, derivatives: jet?.derivatives.inverted() })
        };
        Ok(self.jets(&preimages)?.into_iter().zip(&preimages).map(inverted).collect())
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { parts: self.parts.clone(), inverted: !self.inverted })
    }

    fn accuracy(&self) -> f64 {
        self.parts.accuracy
    }

    fn shapes(&self) -> [bool; 2] {
        [!self.inverted, self.inverted]
    }
}

/// None for any failure but an interruption.
fn optional<T>(result: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match result {
        Err(failure) if failure.kind == FailureKind::Interrupted => Err(failure),
        result => Ok(result.ok()),
    }
}

/// None if no domain describes it: its boundary is infinite, or has a slit.
fn image_of_domain(formula: &dyn Analytic, domain: &Domain, monitor: &Monitor) -> Result<Option<Domain>, Failure> {
    if !matches!(domain.outer(), Outer::Curve(_) | Outer::Plane) {
        return Ok(None);
    }
    let of_curve = |curve: &Curve| curve.image(&mut |points| formula.sample(points, 0), monitor).map(Image::Curve);
    optional(domain.image(of_curve, |wall| Ok(Image::Wall(*wall))))
}
