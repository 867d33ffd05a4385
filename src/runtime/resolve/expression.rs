//! Resolving expressions.

use std::collections::HashSet;

use super::Resolver;
use crate::numeric::Complex;
use crate::runtime::call::OptionSite;
use crate::runtime::code::{Block, CallExpr, Clause, Expr, ExprKind, IndexExpr, Place, Slot, Step, TextPart, Variable};
use crate::runtime::format::Format;
use crate::runtime::{At, Result, Site, Value};
use crate::syntax::ast::{self, Name};
use crate::syntax::{Diagnostic, Span};

/// Inside an index, `end` is a variable; being a keyword, it hides no other.
const LAST_INDEX: &str = "end";

impl Resolver<'_> {
    pub(super) fn expression(&mut self, expr: &ast::Expr) -> Result<Expr> {
        use ast::ExprKind as Written;
        let span = expr.span;
        let kind = match &expr.kind {
            Written::Real(x) => ExprKind::Constant((*x).into()),
            Written::Imaginary(y) => ExprKind::Constant(Complex::new(0.0, *y).into()),
            Written::Bool(truth) => ExprKind::Constant((*truth).into()),
            Written::Nothing => ExprKind::Constant(Value::Nothing),
            Written::Text(parts) => {
                ExprKind::Text(parts.iter().map(|part| self.text_part(part)).collect::<Result<_>>()?)
            }
            Written::Name(name) => return self.name(name, span),
            Written::LastIndex => return self.name(LAST_INDEX, span),
            Written::WholeAxis => return Err(Diagnostic::new("a bare `:` belongs in an index, as in A[:, k]").at(span)),
            Written::List(entries) => ExprKind::List(self.expressions(entries)?),
            Written::Comprehension { item, clauses } => {
                self.branch(|resolver| resolver.comprehension(item, clauses))?
            }
            Written::Record(fields) => {
                require_distinct(fields, "field")?;
                let fields =
                    fields.iter().map(|(name, value)| Ok((name.text.as_str().into(), self.expression(value)?)));
                ExprKind::Record(fields.collect::<Result<_>>()?)
            }
            Written::Lambda(function) => ExprKind::Function(self.function(function, None, false, &None, span)?),
            Written::Unary(operator, operand) => ExprKind::Unary(*operator, self.boxed(operand)?),
            Written::Binary(operator, a, b) => {
                ExprKind::Binary(*operator, Box::new([self.expression(a)?, self.expression(b)?]))
            }
            Written::Compare(first, rest) => {
                let first = self.boxed(first)?;
                let rest = rest.iter().map(|(comparison, operand)| Ok((*comparison, self.optional(operand)?)));
                ExprKind::Compare(first, rest.collect::<Result<_>>()?)
            }
            Written::And(a, b) | Written::Or(a, b) => ExprKind::Logic {
                stops_at: matches!(expr.kind, Written::Or(..)),
                operands: Box::new([self.expression(a)?, self.optional(b)?]),
            },
            Written::Pipe { argument, function } => self.call(function, std::slice::from_ref(argument), &[], span)?,
            Written::Range { start, step, stop } => {
                let start = self.expression(start)?;
                let step = step
                    .as_ref()
                    .map_or(Ok(Expr::new(ExprKind::Constant(1.0.into()), span)), |step| self.expression(step))?;
                ExprKind::Range(Box::new([start, step, self.expression(stop)?]))
            }
            Written::Call { callee, arguments, options } => self.call(callee, arguments, options, span)?,
            Written::Index(target, indices) => ExprKind::Part(self.boxed(target)?, self.indices(indices, span)?),
            Written::Field(target, name) => ExprKind::Part(self.boxed(target)?, field(name)),
            Written::Prime(operand) => ExprKind::Prime(self.boxed(operand)?),
            Written::If { branches, otherwise } => self.choice(branches, otherwise.as_deref().unwrap_or_default())?,
            Written::Try { body, error, handler } => self.attempt(body, error.as_ref(), handler)?,
        };
        Ok(Expr::new(kind, span))
    }

    pub(super) fn name(&mut self, name: &str, span: Span) -> Result<Expr> {
        let kind = match self.variable(name, span)? {
            Variable { place: Place::Library(value), .. } => ExprKind::Constant(value),
            variable => ExprKind::Variable(variable),
        };
        Ok(Expr::new(kind, span))
    }

    fn boxed(&mut self, expr: &ast::Expr) -> Result<Box<Expr>> {
        self.expression(expr).map(Box::new)
    }

    /// An operand that short-circuiting may skip.
    fn optional(&mut self, expr: &ast::Expr) -> Result<Expr> {
        self.branch(|resolver| resolver.expression(expr))
    }

    fn expressions<'a>(&mut self, exprs: impl IntoIterator<Item = &'a ast::Expr>) -> Result<Vec<Expr>> {
        exprs.into_iter().map(|expr| self.expression(expr)).collect()
    }

    fn text_part(&mut self, part: &ast::TextPart) -> Result<TextPart> {
        Ok(match part {
            ast::TextPart::Literal(text) => TextPart::Literal(text.clone()),
            ast::TextPart::Value(value, format) => {
                let format = format.as_ref().map(|format| Format::parse(&format.text).at(format.span)).transpose()?;
                TextPart::Value(self.expression(value)?, format)
            }
        })
    }

    fn comprehension(&mut self, item: &ast::Expr, clauses: &[ast::Clause]) -> Result<ExprKind> {
        let (inner, in_loop_body) = (self.scope().inner.len(), std::mem::replace(&mut self.in_loop_body, false));
        let clauses = clauses.iter().map(|clause| match clause {
            ast::Clause::For(pattern, items) => self.loop_header(pattern, items).map(Clause::For),
            ast::Clause::If(condition) => self.expression(condition).map(Clause::If),
        });
        let clauses = clauses.collect::<Result<_>>()?;
        let item = self.looped(|resolver| resolver.boxed(item))?;
        self.scope().inner.truncate(inner);
        self.in_loop_body = in_loop_body;
        Ok(ExprKind::Comprehension(item, clauses))
    }

    fn call(
        &mut self,
        callee: &ast::Expr,
        arguments: &[ast::Expr],
        options: &[(Name, ast::Expr)],
        span: Span,
    ) -> Result<ExprKind> {
        require_distinct(options, "option")?;
        let callee = self.expression(callee)?;
        let values = self.expressions(arguments.iter().chain(options.iter().map(|(_, value)| value)))?;
        let option_site = |(name, value): &(Name, ast::Expr)| OptionSite {
            name: name.text.as_str().into(),
            name_span: name.span,
            value_span: value.span,
        };
        let site = Site {
            span,
            arguments: arguments.iter().map(|argument| argument.span).collect(),
            options: options.iter().map(option_site).collect(),
        };
        if let ExprKind::Constant(Value::Builtin(builtin)) = &callee.kind {
            site.allow_options(builtin.name, builtin.options)?;
        }
        Ok(ExprKind::Call(Box::new(CallExpr { callee, values, site })))
    }

    pub(super) fn step(&mut self, step: &ast::Step) -> Result<Step> {
        match step {
            ast::Step::Index(indices, span) => self.indices(indices, *span),
            ast::Step::Field(name) => Ok(field(name)),
        }
    }

    fn indices(&mut self, indices: &[ast::Expr], span: Span) -> Result<Step> {
        let indices = indices.iter().map(|index| {
            self.scope().declare_inner(LAST_INDEX);
            let value = (index.kind != ast::ExprKind::WholeAxis).then(|| self.expression(index)).transpose()?;
            let last = self.scope().inner.pop().and_then(|(_, slot, used)| used.then_some(slot));
            Ok(IndexExpr { value, last, span: index.span })
        });
        Ok(Step::Index(indices.collect::<Result<_>>()?, span))
    }

    /// A name is certain after an `if` when every branch assigns it.
    fn choice(&mut self, branches: &[(ast::Expr, ast::Block)], otherwise: &[ast::Statement]) -> Result<ExprKind> {
        let mut common: Option<HashSet<Slot>> = None;
        let mut block = |resolver: &mut Self, statements: &[ast::Statement]| -> Result<Block> {
            let mark = resolver.scope().enter_branch();
            let block = resolver.block(statements, true)?;
            let certain = resolver.scope().leave_branch(mark);
            common = Some(common.as_ref().map_or(certain.clone(), |common| common & &certain));
            Ok(block)
        };
        let branches = branches.iter().map(|(condition, body)| Ok((self.optional(condition)?, block(self, body)?)));
        let kind = ExprKind::If(branches.collect::<Result<_>>()?, block(self, otherwise)?);
        common.into_iter().flatten().for_each(|slot| self.scope().make_certain(slot));
        Ok(kind)
    }

    fn attempt(
        &mut self,
        body: &[ast::Statement],
        error: Option<&Name>,
        handler: &[ast::Statement],
    ) -> Result<ExprKind> {
        let body = self.branch(|resolver| resolver.block(body, true))?;
        let inner = self.scope().inner.len();
        let error = error.map(|name| self.declare_inner(name)).transpose()?;
        let handler = self.branch(|resolver| resolver.block(handler, true))?;
        self.scope().inner.truncate(inner);
        Ok(ExprKind::Try { body, error, handler })
    }
}

fn field(name: &Name) -> Step {
    Step::Field(name.text.as_str().into(), name.span)
}

fn require_distinct(entries: &[(Name, ast::Expr)], what: &str) -> Result<()> {
    let mut seen = HashSet::new();
    match entries.iter().find(|(name, _)| !seen.insert(&name.text)) {
        Some((name, _)) => Err(Diagnostic::new(format!("the {what} `{}` is given twice", name.text)).at(name.span)),
        None => Ok(()),
    }
}
