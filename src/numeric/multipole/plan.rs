//! What a fast sum needs to know of its points: the disc round each cluster, and which clusters are far apart.

use super::series::terms_for;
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
    pub far: Vec<Link>,
    pub near: Vec<usize>,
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
        let mut neighbours = vec![Neighbours::default(); shapes.len()];
        neighbours[0].near.push(0);
        let plan = Self { tree, shapes, neighbours: Vec::new() };
        plan.tree.downwards(&mut neighbours, &|node, parent| plan.sort_neighbours(points, node, &parent.near));
        Self { neighbours, ..plan }
    }

    fn sort_neighbours(&self, points: &impl Points, target: usize, candidates: &[usize]) -> Neighbours {
        let (own, disc) = (&self.tree.nodes[target], self.shapes[target].disc);
        let to = |point: usize| points.between(own.points.start, point) - disc.centre;
        let reach = disc.radius.times(MARGIN);
        let wide = disc.radius.times(if own.children.is_some() { WIDER } else { WIDER_THAN_A_LEAF });
        let (mut sorted, mut waiting) = (Neighbours::default(), candidates.to_vec());
        while let Some(source) = waiting.pop() {
            let (other, Disc { centre, radius }) = (&self.tree.nodes[source], self.shapes[source].disc);
            if source == target {
                sorted.near.push(source);
                continue;
            }
            let is_ancestor = other.points.contains(&own.points.start);
            if !is_ancestor {
                let vector = to(other.points.start) + centre;
                let [larger, smaller] = if radius > reach { [radius, reach] } else { [reach, radius] };
                if larger.times(SEPARATION.recip()) + smaller <= vector.norm() {
                    sorted.far.push(Link::from_cluster(source, vector, [radius, reach], TERMS));
                    continue;
                }
            }
            match other.children {
                Some(children) if is_ancestor || radius > wide => waiting.extend(children),
                None if radius > disc.radius.times(WIDER) => {
                    // Every leaf of a geometric sequence comes close to all the smaller ones, but none of its points do.
                    let link = |point: usize| Link::from_point(point, to(point), reach);
                    let ends = [other.points.start, other.points.end - 1];
                    let are_far = ends.into_iter().all(|end| link(end).is_some());
                    match are_far.then(|| other.points.clone().map(link).collect::<Option<Vec<_>>>()).flatten() {
                        Some(links) => sorted.far.extend(links),
                        None => sorted.near.push(source),
                    }
                }
                _ => sorted.near.push(source),
            }
        }
        sorted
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
