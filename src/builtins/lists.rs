//! Making, rearranging and selecting from lists.

use std::cmp::Ordering;
use std::iter::repeat_n;

use super::reductions::asked_of_object;
use crate::numeric::dense::Matrix;
use crate::numeric::{Complex, Random};
use crate::runtime::limits::check_entries;
use crate::runtime::number::Scalar;
use crate::runtime::{Argument, At, Builtin, Call, Reduction, Result, Value, entries, guard};
use crate::syntax::Diagnostic;

const LONGEST_SORTED_AT_ONCE: usize = 1 << 18;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["length(list)", "length(text)", "length(fun)"], length)
        .help("The number of entries of a list, of letters in a text, or of coefficients in a fun.")
        .example("length(1:2:9)   #=> 5"),
    Builtin::new(&["linspace(a, b, n)"], linspace)
        .help("n equally spaced numbers from a to b, both included. The ends may be complex.")
        .example("linspace(0, 1, 5)   #=> [0, 0.25, 0.5, 0.75, 1]"),
    Builtin::new(&["zeros(n)", "zeros(rows, columns)"], |call| filled(call, 0.0))
        .help("A list or a matrix of zeros.")
        .example("zeros(3)   #=> [0, 0, 0]"),
    Builtin::new(&["ones(n)", "ones(rows, columns)"], |call| filled(call, 1.0))
        .help("A list or a matrix of ones.")
        .example("ones(2, 2)   #=> [[1, 1], [1, 1]]"),
    Builtin::new(&["random(n, seed)"], random)
        .help("n numbers, uniform on [0, 1). The seed is a whole number; it gives the same numbers on every machine and in every release.")
        .example("all(0 <= random(100, 7) < 1)   #=> true"),
    Builtin::new(&["push(list, entry)"], push)
        .help("The list with one more entry at its end. `v = push(v, x)` does not copy v, unless another name shares it.")
        .example("push([1, 2], 3)   #=> [1, 2, 3]"),
    Builtin::new(&["concat(list, ...)"], concat)
        .help("The lists joined end to end. Anything that is not a list counts as a list of one.")
        .example("concat([1, 2], 3, [4])   #=> [1, 2, 3, 4]"),
    Builtin::new(&["reverse(list)", "reverse(curve)"], reverse)
        .help("The list or the curve, run backwards.")
        .example("reverse([1, 2, 3])   #=> [3, 2, 1]"),
    Builtin::new(&["sort(list)"], sort)
        .help("Real numbers or texts in increasing order, with nan last. For any other order write v[sortperm(keys)].")
        .example("sort([3, 1, 2])   #=> [1, 2, 3]"),
    Builtin::new(&["sortperm(list)"], |call| Value::long_list(sorted_positions(&call.arg(0))?.into_iter().map(|position| position + 1)))
        .help("The indices that sort the list. Equal entries keep their order.")
        .example("z = [3i, 1, -2]\nz[sortperm(abs(z))]   #=> [1, -2, 3i]"),
    Builtin::new(&["zip(list, ...)"], zip)
        .help("The list of first entries, the list of second entries, and so on. The lengths must agree.")
        .example("[a*b for [a, b] in zip([1, 2], [3, 4])]   #=> [3, 8]"),
    Builtin::new(&["fields(record)"], fields)
        .help("The fields of a record in their order, as a list of pairs [name, value].")
        .example("[\"{name} is {value}\" for [name, value] in fields({a = 1, b = 2})][2]   #=> b is 2"),
    Builtin::new(&["all(mask)"], |call| Ok((!has(&call.arg(0), false)?).into()))
        .help("Whether every entry is true.")
        .example("all([1, 2] > 0)   #=> true"),
    Builtin::new(&["any(mask)"], |call| Ok(has(&call.arg(0), true)?.into()))
        .help("Whether some entry is true.")
        .example("any([1, 2] > 5)   #=> false"),
    Builtin::new(&["find(mask)"], find)
        .help("The indices of the entries that are true.")
        .example("find([5, 1, 7] > 4)   #=> [1, 3]"),
    Builtin::new(&["where(mask, a, b)"], |call| select(&call.arg(0), &call.arg(1), &call.arg(2)))
        .help("The entries of a where the mask is true, and those of b elsewhere. A single value stands for a list of it.")
        .example("v = [-1, 2]\nwhere(v > 0, v, 0)   #=> [0, 2]"),
];

fn length(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    match &argument.value {
        Value::List(list) => Ok(list.len().into()),
        Value::Text(text) => Ok(text.letter_count().into()),
        Value::Matrix(_) => Err(argument.expected("a list").hint("size(A) gives the numbers of rows and columns")),
        _ => asked_of_object(Reduction::Length, call)
            .unwrap_or_else(|| Err(argument.expected("a list, a text or a fun"))),
    }
}

fn linspace(call: &mut Call) -> Result<Value> {
    let end = |argument: Argument| match argument.scalar() {
        Ok(end) if end.peek().is_finite() => Ok(end),
        _ => Err(argument.expected("a finite number")),
    };
    let (start, stop, count) = (end(call.arg(0))?, end(call.arg(1))?, call.arg(2).count()?);
    let (width, steps) = (&stop - &start, count.saturating_sub(1).max(1) as f64);
    // Each half is measured from its own end, so that the ends are exact and a symmetric list is exactly symmetric.
    let point = |index: usize| -> Scalar {
        let index = index as f64;
        if 2.0 * index <= steps { &start + &width * index / steps } else { &stop - &width * (steps - index) / steps }
    };
    Value::long_list((0..count).map(point))
}

fn filled(call: &mut Call, value: f64) -> Result<Value> {
    let rows = call.arg(0).count()?;
    let Some(columns) = call.optional(1) else { return Value::long_list(repeat_n(value, rows)) };
    let columns = columns.count()?;
    let entries = repeat_n(Complex::from(value), check_entries(rows as f64 * columns as f64)?);
    Ok(Matrix::from_vec(rows, columns, guard::collect(entries)?).into())
}

fn random(call: &mut Call) -> Result<Value> {
    let (count, mut stream) = (call.arg(0).count()?, Random::new(call.arg(1).integer()? as u64));
    Value::long_list((0..count).map(|_| stream.uniform()))
}

fn push(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    joined(&[list.list()?, &call.values()[1..]])
}

fn concat(call: &mut Call) -> Result<Value> {
    joined(&call.values().iter().map(Value::as_entries).collect::<Vec<_>>())
}

fn joined(parts: &[&[Value]]) -> Result<Value> {
    let count = check_entries(parts.iter().map(|part| part.len() as f64).sum())?;
    guard::reserve_for::<Value>(count)?;
    let mut entries = Vec::with_capacity(count);
    parts.iter().try_for_each(|part| guard::extend(&mut entries, part.iter().cloned()))?;
    Ok(entries.into())
}

fn reverse(call: &mut Call) -> Result<Value> {
    asked_of_object(Reduction::Reverse, call)
        .unwrap_or_else(|| Value::long_list(call.arg(0).list()?.iter().rev().cloned()))
}

fn sort(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    let list = argument.list()?;
    Value::long_list(sorted_positions(&argument)?.into_iter().map(|position| list[position].clone()))
}

fn sorted_positions(argument: &Argument) -> Result<Vec<usize>> {
    if let list @ [Value::Text(_), ..] = argument.list()? {
        argument.each(|entry| entry.text().map(drop))?;
        let texts = list.iter().map(|entry| if let Value::Text(text) = entry { &**text } else { "" });
        return order_of(texts, |a, b| a.cmp(b));
    }
    let key = |entry: &Argument| match entry.number()? {
        z if z.is_nan() => Ok(f64::NAN),
        z if z.im == 0.0 => Ok(z.re + 0.0),
        _ => Err(entry.expected("a real number").hint("choose an order, as in v[sortperm(abs(v))]")),
    };
    order_of(argument.each(key)?.into_iter(), f64::total_cmp)
}

/// The positions of the keys in their order. Equal ones keep theirs.
fn order_of<K>(keys: impl Iterator<Item = K>, order: impl Fn(&K, &K) -> Ordering) -> Result<Vec<usize>> {
    let mut pairs = guard::collect(keys.enumerate())?;
    sort_in_parts(&mut pairs, &|a, b| order(&a.1, &b.1).then(a.0.cmp(&b.0)))?;
    guard::collect(pairs.into_iter().map(|(position, _)| position))
}

/// Splits at the median until the parts are short, so that no step keeps Ctrl-C waiting.
fn sort_in_parts<T>(items: &mut [T], order: &impl Fn(&T, &T) -> Ordering) -> Result<()> {
    if items.len() <= LONGEST_SORTED_AT_ONCE {
        items.sort_unstable_by(order);
        return Ok(());
    }
    guard::poll()?;
    if items.is_sorted_by(|a, b| order(a, b).is_le()) {
        return Ok(());
    }
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, order);
    sort_in_parts(lower, order).and_then(|()| sort_in_parts(upper, order))
}

fn zip(call: &mut Call) -> Result<Value> {
    let arguments = call.args();
    let lists = arguments.iter().map(Argument::list).collect::<Result<Vec<_>>>()?;
    let length = lists[0].len();
    if let Some(other) = lists.iter().position(|list| list.len() != length) {
        return Err(
            arguments[other].error(format!("the lists have unequal lengths, {length} and {}", lists[other].len()))
        );
    }
    check_entries(length as f64 * (lists.len() + 1) as f64)?;
    Value::long_list((0..length).map(|position| Value::list(lists.iter().map(|list| list[position].clone()))))
}

fn fields(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    let Value::Record(record) = &argument.value else { return Err(argument.expected("a record")) };
    Ok(Value::list(record.fields().map(|(name, value)| Value::list([name.into(), value.clone()]))))
}

/// Whether a truth, or a mask of any depth, holds `wanted`.
fn has(mask: &Argument, wanted: bool) -> Result<bool> {
    let mut found = false;
    let looked = entries::map(&mask.value, &mut |entry| match entry {
        Value::Bool(truth) => {
            found |= *truth == wanted;
            Ok(Value::Nothing)
        }
        _ => Err(Diagnostic::new(format!("a mask holds only true and false, but this has {}", entry.describe()))
            .hint("write a comparison, such as v > 0")),
    });
    looked.at(mask.span).map(|_| found)
}

fn find(call: &mut Call) -> Result<Value> {
    let mask = call.arg(0).each(Argument::boolean)?;
    Value::long_list((1..=mask.len()).filter(|&index| mask[index - 1]).collect::<Vec<_>>())
}

fn select(mask: &Argument, if_true: &Argument, if_false: &Argument) -> Result<Value> {
    if let Value::Bool(truth) = mask.value {
        return Ok(if truth { if_true } else { if_false }.value.clone());
    }
    if [if_true, if_false].iter().any(|choice| matches!(choice.value, Value::Matrix(_))) {
        return select_in_matrix(mask, if_true, if_false);
    }
    let truths = mask.each(Argument::boolean)?;
    for choice in [if_true, if_false] {
        if choice.value.as_list().is_some_and(|list| list.len() != truths.len()) {
            return Err(choice.expected(&format!(
                "a single value, or a list as long as the mask, which has length {}",
                truths.len()
            )));
        }
    }
    Value::long_list(truths.iter().enumerate().map(|(position, &truth)| {
        let choice = &if truth { if_true } else { if_false }.value;
        choice.as_list().map_or(choice, |list| &list[position]).clone()
    }))
}

/// The mask is a list of rows, as a comparison of matrices gives.
fn select_in_matrix(mask: &Argument, if_true: &Argument, if_false: &Argument) -> Result<Value> {
    let truths = mask.each(|row| row.each(Argument::boolean))?;
    guard::reserve_for::<[Complex; 3]>(truths.iter().map(Vec::len).sum())?;
    let (rows, columns) = (truths.len(), truths.first().map_or(0, Vec::len));
    if truths.iter().any(|row| row.len() != columns) {
        return Err(mask.expected("rows of equal length"));
    }
    let entries = |choice: &Argument| match &choice.value {
        Value::Matrix(matrix) if matrix.shape() == (rows, columns) => Ok(Matrix::clone(matrix)),
        other if let Some(number) = other.as_number() => Ok(Matrix::from_element(rows, columns, number)),
        _ => Err(choice.expected(&format!("a number or a {rows} by {columns} matrix"))),
    };
    let (if_true, if_false) = (entries(if_true)?, entries(if_false)?);
    Ok(Matrix::from_fn(rows, columns, |j, k| if truths[j][k] { if_true[(j, k)] } else { if_false[(j, k)] }).into())
}
