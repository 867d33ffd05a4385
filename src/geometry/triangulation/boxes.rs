//! A tree of boxes over a list in which neighbours tend to lie close together.

use std::ops::ControlFlow;

use crate::geometry::Bounds;

/// Box 1 holds everything, box k holds boxes 2k and 2k + 1, and the items' own boxes come last.
#[derive(Debug)]
pub struct Boxes(Vec<Option<Bounds>>);

impl Boxes {
    /// An item without a box is never found.
    pub fn new(items: impl ExactSizeIterator<Item = Option<Bounds>>) -> Self {
        let leaves = items.len().next_power_of_two();
        let mut boxes = Self(vec![None; leaves]);
        boxes.0.extend(items);
        boxes.0.resize(2 * leaves, None);
        (1..leaves).rev().for_each(|k| boxes.refit(k));
        boxes
    }

    pub fn remove(&mut self, item: usize) {
        let mut k = self.0.len() / 2 + item;
        if self.0[k].take().is_some() {
            while k > 1 {
                k /= 2;
                self.refit(k);
            }
        }
    }

    /// Visits in order the items whose boxes are `wanted`, which must hold of any box round a wanted one.
    pub fn search<T>(
        &self,
        wanted: &impl Fn(Bounds) -> bool,
        visit: &mut impl FnMut(usize) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        self.search_below(1, wanted, visit)
    }

    fn search_below<T>(
        &self,
        k: usize,
        wanted: &impl Fn(Bounds) -> bool,
        visit: &mut impl FnMut(usize) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        if !self.0[k].is_some_and(wanted) {
            return ControlFlow::Continue(());
        }
        if let Some(item) = k.checked_sub(self.0.len() / 2) {
            return visit(item);
        }
        self.search_below(2 * k, wanted, visit)?;
        self.search_below(2 * k + 1, wanted, visit)
    }

    fn refit(&mut self, k: usize) {
        self.0[k] = self.0[2 * k].into_iter().chain(self.0[2 * k + 1]).reduce(Bounds::union);
    }
}

/// Whether two closed boxes have a point in common.
pub fn overlap(a: Bounds, b: Bounds) -> bool {
    a.low.re <= b.high.re && b.low.re <= a.high.re && a.low.im <= b.high.im && b.low.im <= a.high.im
}
