//! Geometry against closed forms, and against slow methods that are plainly right.

mod curves;
mod polygons;
mod validity;

use super::Polygon;
use crate::numeric::{Complex, Failure};

fn points(list: &[(f64, f64)]) -> Vec<Complex> {
    list.iter().map(|&(x, y)| Complex::new(x, y)).collect()
}

fn polygon(list: &[(f64, f64)]) -> Result<Polygon, Failure> {
    Polygon::new(points(list))
}

fn random_point(random: &mut fastrand::Rng) -> Complex {
    Complex::new(2.0 * random.f64() - 1.0, 2.0 * random.f64() - 1.0)
}

/// A valid polygon with random distances from the origin.
fn random_star(random: &mut fastrand::Rng, count: usize) -> Vec<Complex> {
    let angle = |k| std::f64::consts::TAU * k as f64 / count as f64;
    (0..count).map(|k| Complex::from_polar(0.2 + random.f64(), angle(k))).collect()
}
