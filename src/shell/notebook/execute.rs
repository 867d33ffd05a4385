//! Runs a notebook's blocks in order, on one interpreter.

use std::collections::HashMap;

use super::document::{Block, Notebook};
use super::passage::Passage;
use super::{Result, stop_if_interrupted};
use crate::runtime::{Interpreter, Output, Report, Script};
use crate::shell::console::Console;
use crate::shell::report::Severity;
use crate::syntax::Diagnostic;

/// What stands for a figure among stored outputs.
pub const FIGURE: &str = "[figure]";

/// What came of one block.
#[derive(Default)]
pub struct Outcome {
    /// Its place among the blocks that ran, counted from 1.
    pub count: Option<usize>,
    pub outputs: Vec<Output>,
    /// The error that it was expected to end with.
    pub error: Option<Report>,
}

impl Outcome {
    /// The outputs as lines of text: what a Markdown notebook stores, and what is compared.
    pub fn transcript(&self) -> String {
        let outputs = self.outputs.iter().map(|output| match output {
            Output::Value(text) | Output::Printed(text) => plain_lines(text),
            Output::Picture(_) => plain_lines(FIGURE),
            Output::Warning(report) => headline("warning", report.message()),
        });
        outputs.chain(self.error.iter().map(|report| headline("error", report.message()))).collect()
    }
}

/// A text as whole lines that editors and version control will leave alone: no control characters, no spaces at the ends.
pub fn plain_lines(text: &str) -> String {
    let printable = |c: char| if c.is_control() && c != '\t' { '\u{fffd}' } else { c };
    text.split('\n').flat_map(|line| line.trim_end().chars().map(printable).chain(['\n'])).collect()
}

pub fn headline(severity: &str, message: &str) -> String {
    plain_lines(&format!("{severity}: {}", message.lines().next().unwrap_or_default()))
}

/// One outcome for each block. Warnings are reported as they come.
pub fn run(notebook: &Notebook, interpreter: &mut Interpreter, console: &Console) -> Result<Vec<Outcome>> {
    // As in the kernel, so that a notebook runs the same in Jupyter.
    interpreter.keep_answers();
    let mut runner = Runner { notebook, interpreter, console, scripts: HashMap::new() };
    let outcome = |block| runner.run(block);
    notebook.blocks.iter().map(outcome).collect()
}

struct Runner<'a> {
    notebook: &'a Notebook,
    interpreter: &'a mut Interpreter,
    console: &'a Console,
    /// The code that has run, by the name that the interpreter knows it by.
    scripts: HashMap<String, &'a Passage>,
}

impl<'a> Runner<'a> {
    fn run(&mut self, block: &'a Block) -> Result<Outcome> {
        if !block.directives.eval {
            return Ok(Outcome::default());
        }
        stop_if_interrupted(&self.interpreter.monitor())?;
        let count = self.scripts.len() + 1;
        let name = format!("{}, block {count}", self.notebook.file.name);
        self.scripts.insert(name.clone(), &block.code);
        let script = Script { name, text: block.code.text.clone(), path: Some(self.notebook.path.clone()) };
        let mut outputs = Vec::new();
        let result = self.interpreter.run_script(script, |mut output| {
            if let Output::Warning(report) = &mut output {
                relocate(report, &self.scripts);
                self.console.report(Severity::Warning, report);
            }
            outputs.push(output);
        });
        let mut error = result.err();
        error.iter_mut().for_each(|report| relocate(report, &self.scripts));
        match error {
            Some(report) if report.diagnostic.interrupted || !block.directives.error => Err(report),
            None if block.directives.error => {
                let diagnostic = Diagnostic::new("this block was expected to fail, but it did not");
                Err(block.code.report_line(0, diagnostic.hint("if that is right, take away its `error` option or tag")))
            }
            error => Ok(Outcome { count: Some(count), outputs, error }),
        }
    }
}

/// Moves each place in a report from the code of a block to where that code stands in the notebook.
fn relocate(report: &mut Report, scripts: &HashMap<String, &Passage>) {
    let (details, sources) = (&mut *report.diagnostic, std::mem::take(&mut report.sources));
    let related = details.related.iter_mut().map(|(span, _)| span);
    for span in details.span.iter_mut().chain(related).chain(details.trace.iter_mut().map(|(_, span)| span)) {
        let Some(mut source) = sources.get(span.source.0 as usize) else { continue };
        if let Some(code) = scripts.get(&source.name) {
            // The end of the code is the end of its last line, not the start of the closing fence.
            let [start, end] = [span.start, span.end].map(|at| (at as usize).min(code.text.trim_end().len()));
            (span.start, span.end, source) = (code.place(start) as u32, code.place(end) as u32, &code.source);
        }
        let known = report.sources.iter().position(|known| std::sync::Arc::ptr_eq(known, source));
        span.source.0 = known.unwrap_or(report.sources.len()) as u32;
        report.sources.extend(known.is_none().then(|| source.clone()));
    }
}
