//! Code after name resolution: the tree that the evaluator walks.

use std::rc::Rc;

use super::eval::Shortcut;
use super::format::Format;
use super::modules::Module;
use super::{Site, Value};
use crate::syntax::Span;
use crate::syntax::ast::{BinaryOp, Comparison, UnaryOp};

/// A position in the frame of a call, or of the top level.
pub type Slot = usize;

pub type Block = Vec<Statement>;

/// A use of a name.
pub struct Variable {
    pub name: Rc<str>,
    pub place: Place,
    /// What the name means while its place has no value.
    pub otherwise: Option<Box<Variable>>,
}

pub enum Place {
    Slot(Slot),
    Captured(usize),
    /// A function defined next to this one, but later.
    Sibling(usize),
    /// The function that is running.
    Itself,
    Library(Value),
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Expression(Expr),
    Bind(Pattern, Expr),
    /// `watched` are the top-level variables that the function captures.
    Define {
        slot: Slot,
        function: Rc<Function>,
        watched: Vec<(Slot, Rc<str>)>,
    },
    Update(Box<Update>),
    /// Any other assignment that seems to lengthen its target, such as `s = "{s}…"`.
    Grow(Box<Update>),
    /// `v = push(v, x)`, which works in place if `push` turns out to be the library's.
    Push {
        slot: Slot,
        call: Box<CallExpr>,
    },
    For(Box<Loop>, Block, Shortcut),
    While(Box<Expr>, Block, Shortcut),
    Break,
    Continue,
    Return(Option<Expr>),
    /// Each name goes to its slot; no name stands for the whole module, as a record.
    Use(Rc<Module>, Vec<(Option<Rc<str>>, Slot)>),
}

pub struct Update {
    /// The variable as it reads before the update.
    pub current: Expr,
    pub slot: Slot,
    pub steps: Vec<Step>,
    pub operator: Option<BinaryOp>,
    pub value: Expr,
}

pub enum Step {
    Index(Vec<IndexExpr>, Span),
    Field(Rc<str>, Span),
}

impl Step {
    /// The index of a plain `v[k]`, the commonest step by far.
    #[inline]
    pub fn single_index(&self) -> Option<(&Expr, Span)> {
        match self {
            Step::Index(indices, _) if let [IndexExpr { value: Some(index), last: None, span }] = &indices[..] => {
                Some((index, *span))
            }
            _ => None,
        }
    }
}

pub struct IndexExpr {
    /// `None` for a bare `:`.
    pub value: Option<Expr>,
    /// Where `end` is kept, if the index uses it.
    pub last: Option<Slot>,
    pub span: Span,
}

pub enum Pattern {
    Slot(Slot),
    List(Vec<Pattern>, Span),
}

pub struct Loop {
    pub pattern: Pattern,
    pub items: Expr,
}

pub struct Function {
    pub name: Option<Rc<str>>,
    pub help: Option<String>,
    /// They take the first slots.
    pub parameters: Vec<Parameter>,
    pub slot_count: usize,
    /// Read in the defining frame, when the function is defined.
    pub captures: Vec<Variable>,
    /// The slots of the defining frame that later definitions will fill.
    pub siblings: Vec<Slot>,
    pub body: Block,
    pub span: Span,
}

pub struct Parameter {
    pub name: Rc<str>,
    pub default: Option<Expr>,
    /// As written, default included.
    pub text: String,
}

impl Function {
    pub fn signature(&self) -> String {
        let parameters: Vec<&str> = self.parameters.iter().map(|parameter| parameter.text.as_str()).collect();
        format!("{}({})", self.name.as_deref().unwrap_or(""), parameters.join(", "))
    }

    /// How messages refer to it.
    pub fn title(&self) -> String {
        self.name.as_ref().map_or_else(|| "the function".to_owned(), |name| format!("`{name}`"))
    }
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub shortcut: Shortcut,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span, shortcut: Shortcut::default() }
    }
}

pub enum ExprKind {
    Constant(Value),
    Variable(Variable),
    Text(Vec<TextPart>),
    List(Vec<Expr>),
    Comprehension(Box<Expr>, Vec<Clause>),
    Record(Vec<(Rc<str>, Expr)>),
    Function(Rc<Function>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    /// `and` stops at false and `or` at true.
    Logic {
        stops_at: bool,
        operands: Box<[Expr; 2]>,
    },
    /// Start, step and stop.
    Range(Box<[Expr; 3]>),
    Call(Box<CallExpr>),
    Part(Box<Expr>, Step),
    Prime(Box<Expr>),
    If(Vec<(Expr, Block)>, Block),
    Try {
        body: Block,
        error: Option<Slot>,
        handler: Block,
    },
}

pub struct CallExpr {
    pub callee: Expr,
    /// The arguments, and then the values of the options.
    pub values: Vec<Expr>,
    pub site: Site,
}

pub enum TextPart {
    Literal(String),
    Value(Expr, Option<Format>),
}

pub enum Clause {
    For(Loop),
    If(Expr),
}

/// A statement of a file or a cell.
pub struct TopStatement {
    pub statement: Statement,
    pub shown: bool,
    /// The slots to put back if the statement fails.
    pub at_risk: Vec<Slot>,
}
