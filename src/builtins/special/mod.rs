//! Special functions: error, gamma, Bessel, Airy and elliptic.

mod rows;

use crate::runtime::number::Binary;
use crate::runtime::number::arithmetic::SUBTRACT;
use crate::runtime::{Argument, At, Builtin, Call, Result, Value, entries};
use crate::syntax::Diagnostic;
use rows::Elliptic;

pub static TABLE: &[Builtin] = &[
    Builtin::elementary(&["erf(z)"], &rows::ERF)
        .help("The error function: 2/sqrt(pi) times the integral of exp(-t^2) from 0 to z.")
        .example("erf(1)   #=> 0.8427007929497149 ± 1e-15"),
    Builtin::elementary(&["erfc(z)"], &rows::ERFC)
        .help("1 - erf(z), with all its digits when it is tiny.")
        .example("erfc(10)   #=> 2.088487583762545e-45 ± 1e-14 rel"),
    Builtin::elementary(&["gamma(z)"], &rows::GAMMA)
        .help("The gamma function; gamma(n + 1) is the factorial of n. It is inf at 0, -1, -2 and so on.")
        .example("gamma(5)   #=> 24"),
    Builtin::elementary(&["lgamma(z)"], &rows::LGAMMA)
        .help(
            "log(abs(gamma(z))) for real z, without overflow. For other z, the logarithm of gamma(z) on the branch that \
             is continuous from the positive axis.",
        )
        .example("lgamma(1000)   #=> 5905.220423209181 ± 1e-11"),
    Builtin::elementary(&["digamma(z)"], &rows::DIGAMMA)
        .help("The derivative of lgamma. Its own derivatives, such as digamma', are the polygamma functions.")
        .example("digamma(1)   #=> -0.5772156649015329 ± 1e-15"),
    Builtin::new(&["beta(a, b)"], |call| combine(call, &rows::BETA, &call.arg(0).value, &call.arg(1).value))
        .help("gamma(a)*gamma(b)/gamma(a + b), without overflow on the way.")
        .example("beta(0.5, 0.5)   #=> 3.141592653589793 ± 1e-15"),
    Builtin::elementary(&["airy(z)"], &rows::AIRY)
        .help("Airy's function Ai. Its derivative is airy'.")
        .example("airy(0)   #=> 0.3550280538878172 ± 1e-15"),
    Builtin::new(&["besselj(nu, z)"], |call| bessel(call, &rows::BESSELJ))
        .help("The Bessel function of the first kind, of any real order nu.")
        .example("besselj(0, 1)   #=> 0.7651976865579666 ± 1e-15"),
    Builtin::new(&["bessely(nu, z)"], |call| bessel(call, &rows::BESSELY))
        .help("The Bessel function of the second kind, of any real order nu.")
        .example("bessely(0, 1)   #=> 0.08825696421567696 ± 1e-15"),
    Builtin::new(&["agm(a, b)"], |call| combine(call, &rows::AGM, &call.arg(0).value, &call.arg(1).value))
        .help("The arithmetic-geometric mean. Each square root is the one nearer to the arithmetic mean.")
        .example("agm(1, sqrt(2))   #=> 1.198140234735592 ± 1e-15"),
    Builtin::new(&["ellipk(m)", "ellipk(complement = c)"], ellipk)
        .options(&["complement"])
        .help("The complete elliptic integral of the first kind, of the parameter m = k^2. For m near 1 give complement = 1 - m.")
        .example("ellipk(0.5)   #=> 1.854074677301372 ± 1e-15\nellipk(complement = 1e-100)   #=> 116.5155490108222 ± 1e-13"),
    Builtin::new(&["ellipe(m)", "ellipe(phi, m)", "ellipe(complement = c)", "ellipe(phi, complement = c)"], ellipe)
        .options(&["complement"])
        .help("The elliptic integral of the second kind, complete or up to the amplitude phi. The parameter is m = k^2 = 1 - c.")
        .example("ellipe(0.5)   #=> 1.350643881047675 ± 1e-15\nellipe(1, 0.5)   #=> 0.92732988362444 ± 1e-15"),
    Builtin::new(&["ellipf(phi, m)", "ellipf(phi, complement = c)"], ellipf)
        .options(&["complement"])
        .help("The elliptic integral of the first kind, up to the amplitude phi. The parameter is m = k^2 = 1 - c.")
        .example("ellipf(1, 0.5)   #=> 1.083216772845169 ± 1e-15"),
    Builtin::new(&["ellipj(u, m)", "ellipj(u, complement = c)"], ellipj)
        .options(&["complement"])
        .help("Jacobi's elliptic functions, as the record {sn, cn, dn}. The parameter is m = k^2 = 1 - c.")
        .example("ellipj(ellipk(0.64), 0.64).dn   #=> 0.6 ± 1e-15"),
];

fn combine(call: &mut Call, row: &'static Binary, left: &Value, right: &Value) -> Result<Value> {
    entries::combine(row, left, right, call.machine, call.site.span)
}

fn bessel(call: &mut Call, row: &'static Binary) -> Result<Value> {
    let order = call.arg(0);
    let check = &mut |entry: &Value| match entry.as_scalar() {
        Some(nu) => entries::require_reals(row.name, [&nu]).map(|()| entry.clone()),
        None => Err(order.expected("a real order")),
    };
    entries::map(&order.value, check).at(order.span)?;
    combine(call, row, &held(&order)?, &call.arg(1).value)
}

/// An argument by which there is no derivative. A formula that needs one then says so.
fn held(argument: &Argument) -> Result<Value> {
    entries::map(&argument.value, &mut |entry| {
        let varying = entry.as_scalar().filter(|x| x.as_dual().is_some());
        Ok(varying.map_or_else(|| entry.clone(), |x| x.settle().into()))
    })
}

/// The parameter, which follows `others` arguments or is given by its complement, and the rows that take it in that form.
fn parameter(call: &Call, others: usize) -> Result<(Argument, &'static Elliptic)> {
    match (call.optional(others), call.option("complement")) {
        (Some(m), None) => Ok((m, &rows::BY_PARAMETER)),
        (None, Some(complement)) => Ok((complement, &rows::BY_COMPLEMENT)),
        (Some(_), Some(complement)) => Err(complement.error("give the parameter m or its complement, not both")),
        (None, None) => Err(Diagnostic::new(format!("`{}` needs the parameter m, or complement = 1 - m", call.name))),
    }
}

/// 1 − m for a complete integral. The subtraction keeps the offset of an m that is near 1.
fn complement(call: &mut Call) -> Result<Value> {
    let (given, _) = parameter(call, 0)?;
    if call.count() == 0 {
        return Ok(given.value);
    }
    let difference = combine(call, &SUBTRACT, &1.0.into(), &given.value);
    difference.map_err(|error| if error.interrupted { error } else { given.expected("a number") })
}

fn ellipk(call: &mut Call) -> Result<Value> {
    entries::apply(&rows::ELLIPK, &complement(call)?, call.machine, call.site.span)
}

fn ellipe(call: &mut Call) -> Result<Value> {
    if call.count() + usize::from(call.option("complement").is_some()) < 2 {
        return entries::apply(&rows::ELLIPE, &complement(call)?, call.machine, call.site.span);
    }
    let (given, rows) = parameter(call, 1)?;
    combine(call, &rows.second_kind, &call.arg(0).value, &given.value)
}

fn ellipf(call: &mut Call) -> Result<Value> {
    let (given, rows) = parameter(call, 1)?;
    combine(call, &rows.first_kind, &call.arg(0).value, &given.value)
}

fn ellipj(call: &mut Call) -> Result<Value> {
    let (given, rows) = parameter(call, 1)?;
    let (u, given) = (call.arg(0).value, held(&given)?);
    let [sn, cn, dn] = [&rows.sn, &rows.cn, &rows.dn].map(|row| combine(call, row, &u, &given));
    Ok(Value::record([("sn", sn?), ("cn", cn?), ("dn", dn?)]))
}
