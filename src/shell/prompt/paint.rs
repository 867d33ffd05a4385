//! Code in the terminal's own sixteen colours, which suit its background whether that is light or dark.

use std::fmt::Write;

use super::lines::PROMPT;
use crate::shell::highlight::{Role, highlight};
use crate::syntax::{Bracket, Kind, scan};

pub const BOLD: &str = "1";
pub const FAINT: &str = "90";
const PARTNER: &str = "1;4";
const STRAY: &str = "1;31";

pub fn styled(text: &str, style: &str) -> String {
    format!("\x1b[{style}m{text}\x1b[0m")
}

pub fn styled_prompt() -> String {
    styled(PROMPT, "1;32")
}

/// With a cursor, the bracket there and its partner are marked, and so is any that closes nothing.
pub fn code(code: &str, cursor: Option<usize>) -> String {
    let mut pieces: Vec<_> = highlight(code).into_iter().map(|(range, role)| (range, style_of(role))).collect();
    let brackets = cursor.map(|cursor| marked_brackets(code, cursor)).unwrap_or_default();
    pieces.extend(brackets.into_iter().map(|(position, style)| (position..position + 1, style)));
    pieces.sort_by_key(|(range, _)| range.start);
    let (mut painted, mut reached) = (String::new(), 0);
    for (range, style) in pieces {
        // The braces of a value in a text keep the text's colour.
        if range.start >= reached {
            let _ = write!(painted, "{}{}", &code[reached..range.start], styled(&code[range.clone()], style));
            reached = range.end;
        }
    }
    painted + &code[reached..]
}

fn style_of(role: Role) -> &'static str {
    match role {
        Role::Keyword => "35",
        Role::Number => "33",
        Role::Text => "32",
        Role::Comment => FAINT,
        Role::Builtin => "36",
        Role::Operator => BOLD,
    }
}

fn marked_brackets(code: &str, cursor: usize) -> Vec<(usize, &'static str)> {
    let (mut open, mut pairs, mut marked) = (Vec::new(), Vec::new(), Vec::new());
    for token in scan(code) {
        let position = token.range().start;
        match token.kind {
            Kind::Open(Bracket::Quote) | Kind::Close(Bracket::Quote) => {}
            Kind::Open(bracket) => open.push((bracket, position)),
            Kind::Close(bracket) => match open.pop_if(|(opened, _)| *opened == bracket) {
                Some((_, start)) => pairs.push([start, position]),
                None => marked.push((position, STRAY)),
            },
            _ => {}
        }
    }
    let pair_at = |position: usize| pairs.iter().find(|pair| pair.contains(&position));
    let pair = pair_at(cursor).or_else(|| pair_at(cursor.checked_sub(1)?));
    marked.extend(pair.into_iter().flatten().map(|&position| (position, PARTNER)));
    marked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_texts_and_comments_have_no_partners() {
        assert_eq!(marked_brackets("f(\")\", # )\n[1])", 15), [(1, PARTNER), (14, PARTNER)]);
        assert_eq!(marked_brackets("(1]", 0), [(2, STRAY)]);
    }
}
