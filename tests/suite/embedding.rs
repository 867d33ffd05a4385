//! The public Rust interface, and what a session keeps from one run to the next.

use koebe::{Interpreter, Output};

fn shown(koebe: &mut Interpreter, code: &str) -> Vec<String> {
    let text = |output| match output {
        Output::Value(text) | Output::Printed(text) => text,
        Output::Warning(report) => format!("warning: {}", report.message()),
        other => format!("{other:?}"),
    };
    koebe.run(code).unwrap().into_iter().map(text).collect()
}

#[test]
fn a_failed_statement_changes_nothing_and_those_before_it_stand() {
    let mut koebe = Interpreter::new();
    koebe.run("v = [1, 2]; a = 1; f(x) = a*x").unwrap();
    let failing = "b = 5\nfor k in 1:3\n a = 2; fresh = k; v = push(v, k); v[1] = 0\n error(\"stop\")\nend\nc = 6";
    assert_eq!(koebe.run(failing).unwrap_err().line_and_column(), Some((4, 2)));
    assert_eq!(shown(&mut koebe, "[v, a, b, f(3)]"), ["[[1, 2], 1, 5, 3]"]);
    for name in ["fresh", "c", "k"] {
        assert_eq!(koebe.run(name).unwrap_err().message(), format!("unknown name `{name}`"));
    }
}

#[test]
fn nothing_runs_when_a_name_is_unknown() {
    let mut koebe = Interpreter::new();
    koebe.run("a = 1").unwrap();
    let report = koebe.run("a = 2\nuse sequences\nsqr(a)").unwrap_err();
    assert_eq!(report.to_string(), "input:3:1: unknown name `sqr` (did you mean `sqrt`?)");
    assert_eq!(shown(&mut koebe, "a"), ["1"]);
    assert!(koebe.run("aitken").is_err());
}

#[test]
fn running_a_cell_again_gives_what_a_fresh_run_would() {
    let mut koebe = Interpreter::new();
    for (scale, want) in [(2, "3"), (5, "6")] {
        assert_eq!(shown(&mut koebe, &format!("f(x) = g(x) + 1\ng(x) = {scale}*x\nf(1)")), [want]);
    }
}

#[test]
fn an_outdated_capture_warns_once() {
    let mut koebe = Interpreter::new();
    koebe.run("a = 1; f(x) = a*x").unwrap();
    koebe.run("a = 2").unwrap();
    assert!(shown(&mut koebe, "f(1)")[0].starts_with("warning: `f` still uses"));
    assert_eq!(shown(&mut koebe, "f(1)"), ["1"]);
}

#[test]
fn a_lazy_value_fails_at_every_use() {
    let mut koebe = Interpreter::new();
    koebe.run("f = fun(x -> error(\"inside\")) + 1").unwrap();
    for _ in 0..2 {
        assert_eq!(koebe.run("f(0)").unwrap_err().message(), "inside");
    }
}

#[test]
fn a_figure_comes_back_as_a_picture() {
    let outputs = Interpreter::new().run("plot(circle(0, 1), title = \"a < b\")").unwrap();
    let [Output::Picture(picture)] = &outputs[..] else { panic!("{outputs:?}") };
    assert!(picture.to_png().unwrap().starts_with(b"\x89PNG"));
    assert!(picture.to_svg().unwrap().contains("a &lt; b"));
}

#[test]
fn all_that_is_public_can_go_to_another_thread() {
    let mut koebe = Interpreter::new();
    let (mut koebe, outputs) = std::thread::spawn(move || {
        let outputs = koebe.run("a = 3; a");
        (koebe, outputs)
    })
    .join()
    .unwrap();
    assert!(matches!(&outputs.unwrap()[..], [Output::Value(text)] if text == "3"));
    assert_eq!(shown(&mut koebe, "a + 1"), ["4"]);
}
