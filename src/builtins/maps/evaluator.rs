//! The values of a solved map, and of its derivatives, on batches of points.

use std::rc::Rc;

use rayon::prelude::*;

use super::doubt::Doubt;
use crate::conformal::Composition;
use crate::geometry::map::{HIGHEST_ORDER, Jet, POINTS_IN_A_TASK, Point, Region};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::runtime::number::Near;
use crate::runtime::{BatchFunction, Machine, Result};
use crate::syntax::{Diagnostic, Span};

/// A long list is evaluated this many points at a time, which bounds the memory for their anchored forms.
const POINTS_IN_A_BATCH: usize = 1 << 14;

/// No thread takes more tasks than this at once, so that all finish together.
const TASKS_IN_A_RUN: usize = 16;

pub fn next_order(order: usize) -> Result<usize> {
    if order < HIGHEST_ORDER {
        return Ok(order + 1);
    }
    Err(Diagnostic::new(format!("a map has derivatives only up to order {HIGHEST_ORDER}"))
        .hint("for a higher one, integrate f(z)/(z - a)^(n + 1) round a circle about a"))
}

/// A solved map, or one of its derivatives.
pub struct Evaluator {
    pub map: Rc<Composition>,
    pub source: Region,
    pub order: usize,
    pub doubt: Option<Doubt>,
}

impl Evaluator {
    fn at<P: Sync>(
        &self,
        points: &[P],
        anchor: impl Fn(&P) -> Point + Sync,
        nan_outside: bool,
        monitor: &Monitor,
    ) -> Result<Vec<Complex>, Failure> {
        let (map, source, order) = (&*self.map, &self.source, self.order);
        let fill = |points: &[P], values: &mut [Complex], doubt: Option<&Doubt>| {
            let points: Vec<Point> = points.iter().map(&anchor).collect();
            for ((value, point), found) in
                values.iter_mut().zip(&points).zip(read(map, order, &points, doubt, monitor)?)
            {
                *value = match (point.value(), found) {
                    (z, _) if z.is_nan() => f64::NAN.into(),
                    (_, Some(found)) => found,
                    _ if nan_outside => f64::NAN.into(),
                    (z, _) => return Err(outside(z, source).hint("write f(z, outside = nan) to get nan there")),
                };
            }
            Ok(())
        };
        if points.len() <= POINTS_IN_A_TASK || self.doubt.is_some() || !map.is_pointwise() {
            let mut values = vec![Complex::ZERO; points.len()];
            let mut batches = points.chunks(POINTS_IN_A_BATCH).zip(values.chunks_mut(POINTS_IN_A_BATCH));
            return batches.try_for_each(|(points, values)| fill(points, values, self.doubt.as_ref())).map(|()| values);
        }
        // Even the first touch of so much memory is worth sharing out.
        let mut values: Vec<Complex> =
            points.par_iter().with_min_len(POINTS_IN_A_BATCH).map(|_| Complex::ZERO).collect();
        let tasks = points
            .par_chunks(POINTS_IN_A_TASK)
            .zip(values.par_chunks_mut(POINTS_IN_A_TASK))
            .with_max_len(TASKS_IN_A_RUN);
        tasks.find_map_first(|(points, values)| fill(points, values, None).err()).map_or(Ok(values), Err)
    }
}

/// The derivative of this order at each point; none outside.
fn read(
    map: &Composition,
    order: usize,
    points: &[Point],
    doubt: Option<&Doubt>,
    monitor: &Monitor,
) -> Result<Vec<Option<Complex>>, Failure> {
    let number = |image: Point| match image.value() {
        // There is one infinity, but for the two ends of a strip or an interval.
        w if w.is_infinite() && w.im != 0.0 => f64::INFINITY.into(),
        w => w,
    };
    if order == 0 && doubt.is_none() {
        return Ok(map.images(points, monitor)?.iter().map(|image| image.map(number)).collect());
    }
    let value = |(point, jet): (&Point, &Option<Jet>)| {
        let jet = jet.as_ref().filter(|_| !point.value().is_nan())?;
        doubt.iter().for_each(|doubt| doubt.note(point.value(), jet));
        Some(if order == 0 { number(jet.point) } else { jet.derivatives.get(order) })
    };
    Ok(points.iter().zip(&map.evaluate(points, monitor)?).map(value).collect())
}

impl BatchFunction for Evaluator {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        self.at(points, |&z| z.into(), nan_outside, monitor)
    }

    fn values_near(&self, points: &[Near], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let sample = |near: &Near| Point { offset: near.offset.into(), ..near.anchor.into() };
        self.at(points, sample, nan_outside, monitor)
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        Ok(Rc::new(Self {
            map: self.map.clone(),
            source: self.source.clone(),
            order: next_order(self.order)?,
            doubt: None,
        }))
    }
}

pub fn outside(z: Complex, source: &Region) -> Failure {
    let region = match source {
        _ if source.admits(z) => "region",
        Region::Interval(_) => "interval",
        Region::Domain(domain) if domain.as_disk().is_some() => "disk",
        Region::Domain(domain) if let Some(polygon) = domain.as_polygon() => {
            let on_axes = |k| polygon.side(k).velocity(0.0).re * polygon.side(k).velocity(0.0).im == 0.0;
            if polygon.vertices().len() == 4 && (0..4).all(on_axes) { "rectangle" } else { "polygon" }
        }
        Region::Domain(domain) if domain.walls().len() == 1 => "half-plane",
        Region::Domain(domain) if domain.walls().len() == 2 => "strip",
        _ => "domain",
    };
    Failure::invalid(format!("the point {} is outside the {region} on which the map is defined", complex_text(z)))
}
