//! Figures made by scripts, and measured against the functions and shapes that they show.

use std::f64::consts::PI;

use unicode_width::UnicodeWidthStr;

use crate::numeric::Complex;
use crate::plot::{Color, Figure};
use crate::runtime::{Interpreter, Output};

const BOX: &str = "rectangle(-2-2i, 2+2i)";
const PLATE: &str = "domain(disk(0, 2), holes = [circle(-1, 0.4), segment(0.5-0.5i, 1+i)])";

fn figure(code: &str) -> Figure {
    let outputs = Interpreter::new().run(&code.replace("BOX", BOX).replace("PLATE", PLATE)).unwrap();
    match &outputs[..] {
        [Output::Picture(picture)] => picture.0.clone(),
        other => panic!("{code} gave {other:?}"),
    }
}

/// The unbroken lines of the last panel, its boundary apart.
fn lines(code: &str) -> Vec<Vec<Complex>> {
    let panel = figure(code).panels.pop().unwrap();
    let layers = panel.layers.iter().filter(|layer| layer.shape.is_none());
    let lines = layers.flat_map(|layer| layer.points.split(|point| point[0].is_nan())).filter(|line| !line.is_empty());
    lines.map(|line| line.iter().map(|&[x, y]| Complex::new(x, y)).collect()).collect()
}

/// The largest error at the corners of the lines and halfway between them.
fn worst(lines: &[Vec<Complex>], error: impl Fn(Complex) -> f64) -> f64 {
    let points =
        lines.iter().flat_map(|line| line.windows(2)).flat_map(|step| [step[0], 0.5 * (step[0] + step[1]), step[1]]);
    points.map(|z| error(z).abs()).reduce(f64::max).unwrap()
}

/// The colours of the rendered figure at points of the plane.
fn colors<const N: usize>(code: &str, points: [[f64; 2]; N]) -> [Color; N] {
    let figure = figure(code);
    let (view, pixels) = (figure.view().unwrap(), figure.to_pixels(2 * figure.size().unwrap()[0] as usize).unwrap());
    points.map(|point| {
        let [column, row] = view.on_page(view.place(point)).map(|x| (2.0 * x) as usize);
        let pixel = &pixels.rgb[3 * (row * pixels.width + column)..];
        Color(pixel[0], pixel[1], pixel[2])
    })
}

fn levels(code: &str) -> Vec<f64> {
    figure(code).panels[0].keys[0].marks.iter().map(|mark| mark.1.replace('−', "-").parse().unwrap()).collect()
}

#[test]
fn a_level_of_the_modulus_is_one_closed_circle() {
    for function in ["abs", "(x, y) -> x^2 + y^2", "z -> 1/abs(z)^3"] {
        let lines = lines(&format!("contour({function}, BOX, levels = [1])"));
        assert!(lines.len() == 1 && lines[0].first() == lines[0].last(), "{function}");
        assert!(worst(&lines, |z| z.norm() - 1.0) < 3e-4, "{function}");
    }
}

#[test]
fn lines_end_on_the_boundary_and_on_both_banks_of_a_slit() {
    let lines = lines("contour(imag, PLATE, levels = [0.25])");
    let mut ends: Vec<f64> = lines.iter().flat_map(|line| [line[0].re, line[line.len() - 1].re]).collect();
    ends.sort_by(f64::total_cmp);
    let (rim, hole) = ((4.0f64 - 0.0625).sqrt(), (0.16f64 - 0.0625).sqrt());
    assert_eq!(ends.len(), 6);
    for (end, expected) in ends.iter().zip([-rim, -1.0 - hole, -1.0 + hole, 0.75, 0.75, rim]) {
        assert!((end - expected).abs() < 3e-4, "{ends:?}");
    }
}

#[test]
fn branch_cuts_and_poles_get_no_lines() {
    let ray = lines("contour(z -> arg(z - 0.123i), BOX, levels = [1])");
    assert!(ray.len() == 1 && worst(&ray, |z| ((z - Complex::new(0.0, 0.123)) * Complex::cis(-1.0)).im) < 2e-3);
    assert!(
        worst(&lines("contour((x, y) -> 1/(x + 0.3*y - 0.01), BOX, levels = [1])"), |z| z.re + 0.3 * z.im - 1.01)
            < 3e-4
    );
}

#[test]
fn a_steep_slope_is_no_jump() {
    let lines = lines("contour((x, y) -> tanh(1e4*(x - 0.3)), BOX, levels = [0])");
    assert!(lines.len() == 1 && worst(&lines, |z| z.re - 0.3) < 5e-3);
}

#[test]
fn a_complex_function_gives_the_lines_of_both_parts() {
    let lines = lines("contour(z -> z^2, BOX, levels = [1])");
    assert!(lines.len() == 4 && worst(&lines, |z| ((z * z).re - 1.0).abs().min(((z * z).im - 1.0).abs())) < 1e-3);
}

#[test]
fn a_pole_does_not_set_the_levels_but_a_bump_does() {
    assert!(levels("contour(z -> real(1/(z - 0.001)), BOX)").iter().all(|level| level.abs() < 3.0));
    assert!(levels("contour(z -> exp(-100*abs(z)^2), BOX)").last().is_some_and(|&top| top >= 0.8));
    assert_eq!(levels("contour(real, BOX, levels = 3)"), [-1.0, 0.0, 1.0]);
}

#[test]
fn the_hue_follows_the_phase() {
    let [one, up, minus_one, down] = colors("phase(z -> z, BOX)", [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]);
    assert!(one.0 > 230 && one.1 < 100 && one.2 < 100, "red: {one}");
    assert!(up.1 > 190 && up.2 < 100, "yellow-green: {up}");
    assert!(minus_one.0 < 60 && minus_one.1 > 190 && minus_one.2 > 190, "cyan: {minus_one}");
    assert!(down.2 > 200 && down.1 < down.0, "violet: {down}");
    assert_eq!(colors("phase(z -> 1/z, BOX)", [[0.0, -1.0], [0.0, 1.0]]), [up, down]);
    let [dark, light] = colors("phase(z -> z, BOX, modulus = true)", [[1.03, 0.0], [0.97, 0.0]]);
    assert!(dark.0 + 40 < light.0);
}

#[test]
fn colour_reaches_the_boundary_and_stays_out_of_holes_and_gaps() {
    let points = [[-1.0, 0.0], [-1.0, 0.38], [-1.0, 0.42], [0.0, 1.98], [0.0, 2.02], [0.0, -1.0]];
    for code in ["plot(PLATE)", "phase(exp, PLATE)", "contour(abs, PLATE, fill = true, levels = [1.5])"] {
        assert_eq!(colors(code, points).map(|color| color != Color::WHITE), [false, false, true, true, false, true]);
    }
    let gap = colors("phase(z -> if abs(z) < 1 then nan else z end, BOX)", [[0.7, 0.7], [0.72, 0.72]]);
    assert!(gap[0] == Color::WHITE && gap[1] != Color::WHITE);
}

#[test]
fn an_unbounded_domain_is_shaded_to_the_frame_in_any_view() {
    let shaded = |code: &str, points| colors::<2>(code, points).map(|color| color != Color::WHITE);
    assert_eq!(shaded("plot(exterior(circle(0, 1))) + plot(circle(0, 9))", [[9.5, 9.5], [0.0, 0.0]]), [true, false]);
    assert_eq!(
        shaded("plot(halfplane(), xlim = [900, 1000], ylim = [-50, 50])", [[999.0, 49.0], [999.0, -1.0]]),
        [true, false]
    );
    assert_eq!(shaded("plot(i*strip()) + plot(segment(-30i, 5+30i))", [[-0.5, 31.0], [-1.5, 31.0]]), [true, false]);
}

#[test]
fn a_curve_is_in_its_place_at_any_magnification() {
    let (x, y) = (2.0 * 1f64.cos(), 1f64.sin());
    let limits = format!("xlim = {x} + [-1e-9, 1e-9], ylim = {y} + [-1e-9, 1e-9]");
    assert_eq!(colors(&format!("plot(plot(ellipse(0, 2, 1)), {limits})"), [[x, y]]), [Color::BLUE]);
}

#[test]
fn the_grid_of_a_mobius_map_is_made_of_true_circles() {
    let lines = lines("plot(map(disk, disk(0, 1), center = 0.6), grid = [1, 0])");
    let preimage = |w: Complex| (w - 0.6) / (1.0 - 0.6 * w);
    assert!(lines.len() == 1 && worst(&lines, |w| preimage(w).norm() - 0.5) < 2e-4);
}

#[test]
fn the_grid_of_a_map_reaches_down_a_channel() {
    let lines = lines("plot(map(disk, rectangle(-5-0.5i, 5+0.5i)))");
    let circles = lines.iter().filter(|line| (line[0] - line[line.len() - 1]).norm() < 1e-3);
    assert!(circles.flatten().any(|w| w.re > 4.5 && w.im.abs() < 0.1));
}

#[test]
fn the_grid_of_a_strip_goes_to_rays_and_circles_in_a_half_plane() {
    let lines = lines("plot(map(strip, halfplane(), ends = [0, inf], anchor = 1), grid = [1, 0])");
    assert!(lines.len() == 1 && worst(&lines, |w| w.re / w.norm()) < 1e-12);
}

#[test]
fn a_zoom_is_ruled_afresh_and_magnifies_the_source() {
    let panels = figure("plot(map(rectangle, rectangle(0, 1000+i)), xlim = [990, 993])").panels;
    let [left, right] = panels[0].x.limits.unwrap();
    assert!(0.989 < left && left < 0.99 && 0.993 < right && right < 0.994);
    let points = panels[1].layers.iter().filter(|layer| layer.shape.is_none()).map(|layer| &layer.points);
    let in_view = |line: &&[[f64; 2]]| line.len() > 1 && line.iter().all(|point| (990.0..993.0).contains(&point[0]));
    assert!(points.flat_map(|points| points.split(|point| point[0].is_nan())).filter(in_view).count() >= 20);
}

#[test]
fn a_page_has_the_size_that_was_asked_for_and_holds_its_frame() {
    for code in ["plot(sin, 0, 1e6, ylabel = \"y\"", "phase(sin, PLATE", "plot(mobius(1, 2, 3, 4)"] {
        let figure = figure(&format!(
            "{code}, title = \"a title that is far too long for one line of the page\", size = [330, 250])"
        ));
        let view = figure.view().unwrap();
        assert_eq!(figure.size().unwrap(), [330.0, 250.0]);
        assert!(view.corner[0] > 30.0 && view.corner[1] > 50.0, "{code}");
        assert!(view.corner[0] + view.size[0] < 325.0 && view.corner[1] + view.size[1] < 230.0, "{code}");
    }
}

#[test]
fn svg_is_small_and_well_formed_with_no_ids_and_the_same_each_time() {
    let code = "phase(tan, PLATE, title = \"</text><b id='x'> &amp;\") + contour(z -> abs(tan(z)), PLATE)";
    let svg = figure(code).to_svg().unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("</text><b id='x'> &amp;")));
    assert!(document.descendants().all(|node| !node.has_attribute("id")));
    assert!(svg.len() < 300_000 && svg == figure(code).to_svg().unwrap());
}

#[test]
fn a_circle_in_braille_is_round() {
    let text = figure("plot(circle(0, 1))").to_braille(80, 24, false).unwrap();
    let cells = text
        .lines()
        .enumerate()
        .flat_map(|(row, line)| line.chars().enumerate().map(move |(column, c)| (column, row, c)));
    let inked = cells.filter(|cell| ('⠁'..='⣿').contains(&cell.2));
    let dots: Vec<Complex> =
        inked.map(|(column, row, _)| Complex::new(2.0 * column as f64, 4.0 * row as f64)).collect();
    let middle = dots.iter().sum::<Complex>() / dots.len() as f64;
    assert!(dots.iter().all(|dot| ((dot - middle).norm() - 39.0).abs() < 3.5), "{text}");
    assert!(dots.len() as f64 > 2.0 * PI * 39.0 / 4.0, "{text}");
}

#[test]
fn braille_fits_any_terminal_and_sends_it_no_control_character() {
    let text = "\"漢字 \u{1b}[2J\u{7}\u{9b} and more than a narrow terminal can hold\"";
    let captions = format!("title = {text}, xlabel = {text}, ylabel = {text}, label = {text}");
    for thing in ["[sin, cos, tan], 1e9, 1e9 + 1e-3", "mobius(1, 2, 3, 4)", "contour(abs, PLATE, fill = true)"] {
        let figure = figure(&format!("plot({thing}, {captions})"));
        assert!(figure.to_braille(80, 24, false).unwrap().contains("漢字"));
        for (columns, rows) in
            [0, 1, 17, 30, 41, 200].into_iter().flat_map(|columns| [0, 5, 10, 60].map(|rows| (columns, rows)))
        {
            let text = figure.to_braille(columns, rows, false).unwrap_or_default();
            assert!(text.lines().count() <= rows && text.lines().all(|line| line.width() <= columns), "{text}");
            assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
        }
    }
}
