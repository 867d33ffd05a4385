//! Segments, arcs, circles and the parameter along a curve.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use super::*;
use crate::geometry::{Circle, Curve, End, Piece, Similarity};

#[track_caller]
fn assert_close(found: Complex, expected: Complex, tolerance: f64) {
    assert!((found - expected).norm() <= tolerance, "{found} is not {expected}");
}

#[test]
fn an_arc_follows_the_circle_through_its_points() {
    let mut random = Rng::with_seed(7);
    for _ in 0..500 {
        let (center, from) = (random_point(&mut random), TAU * random.f64());
        let sweep = (0.2 + 5.8 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
        let at = |t: f64| center + 2.0 * Complex::cis(from + sweep * t);
        let arc = Curve::from(Piece::arc(at(0.0), at(0.3), at(1.0)).unwrap());
        let t = random.f64();
        assert_close(arc.point(t), at(t), 1e-13);
        assert_close(arc.reversed().point(t), at(1.0 - t), 1e-13);
        assert_close(arc.derivative(t, 2), -sweep * sweep * (at(t) - center), 1e-11);
        assert!(
            (arc.length() - 2.0 * sweep.abs()).abs() < 1e-12 && (arc.curvature(t) - 0.5 * sweep.signum()).abs() < 1e-12
        );
        assert_close(arc.nearest(center + 3.0 * random.f64() * (at(t) - center)).0, at(t), 1e-10);
        let z = 3.0 * random_point(&mut random);
        let sampled = (0..=500).map(|k| (at(f64::from(k) / 500.0) - z).norm()).fold(f64::INFINITY, f64::min);
        assert!((sampled - 0.013..=sampled + 1e-13).contains(&arc.nearest(z).1));
    }
}

#[test]
fn a_nearly_straight_arc_keeps_its_digits() {
    let arc = Piece::arc(Complex::new(-1.0, 0.0), Complex::new(0.0, 1e-12), Complex::ONE).unwrap();
    assert!((arc.point(0.25).im / 0.75e-12 - 1.0).abs() < 1e-14);
    assert!((arc.nearest(Complex::new(0.5, 1.0)).0 - 0.75).abs() < 1e-11);
}

#[test]
fn offsets_from_an_end_keep_their_digits() {
    let arc = Piece::arc(Complex::ONE, Complex::I, -Complex::ONE).unwrap();
    assert_close(arc.offset(End::Start, 1e-200), Complex::new(0.0, PI * 1e-200), 1e-215);
    assert_close(arc.offset(End::Finish, 1e-200), Complex::new(0.0, PI * 1e-200), 1e-215);
}

#[test]
fn a_circle_is_exact_at_its_quarters_and_turns_with_a_rotation() {
    let circle = Curve::from(Circle::new(Complex::ONE, 2.0).unwrap());
    assert_eq!(
        [0.0, 0.25, 0.5, 1.0].map(|t| circle.point(t)).to_vec(),
        points(&[(3., 0.), (1., 2.), (-1., 0.), (3., 0.)])
    );
    let factor = Complex::new(3.0, 4.0);
    let moved = circle.reversed().moved(Similarity::Multiply(factor)).unwrap();
    assert_close(moved.point(0.1), factor * circle.point(0.9), 1e-14);
}

#[test]
fn a_polygon_runs_as_listed_by_arclength() {
    let clockwise = Curve::from(polygon(&[(0., 0.), (0., 1.), (3., 1.), (3., 0.)]).unwrap());
    assert_eq!([0.125, 0.25, 1.0].map(|t| clockwise.point(t)).to_vec(), points(&[(0., 1.), (1., 1.), (0., 0.)]));
    assert_eq!(clockwise.derivative(0.25, 1), Complex::new(8.0, 0.0));
    assert_eq!(clockwise.reversed().point(0.75), clockwise.point(0.25));
    assert_eq!(clockwise.reversed().reversed(), clockwise);
}
