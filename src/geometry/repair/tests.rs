use super::*;

fn ring(points: &[[f64; 2]]) -> Vec<Complex> {
    points.iter().map(|&[x, y]| Complex::new(x, y)).collect()
}

/// A square of side 10 whose lower side is left at (5, 0) for these points.
fn square_with(detour: &[[f64; 2]]) -> Vec<Complex> {
    ring(&[&[[0.0, 0.0], [5.0, 0.0]], detour, &[[5.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]]].concat())
}

#[test]
fn the_same_flaw_goes_wherever_the_ring_starts_and_whichever_way_it_runs() {
    for (detour, flaw, area) in [
        (&[[4.0, -1.0], [6.0, -1.0]][..], Flaw::Loop, 1.0),
        (&[[4.0, 1.0], [6.0, 1.0]], Flaw::Loop, 1.0),
        (&[[4.0, -1.0], [6.0, -3.0], [4.0, -3.0], [6.0, -1.0]], Flaw::Loop, 3.0),
        (&[[5.0, -30.0], [5.0, -7.0]], Flaw::Spike, 0.0),
    ] {
        let mut flawed = square_with(detour);
        for turn in 0..2 * flawed.len() {
            let mended = repair(&flawed, Vec::new()).unwrap().unwrap();
            assert_eq!((mended.area, mended.outer.len(), mended.removals.len()), (100.0, 5, 1));
            let removal = &mended.removals[0];
            assert_eq!((removal.flaw, removal.area, removal.place), (flaw, area, 5.0.into()));
            if turn + 1 == flawed.len() { flawed.reverse() } else { flawed.rotate_left(1) }
        }
    }
}

#[test]
fn a_slit_outlives_the_repair_of_another_flaw() {
    let mut flawed = square_with(&[[5.0, 4.0]]);
    assert!(repair(&flawed, Vec::new()).unwrap().is_none());
    flawed.extend(ring(&[[-1.0, 11.0], [0.0, 10.0]]));
    assert_eq!(repair(&flawed, Vec::new()).unwrap().unwrap().outer, square_with(&[[5.0, 4.0]]));
}

#[test]
fn half_a_bow_tie_is_not_a_small_loop() {
    let failure = repair(&ring(&[[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]), Vec::new()).err().unwrap();
    assert!(failure.message.contains("at 1+1i is too large"), "{}", failure.message);
}

#[test]
fn only_the_holes_at_fault_are_filled() {
    let at = |x: f64, y: f64, size: f64| ring(&[[x, y], [x + size, y + size], [x - size, y + size]]);
    let holes = vec![at(3.0, 0.0, 1.0), at(5.0, 3.0, 2.0), at(5.0, 5.0, 1.0), at(5.0, 6.0, 0.5), at(20.0, 0.0, 1.0)];
    let mended = repair(&square_with(&[]), holes.clone()).unwrap().unwrap();
    assert_eq!(mended.holes, [holes[1].clone(), holes[3].clone()]);
    assert!(repair(&square_with(&[]), vec![at(5.0, 0.0, 4.0)]).is_err());
}

#[test]
fn noisy_circles_come_out_simple_on_a_grid_and_off_it() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..100 {
        let snap = |x: f64| if round % 2 == 0 { 0.1 * (10.0 * x).round() } else { x };
        let noisy = |k: u32| {
            let z = Complex::from_polar(10.0, std::f64::consts::TAU * f64::from(k) / 600.0);
            Complex::new(snap(z.re + 0.4 * random.f64()), snap(z.im + 0.4 * random.f64()))
        };
        let mended = repair(&(0..600).map(noisy).collect::<Vec<_>>(), Vec::new()).unwrap().unwrap();
        let area = Polygon::new(mended.outer).unwrap().area();
        assert!((area / (100.0 * std::f64::consts::PI) - 1.0).abs() < 0.01, "{area}");
    }
}
