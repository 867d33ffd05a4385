//! Help while a cell is being written. The protocol counts positions in Unicode code points, and Koebe in bytes.

use serde_json::{Value, json};

use crate::runtime::Interpreter;
use crate::shell::entry::{Entry, classify};
use crate::shell::{bundle, completion};
use crate::syntax::{self, SourceId, continues_name};

const INDENT: &str = "  ";

pub fn complete(code: &str, request: &Value, interpreter: &mut Interpreter) -> Value {
    let cursor = cursor(code, request);
    let found = completion::complete(code, cursor, interpreter);
    json!({
        "status": "ok",
        "matches": found.candidates,
        "cursor_start": code[..found.start].chars().count(),
        "cursor_end": code[..cursor].chars().count(),
        "metadata": {},
    })
}

pub fn inspect(code: &str, request: &Value, interpreter: &mut Interpreter) -> Value {
    let help = completion::name_at(code, cursor(code, request)).and_then(|name| interpreter.help(Some(&name)).ok());
    let mut reply = help.as_deref().map_or_else(|| json!({ "data": {}, "metadata": {} }), bundle::of_text);
    reply["status"] = "ok".into();
    reply["found"] = help.is_some().into();
    reply
}

pub fn is_complete(code: &str) -> Value {
    if classify(code) != Entry::Code {
        json!({ "status": "complete" })
    } else if syntax::is_unfinished(code) {
        json!({ "status": "incomplete", "indent": next_indent(code) })
    } else {
        json!({ "status": if syntax::parse(code, SourceId(0)).is_ok() { "complete" } else { "invalid" } })
    }
}

/// That of the last line, and one step more if that line opens something.
fn next_indent(code: &str) -> String {
    let line = code.trim_end().lines().next_back().unwrap_or_default();
    let (margin, rest) = line.split_at(line.len() - line.trim_start().len());
    let first_word = rest.split(|c| !continues_name(c)).next();
    let opens = matches!(first_word, Some("else" | "elseif" | "catch")) || syntax::is_unfinished(rest);
    margin.to_owned() + if opens { INDENT } else { "" }
}

/// The end of the code, if the request has no position within it.
fn cursor(code: &str, request: &Value) -> usize {
    let position = request["cursor_pos"].as_u64().and_then(|position| code.char_indices().nth(position as usize));
    position.map_or(code.len(), |(byte, _)| byte)
}
