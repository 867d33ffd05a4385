//! `--set` and `--json`, which make a script one job of a sweep.

use std::f64::consts::{LN_2, PI};

use serde_json::{Value, json};

use crate::command_line::{assert_fails, assert_shows};
use crate::program::{Folder, Run};

fn run_with(code: &str, flags: &[&str]) -> Run {
    Folder::new().run(&[flags, &["-e", code]].concat())
}

fn json_lines(run: &Run) -> Vec<Value> {
    run.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_setting_replaces_only_the_first_top_level_assignment() {
    let code = "function f()\n n = 1\n n\nend\nn = error(\"never run\")\nn\nn = n + 1\n[n, f()]";
    assert_shows(run_with(code, &["--set", "n=40"]), "40\n[41, 1]\n");
    assert_shows(run_with("n = 1; n", &["--set", "n=2", "--set=n=-3"]), "-3\n");
}

#[test]
fn a_setting_is_an_expression_in_the_place_of_the_old_one() {
    let flags = ["--set", "b=[a, a == 2, 2i]", "--set", "f=x -> x^a"];
    assert_shows(run_with("a = 2; b = 0; f = sin; b\nf(3)", &flags), "[2, true, 2i]\n9\n");
}

#[test]
fn a_text_needs_no_quotes_where_the_script_has_a_text() {
    let code = "name = \"a.csv\"; [name]";
    for (value, shown) in [("name=b-1.csv", "b-1.csv"), ("name=\"c {1 + 1}\"", "c 2"), ("name=7", "7"), ("name=", "")] {
        assert_shows(run_with(code, &["--set", value]), &format!("[\"{shown}\"]\n"));
    }
}

#[test]
fn a_bad_setting_stops_the_script_before_it_starts() {
    let code = "print(1); width = 2; if true then inner = 3 end";
    let cases = [("widht=3", "`width`"), ("inner=3", "top-level"), ("width", "NAME=VALUE"), ("width=2x", "2*x")];
    for (setting, word) in cases.into_iter().chain([("width=", "expression"), ("width=1; 2", "expression")]) {
        let run = run_with(code, &["--set", setting]);
        assert_fails(&run, 2, &[word]);
        assert_eq!(run.output, "");
    }
    assert_fails(&run_with(code, &["--set", "width=nowhere"]), 1, &["--set width", "nowhere"]);
    assert_fails(&run_with("width = 2x", &["--set", "width=1"]), 1, &["2*x"]);
}

#[test]
fn json_holds_each_value_whole() {
    let code = "{a = 1/3, b = [1e-300, 1 - 2i, inf, -inf, nan], c = \"é\\\"\\n\", d = [true, nothing]}\neye(2)\n1:500";
    let record = json!({
        "a": 1.0 / 3.0,
        "b": [1e-300, {"re": 1, "im": -2}, "inf", "-inf", "nan"],
        "c": "é\"\n",
        "d": [true, null],
    });
    let expected = [record, json!([[1, 0], [0, 1]]), json!(Vec::from_iter(1..=500))];
    assert_eq!(json_lines(&run_with(code, &["--json"])), expected);
}

#[test]
fn with_json_standard_output_holds_nothing_else() {
    let run = run_with("print(\"working\")\nsin\nplot([1, 2])", &["--json"]);
    let expected =
        [json!({"type": "function", "summary": "function sin"}), json!({"type": "figure", "file": "figure-1.png"})];
    assert_eq!((json_lines(&run), run.reports.as_str()), (expected.to_vec(), "working\n"));
}

#[test]
fn the_example_of_a_sweep_gives_a_line_for_each_job() {
    let run = Folder::with_data().run(&["examples/bend.kb", "--json", "--strict", "--set", "arm=12"]);
    let [line] = &json_lines(&run)[..] else { panic!("{}{}", run.output, run.reports) };
    assert_eq!(line["arm"], 12);
    assert!((line["squares"].as_f64().unwrap() / (25.0 - 2.0 * LN_2 / PI) - 1.0).abs() < 1e-12);
}
