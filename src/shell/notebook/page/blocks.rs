//! A block of code and what came of it, in HTML.

use super::escape;
use crate::runtime::{Output, Report};
use crate::shell::highlight::{Role, highlight};
use crate::shell::notebook::Result;
use crate::shell::notebook::directives::without_directives;
use crate::shell::notebook::document::Block;
use crate::shell::notebook::execute::Outcome;

/// `caption` is HTML, and goes under the last figure.
pub fn block(block: &Block, outcome: &Outcome, caption: Option<String>) -> Result<String> {
    let directives = &block.directives;
    let shown_code = without_directives(&block.code.text);
    let mut html = if directives.echo && !shown_code.is_empty() { code(shown_code) } else { String::new() };
    if directives.output {
        html += &outputs(outcome, directives.warning, caption).map_err(|cause| block.code.undrawable(&cause))?;
    }
    if html.is_empty() || !directives.include {
        return Ok(String::new());
    }
    let id = directives.label.as_ref().map(|label| format!(" id=\"{}\"", escape(label))).unwrap_or_default();
    Ok(format!("<div class=\"block\"{id}>\n{html}</div>\n"))
}

pub fn code(code: &str) -> String {
    let (code, mut html, mut reached) = (code.trim_end(), String::new(), 0);
    for (piece, role) in highlight(code) {
        html += &escape(&code[reached..piece.start]);
        reached = piece.end;
        html += &format!("<span class=\"{}\">{}</span>", class(role), escape(&code[piece]));
    }
    format!("<pre class=\"code\"><code>{html}{}</code></pre>\n", escape(&code[reached..]))
}

fn class(role: Role) -> &'static str {
    match role {
        Role::Keyword => "keyword",
        Role::Number => "number",
        Role::Text => "text",
        Role::Comment => "comment",
        Role::Builtin => "builtin",
        Role::Operator => "operator",
    }
}

fn outputs(outcome: &Outcome, with_warnings: bool, mut caption: Option<String>) -> std::result::Result<String, String> {
    let mut figures_left = outcome.outputs.iter().filter(|output| matches!(output, Output::Picture(_))).count();
    let mut html = String::new();
    for run in outcome.outputs.chunk_by(|a, b| text(a).and(text(b)).is_some()) {
        match &run[0] {
            Output::Warning(warning) if with_warnings => html += &report("warning", warning),
            Output::Warning(_) => {}
            Output::Picture(picture) => {
                figures_left -= 1;
                let caption = caption.take_if(|_| figures_left == 0);
                let caption = caption.map(|caption| format!("<figcaption>{caption}</figcaption>")).unwrap_or_default();
                html += &format!("<figure>{}{caption}</figure>\n", picture.to_svg()?);
            }
            Output::Value(_) | Output::Printed(_) => {
                let lines = Vec::from_iter(run.iter().filter_map(text)).join("\n");
                html += &format!("<pre class=\"output\"><samp>{}</samp></pre>\n", escape(&lines));
            }
        }
    }
    Ok(html + &outcome.error.as_ref().map(|error| report("error", error)).unwrap_or_default())
}

fn text(output: &Output) -> Option<&str> {
    match output {
        Output::Value(text) | Output::Printed(text) => Some(text),
        _ => None,
    }
}

/// The reader has the code in sight and not the file, so places are left out.
fn report(severity: &str, report: &Report) -> String {
    let hint = report.hint().map(|hint| format!("\nhint: {}", escape(hint))).unwrap_or_default();
    format!("<pre class=\"{severity}\"><samp><b>{severity}:</b> {}{hint}</samp></pre>\n", escape(report.message()))
}
