//! The picture of a map: a polar grid, as it lies in the source and in the target.

use std::f64::consts::TAU;

use crate::approx::Interval;
use crate::builtins::figures::{of_function, outline};
use crate::conformal::{Composition, Signature};
use crate::geometry::map::{self, Region};
use crate::numeric::{Complex, Failure, Monitor};
use crate::plot::{Color, Figure, GAP, Layer, Panel, Point, trace_curve};
use crate::runtime::{Argument, Call, Result};

/// Circles close up towards the rim, as most of a ragged domain comes from there.
const RADII: [f64; 13] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 0.999];
const RAYS: u32 = 32;

/// Any nearer to the rim, and the rounding of a ray's direction would bend its image in a channel.
const RAY_LENGTH: f64 = 1.0 - 1e-13;

/// Lines start with this many steps, which are then halved where they bend.
const STEPS_ON_A_CIRCLE: u32 = 256;
const STEPS_ON_A_RAY: u32 = 32;

const GRID_WEIGHT: f64 = 0.5;

/// The picture shows only this share of the grid's crossings if the others reach this many times as far.
const BULK: f64 = 0.9;
const FAR_AWAY: f64 = 3.0;

/// A point this many widths of the picture away is taken to be at infinity.
const AT_POLE: f64 = 1e4;

pub fn of_map(map: &Composition, signature: &Signature, this: &Argument, call: &mut Call) -> Result<Figure> {
    if let Region::Interval(ends) = signature.source {
        return of_function(this, &Interval::new(ends.to_vec(), false)?, call);
    }
    let Some([onto_source, onto_target]) = map.grid_maps() else {
        return Err(this.error("this map has no grid to draw").hint("plot the image of a list of points"));
    };
    let panel = |onto, region| panel(onto, region, call.machine.monitor());
    Ok(Figure::side_by_side(vec![panel(&onto_source, &signature.source)?, panel(&onto_target, &signature.target)?]))
}

/// The image of the polar grid under a map of the unit disk, and the boundary of the region.
fn panel(map: &Composition, region: &Region, monitor: &Monitor) -> Result<Panel, Failure> {
    let circle = |radius: f64| trace(map, STEPS_ON_A_CIRCLE, |t| Complex::from_polar(radius, TAU * t), monitor);
    // A ray slows down towards the rim, where its image speeds up.
    let ray = |k: u32| {
        let direction = Complex::cis(TAU * f64::from(k) / f64::from(RAYS));
        trace(map, STEPS_ON_A_RAY, |t| direction * RAY_LENGTH * (1.0 - (1.0 - t).powi(4)), monitor)
    };
    let circles: Vec<_> = RADII.into_iter().map(circle).collect::<Result<_, _>>()?;
    let rays: Vec<_> = (0..RAYS).map(ray).collect::<Result<_, _>>()?;
    let boundary = match region {
        Region::Domain(domain) if let Some(rim) = domain.sole_boundary() => outline(rim),
        _ => circle(1.0)?,
    };
    let layer = |points, color, weight| Layer { color: Some(color), weight, ..Layer::line(points) };
    let mut panel = Panel::plane(vec![
        layer(circles.join(&GAP), Color::BLUE, GRID_WEIGHT),
        layer(rays.join(&GAP), Color::ORANGE, GRID_WEIGHT),
        layer(boundary, Color::BLACK, 1.0),
    ]);
    if region.size().is_none()
        && let Some(limits) = window(map, &rays, monitor)?
    {
        [panel.x.limits, panel.y.limits] = limits.map(Some);
        // A line that passes through the pole must not be joined up across the page.
        let is_near =
            |point: &Point| point.iter().zip(limits).all(|(x, [low, high])| (x - low).abs() < AT_POLE * (high - low));
        for layer in &mut panel.layers {
            layer.points = layer.points.iter().map(|point| if is_near(point) { *point } else { GAP }).collect();
        }
    }
    Ok(panel)
}

/// The ranges of x and y that hold the bulk of the grid, if the rest of it runs far away to a pole.
fn window(map: &Composition, rays: &[Vec<Point>], monitor: &Monitor) -> Result<Option<[[f64; 2]; 2]>, Failure> {
    let crossings =
        |radius: f64| (0..RAYS).map(move |k| Complex::from_polar(radius, TAU * f64::from(k) / f64::from(RAYS)));
    let points: Vec<map::Point> = RADII.into_iter().flat_map(crossings).map(Into::into).collect();
    let images: Vec<Complex> = map.evaluate(&points, monitor)?.iter().flatten().map(|jet| jet.point.value()).collect();
    let middle = Complex::new(quantile(images.iter().map(|w| w.re), 0.5), quantile(images.iter().map(|w| w.im), 0.5));
    let bulk = quantile(images.iter().map(|w| (w - middle).norm()), BULK);
    let on_rays = rays.iter().flatten().map(|&[x, y]| Complex::new(x, y));
    let whole = images.iter().copied().chain(on_rays).map(|w| (w - middle).norm()).fold(0.0, f64::max);
    let limits = [middle.re, middle.im].map(|centre| [centre - bulk, centre + bulk]);
    Ok((whole > FAR_AWAY * bulk && limits.iter().all(|[low, high]| low < high && (high - low).is_finite()))
        .then_some(limits))
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((share * values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(f64::NAN)
}

/// The image of a line in the disk, whose parameter runs from 0 to 1.
fn trace(
    map: &Composition,
    steps: u32,
    line: impl Fn(f64) -> Complex,
    monitor: &Monitor,
) -> Result<Vec<Point>, Failure> {
    let seeds: Vec<f64> = (0..=steps).map(|k| f64::from(k) / f64::from(steps)).collect();
    trace_curve(&seeds, |ts| {
        let points: Vec<map::Point> = ts.iter().map(|&t| line(t).into()).collect();
        let images = map.evaluate(&points, monitor)?.into_iter().map(|jet| jet.map(|jet| jet.point.value()));
        Ok(images.map(|image| image.map_or(GAP, |w| [w.re, w.im])).collect())
    })
}
