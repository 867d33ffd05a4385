//! The cells that this kernel has run, for the clients that ask.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::request::refusal;

/// History lasts as long as the kernel, so there is only one session.
const SESSION: i64 = 1;

#[derive(Default)]
pub struct History {
    /// The code of each cell and the last value that it showed. Their numbers count from 1.
    pub cells: Vec<(String, Option<String>)>,
}

impl History {
    pub fn answer(&self, request: &Value) -> Value {
        let Some(numbers) = self.select(request) else {
            return refusal("`hist_access_type` must be range, tail or search");
        };
        let entry = |number: usize| match &self.cells[number - 1] {
            (code, value) if request["output"] == true => json!([SESSION, number, [code, value]]),
            (code, _) => json!([SESSION, number, code]),
        };
        json!({ "status": "ok", "history": Vec::from_iter(numbers.into_iter().map(entry)) })
    }

    fn select(&self, request: &Value) -> Option<Vec<usize>> {
        let count = |name: &str| request[name].as_u64().map(|count| count as usize);
        let code = |number: &usize| self.cells[number - 1].0.as_str();
        let (all, most) = (1..=self.cells.len(), count("n").unwrap_or(usize::MAX));
        let latest_first: Vec<usize> = match request["hist_access_type"].as_str()? {
            "tail" => all.rev().take(most).collect(),
            // Session 0 is the present one.
            "range" if ![0, SESSION].contains(&request["session"].as_i64().unwrap_or(0)) => Vec::new(),
            "range" => {
                let range = count("start").unwrap_or(0)..count("stop").filter(|&stop| stop > 0).unwrap_or(usize::MAX);
                all.rev().filter(|number| range.contains(number)).collect()
            }
            "search" => {
                let (pattern, mut seen) = (request["pattern"].as_str().unwrap_or("*"), HashSet::new());
                let found = all.rev().filter(|number| matches_glob(pattern, code(number)));
                found.filter(|number| request["unique"] != true || seen.insert(code(number))).take(most).collect()
            }
            _ => return None,
        };
        Some(latest_first.into_iter().rev().collect())
    }
}

/// `*` stands for any text and `?` for any character.
fn matches_glob(pattern: &str, text: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // Whether the pattern so far matches the first k characters, for each k.
    let mut matched: Vec<bool> = (0..=text.len()).map(|length| length == 0).collect();
    for symbol in pattern.chars() {
        if symbol == '*' {
            let shortest = matched.iter().position(|&is| is).unwrap_or(matched.len());
            matched[shortest..].fill(true);
        } else {
            let longer = text.iter().zip(&matched).map(|(&next, &is)| is && (symbol == '?' || symbol == next));
            matched = std::iter::once(false).chain(longer).collect();
        }
    }
    matched[text.len()]
}
