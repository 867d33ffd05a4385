//! Name resolution: every name gets its place, and unknown names are reported, before anything runs.

mod expression;
mod function;
mod lookup;
mod scope;
mod statement;
mod warnings;

use std::sync::Arc;

use scope::Scope;
pub use scope::{Import, Names};

use super::code::{StatementKind, TopStatement};
use super::{Machine, Result, guard};
use crate::syntax::{Source, ast};

struct Resolver<'m> {
    machine: &'m mut Machine,
    source: Arc<Source>,
    /// The top level, and then each function that is open.
    scopes: Vec<Scope>,
    /// Whether `break` and `continue` make sense here.
    in_loop_body: bool,
    /// How many blocks are open, the top level apart.
    open_blocks: usize,
    warned_about_i: bool,
}

/// Resolves a file or a cell that follows on from `names`, all of which have values, and gives the names after it.
pub fn resolve(
    statements: &[ast::Statement],
    names: Names,
    source: Arc<Source>,
    machine: &mut Machine,
) -> Result<(Vec<TopStatement>, Names)> {
    let warned_about_i = names.slot_of("i").is_some();
    let scopes = vec![Scope::resume(names)];
    let mut resolver = Resolver { machine, source, scopes, in_loop_body: false, open_blocks: 0, warned_about_i };
    let mut code = Vec::with_capacity(statements.len());
    for (position, written) in statements.iter().enumerate() {
        guard::poll()?;
        resolver.announce_definitions(statements, position);
        let statement = resolver
            .statement(written)
            .map_err(|error| lookup::with_later_assignment(error, &statements[position..]))?;
        let mut at_risk = std::mem::take(&mut resolver.scope().writes);
        // These change nothing until they succeed, and a saved copy would stop them from working in place.
        if at_risk.len() == 1
            && matches!(statement.kind, StatementKind::Update(_) | StatementKind::Grow(_) | StatementKind::Push { .. })
        {
            at_risk.clear();
        }
        let shown = matches!(written.kind, ast::StatementKind::Expression { silent: false, .. });
        code.push(TopStatement { statement, shown, at_risk });
    }
    let Scope { mut names, assigned, .. } = resolver.scopes.swap_remove(0);
    names.variables.retain(|_, slot| assigned.contains(slot));
    Ok((code, names))
}

impl Resolver<'_> {
    fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }
}
