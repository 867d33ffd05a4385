//! Lengths, transforms and nested viewports.

use roxmltree::Node;
use svgtypes::{Align, AspectRatio, Length, LengthUnit, TransformListParser, TransformListToken, ViewBox};

use super::style::Styles;
use crate::formats::affine::Affine;
use crate::formats::drawing::on_line;
use crate::numeric::{Complex, Failure};

/// CSS fixes the inch at this many user units.
const INCH: f64 = 96.0;

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub node: Node<'a, 'a>,
    /// The width and height of which percentages are taken.
    pub viewport: Option<Complex>,
    pub line: u32,
}

impl Element<'_> {
    pub fn error(&self, complaint: impl AsRef<str>) -> Failure {
        on_line(self.line, Failure::invalid(format!("the <{}> {}", self.node.tag_name().name(), complaint.as_ref())))
    }

    /// In user units. None if the attribute is not given.
    pub fn length(&self, name: &str) -> Result<Option<f64>, Failure> {
        let Some(text) = self.node.attribute(name).map(str::trim).filter(|&text| text != "auto") else {
            return Ok(None);
        };
        let unreadable = || self.error(format!("has {name}={text:?}, which cannot be read as a length"));
        let Length { number, unit } = text.parse().map_err(|_| unreadable())?;
        let size = match unit {
            LengthUnit::None | LengthUnit::Px => 1.0,
            LengthUnit::In => INCH,
            LengthUnit::Cm => INCH / 2.54,
            LengthUnit::Mm => INCH / 25.4,
            LengthUnit::Pt => INCH / 72.0,
            LengthUnit::Pc => INCH / 6.0,
            LengthUnit::Percent => {
                return Ok(Some(number * whole(name, self.viewport.ok_or_else(unreadable)?) / 100.0));
            }
            LengthUnit::Em | LengthUnit::Ex => return Err(unreadable()),
        };
        Ok(Some(number * size))
    }

    /// A length that may not be negative.
    pub fn size(&self, name: &str) -> Result<Option<f64>, Failure> {
        match self.length(name)? {
            Some(size) if size < 0.0 => Err(self.error(format!("has a negative {name}"))),
            size => Ok(size),
        }
    }

    /// A coordinate that is not given is 0.
    pub fn point(&self, x: &str, y: &str) -> Result<Complex, Failure> {
        Ok(Complex::new(self.length(x)?.unwrap_or(0.0), self.length(y)?.unwrap_or(0.0)))
    }
}

/// What 100% is for an attribute.
fn whole(name: &str, viewport: Complex) -> f64 {
    match name {
        "r" => viewport.norm() / std::f64::consts::SQRT_2,
        _ if name == "width" || name.contains('x') => viewport.re,
        _ => viewport.im,
    }
}

pub(super) fn of_root(node: Node) -> Option<Complex> {
    let root = Element { node, viewport: None, line: 1 };
    let view = node.attribute("viewBox").and_then(|text| text.parse::<ViewBox>().ok());
    let size = || Some(Complex::new(root.length("width").ok()??, root.length("height").ok()??));
    view.map(|view| Complex::new(view.w, view.h)).or_else(size)
}

/// Where an inner `svg` or a `symbol` puts its contents, and their viewport.
pub(super) fn nested(element: Element, user: Option<Element>) -> Result<(Affine, Option<Complex>), Failure> {
    let size = |name: &str| -> Result<_, Failure> {
        let given = user.map_or(Ok(None), |user| user.size(name))?.or(element.size(name)?);
        Ok(given.or(element.viewport.map(|viewport| whole(name, viewport))))
    };
    let size = size("width")?.zip(size("height")?).map(|(width, height)| Complex::new(width, height));
    let corner = Affine::shift(element.point("x", "y")?);
    let Some(text) = element.node.attribute("viewBox") else { return Ok((corner, size)) };
    let view: ViewBox = text.parse().map_err(|_| element.error(format!("has the invalid viewBox {text:?}")))?;
    let size = size.ok_or_else(|| element.error("has a viewBox, but no width and height to fit it to"))?;
    let fitting = element.node.attribute("preserveAspectRatio").and_then(|text| text.parse().ok());
    Ok((corner.after(fit(view, size, fitting.unwrap_or_default())), Some(Complex::new(view.w, view.h))))
}

fn fit(view: ViewBox, size: Complex, AspectRatio { align, slice, .. }: AspectRatio) -> Affine {
    use Align::*;
    let (x, y) = (size.re / view.w, size.im / view.h);
    let common = if slice { x.max(y) } else { x.min(y) };
    let scale = if align == None { Affine::scale(x, y) } else { Affine::scale(common, common) };
    let alignments = [XMinYMin, XMidYMin, XMaxYMin, XMinYMid, XMidYMid, XMaxYMid, XMinYMax, XMidYMax, XMaxYMax];
    let place = alignments.iter().position(|&other| other == align).unwrap_or(0);
    let spare = size - scale.vector(Complex::new(view.w, view.h));
    let margin = Complex::new(spare.re * (place % 3) as f64, spare.im * (place / 3) as f64) / 2.0;
    Affine::shift(margin).after(scale).after(Affine::shift(-Complex::new(view.x, view.y)))
}

pub(super) fn transform(element: Element, styles: &Styles) -> Result<Affine, Failure> {
    let value = |property| styles.value(element.node, property).filter(|&text| !text.is_empty() && text != "none");
    let Some(text) = value("transform") else { return Ok(Affine::IDENTITY) };
    let unreadable = |property: &str, text: &str| {
        element
            .error(format!("has the {property} {text:?}, which cannot be read"))
            .hint("save the drawing as plain SVG")
    };
    let in_user_units = |text: &str| text.replace("px", "").replace("deg", "");
    let mut whole = Affine::IDENTITY;
    for step in TransformListParser::from(in_user_units(text).as_str()) {
        whole = whole.after(affine(step.map_err(|_| unreadable("transform", text))?));
    }
    let Some(text) = value("transform-origin") else { return Ok(whole) };
    let numbers: Result<Vec<f64>, _> = in_user_units(text).split_whitespace().map(str::parse).collect();
    match (numbers.as_deref(), value("transform-box")) {
        (Ok(&[x, y]), None) => {
            Ok(Affine::shift(Complex::new(x, y)).after(whole).after(Affine::shift(-Complex::new(x, y))))
        }
        _ => Err(unreadable("transform-origin", text)),
    }
}

fn affine(step: TransformListToken) -> Affine {
    let slope = |degrees: f64| degrees.to_radians().tan();
    match step {
        TransformListToken::Matrix { a, b, c, d, e, f } => {
            Affine { axes: [Complex::new(a, b), Complex::new(c, d)], origin: Complex::new(e, f) }
        }
        TransformListToken::Translate { tx, ty } => Affine::shift(Complex::new(tx, ty)),
        TransformListToken::Scale { sx, sy } => Affine::scale(sx, sy),
        TransformListToken::Rotate { angle } => Affine::rotation(angle),
        TransformListToken::SkewX { angle } => Affine::linear([Complex::ONE, Complex::new(slope(angle), 1.0)]),
        TransformListToken::SkewY { angle } => Affine::linear([Complex::new(1.0, slope(angle)), Complex::I]),
    }
}
