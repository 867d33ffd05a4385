//! Resolving statements.

use std::rc::Rc;

use super::Resolver;
use super::scope::Import;
use crate::runtime::Result;
use crate::runtime::code::{Block, Expr, ExprKind, Loop, Pattern, Slot, Statement, StatementKind, Update};
use crate::syntax::ast::{self, ModuleName, Name};
use crate::syntax::{Diagnostic, Span};

impl Resolver<'_> {
    /// `value_used` says whether anything takes the value of the block's last statement.
    pub(super) fn block(&mut self, statements: &[ast::Statement], value_used: bool) -> Result<Block> {
        self.open_blocks += 1;
        let mut block = Vec::with_capacity(statements.len());
        for (position, statement) in statements.iter().enumerate() {
            self.announce_definitions(statements, position);
            if !value_used || position + 1 < statements.len() {
                self.warn_if_dropped(statement)?;
            }
            block.push(self.statement(statement)?);
        }
        self.open_blocks -= 1;
        Ok(block)
    }

    /// Lets functions see the later definitions of their block: those of names that are new, and those that follow
    /// directly, so that a pair of functions that call each other can be defined afresh.
    pub(super) fn announce_definitions(&mut self, block: &[ast::Statement], position: usize) {
        fn defined(statement: &ast::Statement) -> Option<&str> {
            if let ast::StatementKind::Define { name, .. } = &statement.kind { Some(&name.text) } else { None }
        }
        let scope = self.scope();
        let mut names = Vec::new();
        if position == 0 {
            names.extend(block.iter().filter_map(defined));
        } else if defined(&block[position - 1]).is_none() {
            names.extend(block[position..].iter().map_while(defined));
        }
        for name in names {
            let slot = scope.slot_for(name);
            scope.upcoming.insert(slot);
        }
    }

    pub(super) fn statement(&mut self, statement: &ast::Statement) -> Result<Statement> {
        use ast::StatementKind as Written;
        let span = statement.span;
        let kind = match &statement.kind {
            Written::Expression { value, .. } => StatementKind::Expression(self.expression(value)?),
            Written::Bind { pattern: ast::Pattern::Name(name), value, help: None }
                if self.lengthens_target(span, value, &["concat"]) =>
            {
                StatementKind::Grow(self.update(name, &[], None, value)?)
            }
            Written::Bind { pattern, value, help } => self.bind(pattern, value, help)?,
            Written::Update { name, steps, operator: None, value }
                if self.lengthens_target(span, value, &["push", "concat"]) =>
            {
                StatementKind::Grow(self.update(name, steps, None, value)?)
            }
            Written::Update { name, steps, operator, value } => {
                StatementKind::Update(self.update(name, steps, *operator, value)?)
            }
            Written::Define { name, function, help } => self.define(name, function, help)?,
            Written::For { pattern, items, body } => {
                let inner = self.scope().inner.len();
                let header = self.loop_header(pattern, items)?;
                let body = self.looped(|resolver| resolver.loop_body(body))?;
                self.scope().inner.truncate(inner);
                StatementKind::For(Box::new(header), body, Default::default())
            }
            Written::While { condition, body } => self.looped(|resolver| {
                let condition = Box::new(resolver.expression(condition)?);
                Ok(StatementKind::While(condition, resolver.loop_body(body)?, Default::default()))
            })?,
            Written::Break | Written::Continue if !self.in_loop_body => {
                return Err(Diagnostic::new("`break` and `continue` belong inside a `for` or `while` loop").at(span));
            }
            Written::Break => StatementKind::Break,
            Written::Continue => StatementKind::Continue,
            Written::Return(_) if self.scopes.len() == 1 => {
                return Err(Diagnostic::new("`return` belongs inside a function").at(span));
            }
            Written::Return(value) => {
                StatementKind::Return(value.as_ref().map(|value| self.expression(value)).transpose()?)
            }
            Written::Use { module, alias } => self.use_module(module, alias.as_ref(), span)?,
        };
        Ok(Statement { kind, span })
    }

    fn update(
        &mut self,
        name: &Name,
        steps: &[ast::Step],
        operator: Option<ast::BinaryOp>,
        value: &ast::Expr,
    ) -> Result<Box<Update>> {
        let current = self.name(&name.text, name.span)?;
        let steps = steps.iter().map(|step| self.step(step)).collect::<Result<_>>()?;
        let value = self.expression(value)?;
        Ok(Box::new(Update { current, slot: self.assign(name)?, steps, operator, value }))
    }

    /// Whether the value is a text, or a call of one of the `functions`, that starts with the target as it is written.
    fn lengthens_target(&self, assignment: Span, value: &ast::Expr, functions: &[&str]) -> bool {
        let first = match &value.kind {
            ast::ExprKind::Text(parts) if let Some(ast::TextPart::Value(first, None)) = parts.first() => first,
            ast::ExprKind::Call { callee, arguments, options }
                if let (ast::ExprKind::Name(name), Some(first), []) =
                    (&callee.kind, arguments.first(), &options[..])
                    && functions.contains(&name.as_str()) =>
            {
                first
            }
            _ => return false,
        };
        let written = |span: Span| self.source.text.get(span.start as usize..span.end as usize);
        first.span.source == assignment.source
            && written(assignment)
                .zip(written(first.span))
                .and_then(|(assignment, first)| assignment.strip_prefix(first))
                .is_some_and(|rest| rest.trim_start().starts_with('='))
    }

    fn bind(&mut self, pattern: &ast::Pattern, value: &ast::Expr, help: &Option<String>) -> Result<StatementKind> {
        let ast::Pattern::Name(name) = pattern else {
            let value = self.expression(value)?;
            return Ok(StatementKind::Bind(self.pattern(pattern, &mut Self::assign)?, value));
        };
        let resolved = match &value.kind {
            ast::ExprKind::Lambda(function) => {
                // `f = x -> f(x) + 1` builds on the old f, if there is one.
                let sees_itself = !self.is_script_name(&name.text);
                let function = self.function(function, Some(name), sees_itself, help, value.span)?;
                Expr::new(ExprKind::Function(function), value.span)
            }
            _ => self.expression(value)?,
        };
        let slot = self.assign(name)?;
        if let Some(help) = help {
            Rc::make_mut(&mut self.scope().names.help).insert(name.text.as_str().into(), help.clone());
        }
        let is_named = |expr: &ast::Expr, text: &str| matches!(&expr.kind, ast::ExprKind::Name(name) if name == text);
        let pushes_onto_itself = matches!(&value.kind, ast::ExprKind::Call { callee, arguments, options }
            if is_named(callee, "push") && arguments.len() == 2 && options.is_empty() && is_named(&arguments[0], &name.text));
        Ok(match resolved.kind {
            ExprKind::Call(call) if pushes_onto_itself => StatementKind::Push { slot, call },
            _ => StatementKind::Bind(Pattern::Slot(slot), resolved),
        })
    }

    /// Declares the loop's variables. The caller takes them away again.
    pub(super) fn loop_header(&mut self, pattern: &ast::Pattern, items: &ast::Expr) -> Result<Loop> {
        let items = self.expression(items)?;
        Ok(Loop { pattern: self.pattern(pattern, &mut Self::declare_inner)?, items })
    }

    fn loop_body(&mut self, body: &[ast::Statement]) -> Result<Block> {
        let outside = std::mem::replace(&mut self.in_loop_body, true);
        let body = self.block(body, false)?;
        self.in_loop_body = outside;
        Ok(body)
    }

    /// Resolves code that may run any number of times.
    pub(super) fn looped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scope().loops += 1;
        let resolved = self.branch(resolve)?;
        let scope = self.scope();
        scope.loops -= 1;
        if scope.loops == 0
            && let Some((_, error)) =
                std::mem::take(&mut scope.awaited).into_iter().find(|(slot, _)| !scope.is_assigned(*slot))
        {
            return Err(error);
        }
        Ok(resolved)
    }

    /// Resolves code that may not run.
    pub(super) fn branch<T>(&mut self, resolve: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.scope().enter_branch();
        let resolved = resolve(self)?;
        self.scope().leave_branch(mark);
        Ok(resolved)
    }

    fn pattern(
        &mut self,
        pattern: &ast::Pattern,
        slot: &mut impl FnMut(&mut Self, &Name) -> Result<Slot>,
    ) -> Result<Pattern> {
        Ok(match pattern {
            ast::Pattern::Name(name) => Pattern::Slot(slot(self, name)?),
            ast::Pattern::List(parts, span) => {
                Pattern::List(parts.iter().map(|part| self.pattern(part, slot)).collect::<Result<_>>()?, *span)
            }
        })
    }

    pub(super) fn assign(&mut self, name: &Name) -> Result<Slot> {
        self.warn_if_i(name)?;
        Ok(self.scope().assign(&name.text))
    }

    pub(super) fn declare_inner(&mut self, name: &Name) -> Result<Slot> {
        self.warn_if_i(name)?;
        Ok(self.scope().declare_inner(&name.text))
    }

    fn use_module(&mut self, name: &ModuleName, alias: Option<&Name>, span: Span) -> Result<StatementKind> {
        if self.open_blocks > 0 {
            return Err(Diagnostic::new("`use` belongs at the top level, outside functions and blocks").at(span));
        }
        let module = self.machine.load_module(name)?;
        if let Some(alias) = alias {
            return Ok(StatementKind::Use(module, vec![(None, self.assign(alias)?)]));
        }
        let (from_file, scope) = (matches!(name, ModuleName::File(_)), self.scope());
        let mut targets = Vec::new();
        for export in module.exports() {
            // A name that a later release adds to a library module must not hide one from the user's own files.
            if from_file || !scope.names.imports.get(export).is_some_and(|import| import.from_file) {
                let slot = scope.new_slot();
                scope.names.imports.insert(export.clone(), Import { slot, from_file });
                targets.push((Some(export.clone()), slot));
            }
        }
        Ok(StatementKind::Use(module, targets))
    }
}
