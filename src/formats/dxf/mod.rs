//! The model space of an ASCII DXF drawing, seen from above, in the drawing's own units.

mod entities;
mod records;
mod spline;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use super::affine::Affine;
use super::drawing::Drawing;
use super::sheet::Sheet;
use crate::numeric::{Complex, Failure};
use records::Record;

/// Also ends a block that inserts itself.
const DEEPEST_NESTING: usize = 64;

/// Notes, fillings and aids to drawing, which are not the outline of anything.
#[rustfmt::skip]
const NOT_OUTLINE: &[&str] = &[
    "TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTRIB", "ATTDEF", "DIMENSION", "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "HATCH", "WIPEOUT", "IMAGE",
    "OLEFRAME", "OLE2FRAME", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "VIEWPORT", "XLINE", "RAY", "LIGHT",
];

/// Whether the text starts with a section, or with comments and then one.
pub fn starts(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let mut pairs = std::iter::from_fn(|| lines.next().zip(lines.next()));
    pairs.find(|pair| pair.0 != "999").is_some_and(|(code, kind)| code == "0" && kind.eq_ignore_ascii_case("section"))
}

/// With `layer`, only the entities on it.
pub fn read(text: &str, layer: Option<&str>) -> Result<Drawing, Failure> {
    draw_model(text, layer)?.into_drawing()
}

fn draw_model<'a>(text: &'a str, layer: Option<&str>) -> Result<Sheet<'a>, Failure> {
    let records = records::split(text)?;
    let entities = section(&records, "ENTITIES")?.ok_or_else(|| {
        let line = text.lines().count();
        Failure::invalid(format!("the file has no ENTITIES section, and may be cut short: it ends on line {line}"))
    })?;
    let blocks = section(&records, "BLOCKS")?.unwrap_or_default().split(|record| record.is("ENDBLK"));
    let mut reader = Reader {
        blocks: blocks.filter_map(|block| Some((block.first()?.text(2)?.to_uppercase(), block))).collect(),
        hidden_layers: hidden_layers(section(&records, "TABLES")?.unwrap_or_default())?,
        sheet: Sheet::new(layer, text.len()),
    };
    reader.draw_all(
        entities,
        Context { placement: Affine::IDENTITY, layer: "0", is_wanted: layer.is_none(), depth: 0 },
    )?;
    Ok(reader.sheet)
}

fn section<'r, 'a>(records: &'r [Record<'a>], name: &str) -> Result<Option<&'r [Record<'a>]>, Failure> {
    let opens =
        |record: &Record| record.is("SECTION") && record.text(2).is_some_and(|own| own.eq_ignore_ascii_case(name));
    let Some(start) = records.iter().position(opens) else { return Ok(None) };
    match records[start..].iter().position(|record| record.is("ENDSEC")) {
        Some(length) => Ok(Some(&records[start + 1..start + length])),
        None => Err(Failure::invalid(format!(
            "the file is cut short: it ends after line {}, in the middle of the {name} section",
            records[records.len() - 1].line
        ))),
    }
}

/// Those that are frozen or switched off, which a negative colour marks, and the one for the points of dimensions.
fn hidden_layers(tables: &[Record]) -> Result<HashSet<String>, Failure> {
    let mut hidden = HashSet::from(["DEFPOINTS".to_owned()]);
    for layer in tables.iter().filter(|record| record.is("LAYER")) {
        if layer.has_flag(1)? || layer.number_or(62, 0.0)? < 0.0 {
            hidden.extend(layer.text(2).map(str::to_uppercase));
        }
    }
    Ok(hidden)
}

struct Reader<'r, 'a> {
    /// By their names in capitals. Each starts with its BLOCK record.
    blocks: HashMap<String, &'r [Record<'a>]>,
    hidden_layers: HashSet<String>,
    sheet: Sheet<'a>,
}

/// What the entities of a block take from the INSERT that shows them.
#[derive(Clone, Copy)]
struct Context<'a> {
    placement: Affine,
    /// Stands for layer 0.
    layer: &'a str,
    is_wanted: bool,
    depth: usize,
}

impl<'a> Reader<'_, 'a> {
    fn draw_all(&mut self, records: &[Record<'a>], context: Context<'a>) -> Result<(), Failure> {
        let mut entities = records.chunk_by(|_, next| next.is("VERTEX") || next.is("ATTRIB") || next.is("SEQEND"));
        entities.try_for_each(|entity| self.draw(&entity[0], &entity[1..], context))
    }

    fn draw(&mut self, entity: &Record<'a>, parts: &[Record], mut context: Context<'a>) -> Result<(), Failure> {
        self.sheet.spend(1, entity.line)?;
        context.layer = entity.text(8).filter(|&layer| layer != "0").unwrap_or(context.layer);
        let is_asked_for = self.sheet.asks_for(context.layer);
        context.is_wanted |= is_asked_for;
        if NOT_OUTLINE.iter().any(|kind| entity.is(kind)) {
            self.sheet.leave_out("text, dimensions and hatches");
        } else if context.depth == 0 && entity.number_or(67, 0.0)? == 1.0 {
            self.sheet.leave_out("paper space");
        } else if entity.number_or(60, 0.0)? == 1.0
            || !is_asked_for && self.hidden_layers.contains(&context.layer.to_uppercase())
        {
            self.sheet.leave_out("hidden entities and layers");
        } else if entity.is("INSERT") {
            self.insert(entity, context)?;
        } else if !self.sheet.admits(Some(context.layer), context.is_wanted) {
        } else if entity.is("POINT") {
            self.sheet.add_point(context.placement.point(entity.point(10)?), entity.line)?;
        } else if let Some(stroke) = entities::stroke(entity, parts)? {
            self.sheet.add(stroke, &context.placement)?;
        }
        Ok(())
    }

    fn insert(&mut self, insert: &Record, context: Context<'a>) -> Result<(), Failure> {
        let name = insert.text(2).unwrap_or_default();
        let block = *self
            .blocks
            .get(&name.to_uppercase())
            .ok_or_else(|| insert.error(format!("shows the block {name:?}, which the file does not define")))?;
        if block[0].has_flag(4)? {
            return Err(insert.error(format!("shows {name:?}, which is in another file")).hint("bind the reference"));
        }
        if context.depth == DEEPEST_NESTING {
            return Err(insert.error(format!("of the block {name:?} is nested too deeply, or within itself")));
        }
        let base = Complex::new(block[0].number_or(10, 0.0)?, block[0].number_or(20, 0.0)?);
        let inner = Affine::scale(insert.number_or(41, 1.0)?, insert.number_or(42, 1.0)?).after(Affine::shift(-base));
        let outer = (context.placement.after(entities::plane(insert)?))
            .after(Affine::shift(insert.point(10)?))
            .after(Affine::rotation(insert.number_or(50, 0.0)?));
        let [columns, rows] =
            [insert.number_or(70, 1.0)?, insert.number_or(71, 1.0)?].map(|count| (count as usize).max(1));
        let spacing = Affine::scale(insert.number_or(44, 0.0)?, insert.number_or(45, 0.0)?);
        self.sheet.spend(columns.saturating_mul(rows), insert.line)?;
        for k in 0..columns * rows {
            let cell = Affine::shift(spacing.vector(Complex::new((k % columns) as f64, (k / columns) as f64)));
            let placement = outer.after(cell).after(inner);
            self.draw_all(&block[1..], Context { placement, depth: context.depth + 1, ..context })?;
        }
        Ok(())
    }
}
