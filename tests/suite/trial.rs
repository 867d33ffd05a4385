//! An interpreter that is fed bad code, and keeps a list of its panics, hangs and misplaced errors.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};

use koebe::{Interpreter, Output, Report};

use crate::program::PATIENCE;

/// How a panic shows: on the interpreter's thread, and on one that it waits for.
const PANICS: [&str; 2] = ["internal error", "this computation failed"];

pub struct Trial {
    koebe: Interpreter,
    /// Tells the watchdog what is about to run.
    started: Sender<String>,
    pub faults: Vec<String>,
}

impl Trial {
    pub fn after(prelude: &str) -> Self {
        let ((mut koebe, stop), (started, news)) = (koebe::fuzzing::stoppable(), channel());
        koebe.run(prelude).unwrap_or_else(|report| panic!("{prelude}\n{report}"));
        std::thread::spawn(move || {
            let (mut running, mut was_stopped) = (String::new(), false);
            loop {
                match news.recv_timeout(PATIENCE) {
                    Ok(code) => (running, was_stopped) = (code, false),
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(_) if was_stopped => {
                        // The test's own output is held back until it ends.
                        let _ = std::io::Write::write_all(&mut std::io::stderr(), running.as_bytes());
                        std::process::abort();
                    }
                    Err(_) => {
                        stop();
                        was_stopped = true;
                    }
                }
            }
        });
        Self { koebe, started, faults: Vec::new() }
    }

    /// Builds, shows and draws the result too, since it could fail only then.
    pub fn attempt(&mut self, expression: &str) -> Result<Vec<Output>, Report> {
        self.started.send(format!("{expression} hangs, and cannot be interrupted\n")).unwrap();
        let result = self.koebe.run(&format!("build({expression})"));
        for output in result.iter().flatten() {
            if let Output::Picture(picture) = output
                && catch_unwind(AssertUnwindSafe(|| picture.to_svg())).is_err()
            {
                self.faults.push(format!("{expression} panics when it is drawn"));
            }
        }
        match &result {
            Err(report) if report.message().starts_with("interrupted") => {
                self.faults.push(format!("{expression} hangs"))
            }
            Err(report) if is_fault(report) => self.faults.push(format!("{expression}: {report}")),
            _ => {}
        }
        result
    }
}

/// An unknown name is a fault of the test, which would then try nothing.
fn is_fault(report: &Report) -> bool {
    let is_misplaced = report.line_and_column().is_none() || report.to_string().starts_with("stdlib");
    is_misplaced
        || report.message().starts_with("unknown name")
        || PANICS.iter().any(|it| report.message().contains(it))
}
