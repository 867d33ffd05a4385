//! The parser's state, and the chumsky primitives that read and change it.
//!
//! The grammar chooses by looking at the next token or two, and never backs out of a choice. So the first fault is
//! final: it is kept here, no token matches after it, and the parsers unwind at once.

use chumsky::extra::{Full, SimpleState};
use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::ast::Name;
use super::explain::{Expected, explain};
use super::lexer::Lexed;
use super::token::{Bracket, Keyword, Kind, Token};
use super::{Diagnostic, Poll, Span};

/// Far more than people write, and little enough for the stack.
const MAX_NESTING: usize = 1000;
/// Every later pass recurses on the tree, and a chain of operators is as deep as it is long.
const MAX_HEIGHT: usize = 20_000;

pub type Extra<'a> = Full<EmptyErr, SimpleState<Context<'a>>, ()>;
pub type Rule<'a, T> = Boxed<'a, 'a, &'a [Token], T, Extra<'a>>;
type Reader<'a, 'parse> = InputRef<'a, 'parse, &'a [Token], Extra<'a>>;

/// Something that has been opened and is not yet closed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construct {
    Group,
    Arguments,
    List,
    Index,
    Record,
    ValueInText,
    Clause,
    /// The rest of the line of an `if`, `elseif`, `for` or `while`.
    Header,
    Block,
}

pub struct Context<'a> {
    text: &'a str,
    poll: Poll,
    pub lexed: &'a Lexed,
    /// With the position of the token that opened each, innermost last.
    pub open: Vec<(Construct, usize)>,
    /// For each expression being read, its operators so far and the height of its tallest part.
    heights: Vec<(usize, usize)>,
    /// The position after the last operator that was counted. One that binds too loosely is read again further out.
    counted: usize,
    pub fault: Option<Diagnostic>,
    /// The fault is that the text stopped too soon.
    pub unfinished: bool,
}

impl<'a> Context<'a> {
    pub fn new(text: &'a str, lexed: &'a Lexed, poll: Poll) -> Self {
        Self { text, poll, lexed, open: Vec::new(), heights: Vec::new(), counted: 0, fault: None, unfinished: false }
    }

    pub fn token(&self, at: usize) -> Token {
        self.lexed.tokens[at.min(self.lexed.tokens.len() - 1)]
    }

    pub fn kind(&self, at: usize) -> Kind {
        self.token(at).kind
    }

    pub fn kind_before(&self, at: usize) -> Kind {
        at.checked_sub(1).map_or(Kind::Newline, |before| self.kind(before))
    }

    pub fn span(&self, at: usize) -> Span {
        self.token(at).span
    }

    pub fn written(&self, at: usize) -> &'a str {
        let span = self.span(at);
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn name(&self, at: usize) -> Name {
        Name { text: self.written(at).to_owned(), span: self.span(at) }
    }

    pub fn innermost(&self) -> Option<Construct> {
        self.open.last().map(|&(construct, _)| construct)
    }

    pub fn in_index(&self) -> bool {
        self.open.iter().any(|&(construct, _)| construct == Construct::Index)
    }

    /// The first token from `at` on that counts: line breaks do not, directly inside brackets.
    pub fn significant(&self, at: usize) -> usize {
        let in_block = matches!(self.innermost(), None | Some(Construct::Header | Construct::Block));
        at + usize::from(!in_block && self.kind(at) == Kind::Newline)
    }

    fn fail(&mut self, mut fault: Diagnostic) -> EmptyErr {
        let label = fault.span.map(|span| (span, "syntax error".to_owned()));
        fault.related.extend(label);
        self.fault.get_or_insert(fault);
        EmptyErr::default()
    }

    fn check_depth(&mut self, at: usize) -> Result<(), EmptyErr> {
        if let Err(stop) = (self.poll)() {
            self.fault.get_or_insert(stop);
            return Err(EmptyErr::default());
        }
        let fault = if self.open.len().max(self.heights.len()) > MAX_NESTING {
            format!("this is nested too deeply: the limit is {MAX_NESTING} levels")
        } else if self.heights.last().is_some_and(|(operators, tallest)| operators + tallest > MAX_HEIGHT) {
            format!("this expression is too long: the limit is {MAX_HEIGHT} operations deep")
        } else {
            return Ok(());
        };
        let fault = Diagnostic::new(fault).at(self.span(at)).hint("give names to its parts, or use a list or a loop");
        self.fault.get_or_insert(fault);
        Err(EmptyErr::default())
    }
}

/// The position of the next token that counts, unless there has been a fault.
fn upcoming(reader: &mut Reader) -> Result<usize, EmptyErr> {
    let at = *reader.cursor().inner();
    let context = reader.state();
    if context.fault.is_some() { Err(EmptyErr::default()) } else { Ok(context.significant(at)) }
}

fn pass(reader: &mut Reader, at: usize) {
    for _ in *reader.cursor().inner()..=at {
        reader.skip();
    }
}

/// Takes the next token if `choose`, given its position, makes something of it.
pub fn take<'a, T: 'a>(choose: impl Fn(&Context<'a>, usize) -> Option<T> + 'a) -> Rule<'a, T> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let at = upcoming(reader)?;
        let chosen = choose(reader.state(), at).ok_or_else(EmptyErr::default)?;
        pass(reader, at);
        Ok(chosen)
    })
    .boxed()
}

pub fn token<'a>(kind: Kind) -> Rule<'a, Span> {
    take(move |context, at| (context.kind(at) == kind).then(|| context.span(at)))
}

pub fn keyword<'a>(keyword: Keyword) -> Rule<'a, Span> {
    token(Kind::Keyword(keyword))
}

pub fn name<'a>() -> Rule<'a, Name> {
    take(|context, at| (context.kind(at) == Kind::Name).then(|| context.name(at)))
}

/// Looks at what comes next, and takes nothing.
pub fn ahead<'a>(test: impl Fn(&Context<'a>, usize) -> bool + 'a) -> Rule<'a, ()> {
    take(move |context, at| test(context, at).then_some(())).rewind().boxed()
}

/// Passes over a line break, if there is one.
pub fn line_goes_on<'a>() -> Rule<'a, ()> {
    token(Kind::Newline).or_not().ignored().boxed()
}

/// Fails if `find` sees a fault in what comes next, and takes nothing.
pub fn refuse<'a>(find: impl Fn(&Context<'a>, usize) -> Option<Diagnostic> + 'a) -> Rule<'a, ()> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let at = upcoming(reader)?;
        let context = reader.state();
        find(context, at).map_or(Ok(()), |fault| Err(context.fail(fault)))
    })
    .boxed()
}

/// Like `rule`, but it is a fault if that does not match.
pub fn require<'a, T: 'a>(rule: Rule<'a, T>, expected: Expected) -> Rule<'a, T> {
    let complain = custom(move |reader: &mut Reader<'a, '_>| {
        let at = upcoming(reader)?;
        let context = reader.state();
        context.unfinished = context.kind(at) == Kind::Finish;
        let fault = explain(context, at, expected);
        Err(context.fail(fault))
    });
    rule.or(complain).boxed()
}

/// Turns what a rule has read into a part of the tree, or a fault.
pub fn checked<'a, T: 'a>(rule: Rule<'a, Result<T, Diagnostic>>) -> Rule<'a, T> {
    custom(move |reader: &mut Reader<'a, '_>| reader.parse(&rule)?.map_err(|fault| reader.state().fail(fault))).boxed()
}

pub fn with_span<'a, T: 'a>(rule: Rule<'a, T>) -> Rule<'a, (T, Span)> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let first = upcoming(reader)?;
        let read = reader.parse(&rule)?;
        let last = reader.cursor().inner().saturating_sub(1);
        let context = reader.state();
        Ok((read, context.span(first).to(context.span(last))))
    })
    .boxed()
}

/// Reads `opener`, then `inside` with the construct open.
pub fn within<'a, T: 'a>(opener: Kind, construct: Construct, inside: Rule<'a, T>) -> Rule<'a, T> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let at = upcoming(reader)?;
        let context = reader.state();
        if context.kind(at) != opener {
            return Err(EmptyErr::default());
        }
        context.open.push((construct, at));
        context.check_depth(at)?;
        pass(reader, at);
        let read = reader.parse(&inside);
        reader.state().open.pop();
        read
    })
    .boxed()
}

pub fn bracketed<'a, T: 'a>(bracket: Bracket, construct: Construct, inside: Rule<'a, T>) -> Rule<'a, T> {
    let closer = require(token(Kind::Close(bracket)), Expected::Closer);
    within(Kind::Open(bracket), construct, inside.then_ignore(closer).boxed())
}

/// Items up to a closing bracket, with commas between them and perhaps after the last.
pub fn comma_list<'a, T: 'a>(item: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    let more = ahead(|context, at| !matches!(context.kind(at), Kind::Close(_)));
    more.ignore_then(item).separated_by(token(Kind::Comma)).allow_trailing().collect().boxed()
}

/// Reads a whole expression, and keeps its nesting and its height within bounds.
pub fn measured<'a, T: 'a>(expression: Rule<'a, T>) -> Rule<'a, T> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let at = upcoming(reader)?;
        reader.state().heights.push((0, 0));
        reader.state().check_depth(at)?;
        let read = reader.parse(&expression)?;
        let context = reader.state();
        context.check_depth(at)?;
        if let (Some((operators, tallest)), Some(outer)) = (context.heights.pop(), context.heights.last_mut()) {
            outer.1 = outer.1.max(operators + tallest + 1);
        }
        Ok(read)
    })
    .boxed()
}

/// Counts what `operator` reads towards the height of its expression.
pub fn counted<'a, T: 'a>(operator: Rule<'a, T>) -> Rule<'a, T> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let at = upcoming(reader)?;
        let is_new = at >= reader.state().counted;
        let read = reader.parse(&operator)?;
        let context = reader.state();
        context.counted = context.counted.max(at + 1);
        if is_new && let Some((operators, _)) = context.heights.last_mut() {
            *operators += 1;
        }
        context.check_depth(at).map(|()| read)
    })
    .boxed()
}

/// Reads `inside` as the header of the block that is open.
pub fn header_of_block<'a, T: 'a>(inside: Rule<'a, T>) -> Rule<'a, T> {
    custom(move |reader: &mut Reader<'a, '_>| {
        let opener = upcoming(reader)?.saturating_sub(1);
        reader.state().open.push((Construct::Header, opener));
        let read = reader.parse(&inside);
        reader.state().open.pop();
        read
    })
    .boxed()
}
