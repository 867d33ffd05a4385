//! One panel, and its part of the integral at a point close by.
//!
//! If z = z(u₀) for a complex u₀, then (f(u) − f(u₀))/(z(u) − z) is as smooth as f, and the Gauss rule sums it; what
//! was taken off is f(u₀) times a logarithm. Finding u₀ follows af Klinteberg and Barnett, "Accurate quadrature of
//! nearly singular line integrals in two and three dimensions by singularity swapping", 2021.

use std::f64::consts::{PI, TAU};

use super::Spot;
use crate::approx::legendre::{Legendre, dot};
use crate::numeric::complex::divide;
use crate::numeric::multipole::LEAF_POINTS;
use crate::numeric::{Complex, Sum};

pub const NODES: usize = LEAF_POINTS;
/// Outside the Bernstein ellipse of this size the Gauss rule is exact to rounding as it stands.
pub const REACH: f64 = 2.6;
/// The same for the first guess at u₀.
const REACH_OF_GUESS: f64 = 3.6;
const NEWTON_STEPS: usize = 10;
/// A point this near the curve, relative to its coordinates, is on it.
const BLUR: f64 = 3.0 * f64::EPSILON;
/// Within this share of a panel from its end, u₀ is read off the tangent there.
const AT_END: f64 = 1e-8;
/// Two panels whose values at their joint differ by less than this, relative to f, meet without a jump.
const CONTINUOUS: f64 = 1e-11;

pub type Row = [Complex; NODES];

pub struct Panel {
    /// Its start and its finish.
    pub joints: [Spot; 2],
    /// The vector between them, which is the unit of `shape` and `velocities`.
    pub span: Complex,
    /// The nodes, measured from the start.
    pub shape: Row,
    /// Their derivatives by the parameter u, which runs from 0 to 1.
    pub velocities: Row,
    pub is_straight: bool,
    /// How far from it the curve's own points may lie, besides the rounding of their coordinates.
    pub slack: f64,
    pub values: Row,
    /// The values at the joints.
    pub edges: [Complex; 2],
    /// How far the polynomial through the values may be from f.
    pub error: f64,
}

/// The sum over the near panels.
#[derive(Default)]
pub struct Tally {
    sum: Sum<Complex>,
    /// The factors of log 0 and of 1/0 at a point that is a joint, and the size of their terms.
    singular: [Complex; 2],
    sizes: [f64; 2],
}

impl Tally {
    /// Nothing if it is infinite.
    pub fn value(&self, scale: f64) -> Option<Complex> {
        let cancels = |k: usize| self.singular[k].norm() <= [1e-9, CONTINUOUS][k] * self.sizes[k].max(scale);
        (cancels(0) && cancels(1)).then(|| self.sum.value())
    }

    fn add_singular(&mut self, kind: usize, factor: Complex) {
        (self.singular[kind], self.sizes[kind]) = (self.singular[kind] + factor, self.sizes[kind] + factor.norm());
    }
}

pub fn table() -> &'static Legendre {
    Legendre::of(NODES)
}

/// Gives neighbours the very same joint, and where f is continuous the same value there, so that their logarithms and
/// poles cancel.
pub fn join(panels: &mut [Panel], is_closed: bool, scale: f64) {
    for k in 0..panels.len() - usize::from(!is_closed) {
        let Panel { joints: [joint, _], edges: [value, _], error, .. } = panels[(k + 1) % panels.len()];
        let panel = &mut panels[k];
        panel.joints[1] = joint;
        // A gap of one rounding between two short panels would show from close by.
        panel.span = Some(panel.joints[0].to(joint)).filter(|&span| span != Complex::ZERO).unwrap_or(panel.span);
        let allowed = CONTINUOUS * scale.max(value.norm()) + 1e2 * error.min(panel.error);
        if (panel.edges[1] - value).norm() <= allowed {
            panel.edges[1] = value;
        }
    }
}

impl Panel {
    pub fn length(&self) -> f64 {
        self.span.norm()
    }

    /// The mean of |f|.
    pub fn size(&self) -> f64 {
        self.values.iter().zip(&table().weights).map(|(value, weight)| value.norm() * weight).sum()
    }

    /// A point that stands for it in a message.
    pub fn place(&self) -> Complex {
        let Spot { anchor, offset } = self.node(NODES / 2);
        if offset.norm() < 1e-12 * anchor.norm().max(1e-20) { anchor } else { anchor + offset }
    }

    /// The vector from its start to a node.
    pub fn local(&self, node: usize) -> Complex {
        self.shape[node] * self.span
    }

    pub fn node(&self, node: usize) -> Spot {
        Spot { offset: self.joints[0].offset + self.local(node), ..self.joints[0] }
    }

    /// f dz at each node.
    pub fn strengths(&self) -> Row {
        std::array::from_fn(|j| self.values[j] * self.span * self.velocities[j] * table().weights[j])
    }

    /// How far rounding may have moved z or the panel, in each coordinate. On a line along an axis they do not mix.
    fn blur(&self, end: usize, z: Spot) -> Complex {
        let sizes = [z.rounded(), self.joints[end].offset, self.joints[end].to(z)];
        let largest = |part: fn(&Complex) -> f64| BLUR * sizes.iter().map(|z| part(z).abs()).fold(0.0, f64::max);
        let (re, im) = (largest(|z| z.re), largest(|z| z.im));
        if self.is_straight { Complex::new(re, im) } else { Complex::new(1.0, 1.0) * (re + im + self.slack) }
    }

    /// The joint at one end, if z is there but for rounding.
    pub fn joint_at(&self, end: usize, z: Spot) -> Option<Spot> {
        let (joint, blur) = (self.joints[end], self.blur(end, z));
        let away = joint.to(z);
        let is_close = joint.offset == Complex::ZERO || away.norm() < 1e-2 * self.length();
        (is_close && away.re.abs() <= blur.re && away.im.abs() <= blur.im).then_some(joint)
    }

    /// Adds ∫ f(t)/(t − z) dt over the panel, or its derivative.
    pub fn add(&self, z: Spot, is_derivative: bool, tally: &mut Tally) {
        let target = divide(self.joints[0].to(z), self.span);
        let Some(root) = self.preimage(target) else {
            let term = |j: usize| {
                let inverse = (self.shape[j] - target).inv();
                let term = self.values[j] * self.velocities[j] * table().weights[j] * inverse;
                if is_derivative { divide(term * inverse, self.span) } else { term }
            };
            return tally.sum.add((0..NODES).map(term).sum());
        };
        if !is_derivative {
            return self.add_close(&self.values, z, target, root, tally);
        }
        // By parts.
        for (end, factor) in [(0, self.edges[0]), (1, -self.edges[1])] {
            match z.to(self.joints[end]) {
                Complex::ZERO => tally.add_singular(1, factor),
                vector => tally.sum.add(divide(factor, vector)),
            }
        }
        let slope = |j: usize| quotient(&self.values, j, table().nodes[j].into(), self.values[j]);
        let slopes = std::array::from_fn(|j| divide(slope(j), self.velocities[j] * self.span));
        self.add_close(&slopes, z, target, root, tally);
    }

    /// The u at which the shape, continued off the real axis, reaches `target`; nothing if that is out of reach.
    fn preimage(&self, target: Complex) -> Option<Complex> {
        // The sum of the distances to the foci.
        let is_within = |u: Complex, reach: f64| 2.0 * (u.norm() + (u - 1.0).norm()) < reach + reach.recip();
        if self.is_straight {
            return is_within(target, REACH).then_some(target);
        }
        let mut u = target;
        for _ in 0..NEWTON_STEPS {
            if !is_within(u, REACH_OF_GUESS) {
                break;
            }
            let weights = interpolation(u).1;
            let step = (combined(&weights, &self.shape) - target) / combined(&weights, &self.velocities);
            u -= step;
            // Far from the axis the polynomial is noisy, but there u₀ hardly matters.
            if step.l1_norm() < if is_within(u, 1.6) { 1e-9 } else { 1e-6 } {
                return is_within(u, REACH).then_some(u);
            }
        }
        None
    }

    fn add_close(&self, values: &Row, z: Spot, target: Complex, root: Complex, tally: &mut Tally) {
        let (nearest, weights) = interpolation(root);
        let (value, table) = (combined(&weights, values), table());
        let term = |j: usize| {
            let ratio = match j == nearest && (root - table.nodes[j]).l1_norm() < 0.3 * table.weights[j] {
                true => quotient(values, j, root, value) / quotient(&self.shape, j, root, target),
                false => (values[j] - value) / (self.shape[j] - target),
            };
            ratio * self.velocities[j] * table.weights[j]
        };
        tally.sum.add((0..NODES).map(term).sum::<Complex>() + value * self.logarithm(z, root));
        for (end, sign) in [(0, -1.0), (1, 1.0)] {
            if self.joints[end].to(z) == Complex::ZERO {
                tally.add_singular(0, value * sign);
            }
        }
    }

    /// ∫ dt/(t − z), or its principal value. At a joint, log 0 is left out.
    fn logarithm(&self, z: Spot, root: Complex) -> Complex {
        let tangent = |end: usize| dot(&table().edges[end], &self.velocities);
        let heading = |end: usize| (tangent(end) * self.span).unscale((tangent(end) * self.span).norm());
        let vectors = [0, 1].map(|end| z.to(self.joints[end]));
        let [first, last] = [(0, 1.0), (1, -1.0)]
            .map(|(end, sign)| if vectors[end] == Complex::ZERO { sign * heading(end) } else { vectors[end] });
        let (lengths, end) = ([first.norm(), last.norm()], usize::from(root.re > 0.5));
        let size = Some((lengths[1] / lengths[0]).ln()).filter(|size| size.is_finite());
        let size = size.unwrap_or_else(|| lengths[1].ln() - lengths[0].ln());
        let angle = (last.unscale(lengths[1]) * first.unscale(lengths[0]).conj()).arg();
        if vectors.contains(&Complex::ZERO) {
            return Complex::new(size, angle);
        }
        let from_end = Some(divide(-vectors[end], self.span) / tangent(end)).filter(|step| step.l1_norm() < AT_END);
        let from_end = from_end.unwrap_or(root - end as f64);
        let (blur, direction) = (self.blur(end, z), self.span.unscale(self.length()));
        let across = blur.re * direction.im.abs() + blur.im * direction.re.abs();
        let is_beside = (from_end.re > 0.0) == (end == 0);
        Complex::new(
            size,
            match is_beside {
                true if from_end.im.abs() * self.length() <= across => angle.rem_euclid(TAU) - PI,
                // Between the panel and its chord the angle is more than half a turn.
                true if angle.abs() > PI / 2.0 && (angle > 0.0) != (from_end.im > 0.0) => {
                    angle + TAU.copysign(from_end.im)
                }
                _ => angle,
            },
        )
    }
}

/// The node nearest to u, and the Lagrange polynomials there.
fn interpolation(u: Complex) -> (usize, Row) {
    let Legendre { nodes, barycentric, .. } = table();
    let nearest = (0..NODES).min_by(|&j, &k| (u.re - nodes[j]).abs().total_cmp(&(u.re - nodes[k]).abs())).unwrap_or(0);
    let ratio = |j: usize| if j == nearest { Complex::ONE } else { (u - nodes[nearest]) / (u - nodes[j]) };
    let terms: Row = std::array::from_fn(|j| ratio(j) * barycentric[j]);
    let factor = terms.iter().sum::<Complex>().inv();
    (nearest, terms.map(|term| term * factor))
}

fn combined(weights: &Row, values: &Row) -> Complex {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// (p(u_k) − p(u))/(u_k − u) without cancellation, for the polynomial p through `values`, where p(u) is `value`. That
/// quotient is a polynomial of lower degree, so its values at the other nodes fix it.
fn quotient(values: &Row, k: usize, u: Complex, value: Complex) -> Complex {
    let Legendre { nodes, barycentric, .. } = table();
    let term = |j: usize| (values[j] - value) * barycentric[j] / (nodes[j] - u);
    -(0..NODES).filter(|&j| j != k).map(term).sum::<Complex>() / barycentric[k]
}
