//! The one definition of a library function: its forms, options, help, example and body.

use std::collections::HashMap;

use super::number::Unary;
use super::suggest::counted;
use super::{Call, Result, Value, entries};
use crate::syntax::Diagnostic;

/// The library, as one table for each topic.
pub type Library = &'static [(&'static str, &'static [Builtin])];

pub struct Builtin {
    pub name: &'static str,
    /// The ways to call it, such as `"sum(list)"`. They fix the name and the number of arguments; `...` stands for any more.
    pub forms: &'static [&'static str],
    pub options: &'static [&'static str],
    pub help: &'static str,
    /// Runs as a test. A line may end in `#=>` and what it shows.
    pub example: &'static str,
    body: Body,
    /// Bit k is set if k arguments will do.
    arities: u32,
}

enum Body {
    Native(fn(&mut Call) -> Result<Value>),
    Elementary(&'static Unary),
}

impl Builtin {
    pub const fn new(forms: &'static [&'static str], run: fn(&mut Call) -> Result<Value>) -> Self {
        Self::with_body(forms, Body::Native(run))
    }

    /// A row of the table of elementary operations. It acts on numbers, lists, matrices and funs, and compiles.
    pub const fn elementary(forms: &'static [&'static str], row: &'static Unary) -> Self {
        Self::with_body(forms, Body::Elementary(row))
    }

    pub const fn options(self, options: &'static [&'static str]) -> Self {
        Self { options, ..self }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub const fn example(self, example: &'static str) -> Self {
        Self { example, ..self }
    }

    const fn with_body(forms: &'static [&'static str], body: Body) -> Self {
        let mut name_length = 0;
        while forms[0].as_bytes()[name_length] != b'(' {
            name_length += 1;
        }
        let (mut arities, mut form) = (0, 0);
        while form < forms.len() {
            arities |= arities_of(forms[form].as_bytes());
            form += 1;
        }
        Self { name: forms[0].split_at(name_length).0, forms, options: &[], help: "", example: "", body, arities }
    }

    pub fn row(&self) -> Option<&'static Unary> {
        match self.body {
            Body::Elementary(row) => Some(row),
            Body::Native(_) => None,
        }
    }

    pub fn run(&self, call: &mut Call) -> Result<Value> {
        if self.arities >> call.count().min(31) & 1 == 0 {
            let message = format!("`{}` cannot take {}", self.name, counted(call.count(), "argument", "arguments"));
            return Err(Diagnostic::new(message).hint(format!("write {}", self.forms.join(" or "))));
        }
        call.allow_options(self.options)?;
        match self.body {
            Body::Native(run) => run(call),
            Body::Elementary(row) => entries::apply(row, &call.arg(0).value, call.machine, call.site.span),
        }
    }

    /// The text that `help` shows.
    pub fn manual(&self) -> String {
        let options =
            if self.options.is_empty() { String::new() } else { format!("\n\nOptions: {}.", self.options.join(", ")) };
        let example: String = self.example.lines().map(|line| format!("\n    {line}")).collect();
        format!("{}\n\n{}{options}\n\nExample:{example}", self.forms.join("\n"), self.help)
    }
}

/// Counts the arguments of a form, leaving out options (`tol = …`) and commas inside brackets.
const fn arities_of(form: &[u8]) -> u32 {
    let (mut position, mut depth, mut count) = (0, 0, 0);
    let (mut filled, mut option, mut open_ended) = (false, false, false);
    while position < form.len() {
        match (form[position], depth) {
            (b',' | b')', 1) => {
                count += (filled && !option) as u32;
                (filled, option) = (false, false);
            }
            (b'=', 1) => option = true,
            (b'.', 1) if form[position - 1] == b'.' => (open_ended, filled) = (true, false),
            (_, 1..) => filled = true,
            _ => {}
        }
        match form[position] {
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth -= 1,
            _ => {}
        }
        position += 1;
    }
    if open_ended { u32::MAX << count } else { 1 << count }
}

/// Every name that a script starts with.
pub fn library_names(library: Library) -> HashMap<&'static str, Value> {
    let pi = std::f64::consts::PI;
    let constants = [("pi", pi.into()), ("π", pi.into()), ("inf", f64::INFINITY.into()), ("nan", f64::NAN.into())];
    let builtins = library.iter().flat_map(|(_, table)| *table).map(|builtin| (builtin.name, Value::Builtin(builtin)));
    builtins.chain(constants).chain([("i", crate::numeric::Complex::I.into())]).collect()
}

#[cfg(test)]
mod tests {
    use super::arities_of;

    #[test]
    fn forms_give_the_number_of_arguments() {
        assert_eq!(arities_of(b"strip()"), 1 << 0);
        assert_eq!(arities_of(b"modulus(D, [a, b, c, d])"), 1 << 2);
        assert_eq!(arities_of(b"map(disk, D, center = 0.5)"), 1 << 2);
        assert_eq!(arities_of(b"elapsed(() -> work)"), 1 << 1);
        assert_eq!(arities_of(b"compose(f, g, ...)"), u32::MAX << 2);
        assert_eq!(arities_of(b"print(...)"), u32::MAX);
    }
}
