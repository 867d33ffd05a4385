//! The grammar of operators. Loosest first:
//!
//! ```text
//! |>    or    and    not    == != < <= > >= in    a:b a:step:b
//! + -    * / \ % .* ./ ∘    unary - +    ^ .^    f(x) v[k] r.field f'
//! ```

use chumsky::pratt::{infix, left, prefix, right};
use chumsky::prelude::*;

use super::ast::{BinaryOp, Comparison, Expr, ExprKind, Name, UnaryOp};
use super::context::{
    Construct, Context, Rule, ahead, bracketed, checked, comma_list, counted, keyword, line_goes_on, measured, refuse,
    require, take, token, with_span,
};
use super::explain::Expected;
use super::operands::{arguments, operand};
use super::reinterpret::{Argument, call};
use super::token::{Bracket, Keyword, Kind};
use super::{Diagnostic, Span, traps};

pub fn expression<'a>() -> Rule<'a, Expr> {
    recursive(|expression| {
        let expression = expression.boxed();
        let suffixed = suffixed(operand(&expression), &expression);
        measured(logic(comparison(range(arithmetic(suffixed)))))
    })
    .boxed()
}

/// An operator, after which the line goes on.
fn operator<'a, T: 'a>(sign: Rule<'a, T>) -> Rule<'a, T> {
    counted(sign).then_ignore(line_goes_on()).boxed()
}

fn join(left: Expr, right: Expr, kind: impl FnOnce(Box<Expr>, Box<Expr>) -> ExprKind) -> Expr {
    Expr { span: left.span.to(right.span), kind: kind(Box::new(left), Box::new(right)) }
}

fn unary(operator: UnaryOp, sign: Span, operand: Expr) -> Expr {
    Expr { span: sign.to(operand.span), kind: ExprKind::Unary(operator, Box::new(operand)) }
}

fn logic(operand: Rule<Expr>) -> Rule<Expr> {
    let pipe = |argument, function| ExprKind::Pipe { argument, function };
    operand
        .pratt((
            infix(left(1), operator(token(Kind::Pipe)), move |a, _, b, _| join(a, b, pipe)),
            infix(left(2), operator(keyword(Keyword::Or)), |a, _, b, _| join(a, b, ExprKind::Or)),
            infix(left(3), operator(keyword(Keyword::And)), |a, _, b, _| join(a, b, ExprKind::And)),
            prefix(4, counted(keyword(Keyword::Not)), |sign, a, _| unary(UnaryOp::Not, sign, a)),
        ))
        .boxed()
}

fn comparison(operand: Rule<Expr>) -> Rule<Expr> {
    let sign = take(|context, at| match context.kind(at) {
        Kind::Compare(comparison) => Some(comparison),
        Kind::Keyword(Keyword::In) => Some(Comparison::In),
        _ => None,
    });
    let links = operator(sign).then(operand.clone()).repeated().collect::<Vec<_>>();
    let chain = |(first, links): (Expr, Vec<(Comparison, Expr)>)| match links.last() {
        Some((_, last)) => Expr { span: first.span.to(last.span), kind: ExprKind::Compare(Box::new(first), links) },
        None => first,
    };
    operand.then(links).map(chain).boxed()
}

fn range(operand: Rule<Expr>) -> Rule<Expr> {
    let colon = take(|context, at| {
        let ends_header = context.innermost() == Some(Construct::Header) && context.kind(at + 1) == Kind::Newline;
        (context.kind(at) == Kind::Colon && !ends_header).then_some(())
    });
    let part = operator(colon).ignore_then(operand.clone());
    let build = |(start, rest): (Expr, Option<(Expr, Option<Expr>)>)| {
        let (step, stop) = match rest {
            None => return start,
            Some((stop, None)) => (None, stop),
            Some((step, Some(stop))) => (Some(Box::new(step)), stop),
        };
        join(start, stop, |start, stop| ExprKind::Range { start, step, stop })
    };
    operand.then(part.clone().then(part.or_not()).or_not()).map(build).boxed()
}

fn arithmetic(operand: Rule<Expr>) -> Rule<Expr> {
    use BinaryOp::*;
    let any_of = |operators: &'static [BinaryOp]| {
        operator(take(move |context, at| match context.kind(at) {
            Kind::Operator(operator) if operators.contains(&operator) => Some(operator),
            _ => None,
        }))
    };
    let sum = refuse(traps::sign_in_list).ignore_then(any_of(&[Add, Subtract]));
    let product = any_of(&[Multiply, Divide, Solve, Remainder, MultiplyEntries, DivideEntries, Compose]);
    let sign = counted(take(|context, at| match context.kind(at) {
        Kind::Operator(Subtract) => Some((UnaryOp::Negate, context.span(at))),
        Kind::Operator(Add) => Some((UnaryOp::Plus, context.span(at))),
        _ => None,
    }));
    let binary = |a, operator, b| join(a, b, |a, b| ExprKind::Binary(operator, a, b));
    operand
        .pratt((
            infix(left(1), sum, move |a, operator, b, _| binary(a, operator, b)),
            infix(left(2), product, move |a, operator, b, _| binary(a, operator, b)),
            prefix(3, sign, |(operator, span), a, _| unary(operator, span, a)),
            infix(right(4), any_of(&[Power, PowerEntries]), move |a, operator, b, _| binary(a, operator, b)),
        ))
        .boxed()
}

enum Suffix {
    Call(Vec<Argument>),
    Index(Vec<Expr>),
    Field(Name),
    Prime,
}

fn suffixed<'a>(operand: Rule<'a, Expr>, expression: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    let field = take(|context, at| context.kind(at).is_word().then(|| context.name(at)));
    let suffix = choice([
        arguments(Construct::Arguments, expression).map(Suffix::Call).boxed(),
        indices(expression).map(Suffix::Index).boxed(),
        token(Kind::Dot).ignore_then(require(field, Expected::Field)).map(Suffix::Field).boxed(),
        token(Kind::Prime).map(|_| Suffix::Prime).boxed(),
    ]);
    let suffixes = ahead(starts_suffix).ignore_then(counted(with_span(suffix.boxed()))).repeated();
    let apply_all = |(operand, suffixes): (Expr, Vec<_>)| suffixes.into_iter().try_fold(operand, apply);
    checked(operand.then(suffixes.collect()).map(apply_all).boxed())
}

fn starts_suffix(context: &Context, at: usize) -> bool {
    let spaced = context.token(at).spaced;
    match context.kind(at) {
        // After a space, a bracket in a list lacks a comma, and one in a loop's header starts the body.
        Kind::Open(Bracket::Round | Bracket::Square) => {
            !(spaced && matches!(context.innermost(), Some(Construct::List | Construct::Header)))
        }
        Kind::Prime => !spaced,
        kind => kind == Kind::Dot,
    }
}

fn apply(operand: Expr, (suffix, last): (Suffix, Span)) -> Result<Expr, Diagnostic> {
    let span = operand.span.to(last);
    let kind = match suffix {
        Suffix::Call(arguments) => call(operand, arguments, span)?,
        Suffix::Index(indices) => ExprKind::Index(Box::new(operand), indices),
        Suffix::Field(name) => ExprKind::Field(Box::new(operand), name),
        Suffix::Prime => ExprKind::Prime(Box::new(operand)),
    };
    Ok(Expr { kind, span })
}

fn indices<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Vec<Expr>> {
    let whole_axis = take(|context, at| {
        let alone = matches!(context.kind(context.significant(at + 1)), Kind::Comma | Kind::Close(_));
        (context.kind(at) == Kind::Colon && alone).then(|| Expr { kind: ExprKind::WholeAxis, span: context.span(at) })
    });
    let some = require(ahead(|context, at| !matches!(context.kind(at), Kind::Close(_))), Expected::Value);
    let indices = comma_list(whole_axis.or(expression.clone()).boxed());
    bracketed(Bracket::Square, Construct::Index, some.ignore_then(indices).boxed())
}
