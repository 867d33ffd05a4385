//! Says why the parser could not go on, and what to write.

use super::ast::BinaryOp;
use super::context::{Construct, Context};
use super::reinterpret::reserved;
use super::token::{Bracket, Keyword, Kind};
use super::{Diagnostic, habits, traps};

/// What the grammar needed next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    Value,
    /// A comma or the closing bracket.
    Closer,
    /// The end of a statement.
    Separator,
    /// The `end` of a block, or the end of the text.
    End,
    Then,
    Catch,
    LoopName,
    In,
    Signature,
    Field,
    RecordField,
    Module,
}

pub fn explain(context: &Context, at: usize, expected: Expected) -> Diagnostic {
    let stop = Stop { context, at, found: context.kind(at), before: context.kind_before(at) };
    if let (Kind::Invalid, Some(fault)) = (stop.found, &context.lexed.fault) {
        return stop.percent_comment().unwrap_or_else(|| fault.clone());
    }
    let known = stop.foreign_word().or_else(|| stop.percent_comment()).or_else(|| stop.unclosed(expected));
    known.unwrap_or_else(|| stop.unexpected(expected)).at(context.span(at))
}

/// The token at which the parser stopped.
struct Stop<'a> {
    context: &'a Context<'a>,
    at: usize,
    found: Kind,
    before: Kind,
}

fn fault(message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message).hint(hint)
}

impl Stop<'_> {
    fn shown(&self) -> String {
        match self.found {
            Kind::Newline | Kind::Finish => "the end of the line".to_owned(),
            Kind::Open(Bracket::Quote) => "a text".to_owned(),
            _ => format!("`{}`", self.context.written(self.at)),
        }
    }

    fn line_start(&self) -> usize {
        (0..=self.at).rev().find(|&at| self.context.kind_before(at) == Kind::Newline).unwrap_or(0)
    }

    fn foreign_word_at(&self, at: usize) -> Option<Diagnostic> {
        let (context, next) = (self.context, self.context.token(at + 1));
        let used_as_keyword = next.kind.is_separator() || (next.spaced && next.kind.starts_value());
        let used_as_keyword = used_as_keyword || matches!(next.kind, Kind::Colon | Kind::Keyword(Keyword::Not));
        if context.kind(at) != Kind::Name || !used_as_keyword {
            return None;
        }
        Some(habits::foreign_word(context.written(at))?.at(context.span(at)))
    }

    fn foreign_word(&self) -> Option<Diagnostic> {
        let before = self.at.checked_sub(1).filter(|_| self.found.starts_value());
        [before, Some(self.line_start()), Some(self.at)].into_iter().flatten().find_map(|at| self.foreign_word_at(at))
    }

    /// `x = 1 % two words`
    fn percent_comment(&self) -> Option<Diagnostic> {
        let context = self.context;
        let is_percent = |at: usize| context.kind(at) == Kind::Operator(BinaryOp::Remainder);
        let starts_prose = |at: usize| context.kind(at + 1).is_word() && context.kind(at + 2) == Kind::Name;
        let at = (self.line_start()..self.at).find(|&at| is_percent(at) && starts_prose(at))?;
        Some(fault("`%` gives a remainder", habits::COMMENT).at(context.span(at)))
    }

    /// The innermost bracket or block, if the fault is that it is never closed.
    fn unclosed(&self, expected: Expected) -> Option<Diagnostic> {
        let context = self.context;
        let mut open = context.open.iter().rev();
        let &(_, opener) = open.find(|(construct, _)| !matches!(construct, Construct::Header | Construct::Clause))?;
        let unclosed = Diagnostic::new(format!("this `{}` is never closed", context.written(opener)));
        let unclosed = unclosed.at(context.span(opener));
        let Kind::Open(bracket) = context.kind(opener) else {
            let cut_short = self.found == Kind::Finish || matches!(self.found, Kind::Close(_)) && self.in_bracket();
            return cut_short.then(|| self.missing_end(opener, unclosed));
        };
        let unclosed = unclosed.hint(format!("close the bracket with `{}`", bracket.closer()));
        match self.found {
            Kind::Finish => Some(unclosed),
            Kind::Close(other) if other != bracket && expected == Expected::Closer => {
                Some(unclosed.related(context.span(self.at), "this does not match it"))
            }
            _ if (self.before == Kind::Newline || self.found.ends_block()) && !self.bracket_closes() => Some(unclosed),
            _ => None,
        }
    }

    fn in_bracket(&self) -> bool {
        self.context.open.iter().any(|&(_, opener)| matches!(self.context.kind(opener), Kind::Open(_)))
    }

    fn bracket_closes(&self) -> bool {
        let mut depth = 1;
        self.context.lexed.tokens[self.at..].iter().any(|token| {
            match token.kind {
                Kind::Open(_) => depth += 1,
                Kind::Close(_) => depth -= 1,
                _ => {}
            }
            depth == 0
        })
    }

    fn missing_end(&self, opener: usize, unclosed: Diagnostic) -> Diagnostic {
        let context = self.context;
        let is_else_if = |&at: &usize| {
            context.kind(at) == Kind::Keyword(Keyword::Else) && context.kind(at + 1) == Kind::Keyword(Keyword::If)
        };
        if let Some(at) = (opener..self.at).find(is_else_if) {
            let words = context.span(at).to(context.span(at + 1));
            return unclosed.related(words, "this opens a second `if`").hint("write `elseif`, or add an `end`");
        }
        let mut header = (opener..self.at).take_while(|&at| context.kind(at) != Kind::Newline);
        if header.any(|at| context.kind(at) == Kind::Colon && !context.token(at).spaced && context.token(at + 1).spaced)
        {
            return unclosed.hint("a block starts without a colon, and is closed by `end`");
        }
        let mut line_starts = (opener..self.at).filter(|&at| context.kind_before(at) == Kind::Newline);
        let foreign = line_starts.find_map(|at| self.foreign_word_at(at));
        foreign.unwrap_or_else(|| unclosed.hint("close the block with `end`"))
    }

    fn unexpected(&self, expected: Expected) -> Diagnostic {
        let needed = |what: &str, hint: &str| fault(format!("expected {what}, but found {}", self.shown()), hint);
        match (expected, self.found) {
            (Expected::Value, _) => self.missing_value(),
            (Expected::Closer | Expected::Separator, _) => self.after_value(),
            (Expected::End, _) => self.stray_block_word(),
            (Expected::Then, Kind::Assign) => fault("a condition cannot assign", "write `==` to compare"),
            (Expected::Then, Kind::Keyword(Keyword::Not) | Kind::Prime) => self.after_value(),
            (Expected::Then, _) => traps::foreign_block(self.context, self.at)
                .unwrap_or_else(|| needed("`then` or a new line after the condition", habits::CHOICE)),
            (Expected::Catch, _) => needed("`catch`", "write `try … catch e … end`"),
            (Expected::LoopName | Expected::Signature, Kind::Keyword(word)) if word != Keyword::In => {
                reserved(&self.context.name(self.at))
            }
            (Expected::LoopName | Expected::In, _) => needed(
                if expected == Expected::In { "`in`" } else { "the name of the loop variable" },
                "write `for k in 1:n`, or `for [a, b] in pairs`",
            ),
            (Expected::Signature, _) => needed(
                "a name and parameters after `function`",
                "write `function f(x) … end`, whose value is its last expression, or `x -> …` for one without a name",
            ),
            (Expected::Field, _) => {
                needed("the name of a field after `.`", "write `r.name`; `f(v)` acts on each entry")
            }
            (Expected::RecordField, _) => {
                needed("`name = value`", "write a record as `{a = 1, b = 2}`, and a list as `[1, 2]`")
            }
            (Expected::Module, _) => needed("a name", "write `use name`, `use name as short` or `use \"file.kb\"`"),
        }
    }

    fn missing_value(&self) -> Diagnostic {
        let context = self.context;
        let construct = context.innermost();
        let missing = Diagnostic::new(format!("expected a value, but found {}", self.shown()));
        match self.found {
            Kind::Finish => {
                let last = self.at.saturating_sub(2);
                Diagnostic::new(format!("expected a value after `{}`", context.written(last))).at(context.span(last))
            }
            Kind::Prime => fault("single quotes do not make a text", habits::QUOTES),
            Kind::Operator(BinaryOp::Remainder) => fault("`%` gives a remainder", habits::COMMENT),
            Kind::Close(_) | Kind::Format if construct == Some(Construct::ValueInText) => {
                missing.hint("`{x}` puts the value of x in a text; write `{{` for a brace")
            }
            _ if construct == Some(Construct::Index) && [self.found, self.before].contains(&Kind::Colon) => {
                missing.hint("a range has both its ends, as in `v[1:3]` and `v[2:end]`")
            }
            Kind::Colon => traps::foreign_block(context, self.at)
                .filter(|_| self.before == Kind::Keyword(Keyword::Else))
                .unwrap_or(missing),
            Kind::Operator(_) | Kind::Pipe | Kind::Compare(_) | Kind::Keyword(Keyword::And | Keyword::Or)
                if self.before == Kind::Newline =>
            {
                missing.hint("to carry a line on, put the operator at its end")
            }
            Kind::Operator(BinaryOp::Solve) if context.kind(self.at + 1) == Kind::Newline => {
                missing.hint(habits::CONTINUATION)
            }
            Kind::Keyword(Keyword::Function) => missing.hint(habits::LAMBDA),
            Kind::Keyword(Keyword::Not) => missing.hint("put `not …` in parentheses"),
            Kind::Keyword(Keyword::For) => missing.hint("a loop has no value; `[k^2 for k in 1:9]` makes a list"),
            Kind::Keyword(Keyword::End) => missing.hint("`end` is a value only in an index, as in `v[end]`"),
            Kind::Close(_) if !self.in_bracket() && self.before.is_separator() => self.stray_closer(),
            _ => missing,
        }
    }

    fn stray_closer(&self) -> Diagnostic {
        fault(format!("this {} closes nothing", self.shown()), "remove it, or add the opening bracket")
    }

    fn stray_block_word(&self) -> Diagnostic {
        let shown = self.shown();
        match (self.found, self.context.open.last()) {
            (_, Some(&(_, opener))) => {
                fault(format!("expected `end`, but found {shown}"), "close the block with `end`")
                    .related(self.context.span(opener), "this block is still open")
            }
            (Kind::Keyword(Keyword::End), None) => fault("this `end` closes nothing", "remove it"),
            (Kind::Keyword(Keyword::Catch), None) => fault("this `catch` has no `try`", "write `try … catch e … end`"),
            (_, None) => fault(format!("this {shown} has no `if`"), habits::CHOICE),
        }
    }

    /// A complete value is followed by something that cannot follow it.
    fn after_value(&self) -> Diagnostic {
        let construct = self.context.innermost();
        let in_block = matches!(construct, None | Some(Construct::Block));
        let stray = Diagnostic::new(format!("{} cannot follow a value here", self.shown()));
        match self.found {
            Kind::Semicolon if construct == Some(Construct::List) => {
                fault("a list has no rows", "write a matrix as `matrix([[1, 2], [3, 4]])`")
            }
            Kind::Semicolon => stray.hint("write a comma between arguments, and before options"),
            Kind::Assign | Kind::Update(_) => {
                fault("an assignment is not a value", "write `==` to compare; an assignment is a statement of its own")
            }
            Kind::Comma if in_block => stray.hint(format!("write `;` between statements; {}", habits::UNPACKING)),
            Kind::Comma if construct == Some(Construct::List) => stray.hint("write `for j in … for k in …`, no comma"),
            Kind::Colon => stray.hint("a range is `a:b` or `a:step:b`"),
            Kind::Arrow => fault("only parameters can stand before `->`", habits::LAMBDA),
            Kind::Prime => fault("single quotes do not make a text", habits::QUOTES),
            Kind::Close(_) if in_block => self.stray_closer(),
            Kind::Keyword(Keyword::Not) => stray.hint("write `not x in v`, or `a != b`"),
            Kind::Keyword(Keyword::If | Keyword::Else) => stray.hint(habits::CHOICE),
            Kind::Keyword(Keyword::For) => stray.hint("a list made by `for` needs square brackets: `[k^2 for k in v]`"),
            found if found.starts_value() => self.two_values(),
            _ => stray,
        }
    }

    fn two_values(&self) -> Diagnostic {
        let context = self.context;
        let missing = |what: &str, hint: &str| fault(format!("{what} is missing before {}", self.shown()), hint);
        let is_command = self.before == Kind::Name && context.kind_before(self.at - 1).is_separator();
        match context.innermost() {
            _ if self.before == Kind::Prime && !context.token(self.at).spaced => {
                missing("an operator", "write `*` for a product, and text in double quotes")
            }
            Some(Construct::List) => {
                missing("a comma", "write `[1, 2, 3]` or `matrix([[1, 2], [3, 4]])`; a product needs `*`")
            }
            Some(Construct::ValueInText) => {
                missing("an operator", "`{x}` puts the value of x in a text; write `{{` for a brace")
            }
            Some(Construct::Arguments | Construct::Index | Construct::Record) => {
                missing("a comma or an operator", "write `,` between values, or `*` for a product")
            }
            None | Some(Construct::Block) if is_command => {
                let hint = format!("write `{}(…)` for a call, or `*` for a product", context.written(self.at - 1));
                missing("a bracket or an operator", &hint)
            }
            _ => missing("an operator", "write `*` for a product; a new statement needs a new line or `;`"),
        }
    }
}
