//! Text to tokens. A quoted text is split too, so that the values in it are parsed like any others.

use std::collections::HashMap;

use super::token::{Bracket, KEYWORDS, Kind, SIGNS, Token, continues_name, starts_name};
use super::{Diagnostic, SourceId, Span, habits};

pub struct Lexed {
    /// Ends in [`Kind::Finish`].
    pub tokens: Vec<Token>,
    /// The `##` lines above a token, by that token's position.
    pub help: HashMap<usize, String>,
    /// The text stops after `##` lines, short of what they describe.
    pub ends_in_help: bool,
    /// What is wrong at [`Kind::Invalid`]. It is reported only if the parser gets that far.
    pub fault: Option<Diagnostic>,
}

/// Where the lexer is within quoted text.
#[derive(Clone, Copy)]
enum Mode {
    Text { start: usize },
    Value { start: usize, brackets: usize },
}

struct Lexer<'a> {
    text: &'a str,
    source: SourceId,
    position: usize,
    modes: Vec<Mode>,
    help_lines: Vec<&'a str>,
    lexed: Lexed,
}

pub fn lex(text: &str, source: SourceId) -> Lexed {
    let mut lexer = Lexer::new(text, source);
    if let Err(fault) = lexer.run() {
        lexer.push(Kind::Invalid, 0);
        lexer.lexed.fault = Some(fault);
    }
    lexer.lexed.ends_in_help = !lexer.help_lines.is_empty();
    if !lexer.at_line_start() {
        lexer.push(Kind::Newline, 0);
    }
    lexer.push(Kind::Finish, 0);
    lexer.lexed
}

/// The tokens of code that is being typed. It goes on after a fault: the character there is [`Kind::Invalid`], and a
/// text that is not closed ends with its line.
pub fn scan(text: &str) -> Vec<Token> {
    let mut lexer = Lexer::new(&text[..text.floor_char_boundary(u32::MAX as usize)], SourceId(0));
    while lexer.run().is_err() {
        match lexer.rest().chars().next() {
            Some(c) if !is_line_break(c) => lexer.push(Kind::Invalid, c.len_utf8()),
            _ => lexer.modes.clear(),
        }
    }
    lexer.lexed.tokens
}

fn is_line_break(c: char) -> bool {
    c == '\n' || c == '\r'
}

/// The length of the start of `text` whose characters all pass the test.
fn run_of(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// The length of the digits that start `text`, with single underscores between them.
fn digits(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_digit = |k: usize| bytes.get(k).is_some_and(u8::is_ascii_digit);
    (0..bytes.len()).take_while(|&k| is_digit(k) || (k > 0 && bytes[k] == b'_' && is_digit(k + 1))).count()
}

/// The length of the number that starts `text`, less any `i`.
fn number_length(text: &str) -> usize {
    let mut length = digits(text);
    for marks in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
        if let Some(tail) = marks.iter().find_map(|mark| text[length..].strip_prefix(mark))
            && digits(tail) > 0
        {
            length = text.len() - tail.len() + digits(tail);
        }
    }
    length
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str, source: SourceId) -> Self {
        let lexed = Lexed { tokens: Vec::new(), help: HashMap::new(), ends_in_help: false, fault: None };
        let position = text.len() - text.trim_start_matches('\u{feff}').len();
        Self { text, source, position, modes: Vec::new(), help_lines: Vec::new(), lexed }
    }

    fn run(&mut self) -> Result<(), Diagnostic> {
        loop {
            let next = self.rest().chars().next();
            match (self.modes.last(), next) {
                (None, None) => return Ok(()),
                (Some(_), None | Some('\n' | '\r')) => return Err(self.unclosed_text()),
                (None, Some(c)) => self.code(c)?,
                (Some(Mode::Text { .. }), Some(c)) => self.piece_of_text(c)?,
                (Some(Mode::Value { .. }), Some(c)) => self.value_in_text(c)?,
            }
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn span(&self, start: usize, length: usize) -> Span {
        Span { source: self.source, start: start as u32, end: (start + length) as u32 }
    }

    fn at_line_start(&self) -> bool {
        self.lexed.tokens.last().is_none_or(|token| token.kind == Kind::Newline)
    }

    fn push(&mut self, kind: Kind, length: usize) {
        if !self.help_lines.is_empty() {
            self.lexed.help.insert(self.lexed.tokens.len(), self.help_lines.join("\n"));
            self.help_lines.clear();
        }
        let spaced = self.text[..self.position].ends_with(char::is_whitespace);
        self.lexed.tokens.push(Token { kind, span: self.span(self.position, length), spaced });
        self.position += length;
    }

    fn code(&mut self, c: char) -> Result<(), Diagnostic> {
        let rest = self.rest();
        match c {
            '\n' | '\r' => self.line_break(),
            '#' if self.modes.is_empty() => self.comment(),
            '"' => {
                self.modes.push(Mode::Text { start: self.position });
                self.push(Kind::Open(Bracket::Quote), 1);
            }
            _ if c.is_whitespace() => self.position += c.len_utf8(),
            _ if c.is_ascii_digit() || (c == '.' && digits(&rest[1..]) > 0) => self.number()?,
            _ if starts_name(c) => {
                let word = &rest[..run_of(rest, continues_name)];
                let keyword = KEYWORDS.iter().find(|(text, _)| *text == word);
                self.push(keyword.map_or(Kind::Name, |&(_, keyword)| Kind::Keyword(keyword)), word.len());
            }
            _ => self.sign(c)?,
        }
        Ok(())
    }

    fn line_break(&mut self) {
        if self.at_line_start() {
            self.help_lines.clear();
        } else {
            self.push(Kind::Newline, 0);
        }
        self.skip_line_break();
    }

    fn skip_line_break(&mut self) {
        self.position += if self.rest().starts_with("\r\n") { 2 } else { self.rest().len().min(1) };
    }

    fn comment(&mut self) {
        let line = &self.rest()[..run_of(self.rest(), |c| !is_line_break(c))];
        self.position += line.len();
        if self.at_line_start() {
            if let Some(help) = line.strip_prefix("##").filter(|help| !help.starts_with('#')) {
                self.help_lines.push(help.strip_prefix(' ').unwrap_or(help).trim_end());
            }
            self.skip_line_break();
        }
    }

    fn number(&mut self) -> Result<(), Diagnostic> {
        let (written, after) = self.rest().split_at(number_length(self.rest()));
        let suffix = &after[..run_of(after, continues_name)];
        let span = self.span(self.position, written.len() + suffix.len());
        if !matches!(suffix, "" | "i") {
            return Err(habits::number_with_suffix(written, suffix).at(span));
        }
        if suffix.is_empty()
            && let Some(fault) = habits::point_after_number(written, after)
        {
            return Err(fault.at(self.span(self.position, written.len() + 1)));
        }
        let Some(value) = written.replace('_', "").parse().ok().filter(|value: &f64| value.is_finite()) else {
            let fault = Diagnostic::new("this number is too large").at(span);
            return Err(fault.hint("the largest number is about 1.8e308; write `inf` for infinity"));
        };
        let kind = if suffix.is_empty() { Kind::Real(value) } else { Kind::Imaginary(value) };
        self.push(kind, written.len() + suffix.len());
        Ok(())
    }

    fn sign(&mut self, c: char) -> Result<(), Diagnostic> {
        let rest = self.rest();
        if let Some((length, fault)) = habits::foreign_sign(rest) {
            return Err(fault.at(self.span(self.position, length)));
        }
        let Some(&(sign, kind)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) else {
            return Err(habits::stray_character(c).at(self.span(self.position, c.len_utf8())));
        };
        self.push(kind, sign.len());
        Ok(())
    }

    fn piece_of_text(&mut self, c: char) -> Result<(), Diagnostic> {
        let rest = self.rest();
        match c {
            '"' => {
                self.modes.pop();
                self.push(Kind::Close(Bracket::Quote), 1);
            }
            '\\' => self.escape()?,
            '{' | '}' if rest[1..].starts_with(c) => self.push(Kind::Escape(c), 2),
            '}' => self.push(Kind::Characters, 1),
            '{' => {
                self.modes.push(Mode::Value { start: self.position, brackets: 0 });
                self.push(Kind::Open(Bracket::Curly), 1);
            }
            _ => self.push(Kind::Characters, run_of(rest, |c| !"\"\\{}\r\n".contains(c))),
        }
        Ok(())
    }

    fn escape(&mut self) -> Result<(), Diagnostic> {
        let meaning = match self.rest()[1..].chars().next() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some(c @ ('\\' | '"' | '{' | '}')) => c,
            None | Some('\n' | '\r') => return Err(self.unclosed_text()),
            Some(c) => {
                return Err(Diagnostic::new(format!("`\\{c}` means nothing in a text"))
                    .at(self.span(self.position, 1 + c.len_utf8()))
                    .hint(r#"write `\\` for a backslash, or `/` in a path; the escapes are \n \t \r \" \\"#));
            }
        };
        self.push(Kind::Escape(meaning), 2);
        Ok(())
    }

    fn value_in_text(&mut self, c: char) -> Result<(), Diagnostic> {
        let rest = self.rest();
        if let Some(Mode::Value { brackets, .. }) = self.modes.last_mut() {
            match (c, *brackets) {
                ('}', 0) => drop(self.modes.pop()),
                (':', 0) => return self.format(),
                ('(' | '[' | '{', _) => *brackets += 1,
                (')' | ']' | '}', 1..) => *brackets -= 1,
                _ => {}
            }
        }
        if rest.starts_with("\\\"") {
            return Err(Diagnostic::new("a quote between `{` and `}` takes no backslash")
                .at(self.span(self.position, 2))
                .hint(r#"write "{f("text")}", or `{{` if you meant a brace"#));
        }
        self.code(c)
    }

    fn format(&mut self) -> Result<(), Diagnostic> {
        self.position += 1;
        self.push(Kind::Format, run_of(self.rest(), |c| !"}\"\r\n".contains(c)));
        if self.rest().starts_with('}') { Ok(()) } else { Err(self.unclosed_text()) }
    }

    fn unclosed_text(&self) -> Diagnostic {
        let value = self.modes.iter().find(|mode| matches!(mode, Mode::Value { .. }));
        match value.or(self.modes.first()) {
            Some(&Mode::Value { start, .. }) => Diagnostic::new("this `{` in a text is never closed")
                .at(self.span(start, 1))
                .hint("`{x}` puts the value of x in a text; write `{{` for a brace"),
            Some(&Mode::Text { start }) => Diagnostic::new("this text is never closed")
                .at(self.span(start, self.position - start))
                .hint("end it with a quote, `\"`, on the same line; `\\n` is a line break"),
            None => unreachable!("only called within a text"),
        }
    }
}
