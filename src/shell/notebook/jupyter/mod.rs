//! Jupyter notebooks, in nbformat 4. Values are replaced where they stand in the file, so the rest keeps its bytes.

mod outputs;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;
use serde_json::value::RawValue;

use super::directives::Directives;
use super::document::{self, Block, Edit, Notebook, Part, Prose, line_ending, line_start};
use super::execute::Outcome;
use super::passage::Passage;
use super::{Result, fault, markdown};
use crate::syntax::Source;

/// A JSON object whose values are still pieces of the file.
type Fields<'a> = BTreeMap<String, &'a RawValue>;

pub struct Slot {
    outputs: Option<Range<usize>>,
    execution_count: Option<Range<usize>>,
    /// Where a field that is missing can be put.
    cell: usize,
}

pub fn read(notebook: &mut Notebook) -> Result<()> {
    let file = notebook.file.clone();
    let broken = |cause: String| {
        fault(format!("cannot read {}: {cause}", file.name), "it must be a Koebe notebook in Jupyter's format 4")
    };
    let top: Fields = serde_json::from_str(file.text.trim_start_matches('\u{feff}'))
        .map_err(|cause| broken(format!("it is not the JSON of a notebook: {cause}")))?;
    match field(&top, "nbformat") {
        Value::Null => return Err(broken("it has no `nbformat`".to_owned())),
        version if version != 4 => return Err(broken(format!("it is in format {version}"))),
        _ => {}
    }
    let metadata = field(&top, "metadata");
    let language = metadata["kernelspec"]["language"].as_str().or(metadata["language_info"]["name"].as_str());
    if let Some(language) = language.filter(|language| !language.eq_ignore_ascii_case(markdown::CODE)) {
        return Err(broken(format!("its kernel's language is {language}")));
    }
    let cells = top.get("cells").and_then(|cells| serde_json::from_str::<Vec<&RawValue>>(cells.get()).ok());
    for (number, cell) in (1..).zip(cells.ok_or_else(|| broken("it has no list of `cells`".to_owned()))?) {
        let fields: Fields = serde_json::from_str(cell.get()).unwrap_or_default();
        let text = joined(&field(&fields, "source")).ok_or_else(|| broken(format!("cell {number} has no `source`")))?;
        let source = Source { name: format!("{}, cell {number}", file.name), text };
        let part = match field(&fields, "cell_type").as_str() {
            Some("code") => {
                notebook.blocks.push(code_cell(source, &fields, Slot::of(cell, &fields, &file.text))?);
                Some(Part::Code(notebook.blocks.len() - 1))
            }
            Some("markdown") => Some(Part::Prose(prose(source, &field(&fields, "attachments")))),
            Some("raw") => raw_cell(source, &field(&fields, "metadata")),
            _ => return Err(broken(format!("cell {number} is not of the type code, markdown or raw"))),
        };
        notebook.parts.extend(part.filter(|_| !tags(&fields).iter().any(|tag| tag == "remove-cell")));
    }
    Ok(())
}

fn field(fields: &Fields, name: &str) -> Value {
    fields.get(name).and_then(|value| serde_json::from_str(value.get()).ok()).unwrap_or_default()
}

fn tags(cell: &Fields) -> Vec<String> {
    serde_json::from_value(field(cell, "metadata")["tags"].clone()).unwrap_or_default()
}

/// A text is kept whole, or as a list of lines.
fn joined(text: &Value) -> Option<String> {
    match text {
        Value::Array(lines) => lines.iter().map(Value::as_str).collect(),
        _ => text.as_str().map(str::to_owned),
    }
}

fn code_cell(source: Source, cell: &Fields, slot: Slot) -> Result<Block> {
    let stored = Source { name: source.name.clone(), text: outputs::transcript(&field(cell, "outputs")) };
    let code = Passage::whole(source);
    let mut directives = Directives::read(&code)?;
    tags(cell).iter().for_each(|tag| directives.follow_tag(tag));
    // Jupyter neither runs nor counts an empty cell.
    directives.eval &= !code.text.trim().is_empty();
    Ok(Block { code, directives, stored: Some(Passage::whole(stored)), slot: document::Slot::Jupyter(slot) })
}

fn prose(source: Source, attachments: &Value) -> Prose {
    let data_url = |bundle: &Value| {
        let (kind, data) = bundle.as_object()?.iter().find(|(kind, _)| kind.starts_with("image/"))?;
        let data = joined(data)?;
        // An SVG may be attached as it is.
        let data = if data.contains('<') { STANDARD.encode(data) } else { data.split_whitespace().collect() };
        Some(format!("data:{kind};base64,{data}"))
    };
    let named = attachments.as_object().into_iter().flatten();
    let attachments = named.filter_map(|(name, bundle)| Some((name.clone(), data_url(bundle)?))).collect();
    Prose { source: Arc::new(source), blocks: HashMap::new(), attachments }
}

/// A raw cell that is meant for another format, such as LaTeX, is no part of a page.
fn raw_cell(source: Source, metadata: &Value) -> Option<Part> {
    match metadata["raw_mimetype"].as_str().or(metadata["format"].as_str()).unwrap_or_default() {
        "text/html" => Some(Part::Html(prose(source, &Value::Null))),
        "" | "text/plain" if markdown::front_matter(&source.text).0.is_empty() => Some(Part::Verbatim(source.text)),
        "" | "text/plain" | "text/markdown" => Some(Part::Prose(prose(source, &Value::Null))),
        _ => None,
    }
}

impl Slot {
    fn of(cell: &RawValue, fields: &Fields, file: &str) -> Self {
        let place = |value: &RawValue| {
            let start = value.get().as_ptr().addr() - file.as_ptr().addr();
            start..start + value.get().len()
        };
        let [outputs, execution_count] =
            ["outputs", "execution_count"].map(|name| fields.get(name).copied().map(place));
        Self { outputs, execution_count, cell: place(cell).start + 1 }
    }

    pub fn store(&self, file: &str, outcome: &Outcome, code: &Passage) -> Result<Vec<Edit>> {
        let fields = [
            ("execution_count", &self.execution_count, Value::from(outcome.count)),
            ("outputs", &self.outputs, outputs::of(outcome).map_err(|cause| code.undrawable(&cause))?),
        ];
        let edit = |(name, place, value): (&str, &Option<Range<usize>>, Value)| match place.clone() {
            None => Some((self.cell..self.cell, format!("\"{name}\": {value},"))),
            Some(place) if serde_json::from_str::<Value>(&file[place.clone()]).is_ok_and(|old| old == value) => None,
            Some(place) => Some((place.clone(), laid_out(&value, file, place.start))),
        };
        Ok(fields.into_iter().filter_map(edit).collect())
    }
}

/// The value of a cell's field, indented as the file is: such a field is three levels deep.
fn laid_out(value: &Value, file: &str, at: usize) -> String {
    let line = &file[line_start(file, at)..at];
    let margin = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
    if margin.is_empty() {
        return value.to_string();
    }
    let step = &margin[..margin.len().div_ceil(3)];
    let indented = |line: &str| step.repeat((line.len() - line.trim_start().len()) / 2) + line.trim_start();
    let lines: Vec<_> = format!("{value:#}").lines().map(indented).collect();
    lines.join(&format!("{}{margin}", line_ending(file, at)))
}
