//! An analytic function from its values on the boundary, right up to that boundary.
//!
//! The value is the barycentric Cauchy formula (Ioakimidis, Papadakis and Perdios, "Numerical evaluation of analytic
//! functions by Cauchy's theorem", 1991), with near panels halved until they are clear of the point. On the boundary,
//! and for derivatives next to it, the panel's own polynomials are continued instead.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::basis::{Nodes, ORDER, PartRule, Values, parts, total};
use super::correspondence::Side;
use super::foot::Foot;
use super::mesh::Bank;
use super::trace::Stretch;
use crate::numeric::kernels::vectorised;
use crate::numeric::multipole::{Atlas, Cloud};
use crate::numeric::{Complex, Fine};

/// A point that is still near to a panel after this many halvings is next to the boundary.
const HALVINGS_TO_THE_EDGE: u32 = 8;
const MOST_HALVINGS: u32 = 46;
/// More near parts than this are one blur.
const MOST_PARTS: usize = 400;
/// A point is on the boundary within this fraction of the size.
const TOUCHING: f64 = 1e-12;
/// A continuation is of the right bank if it agrees with Cauchy's formula to this many times the error.
const AGREEMENT: f64 = 100.0;

/// The value and three derivatives.
pub type Orders = [Complex; 4];

pub enum Place {
    Inside(Orders),
    /// Also if it is just outside.
    Edge(Foot),
}

/// The far field of the boundary, for the function and for the constant 1.
pub struct Sheet(Atlas);

struct Part {
    bank: usize,
    stretch: Stretch,
    values: Values,
}

/// One evaluation: the numerator and the denominator so far, and the nearest node that has been met.
struct Sums {
    orders: [Orders; 2],
    nearest: (f64, usize, f64),
    nearest_value: Complex,
}

fn strengths(bank: &Bank, steps: &Values) -> Values {
    steps.map(|step| step * Complex::new(0.0, bank.side / TAU))
}

impl Sheet {
    pub fn new(banks: &[Bank], [from, to]: [&Side; 2]) -> Self {
        let nodes = |k: usize| from.wholes[k].offsets.map(|offset| from.traces[k].anchor.plus(offset));
        let cloud = Cloud::new(&(0..banks.len()).map(nodes).collect::<Vec<_>>());
        let disc = |k: usize| (from.traces[k].anchor.plus(from.wholes[k].centre), from.wholes[k].reach + from.slack);
        let plain: Vec<Values> = banks.iter().zip(&from.wholes).map(|(bank, at)| strengths(bank, &at.steps)).collect();
        let times_values = |(k, plain): (usize, &Values)| {
            let values = to.placed(k, &to.wholes[k].offsets);
            from_fn(|j| plain[j] * values[j])
        };
        let weighted: Vec<Values> = plain.iter().enumerate().map(times_values).collect();
        Self(Atlas::new(&cloud, disc, [&weighted, &plain], from.charges.clone()))
    }

    /// None outside the closed domain.
    pub fn find(&self, banks: &[Bank], [from, to]: [&Side; 2], x: Fine) -> Option<Place> {
        let mut sums = Sums {
            orders: from.germs.orders(x, from.origin),
            nearest: (f64::INFINITY, 0, 0.0),
            nearest_value: Complex::ZERO,
        };
        let (mut parts, mut is_close) = (Vec::new(), false);
        let view = self.0.view(x, |bank| {
            let (whole, offset) = (&from.wholes[bank], x.minus(from.traces[bank].anchor));
            let values = to.placed(bank, &to.wholes[bank].offsets);
            if (offset - whole.centre).norm_sqr() > (whole.reach + from.slack).powi(2) {
                sums.add((bank, &banks[bank]), whole, &values, offset);
            } else {
                parts.push(Part { bank, stretch: whole.clone(), values });
                is_close = true;
            }
        });
        if let Some(foot) =
            parts.iter().filter_map(|part| from.corner_at(&banks[part.bank], part.bank, x)).min_by_key(|foot| foot.bank)
        {
            return Some(Place::Edge(foot));
        }
        let (offset, mut beside) = (|part: &Part| x.minus(from.traces[part.bank].anchor), None);
        for depth in 0.. {
            parts.retain(|part| {
                let is_clear =
                    (offset(part) - part.stretch.centre).norm_sqr() > (part.stretch.reach + from.blur).powi(2);
                if is_clear {
                    sums.add((part.bank, &banks[part.bank]), &part.stretch, &part.values, offset(part));
                }
                !is_clear
            });
            let is_blurred = parts.iter().any(|part| part.stretch.reach <= from.blur);
            let is_last = is_blurred || depth == MOST_HALVINGS || parts.len() > MOST_PARTS;
            if is_last || depth == HALVINGS_TO_THE_EDGE {
                let start = |part: &Part| (part.bank, part.stretch.range[0].midpoint(part.stretch.range[1]));
                beside = Foot::nearest(parts.iter().map(start), banks, from, x);
                if let Some(foot) = beside.filter(|foot| is_last || foot.distance <= TOUCHING * from.size + from.blur) {
                    return Some(Place::Edge(foot));
                }
            }
            if parts.is_empty() {
                break;
            }
            let mut halves = Vec::with_capacity(2 * parts.len());
            for &Part { bank, ref stretch, .. } in &parts {
                for range in stretch.halves() {
                    let mut add = |nodes: &Nodes| {
                        let values = to.placed(bank, &to.traces[bank].offsets(nodes));
                        halves.push(Part { bank, stretch: from.traces[bank].stretch(range, nodes), values });
                    };
                    match PartRule::stored(range) {
                        Some(rule) => add(&rule.nodes),
                        None => add(&Nodes::within(range)),
                    }
                }
            }
            parts = halves;
        }
        // Only now, since a point on the boundary needs none of this.
        sums.orders.as_flattened_mut().iter_mut().zip(view.sums().as_flattened()).for_each(|(sum, term)| *sum += term);
        if !from.charges.is_empty() {
            sums.hide_branch();
        }
        let Some(orders) = sums.quotient() else {
            if !is_close {
                return None;
            }
            let (_, bank, s) = sums.nearest;
            let starts = std::iter::once((bank, s)).chain(beside.map(|foot| (foot.bank, foot.s.re)));
            return Foot::nearest(starts, banks, from, x).filter(|foot| foot.distance <= from.slack).map(Place::Edge);
        };
        let Some(foot) = beside else { return Some(Place::Inside(orders)) };
        // The quotient cancels the rounding of the nodes beside one bank, but not between the two of a slit.
        let rounding = f64::EPSILON * from.wholes[foot.bank].reach / foot.distance;
        let (mut near, slack) = (foot.orders([from, to]), AGREEMENT * (to.error + rounding) * to.size);
        if !from.charges.is_empty() && (near[0] - orders[0]).im.abs() > slack {
            near[0].im = orders[0].im;
        }
        let agrees = (near[0] - orders[0]).norm() <= slack;
        near[0] = if banks[foot.bank].has_twin && rounding > to.error { near[0] } else { orders[0] };
        Some(Place::Inside(if agrees { near } else { orders }))
    }
}

impl Sums {
    fn add(&mut self, (number, bank): (usize, &Bank), stretch: &Stretch, values: &Values, offset: Complex) {
        let mut squares = [0.0; ORDER];
        vectorised(
            #[inline(always)]
            || {
                let ([mut x, mut y], [mut re, mut im]) = (parts(&stretch.offsets), parts(&stretch.steps));
                let [u, v] = parts(values);
                for j in 0..ORDER {
                    let vector = offset - Complex::new(x[j], y[j]);
                    squares[j] = vector.norm_sqr();
                    (x[j], y[j]) = (vector.re * squares[j].recip(), -vector.im * squares[j].recip());
                }
                for (order, factor) in [1.0, -1.0, 2.0, -6.0].into_iter().enumerate() {
                    let [mut product_re, mut product_im] = [[0.0; ORDER]; 2];
                    for j in 0..ORDER {
                        (re[j], im[j]) = (re[j] * x[j] - im[j] * y[j], re[j] * y[j] + im[j] * x[j]);
                        (product_re[j], product_im[j]) = (re[j] * u[j] - im[j] * v[j], re[j] * v[j] + im[j] * u[j]);
                    }
                    let factor = factor * bank.side / TAU;
                    self.orders[0][order] += factor * Complex::new(-total(&product_im), total(&product_re));
                    self.orders[1][order] += factor * Complex::new(-total(&im), total(&re));
                }
            },
        );
        let [from, to] = stretch.range;
        for (j, square) in squares.into_iter().enumerate() {
            if square < self.nearest.0 {
                self.nearest_value = values[j];
                self.nearest = (square, number, from + (to - from) * (j as f64 + 0.5) / ORDER as f64);
            }
        }
    }

    /// The principal branch of the logarithms need not be that of the values, and the quotient must not see the difference.
    fn hide_branch(&mut self) {
        let [numerator, denominator] = &mut self.orders;
        let difference = Complex::new(0.0, (numerator[0] - self.nearest_value * denominator[0]).im);
        numerator.iter_mut().zip(*denominator).for_each(|(sum, order)| *sum += difference * order);
        numerator[0] -= difference;
    }

    /// The denominator is the winding number, so outside there is none.
    fn quotient(&self) -> Option<Orders> {
        let [[n0, n1, n2, n3], [d0, d1, d2, d3]] = self.orders;
        let y0 = n0 / d0;
        let y1 = (n1 - y0 * d1) / d0;
        let y2 = (n2 - 2.0 * y1 * d1 - y0 * d2) / d0;
        ((d0 - 1.0).norm() < 0.5).then(|| [y0, y1, y2, (n3 - 3.0 * (y2 * d1 + y1 * d2) - y0 * d3) / d0])
    }
}
