//! LaTeX to MathML.

use std::ops::Range;
use std::sync::Arc;

use math_core::{ConvertResult, LatexError, LatexToMathML, MathCoreConfig, MathDisplay};

use super::escape;
use crate::runtime::Report;
use crate::shell::notebook::passage::report_at;
use crate::syntax::{Diagnostic, Source};

const DEFINERS: [&str; 3] = ["\\newcommand", "\\renewcommand", "\\def"];
/// In bytes. However deeply a formula of this length is nested, the stack holds it.
const LONGEST_FORMULA: usize = 20_000;
/// The environments that may have numbers and labels.
const NUMBERED: [&str; 5] = ["equation", "align}", "align*", "gather}", "multline"];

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

    /// What is typeset, and how many bytes were put before the LaTeX. A `\tag` needs an equation round it.
    fn snippet(&self) -> (String, usize) {
        const OPENING: &str = "\\begin{equation}";
        let has = |piece: &str| self.latex.contains(piece);
        let is_numbered = NUMBERED.iter().any(|name| has(&format!("\\begin{{{name}")));
        match self.display {
            _ if self.latex.len() > LONGEST_FORMULA => (String::new(), 0),
            MathDisplay::Block if (has("\\tag") || has("\\label")) && !is_numbered => {
                (format!("{OPENING}{}\n\\end{{equation}}", self.latex), OPENING.len())
            }
            _ => (self.latex.clone(), 0),
        }
    }

    /// The HTML for what came of the snippet. A formula that cannot be typeset is shown as it was written.
    fn markup(&self, result: Result<ConvertResult, Box<LatexError>>, flaws: &mut Vec<Report>) -> String {
        let (part, cause) = match result {
            _ if self.latex.is_empty() => return String::new(),
            _ if self.latex.len() > LONGEST_FORMULA => (0..0, format!("it is longer than {LONGEST_FORMULA} bytes")),
            Err(error) => {
                let [start, end] = [error.0.start, error.0.end].map(|at| at.saturating_sub(self.snippet().1));
                (start..end, error.error_message())
            }
            Ok(result) => {
                if result.warnings.has_undefined_references() {
                    flaws.push(self.flaw(0..self.latex.len(), Diagnostic::new("no equation has this label")));
                }
                // Chromium sets a combining arrow beside its letter, not over it.
                let mathml = result.mathml.replace(">\u{20d7}</mo>", " class=\"arrow\">→</mo>");
                let is_inline = self.display == MathDisplay::Inline;
                return if is_inline { mathml } else { format!("<span class=\"displayed\">{mathml}</span>") };
            }
        };
        flaws.push(self.flaw(part, untypeset(&cause)));
        format!("<code class=\"untypeset\">{}</code>", escape(&self.latex))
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

/// The HTML of each formula.
pub fn typeset(formulas: &[Formula], flaws: &mut Vec<Report>) -> Vec<String> {
    let texts: Vec<_> = formulas.iter().map(|formula| formula.snippet().0).collect();
    let snippets: Vec<_> = texts.iter().zip(formulas).map(|(text, formula)| (text.as_str(), formula.display)).collect();
    let results = converter(formulas, flaws).convert_all(&snippets);
    formulas.iter().zip(results).map(|(formula, result)| formula.markup(result, flaws)).collect()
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
