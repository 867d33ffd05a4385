//! A notebook as one HTML file, which needs nothing else and runs no script.

mod blocks;
mod formulas;
mod front_matter;
mod images;
mod outline;
mod prose;

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use pulldown_cmark::Event;

use super::document::Notebook;
use super::execute::Outcome;
use super::{Result, fault};
use crate::runtime::Report;
use crate::runtime::limits::STACK_BYTES;
use outline::Outline;

/// Whatever HTML the author wrote, the browser fetches nothing and runs nothing.
const POLICY: &str = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'";
const STYLE: &str = include_str!("page.css");

/// The page, and warnings about what could not be put in it.
pub fn render(notebook: &Notebook, outcomes: &[Outcome]) -> Result<(String, Vec<Report>)> {
    // A deeply nested formula needs more stack than the main thread has.
    let rendered = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn_scoped(scope, || assemble(notebook, outcomes)).ok()?.join().ok()
    });
    rendered.unwrap_or_else(|| Err(fault("the page could not be made", "the machine may be out of memory")))
}

fn assemble(notebook: &Notebook, outcomes: &[Outcome]) -> Result<(String, Vec<Report>)> {
    let mut flaws = Vec::new();
    let mut detail = |key| front_matter::detail(notebook, key, &mut flaws);
    let (title, language) = (detail("title"), detail("lang").map_or("en".to_owned(), |language| escape(&language)));
    let byline: String = ["subtitle", "author", "date"]
        .into_iter()
        .filter_map(|key| Some(format!("<p class=\"{key}\">{}</p>\n", detail(key)?)))
        .collect();
    let outline = Outline::of(prose::events(notebook, outcomes, &mut flaws)?, title);
    let title =
        outline.title.unwrap_or_else(|| escape(&notebook.path.file_stem().unwrap_or_default().to_string_lossy()));
    let Outline { heading, contents, body, .. } = outline;
    let font =
        if [&heading, &byline, &body].iter().any(|html| html.contains("<math")) { MATH_FONT.as_str() } else { "" };
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"{language}\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}{font}</style>\n</head>\n<body>\n\
         <header>\n{heading}{byline}</header>\n{contents}<main>\n{body}</main>\n</body>\n</html>\n"
    );
    Ok((page, flaws))
}

/// Without a font that has a MATH table, a browser cannot stretch a bracket or a root, and many systems have none.
static MATH_FONT: LazyLock<String> = LazyLock::new(|| {
    let data = STANDARD.encode(latex_rust::STIX_TWO_MATH_OTF);
    format!("@font-face {{ font-family: \"STIX Two Math\"; src: url(data:font/otf;base64,{data}); }}\n")
});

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
