//! Cauchy sums over a cloud at any point, by multipole series alone, in O(log N) time.

use super::cloud::{Cloud, GROUP};
use super::series::{Series, terms_for};
use super::{SEPARATION, TERMS};
use crate::numeric::{Complex, Fine};

/// The clusters of a cloud, each with the distance within which its series must not be used.
pub struct Zones(Vec<Zone>);

#[derive(Clone, Copy, Default)]
struct Zone {
    centre: Fine,
    radius: f64,
    /// Covers the discs that the caller wants to be told of.
    reach: f64,
    children: Option<[usize; 2]>,
    first_group: usize,
}

/// The multipole series of every cluster, for one set of strengths.
pub struct Moments(Vec<Series>);

pub enum Found {
    /// A group, which may or may not be near.
    Group(usize),
    Far(Cluster),
}

/// A cluster as it is seen from a point.
pub struct Cluster {
    node: usize,
    radius: f64,
    from_centre: Complex,
}

impl Cloud {
    /// Each group has a disc, by its centre and radius. From a point within it, the group is always found on its own.
    pub fn zones(&self, disc: impl Fn(usize) -> (Fine, f64)) -> Zones {
        let mut zones = vec![Zone::default(); self.plan.shapes.len()];
        for (index, (node, shape)) in self.plan.tree.nodes.iter().zip(&self.plan.shapes).enumerate().rev() {
            let rank = node.points.start / GROUP;
            let (centre, first_group) = (self.points[rank][0].plus(shape.disc.centre.value()), self.order[rank]);
            let covering = |(middle, radius): (Fine, f64)| middle.minus(centre).norm() + radius;
            let reach = match node.children {
                None => covering(disc(first_group)),
                Some(children) => {
                    children.map(|k| covering((zones[k].centre, zones[k].reach))).into_iter().fold(0.0, f64::max)
                }
            };
            zones[index] =
                Zone { centre, radius: shape.disc.radius.value(), reach, children: node.children, first_group };
        }
        Zones(zones)
    }

    pub fn moments(&self, strengths: &[[Complex; GROUP]]) -> Moments {
        Moments(self.field(strengths).0.multipoles.iter().map(|multipole| multipole.moments).collect())
    }
}

impl Zones {
    /// Finds every group once, on its own or in a cluster that is far from all points within `margin` of `z`.
    pub fn search(&self, z: Fine, margin: f64, mut found: impl FnMut(Found)) {
        let mut waiting = vec![0];
        while let Some(node) = waiting.pop() {
            let Zone { centre, radius, reach, children, first_group } = self.0[node];
            let (from_centre, least) = (z.minus(centre), reach.max(radius / SEPARATION) + margin);
            match children {
                None => found(Found::Group(first_group)),
                Some(_) if from_centre.norm_sqr() > least * least => {
                    found(Found::Far(Cluster { node, radius, from_centre }));
                }
                Some(children) => waiting.extend(children),
            }
        }
    }
}

impl Moments {
    /// Σ q_j/(z − z_j) over a cluster, and its first three derivatives.
    pub fn sums(&self, cluster: &Cluster) -> [Complex; 4] {
        let (moments, reciprocal) = (&self.0[cluster.node], cluster.from_centre.finv());
        let ratio = reciprocal * cluster.radius;
        let mut sums = [Complex::ZERO; 4];
        for k in (0..terms_for(ratio.norm_sqr().sqrt(), TERMS)).rev() {
            let mut term = moments.get(k);
            for (order, sum) in sums.iter_mut().enumerate() {
                *sum = *sum * ratio + term;
                term *= (k + order + 1) as f64;
            }
        }
        let mut power = -Complex::ONE;
        sums.map(|sum| {
            power *= -reciprocal;
            sum * power
        })
    }
}
