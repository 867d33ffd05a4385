//! What each request on the shell and control channels gets in answer.

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::sync::Notify;

use super::cell::Cells;
use super::editing;
use super::request::{Request, refusal};
use super::wire::PROTOCOL_VERSION;
use crate::numeric::Monitor;
use crate::runtime::Interpreter;

/// "Run all" sends its cells at once, and one can fail while the next are still on their way.
const TIME_TO_ARRIVE: Duration = Duration::from_millis(50);

/// The means to stop a cell, and the kernel.
#[derive(Clone)]
pub struct Controls {
    pub monitor: Monitor,
    pub closing: Arc<Notify>,
}

pub fn serve_control(requests: &Receiver<Request>, controls: &Controls) {
    let _ = requests.iter().try_for_each(|request| request.while_busy(|| answer_on_either(&request, controls)));
}

pub fn serve_shell(requests: &Receiver<Request>, interpreter: Interpreter, controls: &Controls) {
    let mut shell = Shell { requests, behind_failure: VecDeque::new(), cells: Cells::new(interpreter), controls };
    while let Some((request, aborted)) = shell.next_request() {
        // Before clients hear that the kernel is busy, so that no interrupt of this request is lost.
        controls.monitor.reset();
        if request.while_busy(|| shell.answer(&request, aborted)).is_break() {
            return;
        }
    }
}

struct Shell<'a> {
    requests: &'a Receiver<Request>,
    /// The requests that were waiting when a cell failed.
    behind_failure: VecDeque<Request>,
    cells: Cells,
    controls: &'a Controls,
}

impl Shell<'_> {
    /// With whether its code, if it has any, is to be left unrun.
    fn next_request(&mut self) -> Option<(Request, bool)> {
        let aborted = self.behind_failure.pop_front().map(|request| (request, true));
        aborted.or_else(|| Some((self.requests.recv().ok()?, false)))
    }

    fn answer(&mut self, request: &Request, aborted: bool) -> ControlFlow<()> {
        let (content, cells) = (request.content(), &mut self.cells);
        let reply = match (request.kind(), content["code"].as_str()) {
            // With a number, front ends would mark the cell as one that has run.
            ("execute_request", _) if aborted => json!({ "status": "aborted", "execution_count": null }),
            ("execute_request", Some(code)) => self.execute(request, code),
            ("complete_request", Some(code)) => editing::complete(code, content, &mut cells.interpreter),
            ("inspect_request", Some(code)) => editing::inspect(code, content, &mut cells.interpreter),
            ("is_complete_request", Some(code)) => editing::is_complete(code),
            ("execute_request" | "complete_request" | "inspect_request" | "is_complete_request", None) => {
                refusal("the request has no `code` that is Unicode text")
            }
            ("history_request", _) => cells.history.answer(content),
            ("comm_info_request", _) => json!({ "status": "ok", "comms": {} }),
            ("comm_open", _) => {
                // The kernel has no targets, and this is how it must say so.
                request.publish("comm_close", &json!({ "comm_id": content["comm_id"], "data": {} }));
                return Continue(());
            }
            _ => return answer_on_either(request, self.controls),
        };
        request.reply(&reply);
        Continue(())
    }

    fn execute(&mut self, request: &Request, code: &str) -> Value {
        let silent = request.flag("silent", false);
        let mut reply = self.cells.execute(request, code).unwrap_or_else(|mut error| {
            if !silent {
                // Before anyone hears of the error, so that what is sent in the light of it does run.
                if request.flag("stop_on_error", true) {
                    self.collect_waiting();
                }
                request.publish("error", &error);
            }
            error["status"] = "error".into();
            error
        });
        reply["execution_count"] = self.cells.count().into();
        reply
    }

    fn collect_waiting(&mut self) {
        loop {
            std::thread::sleep(TIME_TO_ARRIVE);
            let before = self.behind_failure.len();
            self.behind_failure.extend(self.requests.try_iter());
            if !self.behind_failure.range(before..).any(|request| request.kind() == "execute_request") {
                return;
            }
        }
    }
}

/// Requests that may come by either channel. One that is not known gets no reply, as the protocol asks.
fn answer_on_either(request: &Request, controls: &Controls) -> ControlFlow<()> {
    match request.kind() {
        "kernel_info_request" => request.reply(&kernel_info()),
        "interrupt_request" => {
            controls.monitor.interrupt();
            request.reply(&json!({ "status": "ok" }));
        }
        "shutdown_request" => {
            // For a restart too the process ends: Jupyter starts the next.
            let reply = json!({ "status": "ok", "restart": request.flag("restart", false) });
            request.reply(&reply);
            request.publish("shutdown_reply", &reply);
            controls.closing.notify_one();
            return Break(());
        }
        _ => {}
    }
    Continue(())
}

fn kernel_info() -> Value {
    let version = env!("CARGO_PKG_VERSION");
    json!({
        "status": "ok",
        "protocol_version": PROTOCOL_VERSION,
        "implementation": "koebe",
        "implementation_version": version,
        "language_info": {
            "name": "koebe",
            "version": version,
            "mimetype": "text/x-koebe",
            "file_extension": ".kb",
            // The nearest language that front ends know. Julia is nearer, but there `#=>` opens a block comment.
            "codemirror_mode": "octave",
            "pygments_lexer": "octave",
        },
        "banner": format!("Koebe {version}. Type ? for help, ?name for a function."),
        "help_links": [],
        "debugger": false,
    })
}
