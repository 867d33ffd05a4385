//! An entry of several lines. As it is edited, each line after the first starts with a margin of blanks as wide as the
//! prompt, so that the code lines up.

use crate::runtime::limits::STACK_BYTES;
use crate::syntax::{self, Keyword, Kind, continues_name, scan};

pub const PROMPT: &str = "koebe> ";
pub const MARGIN: &str = "       ";
pub const INDENT: &str = "  ";

pub fn with_margin(code: &str) -> String {
    code.replace('\n', &format!("\n{MARGIN}"))
}

/// The entry without its margin, and without a prompt that came in as keys.
pub fn code_of(entry: &str) -> String {
    entry.strip_prefix(PROMPT).unwrap_or(entry).replace(&format!("\n{MARGIN}"), "\n")
}

pub fn is_unfinished(code: &str) -> bool {
    // Deeply nested input needs more stack than the main thread has.
    std::thread::scope(|scope| {
        let parser = std::thread::Builder::new().stack_size(STACK_BYTES);
        parser.spawn_scoped(scope, || syntax::is_unfinished(code)).is_ok_and(|parser| parser.join().unwrap_or(false))
    })
}

/// The code in a pasted text. If that is a copy of a session, the prompts and the answers are left out.
pub fn pasted_code(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let text: String = text.split_inclusive('\n').map(indented_by_blanks).collect();
    if !text.trim_start().starts_with(PROMPT) {
        return text;
    }
    let (mut entries, mut may_go_on) = (Vec::<String>::new(), false);
    for line in text.lines() {
        match (line.trim_start().strip_prefix(PROMPT.trim_end()), entries.last_mut()) {
            (Some(code), _) => {
                entries.push(code.trim_start().to_owned());
                may_go_on = true;
            }
            (None, Some(entry))
                if may_go_on && (line.starts_with(MARGIN) || line.is_empty() || is_unfinished(entry)) =>
            {
                *entry += &format!("\n{}", line.strip_prefix(MARGIN).unwrap_or(line));
            }
            (None, _) => may_go_on = false,
        }
    }
    entries.join("\n").trim_end().to_owned()
}

/// Tab stops would not allow for the margin.
fn indented_by_blanks(line: &str) -> String {
    let code = line.trim_start_matches('\t');
    INDENT.repeat(line.len() - code.len()) + code
}

/// Whether a line starts by closing a bracket or a branch. `elsei` is on its way to `elseif`.
pub fn starts_by_closing(line: &str) -> bool {
    let line = line.trim_start();
    let word = &line[..line.len() - line.trim_start_matches(continues_name).len()];
    line.starts_with([')', ']', '}']) || matches!(word, "end" | "else" | "elsei" | "elseif" | "catch")
}

/// The blanks, margin included, that start `line` when it follows the lines `above`.
pub fn indentation(above: &str, line: &str) -> String {
    let (mut open, mut number, mut goes_on) = (Vec::<(Kind, usize)>::new(), 0, false);
    for token in scan(above) {
        let in_bracket = matches!(open.last(), Some((Kind::Open(_), _)));
        match token.kind {
            Kind::Newline => {
                number += 1;
                continue;
            }
            // These belong to a comprehension and to an index.
            Kind::Keyword(Keyword::For | Keyword::End) if in_bracket => {}
            Kind::Open(_)
            | Kind::Keyword(Keyword::If | Keyword::For | Keyword::While | Keyword::Function | Keyword::Try) => {
                open.push((token.kind, number));
            }
            Kind::Keyword(Keyword::End) => _ = open.pop(),
            Kind::Close(_) => {
                open.truncate(open.iter().rposition(|(kind, _)| matches!(kind, Kind::Open(_))).unwrap_or(0))
            }
            _ => {}
        }
        goes_on = !in_bracket && matches!(token.kind, Kind::Operator(_) | Kind::Assign | Kind::Arrow | Kind::Pipe);
    }
    // All that one line opens counts as one level.
    open.dedup_by_key(|&mut (_, number)| number);
    let depth = (open.len() + usize::from(goes_on)).saturating_sub(starts_by_closing(line).into());
    MARGIN.to_owned() + &INDENT.repeat(depth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_blocks_and_brackets_indent() {
        let cases = [
            ("function f(x)\nfor k in v[2:end]", "", 2),
            ("function f(x)\nif x then 1 else 2 end", "ends(c)", 1),
            ("if x", "else", 0),
            ("f([k for k in 1:3 if k > 1], [", "1", 1),
            ("f(x) =", "x", 1),
            ("## if (", "f(x) = 1", 0),
        ];
        for (above, line, depth) in cases {
            assert_eq!(indentation(above, line).len(), MARGIN.len() + depth * INDENT.len(), "{above}");
        }
    }

    #[test]
    fn a_copied_session_gives_its_code() {
        let session =
            "koebe> 1 + 1\r\n2\r\nkoebe> if true\r\n         3\r\nend\r\n3\r\n        4\r\nkoebe> x\r\nkoebe>";
        assert_eq!(pasted_code(session), "1 + 1\nif true\n  3\nend\nx");
        assert_eq!(pasted_code("1\nkoebe> 2"), "1\nkoebe> 2");
    }
}
