//! The shell's work on a text, with no terminal and no code run, for the fuzzer.

pub use super::notebook::rehearse as notebook;

use super::completion::name_at;
use super::highlight::highlight;
use super::report::{Severity, render, render_within};
use crate::runtime::Report;

pub fn report(report: &Report) {
    render(Severity::Error, report, false);
    render_within(0, Severity::Warning, report, true);
}

/// What the prompt and the kernel do with code as it is typed.
pub fn editing(code: &str) {
    let mut reached = 0;
    for (range, _) in highlight(code) {
        assert!(reached <= range.start && code.get(range.clone()).is_some(), "colours overlap at {range:?}");
        reached = range.end;
    }
    name_at(code, code.len() / 2);
}
