//! A file as named columns of numbers or text.

use super::cell::{self, Kind};
use super::column::Column;
use super::names::{field_names, is_unit};
use super::rows::Delimiter;
use super::sheet::Sheet;
use super::{Layout, Selector, excerpt};
use crate::formats::text::decode;
use crate::numeric::{Complex, Failure};

pub struct Table {
    pub columns: Vec<(String, Entries)>,
    pub warnings: Vec<Failure>,
}

pub enum Entries {
    Numbers(Vec<Complex>),
    Truths(Vec<bool>),
    Texts(Vec<String>),
}

/// `as_text` are the columns to keep as they stand, and `is_reserved` tells the words that no field may be called.
pub fn read_table(
    bytes: &[u8],
    layout: &Layout,
    as_text: &[Selector],
    is_reserved: impl Fn(&str) -> bool,
) -> Result<Table, Failure> {
    let text = decode(bytes)?;
    if layout.header.is_none()
        && ["{\"", "{\n", "[{", "[\n", "[[", "<?xml", "<svg", "<html", "<!DOCTYPE"]
            .iter()
            .any(|start| text.trim_start().starts_with(start))
    {
        return Err(Failure::invalid("the file holds JSON or XML, not delimited text")
            .hint("read a shape with read_domain, read_curve or read_points, and save a table as CSV"));
    }
    let mut sheet = Sheet::read(&text, layout)?;
    check_shape(&sheet, layout)?;
    let as_text = as_text.iter().map(|selector| sheet.select(selector)).collect::<Result<Vec<_>, _>>()?;
    let is_text = |(k, column): (usize, &Column)| as_text.contains(&k) || column.words > column.numbers;
    let is_text: Vec<bool> = sheet.columns.iter().enumerate().map(is_text).collect();
    let (textual, numeric): (Vec<usize>, Vec<usize>) = (0..is_text.len()).partition(|&k| is_text[k]);
    sheet.settle_decimal_mark(&numeric)?;
    let slips = numeric.iter().filter_map(|&k| Some((k, sheet.columns[k].first_word.as_ref()?)));
    if let Some((k, spot)) = slips.min_by_key(|(_, spot)| spot.line) {
        let mut failure = sheet.not_a_number(k, spot);
        failure.hint = failure.hint.map(|hint| format!("{hint}; text = [{}] reads the column as text", sheet.label(k)));
        return Err(failure);
    }
    let mut warnings: Vec<_> = sheet.heading.doubt.take().into_iter().chain(sheet.warnings.drain(..)).collect();
    warnings.extend(textual.iter().filter(|k| !as_text.contains(k)).find_map(|&k| mostly_slips(&sheet, k)));

    let mut texts = vec![Vec::new(); is_text.len()];
    for row in sheet.rows().take_while(|_| !textual.is_empty()) {
        textual.iter().for_each(|&k| texts[k].push(row.cell(k).to_owned()));
    }
    let mut columns = Vec::new();
    for (k, (name, texts)) in field_names(&sheet.names(), is_reserved).into_iter().zip(texts).enumerate() {
        let column = std::mem::take(&mut sheet.columns[k]);
        // What the bar at the start of each line of a Markdown table leaves.
        if k == 0 && sheet.heading.delimiter == Delimiter::Sign('|') && column.numbers + column.words == 0 {
            continue;
        }
        columns.push(match is_text[k] {
            false => (name, Entries::Numbers(column.values().collect())),
            true if !as_text.contains(&k)
                && let Some(truths) = truths(&texts) =>
            {
                (name, Entries::Truths(truths))
            }
            true => (name, Entries::Texts(texts)),
        });
    }
    Ok(Table { columns, warnings })
}

fn check_shape(sheet: &Sheet, layout: &Layout) -> Result<(), Failure> {
    if sheet.columns.is_empty() {
        return Err(Failure::invalid("the file holds no table: it is empty, or has only comments"));
    }
    if let Some(row) = &sheet.first_remark {
        return Err(sheet.misfit(row));
    }
    // Under a single name, 1,5 is as likely one number as two.
    let is_open = layout.delimiter.is_none() && layout.decimal.is_none() && sheet.heading.header.is_none();
    let is_one_number = |source: &str| source.contains(',') && cell::kind(source) == Kind::Number;
    if is_open
        && sheet.heading.has_title
        && sheet.columns.len() == 2
        && sheet.rows().all(|row| is_one_number(row.source))
        && let Some(row) = sheet.rows().next()
    {
        return Err(Failure::invalid(format!("line {}: {} may be one number or two", row.line, excerpt(row.source)))
            .hint("write decimal = \",\" for one, or delimiter = \",\" for two"));
    }
    Ok(())
}

/// Warns of a column whose cells look like numbers, but have slips or units in them.
fn mostly_slips(sheet: &Sheet, k: usize) -> Option<Failure> {
    let (column, label) = (&sheet.columns[k], sheet.label(k));
    let spot = column
        .first_word
        .as_ref()
        .filter(|spot| has_unit(&spot.cell) || (column.numbers > 0 && cell::kind(&spot.cell) == Kind::Damaged))?;
    let cause = format!("cells such as {} on line {} are not numbers", excerpt(&spot.cell), spot.line);
    Some(
        Failure::invalid(format!("column {label} is read as text: {cause}"))
            .hint(format!("if it is text, write text = [{label}]")),
    )
}

/// As in 12 m and 5%, but not in a label such as 1a.
fn has_unit(cell: &str) -> bool {
    let (number, unit) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit()).map_or(0, |last| last + 1));
    cell::kind(number) == Kind::Number && (unit.len() > 1 || unit == "%") && is_unit(unit.trim_start())
}

fn truths(texts: &[String]) -> Option<Vec<bool>> {
    texts.iter().map(|text| text.to_ascii_lowercase().parse().ok()).collect()
}
