//! `koebe notebook`: runs the code of a Markdown or Jupyter notebook, and makes a page of it, checks it or updates it.

mod check;
mod directives;
mod document;
mod execute;
mod jupyter;
mod markdown;
mod page;
mod passage;
mod rehearsal;
mod request;
mod tolerance;

use std::path::Path;

use document::Notebook;
use execute::Outcome;
pub use rehearsal::rehearse;
use request::Action;
pub use request::{Request, command};

use super::console::Console;
use super::report::Severity;
use super::{Status, interrupt};
use crate::numeric::Monitor;
use crate::runtime::replace::{folder_of, replace_file};
use crate::runtime::{Interpreter, Report};
use crate::syntax::Diagnostic;

type Result<T> = std::result::Result<T, Report>;

pub fn run(request: &Request, interpreter: &mut Interpreter, console: &Console) -> Status {
    let monitor = interpreter.monitor();
    interrupt::stop_program(monitor.clone());
    Job { request, console, monitor }.run(interpreter).unwrap_or_else(|report| {
        console.report(Severity::Error, &report);
        if report.diagnostic.interrupted { Status::Interrupted } else { Status::Failure }
    })
}

/// An error that has no place in the notebook.
fn fault(message: impl Into<String>, hint: &str) -> Report {
    Report::unplaced(Diagnostic::new(message).hint(hint))
}

fn stop_if_interrupted(monitor: &Monitor) -> Result<()> {
    monitor.check().map_err(|failure| Report::unplaced(failure.into()))
}

struct Job<'a> {
    request: &'a Request,
    console: &'a Console,
    monitor: Monitor,
}

impl Job<'_> {
    fn run(&self, interpreter: &mut Interpreter) -> Result<Status> {
        let notebook = Notebook::read(&self.request.notebook)?;
        if let Some(page) = self.request.page.as_deref().filter(|page| !folder_of(page).is_dir()) {
            return Err(fault(format!("cannot write {}: there is no such folder", page.display()), "make it first"));
        }
        let running = notebook.blocks.iter().filter(|block| block.directives.eval);
        let scripts: Vec<_> = running.map(|block| block.code.text.as_str()).collect();
        if let Err(report) = interpreter.set(&self.request.options.settings, &scripts) {
            self.console.report(Severity::Error, &report);
            return Ok(Status::Usage);
        }
        if notebook.blocks.is_empty() && self.request.action != Action::Render {
            self.warn(fault(format!("{} has no code to run", notebook.file.name), "code starts with ```koebe"))?;
        }
        let run = || execute::run(&notebook, interpreter, self.console);
        let outcomes = self.console.with_progress(&self.monitor, run)?;
        // The page is made first, so that a fault in it leaves the notebook as it was.
        let page = self.request.page.as_deref().map(|path| self.page(&notebook, &outcomes).map(|html| (path, html)));
        let page = page.transpose()?;
        let status = match self.request.action {
            Action::Render => Status::Success,
            Action::Check => self.check(&notebook, &outcomes),
            Action::Update => self.update(&notebook, &outcomes)?,
        };
        match page {
            Some((path, html)) if path.as_os_str() == "-" => self.console.print(html.trim_end()),
            Some((path, html)) => self.write(path, &html).map(|()| self.tell(&path.display().to_string()))?,
            None => {}
        }
        Ok(status)
    }

    fn page(&self, notebook: &Notebook, outcomes: &[Outcome]) -> Result<String> {
        let (html, flaws) = page::render(notebook, outcomes)?;
        flaws.into_iter().try_for_each(|flaw| self.warn(flaw))?;
        Ok(html)
    }

    fn check(&self, notebook: &Notebook, outcomes: &[Outcome]) -> Status {
        let (name, differences) = (&notebook.file.name, check::differences(notebook, outcomes, self.request.tolerance));
        differences.iter().for_each(|difference| self.console.report(Severity::Error, difference));
        if differences.is_empty() {
            self.tell(&format!("{name}: the stored outputs are true"));
            return Status::Success;
        }
        let places = if differences.len() == 1 { "place" } else { "places" };
        self.console.complain(
            &format!("the outputs stored in {name} are wrong in {} {places}", differences.len()),
            "if the new ones are right, store them with --update",
        )
    }

    /// The file is read again, as its author may have gone on writing while the code ran.
    fn update(&self, ran: &Notebook, outcomes: &[Outcome]) -> Result<Status> {
        let name = &ran.file.name;
        let Some(latest) = Notebook::read(&ran.path).ok().filter(|latest| latest.has_code_of(ran)) else {
            let message = format!("{name} was changed while it ran, so its outputs were not stored");
            return Err(fault(message, "your changes are safe; run --update again"));
        };
        let text = latest.with_outputs(outcomes)?;
        if text == latest.file.text {
            self.tell(&format!("{name}: nothing to update"));
        } else if std::fs::read(&ran.path).is_ok_and(|bytes| bytes == latest.file.text.as_bytes()) {
            self.write(&ran.path, &text)?;
            self.tell(&format!("{name}: updated"));
        } else {
            // It was saved once more while the figures were drawn.
            return self.update(ran, outcomes);
        }
        Ok(Status::Success)
    }

    fn write(&self, path: &Path, text: &str) -> Result<()> {
        stop_if_interrupted(&self.monitor)?;
        replace_file(path, text.as_bytes()).map_err(|cause| {
            fault(format!("cannot write {}: {cause}", path.display()), "check that it and its folder can be written")
        })
    }

    fn warn(&self, warning: Report) -> Result<()> {
        if self.request.options.strict {
            return Err(warning);
        }
        self.console.report(Severity::Warning, &warning);
        Ok(())
    }

    /// Says what was done, unless standard output is kept for the page.
    fn tell(&self, news: &str) {
        if self.request.page.as_deref() != Some(Path::new("-")) {
            self.console.remark(news);
        }
    }
}
