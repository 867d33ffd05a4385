//! Resolving function definitions.

use std::rc::Rc;

use super::Resolver;
use super::scope::Scope;
use crate::runtime::Result;
use crate::runtime::code::{Function, Parameter, Place, StatementKind};
use crate::syntax::ast::{self, Name};
use crate::syntax::{Diagnostic, Span};

impl Resolver<'_> {
    pub(super) fn define(
        &mut self,
        name: &Name,
        function: &ast::Function,
        help: &Option<String>,
    ) -> Result<StatementKind> {
        let function = self.function(function, Some(name), true, help, name.span)?;
        let at_top_level = self.scopes.len() == 1;
        let names = &self.scopes[0].names;
        let watched = function.captures.iter().filter_map(|capture| match capture.place {
            Place::Slot(slot) if at_top_level && names.slot_of(&capture.name) == Some(slot) => {
                Some((slot, capture.name.clone()))
            }
            _ => None,
        });
        let watched = watched.collect();
        Ok(StatementKind::Define { slot: self.assign(name)?, function, watched })
    }

    pub(super) fn function(
        &mut self,
        function: &ast::Function,
        name: Option<&Name>,
        sees_itself: bool,
        help: &Option<String>,
        span: Span,
    ) -> Result<Rc<Function>> {
        let name: Option<Rc<str>> = name.map(|name| name.text.as_str().into());
        let mut scope = Scope::default();
        scope.own_name = name.clone().filter(|_| sees_itself);
        for Name { text, span } in function.parameters.iter().map(|parameter| &parameter.name) {
            if scope.names.variables.contains_key(text.as_str()) {
                return Err(Diagnostic::new(format!("there are two parameters called `{text}`")).at(*span));
            }
            scope.slot_for(text);
        }
        self.scopes.push(scope);
        let in_loop_body = std::mem::replace(&mut self.in_loop_body, false);
        let parameters =
            function.parameters.iter().map(|parameter| self.parameter(parameter)).collect::<Result<_>>()?;
        let body = self.block(&function.body, true)?;
        self.in_loop_body = in_loop_body;
        let Scope { names, captures, siblings, .. } = self.scopes.pop().unwrap_or_default();
        let slot_count = names.slot_count;
        Ok(Rc::new(Function { name, help: help.clone(), parameters, slot_count, captures, siblings, body, span }))
    }

    fn parameter(&mut self, parameter: &ast::Parameter) -> Result<Parameter> {
        let default = parameter
            .default
            .as_ref()
            .map(|default| self.branch(|resolver| resolver.expression(default)))
            .transpose()?;
        self.assign(&parameter.name)?;
        Ok(Parameter {
            name: parameter.name.text.as_str().into(),
            default,
            text: parameter.written_in(&self.source.text),
        })
    }
}
