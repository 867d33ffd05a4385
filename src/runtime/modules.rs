//! Modules: those of the library, embedded in the program, and the user's files.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::code::{Slot, TopStatement};
use super::eval::Frame;
use super::resolve::{Names, resolve};
use super::suggest::did_you_mean;
use super::{At, Machine, Result, Value};
use crate::syntax::ast::{ModuleName, Name, StatementKind};
use crate::syntax::{Diagnostic, Source, SourceId, Span, parse};

/// The files of `stdlib/`.
pub const LIBRARY_MODULES: &[(&str, &str)] = &[
    ("fractals", include_str!("../../stdlib/fractals.kb")),
    ("sequences", include_str!("../../stdlib/sequences.kb")),
    ("walks", include_str!("../../stdlib/walks.kb")),
];

/// A module is resolved with the code that uses it, and runs once, when the first `use` is reached.
pub struct Module {
    code: Vec<TopStatement>,
    slot_count: usize,
    exports: Vec<(Rc<str>, Slot)>,
    values: OnceCell<Value>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Library(&'static str),
    File(PathBuf),
}

#[derive(Default)]
pub struct Modules {
    loaded: HashMap<Origin, Rc<Module>>,
    loading: Vec<Origin>,
}

impl Modules {
    /// The user may have edited a file since the last run.
    pub fn forget_files(&mut self) {
        self.loaded.retain(|origin, _| matches!(origin, Origin::Library(_)));
        self.loading.clear();
    }
}

impl Module {
    pub fn exports(&self) -> impl Iterator<Item = &Rc<str>> {
        self.exports.iter().map(|(name, _)| name)
    }
}

impl Machine {
    pub(super) fn load_module(&mut self, name: &ModuleName) -> Result<Rc<Module>> {
        match name {
            ModuleName::Library(name) => {
                let &(known, text) = LIBRARY_MODULES
                    .iter()
                    .find(|(known, _)| *known == name.text)
                    .ok_or_else(|| unknown_module(name))?;
                let source = Source { name: format!("stdlib/{known}.kb"), text: text.to_owned() };
                self.load(Origin::Library(known), source, None, name.span)
            }
            ModuleName::File(name) => {
                let path = self.folder_of(name.span).join(&name.text);
                let unreadable = |error: std::io::Error| {
                    Diagnostic::new(format!("cannot read the module {}: {error}", path.display()))
                        .hint("the path is relative to the file that has the `use`")
                        .at(name.span)
                };
                let source = Source {
                    name: path.display().to_string(),
                    text: std::fs::read_to_string(&path).map_err(unreadable)?,
                };
                self.load(Origin::File(path.canonicalize().map_err(unreadable)?), source, Some(&path), name.span)
            }
        }
    }

    fn load(&mut self, origin: Origin, source: Source, path: Option<&Path>, used_at: Span) -> Result<Rc<Module>> {
        if let Some(module) = self.modules.loaded.get(&origin) {
            return Ok(module.clone());
        }
        if self.modules.loading.contains(&origin) {
            let error = Diagnostic::new(format!("the module {} uses itself, in a circle", source.name));
            return Err(error.hint("move what the modules share into another file").at(used_at));
        }
        self.check_stack().at(used_at)?;
        self.modules.loading.push(origin.clone());
        let (id, source) = self.add_source(source, path);
        let resolved =
            parse(&source.text, id).and_then(|statements| resolve(&statements, Names::default(), source, self));
        self.modules.loading.pop();
        let (code, names) = resolved.map_err(|error| error.related(used_at, "in the module used here"))?;
        let mut exports: Vec<_> = names.variables.into_iter().filter(|(name, _)| !name.starts_with('_')).collect();
        exports.sort();
        let module = Rc::new(Module { code, slot_count: names.slot_count, exports, values: OnceCell::new() });
        self.modules.loaded.insert(origin, module.clone());
        Ok(module)
    }

    /// The module's public names and their values, as a record.
    pub(super) fn run_module(&mut self, module: &Module, used_at: Span) -> Result<Value> {
        if let Some(values) = module.values.get() {
            return Ok(values.clone());
        }
        let mut frame = Frame::default();
        frame.slots.resize(module.slot_count, None);
        for statement in &module.code {
            self.run_top_statement(statement, &mut frame)
                .map_err(|error| error.related(used_at, "in the module used here"))?;
        }
        let values = module.exports.iter().filter_map(|(name, slot)| Some((&**name, frame.slots[*slot].take()?)));
        Ok(module.values.get_or_init(|| Value::record(values)).clone())
    }
}

fn unknown_module(name: &Name) -> Diagnostic {
    let known = LIBRARY_MODULES.iter().map(|(known, _)| *known);
    let hint = did_you_mean(&name.text, known.clone()).unwrap_or_else(|| {
        format!(
            "the library has {}; for a file of your own write use \"{}.kb\"",
            known.collect::<Vec<_>>().join(", "),
            name.text
        )
    });
    Diagnostic::new(format!("unknown module `{}`", name.text)).hint(hint).at(name.span)
}

/// A public function of a library module, as its source defines it.
pub struct Definition {
    pub module: &'static str,
    pub name: String,
    pub signature: &'static str,
    pub help: String,
}

/// Read from the text, so that help and suggestions need not run any module.
pub fn library_definitions() -> impl Iterator<Item = Definition> {
    LIBRARY_MODULES.iter().flat_map(|&(module, text)| {
        parse(text, SourceId(0)).unwrap_or_default().into_iter().filter_map(move |statement| match statement.kind {
            StatementKind::Define { name, help, .. } if !name.text.starts_with('_') => {
                let rest = &text[name.span.start as usize..];
                let signature = &rest[..=rest.find(')')?];
                Some(Definition { module, name: name.text, signature, help: help.unwrap_or_default() })
            }
            _ => None,
        })
    })
}

pub fn library_module_exporting(name: &str) -> Option<&'static str> {
    library_definitions().find(|definition| definition.name == name).map(|definition| definition.module)
}
