//! What could be typed at the cursor, and what the code there is about. Cursors count bytes.

mod paths;
mod symbols;

use crate::runtime::Interpreter;
use crate::syntax::{Bracket, Keyword, Kind, Token, continues_name, keywords, scan};

/// Each candidate can replace the code from `start` to the cursor.
#[derive(Debug, PartialEq)]
pub struct Completion {
    pub start: usize,
    pub candidates: Vec<String>,
}

pub fn complete(code: &str, cursor: usize, interpreter: &mut Interpreter) -> Completion {
    let typed = &code[..code.floor_char_boundary(cursor)];
    let before = typed.trim_end_matches(continues_name);
    let word = &typed[before.len()..];
    let tokens = significant_tokens(before);
    let mut completion = match open_text(typed) {
        Some(start) => paths::complete(typed, start),
        None if ends_in_comment(typed) => Completion { start: before.len(), candidates: Vec::new() },
        None => Completion { start: before.len(), candidates: words(before, &tokens, word, interpreter) },
    };
    if let Some(before) = before.strip_suffix('\\') {
        // In `A\b` the backslash is an operator.
        let divides = !completion.candidates.is_empty() && before.ends_with(|c| continues_name(c) || ")]'".contains(c));
        let candidates = symbols::complete(word, divides);
        if !candidates.is_empty() {
            completion = Completion { start: before.len(), candidates };
        }
    }
    completion
}

/// The name that the cursor touches, or else that of the function whose call holds the cursor.
pub fn name_at(code: &str, cursor: usize) -> Option<String> {
    let (typed, rest) = code.split_at(code.floor_char_boundary(cursor));
    let typed = &code[..typed.len() + rest.len() - rest.trim_start_matches(continues_name).len()];
    let tokens = significant_tokens(typed);
    let touches = tokens.last().is_some_and(|last| last.range().end == typed.len());
    let is_option = code[typed.len()..].trim_start().strip_prefix('=').is_some_and(|rest| !rest.starts_with('='));
    let (touched, called) = (dotted_name(typed, &tokens).filter(|_| touches), enclosing_call(typed, &tokens));
    if is_option { called.or(touched) } else { touched.or(called) }
}

fn significant_tokens(code: &str) -> Vec<Token> {
    scan(code).into_iter().filter(|token| token.kind != Kind::Newline).collect()
}

/// The names, fields, modules or options that start with `word` and may follow `before`.
fn words(before: &str, tokens: &[Token], word: &str, interpreter: &mut Interpreter) -> Vec<String> {
    let matching = |mut names: Vec<String>| {
        names.retain(|name| name.starts_with(word));
        names.sort();
        names.dedup();
        names
    };
    match tokens.split_last().map(|(last, rest)| (last.kind, rest)) {
        Some((Kind::Dot, rest)) => {
            matching(dotted_name(before, rest).map(|name| interpreter.fields(&name)).unwrap_or_default())
        }
        Some((Kind::Keyword(Keyword::Use), _)) => matching(Interpreter::library_modules().map(str::to_owned).collect()),
        _ => {
            let mut candidates = matching(unused_options(before, tokens, interpreter));
            // With nothing typed, hundreds of names would bury the options.
            if !word.is_empty() {
                let written = tokens.iter().filter(|token| token.kind == Kind::Name).map(|name| &before[name.range()]);
                let mut names = interpreter.names();
                names.extend(keywords().map(str::to_owned).chain(written.map(str::to_owned)));
                candidates.extend(matching(names));
            }
            candidates
        }
    }
}

/// As `tol = `, if an argument starts here.
fn unused_options(before: &str, tokens: &[Token], interpreter: &mut Interpreter) -> Vec<String> {
    let starts_argument = tokens.last().is_some_and(|last| matches!(last.kind, Kind::Comma | Kind::Open(_)));
    let call = open_brackets(tokens).pop().filter(|&open| tokens[open].kind == Kind::Open(Bracket::Round));
    let Some(open) = call.filter(|_| starts_argument) else { return Vec::new() };
    let is_given = |option: &str| {
        tokens[open..].windows(2).any(|pair| pair[1].kind == Kind::Assign && &before[pair[0].range()] == option)
    };
    let options = dotted_name(before, &tokens[..open]).map(|name| interpreter.options(&name)).unwrap_or_default();
    options.into_iter().filter(|option| !is_given(option)).map(|option| option + " = ").collect()
}

/// The `a.b.c` that ends the tokens.
fn dotted_name(code: &str, tokens: &[Token]) -> Option<String> {
    let (mut names, mut rest) = (Vec::new(), tokens);
    loop {
        let (last, before) = rest.split_last().filter(|(last, _)| last.kind == Kind::Name)?;
        names.push(&code[last.range()]);
        match before.split_last() {
            Some((dot, before)) if dot.kind == Kind::Dot => rest = before,
            _ => break,
        }
    }
    names.reverse();
    Some(names.join("."))
}

fn enclosing_call(code: &str, tokens: &[Token]) -> Option<String> {
    let round = open_brackets(tokens).into_iter().filter(|&open| tokens[open].kind == Kind::Open(Bracket::Round));
    round.rev().find_map(|open| dotted_name(code, &tokens[..open]))
}

/// The positions of the brackets and quotes that are not closed, outermost first.
fn open_brackets(tokens: &[Token]) -> Vec<usize> {
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open(_) => open.push(position),
            Kind::Close(_) => _ = open.pop(),
            _ => {}
        }
    }
    open
}

fn last_line(code: &str) -> &str {
    code.rsplit(['\n', '\r']).next().unwrap_or(code)
}

/// Where the content starts, if the code ends within a quoted text.
fn open_text(code: &str) -> Option<usize> {
    let line = last_line(code);
    let tokens = scan(line);
    let innermost = tokens[open_brackets(&tokens).pop()?];
    (innermost.kind == Kind::Open(Bracket::Quote)).then(|| code.len() - line.len() + innermost.range().end)
}

fn ends_in_comment(code: &str) -> bool {
    let line = last_line(code);
    line[significant_tokens(line).last().map_or(0, |last| last.range().end)..].contains('#')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The completed code, once for each candidate.
    fn completed(code: &str) -> Vec<String> {
        let mut koebe = Interpreter::with_threads(Some(1));
        koebe.run("rec = {one = {deep = 1}, other = 2}; own(x, scale = 2, shift = 0) = x; bee = 1").unwrap();
        let Completion { start, candidates } = complete(code, code.len(), &mut koebe);
        candidates.iter().map(|candidate| format!("{}{candidate}", &code[..start])).collect()
    }

    #[test]
    fn the_place_decides_what_is_offered() {
        let cases: [(&str, &[&str]); 13] = [
            ("1 + linsp", &["1 + linspace"]),
            ("whil", &["while"]),
            ("fresh = 1\nfres", &["fresh = 1\nfresh"]),
            ("rec.", &["rec.one", "rec.other"]),
            ("\"{rec.one.d", &["\"{rec.one.deep"]),
            ("own(1, shift = [1, 2], ", &["own(1, shift = [1, 2], scale = "]),
            ("own([1, scal", &[]),
            ("use frac", &["use fractals"]),
            ("# linsp", &[]),
            ("2*\\pi", &["2*π"]),
            ("f\\circ", &["f∘"]),
            ("A\\bee", &["A\\bee"]),
            ("read(\"src/shell/completion/sy", &["read(\"src/shell/completion/symbols.rs"]),
        ];
        for (code, expected) in cases {
            assert_eq!(completed(code), expected);
        }
    }

    #[test]
    fn the_name_is_at_the_cursor_or_of_the_call() {
        let cases = [("s|in(x)", "sin"), ("f(g(1), (2|", "f"), ("m.f|(1)", "m.f"), ("f(1, to|l = 2)", "f")];
        for (code, name) in cases {
            assert_eq!(name_at(&code.replace('|', ""), code.find('|').unwrap()).as_deref(), Some(name));
        }
        assert_eq!(name_at("x + 1", 9), None);
    }
}
