//! Line editing at the prompt: history, completion, and input that runs over several lines.

use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper, Result};

use crate::runtime::limits::STACK_BYTES;
use crate::syntax;

const PROMPT: &str = "koebe> ";
const REMEMBERED_ENTRIES: usize = 10_000;
const INDENT: &str = "  ";

pub struct Editor {
    lines: rustyline::Editor<Language, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    /// The prompt works without a history file too, so failures to read or write one are passed over.
    pub fn new() -> Result<Self> {
        let config = Config::builder().max_history_size(REMEMBERED_ENTRIES)?.completion_type(CompletionType::List);
        let mut lines = rustyline::Editor::with_config(config.build())?;
        let folder = dirs::data_dir().map(|data| data.join("koebe"));
        let history =
            folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|folder| folder.join("history"));
        if let Some(path) = &history {
            let _ = lines.load_history(path);
        }
        Ok(Self { lines, history })
    }

    /// One whole entry, which may have several lines. Tab completes `names`.
    pub fn read(&mut self, names: Vec<String>) -> Result<String> {
        self.lines.set_helper(Some(Language { names }));
        let entry = self.lines.readline(PROMPT)?;
        if self.lines.add_history_entry(entry.trim_end())?
            && let Some(path) = &self.history
        {
            let _ = self.lines.append_history(path);
        }
        Ok(entry)
    }
}

/// What the editor knows of the language.
struct Language {
    names: Vec<String>,
}

impl Completer for Language {
    type Candidate = String;

    fn complete(&self, entry: &str, cursor: usize, _: &Context) -> Result<(usize, Vec<String>)> {
        let (before, word) = entry[..cursor].split_at(entry[..cursor].trim_end_matches(syntax::continues_name).len());
        if word.is_empty() || before.ends_with('.') {
            let indents = entry[..cursor].rsplit('\n').next().is_some_and(|line| line.trim().is_empty());
            return Ok((cursor, Vec::from_iter(indents.then(|| INDENT.to_owned()))));
        }
        let known = self.names.iter().cloned().chain(syntax::keywords().map(str::to_owned));
        let mut candidates: Vec<String> = known.filter(|name| name.starts_with(word)).collect();
        candidates.sort();
        Ok((before.len(), candidates))
    }
}

impl Validator for Language {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        let entry = context.input();
        // Deeply nested input needs more stack than the main thread has.
        let unfinished = std::thread::scope(|scope| {
            let parser = std::thread::Builder::new().stack_size(STACK_BYTES);
            parser
                .spawn_scoped(scope, || syntax::is_unfinished(entry))
                .is_ok_and(|parser| parser.join().unwrap_or(false))
        });
        Ok(if unfinished { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Language {
    type Hint = String;
}

impl Highlighter for Language {}

impl Helper for Language {}
