//! GMRES (Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric linear systems",
//! 1986), from the guess zero and without restarts. The caller restarts it from the true residual.

use super::Failure;
use super::kernels::dot;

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
    let (mut next, mut length) = (right.to_vec(), dot(right, right).sqrt());
    // The Hessenberg matrix is made triangular by rotations as it grows; `reduced` is the right side under them.
    let (mut basis, mut columns, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::new(), Vec::<(f64, f64)>::new());
    let (mut reduced, mut residual) = (Vec::new(), length);
    while residual.abs() > goal && basis.len() < most_steps {
        next.iter_mut().for_each(|entry| *entry /= length);
        let image = apply(&next)?;
        basis.push(std::mem::replace(&mut next, image));
        let mut column: Vec<f64> = basis.iter().map(|vector| remove_part(&mut next, vector)).collect();
        length = dot(&next, &next).sqrt();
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
    let mut solution = vec![0.0; right.len()];
    for (k, column) in columns.iter().enumerate().rev() {
        let weight = reduced[k] / column[k];
        reduced.iter_mut().zip(column).for_each(|(entry, above)| *entry -= weight * above);
        solution.iter_mut().zip(&basis[k]).for_each(|(entry, part)| *entry += weight * part);
    }
    Ok(Iterated { solution, steps: columns.len() })
}

/// Takes from a vector its part along a unit vector, and returns the size of that part.
fn remove_part(vector: &mut [f64], unit: &[f64]) -> f64 {
    let size = dot(vector, unit);
    vector.iter_mut().zip(unit).for_each(|(entry, part)| *entry -= size * part);
    size
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_as_many_steps_as_there_are_eigenvalues() {
        let apply = |x: &[f64]| Ok(x.iter().enumerate().map(|(k, x)| x * [1.0, -2.0, 5.0][k % 3]).collect());
        let Iterated { solution, steps } = gmres(apply, &[1.0; 30], 1e-13, 30).unwrap();
        assert_eq!(steps, 3);
        assert!(solution.iter().enumerate().all(|(k, x)| (x - [1.0, -0.5, 0.2][k % 3]).abs() < 1e-14));
    }
}
