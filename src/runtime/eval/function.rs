//! Calling a function written in the language.

use std::rc::Rc;

use super::{Flow, Frame};
use crate::runtime::closure::Closure;
use crate::runtime::code::Function;
use crate::runtime::suggest::counted;
use crate::runtime::{Machine, Result, Site, Value};
use crate::syntax::{Diagnostic, Span};

impl Machine {
    /// `values` are the arguments, and then the values of the site's options.
    pub(in crate::runtime) fn call_closure(
        &mut self,
        closure: &Rc<Closure>,
        values: Vec<Value>,
        site: &Site,
    ) -> Result<Value> {
        let code = &*closure.code;
        if let Some((name, reassigned)) = closure.outdated.take() {
            self.warn(outdated(code, &name, reassigned).at(site.span))?;
        }
        let complete = values.len() == code.parameters.len() && site.options.is_empty();
        let mut slots = match complete {
            true => values.into_iter().map(Some).collect(),
            false => match_arguments(code, values, site)?,
        };
        slots.resize(code.slot_count, None);
        let mut frame = Frame::for_call(closure.clone(), slots);
        let defaults = if complete { Ok(()) } else { self.fill_defaults(code, &mut frame) };
        let flow = defaults.and_then(|()| self.block(&code.body, &mut frame));
        frame.finish(flow).map_err(|mut error| {
            error.trace.push((code.name.as_deref().unwrap_or("function").to_owned(), site.span));
            error
        })
    }

    fn fill_defaults(&mut self, code: &Function, frame: &mut Frame) -> Flow<()> {
        for (slot, parameter) in code.parameters.iter().enumerate() {
            if let (None, Some(default)) = (&frame.slots[slot], &parameter.default) {
                frame.slots[slot] = Some(self.eval(default, frame)?);
            }
        }
        Ok(())
    }
}

/// One slot for each parameter, empty where its default applies. Any parameter may be given by position or by name.
fn match_arguments(code: &Function, mut values: Vec<Value>, site: &Site) -> Result<Vec<Option<Value>>> {
    let refusal = |message: String| {
        let error = Diagnostic::new(message).hint(format!("it is defined as {}", code.signature()));
        if code.span == site.span { error } else { error.related(code.span, "defined here") }
    };
    let options = values.split_off(values.len() - site.options.len());
    if values.len() > code.parameters.len() {
        let wanted = counted(code.parameters.len(), "argument", "arguments");
        let message = format!("{} takes {wanted}, but it is given {}", code.title(), values.len());
        return Err(refusal(message).at(site.argument(code.parameters.len())));
    }
    let mut slots: Vec<_> = values.into_iter().map(Some).collect();
    slots.resize(code.parameters.len(), None);
    let names = code.parameters.iter().map(|parameter| &*parameter.name);
    for (option, value) in site.options.iter().zip(options) {
        let slot = names
            .clone()
            .position(|name| name == &*option.name)
            .ok_or_else(|| option.unknown_to(&code.title(), names.clone()))?;
        if slots[slot].replace(value).is_some() {
            return Err(
                refusal(format!("`{}` is given both by position and by name", option.name)).at(option.name_span)
            );
        }
    }
    match code.parameters.iter().zip(&slots).find(|(parameter, slot)| slot.is_none() && parameter.default.is_none()) {
        Some((parameter, _)) => Err(refusal(format!("{} is missing its argument `{}`", code.title(), parameter.name))),
        None => Ok(slots),
    }
}

fn outdated(code: &Function, name: &str, reassigned: Span) -> Diagnostic {
    Diagnostic::new(format!("{} still uses the value that `{name}` had when it was defined", code.title()))
        .related(reassigned, format!("`{name}` was reassigned here"))
        .hint(format!("define {} again, or make `{name}` one of its parameters", code.title()))
}
