//! The tree that the parser builds.

use super::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `silent` when a `;` follows.
    Expression {
        value: Expr,
        silent: bool,
    },
    /// `[a, b] = value`, or `a = value`. `help` holds the `##` lines above it.
    Bind {
        pattern: Pattern,
        value: Expr,
        help: Option<String>,
    },
    /// `v[k].field = value` with at least one step, or `x += value` with any number of them.
    Update {
        name: Name,
        steps: Vec<Step>,
        operator: Option<BinaryOp>,
        value: Expr,
    },
    /// `f(x) = …` or `function f(x) … end`.
    Define {
        name: Name,
        function: Function,
        help: Option<String>,
    },
    For {
        pattern: Pattern,
        items: Expr,
        body: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Use {
        module: ModuleName,
        alias: Option<Name>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum ModuleName {
    /// `use flow`
    Library(Name),
    /// `use "helpers.kb"`
    File(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Name(Name),
    List(Vec<Pattern>, Span),
}

/// One step from a variable to a part of its value.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// The span takes in the brackets.
    Index(Vec<Expr>, Span),
    Field(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    /// A body written as one expression is a block of one statement.
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: Name,
    pub default: Option<Expr>,
}

impl Parameter {
    /// `name`, or `name = default` as `source` spells it.
    pub fn written_in(&self, source: &str) -> String {
        let Some(Expr { span, .. }) = &self.default else { return self.name.text.clone() };
        format!("{} = {}", self.name.text, source.get(span.start as usize..span.end as usize).unwrap_or("…"))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Real(f64),
    Imaginary(f64),
    Bool(bool),
    Nothing,
    Text(Vec<TextPart>),
    /// `pi`, `π`, `i`, `inf` and `nan` are names like any other.
    Name(String),
    List(Vec<Expr>),
    Comprehension {
        item: Box<Expr>,
        clauses: Vec<Clause>,
    },
    Record(Vec<(Name, Expr)>),
    Lambda(Box<Function>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `a < x <= b`: the first operand, then each comparison with its right operand.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// `argument |> function`
    Pipe {
        argument: Box<Expr>,
        function: Box<Expr>,
    },
    Range {
        start: Box<Expr>,
        step: Option<Box<Expr>>,
        stop: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
        options: Vec<(Name, Expr)>,
    },
    Index(Box<Expr>, Vec<Expr>),
    /// `end` as an operand in an index.
    LastIndex,
    /// A bare `:` as an index.
    WholeAxis,
    Field(Box<Expr>, Name),
    /// A postfix `'`.
    Prime(Box<Expr>),
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Option<Block>,
    },
    Try {
        body: Block,
        error: Option<Name>,
        handler: Block,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum TextPart {
    Literal(String),
    /// `{value}` or `{value:.3e}`; the format is kept as written, without its colon.
    Value(Expr, Option<Name>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Clause {
    For(Pattern, Expr),
    If(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Plus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `\`
    Solve,
    Remainder,
    Power,
    MultiplyEntries,
    DivideEntries,
    PowerEntries,
    Compose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
}
