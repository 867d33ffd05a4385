//! The lengths of the sides, by compound Gauss–Jacobi quadrature.
//!
//! Each half of a side is integrated from its own end, in the chart of that end (after Trefethen, "Numerical
//! computation of the Schwarz–Christoffel transformation", 1980). Sources far from a half side enter through one
//! power series, so the cost of a node does not grow with their number.

use rayon::prelude::*;

use super::view::{Corners, Layout, POLE_WEIGHT, View, Window};
use crate::numeric::gauss::Rule;
use crate::numeric::kernels::polygon::{add_log_factors, add_log_squares, add_power_sums, weighted_exponential_sum};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Failure, Monitor};

/// With this many nodes, a panel this many times as long as its distance from a source is integrated to rounding.
const NODES: usize = 12;
const PANEL_RATIO: f64 = 1.5;

/// A source is far if it is this many half sides away. Its series then reaches rounding in this many terms.
const FAR: f64 = 6.0;
const FAR_TERMS: usize = 20;

/// Neighbouring gaps differ this much only in an iteration that has gone astray.
const LARGEST_REACH: f64 = 1e100;

/// Fewer sites than this are not worth waking a thread for.
const SITES_IN_A_TASK: usize = 16;

pub struct Quadrature {
    plain: Rule,
    panel_ratio: f64,
    /// A rule for the first panel at each different angle, and for each site that needs one, its index.
    singular: Vec<Rule>,
    choices: Vec<Option<usize>>,
}

impl Quadrature {
    pub fn new(corners: &Corners, monitor: &Monitor) -> Result<Self, Failure> {
        let power = |site: usize| Some(corners.alphas[site]).filter(|&alpha| corners.betas[site] != 0.0 && alpha > 0.0);
        let sites = 0..corners.alphas.len();
        let mut powers: Vec<f64> = sites.clone().filter_map(power).collect();
        powers.sort_unstable_by(f64::total_cmp);
        powers.dedup();
        let rule = |&power: &f64| monitor.check().map(|()| Rule::singular_start(NODES, power));
        Ok(Self {
            plain: Rule::singular_start(NODES, 1.0),
            panel_ratio: PANEL_RATIO * corners.caution,
            singular: powers.par_iter().with_min_len(SITES_IN_A_TASK).map(rule).collect::<Result<_, _>>()?,
            choices: sites.map(|site| power(site).map(|own| powers.partition_point(|&other| other < own))).collect(),
        })
    }

    /// The length of every side, up to a common factor. One thread does all the sums for a site, so the number of
    /// threads changes no bit.
    pub fn side_lengths(&self, layout: &Layout, monitor: &Monitor) -> Result<Vec<Scaled>, Failure> {
        let count = layout.gaps.len();
        let mut halves = vec![[Scaled::<f64>::ZERO; 2]; count];
        halves.par_chunks_mut(SITES_IN_A_TASK).with_max_len(1).enumerate().try_for_each(|(task, halves)| {
            for (site, halves) in (task * SITES_IN_A_TASK..).zip(halves) {
                monitor.check()?;
                *halves = self.half_sides(layout, site);
            }
            Ok(())
        })?;
        Ok((0..count).map(|side| halves[side][1] + halves[(side + 1) % count][0]).collect())
    }

    /// The lengths of the halves of sides that arrive at a site and leave it.
    fn half_sides(&self, layout: &Layout, site: usize) -> [Scaled; 2] {
        if layout.corners.alphas[site] <= 0.0 {
            // The solver has another way to measure a side that goes to infinity.
            return [Scaled::<f64>::ZERO; 2];
        }
        let unit = layout.unit(site);
        let [before, after] = layout.gaps_beside(site).map(|gap| (gap.times(0.25).tan() / unit).value());
        if !(0.0..LARGEST_REACH).contains(&(before + after)) {
            return [f64::NAN.into(); 2];
        }
        let view = layout.view(site, Window::Interval([-before, after]));
        let integrand = Integrand::new(&view, before.max(after), layout.nearest_ratios(site, unit));
        let first_rule = self.choices[site].map_or(&self.plain, |choice| &self.singular[choice]);
        [-before, after].map(|end| view.gain.times(self.integrate(&integrand, first_rule, end)))
    }

    /// The integral of |dw/ds|/gain from 0 to `end`, on panels that grow away from the sources behind 0.
    fn integrate(&self, integrand: &Integrand, first_rule: &Rule, end: f64) -> f64 {
        let (view, sign, reach) = (integrand.view, end.signum(), end.abs());
        let mut covered = reach.min(self.panel_ratio / integrand.largest_ratio(-sign));
        let mut total = covered.powf(view.alpha) * integrand.panel(first_rule, 0.0, sign * covered, 0.0);
        while covered < reach {
            let finish = reach.min((1.0 + self.panel_ratio) * covered);
            total += (finish - covered) * integrand.panel(&self.plain, sign * covered, sign * finish, view.beta);
            covered = finish;
        }
        total
    }
}

/// The product ∏ |1 − ratio · s|^β for |s| ≤ reach.
struct Integrand<'a> {
    view: &'a View<'a>,
    reach: f64,
    /// The ratios of the nearest sources each way round.
    nearest: [f64; 2],
    /// The sources that are taken one by one.
    near_ratios: Vec<f64>,
    near_weights: Vec<f64>,
    /// The logarithm of the others' product is −Σ far[n] · (s/reach)^(n + 1).
    far: [f64; FAR_TERMS],
}

impl<'a> Integrand<'a> {
    fn new(view: &'a View<'a>, reach: f64, nearest: [f64; 2]) -> Self {
        let is_near = |ratio: &&f64| ratio.abs() * reach * FAR > 1.0;
        let start = view.ratios.iter().take_while(is_near).count();
        let end = view.ratios.len() - view.ratios[start..].iter().rev().take_while(is_near).count();
        let mut far = [0.0; FAR_TERMS];
        add_power_sums(&mut far, &view.ratios[start..end], &view.weights[start..end], reach, 1.0);
        far.iter_mut().zip(1..).for_each(|(sum, n)| *sum /= f64::from(n));
        let (mut near_ratios, mut near_weights) = (Vec::<f64>::with_capacity(NODES), Vec::with_capacity(NODES));
        for k in (0..start).chain(end..view.ratios.len()) {
            // Everything far down a channel is seen in one place, and counts as one source.
            match near_ratios.last().zip(near_weights.last_mut()) {
                Some((&ratio, weight)) if ratio == view.ratios[k] => *weight += view.weights[k],
                _ => {
                    near_ratios.push(view.ratios[k]);
                    near_weights.push(view.weights[k]);
                }
            }
        }
        Self { view, reach, nearest, near_ratios, near_weights, far }
    }

    /// The reciprocal of the distance to the nearest source on one side of 0.
    fn largest_ratio(&self, sign: f64) -> f64 {
        (sign * self.nearest[0]).max(sign * self.nearest[1]).max(f64::MIN_POSITIVE)
    }

    /// A rule's sum, between two points, of the product times |s|^exponent.
    fn panel(&self, rule: &Rule, start: f64, finish: f64, exponent: f64) -> f64 {
        let points: [f64; NODES] = std::array::from_fn(|k| start + (finish - start) * rule.nodes[k]);
        let fractions = points.map(|s| s / self.reach);
        let mut logarithms = [0.0; NODES];
        for coefficient in self.far.iter().rev() {
            logarithms = std::array::from_fn(|k| (logarithms[k] - coefficient) * fractions[k]);
        }
        add_log_factors(&mut logarithms, &points, &self.near_ratios, &self.near_weights);
        self.view.far.iter().for_each(|far| far.add_logarithms(&mut logarithms, &points));
        self.view.pole.iter().for_each(|pole| add_log_squares(&mut logarithms, &points, pole.im, POLE_WEIGHT));
        weighted_exponential_sum(&logarithms, &points, exponent, &rule.weights)
    }
}
