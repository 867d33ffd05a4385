//! A notebook as one HTML file, which needs nothing else and runs no script.

mod blocks;
mod formulas;
mod images;
mod outline;
mod prose;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use pulldown_cmark::Event;

use super::directives::key_and_value;
use super::document::{Notebook, Part};
use super::execute::Outcome;
use super::{Result, markdown};
use crate::runtime::Report;
use outline::Outline;

/// Whatever HTML the author wrote, the browser fetches nothing and runs nothing.
const POLICY: &str = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'";
const STYLE: &str = include_str!("page.css");

/// The page, and warnings about what could not be put in it.
pub fn render(notebook: &Notebook, outcomes: &[Outcome]) -> Result<(String, Vec<Report>)> {
    let mut flaws = Vec::new();
    let outline = Outline::of(prose::events(notebook, outcomes, &mut flaws)?, details(notebook, "title"));
    let stem = notebook.path.file_stem().unwrap_or_default().to_string_lossy();
    let title = escape(outline.title.as_deref().unwrap_or(&stem));
    let language = escape(details(notebook, "lang").unwrap_or("en"));
    let byline: String = ["subtitle", "author", "date"]
        .into_iter()
        .filter_map(|key| Some(format!("<p class=\"{key}\">{}</p>\n", escape(details(notebook, key)?))))
        .collect();
    let Outline { heading, contents, body, .. } = outline;
    let font = if heading.contains("<math") || body.contains("<math") { math_font() } else { String::new() };
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"{language}\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}{font}</style>\n</head>\n<body>\n\
         <header>\n{heading}{byline}</header>\n{contents}<main>\n{body}</main>\n</body>\n</html>\n"
    );
    Ok((page, flaws))
}

/// A value in the front matter.
fn details<'a>(notebook: &'a Notebook, key: &str) -> Option<&'a str> {
    let Some(Part::Prose(prose)) = notebook.parts.first() else { return None };
    let lines = markdown::front_matter(&prose.source.text).0.lines().filter(|line| !line.starts_with([' ', '\t']));
    let (_, value) = lines.filter_map(key_and_value).find(|(found, _)| *found == key)?;
    Some(value).filter(|value| !matches!(*value, "" | "|" | ">"))
}

/// Without a font that has a MATH table, a browser cannot stretch a bracket or a root, and many systems have none.
fn math_font() -> String {
    let data = STANDARD.encode(latex_rust::STIX_TWO_MATH_OTF);
    format!("@font-face {{ font-family: \"STIX Two Math\"; src: url(data:font/otf;base64,{data}); }}\n")
}

/// Safe between tags, and as an attribute in double quotes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\0', "\u{fffd}")
}

fn html<'a>(events: impl IntoIterator<Item = Event<'a>>) -> String {
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events.into_iter());
    html
}
