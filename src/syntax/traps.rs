//! Text that the grammar could read, but not as its writer meant it.

use super::context::{Construct, Context};
use super::reinterpret::reserved;
use super::token::{Bracket, Keyword, Kind};
use super::{Diagnostic, habits};

/// `[1 -2]` has two entries in MATLAB.
pub fn sign_in_list(context: &Context, at: usize) -> Option<Diagnostic> {
    let (sign, next) = (context.token(at), context.token(at + 1));
    let leans_right = sign.kind.is_sign() && sign.spaced && !next.spaced && next.kind != Kind::Newline;
    (leans_right && context.innermost() == Some(Construct::List)).then(|| {
        let written = context.written(at);
        Diagnostic::new("this could be one entry of the list or two")
            .at(sign.span.to(next.span))
            .hint(format!("write a comma for two entries, `[a, {written}b]`, or `[a {written} b]` for one"))
    })
}

/// A keyword that is assigned to, or an `elif (…)` that would pass for a call.
pub fn misused_word(context: &Context, at: usize) -> Option<Diagnostic> {
    let next = context.token(at + 1);
    if context.written(at) == "elif" && next.spaced && (next.kind.starts_value() || next.kind.is_sign()) {
        return habits::foreign_word("elif").map(|fault| fault.at(context.span(at)));
    }
    let is_keyword = matches!(context.kind(at), Kind::Keyword(_));
    (is_keyword && next.kind == Kind::Assign).then(|| reserved(&context.name(at)))
}

/// What other languages put between the header of a block and its body.
pub fn foreign_block(context: &Context, at: usize) -> Option<Diagnostic> {
    let in_loop = matches!(context.open.last(), Some(&(_, opener))
        if matches!(context.kind(opener), Kind::Keyword(Keyword::For | Keyword::While)));
    let (message, hint) = match context.kind(at) {
        Kind::Colon => ("a block does not start with a colon", "leave out the `:`, and close the block with `end`"),
        Kind::Open(Bracket::Curly) if in_loop => ("a block takes no braces", "leave them out, and close it with `end`"),
        Kind::Keyword(Keyword::Then) if in_loop => ("a loop takes no `then`", "leave it out"),
        Kind::Comma if in_loop => ("a loop takes no comma", "leave it out; for two variables, nest two loops"),
        Kind::Assign if in_loop => ("a condition cannot assign", "write `==` to compare"),
        Kind::Assign => ("`=` does not belong here", habits::DEFINITION),
        Kind::Name if in_loop && context.written(at) == "do" => {
            return habits::foreign_word("do").map(|fault| fault.at(context.span(at)));
        }
        // `while x < 2 pi` would take `pi` as the first statement of the body.
        Kind::Name | Kind::Real(_) if in_loop && context.kind(at + 1) == Kind::Newline => {
            ("an operator is missing here", "write `*` for a product")
        }
        _ => return None,
    };
    Some(Diagnostic::new(message).at(context.span(at)).hint(hint))
}
