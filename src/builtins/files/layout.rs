//! The options that settle how delimited text is read.

use crate::formats::delimited::{Layout, Mark, Selector};
use crate::runtime::{Argument, Call, Result};

pub fn layout(call: &Call) -> Result<Layout> {
    let columns = selectors(call, "columns")?;
    if let Some(option) = call.option("columns").filter(|_| !(1..=2).contains(&columns.len())) {
        return Err(option.expected("two columns, for x and y, or one of complex numbers"));
    }
    Ok(Layout {
        delimiter: call.option("delimiter").map(|option| delimiter(&option)).transpose()?,
        decimal: call.option("decimal").map(|option| decimal(&option)).transpose()?,
        skip: call.option("skip").map_or(Ok(0), |option| option.count())?,
        header: call.option("header").map(|option| option.boolean()).transpose()?,
        columns,
    })
}

/// An option that names a column or a list of them.
pub fn selectors(call: &Call, name: &'static str) -> Result<Vec<Selector>> {
    let selector = |argument: &Argument| match (argument.text(), argument.integer()) {
        (Ok(name), _) => Ok(Selector::Name(name.to_owned())),
        (_, Ok(k @ 1..)) => Ok(Selector::Number(k as usize)),
        _ => Err(argument.expected("the name of a column or its number from 1 up")),
    };
    match call.option(name) {
        None => Ok(Vec::new()),
        Some(option) if option.value.as_list().is_some() => option.each(selector),
        Some(option) => Ok(vec![selector(&option)?]),
    }
}

fn delimiter(option: &Argument) -> Result<char> {
    let can_separate = |&sign: &char| !sign.is_alphanumeric() && !"\"\n\r.+-".contains(sign);
    let sign = option.text().ok().and_then(|text| text.parse().ok()).filter(can_separate);
    sign.ok_or_else(|| option.expected(r#"one sign, such as ",", ";", "\t", or " " for any blanks"#))
}

fn decimal(option: &Argument) -> Result<Mark> {
    match option.text() {
        Ok(".") => Ok(Mark::Point),
        Ok(",") => Ok(Mark::Comma),
        _ => Err(option.expected(r#""." or ",""#)),
    }
}
