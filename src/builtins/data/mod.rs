//! Approximation from data: AAA, and the Fourier–Padé methods.

mod approximant;

pub use approximant::zeros;
use approximant::{Approximant, Form};

use crate::approx::aaa::Fit;
use crate::approx::fourier::{self, Data, Degrees, HIGHEST_ORDER, Jump};
use crate::numeric::{Complex, Failure};
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

const TOLERANCE: f64 = 1e-13;
/// The default tolerance may be missed by this factor in silence.
const LEEWAY: f64 = 100.0;
const DEGREE: usize = 100;
const HIGHEST_DEGREE: usize = 1000;
/// A jump that is placed less well than this comes with a warning.
const ROUGH_PLACE: f64 = 2e-3;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["aaa(values, points)", "aaa(f, points)"], aaa)
        .options(&["tol", "degree"])
        .help(
            "A rational function that fits the values at these real or complex points, by the AAA algorithm. Its degree \
             rises until the error there is `tol` (1e-13) times the largest value, or reaches `degree` (100). Values \
             that are nan or infinite are left out. The result has r(z), r', `poles`, `residues`, `roots`, `accuracy` \
             and `parameters`.",
        )
        .example("xs = linspace(-1, 1, 100)\naaa(exp(xs), xs)(0.5i)   #=> 0.8775825618903728+0.479425538604203i ± 1e-12"),
    Builtin::new(&["poles(r)"], |call| Ok(Value::list(approximant::poles(call)?.into_iter().map(|pole| pole.0))))
        .help(
            "The poles of an approximant from `aaa`, `fourier_pade` or `fourier_rational`, by rising real part. For a \
             fun, see `singularities`.",
        )
        .example("poles(aaa(x -> 1/(x^2 + 4), linspace(-1, 1, 20)))   #=> [-2i, 2i] ± 1e-12"),
    Builtin::new(&["residues(r)"], |call| Ok(Value::list(approximant::poles(call)?.into_iter().map(|pole| pole.1))))
        .help("The residues of an approximant, in the order of its `poles`.")
        .example("residues(aaa(x -> 3/(x + 2) + 5/(x - 2), linspace(-1, 1, 20)))   #=> [3, 5] ± 1e-12"),
    Builtin::new(&["fourier_pade(c)"], |call| recover(call, coefficients, Data::of_coefficients))
        .options(&["jumps", "degrees"])
        .help(
            "The function on [-pi, pi) that has the Fourier coefficients c, of exp(ikx) for k from -N to N, without \
             Gibbs oscillations. `jumps` lists the places where it or a derivative jumps, with pi if it is not periodic. \
             `degrees` is [p, q, r1, ...], for the numerator, the denominator and the factor of each jump's logarithm; \
             with the number of jumps they add up to at most N.",
        )
        .example(
            "c = [if k == 0 then 0 else i*(-1)^k/k end for k in -4:4]\nfourier_pade(c, jumps = [pi])(3.14)   #=> 3.14 ± 1e-13",
        ),
    Builtin::new(&["fourier_rational(values)"], |call| recover(call, samples, Data::of_samples))
        .options(&["jumps", "degrees"])
        .help(
            "An interpolant of values at the midpoints of an even number n of equal parts of [-pi, pi]. It is rational \
             in exp(ix), with a logarithm for each of the `jumps`. The options are those of `fourier_pade`; the degrees \
             and the number of jumps add up to n - 1, or to less for a fit by least squares.",
        )
        .example("xs = pi*(-31:2:31)/32\nfourier_rational(exp(xs/4), jumps = [pi])(3)   #=> 2.117000016612675 ± 1e-10"),
    Builtin::new(&["locate_jumps(c)"], locate_jumps)
        .options(&["order", "full"])
        .help(
            "The places in (-pi, pi] where the function with the Fourier coefficients c, for k from -N to N, jumps. \
             order = 1 adds its kinks, and order = 2 the jumps of its second derivative. With full = true the result is \
             {places, errors, orders, sizes}: a size is the jump of the lowest derivative that has one.",
        )
        .example("locate_jumps([if k == 0 then 0 else sin(k)/k end for k in -20:20])   #=> [-1, 1] ± 1e-13"),
];

fn aaa(call: &mut Call) -> Result<Value> {
    let (given, second) = (call.arg(0), call.arg(1));
    if second.value.as_list().is_none() {
        return Err(second.expected("a list of points").hint("write aaa(f, linspace(a, b, 1000))"));
    }
    let points = second.each(Argument::finite_number)?;
    let values = if given.value.is_callable() {
        let mut formula = call.formula(&given)?;
        formula.values(&points).map_err(|failure| formula.explain(failure))?
    } else {
        given.each(Argument::number)?
    };
    if values.len() != points.len() {
        return Err(second.error(format!("the lists have unequal lengths, {} and {}", values.len(), points.len())));
    }
    let (tolerance, degree) = (call.tolerance()?, call.option("degree").map(|degree| degree.count()).transpose()?);
    if degree > Some(HIGHEST_DEGREE) {
        return Err(Diagnostic::new(format!("the degree is too large: the limit is {HIGHEST_DEGREE}")));
    }
    let samples = points.into_iter().zip(values).collect();
    let fit = Fit::new(samples, tolerance.unwrap_or(TOLERANCE), degree.unwrap_or(DEGREE), &call.monitor())?;
    if fit.error > tolerance.unwrap_or(if degree.is_some() { f64::INFINITY } else { LEEWAY * TOLERANCE }) {
        let message = format!(
            "the rational function fits the samples to {:.1e}, not to the tolerance {:e}",
            fit.error,
            tolerance.unwrap_or(TOLERANCE)
        );
        call.warn(
            Diagnostic::new(message)
                .hint("if the values are noisy, give a tol above the noise; or else a higher degree"),
        )?;
    }
    Ok(Value::object(Approximant::new(Form::Barycentric(fit))))
}

fn coefficients(argument: &Argument) -> Result<Vec<Complex>> {
    let numbers = argument.each(Argument::finite_number)?;
    if numbers.len() % 2 == 0 {
        return Err(argument
            .expected("an odd number of coefficients")
            .hint("list those of exp(ikx) for k from -N to N"));
    }
    Ok(numbers)
}

fn samples(argument: &Argument) -> Result<Vec<Complex>> {
    let numbers = argument.each(Argument::finite_number)?;
    if numbers.len() % 2 == 1 || numbers.is_empty() {
        return Err(argument
            .expected("an even number of samples")
            .hint("sample at pi*(1 - n:2:n - 1)/n, for an even n"));
    }
    Ok(numbers)
}

fn recover(
    call: &mut Call,
    read: fn(&Argument) -> Result<Vec<Complex>>,
    prepare: fn(&[Complex], &[f64]) -> Result<Data, Failure>,
) -> Result<Value> {
    let jumps = match call.option("jumps") {
        None => Vec::new(),
        Some(one) if one.value.as_scalar().is_some() => vec![one.finite_real()?],
        Some(list) => list.each(Argument::finite_real)?,
    };
    let data = prepare(&read(&call.arg(0))?, &jumps)?;
    let approximant = match call.option("degrees") {
        None => fourier::Approximant::choose(&data, &call.monitor())?,
        Some(option) => {
            let list = option.each(Argument::count)?;
            if list.len() != 2 + data.jumps.len() {
                let hint = "give [p, q] and one degree for each jump; -pi and pi are one jump";
                return Err(option.expected(&format!("a list of {} degrees", 2 + data.jumps.len())).hint(hint));
            }
            let degrees = Degrees { numerator: list[0], denominator: list[1], factors: list[2..].to_vec() };
            data.approximant(&degrees, &call.monitor()).at(option.span)?
        }
    };
    Ok(Value::object(Approximant::new(Form::Fourier(approximant, data))))
}

fn locate_jumps(call: &mut Call) -> Result<Value> {
    let order = match call.option("order") {
        None => 0,
        Some(option) => {
            option.count().ok().filter(|&order| order <= HIGHEST_ORDER).ok_or_else(|| option.expected("0, 1 or 2"))?
        }
    };
    let is_full = call.flag("full")?;
    let mut found = fourier::locate_jumps(&coefficients(&call.arg(0))?, &call.monitor())?;
    found.jumps.retain(|jump| jump.order <= order);
    let rough = found.jumps.iter().find(|jump| jump.error > ROUGH_PLACE);
    let doubt = match (found.unclear, found.unexplained, rough) {
        (Some(place), ..) => Some(format!("the coefficients do not show whether the function jumps near {place:.2}")),
        (_, Some(size), _) => {
            Some(format!("the last coefficients are not explained, so a jump of {size:.0e} may be missed"))
        }
        (.., Some(jump)) => Some(format!("the jump at {:.3} is placed only to {:.0e}", jump.place, jump.error)),
        _ => None,
    };
    if let Some(message) = doubt {
        call.warn(Diagnostic::new(message).hint("give more coefficients, or more accurate ones"))?;
    }
    let column = |part: fn(&Jump) -> Value| Value::list(found.jumps.iter().map(part));
    let places = column(|jump| jump.place.into());
    if !is_full {
        return Ok(places);
    }
    Ok(Value::record([
        ("places", places),
        ("errors", column(|jump| jump.error.into())),
        ("orders", column(|jump| jump.order.into())),
        ("sizes", column(|jump| jump.size.into())),
    ]))
}
