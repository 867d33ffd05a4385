//! The grammar of statements and blocks.

use chumsky::prelude::*;

use super::ast::{Block, Expr, Function, ModuleName, Name, Pattern, Statement, StatementKind};
use super::context::{
    Construct, Context, Rule, ahead, bracketed, checked, comma_list, header_of_block, keyword, line_goes_on, name,
    refuse, require, take, token, with_span, within,
};
use super::explain::Expected;
use super::operands::{arguments, literal_text};
use super::operators::expression;
use super::reinterpret::{assignment, parameters};
use super::token::{Bracket, Keyword, Kind};
use super::traps;

pub fn program<'a>() -> Rule<'a, Block> {
    block(&expression()).then_ignore(require(token(Kind::Finish), Expected::End)).boxed()
}

/// Statements up to, but without, the word that ends them.
pub fn block<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Block> {
    recursive(|block| {
        let separators = take(|context, at| context.kind(at).is_separator().then_some(())).repeated();
        let statement = ahead(starts_statement).ignore_then(statement(expression, &block.boxed()));
        separators.clone().ignore_then(statement.then_ignore(separators).repeated().collect())
    })
    .boxed()
}

fn starts_statement(context: &Context, at: usize) -> bool {
    let is_last_index = context.kind(at) == Kind::Keyword(Keyword::End)
        && matches!(context.kind_before(at), Kind::Keyword(Keyword::Then | Keyword::Else))
        && context.in_index();
    is_last_index || !context.kind(at).ends_block()
}

fn ends_statement(context: &Context, at: usize) -> bool {
    context.kind(at).is_separator() || context.kind(at).ends_block()
}

pub fn closed_by_end<'a, T: 'a>(opener: Keyword, inside: Rule<'a, T>) -> Rule<'a, T> {
    let end = require(keyword(Keyword::End), Expected::End);
    within(Kind::Keyword(opener), Construct::Block, inside.then_ignore(end).boxed())
}

fn statement<'a>(expression: &Rule<'a, Expr>, block: &Rule<'a, Block>) -> Rule<'a, Statement> {
    let result = ahead(|context, at| !ends_statement(context, at)).ignore_then(expression.clone());
    let forms = choice([
        definition(expression, block),
        for_loop(expression, block),
        while_loop(expression, block),
        import(),
        keyword(Keyword::Break).to(StatementKind::Break).boxed(),
        keyword(Keyword::Continue).to(StatementKind::Continue).boxed(),
        keyword(Keyword::Return).ignore_then(result.or_not()).map(StatementKind::Return).boxed(),
        expression_or_assignment(expression),
    ]);
    let help_above = take(|context, at| Some(context.lexed.help.get(&at).cloned())).rewind();
    let semicolon = take(|context, at| ends_statement(context, at).then(|| context.kind(at) == Kind::Semicolon));
    let ending = require(semicolon.rewind().boxed(), Expected::Separator);
    let complete = |((help_above, (mut kind, span)), semicolon)| {
        match &mut kind {
            StatementKind::Expression { silent, .. } => *silent = semicolon,
            StatementKind::Bind { help, .. } | StatementKind::Define { help, .. } => *help = help_above,
            _ => {}
        }
        Statement { kind, span }
    };
    let start = refuse(traps::misused_word).ignore_then(help_above);
    start.then(with_span(forms.boxed())).then(ending).map(complete).boxed()
}

fn expression_or_assignment<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, StatementKind> {
    let sign = take(|context, at| match context.kind(at) {
        Kind::Assign => Some(None),
        Kind::Update(operator) => Some(Some(operator)),
        _ => None,
    });
    let assigned = sign.then_ignore(line_goes_on()).then(expression.clone());
    let decide = |(first, assigned)| match assigned {
        Some((operator, value)) => assignment(first, operator, value),
        None => Ok(StatementKind::Expression { value: first, silent: false }),
    };
    checked(expression.clone().then(assigned.or_not()).map(decide).boxed())
}

fn definition<'a>(expression: &Rule<'a, Expr>, block: &Rule<'a, Block>) -> Rule<'a, StatementKind> {
    let parameters = checked(arguments(Construct::Arguments, expression).map(parameters).boxed());
    let signature = require(name(), Expected::Signature).then(require(parameters, Expected::Signature));
    let inside = signature.then_ignore(refuse(traps::foreign_block)).then(block.clone());
    let build = |((name, parameters), body)| StatementKind::Define {
        name,
        function: Function { parameters, body },
        help: None,
    };
    closed_by_end(Keyword::Function, inside.map(build).boxed())
}

/// The `k in` or `[a, b] in` that follows `for`.
pub fn pattern_in<'a>() -> Rule<'a, Pattern> {
    let pattern = recursive(|pattern| {
        let list = with_span(bracketed(Bracket::Square, Construct::Group, comma_list(pattern.boxed())));
        let list = list.map(|(patterns, span)| Pattern::List(patterns, span));
        require(name().map(Pattern::Name).or(list).boxed(), Expected::LoopName)
    });
    pattern.then_ignore(require(keyword(Keyword::In), Expected::In)).then_ignore(line_goes_on()).boxed()
}

/// What stands between the keyword that opens a block and its first statement.
pub fn header<'a, T: 'a>(inside: Rule<'a, T>) -> Rule<'a, T> {
    header_of_block(inside.then_ignore(refuse(traps::foreign_block)).boxed())
}

fn for_loop<'a>(expression: &Rule<'a, Expr>, block: &Rule<'a, Block>) -> Rule<'a, StatementKind> {
    let inside = header(pattern_in().then(expression.clone()).boxed()).then(block.clone());
    let build = |((pattern, items), body)| StatementKind::For { pattern, items, body };
    closed_by_end(Keyword::For, inside.map(build).boxed())
}

fn while_loop<'a>(expression: &Rule<'a, Expr>, block: &Rule<'a, Block>) -> Rule<'a, StatementKind> {
    let inside = header(expression.clone()).then(block.clone());
    closed_by_end(Keyword::While, inside.map(|(condition, body)| StatementKind::While { condition, body }).boxed())
}

fn import<'a>() -> Rule<'a, StatementKind> {
    let path = literal_text().delimited_by(token(Kind::Open(Bracket::Quote)), token(Kind::Close(Bracket::Quote)));
    let file = with_span(path.boxed()).map(|(text, span)| ModuleName::File(Name { text, span }));
    let module = require(name().map(ModuleName::Library).or(file).boxed(), Expected::Module);
    let word_as = take(|context, at| (context.written(at) == "as").then_some(()));
    let alias = word_as.ignore_then(require(name(), Expected::Module)).or_not();
    let inside = module.then(alias).map(|(module, alias)| StatementKind::Use { module, alias });
    keyword(Keyword::Use).ignore_then(inside).boxed()
}
