//! Text, errors, help and timing.

use std::time::Instant;

use crate::runtime::limits::check_text;
use crate::runtime::{At, Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["print(...)"], print)
        .help("Writes its arguments on one line, with a space between them. Nothing is shortened.")
        .example("print(\"a third is {1/3:.3f}, and\", [1, 2])   #=> a third is 0.333, and [1, 2]"),
    Builtin::new(&["string(x, ...)"], |call| joined(call, "").map(Value::from))
        .help("Its arguments as one text, written as print writes them, with nothing between them.")
        .example("string(\"plot-\", 3, \".png\") == \"plot-3.png\"   #=> true"),
    Builtin::new(&["typeof(x)"], |call| Ok(call.values()[0].type_name().into()))
        .help("The kind of a value, as a text: \"number\", \"boolean\", \"text\", \"list\", \"record\", \"matrix\", \"function\", \"fun\", \"map\" and so on.")
        .example("typeof([1, 2])   #=> list"),
    Builtin::new(&["error(text)"], |call| Err(diagnostic(call)?))
        .options(&["hint"])
        .help("Stops with this message, unless a `try` catches it. The `hint` says what to do about it.")
        .example("try error(\"stop\") catch e e.message end   #=> stop"),
    Builtin::new(&["warn(text)"], warn)
        .options(&["hint"])
        .help("Writes a warning on standard error, and goes on. The `hint` says what to do about it.")
        .example("n = 50\nif n < 10 then warn(\"only {n} points\") end"),
    Builtin::new(&["assert(condition)", "assert(condition, text)"], assert)
        .help("An error with this message, unless the condition is true.")
        .example("assert(abs(sin(pi)) < 1e-15, \"the sine of pi should vanish\")"),
    Builtin::new(&["elapsed(() -> work)"], elapsed)
        .help("Calls the function, and gives the seconds that it took. A lazy value takes none until it is used: see build.")
        .example("elapsed(() -> sum(1:1000))   #=> >= 0"),
    Builtin::new(&["help()", "help(function)", "help(text)"], help)
        .help("Lists the library, or describes a function, or the function or module with this name.")
        .example("help(sqrt)"),
];

fn joined(call: &mut Call, separator: &str) -> Result<String> {
    let mut text = String::new();
    for (position, argument) in call.args().iter().enumerate() {
        text += if position == 0 { "" } else { separator };
        text += &call.machine.printed(&argument.value, argument.span).at(argument.span)?;
        check_text(&text)?;
    }
    Ok(text)
}

fn print(call: &mut Call) -> Result<Value> {
    let line = joined(call, " ")?;
    call.machine.print(line);
    Ok(Value::Nothing)
}

fn diagnostic(call: &mut Call) -> Result<Diagnostic> {
    let mut diagnostic = Diagnostic::new(joined(call, "")?);
    diagnostic.hint = call.option("hint").map(|hint| hint.text().map(str::to_owned)).transpose()?;
    Ok(diagnostic)
}

fn warn(call: &mut Call) -> Result<Value> {
    let warning = diagnostic(call)?;
    call.warn(warning)?;
    Ok(Value::Nothing)
}

fn assert(call: &mut Call) -> Result<Value> {
    let condition = call.arg(0);
    let message = call.optional(1).map(|message| message.text().map(str::to_owned)).transpose()?;
    match condition.boolean()? {
        true => Ok(Value::Nothing),
        false => Err(condition.error(message.unwrap_or_else(|| "this assertion is false".to_owned()))),
    }
}

fn elapsed(call: &mut Call) -> Result<Value> {
    let work = call.arg(0).function().map_err(|error| error.hint("write elapsed(() -> work)"))?;
    call.machine.note_effect();
    let start = Instant::now();
    call.machine.call(&work, Vec::new(), call.site.argument(0))?;
    Ok(start.elapsed().as_secs_f64().into())
}

fn help(call: &mut Call) -> Result<Value> {
    let text = match call.values().first() {
        None => call.machine.help_index(),
        Some(Value::Text(name)) => call.machine.help_for_name(name).at(call.site.argument(0))?,
        Some(value) => call.machine.help_for_value(value),
    };
    call.machine.print(text);
    Ok(Value::Nothing)
}
