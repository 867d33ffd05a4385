//! A script with marks that say what it should do. tests/scripts/README.md describes them.

use std::time::Duration;

use rayon::prelude::*;

use crate::judge::judge;
use crate::program::{Folder, PATIENCE};

#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    pub lines: Vec<String>,
    /// A pattern for each line of output. `None` takes any output.
    pub expected: Option<Vec<String>>,
    /// The words that the error must have, if there must be one.
    pub error: Option<String>,
    pub warning: Option<String>,
    pub or_flagged: bool,
    pub full_size: bool,
    pub seconds: Option<f64>,
    /// The file to run, if not the lines themselves.
    pub file: Option<String>,
}

impl Case {
    pub fn new<'a>(name: String, lines: impl IntoIterator<Item = &'a str>) -> Self {
        let mut case = Self { name, ..Self::default() };
        lines.into_iter().for_each(|line| case.add(line));
        case
    }

    fn add(&mut self, line: &str) {
        let (mark, words) = line.split_once(' ').unwrap_or((line, ""));
        match mark {
            "#error" => self.error = Some(words.to_owned()),
            "#warning" => self.warning = Some(words.to_owned()),
            "#or-flagged" => self.or_flagged = true,
            "#full-size" => self.full_size = true,
            "#seconds" => self.seconds = Some(words.trim().parse().expect("a number of seconds")),
            _ => match line.split_once("#=>") {
                Some((code, expected)) => {
                    self.lines.push(code.trim_end().to_owned());
                    self.expected.get_or_insert_default().push(expected.trim().to_owned());
                }
                None => self.lines.push(line.to_owned()),
            },
        }
    }

    /// What is wrong, if anything.
    pub fn run(&self) -> Result<(), String> {
        let folder = Folder::with_data();
        folder.write("case.kb", self.lines.join("\n") + "\n");
        let limit = self.seconds.map_or(PATIENCE, Duration::from_secs_f64);
        let run = folder.start(&[self.file.as_deref().unwrap_or("case.kb")], "").finish(limit);
        judge(self, &run.ok_or_else(|| format!("no answer in {limit:?}"))?)
    }
}

/// Splits a file at each `#--- name`. What stands above the first case goes in front of every one.
pub fn read_cases(file: &str, text: &str) -> Vec<Case> {
    let mut preamble = Case { expected: Some(Vec::new()), ..Case::default() };
    let mut cases: Vec<Case> = Vec::new();
    for line in text.lines() {
        match line.strip_prefix("#--- ") {
            Some(name) => cases.push(Case { name: format!("{file}/{}", name.trim()), ..preamble.clone() }),
            None => cases.last_mut().unwrap_or(&mut preamble).add(line),
        }
    }
    assert!(!cases.is_empty(), "{file} has no `#--- name` line");
    cases
}

/// Runs the cases in parallel, and lists all that fail. `KOEBE_CASE=text` picks those with that text in their name.
pub fn check_all(cases: &[Case]) {
    let wanted = std::env::var("KOEBE_CASE").unwrap_or_default();
    let chosen = cases.par_iter().with_max_len(1).filter(|case| case.name.contains(&wanted));
    let faults: Vec<String> = chosen.filter_map(|case| Some(format!("{}: {}", case.name, case.run().err()?))).collect();
    assert!(faults.is_empty(), "{} of {} cases fail:\n{}", faults.len(), cases.len(), faults.join("\n"));
}
