//! Whether the sides of an unbounded polygon keep clear of each other.
//!
//! The rays must come in order round infinity, and the bounded polygon that is left when they are cut must be simple.

use super::angles::{ANGLE_SLACK, Bend};
use super::{Cut, Outlet, Ray, circle_round, cut_off, outlets_of};
use crate::geometry::outline::{Outline, first_meeting};
use crate::numeric::{Complex, Failure, complex_text, to_digits};

const IN_ORDER: &str = "the vertices must go round the boundary in order, with the domain on the left";

/// The vertices from the first finite one, with those that only one bank of a slit had added to the other, and where
/// each of the given ones is among them.
pub fn matched(bends: &[Bend]) -> Result<(Vec<Bend>, Vec<usize>), Failure> {
    let first = usize::from(bends[0].place.is_infinite());
    let bends = &[&bends[first..], &bends[..first]].concat();
    let (outlets, (centre, radius)) = (outlets_of(bends), circle_round(bends.iter().map(|bend| bend.place)));
    check_order_at_infinity(bends, &outlets)?;

    let cuts: Vec<Cut> = outlets.iter().map(|outlet| outlet.cut_round(centre, radius)).collect();
    let is_closed = |(outlet, cut): &(&Outlet, &Cut)| outlet.is_narrow() && outlet.width(cut.lengths) <= 0.0;
    if let Some((outlet, _)) = outlets.iter().zip(&cuts).find(is_closed) {
        return Err(closed_outlet(bends[outlet.vertex].number));
    }
    let vertices: Vec<Complex> = bends.iter().map(|bend| bend.place).collect();
    let (points, owners) = cut_off(&vertices, &outlets, &cuts, Ray::beside);
    let outline = Outline::new(&points).map_err(|failure| renumbered(failure, &points, &owners, bends))?;
    if outline.clockwise {
        return Err(Failure::invalid("the polygon runs with its domain on the right").hint(IN_ORDER));
    }

    let mut owner_at = vec![None; outline.vertices.len()];
    outline.indices.iter().zip(&owners).for_each(|(&index, &owner)| owner_at[index] = Some(owner));
    let (mut all, mut indices, mut last) = (Vec::<Bend>::new(), vec![0; bends.len()], 0);
    for (&place, owner) in outline.vertices.iter().zip(owner_at) {
        last = owner.unwrap_or(last);
        match owner {
            None => all.push(Bend { place, angle: 1.0, ..bends[last] }),
            Some(_) if bends[last].place.is_finite() => all.push(Bend { place, ..bends[last] }),
            Some(_) if all.last().is_some_and(|bend| bend.place.is_finite()) => all.push(bends[last]),
            Some(_) => {}
        }
        owner.into_iter().for_each(|owner| indices[(owner + first) % bends.len()] = all.len() - 1);
    }
    Ok((all, indices))
}

/// Between two outlets the boundary may turn left by at most half a turn, or its rays would cross.
fn check_order_at_infinity(bends: &[Bend], outlets: &[Outlet]) -> Result<(), Failure> {
    for (k, outlet) in outlets.iter().enumerate() {
        let wall = (outlet.vertex + 1..).map(|k| &bends[k % bends.len()]).take_while(|bend| bend.place.is_finite());
        let (wedge, noise) =
            wall.fold((1.0, 0.0), |(wedge, noise), bend| (wedge + (1.0 - bend.angle), bend.noise.max(noise)));
        if wedge < -ANGLE_SLACK - 2.0 * noise {
            let [from, to] = [outlet, &outlets[(k + 1) % outlets.len()]].map(|outlet| bends[outlet.vertex].number);
            let message = format!(
                "the side that comes from infinity at vertex {from} crosses the one that goes there at vertex {to}"
            );
            return Err(Failure::invalid(message).hint("check the angles between them"));
        }
    }
    Ok(())
}

fn closed_outlet(number: usize) -> Failure {
    Failure::invalid(format!("the two sides at vertex {number} cross or touch, and leave no room between them"))
        .hint(IN_ORDER)
}

/// A failure of the cut polygon, in terms of the user's vertices.
fn renumbered(failure: Failure, points: &[Complex], owners: &[usize], bends: &[Bend]) -> Failure {
    let Some((meeting, starts)) = first_meeting(points) else { return failure };
    let name = |start: usize| match [start, (start + 1) % points.len()].map(|k| bends[owners[k]].number) {
        [from, to] if from == to => format!("the open end at vertex {from}"),
        [from, to] => format!("the side from vertex {from} to {to}"),
    };
    let [first, second] = starts.map(name);
    let digits = |x: f64| to_digits(if x.abs() < 1e-9 * meeting.place.norm() { 0.0 } else { x }, 10);
    let place = complex_text(Complex::new(digits(meeting.place.re), digits(meeting.place.im)));
    Failure::invalid(format!("{first} crosses or touches {second} at {place}")).hint(IN_ORDER)
}
