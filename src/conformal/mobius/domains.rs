//! The images of domains under Möbius maps. Circles and walls turn into each other.

use super::{INFINITY, Mobius, Wide};
use crate::geometry::{Circle, Curve, Domain, Image, Line, ROUNDING, Shape};
use crate::numeric::{Complex, Failure};

impl Mobius {
    pub fn image_of_domain(&self, domain: &Domain) -> Result<Domain, Failure> {
        let pole = self.pole();
        let of_curve = |curve: &Curve| match curve.shape() {
            Shape::Circle(circle)
                if pole.is_finite() && curve.nearest(pole).1 <= ROUNDING * (curve.size() + pole.norm()) =>
            {
                self.wall_of_circle(circle, pole).map(Image::Wall)
            }
            _ => self.image_of_curve(curve).map(Image::Curve),
        };
        domain.image(of_curve, |wall| self.image_of_wall(wall, pole))
    }

    /// The line through the images of the points a quarter, a half and three quarters of the way round from the pole.
    fn wall_of_circle(&self, circle: &Circle, pole: Complex) -> Result<Line, Failure> {
        let quarter = if circle.is_clockwise() { -Complex::I } else { Complex::I };
        let [first, second, third] = [quarter, -Complex::ONE, -quarter]
            .map(|turn| self.apply(circle.center() + (pole - circle.center()) * turn));
        Line::new(second, third - first)
    }

    fn image_of_wall(&self, wall: &Line, pole: Complex) -> Result<Image, Failure> {
        let [_, _, c, d] = self.matrix;
        let slope = |below: Wide| (self.determinant() / (below * below)).mantissa();
        if !pole.is_finite() {
            return Line::new(self.apply(wall.point()), slope(d) * wall.direction()).map(Image::Wall);
        }
        let (height, far) = (wall.height(pole), self.apply(INFINITY));
        if height.abs() <= wall.rounding(pole) {
            return Line::new(far, slope(c) * wall.direction().conj()).map(Image::Wall);
        }
        // The mirror image of the pole goes to the centre.
        let center = self.apply(pole - Complex::I * wall.direction() * (2.0 * height));
        let circle = Curve::from(Circle::new(center, (far - center).norm())?);
        Ok(Image::Curve(if height > 0.0 { circle.reversed() } else { circle }))
    }
}
