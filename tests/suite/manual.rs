//! Runs the examples, and the code in the README and the manual.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use crate::case::{Case, check_all};
use crate::program::{files, root};

fn name_of(path: &Path) -> String {
    path.strip_prefix(root()).unwrap().display().to_string()
}

/// Each ```koebe block is a case of its own, named after its line.
fn blocks(page: &str, text: &str) -> Vec<Case> {
    let mut lines = text.lines().enumerate();
    let mut cases = Vec::new();
    while let Some((start, _)) = lines.find(|(_, line)| line.trim() == "```koebe") {
        let code = lines.by_ref().map(|(_, line)| line.trim_start()).take_while(|line| !line.starts_with("```"));
        cases.push(Case::new(format!("{page}:{}", start + 1), code));
    }
    cases
}

fn cases() -> Vec<Case> {
    let page = |path: PathBuf| blocks(&name_of(&path), &read_to_string(&path).unwrap());
    let example = |path: PathBuf| Case {
        file: Some(name_of(&path)),
        ..Case::new(name_of(&path), read_to_string(&path).unwrap().lines())
    };
    // The reference repeats the examples of `help`, which have their own tests.
    let pages =
        files("", "md").chain(files("docs", "md")).filter(|path| !path.ends_with("reference.md")).flat_map(page);
    pages.chain(files("examples", "kb").map(example)).collect()
}

#[test]
fn the_manual_and_the_examples_run() {
    let cases = cases();
    assert!(!cases.is_empty());
    check_all(&cases);
}

#[test]
fn each_block_runs_on_its_own() {
    let page = "```koebe\nx = 1\nx\n```\n```sh\nls\n```\n```koebe\nx\n```\n```koebe\n1 #=> 2\n```";
    let outcomes: Vec<_> = blocks("page", page).iter().map(|case| (case.name.clone(), case.run().is_ok())).collect();
    assert_eq!(outcomes, [("page:1".to_owned(), true), ("page:8".to_owned(), false), ("page:11".to_owned(), false)]);
}
