//! `contour`: the choice of levels, and the colours of their lines.

use std::sync::Arc;

use super::fields::Sampled;
use super::options;
use crate::geometry::Domain;
use crate::plot::{Color, Figure, GAP, Key, Layer, Panel, Point, Spread, Style, level_labels};
use crate::runtime::{Argument, Call, Result, Value};
use crate::syntax::Diagnostic;

/// For a real function, and for each part of a complex one.
const USUAL_LEVELS: [usize; 2] = [12, 18];
/// A picture in Braille has room for so many levels.
const COARSE_LEVELS: usize = 6;
/// A round step may give half as many levels again as were asked for, and an image has at most 256 colours.
const MOST_LEVELS: usize = 150;
const LINE_WEIGHT: f64 = 0.75;
/// Lines between filled bands are thin and dark.
const BORDER_WEIGHT: f64 = 0.4;
const BORDER_COLOR: Color = Color(0x30, 0x30, 0x30);
const FIELD_LINES: usize = 16;
const FIELD_LINE_WEIGHT: f64 = 0.5;
/// The top of the colour scale is too pale for a line on white.
const PALEST_LINE: f64 = 0.85;

enum Levels {
    Usual,
    About(usize),
    /// Increasing.
    These(Vec<f64>),
}

pub fn contour(call: &mut Call) -> Result<Value> {
    let levels = call.option("levels").map_or(Ok(Levels::Usual), |option| read_levels(&option))?;
    let fill = call.flag("fill")?;
    let mut sampled = Sampled::of(call)?;
    let parts = match [0, 1].map(|part| sampled.field.spread(part)) {
        [Some(real), Some(imaginary)] => [real, imaginary],
        _ => return Err(call.arg(0).error("the function has no finite value in the domain")),
    };
    let panel = match parts[1].vanishes_beside(&parts[0]) {
        true => of_real(&mut sampled, parts[0], levels, fill, call)?,
        false if fill => {
            let error = call.arg(0).error("only a real function can be filled, but this one has complex values");
            return Err(error.hint("take its real, imag or abs, or draw it with `phase`"));
        }
        false => of_complex(&sampled, parts, levels, call)?,
    };
    if panel.layers.iter().all(|layer| layer.points.iter().all(|point| point[0].is_nan())) && !fill {
        call.warn(no_lines(parts[0]))?;
    }
    let mut lines = [Figure::from(panel)];
    options::dress(&mut lines, call)?;
    let [lines] = lines;
    Ok(Value::object(lines.overlay(&sampled.figure)))
}

/// The bands between the usual levels of a real function.
pub fn filled(function: &Value, domain: &Domain, call: &mut Call) -> Result<Figure> {
    bands(&mut Sampled::on(function.clone(), domain.clone(), call)?, call)
}

/// The bands of the real part of an analytic function, and over them the level lines of its imaginary part.
pub fn net(function: &Value, domain: &Domain, call: &mut Call) -> Result<Figure> {
    let mut sampled = Sampled::on(function.clone(), domain.clone(), call)?;
    let mut figure = bands(&mut sampled, call)?;
    if let [Some(real), Some(imaginary)] = [0, 1].map(|part| sampled.field.spread(part))
        && !real.is_constant()
    {
        add_field_lines(&mut figure, sampled.lines(1, &imaginary.even_levels(FIELD_LINES), call)?);
    }
    Ok(figure)
}

/// Draws them on a figure of bands, under its boundary.
pub fn add_field_lines(figure: &mut Figure, lines: Vec<Vec<Point>>) {
    let (layers, layer) = (&mut figure.panels[0].layers, Layer::line(lines.join(&GAP)));
    layers
        .insert(layers.len() - 1, Layer { color: Some(Color::WHITE), weight: FIELD_LINE_WEIGHT, fine: true, ..layer });
}

fn bands(sampled: &mut Sampled, call: &mut Call) -> Result<Figure> {
    let spread =
        sampled.field.spread(0).ok_or_else(|| Diagnostic::new("the function has no finite value in the domain"))?;
    Ok(Figure::from(of_real(sampled, spread, Levels::Usual, true, call)?).overlay(&sampled.figure))
}

fn read_levels(option: &Argument) -> Result<Levels> {
    let wrong =
        || option.expected(&format!("a count from 1 to {MOST_LEVELS}, or a list of at most so many real values"));
    if option.value.as_list().is_none() {
        let count = option.count().ok().filter(|count| (1..=MOST_LEVELS).contains(count));
        return count.map(Levels::About).ok_or_else(|| wrong().hint("for one level at 0.5, write levels = [0.5]"));
    }
    let mut levels = option.each(Argument::finite_real)?;
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    if (1..=MOST_LEVELS).contains(&levels.len()) { Ok(Levels::These(levels)) } else { Err(wrong()) }
}

fn no_lines(spread: Spread) -> Diagnostic {
    let warning = Diagnostic::new("the function passes through no level, so there are no lines");
    warning.hint(match &level_labels(&spread.whole[..if spread.is_constant() { 1 } else { 2 }])[..] {
        [low, high] => {
            format!("its values lie between {low} and {high}; jumps get no lines, but show with fill = true")
        }
        values => format!("it has the constant value {}", values.concat()),
    })
}

fn of_real(sampled: &mut Sampled, spread: Spread, levels: Levels, fill: bool, call: &mut Call) -> Result<Panel> {
    let levels = match levels {
        Levels::Usual => spread.levels(USUAL_LEVELS[0]),
        Levels::About(count) => spread.levels(count),
        Levels::These(levels) => levels,
    };
    let scale = |count: usize, top: f64| -> Vec<Color> {
        let height = |k: usize| if count == 1 { 0.3 } else { top * k as f64 / (count - 1) as f64 };
        (0..count).map(|k| Color::of_height(height(k))).collect()
    };
    let lines = sampled.lines(0, &levels, call)?;
    let layer = |points, color, weight, fine| Layer { color: Some(color), weight, fine, ..Layer::line(points) };
    let (layers, colors) = if fill {
        let colors = scale(levels.len() + 1, 1.0);
        sampled.figure.panels[0].layers[0].image = Some(Arc::new(sampled.field.filled(&levels, colors.clone())));
        (vec![layer(lines.join(&GAP), BORDER_COLOR, BORDER_WEIGHT, true)], colors)
    } else {
        let colors = scale(levels.len(), PALEST_LINE);
        let level = |(k, points)| layer(points, colors[k], LINE_WEIGHT, is_fine(k, levels.len()));
        (lines.into_iter().enumerate().map(level).collect(), colors)
    };
    let has_key = if fill { !levels.is_empty() } else { levels.len() > 1 && call.option("color").is_none() };
    Ok(Panel { keys: has_key.then(|| Key::of_levels(&levels, colors)).into_iter().collect(), ..Panel::plane(layers) })
}

/// Whether the k-th of so many levels is left out of a picture in Braille.
fn is_fine(k: usize, count: usize) -> bool {
    let stride = count.div_ceil(COARSE_LEVELS);
    k % stride != count / 2 % stride
}

/// Both parts have one step, so that the lines of an analytic function make squares.
fn of_complex(sampled: &Sampled, parts: [Spread; 2], levels: Levels, call: &mut Call) -> Result<Panel> {
    let spaced = |count| match Spread::shared_levels(parts, count) {
        (levels, _) if levels.iter().all(Vec::is_empty) => (levels, String::new()),
        (levels, step) => (levels, format!(", step {}", level_labels(&[step]).concat())),
    };
    let (levels, step) = match levels {
        Levels::Usual => spaced(USUAL_LEVELS[1]),
        Levels::About(count) => spaced(count),
        Levels::These(levels) => ([levels.clone(), levels], String::new()),
    };
    let second_style = if call.option("color").is_some() { Style::Dashed } else { Style::Solid };
    let looks = [("real part", Color::BLUE, Style::Solid), ("imaginary part", Color::ORANGE, second_style)];
    let mut layers = Vec::new();
    for (part, (name, color, style)) in looks.into_iter().enumerate() {
        let lines = sampled.lines(part, &levels[part], call)?;
        let both = Layer::coarse_and_fine(&lines, |k| is_fine(k, lines.len()));
        let label = |layer: &Layer| (!layer.fine).then(|| format!("{name}{step}"));
        layers.extend(both.map(|layer| Layer {
            label: label(&layer),
            color: Some(color),
            weight: LINE_WEIGHT,
            style,
            ..layer
        }));
    }
    Ok(Panel::plane(layers))
}
