//! GMRES (Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric linear systems",
//! 1986), from the guess zero and without restarts. The caller restarts it from the true residual.

use rayon::prelude::*;

use super::Failure;
use super::kernels::{dot, vectorised};

/// Long vectors are shared among the threads in blocks of this length, or more.
const BLOCK: usize = 4096;

pub struct Iterated {
    pub solution: Vec<f64>,
    pub steps: usize,
}

/// Stops when the length of the residual is at most `goal`, or after `most_steps`. Keeps one vector for each step.
pub fn gmres(
    mut apply: impl FnMut(&[f64]) -> Result<Vec<f64>, Failure>,
    right: &[f64],
    goal: f64,
    most_steps: usize,
) -> Result<Iterated, Failure> {
    relaxed_gmres(|vector, _| apply(vector), right, goal, most_steps)
}

/// The same, but `apply` is told the factor by which the residual has still to fall. It needs no smaller a relative
/// error than that (Simoncini and Szyld, "Theory of inexact Krylov subspace methods and applications to scientific
/// computing", 2003).
pub fn relaxed_gmres(
    mut apply: impl FnMut(&[f64], f64) -> Result<Vec<f64>, Failure>,
    right: &[f64],
    goal: f64,
    most_steps: usize,
) -> Result<Iterated, Failure> {
    let (mut next, mut length) = (right.to_vec(), dot(right, right).sqrt());
    // The Hessenberg matrix is made triangular by rotations as it grows; `reduced` is the right side under them.
    let (mut basis, mut columns, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::new(), Vec::<(f64, f64)>::new());
    let (mut reduced, mut residual) = (Vec::new(), length);
    while residual.abs() > goal && basis.len() < most_steps {
        next.iter_mut().for_each(|entry| *entry /= length);
        let image = apply(&next, goal / residual.abs())?;
        basis.push(std::mem::replace(&mut next, image));
        let mut column;
        (column, length) = orthogonalise(&mut next, &basis);
        for (k, &(cos, sin)) in rotations.iter().enumerate() {
            (column[k], column[k + 1]) = (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
        }
        let last = rotations.len();
        let diagonal = column[last].hypot(length);
        if !diagonal.is_normal() {
            break;
        }
        let (cos, sin) = (column[last] / diagonal, length / diagonal);
        column[last] = diagonal;
        rotations.push((cos, sin));
        columns.push(column);
        reduced.push(cos * residual);
        residual *= -sin;
    }
    for (k, column) in columns.iter().enumerate().rev() {
        let weight = reduced[k] / column[k];
        reduced.iter_mut().zip(&column[..k]).for_each(|(entry, above)| *entry -= weight * above);
        reduced[k] = weight;
    }
    let mut solution = vec![0.0; right.len()];
    sum_over_blocks(&mut solution, |first, block| {
        reduced.iter().zip(&basis).rev().for_each(|(weight, vector)| subtract(block, -weight, &vector[first..]));
        0.0
    });
    Ok(Iterated { solution, steps: columns.len() })
}

/// Takes from a vector its parts along some unit vectors, one after the other. Gives their sizes, and the length of
/// what is left.
fn orthogonalise(vector: &mut [f64], basis: &[Vec<f64>]) -> (Vec<f64>, f64) {
    let mut sizes = Vec::with_capacity(basis.len() + 1);
    for k in 0..=basis.len() {
        sizes.push(sum_over_blocks(vector, |first, block| {
            if k > 0 {
                subtract(block, sizes[k - 1], &basis[k - 1][first..]);
            }
            dot(block, basis.get(k).map_or(block, |unit| &unit[first..first + block.len()]))
        }));
    }
    let length = sizes.pop().unwrap_or(0.0).sqrt();
    (sizes, length)
}

/// `work` is given each block, with the place of its first entry.
fn sum_over_blocks(vector: &mut [f64], work: impl Fn(usize, &mut [f64]) -> f64 + Sync) -> f64 {
    if vector.len() < 4 * BLOCK {
        return work(0, vector);
    }
    let sums: Vec<f64> = vector.par_chunks_mut(BLOCK).enumerate().map(|(k, block)| work(k * BLOCK, block)).collect();
    sums.iter().sum()
}

fn subtract(from: &mut [f64], multiple: f64, vector: &[f64]) {
    vectorised(
        #[inline(always)]
        || from.iter_mut().zip(vector).for_each(|(entry, part)| *entry -= multiple * part),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_as_many_steps_as_there_are_eigenvalues() {
        let apply = |x: &[f64]| Ok(x.iter().enumerate().map(|(k, x)| x * [1.0, -2.0, 5.0][k % 3]).collect());
        for length in [30, 5 * BLOCK + 1] {
            let Iterated { solution, steps } = gmres(apply, &vec![1.0; length], 1e-10, 30).unwrap();
            assert_eq!(steps, 3);
            assert!(solution.iter().enumerate().all(|(k, x)| (x - [1.0, -0.5, 0.2][k % 3]).abs() < 1e-13));
        }
    }
}
