//! Rational approximation from samples (Nakatsukasa, Sète and Trefethen, "The AAA algorithm for rational
//! approximation", 2018).

mod fit;
mod roots;

use nalgebra::{ComplexField, DMatrix, DVector};

pub use fit::Fit;

use super::taylor;
use crate::numeric::Complex;

/// Inverse iteration gains the square of a ratio of singular values in each step.
const INVERSE_ITERATIONS: usize = 4;

/// `r(z) = Σ w_j f_j/(z - z_j) / Σ w_j/(z - z_j)`.
#[derive(Clone, Debug, Default)]
pub struct Rational {
    support: Vec<Complex>,
    values: Vec<Complex>,
    weights: Vec<Complex>,
}

impl Rational {
    /// The value at a point that is not a support point.
    fn value(&self, z: Complex) -> Complex {
        let terms = self.support.iter().zip(&self.weights).map(|(point, weight)| weight / (z - point));
        let (numerator, denominator) =
            terms.zip(&self.values).fold((Complex::ZERO, Complex::ZERO), |(n, d), (t, f)| (n + t * f, d + t));
        numerator / denominator
    }

    /// The Taylor coefficient of this order at any finite point. The nearest support point is multiplied out of both
    /// sums, so nothing cancels beside it.
    fn coefficient(&self, z: Complex, order: usize) -> Complex {
        let closeness = |(point, weight): (&Complex, &Complex)| weight.l1_norm() / (z - point).l1_norm().max(1e-300);
        let nearest = largest(self.support.iter().zip(&self.weights).map(closeness)).0;
        let (gap, base) = (z - self.support[nearest], self.values[nearest]);
        let (mut numerator, mut denominator) = (vec![Complex::ZERO; order + 1], vec![Complex::ZERO; order + 1]);
        denominator[0] = self.weights[nearest];
        for j in (0..self.support.len()).filter(|&j| j != nearest && self.weights[j] != Complex::ZERO) {
            let (inverse, rise) = ((z - self.support[j]).finv(), self.values[j] - base);
            let mut higher = self.weights[j] * inverse * ((self.support[nearest] - self.support[j]) * inverse);
            for m in 0..=order {
                let term = if m == 0 { self.weights[j] * (gap * inverse) } else { higher };
                denominator[m] += term;
                numerator[m] += term * rise;
                if m > 0 {
                    higher *= -inverse;
                }
            }
        }
        taylor::quotient(numerator, &denominator)[order] + if order == 0 { base } else { Complex::ZERO }
    }

    pub fn poles(&self) -> Vec<Complex> {
        roots::of_barycentric_sum(&self.support, &self.weights)
    }

    fn zeros(&self) -> Vec<Complex> {
        let products: Vec<Complex> = self.weights.iter().zip(&self.values).map(|(w, f)| w * f).collect();
        let exact =
            (0..products.len()).filter(|&j| self.values[j] == Complex::ZERO && self.weights[j] != Complex::ZERO);
        exact.map(|j| self.support[j]).chain(roots::of_barycentric_sum(&self.support, &products)).collect()
    }

    fn residue(&self, pole: Complex) -> Complex {
        let [mut numerator, mut slope] = [Complex::ZERO; 2];
        for ((point, weight), value) in self.support.iter().zip(&self.weights).zip(&self.values) {
            let inverse = (pole - point).finv();
            numerator += weight * value * inverse;
            slope -= weight * inverse * inverse;
        }
        // A pole that has met a support point belongs to a weight of rounding size.
        Some(numerator.fdiv(slope)).filter(|residue| residue.is_finite()).unwrap_or_default()
    }
}

/// Yields approximants of degree 0, 1, 2, …, each with its largest error at the samples, while these determine them.
pub struct Aaa {
    /// The points that are not yet support points, with their values.
    samples: Vec<(Complex, Complex)>,
    worst: usize,
    rational: Rational,
    is_real: bool,
}

impl Aaa {
    /// `samples` are distinct points with finite values of moderate size.
    pub fn new(samples: Vec<(Complex, Complex)>) -> Self {
        let mean = samples.iter().map(|sample| sample.1).sum::<Complex>() / samples.len() as f64;
        let worst = largest(samples.iter().map(|sample| (sample.1 - mean).norm_sqr())).0;
        let is_real = samples.iter().all(|(z, f)| z.im == 0.0 && f.im == 0.0);
        Self { samples, worst, rational: Rational::default(), is_real }
    }

    /// Makes the worst sample a support point, and gives the new error.
    fn step(&mut self) -> Option<f64> {
        let (point, value) = self.samples.swap_remove(self.worst);
        self.rational.support.push(point);
        self.rational.values.push(value);
        self.weigh()
    }

    /// Finds the weights by least squares, and gives the error.
    fn weigh(&mut self) -> Option<f64> {
        let (rational, samples) = (&mut self.rational, &self.samples);
        let columns = rational.support.len();
        let entry = |row: usize, column: usize| match samples.get(row) {
            Some(&(z, f)) => (f - rational.values[column]) / (z - rational.support[column]),
            // With a sample too few, the weights add up to zero, which lowers the degree of the denominator.
            None if row == samples.len() && row + 2 == columns => Complex::ONE,
            None => Complex::ZERO,
        };
        let rows = samples.len().max(columns);
        rational.weights = match self.is_real {
            true => least_singular_vector(DMatrix::from_fn(rows, columns, |j, k| entry(j, k).re)),
            false => least_singular_vector(DMatrix::from_fn(rows, columns, entry)),
        }?;
        let (worst, square) = largest(samples.iter().map(|&(z, f)| (rational.value(z) - f).norm_sqr()));
        self.worst = worst;
        Some(square.sqrt())
    }
}

impl Iterator for Aaa {
    type Item = (Rational, f64);

    fn next(&mut self) -> Option<Self::Item> {
        if self.samples.len() <= self.rational.support.len() + 1 {
            return None;
        }
        let error = self.step()?;
        Some((self.rational.clone(), error))
    }
}

fn largest(sizes: impl Iterator<Item = f64>) -> (usize, f64) {
    sizes.map(f64::abs).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

fn least_singular_vector<T: ComplexField<RealField = f64> + Copy>(matrix: DMatrix<T>) -> Option<Vec<Complex>> {
    let triangle = matrix.qr().unpack_r();
    let mut vector = inverse_iteration(triangle.clone())?;
    // Clustered points make some columns so large that their rounding errors hide the others.
    if (&triangle * &vector).norm() < 3.0 * f64::EPSILON * triangle.norm() {
        let size = |k: usize| Some(triangle.column(k).norm()).filter(|&size| size > 0.0).unwrap_or(1.0);
        let sizes: Vec<f64> = (0..triangle.ncols()).map(size).collect();
        let balanced = inverse_iteration(triangle.map_with_location(|_, k, entry| entry.unscale(sizes[k])))?;
        vector = balanced.map_with_location(|k, _, entry| entry.unscale(sizes[k])).normalize();
    }
    vector.iter().map(|w| w.is_finite().then(|| Complex::new(w.real(), w.imaginary()))).collect()
}

fn inverse_iteration<T: ComplexField<RealField = f64> + Copy>(mut triangle: DMatrix<T>) -> Option<DVector<T>> {
    let floor = (f64::EPSILON * f64::EPSILON * triangle.norm()).max(1e-60);
    for k in 0..triangle.ncols() {
        if triangle[(k, k)].modulus() < floor {
            triangle[(k, k)] = T::from_real(floor);
        }
    }
    let mut vector = DVector::from_fn(triangle.ncols(), |k, _| T::from_real(1.0 / (1.5 + k as f64)));
    for _ in 0..INVERSE_ITERATIONS {
        vector =
            triangle.solve_upper_triangular(&triangle.ad_solve_upper_triangular(&vector)?.normalize())?.normalize();
    }
    Some(vector)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_poles_of_the_tangent_are_found() {
        let samples = (0..60).map(|j| f64::from(j) / 30.0 - 1.0).map(|x| (x.into(), (1.25 * x).tan().into()));
        let (rational, _) = Aaa::new(samples.collect()).find(|(_, error)| *error < 1e-13).unwrap();
        for pole in [-0.4 * std::f64::consts::PI, 0.4 * std::f64::consts::PI] {
            assert!(rational.poles().iter().any(|z| (z - pole).norm() < 1e-8));
        }
    }
}
