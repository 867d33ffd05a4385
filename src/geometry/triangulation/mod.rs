//! The constrained Delaunay triangulation of a polygon, with its sides split where it is narrow.
//!
//! All its vertices lie on the boundary, so its triangles form a tree. A vertex at infinity is joined to every site
//! that can see it. In an exterior, the triangles round infinity together are the root of the tree.

mod boxes;
mod drawing;
mod ears;
mod locate;
mod mesh;
mod refine;
mod site;
mod tree;

use std::sync::OnceLock;

pub use drawing::Corner;
pub use locate::{Beside, FarPoint, Place};
pub use site::Site;
pub use tree::Diagonal;

use self::drawing::{Drawing, Role};
use self::mesh::Mesh;
use super::slabs::SlabTree;
use super::unbounded::{Cut, Outlet};
use super::{Bounds, Polygon, Surround, UnboundedPolygon, magnitude};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// Below this fraction of the polygon's size, products of lengths would underflow.
const SMALLEST_FEATURE: f64 = 1e-100;

/// Edges are numbered with the sides first, side k leaving site k, and then the diagonals.
#[derive(Debug)]
pub struct Triangulation {
    /// The power of two, close to the polygon's size, by which every coordinate here has been divided.
    pub unit: f64,
    /// The polygon's vertices and the added points, from its first vertex, with the domain on the left. A finite
    /// point stands in for each vertex at infinity.
    pub sites: Vec<Site>,
    /// Where each of the polygon's vertices is in `sites`.
    pub vertex_sites: Vec<usize>,
    /// For each of the polygon's vertices.
    pub corners: Vec<Corner>,
    /// In order, the edges of the largest triangle, or in an exterior those that face infinity.
    pub root: Vec<usize>,
    /// Each comes after the one that lies between it and the root.
    pub diagonals: Vec<Diagonal>,
    pub is_exterior: bool,
    /// Each with the site of its vertex, in the polygon's own units.
    outlets: Vec<(usize, Outlet, Cut)>,
    /// The triangles that cover the domain as far as its caps, and the points of those.
    drawn: Vec<[usize; 3]>,
    caps: Vec<Site>,
    slabs: OnceLock<SlabTree>,
}

impl Triangulation {
    /// Takes about O(N log N) time.
    pub fn new(polygon: &Polygon, monitor: &Monitor) -> Result<Self, Failure> {
        Self::of(Drawing::of_polygon(polygon.vertices(), polygon.size()), monitor)
    }

    pub fn of_unbounded(polygon: &UnboundedPolygon, monitor: &Monitor) -> Result<Self, Failure> {
        let cuts = polygon.cuts();
        let mesh = Self::of(Drawing::of_unbounded(polygon, &cuts), monitor)?;
        let outlets =
            polygon.outlets().iter().zip(cuts).map(|(&outlet, cut)| (mesh.vertex_sites[outlet.vertex], outlet, cut));
        Ok(Self { outlets: outlets.collect(), ..mesh })
    }

    pub fn of_surround(surround: &Surround, monitor: &Monitor) -> Result<Self, Failure> {
        Self::of(Drawing::of_surround(surround), monitor)
    }

    fn of(drawing: Drawing, monitor: &Monitor) -> Result<Self, Failure> {
        let Drawing { points, unit, .. } = &drawing;
        let mut sides = points.iter().zip(points.iter().cycle().skip(1));
        if let Some((&start, _)) = sides.find(|&(start, finish)| magnitude(finish - start) < SMALLEST_FEATURE) {
            let message = format!("the side at {} is too short to be mapped", complex_text(start * unit));
            return Err(Failure::invalid(message).hint("leave out one of its two vertices"));
        }
        let mut mesh = Mesh::new(drawing.sites.clone(), &ears::clip(points, monitor)?, monitor)?;
        if let Some(vertex) = refine::split_sides(&mut mesh, &drawing, monitor)? {
            let place = complex_text(mesh.sites[vertex].rounded() * unit);
            return Err(Failure::invalid(format!("the polygon is too narrow to be mapped near {place}"))
                .hint("a channel may be up to 100000 times as long as it is wide"));
        }
        Ok(Self::from_mesh(&mesh, drawing))
    }

    fn from_mesh(mesh: &Mesh, drawing: Drawing) -> Self {
        let Numbering { sites, vertex_sites, places, caps, shrunk } = Numbering::new(mesh, &drawing);
        let (count, is_exterior) = (sites.len(), drawing.roles.iter().any(|role| matches!(role, Role::Again(_))));
        let drawn_triangle = |triangle: usize| [0, 1, 2].map(|k| places[mesh.origin(3 * triangle + k)]);
        let drawn: Vec<[usize; 3]> = (0..mesh.triangle_count()).map(drawn_triangle).collect();
        let kept = |triangle: usize| {
            let [a, b, c] = drawn[triangle].map(|k| k.checked_sub(count).map_or(Some(k), |cap| shrunk[cap]));
            Some([a?, b?, c?]).filter(|_| a != b && b != c && c != a)
        };
        let ring = if is_exterior {
            let facing = drawn.iter().filter(|corners| corners.iter().any(|&k| k >= count)).flatten();
            let mut ring: Vec<usize> = facing.copied().filter(|&k| k < count).collect();
            ring.sort_unstable();
            ring.dedup();
            ring
        } else {
            let area = |triangle: usize| {
                let [a, b, c] = mesh.corners(3 * triangle);
                a.opening(b, c).im
            };
            let sized = (0..drawn.len()).filter_map(|triangle| Some((area(triangle), kept(triangle)?)));
            sized.max_by(|s, t| s.0.total_cmp(&t.0)).map_or_else(Vec::new, |(_, largest)| largest.to_vec())
        };
        let triangles: Vec<[usize; 3]> = (0..drawn.len()).filter_map(kept).collect();
        let (root, diagonals) = tree::grow(count, &triangles, &ring, is_exterior);
        let (Drawing { unit, corners, .. }, outlets, slabs) = (drawing, Vec::new(), OnceLock::new());
        Self { unit, sites, vertex_sites, corners, root, diagonals, is_exterior, outlets, drawn, caps, slabs }
    }

    /// The sites of the vertices at infinity.
    pub fn infinite_sites(&self) -> impl Iterator<Item = usize> {
        self.outlets.iter().map(|&(site, ..)| site)
    }

    pub fn is_infinite(&self, site: usize) -> bool {
        self.outlets.binary_search_by_key(&site, |&(site, ..)| site).is_ok()
    }

    pub fn is_finite_edge(&self, edge: usize) -> bool {
        !self.ends(edge).into_iter().any(|site| self.is_infinite(site))
    }

    /// The box round the triangles.
    pub fn bounds(&self) -> Bounds {
        let finite = self.sites.iter().enumerate().filter(|&(site, _)| !self.is_infinite(site)).map(|(_, point)| point);
        Bounds::of(&finite.chain(&self.caps).map(|point| point.rounded()).collect::<Vec<_>>())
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
}

/// The points of a mesh in their order along the boundary.
struct Numbering {
    sites: Vec<Site>,
    vertex_sites: Vec<usize>,
    /// The number of each point of the mesh. Those of caps come after the sites.
    places: Vec<usize>,
    caps: Vec<Site>,
    /// The site to which each point of a cap shrinks; none in an exterior.
    shrunk: Vec<Option<usize>>,
}

impl Numbering {
    fn new(mesh: &Mesh, drawing: &Drawing) -> Self {
        let is_site = |role: &&Role| !matches!(role, Role::Cap | Role::Again(_));
        let count = mesh.sites.len() - drawing.roles.len() + drawing.roles.iter().filter(is_site).count();
        let (mut sites, mut vertex_sites, mut places) =
            (Vec::with_capacity(count), Vec::new(), vec![0; mesh.sites.len()]);
        let (mut caps, mut shrunk, mut infinite) = (Vec::new(), Vec::new(), None);
        for point in std::iter::successors(Some(0), |&k| Some(mesh.following(k))).take(mesh.sites.len()) {
            let role = drawing.role(point);
            places[point] = if let Role::Again(vertex) = role { vertex_sites[vertex] } else { sites.len() };
            if let Role::Vertex(_) | Role::Infinite(_) = role {
                vertex_sites.push(sites.len());
            }
            if let Role::Infinite(_) = role {
                infinite = Some(sites.len());
            }
            if is_site(&&role) {
                sites.push(mesh.sites[point]);
            }
            if role.is_cap() {
                places[point] = count + caps.len();
                caps.push(mesh.sites[point]);
                shrunk.push(infinite);
            }
        }
        Self { sites, vertex_sites, places, caps, shrunk }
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
        assert_eq!(mesh.drawn.len(), mesh.sites.len() - 2);
        assert!(mesh.drawn.iter().all(|&triangle| opening(triangle).im > 0.0));
        let area: f64 = mesh.drawn.iter().map(|&triangle| 0.5 * opening(triangle).im).sum();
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
