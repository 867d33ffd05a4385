//! The options that figures share.

use crate::plot::{Axis, Color, Figure, LINE_WIDTH, Layer, Panel, Style};
use crate::runtime::{Argument, Call, Result, did_you_mean};
use crate::syntax::Diagnostic;

/// Each style with its name, and with the marks by which MATLAB and Matplotlib know it.
const STYLES: [(Style, &str, &[&str]); 5] = [
    (Style::Solid, "solid", &["-"]),
    (Style::Dashed, "dashed", &["--"]),
    (Style::Dotted, "dotted", &[":"]),
    (Style::Points, "points", &[".", "o"]),
    (Style::LineAndPoints, "marked", &[".-", "o-"]),
];

const MOST_LAYERS: usize = 100_000;

/// In pixels.
const WIDEST_LINE: f64 = 20.0;
const PAGE_SIDES: [f64; 2] = [150.0, 4000.0];

/// No page has room for a title or a label of more letters.
const LONGEST_CAPTION: usize = 200;

/// Applies the options that belong to each thing drawn.
pub fn dress(figures: &mut [Figure], call: &Call) -> Result<()> {
    let count = figures.len();
    for (figure, color) in figures.iter_mut().zip(one_for_each(call, "color", count, color)?) {
        layers(figure).for_each(|layer| layer.color = Some(color));
    }
    for (figure, style) in figures.iter_mut().zip(one_for_each(call, "style", count, style)?) {
        layers(figure).for_each(|layer| layer.style = style);
    }
    for (figure, width) in figures.iter_mut().zip(one_for_each(call, "width", count, width)?) {
        let heaviest = layers(figure).map(|layer| layer.weight).fold(0.0, f64::max);
        layers(figure).for_each(|layer| layer.weight *= width / (LINE_WIDTH * heaviest));
    }
    for (figure, label) in figures.iter_mut().zip(one_for_each(call, "label", count, caption)?) {
        figure.panels.last_mut().into_iter().for_each(|panel| name_layers(&mut panel.layers, &label));
    }
    Ok(())
}

/// Applies the options that belong to the whole figure. Those for the axes go to its last panel.
pub fn frame(figure: &mut Figure, call: &Call) -> Result<()> {
    let text = |name| call.option(name).as_ref().map(caption).transpose();
    figure.title = text("title")?.or(figure.title.take());
    figure.page = call.option("size").as_ref().map(page).transpose()?.or(figure.page);
    let Some(panel) = figure.panels.last_mut() else { return Ok(()) };
    let names = [["xlabel", "xlim", "xlog"], ["ylabel", "ylim", "ylog"]];
    for (axis, [label, limits_name, log]) in [&mut panel.x, &mut panel.y].into_iter().zip(names) {
        axis.label = text(label)?.or(axis.label.take());
        axis.limits = limits(call, limits_name)?.or(axis.limits);
        axis.log = call.option(log).map_or(Ok(axis.log), |option| option.boolean())?;
    }
    Ok(())
}

pub fn limits(call: &Call, name: &'static str) -> Result<Option<[f64; 2]>> {
    let Some(option) = call.option(name) else { return Ok(None) };
    match option.each(Argument::finite_real).as_deref() {
        Ok(&[low, high]) if low < high => Ok(Some([low, high])),
        _ => {
            Err(option
                .error(format!("the option `{name}` must be [low, high], two finite numbers in increasing order")))
        }
    }
}

/// Refuses a figure that could not be drawn: one with too many layers, or with a logarithmic axis that shows nothing.
pub fn checked(figure: Figure) -> Result<Figure> {
    for panel in &figure.panels {
        check_layer_count(panel.layers.len())?;
        check_log_limits(panel)?;
        for (k, (axis, name)) in [(&panel.x, 'x'), (&panel.y, 'y')].into_iter().enumerate() {
            if axis.log && !panel.layers.iter().any(|layer| layer.points.iter().any(|point| point[k] > 0.0)) {
                return Err(Diagnostic::new(format!("a logarithmic axis needs positive values, but {name} has none"))
                    .hint("take abs(…) of the values first"));
            }
        }
    }
    Ok(figure)
}

pub fn check_layer_count(count: usize) -> Result<usize> {
    if count <= MOST_LAYERS {
        return Ok(count);
    }
    Err(Diagnostic::new(format!("the figure is too large: the limit is {MOST_LAYERS} things drawn"))
        .hint("join many lines into one list, with nan between them"))
}

pub fn check_log_limits(panel: &Panel) -> Result<()> {
    let is_unfit = |axis: &Axis| axis.log && axis.limits.is_some_and(|[low, _]| low <= 0.0);
    match [(&panel.x, 'x'), (&panel.y, 'y')].into_iter().find(|(axis, _)| is_unfit(axis)) {
        Some((_, name)) => Err(Diagnostic::new(format!("on a logarithmic axis `{name}lim` must be positive"))),
        None => Ok(()),
    }
}

fn layers(figure: &mut Figure) -> impl Iterator<Item = &mut Layer> {
    figure.panels.iter_mut().flat_map(|panel| &mut panel.layers)
}

/// The label goes to the top layer, unless the layers are parts that have names of their own.
fn name_layers(layers: &mut [Layer], label: &str) {
    if layers.iter().filter(|layer| layer.label.is_some()).count() > 1 {
        layers.iter_mut().filter_map(|layer| layer.label.as_mut()).for_each(|part| *part = format!("{label}, {part}"));
    } else if let Some(top) = layers.last_mut() {
        top.label = Some(label.to_owned());
    }
}

/// The option's value for each of `count` things, or none if it is not given.
fn one_for_each<T: Clone>(
    call: &Call,
    name: &'static str,
    count: usize,
    read: fn(&Argument) -> Result<T>,
) -> Result<Vec<T>> {
    let Some(option) = call.option(name) else { return Ok(Vec::new()) };
    match option.value.as_list() {
        None => Ok(vec![read(&option)?; count]),
        Some(list) if list.len() == count => option.each(read),
        Some(_) => Err(option.expected(&format!("one value, or a list with one for each thing drawn ({count})"))),
    }
}

fn caption(option: &Argument) -> Result<String> {
    match option.text()? {
        text if text.chars().count() <= LONGEST_CAPTION => Ok(text.to_owned()),
        _ => Err(option.error(format!("this text is too long for a figure: the limit is {LONGEST_CAPTION} letters"))),
    }
}

fn width(option: &Argument) -> Result<f64> {
    let width = option.real().ok().filter(|width| (0.01..=WIDEST_LINE).contains(width));
    width.ok_or_else(|| option.expected(&format!("a number of pixels from 0.01 to {WIDEST_LINE}")))
}

fn page(option: &Argument) -> Result<[f64; 2]> {
    let [least, most] = PAGE_SIDES;
    match option.each(Argument::real).as_deref() {
        Ok(&[across, down]) if across.min(down) >= least && across.max(down) <= most => {
            Ok([across.round(), down.round()])
        }
        _ => Err(option
            .error(format!("the option `size` must be [across, down], each from {least} to {most} pixels"))
            .hint("an inch has 96 pixels, so a column of a journal is about 330 wide")),
    }
}

fn color(option: &Argument) -> Result<Color> {
    let name = option.text()?;
    Color::parse(name).ok_or_else(|| unknown(option, "color", name, Color::names().chain(["#rrggbb"]).collect()))
}

fn style(option: &Argument) -> Result<Style> {
    let name = option.text()?;
    let known = STYLES.iter().find(|(_, word, marks)| *word == name || marks.contains(&name));
    known.map(|known| known.0).ok_or_else(|| unknown(option, "style", name, STYLES.map(|known| known.1).to_vec()))
}

fn unknown(option: &Argument, kind: &str, name: &str, known: Vec<&str>) -> Diagnostic {
    let hint =
        did_you_mean(name, known.iter().copied()).unwrap_or_else(|| format!("write one of: {}", known.join(", ")));
    option.error(format!("unknown {kind} {name:?}")).hint(hint)
}
