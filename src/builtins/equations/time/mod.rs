//! Time-dependent problems.

mod diffmat;
mod ivp;
mod pde;
mod slope;

use crate::numeric::{Failure, real_text};
use crate::runtime::{Builtin, Machine, Result};
use crate::syntax::{Diagnostic, Span};

/// The default `tol`, and how far a result may miss that without a warning.
const DEFAULT_TOL: f64 = 1e-10;
const LEEWAY: f64 = 100.0;
/// A solution that is off by this share of its size may be a different one altogether.
const NO_DIGIT: f64 = 0.1;

pub static TABLE: &[Builtin] = &[Builtin::new(&["ivp(slope, y0, I)"], ivp::ivp)
    .options(&["stop", "tol"])
    .help(
        "The solution of y' = slope(t, y) that starts from y0 at the left end of I: a fun, or a list of funs if y0 is a \
         list. The problem may be stiff or complex, and the slope may jump. `stop = (t, y) -> g` ends the solution where g \
         changes sign; I may then reach to inf. `tol`, by default 1e-10, is for the error of the whole solution.",
    )
    .example(
        "[x, v] = ivp((t, y) -> [y[2], -y[1]], [1, 0], domain(0, 10), stop = (t, y) -> y[1])\n\
         breaks(x)[end]   #=> 1.570796326794897 ± 1e-12",
    ),
    Builtin::new(&["pde(rate, u0, times)"], pde::pde)
        .options(&["bc", "tol"])
        .help(
            "The solution of u_t = rate(t, x, u) that is the fun u0 at times[1]: a list with a fun for each time. The rate \
             may use u', u'' and diff(u, k). Unless u0 is periodic, `bc = (t, u) -> […]` lists what must vanish. For a \
             system, (t, x, u, v) -> [r1, r2] and [u0, v0] give a list of funs for each time. The grid follows the \
             solution's fronts. `tol`, by default 1e-10, is for the error of the whole solution.",
        )
        .example(
            "us = pde((t, x, u) -> u'', fun(sin, domain(0, pi)), [0, 1], bc = (t, u) -> [u(0), u(pi)])\n\
             us[2](pi/2)   #=> 0.36787944117144233 ± 1e-10",
        ),
    Builtin::new(&["diffmat(n)"], diffmat::diffmat)
        .options(&["order", "map", "form", "periodic"])
        .help(
            "The record {nodes, matrix}: n ascending Chebyshev points under the interval `map`, and the matrix that takes \
             values there to the derivative of this `order`, by default 1. The `form` is \"rational\", the default, or \
             \"polynomial\" in the mapped variable. With `periodic = true` the points are equally spaced on [-pi, pi) \
             before the map.",
        )
        .example("d = diffmat(3)\nd.matrix*d.nodes^2   #=> [-2, 0, 2] ± 1e-15"),
];

/// Warns if a solution misses its tolerance, and fails if it has no correct digit. `good_until` gives the time up to
/// which an error is not passed.
fn judge(
    accuracy: f64,
    tol: Option<f64>,
    good_until: impl Fn(f64) -> f64,
    machine: &mut Machine,
    span: Span,
) -> Result<()> {
    let limit = tol.unwrap_or(LEEWAY * DEFAULT_TOL);
    if accuracy <= limit {
        return Ok(());
    }
    let time = |limit: f64| format!("{:.3e}", good_until(limit)).parse().map_or(String::new(), real_text);
    let cause =
        format!("the problem magnifies small errors; the solution is good to {limit:.0e} up to t = {}", time(limit));
    if accuracy <= NO_DIGIT {
        let warning = Diagnostic::new(format!("the solution reached a relative accuracy of only {accuracy:.0e}"));
        return machine.warn(warning.hint(format!("{cause}. End it there, or give a larger tol")).at(span));
    }
    Err(Diagnostic::new(format!("the solution has no correct digit after t = {}", time(NO_DIGIT))).hint(cause))
}

/// The failure that a solver is told of when the user's function fails. The error is kept for the report.
fn keep(error: Diagnostic, kept: &mut Option<Diagnostic>) -> Failure {
    if kept.insert(error).interrupted { Failure::interrupted() } else { Failure::callback() }
}
