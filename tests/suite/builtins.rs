//! Every builtin in the table: its example runs, and no argument makes it panic.

use rayon::prelude::*;

use crate::case::{Case, check_all};
use crate::library::{Entry, entries};
use crate::trial::Trial;

/// Wrong types, empty lists, NaN, infinities, extreme sizes, and good values for the arguments beside them.
const ARGUMENTS: &[&str] = &[
    "0",
    "1",
    "3",
    "-2.5",
    "1+2i",
    "nan",
    "inf",
    "-inf",
    "i*inf",
    "1e308",
    "5e-324",
    "true",
    "nothing",
    "\"no/such/folder.png\"",
    "[]",
    "[[]]",
    "[0, 1]",
    "[0, 1, 1+i, i]",
    "[nan, inf, 1]",
    "[1e308, -1e308, 1e308i]",
    "[true, \"a\"]",
    "{a = 1}",
    "zeros(0, 0)",
    "ones(2, 2)",
    "ones(2, 3)*nan",
    "sin",
    "disk",
    "(x -> nan)",
    "(x -> [x])",
    "domain(0, 1)",
    "domain(-inf, inf)",
    "segment(0, 1)",
    "disk(0, 1)",
    "vertex([1, 9])",
    "square",
    "wave",
    "conformal",
    "mobius(0, 1, 1, 0)",
];

const PRELUDE: &str = "square = polygon([0, 1, 1+i, i]); wave = fun(x -> 2 + sin(x)); conformal = map(disk, square)";

/// Calls with more arguments than two are sampled this many times for each count.
const SAMPLES: usize = 400;

#[test]
fn every_builtin_is_defined_once_with_help_and_an_example_that_runs() {
    let entries = entries();
    for entry in &entries {
        assert_eq!(entries.iter().filter(|other| other.name == entry.name).count(), 1, "{}", entry.name);
        assert!(entry.help.ends_with('.'), "{} has no help", entry.name);
        assert!(entry.example.iter().any(|line| line.contains(&entry.name)), "{} has no example", entry.name);
    }
    let example =
        |entry: &Entry| Case::new(format!("example/{}", entry.name), entry.example.iter().map(String::as_str));
    check_all(&entries.iter().map(example).collect::<Vec<_>>());
}

/// All calls with up to two arguments and a sample of longer ones.
fn panics_of(callee: &str, most_arguments: usize) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lists = vec![String::new()];
    lists.extend(ARGUMENTS.iter().map(|&a| a.to_owned()));
    if most_arguments >= 2 {
        lists.extend(ARGUMENTS.iter().flat_map(|a| ARGUMENTS.iter().map(move |b| format!("{a}, {b}"))));
    }
    for count in (3..=most_arguments).flat_map(|count| [count; SAMPLES]) {
        // Half of the picks are numbers, or few calls would get past the checks of type.
        let mut pick = |_| {
            let end = if random.bool() { 11 } else { ARGUMENTS.len() };
            ARGUMENTS[random.usize(..end)]
        };
        lists.push((0..count).map(&mut pick).collect::<Vec<_>>().join(", "));
    }
    let mut trial = Trial::after(PRELUDE);
    lists.iter().for_each(|list| drop(trial.attempt(&format!("{callee}({list})"))));
    trial.faults
}

#[test]
fn no_builtin_panics_on_bad_arguments() {
    let sweep = |entry: &Entry| {
        let most_arguments = entry.forms.iter().map(|form| form.matches(',').count() + 1).max().unwrap_or(0);
        panics_of(&entry.name, most_arguments.min(4))
    };
    let panics: Vec<String> = entries().par_iter().with_max_len(1).flat_map(sweep).collect();
    assert!(panics.is_empty(), "{}", panics.join("\n"));
}

#[test]
fn no_operator_or_call_panics_on_bad_operands() {
    let operators = ["+", "-", "*", "/", "\\", "%", "^", ".^", "∘", "<", "==", "in", "and", ":"];
    let mut callees: Vec<String> = operators.iter().map(|operator| format!("((a, b) -> a {operator} b)")).collect();
    let others = ["a(b)", "a'(b)", "a[b]", "a[b, b]", "-a + (not b)", "\"{a:.2f} {b}\""];
    callees.extend(others.iter().map(|body| format!("((a, b) -> {body})")));
    let panics: Vec<String> = callees.par_iter().flat_map(|callee| panics_of(callee, 2)).collect();
    assert!(panics.is_empty(), "{}", panics.join("\n"));
}
