//! The shapes with holes and slits, and the maps of curved regions and of regions with holes.

use std::f64::consts::FRAC_PI_2;

use super::construct::solved_later;
use super::exactly;
use super::normalise::{Shape, point_inside, point_of_boundary, refuse_others};
use super::object::{MapObject, Solved};
use crate::builtins::geometry::{as_curve, domain};
use crate::conformal::{Canonical, Method, Posed, Problem, RegionProblem, Signature, SolvedMap};
use crate::geometry::map::Region;
use crate::geometry::{BoundaryPoint, Curve, Domain, Outer};
use crate::numeric::{Complex, Failure, real_text};
use crate::potential::{Findings, conjugate_map};
use crate::runtime::{Argument, At, Builtin, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

/// With more, the limit on all the nodes would be met by one curve.
const MOST_NODES: usize = 500_000;

/// Those that can be forced on a domain that has a solver of its own.
const METHODS: [&str; 3] = ["integral-equation", "charge-simulation", "conjugate-function"];

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["circles()"], named)
        .help(
            "The shape of a domain whose boundaries are circles, for `map`. The bare name will do. A bounded domain goes \
             into the unit disk, as for `disk`. For an exterior the map is z + O(1/z), or with `anchor` the first circle \
             is the unit circle. `parameters` has `centers` and `radii`.",
        )
        .example("parameters(map(exterior(ellipse(0, 2, 1)), circles)).radii   #=> [1.5] ± 1e-12"),
    Builtin::new(&["parallel_slits()", "parallel_slits(angles)"], named)
        .help(
            "The shape of the plane with straight slits, for `map`: horizontal for the bare name, or at one angle, or at \
             one for each boundary curve. The map from the domain is z + O(1/z), or 1/(z - pole) + O(z - pole). \
             `parameters` has the ends of the `slits`.",
        )
        .example("parameters(map(exterior(circle(0, 1)), parallel_slits)).slits[1]   #=> [-2, 2] ± 1e-12"),
    Builtin::new(&["circular_slits()"], named)
        .help(
            "The shape of the plane with slits on circles about 0, for `map`. The bare name will do. `center` goes to 0 \
             and `pole` to inf, where the map from the domain is z + O(1) or 1/(z - pole) + O(1).",
        )
        .example("abs(map(disk(0, 1), circular_slits, center = 0.5, pole = 0)(i))   #=> 2 ± 1e-12"),
    Builtin::new(&["radial_slits()"], named)
        .help("The shape of the plane with slits on rays from 0, for `map`; otherwise as `circular_slits`.")
        .example("imag(map(disk(0, 1), radial_slits, center = 0.5, pole = 0)(i))   #=> 0 ± 1e-12"),
    Builtin::new(&["spiral_slits(angles)"], named)
        .help(
            "The shape of the plane with slits on logarithmic spirals, for `map`; otherwise as `circular_slits`. Give one \
             angle, or one for each boundary curve. On a slit, imag(exp(-i*angle)*log(w)) is constant: 0 is radial, and \
             pi/2 circular.",
        )
        .example("abs(map(disk(0, 1), spiral_slits(pi/2), center = 0.5, pole = 0)(i))   #=> 2 ± 1e-12"),
];

/// A shape that any region can be mapped onto.
#[derive(Clone, PartialEq)]
enum Family {
    Plain(Shape),
    Annulus,
    Circles,
    Straight(Vec<f64>),
    Spiral(Vec<f64>),
}

fn named(call: &mut Call) -> Result<Value> {
    let angle = |argument: &Argument| argument.finite_real();
    let angles = match (call.count() > 0).then(|| call.arg(0)) {
        Some(list) if list.value.as_list().is_some() => Some(list.each(angle)?),
        given => given.map(|one| angle(&one)).transpose()?.map(|one| vec![one]),
    };
    let family = Family::named(call.name, angles).ok_or_else(|| call.arg(0).expected("an angle"))?;
    Ok(Value::object(family))
}

impl Family {
    fn named(name: &str, angles: Option<Vec<f64>>) -> Option<Self> {
        Some(match name {
            "annulus" => Self::Annulus,
            "circles" => Self::Circles,
            "parallel_slits" => Self::Straight(angles.unwrap_or_else(|| vec![0.0])),
            "circular_slits" => Self::Spiral(vec![FRAC_PI_2]),
            "radial_slits" => Self::Spiral(vec![0.0]),
            "spiral_slits" => Self::Spiral(angles?),
            _ => return None,
        })
    }

    fn of(argument: &Argument) -> Result<Option<Self>> {
        let own = match &argument.value {
            Value::Builtin(builtin) if builtin.name == "spiral_slits" => {
                return Err(argument.error("spiral slits need their angle").hint("write spiral_slits(angle)"));
            }
            Value::Builtin(builtin) => Self::named(builtin.name, None),
            value => value.downcast::<Self>().map(|family| (*family).clone()),
        };
        if own.is_some() { Ok(own) } else { Ok(Shape::of(argument)?.map(Self::Plain)) }
    }

    fn name(&self) -> String {
        let listed = |angles: &[f64]| match angles {
            [angle] => real_text(*angle),
            _ => format!("[{}]", angles.iter().map(|&angle| real_text(angle)).collect::<Vec<_>>().join(", ")),
        };
        match self {
            Self::Plain(shape) => shape.name().to_owned(),
            Self::Annulus => "annulus".to_owned(),
            Self::Circles => "circles".to_owned(),
            Self::Straight(angles) if angles == &[0.0] => "parallel_slits".to_owned(),
            Self::Straight(angles) => format!("parallel_slits({})", listed(angles)),
            Self::Spiral(angles) if angles == &[0.0] => "radial_slits".to_owned(),
            Self::Spiral(angles) if angles == &[FRAC_PI_2] => "circular_slits".to_owned(),
            Self::Spiral(angles) => format!("spiral_slits({})", listed(angles)),
        }
    }

    fn check_options(&self, call: &Call) -> Result<()> {
        let (allowed, hint): (&[&str], _) = match self {
            Self::Plain(shape) => return shape.check_options(call),
            Self::Annulus => (&["anchor", "inner"], "1 goes to `anchor`"),
            Self::Circles => (&["center", "anchor"], "0 goes to `center`, and 1 to `anchor`"),
            Self::Straight(_) => (&["pole"], "inf goes to `pole`"),
            Self::Spiral(_) => (&["center", "pole"], "0 goes to `center`, and inf to `pole`"),
        };
        refuse_others(call, allowed, &format!("this map of the shape `{}`", self.name()), hint)
    }

    /// None if the shape is left to the solvers for domains without holes.
    fn canonical(&self, domain: &Domain, call: &Call) -> Result<Option<Canonical>> {
        let point = |role: &'static str| {
            let checked = |option: Argument| {
                let z = point_inside(&option).map(|z| if z.is_infinite() { f64::INFINITY.into() } else { z })?;
                RegionProblem::check_point(domain, role, z).at(option.span).map(|()| z)
            };
            call.option(role).map(checked).transpose()
        };
        let own = Posed::new(domain.clone()).ok().map(|posed| posed.method());
        let forced = call.option("method");
        let is_forced = forced.as_ref().map(Argument::text).transpose()?.is_some_and(|name| METHODS.contains(&name));
        if let (Self::Plain(_), Some(own)) = (self, own)
            && own != Method::IntegralEquation
            && !is_forced
        {
            return Ok(None);
        }
        self.check_options(call)?;
        let (center, pole) = (point("center")?, point("pole")?.unwrap_or(f64::INFINITY.into()));
        Ok(Some(match self {
            Self::Plain(Shape::Disk) => Canonical::Disk { center },
            Self::Plain(Shape::OutsideOfDisk) => Canonical::Outside,
            Self::Plain(Shape::Rectangle) => match call.option("corners") {
                Some(_) if own.is_some() && !RegionProblem::takes_corners(domain) => return Ok(None),
                Some(list) => {
                    Canonical::Rectangle { corners: exactly(&list, "a list of four corners", point_of_boundary)? }
                }
                None if own.is_some() && !(is_forced && is_quadrangle(domain)) => return Ok(None),
                None => Canonical::Rectangle { corners: [1, 2, 3, 4].map(BoundaryPoint::Vertex) },
            },
            Self::Plain(_) => return Ok(None),
            Self::Annulus => Canonical::Annulus,
            Self::Circles => Canonical::Circles { center },
            Self::Straight(angles) => Canonical::Straight { angles: angles.clone(), pole },
            Self::Spiral(angles) => Canonical::Spiral { angles: angles.clone(), center, pole },
        }))
    }
}

impl Object for Family {
    fn type_name(&self) -> &'static str {
        "shape"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(self.name())
    }

    fn equals(&self, other: &Value) -> bool {
        other.downcast::<Self>().is_some_and(|other| *other == *self)
    }
}

/// The map between a shape and a domain, unless it is one for the solvers of polygons and of the standard domains.
pub fn map(call: &Call) -> Result<Option<MapObject>> {
    let (family, given, is_inverted) = match [Family::of(&call.arg(0))?, Family::of(&call.arg(1))?] {
        [Some(family), None] => (family, call.arg(1), false),
        [None, Some(family)] => (family, call.arg(0), true),
        [Some(_), Some(_)] => {
            return Err((call.arg(1).error("one of the two must be a given domain"))
                .hint("write map(disk, D); the standard domains themselves are disk(0, 1), halfplane() and strip()"));
        }
        [None, None] => return Ok(None),
    };
    let domain = match domain(&given) {
        Err(_) if matches!(family, Family::Plain(_)) => return Ok(None),
        domain => domain?,
    };
    let Some(canonical) = family.canonical(&domain, call)? else { return Ok(None) };
    let span = call.option("corners").map_or(call.span(), |corners| corners.span);
    let gathers_holes = gathers_holes(&domain, call)?;
    let mut problem = RegionProblem::new(domain, canonical).at(span)?.with_nodes(nodes(call)?);
    if let Some(anchor) = call.option("anchor") {
        problem = problem.anchored(point_of_boundary(&anchor)?).at(anchor.span)?;
    }
    if let Some(option) = call.option("method") {
        problem = problem.by(option.text()?).at(option.span)?;
    }
    let (signature, name) = (problem.signature(), family.pending());
    let is_pending = matches!(signature.source, Region::Unnamed(_));
    let map = solved_later(signature, call, move |[effort, _], monitor| {
        let (solved, findings) = match problem.method() {
            Method::ConjugateFunction => {
                conjugate_map(&problem, gathers_holes, effort, monitor).map(|(solved, found)| (solved, Some(found)))?
            }
            _ => (problem.solve_with(effort, monitor)?, None),
        };
        let found = Signature { source: solved.map.source(), ..problem.signature() };
        Ok(Solved::new(solved.map.clone().into(), family.parameters(&solved, findings)).found(found))
    })?;
    let map = if is_pending { map.pending(name) } else { map };
    let map = if call.option("n").is_some() { map.of_fixed_size() } else { map };
    Ok(Some(if is_inverted { map.inverted() } else { map }))
}

fn is_quadrangle(domain: &Domain) -> bool {
    domain.as_polygon().is_some_and(|polygon| polygon.vertices().len() == 4)
}

/// Whether the option `inner` sends all the holes to the inner circle.
fn gathers_holes(domain: &Domain, call: &Call) -> Result<bool> {
    let Some(inner) = call.option("inner") else { return Ok(false) };
    let method = Method::ConjugateFunction.name();
    if !call.option("method").is_some_and(|option| option.text().is_ok_and(|name| name == method)) {
        return Err(inner
            .error("only the conjugate function method takes `inner`")
            .hint(format!("add method = {method:?}")));
    }
    if domain.outer_curve().is_none() {
        return Err(inner
            .error("`inner` needs a bounded domain")
            .hint("map the domain by a `mobius` that makes it one"));
    }
    let curve = |entry: &Argument| as_curve(&entry.value).ok_or_else(|| entry.expected("a hole of the domain"));
    let named = if inner.value.as_list().is_some() { inner.each(curve)? } else { vec![curve(&inner)?] };
    let names = |hole: &Curve, curve: &Curve| curve == hole || curve.reversed() == *hole;
    let fault = match domain.holes().iter().position(|hole| !named.iter().any(|curve| names(hole, curve))) {
        Some(hole) => format!("`inner` must list all the holes, but hole {} is missing", hole + 1),
        None if named.len() > domain.holes().len() => "`inner` lists more curves than the domain has holes".to_owned(),
        None => return Ok(true),
    };
    Err(inner
        .error(fault)
        .hint("write inner = holes(D); without `inner` the first hole alone goes to the inner circle"))
}

fn nodes(call: &Call) -> Result<Option<usize>> {
    let checked = |option: Argument| match option.count()? {
        nodes @ 1..=MOST_NODES => Ok(nodes),
        _ => Err(option.error(format!("the option `n` must be from 1 to the limit of {MOST_NODES}"))),
    };
    call.option("n").map(checked).transpose()
}

impl Family {
    fn pending(&self) -> &'static str {
        match self {
            Self::Plain(Shape::Rectangle) => "a rectangle",
            Self::Annulus => "an annulus",
            Self::Circles => "a circle domain",
            _ => "a slit domain",
        }
    }

    fn parameters(&self, solved: &SolvedMap, findings: Option<Findings>) -> Value {
        let (features, mut fields) = (&solved.features, Vec::new());
        fields.extend(solved.center.map(|center: Complex| ("center", center.into())));
        match (solved.corners, features.modulus) {
            (Some(corners), Some(modulus)) => {
                fields.extend([("modulus", modulus.into()), ("corners", Value::list(corners))])
            }
            (None, Some(modulus)) => fields.push(("radius", (-modulus).exp().into())),
            _ => {}
        }
        if *self == Self::Circles {
            fields.push(("centers", Value::list(features.circles.iter().map(|circle| circle.0))));
            fields.push(("radii", Value::list(features.circles.iter().map(|circle| circle.1))));
        } else {
            fields.push(("slits", Value::list(features.slits.iter().map(|&ends| Value::list(ends)))));
        }
        let listed = |part: fn(&(Complex, f64)) -> Value| match &features.vertices[..] {
            [only] => Value::list(only.iter().map(part)),
            all => Value::list(all.iter().map(|curve| Value::list(curve.iter().map(part)))),
        };
        if !features.vertices.is_empty() {
            fields.extend([
                ("prevertices", listed(|vertex| vertex.0.into())),
                ("angles", listed(|vertex| vertex.1.into())),
            ]);
        }
        if let Some(Findings { saddles, cuts, jumps, reciprocal_error }) = findings {
            fields.extend([
                ("saddles", Value::list(saddles)),
                ("cuts", Value::list(cuts.into_iter().map(Value::object))),
                ("jumps", Value::list(jumps)),
                ("reciprocal_error", reciprocal_error.into()),
            ]);
        }
        fields.extend([("method", solved.method.name().into()), ("iterations", solved.iterations.into())]);
        Value::record(fields)
    }
}

/// Whether the modulus of a quadrilateral comes from the map onto a rectangle, and not from that onto the disk.
pub fn needs_rectangle(domain: &Domain) -> bool {
    let own = Posed::new(domain.clone()).ok().map(|posed| posed.method());
    own.is_none_or(|own| own == Method::IntegralEquation && RegionProblem::takes_corners(domain))
}

/// The problem of a quadrilateral, or else of a ring.
pub fn of_modulus(domain: Domain, corners: Option<[BoundaryPoint; 4]>) -> std::result::Result<RegionProblem, Failure> {
    match (corners, domain.holes().len() + usize::from(!matches!(domain.outer(), Outer::Plane))) {
        (Some(corners), _) => RegionProblem::new(domain, Canonical::Rectangle { corners }),
        (None, 2) => RegionProblem::new(domain, Canonical::Annulus),
        (None, count) => Err(Failure::invalid(format!("a ring has two boundary curves, but this domain has {count}"))
            .hint("for a quadrilateral give its corners, as in modulus(D, [a, b, c, d])")),
    }
}
