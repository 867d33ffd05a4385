//! The picture of a map: a grid, as it lies in the source and in the target.
//!
//! The grid is ruled in the shape that the map goes through. With `xlim` or `ylim` it is ruled afresh for the part of
//! the shape that comes into view, and the source is magnified to that part too.

mod grid;
mod polar;
mod side;

use self::grid::{Grid, Plane};
use self::polar::Polar;
use self::side::{Side, bounds};
use super::object::MapObject;
use crate::approx::Interval;
use crate::builtins::figures::{limits, of_function};
use crate::conformal::{Composition, Signature};
use crate::geometry::Domain;
use crate::geometry::map::Region;
use crate::numeric::{Complex, Failure};
use crate::plot::{Figure, Window};
use crate::runtime::{Argument, Call, Machine, Result};
use crate::syntax::Diagnostic;

const MOST_LINES: usize = 500;

/// A window is fitted to all but this share of the points at each extreme, for a zoom and for a whole unbounded region.
const STRAYS_IN_A_ZOOM: f64 = 0.002;
const STRAYS: f64 = 0.06;

pub fn source_of(argument: &Argument, machine: &mut Machine) -> Result<Option<Region>> {
    argument.value.downcast::<MapObject>().map(|map| Ok(map.settled(machine, argument.span)?.source)).transpose()
}

pub fn of_map(map: &Composition, signature: &Signature, this: &Argument, call: &mut Call) -> Result<Figure> {
    if let Region::Interval(ends) = signature.source {
        return of_function(this, &Interval::new(ends.to_vec(), false)?, call);
    }
    let Some((shape, [onto_source, onto_target])) = map.grid_maps() else {
        return Err(this.error("this map has no grid to draw").hint("plot the image of a list of points"));
    };
    let (monitor, limits) = (&call.monitor(), [limits(call, "xlim")?, limits(call, "ylim")?]);
    let counts = call.option("grid").map(|option| counts(&option)).transpose()?;
    let mut sides = [(onto_source, &signature.source), (onto_target, &signature.target)]
        .map(|(map, region)| Side::new(map, &shape, region, monitor));
    let polar = Polar::of(&shape, map.has_polar_slits());
    if let Some(polar) = &polar {
        sides.iter_mut().try_for_each(|side| polar.frame(side))?;
    }
    let zoomed = if limits == [None; 2] { None } else { zoom(&mut sides, polar, limits, counts)? };
    let grid = match (zoomed, polar) {
        (Some(Zoomed::Grid(grid)), _) => grid,
        (Some(Zoomed::Crowded), _) => {
            call.warn(
                Diagnostic::new("the part in view is too crowded in the source for a grid to be drawn")
                    .hint("a map of the rectangle or the strip, with its ends along this arm, has no such crowding"),
            )?;
            Grid::default()
        }
        (None, Some(polar)) => polar.grid(&sides, counts)?,
        (None, None) => whole(&mut sides, &shape, counts)?,
    };
    Ok(Figure::side_by_side(vec![sides[0].panel(&grid)?, sides[1].panel(&grid)?]))
}

fn counts(option: &Argument) -> Result<[usize; 2]> {
    match option.each(Argument::count).as_deref() {
        Ok(&[first, second]) if first.max(second) <= MOST_LINES => Ok([first, second]),
        _ => Err(option.error(format!(
            "the option `grid` must be [circles, rays] or [horizontals, verticals], two counts up to {MOST_LINES}"
        ))),
    }
}

enum Zoomed {
    Grid(Grid),
    Crowded,
}

/// Frames both sides for the user's limits on the target. None if the grid of the whole shape will do.
fn zoom(
    sides: &mut [Side; 2],
    polar: Option<Polar>,
    limits: [Option<[f64; 2]>; 2],
    counts: Option<[usize; 2]>,
) -> Result<Option<Zoomed>, Failure> {
    let [source, target] = sides;
    let whole = target.extent();
    target.limits = [0, 1].map(|axis| limits[axis].or(target.limits[axis]));
    let Some(window) =
        [0, 1].map(|axis| limits[axis].or(whole.map(|whole| whole[axis]))).into_iter().collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    let window: Window = [window[0], window[1]];
    let holds = |whole: Window| (0..2).all(|k| window[k][0] <= whole[k][0] && whole[k][1] <= window[k][1]);
    if target.is_bounded() && whole.is_some_and(holds) {
        return Ok(None);
    }
    let in_view = target.preimages(window)?;
    let Some(plane) = Plane::round(target.shape, polar, &in_view) else { return Ok(None) };
    let ranges = plane.ranges(&in_view, STRAYS_IN_A_ZOOM);
    if !plane.resolves(ranges) {
        return Ok(Some(Zoomed::Crowded));
    }
    source.show(bounds(&source.images(&in_view)?, STRAYS_IN_A_ZOOM));
    Ok(Some(Zoomed::Grid(plane.close_grid(ranges, counts))))
}

/// A square grid for a whole shape. An unbounded one is ruled, and shown, where it fills the other side's picture.
fn whole(sides: &mut [Side; 2], shape: &Domain, counts: Option<[usize; 2]>) -> Result<Grid, Failure> {
    let plane = Plane::straight(shape);
    let leader = sides.iter().rev().find(|side| !side.is_shape() && side.extent().is_some());
    let leader = leader.or(sides.iter().find(|side| side.is_shape()));
    let in_view: Vec<Complex> = match leader.and_then(|side| Some((side, side.extent()?))) {
        Some((side, window)) => side.preimages(window)?,
        None => Vec::new(),
    };
    let fills_a_bounded_region = leader.is_some_and(Side::is_bounded);
    let (grid, shown) = plane.whole_grid(&in_view, fills_a_bounded_region, counts);
    for side in sides.iter_mut().filter(|side| !side.is_bounded()) {
        if side.is_shape() && !shape.walls().is_empty() {
            side.show(bounds(&side.images(&shown)?, 0.0));
        } else if side.extent().is_none() {
            side.show(bounds(&side.images(&in_view)?, STRAYS));
        }
    }
    Ok(grid)
}
