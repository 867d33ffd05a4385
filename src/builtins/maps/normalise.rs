//! From a shape and the options of `map` to a checked problem, and from its solution to a record.

use super::exactly;
use crate::builtins::geometry::{boundary_point, domain};
use crate::conformal::{Posed, Problem, RiemannProblem, ShapeProblem, SolvedMap};
use crate::geometry::BoundaryPoint;
use crate::numeric::Complex;
use crate::runtime::{Argument, At, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

/// The options that fix which of the many maps is meant.
const NORMALISATIONS: [&str; 6] = ["center", "anchor", "corners", "ends", "pole", "inner"];

/// A family of domains, named by the bare name of its constructor or by `exterior(disk)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Disk,
    OutsideOfDisk,
    HalfPlane,
    Strip,
    Rectangle,
}

impl Shape {
    pub fn of(argument: &Argument) -> Result<Option<Self>> {
        let Value::Builtin(builtin) = &argument.value else {
            return Ok(argument.value.downcast::<Self>().map(|shape| *shape));
        };
        Ok(Some(match builtin.name {
            "disk" => Self::Disk,
            "halfplane" => Self::HalfPlane,
            "strip" => Self::Strip,
            "rectangle" => Self::Rectangle,
            name @ ("circle" | "exterior" | "polygon" | "ellipse") => {
                return Err(argument
                    .error(format!("the shape `{name}` is not supported"))
                    .hint("the shapes are disk, exterior(disk), halfplane, strip, rectangle, annulus, circles, parallel_slits, \
                           circular_slits, radial_slits and spiral_slits(angle)"));
            }
            _ => return Ok(None),
        }))
    }

    pub fn name(self) -> &'static str {
        ["disk", "exterior(disk)", "halfplane", "strip", "rectangle"][self as usize]
    }

    /// The map of this shape onto a domain, as the options fix it.
    pub fn problem(self, target: &Argument, call: &Call) -> Result<Box<dyn Problem>> {
        self.check_options(call)?;
        let mut posed = Posed::new(domain(target)?).at(target.span)?;
        if let Some(method) = call.option("method") {
            posed = posed.preferring(method.text()?);
        }
        let span =
            |names: &[&'static str]| names.iter().find_map(|name| call.option(name)).map_or(call.span(), |o| o.span);
        let anchor = call.option("anchor").map(|anchor| point_of_boundary(&anchor)).transpose()?;
        let center = call.option("center").map(|center| point_inside(&center)).transpose()?;
        center.map(|center| posed.check_center(center)).transpose().at(span(&["center"]))?;
        Ok(match self {
            Self::Disk | Self::OutsideOfDisk => {
                let mut problem = RiemannProblem::new(domain(target)?)?;
                if let Some(center) = center {
                    problem = problem.centered(center)?;
                }
                if let Some(anchor) = anchor {
                    problem = problem.anchored(anchor).at(span(&["anchor"]))?;
                }
                Box::new(if self == Self::Disk { problem } else { problem.outside().at(target.span)? })
            }
            Self::HalfPlane => Box::new(
                match points(call, "corners", "a list of three corners")? {
                    Some(corners) => ShapeProblem::half_plane(posed, corners),
                    None => ShapeProblem::centered_half_plane(posed, center, anchor),
                }
                .at(span(&["corners", "anchor"]))?,
            ),
            Self::Strip => {
                let ends = points(call, "ends", "a list of two points")?;
                Box::new(ShapeProblem::strip(posed, ends, anchor).at(call.span())?)
            }
            Self::Rectangle => {
                let corners = points(call, "corners", "a list of four corners")?;
                Box::new(ShapeProblem::rectangle(posed, corners).at(span(&["corners"]))?)
            }
        })
    }

    pub(super) fn check_options(self, call: &Call) -> Result<()> {
        let (allowed, hint): (&[&str], _) = match self {
            Self::Disk => (&["center", "anchor"], "0 goes to `center`, and 1 to `anchor`"),
            Self::OutsideOfDisk => (&["anchor"], "inf goes to inf, and 1 to `anchor`"),
            Self::HalfPlane => (
                if call.option("corners").is_some() { &["corners"] } else { &["center", "anchor"] },
                "either -1, 1 and inf go to `corners`, or i goes to `center` and inf to `anchor`",
            ),
            Self::Strip => (&["ends", "anchor"], "-inf and inf go to `ends`, and 0 to `anchor`"),
            Self::Rectangle => (&["corners"], "its four corners go to `corners`"),
        };
        refuse_others(call, allowed, &format!("this map of the shape `{}`", self.name()), hint)
    }
}

impl Object for Shape {
    fn type_name(&self) -> &'static str {
        "shape"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(self.name().to_owned())
    }

    fn equals(&self, other: &Value) -> bool {
        other.downcast::<Self>().is_some_and(|other| *other == *self)
    }
}

/// Refuses the options of a normalisation that are not `allowed`.
pub fn refuse_others(call: &Call, allowed: &[&str], subject: &str, hint: &str) -> Result<()> {
    let mut others = NORMALISATIONS.into_iter().filter(|name| !allowed.contains(name));
    match others.find_map(|name| Some((name, call.option(name)?))) {
        Some((name, option)) => Err(option.error(format!("{subject} takes no `{name}`")).hint(hint)),
        None => Ok(()),
    }
}

/// A number, which may be the infinity of an exterior.
pub fn point_inside(argument: &Argument) -> Result<Complex> {
    argument
        .number()
        .ok()
        .filter(|z| z.is_finite() || z.is_infinite())
        .ok_or_else(|| argument.expected("a point of the domain"))
}

/// A number, which may be the infinity of an unbounded domain, or `vertex(k)`.
pub fn point_of_boundary(argument: &Argument) -> Result<BoundaryPoint> {
    match argument.value.as_number() {
        Some(z) if z.is_infinite() => Ok(BoundaryPoint::At(z)),
        _ => boundary_point(argument),
    }
}

fn points<const N: usize>(call: &Call, name: &'static str, wanted: &str) -> Result<Option<[BoundaryPoint; N]>> {
    call.option(name).map(|list| exactly(&list, wanted, point_of_boundary)).transpose()
}

pub fn parameters(solved: &SolvedMap, shape: Shape) -> Value {
    let mut fields = Vec::new();
    fields.extend(solved.center.filter(|_| shape != Shape::OutsideOfDisk).map(|center| ("center", center.into())));
    if let Some(corners) = solved.corners {
        fields.extend([("modulus", corners[3].im.abs().into()), ("corners", Value::list(corners))]);
    }
    if let Some(vertices) = &solved.vertices {
        fields.extend([
            ("prevertices", Value::list(vertices.iter().map(|vertex| vertex.prevertex))),
            ("angles", Value::list(vertices.iter().map(|vertex| vertex.angle))),
        ]);
        if let Some(gaps) = vertices.iter().map(|vertex| vertex.gap).collect::<Option<Vec<_>>>() {
            fields.extend([
                ("gaps", Value::list(gaps.iter().map(|gap| gap.value()))),
                ("log_gaps", Value::list(gaps.iter().map(|gap| gap.ln()))),
            ]);
        }
    }
    if !matches!(shape, Shape::HalfPlane | Shape::Strip) {
        fields.push(("slits", Vec::<Value>::new().into()));
    }
    fields.extend([("method", solved.method.name().into()), ("iterations", solved.iterations.into())]);
    Value::record(fields)
}
