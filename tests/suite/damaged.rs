//! Files and notebooks that are put together at random from well-formed pieces.
//! Mutated bytes seldom give what these do: outlines that touch, overlap and double back. `KOEBE_SEED` gives others.

use std::panic::catch_unwind;

use koebe::fuzzing;
use rayon::prelude::*;

/// On so small a lattice, every coincidence happens.
const ORDINARY: &[&str] = &["0", "1", "2", "3", "4", "-1", "0.5"];
const EXTREME: &[&str] =
    &["1e-300", "5e-324", "1e-160", "1e-17", "1e-9", "1.0000000000000002", "1e9", "1e17", "1e160", "1e300", "-1e308"];

/// In a pattern, `@` stands for a number, `?` for 0 or 1, and `§k` for some pieces of the k-th list.
struct Kind {
    extension: &'static str,
    pattern: &'static str,
    pieces: &'static [&'static [&'static str]],
}

#[rustfmt::skip]
const KINDS: &[Kind] = &[
    Kind { extension: "svg", pattern: "<svg>§0</svg>", pieces: &[
        &["<path d='M@ @§1z'/>", "<path d='M@ @§1'/>", "<circle cx='@' cy='@' r='@'/>", "<ellipse cx='@' rx='@' ry='@'/>",
          "<rect x='@' width='@' height='@' rx='@'/>", "<path transform='matrix(@ @ @ @ @ @)' d='M@ @§1z'/>"],
        &["L@ @", "L@ @", "Q@ @ @ @", "C@ @ @ @ @ @", "A@ @ @ ? ? @ @", "A1 1 0 ? ? @ @", "T@ @"],
    ] },
    Kind { extension: "wkt", pattern: "§0", pieces: &[
        &["POLYGON((@ @,@ @§1)§2) ", "POLYGON((-2 -2,5 -2,4 4,-2 5)§2) ", "LINESTRING(@ @§1) ", "CIRCULARSTRING(0 0§3,@ @,0 0) ",
          "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0§3,@ @,4 0),(4 0§1,0 0))§2) "],
        &[",@ @", ",@ @,@ @"], &["", ",(@ @,@ @§1)"], &["", ",@ @,@ @"],
    ] },
    Kind { extension: "dxf", pieces: &[
        &["0 LINE 10 @ 20 @ 11 @ 21 @ ", "0 CIRCLE 10 @ 20 @ 40 @ ", "0 ARC 10 @ 20 @ 40 @ 50 @ 51 180 ", "0 POINT 10 @ 20 @ ",
          "0 LWPOLYLINE 70 ? §1", "0 ELLIPSE 10 @ 20 @ 11 @ 21 @ 40 @ 41 @ 42 @ ",
          "0 SPLINE 71 2 40 0 40 0 40 0 40 @ 40 4 40 4 40 4 41 @ 41 @ 41 1 41 1 10 0 20 0 10 @ 20 @ 10 @ 20 @ 10 ? 20 0 "],
        &["10 @ 20 @ 10 @ 20 @ ", "10 @ 20 @ 42 @ "], &["", "", "0 INSERT 2 B 10 @ 20 @ 41 @ 42 @ 50 @ "],
    ], pattern: "0 SECTION 2 BLOCKS 0 BLOCK 2 B §00 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES §0§20 ENDSEC " },
    Kind { extension: "csv", pattern: "§0§0§0", pieces: &[&["@,@\n", "@,@\n@,@\n"]] },
    Kind { extension: "md", pattern: "§0§0", pieces: &[
        &["§1```koebe\n§2```\n", "```koebe\n§2```\n", "```koebe-output\n§2```\n", "§1~~~koebe\n§1a!b\n§1~~~", "> ```koebe\n> a!@\n> ```\n",
          "- ```koebe\n  a!@\n  ```\n", "§1```koebe-output\n§1@\n§1```\n", "\n", "\r\n", "\r", "§1§2", "§1§2"],
        &["", "", "", "", " ", "> ", ">", "- ", "\t", "[^1]: "],
        &["a!@\n", "!\n", "!```\n", "! \u{a0}é\n", "#| fig-cap: é $@$\n", "$$", "$\\é{$", "# é\n", "---\n", "a: b\n", "<img src=é", "<div>\n"],
    ] },
];

fn fill(pattern: &str, kind: &Kind, extremes: f64, random: &mut fastrand::Rng, text: &mut String) {
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '@' => {
                let numbers = if random.f64() < extremes { EXTREME } else { ORDINARY };
                text.push_str(numbers[random.usize(..numbers.len())]);
            }
            '?' => text.push(if random.bool() { '0' } else { '1' }),
            '§' => {
                let pieces = kind.pieces[letters.next().and_then(|k| k.to_digit(10)).unwrap() as usize];
                for _ in 0..random.usize(1..=3) {
                    fill(pieces[random.usize(..pieces.len())], kind, extremes, random, text);
                }
            }
            ' ' if kind.extension == "dxf" => text.push('\n'),
            _ => text.push(letter),
        }
    }
}

fn panics(extension: &str, text: &str) -> bool {
    let read = || match extension {
        "md" => fuzzing::notebook(extension, text),
        _ => fuzzing::outline(extension, text.as_bytes()),
    };
    catch_unwind(read).is_err()
}

fn try_random_files(count: u64) {
    let first = std::env::var("KOEBE_SEED").map_or(0, |seed| seed.parse().unwrap());
    let fault = |(kind, seed): (&Kind, u64)| {
        let (mut random, mut text) = (fastrand::Rng::with_seed(seed), String::new());
        fill(kind.pattern, kind, [0.0, 0.05, 0.2][random.usize(..3)], &mut random, &mut text);
        panics(kind.extension, &text).then(|| format!("{} {seed}: {text:?}", kind.extension))
    };
    let files: Vec<_> = KINDS.iter().flat_map(|kind| (first..first + count).map(move |seed| (kind, seed))).collect();
    let faults: Vec<String> = files.into_par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_random_file_causes_a_panic() {
    try_random_files(1000);
}

#[test]
#[ignore = "slow"]
fn full_size_no_random_file_causes_a_panic() {
    try_random_files(20_000);
}
