//! The grammar of what operators act on: literals, names, functions, and the blocks that have a value.

use chumsky::prelude::*;

use super::ast::{Block, Clause, Expr, ExprKind, Name, TextPart};
use super::context::{
    Construct, Context, Rule, ahead, bracketed, checked, comma_list, counted, keyword, line_goes_on, name, refuse,
    require, take, token, with_span, within,
};
use super::explain::Expected;
use super::reinterpret::{Argument, distinct, group, lambda};
use super::statements::{block, closed_by_end, header, pattern_in};
use super::token::{Bracket, Keyword, Kind};
use super::traps;

pub fn operand<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    let block = block(expression);
    let forms = choice([
        short_lambda(expression),
        take(single_token),
        group_or_lambda(expression),
        list(expression),
        record(expression),
        text(expression),
        conditional(expression, &block),
        attempt(&block),
    ]);
    require(with_span(forms.boxed()).map(|(kind, span)| Expr { kind, span }).boxed(), Expected::Value)
}

fn single_token(context: &Context, at: usize) -> Option<ExprKind> {
    Some(match context.kind(at) {
        Kind::Real(value) => ExprKind::Real(value),
        Kind::Imaginary(value) => ExprKind::Imaginary(value),
        Kind::Name => ExprKind::Name(context.written(at).to_owned()),
        Kind::Keyword(Keyword::True) => ExprKind::Bool(true),
        Kind::Keyword(Keyword::False) => ExprKind::Bool(false),
        Kind::Keyword(Keyword::Nothing) => ExprKind::Nothing,
        Kind::Keyword(Keyword::End) if context.in_index() => ExprKind::LastIndex,
        _ => return None,
    })
}

/// `name =`, where a keyword will do for the name.
fn label<'a>() -> Rule<'a, Name> {
    let word = take(|context, at| {
        let labels = context.kind(at).is_word() && context.kind(context.significant(at + 1)) == Kind::Assign;
        labels.then(|| context.name(at))
    });
    word.then_ignore(token(Kind::Assign)).boxed()
}

/// `(a, b, name = c)`: the arguments of a call, the parameters of a function, or a value in parentheses.
pub fn arguments<'a>(construct: Construct, expression: &Rule<'a, Expr>) -> Rule<'a, Vec<Argument>> {
    bracketed(Bracket::Round, construct, comma_list(label().or_not().then(expression.clone()).boxed()))
}

fn lambda_body<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    token(Kind::Arrow).ignore_then(line_goes_on()).ignore_then(expression.clone()).boxed()
}

fn short_lambda<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let parameter = take(|context, at| {
        let named = context.kind(at) == Kind::Name && context.kind(context.significant(at + 1)) == Kind::Arrow;
        named.then(|| Expr { kind: ExprKind::Name(context.written(at).to_owned()), span: context.span(at) })
    });
    checked(parameter.then(lambda_body(expression)).map(|(name, body)| lambda(vec![(None, name)], body)).boxed())
}

fn group_or_lambda<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let read = with_span(arguments(Construct::Group, expression)).then(lambda_body(expression).or_not());
    let decide = |((inside, span), body)| match body {
        Some(body) => lambda(inside, body),
        None => group(inside, span),
    };
    checked(read.map(decide).boxed())
}

fn list<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let clause = |word, inside| counted(within(Kind::Keyword(word), Construct::Clause, inside));
    let each = pattern_in().then(expression.clone()).map(|(pattern, items)| Clause::For(pattern, items));
    let filter = expression.clone().map(Clause::If);
    let clauses = clause(Keyword::For, each.boxed()).or(clause(Keyword::If, filter.boxed())).repeated().collect();
    let starts_clauses = ahead(|context, at| context.kind(at) == Kind::Keyword(Keyword::For));
    let inside = comma_list(expression.clone()).then(with_span(starts_clauses.ignore_then(clauses).boxed()).or_not());
    let decide = |(items, clauses): (Vec<Expr>, _)| match clauses {
        None => Ok(ExprKind::List(items)),
        Some((clauses, span)) => match <[Expr; 1]>::try_from(items) {
            Ok([item]) => Ok(ExprKind::Comprehension { item: Box::new(item), clauses }),
            Err(_) => Err(super::Diagnostic::new("exactly one value goes before `for` in a list")
                .at(span)
                .hint("write `[k^2 for k in 1:9]`, or `[[a, b] for …]` for pairs")),
        },
    };
    checked(bracketed(Bracket::Square, Construct::List, inside.boxed()).map(decide).boxed())
}

fn record<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let field = require(label(), Expected::RecordField).then(expression.clone());
    let fields = bracketed(Bracket::Curly, Construct::Record, comma_list(field.boxed()));
    let build = |fields: Vec<(Name, Expr)>| {
        distinct(fields.iter().map(|(name, _)| name), "field")?;
        Ok(ExprKind::Record(fields))
    };
    checked(fields.map(build).boxed())
}

/// A stretch of text with no value in it.
pub fn literal_text<'a>() -> Rule<'a, String> {
    let piece = take(|context, at| match context.kind(at) {
        Kind::Characters => Some(context.written(at).to_owned()),
        Kind::Escape(c) => Some(c.to_string()),
        _ => None,
    });
    piece.repeated().at_least(1).collect().boxed()
}

fn text<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let format = take(|context, at| (context.kind(at) == Kind::Format).then(|| context.name(at)));
    let value = expression.clone().then(format.or_not()).map(|(value, format)| TextPart::Value(value, format));
    let value = bracketed(Bracket::Curly, Construct::ValueInText, value.boxed());
    let parts = literal_text().map(TextPart::Literal).or(value).repeated().collect();
    bracketed(Bracket::Quote, Construct::Group, parts.map(ExprKind::Text).boxed())
}

fn conditional<'a>(expression: &Rule<'a, Expr>, block: &Rule<'a, Block>) -> Rule<'a, ExprKind> {
    let separator = take(|context, at| context.kind(at).is_separator().then_some(()));
    let then = keyword(Keyword::Then).ignored().or(separator.then_ignore(keyword(Keyword::Then).or_not()));
    let condition = expression.clone().then_ignore(require(then.boxed(), Expected::Then));
    let branch = header(condition.boxed()).then(block.clone()).boxed();
    let branches = branch.separated_by(keyword(Keyword::Elseif)).at_least(1).collect();
    let otherwise = keyword(Keyword::Else).ignore_then(block.clone()).or_not();
    let inside = branches.then(otherwise).map(|(branches, otherwise)| ExprKind::If { branches, otherwise });
    closed_by_end(Keyword::If, inside.boxed())
}

fn attempt<'a>(block: &Rule<'a, Block>) -> Rule<'a, ExprKind> {
    let error = ahead(names_the_error).ignore_then(name()).or_not();
    let catch = require(keyword(Keyword::Catch), Expected::Catch).ignore_then(error);
    let inside = block.clone().then(catch).then_ignore(refuse(traps::foreign_block)).then(block.clone());
    closed_by_end(Keyword::Try, inside.map(|((body, error), handler)| ExprKind::Try { body, error, handler }).boxed())
}

/// Tells `catch e print(e)` from `catch print(1)`, `catch x = 1` and `catch nan`.
fn names_the_error(context: &Context, at: usize) -> bool {
    let next = context.token(at + 1);
    let goes_on = matches!(next.kind, Kind::Assign | Kind::Update(_)) || !(next.spaced || next.kind.is_separator());
    !goes_on && !matches!(context.written(at), "nan" | "inf" | "pi" | "π")
}
