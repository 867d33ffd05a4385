//! Boundary value problems, and the eigenvalues of differential operators.

mod eigenvalues;
mod features;
mod solution;
mod statement;

use crate::runtime::Builtin;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["bvp(equation, I, bc = conditions)"], solution::bvp)
        .options(&["bc", "start", "tol", "map", "tips", "n"])
        .help(
            "The fun u on the interval I for which (x, u) -> residual vanishes, and with it each entry of bc = u -> […]. \
             The equation may be nonlinear and of any order: write u', u'' and diff(u, k). The conditions may hold values \
             and derivatives at any points, and integrals such as integrate(u^2).\n\
             A system (x, u, v) -> [r1, r2] with bc = (u, v) -> […] gives a list of funs. Unknowns beyond the number of \
             equations are constants, and need a condition each. I may be periodic or infinite.\n\
             `start` is a first guess for a nonlinear problem: a fun, a function or a number, or a list of them. `tol` is \
             1e-12 unless given. `map`, `tips` and `n` say how the fun is held, as they do for `fun`.",
        )
        .example(
            "u = bvp((x, u) -> 1e-8*u'' + u' - 1, domain(0, 1), bc = u -> [u(0), u(1)])\n\
             u(0.5)   #=> -0.5 ± 1e-12\n\
             bvp((x, u) -> u'' + exp(u), domain(0, 1), bc = u -> [u(0), u(1)])(0.5)   #=> 0.1405392144004718 ± 1e-12",
        ),
    Builtin::new(&["eigs(operator, I, bc = conditions, k = 6)", "eigs(D, k = 6)"], eigenvalues::eigs)
        .options(&["bc", "k", "tol", "mass", "near"])
        .help(
            "The k eigenvalues of smallest modulus of the linear operator (x, u) -> L on the interval I, as a record \
             {values, functions}. The operator and the conditions are written as for `bvp`. With mass = (x, u) -> M the \
             problem is L u = λ M u. With `near` the eigenvalues are those nearest to that number.\n\
             For a bounded plane domain D they are the k lowest of −Δ with u = 0 on the boundary, a multiple one \
             repeated. The functions are orthonormal, and are found at first use. The options are then `k` and `tol`.",
        )
        .example("eigs((x, u) -> -u'', domain(0, pi), bc = u -> [u(0), u(pi)], k = 3).values   #=> [1, 4, 9] ± 1e-12\neigs(rectangle(0, pi + pi*i), k = 4).values   #=> [2, 5, 5, 8] ± 1e-10"),
];
