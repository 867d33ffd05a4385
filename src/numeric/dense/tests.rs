use std::f64::consts::{PI, TAU};

use super::*;

fn real<const N: usize>(rows: &[[f64; N]]) -> Matrix {
    Matrix::from_fn(rows.len(), N, |j, k| rows[j][k].into())
}

fn from_formula(n: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    Matrix::from_fn(n, n, |j, k| entry(j, k).into())
}

fn hilbert(n: usize) -> Matrix {
    from_formula(n, |j, k| 1.0 / (j + k + 1) as f64)
}

fn assert_close(found: &Matrix, exact: &Matrix, tolerance: f64) {
    assert!((found - exact).norm() <= tolerance * exact.norm(), "{found} is not {exact}");
}

/// Small whole entries and many zeros make the repeated, defective and singular cases that stall iterations.
fn awkward_matrices(count: usize) -> impl Iterator<Item = Matrix> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..count).map(move |case| {
        let (n, density) = (random.usize(1..if case % 50 == 0 { 40 } else { 8 }), random.f64());
        let mut part = || if random.f64() < density { f64::from(random.i8(-1..3)) } else { 0.0 };
        let a = Matrix::from_fn(n, n, |_, _| Complex::new(part(), if case % 3 == 0 { part() } else { 0.0 }));
        match case % 7 {
            0 | 1 => &a + a.adjoint(),
            2 => a.column(0) * a.row(0),
            3 => a.map(|z| z * 10f64.powi(-random.i32(0..20))),
            4 => Matrix::identity(n, n) + a.scale(10f64.powi(-random.i32(0..20))),
            _ => a,
        }
    })
}

#[test]
fn products_and_powers() {
    let fibonacci = real(&[[1.0, 1.0], [1.0, 0.0]]);
    assert_eq!(power(&fibonacci, 50).unwrap().matrix[(0, 1)].re, 12586269025.0);
    assert_eq!(power(&fibonacci, -3).unwrap().matrix, real(&[[-1.0, 2.0], [2.0, -3.0]]));
    assert_eq!(power(&fibonacci, 0).unwrap().matrix, Matrix::identity(2, 2));
    for a in awkward_matrices(100) {
        let b = a.map(|z| Complex::new(z.re + 1.0, z.re * z.re));
        assert_close(&product(&a, &b).unwrap(), &(&a * &b), 1e-14);
        assert_eq!(kronecker(&a.rows(0, 1).into_owned(), &b).unwrap(), a.rows(0, 1).kronecker(&b));
    }
    assert!(product(&Matrix::zeros(100_000, 1), &Matrix::zeros(1, 100_000)).is_err());
}

#[test]
fn conditioning_decides_between_answer_warning_and_error() {
    let inverse_of_hilbert = real(&[[9.0, -36.0, 30.0], [-36.0, 192.0, -180.0], [30.0, -180.0, 180.0]]);
    assert_close(&inverse(&hilbert(3)).unwrap().matrix, &inverse_of_hilbert, 1e-13);
    assert!(inverse(&hilbert(7)).unwrap().warning.is_none());
    assert!(inverse(&hilbert(10)).unwrap().warning.is_some());
    assert!(inverse(&hilbert(14)).is_err());
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..5000 {
        let n = random.usize(2..12);
        let mut factor = |m, n| Matrix::from_fn(m, n, |_, _| f64::from(random.i8(-9..10)).into());
        let singular = factor(n + case % 2, n - 1) * factor(n - 1, n);
        assert!(solve(&singular, &singular).is_err(), "{singular}");
    }
}

#[test]
fn scaling_rows_and_columns_changes_nothing() {
    let dense = from_formula(5, |j, k| if j == k { 5.0 } else { 1.0 });
    let chain = from_formula(5, |j, k| f64::from(k == j || k == j + 1));
    let (rows, columns) = ([1e-90, 1e-30, 1.0, 1e40, 1e100], [1e80, 1e50, 1e10, 1e-20, 1e-70]);
    for a in [dense, chain] {
        let scaled = a.map_with_location(|j, k, z| z * rows[j] * columns[k]);
        let solved = inverse(&scaled).unwrap();
        assert!(solved.warning.is_none());
        let unscaled = solved.matrix.map_with_location(|j, k, z| z * columns[j] * rows[k]);
        assert_close(&(unscaled * a), &Matrix::identity(5, 5), 1e-14);
    }
}

#[test]
fn growth_in_elimination_costs_no_digits() {
    let n = 80;
    let wilkinson = from_formula(n, |j, k| if j == k || k == n - 1 { 1.0 } else { -f64::from(j > k) });
    let x = scattered(n, 1, 5).map(Complex::from);
    assert_close(&solve(&wilkinson, &(&wilkinson * &x)).unwrap().matrix, &x, 1e-13);
    assert!((determinant(&wilkinson).unwrap().re / 2f64.powi(79) - 1.0).abs() < 1e-13);
}

#[test]
fn least_squares_leaves_an_orthogonal_residual() {
    let line = solve(&real(&[[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]]), &real(&[[6.0], [0.0], [0.0]])).unwrap();
    assert_close(&line.matrix, &real(&[[5.0], [-3.0]]), 1e-15);
    let complex = |columns, seed| scattered(30, columns, seed).zip_map(&scattered(30, columns, seed + 9), Complex::new);
    let (a, b) = (complex(4, 1), complex(2, 2));
    assert!((a.adjoint() * (&a * solve(&a, &b).unwrap().matrix - b)).norm() < 1e-13);
}

#[test]
fn determinants_do_not_overflow_on_the_way() {
    let sizes = [1e200, 1e200, 1e-250, -1e-150];
    assert!((determinant(&from_formula(4, |j, k| if j == k { sizes[j] } else { 0.0 })).unwrap() + 1.0).norm() < 1e-15);
    assert_eq!(determinant(&real(&[[0.0, 2.0], [3.0, 0.0]])).unwrap().re, -6.0);
    assert_eq!(determinant(&Matrix::zeros(2, 2)).unwrap().re, 0.0);
    assert!(determinant(&Matrix::identity(400, 400).scale(0.1)).unwrap_err().message.contains("1e-400"));
}

#[test]
fn eigenvalues_match_closed_forms() {
    for n in 2..40 {
        let cycle = eigen(&from_formula(n, |j, k| f64::from(k == (j + 1) % n))).unwrap();
        assert!(cycle.warning.is_none());
        for root in (0..n).map(|k| Complex::cis(TAU * k as f64 / n as f64)) {
            assert!(cycle.values.iter().any(|value| (value - root).norm() < 1e-13), "{n}");
        }
        let string = eigen(&from_formula(n, |j, k| [2.0, -1.0, 0.0][j.abs_diff(k).min(2)])).unwrap();
        for (k, value) in string.values.iter().enumerate() {
            assert!((value - 2.0 + 2.0 * (PI * (k + 1) as f64 / (n + 1) as f64).cos()).norm() < 1e-13);
        }
    }
    let badly_scaled = eigen(&real(&[[1.0, 1e150], [4e-150, 1.0]])).unwrap();
    assert!((badly_scaled.values[0] + 1.0).norm() < 1e-15 && (badly_scaled.values[1] - 3.0).norm() < 1e-15);
}

#[test]
fn defective_matrices_warn_and_repeated_eigenvalues_do_not() {
    let jordan = from_formula(30, |j, k| if j == k { 0.3 } else { f64::from(j == k + 1) });
    let found = eigen(&jordan).unwrap();
    assert!(found.values.iter().all(|&value| value == 0.3.into()));
    assert!(eigenvalues(&jordan).unwrap().1.is_none() && found.warning.is_some());
    let basis = scattered(3, 3, 1).map(Complex::from);
    let hidden = &basis * jordan.view((0, 0), (3, 3)) * inverse(&basis).unwrap().matrix;
    assert!(eigenvalues(&hidden).unwrap().1.is_some());
    let rank_one = eigen(&from_formula(60, |j, k| ((j + 1) * (k + 2)) as f64)).unwrap();
    assert!(rank_one.warning.is_none() && inverse(&rank_one.vectors).is_ok());
}

#[test]
fn decompositions_of_awkward_matrices_multiply_out() {
    for a in awkward_matrices(20_000) {
        let found = eigen(&a).unwrap_or_else(|failure| panic!("{failure:?} {a}"));
        let residual = &a * &found.vectors - &found.vectors * Matrix::from_diagonal(&found.values.clone().into());
        assert!(residual.norm() <= 1e-12 * a.norm(), "{} {a}", residual.norm());
        assert!((found.vectors.norm_squared() - a.nrows() as f64).abs() < 1e-12, "{a}");
        assert!(found.warning.is_some() || inverse(&found.vectors).is_ok(), "{a}");
        for a in [a.rows(0, a.nrows().div_ceil(2)).into_owned(), a] {
            let Svd { u, values, v } = svd(&a).unwrap_or_else(|failure| panic!("{failure:?} {a}"));
            assert!(values.is_sorted_by(|a, b| a >= b) && values.iter().all(|&value| value >= 0.0));
            assert_close(&(u.map_with_location(|_, k, z| z * values[k]) * v.adjoint()), &a, 1e-13);
        }
    }
}

#[test]
fn condition_numbers() {
    assert!((condition_number(&hilbert(4)).unwrap() / 15513.738738932588 - 1.0).abs() < 1e-11);
    assert!((condition_number(&real(&[[1.0, 0.0], [0.0, 1e-30]])).unwrap() / 1e30 - 1.0).abs() < 1e-15);
    assert_eq!(condition_number(&Matrix::zeros(2, 2)).unwrap(), f64::INFINITY);
}

#[test]
fn empty_and_non_finite_matrices_never_panic() {
    let (empty, bad) = (Matrix::zeros(0, 0), real(&[[1.0, f64::NAN], [0.0, 1.0]]));
    assert!(inverse(&empty).is_ok() && eigen(&empty).is_ok() && svd(&empty).is_ok() && power(&empty, 3).is_ok());
    assert_eq!(determinant(&empty).unwrap(), Complex::ONE);
    assert!(inverse(&bad).is_err() && eigen(&bad).is_err() && svd(&bad).is_err() && determinant(&bad).is_err());
    for size in [f64::MAX, 1e-320] {
        let values = eigen(&real(&[[0.0, size], [-size, 0.0]])).unwrap().values;
        assert_eq!(values, [Complex::new(0.0, -size), Complex::new(0.0, size)]);
    }
}
