//! A compiled function on every cell of a table.

use super::matrices::matrix_or_column;
use crate::numeric::Complex;
use crate::numeric::dense::Matrix;
use crate::runtime::{Argument, Call, Layout, Result, Table, Value};

pub fn tabulate(call: &mut Call) -> Result<Value> {
    let (function, summed) = (call.arg(0), call.flag("sum")?);
    function.function()?;
    let given = &call.args()[1..];
    let table = table_of(given)?;
    let has = |is_kind: fn(&Value) -> bool| given.iter().any(|argument| is_kind(&argument.value));
    let (has_matrix, has_list) =
        (has(|value| matches!(value, Value::Matrix(_))), has(|value| value.as_list().is_some()));
    let shaped = |numbers: Vec<Complex>| match (has_matrix, summed) {
        (true, false) => Matrix::from_vec(table.rows, table.columns, numbers).into(),
        (false, _) if summed || !has_list => numbers[0].into(),
        _ => Value::list(numbers),
    };
    if table.rows * table.columns == 0 {
        return Ok(shaped(vec![Complex::ZERO; if summed { table.columns } else { 0 }]));
    }
    let mut formula = call.formula(&function)?;
    let (layout, results) = formula.tabulate(&table, summed).map_err(|failure| formula.explain(failure))?;
    arranged(&layout, &mut results.into_iter().map(shaped))
        .ok_or_else(|| function.error("the function must give a number or a list of numbers, but it gave a matrix"))
}

fn table_of(given: &[Argument]) -> Result<Table> {
    let mut table = Table { arguments: Vec::new(), rows: 1, columns: 1 };
    for argument in given {
        let numbers = match &argument.value {
            Value::List(_) | Value::Matrix(_) => Matrix::clone(&*matrix_or_column(argument)?),
            other => {
                let number = other.as_number().ok_or_else(|| argument.expected("a number, a list or a matrix"))?;
                Matrix::from_element(1, 1, number)
            }
        };
        let sides = [(&mut table.rows, numbers.nrows(), "rows"), (&mut table.columns, numbers.ncols(), "columns")];
        for (count, own, name) in sides {
            if *count == 1 {
                *count = own;
            } else if own != 1 && own != *count {
                return Err(argument
                    .error(format!("this has {own} {name}, but an earlier argument has {count}"))
                    .hint("a list is a column; for every pair from two lists give xs and transpose(ys)"));
            }
        }
        table.arguments.push(numbers);
    }
    Ok(table)
}

/// A list of tables where the function gives a list. A matrix cannot hold them.
fn arranged(layout: &Layout, tables: &mut dyn Iterator<Item = Value>) -> Option<Value> {
    match layout {
        Layout::Number => tables.next(),
        Layout::List(parts) => {
            parts.iter().map(|part| arranged(part, tables)).collect::<Option<Vec<_>>>().map(Value::from)
        }
        Layout::Matrix(..) => None,
    }
}
