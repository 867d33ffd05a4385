//! Rectangles at any angle, and a tree of them for finding what lies near what.
//!
//! Unlike boxes along the axes, they stay thin round long slanted sides, so that a sheaf of those costs O(N log N) too
//! (Gottschalk, Lin and Manocha, OBBTree, 1996).

use super::{Bounds, ROUNDING, magnitude, unit};
use crate::numeric::Complex;

#[derive(Clone, Copy, Debug)]
pub(super) struct Slab {
    center: Complex,
    /// Of modulus 1.
    axis: Complex,
    /// Half the length along the axis, plus i times half the width.
    half: Complex,
}

impl From<Bounds> for Slab {
    fn from(bounds: Bounds) -> Self {
        Self::around(&[bounds.low, bounds.high], Complex::ONE)
    }
}

impl Slab {
    /// The smallest that holds the points and has a side along `direction`.
    pub fn around(points: &[Complex], direction: Complex) -> Self {
        let axis = if direction == Complex::ZERO { Complex::ONE } else { unit(direction) };
        let local = |z: &Complex| Bounds::of(&[(z - points[0]) * axis.conj()]);
        let bounds = points.iter().map(local).fold(Bounds::of(&[]), Bounds::union);
        let center = points[0] + (bounds.low + bounds.high) * 0.5 * axis;
        Self { center, axis, half: bounds.extent() * 0.5 }
            .widened(ROUNDING * (magnitude(center) + magnitude(bounds.extent())))
    }

    /// One round points that are joined in order, along the longest of their sides.
    pub fn round_chain(points: &[Complex]) -> Self {
        let sides = points.windows(2).map(|side| side[1] - side[0]);
        Self::around(points, sides.max_by(|&a, &b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or_default())
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { half: self.half + Complex::new(margin, margin), ..self }
    }

    /// By the separating axis theorem.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.shadows_meet(other) && other.shadows_meet(self)
    }

    fn shadows_meet(&self, other: &Self) -> bool {
        let (apart, turn) = ((other.center - self.center) * self.axis.conj(), other.axis * self.axis.conj());
        let (cos, sin) = (turn.re.abs(), turn.im.abs());
        let rounding = ROUNDING * magnitude(apart);
        apart.re.abs() <= self.half.re + other.half.re * cos + other.half.im * sin + rounding
            && apart.im.abs() <= self.half.im + other.half.re * sin + other.half.im * cos + rounding
    }

    /// Zero for a point in the slab.
    fn distance(&self, z: Complex) -> f64 {
        Bounds { low: -self.half, high: self.half }.distance((z - self.center) * self.axis.conj())
    }

    fn corners(&self) -> [Complex; 4] {
        [self.half, self.half.conj(), -self.half, -self.half.conj()].map(|corner| self.center + corner * self.axis)
    }

    fn union(&self, other: &Self) -> Self {
        let corners = [self.corners(), other.corners()];
        let bulk = |slab: &Self| slab.half.re.sqrt() * slab.half.im.sqrt();
        let [first, rest @ ..] = [Complex::ONE, self.axis, other.axis, other.center - self.center]
            .map(|direction| Self::around(corners.as_flattened(), direction));
        rest.into_iter().fold(first, |best, slab| if bulk(&slab) < bulk(&best) { slab } else { best })
    }
}

/// Numbered items, each in a slab. An item may belong to a group whose members are never paired.
#[derive(Debug)]
pub(super) struct SlabTree {
    /// In preorder. A node over n items is followed by the nodes over the first n/2, and then by those over the rest.
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    slab: Slab,
    count: usize,
    /// The item, if there is only one.
    item: usize,
    group: Option<usize>,
}

impl SlabTree {
    pub fn new(items: impl Iterator<Item = (Slab, Option<usize>)>) -> Self {
        let mut leaves: Vec<_> =
            items.enumerate().map(|(item, (slab, group))| Node { slab, count: 1, item, group }).collect();
        let mut tree = Self { nodes: Vec::with_capacity(2 * leaves.len()) };
        if !leaves.is_empty() {
            tree.grow(&mut leaves);
        }
        tree
    }

    fn grow(&mut self, leaves: &mut [Node]) -> Node {
        let (place, count) = (self.nodes.len(), leaves.len());
        self.nodes.push(leaves[0]);
        if count > 1 {
            let centers = leaves.iter().map(|leaf| Bounds { low: leaf.slab.center, high: leaf.slab.center });
            let extent = centers.fold(Bounds::of(&[]), Bounds::union).extent();
            let key = |leaf: &Node| if extent.re > extent.im { leaf.slab.center.re } else { leaf.slab.center.im };
            leaves.select_nth_unstable_by(count / 2, |a, b| key(a).total_cmp(&key(b)));
            let (first, second) = leaves.split_at_mut(count / 2);
            let (first, second) = (self.grow(first), self.grow(second));
            let group = first.group.filter(|_| first.group == second.group);
            self.nodes[place] = Node { slab: first.slab.union(&second.slab), count, item: 0, group };
        }
        self.nodes[place]
    }

    fn children(&self, node: usize) -> Option<[usize; 2]> {
        let count = self.nodes[node].count;
        (count > 1).then_some([node + 1, node + 2 * (count / 2)])
    }

    /// Visits once each pair of different items whose slabs overlap.
    pub fn pairs<E>(&self, visit: &mut impl FnMut(usize, usize) -> Result<(), E>) -> Result<(), E> {
        let mut splits = (0..self.nodes.len()).filter_map(|node| self.children(node));
        splits.try_for_each(|[first, second]| self.pairs_across(first, second, visit))
    }

    fn pairs_across<E>(
        &self,
        first: usize,
        second: usize,
        visit: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let (a, b) = (&self.nodes[first], &self.nodes[second]);
        if a.group.is_some() && a.group == b.group || !a.slab.overlaps(&b.slab) {
            return Ok(());
        }
        let split_first = b.count == 1 || a.count > 1 && a.slab.half.l1_norm() > b.slab.half.l1_norm();
        let (split, other) = if split_first { (first, second) } else { (second, first) };
        match self.children(split) {
            Some(children) => children.into_iter().try_for_each(|child| self.pairs_across(child, other, visit)),
            None => visit(a.item, b.item),
        }
    }

    /// Visits the items whose slabs are within `reach` of `z`, the nearer first. Each visit gives the new reach.
    pub fn search(&self, z: Complex, mut reach: f64, visit: &mut impl FnMut(usize) -> f64) {
        let with_distance = |node: usize| (self.nodes[node].slab.distance(z), node);
        let mut waiting: Vec<_> = (0..self.nodes.len().min(1)).map(with_distance).collect();
        while let Some((distance, node)) = waiting.pop() {
            if distance > reach {
                continue;
            }
            match self.children(node).map(|children| children.map(with_distance)) {
                Some([a, b]) => waiting.extend(if a.0 < b.0 { [b, a] } else { [a, b] }),
                None => reach = visit(self.nodes[node].item),
            }
        }
    }
}
