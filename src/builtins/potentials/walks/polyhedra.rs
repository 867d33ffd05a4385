//! Polyhedra and their faces as values.

use std::rc::Rc;
use std::sync::Arc;

use super::pictures;
use crate::plot::Figure;
use crate::potential::walk::{Polyhedron, Vector};
use crate::runtime::{Argument, At, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

/// The k-th face, from 1, of whichever polyhedron it is used with.
struct Face(usize);

impl Object for Face {
    fn type_name(&self) -> &'static str {
        "face"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(format!("face({})", self.0))
    }

    fn equals(&self, other: &Value) -> bool {
        other.downcast::<Self>().is_some_and(|other| other.0 == self.0)
    }
}

/// Shared with the threads that walk in it.
pub struct Body(pub Arc<Polyhedron>);

impl Object for Body {
    fn type_name(&self) -> &'static str {
        "polyhedron"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(format!("polyhedron with {} faces and {} edges", self.0.face_count(), self.0.wireframe().len()))
    }

    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        Some(Ok(self.0.contains(as_point(item)?)))
    }

    fn plot(self: Rc<Self>, _: &Argument, _: &mut Call) -> Option<Result<Figure>> {
        Some(Ok(pictures::of_polyhedron(&self.0)))
    }
}

fn as_point(value: &Value) -> Option<Vector> {
    let [x, y, z] = value.as_list()? else { return None };
    let real = |value: &Value| value.as_number().filter(|x| x.im == 0.0 && x.is_finite()).map(|x| x.re);
    Some(Vector::new(real(x)?, real(y)?, real(z)?))
}

pub fn point(argument: &Argument) -> Result<Vector> {
    as_point(&argument.value).ok_or_else(|| argument.expected("a point [x, y, z] of three finite real numbers"))
}

fn number_from_one(argument: &Argument) -> Result<usize> {
    match argument.integer() {
        Ok(k @ 1..) => Ok(k as usize),
        _ => Err(argument.expected("a whole number from 1 up")),
    }
}

pub fn polyhedron(call: &mut Call) -> Result<Value> {
    let points = call.arg(0).each(point)?;
    let faces = call.arg(1).each(|face| face.each(|number| Ok(number_from_one(number)? - 1)))?;
    Ok(Value::object(Body(Arc::new(Polyhedron::new(&points, &faces, &call.monitor()).at(call.arg(1).span)?))))
}

pub fn face(call: &mut Call) -> Result<Value> {
    let (numbers, one) = (call.arg(0), |number: &Argument| Ok(Value::object(Face(number_from_one(number)?))));
    if numbers.value.as_list().is_some() { numbers.each(one).map(Value::from) } else { one(&numbers) }
}

/// For each face, which of the parts holds it.
pub fn owners<'a>(body: &Rc<Body>, parts: impl Iterator<Item = &'a Argument>) -> Result<Vec<Option<usize>>> {
    let mut owners = vec![None; body.0.face_count()];
    for (number, part) in parts.enumerate() {
        let mut waiting = vec![part.clone()];
        while let Some(part) = waiting.pop() {
            let faces = match &part.value {
                Value::List(_) => {
                    waiting.extend(part.each(|entry| Ok(entry.clone()))?);
                    continue;
                }
                value if value.downcast().is_some_and(|whole| Rc::ptr_eq(body, &whole)) => 1..=owners.len(),
                _ => part.object::<Face>("a face of the polyhedron, such as face(1),").map(|face| face.0..=face.0)?,
            };
            for k in faces {
                let Some(owner) = owners.get_mut(k - 1) else {
                    let count = body.0.face_count();
                    return Err(part.error(format!("there is no face {k}: the polyhedron has faces 1 to {count}")));
                };
                if let Some(other) = owner.replace(number).filter(|&other| other != number) {
                    return Err(part.error(format!("conditions {} and {} overlap on face {k}", other + 1, number + 1)));
                }
            }
        }
    }
    Ok(owners)
}
