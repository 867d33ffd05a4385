//! The command line, exit statuses and reports.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, read_to_string};
use std::process::Stdio;

use crate::program::{Folder, PATIENCE, Run, wait};

#[track_caller]
pub fn assert_shows(run: Run, output: &str) {
    assert_eq!((run.status, run.output.as_str(), run.reports.as_str()), (Some(0), output, ""));
}

#[track_caller]
pub fn assert_fails(run: &Run, status: i32, words: &[&str]) {
    assert_eq!(run.status, Some(status), "{}", run.reports);
    assert!(run.reports.starts_with("error:") && !run.reports.contains('\x1b'), "{}", run.reports);
    assert!(words.iter().all(|word| run.reports.contains(word)), "{words:?} in\n{}", run.reports);
}

fn run_code(code: &str) -> Run {
    let folder = Folder::new();
    folder.write("a.kb", code);
    folder.run(&["a.kb"])
}

#[test]
fn code_comes_from_a_file_an_argument_or_standard_input() {
    let folder = Folder::new();
    assert_shows(run_code("\u{feff}#!/usr/bin/env koebe\r\nx = 2\r\nx^2\r\nx;\r\n"), "4\n");
    assert_shows(folder.run(&["--threads", "1", "-e", "-1 + 3"]), "2\n");
    for arguments in [&[][..], &["-"]] {
        assert_shows(folder.start(arguments, "f(x) =\n 2*x\nf(4)").finish(PATIENCE).unwrap(), "8\n");
    }
    assert_shows(folder.run(&[]), "");
}

#[test]
fn the_program_describes_itself_and_its_functions() {
    let folder = Folder::new();
    assert_shows(folder.run(&["--version"]), concat!("koebe ", env!("CARGO_PKG_VERSION"), "\n"));
    assert!(folder.run(&["--help"]).output.contains("--threads"));
    assert!(folder.run(&["help"]).output.contains("eigvals"));
    assert_shows(folder.run(&["help", "det"]), &folder.run(&["-e", "help(det)"]).output);
    assert_fails(&folder.run(&["help", "eigvalz"]), 1, &["eigvals"]);
}

#[test]
fn wrong_usage_has_its_own_status() {
    for arguments in [&["--strikt"][..], &["-e"], &["--threads", "0"], &["a.kb", "-e", "1"], &["a.kb", "b.kb"]] {
        assert_fails(&Folder::new().run(arguments), 2, &[]);
    }
}

#[test]
fn a_script_that_cannot_be_read_says_why() {
    let folder = Folder::new();
    folder.write("latin.kb", b"1\n# caf\xe9\n");
    assert_fails(&folder.run(&["latin.kb"]), 1, &["latin.kb", "line 2", "UTF-8"]);
    assert_fails(&folder.run(&["absent.kb"]), 1, &["absent.kb", "no such file"]);
    assert_fails(&folder.run(&["."]), 1, &["cannot read"]);
}

#[test]
fn strict_makes_a_warning_an_error() {
    let (folder, code) = (Folder::new(), "warn(\"careful\"); 1");
    let lenient = folder.run(&["-e", code]);
    assert!(lenient.status == Some(0) && lenient.output == "1\n" && lenient.reports.starts_with("warning: careful"));
    let strict = folder.run(&["--strict", "-e", code]);
    assert_fails(&strict, 1, &["careful"]);
    assert_eq!(strict.output, "");
}

#[test]
fn values_and_reports_keep_their_order() {
    let folder = Folder::new();
    let both = File::create(folder.path("both")).unwrap();
    let mut command = folder.command(&["-e", "1\nwarn(\"two\")\n3\nerror(\"four\")\n5"]);
    assert_eq!(command.stdout(both.try_clone().unwrap()).stderr(both).status().unwrap().code(), Some(1));
    let both = folder.read("both");
    let lines: Vec<_> = both.lines().filter(|line| line.starts_with(char::is_alphanumeric)).collect();
    assert_eq!(lines, ["1", "warning: two", "3", "error: four"]);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::new();
    let mut command = folder.command(&["-e", "while true print(1) end"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "1");
    assert_eq!(wait(&mut child, PATIENCE), Some(Some(0)));
    assert_eq!(read_to_string(child.stderr.take().unwrap()).unwrap(), "");
}

#[test]
fn a_report_underlines_its_cause() {
    let run = run_code("θ = 1\r\nprint(\"é {θ + lenght}\")");
    assert_fails(&run, 1, &["a.kb:2:15", " 2 │ print", "length"]);
    let mut lines = run.reports.lines().skip_while(|line| !line.contains("print("));
    let (code, marks) = (lines.next().unwrap(), lines.next().unwrap());
    let marked: String =
        code.chars().zip(marks.chars()).filter(|(_, mark)| "─┬".contains(*mark)).map(|(c, _)| c).collect();
    assert_eq!(marked, "lenght");
}

#[test]
fn a_report_stays_short() {
    let long_line = run_code(&format!("[{}2x, {}1]", "1, ".repeat(50_000), "1, ".repeat(50_000)));
    assert_fails(&long_line, 1, &["a.kb:1:150002", "2x"]);
    let deep = run_code("f(n) = 1 + g(n)\ng(n) = if n > 500 then error(\"stop\") else 1 + f(n + 1) end\nf(1)");
    assert_fails(&deep, 1, &["more calls", "a.kb:3:1"]);
    assert!(long_line.reports.len() < 2000 && deep.reports.len() < 2000);
}

#[test]
fn a_report_follows_calls_into_other_files() {
    let folder = Folder::new();
    fs::create_dir(folder.path("work")).unwrap();
    folder.write("work/tools.kb", "\nfirst(v) = v[1]");
    folder.write("work/main.kb", "use \"tools.kb\"\n\nfirst([])");
    assert_fails(&folder.run(&["work/main.kb"]), 1, &["tools.kb:2:", "v[1]", "first", "main.kb:3:1"]);
}

#[test]
fn shown_figures_become_files() {
    let folder = Folder::new();
    let is_png = |name| fs::read(folder.path(name)).unwrap().starts_with(b"\x89PNG");
    folder.write("waves.kb", "p = plot([1, 2, 4])\np\np;\np");
    folder.write("waves-1.png", "from the last run");
    assert_shows(folder.run(&["waves.kb"]), "waves-1.png\nwaves-2.png\n");
    folder.write("figure-1.png", "kept");
    assert_shows(folder.run(&["-e", "plot([1, 2])"]), "figure-2.png\n");
    assert!(is_png("waves-1.png") && is_png("figure-2.png") && folder.read("figure-1.png") == "kept");
    fs::create_dir(folder.path("blocked-1.png")).unwrap();
    folder.write("blocked.kb", "plot([1, 2])");
    assert_fails(&folder.run(&["blocked.kb"]), 1, &["blocked-1.png"]);
}

#[test]
fn quiet_hides_no_result_and_no_warning() {
    let folder = Folder::new();
    let run = folder.run(&["--quiet", "-e", "plot([1, 2])\nprint(1)\nwarn(\"careful\")\n2"]);
    assert!(run.output == "1\n2\n" && run.reports.starts_with("warning: careful"));
    assert!(folder.path("figure-1.png").exists());
}

#[test]
fn each_shell_gets_completions_of_every_flag() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().run(&["completions", shell]).output;
        assert!(["koebe", "strict", "threads", "json"].iter().all(|word| script.contains(word)), "{shell}");
    }
    assert_fails(&Folder::new().run(&["completions", "dos"]), 2, &["bash"]);
}

#[cfg(unix)]
#[test]
fn a_script_with_a_shebang_runs_as_a_program() {
    let folder = Folder::new();
    folder.write("square", format!("#!{}\nn = 2\nn^2", crate::program::program().display()));
    // The shell makes the copy that runs, as no file can be run that another thread's child holds open for writing.
    let command = "cp square run && chmod +x run && ./run --set n=7";
    let run = std::process::Command::new("sh").args(["-c", command]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&run.stdout), "49\n");
}
