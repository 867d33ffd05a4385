//! Modules: those of the library, embedded in the program, and the user's files.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::catalogue::{LibraryFile, module_names};
use super::code::{Slot, TopStatement};
use super::eval::Frame;
use super::limits::LONGEST_SCRIPT;
use super::resolve::{Names, resolve};
use super::suggest::did_you_mean;
use super::{At, Machine, Result, Value, guard};
use crate::syntax::ast::{ModuleName, Name, Statement, StatementKind};
use crate::syntax::{Diagnostic, Source, SourceId, Span, parse_polling};

/// What a statement or an entry of a list takes in the tree. Their vectors double, in steps too large to be watched.
const BYTES_FOR_AN_ITEM: usize = 200;

/// A module is resolved with the code that uses it, and runs once, when the first `use` is reached.
pub struct Module {
    code: Vec<TopStatement>,
    slot_count: usize,
    exports: Vec<(Rc<str>, Slot)>,
    values: OnceCell<Value>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Library(LibraryFile),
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
                let file = LibraryFile::module(&name.text).ok_or_else(|| unknown_module(name))?;
                self.load_library_file(file, name.span)
            }
            ModuleName::File(name) if let Some(&Origin::Library(user)) = self.modules.loading.last() => {
                let missing = || Diagnostic::new(format!("the library has no file {}", name.text)).at(name.span);
                self.load_library_file(user.beside(&name.text).ok_or_else(missing)?, name.span)
            }
            ModuleName::File(name) => {
                let path = self.folder_of(name.span).join(&name.text);
                let unreadable = |error: io::Error| {
                    Diagnostic::new(format!("cannot read the module {}: {error}", path.display()))
                        .hint("the path is relative to the file that has the `use`")
                        .at(name.span)
                };
                let source = Source { name: path.display().to_string(), text: read_module(&path).map_err(unreadable)? };
                self.load(Origin::File(path.canonicalize().map_err(unreadable)?), source, Some(&path), name.span)
            }
        }
    }

    fn load_library_file(&mut self, file: LibraryFile, used_at: Span) -> Result<Rc<Module>> {
        let source = Source { name: format!("stdlib/{}", file.path), text: file.text.to_owned() };
        self.load(Origin::Library(file), source, None, used_at)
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
        if let Origin::Library(_) = origin {
            self.blame.hide(id);
        }
        let resolved = parse(&source.text, id).and_then(|statements| {
            let (code, names) = resolve(&statements, Names::default(), source, self)?;
            let exports = exports(&origin, &statements, &names);
            Ok(Module { code, slot_count: names.slot_count, exports, values: OnceCell::new() })
        });
        self.modules.loading.pop();
        let module = Rc::new(resolved.map_err(|error| error.related(used_at, "in the module used here"))?);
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

/// Parses a file or a cell, unless Ctrl-C or a want of memory stops that.
pub(super) fn parse(text: &str, source: SourceId) -> Result<Vec<Statement>> {
    let items = text.bytes().filter(|byte| b",;\n".contains(byte)).count();
    guard::reserve(items * BYTES_FOR_AN_ITEM)?;
    parse_polling(text, source, guard::poll)
}

/// A device, which may never end, is read only as far as a script would be.
fn read_module(path: &Path) -> io::Result<String> {
    let (file, mut text) = (std::fs::File::open(path)?, String::new());
    let most = file.metadata()?.len().clamp(LONGEST_SCRIPT as u64, u32::MAX.into());
    guard::reserve(file.metadata()?.len().min(most) as usize).map_err(|_| io::ErrorKind::OutOfMemory)?;
    match file.take(most + 1).read_to_string(&mut text)? as u64 > most {
        true => Err(io::Error::other(format!("it is too long: the limit is {most} bytes"))),
        false => Ok(text),
    }
}

/// A library module also passes on the names of its parts, and keeps those that it made with `as` to itself.
fn exports(origin: &Origin, statements: &[Statement], names: &Names) -> Vec<(Rc<str>, Slot)> {
    let mut exports = names.variables.clone();
    if let Origin::Library(file) = origin {
        for statement in statements {
            if let StatementKind::Use { alias: Some(alias), .. } = &statement.kind {
                exports.remove(alias.text.as_str());
            }
        }
        for (name, import) in names.imports.iter().filter(|(_, import)| import.from_file && file.is_module()) {
            exports.entry(name.clone()).or_insert(import.slot);
        }
    }
    let mut public: Vec<_> = exports.into_iter().filter(|(name, _)| !name.starts_with('_')).collect();
    public.sort();
    public
}

fn unknown_module(name: &Name) -> Diagnostic {
    let known = module_names();
    let hint = did_you_mean(&name.text, known.clone()).unwrap_or_else(|| {
        format!(
            "the library has {}; for a file of your own write use \"{}.kb\"",
            known.collect::<Vec<_>>().join(", "),
            name.text
        )
    });
    Diagnostic::new(format!("unknown module `{}`", name.text)).hint(hint).at(name.span)
}
