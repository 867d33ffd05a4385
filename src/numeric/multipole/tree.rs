//! A binary tree over runs of points, and passes up and down it on all cores.

use std::ops::Range;

use super::Points;

/// A run of more points than this is cut in two.
pub const LEAF_POINTS: usize = 20;

/// A smaller subtree is not worth offering to another thread.
const NODES_IN_A_TASK: usize = 12;

/// The root comes first, and each node is followed by its first child's subtree and then by its second's.
pub struct Tree {
    pub nodes: Vec<Node>,
    /// The leaf of each point.
    pub leaves: Vec<usize>,
}

pub struct Node {
    pub points: Range<usize>,
    pub parent: Option<usize>,
    pub children: Option<[usize; 2]>,
}

impl Tree {
    pub fn new(points: &impl Points) -> Self {
        let mut tree = Self { nodes: Vec::new(), leaves: Vec::with_capacity(points.count()) };
        tree.grow(points, 0..points.count(), None);
        tree
    }

    fn grow(&mut self, points: &impl Points, run: Range<usize>, parent: Option<usize>) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { points: run.clone(), parent, children: None });
        if run.len() <= LEAF_POINTS {
            self.leaves.resize(run.end, node);
        } else {
            // Neither part has under a quarter of the points, so the depth is O(log N) however they crowd.
            let cut = points.middle(run.clone()).clamp(run.start + run.len() / 4, run.end - run.len() / 4);
            let children = [run.start..cut, cut..run.end].map(|part| self.grow(points, part, Some(node)));
            self.nodes[node].children = Some(children);
        }
        node
    }

    /// Fills each node's slot after those of its children.
    pub fn upwards<T: Send>(&self, slots: &mut [T], fill: &(impl Fn(usize, Option<[&T; 2]>) -> T + Sync)) {
        self.upwards_from(0, slots, fill);
    }

    /// Fills each node's slot after that of its parent. The root's is given.
    pub fn downwards<T: Send + Sync>(&self, slots: &mut [T], fill: &(impl Fn(usize, &T) -> T + Sync)) {
        self.downwards_from(0, slots, fill);
    }

    fn upwards_from<T: Send>(
        &self,
        node: usize,
        slots: &mut [T],
        fill: &(impl Fn(usize, Option<[&T; 2]>) -> T + Sync),
    ) {
        let (own, below) = slots.split_at_mut(1);
        own[0] = match self.nodes[node].children {
            None => fill(node, None),
            Some(children) => {
                on_both(children, below, |child, slots| self.upwards_from(child, slots, fill));
                fill(node, Some(children.map(|child| &below[child - node - 1])))
            }
        };
    }

    fn downwards_from<T: Send + Sync>(&self, node: usize, slots: &mut [T], fill: &(impl Fn(usize, &T) -> T + Sync)) {
        let Some(children) = self.nodes[node].children else { return };
        let (own, below) = slots.split_at_mut(1);
        on_both(children, below, |child, slots| {
            slots[0] = fill(child, &own[0]);
            self.downwards_from(child, slots, fill);
        });
    }
}

/// Gives each of two children the slots of its subtree.
fn on_both<T: Send>([first, second]: [usize; 2], slots: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
    let is_large = slots.len() > NODES_IN_A_TASK;
    let (first_slots, second_slots) = slots.split_at_mut(second - first);
    if is_large {
        rayon::join(|| work(first, first_slots), || work(second, second_slots));
    } else {
        work(first, first_slots);
        work(second, second_slots);
    }
}
