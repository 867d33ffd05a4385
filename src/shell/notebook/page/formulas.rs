//! LaTeX to MathML.

use std::ops::Range;
use std::sync::Arc;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};

use super::escape;
use crate::runtime::Report;
use crate::shell::notebook::passage::report_at;
use crate::syntax::{Diagnostic, Source};

const DEFINERS: [&str; 3] = ["\\newcommand", "\\renewcommand", "\\def"];

pub struct Formula {
    /// Without its definitions.
    latex: String,
    /// The names and bodies of the commands that it starts by defining.
    definitions: Vec<(String, String)>,
    display: MathDisplay,
    source: Arc<Source>,
    place: Range<usize>,
}

impl Formula {
    pub fn new(mut latex: &str, displayed: bool, source: &Arc<Source>, place: Range<usize>) -> Self {
        let mut definitions = Vec::new();
        while let Some((name, body, rest)) = definition(latex) {
            definitions.push((name.to_owned(), body.to_owned()));
            latex = rest;
        }
        let display = if displayed { MathDisplay::Block } else { MathDisplay::Inline };
        Self { latex: latex.trim().to_owned(), definitions, display, source: source.clone(), place }
    }

    /// Points at a part of the LaTeX, or at the whole formula if the margins of a list or a quote break it up.
    fn flaw(&self, part: Range<usize>, diagnostic: Diagnostic) -> Report {
        let written = self.source.text.get(self.place.clone()).unwrap_or_default();
        let (before, _) = self.latex.split_at(self.latex.floor_char_boundary(part.start));
        let line = before.rfind('\n').map_or(0, |end| end + 1);
        let start = written.find(self.latex[line..].lines().next().unwrap_or_default());
        let start = start.map(|start| self.place.start + start + before.len() - line);
        report_at(&self.source, start.map_or(self.place.clone(), |start| start..start + part.len()), diagnostic)
    }
}

/// The HTML of each formula. One that cannot be typeset is shown as it was written.
pub fn typeset(formulas: &[Formula], flaws: &mut Vec<Report>) -> Vec<String> {
    let snippets: Vec<_> = formulas.iter().map(|formula| (formula.latex.as_str(), formula.display)).collect();
    let results = converter(formulas, flaws).convert_all(&snippets);
    let markup = formulas.iter().zip(results).map(|(formula, result)| match result {
        _ if formula.latex.is_empty() => String::new(),
        Ok(result) => {
            if result.warnings.has_undefined_references() {
                flaws.push(formula.flaw(0..formula.latex.len(), Diagnostic::new("no equation has this label")));
            }
            match formula.display {
                MathDisplay::Block => format!("<span class=\"displayed\">{}</span>", result.mathml),
                MathDisplay::Inline => result.mathml,
            }
        }
        Err(error) => {
            flaws.push(formula.flaw(error.0.clone(), untypeset(&error.error_message())));
            format!("<code class=\"untypeset\">{}</code>", escape(&formula.latex))
        }
    });
    markup.collect()
}

/// Knows the commands that any of the formulas defines.
fn converter(formulas: &[Formula], flaws: &mut Vec<Report>) -> LatexToMathML {
    let with = |macros| LatexToMathML::new(MathCoreConfig { macros, ..MathCoreConfig::default() });
    let mut macros = Vec::new();
    for formula in formulas.iter().filter(|formula| !formula.definitions.is_empty()) {
        match with(formula.definitions.clone()) {
            Ok(_) => macros.extend_from_slice(&formula.definitions),
            Err((error, ..)) => {
                flaws.push(report_at(&formula.source, formula.place.clone(), untypeset(&error.error_message())));
            }
        }
    }
    with(macros).unwrap_or_default()
}

fn untypeset(cause: &str) -> Diagnostic {
    Diagnostic::new(format!("cannot typeset this formula: {}", cause.trim_end_matches('.')))
}

/// The name and the body in `\newcommand{\name}[2]{body}` at the start of a formula, and what follows.
fn definition(latex: &str) -> Option<(&str, &str, &str)> {
    let rest = DEFINERS.iter().find_map(|definer| latex.trim_start().strip_prefix(definer))?;
    let rest = rest.trim_start_matches(['{', ' ']).strip_prefix('\\')?;
    let (name, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic())?);
    let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "} []#".contains(c)).strip_prefix('{')?;
    let mut depth = 1;
    let (end, _) =
        rest.match_indices(['{', '}']).filter(|(at, _)| !rest[..*at].ends_with('\\')).find(|(_, brace)| {
            depth += if *brace == "{" { 1 } else { -1 };
            depth == 0
        })?;
    Some((name, &rest[..end], &rest[end + 1..]))
}
