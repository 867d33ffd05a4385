use super::*;
use crate::formats::{Choice, trials};

const TRIANGLE: &str = r#"{"coordinates": [[[0, 0], [4, 0, 9], [0, 3e0, null], [0, 0]]], "type": "Polygon"}"#;

fn area(text: &str, choice: Choice) -> Result<f64, String> {
    trials::domain(text, choice).map(|domain| domain.area()).map_err(|failure| failure.message)
}

#[test]
fn a_polygon_is_found_in_every_wrapping() {
    let feature = format!(r#"{{"type": "Feature", "properties": {{"type": 1}}, "geometry": {TRIANGLE}}}"#);
    let others = r#"{"type": "Feature", "geometry": null}, {"type": "Point", "coordinates": [1, 1]}"#;
    for text in [
        TRIANGLE.to_owned(),
        TRIANGLE.replace(", [0, 0]]]", "]]"),
        format!(r#"{{"type": "FeatureCollection", "bbox": [0, 0, 4, 3], "features": [{others}, {feature}]}}"#),
        format!(r#"{{"type": "GeometryCollection", "geometries": [{TRIANGLE}]}}"#),
        format!("[{feature}]"),
        TRIANGLE.replace("[4, 0, 9]", "[\"4\", 0, NaN,] /* east */ // end\n"),
        feature.replace("1}", r#""\" // ,]", "depth": -Infinity, }"#),
        r#"{"type": "MultiLineString", "coordinates": [[], [[0, 0], [0, 3], [-4, 0], [0, 0]]]}"#.to_owned(),
    ] {
        assert_eq!(area(&text, Choice::Only), Ok(6.0), "{text}");
    }
}

#[test]
fn one_of_several_shapes_must_be_chosen() {
    let text = [TRIANGLE, &TRIANGLE.replace('4', "-8"), TRIANGLE].join("\n");
    assert!(area(&text, Choice::Only).unwrap_err().contains("3 shapes"));
    assert_eq!(area(&text, Choice::Number(3)), Ok(6.0));
    assert_eq!(area(&text, Choice::Largest), Ok(12.0));
    assert!(area(&text, Choice::Number(4)).unwrap_err().contains("no part 4"));
}

#[test]
fn coordinates_are_read_to_the_last_bit() {
    let text = r#"{"type": "MultiPoint", "coordinates": [[0.30000000000000004, -2.2250738585072014e-308]]}"#;
    assert_eq!(read(text).unwrap().points, [Complex::new(0.1 + 0.2, -f64::MIN_POSITIVE)]);
}

#[test]
fn flaws_are_named_with_their_line() {
    let deep = format!(r#"{{"coordinates": {}"#, "[".repeat(100_000));
    for (text, expected) in [
        (TRIANGLE.replace("[4, 0, 9]", "\n\n[4, \"O\"]"), "line 3, column 7: found string \"O\""),
        (TRIANGLE.replace("[4, 0, 9]", "\n[4]"), "line 2, column 3: a position needs two numbers"),
        (TRIANGLE.replace("[4, 0, 9]", "[4, 0, 1, 1, 2, 2]"), "own brackets"),
        (TRIANGLE.replace("[4, 0, 9]", "[NaN, 0]"), "not valid JSON: expected value, near `[[[0, 0], [NaN, 0], [0, 3`"),
        (TRIANGLE.replace("[4, 0, 9]", "[1e999, 0]"), "out of range"),
        (TRIANGLE.replace("Polygon", "MultiPolygon"), "must have the form [[[[x, y], …]], …]"),
        (TRIANGLE.replace("Polygon", "Polygn"), "\"Polygn\""),
        (TRIANGLE.replace("coordinates", "points"), "no \"coordinates\""),
        (TRIANGLE.replace("[4, 0, 9]", "[4, 0, 9],"), "not valid JSON"),
        (TRIANGLE[..30].to_owned(), "cut short"),
        (format!("{TRIANGLE}\n}}"), "line 2"),
        (deep, "recursion limit"),
        (r#"{"type": "LineString", "coordinates": [[0, 0], [1, 0], [0, 1]]}"#.to_owned(), "not closed"),
        (r#"{"type": "FeatureCollection", "features": []}"#.to_owned(), "no coordinates"),
        (" \n".to_owned(), "empty"),
    ] {
        let message = area(&text, Choice::Only).unwrap_err();
        assert!(message.contains(expected), "{message} lacks {expected}");
    }
}
