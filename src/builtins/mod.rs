//! The library of the language, one file for each topic.

mod elementary;
mod general;
mod lists;
mod operations;
mod reductions;

use crate::runtime::Library;

/// Every builtin, in the order in which `help()` lists them.
pub static LIBRARY: Library = &[
    // The four primitives and what they work on.
    ("funs, maps and other functions", operations::TABLE),
    // Numbers and their collections.
    ("elementary functions", elementary::TABLE),
    ("lists", lists::TABLE),
    ("sums and extremes", reductions::TABLE),
    // The rest.
    ("text, errors and help", general::TABLE),
];
