//! Values as the rows of a table.

use std::collections::HashSet;

use super::writing::written_length;
use crate::formats::writers::{Cell, TableWriter};
use crate::numeric::Monitor;
use crate::runtime::{Record, Result, Value, guard};
use crate::syntax::Diagnostic;

const TABLE_HINT: &str = "a table is a record of lists, such as {x = [1, 2], y = [3, 4]}; .json holds any plain data";

pub fn table_text(value: &Value, delimiter: char, monitor: &Monitor) -> Result<String> {
    let mut writer = TableWriter::new(delimiter);
    match (value, value.as_list().unwrap_or_default()) {
        (Value::Record(record), _) => write_columns(&mut writer, &columns_of(record)?, monitor)?,
        (Value::Matrix(matrix), _) => {
            for row in matrix.row_iter() {
                monitor.check()?;
                guard::lengthen(&mut writer.text, row.len() * written_length(&Value::Nothing))?;
                writer.row(row.iter().map(|&z| Cell::Number(z)));
            }
        }
        (_, records @ [Value::Record(first), ..]) => {
            let columns = gather(first, records)?;
            let columns: Vec<_> = columns.iter().map(|(name, entries)| (*name, &entries[..])).collect();
            write_columns(&mut writer, &columns, monitor)?;
        }
        (_, rows @ [Value::List(first), ..]) => write_rows(&mut writer, rows, first.len(), monitor)?,
        (_, entries) if is_complex(entries) && entries.iter().all(|entry| entry.as_number().is_some()) => {
            writer.row(["x", "y"].map(Cell::Name));
            for z in entries.iter().filter_map(Value::as_number) {
                monitor.check()?;
                guard::lengthen(&mut writer.text, written_length(&z.into()))?;
                writer.point(z);
            }
        }
        (Value::List(entries), _) => write_columns(&mut writer, &[("value", entries)], monitor)?,
        _ => return Err(Diagnostic::new(format!("a table cannot hold {}", value.describe())).hint(TABLE_HINT)),
    }
    Ok(writer.text)
}

/// A record without lists is one row.
fn columns_of(record: &Record) -> Result<Vec<(&str, &[Value])>> {
    let Some((first, length)) = record.fields().find_map(|(name, field)| Some((name, field.as_list()?.len()))) else {
        return Ok(record.fields().map(|(name, field)| (name, std::slice::from_ref(field))).collect());
    };
    let columns = record.fields().map(|(name, field)| match field.as_list() {
        Some(entries) if entries.len() == length => Ok((name, entries)),
        _ => {
            let message = format!("the column `{first}` has length {length}, but `{name}` is {}", field.describe());
            Err(Diagnostic::new(message).hint("the columns of a table are lists of one length"))
        }
    });
    columns.collect()
}

/// The columns of a list of records.
fn gather<'a>(first: &'a Record, records: &[Value]) -> Result<Vec<(&'a str, Vec<Value>)>> {
    guard::reserve_for::<Value>(first.fields().len() * records.len())?;
    let mut columns: Vec<_> = first.fields().map(|(name, _)| (name, Vec::with_capacity(records.len()))).collect();
    for (k, entry) in records.iter().enumerate() {
        guard::poll_at(k)?;
        let unlike = || Diagnostic::new(format!("entry {} is not a record with the fields of the first", k + 1));
        match entry {
            Value::Record(record) if record.fields().len() == columns.len() => {
                for (name, column) in &mut columns {
                    column.push(record.get(name).map_err(|_| unlike())?.clone());
                }
            }
            _ => return Err(unlike()),
        }
    }
    Ok(columns)
}

fn write_columns(writer: &mut TableWriter, columns: &[(&str, &[Value])], monitor: &Monitor) -> Result<()> {
    let Some((_, first)) = columns.first() else {
        return Err(Diagnostic::new("the record has no fields").hint(TABLE_HINT));
    };
    let is_split: Vec<bool> = columns.iter().map(|(_, entries)| is_complex(entries)).collect();
    let suffixes = |is_split: bool| if is_split { &["_re", "_im"][..] } else { &[""] };
    let headings = columns.iter().zip(&is_split);
    let names: Vec<String> = headings
        .flat_map(|((name, _), &split)| suffixes(split).iter().map(move |end| format!("{name}{end}")))
        .collect();
    let mut seen = HashSet::new();
    if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
        return Err(Diagnostic::new(format!("two columns would be called `{name}`"))
            .hint("a complex column becomes name_re and name_im: rename the other field"));
    }
    writer.row(names.iter().map(|name| Cell::Name(name)));
    for k in 0..first.len() {
        monitor.check()?;
        guard::lengthen(&mut writer.text, columns.iter().map(|(_, entries)| written_length(&entries[k])).sum())?;
        let mut cells = Vec::with_capacity(names.len());
        for ((name, entries), &is_split) in columns.iter().zip(&is_split) {
            match cell(&entries[k], || format!("entry {} of the column `{name}`", k + 1))? {
                Cell::Number(z) if is_split && z.is_nan() => cells.extend([z, z].map(Cell::Number)),
                Cell::Number(z) if is_split => cells.extend([z.re, z.im].map(|x| Cell::Number(x.into()))),
                other if is_split => cells.extend([other, Cell::Name("")]),
                other => cells.push(other),
            }
        }
        writer.row(cells);
    }
    Ok(())
}

fn write_rows(writer: &mut TableWriter, rows: &[Value], width: usize, monitor: &Monitor) -> Result<()> {
    for (k, row) in rows.iter().enumerate() {
        monitor.check()?;
        let Some(entries) = row.as_list().filter(|entries| entries.len() == width) else {
            return Err(Diagnostic::new(format!("row 1 has length {width}, but row {} is {}", k + 1, row.describe())));
        };
        guard::lengthen(&mut writer.text, entries.iter().map(written_length).sum())?;
        let cells = entries.iter().map(|entry| cell(entry, || format!("an entry of row {}", k + 1)));
        writer.row(cells.collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

fn is_complex(entries: &[Value]) -> bool {
    entries.iter().filter_map(Value::as_number).any(|z| z.im != 0.0 && !z.is_nan())
}

fn cell(value: &Value, place: impl Fn() -> String) -> Result<Cell<'_>> {
    match value {
        Value::Nothing => Ok(Cell::Number(f64::NAN.into())),
        Value::Bool(truth) => Ok(Cell::Name(if *truth { "true" } else { "false" })),
        Value::Text(text) => Ok(Cell::Text(text)),
        _ => value.as_number().map(Cell::Number).ok_or_else(|| {
            Diagnostic::new(format!("{} is {}, which does not fit in a cell", place(), value.describe()))
                .hint(TABLE_HINT)
        }),
    }
}
