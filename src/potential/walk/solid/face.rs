//! One plane face of a polyhedron, convex or not.

use crate::geometry::{BOUNDARY_SLACK, Polygon};
use crate::numeric::{Complex, Failure};
use crate::potential::walk::Vector;

pub struct Face {
    /// The numbers of its points, anticlockwise about the normal.
    pub ring: Vec<usize>,
    pub normal: Vector,
    pub area: f64,
    /// The greatest distance of a point from the plane.
    pub warp: f64,
    origin: Vector,
    /// Along the plane, in the coordinates of `outline`.
    axes: [Vector; 2],
    pub outline: Polygon,
}

impl Face {
    /// `number`, from 0, and `size` serve the messages.
    pub fn new(number: usize, ring: Vec<usize>, points: &[Vector], size: f64, rounding: f64) -> Result<Self, Failure> {
        let refuse = |fault: &str| Failure::invalid(format!("face {} {fault}", number + 1));
        let origin = points[ring[0]];
        let spokes: Vec<Vector> = ring.iter().map(|&k| points[k] - origin).collect();
        let longest = |vectors: &mut dyn Iterator<Item = Vector>| {
            vectors.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default()
        };
        // The widest triangle gives the plane even if the face crosses itself, and its areas cancel.
        let along = longest(&mut spokes.iter().copied()).normalize();
        let widest = longest(&mut spokes.iter().map(|spoke| along.cross(spoke)));
        if widest.norm() <= rounding || widest.norm().is_nan() {
            return Err(refuse("has no area: its points lie on a line"));
        }
        // In a sliver, rounding tilts the product along the face too.
        let normal = (widest - along * along.dot(&widest)).normalize();
        let warp = spokes.iter().map(|spoke| spoke.dot(&normal).abs()).fold(0.0, f64::max);
        if warp > BOUNDARY_SLACK.max(rounding) {
            let fault = format!("is not plane: a point is {:.1e} from the plane of three others", warp * size);
            return Err(refuse(&fault).hint("split it into triangles"));
        }
        let axes = [along, normal.cross(&along)];
        let flat = spokes.iter().map(|spoke| Complex::new(spoke.dot(&axes[0]), spoke.dot(&axes[1])));
        let outline = Polygon::new(flat.collect())
            .map_err(|_| refuse("crosses or touches itself").hint("list its points in order round it"))?;
        let normal = if outline.is_clockwise() { -normal } else { normal };
        Ok(Self { ring, normal, area: outline.area().abs(), warp, origin, axes, outline })
    }

    pub fn turn_over(&mut self) {
        self.ring.reverse();
        self.normal = -self.normal;
    }

    pub fn sides(&self) -> impl Iterator<Item = [usize; 2]> {
        self.ring.iter().zip(self.ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }

    /// The distance from the plane, positive on the side of the normal.
    pub fn height(&self, point: Vector) -> f64 {
        (point - self.origin).dot(&self.normal)
    }

    pub fn projection(&self, point: Vector) -> Complex {
        let spoke = point - self.origin;
        Complex::new(spoke.dot(&self.axes[0]), spoke.dot(&self.axes[1]))
    }

    /// Whether the foot of the perpendicular is in the face.
    pub fn is_beside(&self, point: Vector) -> bool {
        self.outline.encloses(self.projection(point))
    }

    pub fn distance(&self, point: Vector) -> f64 {
        let aside = if self.is_beside(point) { 0.0 } else { self.outline.nearest(self.projection(point)).1 };
        aside.hypot(self.height(point))
    }

    /// Signed, and summed over a fan (Van Oosterom and Strackee, The solid angle of a plane triangle, 1983).
    pub fn solid_angle(&self, points: &[Vector], from: Vector) -> f64 {
        let ray = |k: usize| (points[k] - from).normalize();
        // A fan from the foot of the perpendicular stays accurate close to the face.
        let hub = -self.normal * self.height(from).signum();
        let triangle = |[b, c]: [Vector; 2]| hub.dot(&b.cross(&c)).atan2(1.0 + hub.dot(&(b + c)) + b.dot(&c));
        2.0 * self.sides().map(|ends| triangle(ends.map(ray))).sum::<f64>()
    }
}
