//! Sums, products, norms and extremes: of lists and matrices here, and of funs through the object itself.

use std::borrow::Cow;

use crate::numeric::{Complex, compensated_sum};
use crate::runtime::number::arithmetic::{ADD, DIVIDE, MULTIPLY, POWER};
use crate::runtime::number::elementary::SQRT;
use crate::runtime::number::nonsmooth::{ABS, CONJ, MAX, MIN};
use crate::runtime::number::{Binary, Scalar, Test};
use crate::runtime::{Argument, At, Builtin, Call, Reduction, Result, Value, entries, guard};

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["sum(list)", "sum(fun)"], |call| of_object_or(Reduction::Sum, call, |call| total(&entries_of(&call.arg(0))?, call)))
        .help("The sum of the entries of a list or a matrix, with rounding errors compensated; the number of true entries in a mask; the integral of a fun.")
        .example("sum(1:100)   #=> 5050"),
    Builtin::new(&["prod(list)"], |call| Ok(fold(&MULTIPLY, &entries_of(&call.arg(0))?, call)?.unwrap_or(1.0.into())))
        .help("The product of the entries.")
        .example("prod(1:5)   #=> 120"),
    Builtin::new(&["mean(list)", "mean(fun)"], |call| of_object_or(Reduction::Mean, call, mean))
        .help("The mean of the entries, or of a fun over its interval.")
        .example("mean([1, 2, 6])   #=> 3"),
    Builtin::new(&["cumsum(list)", "cumsum(fun)"], |call| of_object_or(Reduction::CumSum, call, running_sums))
        .help("The running sums of a list; the integral of a fun from its left end, as a fun.")
        .example("cumsum([1, 2, 3])   #=> [1, 3, 6]"),
    Builtin::new(&["dot(a, b)"], dot)
        .help("The sum of conj(a)*b for two lists, or its integral for two funs.")
        .example("dot([i, 2], [i, 3])   #=> 7"),
    Builtin::new(&["norm(x)", "norm(x, p)"], |call| of_object_or(Reduction::Norm, call, norm))
        .help("The p-norm of a list or a fun: 2 by default, or inf for the largest size. A matrix is taken entry by entry, so its 2-norm is the Frobenius norm.")
        .example("[norm([3, 4]), norm([3, 4], 1), norm([3, 4], inf)]   #=> [5, 7, 4]"),
    Builtin::new(&["min(list)", "min(fun)", "min(a, b, ...)"], |call| extreme(&MIN, Reduction::Min, call))
        .help("The least entry of a list, or the least value of a fun. With several arguments, the least of them, entry by entry or point by point.")
        .example("min([3, 1, 2])   #=> 1\nmin([3, 1], 2)   #=> [2, 1]"),
    Builtin::new(&["max(list)", "max(fun)", "max(a, b, ...)"], |call| extreme(&MAX, Reduction::Max, call))
        .help("The greatest entry of a list, or the greatest value of a fun. With several arguments, the greatest of them, entry by entry or point by point.")
        .example("max([3, 1, 2])   #=> 3\nmax([3, 1], 2)   #=> [3, 2]"),
    Builtin::new(&["argmin(list)", "argmin(fun)"], |call| {
        of_object_or(Reduction::ArgMin, call, |call| position_of_best(call, |entry, best| entry.compare(Test::Less, best)))
    })
    .help("The index of the first least entry, or the point where a fun is least.")
    .example("argmin([3, 1, 2])   #=> 2"),
    Builtin::new(&["argmax(list)", "argmax(fun)"], |call| {
        of_object_or(Reduction::ArgMax, call, |call| position_of_best(call, |entry, best| best.compare(Test::Less, entry)))
    })
    .help("The index of the first greatest entry, or the point where a fun is greatest.")
    .example("argmax([3, 1, 2])   #=> 1"),
];

/// The answer of the first argument, if it is an object that has one.
pub fn asked_of_object(reduction: Reduction, call: &mut Call) -> Option<Result<Value>> {
    match &call.values()[0] {
        Value::Object(object) => object.clone().reduce(reduction, call),
        _ => None,
    }
}

fn of_object_or(reduction: Reduction, call: &mut Call, of_list: fn(&mut Call) -> Result<Value>) -> Result<Value> {
    asked_of_object(reduction, call).unwrap_or_else(|| of_list(call))
}

/// The entries of a list or a matrix. A number is a list of one.
fn entries_of(argument: &Argument) -> Result<Cow<'_, [Value]>> {
    match &argument.value {
        Value::List(list) => Ok(Cow::Borrowed(list)),
        Value::Matrix(matrix) => guard::collect(matrix.iter().map(|&entry| Value::from(entry))).map(Cow::Owned),
        Value::Number(_) | Value::Tracked(_) => Ok(Cow::Borrowed(std::slice::from_ref(&argument.value))),
        _ => Err(argument.expected("a list")),
    }
}

fn nonempty_entries_of(argument: &Argument) -> Result<Cow<'_, [Value]>> {
    Some(entries_of(argument)?)
        .filter(|entries| !entries.is_empty())
        .ok_or_else(|| argument.expected("at least one entry"))
}

fn combine(row: &'static Binary, a: &Value, b: &Value, call: &mut Call) -> Result<Value> {
    call.machine.monitor().check()?;
    entries::combine(row, a, b, call.machine, call.site.span).at(call.site.argument(0))
}

/// `None` for no entries. A single entry is combined with itself, only to check its type.
fn fold(row: &'static Binary, entries: &[Value], call: &mut Call) -> Result<Option<Value>> {
    if let [only] = entries {
        combine(row, only, only, call)?;
    }
    let Some((first, rest)) = entries.split_first() else { return Ok(None) };
    rest.iter().try_fold(first.clone(), |so_far, entry| combine(row, &so_far, entry, call)).map(Some)
}

fn total(entries: &[Value], call: &mut Call) -> Result<Value> {
    let plain = entries.iter().map(|entry| match entry {
        Value::Number(z) => Some(*z),
        Value::Bool(truth) => Some(f64::from(*truth).into()),
        _ => None,
    });
    match entries.iter().all(|entry| matches!(entry, Value::Number(_) | Value::Bool(_))) {
        true => Ok(compensated_sum::<Complex>(plain.flatten()).into()),
        false => Ok(fold(&ADD, entries, call)?.unwrap_or(0.0.into())),
    }
}

fn mean(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    let entries = nonempty_entries_of(&argument)?;
    combine(&DIVIDE, &total(&entries, call)?, &entries.len().into(), call)
}

fn running_sums(call: &mut Call) -> Result<Value> {
    let mut sum = Value::from(0.0);
    let sums = call.arg(0).each(|entry| {
        sum = combine(&ADD, &sum, &entry.value, call)?;
        Ok(sum.clone())
    });
    sums.map(Value::from)
}

fn dot(call: &mut Call) -> Result<Value> {
    let objects = call
        .values()
        .iter()
        .filter_map(|value| if let Value::Object(object) = value { Some(object.clone()) } else { None });
    if let Some(answer) = objects.into_iter().find_map(|object| object.reduce(Reduction::Dot, call)) {
        return answer;
    }
    let (left, right) = (call.arg(0), call.arg(1));
    left.list().and(right.list())?;
    let conjugate = entries::apply(&CONJ, &left.value, call.machine, left.span).at(left.span)?;
    let products = entries::combine(&MULTIPLY, &conjugate, &right.value, call.machine, call.site.span)?;
    total(products.as_list().unwrap_or_default(), call)
}

fn scalars_of(argument: &Argument) -> Result<Vec<Scalar>> {
    let scalar = |entry: &Value| entry.as_scalar().ok_or_else(|| argument.expected("a list of numbers"));
    guard::try_collect(entries_of(argument)?.iter().map(scalar))
}

fn norm(call: &mut Call) -> Result<Value> {
    let order = match call.optional(1) {
        Some(order) => {
            order.real().ok().filter(|&order| order >= 1.0).ok_or_else(|| order.expected("an order from 1 to inf"))?
        }
        None => 2.0,
    };
    let sizes = guard::collect(scalars_of(&call.arg(0))?.iter().map(|entry| entry.apply(&ABS)))?;
    let largest = || sizes.iter().fold(Scalar::from(0.0), |largest, size| largest.combine(&MAX, size));
    if order == f64::INFINITY {
        return Ok(largest().into());
    }
    // Powers may overflow, so plain numbers are scaled. Inside a formula that would leave false kinks.
    let plain = sizes.iter().all(|size| matches!(size, Scalar::Plain(_)));
    let scale = if plain { largest().peek().re } else { 1.0 };
    let scale = if scale.is_finite() && scale > 0.0 && scale.log2().abs() * order > 500.0 { scale } else { 1.0 };
    let powers = guard::collect(sizes.iter().map(|size| Value::from((size / scale).combine(&POWER, &order.into()))))?;
    let sum = total(&powers, call)?.as_scalar().unwrap_or(f64::NAN.into());
    let root = if order == 2.0 { sum.apply(&SQRT) } else { sum.combine(&POWER, &order.recip().into()) };
    Ok((root * scale).into())
}

fn extreme(row: &'static Binary, reduction: Reduction, call: &mut Call) -> Result<Value> {
    if call.count() > 1 {
        return Ok(fold(row, call.values(), call)?.unwrap_or(Value::Nothing));
    }
    let argument = call.arg(0);
    asked_of_object(reduction, call)
        .unwrap_or_else(|| Ok(fold(row, &nonempty_entries_of(&argument)?, call)?.unwrap_or(Value::Nothing)))
}

fn position_of_best(call: &mut Call, beats: fn(&Scalar, &Scalar) -> bool) -> Result<Value> {
    let argument = call.arg(0);
    argument.list().and(nonempty_entries_of(&argument))?;
    let numbers = scalars_of(&argument)?;
    let mut best = 0;
    for (position, number) in numbers.iter().enumerate() {
        guard::poll_at(position)?;
        entries::require_reals(call.name, [number]).at(argument.span)?;
        if number.peek().is_nan() {
            return Err(argument.error(format!("entry {} is nan, which has no place in an order", position + 1)));
        }
        if beats(number, &numbers[best]) {
            best = position;
        }
    }
    Ok((best + 1).into())
}
