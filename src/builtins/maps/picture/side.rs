//! The source or the target in the picture of a map.

use super::grid::{Grid, Line, Plane};
use crate::builtins::figures::boundary;
use crate::conformal::{Composition, boundary_points};
use crate::geometry::map::{self, Region};
use crate::geometry::{BOUNDARY_SLACK, Domain};
use crate::numeric::{Complex, Failure, Monitor};
use crate::plot::{Color, GAP, Layer, Panel, Point, Window, trace_curve};

const GRID_WEIGHT: f64 = 0.5;

/// A point this many widths of the picture away is taken to be at infinity.
const AT_POLE: f64 = 1e4;

/// A window is sampled on a lattice with this many points each way. If fewer than this many of them are in the
/// region, points of its boundary are added.
const LATTICE: u32 = 48;
const FEW: usize = 100;

/// A point is on a slit within this share of the shape's size.
const ON_A_SLIT: f64 = 1e-8;

/// A fitted window has this share of its longer side as a margin.
const MARGIN: f64 = 0.03;

pub struct Side<'a> {
    /// From the shape in which the grid is ruled.
    map: Composition,
    pub shape: &'a Domain,
    pub region: &'a Region,
    /// What is shown, if not all.
    window: Option<Window>,
    /// The limits of x and y for which lines are traced.
    pub limits: [Option<[f64; 2]>; 2],
    monitor: &'a Monitor,
}

impl<'a> Side<'a> {
    pub fn new(map: Composition, shape: &'a Domain, region: &'a Region, monitor: &'a Monitor) -> Self {
        let mut side = Self { map, shape, region, window: None, limits: [None; 2], monitor };
        if !side.is_bounded() {
            side.window = side.extent();
            side.limits = [0, 1].map(|axis| side.window.map(|window| window[axis]));
        }
        side
    }

    pub fn is_bounded(&self) -> bool {
        matches!(self.region, Region::Domain(domain) if domain.outer_curve().is_some())
    }

    pub fn is_shape(&self) -> bool {
        matches!(self.region, Region::Domain(domain) if domain == self.shape)
    }

    pub fn has_window(&self) -> bool {
        self.window.is_some()
    }

    /// What the picture holds, if that is known.
    pub fn extent(&self) -> Option<Window> {
        match self.region {
            Region::Domain(domain) if self.window.is_none() => bounds(&boundary(domain).points, 0.0),
            _ => self.window,
        }
    }

    pub fn show(&mut self, window: Option<Window>) {
        let Some(window) = window else { return };
        let margin = MARGIN * window.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let window = window.map(|[low, high]| [low - margin, high + margin]);
        if window.iter().all(|[low, high]| low < high && (high - low).is_finite()) {
            (self.window, self.limits) = (Some(window), window.map(Some));
        }
    }

    pub fn panel(&self, grid: &Grid) -> Result<Panel, Failure> {
        let traced = |lines: &[Line]| lines.iter().map(|line| self.trace(line)).collect::<Result<Vec<_>, _>>();
        let rim = match self.region {
            Region::Domain(domain) => boundary(domain),
            _ => Layer::line(traced(&Plane::rim(self.shape))?.join(&GAP)),
        };
        let [first, second] = &grid.families;
        let mut layers = [layers(&traced(first)?, 2, Color::BLUE), layers(&traced(second)?, 0, Color::ORANGE)].concat();
        layers.push(Layer { color: Some(Color::BLACK), ..rim });
        let mut panel = Panel::plane(layers);
        if let Some(window) = self.window {
            [panel.x.limits, panel.y.limits] = window.map(Some);
            // A line that passes through a pole must not be joined up across the page.
            let width = window.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
            let is_near =
                |point: &Point| point.iter().zip(window).all(|(x, [low, _])| (x - low).abs() < AT_POLE * width);
            for layer in panel.layers.iter_mut().filter(|layer| layer.shape.is_none()) {
                layer.points = layer.points.iter().map(|point| if is_near(point) { *point } else { GAP }).collect();
            }
        }
        Ok(panel)
    }

    /// The image of a line of the shape.
    pub fn trace(&self, line: &Line) -> Result<Vec<Point>, Failure> {
        let seeds: Vec<f64> = (0..=line.steps).map(|k| f64::from(k) / f64::from(line.steps)).collect();
        trace_curve(&seeds, self.limits, |ts| self.images(&ts.iter().map(|&t| (line.point)(t)).collect::<Vec<_>>()))
    }

    /// A gap for a point that is not in the shape, or is on a slit: the search for the jump there ends in that gap.
    pub fn images(&self, points: &[Complex]) -> Result<Vec<Point>, Failure> {
        let slack = BOUNDARY_SLACK * self.shape.size();
        let slits: Vec<_> =
            self.shape.holes().iter().filter(|hole| !hole.is_closed()).map(|slit| (slit, slit.bounds())).collect();
        let is_on_slit = |z: Complex| {
            let reach = ON_A_SLIT * self.shape.size();
            slits.iter().any(|(slit, bounds)| bounds.distance(z) <= reach && slit.nearest(z).1 <= reach)
        };
        let is_drawn = |z: Complex| z.is_finite() && self.shape.contains(z, slack) && !is_on_slit(z);
        let inside = |&z: &Complex| map::Point::from(if is_drawn(z) { z } else { f64::NAN.into() });
        let jets = self.map.evaluate(&points.iter().map(inside).collect::<Vec<_>>(), self.monitor)?;
        Ok(jets
            .into_iter()
            .map(|jet| jet.map(|jet| jet.point.value()))
            .map(|w| w.map_or(GAP, |w| [w.re, w.im]))
            .collect())
    }

    /// Points of the shape whose images are spread over a window.
    pub fn preimages(&self, [[left, right], [bottom, top]]: Window) -> Result<Vec<Complex>, Failure> {
        let share = |k: u32| f64::from(k) / f64::from(LATTICE - 1);
        let node = |k: u32| {
            Complex::new(left + (right - left) * share(k / LATTICE), bottom + (top - bottom) * share(k % LATTICE))
        };
        let mut points: Vec<Complex> = (0..LATTICE * LATTICE).map(node).filter(|&w| self.region.admits(w)).collect();
        if let (true, Region::Domain(domain)) = (points.len() < FEW, self.region) {
            let in_window = |w: &Complex| (left..=right).contains(&w.re) && (bottom..=top).contains(&w.im);
            points.extend(boundary_points(domain).filter(in_window).take((LATTICE * LATTICE) as usize));
        }
        let jets =
            self.map.inverse().evaluate(&points.into_iter().map(Into::into).collect::<Vec<_>>(), self.monitor)?;
        let slack = BOUNDARY_SLACK * self.shape.size();
        let preimages = jets.into_iter().flatten().map(|jet| jet.point.value());
        Ok(preimages.filter(|&z| z.is_finite() && self.shape.contains(z, slack)).collect())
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

/// The ranges of the finite points, less a share of them at each extreme.
pub fn bounds(points: &[Point], strays: f64) -> Option<Window> {
    let finite = || points.iter().filter(|point| point.iter().all(|x| x.is_finite()));
    finite().next()?;
    Some([0, 1].map(|axis| [strays, 1.0 - strays].map(|share| quantile(finite().map(|point| point[axis]), share))))
}

pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((share * values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(f64::NAN)
}
