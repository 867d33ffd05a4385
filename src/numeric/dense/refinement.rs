//! Iterative refinement, until each equation holds to the rounding of its own terms. No change of units alters that.
//!
//! Skeel, "Iterative refinement implies numerical stability for Gaussian elimination", 1980.

use nalgebra::DMatrix;

use super::Entry;

const MOST_STEPS: usize = 3;

/// Improves the solution of `a*x = b`. Gives for each column the sum of the relative residuals that exceed rounding.
/// That need not vanish: an equation whose terms should all be zero fails wholly by the least error.
pub fn refine<T: Entry>(
    a: &DMatrix<T>,
    b: &DMatrix<T>,
    x: &mut DMatrix<T>,
    solve: impl Fn(DMatrix<T>) -> DMatrix<T>,
) -> Vec<f64> {
    let (sizes, rounding) = (a.map(T::norm1), (2.0 + (a.nrows() as f64).sqrt()) * f64::EPSILON);
    let judged = |x: &DMatrix<T>| {
        let (rest, terms) = (b - T::multiply(a, x), &sizes * x.map(T::norm1) + b.map(T::norm1));
        let shares = rest.zip_map(&terms, |rest, terms| rest.norm1() / terms);
        let misfit = |shares: &[f64]| shares.iter().filter(|&&share| share > rounding).sum::<f64>();
        (rest, shares.as_slice().chunks(a.nrows()).map(misfit).collect::<Vec<f64>>())
    };
    let (mut rest, mut misfits) = judged(x);
    for _ in 0..MOST_STEPS {
        if misfits.iter().all(|&misfit| misfit == 0.0) {
            break;
        }
        let next = &*x + solve(rest);
        let (next_rest, next_misfits) = judged(&next);
        let has_gained = next_misfits.iter().sum::<f64>() < misfits.iter().sum::<f64>() / 2.0;
        for (k, misfit) in misfits.iter_mut().enumerate().filter(|(_, misfit)| **misfit > 0.0) {
            x.set_column(k, &next.column(k));
            *misfit = next_misfits[k];
        }
        if !has_gained {
            break;
        }
        rest = next_rest;
    }
    misfits
}
