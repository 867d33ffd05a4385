use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use crate::formats::trials::{assert_areas, assert_refusals, curve, domain, drawing};
use crate::formats::{Choice, Purpose};
use crate::numeric::Complex;

const SQUARE: &str = "0 LWPOLYLINE 70 1 10 0 20 0 10 4 20 0 10 4 20 4 10 0 20 4";

/// Each word becomes a line, so the first entity is named on line 6.
fn with_sections(entities: &str, others: &str) -> String {
    let words = format!("0 SECTION 2 ENTITIES {entities} 0 ENDSEC {others} 0 EOF");
    words.split_whitespace().map(|word| format!("  {word}\r\n")).collect()
}

fn dxf(entities: &str) -> String {
    with_sections(entities, "")
}

fn line(from: Complex, to: Complex) -> String {
    format!(" 0 LINE 10 {} 20 {} 11 {} 21 {}", from.re, from.im, to.re, to.im)
}

fn lines(points: &[[f64; 2]]) -> String {
    points
        .windows(2)
        .map(|ends| line(Complex::new(ends[0][0], ends[0][1]), Complex::new(ends[1][0], ends[1][1])))
        .collect()
}

#[test]
fn every_entity_gives_the_area_of_its_formula() {
    let corner = lines(&[[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]]);
    let spline = |degree: usize, weights: &str, points: &str| {
        dxf(&format!(
            "{corner} 0 SPLINE 71 {degree} {} {} {weights} {points}",
            "40 0 ".repeat(degree + 1),
            "40 2 ".repeat(degree + 1)
        ))
    };
    let elevated = format!("41 1 41 {0} 41 {0} 41 1", (1.0 + 2.0 * FRAC_1_SQRT_2) / 3.0);
    let inner = 2.0 - std::f64::consts::SQRT_2;
    let uniform: String = (0..9).map(|knot| format!("40 {knot} ")).collect();
    assert_areas([
        (dxf(&format!("{corner} 0 ARC 10 0 20 0 40 1 50 90 51 360")), 0.75 * PI),
        (dxf(&format!("{corner} 0 ARC 10 0 20 0 40 1 50 90 51 180 230 -1")), 0.25 * PI),
        (dxf("0 ELLIPSE 10 1 20 1 11 3 21 4 40 0.5 41 0 42 6.283185"), 12.5 * PI),
        (dxf(&format!("{corner} 0 ELLIPSE 10 0 20 0 11 0 21 1 40 1 41 0 42 {} 230 -1", PI / 2.0)), 0.25 * PI),
        (dxf("0 LWPOLYLINE 90 2 70 1 10 0 20 0 42 -1 10 2 20 0 42 -1"), PI),
        (
            dxf("0 POLYLINE 70 1 0 VERTEX 10 0 20 0 42 1 0 VERTEX 10 2 20 0 0 VERTEX 10 1 20 1,5 0 SEQEND"),
            1.5 + PI / 2.0,
        ),
        (spline(2, "", "10 1 20 0 10 1 20 1 10 0 20 1"), 5.0 / 6.0),
        (spline(2, &format!("41 1 41 {FRAC_1_SQRT_2} 41 1"), "10 1 20 0 10 1 20 1 10 0 20 1"), 0.25 * PI),
        (spline(3, &elevated, &format!("10 1 20 0 10 1 20 {inner} 10 {inner} 20 1 10 0 20 1")), 0.25 * PI),
        // The closed quadratic spline of a square cuts a third off each of its corner triangles.
        (
            dxf(&format!("0 SPLINE 71 2 {uniform} 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2 10 0 20 0 10 2 20 0")),
            10.0 / 3.0,
        ),
    ]);
}

#[test]
fn blocks_are_scaled_turned_mirrored_and_repeated() {
    let blocks = "0 SECTION 2 BLOCKS 0 BLOCK 2 Dot 10 1 20 0 0 CIRCLE 10 1 20 0 40 0.25 0 ENDBLK \
                  0 BLOCK 2 bar 10 1 20 0 0 LINE 10 2 20 1 11 9 21 9 0 ENDBLK 0 ENDSEC";
    let grid = format!("{SQUARE} 0 INSERT 2 DOT 10 1 20 1 41 -0.5 70 3 71 2 44 1 45 2 0 ATTRIB 0 SEQEND");
    assert_areas([(with_sections(&grid, blocks), 16.0 - 6.0 * PI / 32.0)]);
    let bar = curve(&with_sections("0 INSERT 2 bar 10 10 20 20 41 2 42 3 50 90 230 -1", blocks));
    assert_eq!(bar.ends()[0], Complex::new(-7.0, 22.0));
}

#[test]
fn loose_lines_are_joined_in_any_order_direction_and_number() {
    const SIDES: u32 = 500;
    let mut random = fastrand::Rng::with_seed(5);
    for noise in [0.0, 1e-13] {
        let mut entities = Vec::new();
        for k in (0..SIDES).chain(0..SIDES / 3) {
            let mut ends = [k, (k + 1) % SIDES]
                .map(|j| Complex::cis(TAU * f64::from(j) / f64::from(SIDES)) + noise * random.f64());
            random.shuffle(&mut ends);
            entities.push(line(ends[0], ends[1]));
        }
        entities.push(line(Complex::ONE, Complex::new(1.0, 1e-9)));
        random.shuffle(&mut entities);
        let read = domain(&dxf(&entities.concat()), Choice::Only).unwrap();
        assert_eq!(read.as_polygon().unwrap().listed().len(), SIDES as usize);
        assert!((read.area() - f64::from(SIDES) * (TAU / f64::from(SIDES)).sin() / 2.0).abs() < 1e-10);
    }
}

#[test]
fn an_open_chain_runs_the_way_of_its_first_line() {
    let text = dxf(&[[[1.0, 0.0], [2.0, 0.0]], [[2.0, 5.0], [2.0, 0.0]], [[1.0, 0.0], [0.0, 0.0]]]
        .map(|ends| lines(&ends))
        .concat());
    assert_eq!(curve(&text).ends(), [Complex::ZERO, Complex::new(2.0, 5.0)]);
}

#[test]
fn notes_and_hidden_layers_are_no_outline() {
    let dot = "0 CIRCLE 10 2 20 2 40 1";
    let tables = "0 SECTION 2 TABLES 0 LAYER 2 off 62 -7 0 LAYER 2 frozen 70 1 0 ENDSEC";
    let notes = format!("0 MTEXT 0 DIMENSION 0 HATCH {dot} 8 OFF {dot} 8 frozen {dot} 67 1 {dot} 60 1");
    let text = with_sections(&format!("{notes} {SQUARE} {}", lines(&[[0.0, 0.0], [3.0, 0.0]])), tables);
    assert_areas([(text.clone(), 16.0)]);
    let mut layer = super::read(&text.replace('\r', ""), Some("Off")).unwrap();
    assert_eq!(layer.take(Choice::Only, Purpose::Domain).unwrap().into_domain().unwrap().area(), PI);
}

#[test]
fn a_gap_never_changes_the_shape_silently() {
    let open = lines(&[[1.0, 1.0], [3.0, 1.0], [3.0, 3.0], [1.0, 3.0], [1.0, 1.01]]);
    let outer_gap = dxf(&format!("{open} 0 CIRCLE 10 2 20 2 40 0.5"));
    assert!(domain(&outer_gap, Choice::Largest).unwrap_err().message.contains("gap of 1.0e-2"));
    let mut inner_gap = drawing(&dxf(&format!("{open} {SQUARE}"))).unwrap();
    inner_gap.take(Choice::Largest, Purpose::Domain).unwrap();
    assert!(inner_gap.warnings[0].message.contains("gap of 1.0e-2"));
}

#[test]
fn flaws_are_named_with_their_line() {
    let triangle = lines(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [-1.0, -1.0]]);
    let cycle = "0 SECTION 2 BLOCKS 0 BLOCK 2 a 0 INSERT 2 a 10 0 20 0 0 ENDBLK 0 ENDSEC";
    assert_refusals([
        (dxf(&triangle), "lines 6, 26, 36: the outline branches at 0, where 3 ends meet"),
        (dxf("0 CIRCLE 10 0 20 O 40 1"), "line 10: group 20 needs a number, but has `O`"),
        (dxf("0 CIRCLE 10 0 20 0"), "line 6: the CIRCLE lacks its group 40"),
        (dxf("0 CIRCLE 10 0 20 0 40 1 210 1"), "not lie parallel"),
        (dxf("0 CIRCLE 10 20 0.5 40 1"), "line 9: expected a group code"),
        (dxf(&format!("{SQUARE} 90 5")), "should have 5 vertices"),
        (dxf(&format!("{SQUARE} 0 REGION 8 a")), "line 26: the REGION on layer \"a\""),
        (dxf("0 SPLINE 71 3 11 0 21 0 11 1 21 1"), "no control points"),
        (dxf("0 INSERT 2 b 10 0 20 0"), "does not define"),
        (with_sections("0 INSERT 2 a 10 0 20 0", cycle), "within itself"),
        (with_sections("0 INSERT 2 a 10 0 20 0 70 30000 71 30000", cycle), "copies"),
        (dxf(SQUARE)[..90].to_owned(), "cut short"),
        ("AutoCAD Binary DXF\r\n\u{1a}\0".to_owned(), "binary DXF"),
        ("AC1032\0\0\0\0".to_owned(), "DWG"),
    ]);
}
