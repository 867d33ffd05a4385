//! The picture of a map: a polar grid, as it lies in the source and in the target.

use std::f64::consts::TAU;

use super::object::MapObject;
use crate::approx::Interval;
use crate::builtins::figures::{boundary, limits, of_function};
use crate::conformal::{Composition, Signature};
use crate::geometry::map::{self, Region};
use crate::numeric::{Complex, Failure, Monitor};
use crate::plot::{Color, Figure, GAP, Layer, Panel, Point, Window, trace_curve};
use crate::runtime::{Argument, Call, Result, Value};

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

/// A point this many widths of the picture away is taken to be at infinity.
const AT_POLE: f64 = 1e4;

pub fn source_of(value: &Value) -> Option<Region> {
    value.downcast::<MapObject>().map(|map| map.signature.source.clone())
}

pub fn of_map(map: &Composition, signature: &Signature, this: &Argument, call: &mut Call) -> Result<Figure> {
    if let Region::Interval(ends) = signature.source {
        return of_function(this, &Interval::new(ends.to_vec(), false)?, call);
    }
    let Some([onto_source, onto_target]) = map.grid_maps() else {
        return Err(this.error("this map has no grid to draw").hint("plot the image of a list of points"));
    };
    let (monitor, limits) = (&call.monitor(), [limits(call, "xlim")?, limits(call, "ylim")?]);
    let sides = [
        Side { map: onto_source, region: &signature.source, limits: [None; 2], monitor },
        Side { map: onto_target, region: &signature.target, limits, monitor },
    ];
    let grid = call.option("grid").map_or_else(|| Ok(Grid::usual(&sides)?), |option| Grid::even(&option))?;
    Ok(Figure::side_by_side(vec![sides[0].panel(&grid)?, sides[1].panel(&grid)?]))
}

/// Lines in the unit disk.
struct Grid {
    radii: Vec<f64>,
    /// The radius at which each ray starts.
    rays: Vec<f64>,
}

impl Grid {
    fn usual(sides: &[Side]) -> Result<Self, Failure> {
        let mut depth = 0;
        for side in sides.iter().filter(|side| side.is_bounded()) {
            depth = depth.max(side.depth_of_arms()?);
        }
        let radii = RADII.into_iter().chain(DEPTHS[..depth].iter().map(|depth| 1.0 - depth)).collect();
        Ok(Self { radii, rays: RAY_STARTS.into_iter().cycle().take(RAYS).collect() })
    }

    fn even(option: &Argument) -> Result<Self> {
        match option.each(Argument::count).as_deref() {
            Ok(&[circles, rays]) if circles.max(rays) <= MOST_LINES => {
                let radii = (1..=circles).map(|k| k as f64 / (circles + 1) as f64).collect();
                Ok(Self { radii, rays: vec![0.0; rays] })
            }
            _ => Err(option.error(format!("the option `grid` must be [circles, rays], two counts up to {MOST_LINES}"))),
        }
    }
}

/// The source or the target, with the map of the unit disk onto it.
struct Side<'a> {
    map: Composition,
    region: &'a Region,
    limits: [Option<[f64; 2]>; 2],
    monitor: &'a Monitor,
}

impl Side<'_> {
    fn is_bounded(&self) -> bool {
        matches!(self.region, Region::Domain(domain) if domain.outer_curve().is_some())
    }

    /// How many of the further circles show something new.
    fn depth_of_arms(&self) -> Result<usize, Failure> {
        let length = |radius: f64| -> Result<f64, Failure> {
            let line = self.circle(radius, [None; 2])?;
            Ok(line.windows(2).map(|step| (step[1][0] - step[0][0]).hypot(step[1][1] - step[0][1])).sum())
        };
        let mut last = length(RADII[RADII.len() - 1])?;
        for (count, depth) in DEPTHS.into_iter().enumerate() {
            match length(1.0 - depth)? {
                next if next > LONGER * last => last = next,
                _ => return Ok(count),
            }
        }
        Ok(DEPTHS.len())
    }

    fn panel(&self, grid: &Grid) -> Result<Panel, Failure> {
        let window = if self.is_bounded() { None } else { self.window()? };
        let limits = [0, 1].map(|axis| self.limits[axis].or(window.map(|window| window[axis])));
        let circles: Vec<_> = grid.radii.iter().map(|&radius| self.circle(radius, limits)).collect::<Result<_, _>>()?;
        let ray = |(k, &start): (usize, &f64)| self.ray(k as f64 / grid.rays.len() as f64, start, limits);
        let rays: Vec<_> = grid.rays.iter().enumerate().map(ray).collect::<Result<_, _>>()?;
        let rim = match self.region {
            Region::Domain(domain) => boundary(domain),
            _ => Layer::line(self.circle(1.0, limits)?),
        };
        let mut layers = [layers(circles, 2, Color::BLUE), layers(rays, 0, Color::ORANGE)].concat();
        layers.push(Layer { color: Some(Color::BLACK), ..rim });
        let mut panel = Panel::plane(layers);
        if let Some(window) = window {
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
    fn window(&self) -> Result<Option<Window>, Failure> {
        let turns = || (0..RAYS).map(|k| k as f64 / RAYS as f64);
        let crossings =
            RADII.into_iter().flat_map(|radius| turns().map(move |turn| Complex::from_polar(radius, TAU * turn)));
        let images: Vec<Point> = self.images(crossings)?.into_iter().filter(|point| !point[0].is_nan()).collect();
        let middle = [0, 1].map(|axis| quantile(images.iter().map(|point| point[axis]), 0.5));
        let distance = |point: &Point| (point[0] - middle[0]).hypot(point[1] - middle[1]);
        let bulk = quantile(images.iter().map(distance), BULK);
        let rays: Vec<_> = turns().map(|turn| self.ray(turn, 0.0, [None; 2])).collect::<Result<_, _>>()?;
        let whole = images.iter().chain(rays.iter().flatten()).map(distance).fold(0.0, f64::max);
        let window = middle.map(|centre| [centre - bulk, centre + bulk]);
        Ok((whole > FAR_AWAY * bulk && window.iter().all(|[low, high]| low < high && (high - low).is_finite()))
            .then_some(window))
    }

    fn circle(&self, radius: f64, limits: [Option<[f64; 2]>; 2]) -> Result<Vec<Point>, Failure> {
        self.trace(STEPS_ON_A_CIRCLE, limits, |t| Complex::from_polar(radius, TAU * t))
    }

    /// A ray slows down towards the rim, where its image speeds up.
    fn ray(&self, turn: f64, start: f64, limits: [Option<[f64; 2]>; 2]) -> Result<Vec<Point>, Failure> {
        let direction = Complex::cis(TAU * turn);
        self.trace(STEPS_ON_A_RAY, limits, |t| direction * (RAY_LENGTH - (RAY_LENGTH - start) * (1.0 - t).powi(4)))
    }

    /// The image of a line in the disk, whose parameter runs from 0 to 1.
    fn trace(
        &self,
        steps: u32,
        limits: [Option<[f64; 2]>; 2],
        line: impl Fn(f64) -> Complex,
    ) -> Result<Vec<Point>, Failure> {
        let seeds: Vec<f64> = (0..=steps).map(|k| f64::from(k) / f64::from(steps)).collect();
        trace_curve(&seeds, limits, |ts| self.images(ts.iter().map(|&t| line(t))))
    }

    fn images(&self, points: impl Iterator<Item = Complex>) -> Result<Vec<Point>, Failure> {
        let points: Vec<map::Point> = points.map(Into::into).collect();
        let images = self.map.evaluate(&points, self.monitor)?.into_iter().map(|jet| jet.map(|jet| jet.point.value()));
        Ok(images.map(|image| image.map_or(GAP, |w| [w.re, w.im])).collect())
    }
}

/// Every fourth line from the `first`, and the others as fine detail.
fn layers(lines: Vec<Vec<Point>>, first: usize, color: Color) -> [Layer; 2] {
    [true, false].map(|fine| {
        let chosen = lines.iter().enumerate().filter(|(k, _)| fine != (k % 4 == first));
        let points = chosen.flat_map(|(_, line)| line.iter().copied().chain([GAP])).collect();
        Layer { color: Some(color), weight: GRID_WEIGHT, fine, ..Layer::line(points) }
    })
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((share * values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(f64::NAN)
}
