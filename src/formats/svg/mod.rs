//! The shapes that an SVG picture shows (SVG 1.1, with the plain `href` of SVG 2), in its user units, y upward.
//! Nothing outside the file is ever opened.

mod path;
mod shapes;
mod source;
mod style;
#[cfg(test)]
mod tests;
mod viewport;

use std::collections::HashMap;

use roxmltree::Node;

use super::affine::Affine;
use super::drawing::Drawing;
use super::sheet::Sheet;
use crate::numeric::{Complex, Failure};
use source::Lines;
use style::Styles;
use viewport::Element;

/// Also ends a `use` that refers to itself.
const DEEPEST_NESTING: usize = 128;

const XLINK: &str = "http://www.w3.org/1999/xlink";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

/// With `layer`, only what lies in an element with that name.
pub fn read(text: &str, layer: Option<&str>) -> Result<Drawing, Failure> {
    let (text, lines) = (text.trim_start(), Lines::new(text));
    let document = source::parse(text, &lines)?;
    let root = document.root_element();
    let mut ids = HashMap::new();
    for (id, node) in root.descendants().filter_map(|node| Some((node.attribute("id")?, node))) {
        ids.entry(id).or_insert(node);
    }
    let mut reader = Reader { ids, lines, styles: Styles::of(root), sheet: Sheet::new(layer, text.len()) };
    let context = Context {
        placement: Affine::scale(1.0, -1.0),
        viewport: viewport::of_root(root),
        is_visible: true,
        is_wanted: layer.is_none(),
        depth: 0,
    };
    reader.visit(root, None, context)?;
    reader.sheet.into_drawing()
}

struct Reader<'a> {
    ids: HashMap<&'a str, Node<'a, 'a>>,
    lines: Lines,
    styles: Styles,
    sheet: Sheet<'a>,
}

/// What an element inherits.
#[derive(Clone, Copy)]
struct Context {
    placement: Affine,
    /// The width and height of which percentages are taken.
    viewport: Option<Complex>,
    is_visible: bool,
    /// Whether it is in the layer that was asked for.
    is_wanted: bool,
    depth: usize,
}

impl<'a> Reader<'a> {
    /// `user` is the `use` that shows this element, if any.
    fn visit(&mut self, node: Node<'a, 'a>, user: Option<Element>, mut context: Context) -> Result<(), Failure> {
        let element = Element { node, viewport: context.viewport, line: self.lines.at(node.range().start) };
        self.sheet.spend(1, element.line)?;
        let is_drawing = node.tag_name().namespace() == node.document().root_element().tag_name().namespace();
        let name = node.tag_name().name();
        let is_container = matches!(name, "svg" | "g" | "a" | "switch" | "use") || name == "symbol" && user.is_some();
        if matches!(name, "text" | "image") {
            self.sheet.leave_out("text and images");
        }
        if !is_drawing || !is_container && !shapes::NAMES.contains(&name) {
            return Ok(());
        }
        if self.styles.value(node, "display") == Some("none") {
            self.sheet.leave_out("hidden elements");
            return Ok(());
        }
        self.inherit(element, &mut context)?;
        match name {
            "use" => return self.follow(element, context),
            "svg" | "symbol" if context.depth > 1 => {
                let (placement, viewport) = viewport::nested(element, user)?;
                (context.placement, context.viewport) = (context.placement.after(placement), viewport);
            }
            _ if is_container => {}
            _ => return self.draw(element, context),
        }
        let mut children = node.children().filter(Node::is_element);
        if name == "switch" {
            let is_plain =
                |child: &Node| !child.has_attribute("requiredExtensions") && !child.has_tag_name("foreignObject");
            return children.find(is_plain).map_or(Ok(()), |child| self.visit(child, None, context));
        }
        children.try_for_each(|child| self.visit(child, None, context))
    }

    fn inherit(&mut self, element: Element, context: &mut Context) -> Result<(), Failure> {
        let node = element.node;
        context.depth += 1;
        if context.depth > DEEPEST_NESTING {
            return Err(element.error("is nested too deeply, or uses itself"));
        }
        context.placement = context.placement.after(viewport::transform(element, &self.styles)?);
        match self.styles.value(node, "visibility") {
            Some("visible") => context.is_visible = true,
            Some("hidden" | "collapse") => context.is_visible = false,
            _ => {}
        }
        for name in [node.attribute((INKSCAPE, "label")), node.attribute("data-name"), node.attribute("id")] {
            context.is_wanted |= name.is_some_and(|name| self.sheet.asks_for(name));
        }
        Ok(())
    }

    fn follow(&mut self, element: Element, mut context: Context) -> Result<(), Failure> {
        let link = element.node.attribute("href").or(element.node.attribute((XLINK, "href"))).unwrap_or_default();
        let Some(&target) = link.trim().strip_prefix('#').and_then(|id| self.ids.get(id)) else {
            return Err(element.error(format!("refers to {link:?}, which is not in this file")));
        };
        context.placement = context.placement.after(Affine::shift(element.point("x", "y")?));
        self.visit(target, Some(element), context)
    }

    fn draw(&mut self, element: Element<'a>, context: Context) -> Result<(), Failure> {
        let node = element.node;
        let mut groups = node.ancestors().filter(|above| above.has_tag_name("g"));
        let group = groups.find_map(|group| group.attribute((INKSCAPE, "label")).or(group.attribute("id")));
        if !context.is_visible {
            self.sheet.leave_out("hidden elements");
        } else if self.sheet.admits(group.or(node.attribute("id")), context.is_wanted) {
            for stroke in shapes::strokes(element, &self.lines)? {
                self.sheet.add(stroke, &context.placement)?;
            }
        }
        Ok(())
    }
}
