//! Whatever stops a file from being written, the old one stays whole.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::command_line::assert_fails;
use crate::program::{Folder, Run};

/// Past 4 blocks of a file, writing fails as on a full disk; or else a signal kills the program.
const FULL_DISK: &str = "trap '' XFSZ; ulimit -f 4";
const KILL: &str = "ulimit -c 0; ulimit -f 4";

const NOTEBOOK: &str = "```koebe\nprint(1:2000)\n```\n";

/// The arguments, and the file that they replace.
const WRITERS: [(&[&str], &str); 7] = [
    (&["-e", "write(\"a.csv\", 1:2000)"], "a.csv"),
    (&["-e", "write_text(\"a.txt\", 1:2000)"], "a.txt"),
    (&["-e", "write(\"a.png\", circle(0, 1))"], "a.png"),
    (&["-e", "write(\"a.geojson\", circle(0, 1))"], "a.geojson"),
    (&["a.kb"], "a-1.png"),
    (&["notebook", "a.md"], "a.html"),
    (&["notebook", "a.md", "--update"], "a.md"),
];

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// `judge` is given the run, and the names that are new.
fn each_writer(run: impl Fn(&Folder, &[&str]) -> Run, judge: impl Fn(&Run, &[String])) {
    for (arguments, file) in WRITERS {
        let folder = Folder::new();
        folder.write("a.kb", "plot([1, 2])");
        ["a.md", file].iter().for_each(|name| folder.write(name, NOTEBOOK));
        let (before, run) = (names(&folder), run(&folder, arguments));
        assert_eq!(folder.read(file), NOTEBOOK, "{arguments:?}");
        judge(&run, &Vec::from_iter(names(&folder).into_iter().filter(|name| !before.contains(name))));
    }
}

fn assert_refused(run: &Run, new_names: &[String]) {
    assert_fails(run, 1, &["cannot write"]);
    assert!(new_names.is_empty(), "{new_names:?}");
}

#[test]
fn a_full_disk_leaves_the_old_file_and_nothing_else() {
    each_writer(|folder, arguments| folder.run_after(FULL_DISK, arguments), assert_refused);
    let folder = Folder::new();
    assert_refused(&folder.run_after(FULL_DISK, &["-e", "plot([1, 2])"]), &names(&folder));
}

#[test]
fn a_kill_in_the_middle_leaves_the_old_file() {
    each_writer(
        |folder, arguments| folder.run_after(KILL, arguments),
        |run, new_names| {
            assert!(run.status.is_none() && new_names[0].starts_with(".koebe-unfinished-"), "{}", run.reports);
        },
    );
}

#[test]
fn a_read_only_folder_or_file_stays_as_it_is() {
    let set_mode = |folder: &Folder, name: &str, mode| {
        fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    };
    let run = |folder: &Folder, arguments: &[&str]| {
        set_mode(folder, "", 0o555);
        // The superuser may write in any folder, but Koebe heeds a file's own mark.
        if fs::write(folder.path("trial"), "").and_then(|()| fs::remove_file(folder.path("trial"))).is_ok() {
            names(folder).iter().for_each(|name| set_mode(folder, name, 0o444));
        }
        let run = folder.run(arguments);
        set_mode(folder, "", 0o755);
        run
    };
    each_writer(run, assert_refused);
}
