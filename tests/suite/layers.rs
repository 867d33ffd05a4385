//! Holds the order of the layers that docs/architecture.md describes.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use crate::program::{entries, root};

/// Each folder of src, and the others that it may use.
const LAYERS: &[(&str, &[&str])] = &[
    ("numeric", &[]),
    ("approx", &["numeric"]),
    ("geometry", &["numeric", "approx"]),
    ("boundary", &["numeric", "geometry"]),
    ("conformal", &["numeric", "approx", "geometry", "boundary"]),
    ("potential", &["numeric", "approx", "geometry", "boundary", "conformal"]),
    ("equations", &["numeric", "approx"]),
    ("formats", &["numeric", "geometry"]),
    ("plot", &[]),
    ("syntax", &[]),
    ("runtime", &["numeric", "approx", "plot", "syntax"]),
    (
        "builtins",
        &[
            "numeric",
            "approx",
            "geometry",
            "conformal",
            "potential",
            "equations",
            "formats",
            "plot",
            "syntax",
            "runtime",
        ],
    ),
    ("shell", &["numeric", "syntax", "runtime"]),
];

/// The mathematics never sees a file or the terminal.
const MATHEMATICS: &[&str] = &["numeric", "approx", "geometry", "boundary", "conformal", "potential", "equations"];
const INPUT_AND_OUTPUT: &[&str] = &["std::fs", "std::io", "println!", "dbg!"];

pub fn sources(folder: &Path) -> Vec<PathBuf> {
    entries(folder).into_iter().flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The first names of the paths that `rest` starts with: one, or a group in braces.
fn first_names(rest: &str) -> Vec<&str> {
    let name = |from: usize| rest[from..].split(|c: char| !c.is_alphanumeric() && !"_*".contains(c)).next().unwrap();
    if !rest.starts_with('{') {
        return vec![name(0)];
    }
    let (mut depth, mut names) = (0, Vec::new());
    for (position, c) in rest.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        match (c, depth) {
            (_, 0) => break,
            ('{' | ',', 1) => names.push(name(position + 1)),
            _ => {}
        }
    }
    names
}

/// What a file of `layer` uses but may not. `depth` is how many `super`s lead from it to the crate's root.
fn breaches(layer: &str, depth: usize, text: &str) -> Vec<String> {
    let (_, allowed) = LAYERS.iter().find(|(name, _)| *name == layer).unwrap_or_else(|| panic!("{layer} is no layer"));
    let (product, tests) = text.split_once("#[cfg(test)]\nmod tests {").unwrap_or((text, ""));
    let mut found = Vec::new();
    for (part, depth) in [(product, depth), (tests, depth + 1)] {
        let code: String =
            part.lines().flat_map(|line| line.split("//").next()).flat_map(str::split_whitespace).collect();
        for root in ["crate::".to_owned(), "super::".repeat(depth)] {
            let names = code.match_indices(&root).flat_map(|(start, _)| first_names(&code[start + root.len()..]));
            let is_layer = |name: &&str| *name == "*" || LAYERS.iter().any(|(layer, _)| layer == name);
            found.extend(
                names.filter(is_layer).filter(|name| *name != layer && !allowed.contains(name)).map(String::from),
            );
        }
    }
    if MATHEMATICS.contains(&layer) {
        found.extend(INPUT_AND_OUTPUT.iter().filter(|name| product.contains(**name)).map(|name| name.to_string()));
    }
    found
}

#[test]
fn each_layer_uses_only_those_below_it() {
    let mut faults = Vec::new();
    for folder in entries("src").iter().filter(|path| path.is_dir()) {
        let layer = folder.file_name().unwrap().to_str().unwrap();
        for path in sources(folder).iter().filter(|path| path.extension().is_some_and(|kind| kind == "rs")) {
            let name = path.strip_prefix(root().join("src")).unwrap();
            let depth = name.components().count() - usize::from(name.ends_with("mod.rs"));
            let text = read_to_string(path).unwrap();
            let text = if name.ends_with("tests.rs") { text.replace("std::", "") } else { text };
            faults.extend(breaches(layer, depth, &text).iter().map(|used| format!("{} uses {used}", name.display())));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_guard_sees_every_way_of_naming_a_layer() {
    let cases: [(&str, &[&str]); 7] = [
        ("use crate::numeric::Complex; // not crate::runtime", &[]),
        ("use super::{plot, Fun};", &[]),
        ("let value = crate::runtime::Value::Nothing;", &["runtime"]),
        ("use crate::{\n numeric::{fft, plot},\n geometry,\n};", &["geometry"]),
        ("use super::super::syntax::Span;", &["syntax"]),
        ("use crate::*;", &["*"]),
        ("eprintln!(\"{x}\");", &["println!"]),
    ];
    for (code, expected) in cases {
        assert_eq!(breaches("approx", 2, code), expected, "{code}");
    }
}
