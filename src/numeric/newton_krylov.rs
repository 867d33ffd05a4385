//! Newton's method for many unknowns, with no Jacobian but its products with vectors, which are differences.
//!
//! GMRES solves for each step only as far as is useful, and the step is halved until the residual falls (Brown and
//! Saad, "Hybrid Krylov methods for nonlinear systems of equations", 1990). The unknowns should be of order 1.

use super::Failure;
use super::gmres::gmres;
use super::kernels::dot;

/// The length of a difference step, about the square root of the residual's noise.
const DIFFERENCE: f64 = 1e-7;

/// A linear solve ends when it has reduced the residual this much, or has used this many products.
const FORCING: f64 = 1e-3;
const MOST_PRODUCTS: usize = 120;

const MOST_HALVINGS: i32 = 12;

/// A step must give this share of the decrease that its slope promises.
const SUFFICIENT: f64 = 1e-4;

type Residual<'a> = dyn FnMut(&[f64]) -> Result<Vec<f64>, Failure> + 'a;

/// A point whose residual is smaller than that of `x`, and differs from it by at most `longest` in any unknown. None
/// if there is no such point in Newton's direction.
pub fn improve(x: &[f64], at_x: &[f64], longest: f64, residual: &mut Residual) -> Result<Option<Vec<f64>>, Failure> {
    let step = newton_step(x, at_x, residual)?;
    let whole = (longest / step.iter().fold(0.0, |largest, entry| entry.abs().max(largest))).min(1.0);
    for fraction in (0..MOST_HALVINGS).map(|halvings| whole * 0.5f64.powi(halvings)) {
        let next = moved(x, &step, fraction);
        if norm(&residual(&next)?) < (1.0 - SUFFICIENT * fraction) * norm(at_x) {
            return Ok(Some(next));
        }
    }
    Ok(None)
}

/// Solves J · step = −residual.
fn newton_step(x: &[f64], at_x: &[f64], residual: &mut Residual) -> Result<Vec<f64>, Failure> {
    let product = |direction: &[f64]| {
        let nearby = residual(&moved(x, direction, DIFFERENCE))?;
        Ok(at_x.iter().zip(nearby).map(|(old, new)| (old - new) / DIFFERENCE).collect())
    };
    Ok(gmres(product, at_x, FORCING * norm(at_x), MOST_PRODUCTS.min(x.len()))?.solution)
}

fn moved(x: &[f64], way: &[f64], multiple: f64) -> Vec<f64> {
    x.iter().zip(way).map(|(x, way)| x + multiple * way).collect()
}

fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each equation is an arctangent, on which the whole Newton step diverges from this start.
    #[test]
    fn finds_a_root_from_where_whole_steps_diverge() {
        let root = |k: usize| (k as f64).sin();
        let mut residual = |x: &[f64]| {
            let error = |k: usize| x[k % x.len()] - root(k % x.len());
            Ok((0..x.len()).map(|k| (error(k) + 0.6 * error(k + 1)).atan()).collect::<Vec<_>>())
        };
        let mut x = vec![6.0; 30];
        for _ in 0..30 {
            let at_x = residual(&x).unwrap();
            x = improve(&x, &at_x, 2.0, &mut residual).unwrap().unwrap_or(x);
        }
        assert!(x.iter().enumerate().all(|(k, x)| (x - root(k)).abs() < 1e-14), "{x:?}");
    }
}
