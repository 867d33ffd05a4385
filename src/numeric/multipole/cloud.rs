//! Cauchy sums among points that are scattered over the plane in groups, such as the nodes of panels.

use std::ops::Range;

use rayon::prelude::*;

use super::far::Far;
use super::plan::Purpose;
use super::series::{NEGLIGIBLE, Series};
use super::{Plan, Points, TERMS};
use crate::numeric::kernels::vectorised;
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Fine};

/// The points of a group follow each other, and make one leaf of the tree. Clusters may be as small as 1e-25 of the
/// whole, whose size is about 1.
pub const GROUP: usize = 16;

type Group = [Complex; GROUP];

/// Fewer groups than this are not worth offering to another thread.
const GROUPS_IN_A_TASK: usize = 16;

pub struct Cloud {
    pub(super) plan: Plan,
    /// The groups as the tree has them, and the place of each in that order.
    pub(super) order: Vec<usize>,
    ranks: Vec<usize>,
    pub(super) points: Vec<[Fine; GROUP]>,
}

/// How the groups of a cloud act on each other.
pub struct Pairs {
    /// For each cluster.
    far: Vec<Far>,
    /// For each rank, the ranks whose terms are added one by one, and those whose terms are taken out of its series again.
    direct: Vec<[Vec<usize>; 2]>,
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
        Self { plan: Plan::without_neighbours(&Sorted(points.as_flattened())), order, ranks, points }
    }

    /// `left_out` gives, for each group, the groups that are to have no part in its sums.
    pub fn pairs<I: Iterator<Item = usize>>(&self, left_out: impl Fn(usize) -> I + Sync) -> Pairs {
        let tree = &self.plan.tree;
        let neighbours = self.plan.find_neighbours(&Sorted(self.points.as_flattened()), Purpose::OwnPoints);
        let direct = |(rank, &group): (usize, &usize)| {
            let near = neighbours[tree.leaves[rank * GROUP]].near.iter();
            let firsts = near.flat_map(|&node| tree.nodes[node].points.clone().step_by(GROUP));
            let (mut added, mut removed) = (firsts.map(|first| first / GROUP).collect::<Vec<_>>(), Vec::new());
            for source in left_out(group).map(|source| self.ranks[source]) {
                match added.iter().position(|&rank| rank == source) {
                    Some(position) => drop(added.swap_remove(position)),
                    None => removed.push(source),
                }
            }
            [added, removed]
        };
        let direct = self.order.par_iter().enumerate().with_min_len(8 * GROUPS_IN_A_TASK).map(direct).collect();
        Pairs { far: neighbours.into_iter().map(|neighbours| neighbours.far).collect(), direct }
    }

    /// The strengths in the order of the tree, and the moments of every cluster.
    pub(super) fn gathered<const N: usize>(&self, strengths: &[Group]) -> (Vec<Group>, Vec<Series<N>>) {
        let sorted: Vec<Group> =
            self.order.par_iter().with_min_len(16 * GROUPS_IN_A_TASK).map(|&group| strengths[group]).collect();
        let blank = rayon::iter::repeat_n(Series::ZERO, self.plan.shapes.len());
        let mut moments: Vec<_> = blank.with_min_len(32 * GROUPS_IN_A_TASK).collect();
        self.plan
            .tree
            .upwards(&mut moments, &|node, children| self.plan.moments(node, children, sorted.as_flattened()));
        (sorted, moments)
    }

    /// Σ q_j/(z − z_j) over the other points, at each point. No term is off by more than the tolerance or a few
    /// roundings, relative to itself.
    pub fn sums(&self, pairs: &Pairs, strengths: &[Group], tolerance: f64) -> Vec<Group> {
        let share = (tolerance.ln() / NEGLIGIBLE.ln()).clamp(0.1, 1.0);
        match (share * (TERMS + 4) as f64) as usize {
            ..16 => self.sums_with::<16>(pairs, strengths, share),
            16..24 => self.sums_with::<24>(pairs, strengths, share),
            _ => self.sums_with::<TERMS>(pairs, strengths, share),
        }
    }

    fn sums_with<const N: usize>(&self, pairs: &Pairs, strengths: &[Group], share: f64) -> Vec<Group> {
        let (strengths, moments) = self.gathered::<N>(strengths);
        let blank = rayon::iter::repeat_n([Complex::ZERO; GROUP], strengths.len());
        let mut sums: Vec<Group> = blank.with_min_len(16 * GROUPS_IN_A_TASK).collect();
        let mut places: Vec<(usize, &mut Group)> = self.ranks.iter().copied().zip(&mut sums).collect();
        // Each swap puts one of them at its rank.
        for k in 0..places.len() {
            while places[k].0 != k {
                let rank = places[k].0;
                places.swap(k, rank);
            }
        }
        Descent { cloud: self, pairs, strengths, moments, share }.visit(0, &Series::ZERO, &mut places);
        sums
    }
}

/// The pass down the tree. It keeps only the Taylor series of the clusters that it is in.
struct Descent<'a, const N: usize> {
    cloud: &'a Cloud,
    pairs: &'a Pairs,
    strengths: Vec<Group>,
    moments: Vec<Series<N>>,
    share: f64,
}

impl<const N: usize> Descent<'_, N> {
    /// From a cluster's Taylor series, fills in the sums of its groups, which come with their ranks.
    fn visit(&self, node: usize, series: &Series<N>, sums: &mut [(usize, &mut Group)]) {
        let plan = &self.cloud.plan;
        let Some([first, second]) = plan.tree.nodes[node].children else {
            *sums[0].1 = self.at_leaf(node, sums[0].0, series);
            return;
        };
        let visit = |child: usize, sums: &mut [(usize, &mut Group)]| {
            let (mut series, strengths) = (plan.inherited(child, series, 1.0), self.strengths.as_flattened());
            self.pairs.far[child].add_to(&mut series, |node| &self.moments[node], strengths, self.share);
            self.visit(child, &series, sums);
        };
        let (left, right) = sums.split_at_mut(plan.tree.nodes[first].points.len() / GROUP);
        if left.len() >= GROUPS_IN_A_TASK {
            rayon::join(|| visit(first, left), || visit(second, right));
        } else {
            visit(first, left);
            visit(second, right);
        }
    }

    /// The derivative of the leaf's Taylor series, and the terms that are summed one by one.
    fn at_leaf(&self, leaf: usize, rank: usize, series: &Series<N>) -> Group {
        let (shape, points) = (&self.cloud.plan.shapes[leaf], &self.cloud.points);
        let stretch = shape.disc.radius.value().recip();
        let mut sums = Series::<GROUP>::ZERO;
        vectorised(
            #[inline(always)]
            || {
                let places = Series::<GROUP>::from_fn(|k| shape.places[k]);
                for n in (1..N).rev() {
                    let coefficient = series.get(n) * (n as f64 * stretch);
                    for k in 0..GROUP {
                        sums.set(k, sums.get(k) * places.get(k) + coefficient);
                    }
                }
            },
        );
        let targets = [Series::from_fn(|k| points[rank][k].coarse), Series::from_fn(|k| points[rank][k].rest)];
        for (sources, sign) in self.pairs.direct[rank].iter().zip([1.0, -1.0]) {
            for &source in sources {
                add_terms(&mut sums, &targets, &points[source], &self.strengths[source], sign);
            }
        }
        std::array::from_fn(|k| sums.get(k))
    }
}

fn add_terms(
    sums: &mut Series<GROUP>,
    [coarse, rest]: &[Series<GROUP>; 2],
    sources: &[Fine; GROUP],
    strengths: &Group,
    sign: f64,
) {
    vectorised(
        #[inline(always)]
        || {
            for (&source, &strength) in sources.iter().zip(strengths) {
                for k in 0..GROUP {
                    let vector = Fine { coarse: coarse.get(k), rest: rest.get(k) }.minus(source);
                    // The addend changes nothing but a point's own term, which becomes zero.
                    let scale = sign / (vector.norm_sqr() + f64::MIN_POSITIVE);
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
        let cloud = Cloud::new(&points);
        let left_out = |group: usize| [(group + 1) % 200].into_iter().filter(move |_| group < 200);
        let pairs = cloud.pairs(left_out);
        for tolerance in [0.0, 1e-12, 1e-8, 1e-5, 1e-3] {
            let sums = cloud.sums(&pairs, &strengths, tolerance);
            for (k, (target, sum)) in points.as_flattened().iter().zip(sums.as_flattened()).enumerate().step_by(7) {
                let (mut direct, mut size) = (Complex::ZERO, 0.0);
                for (j, source) in points.as_flattened().iter().enumerate().filter(|pair| pair.0 != k) {
                    let term = strengths.as_flattened()[j] / target.minus(*source);
                    size += term.l1_norm();
                    direct += term * f64::from(left_out(k / GROUP).all(|group| group != j / GROUP));
                }
                assert!((direct - sum).norm() < (3e-15 + 0.1 * tolerance) * size, "{tolerance:e}");
            }
        }
    }
}
