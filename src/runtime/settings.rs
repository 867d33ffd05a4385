//! `--set n=40`: a value from the command line, in place of a script's first top-level assignment to a name.

use super::suggest::suggest_or_list;
use super::{Machine, Result};
use crate::syntax::ast::{Expr, ExprKind, Pattern, Statement, StatementKind, TextPart};
use crate::syntax::{Diagnostic, Source, SourceId, Span, continues_name, parse};

#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    name: String,
    value: String,
}

/// The values that still wait for their assignment, which may be in a later cell.
#[derive(Default)]
pub(super) struct Settings(Vec<(String, Expr)>);

impl Setting {
    pub fn parse(argument: &str) -> Result<Self, &'static str> {
        match argument.split_once('=').map(|(name, value)| (name.trim(), value)) {
            Some((name, value)) if !name.is_empty() && name.chars().all(continues_name) => {
                Ok(Self { name: name.to_owned(), value: value.to_owned() })
            }
            _ => Err("write NAME=VALUE, as in --set n=40"),
        }
    }

    /// A shell takes the quotes off a text, so where the script has a text, the value needs none.
    fn expression(&self, replaced: &Expr, machine: &mut Machine) -> Result<Expr> {
        let source = Source { name: format!("--set {}", self.name), text: self.value.clone() };
        let (id, source) = machine.add_source(source, None);
        let span = Span { source: id, start: 0, end: source.text.len() as u32 };
        if matches!(replaced.kind, ExprKind::Text(_)) && !self.value.starts_with('"') {
            return Ok(Expr { kind: ExprKind::Text(vec![TextPart::Literal(self.value.clone())]), span });
        }
        match <[Statement; 1]>::try_from(parse(&source.text, id)?) {
            Ok([Statement { kind: StatementKind::Expression { value, .. }, .. }]) => Ok(value),
            _ => Err(Diagnostic::new(format!("--set needs one expression as the value of `{}`", self.name))
                .hint(format!("write, say, --set {0}=40 or --set '{0}=[1, 2]'", self.name))),
        }
    }
}

impl Settings {
    /// Checks, before any of them runs, that `scripts` have a place for each setting. Of two for one name the last counts.
    pub fn for_scripts(settings: &[Setting], scripts: &[String], machine: &mut Machine) -> Result<Self> {
        let trees: Vec<_> = scripts.iter().map(|text| parse(text, SourceId(0))).collect();
        let assignments: Vec<_> = trees.iter().flatten().flatten().filter_map(assignment).collect();
        let mut values = Vec::new();
        for setting in settings {
            values.retain(|(name, _)| *name != setting.name);
            match assignments.iter().find(|(name, _)| *name == setting.name) {
                Some((_, replaced)) => values.push((setting.name.clone(), setting.expression(replaced, machine)?)),
                // The run will report the syntax error, which may hide the assignment.
                None if trees.iter().any(Result::is_err) => {}
                None => return Err(no_place(&setting.name, assignments.iter().map(|(name, _)| *name))),
            }
        }
        Ok(Self(values))
    }

    pub fn apply(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            if let StatementKind::Bind { pattern: Pattern::Name(name), value, .. } = &mut statement.kind
                && let Some(position) = self.0.iter().position(|(set, _)| *set == name.text)
            {
                *value = self.0.swap_remove(position).1;
            }
        }
    }
}

fn assignment(statement: &Statement) -> Option<(&str, &Expr)> {
    match &statement.kind {
        StatementKind::Bind { pattern: Pattern::Name(name), value, .. } => Some((&name.text, value)),
        _ => None,
    }
}

fn no_place<'a>(name: &str, assigned: impl Iterator<Item = &'a str>) -> Diagnostic {
    let mut assigned: Vec<_> = assigned.collect();
    assigned.sort_unstable();
    assigned.dedup();
    Diagnostic::new(format!("--set cannot set `{name}`: the script has no top-level assignment `{name} = …`"))
        .hint(suggest_or_list(name, assigned.into_iter(), "top-level variables"))
}
