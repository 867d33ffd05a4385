//! What to write in place of the signs and words of other languages.

use super::Diagnostic;

pub const COMMENT: &str = "a comment starts with `#`";
pub const LAMBDA: &str = "write a function as `x -> x^2`, or `(x, y) -> x*y`";
pub const DEFINITION: &str = "write `f(x) = …`, or `function f(x) … end`";
pub const QUOTES: &str = "write text in double quotes, as in \"text\"";
pub const CHOICE: &str = "write `if condition then a else b end`";
pub const CONTINUATION: &str = "a line goes on by itself inside brackets, and after an operator";
pub const UNPACKING: &str = "to take a list apart, write `[a, b]`";

/// Signs that would otherwise be read as two of ours, or not at all. The longer comes first.
const FOREIGN_SIGNS: &[(&[&str], &str)] = &[
    (&["**"], "write `^` for a power, as in `x^2`"),
    (&["&&", "&"], "write `and`"),
    (&["||"], "write `or`"),
    (&["~=", "<>", "!==", "≠"], "write `!=` for \"not equal\""),
    (&["==="], "write `==`"),
    (&["//"], "a comment starts with `#`; for whole-number division write `floor(a/b)`"),
    (&["/*"], COMMENT),
    (&["=>", "→", "↦"], LAMBDA),
    (&["@"], "write a function as `x -> x^2`; to pass one, write its bare name, as in `integrate(sin, 0, 1)`"),
    (&[":="], "write `=` to assign"),
    (&["^="], "write `x = x^k`"),
    (&["%="], "write `x = x % k`"),
    (&["..."], CONTINUATION),
    (&[".."], "write a range as `a:b`, and an interval as `domain(a, b)`"),
    (&[".+"], "write `+`, which acts on each entry"),
    (&[".-"], "write `-`, which acts on each entry"),
    (&[".'"], "write `transpose(A)`, or `A'` for the conjugate transpose"),
];

pub fn foreign_sign(rest: &str) -> Option<(usize, Diagnostic)> {
    let fault = |sign: &str, hint: String| {
        Some((sign.len(), Diagnostic::new(format!("there is no operator `{sign}`")).hint(hint)))
    };
    // `x++` at the end of a line would silently add the next line to x.
    for sign in ["++", "--"] {
        if let Some(after) = rest.strip_prefix(sign)
            && after.trim_start_matches([' ', '\t']).chars().next().is_none_or(|c| "\r\n;#)".contains(c))
        {
            return fault(sign, format!("write `x {}= 1`", &sign[1..]));
        }
    }
    FOREIGN_SIGNS.iter().find_map(|(signs, hint)| {
        signs.iter().find(|sign| rest.starts_with(**sign)).and_then(|sign| fault(sign, (*hint).to_owned()))
    })
}

pub fn stray_character(c: char) -> Diagnostic {
    let hint = match c {
        '!' => "write `not x` to negate a condition, and `gamma(n + 1)` for a factorial",
        '~' | '¬' => "write `not x` to negate a condition",
        '|' => "write `or` between conditions, and `abs(x)` for a modulus",
        '?' => CHOICE,
        '“' | '”' | '„' | '‘' | '`' => QUOTES,
        '’' | '′' => "write a straight `'` for a derivative",
        '−' | '–' | '—' => "write the minus sign of the keyboard, `-`",
        '×' | '·' | '⋅' | '∗' => "write `*`",
        '÷' => "write `/`",
        '≤' => "write `<=`",
        '≥' => "write `>=`",
        '∞' => "write `inf`",
        '∈' => "write `in`",
        '√' => "write `sqrt(x)`",
        '°' => "angles are in radians: write `30*pi/180`",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write `^` for a power, as in `x^2`",
        _ if c.is_ascii_graphic() => return Diagnostic::new(format!("`{c}` means nothing here")),
        _ => {
            let message = format!("the character U+{:04X} means nothing here", c as u32);
            return Diagnostic::new(message).hint("delete it; it may be invisible");
        }
    };
    Diagnostic::new(format!("`{c}` means nothing here")).hint(hint)
}

pub fn number_with_suffix(number: &str, suffix: &str) -> Diagnostic {
    let fault = Diagnostic::new(format!("`{number}{suffix}` is not a number"));
    match suffix {
        "j" | "J" | "I" | "im" => fault.hint(format!("the imaginary unit is i: write `{number}i`")),
        "e" | "E" => fault.hint(format!("an exponent needs digits, as in `{number}e3`; a product needs `*`")),
        _ if suffix.starts_with('_') => fault.hint("an underscore goes between digits, as in `1_000`"),
        _ => Diagnostic::new("a product needs `*`").hint(format!("write `{number}*{suffix}`")),
    }
}

/// A point straight after a number is fine only if it starts an operator.
pub fn point_after_number(number: &str, after: &str) -> Option<Diagnostic> {
    if after.strip_prefix('.')?.starts_with(['*', '/', '^', '.']) {
        None
    } else if number.contains(['.', 'e', 'E']) {
        Some(Diagnostic::new("this number has a point too many"))
    } else {
        Some(
            Diagnostic::new("a decimal point needs a digit after it")
                .hint(format!("write `{number}.0`, or leave the point out")),
        )
    }
}

/// These are ordinary names, so they are looked up only to explain an error.
pub fn foreign_word(word: &str) -> Option<Diagnostic> {
    let hint = match word {
        "elif" | "elsif" => "write `elseif`",
        "def" | "fn" | "func" => DEFINITION,
        "lambda" => LAMBDA,
        "let" | "var" | "const" | "local" | "global" => "write just `name = value`",
        "import" | "using" | "include" | "from" | "require" => "write `use name`, or `use \"file.kb\"`",
        "except" => "write `catch e`",
        "raise" | "throw" => "write `error(\"text\")`",
        "switch" | "case" => "write `if … elseif … else … end`",
        "do" | "begin" => "leave it out: a block runs from its first line to `end`",
        "endif" | "endfor" | "endwhile" | "endfunction" | "fi" | "done" => "every block is closed by `end`",
        "mod" => "write `a % b`",
        "is" => "write `==`",
        _ => return None,
    };
    Some(Diagnostic::new(format!("there is no keyword `{word}`")).hint(hint))
}
