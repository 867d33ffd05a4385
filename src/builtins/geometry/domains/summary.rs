//! Domains in a few words: as they could be typed, if that is short.

use crate::builtins::geometry::summary::describe;
use crate::builtins::geometry::unbounded;
use crate::geometry::{Curve, Domain, Line, Outer, Shape};
use crate::numeric::{Complex, complex_text, real_text};

/// Holes are listed while they take no more characters than this, and otherwise counted.
const LONGEST_LIST: usize = 80;
const MOST_HOLES_LISTED: usize = 4;

pub fn of_domain(domain: &Domain) -> String {
    let whole = match (domain.outer(), domain.holes()) {
        (Outer::Curve(rim), []) if let Shape::Circle(disk) = rim.shape() => {
            return format!("disk({}, {})", complex_text(disk.center()), real_text(disk.radius()));
        }
        (Outer::Curve(rim), []) => return format!("domain({})", describe(rim)),
        (Outer::Curve(rim), [hole])
            if let (Shape::Circle(rim), Shape::Circle(hole)) = (rim.shape(), hole.shape())
                && rim.center() == hole.center() =>
        {
            let ring = format!("annulus({}, {})", real_text(hole.radius()), real_text(rim.radius()));
            return placed(&ring, Complex::ONE, rim.center());
        }
        (Outer::Curve(rim), _) => describe(rim),
        (Outer::Plane, [hole]) => return format!("exterior({})", describe(hole)),
        (Outer::Plane, holes) => return format!("exterior({})", list(holes)),
        (Outer::Unbounded(polygon), _) => unbounded::describe(polygon),
        (Outer::Coast(_), _) => "coast".to_owned(),
        (Outer::HalfPlane(wall), _) => half_plane(wall),
        (Outer::Strip([wall, other]), _) => {
            placed("strip()", wall.direction() * wall.height(other.point()), wall.point())
        }
    };
    if domain.holes().is_empty() { whole } else { format!("domain({whole}, holes = {})", list(domain.holes())) }
}

pub fn half_plane(wall: &Line) -> String {
    placed("halfplane()", wall.direction(), wall.point())
}

fn list(holes: &[Curve]) -> String {
    let listed = (holes.len() <= MOST_HOLES_LISTED).then(|| holes.iter().map(describe).collect::<Vec<_>>().join(", "));
    if let Some(text) = listed.filter(|text| text.len() <= LONGEST_LIST || holes.len() == 1) {
        return format!("[{text}]");
    }
    let slits = holes.iter().filter(|hole| !hole.is_closed()).count();
    let counts = [(holes.len() - slits, "closed curve"), (slits, "slit")].into_iter().filter(|&(count, _)| count > 0);
    let words = counts.map(|(count, name)| format!("{count} {name}{}", if count == 1 { "" } else { "s" }));
    words.collect::<Vec<_>>().join(" and ")
}

/// The text of `factor*shape + shift`.
fn placed(shape: &str, factor: Complex, shift: Complex) -> String {
    let term = |z: Complex| if z.re != 0.0 && z.im != 0.0 { format!("({})", complex_text(z)) } else { complex_text(z) };
    let scaled = match factor {
        Complex::ONE => shape.to_owned(),
        _ if factor == -Complex::ONE => format!("-{shape}"),
        _ => format!("{}*{shape}", term(factor)),
    };
    match shift {
        Complex::ZERO => scaled,
        _ if term(shift).starts_with('-') => format!("{scaled} - {}", term(-shift)),
        _ => format!("{scaled} + {}", term(shift)),
    }
}
