//! The constrained Delaunay triangulation of a polygon, with its sides split where it is narrow.
//!
//! All its vertices lie on the boundary, so its triangles form a tree.

mod boxes;
mod ears;
mod mesh;
mod refine;
mod site;

use std::ops::ControlFlow;
use std::sync::OnceLock;

pub use site::Site;

use self::boxes::{Boxes, overlap};
use self::mesh::{Mesh, next, previous};
use super::{Bounds, Polygon, ROUNDING, magnitude};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// Below this fraction of the polygon's size, products of lengths would underflow.
const SMALLEST_FEATURE: f64 = 1e-100;

/// Edges are numbered with the sides first, side k leaving site k, and then the diagonals.
#[derive(Debug)]
pub struct Triangulation {
    /// The power of two, close to the polygon's size, by which every coordinate here has been divided.
    pub unit: f64,
    /// The polygon's vertices and the added points, anticlockwise from its first vertex.
    pub sites: Vec<Site>,
    /// Where each of the polygon's vertices is in `sites`.
    pub vertex_sites: Vec<usize>,
    /// The edges of the largest triangle, anticlockwise.
    pub root: [usize; 3],
    /// Each comes after the one that lies between it and the root.
    pub diagonals: Vec<Diagonal>,
    boxes: OnceLock<Boxes>,
}

/// The diagonal from a to c of a quadrilateral a, b, c, d, where b is on the side away from the root.
#[derive(Clone, Copy, Debug)]
pub struct Diagonal {
    /// The sites a, b, c, anticlockwise.
    pub triangle: [usize; 3],
    /// The edges ab and bc, which the diagonal cuts off.
    pub beyond: [usize; 2],
    /// The edges cd and da.
    pub behind: [usize; 2],
}

impl Triangulation {
    /// Takes about O(N log N) time.
    pub fn new(polygon: &Polygon, monitor: &Monitor) -> Result<Self, Failure> {
        let unit = libm::scalbn(1.0, libm::ilogb(polygon.size()));
        let points: Vec<Complex> = polygon.vertices().iter().map(|z| z.unscale(unit)).collect();
        let too_narrow = |place: Complex| {
            let message = format!("the polygon is too narrow to be mapped near {}", complex_text(place * unit));
            Failure::invalid(message).hint("a channel may be up to 100000 times as long as it is wide")
        };
        let mut sides = points.iter().zip(points.iter().cycle().skip(1));
        if let Some((&start, _)) = sides.find(|&(start, finish)| magnitude(finish - start) < SMALLEST_FEATURE) {
            let message = format!("the side at {} is too short to be mapped", complex_text(start * unit));
            return Err(Failure::invalid(message).hint("leave out one of its two vertices"));
        }
        let mut mesh = Mesh::new(points.iter().map(|&z| z.into()).collect(), &ears::clip(&points, monitor)?);
        if let Some(vertex) = refine::split_sides(&mut mesh, monitor)? {
            return Err(too_narrow(mesh.sites[vertex].rounded()));
        }
        Ok(Self::from_mesh(&mesh, points.len(), unit))
    }

    fn from_mesh(mesh: &Mesh, vertex_count: usize, unit: f64) -> Self {
        let count = mesh.sites.len();
        let order: Vec<usize> = std::iter::successors(Some(0), |&k| Some(mesh.following(k))).take(count).collect();
        let mut places = vec![0; count];
        order.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = place);

        let area = |triangle: usize| {
            let [a, b, c] = mesh.corners(3 * triangle);
            a.opening(b, c).im
        };
        let largest = (0..mesh.triangle_count()).max_by(|&s, &t| area(s).total_cmp(&area(t))).unwrap_or(0);
        let mut walk = Walk { mesh, places: &places, diagonals: Vec::with_capacity(count - 3), pending: Vec::new() };
        let root = walk.run(largest);
        Self {
            unit,
            sites: order.iter().map(|&vertex| mesh.sites[vertex]).collect(),
            vertex_sites: places[..vertex_count].to_vec(),
            root,
            diagonals: walk.diagonals,
            boxes: OnceLock::new(),
        }
    }

    pub fn edge_count(&self) -> usize {
        self.sites.len() + self.diagonals.len()
    }

    /// The sites at which an edge starts and finishes. The boundary between them lies away from the root.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        match edge.checked_sub(self.sites.len()) {
            Some(diagonal) => [0, 2].map(|k| self.diagonals[diagonal].triangle[k]),
            None => [edge, (edge + 1) % self.sites.len()],
        }
    }

    pub fn vector(&self, edge: usize) -> Complex {
        let [start, finish] = self.ends(edge);
        self.sites[start].to(self.sites[finish])
    }

    /// The sites of each triangle, anticlockwise.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [usize; 3]> {
        (0..self.diagonals.len() + 1).map(|index| self.triangle(index))
    }

    fn triangle(&self, index: usize) -> [usize; 3] {
        self.diagonals.get(index).map_or_else(|| self.root.map(|edge| self.ends(edge)[0]), |diagonal| diagonal.triangle)
    }

    /// The triangle that holds a point, or else the nearest within `slack`, with its own point that is nearest.
    /// Between the banks of a slit, which only rounding tells apart, the side `near` decides.
    pub fn locate(&self, point: Site, slack: f64, near: Option<usize>) -> Option<([usize; 3], Site)> {
        let boxes = self.boxes.get_or_init(|| {
            Boxes::new(self.triangles().map(|sites| Some(Bounds::of(&sites.map(|k| self.sites[k].rounded())))))
        });
        let margin = Complex::new(1.0, 1.0) * (slack + ROUNDING * magnitude(point.rounded()));
        let window = Bounds { low: point.rounded() - margin, high: point.rounded() + margin };
        let rounding =
            near.map_or(0.0, |near| ROUNDING * (self.sites[near].distance(point) + self.vector(near).l1_norm()));
        let (mut best, mut best_rank) = (None, (slack, usize::MAX));
        let mut look = |index: usize| {
            let triangle = self.triangle(index);
            let nearest = self.nearest_in(triangle, point);
            let steps =
                near.map_or(0, |near| self.ends(near).iter().map(|&end| self.steps_between(triangle, end)).sum());
            let rank = ((point.distance(nearest) - rounding).max(0.0), steps);
            if rank < best_rank {
                (best, best_rank) = (Some((triangle, nearest)), rank);
            }
            if rank == (0.0, 0) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let _ = boxes.search(&|bounds| overlap(window, bounds), &mut look);
        best
    }

    fn nearest_in(&self, triangle: [usize; 3], point: Site) -> Site {
        let [a, b, c] = triangle.map(|k| self.sites[k]);
        let facing =
            [(a, b), (b, c), (c, a)].into_iter().filter(|&(start, finish)| start.opening(finish, point).im < 0.0);
        let candidates = facing.map(|(start, finish)| point.nearest_on(start, finish));
        candidates.min_by(|&p, &q| point.distance(p).total_cmp(&point.distance(q))).unwrap_or(point)
    }

    /// The number of sides along the boundary from a triangle to a site.
    fn steps_between(&self, triangle: [usize; 3], site: usize) -> usize {
        let steps = triangle.map(|k| k.abs_diff(site)).map(|steps| steps.min(self.sites.len() - steps));
        steps[0].min(steps[1]).min(steps[2])
    }
}

/// Numbers the diagonals depth first from the root, so that neighbours in the list are neighbours in the plane.
struct Walk<'a> {
    mesh: &'a Mesh,
    places: &'a [usize],
    diagonals: Vec<Diagonal>,
    /// Diagonals whose far triangle is still to be visited, each with its edge in that triangle.
    pending: Vec<(usize, usize)>,
}

impl Walk<'_> {
    fn run(&mut self, root_triangle: usize) -> [usize; 3] {
        let root = [0, 1, 2].map(|k| self.number(3 * root_triangle + k));
        for k in 0..3 {
            self.set_behind(root[k], [root[(k + 1) % 3], root[(k + 2) % 3]]);
        }
        while let Some((index, edge)) = self.pending.pop() {
            let beyond @ [first, second] = [next(edge), previous(edge)].map(|edge| self.number(edge));
            let own = self.places.len() + index;
            self.diagonals[index].beyond = beyond;
            self.set_behind(first, [second, own]);
            self.set_behind(second, [own, first]);
        }
        root
    }

    fn number(&mut self, edge: usize) -> usize {
        let place = |edge: usize| self.places[self.mesh.origin(edge)];
        let Some(twin) = self.mesh.twin(edge) else { return place(edge) };
        let triangle = [next(twin), previous(twin), twin].map(place);
        self.pending.push((self.diagonals.len(), twin));
        self.diagonals.push(Diagonal { triangle, beyond: [0; 2], behind: [0; 2] });
        self.places.len() + self.diagonals.len() - 1
    }

    fn set_behind(&mut self, edge: usize, behind: [usize; 2]) {
        if let Some(index) = edge.checked_sub(self.places.len()) {
            self.diagonals[index].behind = behind;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(points: &[(f64, f64)]) -> Polygon {
        Polygon::new(points.iter().map(|&(x, y)| Complex::new(x, y)).collect()).unwrap()
    }

    /// The triangles are positive, fill the polygon, and satisfy the Delaunay condition.
    fn check(polygon: &Polygon) -> Triangulation {
        let mesh = Triangulation::new(polygon, &Monitor::default()).unwrap();
        let opening = |[a, b, c]: [usize; 3]| mesh.sites[a].opening(mesh.sites[b], mesh.sites[c]);
        assert_eq!(mesh.triangles().len(), mesh.sites.len() - 2);
        assert!(mesh.triangles().all(|triangle| opening(triangle).im > 0.0));
        let area: f64 = mesh.triangles().map(|triangle| 0.5 * opening(triangle).im).sum();
        assert!((area * mesh.unit * mesh.unit / polygon.area() - 1.0).abs() < 1e-12);
        for &Diagonal { triangle: [a, b, c], behind, .. } in &mesh.diagonals {
            let d = mesh.ends(behind[0]).into_iter().find(|&site| site != c).unwrap();
            assert!(opening([b, c, a]).arg() + opening([d, a, c]).arg() < std::f64::consts::PI + 1e-8);
        }
        mesh
    }

    #[test]
    fn slits_that_bend_and_branch_keep_their_banks_apart() {
        let bent = [(2.0, 4.0), (2.0, 2.0), (3.0, 2.0), (2.0, 2.0), (1.0, 1.0), (2.0, 2.0), (2.0, 3.0), (2.0, 4.0)];
        check(&polygon(&[&[(0.0, 0.0), (4.0, 0.0), (4.0, 4.0)], &bent[..], &[(0.0, 4.0)]].concat()));
    }

    #[test]
    fn collinear_vertices_make_no_flat_triangle() {
        let bottom = (0..=300).map(|k| (0.1 * f64::from(k), 0.07 * f64::from(k)));
        check(&polygon(&bottom.chain([(30.0, 30.0), (15.0, 30.0), (0.0, 30.0)]).collect::<Vec<_>>()));
    }

    #[test]
    fn a_channel_is_split_but_a_spike_needs_few_points() {
        let channel = check(&polygon(&[(0.0, 0.0), (1000.0, 0.0), (1000.0, 1.0), (0.0, 1.0)]));
        assert!((400..1000).contains(&channel.sites.len()));
        assert!(check(&polygon(&[(0.0, 0.0), (2.0, 0.0), (0.7, 1e-9)])).sites.len() < 20);
    }

    #[test]
    fn a_hopelessly_thin_channel_is_refused() {
        let thin = polygon(&[(0.0, 0.0), (1.0, 0.0), (1.0, 1e-12), (0.0, 1e-12)]);
        assert!(Triangulation::new(&thin, &Monitor::default()).unwrap_err().message.contains("too narrow"));
    }
}
