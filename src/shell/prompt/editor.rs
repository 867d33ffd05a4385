//! Line editing: rustyline, and what it is told of the language.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

use rustyline::completion::{Completer, longest_common_prefix};
use rustyline::config::BellStyle;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::MemHistory;
use rustyline::line_buffer::LineBuffer;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Changeset, ColorMode, CompletionType, Config, Context, Event, EventHandler, Helper, Result};

use super::history::{HistoryFile, REMEMBERED_ENTRIES};
use super::keys::{Binding, Keyboard};
use super::lines::{self, PROMPT};
use super::{choices, paint};
use crate::runtime::Interpreter;
use crate::shell::completion::{Completion, complete};
use crate::shell::terminal::Stream;

/// A longer entry is not redrawn at every key, or pasting it as keys would take quadratic time.
const LONGEST_REPAINTED: usize = 2000;

pub struct Editor<'a> {
    editor: rustyline::Editor<Language<'a>, MemHistory>,
    keyboard: Arc<Keyboard>,
    file: HistoryFile,
}

impl<'a> Editor<'a> {
    pub fn new(interpreter: &'a mut Interpreter) -> Result<Self> {
        let colour = Stream::Output.has_colour();
        let config = Config::builder()
            .max_history_size(REMEMBERED_ENTRIES)?
            .completion_type(CompletionType::List)
            .bell_style(BellStyle::None)
            .color_mode(if colour { ColorMode::Enabled } else { ColorMode::Disabled })
            .build();
        let history = MemHistory::with_config(&config);
        let mut editor = rustyline::Editor::with_history(config, history)?;
        let keyboard = Arc::new(Keyboard::default());
        editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(Binding(keyboard.clone()))));
        let interpreter = RefCell::new(interpreter);
        editor.set_helper(Some(Language { interpreter, keyboard: keyboard.clone(), colour, is_final: false.into() }));
        let mut editor = Self { editor, keyboard, file: HistoryFile::in_data_folder() };
        for entry in editor.file.load() {
            editor.remember(&entry)?;
        }
        Ok(editor)
    }

    /// One whole entry, which may have several lines.
    pub fn read(&mut self) -> Result<String> {
        self.keyboard.keys().start_entry();
        let entry = lines::code_of(&self.editor.readline(&(PROMPT, paint::styled_prompt()))?);
        if self.remember(entry.trim())? {
            self.file.append(entry.trim());
        }
        Ok(entry)
    }

    pub fn interpreter(&mut self) -> &mut Interpreter {
        self.editor.helper_mut().expect("the helper is set at the start").interpreter.get_mut()
    }

    /// Whether the entry is news: not empty, and not the last one again.
    fn remember(&mut self, entry: &str) -> Result<bool> {
        let shown = lines::with_margin(entry);
        let is_new = self.editor.add_history_entry(&shown)?;
        if is_new {
            self.keyboard.keys().history.push(shown);
        }
        Ok(is_new)
    }
}

struct Language<'a> {
    interpreter: RefCell<&'a mut Interpreter>,
    keyboard: Arc<Keyboard>,
    colour: bool,
    /// The entry is drawn for the last time, so no brackets are marked.
    is_final: std::cell::Cell<bool>,
}

/// Completion is rustyline's only hook that may rewrite the entry, so the edits of [`Keyboard`] pass through it too.
impl Completer for Language<'_> {
    type Candidate = String;

    fn complete(&self, entry: &str, cursor: usize, _: &Context) -> Result<(usize, Vec<String>)> {
        if self.keyboard.keys().edit.is_some() {
            return Ok((cursor, vec![String::new()]));
        }
        let Completion { start, candidates } = complete(entry, cursor, &mut self.interpreter.borrow_mut());
        let typed = &entry[start..cursor];
        let common =
            longest_common_prefix(&candidates).filter(|common| candidates.len() == 1 || common.len() > typed.len());
        let chosen = common.unwrap_or(typed).to_owned();
        // rustyline's own list is wiped by an entry of several lines, and its questions would swallow pasted keys.
        if candidates.len() > 1 {
            self.keyboard.keys().choices = candidates;
        }
        Ok((start, vec![chosen]))
    }

    fn update(&self, entry: &mut LineBuffer, start: usize, chosen: &str, changes: &mut Changeset) {
        match self.keyboard.keys().edit.take() {
            Some(edit) => entry.update(&edit.text, edit.cursor, changes),
            None => entry.replace(start..entry.pos(), chosen, changes),
        }
    }
}

/// This decides only where keys are not read one by one, as on a dumb terminal.
impl Validator for Language<'_> {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        let unfinished = lines::is_unfinished(&lines::code_of(context.input()));
        Ok(if unfinished { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

/// What is shown after the entry, until the next key.
enum Suggestion {
    /// The rest of an earlier entry.
    Rest(String),
    Choices(String),
}

impl Hint for Suggestion {
    fn display(&self) -> &str {
        let (Self::Rest(text) | Self::Choices(text)) = self;
        text
    }

    fn completion(&self) -> Option<&str> {
        matches!(self, Self::Rest(_)).then(|| self.display())
    }
}

impl Hinter for Language<'_> {
    type Hint = Suggestion;

    fn hint(&self, entry: &str, cursor: usize, _: &Context) -> Option<Suggestion> {
        let keys = self.keyboard.keys();
        if !keys.choices.is_empty() {
            return Some(Suggestion::Choices(choices::table(&keys.choices, entry, Stream::Output.size())));
        }
        // Without colour the rest would look like typed code.
        (self.colour && cursor == entry.len()).then(|| keys.hint(entry).map(Suggestion::Rest))?
    }
}

impl Highlighter for Language<'_> {
    fn highlight<'l>(&self, entry: &'l str, cursor: usize) -> Cow<'l, str> {
        let marks_brackets = !self.is_final.get() && entry.len() <= LONGEST_REPAINTED;
        paint::code(entry, marks_brackets.then_some(cursor)).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        if hint.starts_with('\n') { hint.into() } else { paint::styled(hint, paint::FAINT).into() }
    }

    fn highlight_char(&self, entry: &str, _: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        !self.is_final.get() && entry.len() <= LONGEST_REPAINTED
    }
}

impl Helper for Language<'_> {}
