//! The top level: definitions that last from one file or cell to the next.

mod interactive;

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::code::{Slot, TopStatement};
use super::eval::Frame;
use super::guard::Guard;
use super::modules::parse;
use super::resolve::{Names, resolve};
use super::settings::Settings;
use super::{At, Formula, Library, Machine, NotData, Output, Picture, Report, Result, Script, Setting, Value};
use crate::numeric::Monitor;
use crate::syntax::{Diagnostic, Source};

pub struct Session {
    guard: Guard,
    machine: Machine,
    names: Names,
    frame: Frame,
    settings: Settings,
    shows_json: bool,
    /// Where `ans` is kept, if it is.
    answer: Option<Slot>,
}

impl Session {
    pub fn new(library: Library, monitor: Monitor, sink: Box<dyn FnMut(Output)>) -> Self {
        Self {
            guard: Guard::of_this_thread(monitor.clone()),
            machine: Machine::new(library, monitor, sink),
            names: Names::default(),
            frame: Frame::default(),
            settings: Settings::default(),
            shows_json: false,
            answer: None,
        }
    }

    pub fn set_strict(&mut self, strict: bool) {
        self.machine.strict = strict;
    }

    pub fn show_json(&mut self) {
        self.shows_json = true;
    }

    pub fn set(&mut self, settings: &[Setting], scripts: &[String]) -> Result<(), Report> {
        let settings = Settings::for_scripts(settings, scripts, &mut self.machine);
        self.settings = settings.map_err(|error| self.machine.report(error))?;
        Ok(())
    }

    pub fn run(&mut self, script: Script) -> Result<(), Report> {
        self.machine.start_run();
        self.guard.start();
        let imports_before = self.names.imports.clone();
        // A fault in Koebe itself must not cost the user the session.
        let result = catch_unwind(AssertUnwindSafe(|| self.run_unguarded(script))).unwrap_or_else(|_| {
            Err(Diagnostic::new("internal error: Koebe failed here")
                .hint("please report this, with the code that caused it"))
        });
        let has_value = |slot: usize| self.frame.slots[slot].is_some();
        self.names.settle(has_value);
        self.names.imports.retain(|_, import| has_value(import.slot));
        for (name, import) in imports_before {
            self.names.imports.entry(name).or_insert(import);
        }
        self.guard.finish(result).map_err(|error| self.machine.report(error))
    }

    /// Finds the errors that come before a script runs.
    pub fn check(&mut self, script: Script) -> Result<(), Report> {
        self.prepare(script).map(drop).map_err(|error| self.machine.report(error))
    }

    fn run_unguarded(&mut self, script: Script) -> Result<()> {
        self.prepare(script)?.iter().try_for_each(|statement| self.run_and_show(statement))
    }

    fn prepare(&mut self, script: Script) -> Result<Vec<TopStatement>> {
        self.machine.modules.forget_files();
        let (id, source) =
            self.machine.add_source(Source { name: script.name, text: script.text }, script.path.as_deref());
        let mut statements = parse(&source.text, id)?;
        self.settings.apply(&mut statements);
        let (code, names) = resolve(&statements, self.names.clone(), source, &mut self.machine)?;
        self.frame.slots.resize(names.slot_count, None);
        self.names = names;
        Ok(code)
    }

    fn run_and_show(&mut self, top: &TopStatement) -> Result<()> {
        let span = top.statement.span;
        self.machine.blame.place = Some(span);
        self.machine.monitor().check().at(span)?;
        let value = self.machine.run_top_statement(top, &mut self.frame)?;
        let output = match &value {
            Value::Nothing => return Ok(()),
            _ if !top.shown => return Ok(()),
            Value::Object(object) if let Some(figure) = object.as_figure() => Output::Picture(Picture(figure)),
            value if self.shows_json => Output::Value(self.machine.json(value, NotData::Describe, span).at(span)?),
            value => Output::Value(self.machine.shown(value, span).at(span)?),
        };
        if let Some(slot) = self.answer {
            self.frame.slots[slot] = Some(value);
        }
        self.machine.show(output);
        Ok(())
    }

    /// A function that code has defined, as the solvers see it.
    pub fn formula(&mut self, name: &str) -> Option<Formula<'_>> {
        let Value::Closure(closure) = self.value_of(name)? else { return None };
        Some(Formula::new(&mut self.machine, Value::Closure(closure.clone()), closure.code.span))
    }

    /// The value of a top-level name that code has bound.
    fn value_of(&self, name: &str) -> Option<Value> {
        let slot = self.names.slot_of(name).or(self.names.imports.get(name).map(|import| import.slot))?;
        self.frame.slots[slot].clone()
    }

    pub fn names(&self) -> Vec<String> {
        let own = self.names.all_variables().map(|(name, _)| name).chain(self.names.imports.keys()).map(|name| &**name);
        let mut names: Vec<String> = own.chain(self.machine.library_names.keys().copied()).map(str::to_owned).collect();
        names.sort();
        names.dedup();
        names
    }

    pub fn help(&self, name: Option<&str>) -> Result<String, Report> {
        let Some(name) = name else { return Ok(self.machine.help_index()) };
        match (self.value_at(name), self.names.help.get(name)) {
            (Some(value), Some(help)) if !value.is_callable() => Ok(format!("{name}\n\n{help}")),
            (Some(value), _) => Ok(self.machine.help_for_value(&value)),
            (None, _) => self.machine.help_for_name(name).map_err(|error| self.machine.report(error)),
        }
    }
}
