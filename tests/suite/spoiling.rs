//! Spoils one input of a good call at a time. No value may cause a panic or a hang, and a useless one must be refused
//! or warned of.
//! With `KOEBE_CALL` and `--nocapture` every answer is shown, for reading.

use std::ops::Range;

use koebe::Output;
use rayon::prelude::*;

use crate::calls::{GoodCall, Input, good_calls, parts};
use crate::library::entries;
use crate::trial::Trial;

/// Nothing that a good call is given could be replaced by these.
const USELESS: &[&str] = &["{a = 1}", "[true, \"a\"]"];
const NONSENSE: &str = "\"no/such/thing\"";
/// These may or may not be accepted.
const DOUBTFUL: &[&str] =
    &["nan", "inf", "-2.5", "0", "1+2i", "1e308", "[]", "[nan, 1]", "nothing", "true", "sin", NONSENSE];
const EXTREME: &[&str] = &[
    "-inf",
    "i*inf",
    "-1",
    "1",
    "0.5",
    "1e-300",
    "5e-324",
    "1e-17",
    "1e300",
    "-1e300",
    "1e300i",
    "1e9",
    "2^53",
    "\"\"",
    "[[]]",
    "[0]",
    "[0, 0]",
    "[1, -1]",
    "[inf, -inf]",
    "[0, 1e-300]",
    "[-1e308, 1e308]",
    "zeros(0, 0)",
    "ones(2, 2)",
    "(x -> nan)",
    "(x -> [])",
    "domain(-inf, inf)",
    "halfplane()",
    "segment(0, 1e-300)",
    "disk(0, 1e300)",
];
/// For the parts of an input.
const SMALL_SPOILERS: &[&str] = &["nan", "inf", "0", "1e300", "1e-300", "-1", "[]", NONSENSE];

/// Options for which any text will do.
const CAPTIONS: &[&str] = &["title", "xlabel", "ylabel", "label", "hint", "name"];
/// Functions, and values on which they work for seconds. Only the full-size sweep tries them.
const SLOW: &[(&str, &[&str])] = &[
    ("eigs", &["inf)", "1e9", "1e300"]),
    ("integrate", &["1e300i", "5e-324"]),
    ("pde", &["1e-300"]),
    ("product_integral", &["sin"]),
    ("walk", &["nothing"]),
    ("walk_modulus", &["nothing"]),
];

#[derive(Clone, Copy, PartialEq)]
enum Size {
    Quick,
    Full,
}

fn must_be_refused(call: &GoodCall, input: &Input, value: &str) -> bool {
    let is_builtin = call.module.is_empty();
    let is_option = input.default.is_some() || (is_builtin && !input.name.is_empty());
    let is_flag = [&input.value, &input.default].into_iter().flatten().any(|good| good == "true" || good == "false");
    // The examples call builtins that take anything, such as `print`.
    let takes_anything = is_builtin && (!call.is_listed || ["warn", "write"].contains(&call.callee.as_str()));
    match (input.name.as_str(), value) {
        (_, "nothing") => false,
        _ if USELESS.contains(&value) => is_option || !takes_anything,
        _ if !is_option => false,
        _ if is_flag => value != "true",
        ("tol", "inf" | "-inf" | "-2.5" | "-1" | "0" | "1+2i" | "true" | "sin") => true,
        ("n", "inf" | "-inf" | "-2.5" | "-1" | "0.5" | "1+2i" | "1e308" | "true" | "sin") => true,
        // As for any number that a special function takes, nan gives nan. A slope may be `nothing`, or nan.
        ("complement" | "slopes", _) => false,
        ("stop", "(t, y) -> nan") | (_, "nan" | "[nan, 1]") => true,
        (name, _) => value == NONSENSE && !CAPTIONS.contains(&name),
    }
}

fn is_left_out(call: &GoodCall, input: &Input, value: &str, size: Size) -> bool {
    let is_default = input.default.as_deref() == Some(value);
    // Walks have no limit but the user's patience.
    let is_endless = call.callee.starts_with("walk") && input.name == "n" && ["1e9", "2^53"].contains(&value);
    let is_slow =
        |(callee, values): &(&str, &[&str])| *callee == call.callee && values.iter().any(|it| value.contains(it));
    is_default || is_endless || (size == Size::Quick && SLOW.iter().any(is_slow))
}

/// The first and the last part of a value, and theirs in turn.
fn places(value: &str, depth: usize) -> Vec<Range<usize>> {
    let all = if depth == 0 { Vec::new() } else { parts(value) };
    let ends = if let [first, _, .., last] = &all[..] { vec![first.clone(), last.clone()] } else { all };
    let within = |part: Range<usize>| {
        let inner = places(&value[part.clone()], depth - 1).into_iter();
        inner.map(move |it| part.start + it.start..part.start + it.end)
    };
    ends.iter().cloned().chain(ends.iter().cloned().flat_map(within)).collect()
}

fn spoilers(call: &GoodCall, input: &Input, size: Size) -> Vec<String> {
    let is_builtin = call.module.is_empty();
    let whole: &[&[&str]] = match (size, &input.value) {
        (Size::Quick, None) if is_builtin => &[USELESS],
        (Size::Quick, _) if !is_builtin => &[USELESS, DOUBTFUL],
        (Size::Full, None) if is_builtin => &[USELESS, DOUBTFUL],
        _ => &[USELESS, DOUBTFUL, EXTREME],
    };
    let good = input.value.as_deref().unwrap_or_default();
    let depth = if size == Size::Full { 3 } else { usize::from(is_builtin) };
    let in_part = places(good, depth).into_iter().flat_map(|place| {
        SMALL_SPOILERS.iter().map(move |bad| format!("{}{bad}{}", &good[..place.start], &good[place.end..]))
    });
    whole.concat().into_iter().map(str::to_owned).chain(in_part).collect()
}

fn faults_of(call: &GoodCall, size: Size) -> Vec<String> {
    let (mut trial, is_read) = (Trial::after(&call.setup()), std::env::var_os("KOEBE_CALL").is_some());
    if let Some(report) = trial.attempt(&call.with(None)).err().filter(|_| call.callee != "error") {
        return vec![format!("{}\n{} is no good call: {report}", call.setup(), call.with(None))];
    }
    for (position, input) in call.inputs.iter().enumerate() {
        for value in spoilers(call, input, size).iter().filter(|value| !is_left_out(call, input, value, size)) {
            let spoilt = call.with(Some((position, value)));
            let result = trial.attempt(&spoilt);
            let is_warning = |output: &Output| matches!(output, Output::Warning(_));
            if result.as_ref().is_ok_and(|outputs| !outputs.iter().any(is_warning))
                && must_be_refused(call, input, value)
            {
                trial.faults.push(format!("{spoilt} is accepted without a word"));
            }
            if is_read {
                println!("{spoilt}: {}", result.map_or_else(|report| format!("error: {}", report.message()), answer));
            }
        }
    }
    trial.faults
}

fn answer(outputs: Vec<Output>) -> String {
    match outputs.first() {
        Some(Output::Value(text) | Output::Printed(text)) => text.chars().take(100).collect(),
        Some(Output::Warning(report)) => format!("warning: {}", report.message()),
        Some(_) => "a figure".to_owned(),
        None => "nothing".to_owned(),
    }
}

fn sweep(size: Size) {
    let faults: Vec<String> = good_calls().par_iter().with_max_len(1).flat_map(|call| faults_of(call, size)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_bad_input_is_an_error_at_the_call() {
    sweep(Size::Quick);
}

#[test]
#[ignore = "slow"]
fn full_size_a_bad_input_is_an_error_at_the_call() {
    sweep(Size::Full);
}

#[test]
fn every_option_has_a_good_call() {
    let calls = good_calls();
    let is_given = |name: &str, option: &str| {
        let mut inputs = calls.iter().filter(|call| call.callee == name).flat_map(|call| &call.inputs);
        inputs.any(|input| input.name == option && input.value.is_some())
    };
    let mut missing = Vec::new();
    for entry in entries().iter().filter(|entry| calls.iter().any(|call| call.callee == entry.name)) {
        missing.extend(
            entry.options.iter().filter(|it| !is_given(&entry.name, it)).map(|it| (entry.name.clone(), it.clone())),
        );
    }
    assert!(missing.is_empty(), "calls.kb has no call with {missing:?}");
}
