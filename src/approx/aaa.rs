//! Rational approximation from samples (Nakatsukasa, Sète and Trefethen, "The AAA algorithm for rational
//! approximation", 2018).

use nalgebra::{DMatrix, DVector};

use crate::numeric::Complex;

/// Inverse iteration gains the square of a ratio of singular values in each step.
const INVERSE_ITERATIONS: usize = 4;
const MOST_ROOT_STEPS: usize = 80;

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

    /// The zeros of the denominator, by Aberth's simultaneous iteration on its barycentric form.
    pub fn poles(&self) -> Vec<Complex> {
        let count = self.support.len().saturating_sub(1);
        let centre = self.support.iter().sum::<Complex>() / self.support.len() as f64;
        let radius = self.support.iter().map(|z| (z - centre).norm()).fold(0.0, f64::max);
        let start =
            |k: usize| centre + Complex::from_polar(radius, 0.4 + std::f64::consts::TAU * k as f64 / count as f64);
        let mut poles: Vec<Complex> = (0..count).map(start).collect();
        for _ in 0..MOST_ROOT_STEPS {
            let mut settled = true;
            for k in 0..count {
                let z = poles[k];
                let repulsion: Complex = (0..count).filter(|&j| j != k).map(|j| (z - poles[j]).inv()).sum();
                let step = (self.logarithmic_slope(z) - repulsion).inv();
                if step.is_finite() {
                    poles[k] -= step;
                    settled &= step.norm_sqr() <= 1e-18 * (radius * radius).max((z - centre).norm_sqr());
                }
            }
            if settled {
                break;
            }
        }
        poles
    }

    /// `q'/q` for the polynomial `q = Π (z - z_j) · Σ w_j/(z - z_j)`.
    fn logarithmic_slope(&self, z: Complex) -> Complex {
        let [mut nodes, mut sum, mut slope] = [Complex::ZERO; 3];
        for (point, weight) in self.support.iter().zip(&self.weights) {
            let inverse = (z - point).inv();
            nodes += inverse;
            sum += weight * inverse;
            slope -= weight * inverse * inverse;
        }
        nodes + slope / sum
    }
}

/// Yields approximants of degree 0, 1, 2, …, each with its largest error at the samples, while these determine them.
pub struct Aaa {
    /// The points that are not yet support points, with their values.
    samples: Vec<(Complex, Complex)>,
    worst: usize,
    rational: Rational,
}

impl Aaa {
    /// `samples` are distinct points with finite values of moderate size.
    pub fn new(samples: Vec<(Complex, Complex)>) -> Self {
        let mean = samples.iter().map(|sample| sample.1).sum::<Complex>() / samples.len() as f64;
        let worst = largest(samples.iter().map(|sample| (sample.1 - mean).norm_sqr())).0;
        Self { samples, worst, rational: Rational::default() }
    }
}

impl Iterator for Aaa {
    type Item = (Rational, f64);

    fn next(&mut self) -> Option<Self::Item> {
        let rational = &mut self.rational;
        if self.samples.len() <= rational.support.len() + 1 {
            return None;
        }
        let (point, value) = self.samples.swap_remove(self.worst);
        rational.support.push(point);
        rational.values.push(value);
        let loewner = DMatrix::from_fn(self.samples.len(), rational.support.len(), |row, column| {
            let (z, f) = self.samples[row];
            (f - rational.values[column]) / (z - rational.support[column])
        });
        rational.weights = least_singular_vector(loewner)?;
        let (worst, square) = largest(self.samples.iter().map(|&(z, f)| (rational.value(z) - f).norm_sqr()));
        self.worst = worst;
        Some((rational.clone(), square.sqrt()))
    }
}

fn largest(sizes: impl Iterator<Item = f64>) -> (usize, f64) {
    sizes.map(f64::abs).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

fn least_singular_vector(matrix: DMatrix<Complex>) -> Option<Vec<Complex>> {
    let mut triangle = matrix.qr().unpack_r();
    let floor = (f64::EPSILON * f64::EPSILON * triangle.norm()).max(1e-60);
    for k in 0..triangle.ncols() {
        if triangle[(k, k)].norm() < floor {
            triangle[(k, k)] = floor.into();
        }
    }
    let mut vector = DVector::from_fn(triangle.ncols(), |k, _| Complex::from(1.0 / (1.5 + k as f64)));
    for _ in 0..INVERSE_ITERATIONS {
        vector =
            triangle.solve_upper_triangular(&triangle.ad_solve_upper_triangular(&vector)?.normalize())?.normalize();
    }
    vector.iter().all(|w| w.is_finite()).then(|| vector.as_slice().to_vec())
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
