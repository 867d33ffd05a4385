//! What each piece of code is, for the fronts that colour it. Broken code is coloured as far as it makes sense.

use std::ops::Range;

use crate::builtin_names;
use crate::syntax::{Bracket, Keyword, Kind, Token, scan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keyword,
    /// A number, or a constant such as `pi` or `true`.
    Number,
    Text,
    Comment,
    /// A function of the library, where it is called or stands alone.
    Builtin,
    Operator,
}

/// Ranges of bytes, in order and without overlaps. What lies between them is plain.
pub fn highlight(code: &str) -> Vec<(Range<usize>, Role)> {
    let tokens = scan(code);
    let (mut pieces, mut open, mut reached) = (Vec::new(), Vec::new(), 0);
    for (position, token) in tokens.iter().enumerate() {
        let range = token.range();
        pieces.extend(comments(code, reached..range.start));
        reached = range.end;
        let role = match token.kind {
            _ if belongs_to_text(token.kind, &mut open) => Some(Role::Text),
            Kind::Name => role_of_name(&code[range.clone()], &tokens, position),
            kind => role_of_kind(kind),
        };
        match (role, pieces.last_mut()) {
            (Some(Role::Text), Some((last, Role::Text))) if last.end == range.start => last.end = range.end,
            (Some(role), _) if !range.is_empty() => pieces.push((range, role)),
            _ => {}
        }
    }
    pieces.extend(comments(code, reached..code.len()));
    pieces
}

/// The lexer passes over only white space and comments.
fn comments(code: &str, gap: Range<usize>) -> impl Iterator<Item = (Range<usize>, Role)> {
    let mut start = gap.start;
    code[gap].split_inclusive(['\n', '\r']).filter_map(move |line| {
        let line_start = start;
        start += line.len();
        Some((line_start + line.find('#')?..line_start + line.trim_end().len(), Role::Comment))
    })
}

/// Whether the token is part of a quoted text, and not of a value in it. `open` follows the quotes and braces.
fn belongs_to_text(kind: Kind, open: &mut Vec<Bracket>) -> bool {
    let was_in_text = open.last() == Some(&Bracket::Quote);
    match kind {
        Kind::Newline => open.clear(),
        Kind::Open(bracket @ (Bracket::Quote | Bracket::Curly)) => open.push(bracket),
        Kind::Close(Bracket::Quote | Bracket::Curly) => _ = open.pop(),
        _ => {}
    }
    was_in_text || open.last() == Some(&Bracket::Quote) || kind == Kind::Format
}

fn role_of_kind(kind: Kind) -> Option<Role> {
    match kind {
        Kind::Real(_) | Kind::Imaginary(_) | Kind::Keyword(Keyword::True | Keyword::False | Keyword::Nothing) => {
            Some(Role::Number)
        }
        Kind::Keyword(_) => Some(Role::Keyword),
        Kind::Operator(_) | Kind::Compare(_) | Kind::Update(_) | Kind::Assign | Kind::Arrow | Kind::Pipe => {
            Some(Role::Operator)
        }
        _ => None,
    }
}

/// A field, an option or a variable that is assigned may have a library name, and is not the library's.
fn role_of_name(name: &str, tokens: &[Token], position: usize) -> Option<Role> {
    let is_field = position > 0 && tokens[position - 1].kind == Kind::Dot;
    let is_bound = tokens.get(position + 1).is_some_and(|next| matches!(next.kind, Kind::Assign | Kind::Arrow));
    match name {
        _ if is_field || is_bound => None,
        "pi" | "π" | "i" | "inf" | "nan" => Some(Role::Number),
        _ => builtin_names().any(|builtin| builtin == name).then_some(Role::Builtin),
    }
}

#[cfg(test)]
mod tests {
    use super::Role::*;
    use super::*;

    fn roles(code: &str) -> Vec<(&str, Role)> {
        highlight(code).into_iter().map(|(range, role)| (&code[range], role)).collect()
    }

    #[test]
    fn each_piece_has_its_role() {
        let expected = [("if", Keyword), ("sin", Builtin), ("π", Number), ("<", Operator), ("2i", Number)];
        assert_eq!(roles("if sin(π) < 2i"), expected);
        assert_eq!(roles("# a\n  ## b\r\nr.sum # \"c"), [("# a", Comment), ("## b", Comment), ("# \"c", Comment)]);
        assert_eq!(roles(r#""a#\n{1:.2f}" x"#), [(r#""a#\n{"#, Text), ("1", Number), (r#".2f}""#, Text)]);
    }

    #[test]
    fn colouring_goes_on_after_a_fault() {
        assert_eq!(roles("\"a\\q b\nend @ 1"), [("\"a\\q b", Text), ("end", Keyword), ("1", Number)]);
    }

    #[test]
    fn any_text_gives_ranges_in_order() {
        let letters: Vec<char> = "\"{}\\:#\n\r π∘1.e_x(@\u{feff}".chars().collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let code: String = (0..12).map(|_| letters[random.usize(..letters.len())]).collect();
            let pieces = highlight(&code);
            assert!(pieces.iter().all(|(range, _)| code.get(range.clone()).is_some()), "{code:?}");
            assert!(pieces.is_sorted_by(|(a, _), (b, _)| a.end <= b.start), "{code:?}");
        }
    }
}
