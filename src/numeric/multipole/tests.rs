use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::*;
use crate::numeric::compensated_sum;
use crate::numeric::scaled::Logarithm;

/// Points of the plane, magnified by a power of two that takes them out of the range of doubles.
struct Cloud(Vec<Complex>);

const EXPONENT: i64 = -3000;

impl Points for Cloud {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn between(&self, from: usize, to: usize) -> Scaled<Complex> {
        Scaled::new(self.0[to] - self.0[from], EXPONENT)
    }

    fn middle(&self, run: Range<usize>) -> usize {
        run.start + run.len() / 2
    }
}

fn sort_by_halving(points: &mut [Complex]) {
    let spread = |part: fn(&Complex) -> f64| {
        points.iter().map(part).fold(f64::MIN, f64::max) - points.iter().map(part).fold(f64::MAX, f64::min)
    };
    let is_wide = spread(|z| z.re) > spread(|z| z.im);
    points.sort_by(|a, b| if is_wide { a.re.total_cmp(&b.re) } else { a.im.total_cmp(&b.im) });
    if points.len() > 2 {
        let (first, second) = points.split_at_mut(points.len() / 2);
        [first, second].into_iter().for_each(sort_by_halving);
    }
}

fn clouds() -> Vec<(&'static str, Cloud)> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut scattered = |decades: f64| {
        let point =
            |_| Complex::from_polar(random.f64().sqrt() * 10f64.powf(-decades * random.f64()), TAU * random.f64());
        let mut points: Vec<Complex> = (0..4000).map(point).collect();
        sort_by_halving(&mut points);
        Cloud(points)
    };
    let along = |count: u32, curve: fn(f64) -> Complex| Cloud((0..count).map(|k| curve(k.into())).collect());
    vec![
        ("a few points", along(7, Complex::cis)),
        ("a filled disc", scattered(0.0)),
        ("a disc with a dense core", scattered(30.0)),
        ("a star", along(4000, |k| Complex::from_polar(2.0 + (7.0 * TAU * k / 4000.0).cos(), TAU * k / 4000.0))),
        ("a geometric sequence", along(900, |k| (-k / 3.0).exp2().into())),
        ("a spiral", along(4000, |k| (Complex::new(-0.03, 0.1) * k).exp())),
    ]
}

/// Calls `check` for windows of many sizes round some of the points, with the runs that are near to each.
fn for_windows(cloud: &Cloud, field: &Field, mut check: impl FnMut(Complex, f64, &[Range<usize>], &Surroundings)) {
    for (point, widening) in
        (0..cloud.count()).step_by(cloud.count() / 60 + 1).zip([0.4, 3.0, 0.01, 40.0].iter().cycle())
    {
        let gaps = cloud.0.iter().map(|z| (z - cloud.0[point]).norm()).filter(|&gap| gap > 0.0);
        let unit = widening * gaps.fold(f64::MAX, f64::min);
        let to = |other: usize| cloud.between(point, other);
        let (near, far) = field.around(point, to, Scaled::new(unit.into(), EXPONENT), (Complex::new(0.5, 0.0), 1.0));
        check(cloud.0[point], unit, &near, &far);
    }
}

fn far_points(cloud: &Cloud, near: &[Range<usize>]) -> Vec<usize> {
    (0..cloud.count()).filter(|k| !near.iter().any(|run| run.contains(k))).collect()
}

#[test]
fn one_plan_gives_cauchy_and_logarithmic_sums_that_agree_with_direct_ones() {
    for (name, cloud) in clouds() {
        let (plan, mut random) = (Arc::new(Plan::new(&cloud)), fastrand::Rng::with_seed(1));
        let strengths: Vec<Complex> =
            cloud.0.iter().map(|_| Complex::new(random.f64() - 0.5, random.f64() - 0.5)).collect();
        for_windows(&cloud, &Field::new(plan.clone(), &strengths), |origin, unit, near, far| {
            let (stretch, bend, t) = (Complex::new(0.0, 1.0), Complex::new(0.3, 0.4), Complex::new(0.2, -0.3));
            let fast =
                far.cauchy_series::<54>(stretch, bend).iter().rev().fold(Complex::ZERO, |sum, term| sum * t + term);
            let (place, slope) = (0.5 + stretch * t / (1.0 - bend * t), stretch / (1.0 - bend * t).powi(2));
            let term = |&k: &usize| strengths[k] * slope / (place - (cloud.0[k] - origin) / unit);
            let terms: Vec<Complex> = far_points(&cloud, near).iter().map(term).collect();
            let size: f64 = terms.iter().map(|term| term.norm()).sum();
            let error = (fast - compensated_sum(terms.into_iter())).norm();
            assert!(error <= 2e-15 * (1.0 + size), "{name}: {error:e} of {size:e}");
        });
        let strengths: Vec<Complex> = strengths.iter().map(|strength| strength.im.into()).collect();
        for_windows(&cloud, &Field::new(plan, &strengths), |origin, unit, near, far| {
            let places = [Complex::ZERO, Complex::new(1.5, 0.0), Complex::new(0.5, -1.0)];
            let sources = far_points(&cloud, near);
            for (place, fast) in places.into_iter().zip(far.logarithms::<3>(|k| places[k])) {
                let term = |&k: &usize| {
                    let mut term = Logarithm::default();
                    term.add_term(
                        strengths[k].re,
                        Scaled::new((place * unit - (cloud.0[k] - origin)).norm(), EXPONENT),
                    );
                    term
                };
                let binary: f64 = sources.iter().map(|k| term(k).binary).sum();
                let rest = compensated_sum(sources.iter().map(|k| term(k).rest));
                let error =
                    Logarithm { binary: far.level().binary - binary, rest: far.level().rest + fast - rest }.value();
                assert!(error.abs() <= 5e-14, "{name}: {error:e}");
            }
            assert!((far.charge() - compensated_sum(sources.iter().map(|&k| strengths[k].re))).abs() < 1e-14);
        });
    }
}

#[test]
fn few_points_are_near_to_a_small_window() {
    for (name, cloud) in clouds() {
        let field = Field::new(Arc::new(Plan::new(&cloud)), &vec![Complex::ONE; cloud.count()]);
        let mut counts = Vec::new();
        for_windows(&cloud, &field, |_, _, near, _| counts.push(near.iter().map(Range::len).sum::<usize>()));
        counts.sort_unstable();
        assert!(counts[counts.len() / 2] <= 800, "{name}: {counts:?}");
    }
}

#[test]
fn an_outlook_gives_the_logarithms_of_all_but_a_few_points() {
    struct Plain(Vec<Complex>);
    impl Points for Plain {
        fn count(&self) -> usize {
            self.0.len()
        }

        fn between(&self, from: usize, to: usize) -> Scaled<Complex> {
            (self.0[to] - self.0[from]).into()
        }

        fn middle(&self, run: Range<usize>) -> usize {
            run.start + run.len() / 2
        }
    }
    let points = Plain(clouds().swap_remove(1).1.0);
    let (plan, mut random) = (Arc::new(Plan::new(&points)), fastrand::Rng::with_seed(1));
    // With whole strengths, all branches differ by multiples of 2πi.
    let strengths: Vec<Complex> = points.0.iter().map(|_| f64::from(random.i32(-2..=2)).into()).collect();
    let (field, radius, t) = (Field::new(plan.clone(), &strengths), 0.02, Complex::new(0.6, -0.8));
    for &centre in points.0.iter().step_by(97) {
        let outlook = plan.outlook(|k| points.0[k] - centre, radius);
        let series = outlook.series(&field, &strengths).unwrap();
        let far = (0..points.count()).filter(|k| !outlook.near.contains(k));
        let direct = compensated_sum(far.map(|k| strengths[k] * (centre + radius * t - points.0[k]).ln()));
        let difference = series.iter().rev().fold(Complex::ZERO, |sum, term| sum * t + term) - direct;
        assert!(outlook.near.len() < 30 && (difference.exp() - 1.0).norm() < 1e-12, "{difference}");
    }
}
