//! One shape of a file, on its way to becoming a checked curve or domain.

use super::drawing::on_line;
use crate::geometry::map::Point;
use crate::geometry::{Curve, Domain, Polygon, area_of_ring, sides_at_fault};
use crate::numeric::{Complex, Failure, Monitor};

const REPAIR_HINT: &str = "repair = true removes the small loops and spikes of an outline, and says where they were";

/// Makes a curve through the points of a file.
pub(super) type Fit = fn(Vec<Complex>) -> Result<Curve, Failure>;

#[derive(Clone, Debug)]
pub struct Outline {
    /// Of a ring, the first is not repeated at the end.
    pub(super) points: Vec<Complex>,
    pub(super) course: Course,
    pub(super) holes: Vec<Outline>,
    /// The line of the file on which each point is, or only that of the first, or none.
    pub(super) lines: Vec<u32>,
    /// Why it has no inside, if it is made of the loose lines of a drawing.
    pub(super) gap: Option<Gap>,
    /// What the user must be told if this shape is chosen.
    pub(super) warnings: Vec<Failure>,
}

/// How the points are joined.
#[derive(Clone, Debug)]
pub(super) enum Course {
    Ring,
    Open,
    /// The file does not say whether it is closed.
    Listed,
    Fitted(Fit),
    /// The points are the ends of its pieces.
    Curved(Curve),
    /// It is no curve at all.
    Flawed(Failure),
}

#[derive(Clone, Debug)]
pub(super) struct Gap {
    /// About what the shape would have if it were closed.
    pub area: f64,
    pub failure: Failure,
}

impl Outline {
    pub(super) fn new(points: Vec<Complex>, course: Course) -> Self {
        Self { points, course, holes: Vec::new(), lines: Vec::new(), gap: None, warnings: Vec::new() }
    }

    pub(super) fn ring(mut points: Vec<Complex>) -> Self {
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        Self::new(points, Course::Ring)
    }

    /// Closed if it goes round and ends where it starts.
    pub(super) fn line(points: Vec<Complex>) -> Self {
        if goes_round(&points) { Self::ring(points) } else { Self::new(points, Course::Open) }
    }

    /// A bare list of points: closed for a domain, and for a curve only if it ends where it starts.
    pub(super) fn listed(points: Vec<Complex>) -> Self {
        Self::new(points, Course::Listed)
    }

    pub(super) fn fitted(points: Vec<Complex>, fit: Fit) -> Self {
        Self::new(points, Course::Fitted(fit))
    }

    pub(super) fn on_lines(self, lines: Vec<u32>) -> Self {
        Self { lines, ..self }
    }

    pub(super) fn with_holes(self, holes: Vec<Self>) -> Self {
        Self { holes, ..self }
    }

    pub(super) fn area_and_length(&self) -> (f64, f64) {
        let holes: f64 = self.holes.iter().map(|hole| hole.area_and_length().0).sum();
        let length = || self.points.windows(2).map(|side| (side[1] - side[0]).norm()).sum();
        match &self.course {
            Course::Curved(curve) if curve.is_closed() => (curve.signed_area().abs() - holes, curve.length()),
            Course::Curved(curve) => (0.0, curve.length()),
            Course::Open => (0.0, length()),
            Course::Flawed(_) if self.gap.is_some() => (0.0, length()),
            _ => (area_of_ring(&self.points) - holes, length()),
        }
    }

    /// Moves every point. The sides of a polygon stay straight; a curved outline is followed all along.
    pub fn project(
        &mut self,
        projection: &mut impl FnMut(&[Complex]) -> Result<Vec<Complex>, Failure>,
        monitor: &Monitor,
    ) -> Result<(), Failure> {
        self.points = projection(&self.points)?;
        if let Course::Curved(curve) = &mut self.course {
            let mut at = |points: &[Point]| projection(&points.iter().map(Point::value).collect::<Vec<_>>());
            *curve = curve.image(&mut at, monitor)?;
        }
        self.holes.iter_mut().try_for_each(|hole| hole.project(projection, monitor))
    }

    pub fn into_points(self) -> Result<Vec<Complex>, Failure> {
        if let Course::Flawed(failure) = self.course { Err(failure) } else { Ok(self.points) }
    }

    pub fn into_curve(self) -> Result<Curve, Failure> {
        match self.course {
            Course::Fitted(fit) => fit(self.points),
            Course::Curved(curve) => Ok(curve),
            Course::Flawed(failure) => Err(failure),
            _ if self.is_closed_polygon() => self.into_polygon().map(Curve::from),
            _ => Curve::polyline(self.points).map_err(|failure| located(&self.lines, failure)),
        }
    }

    pub fn into_domain(mut self) -> Result<Domain, Failure> {
        let holes = std::mem::take(&mut self.holes);
        let whole = self.into_inside()?;
        if holes.is_empty() {
            return Ok(whole);
        }
        let all_straight = whole.as_polygon().is_some() && holes.iter().all(Self::is_closed_polygon);
        let lines: Vec<u32> = holes.iter().filter_map(|hole| hole.lines.first().copied()).collect();
        let hole = |(k, hole): (usize, Self)| {
            let named =
                |failure: Failure| Failure { message: format!("hole {}: {}", k + 1, failure.message), ..failure };
            hole.into_curve().map_err(named)
        };
        let holes = holes.into_iter().enumerate().map(hole).collect::<Result<_, _>>()?;
        whole.with_holes(holes, false).map_err(|failure| {
            let failure = with_line_of_hole(failure, &lines);
            let hint = "repair = true fills the small holes that meet another boundary, and says where they were";
            if all_straight { failure.hint(hint) } else { Failure { hint: None, ..failure } }
        })
    }

    pub(super) fn is_closed_polygon(&self) -> bool {
        matches!(self.course, Course::Ring) || matches!(self.course, Course::Listed) && goes_round(&self.points)
    }

    fn into_inside(self) -> Result<Domain, Failure> {
        let inside = |curve: &Curve| Domain::inside(curve).map_err(|failure| located(&self.lines, failure));
        match self.course {
            _ if let Some(gap) = self.gap => Err(gap.failure),
            Course::Flawed(failure) => Err(failure),
            Course::Curved(ref curve) => inside(curve),
            Course::Ring | Course::Listed => self.into_polygon().map(Domain::from),
            Course::Open => {
                let failure = Failure::invalid("the line is not closed, so it has no inside");
                let hint = "to join its ends by a straight side, write polygon(read_points(path))";
                Err(located(&self.lines, failure.hint(hint)))
            }
            Course::Fitted(fit) => Domain::inside(&fit(self.points)?),
        }
    }

    fn into_polygon(self) -> Result<Polygon, Failure> {
        Polygon::new(self.points.clone()).map_err(|failure| {
            let sides = sides_at_fault(&self.points);
            let may_be_mended = sides.is_some() || area_of_ring(&self.points) > 0.0;
            let failure = if may_be_mended { failure.hint(REPAIR_HINT) } else { Failure { hint: None, ..failure } };
            match sides.map(|sides| sides.map(|side| self.lines.get(side))) {
                Some([Some(first), Some(second)]) if first != second => {
                    Failure { message: format!("lines {first} and {second}: {}", failure.message), ..failure }
                }
                Some([Some(&line), _]) => on_line(line, failure),
                _ => located(&self.lines, failure),
            }
        })
    }
}

fn goes_round(points: &[Complex]) -> bool {
    matches!(points, [first, _, _, .., last] if first == last)
}

/// Names the line on which a shape starts, if that is known.
pub(super) fn located(lines: &[u32], failure: Failure) -> Failure {
    match lines.first() {
        Some(&line) => on_line(line, failure),
        None => failure,
    }
}

/// The user did not number the holes, so a complaint about "hole k" needs the line too.
fn with_line_of_hole(failure: Failure, lines: &[u32]) -> Failure {
    let words: Vec<&str> = failure.message.split([' ', ',', ':']).collect();
    let number = words.windows(2).filter(|pair| pair[0].starts_with("hole")).find_map(|pair| pair[1].parse().ok());
    match number.and_then(|k: usize| lines.get(k.checked_sub(1)?)) {
        Some(&line) => on_line(line, failure),
        None => failure,
    }
}
