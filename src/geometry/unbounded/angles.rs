//! From the vertices and angles that the user listed to the direction of every side.
//!
//! The angles say more than is needed, and agree only to within rounding. Finite sides keep their own directions and
//! vertices at infinity their angles, so a channel is exactly parallel. The vertices beside infinity take up the rest.

use std::f64::consts::PI;

use crate::geometry::piece::cis_turns;
use crate::geometry::{ROUNDING, check_point, magnitude, unit};
use crate::numeric::{Complex, Failure, complex_text, real_text, rounded_text};

/// Angles that set the direction of an infinite side must agree to this, in units of π.
pub const ANGLE_SLACK: f64 = 1e-9;

/// An angle between two finite sides is only a check, and may be typed with fewer digits.
const CHECK_SLACK: f64 = 1e-6;

/// The direction of a very short side is not doubted by more than this.
const MOST_NOISE: f64 = 1e-3;

/// A vertex that differs from the one before.
#[derive(Clone, Copy)]
pub struct Bend {
    pub place: Complex,
    /// In the user's list, from 1.
    pub number: usize,
    /// In units of π.
    pub angle: f64,
    /// That of the side that leaves it.
    pub direction: Complex,
    /// How far rounding may have turned that side, in units of π.
    pub noise: f64,
}

/// The different vertices, and where each listed one is among them. An angle between finite sides may be left out.
pub fn bends(listed: &[Complex], angles: &[Option<f64>]) -> Result<(Vec<Bend>, Vec<usize>), Failure> {
    let (mut bends, indices) = distinct(listed, angles)?;
    let count = bends.len();
    for k in 0..count {
        let [start, finish] = [bends[k].place, bends[(k + 1) % count].place];
        if start.is_finite() && finish.is_finite() {
            bends[k].direction = unit(finish - start);
            bends[k].noise =
                (ROUNDING * magnitude(start).max(magnitude(finish)) / (finish - start).norm()).min(MOST_NOISE);
        }
    }
    for k in 0..count {
        bends[k].angle = checked_angle(&bends[(k + count - 1) % count], &bends[k])?;
    }
    Ok((bends, indices))
}

fn distinct(listed: &[Complex], angles: &[Option<f64>]) -> Result<(Vec<Bend>, Vec<usize>), Failure> {
    let is_closed = listed.len() > 2 && listed.first() == listed.last();
    if angles.len() != listed.len() && !(is_closed && angles.len() + 1 == listed.len()) {
        let message = format!("there are {} vertices but {} angles", listed.len(), angles.len());
        return Err(Failure::invalid(message).hint("give the inner angle at every vertex, in units of pi"));
    }
    let (mut bends, mut indices) = (Vec::<Bend>::new(), Vec::new());
    let repeats_first = listed.iter().rev().take_while(|&z| is_closed && *z == listed[0]).count();
    for (k, &place) in listed.iter().enumerate() {
        if !place.is_infinite() || place.is_nan() {
            check_point(place, || format!("vertex {}", k + 1))?;
        }
        let angle = angles.get(k).copied().flatten().unwrap_or(f64::NAN);
        let same = match bends.last() {
            Some(last) if last.place == place && place.is_infinite() => {
                let message = format!("vertices {k} and {} are both at infinity, so no side joins them", k + 1);
                return Err(
                    Failure::invalid(message).hint("list a point of the straight side between them, with angle 1")
                );
            }
            Some(last) if last.place == place => Some(bends.len() - 1),
            Some(_) if k + repeats_first >= listed.len() => Some(0),
            _ => None,
        };
        indices.push(same.unwrap_or(bends.len()));
        match same.map(|index| &mut bends[index]) {
            None => bends.push(Bend { place, number: k + 1, angle, direction: f64::NAN.into(), noise: 0.0 }),
            Some(first) if first.angle.is_nan() => first.angle = angle,
            Some(first) if angle.is_nan() || angle == first.angle => {}
            Some(first) => {
                let message = format!("vertex {} repeats vertex {}, but has another angle", k + 1, first.number);
                return Err(Failure::invalid(message).hint("list it once"));
            }
        }
    }
    if bends.len() < 2 {
        return Err(
            Failure::invalid("the polygon needs a finite vertex").hint("for the upper half-plane write halfplane()")
        );
    }
    Ok((bends, indices))
}

/// The angle at a vertex; between finite sides, the one that they make.
fn checked_angle(before: &Bend, bend: &Bend) -> Result<f64, Failure> {
    let (number, given, noise) = (bend.number, bend.angle, before.noise + bend.noise);
    let wrong =
        |rule: String| Failure::invalid(format!("the angle at vertex {number} is {}, but {rule}", real_text(given)));
    let own = 1.0 - (bend.direction * before.direction.conj()).arg() / PI;
    match (given.is_nan(), bend.place.is_finite()) {
        (true, _) if own.is_nan() => Err(Failure::invalid(format!("the angle at vertex {number} is missing"))
            .hint("the angles at infinity, and at the vertices beside it, must be given")),
        (true, _) => Ok(if own <= noise { 2.0 } else { own }),
        (_, false) if (-2.0..=0.0).contains(&given) => Ok(given),
        (_, false) => Err(wrong("at infinity it must be from -2 to 0".into()).hint(
            "it is minus the opening between the two sides, in units of pi: 0 for a channel, -1 for a half-plane",
        )),
        _ if !(given > 0.0 && given <= 2.0) => Err(wrong("it must be above 0 and at most 2".into())
            .hint("angles are in units of pi: 0.5 is a right angle, and 2 the tip of a slit")),
        _ if own.is_nan() => Ok(given),
        _ => match own + 2.0 * (0.5 * (given - own)).round() {
            own if (given - own).abs() <= CHECK_SLACK + noise => Ok(own),
            _ => Err(wrong(format!("its sides make {}", rounded(if own <= noise { 2.0 } else { own })))
                .hint("angles are in units of pi, and the domain is on the left as the vertices are listed")),
        },
    }
}

/// Gives the infinite sides their directions. `first` is that of the side that leaves the first vertex.
pub fn orient(bends: &mut [Bend], first: Option<Complex>) -> Result<(), Failure> {
    check_sum(bends)?;
    let count = bends.len();
    let start = match (bends.iter().position(|bend| !bend.direction.is_nan()), first) {
        (Some(side), _) => side,
        // The way round must end at a finite vertex, which takes up the rounding.
        (None, Some(first)) if bends[0].place.is_infinite() => {
            bends[count - 1].direction = unit(first) * turn(bends[0].angle).conj();
            count - 1
        }
        (None, Some(first)) => {
            bends[0].direction = unit(first);
            0
        }
        (None, None) => {
            return Err(Failure::invalid("no side of the polygon is finite, so nothing says which way it faces")
                .hint("give the direction of its first side, as in direction = 1 for right or direction = i for up"));
        }
    };
    let mut known = start;
    for k in (start + 1..=start + count).map(|k| k % count) {
        let expected = bends[(k + count - 1) % count].direction * turn(bends[k].angle);
        if bends[k].direction.is_nan() {
            bends[k].direction = expected;
            continue;
        }
        let misfit = (bends[k].direction * expected.conj()).arg().abs() / PI;
        if misfit > ANGLE_SLACK + bends[known].noise + bends[k].noise {
            let [from, to, next] = [known + 1, k, k + 1].map(|k| bends[k % count].number);
            return Err(Failure::invalid(format!(
                "the angles from vertex {from} to vertex {to} miss the direction of the side from vertex {to} to {next} by {}",
                rounded(misfit)
            ))
            .hint("at each vertex, finite or not, the boundary turns left by 1 - angle, in units of pi"));
        }
        known = k;
    }
    match first.map(unit) {
        Some(first) if (first - bends[0].direction).norm() > CHECK_SLACK + PI * bends[start].noise => {
            let [given, own] = [first, bends[0].direction].map(complex_text);
            Err(Failure::invalid(format!("the direction is {given}, but the side from vertex 1 has direction {own}"))
                .hint("leave it out: it is needed only if no side is finite"))
        }
        _ => Ok(()),
    }
}

fn check_sum(bends: &[Bend]) -> Result<(), Failure> {
    let (sum, wanted) = (crate::numeric::compensated_sum(bends.iter().map(|bend| bend.angle)), bends.len() - 2);
    // The noise of a side cancels between its two ends, unless one of them is given.
    let is_given = |k: usize| bends[k % bends.len()].direction.is_nan();
    let noise: f64 =
        (0..bends.len()).filter(|&k| is_given(k + 1) || is_given(k + bends.len() - 1)).map(|k| bends[k].noise).sum();
    if (sum - wanted as f64).abs() <= ANGLE_SLACK + noise {
        return Ok(());
    }
    let suspects = (0..bends.len()).filter(|&k| is_given(k) || is_given(k + bends.len() - 1));
    let numbers: Vec<String> = suspects.map(|k| bends[k].number.to_string()).collect();
    Err(Failure::invalid(format!(
        "the angles add up to {}, but those of {} vertices must add up to {wanted}",
        rounded(sum),
        bends.len()
    ))
    .hint(format!(
        "check those at vertices {}; at infinity the angle is minus the opening: 0 for a channel, -1 for a half-plane",
        numbers.join(", ")
    )))
}

/// What a vertex with this inner angle does to the direction of the boundary.
fn turn(angle: f64) -> Complex {
    -cis_turns(-0.5 * angle)
}

fn rounded(angle: f64) -> String {
    rounded_text(angle, 12)
}
