//! What the names of columns mean, and the names that they get as fields of a record.

use std::collections::{HashMap, HashSet};

/// Words for the two coordinates, the plainest first.
const AXES: [[&[&str]; 2]; 4] = [
    [&["x", "xcoord", "xpos"], &["y", "ycoord", "ypos"]],
    [&["lon", "long", "lng", "longitude", "längengrad"], &["lat", "latitude", "breitengrad"]],
    [&["easting", "east", "e", "rechtswert"], &["northing", "north", "n", "hochwert"]],
    [&["re", "real"], &["im", "imag", "imaginary"]],
];
const COUNTERS: [&str; 14] =
    ["id", "fid", "no", "nr", "num", "number", "index", "idx", "point", "pt", "node", "vertex", "row", "order"];
const ANGLES: [&str; 7] = ["theta", "θ", "phi", "φ", "angle", "phase", "bearing"];
const UNITS: &str = "m mm cm km µm μm um nm in inch inches ft feet mi meter meters metre metres px deg degree degrees \
    degrees_east degrees_north ° °c °f rad s ms sec min h hz khz kg g n kn pa kpa mpa bar k v mv a ma w kw j % unit units";

/// The words of a name in lower case: those of `PosX_2 (m)` are pos, x and 2. A unit in brackets is left out.
fn words(name: &str) -> Vec<String> {
    let name = name.find(['(', '[']).filter(|&at| at > 0).map_or(name, |at| &name[..at]);
    let (mut spaced, mut previous) = (String::new(), ' ');
    for c in name.chars() {
        if (previous.is_lowercase() && c.is_uppercase()) || previous.is_numeric() != c.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        previous = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// The pairs of columns whose names make them coordinates. Bare names such as x hide longer ones such as x_error.
pub fn coordinate_pairs(names: &[impl AsRef<str>]) -> Vec<[usize; 2]> {
    let names: Vec<_> = names.iter().map(|name| words(name.as_ref())).collect();
    let pairs = |family: &[&[&str]; 2], bare: bool| {
        let [xs, ys] = family.map(|axis| {
            let fits = |k: &usize| (!bare || names[*k].len() == 1) && names[*k].iter().any(|w| axis.contains(&&**w));
            (0..names.len()).filter(fits).collect::<Vec<_>>()
        });
        let count = if xs.is_empty() || ys.is_empty() { 0 } else { xs.len().max(ys.len()) };
        (0..count).map(move |k| [xs[k % xs.len()], ys[k % ys.len()]]).filter(|[x, y]| x != y)
    };
    let among = |families: &[[&[&str]; 2]], bare| families.iter().flat_map(|family| pairs(family, bare)).collect();
    let tiers: [Vec<_>; 4] =
        [among(&AXES[..1], true), among(&AXES, true), among(&AXES[..2], false), among(&AXES, false)];
    tiers.into_iter().find(|tier| !tier.is_empty()).unwrap_or_default()
}

/// Whether the name belongs to the first (0) or second (1) coordinate.
pub fn is_axis(name: &str, axis: usize) -> bool {
    name.len() > 1 && AXES.iter().any(|family| has_word(name, family[axis])) || has_word(name, AXES[0][axis])
}

pub fn is_counter(name: &str) -> bool {
    name == "#" || words(name).last().is_some_and(|word| COUNTERS.contains(&word.as_str()))
}

pub fn is_angle(name: &str) -> bool {
    has_word(name, &ANGLES)
}

/// As in mm, [kg] and m/s^2.
pub fn is_unit(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let is_known = |part: &str| UNITS.split(' ').any(|unit| unit == part.trim_end_matches(['^', '2', '3', '²', '³']));
    (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']))
        || cell.strip_prefix("1/").unwrap_or(&cell).split(['/', '*', '·', ' ']).all(is_known)
}

/// Names that can follow a dot: `X (m)` becomes X_m, a second `x` x_2, and a third column without a name column3.
pub fn field_names(headings: &[&str], is_reserved: impl Fn(&str) -> bool) -> Vec<String> {
    let spelt = |(k, heading): (usize, &&str)| {
        let parts = heading.split(|c: char| !c.is_alphabetic() && !c.is_ascii_digit() && c != '_');
        match parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_") {
            name if name.is_empty() => format!("column{}", k + 1),
            name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("column_{name}"),
            name if is_reserved(&name) => name + "_",
            name => name,
        }
    };
    let mut names: Vec<String> = headings.iter().enumerate().map(spelt).collect();
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let mut uses = HashMap::new();
    for name in &mut names {
        let count = uses.entry(name.clone()).or_insert(0);
        *count += 1;
        if *count > 1 {
            while !taken.insert(format!("{name}_{count}")) {
                *count += 1;
            }
            *name = format!("{name}_{count}");
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coordinates_are_found_by_name() {
        let cases: [(&[&str], &[[usize; 2]]); 7] = [
            (&["Y (m)", "x_error", "X [m]"], &[[2, 0]]),
            (&["Latitude N", "Longitude E"], &[[1, 0]]),
            (&["lat", "lon", "x", "y"], &[[2, 3]]),
            (&["t", "z_im", "z_re"], &[[2, 1]]),
            (&["PosY", "PosX"], &[[1, 0]]),
            (&["x1", "y1", "x2", "y2"], &[[0, 1], [2, 3]]),
            (&["n", "max", "day"], &[]),
        ];
        for (names, pairs) in cases {
            assert_eq!(coordinate_pairs(names), pairs, "{names:?}");
        }
    }

    #[test]
    fn every_heading_gives_a_field_of_its_own() {
        let names = field_names(&["X (m)", "x", "x", "x_2", "", "2nd", "end"], |name| name == "end");
        assert_eq!(names, ["X_m", "x", "x_3", "x_2", "column5", "column_2nd", "end_"]);
    }
}
