//! Series and their translations, with real and imaginary parts apart so that the loops run in vector lanes.
//!
//! Sources z_j = c + r u_j in a disc are described by their moments m_k = Σ q_j u_j^k. Outside the disc
//! Σ q_j log(z − z_j) = m_0 log(z − c) − Σ (m_k/k) (r/(z − c))^k.

use super::TERMS;
use crate::numeric::Complex;
use crate::numeric::kernels::vectorised;

/// Every length is a multiple of the first number, and at most the second.
const LANES: usize = 8;
pub const MOST_TERMS: usize = 56;

/// Terms below this are left out of a series.
pub const NEGLIGIBLE: f64 = 1e-16;

/// Powers below this are taken for zero, long before their products would be subnormal, which is slow.
const VANISHING: f64 = 1e-30;

const FACTORIALS: [f64; MOST_TERMS] = {
    let (mut table, mut n) = ([1.0; MOST_TERMS], 1);
    while n < MOST_TERMS {
        table[n] = table[n - 1] * n as f64;
        n += 1;
    }
    table
};

const RECIPROCAL_FACTORIALS: [f64; MOST_TERMS] = {
    let (mut table, mut n) = (FACTORIALS, 0);
    while n < MOST_TERMS {
        table[n] = 1.0 / table[n];
        n += 1;
    }
    table
};

/// Entry [k][l] is the coefficient of x^k y^l in log(1 − x − y), which is −binomial(k + l, k)/(k + l).
pub static LOGARITHM: [[f64; MOST_TERMS]; TERMS] = {
    let (mut table, mut binomials, mut k) = ([[0.0; MOST_TERMS]; TERMS], [1u128; MOST_TERMS], 0);
    while k < TERMS {
        let mut l = 0;
        while l < MOST_TERMS {
            if k > 0 && l > 0 {
                binomials[l] += binomials[l - 1];
            }
            if k + l > 0 {
                table[k][l] = -(binomials[l] as f64) / (k + l) as f64;
            }
            l += 1;
        }
        k += 1;
    }
    table
};

/// The number of terms after which a series that shrinks by this ratio has reached rounding.
pub fn terms_for(ratio: f64, most: usize) -> usize {
    if !(0.0..0.99).contains(&ratio) {
        return most;
    }
    // A bound on the binary logarithm from the bits, which is too large by under 0.02.
    let (exponent, fraction) =
        (ratio.to_bits() >> 52, f64::from_bits(ratio.to_bits() & !(!0 << 52) | 1023 << 52) - 1.0);
    let logarithm = (exponent & 2047) as f64 - 1023.0 + fraction * (1.3466 - 0.3466 * fraction) + 0.008;
    ((NEGLIGIBLE.log2() / logarithm + 2.0) as usize).min(most)
}

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Series<const N: usize = TERMS> {
    pub re: [f64; N],
    pub im: [f64; N],
}

impl<const N: usize> Series<N> {
    pub const ZERO: Self = Self { re: [0.0; N], im: [0.0; N] };

    #[inline(always)]
    pub fn get(&self, n: usize) -> Complex {
        Complex::new(self.re[n], self.im[n])
    }

    #[inline(always)]
    pub fn set(&mut self, n: usize, value: Complex) {
        (self.re[n], self.im[n]) = (value.re, value.im);
    }

    #[inline(always)]
    pub fn add<const M: usize>(&mut self, other: &Series<M>) {
        for n in 0..N.min(M) {
            self.set(n, self.get(n) + other.get(n));
        }
    }

    #[inline(always)]
    pub fn total(&self) -> Complex {
        (1..N).fold(self.get(0), |sum, n| sum + self.get(n))
    }

    /// The moments of points of the unit disc.
    pub fn moments(places: &[Complex], strength: impl Fn(usize) -> Complex) -> Self {
        vectorised(
            #[inline(always)]
            || {
                let mut sums = [Series::<{ LANES / 2 }>::ZERO; N];
                for (block, places) in places.chunks(LANES).enumerate() {
                    let [mut bases, mut powers] = [[Series::<{ LANES / 2 }>::ZERO; 2]; 2];
                    for (k, &place) in places.iter().enumerate() {
                        bases[k % 2].set(k / 2, place);
                        powers[k % 2].set(k / 2, strength(block * LANES + k));
                    }
                    for sum in &mut sums {
                        for (power, base) in powers.iter_mut().zip(&bases) {
                            sum.add(power);
                            *power = power.times(base);
                        }
                    }
                }
                Self::from_fn(|n| sums[n].total())
            },
        )
    }

    /// From the moments of points u, those of the points offset + ratio · u.
    pub fn moved_moments(&self, offset: Complex, ratio: Complex) -> Self {
        vectorised(
            #[inline(always)]
            || {
                let scaled = self.times(&Self::powers(ratio)).weighted(&RECIPROCAL_FACTORIALS);
                scaled.times_exponential(offset).weighted(&FACTORIALS)
            },
        )
    }

    /// From a polynomial p(t), the polynomial p(offset + ratio · t).
    pub fn moved_polynomial(&self, offset: Complex, ratio: Complex) -> Self {
        vectorised(
            #[inline(always)]
            || {
                let derivatives = self.weighted(&FACTORIALS).reversed().times_exponential(offset).reversed();
                derivatives.weighted(&RECIPROCAL_FACTORIALS).times(&Self::powers(ratio))
            },
        )
    }

    /// Adds the Taylor series in t of Σ q_j log(1 + source · u_j − target · t), from the moments of the u_j.
    pub fn add_cluster(&mut self, moments: &Series, source: Complex, target: Complex, [inputs, outputs]: [usize; 2]) {
        vectorised(
            #[inline(always)]
            || {
                let (scaled, mut sums) = (moments.times(&Series::powers(-source)), Self::ZERO);
                for block in 0..outputs.div_ceil(LANES).min(N / LANES) {
                    let mut lanes = Series::<LANES>::ZERO;
                    for (k, row) in LOGARITHM.iter().enumerate().take(inputs) {
                        for (lane, entry) in row.as_chunks::<LANES>().0[block].iter().enumerate() {
                            lanes.set(lane, lanes.get(lane) + scaled.get(k) * entry);
                        }
                    }
                    sums.set_block(block, &lanes);
                }
                self.add(&sums.times(&Self::powers(target)));
            },
        );
    }

    /// From the moments of a cluster of some radius, Σ q_j/(z − z_j) and its first derivatives at a vector from its centre.
    #[inline(always)]
    pub fn cauchy_sums<const ORDERS: usize>(&self, radius: f64, from_centre: Complex) -> [Complex; ORDERS] {
        let reciprocal = from_centre.finv();
        let ratio = reciprocal * radius;
        let blocks = terms_for(ratio.norm_sqr().sqrt(), N).div_ceil(4);
        let square = ratio * ratio;
        let (first, fourth) = ([Complex::ONE, ratio, square, square * ratio], square * square);
        let (mut powers, stride) = (Series::<4>::from_fn(|k| first[k]), Series::<4>::from_fn(|_| fourth));
        let (mut sums, mut degrees) = ([Series::<4>::ZERO; ORDERS], [0.0, 1.0, 2.0, 3.0]);
        for (&re, &im) in self.re.as_chunks().0.iter().zip(self.im.as_chunks().0).take(blocks) {
            let mut terms = Series { re, im }.times(&powers);
            for (order, sum) in sums.iter_mut().enumerate() {
                sum.add(&terms);
                terms = Series::from_fn(|k| terms.get(k) * (degrees[k] + (order + 1) as f64));
            }
            (powers, degrees) = (powers.times(&stride), degrees.map(|degree| degree + 4.0));
        }
        let (mut orders, mut power) = ([Complex::ZERO; ORDERS], -Complex::ONE);
        for (order, sum) in orders.iter_mut().zip(&sums) {
            power *= -reciprocal;
            *order = sum.total() * power;
        }
        orders
    }

    /// The value and three derivatives, at a vector from the centre, of the Taylor series on a disc of some radius.
    #[inline(always)]
    pub fn taylor_sums(&self, radius: f64, from_centre: Complex) -> [Complex; 4] {
        let (place, mut sums) = (from_centre / radius, [Complex::ZERO; 4]);
        for n in (0..N).rev() {
            let [a, b, c, d] = sums;
            sums = [a * place + self.get(n), b * place + a, c * place + b, d * place + c];
        }
        [sums[0], sums[1] / radius, sums[2] * (2.0 / radius.powi(2)), sums[3] * (6.0 / radius.powi(3))]
    }

    /// The real part of the first terms, at each of some points.
    #[inline(always)]
    pub fn real_values<const M: usize>(&self, terms: usize, points: &Series<M>) -> [f64; M] {
        horner((0..terms.min(N)).map(|n| self.get(n)), points)
    }

    /// The real part of −Σ (m_k/k) u^k over the first moments, at each of some points u.
    #[inline(always)]
    pub fn real_multipole_values<const M: usize>(&self, terms: usize, points: &Series<M>) -> [f64; M] {
        horner((0..terms.min(N)).map(|n| self.get(n) * LOGARITHM[0][n]), points)
    }

    #[inline(always)]
    fn powers(base: Complex) -> Self {
        let flushed = |z: Complex| if z.l1_norm() < VANISHING { Complex::ZERO } else { z };
        let base = flushed(base);
        let square = base * base;
        let (cube, fourth) = (square * base, square * square);
        let (mut lanes, mut series) = (Series::<LANES>::ZERO, Self::ZERO);
        for (lane, power) in [Complex::ONE, base, square, cube].into_iter().enumerate() {
            lanes.set(lane, power);
            lanes.set(lane + LANES / 2, power * fourth);
        }
        let (stride, mut factor) = (flushed(fourth * fourth), Complex::ONE);
        for block in 0..N / LANES {
            for lane in 0..LANES {
                series.set(block * LANES + lane, lanes.get(lane) * factor);
            }
            factor *= stride;
            if factor.l1_norm() < VANISHING {
                break;
            }
        }
        series
    }

    /// The product, as power series in x, with exp(rate · x).
    #[inline(always)]
    fn times_exponential(&self, rate: Complex) -> Self {
        let (mut padded, mut product) = (Series::<{ MOST_TERMS + LANES }>::ZERO, Self::ZERO);
        padded.re[LANES..LANES + N].copy_from_slice(&self.re);
        padded.im[LANES..LANES + N].copy_from_slice(&self.im);
        let exponential = Self::powers(rate).weighted(&RECIPROCAL_FACTORIALS);
        for block in 0..N / LANES {
            let (mut lanes, end) = (Series::<LANES>::ZERO, (block + 1) * LANES);
            for k in (0..end).rev() {
                for lane in 0..LANES {
                    lanes.set(lane, lanes.get(lane) + exponential.get(k) * padded.get(end - k + lane));
                }
            }
            product.set_block(block, &lanes);
        }
        product
    }

    #[inline(always)]
    fn set_block(&mut self, block: usize, lanes: &Series<LANES>) {
        (self.re.as_chunks_mut().0[block], self.im.as_chunks_mut().0[block]) = (lanes.re, lanes.im);
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(|n| self.get(n) * other.get(n))
    }

    #[inline(always)]
    fn weighted(&self, weights: &[f64; MOST_TERMS]) -> Self {
        Self::from_fn(|n| self.get(n) * weights[n])
    }

    #[inline(always)]
    fn reversed(&self) -> Self {
        Self::from_fn(|n| self.get(N - 1 - n))
    }

    #[inline(always)]
    pub fn from_fn(term: impl Fn(usize) -> Complex) -> Self {
        let mut series = Self::ZERO;
        for n in 0..N {
            series.set(n, term(n));
        }
        series
    }
}

#[inline(always)]
fn horner<const M: usize>(coefficients: impl DoubleEndedIterator<Item = Complex>, points: &Series<M>) -> [f64; M] {
    let mut values = Series::<M>::ZERO;
    for coefficient in coefficients.rev() {
        for k in 0..M {
            values.set(k, values.get(k) * points.get(k) + coefficient);
        }
    }
    values.re
}
