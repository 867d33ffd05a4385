//! Huge and tiny data are solved for in a unit of their own, since the solver squares them.

use crate::boundary::{Given, Harmonic, Mesh};
use crate::numeric::Failure;

/// Data are of a moderate size within 2 to this power of their unit.
const MODERATE: i32 = 300;

type Sampler<'a> = dyn FnMut(&Mesh) -> Result<Given, Failure> + 'a;

/// Starts again in another unit if the first data, or larger ones on a finer mesh, ask for that.
pub fn in_moderate_unit(
    data: &mut Sampler,
    solve: impl Fn(&mut Sampler) -> Result<Harmonic, Failure>,
) -> Result<Harmonic, Failure> {
    let mut unit: Option<i32> = None;
    loop {
        let mut is_outgrown = false;
        let solved = solve(&mut |mesh| {
            let mut given = data(mesh)?;
            let size = numbers(&mut given).fold(0.0f64, |size, number| size.max(number.abs()));
            let needed = libm::frexp(size).1.clamp(f64::MIN_EXP, f64::MAX_EXP - 1);
            let exponent = *unit.get_or_insert(if needed.abs() > MODERATE { needed } else { 0 });
            if size > 0.0 && needed > exponent + MODERATE {
                (unit, is_outgrown) = (Some(needed), true);
                return Err(Failure::callback());
            }
            let factor = libm::scalbn(1.0, -exponent);
            numbers(&mut given).for_each(|number| *number *= factor);
            Ok(Given { exponent, ..given })
        });
        if !is_outgrown {
            let mut harmonic = solved?;
            harmonic.magnify(libm::scalbn(1.0, unit.unwrap_or(0)));
            return Ok(harmonic);
        }
    }
}

fn numbers(given: &mut Given) -> impl Iterator<Item = &mut f64> {
    let lists = given.data.as_flattened_mut().iter_mut().chain(&mut given.outflows);
    lists.chain([&mut given.far_outflow, &mut given.scale, &mut given.swept])
}
