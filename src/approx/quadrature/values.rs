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
pub(super) const HALF: usize = NODES / 2;
/// Sums run in so many lanes, whatever the processor.
const LANES: usize = 8;

pub(super) type Row = [f64; NODES];
/// A linear map from the values to `N` numbers: what each node adds to each of them.
pub(super) type Columns<const N: usize> = [[f64; N]; NODES];
/// The same for the sums and the differences of mirror nodes, which in turn make the `N` numbers. It takes half the work.
pub(super) type MirroredColumns<const N: usize> = [[f64; N]; HALF];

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
    pub const ZERO: Self = Self { re: [0.0; NODES], im: None };

    /// Takes each of the first samples times its factor.
    #[inline(always)]
    pub fn load(&mut self, samples: &[Complex], factor: impl Fn(usize) -> f64) {
        let samples = &samples[..NODES];
        let imaginary_bits = vectorised(
            #[inline(always)]
            || {
                let mut bits = 0;
                for (j, (re, sample)) in self.re.iter_mut().zip(samples).enumerate() {
                    *re = sample.re * factor(j);
                    bits |= sample.im.to_bits();
                }
                bits
            },
        );
        if f64::from_bits(imaginary_bits) != 0.0 {
            self.im = Some(Box::new(from_fn(|j| samples[j].im * factor(j))));
        }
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
    pub fn mirrored_image<const N: usize>(&self, columns: &MirroredColumns<N>) -> Values<N> {
        let product = |row| mirrored_product(columns, row);
        Values { re: product(&self.re), im: self.im.as_deref().map(|im| Box::new(product(im))) }
    }

    #[inline(always)]
    pub fn level(&self) -> Complex {
        self.at(NODES / 2)
    }

    /// By how much `share` times each value from the `first` on misses the `expected` one plus `level`, in the 1-norm.
    pub fn misses(&self, first: usize, share: f64, expected: &Values<HALF>, level: Complex) -> [f64; HALF] {
        let mut misses = [0.0; HALF];
        let mut add = |own: &Row, expected: &[f64; HALF], level: f64| {
            for ((miss, own), expected) in misses.iter_mut().zip(&own[first..first + HALF]).zip(expected) {
                *miss += (own * share - (expected + level)).abs();
            }
        };
        add(&self.re, &expected.re, level.re);
        if self.im.is_some() || expected.im.is_some() {
            add(self.im.as_deref().unwrap_or(&[0.0; NODES]), expected.im.as_deref().unwrap_or(&[0.0; HALF]), level.im);
        }
        misses
    }

    /// Takes from each value its factor times a slope. `parts` are the odd and the even part of each lower node's slope.
    pub fn subtract_slopes(&mut self, factors: &Row, parts: &Self) {
        let subtract = |own: &mut Row, parts: &Row| {
            for j in 0..HALF {
                own[j] -= factors[j] * (parts[2 * j + 1] + parts[2 * j]);
                own[NODES - 1 - j] -= factors[NODES - 1 - j] * (parts[2 * j + 1] - parts[2 * j]);
            }
        };
        subtract(&mut self.re, &parts.re);
        self.im.iter_mut().zip(&parts.im).for_each(|(own, parts)| subtract(own, parts));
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
    for first in (0..NODES / LANES).map(|group| group * LANES) {
        let (left, right) = (&left[first..first + LANES], &right[first..first + LANES]);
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
        for first in (0..NODES / LANES).map(|group| group * LANES) {
            let changes: [f64; LANES] = from_fn(|k| row[first + k] - row[HALF]);
            for (column, change) in columns[first..first + LANES].iter().zip(changes) {
                let ((vectors, rest), (entries, last_entries)) =
                    (S::as_mut_simd_f64s(&mut sums), S::as_simd_f64s(column));
                for (sum, &entry) in vectors.iter_mut().zip(entries) {
                    *sum = simd.add_f64s(*sum, simd.mul_f64s(entry, simd.splat_f64s(change)));
                }
                rest.iter_mut().zip(last_entries).for_each(|(sum, entry)| *sum += entry * change);
            }
        }
        sums
    }
}

#[inline(never)]
fn mirrored_product<const N: usize>(columns: &MirroredColumns<N>, row: &Row) -> [f64; N] {
    let mut sums = [0.0; N];
    vectorised(
        #[inline(always)]
        || {
            let mut parts = [[0.0; 2]; HALF];
            for (j, parts) in parts.iter_mut().enumerate() {
                let (lower, upper) = (row[j] - row[HALF], row[NODES - 1 - j] - row[HALF]);
                *parts = [lower + upper, lower - upper];
            }
            let mut running = [0.0; N];
            for (column, parts) in columns.iter().zip(parts) {
                for k in 0..N {
                    running[k] += column[k] * parts[k % 2];
                }
            }
            sums = running;
        },
    );
    sums
}
