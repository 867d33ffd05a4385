//! Walks in a plane domain.

mod corner;
mod outline;
mod wall;

use corner::Corner;
use outline::Link;
use wall::{GRAIN, Wall, length};

use super::index::{Extent, Index, Nearest};
use super::{Arena, Exit, Hop, Start, Vector, Walker, in_plane, in_space, lost, nowhere_to_end};
use crate::geometry::{BOUNDARY_SLACK, Bounds, Domain, Outer};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::potential::Part;
use crate::potential::layout::{Layout, landmarks};
use crate::potential::plane::Plane;

/// The boundary lies in the disk of this radius about 0. From beyond the second, a walk in an exterior leaps back to it.
const RIM: f64 = 0.5;
const FAR: f64 = 2.0;

/// A plane domain with its conditions.
pub struct Plate {
    plane: Plane,
    /// The walls are held less `center` and divided by `size`.
    center: Complex,
    size: f64,
    walls: Vec<Wall>,
    links: Vec<Link>,
    /// The box of the piece that each wall comes from.
    extents: Vec<Extent<2>>,
    /// At the start of each wall.
    corners: Vec<Option<Corner>>,
    index: Index<2>,
}

impl Plate {
    /// Each condition has its parts, and its number among the Dirichlet conditions unless it insulates them.
    pub fn new(
        domain: &Domain,
        parts: &[&[Part]],
        numbers: &[Option<usize>],
        starts: &[Complex],
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let mut marks = landmarks(parts);
        let is_held = |(parts, number): (&&[Part], &Option<usize>)| {
            number.is_some() && parts.iter().any(|part| matches!(part, Part::Wall(_)))
        };
        if matches!(domain.outer(), Outer::Strip(_)) && parts.iter().zip(numbers).any(is_held) {
            // A strip is cut off so far beyond its marks that no walk would get there.
            marks.extend(starts);
        }
        let plane = Plane::new(domain, &marks)?;
        let mut rings = Layout::in_plane(plane.clone(), parts, &|k| format!("condition {}", k + 1))?.rings();
        rings.iter_mut().flatten().for_each(|(_, owner)| *owner = owner.and_then(|k| numbers[k]));
        if rings.iter().flatten().all(|(_, condition)| condition.is_none()) {
            return Err(nowhere_to_end());
        }
        let bounds = rings.iter().map(outline::bounds).fold(Bounds::of(&[]), Bounds::union);
        let (center, size) = (bounds.low + bounds.extent() / 2.0, bounds.extent().norm());
        let (mut walls, mut links, mut extents) = (Vec::new(), Vec::new(), Vec::new());
        for (ring, stretches) in rings.iter().enumerate() {
            let (more, boxes) = outline::walls(stretches, center, size, monitor)?;
            let (first, count) = (walls.len(), more.len());
            walls.extend(more);
            extents.extend(boxes);
            let link = |k| Link { ring, previous: first + (k + count - 1) % count, next: first + (k + 1) % count };
            links.extend((0..count).map(link));
        }
        let index = Index::new(&walls.iter().map(Wall::extent).collect::<Vec<_>>());
        let corners: Result<_, _> = (0..walls.len())
            .map(|k| outline::corner(k, &walls, &links, &index, outline::rounding(center, size)))
            .collect();
        let plate = Self { plane, center, size, walls, links, extents, corners: Vec::new(), index };
        match corners {
            Ok(corners) => Ok(Self { corners, ..plate }),
            Err(vertex) => {
                let place = complex_text(in_plane(plate.restore(in_space(vertex))));
                Err(Failure::invalid(format!("an insulated boundary touches another at {place}"))
                    .hint("join the two into one curve"))
            }
        }
    }

    /// A point within `reach` of the boundary is moved onto it.
    fn start_on_boundary(&self, z: Complex, reach: f64) -> Option<Start> {
        let mut touched = Vec::new();
        self.index.near_point([z.re, z.im], reach, |k| {
            touched.extend((self.walls[k].distance(z) <= reach).then_some(k));
            reach
        });
        touched.sort_unstable();
        let exits: Vec<Exit> = touched.iter().filter_map(|&k| self.exit(k, z)).collect();
        let starts_here = |&&k: &&usize| {
            touched.contains(&self.links[k].previous) && length(self.walls[k].ends[0] - z) <= 2.0 * reach
        };
        let place = match (&touched[..], touched.iter().find(starts_here)) {
            (&[only], _) => Some(in_space(self.walls[only].nearest(z))),
            ([_, _], Some(&leaving)) => Some(in_space(self.walls[leaving].ends[0])),
            _ if exits.len() == touched.len() => None,
            _ => return None,
        };
        if exits.is_empty() { place.map(Start::At) } else { Some(Start::Ended(exits)) }
    }

    /// None if the wall is insulated.
    fn exit(&self, element: usize, near: Complex) -> Option<Exit> {
        let wall = &self.walls[element];
        wall.condition.map(|condition| Exit { point: in_space(wall.nearest(near)), element, condition })
    }

    /// Where an insulated wall meets a Dirichlet one, either can be the nearest, and at the vertex steps have no length.
    fn exit_at_vertex(&self, insulated: usize, z: Complex) -> Option<Exit> {
        let Link { previous, next, .. } = self.links[insulated];
        let ends = self.walls[insulated].ends.into_iter().zip([previous, next]);
        ends.filter(|(end, _)| length(z - end) <= GRAIN).find_map(|(_, beyond)| self.exit(beyond, z))
    }

    fn unscaled(&self, point: Vector) -> Complex {
        self.center + in_plane(point) * self.size
    }

    fn leap(&self, walker: &mut Walker, nearest: usize) -> Option<Complex> {
        let z = in_plane(walker.at);
        let may_leap = walker.may_leap();
        let corners = [nearest, self.links[nearest].next].into_iter().filter_map(|k| self.corners[k].as_ref());
        corners.filter(|corner| may_leap || corner.vertex == z).find_map(|corner| corner.leap(z, &mut walker.random))
    }
}

impl Arena for Plate {
    fn size(&self) -> f64 {
        self.size * self.plane.stretch(self.center).norm()
    }

    fn start(&self, point: Vector) -> Result<Start, Failure> {
        let (given, domain) = (in_plane(point), &self.plane.domain);
        let refuse = |fault: &str| Failure::invalid(format!("the point {} {fault}", complex_text(given)));
        if !domain.contains(given, BOUNDARY_SLACK * domain.size()) {
            return Err(refuse("is outside the domain"));
        }
        if given.is_infinite() && self.plane.strip().is_some() {
            return Err(refuse("is ambiguous: a strip has two ends").hint("take a point far along it"));
        }
        let z = (self.plane.forth(given)?.0 - self.center) / self.size;
        if !z.norm_sqr().is_finite() {
            return Ok(Start::At(in_space(f64::INFINITY.into())));
        }
        let mut nearest = Nearest::<1>::new();
        self.index.near_point([z.re, z.im], f64::INFINITY, |k| {
            nearest.offer(self.walls[k].distance(z), k);
            nearest.reach()
        });
        let [(distance, wall)] = nearest.0;
        let blur = self.walls[wall].blur;
        if distance > blur && domain.contains(given, 0.0) {
            return Ok(Start::At(in_space(z)));
        }
        self.start_on_boundary(z, distance + blur).ok_or_else(|| {
            refuse("is on both banks of a slit, where the potential differs").hint("move it a little to one side")
        })
    }

    fn advance(&self, walker: &mut Walker) -> Result<Option<Exit>, Failure> {
        let from = in_plane(walker.at);
        if from.norm_sqr() > FAR * FAR {
            if *self.plane.domain.outer() != Outer::Plane {
                return Err(lost());
            }
            if walker.may_leap() || from.is_infinite() {
                let mirrored = if from.is_infinite() { Complex::ZERO } else { RIM / from.conj() };
                let to = RIM * walker.random.exit_from_disk(mirrored);
                walker.hop(None, in_space(to));
                return Ok(None);
            }
        }
        let mut nearest = Nearest::<2>::new();
        self.index.near_point([from.re, from.im], f64::INFINITY, |k| {
            nearest.offer(self.walls[k].distance_in_view(from), k);
            nearest.reach()
        });
        let [(distance, number), (others, _)] = nearest.0;
        let (wall, shell) = (self.walls.get(number).ok_or_else(lost)?, walker.shell);
        if distance < shell && wall.condition.is_some() {
            return Ok(self.exit(number, from));
        }
        if distance <= GRAIN
            && let Some(exit) = self.exit_at_vertex(number, from)
        {
            return Ok(Some(exit));
        }
        if let Some(to) = self.leap(walker, number) {
            walker.hop(None, in_space(to));
            return Ok(None);
        }
        let mut step = |radius: f64, fold: &dyn Fn(Complex) -> Complex| {
            let drawn = in_plane(walker.at) + walker.random.on_circle() * radius;
            let to = fold(drawn);
            walker.hop(Some(in_space(drawn)), in_space(to));
            to
        };
        let room = others.min(wall.room(from));
        if room <= distance || !wall.is_beside(from) {
            step(distance, &|z| z);
        } else if wall.condition.is_none() {
            step(room, &|z| wall.fold(z));
        } else {
            // While the circles stay in the room that was found, this wall is the only one to look at.
            let mut height = distance;
            loop {
                let at = step(height, &|z| z);
                height = wall.height(at);
                if length(at - from) + height > room {
                    break;
                }
                if height < shell {
                    return Ok(self.exit(number, at));
                }
            }
        }
        Ok(None)
    }

    fn restore(&self, point: Vector) -> Vector {
        in_space(self.plane.point_back(self.unscaled(point)))
    }

    fn landing(&self, exit: &Exit) -> Vector {
        let z = self.unscaled(exit.point);
        let [x, y] = self.extents[exit.element].clamp([z.re, z.im]);
        in_space(self.plane.back(self.links[exit.element].ring, Complex::new(x, y).into()).point())
    }

    fn weight(&self, first: &Hop) -> Vector {
        let step = in_plane(first.drawn.unwrap_or(first.to) - first.from);
        let stretch = self.plane.stretch(self.unscaled(first.from));
        in_space((step * (2.0 / step.norm_sqr() / self.size)).fdiv(stretch.conj()))
    }
}
