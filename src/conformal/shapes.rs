//! The maps of the half-plane, the strip and the rectangle onto a domain: the problems and their normalisations.

use std::sync::Arc;

use super::Signature;
use super::bridge::seen;
use super::marked::{MarkedMap, Pin};
use super::marks::{CORNERS, Mark};
use super::modulus::modulus_of;
use super::problem::{Posed, Problem, SolvedMap, VertexParameters};
use super::rectangle::Rectangle;
use super::rim::{Charted, Rim, quotient};
use super::solution::Solution;
use super::uniformisation::{Effort, Method};
use crate::geometry::map::Region;
use crate::geometry::{BoundaryPoint, Domain, Location, Polygon};
use crate::numeric::{Complex, Failure, Monitor};

const HALF_PLANE_MARKS: [f64; 3] = [-1.0, 1.0, f64::INFINITY];
const STRIP_MARKS: [f64; 3] = [f64::NEG_INFINITY, 0.0, f64::INFINITY];

/// The furthest prevertex is looked for among this many.
const MOST_SITES_TRIED: usize = 2000;

#[derive(Clone)]
pub struct ShapeProblem {
    posed: Posed,
    /// The images of the shape's own marks.
    marks: Vec<Mark>,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    /// A half-plane or a strip, with three of its points.
    Fixed(Domain, [f64; 3]),
    /// A half-plane, with the image of i if it was given. The one mark is the image of infinity.
    Centered(Option<Complex>),
    Rectangle {
        upwards: bool,
    },
}

impl ShapeProblem {
    /// Takes −1, 1 and infinity to the corners.
    pub fn half_plane(posed: Posed, corners: [BoundaryPoint; 3]) -> Result<Self, Failure> {
        let marks = posed.corners(corners)?;
        posed.check_order(&marks, "the corners")?;
        Ok(Self { posed, marks, kind: Kind::Fixed(Domain::half_plane(), HALF_PLANE_MARKS) })
    }

    /// Takes i to a centre that has been checked, and infinity to the anchor: by default the first vertex at infinity,
    /// or else the first vertex.
    pub fn centered_half_plane(
        posed: Posed,
        center: Option<Complex>,
        anchor: Option<BoundaryPoint>,
    ) -> Result<Self, Failure> {
        let mark = match anchor {
            Some(anchor) => posed.mark(anchor, "the anchor")?,
            None => {
                let vertices = posed.mappable.listed();
                let infinite = vertices.iter().find(|&&vertex| posed.mappable.point(vertex).is_infinite());
                posed.mark_at(*infinite.unwrap_or(&vertices[0]), "the anchor")
            }
        };
        Ok(Self { posed, marks: vec![mark], kind: Kind::Centered(center) })
    }

    /// Takes −∞ and +∞ to the ends: by default the two vertices at infinity. It takes 0 to the anchor: by default the
    /// first finite vertex between them.
    pub fn strip(
        posed: Posed,
        ends: Option<[BoundaryPoint; 2]>,
        anchor: Option<BoundaryPoint>,
    ) -> Result<Self, Failure> {
        let (finite, infinite): (Vec<Location>, Vec<Location>) =
            posed.mappable.listed().into_iter().partition(|&vertex| posed.mappable.point(vertex).is_finite());
        let [first, second] = match (ends, &infinite[..]) {
            (Some([a, b]), _) => [posed.mark(a, "the first end")?, posed.mark(b, "the second end")?],
            (None, &[a, b]) => [posed.mark_at(a, "the first end"), posed.mark_at(b, "the second end")],
            (None, _) => {
                return Err(Failure::invalid("a map of the strip needs the two points that its ends go to")
                    .hint("give ends = [a, b], each a point of the boundary or vertex(k)"));
            }
        };
        posed.has_domain_on_left(&[first, second], "the ends")?;
        let from_first = |location: Location| (location <= first.location, location);
        let anchor = match anchor {
            Some(anchor) => posed.mark(anchor, "the anchor")?,
            None => {
                let between = finite.into_iter().filter(|&vertex| from_first(vertex) < from_first(second.location));
                let Some(vertex) = between.reduce(|a, b| if from_first(b) < from_first(a) { b } else { a }) else {
                    return Err(Failure::invalid("there is no vertex between the ends for 0 to go to").hint(
                        "give an anchor, on the way from the first end to the second with the domain on the left",
                    ));
                };
                posed.mark_at(vertex, "the anchor")
            }
        };
        let marks = vec![first, anchor, second];
        posed.check_order(&marks, "the first end, the anchor and the second end")?;
        Ok(Self { posed, marks, kind: Kind::Fixed(Domain::strip()?, STRIP_MARKS) })
    }

    /// Takes 0, 1, 1 ± iM and ±iM to the corners: by default the vertices of a polygon that has four.
    pub fn rectangle(posed: Posed, corners: Option<[BoundaryPoint; 4]>) -> Result<Self, Failure> {
        let marks = match (corners, posed.mappable.listed()) {
            (Some(corners), _) => posed.corners(corners)?,
            (None, vertices) if vertices.len() == 4 && posed.is_polygon() => {
                vertices.into_iter().zip(CORNERS).map(|(vertex, role)| posed.mark_at(vertex, role)).collect()
            }
            (None, _) => {
                return Err(Failure::invalid("a map of the rectangle needs the four points that its corners go to")
                    .hint("give corners = [a, b, c, d] in order round the boundary, each a point or vertex(k)"));
            }
        };
        let upwards = posed.has_domain_on_left(&marks, "the corners")?;
        Ok(Self { posed, marks, kind: Kind::Rectangle { upwards } })
    }
}

impl Problem for ShapeProblem {
    fn method(&self) -> Method {
        self.posed.mappable.method()
    }

    fn signature(&self) -> Signature {
        let source = match &self.kind {
            Kind::Fixed(shape, _) => Region::Domain(shape.clone()),
            Kind::Centered(_) => Region::Domain(Domain::half_plane()),
            Kind::Rectangle { .. } => Region::Unnamed([Complex::ZERO, Complex::ONE].into()),
        };
        Signature { source, target: Region::Domain(self.posed.domain.clone()), mobius: None }
    }

    fn solve_with(&self, effort: &Effort, monitor: &Monitor) -> Result<SolvedMap, Failure> {
        let domain = match (&self.kind, &self.marks[..]) {
            (Kind::Fixed(shape, _), [first, _, second]) if shape.walls().len() == 2 => {
                Solution::new(self.posed.mappable.solve_between([first.location, second.location], effort, monitor)?)
            }
            _ => self.posed.solve(effort, monitor)?,
        };
        let (seed, sites) = (domain.map.clone(), self.posed.vertex_sites(&domain)?);
        let preimages = self.marks.iter().map(|mark| seed.boundary_preimage(mark.location));
        let mut marks: Vec<Charted> = preimages.collect::<Result<_, _>>()?;
        let (mut centre, mut corners) = (None, None);
        let (shape, error) = match &self.kind {
            Kind::Fixed(shape, points) => (Marked::new(shape, points, monitor)?, rounding_of_marks(seed.rim(), &marks)),
            Kind::Centered(center) => {
                let center = center.unwrap_or_else(|| self.posed.mappable.default_center());
                let (charted, rounding) = domain.centre(center)?;
                (marks, centre) = (round_centre(seed.rim(), charted, marks[0]), Some((center, charted)));
                (Marked::new(&Domain::half_plane(), &HALF_PLANE_MARKS, monitor)?, rounding)
            }
            Kind::Rectangle { upwards } => {
                let modulus = modulus_of(&*seed, &marks)?;
                let top = Complex::new(0.0, if *upwards { modulus.value } else { -modulus.value });
                let shape = Marked::rectangle(*corners.insert([Complex::ZERO, Complex::ONE, 1.0 + top, top]))?;
                (shape, (modulus.error / modulus.value - seed.accuracy()).max(0.0))
            }
        };
        let pairs: Vec<[Charted; 2]> = shape.marks.iter().zip(marks).map(|(own, mark)| [own.1, mark]).collect();
        // With a centre, only the last mark is the user's.
        let given = shape.marks.iter().zip(&pairs).rev().zip(self.marks.iter().rev());
        let mut pins: Vec<Pin> =
            given.map(|((own, &charted), mark)| Pin { values: [own.0, mark.point], charted }).collect();
        if let Some((center, charted)) = centre {
            pins.push(Pin { values: [Complex::I, center], charted: [shape.solution.centre(Complex::I)?.0, charted] });
        }
        let is_half_plane = shape.domain.walls().len() == 1;
        let regions = [shape.domain, self.posed.domain.clone()].map(Region::Domain);
        let map = MarkedMap::new(regions, [shape.solution, domain], &pairs, pins).filter(|_| error < 1.0).ok_or_else(
            || {
                Failure::no_convergence("two points of the normalisation are too close together to be told apart")
                    .hint("make them vertices of the polygon")
            },
        )?;
        let parameters =
            |site: usize| VertexParameters { prevertex: map.prevertex(site), angle: seed.angle(site), gap: None };
        let vertices: Option<Vec<_>> = sites.map(|sites| sites.into_iter().map(parameters).collect());
        let magnification = if is_half_plane { growth(&map, seed.rim()) } else { 1.0 };
        Ok(SolvedMap {
            map: Arc::new(map.with_errors(error, magnification)),
            method: self.method(),
            iterations: seed.iterations(),
            center: centre.map(|(center, _)| center),
            vertices,
            corners,
            seed: Some(seed),
            features: Default::default(),
        })
    }
}

/// A solved shape, with its own marks as numbers and on its circle.
struct Marked {
    domain: Domain,
    solution: Solution,
    marks: Vec<(Complex, Charted)>,
}

impl Marked {
    fn new(domain: &Domain, points: &[f64], monitor: &Monitor) -> Result<Self, Failure> {
        let posed = Posed::new(domain.clone())?;
        let solution = posed.solve(&Effort::default(), monitor)?;
        let mark = |z: Complex| Ok((z, solution.map.boundary_preimage(posed.mappable.locate(BoundaryPoint::At(z))?)?));
        let marks = points.iter().map(|&x| mark(x.into())).collect::<Result<_, Failure>>()?;
        Ok(Self { domain: posed.domain, solution, marks })
    }

    fn rectangle(corners: [Complex; 4]) -> Result<Self, Failure> {
        // Either order is its own inverse.
        let sites = if corners[3].im > 0.0 { [0, 1, 2, 3] } else { [0, 3, 2, 1] };
        Ok(Self {
            domain: Polygon::new(corners.to_vec())?.into(),
            solution: Solution::new(Arc::new(Rectangle::new(sites.map(|k| corners[k])))),
            marks: corners.into_iter().zip(sites.map(Charted::prevertex)).collect(),
        })
    }
}

/// The marks for −1, 1 and infinity, when i goes to the centre. With x = Re + t·Im of the centre, the half-plane is t
/// turned about i.
fn round_centre(rim: &Rim, centre: Charted, infinity: Charted) -> Vec<Charted> {
    let (along, height) = (centre.x.re(), centre.x.im());
    let [above, below] = seen(rim, infinity, centre.site);
    let (cosine, sine) = (above - below * along, below * height);
    let mark = |z: f64| {
        let t = quotient(cosine.times(z) - sine, cosine, sine.times(z));
        rim.settle(Charted { site: centre.site, x: (along + t.re() * height).into() })
    };
    vec![mark(-1.0), mark(1.0), infinity]
}

/// The largest rounding of a mark, relative to its distance from another.
fn rounding_of_marks(rim: &Rim, marks: &[Charted]) -> f64 {
    let relative = |(&first, &second): (&Charted, &Charted)| {
        let [above, below] = seen(rim, first, second.site);
        f64::EPSILON * ((first.x.norm() + second.x.norm()) / (above - second.x * below).norm()).value()
    };
    marks.iter().zip(marks.iter().cycle().skip(1)).map(relative).fold(0.0, f64::max)
}

/// How many times the error of the solution a point of the half-plane may have. Down a channel such a point grows
/// exponentially, so its relative error is that of its logarithm.
fn growth(map: &MarkedMap, rim: &Rim) -> f64 {
    let count = rim.gaps().len();
    let distances = (0..count).step_by(count.div_ceil(MOST_SITES_TRIED)).map(|site| map.prevertex(site).norm());
    distances.filter(|distance| distance.is_finite()).fold(0.0, f64::max).ln().max(1.0)
}
