//! The public face of the runtime: a handle on a session that lives on its own thread.
//!
//! The thread has a large stack, so how deep a script may recurse does not depend on who calls it. It is also the first
//! of a pool of its own, so solvers never wait for rayon's global pool, whose threads may be the ones waiting for us.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread;

use super::catalogue::module_names;
use super::limits::STACK_BYTES;
use super::session::Session;
use super::{Library, Output, Report, Setting};
use crate::numeric::Monitor;
use crate::syntax::Diagnostic;

/// How far a script may run ahead of whoever shows its output.
const OUTPUTS_IN_FLIGHT: usize = 256;

/// Runs Koebe code, and keeps its definitions from one run to the next.
///
/// ```
/// use koebe::{Interpreter, Output};
///
/// let mut koebe = Interpreter::new();
/// koebe.run("f(x) = x^2 + 1")?;
/// assert!(matches!(&koebe.run("f(2i)")?[..], [Output::Value(shown)] if shown == "-3"));
/// # Ok::<(), koebe::Report>(())
/// ```
pub struct Interpreter {
    jobs: Sender<Job>,
    /// `None` ends a job.
    outputs: Receiver<Option<Output>>,
    monitor: Monitor,
}

/// Code to run.
pub struct Script {
    /// What reports call it.
    pub name: String,
    pub text: String,
    /// The file that it came from. Modules and `here` are found relative to it.
    pub path: Option<PathBuf>,
}

type Job = Box<dyn FnOnce(&mut Session) + Send>;

impl Interpreter {
    /// `threads` is the size of the interpreter's pool: all cores for `None`.
    pub(crate) fn with_library(library: Library, threads: Option<usize>) -> Self {
        let (jobs, waiting_jobs) = channel::<Job>();
        let (sink, outputs) = sync_channel(OUTPUTS_IN_FLIGHT);
        let monitor = Monitor::default();
        let session_monitor = monitor.clone();
        // If the threads cannot start, the channels close and every run reports that.
        start_in_own_pool(threads, move || {
            let job_sink = sink.clone();
            let mut session =
                Session::new(library, session_monitor, Box::new(move |output| drop(job_sink.send(Some(output)))));
            for job in waiting_jobs {
                job(&mut session);
                let _ = sink.send(None);
            }
        });
        Self { jobs, outputs, monitor }
    }

    /// Runs `code`, and gives what it showed, warnings included.
    ///
    /// After an error the statements before the faulty one have had their effect, and that one has had none.
    pub fn run(&mut self, code: &str) -> Result<Vec<Output>, Report> {
        let mut outputs = Vec::new();
        let script = Script { name: "input".to_owned(), text: code.to_owned(), path: None };
        self.run_script(script, |output| outputs.push(output))?;
        Ok(outputs)
    }

    /// Runs a script, and hands over each output as it comes.
    pub(crate) fn run_script(&mut self, script: Script, show: impl FnMut(Output)) -> Result<(), Report> {
        self.monitor.reset();
        self.run_cell(script, show)
    }

    /// As `run_script`, but the caller resets the monitor, so an interrupt that came just before still counts.
    pub(crate) fn run_cell(&mut self, script: Script, show: impl FnMut(Output)) -> Result<(), Report> {
        self.run_job(move |session| session.run(script), show)
    }

    /// As `run_cell`, and leaves `ans` as it is.
    pub(crate) fn run_aside(&mut self, script: Script, show: impl FnMut(Output)) -> Result<(), Report> {
        self.run_job(move |session| session.run_aside(script), show)
    }

    fn run_job(
        &mut self,
        job: impl FnOnce(&mut Session) -> Result<(), Report> + Send + 'static,
        show: impl FnMut(Output),
    ) -> Result<(), Report> {
        self.ask(job, show).unwrap_or_else(|| {
            let diagnostic = Diagnostic::new("the interpreter's threads could not start")
                .hint("the machine may be out of memory: ask for fewer with --threads");
            Err(Report::unplaced(diagnostic))
        })
    }

    /// Interrupting this stops the run in progress.
    pub(crate) fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Makes every warning an error.
    pub(crate) fn set_strict(&mut self, strict: bool) {
        self.ask(move |session| session.set_strict(strict), drop);
    }

    /// Makes each `Output::Value` a line of JSON.
    pub(crate) fn show_json(&mut self) {
        self.ask(Session::show_json, drop);
    }

    /// Each setting will replace the first top-level assignment to its name in `scripts`, which are about to run.
    pub(crate) fn set(&mut self, settings: &[Setting], scripts: &[&str]) -> Result<(), Report> {
        if settings.is_empty() {
            return Ok(());
        }
        let (settings, scripts) = (settings.to_vec(), Vec::from_iter(scripts.iter().map(|&text| text.to_owned())));
        self.ask(move |session| session.set(&settings, &scripts), drop).unwrap_or(Ok(()))
    }

    /// Every name that code could use now, sorted.
    pub(crate) fn names(&mut self) -> Vec<String> {
        self.ask(|session| session.names(), drop).unwrap_or_default()
    }

    /// The fields of the record that `name` or `name.field` holds.
    pub(crate) fn fields(&mut self, path: &str) -> Vec<String> {
        let path = path.to_owned();
        self.ask(move |session| session.fields(&path), drop).unwrap_or_default()
    }

    /// The options of the function that `name` or `name.field` holds.
    pub(crate) fn options(&mut self, path: &str) -> Vec<String> {
        let path = path.to_owned();
        self.ask(move |session| session.options(&path), drop).unwrap_or_default()
    }

    pub(crate) fn library_modules() -> impl Iterator<Item = &'static str> {
        module_names()
    }

    /// From now on `ans` is the last value that was shown.
    pub(crate) fn keep_answers(&mut self) {
        self.ask(Session::keep_answers, drop);
    }

    /// What `help(name)` shows, or `help()` for `None`.
    pub(crate) fn help(&mut self, name: Option<&str>) -> Result<String, Report> {
        let name = name.map(str::to_owned);
        self.ask(move |session| session.help(name.as_deref()), drop).unwrap_or_else(|| Ok(String::new()))
    }

    fn ask<T: Send + 'static>(
        &mut self,
        question: impl FnOnce(&mut Session) -> T + Send + 'static,
        show: impl FnMut(Output),
    ) -> Option<T> {
        let (reply, answer) = channel();
        self.jobs.send(Box::new(move |session| drop(reply.send(question(session))))).ok()?;
        self.outputs.iter().map_while(|output| output).for_each(show);
        answer.recv().ok()
    }
}

/// Runs `work` on the first thread of a new pool, which ends when the work does.
fn start_in_own_pool(threads: Option<usize>, work: impl FnOnce() + Send + 'static) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).spawn_handler(|worker| {
        let thread = thread::Builder::new().name(format!("koebe-{}", worker.index()));
        let thread = if worker.index() == 0 { thread.stack_size(STACK_BYTES) } else { thread };
        thread.spawn(|| worker.run()).map(drop)
    });
    let Ok(pool) = pool.build() else { return };
    let work = Mutex::new(Some(work));
    pool.spawn_broadcast(move |thread| {
        if thread.index() == 0
            && let Some(work) = work.lock().ok().and_then(|mut work| work.take())
        {
            work();
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Builtin;

    static FAULTY: Library = &[("faults", &[Builtin::new(&["fault()"], |_| panic!("on purpose"))])];

    #[test]
    fn a_panic_is_reported_and_the_definitions_survive_it() {
        let mut koebe = Interpreter::with_library(FAULTY, Some(1));
        assert!(koebe.run("a = 7; fault()").unwrap_err().message().starts_with("internal error"));
        assert!(matches!(&koebe.run("a").unwrap()[..], [Output::Value(shown)] if shown == "7"));
    }
}
