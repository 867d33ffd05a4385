//! `p + q`. The layers are gathered only when they are needed, so a loop of `p = p + …` takes linear time.

use std::rc::Rc;

use super::options::{check_layer_count, check_log_limits};
use crate::plot::{Figure, Panel};
use crate::runtime::number::Binary;
use crate::runtime::{Argument, Call, Machine, Object, Result, Value, release};
use crate::syntax::Span;

struct Overlay {
    /// Figures or overlays, the lower one first.
    parts: Vec<Value>,
    outline: Outline,
}

/// What is known of a figure without its layers.
#[derive(Clone)]
struct Outline {
    /// The title and the axes.
    frame: Figure,
    /// For each panel, from the right.
    layer_counts: Vec<usize>,
}

/// Nothing unless this is a sum of two figures.
pub fn sum(row: &'static Binary, operands: [&Value; 2]) -> Option<Result<Value>> {
    let [under, over] = operands.map(Outline::of);
    let (under, over) = under.zip(over).filter(|_| row.name == "+")?;
    Some(under.below(&over).map(|outline| Value::object(Overlay { parts: operands.map(Value::clone).into(), outline })))
}

impl Outline {
    fn of(value: &Value) -> Option<Self> {
        let Some(figure) = value.downcast::<Figure>() else {
            return Some(value.downcast::<Overlay>()?.outline.clone());
        };
        let bare = |panel: &Panel| Panel { x: panel.x.clone(), y: panel.y.clone(), ..Panel::graph(Vec::new()) };
        Some(Self {
            frame: Figure { title: figure.title.clone(), panels: figure.panels.iter().map(bare).collect(), page: None },
            layer_counts: figure.panels.iter().rev().map(|panel| panel.layers.len().max(1)).collect(),
        })
    }

    fn below(self, over: &Self) -> Result<Self> {
        let frame = self.frame.overlay(&over.frame);
        frame.panels.iter().try_for_each(check_log_limits)?;
        let count = |k: usize| [&self.layer_counts, &over.layer_counts].iter().filter_map(|counts| counts.get(k)).sum();
        let layer_counts = (0..frame.panels.len()).map(|k| check_layer_count(count(k))).collect::<Result<_>>()?;
        Ok(Self { frame, layer_counts })
    }
}

impl Object for Overlay {
    fn type_name(&self) -> &'static str {
        "figure"
    }

    fn summary(&self, machine: &mut Machine, span: Span) -> Result<String> {
        self.outline.frame.summary(machine, span)
    }

    fn as_figure(&self) -> Option<Figure> {
        let (mut whole, mut waiting) =
            (Figure::side_by_side(Vec::new()), Vec::from_iter(self.parts.iter().rev().cloned()));
        while let Some(part) = waiting.pop() {
            match part.downcast::<Self>() {
                Some(overlay) => waiting.extend(overlay.parts.iter().rev().cloned()),
                None => whole = whole.overlay(&*part.downcast::<Figure>()?),
            }
        }
        Some(whole)
    }

    fn combine(&self, row: &'static Binary, operands: [&Value; 2], _: &mut Machine, _: Span) -> Option<Result<Value>> {
        sum(row, operands)
    }

    fn plot(self: Rc<Self>, _: &Argument, _: &mut Call) -> Option<Result<Figure>> {
        self.as_figure().map(Ok)
    }
}

impl Drop for Overlay {
    fn drop(&mut self) {
        release(std::mem::take(&mut self.parts));
    }
}
