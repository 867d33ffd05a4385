//! Every function of the library's modules is exported, and has help and an example that runs.
//! `KOEBE_MODULE=flow` picks one module.

use koebe::{Interpreter, Output};

use crate::case::{Case, check_all};
use crate::library::{Entry, Module, items, modules, named};
use crate::program::files;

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
