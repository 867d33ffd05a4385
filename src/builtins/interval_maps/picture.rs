//! The picture of an interval map: Bernstein ellipses or a periodic strip, and their images.

use std::f64::consts::{PI, TAU};

use crate::approx::interval_map::is_bounded;
use crate::approx::{Interval, IntervalMap};
use crate::builtins::figures::{limits, of_function};
use crate::numeric::{Complex, Failure, Monitor};
use crate::plot::{Color, Figure, GAP, Layer, Panel, Point, Window, trace_curve};
use crate::runtime::{Argument, Call, Result};

/// Level lines on each side of the interval, and lines across them.
const USUAL_GRID: [usize; 2] = [6, 24];
const MOST_LINES: usize = 500;
/// `log ρ` for a map that has no ρ of its own.
const USUAL_RATE: f64 = 0.336;
/// The outermost line stays this share of the way to the singularities.
const RIM: f64 = 1.0 - 1e-9;
const FIRST_STEPS: u32 = 200;
const GRID_WEIGHT: f64 = 0.5;
/// The graph of a map of the whole line is drawn this far from 0.
const GRAPH_REACH: f64 = 2.0;

pub fn of_map(map: &IntervalMap, this: &Argument, call: &mut Call) -> Result<Figure> {
    if !is_bounded(map.source()) || !is_bounded(map.target()) {
        let is_line = map.source().iter().all(|end| end.is_infinite()) && call.option("xlim").is_none();
        let ends = if is_line { [-GRAPH_REACH, GRAPH_REACH] } else { map.source() };
        return of_function(this, &Interval::new(ends.to_vec(), false)?, call);
    }
    let counts =
        call.option("grid").map_or(Ok(USUAL_GRID), |option| match option.each(Argument::count).as_deref() {
            Ok(&[levels, across]) if levels.max(across) <= MOST_LINES => Ok([levels, across]),
            _ => {
                Err(option.error(format!("the option `grid` must be [ellipses, rays], two counts up to {MOST_LINES}")))
            }
        })?;
    let forward = if map.is_inverse() { map.inverse() } else { map.clone() };
    let grid = Grid {
        map: &forward,
        rate: RIM * forward.rate().or(map.description().inner_rate).unwrap_or(USUAL_RATE),
        counts,
        monitor: call.monitor(),
    };
    let mut window = grid.window();
    for (range, name) in window.iter_mut().zip(["xlim", "ylim"]) {
        *range = limits(call, name)?.filter(|_| !map.is_inverse()).unwrap_or(*range);
    }
    let mut panels = vec![grid.panel(None)?, grid.panel(Some(window))?];
    if map.is_inverse() {
        panels.reverse();
    }
    Ok(Figure::side_by_side(panels))
}

struct Grid<'a> {
    map: &'a IntervalMap,
    rate: f64,
    counts: [usize; 2],
    monitor: Monitor,
}

impl Grid<'_> {
    /// The point of the source at a share `along` of the interval, and a share `out` of the way to the rim.
    fn point(&self, along: f64, out: f64) -> Complex {
        let [a, b] = self.map.source();
        match self.map.is_periodic() {
            true => a + (b - a) * Complex::new(along, out * self.rate / TAU),
            false => a.midpoint(b) - (b - a) / 2.0 * Complex::new(PI * along, out * self.rate).cos(),
        }
    }

    /// The part of the target that is shown, since slits and strips run to infinity.
    fn window(&self) -> Window {
        let [a, b] = self.map.target();
        let top = self.map.tips().iter().map(|tip| 1.3 * tip.im).fold(0.35 * (b - a), f64::max).min(b - a);
        let margin = if self.map.is_periodic() { 0.02 } else { 0.25 } * (b - a);
        [[a - margin, b + margin], [-top, top]]
    }

    /// A part of the source of the same shape, which holds the whole grid.
    fn source_window(&self) -> Window {
        let ([a, b], [[left, right], [_, top]]) = (self.map.source(), self.window());
        let (middle, aspect) = (a.midpoint(b), 2.0 * top / (right - left));
        let needed = (self.point(1.0, 1.0).re - middle).max(self.point(0.5, 1.0).im / aspect);
        let half = 1.05 * needed;
        [[middle - half, middle + half], [-aspect * half, aspect * half]]
    }

    /// The target's panel if there is a `window`, and otherwise the source's.
    fn panel(&self, window: Option<Window>) -> Result<Panel, Failure> {
        let [levels, across] = self.counts;
        let (mut ellipses, mut rays) = (Vec::new(), Vec::new());
        for level in 1..=levels {
            let upper = self.trace(window, |t| self.point(t, level as f64 / levels as f64))?;
            ellipses.extend([upper.iter().map(|&[x, y]| [x, -y]).collect(), upper]);
        }
        for k in 0..across {
            rays.push(self.trace(window, |t| self.point((k as f64 + 0.5) / across as f64, 2.0 * t - 1.0))?);
        }
        let rim = ellipses.split_off(ellipses.len().saturating_sub(2));
        let layer = |lines: &[Vec<Point>], color: Color, weight: f64, fine: bool| {
            let points = lines.iter().flat_map(|line| line.iter().copied().chain([GAP])).collect();
            Layer { color: Some(color), weight, fine, ..Layer::line(points) }
        };
        let ends = if window.is_some() { self.map.target() } else { self.map.source() };
        let mut panel = Panel::plane(vec![
            layer(&ellipses, Color::BLUE, GRID_WEIGHT, true),
            layer(&rays, Color::ORANGE, GRID_WEIGHT, false),
            layer(&rim, Color::BLUE, 1.0, false),
            layer(&[ends.map(|x| [x, 0.0]).to_vec()], Color::BLACK, 1.0, false),
        ]);
        [panel.x.limits, panel.y.limits] = window.unwrap_or_else(|| self.source_window()).map(Some);
        if window.is_some() {
            let tips = self.map.tips().iter().flat_map(|tip| [[tip.re, tip.im], [tip.re, -tip.im]]).collect();
            panel.layers.push(Layer { color: Some(Color::BLACK), ..Layer::points(tips) });
        }
        Ok(panel)
    }

    fn trace(&self, window: Option<Window>, line: impl Fn(f64) -> Complex) -> Result<Vec<Point>, Failure> {
        let seeds: Vec<f64> = (0..=FIRST_STEPS).map(|k| f64::from(k) / f64::from(FIRST_STEPS)).collect();
        let image = |z: Complex| window.map_or(Some(z), |_| Some(self.map.derivatives(z, Complex::ZERO)?[0]));
        trace_curve(&seeds, window.map_or([None; 2], |window| window.map(Some)), |ts| {
            self.monitor.check()?;
            Ok(ts.iter().map(|&t| image(line(t)).map_or(GAP, |w| [w.re, w.im])).collect())
        })
    }
}
