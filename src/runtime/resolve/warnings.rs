//! Warnings about code that is valid, but follows a habit from another language.

use super::Resolver;
use crate::runtime::Result;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, Name};

/// Builtins that people expect to change their argument.
const NOT_IN_PLACE: [&str; 3] = ["push", "sort", "reverse"];

impl Resolver<'_> {
    pub(super) fn warn_if_i(&mut self, name: &Name) -> Result<()> {
        if name.text != "i" || std::mem::replace(&mut self.warned_about_i, true) {
            return Ok(());
        }
        let warning = Diagnostic::new("this `i` hides the imaginary unit")
            .hint("use another name, such as `k`; `1i` is always imaginary");
        self.machine.warn(warning.at(name.span))
    }

    /// Looks into an `if` too, since the value of its branches goes nowhere either.
    pub(super) fn warn_if_dropped(&mut self, statement: &ast::Statement) -> Result<()> {
        let ast::StatementKind::Expression { value, .. } = &statement.kind else { return Ok(()) };
        match &value.kind {
            ast::ExprKind::If { branches, otherwise } => {
                let blocks = branches.iter().map(|(_, block)| block).chain(otherwise);
                blocks.filter_map(|block| block.last()).try_for_each(|last| self.warn_if_dropped(last))
            }
            ast::ExprKind::Call { callee, .. }
                if let ast::ExprKind::Name(name) = &callee.kind
                    && NOT_IN_PLACE.contains(&name.as_str())
                    && !self.is_script_name(name) =>
            {
                let arguments = if name == "push" { "v, x" } else { "v" };
                let warning =
                    Diagnostic::new(format!("the result of `{name}` is dropped, and its argument does not change"));
                self.machine.warn(warning.hint(format!("write v = {name}({arguments})")).at(value.span))
            }
            _ => Ok(()),
        }
    }
}
