//! Calls that succeed, for every builtin and every function of the library: those in `calls.kb`, and for the rest the
//! first call in its example. `KOEBE_CALL=TEXT` picks those whose module or name has the text in it.

use std::fs;
use std::ops::Range;
use std::path::Path;

use crate::library::{Entry, entries, items, modules, named};

const LISTED: &str = include_str!("calls.kb");

pub struct GoodCall {
    /// What must run first.
    pub prelude: String,
    pub callee: String,
    /// Empty for a builtin.
    pub module: String,
    /// Those that it is given, and then the options that it is not.
    pub inputs: Vec<Input>,
    /// Whether it comes from `calls.kb`.
    pub is_listed: bool,
}

#[derive(Clone)]
pub struct Input {
    /// Of an option or a parameter. Empty for an argument of a builtin.
    pub name: String,
    pub value: Option<String>,
    /// Of a parameter of a module's function.
    pub default: Option<String>,
}

impl GoodCall {
    fn new(prelude: &str, call: &str, entry: Option<&Entry>, is_listed: bool) -> Self {
        let (callee, list) = call.split_once('(').unwrap();
        let in_module = entry.filter(|entry| entry.is_in_module);
        let parameters = in_module.map(Entry::parameters).unwrap_or_default();
        let input = |name: &str, value: Option<&str>| Input {
            name: name.to_owned(),
            value: value.map(str::to_owned),
            default: parameters.iter().find(|(own, _)| *own == name).and_then(|it| it.1).map(str::to_owned),
        };
        let given = items(list).into_iter().enumerate();
        let given = given.map(|(k, item)| named(item).unwrap_or((parameters.get(k).map_or("", |it| it.0), item)));
        let mut inputs: Vec<Input> = given.map(|(name, value)| input(name, Some(value))).collect();
        let options = entry.iter().flat_map(|entry| &entry.options).map(String::as_str);
        for name in options.chain(parameters.iter().map(|(name, _)| *name)) {
            if inputs.iter().all(|input| input.name != name) {
                inputs.push(input(name, None));
            }
        }
        let module = in_module.map(|entry| entry.topic.clone()).unwrap_or_default();
        let prelude = if module.is_empty() { prelude.to_owned() } else { format!("use {module}\n{prelude}") };
        Self { prelude, callee: callee.to_owned(), module, inputs, is_listed }
    }

    fn in_example(entry: &Entry) -> Self {
        let example = entry.example.join("\n");
        let is_call = |&at: &usize| !example[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let start = example.match_indices(&format!("{}(", entry.name)).map(|(at, _)| at).find(is_call);
        let start = start.unwrap_or_else(|| panic!("the example of {} has no call: list one in calls.kb", entry.name));
        Self::new(&example[..example[..start].rfind('\n').unwrap_or(0)], &example[start..], Some(entry), false)
    }

    /// The prelude, which also gives each input a name, so that it is computed only once.
    pub fn setup(&self) -> String {
        let given = self.inputs.iter().enumerate().filter_map(|(k, input)| Some((k, input.value.as_ref()?)));
        self.prelude.clone() + &given.map(|(k, value)| format!("\ngiven_{k} = {value}")).collect::<String>()
    }

    /// The call, after its `setup`, with another value for one input.
    pub fn with(&self, change: Option<(usize, &str)>) -> String {
        let written = self.inputs.iter().enumerate().filter_map(|(k, Input { name, value, .. })| {
            let changed = change.filter(|(position, _)| *position == k).map(|(_, value)| value.to_owned());
            let value = changed.or(value.as_ref().map(|_| format!("given_{k}")))?;
            Some(if name.is_empty() { value } else { format!("{name} = {value}") })
        });
        format!("{}({})", self.callee, written.collect::<Vec<_>>().join(", "))
    }
}

/// Also moves to a folder in which they may write. No test relies on the working folder.
pub fn good_calls() -> Vec<GoodCall> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("calls");
    fs::create_dir_all(&folder).and_then(|()| std::env::set_current_dir(folder)).unwrap();
    let library: Vec<Entry> = entries().into_iter().chain(modules().into_iter().flat_map(|it| it.functions)).collect();
    let mut calls = Vec::new();
    for section in LISTED.split("\n\n") {
        let code = section.lines().filter(|line| !line.starts_with('#'));
        let (prelude, listed): (Vec<&str>, Vec<&str>) =
            code.partition(|line| named(line).is_some() || line.starts_with("use "));
        for call in listed {
            let entry = library.iter().find(|entry| call.starts_with(&format!("{}(", entry.name)));
            calls.push(GoodCall::new(&prelude.join("\n"), call, entry, true));
        }
    }
    for entry in &library {
        if entry.is_in_module || calls.iter().all(|call| call.callee != entry.name) {
            calls.push(GoodCall::in_example(entry));
        }
    }
    let wanted = std::env::var("KOEBE_CALL").unwrap_or_default();
    calls.retain(|call| wanted.split(',').any(|text| format!("{}.{}", call.module, call.callee).contains(text)));
    calls
}

/// Where the entries of a list, the arguments of a call and the result of a function are in the text of a value.
pub fn parts(value: &str) -> Vec<Range<usize>> {
    let place = |part: &str| {
        let start = part.as_ptr().addr() - value.as_ptr().addr();
        start..start + part.len()
    };
    let is_plain = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "_, ".contains(c));
    if let Some((head, body)) = value.split_once(" -> ")
        && is_plain(head.trim_start_matches('(').trim_end_matches(')'))
    {
        return vec![place(body)];
    }
    match value.split_once(['[', '(', '{']) {
        Some((head, list)) if is_plain(head) && !head.contains(' ') && !value.contains(" for ") => {
            items(list).into_iter().map(|item| place(named(item).map_or(item, |(_, value)| value))).collect()
        }
        _ => Vec::new(),
    }
}
