//! What the tapes of a formula say about it before it is sampled.

use super::program::Program;
use super::{landmarks, wave};
use crate::approx::{Landmark, Wave};
use crate::runtime::number::{Operation, Recording, Slot};

#[derive(Default)]
pub struct Outline {
    pub landmarks: Vec<Landmark>,
    /// With the program for its amplitude.
    pub wave: Option<(Wave, Program)>,
    /// Whether there is one way through the formula, with no switch on it.
    pub is_smooth: bool,
    /// Whether the level of every switch so far is linear.
    pub is_straight: bool,
}

impl Outline {
    /// From the first tape. `result` is where that holds the value, if it is one number.
    pub fn new(mut recording: Recording, result: Option<Slot>) -> Self {
        let shapes = landmarks::shapes(&recording.nodes);
        let has_guard = recording.nodes.iter().any(|node| matches!(node.operation, Operation::Guard(..)));
        let is_one_way = !recording.spoiled && !has_guard;
        let is_smooth = is_one_way && recording.switches.is_empty();
        let mut outline = Self { is_smooth, is_straight: true, ..Self::default() };
        outline.note(&recording, &shapes);
        outline.wave = result.filter(|_| is_one_way).and_then(|slot| wave::factor(&mut recording.nodes, &shapes, slot));
        outline
    }

    /// Takes in another way through the formula.
    pub fn add(&mut self, recording: &Recording) {
        self.note(recording, &landmarks::shapes(&recording.nodes));
    }

    fn note(&mut self, recording: &Recording, shapes: &[Option<landmarks::Shape>]) {
        landmarks::add(&recording.nodes, shapes, &mut self.landmarks);
        let is_linear = |&(slot, _): &(Slot, bool)| shapes[slot].is_some_and(|shape| shape.degree == 1);
        self.is_straight &= !recording.spoiled && recording.switches.iter().all(is_linear);
    }
}
