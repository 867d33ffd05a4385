//! How far along a strip its data go on changing.

use crate::geometry::{End, ROUNDING};
use crate::numeric::{Complex, Failure};
use crate::potential::conditions::{Condition, Data, Datum, Kind};
use crate::potential::layout::Layout;
use crate::potential::plane::{Reach, WIDTHS_KEPT};

/// The walls of a strip are sampled at this many points in a width, for so many widths, and then at growing distances.
const PER_WIDTH: usize = 7;
const MOST_WIDTHS: usize = 50;
const GROWING_STEPS: i32 = 60;

/// The reach of a strip, widened until the data on its walls are constant, or by the most that is tried.
pub fn reach(layout: &Layout, conditions: &[Condition], data: &mut dyn Data) -> Result<Option<Reach>, Failure> {
    let Some((wall, width, mut reach)) = layout.plane.strip() else { return Ok(None) };
    let even = (0..=PER_WIDTH * MOST_WIDTHS).map(|k| k as f64 / PER_WIDTH as f64);
    let distances: Vec<f64> = even.chain((1..=GROWING_STEPS).map(|k| MOST_WIDTHS as f64 * 1.05f64.powi(k))).collect();
    let (passes, start) = (&layout.boundary.rings[0].passes, reach.range);
    let cuts: Vec<usize> = (0..passes.len()).filter(|&k| layout.plane.is_cut(0, passes[k].piece)).collect();
    for (end, cut) in [(End::Finish, cuts[0]), (End::Start, cuts[1])] {
        let mut walls = Vec::new();
        for pass in [layout.before(0, cut), (cut + 1) % passes.len()] {
            let (height, owner) = (wall.height(layout.start(0, pass)), layout.owners[0][pass]);
            let point = |distance: &f64| {
                wall.point()
                    + wall.direction() * Complex::new(start[end as usize] - end.inward() * distance * width, height)
            };
            let points: Vec<Complex> = distances.iter().map(point).collect();
            let (kind, datum) =
                owner.map_or((Kind::Neumann, Datum::Constant(0.0)), |k| (conditions[k].kind, conditions[k].datum));
            let given =
                datum.values(owner.unwrap_or(0), &points.iter().map(|&z| z.into()).collect::<Vec<_>>(), data)?;
            let along = if height > 0.5 * width { -wall.direction() } else { wall.direction() };
            let terms = given.iter().zip(data.background(&points)?).map(|(&given, (value, gradient))| match kind {
                Kind::Dirichlet => [given, value],
                Kind::Floating => [0.0, value],
                Kind::Neumann => [given, (gradient * (-Complex::I * along).conj()).re],
                Kind::Tangential => [given, (gradient * along.conj()).re],
            });
            let terms: Vec<[f64; 2]> = terms.collect();
            walls.push((kind, terms));
        }
        let near = walls.iter().flat_map(|(_, terms)| terms[..=PER_WIDTH * WIDTHS_KEPT as usize].as_flattened());
        let size = near.fold(0.0f64, |size, term| size.max(term.abs()));
        // On a slanted wall the points are rounded off it, the more the farther out they are.
        let offset = (wall.point().norm() + start[end as usize].abs()) / width + MOST_WIDTHS as f64;
        let last_change = |(kind, terms): &(Kind, Vec<[f64; 2]>)| {
            let last = if *kind == Kind::Tangential { [0.0; 2] } else { terms[PER_WIDTH * MOST_WIDTHS] };
            let differs = |(distance, [a, b]): &(&f64, &[f64; 2])| {
                ((a - b) - (last[0] - last[1])).abs() > ROUNDING * (offset + *distance) * size.max(a.abs())
            };
            distances.iter().zip(terms).rfind(differs).map_or(0.0, |found| *found.0)
        };
        let last_change = walls.iter().map(last_change).fold(0.0, f64::max);
        let is_held = walls.iter().any(|(kind, _)| *kind != Kind::Neumann);
        reach.is_settled[end as usize] = last_change < MOST_WIDTHS as f64 - 1.0;
        reach.range[end as usize] -= end.inward() * last_change.min(MOST_WIDTHS as f64) * width;
        if !reach.is_settled[end as usize] && !is_held {
            return Err(Failure::invalid(
                "the flux through the walls of the strip does not settle, and no wall has a potential",
            )
            .hint("let the neumann data die away, or give them on finite parts of the walls"));
        }
    }
    Ok(Some(reach))
}
