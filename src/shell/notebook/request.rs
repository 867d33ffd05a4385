//! The command line of `koebe notebook`.

use std::fs::canonicalize;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, ValueHint, value_parser};

use super::document::has_extension;
use super::tolerance::Tolerance;
use crate::shell::arguments::{Options, switch};

/// Files of these kinds hold someone's work, so no page may replace one.
const SOURCE_EXTENSIONS: [&str; 5] = ["md", "markdown", "qmd", "ipynb", "kb"];

pub struct Request {
    pub options: Options,
    pub(super) notebook: PathBuf,
    pub(super) action: Action,
    /// Where the page goes, if one is wanted.
    pub(super) page: Option<PathBuf>,
    pub(super) tolerance: Tolerance,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Render,
    Check,
    Update,
}

pub fn command() -> Command {
    let path = |name| Arg::new(name).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath);
    let bound = |name| Arg::new(name).long(name).value_name("X").value_parser(Tolerance::bound).requires("check");
    let page = path("output").short('o').long("output").value_name("PAGE");
    Command::new("notebook")
        .about("Run a notebook, and write it as one HTML page")
        .arg(path("file").value_name("FILE").required(true).help("Markdown with ```koebe blocks, or an .ipynb"))
        .arg(
            page.help("Write the page here; - is standard output [default: next to FILE, unless checking or updating]"),
        )
        .arg(switch("check", "Compare the outputs with those stored in FILE"))
        .arg(switch("update", "Store the outputs in FILE").conflicts_with_all(["check", "set"]))
        .arg(bound("tol").help("The relative difference that --check allows [default: 1e-10]"))
        .arg(bound("noise").help("The size up to which --check takes numbers for rounding errors [default: 1e-13]"))
        .args(Options::flags())
}

impl Request {
    pub fn read(mut matches: ArgMatches) -> Result<Self, clap::Error> {
        let notebook: PathBuf = matches.remove_one("file").unwrap_or_default();
        let action = match (matches.get_flag("check"), matches.get_flag("update")) {
            (true, _) => Action::Check,
            (_, true) => Action::Update,
            _ => Action::Render,
        };
        let beside = || (action == Action::Render).then(|| notebook.with_extension("html"));
        let page = matches.remove_one("output").or_else(beside);
        if let Some(page) = page.as_deref().filter(|page| is_source(page, &notebook)) {
            let message = format!("the page must not replace {}: name an HTML file with -o", page.display());
            return Err(command().bin_name("koebe notebook").error(ErrorKind::ValueValidation, message));
        }
        let tolerance = Tolerance { relative: matches.remove_one("tol"), noise: matches.remove_one("noise") };
        Ok(Self { options: Options::read(&mut matches), notebook, action, page, tolerance })
    }
}

fn is_source(page: &Path, notebook: &Path) -> bool {
    let target = canonicalize(page).unwrap_or_else(|_| page.to_owned());
    SOURCE_EXTENSIONS.iter().any(|extension| has_extension(&target, extension))
        || canonicalize(notebook).is_ok_and(|notebook| notebook == target)
}
