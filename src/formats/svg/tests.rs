use std::f64::consts::PI;

use crate::formats::trials::{assert_areas, assert_refusals, curve, domain, drawing};
use crate::formats::{Choice, Purpose};
use crate::numeric::Complex;

const SQUARE: &str = "<rect width='4' height='4'/>";

fn svg(body: &str) -> String {
    let namespaces = "xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink'";
    format!("<svg {namespaces} width='50mm' height='25mm' viewBox='5 5 200 100'>\n{body}</svg>")
}

fn path(data: &str) -> String {
    svg(&format!("<path d='{data}'/>"))
}

#[test]
fn every_command_gives_the_area_of_its_formula() {
    assert_areas([
        (path("M1 1 4 1V3H1z"), 6.0),
        (path("m1,1l3-0 0 2-3,0Zm1 .5h1v1h-1z"), 5.0),
        // A parabola holds two thirds of its triangle, and this cubic three fifths of its square.
        (path("M0 0Q1 2 2 0z"), 4.0 / 3.0),
        (path("M0 0q1 2 2 0t2 0V-5H0z"), 20.0),
        (path("M0 0C0 1 1 1 1 0z"), 0.6),
        (path("M0 0c0 1 1 1 1 0s1-1 1 0v-5h-2z"), 10.0),
        (path("M1 0A1 1 0 1 1 0-1L0 0z"), 0.75 * PI),
        (path("M1 0A1 1 0 0 0 0-1L0 0z"), 0.25 * PI),
        (path("M1 0a1 1 0 01-1-1L0 0z"), 1.0 - 0.25 * PI),
        (path("M.1 .7a.3 .3 0 1 0 .6 0a.3 .3 0 1 0-.6 0"), 0.09 * PI),
        (path("M0 3A3 2 90 0 0 2 0L0 0z"), 1.5 * PI),
        (path("M0 0A2 1 0 0 0 8 0z"), 4.0 * PI),
        (path("M0 0A0 1 0 0 0 2 0v2z"), 2.0),
    ]);
}

#[test]
fn shapes_keep_their_areas_under_transforms() {
    let shapes = [
        ("<rect x='1' width='4' height='2' rx='1' ry='0.5'/>", 6.0 + 0.5 * PI),
        ("<rect width='4' height='2' rx='9'/>", 2.0 * PI),
        ("<rect width='1in' height='1%'/>", 96.0),
        ("<circle cx='1' r='2'/><ellipse cx='1' rx='1' ry='.5'/>", 3.5 * PI),
        ("<polygon points='0,0 3,0\n0,2 '/>", 3.0),
        ("<line x2='3'/><polyline points='0 0 0 2'/><path d='M3 0 0 2z'/>", 3.0),
    ];
    let transforms = [("", 1.0), ("rotate(33 1 2) scale(-2)", 4.0), ("skewX(20),skewY(9) matrix(1 2 3 4 5 6)", 2.0)];
    for (transform, factor) in transforms {
        assert_areas(
            shapes.map(|(shape, area)| (svg(&format!("<g transform='{transform}'>{shape}</g>")), area * factor)),
        );
    }
}

#[test]
fn points_land_where_a_viewer_shows_them_with_y_upward() {
    let line = "<line id='a' x1='1' y1='2' x2='3' y2='2'/>";
    for (body, [x, y]) in [
        (line.to_owned(), [1.0, -2.0]),
        (format!("<g transform='translate(10)'><a transform='rotate(90)'>{line}</a></g>"), [8.0, -1.0]),
        (format!("<defs>{line}</defs><use xlink:href='#a' x='1' transform='scale(2)'/>"), [4.0, -4.0]),
        (
            format!("<symbol id='s' viewBox='1 0 5 5'>{line}</symbol><use href='#s' width='30' height='10'/>"),
            [10.0, -4.0],
        ),
        (
            format!("<svg x='7' width='2' height='6' viewBox='0 0 1 1' preserveAspectRatio='none'>{line}</svg>"),
            [9.0, -12.0],
        ),
        (format!("<g style='transform: rotate(90deg); transform-origin: 1px 1px'>{line}</g>"), [0.0, -1.0]),
    ] {
        assert_eq!(curve(&svg(&body)).ends()[0], Complex::new(x, y), "{body}");
    }
}

#[test]
fn what_does_not_show_is_left_out() {
    let dot = "<circle cx='2' cy='2' r='1'/>";
    let unseen = [
        format!("<defs>{dot}</defs><clipPath>{dot}</clipPath><marker>{dot}</marker><symbol>{dot}</symbol>"),
        format!("<g style='fill:red; display: none'>{dot}</g><g visibility='hidden'>{dot}</g>"),
        format!("<style>/* a */ .a, .st1{{display:none;}}</style><g class='b st1' display='inline'>{dot}</g>"),
        "<rect width='100%' height='100%'/><text>1</text><x:rect xmlns:x='x' width='9' height='9'/>".to_owned(),
    ];
    assert_areas(unseen.map(|extra| (svg(&format!("{extra}{SQUARE}")), 16.0)));
    let illustrator = format!(
        "<?xml version='1.0'?><!DOCTYPE svg PUBLIC '-//W3C//DTD SVG 1.1//EN' 'svg11.dtd' [<!ENTITY ns 'http://www.w3.org/2000/svg'>]>\
         <svg xmlns='&ns;'><switch><foreignObject requiredExtensions='a'/>{SQUARE}{dot}</switch></svg>"
    );
    assert_areas([(illustrator, 16.0)]);
}

#[test]
fn an_island_in_a_hole_is_a_shape_of_its_own() {
    let rings = svg("<circle r='1'/><circle r='3'/><circle r='2.99999'/><circle r='3'/><circle r='.5'/>");
    assert_eq!(drawing(&rings).unwrap().shapes.len(), 2);
    assert!((domain(&rings, Choice::Largest).unwrap().area() - 0.75 * PI).abs() < 1e-14);
}

#[test]
fn one_layer_can_be_read() {
    let text = svg(&format!("<g id='frame'><circle r='9'/></g><g id='Plate'>{SQUARE}</g>"));
    let mut plate = super::read(&text, Some("plate")).unwrap();
    assert_eq!(plate.take(Choice::Only, Purpose::Domain).unwrap().into_domain().unwrap().area(), 16.0);
    assert!(super::read(&text, Some("other")).unwrap_err().hint.unwrap().contains("\"Plate\", \"frame\""));
}

#[test]
fn flaws_are_named_with_their_line() {
    let doubling: String =
        (0..40).map(|k| format!("<g id='{k}'><use href='#{0}'/><use href='#{0}'/></g>", k + 1)).collect();
    assert_refusals([
        (path("M0 0 L1 0\n L1 l.5 z"), "line 3: the <path> has a command that cannot be read"),
        (path("M0 0 L1 0 L1"), "line 2: the <path>"),
        (path("M0 0 H1 V1 H0 V.01"), "line 2: the outline is not closed: it has a gap of 1.0e-2"),
        (svg("<polygon points='0 0 1 0 1'/>"), "5 coordinates"),
        (svg("<circle r='1,5'/>"), "r=\"1,5\""),
        (svg("<g transform='turn(3)'/>"), "transform"),
        (svg("<use href='other.svg#a'/>"), "not in this file"),
        (svg("<g id='a'><use href='#a'/></g>"), "uses itself"),
        (svg(&format!("{doubling}<g id='40'/>")), "copies"),
        (svg(&"<g>".repeat(100_000)), "too deeply"),
        (svg("<g>"), "line 2: this is not valid XML"),
        (svg(SQUARE).replace("</svg>", ""), "cut short"),
        (svg("<text>a</text>"), "no lines or shapes"),
        (format!("<!DOCTYPE svg [<!ENTITY a 'a'><!ENTITY b '&a;&a;'>]>{}", svg(SQUARE)), "other entities"),
        ("<?xml version='1.0'?><kml/>".to_owned(), "not SVG"),
    ]);
}
