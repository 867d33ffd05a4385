//! The strokes of a picture or a CAD drawing, which does not say what belongs together. Strokes whose ends meet are
//! joined, and a loop inside another is its hole.

mod gaps;
mod join;
mod nest;

use std::collections::BTreeSet;

use super::affine::Affine;
use super::drawing::{Drawing, on_line};
use super::stroke::Stroke;
use crate::geometry::{Bounds, Curve, End, check_point};
use crate::numeric::{Complex, Failure};

/// Points are the same within this fraction of the drawing's diagonal. Programs write six digits or more.
const TOLERANCE: f64 = 1e-6;

/// Copies of parts may add this many elements and sides to those that the file has room for.
const MOST_COPIES: usize = 2_000_000;

const MOST_LAYERS_NAMED: usize = 12;

pub(super) struct Sheet<'a> {
    strokes: Vec<Stroke>,
    points: Vec<Complex>,
    wanted_layer: Option<String>,
    /// Those that have something to draw.
    layers: BTreeSet<&'a str>,
    left_out: BTreeSet<&'static str>,
    budget: usize,
}

impl<'a> Sheet<'a> {
    pub fn new(layer: Option<&str>, file_length: usize) -> Self {
        Self {
            strokes: Vec::new(),
            points: Vec::new(),
            wanted_layer: layer.map(str::to_lowercase),
            layers: BTreeSet::new(),
            left_out: BTreeSet::new(),
            budget: MOST_COPIES + file_length / 2,
        }
    }

    /// Counts work, since a few copies of copies can stand for any amount.
    pub fn spend(&mut self, amount: usize, line: u32) -> Result<(), Failure> {
        self.budget = self.budget.checked_sub(amount).ok_or_else(|| {
            on_line(line, Failure::invalid(format!("the copies in this drawing have more than {MOST_COPIES} parts")))
        })?;
        Ok(())
    }

    pub fn asks_for(&self, layer: &str) -> bool {
        self.wanted_layer.as_ref().is_some_and(|wanted| *wanted == layer.to_lowercase())
    }

    /// Notes that a layer has something to draw, and tells whether to draw it.
    pub fn admits(&mut self, layer: Option<&'a str>, is_wanted: bool) -> bool {
        self.layers.extend(layer);
        is_wanted
    }

    /// Notes a kind of thing that is no outline, to explain a drawing that turns out empty.
    pub fn leave_out(&mut self, kind: &'static str) {
        self.left_out.insert(kind);
    }

    pub fn add_point(&mut self, z: Complex, line: u32) -> Result<(), Failure> {
        check_point(z, || "a point".into()).map_err(|failure| on_line(line, failure))?;
        self.points.push(z);
        Ok(())
    }

    pub fn add(&mut self, mut stroke: Stroke, placement: &Affine) -> Result<(), Failure> {
        let line = stroke.line(End::Start);
        self.spend(stroke.side_count(), line)?;
        if stroke.side_count() == 0 || placement.determinant() == 0.0 {
            return Ok(());
        }
        stroke = stroke.placed(placement);
        stroke.drop_way_back();
        let Bounds { low, high } = stroke.rough_bounds();
        let check = |&z: &Complex| check_point(z, || "a point".into()).map_err(|failure| on_line(line, failure));
        stroke.points().iter().chain(&[low, high]).try_for_each(check)?;
        self.strokes.push(stroke);
        Ok(())
    }

    pub fn into_drawing(self) -> Result<Drawing, Failure> {
        let Some(bounds) = self.strokes.iter().map(Stroke::rough_bounds).reduce(Bounds::union) else {
            return if self.points.is_empty() {
                Err(self.emptiness())
            } else {
                Ok(Drawing { points: self.points, ..Drawing::default() })
            };
        };
        let advice = self.advice();
        let tolerance = TOLERANCE * bounds.extent().norm();
        let figures = join::join(self.strokes, tolerance);
        let gaps = gaps::describe(&figures, &advice);
        Ok(Drawing { points: self.points, ..Drawing::of(nest::nest(figures, gaps, tolerance)) })
    }

    /// How to read a drawing that holds more than the outline.
    fn advice(&self) -> String {
        match self.layer_names() {
            Some(names) if self.layers.len() > 1 && self.wanted_layer.is_none() => {
                format!("choose part = \"largest\", or one layer, as in layer = \"name\"; {names}")
            }
            _ => "choose part = \"largest\"".to_owned(),
        }
    }

    fn layer_names(&self) -> Option<String> {
        let names: Vec<String> = self.layers.iter().take(MOST_LAYERS_NAMED).map(|name| format!("{name:?}")).collect();
        let more = if self.layers.len() > names.len() { ", …" } else { "" };
        (!names.is_empty()).then(|| format!("the drawing has {}{more}", names.join(", ")))
    }

    fn emptiness(&self) -> Failure {
        if let Some(layer) = &self.wanted_layer {
            let failure = Failure::invalid(format!("there is no layer {layer:?} with lines or shapes on it"));
            return Failure { hint: self.layer_names(), ..failure };
        }
        let kinds = Vec::from_iter(self.left_out.iter().copied()).join("; ");
        let hint = (!kinds.is_empty()).then(|| format!("these are not read: {kinds}"));
        Failure { hint, ..Failure::invalid("the drawing holds no lines or shapes") }
    }
}

/// A point of `curve` that is not on `other`, unless it runs along it all the way.
fn point_off(curve: &Curve, other: &Curve, tolerance: f64) -> Option<Complex> {
    const TRIES_ON_A_PIECE: u32 = 8;
    // The tolerance is that of the whole drawing, of which this may be a small detail.
    let reach = tolerance.min(10.0 * TOLERANCE * curve.length());
    let along = |k: u32| f64::from(k) / f64::from(TRIES_ON_A_PIECE);
    let mut points = curve.pieces().flat_map(|piece| (0..=TRIES_ON_A_PIECE).map(move |k| piece.point(along(k))));
    points.find(|&z| other.nearest(z).1 > reach)
}

fn coordinates(z: Complex) -> [f64; 2] {
    [z.re, z.im]
}
