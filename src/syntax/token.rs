//! The words and signs of the language.

use super::Span;
use super::ast::{BinaryOp, Comparison};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// White space comes before it. That tells `[1 -2]` from `[1-2]`.
    pub spaced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Real(f64),
    Imaginary(f64),
    Name,
    Keyword(Keyword),
    Operator(BinaryOp),
    Compare(Comparison),
    /// `+=` and its kin.
    Update(BinaryOp),
    Open(Bracket),
    Close(Bracket),
    Assign,
    Arrow,
    Pipe,
    Colon,
    Comma,
    Dot,
    Prime,
    Semicolon,
    /// One or more line breaks. One always comes before [`Kind::Finish`].
    Newline,
    /// A run of plain characters in a text.
    Characters,
    /// An escape or a doubled brace in a text.
    Escape(char),
    /// The `.3e` of `"{x:.3e}"`.
    Format,
    /// Where the lexer gave up.
    Invalid,
    Finish,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    Quote,
}

impl Bracket {
    pub fn closer(self) -> char {
        match self {
            Self::Round => ')',
            Self::Square => ']',
            Self::Curly => '}',
            Self::Quote => '"',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    And,
    Break,
    Catch,
    Continue,
    Else,
    Elseif,
    End,
    False,
    For,
    Function,
    If,
    In,
    Not,
    Nothing,
    Or,
    Return,
    Then,
    True,
    Try,
    Use,
    While,
}

pub const KEYWORDS: [(&str, Keyword); 21] = [
    ("and", Keyword::And),
    ("break", Keyword::Break),
    ("catch", Keyword::Catch),
    ("continue", Keyword::Continue),
    ("else", Keyword::Else),
    ("elseif", Keyword::Elseif),
    ("end", Keyword::End),
    ("false", Keyword::False),
    ("for", Keyword::For),
    ("function", Keyword::Function),
    ("if", Keyword::If),
    ("in", Keyword::In),
    ("not", Keyword::Not),
    ("nothing", Keyword::Nothing),
    ("or", Keyword::Or),
    ("return", Keyword::Return),
    ("then", Keyword::Then),
    ("true", Keyword::True),
    ("try", Keyword::Try),
    ("use", Keyword::Use),
    ("while", Keyword::While),
];

/// A sign comes before any that it starts with.
pub const SIGNS: [(&str, Kind); 35] = [
    (",", Kind::Comma),
    ("(", Kind::Open(Bracket::Round)),
    (")", Kind::Close(Bracket::Round)),
    ("[", Kind::Open(Bracket::Square)),
    ("]", Kind::Close(Bracket::Square)),
    ("{", Kind::Open(Bracket::Curly)),
    ("}", Kind::Close(Bracket::Curly)),
    ("->", Kind::Arrow),
    ("|>", Kind::Pipe),
    ("==", Kind::Compare(Comparison::Equal)),
    ("!=", Kind::Compare(Comparison::NotEqual)),
    ("<=", Kind::Compare(Comparison::LessOrEqual)),
    (">=", Kind::Compare(Comparison::GreaterOrEqual)),
    ("<", Kind::Compare(Comparison::Less)),
    (">", Kind::Compare(Comparison::Greater)),
    ("+=", Kind::Update(BinaryOp::Add)),
    ("-=", Kind::Update(BinaryOp::Subtract)),
    ("*=", Kind::Update(BinaryOp::Multiply)),
    ("/=", Kind::Update(BinaryOp::Divide)),
    (".*", Kind::Operator(BinaryOp::MultiplyEntries)),
    ("./", Kind::Operator(BinaryOp::DivideEntries)),
    (".^", Kind::Operator(BinaryOp::PowerEntries)),
    ("+", Kind::Operator(BinaryOp::Add)),
    ("-", Kind::Operator(BinaryOp::Subtract)),
    ("*", Kind::Operator(BinaryOp::Multiply)),
    ("/", Kind::Operator(BinaryOp::Divide)),
    ("\\", Kind::Operator(BinaryOp::Solve)),
    ("%", Kind::Operator(BinaryOp::Remainder)),
    ("^", Kind::Operator(BinaryOp::Power)),
    ("∘", Kind::Operator(BinaryOp::Compose)),
    ("=", Kind::Assign),
    (":", Kind::Colon),
    (".", Kind::Dot),
    ("'", Kind::Prime),
    (";", Kind::Semicolon),
];

impl Token {
    pub fn range(&self) -> std::ops::Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

impl Kind {
    pub fn is_word(self) -> bool {
        matches!(self, Self::Name | Self::Keyword(_))
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Real(_) | Self::Imaginary(_))
    }

    pub fn is_sign(self) -> bool {
        matches!(self, Self::Operator(BinaryOp::Add | BinaryOp::Subtract))
    }

    pub fn is_separator(self) -> bool {
        matches!(self, Self::Newline | Self::Semicolon)
    }

    pub fn ends_block(self) -> bool {
        matches!(self, Self::Finish | Self::Keyword(Keyword::End | Keyword::Else | Keyword::Elseif | Keyword::Catch))
    }

    pub fn starts_value(self) -> bool {
        self.is_number()
            || matches!(self, Self::Name | Self::Open(_))
            || matches!(self, Self::Keyword(Keyword::True | Keyword::False | Keyword::Nothing))
    }
}

pub fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

/// Subscripts and accents belong to a name. A superscript does not, since `x²` is meant as a power.
pub fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || matches!(c, '₀'..='₉' | '\u{300}'..='\u{36f}')
}
