//! The prompt, driven through a pseudo-terminal.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

use crate::program::{Folder, PATIENCE, program};

/// The editor turns bracketed paste on when it starts to read, and off when it stops.
const READING: &str = "\x1b[?2004h";
const DONE_READING: &str = "\x1b[?2004l";
const WIPE: &str = "\r\x1b[K";
const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";

struct Terminal(PtySession);

impl Terminal {
    fn spawn(command: std::process::Command) -> Self {
        let mut session = spawn_command(command, Some(PATIENCE.as_millis() as u64)).unwrap();
        session.process_mut().set_kill_timeout(Some(1000));
        Self(session)
    }

    fn at_prompt(folder: &Folder) -> Self {
        Self::at_prompt_with(folder, &[])
    }

    fn at_prompt_with(folder: &Folder, variables: &[(&str, &str)]) -> Self {
        let mut command = folder.command(&[]);
        // The terminal that runs the tests must not choose how figures are drawn.
        command.env_clear().envs([("HOME", folder.path("")), ("TERM", "xterm".into())]).envs(variables.iter().copied());
        let mut terminal = Self::spawn(command);
        assert!(terminal.until(READING).contains("Koebe"));
        terminal.until("koebe> ");
        terminal
    }

    fn until(&mut self, text: &str) -> String {
        // rexpect gives a character for each byte.
        let bytes: Vec<u8> = self.0.exp_string(text).unwrap().chars().map(|byte| byte as u8).collect();
        String::from_utf8_lossy(&bytes).into_owned()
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
        // On a loaded machine any entry may take long enough to show progress.
        let shown = self.until(READING).replace("\r\n", "\n");
        shown.split('\n').filter_map(|line| line.rsplit(WIPE).next()).collect::<Vec<_>>().join("\n").trim().to_owned()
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
    terminal.enter("v = 1:2e5; lists = [v for k in v]; slow = sin; for k in 1:60 slow = slow ∘ slow end");
    let works = [
        "while true try kept += 1 catch e end end",
        "sum(lists)",
        "concat(v[1:end - 1], 0) in lists",
        "tabulate((x, y) -> sin(x*y), v, transpose(v), sum = true)",
        "fun(slow)(0)",
        "integrate(slow, 0, 1)",
        "solve(slow, 1)",
        "bvp((x, u) -> u' - slow(x), domain(0, 1), bc = u -> [u(0)])(1)",
        "plot(slow, 0, 1)",
        "walk(disk(0, 1), [dirichlet(circle(0, 1), real)], 0.5, n = 1e15)",
        "eig(matrix([random(1500, k) for k in 1:1500]))",
    ];
    for work in works {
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
fn tab_completes_fields_options_modules_paths_and_symbols() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("library")).unwrap();
    folder.write("library/mine {1}.kb", "grown(x, factor = 2) = factor*x");
    let mut terminal = Terminal::at_prompt(&folder);
    assert_eq!(terminal.enter("use \"lib\t\t\" as m; r = {inner = {deepest = 7}}"), "");
    assert_eq!(terminal.enter("m.g\t(r.\t.d\t, fact\t3)"), "21");
    assert_eq!(terminal.enter("use frac\t; length(vertices(koch(1)))"), "3");
    assert_eq!(terminal.enter("(abs\\circ\t cos)(\\pi\t)"), "1");
    terminal.press("integrate(sin, 0, 1, \t");
    terminal.until("measure =");
}

#[test]
fn ans_is_the_last_value_shown() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    assert_eq!(terminal.enter("6*7"), "42");
    for unshown in ["x = 1", "2;", "print(3)", "error(\"no\")"] {
        terminal.enter(unshown);
    }
    assert_eq!(terminal.enter("ans + 1"), "43");
    terminal.enter("ans = 5");
    terminal.enter("9");
    assert_eq!(terminal.enter("ans"), "5");
}

#[test]
fn code_is_coloured_unless_that_is_refused() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    terminal.press("if (x)");
    terminal.until("\x1b[35mif\x1b[0m \x1b[1;4m(\x1b[0mx\x1b[1;4m)");
    let mut plain = Terminal::at_prompt_with(&folder, &[("NO_COLOR", "1")]);
    plain.press("plot(fun(sin)); plot(fun(cos))\r?sin\r2x\rexit\r");
    let shown = plain.0.exp_eof().unwrap();
    let is_colour =
        |sequence: &str| sequence.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m');
    assert!(shown.contains("2*x") && !shown.split("\x1b[").any(is_colour), "{shown:?}");
}

#[test]
fn a_dumb_terminal_gets_no_escape_sequences() {
    let folder = Folder::new();
    let mut command = folder.command(&[]);
    command.env("TERM", "dumb").env_remove("KOEBE_GRAPHICS");
    let mut terminal = Terminal::spawn(command);
    terminal.press("sum([40,\n2])\nplot(fun(sin))\n2x\nexit\n");
    let shown = terminal.0.exp_eof().unwrap();
    assert!(shown.contains("42") && shown.contains("2*x") && !shown.contains('\x1b'), "{shown:?}");
}

#[test]
fn lines_are_indented_and_reports_do_not_count_the_margin() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt_with(&folder, &[("NO_COLOR", "1")]);
    terminal.press("if true\rmissing\rend");
    terminal.until("koebe> if true\r\n         missing\r\n       end");
    assert!(terminal.enter("").contains("input 1:2:3"));
}

#[test]
fn a_pasted_session_runs_without_its_prompts_and_answers() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    let session = "koebe> a = [1,\r         2]\rkoebe> a\r[9, 9]\rkoebe> sum(a)\x07\r18\r";
    assert_eq!(terminal.enter(&format!("\x1b[200~{session}\x1b[201~")), "[1, 2]\n3");
    assert_eq!(terminal.enter("koebe> a[2]"), "2");
}

#[test]
fn help_fits_the_terminal() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt_with(&folder, &[("NO_COLOR", "1")]);
    for question in ["?integrate", "?"] {
        let help = terminal.enter(question);
        let prose = help.split("Example:").next().unwrap();
        assert!(prose.contains("integrate") && prose.lines().all(|line| line.chars().count() <= 80), "{help}");
    }
}

#[test]
fn values_cannot_command_the_terminal() {
    let folder = Folder::new();
    folder.write("wild.kb", "wild = \"\x1b[2J\x0e\"");
    let mut terminal = Terminal::at_prompt_with(&folder, &[("NO_COLOR", "1")]);
    terminal.enter("use \"wild.kb\"");
    for entry in ["wild", "[wild]", "print(wild)", "error(wild)"] {
        let shown = terminal.enter(entry);
        assert!(shown.contains("␛[2J␎") && !shown.contains('\x1b'), "{shown:?}");
    }
}

#[test]
fn figures_are_drawn_as_the_terminal_allows() {
    let folder = Folder::new();
    let drawn = |variable| Terminal::at_prompt_with(&folder, &[variable]).enter("plot([1, 4, 2])");
    let is_png = |encoded: &str| {
        let bytes = STANDARD.decode(encoded).unwrap();
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        reader.next_frame(&mut vec![0; reader.output_buffer_size().unwrap()]).is_ok()
    };
    let dots = drawn(("NO_COLOR", "1"));
    assert!(dots.lines().count() < 24 && dots.lines().all(|line| line.chars().count() <= 80), "{dots}");
    let kitty = drawn(("TERM", "xterm-kitty"));
    let chunks: Vec<_> = kitty.split_terminator("\x1b\\").map(|chunk| chunk.split_once(';').unwrap()).collect();
    assert!(chunks[0].0.starts_with("\x1b_Ga=T,f=100") && chunks.last().unwrap().0.ends_with("m=0"));
    assert!(is_png(&chunks.iter().map(|(_, data)| *data).collect::<String>()));
    let iterm = drawn(("TERM_PROGRAM", "WezTerm"));
    assert!(iterm.starts_with("\x1b]1337;File=") && is_png(iterm.split([':', '\x07']).nth(1).unwrap()));
    assert!(drawn(("TERM", "foot")).starts_with("\x1bP"));
    assert!(!folder.path("figure-1.png").exists());
    assert_eq!(drawn(("KOEBE_GRAPHICS", "file")), "figure-1.png");
    assert!(folder.path("figure-1.png").exists());
}

#[test]
fn control_c_stops_figures_from_being_drawn() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt_with(&folder, &[("KOEBE_GRAPHICS", "file")]);
    terminal
        .press(&format!("p = plot(random(5000, 1)); {}\r", "\x1b[200~".to_owned() + &"p\r".repeat(200) + "\x1b[201~"));
    terminal.until("figure-1.png");
    terminal.press("\x03");
    assert!(terminal.until(READING).contains("interrupted"));
    assert_eq!(terminal.enter("typeof(p)"), "figure");
}

#[test]
fn long_work_shows_progress_that_is_wiped() {
    let folder = Folder::new();
    let endless = "function never(x) while true end end";
    for (work, activity) in [("never(1)", "working"), ("integrate(never, 0, 1)", "integrating")] {
        let mut terminal = Terminal::spawn(folder.command(&["-e", &format!("{endless}; {work}")]));
        terminal.until(activity);
        terminal.press("\x03");
        assert!(terminal.0.exp_eof().unwrap().contains(WIPE));
    }
}

#[test]
fn progress_needs_a_terminal_and_no_quiet() {
    let folder = Folder::new();
    let work = "spent = 0; while spent < 1 spent += elapsed(() -> sum(1:100000)) end; 42";
    assert_eq!(Terminal::spawn(folder.command(&["--quiet", "-e", work])).0.exp_eof().unwrap(), "42\r\n");
    assert_eq!(folder.run(&["-e", work]).reports, "");
}

#[test]
fn a_closed_pipe_ends_the_prompt_quietly() {
    let folder = Folder::new();
    let mut shell = std::process::Command::new("sh");
    // The reader has closed the pipe before it says so.
    shell.args(["-c", "(\"$0\"; echo \"status $?\" >&2) | (read banner; exec <&-; echo closed)"]).arg(program());
    shell.env("HOME", folder.path("")).env("TERM", "xterm").env_remove("XDG_DATA_HOME");
    let mut terminal = Terminal::spawn(shell);
    let before = terminal.until("closed");
    let _ = terminal.0.send_line("1");
    let shown = before + &terminal.0.exp_eof().unwrap();
    assert!(shown.contains("status 0") && !shown.contains("error"), "{shown}");
}

#[test]
fn history_is_searched_and_hinted() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    for entry in ["sum([1, 2])", "sum([3, 4])", "sqrt(81)"] {
        terminal.enter(entry);
    }
    assert_eq!(terminal.enter(&format!("su{UP}{UP}")), "3");
    assert_eq!(terminal.enter(&format!("sq{UP}{DOWN}rt(4)")), "2");
    assert_eq!(terminal.enter("\x12[3,"), "7");
    assert_eq!(terminal.enter(&format!("sqrt(8{RIGHT}")), "9");
}

#[test]
fn history_survives_damage_and_a_second_prompt() {
    let folder = Folder::new();
    let [mut first, mut second] = [(); 2].map(|()| Terminal::at_prompt(&folder));
    first.enter("1 + 0");
    second.enter("2 + 0");
    let data = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    let path = folder.path(data).join("koebe/history");
    std::fs::write(&path, [&std::fs::read(&path).unwrap()[..], b"\xff\xfe\n\0\x1b[2J"].concat()).unwrap();
    first.enter("3 + 0");
    let mut third = Terminal::at_prompt(&folder);
    assert_eq!(third.enter(&format!("{UP}{UP}{UP}")), "1");
    assert_eq!(third.enter(&format!("{UP}{UP}{UP}")), "2");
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

#[test]
fn a_map_shows_what_it_is_without_being_solved() {
    let folder = Folder::new();
    let mut terminal = Terminal::at_prompt(&folder);
    assert_eq!(terminal.enter("mobius(1, 2, 3, 4)"), "mobius(1, 2, 3, 4)");
    assert!(terminal.enter("m = map(disk, polygon([0, 2, 1i])); m").ends_with("not solved yet"));
    assert!(terminal.enter("m(0.5); m").contains("accuracy"));
}
