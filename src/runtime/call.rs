//! A call as a builtin or an object receives it.

use std::rc::Rc;

use super::argument::Role;
use super::suggest::suggest_or_list;
use super::{Argument, Formula, Machine, Result, Value};
use crate::numeric::Monitor;
use crate::syntax::{Diagnostic, Span};

/// Where a call and its parts are written. A call made by a builtin has only the first.
pub struct Site {
    pub span: Span,
    pub arguments: Vec<Span>,
    pub options: Vec<OptionSite>,
}

pub struct OptionSite {
    pub name: Rc<str>,
    pub name_span: Span,
    pub value_span: Span,
}

impl OptionSite {
    pub fn unknown_to<'a>(&self, function: &str, known: impl Iterator<Item = &'a str> + Clone) -> Diagnostic {
        let error = Diagnostic::new(format!("unknown option `{}` for {function}", self.name));
        error.hint(suggest_or_list(&self.name, known, "options")).at(self.name_span)
    }
}

impl Site {
    pub fn bare(span: Span) -> Self {
        Self { span, arguments: Vec::new(), options: Vec::new() }
    }

    pub fn allow_options(&self, function: &str, known: &[&str]) -> Result<()> {
        let unknown = self.options.iter().find(|option| !known.contains(&&*option.name));
        unknown.map_or(Ok(()), |option| Err(option.unknown_to(&format!("`{function}`"), known.iter().copied())))
    }

    pub fn argument(&self, position: usize) -> Span {
        self.arguments.get(position).copied().unwrap_or(self.span)
    }
}

pub struct Call<'a> {
    pub machine: &'a mut Machine,
    /// The builtin's name, or the object's type.
    pub name: &'static str,
    pub site: &'a Site,
    /// The arguments, and then the values of the site's options.
    pub(super) values: &'a [Value],
}

impl<'a> Call<'a> {
    pub fn span(&self) -> Span {
        self.site.span
    }

    /// How many arguments there are, options apart.
    pub fn count(&self) -> usize {
        self.values.len() - self.site.options.len()
    }

    pub fn values(&self) -> &'a [Value] {
        &self.values[..self.count()]
    }

    /// An argument, counted from 0. One that was not given is `nothing`.
    pub fn arg(&self, position: usize) -> Argument {
        let value = self.values().get(position).cloned().unwrap_or(Value::Nothing);
        Argument { value, span: self.site.argument(position), function: self.name, role: Role::Positional }
    }

    pub fn optional(&self, position: usize) -> Option<Argument> {
        (position < self.count()).then(|| self.arg(position))
    }

    pub fn args(&self) -> Vec<Argument> {
        (0..self.count()).map(|position| self.arg(position)).collect()
    }

    /// One that is `nothing` counts as not given, so that a function can pass its own options on.
    pub fn option(&self, name: &'static str) -> Option<Argument> {
        let position = self.site.options.iter().position(|option| &*option.name == name)?;
        let (value, span) = (self.values[self.count() + position].clone(), self.site.options[position].value_span);
        let is_given = !matches!(value, Value::Nothing);
        is_given.then_some(Argument { value, span, function: self.name, role: Role::Option(name) })
    }

    /// An option that is true or false, and false unless given.
    pub fn flag(&self, name: &'static str) -> Result<bool> {
        self.option(name).map_or(Ok(false), |option| option.boolean())
    }

    /// The option `tol`, if given.
    pub fn tolerance(&self) -> Result<Option<f64>> {
        let Some(option) = self.option("tol") else { return Ok(None) };
        match option.real() {
            Ok(tolerance) if tolerance > 0.0 && tolerance < 1.0 => Ok(Some(tolerance)),
            _ => Err(option.expected("a number between 0 and 1, such as 1e-10")),
        }
    }

    /// Refuses every other option.
    pub fn allow_options(&self, known: &[&str]) -> Result<()> {
        self.site.allow_options(self.name, known)
    }

    /// A function argument, ready to be sampled.
    pub fn formula(&mut self, argument: &Argument) -> Result<Formula<'_>> {
        Ok(Formula::new(self.machine, argument.function()?, argument.span))
    }

    /// Calls another function with the option `tol`.
    pub fn call_within(&mut self, callee: &Value, mut values: Vec<Value>, tolerance: f64, span: Span) -> Result<Value> {
        let option = OptionSite { name: "tol".into(), name_span: span, value_span: span };
        values.push(tolerance.into());
        self.machine.call_at(callee, values, &Site { options: vec![option], ..Site::bare(span) })
    }

    pub fn monitor(&self) -> Monitor {
        self.machine.monitor().clone()
    }

    /// Fails only when warnings are errors.
    pub fn warn(&mut self, warning: Diagnostic) -> Result<()> {
        self.machine.warn(warning.at(self.site.span))
    }
}
