//! Figures of curves and domains. They are traced anew for each view, so they are smooth at any magnification.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::geometry::{Bounds, Curve, Domain, Line, Piece, ROUNDING, UnboundedPolygon};
use crate::numeric::Complex;
use crate::plot::{Figure, GAP, Layer, Panel, Point, Shape, Traced, Window};

/// The points that set the axes follow a curve to this fraction of its size.
const ROUGHLY: f64 = 1e-4;
/// A chord is cut in three at most this many times.
const MOST_CUTS: u32 = 24;
/// An unbounded domain is shown this far round its holes, as a share of their size.
const SURROUNDINGS: f64 = 0.6;
/// A wall is shown for this many widths of its strip, or units, to each side.
const WALL_SHOWN: f64 = 2.0;

pub fn of_curve(curve: &Curve) -> Figure {
    Panel::plane(vec![Layer { shape: Some(Arc::new(curve.clone())), ..Layer::line(rough_outline(curve)) }]).into()
}

pub fn of_domain(domain: &Domain) -> Figure {
    Panel::plane(vec![Layer { filled: true, ..boundary(domain) }]).into()
}

pub fn boundary(domain: &Domain) -> Layer {
    let points = match domain.outer_curve() {
        Some(_) => domain.curves().map(rough_outline).collect::<Vec<_>>().join(&GAP),
        None => corners(usual_window(domain)).map(point).to_vec(),
    };
    Layer { shape: Some(Arc::new(domain.clone())), ..Layer::line(points) }
}

fn point(z: Complex) -> Point {
    [z.re, z.im]
}

/// Anticlockwise, and back to the first.
fn corners(Bounds { low, high }: Bounds) -> [Complex; 5] {
    [low, Complex::new(high.re, low.im), high, Complex::new(low.re, high.im), low]
}

fn widened(bounds: Bounds, by: f64) -> Bounds {
    Bounds { low: bounds.low - Complex::new(by, by), high: bounds.high + Complex::new(by, by) }
}

fn bounds_of([[left, right], [bottom, top]]: Window) -> Bounds {
    Bounds { low: Complex::new(left, bottom), high: Complex::new(right, top) }
}

/// The part of an unbounded domain that holds its holes and a stretch of each wall.
fn usual_window(domain: &Domain) -> Bounds {
    if let Some(polygon) = domain.unbounded_outer() {
        return window_of_polygon(polygon, domain.holes());
    }
    if let Some(coast) = domain.coast() {
        let (middle, _) = coast.nearest(coast.pole());
        let inland = (middle - coast.pole()).unscale((middle - coast.pole()).norm());
        let seen = [(-1.5, -0.25), (1.5, -0.25), (-1.5, 1.0), (1.5, 1.0)];
        let seen = seen.map(|(along, up)| middle + inland * Complex::new(up, along) * 0.5 * WALL_SHOWN * coast.size());
        return domain
            .holes()
            .iter()
            .map(|hole| widened(hole.bounds(), SURROUNDINGS * hole.size()))
            .fold(Bounds::of(&seen), Bounds::union);
    }
    let walls = domain.walls();
    let mut features: Vec<Complex> =
        domain.holes().iter().flat_map(rough_outline).map(|[x, y]| Complex::new(x, y)).collect();
    let width = if let [first, second] = walls { Some(first.height(second.point())) } else { None };
    let reach = match features.first() {
        None => WALL_SHOWN * width.unwrap_or(1.0),
        Some(&z) => {
            let (size, depth) = (Bounds::of(&features).extent(), walls.first().map_or(0.0, |wall| wall.height(z)));
            (SURROUNDINGS * size.re.max(size.im).max(depth)).max(0.75 * WALL_SHOWN * width.unwrap_or(0.0))
        }
    };
    features.extend(walls.first().filter(|_| domain.holes().is_empty()).map(Line::point));
    let within_walls =
        |z: Complex| walls.iter().fold(z, |z, wall| if wall.height(z) < 0.0 { wall.nearest(z).0 } else { z });
    let with_feet = |z: Complex| walls.iter().map(move |wall| wall.nearest(z).0).chain([within_walls(z)]);
    Bounds::of(&corners(widened(Bounds::of(&features), reach)).into_iter().flat_map(with_feet).collect::<Vec<_>>())
}

/// The finite vertices, the holes, and enough of each infinite side to show where it goes.
fn window_of_polygon(polygon: &UnboundedPolygon, holes: &[Curve]) -> Bounds {
    let finite: Vec<Complex> = polygon.vertices().iter().copied().filter(|z| z.is_finite()).collect();
    let core = holes.iter().map(Curve::bounds).fold(Bounds::of(&finite), Bounds::union);
    let size = polygon.size().max(core.extent().re).max(core.extent().im);
    let shown = polygon.outlets().iter().flat_map(|outlet| {
        // A fan from the start of each ray sweeps the whole opening.
        let reach = size * (1.0 + 0.5 * outlet.opening.min(1.0));
        let way = move |k: u8| {
            outlet.rays[0].direction * Complex::from_polar(reach, f64::from(k) / 8.0 * PI * outlet.opening)
        };
        outlet.rays.into_iter().flat_map(move |ray| (0..=8).map(move |k| ray.start + way(k)))
    });
    Bounds::of(&shown.collect::<Vec<_>>()).union(core)
}

fn rough_outline(curve: &Curve) -> Vec<Point> {
    let bounds = curve.bounds();
    outline(curve, bounds, ROUGHLY * bounds.extent().norm())
}

/// Points along a curve, with every corner among them. Only what comes into the window is refined.
fn outline(curve: &Curve, window: Bounds, tolerance: f64) -> Vec<Point> {
    let mut chords = Chords { window, tolerance, points: vec![point(curve.ends()[0])] };
    for piece in curve.pieces() {
        match piece.is_straight() {
            true => chords.points.push(point(piece.point(1.0))),
            false => piece.stations().windows(2).for_each(|ts| chords.follow(&piece, [ts[0], ts[1]], 0)),
        }
    }
    chords.points
}

struct Chords {
    window: Bounds,
    tolerance: f64,
    points: Vec<Point>,
}

impl Chords {
    /// Adds the points after the first of a stretch that lies in the box of its ends.
    fn follow(&mut self, piece: &Piece, [from, to]: [f64; 2], cuts: u32) {
        let ts = [from, from + (to - from) / 3.0, to - (to - from) / 3.0, to];
        let [a, b, c, d] = ts.map(|t| piece.point(t));
        let length = (d - a).norm();
        let stray = |z: Complex| ((z - a) * (d - a).unscale(length).conj()).im.abs();
        let bends = stray(b).max(stray(c)) > self.tolerance.max(ROUNDING * a.norm());
        if bends && cuts < MOST_CUTS && self.window.distance(a) <= length {
            ts.windows(2).for_each(|third| self.follow(piece, [third[0], third[1]], cuts + 1));
        } else {
            self.points.push(point(d));
        }
    }
}

impl Shape for Curve {
    fn trace(&self, window: Window, tolerance: f64) -> Traced {
        Traced { lines: vec![outline(self, bounds_of(window), tolerance)], rings: Vec::new() }
    }
}

impl Shape for Domain {
    fn trace(&self, window: Window, tolerance: f64) -> Traced {
        let (window, mut traced) = (bounds_of(window), Traced::default());
        for curve in self.curves() {
            let line = outline(curve, window, tolerance);
            traced.rings.extend(curve.is_closed().then(|| line.clone()));
            traced.lines.push(line);
        }
        if self.outer_curve().is_some() {
            return traced;
        }
        let of_polygon = self.unbounded_outer().map(|polygon| polygon.cut_beyond(window));
        if let Some((ring, is_real)) =
            of_polygon.or_else(|| self.coast().map(|coast| coast.cut_beyond(window, tolerance)))
        {
            let ring: Vec<Point> = ring.into_iter().map(point).collect();
            let mut start = 0;
            for run in is_real.chunk_by(|a, b| a == b) {
                traced.lines.extend(run[0].then(|| ring[start..=start + run.len()].to_vec()));
                start += run.len();
            }
            traced.rings.push(ring);
            return traced;
        }
        // All that is in view, less what lies behind each wall.
        let (middle, reach) = (0.5 * window.low + 0.5 * window.high, window.extent().norm());
        traced.rings.push(corners(widened(window, reach)).map(point).to_vec());
        for wall in self.walls() {
            let ((foot, distance), along) = (wall.nearest(middle), wall.direction() * reach);
            let behind = -Complex::I * wall.direction() * (2.0 * distance + reach);
            let ring = [foot - along, foot + along, foot + along + behind, foot - along + behind].map(point);
            traced.lines.push(ring[..2].to_vec());
            traced.rings.push(ring.to_vec());
        }
        traced
    }
}
