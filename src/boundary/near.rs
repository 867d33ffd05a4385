//! Weights for ∫ D dζ/(z − ζ) over a panel that is too near to z for its Gauss rule.
//!
//! D is a level plus the integral of the charge. The level's integral is a logarithm. For the rest the panel is halved
//! until each part is clear of z; on the panel itself, D(z) is taken out first.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::basis::{GAUSS, Nodes, ORDER, Reals, Values, combined};
use super::mesh::Panel;
use super::trace::Stretch;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Fine};

/// After this many halvings, rounding cannot tell the point from the panel.
const MOST_HALVINGS: u32 = 44;

/// The weights of the level and of the Legendre coefficients of the charge, for one point.
#[derive(Clone, Copy, Default)]
pub struct Weights {
    pub level: Complex,
    pub charge: Values,
}

impl Weights {
    /// Adds a rule's sum. `integrals` are those of the basis up to each of its nodes.
    fn add(&mut self, stretch: &Stretch, integrals: &[Reals; ORDER], offset: Complex) {
        let (terms, sums) = vectorised(
            #[inline(always)]
            || {
                let (mut re, mut im) = ([0.0; ORDER], [0.0; ORDER]);
                for j in 0..ORDER {
                    let vector = offset - stretch.offsets[j];
                    let term = stretch.steps[j] * vector.conj() * vector.norm_sqr().recip();
                    (re[j], im[j]) = (term.re, term.im);
                }
                let terms = [re, im];
                (terms, [combined(integrals, &terms[0]), combined(integrals, &terms[1])])
            },
        );
        self.level += Complex::new(terms[0].iter().sum(), terms[1].iter().sum());
        (0..ORDER).for_each(|k| self.charge[k] += Complex::new(sums[0][k], sums[1][k]));
    }
}

/// A Gauss rule on part of the interval: its nodes, and at each the integrals of the basis from 0.
struct Rule {
    range: [f64; 2],
    nodes: Nodes,
    integrals: [Reals; ORDER],
}

impl Rule {
    fn new(range: [f64; 2]) -> Self {
        let nodes = Nodes::within(range);
        let rows = nodes.integrals();
        Self { range, nodes, integrals: from_fn(|j| from_fn(|k| rows[k][j])) }
    }
}

/// For an ordinary and for a steep panel, the rules for each of its own nodes. Their integrals are from that node.
static OWN_RULES: LazyLock<[[Vec<Rule>; ORDER]; 2]> = LazyLock::new(|| {
    [false, true].map(|is_steep| {
        from_fn(|node| {
            // On a steep panel the kernel has further poles, as far from the corner as the node is.
            let next = |&from: &f64| (from < 1.0).then(|| if is_steep { (3.0 * from).min(1.0) } else { 1.0 });
            let cuts: Vec<f64> =
                [0.0].into_iter().chain(std::iter::successors(Some(GAUSS.nodes.at[node]), next)).collect();
            let rule = |cut: &[f64]| {
                let rule = Rule::new([cut[0], cut[1]]);
                Rule { integrals: rule.integrals.map(|row| from_fn(|k| row[k] - GAUSS.integrals[k][node])), ..rule }
            };
            cuts.windows(2).map(rule).collect()
        })
    })
});

/// The weights for all the nodes of a panel, laid out for vector instructions: the real and the imaginary parts of
/// those of each coefficient, and last of the level.
pub struct Table(pub [[Reals; 2]; ORDER + 1]);

impl Table {
    pub fn new(weights: &[Weights; ORDER]) -> Self {
        let weight = |k: usize, node: usize| *weights[node].charge.get(k).unwrap_or(&weights[node].level);
        Self(from_fn(|k| [from_fn(|node| weight(k, node).re), from_fn(|node| weight(k, node).im)]))
    }

    pub fn add_sums(&self, values: &mut Values, level: Complex, coefficients: &Values) {
        let [re, im] = vectorised(
            #[inline(always)]
            || {
                let mut sums = [[0.0; ORDER]; 2];
                for ([re, im], factor) in self.0.iter().zip(coefficients.iter().chain([&level])) {
                    for j in 0..ORDER {
                        sums[0][j] += re[j] * factor.re - im[j] * factor.im;
                        sums[1][j] += re[j] * factor.im + im[j] * factor.re;
                    }
                }
                sums
            },
        );
        (0..ORDER).for_each(|j| values[j] += Complex::new(re[j], im[j]));
    }
}

/// At points off the panel.
pub fn weights_beside(panel: &Panel, points: &[Fine]) -> Vec<Weights> {
    let offsets: Vec<Complex> = points.iter().map(|z| z.minus(panel.trace.anchor)).collect();
    let mut weights = vec![Weights::default(); points.len()];
    let mut waiting = vec![([0.0, 1.0], 0, (0..points.len()).collect::<Vec<_>>())];
    while let Some((range, depth, mut near)) = waiting.pop() {
        let Rule { nodes, integrals, .. } = Rule::new(range);
        let stretch = panel.trace.stretch(range, &nodes);
        for k in near.extract_if(.., |k| stretch.is_clear_of(offsets[*k])) {
            weights[k].add(&stretch, &integrals, offsets[k]);
        }
        if !near.is_empty() && depth < MOST_HALVINGS {
            waiting.extend(stretch.halves().map(|half| (half, depth + 1, near.clone())));
        }
    }
    for ((weights, z), offset) in weights.iter_mut().zip(points).zip(offsets) {
        let principal = (offset / z.minus(panel.far_end)).ln();
        weights.level = principal + Complex::new(0.0, TAU * ((weights.level.im - principal.im) / TAU).round());
    }
    weights
}

/// The principal values at the panel's own nodes.
pub fn own_weights(panel: &Panel) -> [Weights; ORDER] {
    let chord = panel.far_end.minus(panel.trace.anchor);
    from_fn(|node| {
        let (offset, mut weights) = (panel.whole.offsets[node], Weights::default());
        for Rule { range, nodes, integrals } in &OWN_RULES[usize::from(panel.is_steep)][node] {
            weights.add(&panel.trace.rule(*range, nodes), integrals, offset);
        }
        let level = (offset / (chord - offset)).ln();
        Weights { level, charge: from_fn(|k| weights.charge[k] + level * GAUSS.integrals[k][node]) }
    })
}
