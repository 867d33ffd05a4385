//! Runs the code of an `execute_request`, and publishes what it shows.

use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};

use super::broadcast::Stream;
use super::history::History;
use super::request::{Request, refusal};
use crate::numeric::Monitor;
use crate::runtime::{Interpreter, Output, Picture, Report, Script};
use crate::shell::bundle;
use crate::shell::entry::{Entry, classify};
use crate::shell::report::{Severity, render};
use crate::syntax::Diagnostic;

/// Clients cannot ask the kernel to wait, so an endless loop of `print` is held to a rate that they can follow.
const BYTES_PER_SECOND: f64 = 5e6;
/// Printing is slowed only when it is this far ahead of that rate.
const BURST: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(10);

pub struct Cells {
    pub interpreter: Interpreter,
    pub history: History,
}

impl Cells {
    pub fn new(mut interpreter: Interpreter) -> Self {
        interpreter.keep_answers();
        Self { interpreter, history: History::default() }
    }

    /// The number of the latest cell.
    pub fn count(&self) -> usize {
        self.history.cells.len()
    }

    /// The content of the reply, or of the error.
    pub fn execute(&mut self, request: &Request, code: &str) -> Result<Value, Value> {
        let silent = request.flag("silent", false);
        let stored = !silent && request.flag("store_history", true);
        let count = self.count() + usize::from(stored);
        if !silent {
            request.publish("execute_input", &json!({ "code": code, "execution_count": count }));
        }
        let mut screen = Screen::new(request, count, self.interpreter.monitor());
        let name = if stored { format!("cell {count}") } else { "input".to_owned() };
        let outcome = self.run(Script { name, text: code.to_owned(), path: None }, (!silent).then_some(&mut screen));
        if stored {
            self.history.cells.push((code.to_owned(), screen.last_value));
        }
        let fault = screen.fault.filter(|fault| !fault.diagnostic.interrupted || outcome.is_ok());
        let payload = fault.map_or(outcome, Err).map_err(|report| bundle::of_error(&report))?;
        let expressions = request.content()["user_expressions"].as_object().into_iter().flatten();
        let values: Map<_, _> = expressions.map(|(name, code)| (name.clone(), self.evaluate(name, code))).collect();
        Ok(json!({ "status": "ok", "payload": payload, "user_expressions": values }))
    }

    /// Gives the reply's payload: what the client is asked to do.
    fn run(&mut self, script: Script, screen: Option<&mut Screen>) -> Result<Value, Report> {
        match (classify(&script.text), screen) {
            (Entry::Leave, _) => return Ok(json!([{ "source": "ask_exit", "keepkernel": false }])),
            (Entry::Help(name), Some(screen)) => screen.show(Output::Printed(self.interpreter.help(name)?)),
            (Entry::Code, Some(screen)) => self.interpreter.run_cell(script, |output| screen.show(output))?,
            (Entry::Code, None) => self.interpreter.run_aside(script, drop)?,
            (Entry::Empty, _) | (Entry::Help(_), None) => {}
        }
        Ok(json!([]))
    }

    /// One of the `user_expressions`.
    fn evaluate(&mut self, name: &str, code: &Value) -> Value {
        let Some(code) = code.as_str() else { return refusal("the expression is not a text") };
        let mut shown = Ok(bundle::of_text("nothing"));
        let script = Script { name: name.to_owned(), text: code.to_owned(), path: None };
        let monitor = self.interpreter.monitor();
        let outcome = self.interpreter.run_aside(script, |output| match output {
            Output::Value(text) => shown = Ok(bundle::of_text(&text)),
            Output::Picture(picture) => shown = draw(picture, &monitor),
            _ => {}
        });
        let (mut answer, status) = match outcome.and(shown) {
            Ok(value) => (value, "ok"),
            Err(report) => (bundle::of_error(&report), "error"),
        };
        answer["status"] = status.into();
        answer
    }
}

/// Where the outputs of one cell go.
struct Screen<'a> {
    request: &'a Request,
    count: usize,
    monitor: Monitor,
    last_value: Option<String>,
    /// Why an output could not be shown. That ends the cell.
    fault: Option<Report>,
    /// When a client that reads at the steady rate will have read all that is printed.
    caught_up: Instant,
}

impl<'a> Screen<'a> {
    fn new(request: &'a Request, count: usize, monitor: Monitor) -> Self {
        Self { request, count, monitor, last_value: None, fault: None, caught_up: Instant::now() }
    }

    fn show(&mut self, output: Output) {
        match output {
            _ if self.fault.is_some() => {}
            Output::Value(text) => {
                let mut result = bundle::of_text(&text);
                result["execution_count"] = self.count.into();
                self.request.publish("execute_result", &result);
                self.last_value = Some(text);
            }
            Output::Printed(text) => self.print(text + "\n"),
            Output::Warning(report) => self.request.write(Stream::Error, render(Severity::Warning, &report, false)),
            Output::Picture(picture) => match draw(picture, &self.monitor) {
                Ok(figure) => self.request.publish("display_data", &figure),
                Err(report) => {
                    self.monitor.interrupt();
                    self.fault = Some(report);
                }
            },
        }
    }

    fn print(&mut self, text: String) {
        while self.caught_up > Instant::now() + BURST && !self.monitor.is_interrupted() {
            std::thread::sleep(POLL);
        }
        let reading = Duration::from_secs_f64(text.len() as f64 / BYTES_PER_SECOND);
        self.caught_up = self.caught_up.max(Instant::now()) + reading;
        self.request.write(Stream::Output, text);
    }
}

fn draw(picture: Picture, monitor: &Monitor) -> Result<Value, Report> {
    let drawn = monitor.check().and_then(|()| monitor.wait_for(move || bundle::of_picture(&picture)));
    let drawn = drawn.map_err(Diagnostic::from).and_then(|bundle| bundle.map_err(Diagnostic::new));
    drawn.map_err(Report::unplaced)
}
