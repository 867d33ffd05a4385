//! Real polynomials of x and y, in the Legendre basis for fitting and in powers of w = x + iy and w̄ for calculus.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::approx::legendre::polynomials;
use crate::numeric::Complex;

/// A source is fitted by polynomials of this total degree. Much higher, powers would lose digits.
pub const DEGREE: usize = 18;

/// Σ c[a][b] wᵃ w̄ᵇ, where each row is one shorter than the last.
#[derive(Clone)]
pub struct Polynomial(Vec<Vec<Complex>>);

/// The degrees in x and y of the Legendre products, by rising total degree.
pub fn degrees() -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..=DEGREE).flat_map(|total| (0..=total).map(move |j| [j, total - j]))
}

/// The Legendre products at a point.
pub fn products(w: Complex) -> impl Iterator<Item = f64> {
    let (across, up) = (polynomials::<{ DEGREE + 1 }>(w.re), polynomials::<{ DEGREE + 1 }>(w.im));
    degrees().map(move |[j, k]| across[j] * up[k])
}

/// The Legendre products in powers.
static PRODUCTS: LazyLock<Vec<Polynomial>> = LazyLock::new(|| {
    let series = |first: Polynomial, direction: Complex, top: usize| {
        let mut terms = vec![first];
        for k in 0..top {
            let mut next = Polynomial::zero(terms[k].0.len());
            let rise = (2 * k + 1) as f64 / (2 * k + 2) as f64;
            for (a, b, term) in terms[k].terms() {
                next.0[a + 1][b] += term * direction.conj() * rise;
                next.0[a][b + 1] += term * direction * rise;
            }
            next.add(&terms[k.saturating_sub(1)], -(k as f64) / (k + 1) as f64);
            terms.push(next);
        }
        terms
    };
    let across = series(Polynomial::constant(1.0), Complex::ONE, DEGREE).into_iter().enumerate();
    let table: Vec<_> = across.map(|(j, first)| series(first, Complex::I, DEGREE - j)).collect();
    degrees().map(|[j, k]| table[j][k].clone()).collect()
});

impl Polynomial {
    fn zero(degree: usize) -> Self {
        Self((0..=degree).map(|a| vec![Complex::ZERO; degree + 1 - a]).collect())
    }

    pub fn constant(value: f64) -> Self {
        Self(vec![vec![value.into()]])
    }

    /// The sum of the first Legendre products, each times its coefficient.
    pub fn of_products(coefficients: &[f64]) -> Self {
        let mut sum = Self::zero(PRODUCTS[coefficients.len() - 1].0.len() - 1);
        PRODUCTS.iter().zip(coefficients).for_each(|(product, &weight)| sum.add(product, weight));
        sum
    }

    fn terms(&self) -> impl Iterator<Item = (usize, usize, Complex)> {
        self.0.iter().enumerate().flat_map(|(a, row)| row.iter().enumerate().map(move |(b, &term)| (a, b, term)))
    }

    fn add(&mut self, other: &Self, weight: f64) {
        other.terms().for_each(|(a, b, term)| self.0[a][b] += term * weight);
    }

    /// The polynomial of w that is this one of ratio · w.
    pub fn stretched(mut self, ratio: f64) -> Self {
        for (a, row) in self.0.iter_mut().enumerate() {
            row.iter_mut().zip(a as i32..).for_each(|(term, degree)| *term *= ratio.powi(degree));
        }
        self
    }

    /// One whose Laplacian 4 ∂∂̄ is this one times a factor.
    pub fn antilaplacian(&self, factor: f64) -> Self {
        let mut result = Self::zero(self.0.len() + 1);
        self.terms().for_each(|(a, b, term)| result.0[a + 1][b + 1] = term * (factor / (4 * (a + 1) * (b + 1)) as f64));
        result
    }

    /// The derivative by w.
    pub fn derivative(&self) -> Self {
        Self((1..self.0.len()).map(|a| self.0[a].iter().map(|term| term * a as f64).collect()).collect())
    }

    pub fn at(&self, w: Complex) -> Complex {
        // With the powers at hand the rows do not wait for each other's products, which is several times as fast.
        let mut powers = [Complex::ONE; DEGREE + 3];
        for k in 1..self.0.len() {
            powers[k] = powers[k / 2] * if k == 1 { w } else { powers[k - k / 2] };
        }
        let mut total = Complex::ZERO;
        for (row, power) in self.0.iter().zip(&powers) {
            let mut sum = Complex::ZERO;
            for (term, other) in row.iter().zip(&powers) {
                sum += term * other.conj();
            }
            total += sum * power;
        }
        total
    }

    /// Its powers of real x along the line w = direction · (x − i).
    pub fn along<const N: usize>(&self, direction: Complex) -> [Complex; N] {
        let step = |sum: [Complex; N], [slope, level]: [Complex; 2]| -> [Complex; N] {
            from_fn(|k| sum[k] * level + if k > 0 { sum[k - 1] * slope } else { Complex::ZERO })
        };
        let line = [direction, -direction * Complex::I];
        self.0.iter().rev().fold([Complex::ZERO; N], |sum, row| {
            let inner = row.iter().rev().fold([Complex::ZERO; N], |sum, &term| {
                let mut sum = step(sum, line.map(|z| z.conj()));
                sum[0] += term;
                sum
            });
            let outer = step(sum, line);
            from_fn(|k| outer[k] + inner[k])
        })
    }
}

pub fn horner(coefficients: &[Complex], x: Complex) -> Complex {
    // The even and the odd terms run side by side.
    let ((pairs, last), square) = (coefficients.as_chunks::<2>(), x * x);
    let (mut even, mut odd) = (last.first().copied().unwrap_or_default(), Complex::ZERO);
    for pair in pairs.iter().rev() {
        (even, odd) = (even * square + pair[0], odd * square + pair[1]);
    }
    even + odd * x
}
