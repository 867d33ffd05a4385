//! The samples of one panel, laid out for vector instructions. Those of a real integrand take half the work.
//!
//! No operation is fused or reordered, so every instruction set gives the same bits.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};

use crate::numeric::Complex;

pub(super) const NODES: usize = 32;

pub(super) type Row = [f64; NODES];
/// A linear map from the values to `N` numbers: what each node adds to each of them.
pub(super) type Columns<const N: usize> = [[f64; N]; NODES];

#[derive(Clone, Debug)]
pub(super) struct Values {
    re: Row,
    im: Option<Row>,
}

impl Values {
    #[inline]
    pub fn new(value: impl Fn(usize) -> Complex) -> Self {
        let im: Row = from_fn(|j| value(j).im);
        let is_complex = im.iter().fold(false, |any, &part| any | (part != 0.0));
        Self { re: from_fn(|j| value(j).re), im: is_complex.then_some(im) }
    }

    pub fn at(&self, j: usize) -> Complex {
        Complex::new(self.re[j], self.im.as_ref().map_or(0.0, |im| im[j]))
    }

    /// The 1-norm of each value.
    pub fn sizes(&self) -> Row {
        match &self.im {
            None => from_fn(|j| self.re[j].abs()),
            Some(im) => from_fn(|j| self.re[j].abs() + im[j].abs()),
        }
    }

    /// The sum of the steps from each value to the next.
    pub fn variation(&self) -> f64 {
        let steps = |row: &Row| total(|j| (row[(j + 1).min(NODES - 1)] - row[j]).abs());
        steps(&self.re) + self.im.as_ref().map_or(0.0, steps)
    }

    pub fn dot(&self, weights: &Row) -> Complex {
        Complex::new(dot(weights, &self.re), self.im.as_ref().map_or(0.0, |im| dot(weights, im)))
    }

    /// The image of the values less their [`Values::level`], which keeps the rounding of the columns out of it.
    pub fn image<const N: usize>(&self, columns: &Columns<N>) -> [Complex; N] {
        let product = |row| Arch::new().dispatch(Product { columns, row });
        let (re, im) = (product(&self.re), self.im.as_ref().map_or([0.0; N], product));
        from_fn(|k| Complex::new(re[k], im[k]))
    }

    pub fn level(&self) -> Complex {
        self.at(NODES / 2)
    }

    /// The barycentric formula at u, which is no node.
    pub fn blend(&self, nodes: &Row, weights: &Row, u: f64) -> Complex {
        Arch::new().dispatch(Blend { values: self, nodes, weights, u })
    }
}

#[inline(always)]
pub(super) fn dot(left: &Row, right: &Row) -> f64 {
    total(|j| left[j] * right[j])
}

/// Sums a term for each node, in four lanes.
#[inline(always)]
fn total(term: impl Fn(usize) -> f64) -> f64 {
    let mut lanes = [0.0; 4];
    for group in 0..NODES / 4 {
        for (lane, sum) in lanes.iter_mut().enumerate() {
            *sum += term(4 * group + lane);
        }
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

struct Product<'a, const N: usize> {
    columns: &'a Columns<N>,
    row: &'a Row,
}

impl<const N: usize> WithSimd for Product<'_, N> {
    type Output = [f64; N];

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> [f64; N] {
        let mut sums = [0.0; N];
        for (column, value) in self.columns.iter().zip(self.row) {
            let value = value - self.row[NODES / 2];
            for (sum, entry) in sums.iter_mut().zip(column) {
                *sum += entry * value;
            }
        }
        sums
    }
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
    fn with_simd<S: Simd>(self, _: S) -> Complex {
        let mut terms = *self.weights;
        for (term, node) in terms.iter_mut().zip(self.nodes) {
            *term /= self.u - node;
        }
        let im = if let Some(im) = &self.values.im { dot(&terms, im) } else { 0.0 };
        Complex::new(dot(&terms, &self.values.re), im) * total(|j| terms[j]).recip()
    }
}
