//! Values go to standard output and reports to standard error, in the order in which they arise.

use std::io::{ErrorKind, Write, stderr, stdout};

use super::arguments::Options;
use super::figures::{Figures, Shown};
use super::report::{Severity, render_within};
use super::terminal::{self, Stream};
use super::{Status, progress};
use crate::numeric::Monitor;
use crate::runtime::{Interpreter, Output, Report, Script, json_text};
use crate::syntax::Diagnostic;

pub struct Console {
    colour: bool,
    /// Standard output is kept for the values, which are lines of JSON.
    json: bool,
    /// Only results and reports are shown.
    quiet: bool,
    /// The terminal must stay fit for the next entry, so values may not command it.
    is_prompt: bool,
}

impl Console {
    pub fn new(options: &Options) -> Self {
        Self { colour: Stream::Reports.has_colour(), json: options.json, quiet: options.quiet, is_prompt: false }
    }

    pub fn at_prompt(self) -> Self {
        Self { is_prompt: true, ..self }
    }

    /// Runs a script and shows all that comes of it.
    pub fn run(&self, interpreter: &mut Interpreter, script: Script, figures: &mut Figures) -> Status {
        let monitor = interpreter.monitor();
        let mut unshown = None;
        let show = |output| {
            if unshown.is_none()
                && let Err(diagnostic) = self.show(output, figures, &monitor)
            {
                monitor.interrupt();
                unshown = Some(Report::unplaced(diagnostic));
            }
        };
        let outcome = self.with_progress(&monitor, || interpreter.run_script(script, show));
        // A run that was stopped knows why, which the drawing that was stopped with it does not.
        let unshown = unshown.filter(|report| !report.diagnostic.interrupted || outcome.is_ok());
        let Some(report) = unshown.or(outcome.err()) else { return Status::Success };
        if report.diagnostic.interrupted {
            terminal::wipe_line();
        }
        self.report(Severity::Error, &report);
        if report.diagnostic.interrupted { Status::Interrupted } else { Status::Failure }
    }

    /// Does the work. If it takes long, a terminal shows how it goes, between whatever this console writes.
    pub fn with_progress<T>(&self, monitor: &Monitor, work: impl FnOnce() -> T) -> T {
        if self.quiet || !Stream::Reports.is_capable() { work() } else { progress::show_during(monitor, work) }
    }

    fn show(&self, output: Output, figures: &mut Figures, monitor: &Monitor) -> Result<(), Diagnostic> {
        match output {
            Output::Printed(text) if self.json => write_report(&(text + "\n")),
            Output::Value(text) | Output::Printed(text) if self.is_prompt => self.print(&terminal::harmless(&text)),
            Output::Value(text) | Output::Printed(text) => self.print(&text),
            Output::Warning(report) => self.report(Severity::Warning, &report),
            Output::Picture(picture) => match figures.show(picture, monitor)? {
                Shown::Drawing(drawing) => self.print(&drawing),
                Shown::File(name) if self.json => {
                    self.print(&format!("{{\"type\":\"figure\",\"file\":{}}}", json_text(&name)));
                }
                Shown::File(name) => self.remark(&name),
            },
        }
        Ok(())
    }

    /// Prints a line that `--quiet` leaves out.
    pub fn remark(&self, line: &str) {
        if !self.quiet {
            self.print(line);
        }
    }

    pub fn help(&self, interpreter: &mut Interpreter, name: Option<&str>) -> Status {
        match interpreter.help(name) {
            Ok(text) => {
                self.print(&text);
                Status::Success
            }
            Err(report) => {
                self.report(Severity::Error, &report);
                Status::Failure
            }
        }
    }

    /// Ends the program if no one can read the line: quietly if the reader has had enough, as `head` does.
    pub fn print(&self, line: &str) {
        let way = progress::make_way();
        let written = writeln!(stdout(), "{line}");
        drop(way);
        match written {
            Ok(()) => {}
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Status::Success.exit(),
            Err(cause) => self.complain(&format!("cannot write the output: {cause}"), "check where it is sent").exit(),
        }
    }

    /// Reports an error that has no place in any code.
    pub fn complain(&self, message: &str, hint: &str) -> Status {
        self.report(Severity::Error, &Report::unplaced(Diagnostic::new(message).hint(hint)));
        Status::Failure
    }

    pub fn report(&self, severity: Severity, report: &Report) {
        let [columns, _] = if Stream::Reports.is_capable() { Stream::Reports.size() } else { [usize::MAX; 2] };
        write_report(&render_within(columns, severity, report, self.colour));
    }
}

fn write_report(text: &str) {
    let _way = progress::make_way();
    // There is nowhere left to report a failure to report.
    let _ = stderr().write_all(text.as_bytes());
}
