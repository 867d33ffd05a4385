//! Cauchy sums at any point of the plane, by multipole series alone, in O(log N) time.

use std::ops::Range;

use super::cloud::{Cloud, GROUP};
use super::{Field, SEPARATION};
use crate::numeric::{Complex, Fine};

/// The clusters of a cloud, each with the distance within which its series must not be used.
pub struct Zones(pub(super) Vec<Zone>);

#[derive(Clone, Copy, Default)]
pub(super) struct Zone {
    pub centre: Fine,
    pub radius: f64,
    /// Covers the discs that the caller wants to be told of.
    pub reach: f64,
    pub children: Option<[usize; 2]>,
    pub groups: usize,
    first_group: usize,
}

pub enum Found {
    /// A group, which may or may not be near.
    Group(usize),
    Far(Cluster),
}

/// A cluster as it is seen from a point.
pub struct Cluster {
    pub(super) node: usize,
    pub(super) radius: f64,
    pub(super) from_centre: Complex,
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
            let (radius, groups) = (shape.disc.radius.value(), node.points.len() / GROUP);
            zones[index] = Zone { centre, radius, reach, children: node.children, groups, first_group };
        }
        Zones(zones)
    }
}

impl Zones {
    /// Finds every group once, on its own or in a cluster that is far from all points within `margin` of `z`.
    pub fn search(&self, z: Fine, margin: f64, mut found: impl FnMut(Found)) {
        self.search_from(&[0], z, margin, &mut found);
    }

    /// The same, for the groups of some clusters.
    pub(super) fn search_from(&self, nodes: &[usize], z: Fine, margin: f64, found: &mut impl FnMut(Found)) {
        for &node in nodes {
            let Zone { centre, radius, reach, children, first_group, .. } = self.0[node];
            let (from_centre, least) = (z.minus(centre), reach.max(radius / SEPARATION) + margin);
            match children {
                _ if from_centre.norm_sqr() > least * least => found(Found::Far(Cluster { node, radius, from_centre })),
                Some(children) => self.search_from(&children, z, margin, found),
                None => found(Found::Group(first_group)),
            }
        }
    }
}

impl Field {
    /// Σ q_j/(z − z_j), or its derivative, over the leaves that are far from z; and the others, in order. `to` gives
    /// the vector from each point to z. The sizes of the clusters must be within the range of doubles.
    pub fn cauchy_sum(&self, to: impl Fn(usize) -> Complex, is_derivative: bool) -> (Complex, Vec<Range<usize>>) {
        let (mut sum, mut near, mut waiting) = (Complex::ZERO, Vec::new(), vec![0]);
        while let Some(index) = waiting.pop() {
            let (node, disc) = (&self.plan.tree.nodes[index], self.plan.shapes[index].disc);
            let (radius, from_centre) = (disc.radius.value(), to(node.points.start) - disc.centre.value());
            if radius < SEPARATION * from_centre.norm() {
                sum += self.multipoles[index].moments.cauchy_sums::<2>(radius, from_centre)[usize::from(is_derivative)];
            } else if let Some([first, second]) = node.children {
                waiting.extend([second, first]);
            } else {
                near.push(node.points.clone());
            }
        }
        (sum, near)
    }
}
