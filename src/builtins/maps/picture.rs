//! The picture of a map: a polar grid, as it lies in the source and in the target.

use std::f64::consts::TAU;

use super::object::MapObject;
use crate::approx::Interval;
use crate::builtins::figures::{boundary, limits, of_function};
use crate::conformal::{Composition, Signature};
use crate::geometry::map::{self, Region};
use crate::numeric::{Complex, Failure, Monitor};
use crate::plot::{Color, Figure, GAP, Layer, Panel, Point, Window, trace_curve};
use crate::runtime::{Argument, Call, Machine, Result};

/// Circles close up towards the rim, as most of a ragged domain comes from there.
const RADII: [f64; 13] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 0.999];
const RAYS: usize = 32;
/// Where four rays in a row start. If all started at the centre they would blot it.
const RAY_STARTS: [f64; 4] = [0.0, 0.3, 0.1, 0.3];
const MOST_LINES: usize = 500;

/// Further circles lie this far from the rim. Each is drawn if it goes so much further into the arms of a domain
/// that its image is longer than the last by this factor.
const DEPTHS: [f64; 7] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
const LONGER: f64 = 1.04;

/// Any nearer to the rim, and the rounding of a ray's direction would bend its image in a channel.
const RAY_LENGTH: f64 = 1.0 - 1e-13;

/// Lines start with this many steps, which are then halved where they bend.
const STEPS_ON_A_CIRCLE: u32 = 256;
const STEPS_ON_A_RAY: u32 = 32;

const GRID_WEIGHT: f64 = 0.5;

/// The picture shows only this share of the grid's crossings if the others reach this many times as far.
const BULK: f64 = 0.9;
const FAR_AWAY: f64 = 3.0;
/// The rim is shown whole unless it too is far away, with room for one this many times as large.
const RIM_MARGIN: f64 = 1.15;

/// A point this many widths of the picture away is taken to be at infinity.
const AT_POLE: f64 = 1e4;

pub fn source_of(argument: &Argument, machine: &mut Machine) -> Result<Option<Region>> {
    argument.value.downcast::<MapObject>().map(|map| Ok(map.settled(machine, argument.span)?.source)).transpose()
}

pub fn of_map(map: &Composition, signature: &Signature, this: &Argument, call: &mut Call) -> Result<Figure> {
    if let Region::Interval(ends) = signature.source {
        return of_function(this, &Interval::new(ends.to_vec(), false)?, call);
    }
    let Some([onto_source, onto_target]) = map.grid_maps() else {
        return Err(this.error("this map has no grid to draw").hint("plot the image of a list of points"));
    };
    let (monitor, limits) = (&call.monitor(), [limits(call, "xlim")?, limits(call, "ylim")?]);
    let mut sides = [
        Side::new(onto_source, &signature.source, [None; 2], monitor)?,
        Side::new(onto_target, &signature.target, limits, monitor)?,
    ];
    let (radii, ray_starts) = match call.option("grid") {
        Some(option) => even_grid(&option)?,
        None => (RADII.to_vec(), RAY_STARTS.repeat(RAYS / RAY_STARTS.len())),
    };
    for radius in radii {
        sides.iter_mut().try_for_each(|side| side.add_circle(radius))?;
    }
    if call.option("grid").is_none() {
        reach_into_arms(&mut sides)?;
    }
    Ok(Figure::side_by_side(vec![sides[0].panel(&ray_starts)?, sides[1].panel(&ray_starts)?]))
}

/// The radii of the circles, and the radius at which each ray starts.
fn even_grid(option: &Argument) -> Result<(Vec<f64>, Vec<f64>)> {
    match option.each(Argument::count).as_deref() {
        Ok(&[circles, rays]) if circles.max(rays) <= MOST_LINES => {
            Ok(((1..=circles).map(|k| k as f64 / (circles + 1) as f64).collect(), vec![0.0; rays]))
        }
        _ => Err(option.error(format!("the option `grid` must be [circles, rays], two counts up to {MOST_LINES}"))),
    }
}

fn reach_into_arms(sides: &mut [Side; 2]) -> Result<(), Failure> {
    let length =
        |line: &[Point]| -> f64 { line.windows(2).map(|p| (p[1][0] - p[0][0]).hypot(p[1][1] - p[0][1])).sum() };
    let goes_further = |side: &Side| matches!(&side.circles[..], [.., a, b] if side.window.is_none() && length(b) > LONGER * length(a));
    for depth in DEPTHS {
        sides.iter_mut().try_for_each(|side| side.add_circle(1.0 - depth))?;
        if !sides.iter().any(goes_further) {
            sides.iter_mut().for_each(|side| drop(side.circles.pop()));
            break;
        }
    }
    Ok(())
}

/// The source or the target, with the map of the unit disk onto it.
struct Side<'a> {
    map: Composition,
    region: &'a Region,
    /// What is shown of a region that runs far away.
    window: Option<Window>,
    /// The user's limits of x and y, or else the window's.
    limits: [Option<[f64; 2]>; 2],
    circles: Vec<Vec<Point>>,
    monitor: &'a Monitor,
}

impl<'a> Side<'a> {
    fn new(
        map: Composition,
        region: &'a Region,
        limits: [Option<[f64; 2]>; 2],
        monitor: &'a Monitor,
    ) -> Result<Self, Failure> {
        let side = Self { map, region, window: None, limits: [None; 2], circles: Vec::new(), monitor };
        let is_bounded = matches!(region, Region::Domain(domain) if domain.outer_curve().is_some());
        let window = if is_bounded { None } else { side.bulk()? };
        Ok(Self { window, limits: [0, 1].map(|axis| limits[axis].or(window.map(|window| window[axis]))), ..side })
    }

    fn add_circle(&mut self, radius: f64) -> Result<(), Failure> {
        self.circle(radius).map(|circle| self.circles.push(circle))
    }

    fn panel(&self, ray_starts: &[f64]) -> Result<Panel, Failure> {
        let ray = |(k, &start): (usize, &f64)| self.ray(k as f64 / ray_starts.len() as f64, start);
        let rays: Vec<_> = ray_starts.iter().enumerate().map(ray).collect::<Result<_, _>>()?;
        let rim = match self.region {
            Region::Domain(domain) => boundary(domain),
            _ => Layer::line(self.circle(1.0)?),
        };
        let mut layers = [layers(&self.circles, 2, Color::BLUE), layers(&rays, 0, Color::ORANGE)].concat();
        layers.push(Layer { color: Some(Color::BLACK), ..rim });
        let mut panel = Panel::plane(layers);
        if let Some(window) = self.window {
            [panel.x.limits, panel.y.limits] = window.map(Some);
            // A line that passes through the pole must not be joined up across the page.
            let is_near = |point: &Point| {
                point.iter().zip(window).all(|(x, [low, high])| (x - low).abs() < AT_POLE * (high - low))
            };
            for layer in &mut panel.layers {
                layer.points = layer.points.iter().map(|point| if is_near(point) { *point } else { GAP }).collect();
            }
        }
        Ok(panel)
    }

    /// The ranges of x and y that hold the bulk of the grid, if the rest of it runs far away to a pole.
    fn bulk(&self) -> Result<Option<Window>, Failure> {
        let turns = || (0..RAYS).map(|k| k as f64 / RAYS as f64);
        let crossings =
            RADII.into_iter().flat_map(|radius| turns().map(move |turn| Complex::from_polar(radius, TAU * turn)));
        let images: Vec<Point> = self.images(crossings)?.into_iter().filter(|point| !point[0].is_nan()).collect();
        let middle = [0, 1].map(|axis| quantile(images.iter().map(|point| point[axis]), 0.5));
        let distance = |point: &Point| (point[0] - middle[0]).hypot(point[1] - middle[1]);
        let bulk = quantile(images.iter().map(distance), BULK);
        let rays: Vec<_> = turns().map(|turn| self.ray(turn, 0.0)).collect::<Result<_, _>>()?;
        let whole = images.iter().chain(rays.iter().flatten()).map(distance).fold(0.0, f64::max);
        let rim = self.circle(1.0)?;
        let is_near = rim.iter().all(|point| distance(point) < FAR_AWAY * bulk);
        let window = [0, 1].map(|axis| {
            let shown = rim.iter().filter(|_| is_near).map(|point| RIM_MARGIN * (point[axis] - middle[axis]));
            let [low, high] = shown.fold([-bulk, bulk], |[low, high], x| [low.min(x), high.max(x)]);
            [middle[axis] + low, middle[axis] + high]
        });
        Ok((whole > FAR_AWAY * bulk && window.iter().all(|[low, high]| low < high && (high - low).is_finite()))
            .then_some(window))
    }

    fn circle(&self, radius: f64) -> Result<Vec<Point>, Failure> {
        self.trace(STEPS_ON_A_CIRCLE, |t| Complex::from_polar(radius, TAU * t))
    }

    /// A ray slows down towards the rim, where its image speeds up.
    fn ray(&self, turn: f64, start: f64) -> Result<Vec<Point>, Failure> {
        let direction = Complex::cis(TAU * turn);
        self.trace(STEPS_ON_A_RAY, |t| direction * (RAY_LENGTH - (RAY_LENGTH - start) * (1.0 - t).powi(4)))
    }

    /// The image of a line in the disk, whose parameter runs from 0 to 1.
    fn trace(&self, steps: u32, line: impl Fn(f64) -> Complex) -> Result<Vec<Point>, Failure> {
        let seeds: Vec<f64> = (0..=steps).map(|k| f64::from(k) / f64::from(steps)).collect();
        trace_curve(&seeds, self.limits, |ts| self.images(ts.iter().map(|&t| line(t))))
    }

    fn images(&self, points: impl Iterator<Item = Complex>) -> Result<Vec<Point>, Failure> {
        let points: Vec<map::Point> = points.map(Into::into).collect();
        let images = self.map.evaluate(&points, self.monitor)?.into_iter().map(|jet| jet.map(|jet| jet.point.value()));
        Ok(images.map(|image| image.map_or(GAP, |w| [w.re, w.im])).collect())
    }
}

/// Every fourth line from the `first`, and the others as fine detail.
fn layers(lines: &[Vec<Point>], first: usize, color: Color) -> [Layer; 2] {
    Layer::coarse_and_fine(lines, |k| k % 4 != first).map(|layer| Layer {
        color: Some(color),
        weight: GRID_WEIGHT,
        ..layer
    })
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((share * values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(f64::NAN)
}
