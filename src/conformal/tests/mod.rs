//! The maps against closed forms, published values and identities.

mod known_values;
mod random_polygons;
mod samples;

use super::{Composition, Corners, RiemannProblem};
use crate::geometry::map::{Jet, Point};
use crate::geometry::{BoundaryPoint, Domain, Polygon};
use crate::numeric::{Complex, Estimate, Monitor};

fn at(x: f64, y: f64) -> Complex {
    Complex::new(x, y)
}

fn polygon(points: &[(f64, f64)]) -> Polygon {
    Polygon::new(points.iter().map(|&(x, y)| at(x, y)).collect()).unwrap()
}

fn problem(polygon: &Polygon) -> RiemannProblem {
    RiemannProblem::new(polygon.clone().into()).unwrap()
}

fn jets(map: &Composition, points: &[Complex]) -> Vec<Jet> {
    let points: Vec<Point> = points.iter().map(|&z| z.into()).collect();
    map.evaluate(&points, &Monitor::default()).unwrap().into_iter().map(Option::unwrap).collect()
}

fn value(map: &Composition, z: Complex) -> Complex {
    jets(map, &[z])[0].point.value()
}

fn modulus(polygon: &Polygon, vertices: [usize; 4]) -> Estimate<f64> {
    modulus_of(&polygon.clone().into(), vertices)
}

fn modulus_of(domain: &Domain, vertices: [usize; 4]) -> Estimate<f64> {
    let corners = Corners::new(domain, vertices.map(BoundaryPoint::Vertex)).unwrap();
    corners.modulus(&Monitor::default()).unwrap()
}
