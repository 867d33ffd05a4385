//! Whole figures, rendered and read back.

use super::layout::Layout;
use super::*;

/// The colour of the PNG file at a point of the first panel's data.
fn color_at(figure: &Figure, point: Point) -> Color {
    let mut reader = png::Decoder::new(std::io::Cursor::new(figure.to_png().unwrap())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let layout = Layout::new(figure).unwrap();
    let frame = &layout.frames[0];
    let on_page = frame.view.on_page(frame.view.place(point));
    let [column, row] = on_page.map(|x| (x * width as f64 / layout.size[0]) as usize);
    let pixel = &pixels[3 * (row * width + column)..];
    Color(pixel[0], pixel[1], pixel[2])
}

fn region(outline: Vec<Point>) -> Layer {
    Layer { filled: true, ..Layer::line(outline) }
}

fn triangle(scale: f64) -> Layer {
    region([[0.0, 0.0], [4.0, 0.0], [0.0, 1.0], [0.0, 0.0]].map(|point| point.map(|x| x * scale)).to_vec())
}

#[test]
fn a_region_is_outlined_and_shaded_inside() {
    let figure = Figure::from(Panel::plane(vec![triangle(1.0)]));
    assert_eq!(color_at(&figure, [2.0, 0.5]), Color::BLUE);
    assert_eq!(color_at(&figure, [3.0, 0.75]), Color::WHITE);
    let Color(red, _, blue) = color_at(&figure, [1.0, 0.25]);
    assert!(200 < red && red < blue && blue < 255);
}

#[test]
fn a_value_that_is_not_finite_leaves_a_gap() {
    let line = |y| vec![[0.0, 0.0], [1.0, 1.0], [2.0, y], [3.0, 3.0], [4.0, 4.0]];
    let middle = |y| color_at(&Panel::plane(vec![Layer::line(line(y))]).into(), [1.5, 1.5]);
    assert_eq!([2.0, f64::NAN, f64::INFINITY].map(middle), [Color::BLUE, Color::WHITE, Color::WHITE]);
}

#[test]
fn plane_figures_have_equal_axes_at_any_scale() {
    let flat = Layer::line(vec![[0.0, 5.0], [1.0, 5.0]]);
    for layer in [triangle(1.0), triangle(1e-200), triangle(1e200), flat] {
        let figure = Figure::from(Panel::plane(vec![layer]));
        let frame = Layout::new(&figure).unwrap().frames.remove(0);
        let [across, up] = [0, 1].map(|axis| frame.view.ranges[axis].half() / frame.view.size[axis]);
        assert!((across / up - 1.0).abs() < 5e-3, "{across} {up}");
    }
}

#[test]
fn text_stays_text_in_svg() {
    let mut figure = Figure::from(Panel::graph(vec![Layer { label: Some("θ\u{1}".into()), ..triangle(1.0) }]));
    figure.title = Some("<b> & co".into());
    let svg = figure.to_svg().unwrap();
    assert!(svg.contains("&lt;b&gt; &amp; co") && svg.contains('θ') && !svg.contains('\u{1}'));
}

#[test]
fn any_data_give_finite_axes_with_ticks() {
    let values = [0.0, 1.0, 1.0 + f64::EPSILON, -1.0, 5e-324, 1e-310, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
        for (equal_axes, log) in [(false, false), (true, false), (false, true)] {
            let axis = Axis { log, ..Axis::default() };
            let layers = vec![Layer { style: Style::Dashed, ..region(vec![[a, b], [b, 1.0], [a, a]]) }];
            let figure = Figure::from(Panel { layers, equal_axes, x: axis.clone(), y: axis, keys: Vec::new() });
            let layout = Layout::new(&figure).unwrap();
            assert!(layout.size.iter().all(|side| (100.0..1000.0).contains(side)), "{a} {b}");
            assert!(layout.frames[0].ticks.iter().all(|ticks| (1..20).contains(&ticks.labelled.len())), "{a} {b}");
            assert!(figure.to_svg().unwrap().len() < 30_000, "{a} {b}");
        }
    }
}

#[test]
fn a_million_points_make_a_small_file() {
    let points = (0..1_000_000).map(|k| [f64::from(k), f64::from(k).sin()]).collect();
    assert!(Figure::from(Panel::graph(vec![Layer::line(points)])).to_svg().unwrap().len() < 300_000);
}

#[test]
fn a_single_panel_is_laid_over_the_last() {
    let single = Figure::from(Panel::plane(vec![triangle(1.0)]));
    let pair = Figure::side_by_side(vec![Panel::plane(vec![triangle(2.0)]); 2]);
    for sum in [pair.clone().overlay(&single), single.overlay(&pair)] {
        assert_eq!(sum.panels.iter().map(|panel| panel.layers.len()).collect::<Vec<_>>(), [1, 2]);
    }
}
