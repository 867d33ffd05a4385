//! As much of CSS as decides where an element is and whether it shows: the `style` attribute, and the rules of
//! `<style>` that select by one id, class or name.

use std::collections::HashMap;

use roxmltree::Node;

/// The declarations for each selector, with the number of their rule.
pub(super) struct Styles(HashMap<String, Vec<(usize, String)>>);

impl Styles {
    pub fn of(root: Node) -> Self {
        let sheets = root.descendants().filter(|node| node.has_tag_name("style")).flat_map(|sheet| sheet.children());
        let text: String = sheets.filter(Node::is_text).filter_map(|node| node.text()).collect();
        let mut parts = text.split("/*");
        let first = parts.next();
        let text: String = first.into_iter().chain(parts.filter_map(|part| Some(part.split_once("*/")?.1))).collect();
        let mut rules = HashMap::<_, Vec<_>>::new();
        for (number, (selectors, declarations)) in text.split('}').filter_map(|rule| rule.split_once('{')).enumerate() {
            if ["display", "visibility", "transform"].iter().any(|property| declarations.contains(property)) {
                for selector in selectors.split(',') {
                    rules.entry(selector.trim().to_owned()).or_default().push((number, declarations.to_owned()));
                }
            }
        }
        Self(rules)
    }

    /// The value that the element itself is given for a property.
    pub fn value<'a>(&'a self, node: Node<'a, '_>, property: &str) -> Option<&'a str> {
        let latest = |selectors: &mut dyn Iterator<Item = String>| {
            let rules = selectors.filter_map(|selector| self.0.get(&selector)).flatten();
            rules.filter_map(|(number, rule)| Some((number, declared(rule, property)?))).max().map(|(_, value)| value)
        };
        let from_sheet = || {
            let (name, classes) = (node.tag_name().name(), node.attribute("class").unwrap_or_default());
            latest(&mut node.attribute("id").map(|id| format!("#{id}")).into_iter())
                .or_else(|| latest(&mut classes.split_whitespace().map(|class| format!("{name}.{class}"))))
                .or_else(|| latest(&mut classes.split_whitespace().map(|class| format!(".{class}"))))
                .or_else(|| latest(&mut std::iter::once(name.to_owned())))
        };
        let own = node.attribute("style").and_then(|style| declared(style, property));
        own.or_else(|| if self.0.is_empty() { None } else { from_sheet() }).or(node.attribute(property).map(str::trim))
    }
}

fn declared<'a>(declarations: &'a str, property: &str) -> Option<&'a str> {
    let mut pairs = declarations.rsplit(';').filter_map(|declaration| declaration.split_once(':'));
    let (_, value) = pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(property))?;
    Some(value.trim().trim_end_matches("!important").trim_end())
}
