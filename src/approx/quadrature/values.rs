//! The samples of one panel, laid out for vector instructions. Those of a real integrand take half the work.
//!
//! No operation is fused or reordered, so every instruction set gives the same bits.

use std::array::from_fn;

use crate::numeric::Complex;
use crate::numeric::kernels::vectorised;

pub(super) const NODES: usize = 32;

pub(super) type Row = [f64; NODES];
/// A linear map from the values to `N` numbers: what each node adds to each of them.
pub(super) type Columns<const N: usize> = [[f64; N]; NODES];

#[derive(Clone, Debug)]
pub(super) struct Values {
    re: Row,
    im: Option<Box<Row>>,
}

impl Values {
    #[inline(always)]
    pub fn new(value: impl Fn(usize) -> Complex) -> Self {
        let (mut re, mut is_complex) = ([0.0; NODES], false);
        for (j, re) in re.iter_mut().enumerate() {
            *re = value(j).re;
            is_complex |= value(j).im != 0.0;
        }
        Self { re, im: is_complex.then(|| Box::new(from_fn(|j| value(j).im))) }
    }

    #[inline(always)]
    pub fn at(&self, j: usize) -> Complex {
        Complex::new(self.re[j], self.im.as_ref().map_or(0.0, |im| im[j]))
    }

    /// The 1-norm of each value.
    #[inline(always)]
    pub fn sizes(&self) -> Row {
        let mut sizes = [0.0; NODES];
        sizes.iter_mut().zip(&self.re).for_each(|(size, re)| *size = re.abs());
        if let Some(im) = &self.im {
            sizes.iter_mut().zip(&**im).for_each(|(size, im)| *size += im.abs());
        }
        sizes
    }

    /// The sum of the steps from each value to the next.
    #[inline(always)]
    pub fn variation(&self) -> f64 {
        variation(&self.re) + self.im.as_deref().map_or(0.0, variation)
    }

    #[inline(always)]
    pub fn dot(&self, weights: &Row) -> Complex {
        Complex::new(dot(weights, &self.re), self.im.as_ref().map_or(0.0, |im| dot(weights, im)))
    }

    /// The image of the values less their [`Values::level`], which keeps the rounding of the columns out of it.
    #[inline(always)]
    pub fn image<const N: usize>(&self, columns: &Columns<N>) -> [Complex; N] {
        let (re, im) = (product(columns, &self.re), self.im.as_ref().map_or([0.0; N], |im| product(columns, im)));
        from_fn(|k| Complex::new(re[k], im[k]))
    }

    #[inline(always)]
    pub fn level(&self) -> Complex {
        self.at(NODES / 2)
    }

    /// The barycentric formula at u, which is no node.
    pub fn blend(&self, nodes: &Row, weights: &Row, u: f64) -> Complex {
        vectorised(
            #[inline(always)]
            || {
                let mut terms = *weights;
                for (term, node) in terms.iter_mut().zip(nodes) {
                    *term /= u - node;
                }
                self.dot(&terms) * total(|j| terms[j]).recip()
            },
        )
    }
}

#[inline(always)]
fn variation(row: &Row) -> f64 {
    let mut steps = [0.0; NODES];
    for j in 0..NODES - 1 {
        steps[j] = (row[j + 1] - row[j]).abs();
    }
    total(|j| steps[j])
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

fn product<const N: usize>(columns: &Columns<N>, row: &Row) -> [f64; N] {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; N];
            for (column, value) in columns.iter().zip(row) {
                let value = value - row[NODES / 2];
                for (sum, entry) in sums.iter_mut().zip(column) {
                    *sum += entry * value;
                }
            }
            sums
        },
    )
}
