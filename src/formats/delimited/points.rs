//! Which columns are the coordinates.

use std::collections::HashSet;

use super::names::{coordinate_pairs, is_angle, is_axis, is_counter};
use super::rows::Delimiter;
use super::sheet::Sheet;
use super::{Layout, excerpt};
use crate::numeric::{Complex, Failure};

/// The points of a file, as it lists them.
pub struct Listing {
    pub points: Vec<Complex>,
    /// The line on which each point is.
    pub lines: Vec<u32>,
    /// Whether the file is laid out as those of airfoils are: two bare columns, usually under a name.
    pub is_bare: bool,
    /// Says which line was taken for a title, though it might have been a row.
    pub doubt: Option<Failure>,
    pub warnings: Vec<Failure>,
}

pub fn read_points(text: &str, layout: &Layout) -> Result<Listing, Failure> {
    let mut sheet = Sheet::read(text, layout)?;
    if sheet.lines.is_empty() {
        return Err(Failure::invalid("the file holds no rows of coordinates"));
    }
    let chosen = match &layout.columns[..] {
        [] => choose(&sheet)?,
        columns => columns.iter().map(|selector| sheet.select(selector)).collect::<Result<_, _>>()?,
    };
    sheet.settle_decimal_mark(&chosen)?;
    let gaps = chosen.iter().filter_map(|&k| Some((k, sheet.columns[k].first_gap.as_ref()?)));
    if let Some((k, spot)) = gaps.min_by_key(|(_, spot)| spot.line) {
        return Err(sheet.not_a_number(k, spot));
    }
    let points: Vec<Complex> = match chosen[..] {
        [x, y] => {
            let [xs, ys] = [real_column(&sheet, x)?, real_column(&sheet, y)?];
            xs.iter().zip(ys).map(|(&x, &y)| Complex::new(x, y)).collect()
        }
        _ => sheet.columns[chosen[0]].values().collect(),
    };
    if sheet.heading.header.is_none() && starts_with_size(&points) {
        let (line, size) = (sheet.lines[0], points[0].re);
        let message = format!("line {line} is read as a point, though {size} is also the number of rows after it");
        sheet.warnings.push(Failure::invalid(message).hint(format!("if it is no point, write skip = {line}")));
    }
    let heading = &sheet.heading;
    let has_names = !coordinate_pairs(&sheet.names()).is_empty();
    let is_spaced = heading.delimiter.is_blank();
    let is_bare = layout.columns.is_empty()
        && sheet.columns.len() == 2
        && if is_spaced { heading.has_title || !has_names } else { heading.has_title && !has_names };
    Ok(Listing { points, lines: sheet.lines, is_bare, doubt: sheet.heading.doubt, warnings: sheet.warnings })
}

/// Whether the first row might be the size of the table, as in `120 2`.
fn starts_with_size(points: &[Complex]) -> bool {
    let [first, rest @ ..] = points else { return false };
    (first.re, first.im) == (rest.len() as f64, 2.0)
        && rest.iter().any(|z| z.re.fract() != 0.0)
        && rest.last() != Some(first)
}

fn real_column<'a>(sheet: &'a Sheet, k: usize) -> Result<&'a [f64], Failure> {
    let column = &sheet.columns[k];
    let Some(row) = column.values().position(|z| z.im != 0.0).and_then(|at| sheet.rows().nth(at)) else {
        return Ok(column.real_parts());
    };
    let (label, cell) = (sheet.label(k), excerpt(row.cell(k)));
    Err(Failure::invalid(format!("line {}, column {label}: {cell} is not a real number", row.line))
        .hint(format!("correct the cell, or write columns = [{label}] if that column alone holds the points")))
}

/// One column of complex numbers, or two of real ones.
fn choose(sheet: &Sheet) -> Result<Vec<usize>, Failure> {
    match coordinate_pairs(&sheet.names())[..] {
        [] => {}
        [pair] => return Ok(pair.to_vec()),
        [first, second, ..] => return Err(unclear(sheet, &[first, second])),
    }
    let holds_numbers =
        |k: &usize| sheet.columns[*k].numbers > 0 && (sheet.heading.numeric[*k] || sheet.columns[*k].is_numeric());
    let numeric: Vec<usize> =
        (0..sheet.columns.len()).filter(holds_numbers).filter(|&k| !is_counter(sheet.name(k))).collect();
    let complex: Vec<usize> = numeric.iter().copied().filter(|&k| is_mostly_complex(sheet, k)).collect();
    let values = |k: usize| sheet.columns[k].real_parts();
    let pair = match numeric[..] {
        _ if complex.len() == 1 => return Ok(complex),
        [z] if sheet.columns[z].is_complex() => return Ok(numeric),
        [] | [_] => return Err(too_few(sheet, numeric.len())),
        [x, y] => [x, y],
        [index, x, y, ..] if counts_rows(values(index)) && !values(y).is_sorted_by(|a, b| a == b) => [x, y],
        [x, y, z, ..] if could_label_rows(values(x)) || could_be_split_decimals(sheet) => {
            return Err(unclear(sheet, &[[x, y], [y, z]]));
        }
        [x, y, ..] => [x, y],
    };
    let [x, y] = pair.map(|k| sheet.name(k));
    if is_angle(x) || is_angle(y) {
        return Err(unclear(sheet, &[pair]).hint("read polar coordinates with read_table, and form r*exp(i*theta)"));
    }
    let is_misplaced = |k: usize| (0..2).any(|axis| pair[axis] != k && is_axis(sheet.name(k), axis));
    if numeric.iter().any(|&k| is_misplaced(k)) { Err(unclear(sheet, &[pair])) } else { Ok(pair.to_vec()) }
}

/// One stray i does not make a column complex.
fn is_mostly_complex(sheet: &Sheet, k: usize) -> bool {
    sheet.columns[k].values().filter(|z| z.im != 0.0).nth(1).is_some()
}

/// 0, 1, 2, … or 1, 2, 3, …, perhaps with the first again at the end.
fn counts_rows(values: &[f64]) -> bool {
    let open = if values.len() > 3 && values.first() == values.last() { &values[..values.len() - 1] } else { values };
    [0.0, 1.0].contains(&values[0]) && open.is_sorted_by(|a, b| a + 1.0 == *b)
}

/// Whether the column might hold a time, a parameter or the numbers of points.
fn could_label_rows(values: &[f64]) -> bool {
    let (open, mut seen) = (&values[..values.len() - 1], HashSet::new());
    let is_new_name = |x: &f64| x.fract() == 0.0 && *x >= 0.0 && seen.insert(x.to_bits());
    values.iter().any(|x| x.is_nan()) || values.is_sorted() || open.iter().all(is_new_name)
}

/// As in 10,25,20,5.
fn could_be_split_decimals(sheet: &Sheet) -> bool {
    sheet.heading.delimiter == Delimiter::Sign(',')
        && sheet.heading.header.is_none()
        && sheet.columns.len() > 3
        && sheet.columns.iter().all(|column| column.real_parts().iter().all(|x| x.fract() == 0.0))
}

fn unclear(sheet: &Sheet, pairs: &[[usize; 2]]) -> Failure {
    let line = sheet.heading.header.as_ref().map_or(sheet.heading.start, |header| header.line);
    let is_repeated = |k: usize| sheet.names().iter().filter(|name| **name == sheet.name(k)).count() > 1;
    let label = |k: usize| if is_repeated(k) { (k + 1).to_string() } else { sheet.label(k) };
    let choices: Vec<_> = pairs.iter().map(|&[x, y]| format!("columns = [{}, {}]", label(x), label(y))).collect();
    Failure::invalid(format!("line {line}: it is not clear which columns are x and y; {}", sheet.list_of_columns()))
        .hint(format!("choose them, as in {}", choices.join(" or ")))
}

fn too_few(sheet: &Sheet, count: usize) -> Failure {
    let header = sheet.heading.header.clone().filter(|_| count == 0);
    let row = header.or_else(|| sheet.rows().next()).unwrap_or_default();
    let found = if count == 0 { "no coordinates" } else { "one coordinate, but a point needs two" };
    Failure::invalid(format!("line {}, {}, has {found}", row.line, excerpt(row.source)))
        .hint("an outline is read from rows of x and y, or from GeoJSON, WKT, SVG, DXF or an airfoil file")
}
