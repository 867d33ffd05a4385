//! Reading and replacing the parts of lists, matrices, texts and records.

use std::rc::Rc;

use super::limits::check_entries;
use super::suggest::counted;
use super::value::List;
use super::{At, Result, Value, guard};
use crate::numeric::{Complex, complex_text};
use crate::syntax::{Diagnostic, Span};

/// One index as written: its value, or `None` for a bare `:`.
pub struct Index {
    pub value: Option<Value>,
    pub span: Span,
}

/// The positions, from 0, that one index picks.
enum Picked {
    One(usize),
    Many(Vec<usize>),
}

impl Picked {
    fn positions(&self) -> &[usize] {
        match self {
            Picked::One(position) => std::slice::from_ref(position),
            Picked::Many(positions) => positions,
        }
    }
}

impl Index {
    fn pick(&self, length: usize) -> Result<Picked> {
        let picked = match &self.value {
            None => guard::collect(0..length).map(Picked::Many),
            Some(Value::List(mask)) if matches!(mask.first(), Some(Value::Bool(_))) => {
                masked(mask, length).map(Picked::Many)
            }
            Some(Value::List(list)) => {
                guard::try_collect(list.iter().map(|index| position(index, length))).map(Picked::Many)
            }
            Some(index) => position(index, length).map(Picked::One),
        };
        picked.at(self.span)
    }
}

fn masked(mask: &[Value], length: usize) -> Result<Vec<usize>> {
    if mask.len() != length {
        return Err(Diagnostic::new(format!(
            "the mask has {}, but the value has {length}",
            counted(mask.len(), "entry", "entries")
        )));
    }
    guard::reserve_for::<usize>(length)?;
    let chosen = |(position, entry): (usize, &Value)| match entry {
        Value::Bool(chosen) => chosen.then_some(Ok(position)),
        _ => Some(Err(Diagnostic::new(format!("a mask holds only true and false, but this has {}", entry.describe())))),
    };
    mask.iter().enumerate().filter_map(chosen).collect()
}

/// The position, from 0, that a single index stands for.
#[inline]
pub fn position(index: &Value, length: usize) -> Result<usize> {
    match index.as_number() {
        Some(z) if z.im == 0.0 && z.re >= 1.0 && z.re <= length as f64 && z.re == (z.re as usize) as f64 => {
            Ok(z.re as usize - 1)
        }
        Some(z) => Err(bad_position(z, length)),
        None => Err(Diagnostic::new(format!("an index must be a whole number, but this is {}", index.describe()))),
    }
}

fn bad_position(index: Complex, length: usize) -> Diagnostic {
    let text = complex_text(index);
    if index == Complex::I {
        Diagnostic::new("the index is `i`, the imaginary unit").hint("use a loop variable such as k")
    } else if index.im != 0.0 || index.re.fract() != 0.0 {
        Diagnostic::new(format!("an index must be a whole number, but this is {text}")).hint("use round or floor")
    } else if index.re < 1.0 {
        Diagnostic::new(format!("there is no index {text}: indices start at 1"))
            .hint("the first entry is v[1] and the last v[end]")
    } else {
        Diagnostic::new(format!("the index {text} is past the end, which is at {length}"))
            .hint("the last entry is v[end]; to lengthen a list write v = push(v, x)")
    }
}

/// What `end` stands for in index `axis` of `count`.
pub fn last_index(target: &Value, axis: usize, count: usize) -> Result<usize> {
    match (target, count) {
        (Value::List(list), 1) => Ok(list.len()),
        (Value::Text(text), 1) => Ok(text.letter_count()),
        (Value::Matrix(matrix), 2) => Ok(if axis == 0 { matrix.nrows() } else { matrix.ncols() }),
        _ => Err(cannot_index(target, count)),
    }
}

fn cannot_index(target: &Value, count: usize) -> Diagnostic {
    let error =
        Diagnostic::new(format!("cannot index {} with {}", target.describe(), counted(count, "index", "indices")));
    match target {
        Value::List(_) => error.hint("for a list of lists write v[j][k], or make a matrix with matrix(rows)"),
        Value::Matrix(_) => error.hint("give the row and the column, as in A[j, k] or A[j, :]"),
        Value::Record(_) => error.hint("write r.name for a field"),
        _ if target.is_callable() => error.hint("call it with round brackets, as in f(x)"),
        _ => error,
    }
}

pub fn get(target: &Value, indices: &[Index]) -> Result<Value> {
    match (target, indices) {
        (Value::List(list), [index]) => Ok(match index.pick(list.len())? {
            Picked::One(position) => list[position].clone(),
            Picked::Many(positions) => Value::long_list(positions.into_iter().map(|position| list[position].clone()))?,
        }),
        (Value::Text(text), [index]) => Ok(text.letters_at(index.pick(text.letter_count())?.positions())?.into()),
        (Value::Matrix(matrix), [row, column]) => Ok(match (row.pick(matrix.nrows())?, column.pick(matrix.ncols())?) {
            (Picked::One(row), Picked::One(column)) => matrix[(row, column)].into(),
            (Picked::Many(rows), Picked::Many(columns)) => {
                check_entries(rows.len() as f64 * columns.len() as f64)?;
                guard::matrix(rows.len(), columns.len(), |j, k| matrix[(rows[j], columns[k])])?.into()
            }
            (Picked::One(row), Picked::Many(columns)) => Value::long_list(columns.iter().map(|&k| matrix[(row, k)]))?,
            (Picked::Many(rows), Picked::One(column)) => Value::long_list(rows.iter().map(|&j| matrix[(j, column)]))?,
        }),
        _ => Err(cannot_index(target, indices.len())),
    }
}

/// Column by column, as a matrix is stored.
fn cells<'a>(rows: &'a Picked, columns: &'a Picked) -> impl Iterator<Item = (usize, usize)> + 'a {
    columns.positions().iter().flat_map(|&column| rows.positions().iter().map(move |&row| (row, column)))
}

pub fn field<'a>(target: &'a Value, name: &str) -> Result<&'a Value> {
    match target {
        Value::Record(record) => record.get(name),
        _ => Err(no_fields(target, name)),
    }
}

fn no_fields(target: &Value, name: &str) -> Diagnostic {
    Diagnostic::new(format!("only a record has fields, but this is {}", target.describe()))
        .hint(format!("functions are called as {name}(x), not as x.{name}"))
}

/// One step from a value to a part of it.
pub enum Step {
    Index(Vec<Index>, Span),
    Field(Rc<str>, Span),
}

impl Step {
    pub fn get(&self, target: &Value) -> Result<Value> {
        match self {
            Step::Index(indices, span) => get(target, indices).at(*span),
            Step::Field(name, span) => field(target, name).cloned().at(*span),
        }
    }
}

/// Replaces the part of `target` that `steps` lead to, in place where nothing else shares it. On failure nothing changes.
pub fn set(target: &mut Value, steps: &[Step], value: Value) -> Result<()> {
    let Some((step, rest)) = steps.split_first() else {
        *target = value;
        return Ok(());
    };
    match (step, target) {
        (Step::Field(name, _), Value::Record(record)) if rest.is_empty() => Rc::make_mut(record).set(name, value),
        (Step::Field(name, span), Value::Record(record)) => {
            set(Rc::make_mut(record).get_mut(name).at(*span)?, rest, value)?
        }
        (Step::Field(name, span), other) => return Err(no_fields(other, name).at(*span)),
        (Step::Index(indices, _), Value::List(list))
            if let [index] = &indices[..]
                && let Picked::One(position) = index.pick(list.len())? =>
        {
            set(&mut List::with_room(list, 0).at(index.span)?[position], rest, value)?;
        }
        (Step::Index(indices, span), target) if rest.is_empty() => set_entries(target, indices, &value).at(*span)?,
        (Step::Index(indices, span), target) => {
            let mut part = step.get(target)?;
            set(&mut part, rest, value)?;
            set_entries(target, indices, &part).at(*span)?;
        }
    }
    Ok(())
}

/// Several places take a list or a matrix of their shape, or all take the same value.
fn set_entries(target: &mut Value, indices: &[Index], value: &Value) -> Result<()> {
    let misfit = |count: usize| {
        Diagnostic::new(format!("cannot put {} in {}", value.describe(), counted(count, "place", "places")))
    };
    match (target, indices) {
        (Value::List(list), [index]) => {
            let picked = index.pick(list.len())?;
            let entries = value.as_entries();
            if value.as_list().is_some() && entries.len() != picked.positions().len() {
                return Err(misfit(picked.positions().len()));
            }
            let list = List::with_room(list, 0)?;
            picked
                .positions()
                .iter()
                .zip(entries.iter().cycle())
                .for_each(|(&position, entry)| list[position] = entry.clone());
        }
        (Value::Matrix(matrix), [row, column]) => {
            let (rows, columns) = (row.pick(matrix.nrows())?, column.pick(matrix.ncols())?);
            let shape = (rows.positions().len(), columns.positions().len());
            let count = check_entries(shape.0 as f64 * shape.1 as f64)?;
            guard::reserve_for::<Complex>(if Rc::strong_count(matrix) > 1 { count + matrix.len() } else { count })?;
            let numbers = match value {
                Value::Matrix(block) if block.shape() == shape => Some(block.as_slice().to_vec()),
                Value::List(list) if list.len() == count && (shape.0 == 1 || shape.1 == 1) => {
                    list.iter().map(Value::as_number).collect()
                }
                _ => value.as_number().map(|number| vec![number]),
            };
            let numbers =
                numbers.ok_or_else(|| misfit(count).hint("a matrix holds numbers, and the shapes must agree"))?;
            let matrix = Rc::make_mut(matrix);
            cells(&rows, &columns).zip(numbers.iter().cycle()).for_each(|(cell, &number)| matrix[cell] = number);
        }
        (Value::Text(_), _) => {
            return Err(Diagnostic::new("the letters of a text cannot be replaced").hint("build a new text"));
        }
        (target, _) => return Err(cannot_index(target, indices.len())),
    }
    Ok(())
}
