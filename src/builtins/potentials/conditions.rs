//! Boundary conditions as values, and the arguments that stand for parts of a boundary.

use std::rc::Rc;

use crate::builtins::geometry::as_curve;
use crate::geometry::{Domain, Line};
use crate::potential::{self, Datum, Kind, Part};
use crate::runtime::{Argument, Builtin, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

pub static CONDITIONS: &[Builtin] = &[
    Builtin::new(&["dirichlet(part, value)"], |call| condition(call, Kind::Dirichlet))
        .help(
            "The condition that the potential has this value on a part of the boundary. A part is a curve that lies along \
             the boundary, side(c, a, b), a wall, or a list of parts; a slit means both its banks. The value is a real \
             number or a function of z, and may jump.",
        )
        .example("laplace(disk(0, 1), [dirichlet(circle(0, 1), z -> real(z^2))])(0.5)   #=> 0.25 ± 1e-13"),
    Builtin::new(&["neumann(part, value)"], |call| condition(call, Kind::Neumann))
        .help("The condition that the derivative out of the domain has this value, a real number or a function of z. What no condition names is insulated.")
        .example("u = laplace(rectangle(0, 2+i), [dirichlet(segment(0, i), 0), neumann(segment(2, 2+i), 3)])\nu(2)   #=> 6 ± 1e-12"),
    Builtin::new(&["tangential(part, value)"], |call| condition(call, Kind::Tangential))
        .help(
            "The condition that the derivative along the boundary has this value, going with the domain on the left; on both \
             banks of a slit, going as the slit does. The potential goes on from a dirichlet part that it meets. With none \
             it has an unknown constant, and no net flux.",
        )
        .example("u = laplace(rectangle(0, 2+i), [dirichlet(segment(0, i), 0), tangential(segment(0, 2), 1), neumann(segment(2, 2+i), 1)])\nu(1.5+i)   #=> 1.5 ± 1e-12"),
    Builtin::new(&["floating(part, flux = 0)", "floating(part, flux)"], |call| condition(call, Kind::Floating))
        .options(&["flux"])
        .help(
            "The condition that the potential is an unknown constant on a part, through which the integral of the derivative \
             out of the domain is `flux`. A list of parts is one conductor, and so are floating parts that touch.",
        )
        .example("u = laplace(annulus(1, 2), [dirichlet(circle(0, 2), 0), floating(circle(0, 1), flux = 2*pi)])\nu(1)   #=> 0.6931471805599453 ± 1e-13"),
];

/// The part is read only when the domain is known, since a solid has other parts than a plane domain.
pub struct Condition {
    pub kind: Kind,
    pub part: Argument,
    pub datum: Datum,
    /// The value as it was given, unless it was left out.
    pub value: Option<Argument>,
}

fn condition(call: &mut Call, kind: Kind) -> Result<Value> {
    let (part, value) = (call.arg(0), call.optional(1).or_else(|| call.option("flux")));
    if let Some(option) = call.option("flux").filter(|_| call.count() == 2) {
        return Err(option.error("the flux is given twice"));
    }
    check_part(&part)?;
    let datum = match &value {
        None => Datum::Constant(0.0),
        Some(value) if kind == Kind::Floating => Datum::Constant(value.finite_real()?),
        Some(value) if value.value.is_callable() && as_curve(&value.value).is_none() => Datum::Function,
        Some(value) => {
            Datum::Constant(value.finite_real().map_err(|_| value.expected("a real number or a function of z"))?)
        }
    };
    Ok(Value::object(Condition { kind, part, datum, value }))
}

/// Refuses at once what can be a part of no domain.
fn check_part(part: &Argument) -> Result<()> {
    match &part.value {
        Value::List(_) => part.each(check_part).map(drop),
        value if ["face", "polyhedron"].contains(&value.type_name()) => Ok(()),
        _ => parts(part).map(drop),
    }
}

/// A curve, a wall, the whole boundary of a domain, or a list of such, which may be empty.
pub fn parts(argument: &Argument) -> Result<Vec<Part>> {
    let value = &argument.value;
    if value.as_list().is_some() {
        return Ok(argument.each(parts)?.concat());
    }
    if let Some(domain) = value.downcast::<Domain>().filter(|domain| domain.unbounded_outer().is_none()) {
        return Ok(whole_boundary(&domain));
    }
    let part = as_curve(value).map(Part::Curve).or_else(|| value.downcast::<Line>().map(|wall| Part::Wall(*wall)));
    part.map(|part| vec![part]).ok_or_else(|| {
        argument
            .expected("a part of a boundary")
            .hint("write a curve along it, such as segment(a, b), side(c, a, b) or holes(D)")
    })
}

/// The same, for a part that must not be empty.
pub fn electrode(argument: &Argument) -> Result<Vec<Part>> {
    Some(parts(argument)?).filter(|parts| !parts.is_empty()).ok_or_else(|| argument.error("this part is empty"))
}

pub fn whole_boundary(domain: &Domain) -> Vec<Part> {
    let outer = domain.walls().iter().copied().map(Part::Wall).chain(domain.coast().map(|_| Part::Coast));
    outer.chain(domain.curves().cloned().map(Part::Curve)).collect()
}

/// One condition, or a list of them, in which lists may stand too.
pub fn conditions(argument: &Argument) -> Result<Vec<Rc<Condition>>> {
    if argument.value.as_list().is_some() {
        return Ok(argument.each(conditions)?.concat());
    }
    let wanted = "a boundary condition, such as dirichlet(part, value),";
    argument.object::<Condition>(wanted).map(|condition| vec![condition])
}

impl Condition {
    fn name(&self) -> String {
        format!("{:?}", self.kind).to_lowercase()
    }

    /// For a plane domain.
    pub fn in_the_plane(&self) -> Result<potential::Condition> {
        let parts = if self.kind == Kind::Floating { electrode(&self.part)? } else { parts(&self.part)? };
        Ok(potential::Condition { kind: self.kind, parts, datum: self.datum })
    }
}

impl Object for Condition {
    fn type_name(&self) -> &'static str {
        "condition"
    }

    fn parameters(&self, _: &mut Call) -> Option<Result<Value>> {
        let value = self.value.as_ref().map_or(0.0.into(), |given| given.value.clone());
        Some(Ok(Value::record([("kind", self.name().into()), ("part", self.part.value.clone()), ("value", value)])))
    }

    fn summary(&self, machine: &mut Machine, span: Span) -> Result<String> {
        let name = self.name();
        let part = match &self.part.value {
            Value::Object(object) => object.summary(machine, span)?,
            value => value.describe(),
        };
        Ok(match self.datum {
            Datum::Constant(flux) if self.kind == Kind::Floating => {
                format!("{name}({part}, flux = {})", crate::numeric::real_text(flux))
            }
            Datum::Constant(value) => format!("{name}({part}, {})", crate::numeric::real_text(value)),
            Datum::Function => format!("{name}({part}, a function)"),
        })
    }
}
