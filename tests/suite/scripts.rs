//! Runs the cases of tests/scripts.

use std::fs::read_to_string;

use crate::case::{Case, check_all, read_cases};
use crate::program::files;

fn cases(full_size: bool) -> Vec<Case> {
    let read = |path: std::path::PathBuf| {
        read_cases(&path.file_stem().unwrap().to_string_lossy(), &read_to_string(&path).unwrap())
    };
    let cases: Vec<Case> =
        files("tests/scripts", "kb").flat_map(read).filter(|case| case.full_size == full_size).collect();
    assert!(!cases.is_empty());
    cases
}

#[test]
fn scripts_do_what_their_marks_say() {
    check_all(&cases(false));
}

#[test]
#[ignore = "slow"]
fn full_size_scripts_do_what_their_marks_say() {
    check_all(&cases(true));
}

#[test]
fn a_case_that_breaks_its_marks_fails() {
    let broken = [
        ("1 + 1 #=> 3", "showed 2"),
        ("1 + 1", "showed 1 lines"),
        ("error(\"stop\")", "failed"),
        ("#error stop\nx = 1", "no error"),
        ("#error quoted\nerror(\"stop\") # quoted", "lacks quoted"),
        ("warn(\"careful\")", "warned"),
        ("#warning\nx = 1", "no warning"),
        ("#or-flagged\n1 #=> 2", "showed 1"),
        ("#or-flagged\n2x", "did not run"),
        ("#seconds 0.2\nwhile true\nend", "no answer"),
    ];
    for (script, fault) in broken {
        let found = read_cases("", &format!("#--- broken\n{script}"))[0].run().expect_err(script);
        assert!(found.contains(fault), "{script}: {found}");
    }
}
