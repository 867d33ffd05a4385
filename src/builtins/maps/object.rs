//! A map as a value: lazy, callable, and shared with its inverse and its derivatives.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use super::construct::exact;
use super::doubt::Doubt;
use super::evaluator::{Evaluator, next_order};
use super::{picture, shortfall};
use crate::builtins::funs::ends_of_fun;
use crate::conformal::{Composition, Signature, Uniformisation};
use crate::geometry::map::Region;
use crate::numeric::{complex_text, real_text};
use crate::plot::Figure;
use crate::runtime::{Argument, Call, Force, Lazy, Machine, Object, Result, Value, compose};
use crate::syntax::{Diagnostic, Span};

/// `f = f ∘ f` doubles the work each time; this ends that early.
const MOST_FACTORS: usize = 1000;

#[derive(Clone)]
pub struct MapObject {
    pub signature: Signature,
    solved: Rc<Lazy<Solved>>,
    inverted: bool,
    tolerance: Option<f64>,
    /// How many maps it is composed of.
    factors: usize,
    /// What to call the part of the signature that only the solution will give, as in "a rectangle".
    pending: Option<&'static str>,
}

/// A map and its inverse.
pub struct Solved {
    ways: [Way; 2],
    /// The signature of the first way, if the solution adds to it.
    signature: Option<Signature>,
    seeds: Seeds,
}

/// The solutions for the one or two domains of a map, from which those for nearby domains can start.
pub type Seeds = [Option<Arc<dyn Uniformisation>>; 2];

struct Way {
    map: Rc<Composition>,
    parameters: Value,
    /// Measured at the first use in this direction, which is also when it may warn.
    accuracy: Cell<Option<f64>>,
    /// Whether it has warned of a single value.
    has_doubted: Cell<bool>,
}

impl Solved {
    pub fn new(map: Composition, parameters: Value) -> Self {
        Self::each_way(map, [parameters.clone(), parameters])
    }

    pub fn each_way(map: Composition, [forward, backward]: [Value; 2]) -> Self {
        let inverse = map.inverse();
        let way = |(map, parameters)| Way {
            map: Rc::new(map),
            parameters,
            accuracy: Cell::new(None),
            has_doubted: Cell::new(false),
        };
        Self { ways: [(map, forward), (inverse, backward)].map(way), signature: None, seeds: Seeds::default() }
    }

    pub fn found(self, signature: Signature) -> Self {
        Self { signature: Some(signature), ..self }
    }

    pub fn seeded(self, seeds: Seeds) -> Self {
        Self { seeds, ..self }
    }
}

impl MapObject {
    pub fn lazy(
        signature: Signature,
        tolerance: Option<f64>,
        span: Span,
        solve: impl Fn(&mut Machine) -> Result<Solved> + 'static,
    ) -> Self {
        Self::lazy_after(None, signature, tolerance, span, solve)
    }

    /// As [`Self::lazy`], for a solver that uses another map.
    pub fn lazy_after(
        start: Option<&Self>,
        signature: Signature,
        tolerance: Option<f64>,
        span: Span,
        solve: impl Fn(&mut Machine) -> Result<Solved> + 'static,
    ) -> Self {
        let operands = start.map(|start| start.solved.clone() as Rc<dyn Force>).into_iter().collect();
        Self {
            signature,
            solved: Lazy::new(span, operands, solve),
            inverted: false,
            tolerance,
            factors: 1,
            pending: None,
        }
    }

    pub fn ready(signature: Signature, span: Span, solved: Solved) -> Self {
        Self {
            signature,
            solved: Lazy::ready(span, solved),
            inverted: false,
            tolerance: None,
            factors: 1,
            pending: None,
        }
    }

    /// A map whose size the user has fixed never warns.
    pub fn of_fixed_size(self) -> Self {
        Self { tolerance: Some(f64::INFINITY), ..self }
    }

    pub fn pending(self, name: &'static str) -> Self {
        Self { pending: Some(name), ..self }
    }

    /// The whole signature. The map is solved if that is needed to know it.
    pub fn settled(&self, machine: &mut Machine, span: Span) -> Result<Signature> {
        if self.pending.is_some() {
            self.solved.force(machine, span)?;
        }
        Ok(self.known())
    }

    /// The signature as far as it is known now.
    pub fn known(&self) -> Signature {
        match self.solved.get().and_then(|solved| solved.signature.clone()) {
            Some(found) if self.inverted => found.inverse(),
            found => found.unwrap_or_else(|| self.signature.clone()),
        }
    }

    pub fn seeds(&self, machine: &mut Machine, span: Span) -> Result<Seeds> {
        let mut seeds = self.solved.force(machine, span)?.seeds.clone();
        if self.inverted && seeds[1].is_some() {
            seeds.reverse();
        }
        Ok(seeds)
    }

    pub fn inverted(&self) -> Self {
        Self { signature: self.signature.inverse(), inverted: !self.inverted, ..self.clone() }
    }

    /// Solves the map if need be, and reads something from it.
    fn read<T>(&self, machine: &mut Machine, span: Span, read: impl FnOnce(&Way, f64) -> T) -> Result<T> {
        let solved = self.solved.force(machine, span)?;
        let way = &solved.ways[usize::from(self.inverted)];
        if let Some(accuracy) = way.accuracy.get() {
            return Ok(read(way, accuracy));
        }
        let accuracy = way.map.accuracy(machine.monitor())?;
        let advice =
            "digits are lost to a center close to the boundary, and to long arms in a map from polygon to polygon";
        if let Some(warning) = shortfall("map", accuracy, self.tolerance, advice) {
            machine.warn(warning.at(self.solved.defined_at()))?;
        }
        way.accuracy.set(Some(accuracy));
        Ok(read(way, accuracy))
    }

    /// The solved map and its accuracy.
    pub fn solution(&self, machine: &mut Machine, span: Span) -> Result<(Rc<Composition>, f64)> {
        self.read(machine, span, |way, accuracy| (way.map.clone(), accuracy))
    }

    fn evaluator(&self, order: usize, machine: &mut Machine, span: Span) -> Result<Rc<Evaluator>> {
        let Signature { source, target, .. } = self.settled(machine, span)?;
        self.read(machine, span, |way, _| {
            Rc::new(Evaluator { map: way.map.clone(), source, order, doubt: Doubt::of(&way.map, &target) })
        })
    }

    /// A call of `this`, which is the map or one of its derivatives, on numbers or on a fun.
    fn answer(&self, order: usize, this: Value, call: &mut Call) -> Result<Value> {
        if call.count() == 1 && ends_of_fun(&call.arg(0).value).is_some() {
            call.allow_options(&[])?;
            return compose(&this, &call.arg(0).value, call.machine, call.site.span);
        }
        let evaluator = self.evaluator(order, call.machine, call.site.span)?;
        let value = call.evaluate(evaluator.clone())?;
        let Some(doubt) = &evaluator.doubt else { return Ok(value) };
        let allowed = self.tolerance.map_or(super::SILENT_ERROR, |tolerance| 10.0 * tolerance);
        let first_warning = |way: &Way, accuracy: f64| {
            doubt.warning(allowed.max(10.0 * accuracy)).filter(|_| !way.has_doubted.replace(true))
        };
        if let Some(warning) = self.read(call.machine, call.site.span, first_warning)? {
            call.warn(warning)?;
        }
        Ok(value)
    }

    /// This map, and then `outer`.
    fn then(self: Rc<Self>, outer: Rc<Self>, span: Span) -> Result<Self> {
        let signature = self.known().then(&outer.known())?;
        if let (Some(mobius), Region::Sphere) = (&signature.mobius, &signature.source) {
            return Ok(exact(mobius.clone(), [Region::Sphere, Region::Sphere], span));
        }
        let factors = self.factors + outer.factors;
        if factors > MOST_FACTORS {
            return Err(Diagnostic::new(format!("this composition is too long: the limit is {MOST_FACTORS} maps")));
        }
        let operands: Vec<Rc<dyn Force>> = vec![self.solved.clone(), outer.solved.clone()];
        let loosest = self.tolerance.into_iter().chain(outer.tolerance).fold(super::SILENT_ERROR, f64::max);
        let pending = self.pending.or(outer.pending).map(|_| "a region");
        let solved = Lazy::new(span, operands, move |machine| {
            let found = self.settled(machine, span)?.then(&outer.settled(machine, span)?)?;
            let (inner, outer) = (self.evaluator(0, machine, span)?, outer.evaluator(0, machine, span)?);
            let parameters = Value::record([("method", "composition".into()), ("iterations", 0.0.into())]);
            Ok(Solved::new(inner.map.then(&outer.map), parameters).found(found))
        });
        Ok(Self {
            signature,
            solved,
            inverted: false,
            tolerance: (loosest > super::SILENT_ERROR).then_some(loosest),
            factors,
            pending,
        })
    }
}

impl Object for MapObject {
    fn type_name(&self) -> &'static str {
        "map"
    }

    fn summary(&self, machine: &mut Machine, span: Span) -> Result<String> {
        let Signature { source, target, mobius } = &self.known();
        if let (Some(mobius), Region::Sphere) = (mobius, source) {
            return Ok(format!("mobius({})", mobius.coefficients().map(complex_text).join(", ")));
        }
        let mut name = |region: &Region| match region {
            Region::Sphere => Ok("the plane".to_owned()),
            Region::Interval([start, end]) => Ok(format!("domain({}, {})", real_text(*start), real_text(*end))),
            Region::Domain(domain) => domain.summary(machine, span),
            Region::Unnamed(_) => Ok(self.pending.unwrap_or("a curved region").to_owned()),
        };
        let accuracy = self.solved.get().and_then(|solved| solved.ways[usize::from(self.inverted)].accuracy.get());
        let state = match accuracy {
            Some(accuracy) => format!(", accuracy {accuracy:.0e}"),
            None if self.is_built() || mobius.is_some() => String::new(),
            None => ", not solved yet".to_owned(),
        };
        Ok(format!("map of {} onto {}{state}", name(source)?, name(target)?))
    }

    fn equals(&self, other: &Value) -> bool {
        other
            .downcast::<Self>()
            .is_some_and(|other| Rc::ptr_eq(&self.solved, &other.solved) && self.inverted == other.inverted)
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn is_map(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        if call.count() == 1
            && let Some(image) = self.image(&call.arg(0), call.machine)
        {
            return call.allow_options(&[]).and(image);
        }
        self.clone().answer(0, Value::Object(self), call)
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        Some(Ok(Value::object(Derivative { map: self, order: 1 })))
    }

    fn compose_into(self: Rc<Self>, outer: &Value, _: &mut Machine, span: Span) -> Option<Result<Value>> {
        if let Some(Err(misfit)) = ends_of_fun(outer).map(|ends| self.signature.check_fits(&Region::Interval(ends))) {
            return Some(Err(misfit.into()));
        }
        if outer.downcast::<crate::approx::IntervalMap>().is_some() {
            return crate::builtins::interval_maps::composed(outer, &Value::Object(self));
        }
        Some(self.then(outer.downcast()?, span).map(Value::object))
    }

    fn inverse(self: Rc<Self>, _: &mut Call) -> Option<Result<Value>> {
        Some(Ok(Value::object(self.inverted())))
    }

    fn accuracy(&self, call: &mut Call) -> Option<Result<f64>> {
        Some(self.read(call.machine, call.site.span, |_, accuracy| accuracy))
    }

    fn parameters(&self, call: &mut Call) -> Option<Result<Value>> {
        Some(self.read(call.machine, call.site.span, |way, _| way.parameters.clone()))
    }

    fn plot(self: Rc<Self>, this: &Argument, call: &mut Call) -> Option<Result<Figure>> {
        let map = self.read(call.machine, this.span, |way, _| way.map.clone());
        Some(map.and_then(|map| picture::of_map(&map, &self.known(), this, call)))
    }

    fn is_built(&self) -> bool {
        !self.solved.is_pending()
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.read(machine, span, |_, _| ())
    }
}

/// `f'`, `f''` or `f'''`.
struct Derivative {
    map: Rc<MapObject>,
    order: usize,
}

impl Object for Derivative {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("function (a derivative of a map)".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        self.map.clone().answer(self.order, Value::Object(self), call)
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        Some(next_order(self.order).map(|order| Value::object(Self { map: self.map.clone(), order })))
    }

    fn is_built(&self) -> bool {
        self.map.is_built()
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.map.build(machine, span)
    }
}
