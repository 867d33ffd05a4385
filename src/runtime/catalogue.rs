//! What the library's modules hold. It is read from their text, so that help and suggestions need not run them.

use std::sync::LazyLock;

use super::stdlib::FILES;
use crate::syntax::ast::{ModuleName, StatementKind};
use crate::syntax::{SourceId, parse};

/// A file of `stdlib/`. One at the top of that folder is a module; the others are parts of modules.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LibraryFile {
    pub path: &'static str,
    pub text: &'static str,
}

/// A public function of a library module.
pub struct Definition {
    pub module: &'static str,
    pub name: String,
    pub signature: String,
    pub help: String,
}

impl LibraryFile {
    fn at(wanted: &str) -> Option<Self> {
        FILES.iter().find(|(path, _)| *path == wanted).map(|&(path, text)| Self { path, text })
    }

    pub fn module(name: &str) -> Option<Self> {
        Self::at(&format!("{name}.kb"))
    }

    /// The file that `use "relative"` means in this one.
    pub fn beside(self, relative: &str) -> Option<Self> {
        let mut steps: Vec<&str> = self.path.split('/').collect();
        steps.pop();
        for step in relative.split('/') {
            match step {
                ".." => _ = steps.pop()?,
                name => steps.push(name),
            }
        }
        Self::at(&steps.join("/"))
    }

    pub fn is_module(self) -> bool {
        !self.path.contains('/')
    }

    /// The comment at its top, as one paragraph.
    pub fn purpose(self) -> String {
        self.text.lines().map_while(|line| line.strip_prefix("# ")).collect::<Vec<_>>().join("\n")
    }

    fn define(self, module: &'static str, found: &mut Vec<Definition>) {
        for statement in parse(self.text, SourceId(0)).unwrap_or_default() {
            match statement.kind {
                StatementKind::Define { name, function, help } if !name.text.starts_with('_') => {
                    let parameters: Vec<_> = function.parameters.iter().map(|it| it.written_in(self.text)).collect();
                    let signature = format!("{}({})", name.text, parameters.join(", "));
                    found.push(Definition { module, name: name.text, signature, help: help.unwrap_or_default() });
                }
                StatementKind::Use { module: ModuleName::File(part), alias: None } if self.is_module() => {
                    self.beside(&part.text).into_iter().for_each(|part| part.define(module, found));
                }
                _ => {}
            }
        }
    }
}

pub fn module_names() -> impl Iterator<Item = &'static str> + Clone {
    FILES.iter().filter(|(path, _)| !path.contains('/')).filter_map(|(path, _)| path.strip_suffix(".kb"))
}

pub fn definitions() -> &'static [Definition] {
    static ALL: LazyLock<Vec<Definition>> = LazyLock::new(|| {
        let mut found = Vec::new();
        for name in module_names() {
            LibraryFile::module(name).into_iter().for_each(|file| file.define(name, &mut found));
        }
        found
    });
    &ALL
}

pub fn definition(name: &str) -> Option<&'static Definition> {
    definitions().iter().find(|definition| definition.name == name)
}
