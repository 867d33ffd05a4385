//! What every running piece of code shares: sources, output, warnings, the call depth and the library.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::blame::Blame;
use super::builtin::library_names;
use super::limits::{DEEPEST_CALL, STACK_BYTES};
use super::modules::Modules;
use super::{At, Call, Library, Output, Report, Result, Site, Value};
use crate::numeric::{Failure, Monitor};
use crate::syntax::{Diagnostic, Source, SourceId, Span};

/// A loop that warns at one place says so this many times, and then stays quiet until the next run.
const MOST_WARNINGS_AT_ONE_PLACE: usize = 3;

/// Left free for the solvers and for one deeply nested expression.
const STACK_RESERVE: usize = 64 << 20;

pub struct Machine {
    pub(super) library: Library,
    pub(super) library_names: HashMap<&'static str, Value>,
    pub(super) modules: Modules,
    pub(super) blame: Blame,
    pub(super) strict: bool,
    /// The unknowns of the differential equation that is being evaluated.
    pub(super) jets: Option<std::rc::Rc<super::Jets>>,
    sources: Vec<Arc<Source>>,
    folders: Vec<PathBuf>,
    monitor: Monitor,
    sink: Box<dyn FnMut(Output)>,
    warned: HashMap<Option<Span>, Vec<String>>,
    /// Where warnings go while they are held back.
    held: Option<Vec<Diagnostic>>,
    effects: u64,
    depth: usize,
    stack_start: usize,
}

impl Machine {
    pub(super) fn new(library: Library, monitor: Monitor, sink: Box<dyn FnMut(Output)>) -> Self {
        Self {
            library,
            library_names: library_names(library),
            modules: Modules::default(),
            blame: Blame::default(),
            strict: false,
            jets: None,
            sources: Vec::new(),
            folders: Vec::new(),
            monitor,
            sink,
            warned: HashMap::new(),
            held: None,
            effects: 0,
            depth: 0,
            stack_start: stack_position(),
        }
    }

    /// A machine for a value that calls a function by itself, long after it was made. It can show nothing, so its
    /// warnings are errors.
    pub fn detached(&self) -> Self {
        let blank = Self::new(self.library, self.monitor.clone(), Box::new(drop));
        Self {
            blame: self.blame.clone(),
            strict: true,
            sources: self.sources.clone(),
            folders: self.folders.clone(),
            stack_start: self.stack_start,
            ..blank
        }
    }

    pub(super) fn start_run(&mut self) {
        self.warned.clear();
        self.held = None;
        self.blame.place = None;
        self.depth = 0;
    }

    #[inline]
    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    pub(super) fn add_source(&mut self, source: Source, path: Option<&Path>) -> (SourceId, Arc<Source>) {
        let source = Arc::new(source);
        self.sources.push(source.clone());
        self.folders.push(path.and_then(Path::parent).map(Path::to_path_buf).unwrap_or_default());
        (SourceId(self.sources.len() as u32 - 1), source)
    }

    /// The folder of the file that holds `span`; an empty path for code that is in no file.
    pub fn folder_of(&self, span: Span) -> &Path {
        &self.folders[span.source.0 as usize]
    }

    pub(super) fn report(&self, diagnostic: Diagnostic) -> Report {
        Report { diagnostic: self.blame.on_user(diagnostic), sources: self.sources.clone() }
    }

    pub(super) fn show(&mut self, output: Output) {
        (self.sink)(output);
    }

    pub fn print(&mut self, text: String) {
        self.note_effect();
        self.show(Output::Printed(text));
    }

    /// Says that something happened besides a value being computed, so a formula that did it must not be compiled.
    pub fn note_effect(&mut self) {
        self.effects += 1;
    }

    pub(super) fn effect_count(&self) -> u64 {
        self.effects
    }

    /// Fails only when warnings are errors.
    pub fn warn(&mut self, warning: Diagnostic) -> Result<()> {
        let warning = self.blame.on_user(warning);
        if self.strict {
            return Err(warning);
        }
        if let Some(held) = &mut self.held {
            held.push(warning);
            return Ok(());
        }
        let said = self.warned.entry(warning.span).or_default();
        if said.len() < MOST_WARNINGS_AT_ONE_PLACE && !said.contains(&warning.message) {
            said.push(warning.message.clone());
            let report = self.report(warning);
            self.show(Output::Warning(report));
        }
        Ok(())
    }

    /// Does work whose result may be thrown away, and gives its warnings instead of showing them.
    pub fn holding_warnings<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Diagnostic>) {
        let outer = self.held.replace(Vec::new());
        let result = work(self);
        (result, std::mem::replace(&mut self.held, outer).unwrap_or_default())
    }

    /// Calls anything callable with plain arguments. Errors that know no better place point at `span`.
    pub fn call(&mut self, callee: &Value, arguments: Vec<Value>, span: Span) -> Result<Value> {
        self.call_at(callee, arguments, &Site::bare(span))
    }

    /// `values` are the arguments, and then the values of the site's options.
    pub(super) fn call_at(&mut self, callee: &Value, values: Vec<Value>, site: &Site) -> Result<Value> {
        self.check_stack().and_then(|()| Ok(self.monitor.check()?)).at(site.span)?;
        self.depth += 1;
        let outer = self.blame.enter(site.span);
        let result = match callee {
            Value::Closure(closure) => self.call_closure(closure, values, site),
            Value::Builtin(builtin) => {
                builtin.run(&mut Call { machine: self, name: builtin.name, site, values: &values })
            }
            Value::Object(object) if object.is_callable() => {
                object.clone().call(&mut Call { machine: self, name: object.type_name(), site, values: &values })
            }
            _ => Err(not_callable(callee)),
        };
        self.depth -= 1;
        // A solver that was stopped may have taken that for a failed trial, and made do with less.
        let result = match result {
            _ if !self.monitor.is_interrupted() => result,
            Err(error) if error.interrupted => Err(error),
            _ => Err(Failure::interrupted().into()),
        };
        let result = result.map_err(|error| self.blame.on_user(error.at(site.span)));
        self.blame.place = outer;
        result
    }

    /// Makes too deep a recursion an ordinary error.
    pub(super) fn check_stack(&self) -> Result<()> {
        if self.depth < DEEPEST_CALL && self.stack_start.abs_diff(stack_position()) < STACK_BYTES - STACK_RESERVE {
            return Ok(());
        }
        Err(Diagnostic::new(format!("the recursion is too deep: {} calls are in progress", self.depth))
            .hint("check that the function reaches a case where it does not call itself, or write a loop"))
    }
}

#[inline]
fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

fn not_callable(callee: &Value) -> Diagnostic {
    let error = Diagnostic::new(format!("only a function can be called, but this is {}", callee.describe()));
    match callee {
        Value::List(_) | Value::Matrix(_) => error.hint("index with square brackets, as in v[1]"),
        Value::Number(_) | Value::Tracked(_) => error.hint("write * to multiply, as in a*(b + c)"),
        _ => error,
    }
}
