//! The zeros of Σ w_j/(z − z_j), by simultaneous iteration on that form (Aberth, "Iteration methods for finding all
//! zeros of a polynomial simultaneously", 1973). Unlike eigenvalues, they keep their digits where they cluster.

use crate::numeric::Complex;

const MOST_STEPS: usize = 300;
/// A moment of the weights that cancels to this level stands for a zero at infinity.
const CANCELLED: f64 = 1e-13;
/// Turns of this angle never repeat, so the starting points have no symmetry to be trapped by.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// The finite zeros, in no order.
pub fn of_barycentric_sum(points: &[Complex], weights: &[Complex]) -> Vec<Complex> {
    let terms: Vec<(Complex, Complex)> =
        points.iter().copied().zip(weights.iter().copied()).filter(|term| term.1 != Complex::ZERO).collect();
    let count = finite_count(&terms);
    let start = |k: usize| {
        let others = terms.iter().enumerate().filter(|(j, _)| *j != k);
        let gap = others.map(|(_, term)| (term.0 - terms[k].0).norm()).fold(f64::INFINITY, f64::min);
        terms[k].0 + Complex::from_polar(gap, 0.4 + GOLDEN_ANGLE * k as f64)
    };
    let mut zeros: Vec<Complex> = (0..count).map(start).collect();
    let mut moving: Vec<usize> = (0..count).collect();
    for _ in 0..MOST_STEPS {
        moving.retain(|&k| {
            let z = zeros[k];
            let (slope, is_rounding) = logarithmic_slope(&terms, z);
            let repulsion: Complex = (0..count).filter(|&j| j != k).map(|j| (z - zeros[j]).inv()).sum();
            let step = (slope - repulsion).inv();
            if step.is_finite() && !is_rounding {
                zeros[k] -= step;
            }
            step.is_finite() && !is_rounding && step.l1_norm() > 2.0 * f64::EPSILON * z.l1_norm()
        });
    }
    zeros
}

fn finite_count(terms: &[(Complex, Complex)]) -> usize {
    let centre = terms.iter().map(|term| term.0).sum::<Complex>() / terms.len() as f64;
    let radius = terms.iter().map(|term| (term.0 - centre).norm()).fold(0.0, f64::max);
    let mut moments: Vec<Complex> = terms.iter().map(|term| term.1).collect();
    let mut count = terms.len().saturating_sub(1);
    let size = |moments: &[Complex]| moments.iter().map(Complex::l1_norm).sum::<f64>();
    while count > 0 && moments.iter().sum::<Complex>().l1_norm() <= CANCELLED * size(&moments) {
        moments.iter_mut().zip(terms).for_each(|(moment, term)| *moment *= (term.0 - centre) / radius);
        count -= 1;
    }
    count
}

/// `q'/q` for the polynomial `q = Π (z - z_j) · Σ w_j/(z - z_j)`, and whether that sum is only rounding.
fn logarithmic_slope(terms: &[(Complex, Complex)], z: Complex) -> (Complex, bool) {
    let ([mut nodes, mut sum, mut slope], mut size) = ([Complex::ZERO; 3], 0.0);
    for (point, weight) in terms {
        let inverse = (z - point).inv();
        let term = weight * inverse;
        nodes += inverse;
        sum += term;
        size += term.l1_norm();
        slope -= term * inverse;
    }
    (nodes + slope / sum, sum.l1_norm() <= 2.0 * f64::EPSILON * size)
}

/// Makes the zeros of a real function real or conjugate in pairs, as they are but for rounding.
pub fn pair_conjugates(zeros: &mut [Complex]) {
    let found = zeros.to_vec();
    let mirror = |k: usize| {
        let gap = |j: &usize| (found[*j] - found[k].conj()).norm();
        (0..found.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(k)
    };
    for (k, zero) in zeros.iter_mut().enumerate() {
        if mirror(mirror(k)) == k {
            *zero = (found[k] + found[mirror(k)].conj()) / 2.0;
        }
    }
}
