//! The one type of every error and warning. Inner code may fail without a span; its caller adds one.

use super::Span;

/// A recursion could add a place at every level.
const MOST_RELATED: usize = 12;

/// Boxed, so that a `Result` stays small on the evaluator's hot path.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, Default)]
pub struct Details {
    /// Lower case, no full stop.
    pub message: String,
    /// The cause.
    pub span: Option<Span>,
    /// Other places that matter, such as the definition of a lazy value.
    pub related: Vec<(Span, String)>,
    /// What to do about it.
    pub hint: Option<String>,
    /// The calls that led here, innermost first: the function's name and the place of the call.
    pub trace: Vec<(String, Span)>,
    /// The user stopped the computation; `try` does not catch this.
    pub interrupted: bool,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// Points at `span`, unless the cause is already known more exactly.
    pub fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        let place = (span, label.into());
        if self.related.len() < MOST_RELATED && !self.related.contains(&place) {
            self.related.push(place);
        }
        self
    }
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}
