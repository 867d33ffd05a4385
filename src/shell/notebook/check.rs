//! Compares what a notebook shows now with the outputs stored in it.

use std::sync::Arc;

use super::document::{Block, Notebook};
use super::execute::{Outcome, plain_lines};
use super::passage::report_at;
use super::tolerance::Tolerance;
use crate::runtime::Report;
use crate::syntax::Diagnostic;

/// So many lines of each side of a difference are shown.
const MOST_LINES: usize = 6;
/// A longer line is cut to this many characters round the difference.
const WIDEST_LINE: usize = 120;

pub fn differences(notebook: &Notebook, outcomes: &[Outcome], tolerance: Tolerance) -> Vec<Report> {
    let blocks = notebook.blocks.iter().zip(outcomes);
    let wrong = blocks.filter_map(|(block, outcome)| compare(block, outcome, block.directives.tolerance.or(tolerance)));
    let stray = Diagnostic::new("this stored output follows no block of code");
    wrong.chain(notebook.strays.iter().map(|place| report_at(&notebook.file, place.clone(), stray.clone()))).collect()
}

fn compare(block: &Block, outcome: &Outcome, tolerance: Tolerance) -> Option<Report> {
    let stored: String = block.stored.iter().flat_map(|stored| stored.text.lines()).map(plain_lines).collect();
    let transcript = outcome.transcript();
    let [old, new] = [&stored, &transcript].map(|text| text.lines().collect::<Vec<_>>());
    let agree = |(old, new): &(&&str, &&str)| old == new || tolerance.difference(old, new).is_none();
    let first = old.iter().zip(&new).take_while(agree).count();
    if first == old.len() && first == new.len() {
        return None;
    }
    let summary = match (old.is_empty(), new.is_empty()) {
        (true, _) => "no output is stored for this block",
        (_, true) => "an output is stored for a block that shows nothing",
        _ => "the output is not the stored one",
    };
    let (old, new) = (&old[first..], &new[first..]);
    let (old, new): (Vec<&str>, Vec<&str>) = if old.len() == new.len() {
        old.iter().zip(new).filter(|pair| !agree(pair)).unzip()
    } else {
        let same_end = old.iter().rev().zip(new.iter().rev()).take_while(agree).count();
        (old[..old.len() - same_end].to_vec(), new[..new.len() - same_end].to_vec())
    };
    let [in_old, in_new] = old.first().zip(new.first()).and_then(|(a, b)| tolerance.difference(a, b)).unwrap_or([0; 2]);
    let sides = listing("stored", &old, in_old) + &listing("now", &new, in_new);
    let diagnostic = Diagnostic::new(format!("{summary}{sides}"));
    // The outputs of a Jupyter cell have no lines that a user would see.
    Some(match block.stored.as_ref().filter(|stored| Arc::ptr_eq(&stored.source, &block.code.source)) {
        Some(stored) => stored.report_line(first, diagnostic),
        None => block.code.report_line(usize::MAX, diagnostic),
    })
}

/// One side of a difference. `focus` is where in its first line that starts.
fn listing(side: &str, lines: &[&str], focus: usize) -> String {
    let shown = lines.iter().take(MOST_LINES).enumerate();
    let listing: String =
        shown.map(|(row, line)| format!("\n{side:>8}: {}", excerpt(line, if row == 0 { focus } else { 0 }))).collect();
    match lines.len().saturating_sub(MOST_LINES) {
        0 => listing,
        more => format!("{listing}\n{side:>8}: … and {more} more"),
    }
}

fn excerpt(line: &str, focus: usize) -> String {
    let width = line.chars().count();
    let skipped = if width > WIDEST_LINE { line[..focus].chars().count().saturating_sub(WIDEST_LINE / 3) } else { 0 };
    let dots = |cut: bool| if cut { "…" } else { "" };
    let kept: String = line.chars().skip(skipped).take(WIDEST_LINE).collect();
    format!("{}{kept}{}", dots(skipped > 0), dots(skipped + WIDEST_LINE < width))
}
