//! Whether one curve keeps clear of itself.

use std::collections::VecDeque;

use super::stretch::blur;
use super::track::{Track, extent};
use super::{Meeting, find_meetings, place_text};
use crate::geometry::{Curve, End, Piece, Shape, unit};
use crate::numeric::{Complex, Failure};

/// The two sides of a cusp may stay within rounding of each other for this fraction of the curve's size.
const LONGEST_CUSP: f64 = 1e-2;
/// Those of a corner between straight sides may do so for this many roundings.
const LONGEST_CORNER: f64 = 1e7;
const MOST_STRETCHES_IN_A_CUSP: usize = 400;
/// A point this fraction of a slit's length to one side of it tells whether the slit is inside.
const BESIDE_A_SLIT: f64 = 1e-6;

/// Where a closed curve doubles back, if it does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slits {
    pub inward: Option<Complex>,
    pub outward: Option<Complex>,
}

/// Refuses a curve that crosses or touches itself. A closed one may double back along whole pieces.
pub fn check_simple(curve: &Curve) -> Result<Slits, Failure> {
    match curve.shape() {
        Shape::Polygon(polygon) => Ok(match polygon.first_slit() {
            Some((mouth, true)) => Slits { inward: None, outward: Some(mouth) },
            slit => Slits { inward: slit.map(|(mouth, _)| mouth), outward: None },
        }),
        Shape::Circle(_) | Shape::Piece(Piece::Segment { .. } | Piece::Arc { .. }) => Ok(Slits::default()),
        _ if curve.is_closed() => check_closed(curve),
        _ => check_track(Track::new(curve)).map(|()| Slits::default()),
    }
}

fn check_closed(curve: &Curve) -> Result<Slits, Failure> {
    let (mut pieces, size): (Vec<_>, _) = (curve.pieces().collect(), extent(curve));
    let start = first_on_ring(&pieces, size).ok_or_else(|| {
        Failure::invalid("the closed curve has no area: it doubles back on itself all the way")
            .hint("for a slit, give the curve one way only")
    })?;
    pieces.rotate_left(start);

    // Each piece joins two numbered nodes. One that runs back along a slit is left out.
    let (mut kept, mut open, mut node, mut slits) = (Vec::new(), Vec::<usize>::new(), 0, Slits::default());
    for piece in pieces {
        match open.pop_if(|&mut last| matches!(&kept[last], (out, _) if retraces(&piece, out, size))) {
            Some(last) => {
                let (_, [mouth, _]) = kept[last];
                node = mouth;
                let side = if is_inside(&piece, curve) { &mut slits.inward } else { &mut slits.outward };
                *side = Some(piece.end(End::Finish));
            }
            None => {
                open.push(kept.len());
                kept.push((piece, [node, kept.len() + 1]));
                node = kept.len();
            }
        }
    }
    for end in kept.iter_mut().flat_map(|(_, ends)| ends).filter(|end| **end == node) {
        *end = 0;
    }
    check_track(Track::of_pieces(kept, curve)).map(|()| slits)
}

/// The number of a piece that is not retraced.
fn first_on_ring(pieces: &[Piece], size: f64) -> Option<usize> {
    let mut ring = VecDeque::new();
    for (k, piece) in pieces.iter().enumerate() {
        match ring.back() {
            Some(&last) if retraces(piece, &pieces[last], size) => drop(ring.pop_back()),
            _ => ring.push_back(k),
        }
    }
    while ring.len() > 1 && retraces(&pieces[ring[0]], &pieces[ring[ring.len() - 1]], size) {
        ring.pop_front();
        ring.pop_back();
    }
    ring.front().copied()
}

fn retraces(back: &Piece, out: &Piece, size: f64) -> bool {
    let tolerance = 4.0 * blur(out, size);
    let runs_back = |t: f64| {
        let z = back.point(t);
        let (at, distance) = out.nearest(z);
        distance <= tolerance && (unit(back.velocity(t)) * unit(out.velocity(at)).conj()).re < 0.0
    };
    (back.end(End::Finish) - out.end(End::Start)).norm() <= tolerance
        && [0.11, 0.29, 0.47, 0.68, 0.9].into_iter().all(runs_back)
}

fn is_inside(slit: &Piece, curve: &Curve) -> bool {
    let step = (BESIDE_A_SLIT * slit.length()).max(16.0 * blur(slit, extent(curve)));
    curve.encloses(slit.point(0.5) + Complex::I * unit(slit.velocity(0.5)) * step)
}

fn check_track(track: Track) -> Result<(), Failure> {
    let tracks = [track];
    find_meetings(&tracks, &mut |meeting| {
        if !meeting.contact.crossing && is_at_a_joint(&meeting, &tracks[0]) {
            return Ok(());
        }
        let verb = if meeting.is_crossing(&tracks) { "crosses" } else { "touches" };
        let place = place_text(meeting.contact.place, tracks[0].size().min(10.0 * meeting.scale()));
        Err(Failure::invalid(format!("the curve {verb} itself at {place}"))
            .hint("a boundary must run once along its way, without loops; plot(c) shows the curve"))
    })
}

/// Whether the stretches touch only because the curve leads straight from the one to the other, or round a cusp.
fn is_at_a_joint(meeting: &Meeting, track: &Track) -> bool {
    let ([a, b], [m, n], place) = (meeting.stretches, meeting.numbers, meeting.contact.place);
    let straight = a.bulge == 0.0 && b.bulge == 0.0;
    let longest = if straight { LONGEST_CORNER * meeting.tolerance() } else { LONGEST_CUSP * track.size() };
    let is_hairpin = |from: usize, steps: usize| {
        let (mut length, mut reach, mut last) = (0.0, 0f64, place);
        for joint in (0..steps).map(|k| track.stretch((from + k) % track.count()).ends[1]).chain([place]) {
            (length, reach, last) = (length + (joint - last).norm(), reach.max((joint - place).norm()), joint);
        }
        reach <= longest && length <= 2.02 * reach + 8.0 * meeting.tolerance()
    };
    let back = track.count() - (n - m);
    a.joints_with(b).any(|[end, _]| (a.ends[end] - place).norm() <= longest)
        || n - m <= MOST_STRETCHES_IN_A_CUSP && is_hairpin(m, n - m)
        || track.is_closed() && back <= MOST_STRETCHES_IN_A_CUSP && is_hairpin(n, back)
}
