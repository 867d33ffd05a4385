//! Whether holes lie in their domain, and clear of each other.

use std::collections::BTreeSet;

use super::track::Track;
use super::{find_meetings, place_text};
use crate::geometry::{Coast, Curve, Domain, Line, Piece, UnboundedPolygon};
use crate::numeric::{Complex, Failure};

/// Holes are checked against a polyline that follows a coast to this fraction of their size.
const COAST_TOLERANCE: f64 = 1e-8;

/// One connected part of the boundary.
enum Border<'a> {
    Outer(&'a Curve),
    Wall(&'a Line),
    Coast(&'a Coast),
    Unbounded(&'a UnboundedPolygon),
    /// With its number, from 0.
    Hole(usize, &'a Curve),
}

/// A point at which a track touches another.
struct Touch {
    /// The track, and the other.
    tracks: [usize; 2],
    stretch: usize,
    at: f64,
    tolerance: f64,
}

/// Each curve of the domain is known to be simple. With `touching`, different ones may touch, but not overlap.
pub fn check_holes(domain: &Domain, touching: bool) -> Result<(), Failure> {
    let outer = domain.outer_curve().map(Border::Outer).into_iter().chain(domain.walls().iter().map(Border::Wall));
    let outer = outer.chain(domain.unbounded_outer().map(Border::Unbounded)).chain(domain.coast().map(Border::Coast));
    let borders: Vec<_> = outer.chain(domain.holes().iter().enumerate().map(|(k, c)| Border::Hole(k, c))).collect();
    if domain.holes().is_empty() || borders.len() == 1 {
        return Ok(());
    }
    let tracks: Vec<_> = borders.iter().map(|border| border.track(domain)).collect::<Result<_, _>>()?;
    let touches = find_touches(&borders, &tracks, touching)?;
    for pair in touches.chunk_by(|a, b| a.tracks == b.tracks) {
        check_touching_pair(pair, &borders, &tracks)?;
    }
    check_nesting(domain, &borders, &touches.iter().map(|touch| touch.tracks).collect())
}

impl Domain {
    /// The points at which two of [`Self::curves`] touch, with their numbers. A point may come several times.
    pub fn contacts(&self) -> Result<Vec<([usize; 2], Complex)>, Failure> {
        let mut contacts = Vec::new();
        if self.is_touching() {
            find_meetings(&self.curves().map(Track::new).collect::<Vec<_>>(), &mut |meeting| {
                contacts.push((meeting.tracks, meeting.contact.place));
                Ok(())
            })?;
        }
        Ok(contacts)
    }
}

/// Sorted, and each from both sides.
fn find_touches(borders: &[Border], tracks: &[Track], allowed: bool) -> Result<Vec<Touch>, Failure> {
    let mut touches = Vec::new();
    find_meetings(tracks, &mut |meeting| {
        let [j, k] = meeting.tracks;
        let fault = |verb: &str| {
            Failure::invalid(format!("{} {verb} {} at {}", borders[k].name(), borders[j].name(), meeting.place()))
        };
        if meeting.is_crossing(tracks) {
            return Err(fault("crosses").hint(borders[j].advice()));
        }
        if !allowed {
            return Err(fault("touches").hint("if they are meant to touch, and do not overlap, add touching = true"));
        }
        for (side, tracks) in [[j, k], [k, j]].into_iter().enumerate() {
            let (stretch, at) = (meeting.numbers[side], meeting.contact.at[side]);
            touches.push(Touch { tracks, stretch, at, tolerance: meeting.tolerance() });
        }
        Ok(())
    })?;
    touches.sort_by(|a, b| (a.tracks, a.stretch).cmp(&(b.tracks, b.stretch)).then(a.at.total_cmp(&b.at)));
    Ok(touches)
}

/// Between two touches a track stays on one side of the other, so one point there tells which.
fn check_touching_pair(touches: &[Touch], borders: &[Border], tracks: &[Track]) -> Result<(), Failure> {
    let [j, k] = touches[0].tracks;
    let (names, mut leaves) = ([borders[j].name(), borders[k].name()], false);
    for on_stretch in touches.chunk_by(|a, b| a.stretch == b.stretch) {
        let stretch = tracks[j].stretch(on_stretch[0].stretch);
        let [start, finish] = stretch.range;
        let stops: Vec<f64> =
            [start].into_iter().chain(on_stretch.iter().map(|touch| touch.at)).chain([finish]).collect();
        let tolerance = on_stretch.iter().map(|touch| touch.tolerance).fold(0.0, f64::max);
        let probes = stops.windows(2).map(|stop| stretch.point(stop[0].midpoint(stop[1]))).chain(stretch.ends);
        for z in probes.filter(|&z| borders[k].distance(z) > tolerance) {
            if borders[k].shuts_out(z) {
                let [first, second] = &names;
                let message = format!("{first} overlaps {second} near {}", place_text(z, stretch.chord()));
                return Err(Failure::invalid(message).hint(borders[j.min(k)].advice()));
            }
            leaves = true;
        }
    }
    let [first, second] = names;
    if leaves {
        Ok(())
    } else {
        Err(Failure::invalid(format!("{first} overlaps {second}: it lies along it all the way")))
    }
}

/// Of two borders that do not meet, one point of the one tells on which side of the other it lies.
fn check_nesting(domain: &Domain, borders: &[Border], touching: &BTreeSet<[usize; 2]>) -> Result<(), Failure> {
    let first_hole = borders.len() - domain.holes().len();
    for (k, hole) in (first_hole..).zip(domain.holes()) {
        let z = hole.ends()[0];
        let mut others = (0..first_hole).chain(domain.holes_near(z).into_iter().map(|j| first_hole + j));
        let Some(j) = others.find(|&j| j != k && !touching.contains(&[j, k]) && borders[j].shuts_out(z)) else {
            continue;
        };
        let fault = if j < first_hole { "outside the domain".into() } else { format!("inside {}", borders[j].name()) };
        let message = format!("{} lies {fault}, at {}", borders[k].name(), place_text(z, hole.size()));
        return Err(Failure::invalid(message).hint(borders[j].advice()));
    }
    Ok(())
}

impl Border<'_> {
    fn name(&self) -> String {
        match self {
            Self::Outer(_) | Self::Unbounded(_) => "the outer boundary".into(),
            Self::Coast(_) => "the coast".into(),
            Self::Wall(_) => "the wall".into(),
            Self::Hole(k, _) => format!("hole {}", k + 1),
        }
    }

    /// What to tell the user of a hole that is on the wrong side of this border.
    fn advice(&self) -> &'static str {
        match self {
            Self::Outer(_) | Self::Wall(_) | Self::Unbounded(_) | Self::Coast(_) => {
                "no part of a hole may lie outside the domain"
            }
            Self::Hole(..) => "holes may not overlap; give the outline of their union as one hole",
        }
    }

    /// Of an infinite border, only the part that runs past the holes.
    fn track(&self, domain: &Domain) -> Result<Track, Failure> {
        match self {
            Self::Outer(curve) | Self::Hole(_, curve) => Ok(Track::new(curve)),
            Self::Unbounded(polygon) => {
                Ok(Track::new(&Curve::polyline(polygon.cut_beyond(domain.bounds_of_curves()).0)?))
            }
            Self::Coast(coast) => {
                let bounds = domain.bounds_of_curves();
                let tolerance = COAST_TOLERANCE * coast.size().min(bounds.extent().norm());
                Ok(Track::new(&Curve::polyline(coast.cut_beyond(bounds, tolerance).0)?))
            }
            Self::Wall(wall) => {
                let bounds = domain.bounds_of_curves();
                let (middle, _) = wall.nearest(bounds.low + bounds.extent() * 0.5);
                let reach = wall.direction() * (bounds.extent().norm() + 1e-9 * middle.norm());
                Ok(Track::new(&Piece::segment(middle - reach, middle + reach)?.into()))
            }
        }
    }

    fn distance(&self, z: Complex) -> f64 {
        match self {
            Self::Outer(curve) | Self::Hole(_, curve) => curve.nearest(z).1,
            Self::Wall(wall) => wall.nearest(z).1,
            Self::Coast(coast) => coast.nearest(z).1,
            Self::Unbounded(polygon) => polygon.nearest(z).1,
        }
    }

    /// Whether a point that is not on the border is on the side away from the domain.
    fn shuts_out(&self, z: Complex) -> bool {
        match self {
            Self::Outer(curve) => !curve.encloses(z),
            Self::Wall(wall) => wall.height(z) < 0.0,
            Self::Coast(coast) => !coast.admits(z, 0.0),
            Self::Unbounded(polygon) => !polygon.encloses(z),
            Self::Hole(_, curve) => curve.is_closed() && curve.encloses(z),
        }
    }
}
