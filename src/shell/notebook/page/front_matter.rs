//! The title, authors and date in a notebook's front matter. Only so much of YAML is read as these are written in.

use super::prose::phrase;
use crate::runtime::Report;
use crate::shell::notebook::directives::{key_and_value, unquoted};
use crate::shell::notebook::document::{Notebook, Part};
use crate::shell::notebook::markdown::front_matter;

/// The value of a key, in HTML.
pub fn detail(notebook: &Notebook, key: &str, flaws: &mut Vec<Report>) -> Option<String> {
    let Some(Part::Prose(prose)) = notebook.parts.first() else { return None };
    let text = value(front_matter(&prose.source.text).0, key).filter(|text| !text.is_empty())?;
    Some(phrase(&text, &prose.source, prose.source.text.find(&text).unwrap_or(0), flaws))
}

/// A text on one line or several, or a list of texts or of records with a `name`, which is joined by commas.
fn value(yaml: &str, key: &str) -> Option<String> {
    let mut lines = yaml.lines().skip_while(|line| line.split_once(':').is_none_or(|(found, _)| found != key));
    let (_, first) = key_and_value(lines.next()?)?;
    let below: Vec<_> = lines.take_while(|line| line.starts_with([' ', '\t', '-'])).collect();
    let margin = |line: &str| line.len() - line.trim_start().len();
    let words: Vec<_> = match first {
        "" if below.first()?.trim_start().starts_with('-') || below[0].trim_start().starts_with("name:") => {
            let items = below.iter().filter(|line| margin(line) == margin(below[0]));
            let items =
                items.filter_map(|line| line.trim_start().strip_prefix("- ").or(line.trim().strip_prefix("name:")));
            return Some(Vec::from_iter(items.map(|item| unquoted(item.trim_start_matches("name:")))).join(", "));
        }
        "" | "|" | ">" | "|-" | ">-" => below,
        _ => [first].into_iter().chain(below).collect(),
    };
    Some(Vec::from_iter(words.into_iter().map(str::trim)).join(" "))
}
