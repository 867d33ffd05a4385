//! A grid finer than the eye can see, and which of its nodes are inside a region.
//!
//! In the grid's own coordinates each node is the middle of a unit square. A node counts as inside only if no
//! boundary enters its square, so no slit or shore ever passes between two neighbours that are both inside.

use std::collections::HashMap;

use crate::plot::axes::View;
use crate::plot::clip::{clip_line, clip_region};
use crate::plot::coverage::Coverage;
use crate::plot::raster::DENSITY;
use crate::plot::{Point, Shape, Window};

/// The grid is made of blocks with this many steps along a side.
pub const BLOCK: usize = 8;
const MOST_NODES: f64 = 4e6;
/// How far the traced boundary may stray, in steps of the grid.
const BOUNDARY_ERROR: f64 = 0.02;
/// A boundary is followed in strides of this many steps, and marks the squares within `MARKED` of each.
const STRIDE: f64 = 0.25;
const MARKED: f64 = 0.15;
/// A step must be at least this fraction of the coordinates.
const FINEST_STEP: f64 = 16.0 * f64::EPSILON;
/// A line is carried on for at most this many steps to meet the boundary.
const LONGEST_EXTENSION: f64 = 4.0;

pub struct Grid {
    /// The outermost nodes lie on its edges.
    pub window: Window,
    /// Nodes are numbered in rows from the bottom.
    pub size: [usize; 2],
    pub inside: Vec<bool>,
    /// A chord of the boundary for each node whose square it enters.
    walls: HashMap<usize, [Point; 2]>,
}

impl Grid {
    pub fn new(region: &dyn Shape, view: &View) -> Option<Self> {
        let density = DENSITY.min((MOST_NODES / (view.size[0] * view.size[1])).sqrt());
        let size = view.size.map(|side| ((side * density) as usize).next_multiple_of(BLOCK) + 1);
        let window = view.window();
        let steps = [0, 1].map(|axis| (window[axis][1] - window[axis][0]) / (size[axis] - 1) as f64);
        let is_resolved =
            |axis: usize| steps[axis].is_normal() && window[axis].iter().all(|x| steps[axis] > FINEST_STEP * x.abs());
        if !(0..2).all(is_resolved) {
            return None;
        }
        let ranges = [0, 1].map(|axis| view.ranges[axis].widened(0.5 * steps[axis]));
        let squares = View { ranges, ..*view };
        let traced = region.trace(squares.window(), BOUNDARY_ERROR * steps[0].min(steps[1]));
        let place = |line: &Vec<Point>| -> Vec<Point> { line.iter().map(|&point| squares.place(point)).collect() };
        let enlarge = |line: Vec<Point>| -> Vec<Point> {
            line.iter().map(|[x, y]| [x * size[0] as f64, y * size[1] as f64]).collect()
        };

        let mut cover = Coverage::new(size);
        cover.fill(&traced.rings.iter().map(|ring| enlarge(clip_region(&place(ring)))).collect::<Vec<_>>());
        let inside = cover.into_amounts().into_iter().map(|amount| amount > u8::MAX / 2).collect();
        let mut grid = Self { window, size, inside, walls: HashMap::new() };
        for line in traced.lines.iter().flat_map(|line| clip_line(&place(line))).map(enlarge) {
            line.windows(2).for_each(|chord| grid.mark(chord[0], chord[1]));
        }
        Some(grid)
    }

    fn mark(&mut self, a: Point, b: Point) {
        let strides = ((b[0] - a[0]).hypot(b[1] - a[1]) / STRIDE).ceil().max(1.0);
        for t in (0..=strides as usize).map(|k| k as f64 / strides) {
            for node in self.nodes_near([a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])], MARKED) {
                self.inside[node] = false;
                self.walls.insert(node, [a, b]);
            }
        }
    }

    /// Those whose squares come within `reach` of the point in both coordinates.
    fn nodes_near(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = [0, 1]
            .map(|axis| (point[axis] - reach) as usize..((point[axis] + reach) as usize + 1).min(self.size[axis]));
        let width = self.size[0];
        rows.flat_map(move |row| columns.clone().map(move |column| row * width + column))
    }

    pub fn on_boundary(&self) -> impl Iterator<Item = usize> {
        self.walls.keys().copied()
    }

    /// The node so many steps along an axis from another.
    pub fn beside(&self, node: usize, axis: usize, steps: isize) -> Option<usize> {
        let (position, stride) = if axis == 0 { (node % self.size[0], 1) } else { (node / self.size[0], self.size[0]) };
        let moved = position.checked_add_signed(steps).filter(|&moved| moved < self.size[axis])?;
        Some(node - position * stride + moved * stride)
    }

    /// In the grid's coordinates.
    pub fn middle(&self, node: usize) -> Point {
        [(node % self.size[0]) as f64 + 0.5, (node / self.size[0]) as f64 + 0.5]
    }

    pub fn in_plane(&self, point: Point) -> Point {
        [0, 1].map(|axis| {
            let [low, high] = self.window[axis];
            low + (high - low) * ((point[axis] - 0.5) / (self.size[axis] - 1) as f64)
        })
    }

    /// Where a line that comes from `from` to `end` meets the boundary, if it does so just after.
    pub fn landfall(&self, from: Point, end: Point) -> Option<Point> {
        let length = (end[0] - from[0]).hypot(end[1] - from[1]);
        let direction = [(end[0] - from[0]) / length, (end[1] - from[1]) / length];
        let cross = |u: Point, v: Point| u[0] * v[1] - u[1] * v[0];
        let meeting = |[a, b]: &[Point; 2]| {
            let (chord, gap) = ([b[0] - a[0], b[1] - a[1]], [a[0] - end[0], a[1] - end[1]]);
            let (ahead, along) =
                (cross(gap, chord) / cross(direction, chord), cross(gap, direction) / cross(direction, chord));
            ((0.0..LONGEST_EXTENSION).contains(&ahead) && (0.0..=1.0).contains(&along)).then_some(ahead)
        };
        let chords = self.nodes_near(end, LONGEST_EXTENSION).filter_map(|node| self.walls.get(&node));
        let ahead = chords.filter_map(meeting).min_by(f64::total_cmp)?;
        Some([end[0] + ahead * direction[0], end[1] + ahead * direction[1]])
    }
}
