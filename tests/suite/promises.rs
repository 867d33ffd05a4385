//! Programs keep working in later releases, so nothing in `tests/promised.txt` may go: no name, option, parameter,
//! field of a result, command, flag, option of a notebook's block, or item of the Rust interface.
//! `KOEBE_UPDATE=1 cargo test --release --test suite promises` adds new ones to the list, and never removes any.

use std::collections::BTreeSet;
use std::fs;

use koebe::{Interpreter, Output};
use rayon::prelude::*;

use crate::calls::{GoodCall, good_calls};
use crate::layers::sources;
use crate::library::{entries, modules};
use crate::program::{Folder, root};

const PRINT_FIELDS: &str = r#"
function print_fields(x, path)
  if typeof(x) == "list" and length(x) > 0 then print_fields(x[1], path) end
  if typeof(x) != "record" then return nothing end
  for [name, value] in fields(x)
    if name[1] != "_"
      print(string(path, name))
      print_fields(value, "{path}{name}.")
    end
  end
end"#;

/// Those of its result or its error, and of the `parameters` of the result.
fn fields_of(call: &GoodCall) -> Vec<String> {
    // The fields of a table are the user's.
    if call.callee == "read_table" {
        return Vec::new();
    }
    let name = if call.module.is_empty() { call.callee.clone() } else { format!("{}.{}", call.module, call.callee) };
    let code = format!(
        "{PRINT_FIELDS}\n{}\nresult = try {} catch failure failure end
         print_fields(result, \"{name} field \")
         print_fields(try parameters(result) catch failure nothing end, \"{name} parameters \")",
        call.setup(),
        call.with(None)
    );
    let outputs = koebe::fuzzing::stoppable().0.run(&code).unwrap().into_iter();
    let lines = outputs.filter_map(|output| if let Output::Printed(line) = output { Some(line) } else { None });
    // The call may print too.
    lines
        .filter(|line| ["field", "parameters"].iter().any(|kind| line.starts_with(&format!("{name} {kind} "))))
        .collect()
}

fn constants() -> Vec<String> {
    let names = ["pi", "π", "inf", "nan", "i"].into_iter();
    names.filter(|name| Interpreter::new().run(name).is_ok()).map(str::to_owned).collect()
}

fn commands() -> Vec<String> {
    let usage = Folder::new().run(&["--help"]).output;
    let listed = usage.lines().skip_while(|line| *line != "Commands:").skip(1);
    listed.map_while(|line| line.split_whitespace().next()).map(str::to_owned).collect()
}

/// The error for an unknown one lists them.
fn block_options() -> Vec<String> {
    let folder = Folder::new();
    folder.write("a.md", "```koebe\n#| qqqqqqqq: 1\n```\n");
    let reports = folder.run(&["notebook", "a.md"]).reports;
    let (_, names) = reports.split_once("there are: ").unwrap();
    names.trim().split(", ").map(|name| format!("koebe notebook block {name}")).collect()
}

/// What lib.rs exports and does not hide, with the public functions of those types.
fn rust_items() -> Vec<String> {
    let library = fs::read_to_string(root().join("src/lib.rs")).unwrap().replace("#[doc(hidden)]\npub", "");
    let exports = library.lines().filter(|line| line.starts_with("pub "));
    let paths = exports.flat_map(|line| line.rsplit("::").next().unwrap().split([',', '{', '}', ';']));
    let types: Vec<&str> = paths.map(str::trim).filter(|name| !name.is_empty()).collect();
    let mut items: Vec<String> = types.iter().map(|name| format!("rust {name}")).collect();
    let files = sources(&root().join("src/runtime")).into_iter().chain([root().join("src/lib.rs")]);
    for text in files.map(|path| fs::read_to_string(path).unwrap()) {
        for name in &types {
            for block in text.split(&format!("\nimpl {name} {{")).skip(1).flat_map(|rest| rest.split("\n}").next()) {
                let functions = block.lines().filter_map(|line| line.strip_prefix("    pub fn ")?.split('(').next());
                items.extend(functions.map(|function| format!("rust {name}::{function}")));
            }
        }
    }
    items
}

fn flags_of(command: &[&str]) -> Vec<String> {
    let usage = Folder::new().run(&[command, &["--help"]].concat()).output;
    let words =
        usage.lines().map(str::trim).filter(|line| line.starts_with('-')).flat_map(|line| line.split("  ").next());
    let flags = words.flat_map(|forms| forms.split([' ', ','])).filter(|word| word.starts_with('-'));
    flags.map(|flag| [&["koebe"], command, &[flag]].concat().join(" ")).collect()
}

fn offered() -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for entry in entries() {
        lines.extend(entry.options.iter().map(|option| format!("{} option {option}", entry.name)));
        lines.insert(entry.name);
    }
    for function in modules().into_iter().flat_map(|module| module.functions) {
        let name = format!("{}.{}", function.topic, function.name);
        for (position, (parameter, default)) in function.parameters().into_iter().enumerate() {
            let kind = if default.is_some() { "optional" } else { "required" };
            lines.insert(format!("{name} {} {kind} {parameter}", position + 1));
        }
        lines.insert(name);
    }
    lines.par_extend(good_calls().par_iter().with_max_len(1).flat_map(fields_of));
    lines.extend(flags_of(&[]));
    for command in commands() {
        lines.extend(flags_of(&[&command]));
        lines.insert(format!("koebe {command}"));
    }
    lines.extend([constants(), block_options(), rust_items()].concat());
    lines
}

#[test]
fn nothing_promised_is_gone_and_all_that_is_public_is_listed() {
    let (path, offered) = (root().join("tests/promised.txt"), offered());
    let promised: BTreeSet<String> = fs::read_to_string(&path).unwrap().lines().map(str::to_owned).collect();
    let is_kept =
        |line: &&String| offered.contains(*line) || offered.contains(&line.replace(" required ", " optional "));
    let gone: Vec<&String> = promised.iter().filter(|line| !is_kept(line)).collect();
    assert!(gone.is_empty(), "these were promised: {gone:?}");
    let new: Vec<&String> = offered.difference(&promised).collect();
    if std::env::var_os("KOEBE_UPDATE").is_some() {
        fs::write(path, promised.union(&offered).map(|line| format!("{line}\n")).collect::<String>()).unwrap();
    } else {
        assert!(new.is_empty(), "to promise {new:?}, run `KOEBE_UPDATE=1 cargo test --release --test suite promises`");
    }
}
