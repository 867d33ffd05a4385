//! An error or a warning that arises in the library's own code points at the user's call.

use crate::syntax::{Diagnostic, SourceId, Span};

/// Set this to see the places in the library too.
const TRACE: &str = "KOEBE_TRACE";

#[derive(Clone, Default)]
pub struct Blame {
    /// By `SourceId`; sources past its end are the user's.
    hidden: Vec<bool>,
    /// The innermost call or statement in progress that the user wrote.
    pub place: Option<Span>,
}

impl Blame {
    pub fn hide(&mut self, source: SourceId) {
        if std::env::var_os(TRACE).is_none() {
            self.hidden.resize(source.0 as usize, false);
            self.hidden.push(true);
        }
    }

    fn is_hidden(&self, span: Span) -> bool {
        self.hidden.get(span.source.0 as usize) == Some(&true)
    }

    /// Notes that the code at `span` is running, and gives the place to put back afterwards.
    pub fn enter(&mut self, span: Span) -> Option<Span> {
        if self.is_hidden(span) { self.place } else { self.place.replace(span) }
    }

    pub fn on_user(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if diagnostic.span.is_some_and(|span| self.is_hidden(span)) {
            diagnostic.span = self.place.or(diagnostic.span);
        }
        diagnostic.related.retain(|(span, _)| !self.is_hidden(*span));
        // Each call comes here as it ends, so only the latest is new. A pass over all would make unwinding quadratic.
        diagnostic.trace.pop_if(|(_, span)| self.is_hidden(*span));
        diagnostic
    }
}
