//! A block's options: comments such as `#| echo: false` on its first lines, named as Quarto names them.

use super::Result;
use super::passage::Passage;
use super::tolerance::Tolerance;
use crate::runtime::did_you_mean;
use crate::syntax::Diagnostic;

const MARK: &str = "#|";
pub const NAMES: [&str; 10] =
    ["echo", "output", "include", "warning", "eval", "error", "fig-cap", "label", "tol", "noise"];

#[derive(Clone, Debug, PartialEq)]
pub struct Directives {
    /// The page shows the code.
    pub echo: bool,
    /// The page shows the outputs.
    pub output: bool,
    /// The page shows the warnings among them.
    pub warning: bool,
    /// The page shows any of the block.
    pub include: bool,
    pub eval: bool,
    /// The code must fail.
    pub error: bool,
    pub caption: Option<String>,
    pub label: Option<String>,
    pub tolerance: Tolerance,
}

impl Directives {
    pub fn read(code: &Passage) -> Result<Self> {
        let mut directives = Self {
            echo: true,
            output: true,
            warning: true,
            include: true,
            eval: true,
            error: false,
            caption: None,
            label: None,
            tolerance: Tolerance::default(),
        };
        let head = code.text.len() - without_directives(&code.text).len();
        for (number, line) in code.text[..head].lines().enumerate() {
            let Some(directive) = line.trim_start().strip_prefix(MARK) else { continue };
            directives.set(directive).map_err(|diagnostic| code.report_line(number, diagnostic))?;
        }
        Ok(directives)
    }

    fn set(&mut self, directive: &str) -> std::result::Result<(), Diagnostic> {
        let Some((name, value)) = key_and_value(directive) else {
            return Err(Diagnostic::new("an option needs a name and a value").hint("write, say, `#| echo: false`"));
        };
        let truth = || value.to_lowercase().parse().map_err(|_| Diagnostic::new(format!("`{name}` is true or false")));
        let bound = || Tolerance::bound(value).map_err(|hint| Diagnostic::new(format!("bad `{name}`")).hint(hint));
        match name {
            "echo" => self.echo = truth()?,
            "output" => self.output = truth()?,
            "warning" => self.warning = truth()?,
            "include" => self.include = truth()?,
            "eval" => self.eval = truth()?,
            "error" => self.error = truth()?,
            "fig-cap" => self.caption = Some(value.to_owned()),
            "label" => self.label = Some(value.to_owned()),
            "tol" => self.tolerance.relative = Some(bound()?),
            "noise" => self.tolerance.noise = Some(bound()?),
            _ => {
                let hint = did_you_mean(name, NAMES).unwrap_or_else(|| format!("there are: {}", NAMES.join(", ")));
                return Err(Diagnostic::new(format!("a block has no option `{name}`")).hint(hint));
            }
        }
        Ok(())
    }

    /// Follows a tag of a Jupyter cell, if it is one of those that Jupyter's own tools follow.
    pub fn follow_tag(&mut self, tag: &str) {
        match tag {
            "raises-exception" => self.error = true,
            "skip-execution" => self.eval = false,
            "remove-input" => self.echo = false,
            "remove-output" => self.output = false,
            "remove-cell" => self.include = false,
            _ => {}
        }
    }
}

/// The code that a reader sees.
pub fn without_directives(code: &str) -> &str {
    let in_head = |line: &&str| line.trim().is_empty() || line.trim_start().starts_with(MARK);
    &code[code.split_inclusive('\n').take_while(in_head).map(str::len).sum()..]
}

/// A line of YAML of the form `key: value`, where the value may be in quotes.
pub fn key_and_value(line: &str) -> Option<(&str, &str)> {
    line.split_once(':').map(|(key, value)| (key.trim(), unquoted(value)))
}

pub fn unquoted(value: &str) -> &str {
    let value = value.trim();
    ['"', '\''].into_iter().find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(value)
}
