//! The `outputs` of a code cell, as Jupyter would store what the kernel sends.

use serde_json::{Value, json};

use super::joined;
use crate::runtime::Output;
use crate::shell::bundle;
use crate::shell::notebook::execute::{FIGURE, Outcome, headline, plain_lines};
use crate::shell::report::{Severity, render};

/// The error is why a figure cannot be drawn.
pub fn of(outcome: &Outcome) -> Result<Value, String> {
    let mut outputs = Vec::new();
    for output in &outcome.outputs {
        match output {
            Output::Printed(text) => stream(&mut outputs, "stdout", &format!("{text}\n")),
            Output::Warning(report) => stream(&mut outputs, "stderr", &render(Severity::Warning, report, false)),
            Output::Picture(picture) => outputs.push(typed("display_data", bundle::of_picture(picture)?)),
            Output::Value(text) => {
                let mut result = typed("execute_result", bundle::of_text(text));
                result["execution_count"] = outcome.count.into();
                outputs.push(result);
            }
        }
    }
    outputs.extend(outcome.error.iter().map(|report| typed("error", bundle::of_error(report))));
    Ok(outputs.into())
}

/// Adds to the last output if that is the same stream.
fn stream(outputs: &mut Vec<Value>, name: &str, text: &str) {
    match outputs.last_mut().filter(|last| last["name"] == name).and_then(|last| last["text"].as_array_mut()) {
        Some(earlier) => earlier.extend(lines(text)),
        None => outputs.push(json!({ "output_type": "stream", "name": name, "text": lines(text) })),
    }
}

/// Jupyter stores texts as lists of lines, so that changes are easy to read.
fn typed(output_type: &str, mut output: Value) -> Value {
    output["output_type"] = output_type.into();
    for (kind, data) in output.get_mut("data").and_then(Value::as_object_mut).into_iter().flatten() {
        if let Some(text) = data.as_str().filter(|_| kind.starts_with("text/") || kind.ends_with("+xml")) {
            *data = lines(text).into();
        }
    }
    output
}

fn lines(text: &str) -> Vec<Value> {
    text.split_inclusive('\n').map(Value::from).collect()
}

/// Stored outputs in the form of [`Outcome::transcript`].
pub fn transcript(outputs: &Value) -> String {
    outputs.as_array().into_iter().flatten().map(transcribe).collect()
}

fn transcribe(output: &Value) -> String {
    let text = |value| joined(value).unwrap_or_default();
    let is_figure = output["data"].as_object().is_some_and(|data| data.keys().any(|kind| kind.starts_with("image/")));
    match output["output_type"].as_str() {
        Some("stream") if output["name"] == "stderr" => {
            let reports = without_colours(&text(&output["text"]));
            reports.lines().filter(|line| line.starts_with("warning:")).map(plain_lines).collect()
        }
        Some("stream") => text(&output["text"]).lines().map(plain_lines).collect(),
        Some("error") => headline("error", &text(&output["evalue"])),
        _ if is_figure => plain_lines(FIGURE),
        _ => plain_lines(&text(&output["data"]["text/plain"])),
    }
}

fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next();
    first.into_iter().chain(pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest))).collect()
}
