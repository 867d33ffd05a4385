//! Potentials at a point by random walks, in the plane and in polyhedra.

mod pictures;
mod polyhedra;
mod problem;

use problem::{Place, Problem};

use crate::potential::walk::{self, Outcome, Request, Vector, in_plane};
use crate::runtime::limits::check_entries;
use crate::runtime::{At, Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

const USUAL_WALKS: u64 = 100_000;

pub static WALKS: &[Builtin] = &[
    Builtin::new(&["walk(D, conditions, z)"], walk)
        .options(&["n", "seed", "shell", "gradient", "exits"])
        .help(
            "The potential at z as {value, error}, from n = 100000 random walks that end on the `dirichlet` parts and \
             are reflected by the rest of the boundary. The error is one standard error. D is a plane domain, or a \
             polyhedron with z = [x, y, z]; a list of points gives lists. The `seed`, 1 by default, fixes the result. \
             `gradient = true` adds `gradient` and `gradient_error`, and `exits = true` the points where the walks \
             ended. A walk ends within the distance `shell` of a part, by default 1e-12 of the size of D.",
        )
        .example(
            "r = walk(annulus(1, 4), [dirichlet(circle(0, 1), 1), dirichlet(circle(0, 4), 0)], 2, n = 10000)\n\
             [r.value, r.error]   #=> [0.5, 0.005] ± 0.02",
        ),
    Builtin::new(&["plot_walk(D, conditions, z)"], plot_walk)
        .options(&["seed", "shell"])
        .help("A figure of the first walk that `walk` takes from z, with its circles and reflections.")
        .example("write(\"walk.svg\", plot_walk(rectangle(0, 2+i), [dirichlet(segment(0, i), 0)], 1+0.5i, seed = 2))"),
    Builtin::new(&["polyhedron(points, faces)"], polyhedra::polyhedron)
        .help(
            "A solid with plane faces, for `walk`. A point is [x, y, z], and a face lists the numbers of its points in \
             order, either way round. Neither the faces nor the solid need be convex. A closed surface inside another \
             bounds a cavity.",
        )
        .example(
            "P = polyhedron([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], [[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]])\n\
             [0.2, 0.2, 0.2] in P   #=> true",
        ),
    Builtin::new(&["face(k)"], polyhedra::face)
        .help("The k-th face of a polyhedron, as a part of its boundary. A list of numbers gives a list of faces.")
        .example("face([1, 3])   #=> [face(1), face(3)]"),
];

fn request(call: &Call, problem: &Problem) -> Result<Request> {
    let walks = call.option("n").map_or(Ok(USUAL_WALKS), |n| match n.integer() {
        Ok(walks @ 2..) => Ok(walks as u64),
        _ => Err(n.expected("a whole number, 2 or more")),
    })?;
    let seed = call.option("seed").map_or(Ok(1), |seed| seed.integer())? as u64;
    let shell = call.option("shell").map(|shell| match shell.finite_real() {
        Ok(thickness) if thickness > 0.0 && thickness < problem.arena().size() / 2.0 => Ok(thickness),
        _ => Err(shell.expected("a positive length that is small beside the domain")),
    });
    let (wants_gradient, wants_exits) = (call.flag("gradient")?, call.flag("exits")?);
    Ok(Request { walks, seed, shell: shell.transpose()?, wants_gradient, wants_exits })
}

fn walk(call: &mut Call) -> Result<Value> {
    let problem = Problem::read(call)?;
    let request = request(call, &problem)?;
    if request.wants_exits {
        check_entries(request.walks as f64 * problem.points.len() as f64)?;
    }
    let outcomes = problem.estimate(&request, call)?;
    if outcomes.iter().any(|outcome| outcome.is_blind) {
        let warning = "all walks gave one value, and some Dirichlet part was never reached, so the error is unknown";
        call.warn(Diagnostic::new(warning).hint("take a larger n"))?;
    }
    let field = |of: &dyn Fn(&Outcome) -> Value| {
        if problem.is_list { Value::list(outcomes.iter().map(of)) } else { of(&outcomes[0]) }
    };
    let vector = |v: &Vector| if problem.is_in_space() { Value::list(v.iter().copied()) } else { in_plane(*v).into() };
    let mut fields = vec![("value", field(&|r| r.value.value.into())), ("error", field(&|r| r.value.error.into()))];
    if request.wants_gradient {
        fields.push(("gradient", field(&|r| r.gradient.map_or(Value::Nothing, |slope| vector(&slope.value)))));
        fields.push(("gradient_error", field(&|r| r.gradient.map_or(Value::Nothing, |slope| slope.error.into()))));
    }
    if request.wants_exits {
        fields.push(("exits", field(&|r| Value::list(r.exits.iter().map(vector)))));
    }
    Ok(Value::record(fields))
}

fn plot_walk(call: &mut Call) -> Result<Value> {
    let (problem, start) = (Problem::read(call)?, call.arg(2));
    let (request, arena) = (request(call, &problem)?, problem.arena());
    if problem.is_list {
        return Err(start.expected("one point"));
    }
    let (hops, exit) = walk::trail(arena, problem.points[0], &request, &call.monitor()).at(start.span)?;
    Ok(Value::object(match &problem.place {
        Place::Plane(domain, _) => pictures::of_walk_in_plane(domain, arena, &hops, exit),
        Place::Space(solid) => pictures::of_walk_in_space(solid.shape(), arena, &hops, exit),
    }))
}
