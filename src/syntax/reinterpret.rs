//! An expression is parsed once. If `=` or `->` follows, it is turned here into what it was meant as.

use std::collections::HashMap;

use super::ast::{BinaryOp, Expr, ExprKind, Function, Name, Parameter, Pattern, Statement, StatementKind, Step};
use super::token::KEYWORDS;
use super::{Diagnostic, Span, habits};

/// `value` or `name = value`, between parentheses.
pub type Argument = (Option<Name>, Expr);

pub fn distinct<'a>(names: impl Iterator<Item = &'a Name>, what: &str) -> Result<(), Diagnostic> {
    let mut seen = HashMap::new();
    for name in names {
        if let Some(first) = seen.insert(&name.text, name.span) {
            let fault = Diagnostic::new(format!("the {what} `{}` is given twice", name.text));
            return Err(fault.at(name.span).related(first, "first given here"));
        }
    }
    Ok(())
}

pub fn call(callee: Expr, given: Vec<Argument>, span: Span) -> Result<ExprKind, Diagnostic> {
    if matches!(callee.kind, ExprKind::Real(_) | ExprKind::Imaginary(_)) {
        return Err(Diagnostic::new("a product needs `*`").at(span).hint("write `*` before the bracket: `2*(x + 1)`"));
    }
    let (mut arguments, mut options) = (Vec::new(), Vec::new());
    for (name, value) in given {
        match name {
            Some(name) => options.push((name, value)),
            None => arguments.push(value),
        }
    }
    distinct(options.iter().map(|(name, _)| name), "option")?;
    Ok(ExprKind::Call { callee: Box::new(callee), arguments, options })
}

pub fn group(inside: Vec<Argument>, span: Span) -> Result<ExprKind, Diagnostic> {
    match <[Argument; 1]>::try_from(inside) {
        Ok([(None, value)]) => Ok(value.kind),
        Ok([(Some(_), _)]) => {
            Err(Diagnostic::new("an assignment is not a value").at(span).hint("write `==` to compare"))
        }
        Err(_) => Err(Diagnostic::new("parentheses hold exactly one value")
            .at(span)
            .hint("write a list as `[a, b]`, and a function as `(a, b) -> …`")),
    }
}

pub fn lambda(given: Vec<Argument>, body: Expr) -> Result<ExprKind, Diagnostic> {
    Ok(ExprKind::Lambda(Box::new(function(given, body)?)))
}

fn function(given: Vec<Argument>, value: Expr) -> Result<Function, Diagnostic> {
    let body = vec![Statement { span: value.span, kind: StatementKind::Expression { value, silent: false } }];
    Ok(Function { parameters: parameters(given)?, body })
}

pub fn parameters(given: Vec<Argument>) -> Result<Vec<Parameter>, Diagnostic> {
    let parameters = given.into_iter().map(parameter).collect::<Result<Vec<_>, _>>()?;
    distinct(parameters.iter().map(|parameter| &parameter.name).filter(|name| name.text != "_"), "parameter")?;
    if let Some(pair) = parameters.windows(2).find(|pair| pair[0].default.is_some() && pair[1].default.is_none()) {
        return Err(Diagnostic::new(format!("the parameter `{}` has no default", pair[1].name.text))
            .at(pair[1].name.span)
            .hint("put the parameters that have defaults last"));
    }
    Ok(parameters)
}

fn parameter(argument: Argument) -> Result<Parameter, Diagnostic> {
    match argument {
        (Some(name), _) if KEYWORDS.iter().any(|(word, _)| *word == name.text) => Err(reserved(&name)),
        (Some(name), default) => Ok(Parameter { name, default: Some(default) }),
        (None, Expr { kind: ExprKind::Name(text), span }) => Ok(Parameter { name: Name { text, span }, default: None }),
        (None, other) => Err(Diagnostic::new("a parameter must be a name")
            .at(other.span)
            .hint("define a function by `f(x) = …` or `x -> …`; change an entry of a list by `v[k] = …`")),
    }
}

pub fn reserved(name: &Name) -> Diagnostic {
    Diagnostic::new(format!("`{}` is a keyword, so it cannot be a name", name.text))
        .at(name.span)
        .hint("choose another name")
}

pub fn assignment(target: Expr, operator: Option<BinaryOp>, value: Expr) -> Result<StatementKind, Diagnostic> {
    match (target.kind, operator) {
        (kind @ (ExprKind::Name(_) | ExprKind::List(_)), None) => {
            Ok(StatementKind::Bind { pattern: pattern(Expr { kind, span: target.span })?, value, help: None })
        }
        (ExprKind::Call { callee, arguments, options }, None) => {
            let ExprKind::Name(text) = callee.kind else { return Err(not_assignable(target.span)) };
            let mut given: Vec<Argument> = arguments.into_iter().map(|argument| (None, argument)).collect();
            given.extend(options.into_iter().map(|(name, default)| (Some(name), default)));
            given.sort_by_key(|(_, value)| value.span.start);
            let name = Name { text, span: callee.span };
            Ok(StatementKind::Define { name, function: function(given, value)?, help: None })
        }
        (kind, _) => {
            let (name, steps) = place(Expr { kind, span: target.span })?;
            Ok(StatementKind::Update { name, steps, operator, value })
        }
    }
}

fn pattern(target: Expr) -> Result<Pattern, Diagnostic> {
    match target.kind {
        ExprKind::Name(text) => Ok(Pattern::Name(Name { text, span: target.span })),
        ExprKind::List(items) => {
            Ok(Pattern::List(items.into_iter().map(pattern).collect::<Result<_, _>>()?, target.span))
        }
        _ => Err(Diagnostic::new("only names can take the entries of a list").at(target.span).hint(habits::UNPACKING)),
    }
}

/// Splits `v[k].field` into the variable and the steps from it.
fn place(mut target: Expr) -> Result<(Name, Vec<Step>), Diagnostic> {
    let whole = target.span;
    let mut steps = Vec::new();
    loop {
        let (inner, step) = match target.kind {
            ExprKind::Name(text) => {
                steps.reverse();
                return Ok((Name { text, span: target.span }, steps));
            }
            ExprKind::Index(inner, indices) => {
                let brackets = Span { start: inner.span.end, ..target.span };
                (inner, Step::Index(indices, brackets))
            }
            ExprKind::Field(inner, name) => (inner, Step::Field(name)),
            _ => return Err(not_assignable(whole)),
        };
        steps.push(step);
        target = *inner;
    }
}

fn not_assignable(span: Span) -> Diagnostic {
    Diagnostic::new("this cannot be assigned to")
        .at(span)
        .hint("`=` follows a name, `v[k]`, `r.field`, `[a, b]` or `f(x)`; write `==` to compare")
}
