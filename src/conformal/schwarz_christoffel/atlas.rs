//! The solved map on the whole closed disk, as power series that are made when first needed and kept.
//!
//! A point is taken in the chart of a nearby prevertex, and its image is an offset from that vertex, so both are
//! accurate relative to the local scale. Close to the prevertex the corner's own series serves. Further out a lattice
//! of Taylor series does, evenly spaced in log s. Each series costs O(1) to make and to use.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::guide::{Guide, Lead};
use super::lattice::{Cell, Lattice};
use super::patch::{CornerSeries, Patch};
use super::pole::Pole;
use super::rim::{Charted, Rim};
use super::solve::{Aim, Solution, solve};
use super::start::corrections;
use super::view::Window;
use crate::conformal::uniformisation::Effort;
use crate::geometry::map::Derivatives;
use crate::geometry::triangulation::{Beside, FarPoint, Place, Site, Triangulation};
use crate::geometry::{BOUNDARY_SLACK, Location};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// At this many, a solution takes minutes and a few gigabytes.
const MOST_VERTICES: usize = 1_000_000;

/// With fewer vertices, the last digits cost too little to leave out.
const FEWEST_TO_STOP_EARLY: usize = 1000;

/// Newton's method for the inverse starts no further out than this, where a corner's leading term still rules.
const START: f64 = 0.25;

/// A step is at most this fraction of the distance to the nearest prevertex, so the image keeps to a straight path.
const LONGEST_STEP: f64 = 0.4;

/// After a step this short the series is not changed again, as two of them differ by rounding.
const CLOSING_STEP: f64 = 0.02;

/// After a step this short the next would be below rounding.
const LAST_STEP: f64 = 1e-9;

/// Enough to get from the smallest feature that a polygon may have to its whole size.
const MOST_STEPS: usize = 1000;
const MOST_CLOSING_STEPS: usize = 6;

/// Strides are tried for a point that is further out than this, and the first is this long.
const FIRST_STRIDE: f64 = 4.0;
const MOST_STRIDES: usize = 60;

/// A stride stands if its image strays from the straight path by at most this fraction of its length.
const MOST_STRAYING: f64 = 0.4;

/// A preimage that is seen from its prevertex at this angle to the circle is not on a bank of a slit.
const CLEAR_OF_BANKS: f64 = 1e-4;

/// Below this exponent of s, a corner's leading term is exact.
const LEADING_TERM_EXPONENT: i64 = -120;

/// This close to a point that splits a side the map is linear. Damped steps would never arrive there.
const AT_A_SITE: f64 = 1e-18;

pub struct Atlas {
    pub solution: Solution,
    pub rim: Rim,
    charts: Vec<OnceLock<Box<Chart>>>,
    pole: Option<Pole>,
    guide: Guide,
}

/// The series that belong to one prevertex.
struct Chart {
    unit: Scaled,
    /// Takes the series' values to offsets from the vertex.
    factor: Complex,
    /// The same, in the polygon's own units.
    full_factor: Scaled<Complex>,
    corner: CornerSeries,
    patches: Lattice,
}

impl Atlas {
    /// For a polygon with this many vertices.
    pub fn new(
        count: usize,
        mesh: impl FnOnce() -> Result<Triangulation, Failure>,
        effort: &Effort,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        if count > MOST_VERTICES {
            let message = format!(
                "the polygon is too large to be mapped: it has {count} vertices, and the limit is {MOST_VERTICES}"
            );
            return Err(Failure::invalid(message).hint("thin it out, as in polygon(vertices(P)[1:10:end])"));
        }
        let mesh = mesh()?;
        let aim = Aim {
            tolerance: effort.tolerance.filter(|_| count >= FEWEST_TO_STOP_EARLY),
            corrections: effort.start.as_deref().and_then(|start| corrections(&mesh, start)),
        };
        let solution = solve(mesh, aim, monitor)?;
        let gaps = &solution.layout.gaps;
        let (charts, guide) = (gaps.iter().map(|_| OnceLock::new()).collect(), Guide::new(solution.mesh.bounds()));
        let atlas = Self { rim: Rim::new(gaps), charts, solution, pole: None, guide };
        Ok(Self { pole: atlas.mesh().is_exterior.then(|| atlas.series_at_pole()), ..atlas })
    }

    fn series_at_pole(&self) -> Pole {
        let layout = &self.solution.layout;
        let origin = (0..layout.gaps.len())
            .fold(0, |best, site| if layout.unit(site) > layout.unit(best) { site } else { best });
        let (offset, derivatives) = self.jet(Charted { site: origin, x: Pole::JOINT.into() });
        let known = [offset, derivatives.values[0]].map(|value| (value / Scaled::from(self.mesh().unit)).value());
        Pole::new(&layout.corners, &self.rim, origin, known)
    }

    /// The preimage of infinity, in an exterior.
    pub fn pole(&self) -> Option<Charted> {
        self.pole.as_ref().map(|pole| self.rim.settle(Charted { site: pole.origin, x: Complex::I.into() }))
    }

    pub fn mesh(&self) -> &Triangulation {
        &self.solution.mesh
    }

    /// The image of a settled point, less its vertex.
    pub fn offset(&self, point @ Charted { site, x }: Charted) -> Scaled<Complex> {
        if let Some((offset, _)) = self.near_pole(point) {
            return offset;
        }
        let chart = self.chart(site);
        let s = x / chart.unit;
        match Cell::of(s.value()) {
            Some(cell) => Scaled::from(self.patch(site, cell).value(s.value())) * chart.full_factor,
            None => chart.corner.value(s) * chart.full_factor,
        }
    }

    /// The same, and the derivatives with respect to x.
    pub fn jet(&self, point @ Charted { site, x }: Charted) -> (Scaled<Complex>, Derivatives) {
        if let Some(jet) = self.near_pole(point) {
            return jet;
        }
        let chart = self.chart(site);
        let (s, mut factor) = (x / chart.unit, chart.full_factor);
        let mut derivatives = match Cell::of(s.value()) {
            Some(cell) => self.patch(site, cell).derivatives(s.value()),
            None => chart.corner.derivatives(s),
        };
        for derivative in &mut derivatives.values {
            factor = factor / chart.unit;
            *derivative = *derivative * factor;
        }
        (self.offset(point), derivatives)
    }

    #[inline]
    fn near_pole(&self, point: Charted) -> Option<(Scaled<Complex>, Derivatives)> {
        let pole = self.pole.as_ref()?;
        let (value, Derivatives { values, .. }) = pole.at(point, &self.rim)?;
        let (sites, unit) = (&self.mesh().sites, Scaled::from(self.mesh().unit));
        let offset = Scaled::from(value + sites[point.site].to(sites[pole.origin]));
        Some((offset * unit, Derivatives::regular(values.map(|value| value * unit))))
    }

    /// The preimage of a point, in the triangulation's units; none if it is more than `slack` outside the polygon.
    pub fn preimage(&self, point: Site, slack: f64, near: Option<usize>) -> Result<Option<Charted>, Failure> {
        let sites = &self.mesh().sites;
        match self.pole.as_ref().and_then(|pole| pole.preimage(sites[pole.origin].to(point))) {
            Some(found) => Ok(Some(self.rim.settle(found))),
            None => self.guided(point).map_or_else(|| self.located(point, slack, near), |found| Ok(Some(found))),
        }
    }

    /// The quickest way, which needs no triangle. The map is one to one, so any solution well inside is the right one.
    fn guided(&self, point: Site) -> Option<Charted> {
        let is_sound = |found: &Charted| is_clear_of_banks(found) && !(self.pole.is_some() && Pole::reaches(found.x));
        let lead = |centre: Complex| {
            let (mesh, centre) = (self.mesh(), Site::from(centre));
            if self.pole.as_ref().is_some_and(|pole| pole.preimage(mesh.sites[pole.origin].to(centre)).is_some()) {
                return None;
            }
            let found = self.located(centre, 0.0, None).ok()?.filter(is_sound)?;
            Some(Lead::new(found, self.jet(found).1.times(Scaled::<Complex>::ONE / Scaled::from(mesh.unit))))
        };
        let guess = self.guide.guess(point.rounded(), lead).filter(is_sound)?;
        self.approach(guess, point, MOST_CLOSING_STEPS).filter(is_sound).map(|found| self.rim.settle(found))
    }

    /// The way from a corner of the point's triangle.
    fn located(&self, point: Site, slack: f64, near: Option<usize>) -> Result<Option<Charted>, Failure> {
        let (mesh, near) = (self.mesh(), near.map(|side| Beside { side, error: self.solution.defect }));
        let (triangle, point) = match mesh.locate(point, slack, near) {
            Some(Place::Triangle(triangle, point)) => (triangle, point),
            Some(Place::Far(far)) => return self.far_preimage(far).map(Some),
            None => return Ok(None),
        };
        // The point can be seen from every corner of its triangle. The one that is nearest on the disk goes first.
        let start =
            |site: usize| (site < mesh.sites.len()).then(|| (site, self.leading_preimage(site, triangle, point)));
        let (mut starts, size) =
            (triangle.map(start), |start: &Option<(usize, Scaled<Complex>)>| start.map(|(_, s)| s.norm()));
        starts.sort_by(|s, t| size(s).partial_cmp(&size(t)).unwrap_or(std::cmp::Ordering::Equal));
        let mut starts = starts.into_iter().flatten().peekable();
        let distant = starts.peek().filter(|(_, s)| s.norm() > FIRST_STRIDE.into());
        let quick = distant.and_then(|&(site, s)| self.stride(self.setting_out(site, s), point));
        match quick.or_else(|| starts.find_map(|(site, s)| self.follow(site, s, point))) {
            Some(found) => Ok(Some(self.rim.settle(found))),
            None => Err(self.lost(point)),
        }
    }

    fn far_preimage(&self, FarPoint { site, point, bearing }: FarPoint) -> Result<Charted, Failure> {
        let chart = self.chart(site);
        let w = self.mesh().sites[site].to(point) / chart.factor;
        let Some(start) = chart.corner.open_end.as_ref().and_then(|end| end.invert_leading_term(w, bearing)) else {
            let place = complex_text(point.rounded() * self.mesh().unit);
            return Err(Failure::invalid(format!("the point {place} is too far away to be mapped"))
                .hint("a point may be up to 1e13 widths down a channel"));
        };
        // A longer way is begun from inside. Along the boundary it would not get past the next prevertex.
        let inwards = || Complex::from_polar(START, start.mantissa().arg().clamp(0.125 * PI, 0.875 * PI)).into();
        let start = if start.norm() > START.into() { inwards() } else { start };
        self.follow(site, start, point).map(|found| self.rim.settle(found)).ok_or_else(|| self.lost(point))
    }

    /// The preimage of a point of the boundary.
    pub fn boundary_preimage(&self, location: Location) -> Result<Charted, Failure> {
        if location.fraction == 0.0 || location.fraction.is_infinite() {
            return Ok(Charted::prevertex(self.mesh().vertex_sites[location.side]));
        }
        let (point, side) = self.mesh().place(location);
        let found = self.located(point, BOUNDARY_SLACK, Some(side))?.ok_or_else(|| self.lost(point))?;
        Ok(Charted { x: found.x.re().into(), ..found })
    }

    fn lost(&self, point: Site) -> Failure {
        let place = complex_text(point.rounded() * self.mesh().unit);
        Failure::no_convergence(format!("the inverse of the map did not converge at {place}"))
    }

    /// The s at which a corner's leading term gives the point. The triangle tells the two banks of a slit apart.
    fn leading_preimage(&self, site: usize, triangle: [usize; 3], point: Site) -> Scaled<Complex> {
        let (chart, sites) = (self.chart(site), &self.mesh().sites);
        let inwards: Complex = triangle.iter().map(|&corner| sites[site].to(self.mesh().drawn_point(corner))).sum();
        let (offset, half_angle) = (sites[site].to(point), 0.5 * PI * self.solution.layout.corners.alphas[site]);
        let bisector = chart.factor * Complex::cis(half_angle);
        let argument = half_angle + (inwards * bisector.conj()).arg() + (offset * inwards.conj()).arg();
        chart.corner.invert_leading_term(Scaled::from(offset.norm()) / Scaled::from(chart.factor.norm()), argument)
    }

    /// The point s of a chart, or one on the way to it where the corner's leading term still rules.
    fn setting_out(&self, site: usize, s: Scaled<Complex>) -> Charted {
        let start = if s.norm() > START.into() { (s / s.norm()).times(START) } else { s };
        Charted { site, x: start * self.chart(site).unit }
    }

    /// The sure way from a corner to a point that can be seen from it.
    fn follow(&self, site: usize, s: Scaled<Complex>, point: Site) -> Option<Charted> {
        let start = self.setting_out(site, s);
        if s.exponent() < LEADING_TERM_EXPONENT { Some(start) } else { self.approach(start, point, MOST_STEPS) }
    }

    /// The quick way: Newton steps that grow for as long as the map is nearly linear over them. Short steps would
    /// need O(log N) to leave a fractal boundary, and O(√N) to pass along a smooth one. It may end behind a wall, or
    /// on the wrong bank of a slit, and then gives nothing.
    fn stride(&self, start: Charted, point: Site) -> Option<Charted> {
        let look = |here: Charted| {
            let (mesh, here) = (self.mesh(), self.rim.settle(here.closed()));
            let (offset, derivatives) = self.jet(here);
            let miss = Scaled::from(mesh.sites[here.site].to(point)) * Scaled::from(mesh.unit) - offset;
            (here, miss, miss / derivatives.values[0])
        };
        let ((mut here, mut miss, mut step), mut longest) = (look(start), FIRST_STRIDE);
        for _ in 0..MOST_STRIDES {
            let length = Some((step.norm() / here.x.norm()).value()).filter(|length| length.is_finite())?;
            if length <= LONGEST_STEP {
                return self.approach(here, point, MOST_CLOSING_STEPS).filter(is_clear_of_banks);
            }
            let fraction = (longest / length).min(1.0);
            let next = look(Charted { x: here.x + step.times(fraction), ..here });
            let straying = ((next.1 - miss.times(1.0 - fraction)).norm() / miss.norm()).value() / fraction;
            if straying <= MOST_STRAYING || longest <= LONGEST_STEP {
                (here, miss, step) = next;
            }
            // Straying grows about as fast as the stride.
            let growth = (0.7 * MOST_STRAYING / straying).clamp(0.25, 16.0);
            longest = (fraction * length * growth).max(LONGEST_STEP);
        }
        None
    }

    /// Damped Newton steps, whose images head straight for the point.
    fn approach(&self, mut here: Charted, point: Site, most_steps: usize) -> Option<Charted> {
        for _ in 0..most_steps {
            here = self.rim.settle(here);
            let chart = self.chart(here.site);
            let (mut s, wanted) =
                ((here.x / chart.unit).value(), self.mesh().sites[here.site].to(point) / chart.factor);
            if wanted.l1_norm() < AT_A_SITE && self.solution.layout.corners.betas[here.site] == 0.0 {
                return Some(Charted { x: chart.unit.times(wanted), ..here }.closed());
            }
            let patch = Cell::of(s).map(|cell| self.patch(here.site, cell));
            for _ in 0..MOST_CLOSING_STEPS {
                let [value, slope] =
                    patch.as_ref().map_or_else(|| chart.corner.value_and_slope(s), |p| p.value_and_slope(s));
                let step = (wanted - value) / slope;
                // In a sharp spike the rounding of the value itself calls for a long step.
                let last = LAST_STEP.max(8.0 * f64::EPSILON * (value / (slope * s)).l1_norm());
                let length = (step / s).norm_sqr().sqrt();
                s += step * (LONGEST_STEP / length).min(1.0);
                s.im = s.im.max(0.0);
                here.x = chart.unit.times(s);
                if length <= last {
                    return Some(here);
                } else if length > CLOSING_STEP {
                    break;
                }
            }
        }
        None
    }

    fn chart(&self, site: usize) -> &Chart {
        self.charts[site].get_or_init(|| {
            let layout = &self.solution.layout;
            let view = layout.view(site, Window::CORNER);
            let factor = layout.corners.directions[site] * (view.gain * self.solution.scale).value();
            let (full_factor, corner) =
                (Scaled::from(factor) * Scaled::from(self.mesh().unit), CornerSeries::new(&view));
            Box::new(Chart { unit: view.unit, factor, full_factor, corner, patches: Lattice::default() })
        })
    }

    /// A patch depends only on its cell, so it does not matter which thread makes it.
    fn patch(&self, site: usize, cell: Cell) -> &Patch {
        let chart = self.chart(site);
        chart.patches.slot(cell).get_or_init(|| {
            let known = match cell.previous() {
                Some(previous) => self.patch(site, previous).value_and_slope(cell.centre()),
                None => chart.corner.value_and_slope(cell.centre()),
            };
            Box::new(Patch::new(&self.solution.layout, site, cell.centre(), known))
        })
    }
}

fn is_clear_of_banks(point: &Charted) -> bool {
    point.x.mantissa().im > CLEAR_OF_BANKS * point.x.mantissa().re.abs()
}
