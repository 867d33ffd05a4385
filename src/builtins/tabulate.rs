//! A compiled function on every cell of a table.

use super::matrices::matrix_or_column;
use crate::numeric::Complex;
use crate::numeric::dense::Matrix;
use crate::runtime::{Argument, Call, Layout, Result, Table, Value};

/// What the result is made of: the last of these that any argument is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    List,
    Matrix,
}

struct Gathered {
    table: Table,
    kind: Kind,
}

pub fn tabulate(call: &mut Call) -> Result<Value> {
    let (function, summed) = (call.arg(0), call.flag("sum")?);
    function.function()?;
    let table = Table { arguments: Vec::new(), grouping: Vec::new(), rows: 1, columns: 1 };
    let mut gathered = Gathered { table, kind: Kind::Number };
    for argument in &call.args()[1..] {
        let is_table = |value: &Value| matches!(value, Value::List(_) | Value::Matrix(_));
        let layout = match argument.value.as_list() {
            Some(entries) if entries.iter().any(is_table) => Layout::List(argument.each(|entry| gathered.add(entry))?),
            _ => gathered.add(argument)?,
        };
        gathered.table.grouping.push(layout);
    }
    let Gathered { table, kind } = gathered;
    let shaped = |numbers: Vec<Complex>| match (kind, summed) {
        (Kind::Matrix, false) => Matrix::from_vec(table.rows, table.columns, numbers).into(),
        (Kind::Matrix, true) | (Kind::List, false) => Value::list(numbers),
        (Kind::List, true) | (Kind::Number, _) => numbers[0].into(),
    };
    if table.rows * table.columns == 0 {
        return Ok(shaped(vec![Complex::ZERO; if summed { table.columns } else { 0 }]));
    }
    let mut formula = call.formula(&function)?;
    let (layout, results) = formula.tabulate(&table, summed).map_err(|failure| formula.explain(failure))?;
    layout
        .nest(&mut results.into_iter().map(shaped))
        .ok_or_else(|| function.error("the function must give a number or a list of numbers, but it gave a matrix"))
}

impl Gathered {
    fn add(&mut self, argument: &Argument) -> Result<Layout> {
        let (numbers, kind) = match &argument.value {
            Value::Matrix(matrix) => (Matrix::clone(matrix), Kind::Matrix),
            Value::List(_) => (Matrix::clone(&*matrix_or_column(argument)?), Kind::List),
            other => {
                let number = other.as_number().ok_or_else(|| argument.expected("a number, a list or a matrix"))?;
                (Matrix::from_element(1, 1, number), Kind::Number)
            }
        };
        let Table { rows, columns, .. } = &mut self.table;
        for (count, own, name) in [(rows, numbers.nrows(), "rows"), (columns, numbers.ncols(), "columns")] {
            if *count == 1 {
                *count = own;
            } else if own != 1 && own != *count {
                return Err(argument
                    .error(format!("this has {own} {name}, but an earlier argument has {count}"))
                    .hint("a list is a column; for every pair from two lists give xs and transpose(ys)"));
            }
        }
        self.table.arguments.push(numbers);
        self.kind = self.kind.max(kind);
        Ok(Layout::Number)
    }
}
