//! An analytic function from its values on the boundary, right up to that boundary.
//!
//! The value is the barycentric Cauchy formula (Ioakimidis, Papadakis and Perdios, "Numerical evaluation of analytic
//! functions by Cauchy's theorem", 1991), with near panels halved until they are clear of the point. On the boundary,
//! and for derivatives next to it, the panel's own polynomials are continued instead.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::basis::{Nodes, ORDER, Values};
use super::correspondence::Side;
use super::foot::Foot;
use super::mesh::Bank;
use super::trace::Stretch;
use crate::numeric::multipole::{Cloud, Found, Moments, Zones};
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
pub struct Sheet {
    zones: Zones,
    moments: [Moments; 2],
}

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
        Self { zones: cloud.zones(disc), moments: [cloud.moments(&weighted), cloud.moments(&plain)] }
    }

    /// None outside the closed domain.
    pub fn find(&self, banks: &[Bank], [from, to]: [&Side; 2], x: Fine) -> Option<Place> {
        let mut sums = Sums {
            orders: from.germs.orders(x, from.origin),
            nearest: (f64::INFINITY, 0, 0.0),
            nearest_value: Complex::ZERO,
        };
        let (mut parts, mut clusters) = (Vec::new(), Vec::new());
        self.zones.search(x, 0.0, |found| match found {
            Found::Far(cluster) => clusters.push(cluster),
            Found::Group(bank) => {
                let (stretch, values) = (from.wholes[bank].clone(), to.placed(bank, &to.wholes[bank].offsets));
                parts.push(Part { bank, stretch, values });
            }
        });
        if let Some(foot) =
            parts.iter().filter_map(|part| from.corner_at(&banks[part.bank], part.bank, x)).min_by_key(|foot| foot.bank)
        {
            return Some(Place::Edge(foot));
        }
        let (offset, mut beside) = (|part: &Part| x.minus(from.traces[part.bank].anchor), None);
        for depth in 0.. {
            let is_clear = |part: &mut Part| {
                (offset(part) - part.stretch.centre).norm_sqr() > (part.stretch.reach + from.blur).powi(2)
            };
            parts.extract_if(.., is_clear).for_each(|part| sums.add(&banks[part.bank], &part, offset(&part)));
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
            let half = |bank: usize, range: [f64; 2]| {
                let nodes = Nodes::within(range);
                let values = to.placed(bank, &to.traces[bank].offsets(&nodes));
                Part { bank, stretch: from.traces[bank].stretch(range, &nodes), values }
            };
            parts = parts.iter().flat_map(|part| part.stretch.halves().map(|range| half(part.bank, range))).collect();
        }
        // Only now, since a point on the boundary needs none of this.
        for (orders, moments) in sums.orders.iter_mut().zip(&self.moments) {
            for cluster in &clusters {
                orders.iter_mut().zip(moments.sums(cluster)).for_each(|(sum, term)| *sum += term);
            }
        }
        if !from.charges.is_empty() {
            sums.add_logarithms(&from.charges, x);
        }
        let Some(orders) = sums.quotient() else {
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
    fn add(&mut self, bank: &Bank, part: &Part, offset: Complex) {
        let (strengths, [from, to]) = (strengths(bank, &part.stretch.steps), part.stretch.range);
        for (j, mut term) in strengths.into_iter().enumerate() {
            let vector = offset - part.stretch.offsets[j];
            if vector.norm_sqr() < self.nearest.0 {
                self.nearest_value = part.values[j];
                self.nearest = (vector.norm_sqr(), part.bank, from + (to - from) * (j as f64 + 0.5) / ORDER as f64);
            }
            let reciprocal = vector.inv();
            for (order, factor) in [1.0, -1.0, -2.0, -3.0].into_iter().enumerate() {
                term *= reciprocal * factor;
                self.orders[0][order] += term * part.values[j];
                self.orders[1][order] += term;
            }
        }
    }

    /// Their principal branch need not be that of the values, and the quotient must not see the difference.
    fn add_logarithms(&mut self, charges: &[(Fine, f64)], x: Fine) {
        let [numerator, denominator] = &mut self.orders;
        for &(start, charge) in charges {
            let (vector, reciprocal) = (x.minus(start), x.minus(start).inv());
            let terms = [vector.ln(), reciprocal, -reciprocal * reciprocal, 2.0 * reciprocal.powu(3)];
            numerator.iter_mut().zip(terms).for_each(|(sum, term)| *sum += charge * term);
        }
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
