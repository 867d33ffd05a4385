//! The fast modes of a linearised equation, with its coefficients frozen at a point.

use nalgebra::DMatrix;

use super::state::Layout;
use super::system::Rate;
use crate::numeric::Complex;
use crate::numeric::dense::eigenvalues;

/// A mode that grows by more than e to this power across an element is hardly damped by collocation.
const STIFF: f64 = 100.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stiffness {
    /// How many fast modes decay to the right, and how many to the left.
    pub counts: [usize; 2],
    /// The largest exponent of each kind, over the width of the element.
    pub exponents: [f64; 2],
}

impl Stiffness {
    /// At a node, counted over the whole mesh, of an element of this width.
    pub fn at(node: usize, width: f64, layout: &Layout, rates: &[Rate]) -> Self {
        let mut stiffness = Self::default();
        for exponent in exponents(node, width, layout, rates).unwrap_or_default() {
            let side = usize::from(exponent.re > 0.0);
            stiffness.counts[side] += usize::from(exponent.re.abs() > STIFF);
            stiffness.exponents[side] = stiffness.exponents[side].max(exponent.re.abs());
        }
        stiffness
    }

    pub fn is_stiff(&self) -> bool {
        self.counts != [0, 0]
    }

    pub fn fastest(&self) -> f64 {
        self.exponents[0].max(self.exponents[1])
    }
}

/// The eigenvalues of the companion matrix.
fn exponents(node: usize, width: f64, layout: &Layout, rates: &[Rate]) -> Option<Vec<Complex>> {
    let (unknowns, size) = (layout.orders.len(), layout.joint);
    let (mut leading, mut lower) = (DMatrix::<f64>::zeros(unknowns, unknowns), DMatrix::<f64>::zeros(unknowns, size));
    for &Rate { row, derivative: (unknown, order), ref column } in rates {
        let term = column[node] / width.powi(order as i32);
        if order < layout.orders[unknown] {
            lower[(row, layout.offsets[unknown] + order)] -= term;
        } else if order == layout.orders[unknown] {
            leading[(row, unknown)] += term;
        }
    }
    let tops = leading.lu().solve(&lower)?;
    let mut companion = DMatrix::from_fn(size, size, |row, column| f64::from(column == row + 1));
    for (unknown, &order) in layout.orders.iter().enumerate().filter(|(_, order)| **order > 0) {
        companion.set_row(layout.offsets[unknown] + order - 1, &tops.row(unknown));
    }
    if size != 2 {
        return eigenvalues(&companion.map(Complex::from)).ok().map(|found| found.0);
    }
    let (mean, product) = (companion.trace() / 2.0, companion.determinant());
    let larger = mean + Complex::from(mean * mean - product).sqrt() * mean.signum();
    Some(vec![larger, if larger == Complex::ZERO { larger } else { product / larger }])
}
