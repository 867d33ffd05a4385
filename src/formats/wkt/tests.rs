use std::f64::consts::PI;

use super::*;
use crate::formats::trials::{assert_areas, assert_refusals, drawing};

const SQUARE: &str = "(0 0, 4 0, 4 4, 0 4, 0 0)";

#[test]
fn a_polygon_is_found_in_every_spelling() {
    assert_areas([
        (format!("POLYGON ({SQUARE})"), 16.0),
        (format!("# a plate\n\nSRID=4326;multiPolygon(EMPTY,({SQUARE},(1 1,2 1,2 2,1 1)));\n"), 15.5),
        ("Polygon ZM((0 0 1 2,4e0 0 1 NaN,\n\t+4 4. 1 2))".to_owned(), 8.0),
        ("POLYGONM((0 0 1, 4 0 1, 4 4 1))".to_owned(), 8.0),
        (format!("GEOMETRYCOLLECTION (POINT (9 9), POLYGON EMPTY, GEOMETRYCOLLECTION (LINESTRING {SQUARE}))"), 16.0),
        (format!("Plates\nid;WKT;name\n1;\"POLYGON ({SQUARE})\";\"Point (a)\"\n;;\n"), 16.0),
        (format!("name,geometry\nLot #1,\"POLYGON ({SQUARE})\"\n"), 16.0),
    ]);
}

#[test]
fn arcs_stay_arcs() {
    let half_disk = "COMPOUNDCURVE (CIRCULARSTRING (2 0, 0 2, -2 0), (-2 0, 2 0))";
    assert_areas([
        ("CIRCULARSTRING (0 0, 2 0, 0 0)".to_owned(), PI),
        (half_disk.to_owned(), 2.0 * PI),
        (format!("MULTISURFACE (CURVEPOLYGON ({half_disk}, CIRCULARSTRING (0 0.5, 0 1.5, 0 0.5)))"), 1.75 * PI),
        ("CURVEPOLYGON (CIRCULARSTRING (1 0, 0 -1, -1 0, 0 1, 1 0))".to_owned(), PI),
    ]);
}

#[test]
fn several_geometries_keep_their_order() {
    let read = drawing("POINT (1 2) MULTIPOINT ((3 4), 5 6, EMPTY)\nLINESTRING (0 0, 1 1);POINT Z (7 8 9)").unwrap();
    assert_eq!(read.points, [1.0, 3.0, 5.0, 7.0].map(|x| Complex::new(x, x + 1.0)));
    assert_eq!(read.shapes.len(), 1);
    let table = drawing(&format!("WKT,id\n\"POLYGON ({SQUARE})\",1\n,2\n")).unwrap();
    assert!(table.warnings[0].message.starts_with("line 3 holds no geometry"));
}

#[test]
fn the_titles_of_tables_are_not_geometries() {
    for title in ["Polygon 1", "Point,X,Y", "Polygon (outer)", "Point (1 of 3)", "Point (m),x"] {
        assert!(!is_in(&format!("{title}\n0,0\n1,0\n")), "{title}");
    }
}

#[test]
fn flaws_are_named_with_their_line() {
    let nested = format!("POINT (0 0) {}POINT (0 0)", "GEOMETRYCOLLECTION (".repeat(1000));
    assert_refusals([
        ("POLYGON ((0 0, 4 0,\n4 4 0 4, 0 0))".to_owned(), "line 2: the position 4 4 has 4 numbers"),
        ("POLYGON ((0 0,\n4,5 0, 0 4))".to_owned(), "line 2: expected a second coordinate"),
        ("POLYGON ((0 0,\n\n4.O 0, 0 4))".to_owned(), "line 3: expected a coordinate, but found `4.O"),
        ("POLYGON ((0 0, 4 0,\n4 4".to_owned(), "cut short: it ends on line 2"),
        ("POLYGON ((0 0,\n1 1,\n1 0,\n0 1))".to_owned(), "lines 1 and 3: the side from vertex 1 to 2 crosses"),
        (format!("POLYGON ({SQUARE}), (1 1, 2 1, 2 2))"), "the end of the geometry"),
        (format!("POLYGON ({SQUARE})\nPOLYGN ({SQUARE})"), "line 2: expected the name of a geometry"),
        (format!("POLYGON ({SQUARE}) POLYGN ({SQUARE})"), "line 1: expected the name of a geometry"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0, 3 3)".to_owned(), "odd number"),
        ("COMPOUNDCURVE ((0 0, 1 0), (2 0, 0 1))".to_owned(), "gap"),
        ("POLYGON EMPTY".to_owned(), "no coordinates"),
        (nested, "too deeply"),
    ]);
}
