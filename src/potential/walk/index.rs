//! A tree of boxes over the elements of a boundary, in the plane or in space.
//!
//! A walk asks it millions of questions, so unlike a general R-tree it allocates nothing to answer one.

/// Below this many elements, looking at each is quicker than looking at more boxes.
const ELEMENTS_IN_A_LEAF: usize = 6;

#[derive(Clone, Copy)]
pub struct Extent<const N: usize> {
    low: [f64; N],
    high: [f64; N],
}

impl<const N: usize> Extent<N> {
    pub fn of(points: impl IntoIterator<Item = [f64; N]>) -> Self {
        let empty = Self { low: [f64::INFINITY; N], high: [f64::NEG_INFINITY; N] };
        points.into_iter().fold(empty, |Self { low, high }, point| Self {
            low: std::array::from_fn(|k| low[k].min(point[k])),
            high: std::array::from_fn(|k| high[k].max(point[k])),
        })
    }

    pub fn middle(&self) -> [f64; N] {
        std::array::from_fn(|k| self.low[k].midpoint(self.high[k]))
    }

    pub fn widths(&self) -> [f64; N] {
        std::array::from_fn(|k| self.high[k] - self.low[k])
    }

    pub fn union(self, other: Self) -> Self {
        Self::of([self.low, self.high, other.low, other.high])
    }

    pub fn clamp(&self, point: [f64; N]) -> [f64; N] {
        std::array::from_fn(|k| point[k].max(self.low[k]).min(self.high[k]) + 0.0)
    }

    fn squared_gap(&self, other: &Self) -> f64 {
        let positive = |x: f64| if x > 0.0 { x } else { 0.0 };
        (0..N).map(|k| (positive(self.low[k] - other.high[k]) + positive(other.low[k] - self.high[k])).powi(2)).sum()
    }
}

pub struct Index<const N: usize> {
    /// The elements' numbers, in the order of the leaves.
    order: Vec<usize>,
    /// Box 1 holds everything, and boxes 2k and 2k + 1 hold the two halves of the run of elements in box k.
    boxes: Vec<Extent<N>>,
}

impl<const N: usize> Index<N> {
    pub fn new(extents: &[Extent<N>]) -> Self {
        let mut order: Vec<usize> = (0..extents.len()).collect();
        let mut boxes = vec![Extent::of([]); 2 * extents.len().div_ceil(ELEMENTS_IN_A_LEAF).next_power_of_two()];
        Self::fill(1, &mut order, extents, &mut boxes);
        Self { order, boxes }
    }

    fn fill(node: usize, run: &mut [usize], extents: &[Extent<N>], boxes: &mut [Extent<N>]) {
        boxes[node] = Extent::of(run.iter().flat_map(|&k| [extents[k].low, extents[k].high]));
        if run.len() > ELEMENTS_IN_A_LEAF {
            let widths = Extent::of(run.iter().map(|&k| extents[k].middle())).widths();
            let axis = (0..N).max_by(|&a, &b| widths[a].total_cmp(&widths[b])).unwrap_or(0);
            run.sort_by(|&a, &b| extents[a].middle()[axis].total_cmp(&extents[b].middle()[axis]));
            let (first, second) = run.split_at_mut(run.len() / 2);
            Self::fill(2 * node, first, extents, boxes);
            Self::fill(2 * node + 1, second, extents, boxes);
        }
    }

    /// Offers `visit` the elements that may be within reach of a point, roughly the nearest first. It answers with
    /// the reach from then on.
    pub fn near_point(&self, point: [f64; N], reach: f64, visit: impl FnMut(usize) -> f64) {
        self.near(&Extent { low: point, high: point }, reach, visit);
    }

    pub fn near(&self, target: &Extent<N>, mut reach: f64, mut visit: impl FnMut(usize) -> f64) {
        self.search(1, &self.order, target, &mut reach, &mut visit);
    }

    fn search(
        &self,
        node: usize,
        run: &[usize],
        target: &Extent<N>,
        reach: &mut f64,
        visit: &mut impl FnMut(usize) -> f64,
    ) {
        if run.len() <= ELEMENTS_IN_A_LEAF {
            return run.iter().for_each(|&element| *reach = visit(element));
        }
        let (first, second) = run.split_at(run.len() / 2);
        let half = |node: usize, run| (self.boxes[node].squared_gap(target), node, run);
        let (first, second) = (half(2 * node, first), half(2 * node + 1, second));
        for (squared_gap, node, run) in if second.0 < first.0 { [second, first] } else { [first, second] } {
            if squared_gap <= *reach * *reach {
                self.search(node, run, target, reach, visit);
            }
        }
    }
}

/// The `K` nearest things that have been offered, each once, the nearest first.
pub struct Nearest<const K: usize>(pub [(f64, usize); K]);

impl<const K: usize> Nearest<K> {
    pub fn new() -> Self {
        Self([(f64::INFINITY, usize::MAX); K])
    }

    /// The distance to beat.
    pub fn reach(&self) -> f64 {
        self.0[K - 1].0
    }

    pub fn offer(&mut self, distance: f64, thing: usize) {
        if distance < self.reach() {
            let mut place = self.0.iter().position(|entry| entry.1 == thing).unwrap_or(K - 1);
            if distance < self.0[place].0 {
                while place > 0 && distance < self.0[place - 1].0 {
                    self.0[place] = self.0[place - 1];
                    place -= 1;
                }
                self.0[place] = (distance, thing);
            }
        }
    }
}
