//! Polygons whose maps or moduli are known.

use std::f64::consts::{PI, TAU};

use super::*;

fn coast(text: &[u8]) -> Polygon {
    let mut json = &serde_json::from_slice::<serde_json::Value>(text).unwrap();
    for step in ["/features/0", "/geometry", "/coordinates/0"] {
        json = json.pointer(step).unwrap_or(json);
    }
    polygon(&serde_json::from_value::<Vec<(f64, f64)>>(json.clone()).unwrap())
}

/// The modulus is right to `tolerance`, and its estimated error is neither too small nor alarming.
#[track_caller]
fn check_modulus(polygon: &Polygon, vertices: [usize; 4], exact: f64, tolerance: f64) {
    let Estimate { value, error } = modulus(polygon, vertices);
    assert!((value / exact - 1.0).abs() <= tolerance, "{value} is not {exact}");
    assert!(error < 1e-10 * value && (value - exact).abs() <= (10.0 * error).max(0.5 * tolerance * exact), "{error:e}");
}

#[test]
fn the_map_of_a_regular_polygon_has_its_closed_form_derivatives() {
    for n in [3, 4, 7, 200] {
        let order = f64::from(n);
        let shape = Polygon::new((0..n).map(|k| Complex::cis(TAU * f64::from(k) / order)).collect()).unwrap();
        let map = problem(&shape).centered(Complex::ZERO).unwrap().solve(&Monitor::default()).unwrap().map;
        let radius =
            libm::tgamma(1.0 - 1.0 / order) / libm::tgamma(1.0 + 1.0 / order) / libm::tgamma(1.0 - 2.0 / order);
        let points: Vec<Complex> = (0..400).map(|k| Complex::from_polar(1.0 - 0.98f64.powi(k), f64::from(k))).collect();
        for (z, jet) in points.iter().zip(jets(&map.into(), &points)) {
            let base = 1.0 - z.powi(n);
            let first = radius * base.powf(-2.0 / order);
            let bend = 2.0 * z.powi(n - 1) / base;
            let bend_slope = 2.0 * (order - 1.0) * z.powi(n - 2) / base + 0.5 * order * bend * bend;
            for (k, exact) in [first, first * bend, first * (bend * bend + bend_slope)].into_iter().enumerate() {
                let scale = first.norm() / (1.0 - z.norm()).powi(k as i32);
                let error = (jet.derivatives.get(k + 1) - exact).norm() / scale;
                assert!(error < 1e-11, "derivative {} of the {n}-gon at {z}: {error:e}", k + 1);
            }
        }
    }
}

#[test]
fn rectangles_have_their_aspect_ratios_at_any_angle() {
    for (length, turn) in [(1.0, 0.0), (3.0, 0.0), (100.0, 1.0), (1000.0, 0.0), (1000.0, 0.3), (5000.0, 0.0)] {
        let corners = [at(0.0, 0.0), at(1.0, 0.0), at(1.0, length), at(0.0, length)];
        let shape = Polygon::new(corners.map(|z| z * Complex::cis(turn)).to_vec()).unwrap();
        check_modulus(&shape, [1, 2, 3, 4], length, 1e-12);
    }
}

#[test]
fn a_rhombus_has_modulus_one_however_sharp() {
    for width in [0.3, 1e-2, 1e-4, 1e-7, 1e-11] {
        check_modulus(&polygon(&[(-1.0, 0.0), (0.0, -width), (1.0, 0.0), (0.0, width)]), [1, 2, 3, 4], 1.0, 1e-12);
    }
}

#[test]
fn a_narrow_neck_between_two_squares() {
    let w = 0.5f64.powi(30);
    let left = [(0.0, 0.0), (1.0, 0.0), (1.0, 0.5 - w), (1.0, 0.0), (2.0, 0.0)];
    let right = [(2.0, 1.0), (1.0, 1.0), (1.0, 0.5 + w), (1.0, 1.0), (0.0, 1.0)];
    check_modulus(&polygon(&[left, right].concat()), [10, 1, 5, 6], 14.50937388959283, 1e-12);
}

#[test]
fn a_hole_in_a_wall_need_not_be_straight_across() {
    for (w, shift) in [(1e-2, 1e-2), (1e-4, -3e-4), (1e-7, 5e-8), (1e-10, 2e-10)] {
        let left = [(0.0, 0.0), (1.0, 0.0), (1.0, 0.3), (1.0, 0.0), (3.0, 0.0)];
        let right = [(2.0, 1.0), (1.0 + shift, 1.0), (1.0 + shift, 0.3 + w), (1.0 + shift, 1.0), (0.0, 1.0)];
        let shape = polygon(&[left, right].concat());
        let mirrored = Polygon::new(shape.listed().iter().map(|z| -z.conj()).collect()).unwrap();
        check_modulus(&shape, [10, 3, 5, 6], modulus(&mirrored, [3, 5, 6, 10]).value.recip(), 1e-12);
    }
}

#[test]
fn a_center_deep_in_a_spike_sees_a_wedge() {
    for width in [0.02, 1e-3, 1e-8] {
        // Far from its base the triangle is a wedge, onto which ((1 + z)/(1 − z))^α maps.
        let shape = polygon(&[(0.0, 0.0), (1.0, -width), (1.0, width)]);
        let map =
            Composition::from(problem(&shape).centered(at(0.3, 0.0)).unwrap().solve(&Monitor::default()).unwrap().map);
        let alpha = 2.0 * f64::atan(width) / PI;
        for z in (0..50).map(|k| Complex::from_polar(1.0 - 0.9f64.powi(k), f64::from(k))) {
            let exact = 0.3 * ((1.0 + z) / (1.0 - z)).powf(alpha);
            assert!((value(&map, z) - exact).norm() < 1e-14, "width {width}, at {z}");
        }
        for w in (0..=50).map(|k| at(1.0, 0.7 * width) * (f64::from(k) / 50.0)) {
            assert!((value(&map.inverse().then(&map), w) - w).norm() < 1e-14, "width {width}, at {w}");
        }
    }
}

#[test]
fn a_spiral_of_four_turns() {
    let wall = |start: f64| {
        (0..60).map(move |k| Complex::from_polar(start + f64::from(k) * 4.0 / 59.0, 8.0 * PI * f64::from(k) / 59.0))
    };
    let shape = Polygon::new(wall(1.5).chain(wall(1.0).rev()).collect()).unwrap();
    check_modulus(&shape, [120, 1, 60, 61], 164.84465510397, 1e-11);
}

#[test]
fn norway_is_solved_to_the_same_bits_on_any_number_of_threads() {
    let norway = coast(include_bytes!("../../../tests/data/coast-norway.geojson"));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| modulus(&norway, [1, 249, 497, 745]))
    };
    let alone = on(1);
    assert!((alone.value / 16.530054444448 - 1.0).abs() < 1e-12 && alone.error < 1e-11);
    assert_eq!(alone, on(3));
}

#[test]
#[ignore = "takes several seconds"]
fn great_britain() {
    check_modulus(
        &coast(include_bytes!("../../../tests/data/coast-great-britain.geojson")),
        [1, 925, 1849, 2773],
        3.450389008063,
        1e-11,
    );
}
