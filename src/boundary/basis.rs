//! Polynomials on 0 ≤ s ≤ 1 in the Legendre basis, and their values at the Gauss nodes.

use std::array::from_fn;
use std::sync::{LazyLock, OnceLock};

use crate::numeric::Complex;
use crate::numeric::gauss::Rule;
use crate::numeric::kernels::vectorised;
use crate::numeric::multipole::GROUP;

pub const ORDER: usize = GROUP;

pub type Reals = [f64; ORDER];
pub type Values = [Complex; ORDER];

/// The semi-major axis of the Bernstein ellipse beyond which a pole does not spoil the Gauss rule: its error is then
/// about 3.1^(−32).
const CLEAR_ELLIPSE: f64 = 1.7;

pub struct Gauss {
    pub weights: Reals,
    pub nodes: Nodes,
    /// Row k takes the values at the nodes to coefficient k.
    pub to_coefficients: [Reals; ORDER],
    /// Its transpose.
    pub shares: [Reals; ORDER],
    /// Row k is the integral of polynomial k from 0 to each node.
    pub integrals: [Reals; ORDER],
    on_clear_ellipse: Reals,
}

pub static GAUSS: LazyLock<Gauss> = LazyLock::new(|| {
    let rule = Rule::singular_start(ORDER, 1.0);
    let (nodes, weights) = (Nodes::new(from_fn(|j| rule.nodes[j])), from_fn(|j| rule.weights[j]));
    let outside = Nodes::new([0.5 + 0.5 * CLEAR_ELLIPSE; ORDER]);
    let entry = |k: usize, j: usize| (2 * k + 1) as f64 * weights[j] * nodes.legendre[k][j];
    Gauss {
        to_coefficients: from_fn(|k| from_fn(|j| entry(k, j))),
        shares: from_fn(|j| from_fn(|k| entry(k, j))),
        integrals: nodes.integrals(),
        on_clear_ellipse: from_fn(|k| outside.legendre[k][0]),
        weights,
        nodes,
    }
});

/// Some parameters, with the value of each basis polynomial there.
#[repr(C, align(32))]
pub struct Nodes {
    pub at: Reals,
    legendre: [Reals; ORDER + 1],
}

impl Nodes {
    pub fn new(at: Reals) -> Self {
        let mut nodes = Self { at, legendre: [[1.0; ORDER]; ORDER + 1] };
        let legendre = &mut nodes.legendre;
        vectorised(
            #[inline(always)]
            || {
                (0..ORDER).for_each(|j| legendre[1][j] = 2.0 * at[j] - 1.0);
                for (k, (rise, fall)) in RECURRENCE.into_iter().enumerate().skip(1) {
                    let next = |j: usize| rise * legendre[1][j] * legendre[k][j] - fall * legendre[k - 1][j];
                    legendre[k + 1] = std::array::from_fn(next);
                }
            },
        );
        nodes
    }

    /// The Gauss nodes of a part of the interval.
    pub fn within([from, to]: [f64; 2]) -> Self {
        Self::new(GAUSS.nodes.at.map(|s| from + (to - from) * s))
    }

    /// A negative power counts as 0.
    pub fn powers(&self, power: i32) -> Reals {
        let mut powers = [1.0; ORDER];
        for _ in 0..power {
            (0..ORDER).for_each(|j| powers[j] *= self.at[j]);
        }
        powers
    }

    /// Row k is the integral of polynomial k from 0 to each parameter.
    pub fn integrals(&self) -> [Reals; ORDER] {
        let mut rows = [self.at; ORDER];
        for (k, row) in rows.iter_mut().enumerate().skip(1) {
            let scale = 0.5 / (2 * k + 1) as f64;
            *row = from_fn(|j| (self.legendre[k + 1][j] - self.legendre[k - 1][j]) * scale);
        }
        rows
    }
}

/// P(k + 1) = rise · x · P(k) − fall · P(k − 1).
const RECURRENCE: [(f64, f64); ORDER] = {
    let (mut table, mut k) = ([(0.0, 0.0); ORDER], 0);
    while k < ORDER {
        table[k] = ((2 * k + 1) as f64 / (k + 1) as f64, k as f64 / (k + 1) as f64);
        k += 1;
    }
    table
};

/// A Gauss rule on part of the interval: its nodes, and at each the integrals of the basis from 0.
pub struct PartRule {
    pub range: [f64; 2],
    pub nodes: Nodes,
    pub integrals: [Reals; ORDER],
}

impl PartRule {
    pub fn new(range: [f64; 2]) -> Self {
        let nodes = Nodes::within(range);
        let rows = nodes.integrals();
        Self { range, nodes, integrals: from_fn(|j| from_fn(|k| rows[k][j])) }
    }

    /// For a part that came about by halving, if it is among the few of its size that are nearest to an end.
    pub fn stored([from, to]: [f64; 2]) -> Option<&'static Self> {
        const AT_AN_END: usize = 16;
        static RULES: [[OnceLock<Box<PartRule>>; 2 * AT_AN_END]; 48] =
            [const { [const { OnceLock::new() }; 2 * AT_AN_END] }; 48];
        let [count, before] = [1.0, from].map(|length| (length / (to - from)) as u64);
        let slot = if before < AT_AN_END as u64 { before } else { AT_AN_END as u64 + (count - 1 - before) };
        let rule = RULES.get(count.ilog2() as usize)?.get(usize::try_from(slot).ok()?)?;
        Some(rule.get_or_init(|| Box::new(Self::new([from, to]))))
    }
}

/// The sum of real weights times values.
#[inline(always)]
pub fn weighted<T: Copy + Default + std::ops::AddAssign + std::ops::Mul<f64, Output = T>>(
    weights: &Reals,
    values: &[T; ORDER],
) -> T {
    let mut sum = T::default();
    for j in 0..ORDER {
        sum += values[j] * weights[j];
    }
    sum
}

/// A sum in an order that suits vector instructions.
#[inline(always)]
pub fn total(values: &Reals) -> f64 {
    let mut sums = [0.0; 4];
    for (k, sum) in sums.iter_mut().enumerate() {
        *sum = (values[k] + values[k + 4]) + (values[k + 8] + values[k + 12]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// The sum of rows, each times its coefficient.
#[inline(always)]
pub fn combined(rows: &[Reals], coefficients: &[f64]) -> Reals {
    let mut sums = [0.0; ORDER];
    for (row, &coefficient) in rows.iter().zip(coefficients) {
        for j in 0..ORDER {
            sums[j] += coefficient * row[j];
        }
    }
    sums
}

/// The same, with the two parts kept apart so that they fill vector registers.
pub fn complex_combined(rows: &[Reals], coefficients: &Values) -> Values {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [[0.0; ORDER]; 2];
            for (row, coefficient) in rows.iter().zip(coefficients) {
                for j in 0..ORDER {
                    sums[0][j] += coefficient.re * row[j];
                    sums[1][j] += coefficient.im * row[j];
                }
            }
            joined(&sums)
        },
    )
}

/// The real and the imaginary parts.
#[inline(always)]
pub fn parts(values: &Values) -> [Reals; 2] {
    let mut parts = [[0.0; ORDER]; 2];
    for j in 0..ORDER {
        (parts[0][j], parts[1][j]) = (values[j].re, values[j].im);
    }
    parts
}

#[inline(always)]
pub fn joined([re, im]: &[Reals; 2]) -> Values {
    let mut values = [Complex::ZERO; ORDER];
    for j in 0..ORDER {
        values[j] = Complex::new(re[j], im[j]);
    }
    values
}

/// The integrals from 0 to each node of a density whose values times the weights are these.
pub fn running_sums(charges: &Reals) -> Reals {
    let density: Reals = from_fn(|j| charges[j] / GAUSS.weights[j]);
    combined(&GAUSS.integrals, &combined(&GAUSS.shares, &density))
}

/// The values times the weights of the same density, on a part of the interval.
pub fn charges_within(charges: &Reals, range: [f64; 2]) -> Reals {
    if range == [0.0, 1.0] {
        return *charges;
    }
    let values = Polynomial::of_reals(&from_fn(|j| charges[j] / GAUSS.weights[j])).at_each(&Nodes::within(range));
    from_fn(|j| values[j].re * GAUSS.weights[j] * (range[1] - range[0]))
}

#[derive(Clone, Debug)]
pub struct Polynomial(pub Values);

impl Polynomial {
    /// From its values at the Gauss nodes.
    pub fn through(values: &Values) -> Self {
        // Taking a value out first keeps the rounding of a large constant from the other coefficients.
        let level = values[ORDER / 2];
        let changes = values.map(|value| value - level);
        let mut coefficients = complex_combined(&GAUSS.shares, &changes);
        coefficients[0] += level;
        Self(coefficients)
    }

    pub fn at_each(&self, nodes: &Nodes) -> Values {
        complex_combined(&nodes.legendre, &self.0)
    }

    /// The value and the first three derivatives.
    pub fn jet(&self, s: Complex) -> [Complex; 4] {
        let (x, zero) = (2.0 * s - 1.0, Complex::ZERO);
        let (mut before, mut now, mut sums) = ([zero; 4], [Complex::ONE, zero, zero, zero], [zero; 4]);
        for (k, coefficient) in self.0.iter().enumerate() {
            (0..4).for_each(|order| sums[order] += coefficient * now[order]);
            let (rise, fall) = RECURRENCE[k];
            let product = |order: usize| x * now[order] + now[order.saturating_sub(1)] * (2 * order) as f64;
            (before, now) = (now, from_fn(|order| product(order) * rise - before[order] * fall));
        }
        sums
    }

    pub fn of_reals(values: &Reals) -> Self {
        Self::through(&values.map(Complex::from))
    }

    /// The values at 0 and at 1.
    pub fn ends(&self) -> [Complex; 2] {
        let [even, odd] = [0, 1].map(|first| self.0.iter().skip(first).step_by(2).sum::<Complex>());
        [even - odd, even + odd]
    }

    pub fn derivative(&self) -> Self {
        let (mut coefficients, mut sums) = ([Complex::ZERO; ORDER], [Complex::ZERO; 2]);
        for k in (0..ORDER - 1).rev() {
            sums[k % 2] += self.0[k + 1];
            coefficients[k] = sums[k % 2] * (4 * k + 2) as f64;
        }
        Self(coefficients)
    }

    /// The size of the last two terms, which exceeds the error of interpolation if the terms fall quickly.
    pub fn tail(&self) -> f64 {
        self.0[ORDER - 1].norm() + self.0[ORDER - 2].norm()
    }

    /// A bound on the distance from the mean over the clear ellipse. Terms of the size of `noise` do not count.
    pub fn reach(&self, noise: f64) -> f64 {
        (1..ORDER).map(|k| (self.0[k].norm_sqr().sqrt() - noise).max(0.0) * GAUSS.on_clear_ellipse[k]).sum()
    }

    /// A bound on the modulus over the interval.
    pub fn size(&self) -> f64 {
        self.0.iter().map(|coefficient| coefficient.l1_norm()).sum()
    }
}
