//! Files as people save them, and the slips that must not pass.

use super::*;
use crate::numeric::{Complex, Failure, complex_text};

fn told(failure: &Failure) -> String {
    format!("{} / {}", failure.message, failure.hint.as_deref().unwrap_or_default())
}

/// Each column as `name=entries`, and then the warnings; or the error.
fn table(text: &str, layout: &Layout) -> String {
    let table = match read_table(text.as_bytes(), layout, &[], |_| false) {
        Ok(table) => table,
        Err(failure) => return told(&failure),
    };
    let column = |(name, entries): &(String, Entries)| match entries {
        Entries::Numbers(zs) => format!("{name}={}", zs.iter().map(|&z| complex_text(z)).collect::<Vec<_>>().join(",")),
        Entries::Truths(truths) => format!("{name}={truths:?}"),
        Entries::Texts(texts) => format!("{name}={texts:?}"),
    };
    table.columns.iter().map(column).chain(table.warnings.iter().map(told)).collect::<Vec<_>>().join(" ")
}

const TRIANGLE: [Complex; 3] = [Complex::new(1.5, -2.0), Complex::new(4.0, 0.25), Complex::new(3.0, 7.0)];

#[test]
fn every_spelling_of_a_triangle_gives_its_points() {
    let files = [
        "1.5,-2\n4,0.25\n3,7",
        "1,5;-2\n4;0,25\n3;7\n;\n",
        "1,5 -2\n4 0,25\n3 7",
        "1.5, -2,\n4, 0.25,\n\n3, 7,\n",
        "\"1,5\",-2\n4,\"0,25\"\n3,7",
        "1.5\t\t-2\n4 \t0.25\n  3   7",
        "1.5\u{a0}−2\n4\u{a0}0.25\n3\u{a0}7",
        "sep=|\nY|X\n-2|1.5\n0.25|4\n7|3",
        "```\n| y | x |\n|--:|---|\n| -2 | 1.5 |\n| .25 | 4 |\n| 7 | 3 |\n```",
        "# y x\n-2 1.5 # the tip\n% a note\n0.25 4\n// another\n7 3 ! done",
        "A plate, seen from above\nPoints,3\nDate,2024-01-05\n\nLAT,LON\ndeg,deg\n-2,1.5\n0.25,4\n7,3",
        "Survey of 5 May\nY (m)  X (m)\n-2 1.5\n0.25 4\n7 3",
        "y,x\n-2 1.5\n0.25 4\n7 3",
        "Position;;\nNorthing;Easting;Height\n[m];[m];[m]\n-2;1,5;1\n0,25;4;\n7;3;n/a",
        "A title\n3\n1.5 -2\n4 0.25\n3 7",
        "1 1.5 -2\n2 4 0.25\n3 3 7",
        "1,1.5,-2,0\n2,4,0.25,0\n3,3,7,0",
        "1.5 -2 9\n4 0.25 8\n3 7 9",
        ",a,b\n0,1.5,-2\n1,4,0.25\n2,3,7",
        "#,y,x\n1,-2,1.5\n2,0.25,4\n3,7,3",
        "\"y\" \"x\"\n\"a\" -2 1.5\n\"b\" 0.25 4\n\"c\" 7 3",
        "corner 1\t1.5\t-2\ncorner 2\t4\t0.25\ncorner 3\t3\t7",
        "x,y\n-,-\n1.5,-2\n4,0.25\n3,7",
        "VARIABLES = \"X\" \"Y\"\nZONE I=3\n1.5 -2\n4 0.25\n3 7",
        "1.5 -2 tip\n4 0.25\n3 7",
        "z\n1.5 - 2i\n4 + 0.25i\n3 + 7i",
        "t,z\n0.1,(1.5-2j)\n0.2,(4+0.25j)\n0.3,(3+7j)",
    ];
    for text in files {
        let listing = read_points(text, &Layout::default()).unwrap_or_else(|error| panic!("{text}\n{}", told(&error)));
        assert_eq!((&listing.points[..], listing.doubt, listing.warnings), (&TRIANGLE[..], None, vec![]), "{text}");
    }
}

#[test]
fn a_slip_or_a_doubt_names_its_line() {
    let files = [
        ("1O.5,2\n4,1\n3,7", "line 1, column 1: \"1O.5\""),
        ("l.5 2\n4 1\n3 7", "line 1, column 1: \"l.5\""),
        ("1.O,2.O\n4,1\n3,7", "line 1, column 1"),
        ("abc,2\n4,1\n3,7", "line 1, column 1: \"abc\""),
        ("1.5;2\n4,1\n3,7\n5,5", "line 1"),
        ("x,y\nabc,def\n4,1\n3,7", "line 2, column \"x\""),
        ("x,y\n#REF!,#REF!\n4,1\n3,7", "line 2, column \"x\""),
        ("name,x,y\nA,,\nB,4,1\nC,3,7", "line 2, column \"x\": the cell is empty"),
        ("x,y\n1,2\n#N/A,1\n3,7", "line 3"),
        ("x,y\n1,2\n4,inf\n3,7", "not a finite number"),
        ("x,y\n1,2\n4,1i\n3,7", "line 3, column \"y\": \"1i\" is not a real"),
        ("x,y\n1,2\n4,1\n3", "line 4"),
        ("x,y\n1,2\n4,1,5\n3,7", "line 3"),
        ("x,y\n1,2\nsee below\n3,7", "line 3"),
        ("x,y\n1,2\n\"4,1\n3,7", "line 3 opens a quote"),
        ("x,y\n1,5,2,5\n4,0,1,5\n3,5,7,5", "line 1 names 2 columns"),
        ("10,5,2,5\n4,0,1,5\n10,5,7,5", "columns = "),
        ("4\n1 2\n4 1\n3 7", "line 1 holds only 4"),
        ("1,234\t2\n4\t1\n3\t7", "line 1: \"1,234\" may mean 1.234 or 1234"),
        ("1,5;2\n4.5;1\n3;7", "decimal comma"),
        ("0.1 1 2\n0.2 4 1\n0.3 3 7", "columns = [1, 2] or columns = [2, 3]"),
        ("x1,y1,x2,y2\n1,2,3,4", "not clear"),
        ("r,theta\n1,2\n3,4", "polar"),
        ("id,y\n1,2\n2,4", "one coordinate"),
        ("x,y\n", "no rows"),
    ];
    for (text, words) in files {
        let said = read_points(text, &Layout::default()).err().as_ref().map(told).unwrap_or_default();
        assert!(said.contains(words), "{text}\n{said}");
    }
}

#[test]
fn lines_that_are_left_out_are_mentioned() {
    let files = [
        ("n,x,y\na,1.5,-2\nb,4,0.25\nc,3,7\nTotal,8.5,5.25", 5),
        ("1.5 -2\n4 0.25\n3 7\n\nMeasured by hand\nin May", 5),
        ("ca. 1 2\n1.5 -2\n4 0.25\n3 7", 1),
        ("n,x,y\na,1.5,-2\n#2,0,0\nb,4,0.25\nc,3,7", 3),
    ];
    for (text, line) in files {
        let Listing { points, doubt, warnings, .. } = read_points(text, &Layout::default()).unwrap();
        let said: String = doubt.iter().chain(&warnings).map(told).collect();
        assert!(points == TRIANGLE && said.starts_with(&format!("line {line},")), "{text}\n{said}");
    }
}

#[test]
fn tables_keep_every_column() {
    let files = [
        ("t,Flow (m/s),t\ns,m/s,s\n1,,2\n3,NA,4", "t=1,3 Flow_m_s=nan,nan t_2=2,4"),
        ("1 2\n3 4", "column1=1,3 column2=2,4"),
        ("x\n1\n2.5", "x=1,2.5"),
        ("x\n1\n\"\"\n2", "x=1,nan,2"),
        ("a,b\n", "a= b="),
        ("city;land\nSan José;Costa Rica", r#"city=["San José"] land=["Costa Rica"]"#),
        ("name\nAnn Lee\nBo Li", r#"name=["Ann Lee", "Bo Li"]"#),
        ("day,ok\n2024-01-05,TRUE\n2024-01-06,false", r#"day=["2024-01-05", "2024-01-06"] ok=[true, false]"#),
        ("a;b\n1,250;2\n3;4", "a=1.25,3 b=2,4"),
        ("a\tb\n1,250\t2\n3\t4,000.5", "a=1250,3 b=2,4000.5"),
    ];
    for (text, expected) in files {
        assert_eq!(table(text, &Layout::default()), expected, "{text}");
    }
}

#[test]
fn a_slip_does_not_turn_numbers_into_text() {
    let files = [
        ("a,b\n1,2\n3,4.O\n5,6", "line 3, column \"b\""),
        ("a,b\n1,x\n3,4", "line 2, column \"b\""),
        ("a,b\n1,2 m\n3,4 m\n5,6", "column \"b\" is read as text"),
        ("name,b\np,oops\nq,4\nr,5", "line 1"),
        ("a,b\n1,2 mm\n3,4 mm", "column \"b\" is read as text"),
        ("name,b\np,1,5\nq,2,5", "line 1 names 2 columns"),
        ("a,b\n1,2\n3,4,note", "line 3"),
        ("x\n1,5\n2,5", "one number or two"),
    ];
    for (text, words) in files {
        let said = table(text, &Layout::default());
        assert!(said.contains(words), "{text}\n{said}");
    }
}

#[test]
fn options_settle_what_is_open() {
    let plain = Layout::default;
    assert_eq!(table("x\n1,5\n2,5", &Layout { decimal: Some(Mark::Comma), ..plain() }), "x=1.5,2.5");
    assert_eq!(table("a\tb\n1,234\t2", &Layout { decimal: Some(Mark::Point), ..plain() }), "a=1234 b=2");
    assert_eq!(table("1 2\na:b\n3:4", &Layout { delimiter: Some(':'), skip: 1, ..plain() }), "a=3 b=4");
    assert_eq!(table("x,5\n1,2", &Layout { header: Some(true), ..plain() }), "x=1 column_5=2");
    assert_eq!(table("a,b", &Layout { header: Some(false), ..plain() }), r#"column1=["a"] column2=["b"]"#);
}

#[test]
fn no_text_causes_a_panic() {
    let parts =
        ["1", "2.5", ",", ";", "\t", " ", "\n", "\n", "\"", "x", "y", "#", "é", "−", "i", "-", "Total", "(m)", "|"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let text: String = (0..random.usize(..24)).map(|_| parts[random.usize(..parts.len())]).collect();
        table(&text, &Layout::default());
        if let Ok(listing) = read_points(&text, &Layout::default()) {
            assert!(listing.points.len() == listing.lines.len() && listing.points.iter().all(|z| z.is_finite()));
        }
    }
}
