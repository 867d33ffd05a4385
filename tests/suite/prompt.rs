//! The prompt, driven through a pseudo-terminal.

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

use crate::program::{Folder, PATIENCE};

/// The editor turns bracketed paste on when it starts to read, and off when it stops.
const READING: &str = "\x1b[?2004h";
const DONE_READING: &str = "\x1b[?2004l";

struct Terminal(PtySession);

impl Terminal {
    fn spawn(command: std::process::Command) -> Self {
        let mut session = spawn_command(command, Some(PATIENCE.as_millis() as u64)).unwrap();
        session.process_mut().set_kill_timeout(Some(1000));
        Self(session)
    }

    fn at_prompt(folder: &Folder) -> Self {
        let mut terminal = Self::spawn(folder.command(&[]));
        assert!(terminal.until(READING).contains("Koebe"));
        terminal.until("koebe> ");
        terminal
    }

    fn until(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Types the keys and Enter, and gives what is shown before the next prompt.
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.answer()
    }

    fn answer(&mut self) -> String {
        self.until(DONE_READING);
        self.until(READING).trim().replace('\r', "")
    }

    fn status(mut self) -> i32 {
        self.0.exp_eof().unwrap();
        match self.0.process().wait().unwrap() {
            WaitStatus::Exited(_, status) => status,
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn definitions_outlive_errors() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    assert_eq!(terminal.enter("v = [1, 2]"), "");
    assert!(terminal.enter("2v").contains("2*v"));
    assert!(terminal.enter("for k in 1:3 v[k] = 0 end").contains("error:"));
    assert_eq!(terminal.enter("v"), "[1, 2]");
    terminal.enter("third(w) = w[3]");
    assert!(terminal.enter("third(v)").contains("input 5:1:"));
    terminal.press("\x04");
    assert_eq!(terminal.status(), 0);
}

#[test]
fn unfinished_input_goes_on() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    assert_eq!(terminal.enter("## Doubles.\rfunction twice(x)\r\t2*\rx\rend"), "");
    assert_eq!(terminal.enter("twice([1,\r2])"), "[2, 4]");
    assert!(terminal.enter("?twice").contains("Doubles."));
}

#[test]
fn several_lines_can_be_pasted() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    assert_eq!(terminal.enter("\x1b[200~a = 2\r\nif a > 1\r\n\ta\r\nend\r\na^2\r\n\x1b[201~"), "2\n4");
    // A terminal that does not mark pastes sends them as fast typing.
    terminal.press("b = 3\rb + 1\rb + 2\r");
    assert_eq!([terminal.answer(), terminal.answer(), terminal.answer()], ["", "4", "5"]);
}

#[test]
fn control_c_clears_the_line_or_stops_the_computation() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    terminal.enter("kept = 7");
    terminal.press("kept = [8,\r\x03");
    assert_eq!(terminal.answer(), "");
    for work in ["while true try kept += 1 catch e end end", "eig(matrix([random(1500, k) for k in 1:1500]))"] {
        terminal.press(&format!("print(6*7); {work}\r"));
        terminal.until("42\r\n");
        terminal.press("\x03");
        assert!(terminal.until(READING).contains("interrupted"));
        assert_eq!(terminal.enter("kept"), "7");
    }
}

#[test]
fn control_c_ends_a_script() {
    let folder = Folder::new();
    let mut terminal = Terminal::spawn(folder.command(&["-e", "6*7\nwhile true\nend"]));
    terminal.until("42");
    terminal.press("\x03");
    assert_eq!(terminal.status(), 130);
}

#[test]
fn tab_completes_names() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    terminal.enter("θ_wide = 3");
    assert_eq!(terminal.enter("lengt\t([θ_\t, 1])"), "2");
}

#[test]
fn history_outlives_the_session() {
    let folder = Folder::new();
    let mut first = Terminal::at_prompt(&folder);
    first.enter("sum([40,\r2])");
    first.press("exit\r");
    assert_eq!(first.status(), 0);
    assert_eq!(Terminal::at_prompt(&folder).enter("\x10\x10"), "42");
}

#[test]
fn reports_have_colour_unless_that_is_refused() {
    let folder = Folder::new();
    for (no_color, coloured) in [("", true), ("1", false)] {
        let mut command = folder.command(&["-e", "2x"]);
        command.env("NO_COLOR", no_color);
        assert_eq!(Terminal::spawn(command).0.exp_eof().unwrap().contains('\x1b'), coloured);
    }
}
