//! What a pen draws without being lifted. Unlike a curve it is unchecked, and can be sheared and have its ends moved.

mod bend;

pub(super) use bend::Bend;

use super::affine::Affine;
use super::drawing::on_line;
use super::outline::{Course, Outline};
use crate::geometry::{Bounds, Curve, End, Piece};
use crate::numeric::{Complex, Failure};

/// A stroke that is told to close, and ends within this fraction of its size from its start, has only gathered the
/// rounding of relative coordinates. A further side would be a sliver that may cross the first.
const LONGEST_SLIVER: f64 = 1e-5;

#[derive(Clone, Debug)]
pub(super) struct Stroke {
    /// One more than there are sides. A closed stroke repeats the first.
    points: Vec<Complex>,
    sides: Vec<Side>,
}

#[derive(Clone, Debug)]
struct Side {
    /// None if it is straight.
    bend: Option<Box<Bend>>,
    /// Of the file.
    line: u32,
}

impl Stroke {
    pub fn at(start: Complex) -> Self {
        // Most strokes of a CAD drawing have one side.
        let mut points = Vec::with_capacity(2);
        points.push(start);
        Self { points, sides: Vec::with_capacity(1) }
    }

    /// None without points.
    pub fn through(points: &[Complex], line: u32) -> Option<Self> {
        let mut stroke = Self::at(*points.first()?);
        points.iter().for_each(|&z| stroke.line_to(z, line));
        Some(stroke)
    }

    /// The points center + axes[0] cos θ + axes[1] sin θ.
    pub fn ellipse(center: Complex, axes: [Complex; 2], line: u32) -> Self {
        let mut stroke = Self::at(center + axes[0]);
        stroke.push(stroke.start(), Some(Bend::Ellipse { center, axes }), line);
        stroke
    }

    pub fn line_to(&mut self, z: Complex, line: u32) {
        if z != self.finish() {
            self.push(z, None, line);
        }
    }

    pub fn bend_to(&mut self, z: Complex, bend: Bend, line: u32) {
        if z != self.finish() {
            self.push(z, Some(bend), line);
        }
    }

    /// `controls` lie between the ends. `weights` are those of all the points, or none.
    pub fn bezier_to(&mut self, z: Complex, controls: Vec<Complex>, weights: Vec<f64>, line: u32) {
        match Bend::bezier([self.finish(), z], controls, weights) {
            None => self.line_to(z, line),
            bend => self.push(z, bend, line),
        }
    }

    /// A circular arc. If it ends where it starts, it is the circle with `through` opposite.
    pub fn arc_through(&mut self, through: Complex, z: Complex, line: u32) -> Result<(), Failure> {
        if z == self.finish() && z != through {
            let radius = (z - through) / 2.0;
            self.push(
                z,
                Some(Bend::Ellipse { center: (z + through) / 2.0, axes: [radius, Complex::I * radius] }),
                line,
            );
            return Ok(());
        }
        match Piece::arc(self.finish(), through, z)
            .map_err(|failure| on_line(line, Failure { hint: None, ..failure }))?
        {
            Piece::Arc { sweep, .. } => self.bend_to(z, Bend::Arc { sweep, axes: Affine::IDENTITY.axes }, line),
            _ => self.line_to(z, line),
        }
        Ok(())
    }

    pub fn close(&mut self, line: u32) {
        if self.sides.len() > 1 && (self.finish() - self.start()).norm() <= LONGEST_SLIVER * self.span() {
            self.move_end(End::Finish, self.start());
        }
        self.line_to(self.start(), line);
    }

    fn push(&mut self, z: Complex, bend: Option<Bend>, line: u32) {
        self.points.push(z);
        self.sides.push(Side { bend: bend.map(Box::new), line });
    }

    pub fn start(&self) -> Complex {
        self.points[0]
    }

    pub fn finish(&self) -> Complex {
        self.points[self.sides.len()]
    }

    pub fn points(&self) -> &[Complex] {
        &self.points
    }

    pub fn side_count(&self) -> usize {
        self.sides.len()
    }

    pub fn is_closed(&self) -> bool {
        self.start() == self.finish()
    }

    pub fn is_straight(&self) -> bool {
        self.sides.iter().all(|side| side.bend.is_none())
    }

    /// The line of the file that draws the side at this end.
    pub fn line(&self, end: End) -> u32 {
        if end == End::Start { self.sides.first() } else { self.sides.last() }.map_or(0, |side| side.line)
    }

    /// A box round the vertices and a point of each bend.
    pub fn rough_bounds(&self) -> Bounds {
        let middle = |(ends, side): (&[Complex], &Side)| Some(side.bend.as_ref()?.landmark([ends[0], ends[1]]));
        let middles: Vec<Complex> = self.points.windows(2).zip(&self.sides).filter_map(middle).collect();
        Bounds::of(&self.points).union(Bounds::of(&middles))
    }

    pub fn span(&self) -> f64 {
        self.rough_bounds().extent().norm()
    }

    pub fn move_end(&mut self, end: End, z: Complex) {
        self.points[if end == End::Start { 0 } else { self.sides.len() }] = z;
    }

    /// A straight line that is closed by running back along itself is just that line.
    pub fn drop_way_back(&mut self) {
        if self.sides.len() == 2 && self.is_closed() && self.is_straight() {
            self.points.pop();
            self.sides.pop();
        }
    }

    pub fn placed(mut self, placement: &Affine) -> Self {
        self.points.iter_mut().for_each(|z| *z = placement.point(*z));
        self.bends().for_each(|bend| bend.place(placement));
        self
    }

    pub fn reverse(&mut self) {
        self.points.reverse();
        self.sides.reverse();
        self.bends().for_each(Bend::reverse);
    }

    /// `next` starts where this ends.
    pub fn append(&mut self, next: Self) {
        self.points.extend(&next.points[1..]);
        self.sides.extend(next.sides);
    }

    fn bends(&mut self) -> impl Iterator<Item = &mut Bend> {
        self.sides.iter_mut().filter_map(|side| side.bend.as_deref_mut())
    }

    /// The curve, which may cross itself.
    pub fn trace(&self) -> Result<Curve, Failure> {
        let located = |line: u32| move |failure: Failure| on_line(line, Failure { hint: None, ..failure });
        if self.is_straight() {
            return Curve::polyline(self.points.clone()).map_err(located(self.line(End::Start)));
        }
        if let [Side { bend: Some(bend), line }] = &self.sides[..]
            && let Some(ellipse) = bend.whole_curve()
        {
            return ellipse.map_err(located(*line));
        }
        let mut pieces = Vec::new();
        for (ends, side) in self.points.windows(2).zip(&self.sides) {
            let added = match &side.bend {
                Some(bend) => bend.add_pieces([ends[0], ends[1]], &mut pieces),
                None if ends[0] == ends[1] => Ok(()),
                None => Piece::segment(ends[0], ends[1]).map(|piece| pieces.push(piece)),
            };
            added.map_err(located(side.line))?;
        }
        Curve::of_pieces(pieces).map_err(located(self.line(End::Start)))
    }

    pub fn into_outline(mut self) -> Outline {
        let lines = self.sides.iter().map(|side| side.line).collect();
        if self.is_straight() {
            return Outline::line(self.points).on_lines(lines);
        }
        let course = self.trace().map_or_else(Course::Flawed, Course::Curved);
        self.points.truncate(self.sides.len() + usize::from(!self.is_closed()));
        Outline::new(self.points, course).on_lines(lines)
    }
}
