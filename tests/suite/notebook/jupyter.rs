//! Notebooks in Jupyter's format.

use serde_json::{Value, json};

use super::{Notebook, assert_has, assert_lacks};

fn code(source: &str, outputs: Value) -> Value {
    json!({ "cell_type": "code", "execution_count": null, "metadata": {}, "outputs": outputs, "source": source })
}

fn of_cells(cells: &[Value]) -> Notebook {
    Notebook::named(
        "a.ipynb",
        &json!({ "cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4 }).to_string(),
    )
}

#[test]
fn an_update_replaces_outputs_and_counts_and_keeps_the_rest() {
    let file = |count: &str, outputs: &str| {
        let text = format!(
            "{{\n \"nbformat\": 4,\n \"cells\": [\n  {{\n   \"source\": [\"# \\u00e9\\n\", \"print(1); print(2)\"],\n   \
             \"outputs\": [{outputs}],\n   \"id\": \"x\",\n   \"execution_count\": {count},\n   \"cell_type\": \"code\"\n  }}\n ],\n \
             \"metadata\": {{\"z\": 1.50, \"a\": 123456789012345678901234567890}}\n}}"
        );
        text.replace('\n', "\r\n")
    };
    let stream = "\n    {\n     \"name\": \"stdout\",\n     \"output_type\": \"stream\",\n     \"text\": [\n      \"1\\n\",\n      \
                  \"2\\n\"\n     ]\n    }\n   ";
    let notebook = Notebook::named("a.ipynb", &file("null", ""));
    notebook.fails(&["--check"], 1, &["cell 1:2:1", "no output is stored"]);
    assert_eq!(notebook.updated(), file("1", stream));
}

#[test]
fn each_kind_of_output_is_stored() {
    let mut cell = code("2\nplot([1, 2])\nwarn(\"careful\")\nerror(\"stop\")", json!([]));
    cell["metadata"]["tags"] = json!(["raises-exception"]);
    let bare = json!({ "cell_type": "code", "source": "3" });
    let file: Value = serde_json::from_str(&of_cells(&[cell, code("", json!([])), bare]).updated()).unwrap();
    let (cells, outputs) = (&file["cells"], &file["cells"][0]["outputs"]);
    let kinds = [0, 1, 2, 3].map(|position| outputs[position]["output_type"].as_str().unwrap());
    assert_eq!(kinds, ["execute_result", "display_data", "stream", "error"]);
    assert_eq!((&outputs[0]["data"]["text/plain"], &outputs[3]["evalue"]), (&json!(["2"]), &json!("stop")));
    assert!(outputs[1]["data"]["image/png"].as_str().unwrap().starts_with("iVBORw0KGgo"));
    assert_eq!([0, 1, 2].map(|cell| cells[cell]["execution_count"].as_u64()), [Some(1), None, Some(2)]);
}

#[test]
fn outputs_saved_by_jupyter_are_checked() {
    let saved = |value: &str| {
        let outputs = json!([
            { "output_type": "stream", "name": "stderr", "text": "\u{1b}[33mwarning:\u{1b}[0m careful\n  In[7]:1:1\n" },
            { "output_type": "execute_result", "execution_count": 7, "metadata": {}, "data": { "text/plain": value } },
        ]);
        of_cells(&[code("warn(\"careful\")\npi", outputs)])
    };
    saved("3.14159265358979").succeeds(&["--check"]);
    saved("3.15").fails(&["--check"], 1, &["a.ipynb, cell 1", "stored: 3.15"]);
}

#[test]
fn an_error_names_the_cell_and_the_line() {
    let prose = json!({ "cell_type": "markdown", "source": "text" });
    let notebook = of_cells(&[prose, code("\nf(v) = v[3]", json!([])), code("f([1])", json!([]))]);
    notebook.fails(&["--update"], 1, &["a.ipynb, cell 2:2:", "called at a.ipynb, cell 3:1:1"]);
}

#[test]
fn a_page_shows_every_kind_of_cell() {
    let raw =
        |format: &str, source: &str| json!({ "cell_type": "raw", "metadata": { "format": format }, "source": source });
    let prose = json!({
        "cell_type": "markdown",
        "source": ["$x$ ![dot](attachment:dot.png)\n", "```koebe\nnot_run\n```"],
        "attachments": { "dot.png": { "image/png": "TWFu" } },
    });
    let cells =
        [raw("", "---\ntitle: T\n---"), prose, raw("", "<i>"), raw("text/html", "<hr>"), raw("text/latex", "newpage")];
    let body = of_cells(&[&cells[..], &[code("6*7", json!([]))]].concat()).body(&["--strict"]);
    assert_has(
        &body,
        &["<h1>T</h1>", "<math", "data:image/png;base64,TWFu", "not_run", "&lt;i&gt;", "<hr>", "<samp>42"],
    );
    assert_lacks(&body, &["newpage"]);
}

#[test]
fn other_files_are_refused() {
    for (text, cause) in [
        ("{\n\"cells\": [", "line 2"),
        ("{}", "nbformat"),
        (r#"{"nbformat": 3, "worksheets": []}"#, "format 3"),
        (r#"{"nbformat": 4, "cells": [1]}"#, "cell 1"),
        (r#"{"nbformat": 4, "cells": [], "metadata": {"kernelspec": {"language": "python"}}}"#, "python"),
    ] {
        Notebook::named("a.ipynb", text).fails(&["--update"], 1, &["cannot read a.ipynb", cause]);
    }
}
