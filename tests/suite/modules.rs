//! Every function of the library's modules: its example runs, and a bad argument is an error at the user's call.
//! `KOEBE_MODULE=flow` picks one module.

use koebe::{Interpreter, Output};
use rayon::prelude::*;

use crate::case::{Case, check_all};
use crate::library::{Entry, Module, items, modules, named};
use crate::program::files;

/// No call in an example has any use for these, in any place.
const USELESS: &[&str] = &["{a = 1}", "[true, \"a\"]"];
/// These may or may not be accepted.
const DOUBTFUL: &[&str] = &["nan", "inf", "-2.5", "0", "1+2i", "1e308", "[]", "[nan, 1]", "nothing", "true", "sin"];

fn chosen() -> Vec<Module> {
    let wanted = std::env::var("KOEBE_MODULE").unwrap_or_default();
    modules().into_iter().filter(|module| module.name.contains(&wanted)).collect()
}

fn functions() -> Vec<Entry> {
    chosen().into_iter().flat_map(|module| module.functions).collect()
}

#[test]
fn every_module_is_embedded() {
    let embedded: Vec<String> = modules().into_iter().map(|module| module.name).collect();
    let stored = files("stdlib", "kb").map(|path| path.file_stem().unwrap().display().to_string());
    assert_eq!(embedded, stored.collect::<Vec<_>>());
}

#[test]
fn a_module_exports_the_functions_that_its_help_lists_and_no_more() {
    for Module { name, purpose, functions } in chosen() {
        assert!(purpose.ends_with('.'), "{name} does not say what it is for");
        let shown = Interpreter::new().run(&format!("use {name} as it\nprint(it)")).unwrap();
        let [Output::Printed(record)] = &shown[..] else { panic!("{name} shows {shown:?}") };
        let exported: Vec<&str> = items(&record[1..]).into_iter().map(|field| named(field).unwrap().0).collect();
        let mut listed: Vec<&str> = functions.iter().map(|function| function.name.as_str()).collect();
        listed.sort_unstable();
        assert_eq!(exported, listed, "{name}");
    }
}

#[test]
fn every_function_has_help_and_an_example_that_runs() {
    let example = |Entry { topic, name, help, example, .. }: Entry| {
        assert!(help.ends_with('.'), "{name} has no help");
        assert!(example.iter().any(|line| line.contains(&name)), "{name} has no example");
        let lines = [format!("use {topic}")].into_iter().chain(example).collect::<Vec<_>>();
        Case::new(format!("example/{name}"), lines.iter().map(String::as_str))
    };
    check_all(&functions().into_iter().map(example).collect::<Vec<_>>());
}

/// Takes the first call in the example, and spoils each parameter in turn.
fn faults_of(function: &Entry) -> Vec<String> {
    let (Entry { topic, name, .. }, example) = (function, function.example.join("\n"));
    let is_call = |&(at, _): &(usize, &str)| !example[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
    let opening = format!("{name}(");
    let Some((call, _)) = example.match_indices(&opening).find(is_call) else {
        return vec![format!("{name}: no call")];
    };
    let parameters: Vec<&str> = function.parameters().into_iter().map(|(parameter, _)| parameter).collect();
    let given = items(&example[call + opening.len()..]).into_iter().zip(&parameters);
    let given: Vec<(&str, &str)> = given.map(|(item, parameter)| named(item).unwrap_or((parameter, item))).collect();
    let call_with = |spoilt: &str, value: &str| {
        let others = given.iter().filter(|(parameter, _)| *parameter != spoilt);
        let others: String = others.map(|(parameter, _)| format!("{parameter} = given_{parameter}, ")).collect();
        format!("{name}({others}{spoilt} = {value})")
    };
    let before = &example[..example[..call].rfind('\n').unwrap_or(0)];
    let values: String = given.iter().map(|(parameter, value)| format!("given_{parameter} = {value}\n")).collect();
    let mut koebe = Interpreter::new();
    if let Err(report) = koebe.run(&format!("use {topic}\n{before}\n{values}")) {
        return vec![format!("{name}: the first call in its example must not depend on its own line: {report}")];
    }
    let mut faults = Vec::new();
    for (parameter, value) in
        parameters.iter().flat_map(|it| USELESS.iter().chain(DOUBTFUL).map(move |value| (it, value)))
    {
        let call = call_with(parameter, value);
        match koebe.run(&format!("build({call});")) {
            Ok(_) if USELESS.contains(value) => faults.push(format!("{call} is accepted")),
            Err(report) if report.to_string().starts_with("stdlib") || report.message().starts_with("internal") => {
                faults.push(format!("{call}: {report}"));
            }
            Err(report) if std::env::var_os("KOEBE_MODULE").is_some() => println!("{call}: {}", report.message()),
            _ => {}
        }
    }
    faults
}

/// With `KOEBE_MODULE` and `--nocapture` it shows every message, for reading.
#[test]
fn a_bad_argument_is_an_error_at_the_call() {
    // Some functions write files. No test relies on the working folder.
    std::env::set_current_dir(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let faults: Vec<String> = functions().par_iter().with_max_len(1).flat_map(faults_of).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
