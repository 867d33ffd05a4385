//! Reading and checking a coast of a million points, against one of a hundred thousand, by the real program.

use std::path::Path;

use num_complex::Complex64;

use crate::{program, report};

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
    let (mut best, mut peak) = ([f64::INFINITY; 2], None::<f64>);
    for _ in 0..ROUNDS {
        for (k, path) in [small, large].into_iter().enumerate() {
            let (seconds, megabytes) = read(path, SIZES[k]);
            best[k] = best[k].min(seconds);
            peak = megabytes.map(|megabytes| megabytes.max(peak.unwrap_or(0.0)));
        }
    }
    let ([small, large], ratio) = (best, best[1] / best[0]);
    let memory = peak.map_or("memory is measured only on Linux".to_owned(), |peak| format!("{peak:.0} MB at the peak"));
    let result = format!("outlines, {format}: {large:.3} s against {small:.3} s, {ratio:.1} times as long; {memory}");
    let met = ratio <= MOST_TIMES && peak.is_none_or(|peak| peak <= MOST_MEGABYTES);
    report(&result, &format!("at most {MOST_TIMES} times and {MOST_MEGABYTES} MB"), met)
}

/// The seconds that `read_domain` takes, and the most memory that the program has held by then.
fn read(path: &Path, vertices: usize) -> (f64, Option<f64>) {
    let name = path.file_name().and_then(|name| name.to_str()).expect("the name is text");
    let code = format!("print(elapsed(() -> read_domain({name:?})))\nprint(length(vertices(read_domain({name:?}))))");
    let ([seconds, count], megabytes) = program::run(&code, path.parent().expect("it is in a folder"));
    assert_eq!(count, vertices as f64, "{name} is misread");
    (seconds, megabytes)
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
