//! Real piecewise polynomials for all the unknowns, on one mesh.

use std::rc::Rc;

use super::element::{self, LEFT, NODES, Nodal, RIGHT, largest};
use crate::approx::Series;
use crate::numeric::kernels::vectorised;

/// In an element that is wider than this share of |x|, the rounding of the nodes costs less than 14 digits.
const NARROW: f64 = 1.0 / 256.0;

/// How the numbers of a state are arranged.
#[derive(Debug)]
pub struct Layout {
    pub orders: Vec<usize>,
    /// Where each unknown starts in a joint.
    pub offsets: Vec<usize>,
    /// The numbers at a joint: each unknown and its derivatives below its order.
    pub joint: usize,
    /// The numbers inside an element: the top derivative of each unknown at the nodes.
    pub inner: usize,
}

impl Layout {
    pub fn new(orders: Vec<usize>) -> Rc<Self> {
        let offsets = (0..orders.len()).map(|unknown| orders[..unknown].iter().sum()).collect();
        Rc::new(Self { offsets, joint: orders.iter().sum(), inner: NODES * orders.len(), orders })
    }

    /// The unknown and the order of each number at a joint.
    pub fn at_joint(&self) -> impl Iterator<Item = (usize, usize)> {
        self.orders.iter().enumerate().flat_map(|(unknown, &top)| (0..top).map(move |order| (unknown, order)))
    }

    /// Adds multiples of the weights of a derivative, at the places from `first` on, to a row for each. The rows are over
    /// an element's inner numbers and its left joint.
    #[inline(always)]
    pub fn add_weights(
        &self,
        (unknown, order): (usize, usize),
        first: usize,
        width: f64,
        factors: &[f64],
        rows: &mut [f64],
    ) {
        let integrations = self.orders[unknown] as i32 - order as i32;
        let (weights, power, nodes) = (element::weights(integrations), width.powi(integrations), element::positions());
        for ((row, &factor), place) in rows.chunks_mut(rows.len() / factors.len()).zip(factors).zip(first..) {
            let inner = row[unknown * NODES..][..NODES].iter_mut();
            inner.zip(&weights[place]).for_each(|(entry, weight)| *entry += factor * power * weight);
            let mut term = factor;
            for higher in order..self.orders[unknown] {
                row[self.inner + self.offsets[unknown] + higher] += term;
                term *= width * nodes[place] / (higher - order + 1) as f64;
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct State {
    pub layout: Rc<Layout>,
    pub points: Rc<[f64]>,
    /// The inner numbers of every element, and then those of every joint.
    pub numbers: Vec<f64>,
}

impl State {
    pub fn zero(layout: &Rc<Layout>, points: Rc<[f64]>) -> Self {
        let numbers = vec![0.0; (points.len() - 1) * layout.inner + points.len() * layout.joint];
        Self { layout: layout.clone(), points, numbers }
    }

    /// `derivative` gives that of an unknown, of an order, at ascending points.
    pub fn of(
        layout: &Rc<Layout>,
        points: Rc<[f64]>,
        mut derivative: impl FnMut(usize, usize, &[f64]) -> Vec<f64>,
    ) -> Self {
        let mut state = Self::zero(layout, points.clone());
        let nodes = state.nodes();
        for (unknown, &top) in layout.orders.iter().enumerate() {
            for (element, values) in derivative(unknown, top, &nodes).chunks(NODES).enumerate() {
                state.numbers[element * layout.inner + unknown * NODES..][..NODES].copy_from_slice(values);
            }
            for order in 0..top {
                for (joint, value) in derivative(unknown, order, &points).into_iter().enumerate() {
                    let position = state.joint_start(joint) + layout.offsets[unknown] + order;
                    state.numbers[position] = value;
                }
            }
        }
        state
    }

    pub fn with_numbers(&self, numbers: Vec<f64>) -> Self {
        Self { layout: self.layout.clone(), points: self.points.clone(), numbers }
    }

    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        self.with_numbers(self.numbers.iter().zip(&other.numbers).map(|(a, b)| a + factor * b).collect())
    }

    pub fn is_zero(&self) -> bool {
        self.numbers.iter().all(|&number| number == 0.0)
    }

    #[inline]
    pub fn elements(&self) -> usize {
        self.points.len() - 1
    }

    #[inline]
    pub fn width(&self, element: usize) -> f64 {
        self.points[element + 1] - self.points[element]
    }

    pub fn length(&self) -> f64 {
        self.points[self.elements()] - self.points[0]
    }

    /// None is rounded onto a joint, where a coefficient may be infinite.
    pub fn nodes(&self) -> Vec<f64> {
        let nodes = &element::positions()[..NODES];
        let in_element = |ends: &[f64]| -> Nodal {
            let (first, last) = (ends[0].next_up(), ends[1].next_down());
            std::array::from_fn(|k| (ends[0] + nodes[k] * (ends[1] - ends[0])).max(first).min(last))
        };
        self.points.windows(2).map(in_element).collect::<Vec<_>>().into_flattened()
    }

    /// The nodes that rounding moves by a share of their element that may matter: for each its position, the double on the
    /// other side of its true place, and the share of the way to that.
    pub fn misplaced_nodes(&self, nodes: &[f64]) -> Vec<(usize, f64, f64)> {
        let is_narrow = |&element: &usize| self.width(element) < NARROW * self.points[element].abs();
        let misplaced = |k: usize| {
            let (x, left, right) = (nodes[k], self.points[k / NODES], self.points[k / NODES + 1]);
            let error = element::rule().nodes[k % NODES] * (right - left) - (x - left);
            let other = if error > 0.0 { x.next_up() } else { x.next_down() };
            (left < other && other < right).then(|| (k, other, error / (other - x)))
        };
        (0..self.elements())
            .filter(is_narrow)
            .flat_map(|element| element * NODES..(element + 1) * NODES)
            .filter_map(misplaced)
            .collect()
    }

    /// The weights of the Gauss rule that goes with the nodes.
    pub fn node_weights(&self) -> Vec<f64> {
        let weights = &element::rule().weights;
        self.points.windows(2).flat_map(|ends| weights.iter().map(|weight| weight * (ends[1] - ends[0]))).collect()
    }

    #[inline]
    pub fn joint_start(&self, joint: usize) -> usize {
        self.elements() * self.layout.inner + joint * self.layout.joint
    }

    /// An unknown and its lower derivatives at a joint.
    #[inline]
    pub fn at_joint(&self, joint: usize, unknown: usize) -> &[f64] {
        &self.numbers[self.joint_start(joint) + self.layout.offsets[unknown]..][..self.layout.orders[unknown]]
    }

    #[inline]
    pub fn top(&self, element: usize, unknown: usize) -> &Nodal {
        &self.numbers[element * self.layout.inner + unknown * NODES..].as_chunks().0[0]
    }

    /// A derivative at places of an element, from the weighted sums of its top derivative there.
    #[inline(always)]
    fn at_places<const N: usize>(
        &self,
        (unknown, order): (usize, usize),
        element: usize,
        places: &[f64],
        sums: [f64; N],
    ) -> [f64; N] {
        let (lower, width, places) = (self.at_joint(element, unknown), self.width(element), &places[..N]);
        let (mut values, power) = ([0.0; N], width.powi(lower.len() as i32 - order as i32));
        for higher in (order..lower.len()).rev() {
            let step = width / (higher - order + 1) as f64;
            for k in 0..N {
                values[k] = lower[higher] + values[k] * step * places[k];
            }
        }
        for k in 0..N {
            values[k] += power * sums[k];
        }
        values
    }

    fn integrations(&self, (unknown, order): (usize, usize)) -> i32 {
        self.layout.orders[unknown] as i32 - order as i32
    }

    /// A derivative at all the nodes.
    pub fn column(&self, unknown: usize, order: usize) -> Vec<f64> {
        let integrations = self.integrations((unknown, order));
        let (weights, places) = (element::transposed_weights(integrations), element::positions());
        let mut values: Vec<Nodal> = Vec::with_capacity(self.elements());
        vectorised(
            #[inline(always)]
            || {
                for element in 0..self.elements() {
                    let top = self.top(element, unknown);
                    let is_zero = top.iter().chain(self.at_joint(element, unknown)).all(|&number| number == 0.0);
                    values.push(match integrations == 0 || is_zero {
                        true => *top,
                        false => self.at_places((unknown, order), element, places, element::combination(weights, top)),
                    });
                }
            },
        );
        values.into_flattened()
    }

    /// A derivative at the left or the right end of an element, as the element itself has it.
    pub fn at_end(&self, derivative: (usize, usize), element: usize, is_right: bool) -> f64 {
        let weights = &element::weights(self.integrations(derivative))[if is_right { RIGHT } else { LEFT }];
        let sum = element::dot(weights, self.top(element, derivative.0));
        self.at_places(derivative, element, &[f64::from(is_right)], [sum])[0]
    }

    /// The largest size of a derivative.
    pub fn size(&self, unknown: usize, order: usize) -> f64 {
        let at_joints = (0..self.points.len()).filter_map(|joint| self.at_joint(joint, unknown).get(order));
        at_joints.fold(largest(&self.column(unknown, order)), |most, value| most.max(value.abs()))
    }

    /// An unknown on an element, and then each derivative up to its order.
    pub fn series(&self, element: usize, unknown: usize) -> Vec<Series> {
        let mut found = vec![element::series(self.top(element, unknown))];
        for &value in self.at_joint(element, unknown).iter().rev() {
            let integral = found[0].antiderivative().scaled((self.width(element) / 2.0).into());
            found.insert(0, integral.plus_constant(value.into()));
        }
        found
    }

    /// The same functions on another mesh of the same interval.
    pub fn on(&self, points: Rc<[f64]>) -> Self {
        let mut new = Self::zero(&self.layout, points);
        if self.is_zero() {
            return new;
        }
        let (Layout { inner, joint, offsets, .. }, nodes) = (&*self.layout, new.nodes());
        for (element, ends) in self.points.windows(2).enumerate() {
            let within =
                |points: &[f64]| points.partition_point(|&x| x < ends[0])..points.partition_point(|&x| x < ends[1]);
            let joints = within(&new.points);
            let start = new.joint_start(joints.start);
            if new.points[joints.start..].starts_with(ends) {
                new.numbers[joints.start * inner..][..*inner]
                    .copy_from_slice(&self.numbers[element * inner..][..*inner]);
                new.numbers[start..][..*joint].copy_from_slice(&self.numbers[self.joint_start(element)..][..*joint]);
                continue;
            }
            // From the offset within the new element, which does not suffer the rounding of x.
            let coordinate = |new_element: usize, t: f64| {
                2.0 * ((new.points[new_element] - ends[0]) + t * new.width(new_element)) / self.width(element) - 1.0
            };
            let inside = within(&nodes);
            let at_nodes: Vec<f64> =
                inside.clone().map(|k| coordinate(k / NODES, element::positions()[k % NODES])).collect();
            let at_joints: Vec<f64> = joints.map(|k| coordinate(k, 0.0)).collect();
            for (unknown, offset) in offsets.iter().enumerate() {
                let series = self.series(element, unknown);
                let (lower, top) = series.split_at(series.len() - 1);
                for (k, value) in inside.clone().zip(top[0].values(&at_nodes)) {
                    new.numbers[k / NODES * inner + unknown * NODES + k % NODES] = value.re;
                }
                for (order, series) in lower.iter().enumerate() {
                    for (k, &s) in at_joints.iter().enumerate() {
                        new.numbers[start + k * joint + offset + order] = series.value(s).re;
                    }
                }
            }
        }
        let last = new.joint_start(new.elements());
        new.numbers[last..].copy_from_slice(&self.numbers[self.joint_start(self.elements())..]);
        new
    }
}
