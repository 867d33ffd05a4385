//! Values go to standard output and reports to standard error, in the order in which they arise.

use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

use super::Status;
use super::arguments::Options;
use super::figures::Figures;
use super::report::{Severity, render};
use crate::runtime::{Interpreter, Output, Report, Script, json_text};
use crate::syntax::Diagnostic;

pub struct Console {
    colour: bool,
    /// Standard output is kept for the values, which are lines of JSON.
    json: bool,
    /// Only results and reports are shown.
    quiet: bool,
}

impl Console {
    pub fn new(options: &Options) -> Self {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self { colour: stderr().is_terminal() && !refused && !dumb, json: options.json, quiet: options.quiet }
    }

    /// Runs a script and shows all that comes of it.
    pub fn run(&self, interpreter: &mut Interpreter, script: Script, figures: &mut Figures) -> Status {
        let monitor = interpreter.monitor();
        let mut unsaved = None;
        let outcome = interpreter.run_script(script, |output| match output {
            _ if unsaved.is_some() => {}
            Output::Printed(text) if self.json => _ = writeln!(stderr(), "{text}"),
            Output::Value(text) | Output::Printed(text) => self.print(&text),
            Output::Warning(report) => self.report(Severity::Warning, &report),
            Output::Picture(picture) => match figures.save(&picture) {
                Ok(name) if self.json => self.print(&format!("{{\"type\":\"figure\",\"file\":{}}}", json_text(&name))),
                Ok(_) if self.quiet => {}
                Ok(name) => self.print(&name),
                Err(message) => {
                    monitor.interrupt();
                    unsaved = Some(message);
                }
            },
        });
        match (unsaved, outcome) {
            (Some(message), _) => self.complain(&message, "`write(path, figure)` saves a figure where you choose"),
            (None, Ok(())) => Status::Success,
            (None, Err(report)) => {
                self.report(Severity::Error, &report);
                if report.diagnostic.interrupted { Status::Interrupted } else { Status::Failure }
            }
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
        match writeln!(stdout(), "{line}") {
            Ok(()) => {}
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Status::Success.exit(),
            Err(cause) => self.complain(&format!("cannot write the output: {cause}"), "check where it is sent").exit(),
        }
    }

    /// Reports an error that has no place in any code.
    pub fn complain(&self, message: &str, hint: &str) -> Status {
        self.report(Severity::Error, &Report { diagnostic: Diagnostic::new(message).hint(hint), sources: Vec::new() });
        Status::Failure
    }

    pub fn report(&self, severity: Severity, report: &Report) {
        // There is nowhere left to report a failure to report.
        let _ = stderr().write_all(render(severity, report, self.colour).as_bytes());
    }
}
