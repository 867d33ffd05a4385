//! The samples of one panel, laid out for vector instructions. Those of a real integrand take half the work.
//!
//! No operation is fused or reordered, so every instruction set gives the same bits. The sums name their vectors, since
//! the compiler would take them apart.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};

use crate::approx::series::larger;
use crate::numeric::Complex;
use crate::numeric::kernels::vectorised;

pub(super) const NODES: usize = 32;
/// Sums run in so many lanes, whatever the processor.
const LANES: usize = 8;

pub(super) type Row = [f64; NODES];
/// A linear map from the values to `N` numbers: what each node adds to each of them.
pub(super) type Columns<const N: usize> = [[f64; N]; NODES];

/// Complex numbers, with no room for their imaginary parts if all are zero.
#[derive(Clone, Debug)]
pub(super) struct Values<const N: usize = NODES> {
    re: [f64; N],
    im: Option<Box<[f64; N]>>,
}

/// What one pass over the values finds.
#[derive(Clone, Copy)]
pub(super) struct Measures {
    /// The weighted sum of the values, and that of their 1-norms.
    pub sum: Complex,
    pub magnitude: f64,
    /// The sum of the steps from each value to the next.
    pub variation: f64,
    /// Whether some value is far larger than the next but one on each side.
    pub stands_out: bool,
}

impl<const N: usize> Values<N> {
    #[inline(always)]
    pub fn new(value: impl Fn(usize) -> Complex) -> Self {
        let is_complex = (0..N).fold(false, |any, j| any | (value(j).im != 0.0));
        Self { re: from_fn(|j| value(j).re), im: is_complex.then(|| Box::new(from_fn(|j| value(j).im))) }
    }

    #[inline(always)]
    pub fn at(&self, j: usize) -> Complex {
        Complex::new(self.re[j], self.im.as_ref().map_or(0.0, |im| im[j]))
    }

    /// The 1-norm of each value.
    #[inline(always)]
    pub fn sizes(&self) -> [f64; N] {
        let mut sizes = self.re;
        sizes.iter_mut().for_each(|size| *size = size.abs());
        if let Some(im) = &self.im {
            sizes.iter_mut().zip(&**im).for_each(|(size, im)| *size += im.abs());
        }
        sizes
    }
}

impl Values {
    /// Each of the first samples times its factor.
    #[inline(never)]
    pub fn scaled(samples: &[Complex], factors: &Row) -> Self {
        let (samples, mut values) = (&samples[..NODES], Self { re: [0.0; NODES], im: None });
        let imaginary_bits = vectorised(
            #[inline(always)]
            || {
                let mut bits = 0;
                for j in 0..NODES {
                    values.re[j] = samples[j].re * factors[j];
                    bits |= samples[j].im.to_bits();
                }
                bits
            },
        );
        if f64::from_bits(imaginary_bits) != 0.0 {
            values.im = Some(Box::new(from_fn(|j| samples[j].im * factors[j])));
        }
        values
    }

    /// A value stands out if it is `steep` times larger.
    pub fn measures(&self, weights: &Row, steep: f64) -> Measures {
        Arch::new().dispatch(Measure { values: self, weights, steep })
    }

    /// The image of the values less their [`Values::level`], which keeps the rounding of the columns out of it.
    #[inline(always)]
    pub fn image<const N: usize>(&self, columns: &Columns<N>) -> Values<N> {
        let product = |row| Arch::new().dispatch(Product(columns, row));
        Values { re: product(&self.re), im: self.im.as_deref().map(|im| Box::new(product(im))) }
    }

    #[inline(always)]
    pub fn level(&self) -> Complex {
        self.at(NODES / 2)
    }

    /// Each value less its factor times that of `other`.
    pub fn less(&self, factors: &Row, other: &Self) -> Self {
        let part = |own: &Row, other: &Row| from_fn(|j| own[j] - factors[j] * other[j]);
        let im = self.im.as_ref().zip(other.im.as_ref()).map(|(own, other)| Box::new(part(own, other)));
        Self { re: part(&self.re, &other.re), im }
    }

    /// The barycentric formula at u, which is no node.
    pub fn blend(&self, nodes: &Row, weights: &Row, u: f64) -> Complex {
        Arch::new().dispatch(Blend { values: self, nodes, weights, u })
    }
}

struct Measure<'a> {
    values: &'a Values,
    weights: &'a Row,
    steep: f64,
}

impl WithSimd for Measure<'_> {
    type Output = Measures;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Measures {
        let Self { values, weights, steep } = self;
        let sizes = values.sizes();
        let (mut sum, mut variation) = (Complex::from(dot(simd, weights, &values.re)), steps(simd, &values.re));
        if let Some(im) = &values.im {
            (sum.im, variation) = (dot(simd, weights, im), variation + steps(simd, im));
        }
        let mut excesses = [0.0; NODES];
        for (j, excess) in excesses[..NODES - 4].iter_mut().enumerate() {
            *excess = larger(0.0, sizes[j + 2] - steep * larger(sizes[j], sizes[j + 4]));
        }
        let stands_out = excesses.iter().fold(0, |bits, excess| bits | excess.to_bits()) != 0;
        Measures { sum, magnitude: dot(simd, weights, &sizes), variation, stands_out }
    }
}

#[inline(always)]
fn steps<S: Simd>(simd: S, row: &Row) -> f64 {
    let mut steps = [0.0; NODES];
    for j in 0..NODES - 1 {
        steps[j] = (row[j + 1] - row[j]).abs();
    }
    dot(simd, &steps, &[1.0; NODES])
}

#[inline(always)]
fn dot<S: Simd>(simd: S, left: &Row, right: &Row) -> f64 {
    let mut lanes = [0.0; LANES];
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        let factors = S::as_simd_f64s(left).0.iter().zip(S::as_simd_f64s(right).0);
        for (sum, (&left, &right)) in S::as_mut_simd_f64s(&mut lanes).0.iter_mut().zip(factors) {
            *sum = simd.add_f64s(*sum, simd.mul_f64s(left, right));
        }
    }
    let [a, b, c, d, e, f, g, h] = lanes;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

struct Blend<'a> {
    values: &'a Values,
    nodes: &'a Row,
    weights: &'a Row,
    u: f64,
}

impl WithSimd for Blend<'_> {
    type Output = Complex;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Complex {
        let mut terms = *self.weights;
        for (term, node) in terms.iter_mut().zip(self.nodes) {
            *term /= self.u - node;
        }
        let mut sum = Complex::from(dot(simd, &terms, &self.values.re));
        if let Some(im) = &self.values.im {
            sum.im = dot(simd, &terms, im);
        }
        sum * dot(simd, &terms, &[1.0; NODES]).recip()
    }
}

struct Product<'a, const N: usize>(&'a Columns<N>, &'a Row);

impl<const N: usize> WithSimd for Product<'_, N> {
    type Output = [f64; N];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; N] {
        let (Self(columns, row), mut sums) = (self, [0.0; N]);
        let level = simd.splat_f64s(row[NODES / 2]);
        for (column, &value) in columns.iter().zip(row) {
            let ((vectors, rest), (entries, last_entries)) = (S::as_mut_simd_f64s(&mut sums), S::as_simd_f64s(column));
            let factor = simd.sub_f64s(simd.splat_f64s(value), level);
            for (sum, &entry) in vectors.iter_mut().zip(entries) {
                *sum = simd.add_f64s(*sum, simd.mul_f64s(entry, factor));
            }
            for (sum, entry) in rest.iter_mut().zip(last_entries) {
                *sum += entry * (value - row[NODES / 2]);
            }
        }
        sums
    }
}
