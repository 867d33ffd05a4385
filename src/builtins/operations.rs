//! What funs, maps and other functions have in common. Each kind of object answers for itself.

use std::rc::Rc;

use crate::runtime::{At, Builtin, Call, Object, Result, Value, compose, entries, join_maps};

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["compose(f, g, ...)"], compose_all)
        .help("The function that applies the last first; also written f ∘ g. Maps give a map, a fun last gives a fun, and anything else gives a function.")
        .example("compose(sqrt, abs)(-9)   #=> 3"),
    Builtin::new(&["identity(x)"], |call| Ok(call.values()[0].clone()))
        .help("Its argument.")
        .example("identity(3)   #=> 3"),
    Builtin::new(&["inverse(f)"], inverse)
        .help("The inverse of a map, or of a fun that only rises or only falls. For a matrix use inv.")
        .example("inverse(fun(x -> x*exp(x), domain(0, 3)))(1)   #=> 0.5671432904097838 ± 1e-13"),
    Builtin::new(&["accuracy(f)"], |call| ask(call, "a fun or a map", |object, call| object.accuracy(call)).map(Value::from))
        .help("The estimated error of a fun or a map, relative to its size, measured away from the points that were used to fit it.")
        .example("accuracy(fun(exp))   #=> <= 1e-14"),
    Builtin::new(&["parameters(f)"], |call| ask(call, "a fun or a map", |object, call| object.parameters(call)))
        .help("A record of what the runtime found: the prevertices, gaps and angles of a polygon's map, or the map and tips of a fun. Of a boundary condition, its kind, part and value.")
        .example("parameters(map(disk, polygon([0, 1, i]))).angles   #=> [0.5, 0.25, 0.25] ± 1e-15"),
    Builtin::new(&["is_built(x)"], is_built)
        .help("Whether a lazy value, or every one in a list, has been built. Asking does not build it.")
        .example("is_built(fun(sin))   #=> false"),
    Builtin::new(&["build(x)"], build)
        .help("Builds a lazy value, or every one in a list, now and not at first use, and gives it back.")
        .example("is_built(build(fun(sin)))   #=> true"),
];

fn compose_all(call: &mut Call) -> Result<Value> {
    let functions = call.args().iter().map(|argument| argument.function()).collect::<Result<_>>()?;
    let chain = join_maps(functions, call.machine, call.site.span)?;
    let innermost = chain.len() - 1;
    chain[..innermost]
        .iter()
        .try_rfold(chain[innermost].clone(), |inner, outer| compose(outer, &inner, call.machine, call.site.span))
}

fn inverse(call: &mut Call) -> Result<Value> {
    match super::files::inverse_projection(&call.values()[0]) {
        Some(inverse) => Ok(inverse),
        None => ask(call, "a map or a monotone fun", |object, call| object.inverse(call)),
    }
}

fn ask<T>(call: &mut Call, wanted: &str, question: fn(Rc<dyn Object>, &mut Call) -> Option<Result<T>>) -> Result<T> {
    let argument = call.arg(0);
    match &argument.value {
        Value::Object(object) if let Some(answer) = question(object.clone(), call) => answer,
        _ => Err(argument.expected(wanted)),
    }
}

fn is_built(call: &mut Call) -> Result<Value> {
    let mut built = true;
    each_object(&call.values()[0], |object| {
        built &= object.is_built();
        Ok(())
    })?;
    Ok(built.into())
}

fn build(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    each_object(&argument.value, |object| object.build(call.machine, argument.span)).at(argument.span)?;
    Ok(argument.value)
}

fn each_object(value: &Value, mut visit: impl FnMut(&dyn Object) -> Result<()>) -> Result<()> {
    let visited = entries::map(value, &mut |entry| match entry {
        Value::Object(object) => visit(&**object).map(|()| Value::Nothing),
        _ => Ok(Value::Nothing),
    });
    visited.map(drop)
}
