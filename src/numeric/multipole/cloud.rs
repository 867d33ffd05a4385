//! Cauchy sums among points that are scattered over the plane in groups, such as the nodes of panels.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::series::Series;
use super::{Field, MARGIN, Plan, Points, TERMS};
use crate::numeric::kernels::vectorised;
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Fine};

/// The points of a group follow each other, and make one leaf of the tree. Clusters may be as small as 1e-25 of the
/// whole, whose size is about 1.
pub const GROUP: usize = 16;

/// Fewer groups than this are not worth offering to another thread.
const GROUPS_IN_A_TASK: usize = 32;

pub struct Cloud {
    pub(super) plan: Arc<Plan>,
    /// The groups as the tree has them, and the place of each in that order.
    pub(super) order: Vec<usize>,
    ranks: Vec<usize>,
    pub(super) points: Vec<[Fine; GROUP]>,
}

struct Sorted<'a>(&'a [Fine]);

impl Points for Sorted<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn between(&self, from: usize, to: usize) -> Scaled<Complex> {
        self.0[to].minus(self.0[from]).into()
    }

    fn middle(&self, run: Range<usize>) -> usize {
        run.start + run.len() / GROUP / 2 * GROUP
    }
}

/// Sorts by repeated halving across the longer side of the bounding box, down to runs of some length.
pub fn sort_by_halving(order: &mut [usize], run: usize, place: &impl Fn(usize) -> Fine) {
    let (first, middle @ 1..) = (order[0], order.len() / run / 2 * run) else { return };
    let from_first = |group: usize| place(group).minus(place(first));
    let extent = |coordinate: fn(Complex) -> f64| {
        let coordinates = order.iter().map(|&group| coordinate(from_first(group)));
        let (low, high) = coordinates.fold((0.0f64, 0.0f64), |(low, high), x| (low.min(x), high.max(x)));
        high - low
    };
    let coordinate: fn(Complex) -> f64 = if extent(|z| z.re) >= extent(|z| z.im) { |z| z.re } else { |z| z.im };
    order.select_nth_unstable_by(middle, |&a, &b| {
        let key = |group: usize| (coordinate(place(group).coarse), coordinate(place(group).rest));
        key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal)
    });
    let (left, right) = order.split_at_mut(middle);
    sort_by_halving(left, run, place);
    sort_by_halving(right, run, place);
}

impl Cloud {
    /// There must be a group.
    pub fn new(groups: &[[Fine; GROUP]]) -> Self {
        let mut order: Vec<usize> = (0..groups.len()).collect();
        sort_by_halving(&mut order, 1, &|group| groups[group][GROUP / 2]);
        let mut ranks = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, &group)| ranks[group] = rank);
        let points: Vec<_> = order.iter().map(|&group| groups[group]).collect();
        Self { plan: Arc::new(Plan::new(&Sorted(points.as_flattened()))), order, ranks, points }
    }

    /// The ranks of the groups whose terms are added one by one to the sums of the group of this rank.
    fn near(&self, rank: usize) -> impl Iterator<Item = usize> {
        let near = &self.plan.neighbours[self.plan.tree.leaves[rank * GROUP]].near;
        near.iter().flat_map(|&node| self.plan.tree.nodes[node].points.clone().step_by(GROUP)).map(|at| at / GROUP)
    }

    /// Whether [`Self::sums`] can leave this source out of the sums of this target.
    pub fn can_leave_out(&self, target: usize, source: usize) -> bool {
        self.near(self.ranks[target]).any(|rank| rank == self.ranks[source])
    }

    pub(super) fn field(&self, strengths: &[[Complex; GROUP]]) -> (Field, Vec<[Complex; GROUP]>) {
        let sorted: Vec<_> = self.order.iter().map(|&group| strengths[group]).collect();
        (Field::new(self.plan.clone(), sorted.as_flattened()), sorted)
    }

    /// Σ q_j/(z − z_j) over the other points, at each point. Of the pairs of a target group and a source group that
    /// can be left out, those are that `is_left_out` names.
    pub fn sums(
        &self,
        strengths: &[[Complex; GROUP]],
        is_left_out: impl Fn(usize, usize) -> bool + Sync,
    ) -> Vec<[Complex; GROUP]> {
        let (field, sorted) = self.field(strengths);
        let at_group = |(group, &rank): (usize, &usize)| {
            let mut sums = far_sums(&field, self.plan.tree.leaves[rank * GROUP]);
            let [coarse, rest] = [|z: Fine| z.coarse, |z: Fine| z.rest]
                .map(|part| Series::<GROUP>::from_fn(|k| part(self.points[rank][k])));
            for source in self.near(rank).filter(|&source| !is_left_out(group, self.order[source])) {
                add_terms(&mut sums, [&coarse, &rest], &self.points[source], &sorted[source]);
            }
            std::array::from_fn(|k| sums.get(k))
        };
        self.ranks.par_iter().enumerate().with_min_len(GROUPS_IN_A_TASK).map(at_group).collect()
    }
}

/// The derivative of a leaf's Taylor series, at its points.
fn far_sums(field: &Field, leaf: usize) -> Series<GROUP> {
    let (shape, series) = (&field.plan.shapes[leaf], &field.locals[leaf].series);
    let stretch = (shape.disc.radius.value() * MARGIN).recip();
    vectorised(
        #[inline(always)]
        || {
            let (places, mut sums) = (Series::<GROUP>::from_fn(|k| shape.places[k] / MARGIN), Series::<GROUP>::ZERO);
            for n in (1..TERMS).rev() {
                let coefficient = series.get(n) * (n as f64 * stretch);
                for k in 0..GROUP {
                    sums.set(k, sums.get(k) * places.get(k) + coefficient);
                }
            }
            sums
        },
    )
}

fn add_terms(
    sums: &mut Series<GROUP>,
    [coarse, rest]: [&Series<GROUP>; 2],
    sources: &[Fine; GROUP],
    strengths: &[Complex; GROUP],
) {
    vectorised(
        #[inline(always)]
        || {
            for (&source, &strength) in sources.iter().zip(strengths) {
                for k in 0..GROUP {
                    let vector = Fine { coarse: coarse.get(k), rest: rest.get(k) }.minus(source);
                    // The addend changes nothing but a point's own term, which becomes zero.
                    let scale = (vector.norm_sqr() + f64::MIN_POSITIVE).recip();
                    sums.set(k, sums.get(k) + strength * (vector.conj() * scale));
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_agree_with_direct_ones_also_in_a_tiny_cluster() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || Complex::new(random.f64() - 0.5, random.f64() - 0.5);
        let group = |k: i32| {
            let size = if k < 200 { 1.0 } else { 0.5f64.powi(k - 200) };
            let (centre, size) = (Fine::from(Complex::ONE).plus(number() * size), 0.03 * size);
            (std::array::from_fn(|_| centre.plus(number() * size)), std::array::from_fn(|_| number() * size))
        };
        let (points, strengths): (Vec<[Fine; GROUP]>, Vec<[Complex; GROUP]>) = (0..270).map(group).unzip();
        let sums = Cloud::new(&points).sums(&strengths, |_, _| false);
        for (target, sum) in points.as_flattened().iter().zip(sums.as_flattened()).step_by(7) {
            let others = points.as_flattened().iter().zip(strengths.as_flattened()).filter(|pair| pair.0 != target);
            let terms: Vec<Complex> = others.map(|(&source, strength)| strength / target.minus(source)).collect();
            let size: f64 = terms.iter().map(|term| term.norm()).sum();
            assert!((terms.iter().sum::<Complex>() - sum).norm() < 4e-15 * size);
        }
    }
}
