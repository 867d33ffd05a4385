//! All that is done to a notebook but running it, for the fuzzer.

use std::path::Path;

use super::document::{Block, Notebook};
use super::execute::Outcome;
use super::tolerance::Tolerance;
use super::{check, page};
use crate::runtime::Output;
use crate::shell::rehearsal::report;

/// Panics unless an update keeps the code, passes the check, and leaves nothing for a second update to do.
pub fn rehearse(path: &Path, text: &str) {
    let Ok(notebook) = Notebook::of(path, text.to_owned()).inspect_err(report) else { return };
    let outcomes: Vec<Outcome> = notebook.blocks.iter().map(echo).collect();
    match page::render(&notebook, &outcomes) {
        Ok((_, flaws)) => flaws.iter().for_each(report),
        Err(error) => panic!("there is no page: {error}"),
    }
    check::differences(&notebook, &outcomes, Tolerance::default()).iter().for_each(report);
    let Ok(text) = notebook.with_outputs(&outcomes).inspect_err(report) else { return };
    let updated = Notebook::of(path, text).unwrap_or_else(|error| panic!("an update broke the notebook: {error}"));
    assert!(updated.has_code_of(&notebook), "an update changed the code");
    assert!(check::differences(&updated, &outcomes, Tolerance::default()).is_empty(), "an update fails the check");
    assert!(updated.with_outputs(&outcomes).is_ok_and(|text| text == updated.file.text), "updates do not settle");
}

/// The fuzzer chooses the outputs too: a block shows its code, from the first `!` on.
fn echo(block: &Block) -> Outcome {
    let shown = block.code.text.split('!').skip(1).enumerate();
    let outputs = shown.map(|(k, text)| [Output::Value, Output::Printed][k % 2](text.to_owned()));
    Outcome { count: Some(1), outputs: outputs.collect(), error: None }
}
