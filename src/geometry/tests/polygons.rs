//! Measures of polygons, and points on and near them.

use fastrand::Rng;

use super::*;
use crate::geometry::{BoundaryPoint, Domain, Location, Similarity, measures};

const L_SHAPE: [(f64, f64); 6] = [(0., 0.), (2., 0.), (2., 1.), (1., 1.), (1., 2.), (0., 2.)];
/// The slit runs down from 1+2i to 1+i, and only its left bank has a vertex halfway.
const SLIT: [(f64, f64); 8] = [(0., 0.), (2., 0.), (2., 2.), (1., 2.), (1., 1.), (1., 1.5), (1., 2.), (0., 2.)];

#[test]
fn measures_hold_at_any_scale_and_place() {
    let origin = Complex::ZERO;
    for (scale, shift) in [(1.0, origin), (1e-100, origin), (1e100, origin), (1.0, Complex::new(5e5, 6e6))] {
        let shape = Polygon::new(points(&L_SHAPE).iter().map(|z| z * scale + shift).collect()).unwrap();
        assert!((shape.area() / (3.0 * scale * scale) - 1.0).abs() < 1e-15);
        assert!((shape.size() / (8f64.sqrt() * scale) - 1.0).abs() < 1e-15);
        let centroid = Complex::new(5.0, 5.0) / 6.0 * scale + shift;
        assert!((shape.centroid() - centroid).norm() <= 4e-16 * centroid.norm());
        assert_eq!(shape.angles(), [0.5, 0.5, 0.5, 1.5, 0.5, 0.5]);
    }
}

#[test]
fn a_slanting_sliver_keeps_the_digits_of_its_area() {
    // Cassini's identity makes the area of this triangle of Fibonacci numbers a half.
    let [a, b, c] = [190392490709135.0, 308061521170129.0, 498454011879264.0];
    assert_eq!(measures::area_and_centroid(&points(&[(0., 0.), (a, b), (b, c)])).0.abs(), 0.5);
    assert_eq!(polygon(&[(1., 1e-20), (0., 1e-20), (0., 0.), (1., 0.)]).unwrap().area(), 1e-20);
}

#[test]
fn the_diameter_is_the_longest_of_all_distances() {
    let mut random = Rng::with_seed(4);
    for round in 0..3000 {
        let coarse = |z: Complex| if round % 2 == 0 { z } else { Complex::new((2.0 * z.re).round(), z.im.round()) };
        let cloud: Vec<_> = (0..random.usize(1..30)).map(|_| coarse(random_point(&mut random))).collect();
        let longest = cloud.iter().flat_map(|a| cloud.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max);
        assert_eq!(measures::diameter(&cloud), longest, "{cloud:?}");
    }
}

#[test]
fn the_tree_of_boxes_agrees_with_a_look_at_every_side() {
    let mut random = Rng::with_seed(5);
    for count in [3, 8, 9, 16, 17, 65, 1000] {
        let star = Polygon::new(random_star(&mut random, count)).unwrap();
        for k in 0..400 {
            let mut z = 1.3 * random_point(&mut random);
            if k % 2 == 0 {
                z.im = star.vertices()[random.usize(..count)].im;
            }
            let least = (0..count).map(|side| star.side(side).nearest(z).1).fold(f64::INFINITY, f64::min);
            let (location, distance) = star.nearest(z);
            assert!((distance - least).abs() < 1e-15 && ((star.point(location) - z).norm() - least).abs() < 1e-15);
            let seen_under = |k: usize| ((star.vertices()[(k + 1) % count] - z) / (star.vertices()[k] - z)).arg();
            assert_eq!(star.encloses(z), (0..count).map(seen_under).sum::<f64>() > 1.0);
        }
    }
}

#[test]
fn a_domain_holds_its_boundary_and_no_more() {
    let domain = Domain::from(polygon(&SLIT).unwrap());
    let holds = |x, y| domain.contains(Complex::new(x, y), 0.0);
    assert!(holds(0.0, 0.0) && holds(2.0, 1.0) && holds(1.0, 1.2) && holds(0.5, 2.0));
    assert!(!holds(2.0 + 1e-13, 1.0) && !holds(f64::NAN, 1.0) && !holds(f64::INFINITY, 1.0));
    assert!(domain.contains(Complex::new(2.0 + 1e-13, 1.0), 1e-9));
}

#[test]
fn vertices_keep_the_numbers_that_the_user_gave_them() {
    let shape = polygon(&[(0., 0.), (0., 1.), (3., 1.), (3., 1.), (3., 0.), (0., 0.)]).unwrap();
    assert_eq!(shape.vertices(), points(&[(0., 0.), (3., 0.), (3., 1.), (0., 1.)]));
    let sides: Vec<_> = (1..=6).map(|k| shape.locate(BoundaryPoint::Vertex(k)).unwrap().side).collect();
    assert_eq!(sides, [0, 3, 2, 2, 1, 0]);
    assert!(shape.locate(BoundaryPoint::Vertex(0)).is_err() && shape.locate(BoundaryPoint::Vertex(7)).is_err());
}

#[test]
fn a_last_vertex_that_misses_the_first_by_rounding_repeats_it() {
    let ring = (0..=7).map(|k| Complex::cis(std::f64::consts::TAU * f64::from(k) / 7.0)).collect();
    assert_eq!(Polygon::new(ring).unwrap().vertices().len(), 7);
}

#[test]
fn numbers_name_points_of_the_boundary_unless_they_are_on_a_slit() {
    let shape = polygon(&SLIT).unwrap();
    let locate = |x, y| shape.locate(BoundaryPoint::At(Complex::new(x, y))).map_err(|failure| failure.message);
    assert_eq!(locate(2.0 + 1e-10, 0.5), Ok(Location { side: 1, fraction: 0.25 }));
    assert_eq!(locate(2.0 - 1e-10, 0.0), Ok(Location { side: 1, fraction: 0.0 }));
    assert_eq!(locate(0.0, 1e-10), Ok(Location { side: 0, fraction: 0.0 }));
    assert_eq!(locate(1.0, 1.0).map(|tip| shape.angles()[tip.side]), Ok(2.0));
    assert!(locate(2.0 + 1e-8, 0.5).unwrap_err().contains("not on the boundary"));
    for y in [1.2, 1.5, 2.0] {
        assert!(locate(1.0, y).unwrap_err().contains("ambiguous"));
    }
}

#[test]
fn the_banks_of_a_slit_stay_together_under_rounding() {
    let mut random = Rng::with_seed(6);
    for _ in 0..2000 {
        let (factor, shift) = (random_point(&mut random), 1e3 * random_point(&mut random));
        let listed = Polygon::new(points(&SLIT).iter().map(|z| z * factor + shift).collect()).unwrap();
        let moved = listed.moved(Similarity::Shift(-shift)).unwrap();
        for shape in [listed, moved] {
            assert_eq!(shape.listed_indices(), [0, 1, 2, 3, 5, 6, 7, 8]);
            assert_eq!((shape.vertices()[4], shape.angles()[5]), (shape.vertices()[6], 2.0));
        }
    }
}
