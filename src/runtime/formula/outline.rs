//! What the tapes of a formula say about it before it is sampled.

use super::landmarks::Shape;
use super::level::Level;
use super::peaks::Scope;
use super::program::Program;
use super::wave::Factored;
use super::{degree, drift, landmarks, peaks, wave};
use crate::approx::breaks::inner_point;
use crate::approx::{Degree, Landmark, Wave};
use crate::numeric::{Failure, Monitor};
use crate::runtime::number::{Near, Node, Recording, Scalar, Slot, Tape};

/// The levels of a formula of no higher degree can neither hide a peak nor magnify rounding much.
const TAME: f64 = 64.0;

#[derive(Default)]
pub struct Outline {
    pub landmarks: Vec<Landmark>,
    wave: Option<Factored>,
    /// Whether there is one way through the formula, with no switch on it.
    pub is_smooth: bool,
    /// Whether the level of every switch so far is linear.
    pub is_straight: bool,
    /// Whether a step may magnify the rounding of another, and whether a sum loses many digits of a term.
    pub magnifies: bool,
    pub absorbs: bool,
    /// Where the first tape holds the value, if that is one number and there is no other way.
    only_result: Option<Slot>,
    degree: Degree,
    /// The interval that is searched.
    ends: Option<[f64; 2]>,
    /// The first way through the formula, unless its tape is spoiled.
    first: Option<Way>,
}

/// A tape with its shapes and levels.
type Way = (Vec<Node>, Vec<Option<Shape>>, Vec<Level>);

impl Outline {
    /// From the first tape. `result` is where that holds the value, if it is one number.
    pub fn new(recording: Recording, result: Option<Slot>) -> Self {
        let shapes = landmarks::shapes(&recording.nodes);
        let is_one_way = !recording.spoiled && !recording.has_guard();
        let is_smooth = is_one_way && recording.switches.is_empty();
        let mut outline = Self { is_smooth, is_straight: true, ..Self::default() };
        let levels = outline.note(&recording, &shapes);
        outline.only_result = result.filter(|_| is_one_way);
        outline.wave = outline.only_result.and_then(|slot| wave::factor(&recording.nodes, &shapes, slot));
        outline.wave.iter_mut().for_each(|factored| factored.wave.is_outlined &= levels.is_empty());
        match recording.spoiled {
            true => outline.degree = Degree::UNKNOWN,
            false => outline.first = Some((recording.nodes, shapes, levels)),
        }
        outline
    }

    /// Searches between these ends, on the first way through the formula and on those to come.
    pub fn search(&mut self, ends: [f64; 2], monitor: &Monitor) -> Result<(), Failure> {
        if self.ends.replace(ends).is_some() {
            return Ok(());
        }
        let Some((nodes, shapes, levels)) = self.first.take() else { return Ok(()) };
        self.search_way(&nodes, &shapes, &levels, monitor)?;
        self.first = Some((nodes, shapes, levels));
        Ok(())
    }

    /// The tape that holds for every argument, and its result.
    pub fn only_way(&self) -> Option<(&[Node], Slot)> {
        Some((&self.first.as_ref()?.0, self.only_result?))
    }

    pub fn wave(&self) -> Option<Wave> {
        self.wave.as_ref().map(|factored| factored.wave)
    }

    /// The program for the formula without its wave.
    pub fn amplitude(&mut self) -> Option<&Program> {
        Some(self.wave.as_mut()?.amplitude(&mut self.first.as_mut()?.0))
    }

    pub fn amplitude_degree(&self) -> Option<f64> {
        let (nodes, shapes, _) = self.first.as_ref()?;
        Some(self.wave.as_ref()?.amplitude_degree(nodes, shapes, self.ends?))
    }

    /// Takes in another way through the formula.
    pub fn add(&mut self, recording: &Recording, monitor: &Monitor) -> Result<(), Failure> {
        let shapes = landmarks::shapes(&recording.nodes);
        let levels = self.note(recording, &shapes);
        self.search_way(&recording.nodes, &shapes, &levels, monitor)
    }

    /// A point has been left to the evaluator.
    pub fn miss_a_way(&mut self) {
        (self.is_straight, self.degree) = (false, Degree::UNKNOWN);
    }

    pub fn degree(&self) -> Degree {
        if self.ends.is_some() { self.degree } else { Degree::UNKNOWN }
    }

    fn note(&mut self, recording: &Recording, shapes: &[Option<Shape>]) -> Vec<Level> {
        let is_linear = |&(slot, _): &(Slot, bool)| shapes[slot].is_some_and(|shape| shape.degree == 1);
        self.is_straight &= !recording.spoiled && recording.switches.iter().all(is_linear);
        landmarks::add(&recording.nodes, shapes, &mut self.landmarks)
    }

    fn search_way(
        &mut self,
        nodes: &[Node],
        shapes: &[Option<Shape>],
        levels: &[Level],
        monitor: &Monitor,
    ) -> Result<(), Failure> {
        let Some(ends) = self.ends else { return Ok(()) };
        let degree = degree::of_tape(nodes, shapes, ends, None);
        self.degree = self.degree.max(degree);
        self.magnifies |= !levels.is_empty() || drift::has_large_argument(nodes);
        self.absorbs |= drift::absorbs(nodes);
        if levels.is_empty() || degree.overall <= TAME || !nodes[0].real {
            return Ok(());
        }
        peaks::add(nodes, levels, Scope { ends, path: None }, &mut self.landmarks, monitor)
    }
}

/// The landmarks between the ends of a function that is not the user's formula, but can be traced as one is.
pub fn landmarks_of(
    function: impl FnOnce(Scalar) -> Option<Scalar>,
    ends: [f64; 2],
    monitor: &Monitor,
) -> Result<Vec<Landmark>, Failure> {
    let (tape, argument) = Tape::start(Near::constant(inner_point(ends[0], ends[1])), true);
    let Some(result) = function(argument) else { return Ok(Vec::new()) };
    let mut outline = Outline::new(tape.finish(&result).0, None);
    outline.search(ends, monitor)?;
    Ok(outline.landmarks)
}
