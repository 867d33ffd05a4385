//! The Cauchy sum at any point of the plane, in O(log N) operations.

use std::ops::Range;

use super::field::Field;
use super::series::terms_for;
use super::{SEPARATION, TERMS};
use crate::numeric::Complex;
use crate::numeric::complex::divide;

impl Field {
    /// Σ q_j/(z − z_j), or its derivative, over the leaves that are far from z; and the others, in order. `to` gives
    /// the vector from each point to z. The sizes of the clusters must be within the range of doubles.
    pub fn cauchy_sum(&self, to: impl Fn(usize) -> Complex, is_derivative: bool) -> (Complex, Vec<Range<usize>>) {
        let (mut sum, mut near, mut waiting) = (Complex::ZERO, Vec::new(), vec![0]);
        while let Some(index) = waiting.pop() {
            let (node, disc) = (&self.plan.tree.nodes[index], self.plan.shapes[index].disc);
            let inverse = divide(Complex::ONE, to(node.points.start) - disc.centre.value());
            let ratio = inverse * disc.radius.value();
            let size = ratio.norm_sqr().sqrt();
            if size <= SEPARATION {
                let moments = &self.multipoles[index].moments;
                let term = |k: usize| moments.get(k) * if is_derivative { (k + 1) as f64 } else { 1.0 };
                let series = (0..terms_for(size, TERMS)).rev().fold(Complex::ZERO, |sum, k| sum * ratio + term(k));
                sum += if is_derivative { -series * inverse * inverse } else { series * inverse };
            } else if let Some([first, second]) = node.children {
                waiting.extend([second, first]);
            } else {
                near.push(node.points.clone());
            }
        }
        (sum, near)
    }
}
