//! What a fast sum needs to know of its points: the disc round each cluster, and which clusters are far apart.

use super::far::Far;
use super::series::{Series, terms_for};
use super::tree::Tree;
use super::{Disc, MARGIN, Points, SEPARATION, TERMS};
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// A cluster that is too near is looked at in parts if it is this many times as wide as the target. A leaf, which has
/// no children to pass it on to, goes further.
const WIDER: f64 = 1.4;
const WIDER_THAN_A_LEAF: f64 = 0.5;

/// The radius of a cluster of coincident points has this exponent.
const LEAST_EXPONENT: i64 = -(1 << 40);

pub struct Plan {
    pub(super) tree: Tree,
    pub(super) shapes: Vec<Shape>,
    pub(super) neighbours: Vec<Neighbours>,
}

#[derive(Clone)]
pub(super) struct Shape {
    /// The centre is measured from the cluster's first point.
    pub disc: Disc,
    /// Where its points lie, or else the centres of its children, if this disc is taken for the unit disc.
    pub places: Vec<Complex>,
    /// The radii of the children, likewise.
    pub ratios: [f64; 2],
}

/// What becomes of the clusters that were too near to a cluster's parent.
#[derive(Clone, Default)]
pub(super) struct Neighbours {
    pub far: Far,
    /// From each of the far sources, if logarithms are to be summed.
    pub distances: Vec<(Origin, Scaled)>,
    pub near: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Cluster(usize),
    Point(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Both kinds of sum, in windows round the points.
    Windows,
    /// Cauchy sums at the points themselves. Their series need no margin, and two leaves are summed directly at little cost.
    OwnPoints,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub source: Source,
    /// The radius of the Taylor series' disc, over the vector from its centre to the source.
    pub target_ratio: Complex,
    pub distance: Scaled,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The ratio is its radius over the same vector. The terms are those that matter, of its series and the target's.
    Cluster {
        node: usize,
        ratio: Complex,
        terms: [usize; 2],
    },
    Point(usize),
}

impl Link {
    /// From a cluster at the end of a vector to a disc at its start, whose series may have this many terms.
    pub fn from_cluster(node: usize, vector: Scaled<Complex>, [source, target]: [Scaled; 2], most: usize) -> Self {
        let [ratio, target_ratio] = [source, target].map(|radius| (Scaled::<Complex>::from(radius) / vector).value());
        let [a, b] = [ratio, target_ratio].map(|ratio| ratio.norm_sqr().sqrt());
        let terms = [terms_for(a / (1.0 - b), TERMS), terms_for(b / (1.0 - a), most)];
        Self { source: Source::Cluster { node, ratio, terms }, target_ratio, distance: vector.norm() }
    }

    /// None if the point is too near.
    pub fn from_point(point: usize, vector: Scaled<Complex>, radius: Scaled) -> Option<Self> {
        let (distance, target_ratio) = (vector.norm(), (Scaled::<Complex>::from(radius) / vector).value());
        (radius <= distance.times(SEPARATION)).then_some(Self { source: Source::Point(point), target_ratio, distance })
    }
}

impl Plan {
    /// There must be a point, and all must be finite. Takes O(N) time for evenly spread points, and O(N log N) for a
    /// geometric sequence.
    pub fn new(points: &impl Points) -> Self {
        let plan = Self::without_neighbours(points);
        Self { neighbours: plan.find_neighbours(points, Purpose::Windows), ..plan }
    }

    pub(super) fn without_neighbours(points: &impl Points) -> Self {
        let tree = Tree::new(points);
        let blank = Disc { centre: Scaled::<Complex>::ZERO, radius: Scaled::<f64>::ZERO };
        let mut shapes = vec![Shape { disc: blank, places: Vec::new(), ratios: [0.0; 2] }; tree.nodes.len()];
        tree.upwards(&mut shapes, &|node, children| {
            let run = tree.nodes[node].points.clone();
            let from_first = |point: usize| points.between(run.start, point);
            match children.zip(tree.nodes[node].children) {
                None => Shape::of_points(&run.clone().map(from_first).collect::<Vec<_>>()),
                Some(([first, second], [_, child])) => {
                    let centre = from_first(tree.nodes[child].points.start) + second.disc.centre;
                    Shape::of_discs([first.disc, Disc { centre, ..second.disc }])
                }
            }
        });
        Self { tree, shapes, neighbours: Vec::new() }
    }

    pub(super) fn find_neighbours(&self, points: &impl Points, purpose: Purpose) -> Vec<Neighbours> {
        let mut neighbours = vec![Neighbours::default(); self.shapes.len()];
        neighbours[0].near.push(0);
        self.tree.downwards(&mut neighbours, &|node, parent| self.sort_neighbours(points, node, &parent.near, purpose));
        neighbours
    }

    /// The moments of a cluster, from those of its children or else from the strengths of all the points.
    pub(super) fn moments<const N: usize>(
        &self,
        node: usize,
        children: Option<[&Series<N>; 2]>,
        strengths: &[Complex],
    ) -> Series<N> {
        let (shape, strengths) = (&self.shapes[node], &strengths[self.tree.nodes[node].points.clone()]);
        let Some(children) = children else { return Series::moments(&shape.places, |k| strengths[k]) };
        let mut moments = children[0].moved_moments(shape.places[0], shape.ratios[0].into());
        moments.add(&children[1].moved_moments(shape.places[1], shape.ratios[1].into()));
        moments
    }

    /// A cluster's share of its parent's Taylor series, if both hold on discs this many times as wide as the clusters.
    pub(super) fn inherited<const N: usize>(&self, node: usize, above: &Series<N>, margin: f64) -> Series<N> {
        let parent = self.tree.nodes[node].parent.unwrap_or(0);
        let (shape, which) = (&self.shapes[parent], usize::from(node != parent + 1));
        above.moved_polynomial(shape.places[which] / margin, shape.ratios[which].into())
    }

    fn sort_neighbours(
        &self,
        points: &impl Points,
        target: usize,
        candidates: &[usize],
        purpose: Purpose,
    ) -> Neighbours {
        let (own, disc) = (&self.tree.nodes[target], self.shapes[target].disc);
        let to = |point: usize| points.between(own.points.start, point) - disc.centre;
        let reach = disc.radius.times(if purpose == Purpose::Windows { MARGIN } else { 1.0 });
        let takes_points = purpose == Purpose::Windows || own.children.is_some();
        let wide = disc.radius.times(if own.children.is_some() { WIDER } else { WIDER_THAN_A_LEAF });
        let (mut far, mut near, mut waiting) =
            (Vec::with_capacity(2 * candidates.len()), Vec::new(), candidates.to_vec());
        while let Some(source) = waiting.pop() {
            let (other, Disc { centre, radius }) = (&self.tree.nodes[source], self.shapes[source].disc);
            if source == target {
                near.push(source);
                continue;
            }
            let is_ancestor = other.points.contains(&own.points.start);
            if !is_ancestor {
                let vector = to(other.points.start) + centre;
                let [larger, smaller] = if radius > reach { [radius, reach] } else { [reach, radius] };
                if larger.times(SEPARATION.recip()) + smaller <= vector.norm() {
                    far.push(Link::from_cluster(source, vector, [radius, reach], TERMS));
                    continue;
                }
            }
            match other.children {
                Some(children) if is_ancestor || radius > wide => waiting.extend(children),
                None if takes_points && radius > disc.radius.times(WIDER) => {
                    // Every leaf of a geometric sequence comes close to all the smaller ones, but none of its points do.
                    let link = |point: usize| Link::from_point(point, to(point), reach);
                    let ends = [other.points.start, other.points.end - 1];
                    let are_far = ends.into_iter().all(|end| link(end).is_some());
                    match are_far.then(|| other.points.clone().map(link).collect::<Option<Vec<_>>>()).flatten() {
                        Some(links) => far.extend(links),
                        None => near.push(source),
                    }
                }
                _ => near.push(source),
            }
        }
        let distance = |link: &Link| match link.source {
            Source::Cluster { node, .. } => (Origin::Cluster(node), link.distance),
            Source::Point(point) => (Origin::Point(point), link.distance),
        };
        let distances = if purpose == Purpose::Windows { far.iter().map(distance).collect() } else { Vec::new() };
        Neighbours { far: Far::new(&far), distances, near }
    }
}

impl Shape {
    fn of_points(offsets: &[Scaled<Complex>]) -> Self {
        let unit = Scaled::new(1.0, offsets.iter().map(|offset| offset.exponent()).fold(LEAST_EXPONENT, i64::max));
        let mut places: Vec<Complex> = offsets.iter().map(|&offset| (offset / unit).value()).collect();
        let corner = |pick: fn(f64, f64) -> f64| {
            places.iter().fold(Complex::ZERO, |corner, z| Complex::new(pick(corner.re, z.re), pick(corner.im, z.im)))
        };
        let centre = 0.5 * (corner(f64::min) + corner(f64::max));
        let radius = places.iter().map(|z| (z - centre).norm_sqr()).fold(0.25, f64::max).sqrt();
        places.iter_mut().for_each(|z| *z = (*z - centre) / radius);
        Self { disc: Disc { centre: unit.times(centre), radius: unit.times(radius) }, places, ratios: [0.0; 2] }
    }

    /// The least disc round two others.
    fn of_discs(discs @ [first, second]: [Disc; 2]) -> Self {
        let way = second.centre - first.centre;
        let radius = (way.norm() + first.radius + second.radius).times(0.5);
        let disc = if radius <= first.radius {
            first
        } else if radius <= second.radius {
            second
        } else {
            Disc { centre: first.centre + way * ((radius - first.radius) / way.norm()), radius }
        };
        Self {
            disc,
            places: discs.iter().map(|child| ((child.centre - disc.centre) / disc.radius).value()).collect(),
            ratios: discs.map(|child| (child.radius / disc.radius).value()),
        }
    }
}
