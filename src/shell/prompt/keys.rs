//! What the keys do, where that differs from rustyline's habits: indentation, recall by prefix, and pasting.

use std::io::{Write, stdout};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustyline::{Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount};

use super::draft::Draft;
use super::lines::{self, INDENT};
use crate::syntax::continues_name;

/// No one types two keys within this time, so they were pasted, by a terminal that does not mark pastes.
const PASTE_GAP: Duration = Duration::from_millis(15);

/// The state that the key binding shares with the rest of the editor.
#[derive(Default)]
pub struct Keyboard(Mutex<Keys>);

impl Keyboard {
    pub fn keys(&self) -> MutexGuard<'_, Keys> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Binding(pub Arc<Keyboard>);

impl ConditionalEventHandler for Binding {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let mut keys = self.0.keys();
        let is_pasted = keys.last_key_at.take().is_some_and(|time| time.elapsed() < PASTE_GAP);
        let command = keys.press(*event.get(0)?, context.line(), context.pos(), is_pasted);
        // rustyline would leave the hint on the screen, as if it had been typed.
        if event.get(0) == Some(&KeyEvent::ctrl('C'))
            && context.hint_text().is_some()
            && context.pos() == context.line().len()
        {
            let _ = stdout().write_all(b"\x1b[K").and_then(|()| stdout().flush());
        }
        keys.last_key_at = Some(Instant::now());
        command
    }
}

#[derive(Default)]
pub struct Keys {
    /// Oldest first, with margins.
    pub history: Vec<String>,
    /// What the entry is about to become.
    pub edit: Option<Draft>,
    /// The choices that the last key, a Tab, has left open.
    pub choices: Vec<String>,
    /// What was typed before going back in the history, and the position reached.
    recall: Option<(Draft, usize)>,
    /// What has come of a marked paste so far.
    paste: Option<String>,
    /// The entry before the last key, if that was Tab.
    before_tab: Option<Draft>,
    last_key_at: Option<Instant>,
    /// Ctrl-R has the keys.
    is_searching: bool,
}

impl Keys {
    pub fn start_entry(&mut self) {
        *self = Self { history: std::mem::take(&mut self.history), ..Self::default() };
    }

    /// The rest of the latest one-line entry that starts so.
    pub fn hint(&self, typed: &str) -> Option<String> {
        if typed.is_empty() || self.is_searching || self.recall.is_some() {
            return None;
        }
        let mut rests = self.history.iter().rev().filter_map(|entry| entry.strip_prefix(typed));
        rests.find(|rest| !rest.contains('\n')).map(str::to_owned)
    }

    /// `None` leaves the key to rustyline.
    fn press(&mut self, key: KeyEvent, text: &str, cursor: usize, is_pasted: bool) -> Option<Cmd> {
        self.edit = None;
        self.choices.clear();
        if self.paste.is_some() && key.0 != KeyCode::BracketedPasteEnd {
            self.paste.as_mut()?.extend(character(key));
            return Some(Cmd::Noop);
        }
        if self.belongs_to_search(key) {
            return None;
        }
        let draft = Draft { text: text.to_owned(), cursor };
        let before_tab = self.before_tab.take().filter(|_| is_pasted);
        let recall = self.recall.take().filter(|(_, position)| self.history[*position] == text);
        self.edit = Some(match (key.0, key.1) {
            (KeyCode::BracketedPasteStart, _) => {
                self.paste = Some(String::new());
                return Some(Cmd::Noop);
            }
            (KeyCode::BracketedPasteEnd, _) => {
                draft.inserted(&lines::with_margin(&lines::pasted_code(&self.paste.take()?)))
            }
            (KeyCode::Up, Modifiers::NONE) if draft.line_start() == 0 => self.recalled(recall, draft, true),
            (KeyCode::Down, Modifiers::NONE) if !text[cursor..].contains('\n') => self.recalled(recall, draft, false),
            (KeyCode::Up | KeyCode::Down, _) => {
                self.recall = recall;
                return None;
            }
            (KeyCode::Char(letter @ ('P' | 'N')), Modifiers::CTRL) => self.recalled(recall, draft, letter == 'P'),
            (KeyCode::Enter, Modifiers::ALT) => draft.with_new_line(),
            _ if matches!(character(key), Some('\r' | '\n')) => match lines::is_unfinished(&lines::code_of(text)) {
                true => draft.with_new_line(),
                false => return Some(Cmd::AcceptLine),
            },
            // Pasted lines are indented like typed ones, so their own indentation would come on top.
            _ if is_pasted && draft.is_in_indentation() && matches!(character(key), Some(' ' | '\t')) => {
                return Some(Cmd::Noop);
            }
            (KeyCode::Tab, Modifiers::NONE) if draft.line_so_far().trim().is_empty() => draft.inserted(INDENT),
            (KeyCode::Tab, Modifiers::NONE) if draft.line_so_far().ends_with(',') => draft.inserted(" "),
            (KeyCode::Tab, Modifiers::NONE) => {
                self.before_tab = Some(draft);
                return None;
            }
            (KeyCode::Char(c), Modifiers::NONE) => match before_tab {
                // The tab was a blank in pasted code, and no request to complete.
                Some(before) if matches!(c, '=' | '#') || (before == draft && continues_name(c)) => {
                    before.inserted(&format!(" {c}"))
                }
                _ => draft.with_character(c)?,
            },
            _ => draft.past_margin(key)?,
        });
        Some(Cmd::Complete)
    }

    fn belongs_to_search(&mut self, key: KeyEvent) -> bool {
        self.is_searching = match (key.0, key.1) {
            (KeyCode::Char('R'), Modifiers::CTRL) => !self.history.is_empty(),
            (KeyCode::Char(_) | KeyCode::Backspace, Modifiers::NONE) | (KeyCode::Char('S' | 'H'), Modifiers::CTRL) => {
                self.is_searching
            }
            _ => false,
        };
        self.is_searching
    }

    /// The next older or newer entry that starts with what was typed. After the newest comes what was typed.
    fn recalled(&mut self, recall: Option<(Draft, usize)>, current: Draft, older: bool) -> Draft {
        let (typed, position) = recall.clone().unwrap_or((current.clone(), self.history.len()));
        let fits = |&k: &usize| self.history[k].starts_with(&typed.text) && self.history[k] != current.text;
        let found = if older { (0..position).rfind(fits) } else { (position + 1..self.history.len()).find(fits) };
        match found {
            Some(position) => {
                self.recall = Some((typed, position));
                Draft { text: self.history[position].clone(), cursor: self.history[position].len() }
            }
            None if older => {
                self.recall = recall;
                current
            }
            None => typed,
        }
    }
}

/// The character that a key stands for in a text. Other control characters are dropped.
fn character(key: KeyEvent) -> Option<char> {
    match (key.0, key.1) {
        (KeyCode::Char(c), Modifiers::NONE) => Some(c).filter(|c| !c.is_control()),
        (KeyCode::Enter, Modifiers::NONE) | (KeyCode::Char('M'), Modifiers::CTRL) => Some('\r'),
        (KeyCode::Char('J'), Modifiers::CTRL) => Some('\n'),
        (KeyCode::Tab, Modifiers::NONE) => Some('\t'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The code after these keys, with nothing to complete.
    fn after(typed: &str, is_pasted: bool) -> String {
        let (mut keys, mut draft) = (Keys::default(), Draft { text: String::new(), cursor: 0 });
        for c in typed.chars() {
            let command = keys.press(KeyEvent::new(c, Modifiers::NONE), &draft.text, draft.cursor, is_pasted);
            draft = match keys.edit.take() {
                Some(edit) => edit,
                None if command.is_none() && !c.is_control() => draft.inserted(&c.to_string()),
                None => draft,
            };
        }
        lines::code_of(&draft.text)
    }

    #[test]
    fn lines_indent_themselves() {
        assert_eq!(
            after("if a\rends(c)\relseif b\rf([\r1\r])\rend", false),
            "if a\n  ends(c)\nelseif b\n  f([\n    1\n  ])\nend"
        );
    }

    #[test]
    fn backspace_takes_a_level_and_then_the_line_break() {
        assert_eq!(after("if a\r\x7fb", false), "if a\nb");
        assert_eq!(after("if a\r\x7f\x7fb", false), "if ab");
    }

    #[test]
    fn pasted_tabs_are_blanks() {
        assert_eq!(after("for\tk in v\r\t    a\t= f(1,\t2)\rend", true), "for k in v\n  a = f(1, 2)\nend");
    }
}
