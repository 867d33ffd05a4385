//! How maps and potentials alike trade a wall or a coast for a closed curve.

use crate::conformal::Mobius;
use crate::geometry::{Bounds, Curve, Domain, Line, Polygon, ROUNDING, Similarity};
use crate::numeric::{Complex, Failure};

/// 1/(z − pole). Shapes are shifted first, so that one far from 0 is not rounded again.
#[derive(Clone, Copy)]
pub struct Inversion {
    pub pole: Complex,
}

impl Inversion {
    /// About a point that is as far behind a wall as the marks are spread.
    pub fn behind(wall: &Line, marks: &[Complex]) -> Self {
        let bounds = Bounds::of(marks);
        let (foot, height) = wall.nearest(0.5 * (bounds.low + bounds.high));
        let depths = [height.max(0.5 * bounds.extent().norm()), foot.norm()];
        let depth = depths.into_iter().find(|&depth| depth > 16.0 * ROUNDING * foot.norm()).unwrap_or(1.0);
        Self { pole: foot - Complex::I * wall.direction() * depth }
    }

    pub fn mobius(self) -> Result<Mobius, Failure> {
        Mobius::new([Complex::ZERO, Complex::ONE, Complex::ONE, -self.pole])
    }

    pub fn image_of_curve(self, curve: &Curve) -> Result<Curve, Failure> {
        Self { pole: Complex::ZERO }.mobius()?.image_of_curve(&curve.moved(Similarity::Shift(-self.pole))?)
    }

    pub fn image_of_domain(self, domain: &Domain) -> Result<Domain, Failure> {
        Self { pole: Complex::ZERO }.mobius()?.image_of_domain(&domain.moved(Similarity::Shift(-self.pole))?)
    }

    /// The domain inside the image of its wall or coast.
    pub fn image_within(self, rim: &Curve, domain: &Domain) -> Result<Domain, Failure> {
        let holes = domain.holes().iter().map(|hole| self.image_of_curve(hole)).collect::<Result<_, _>>()?;
        Domain::inside(rim)?.with_holes(holes, domain.is_touching())
    }

    /// By what share the rounding of their images changes the holes, and their gaps from a wall.
    pub fn rounding(self, domain: &Domain) -> f64 {
        let of_hole = |hole: &Curve| {
            let gap = |wall: &Line| {
                let level = [Similarity::Shift(-wall.point()), Similarity::Divide(wall.direction())];
                let hole = level.into_iter().try_fold(hole.clone(), |hole, step| hole.moved(step)).ok()?;
                Some(hole.bounds().low.im).filter(|_| !domain.is_touching())
            };
            let least = domain.walls().iter().filter_map(gap).fold(hole.size(), f64::min);
            0.1 * f64::EPSILON * (hole.point(0.0) - self.pole).norm() / least
        };
        domain.holes().iter().map(of_hole).fold(0.0, f64::max)
    }
}

/// Points that span the holes and the given points; at least one.
pub fn landmarks(domain: &Domain, points: &[Complex]) -> Vec<Complex> {
    let corners = |hole: &Curve| {
        let Bounds { low, high } = hole.bounds();
        [low, high, Complex::new(low.re, high.im), Complex::new(high.re, low.im)]
    };
    let mut marks: Vec<Complex> = domain.holes().iter().flat_map(corners).chain(points.iter().copied()).collect();
    marks.retain(|z| z.is_finite());
    if marks.is_empty() {
        marks.push(domain.walls().first().map_or(Complex::ZERO, |wall| wall.point() + Complex::I * wall.direction()));
    }
    marks
}

/// The range along a wall that some points lie beside.
pub fn span(wall: &Line, points: &[Complex]) -> [f64; 2] {
    let along = points.iter().map(|z| ((z - wall.point()) * wall.direction().conj()).re);
    along.fold([f64::INFINITY, f64::NEG_INFINITY], |[from, to], x| [from.min(x), to.max(x)])
}

/// A strip cut off this many widths beyond a range along its first wall, and the range that is left.
pub fn shortened(strip: &Domain, [from, to]: [f64; 2], widths: f64) -> Result<(Domain, [f64; 2]), Failure> {
    let (wall, width) = (strip.walls()[0], strip.walls()[0].height(strip.walls()[1].point()));
    let [from, to] = [from - widths * width, to + widths * width];
    let corners = [(from, 0.0), (to, 0.0), (to, width), (from, width)];
    let rim = Polygon::new(corners.map(|(x, y)| wall.point() + wall.direction() * Complex::new(x, y)).to_vec())?;
    Ok((Domain::from(rim).with_holes(strip.holes().to_vec(), strip.is_touching())?, [from, to]))
}
