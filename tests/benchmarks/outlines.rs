//! Reading and checking a coast of a million points, against one of a hundred thousand, by the real program.

use std::path::Path;

use num_complex::Complex64;

use crate::program;
use crate::table::{self, Cost, Goal};

const SIZES: [usize; 2] = [100_000, 1_000_000];
const ROUNDS: usize = 5;
const MOST_TIMES: f64 = 15.0;
const MOST_MEGABYTES: f64 = 300.0;

/// The extension, and the text before, within, between and after the points.
const FORMATS: [(&str, [&str; 4]); 5] = [
    ("geojson", ["{\"type\": \"Polygon\", \"coordinates\": [[[", ", ", "], [", "]]]}\n"]),
    ("csv", ["x,y\n", ",", "\n", "\n"]),
    ("wkt", ["POLYGON ((", " ", ", ", "))\n"]),
    ("svg", ["<svg xmlns=\"http://www.w3.org/2000/svg\"><path d=\"M", ",", " L", "Z\"/></svg>\n"]),
    ("dxf", ["0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n70\n1\n10\n", "\n20\n", "\n10\n", "\n0\nENDSEC\n0\nEOF\n"]),
];

pub fn run() -> bool {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let coasts = SIZES.map(coast);
    let measure = |(extension, [before, within, between, after]): (&str, [&str; 4])| {
        let paths = coasts.each_ref().map(|coast| {
            let points: Vec<String> = coast.iter().map(|z| format!("{}{within}{}", z.re, z.im)).collect();
            let path = folder.path().join(format!("{}.{extension}", coast.len()));
            std::fs::write(&path, [before, &points.join(between), after].concat()).expect("the file is written");
            path
        });
        compare(extension, &paths[0], &paths[1])
    };
    FORMATS.map(measure).iter().all(|&met| met)
}

fn compare(format: &str, small: &Path, large: &Path) -> bool {
    let round = |_| [read(small, SIZES[0]), read(large, SIZES[1])];
    let best = |a: [Cost; 2], b: [Cost; 2]| [a[0].quicker(b[0]), a[1].quicker(b[1])];
    let [small, large] = (0..ROUNDS).map(round).reduce(best).expect("there is a round");
    table::compare(
        &format!("reading and checking 10^6 points of {format}"),
        large,
        "10^5",
        small,
        Goal::Growth(MOST_TIMES),
    ) && large.megabytes.is_none_or(|peak| peak <= MOST_MEGABYTES)
}

fn read(path: &Path, vertices: usize) -> Cost {
    let code = format!("print(elapsed(() -> read_domain({path:?})))\nprint(length(vertices(read_domain({path:?}))))");
    let ([seconds, count], megabytes) = program::run(&code, 2);
    assert_eq!(count, vertices as f64, "{path:?} is misread");
    Cost { seconds, megabytes, error: None }
}

/// A Koch island whose bays have random depths, so that it wiggles at every scale. Its dimension is about 1.2.
fn coast(vertices: usize) -> Vec<Complex64> {
    fn shore(
        [from, to]: [Complex64; 2],
        count: usize,
        side: f64,
        random: &mut fastrand::Rng,
        points: &mut Vec<Complex64>,
    ) {
        if count == 1 {
            return points.push(from);
        }
        let middle = from + (to - from) * Complex64::new(0.5, side * (0.22 + 0.06 * random.f64()));
        shore([from, middle], count / 2, -side, random, points);
        shore([middle, to], count - count / 2, -side, random, points);
    }
    let (mut random, mut points) = (fastrand::Rng::with_seed(1), Vec::new());
    let corner = |k: i32| Complex64::new(-19.0, 65.0) + Complex64::new(3.0, 1.0) * Complex64::I.powi(k);
    (0..4).for_each(|k| shore([corner(k), corner(k + 1)], vertices / 4, -1.0, &mut random, &mut points));
    points
}
