//! The numbers of docs/limits.md, and what happens when memory runs out.

use std::fs::{File, read_to_string};

use rayon::prelude::*;

use crate::command_line::assert_fails;
use crate::program::{Folder, root};

/// How the number in a row of the page is known.
enum Source {
    /// The error of this code names it.
    Code(&'static str),
    /// So does that of the first text repeated, and then the second as often.
    Repeated(&'static str, &'static str, usize),
    /// So does that of the program with these arguments, of which `huge` is a file of 2 GB.
    Arguments(&'static [&'static str]),
    /// Going past it takes long, so it is read from this file: the name of a constant, and a factor.
    Constant(&'static str, &'static str, u32),
}

use Source::{Arguments, Code, Constant, Repeated};

/// By the start of each row.
const ROWS: &[(&str, Source)] = &[
    ("bytes in a script", Arguments(&["huge"])),
    ("nesting of brackets", Repeated("[", "]", 1001)),
    ("operators in one chain", Repeated("1+", "1", 20_001)),
    ("calls in progress", Code("f(n) = 1 + f(n); f(1)")),
    ("entries in a list", Code("1:50000001")),
    ("entries in a matrix", Code("eye(5001)")),
    ("order of a matrix", Code("eigvals(ones(2001, 2001))")),
    ("bytes in a text", Code("s = \"ab\"; while true s = \"{s}{s}\" end")),
    ("nesting of a value", Code("v = 1; for k in 1:1002 v = [v] end; -v")),
    ("order of a formula's", Code("sin'''''''''''''(1)")),
    ("`n` of a fun", Code("fun(sin, n = 2^20 + 1)")),
    ("panels of a fun", Constant("approx/fun/build.rs", "MOST_PANELS", 1)),
    ("`tips` of a fun", Code("fun(sin, tips = (1:1001)*i)")),
    ("steps in a composition", Code("m = sinh_map(i); while true m = m ∘ m end")),
    ("evaluations in an integral", Constant("approx/quadrature.rs", "MOST_EVALUATIONS", 1)),
    ("sides of a box", Code("integrate(max, [[0, 1] for k in 1:9])")),
    ("nodes of a rule", Code("gauss(2e7 + 1)")),
    ("nodes of a Gauss rule", Code("gauss(4001, weight = exp)")),
    ("`degree` of `aaa`", Code("aaa(1:9, 1:9, degree = 1001)")),
    ("data for `fourier_pade`", Code("fourier_pade(ones(200003))")),
    ("vertices of a polygon, or", Code("c = polyline(1:1e4); path([c for k in 1:5001])")),
    ("vertices of a polygon that", Constant("conformal/schwarz_christoffel/atlas.rs", "MOST_VERTICES", 1)),
    ("maps in a composition", Code("f = map(disk, rectangle(0, 1 + i)); f = inverse(f) ∘ f; while true f = f ∘ f end")),
    ("coefficients from", Code("taylor(map(disk, rectangle(0, 1 + i)), 100001)")),
    ("nodes on a boundary", Constant("boundary/mesh.rs", "MOST_PANELS", 16)),
    ("size of a hole", Constant("boundary/edges.rs", "SMALLEST_PIECE", 1)),
    ("ratio of neighbouring weights", Constant("formats/dxf/spline.rs", "WIDEST_WEIGHTS", 1)),
    ("`n` of a map", Code("map(domain(ellipse(0, 2, 1)), disk, n = 500001)")),
    ("triangles in the mesh", Constant("potential/drum/mesh/mod.rs", "MOST_TRIANGLES", 1)),
    ("steps of one walk", Constant("potential/walk/mod.rs", "MOST_STEPS", 1)),
    ("unknowns of `solve`", Code("solve(x -> x, ones(2001))")),
    ("eigenvalues from", Code("eigs(disk(0, 1), k = 301)")),
    ("steps of `ivp`", Constant("equations/ivp/run.rs", "MOST_STEPS", 1)),
    ("real unknowns of", Constant("equations/stepping/stages.rs", "MOST_STIFF_UNKNOWNS", 1)),
    ("real numbers in the grid", Constant("equations/pde/run.rs", "MOST_NUMBERS", 1)),
    ("panels of `fredholm`", Constant("equations/fredholm/adapt.rs", "MOST_PANELS", 1)),
    ("MB in a file", Code("read_table(\"huge\")")),
    ("cells in a table", Constant("formats/delimited/sheet.rs", "MOST_CELLS", 1)),
    ("bytes in a notebook", Arguments(&["notebook", "huge"])),
    ("pixels along a side", Code("plot([1, 2], size = [4001, 300])")),
    ("things drawn", Code("p = plot([1, 2]); while true p = p + p end")),
    ("`levels`", Code("contour(real, disk(0, 1), levels = 1:151)")),
    ("lines each way", Code("plot(map(disk, rectangle(0, 1 + i)), grid = [501, 1])")),
    ("letters in a title", Code("plot([1, 2], title = \"{1:201}\")")),
];

/// Written as `12_000`, `1e6` or `1 << 15`.
fn constant(file: &str, name: &str) -> f64 {
    let code = read_to_string(root().join("src").join(file)).unwrap();
    let (_, definition) = code.split_once(&format!("const {name}:")).unwrap_or_else(|| panic!("{file} has no {name}"));
    let value = definition.split(['=', ';']).nth(1).unwrap().replace(['_', ' '], "");
    value.strip_prefix("1<<").map_or_else(|| value.parse().unwrap(), |power| 2f64.powi(power.parse().unwrap()))
}

fn said_by(source: &Source) -> String {
    let folder = Folder::new();
    let run = match *source {
        Constant(file, name, factor) => return (f64::from(factor) * constant(file, name)).to_string(),
        Code(code) => {
            code.contains("huge").then(|| make_huge(&folder));
            folder.run(&["-e", code])
        }
        Repeated(first, second, count) => {
            folder.write("a.kb", first.repeat(count) + &second.repeat(if second == "]" { count } else { 1 }));
            folder.run(&["a.kb"])
        }
        Arguments(arguments) => {
            make_huge(&folder);
            folder.run(arguments)
        }
    };
    assert_fails(&run, 1, &[]);
    run.reports.lines().next().unwrap().to_owned()
}

/// It is all a hole, and takes no room.
fn make_huge(folder: &Folder) {
    File::create(folder.path("huge")).unwrap().set_len(2_000_000_000).unwrap();
}

#[test]
fn the_page_states_the_limits_that_the_program_has() {
    let page = read_to_string(root().join("docs/limits.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |")?.split_once(" | "));
    let rows: Vec<_> = rows.filter(|&(what, _)| what != "what").collect();
    assert_eq!(rows.len(), ROWS.len());
    rows.par_iter().zip(ROWS).for_each(|((what, limit), (start, source))| {
        let (said, limit) = (said_by(source), limit.replace(',', "").parse::<f64>().unwrap());
        let is_named = said.split(|c: char| !c.is_ascii_digit() && c != '.').any(|number| number.parse() == Ok(limit));
        assert!(what.starts_with(start) && is_named, "{what}: the page has {limit}, and the program {said}");
    });
}

#[cfg(target_os = "linux")]
mod memory {
    use super::*;

    /// Each stays within every other limit.
    const GLUTTONS: [&str; 12] = [
        "[zeros(1e6) for k in 1:1e6]",
        "v = []; while true try v = [v] catch e end end",
        "1:4e7",
        "v = 1:1e6; all = []; while true w = v; w[1] = 0; all = push(all, w) end",
        "A = ones(500, 500); [A for k in 1:1e5] + 1",
        "f = sin; while true f = x -> f(x) end",
        "f = variable(); while true f = fun(f) + 1 end",
        "s = \"{1:1000}\"; for k in 1:10 s = \"{s}{s}\" end; [\"{k}{s}\" for k in 1:1e6]",
        "s = \"{1:1000}\"; for k in 1:10 s = \"{s}{s}\" end; write_text(\"a.txt\", [s for k in 1:1e6])",
        "s = \"{1:1000}\"; for k in 1:10 s = \"{s}{s}\" end; write(\"a.csv\", [s for k in 1:1e6])",
        "c = path([arc(0, 1 + i, 2), segment(2, 0)]); while true c = path([c, c]) end",
        "v = 1:1e4; integrate(x -> [v for k in v], 0, 1)",
    ];

    fn assert_all_are_stopped(cap: &str, gluttons: &[&str]) {
        for code in gluttons {
            let run = Folder::new().run_after(cap, &["--threads", "2", "-e", code]);
            assert!(run.status == Some(1) && run.reports.contains("limit"), "{code}: {:?} {}", run.status, run.reports);
        }
    }

    #[test]
    fn too_much_in_all_is_an_error() {
        assert_all_are_stopped("ulimit -d 700000", &GLUTTONS[..4]);
    }

    #[test]
    #[ignore = "slow"]
    fn so_is_too_much_of_any_other_kind() {
        assert_all_are_stopped("ulimit -d 700000", &GLUTTONS[4..]);
    }

    #[test]
    #[ignore = "slow"]
    fn too_much_for_eight_gigabytes_is_an_error() {
        let largest = "v = 1:5e7; [[reverse(v), v + 1, concat(v), sort(v)] for k in 1:9]";
        assert_all_are_stopped("ulimit -v 8000000", &[GLUTTONS[0], GLUTTONS[1], GLUTTONS[8], largest]);
    }

    #[test]
    fn the_session_goes_on_with_its_definitions() {
        let folder = Folder::new();
        let block = |code: &str| format!("```koebe\n{code}\n```\n");
        let glutton = block("#| error: true\nwhile true v = [v] end");
        folder.write("a.md", [block("v = [7]"), glutton.clone(), glutton, block("v + sum(1:1e6)")].concat());
        let run = folder.run_after("ulimit -d 700000", &["notebook", "--threads", "2", "a.md", "--update"]);
        let notebook = folder.read("a.md");
        assert_eq!((run.status, notebook.matches("error: out of memory").count()), (Some(0), 2), "{}", run.reports);
        assert!(notebook.contains("[500000500007]"));
    }
}
