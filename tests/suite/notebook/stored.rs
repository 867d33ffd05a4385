//! `--update` and `--check` on Markdown.

use super::{Notebook, assert_has};

fn storing(code: &str, output: &str) -> Notebook {
    Notebook::new(&format!("```koebe\n{code}\n```\n\n```koebe-output\n{output}\n```\n"))
}

#[test]
fn outputs_are_stored_in_the_documented_form() {
    let code = "```koebe\n1 + 1\nprint(\"a  \\n\\n b\")\nwarn(\"careful\")\nplot([1, 2])\n```";
    let failing = "~~~{koebe}\n#| error: true\n3\nerror(\"stop\")\n~~~";
    let own = "```\n2\n```\n```output\n2\n```\n```koebe\nx = 1\n```\n```koebe\n#| eval: false\nx\n```\n";
    let expected = format!(
        "{code}\n\n```koebe-output\n2\na\n\n b\nwarning: careful\n[figure]\n```\n\
         {failing}\n\n```koebe-output\n3\nerror: stop\n```\n{own}"
    );
    assert_eq!(Notebook::new(&format!("{code}\n{failing}\n{own}")).updated(), expected);
}

#[test]
fn every_other_byte_is_kept() {
    let text = "\u{feff}---\r\ntitle: é\r\n---\r\nspaces  \n\ttab\r\n\r\n```koebe\r\n1\r\n```  ";
    assert_eq!(Notebook::new(text).updated(), format!("{text}\r\n\r\n```koebe-output\r\n1\r\n```"));
}

#[test]
fn any_output_can_be_stored_anywhere_and_taken_out_again() {
    let awkward = r#"print("```\n````koebe\n~~~\n\n  x\n\ty\n> q\n- l\n$$")"#;
    let places = [("", ""), ("  ", "  "), ("- ", "  "), ("-\t", "\t"), (">", ">"), ("> 10. ", ">     ")];
    for ending in ["\n", "\r\n"] {
        let text = |code: &str| {
            let blocks =
                places.map(|(first, next)| format!("{first}```koebe\n{next}{code}\n{next}```\n{next}text\n\n#\n"));
            blocks.concat().replace('\n', ending)
        };
        let notebook = Notebook::new(&text(awkward));
        let stored = notebook.updated();
        assert_eq!(stored.matches("`````koebe-output").count(), places.len());
        notebook.folder.write("a.md", stored.replace(awkward, "x = 1"));
        assert_eq!(notebook.updated(), text("x = 1"));
    }
}

#[test]
fn a_wrong_output_fails_with_its_line_and_the_difference() {
    storing("1\npi", "1\n3.1416").fails(&["--check"], 1, &["a.md:8:1", "stored: 3.1416", "now: 3.141592653589793"]);
    storing("1\n2", "1").fails(&["--check"], 1, &["now: 2"]);
    storing("1", "1\n2").fails(&["--check"], 1, &["a.md:7:1", "stored: 2"]);
    storing("1;", "1").fails(&["--check"], 1, &["shows nothing"]);
    storing("plot([1, 2])", "[figure]\n[figure]").fails(&["--check"], 1, &["stored: [figure]"]);
    Notebook::new("```koebe\n1\n```\n```\n1\n```").fails(&["--check"], 1, &["a.md:2:1", "no output is stored"]);
}

#[test]
fn the_tolerance_can_be_set_for_the_notebook_or_a_block() {
    storing("[pi, sin(pi), exp(i*pi)]", "[3.14159265358979, -3e-16, -1]").succeeds(&["--check"]);
    storing("sin(pi)", "0").fails(&["--check", "--noise", "0"], 1, &["stored: 0"]);
    storing("pi", "3.1416").succeeds(&["--check", "--tol", "1e-4"]);
    storing("#| tol: 1e-4\npi", "3.1416").succeeds(&["--check"]);
    storing("#| tol: 1e-6\npi", "3.1416").fails(&["--check", "--tol", "1e-4"], 1, &["3.1416"]);
}

#[test]
fn an_output_that_follows_no_code_fails_and_is_removed() {
    let notebook = Notebook::new("one\n\n```koebe-output\n1\n```\ntwo\n\n```koebe-output\n2\n```\n\nthree\n");
    notebook.fails(&["--check"], 1, &["a.md:3:1", "a.md:8:1", "follows no block"]);
    assert_eq!(notebook.updated(), "one\n\ntwo\n\nthree\n");
}

#[test]
fn a_fence_left_open_costs_no_text() {
    for rest in ["", "```koebe\n2\n```\n", "```sh\nls\n```\n", "```\nown\n```\n"] {
        let notebook = Notebook::new(&format!("```koebe\n1\n```\n```koebe-output\n1\n\nprecious\n\n{rest}"));
        notebook.fails(&["--update"], 1, &["not closed"]);
    }
}

#[cfg(unix)]
mod while_it_runs {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Command;
    use std::time::{Duration, Instant};

    use super::*;
    use crate::program::{PATIENCE, wait};

    /// Says that it has started, and then waits for a file.
    const WAITING: &str = "```koebe\n#| include: false\nwrite(\"started.svg\", plot([1, 2]))\n\
                           while try length(read_points(\"go.json\")) < 1 catch e true end\nend\n7\n```\n";

    fn update_during(notebook: &Notebook, meddle: impl FnOnce(u32)) -> Option<i32> {
        let mut command = notebook.folder.command(&["notebook", "a.md", "--update", "--quiet"]);
        let (mut child, start) = (command.stderr(std::process::Stdio::null()).spawn().unwrap(), Instant::now());
        while !notebook.folder.path("started.svg").exists() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(2));
        }
        meddle(child.id());
        notebook.folder.write("go.json", r#"{"type": "Point", "coordinates": [1, 2]}"#);
        wait(&mut child, PATIENCE).expect("the program hangs")
    }

    #[test]
    fn ctrl_c_writes_nothing() {
        let text =
            format!("```koebe\n1\n```\n{}", WAITING.replace("include: false", "error: true").replace("< 1", "< 2"));
        let notebook = Notebook::new(&text);
        let interrupt = |id: u32| assert!(Command::new("sh").args(["-c", &format!("kill -INT {id}")]).status().is_ok());
        assert_eq!((update_during(&notebook, interrupt), notebook.text()), (Some(130), text));
    }

    #[test]
    fn saved_edits_are_kept() {
        let (notebook, edited) = (Notebook::new(WAITING), format!("New prose.\n\n{WAITING}"));
        assert_eq!(update_during(&notebook, |_| notebook.folder.write("a.md", &edited)), Some(0));
        assert_eq!(notebook.text(), format!("{edited}\n```koebe-output\n7\n```\n"));

        let (notebook, edited) = (Notebook::new(WAITING), WAITING.replace('7', "8"));
        assert_eq!(update_during(&notebook, |_| notebook.folder.write("a.md", &edited)), Some(1));
        assert_eq!(notebook.text(), edited);
    }

    #[test]
    fn links_and_permissions_are_kept() {
        let notebook = Notebook { name: "link.md", ..Notebook::new("```koebe\n1\n```\n") };
        let [file, link] = ["a.md", "link.md"].map(|name| notebook.folder.path(name));
        symlink(&file, &link).unwrap();
        std::fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
        assert_has(&notebook.updated(), &["koebe-output"]);
        assert_eq!((link.is_symlink(), file.metadata().unwrap().permissions().mode() & 0o777), (true, 0o640));
    }
}

#[test]
fn a_carriage_return_alone_is_no_part_of_a_margin() {
    let text = |output: &str| format!("```koebe\n1\n```\n\r```koebe-output\n{output}\n```\n");
    assert_eq!(Notebook::new(&text("2")).updated(), text("1"));
}

#[test]
fn an_update_that_would_turn_text_into_code_is_refused() {
    // Without the stray output above it, the indented text would be a block in the list.
    let notebook = Notebook::new("- ```koebe\n  1\n  ```\n```koebe-output\n1\n```\n\n    ```koebe\n    2\n    ```\n");
    notebook.fails(&["--update"], 1, &["would change how the rest"]);
}
