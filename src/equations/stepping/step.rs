//! The polynomial that one step leaves.

use super::{Tableau, add_multiple};
use crate::numeric::kernels::vectorised;

#[derive(Clone)]
pub struct Step {
    pub start: f64,
    pub end: f64,
    /// The state at the start.
    pub origin: Vec<f64>,
    /// The Chebyshev terms of the change since then: a whole state for each degree.
    pub terms: Vec<f64>,
}

impl Step {
    /// The polynomial whose `changes` at the nodes lie one after another.
    pub fn through(tableau: &Tableau, (start, end): (f64, f64), origin: &[f64], changes: &[f64]) -> Self {
        Self { start, end, origin: origin.to_vec(), terms: mixed(&tableau.terms, changes, origin.len()) }
    }

    pub fn length(&self) -> f64 {
        self.end - self.start
    }

    /// The times of the nodes. The last stops just short of the end, where the rates may jump.
    pub fn times(tableau: &Tableau, (start, end): (f64, f64)) -> Vec<f64> {
        tableau.nodes.iter().map(|node| (start + node * (end - start)).min(end.next_down())).collect()
    }

    /// The change since the start, after this share of the step. The share may pass 1.
    pub fn change(&self, share: f64) -> Vec<f64> {
        let s = 2.0 * share - 1.0;
        let (mut sum, mut before, mut now) = (vec![0.0; self.origin.len()], s, 1.0);
        for row in self.terms.chunks(sum.len()) {
            add_multiple(&mut sum, now, row);
            (before, now) = (now, 2.0 * s * now - before);
        }
        sum
    }

    pub fn state(&self, t: f64) -> Vec<f64> {
        if t == self.start {
            return self.origin.clone();
        }
        let mut state = self.change((t - self.start) / self.length());
        add_multiple(&mut state, 1.0, &self.origin);
        state
    }

    pub fn states(&self, times: &[f64]) -> Vec<f64> {
        times.iter().flat_map(|&t| self.state(t)).collect()
    }

    /// The same polynomial up to another end.
    pub fn until(&self, end: f64, tableau: &Tableau) -> Self {
        let share = (end - self.start) / self.length();
        let changes: Vec<f64> = tableau.nodes.iter().flat_map(|node| self.change(node * share)).collect();
        Self::through(tableau, (self.start, end), &self.origin, &changes)
    }

    /// A guess at the changes at the nodes of a next step of this length. As with an asymptotic series, each group of
    /// `width` unknowns is summed only up to its least term.
    pub fn continued(&self, length: f64, tableau: &Tableau, width: usize) -> Vec<f64> {
        let (n, degree) = (self.origin.len(), tableau.stages());
        let rises = |node: &f64| {
            let s = 1.0 + 2.0 * node * length / self.length();
            let values = std::iter::successors(Some((s, 1.0)), |&(before, now)| Some((now, 2.0 * s * now - before)));
            values.take(degree + 1).map(|(_, value)| value - 1.0).collect::<Vec<f64>>()
        };
        let rises: Vec<Vec<f64>> = tableau.nodes.iter().map(rises).collect();
        let mut terms = self.terms.clone();
        for group in 0..n / width {
            let reach = |k: usize| self.term_size(k, group, width) * rises[degree - 1][k];
            let pair = |k: usize| reach(k).max(reach(k - 1));
            let last = (2..=degree).rev().min_by(|&j, &k| pair(j).total_cmp(&pair(k))).unwrap_or(degree);
            (last + 1..=degree).for_each(|k| terms[k * n + group * width..][..width].fill(0.0));
        }
        mixed(&rises, &terms, n)
    }

    /// The size of the terms of one degree, in one group of `width` unknowns.
    pub fn term_size(&self, degree: usize, group: usize, width: usize) -> f64 {
        super::largest(self.terms[degree * self.origin.len() + group * width..][..width].iter().copied())
    }

    /// An estimate of the first term that is left out. The last but one counts too, in case of symmetry.
    pub fn tail(&self, group: usize, width: usize) -> f64 {
        let degree = self.terms.len() / self.origin.len() - 1;
        self.term_size(degree, group, width).max(self.term_size(degree - 1, group, width) / 8.0)
    }
}

/// For each row of `weights`, that combination of the `rows`, which have n entries each.
pub fn mixed(weights: &[impl AsRef<[f64]>], rows: &[f64], n: usize) -> Vec<f64> {
    let mut sums = vec![0.0; weights.len() * n];
    vectorised(
        #[inline(always)]
        || {
            for (index, weights) in weights.iter().enumerate() {
                let (sum, weights) = (&mut sums[index * n..][..n], weights.as_ref());
                // Four rows at a time, which spares most of the stores.
                let (fours, rest) = weights.as_chunks::<4>();
                for (j, &[p, q, r, s]) in fours.iter().enumerate() {
                    let rows = &rows[4 * j * n..];
                    let (a, b, c, d) = (&rows[..n], &rows[n..][..n], &rows[2 * n..][..n], &rows[3 * n..][..n]);
                    for k in 0..n {
                        sum[k] += (p * a[k] + q * b[k]) + (r * c[k] + s * d[k]);
                    }
                }
                for (j, &weight) in rest.iter().enumerate() {
                    add_multiple(sum, weight, &rows[(4 * fours.len() + j) * n..]);
                }
            }
        },
    );
    sums
}
