//! What `tests/fuzz` feeds its inputs to. Each function must return, whatever it is given. Nothing here is promised.

use std::path::Path;

use crate::Interpreter;
use crate::formats::delimited::{self, Layout, Mark, Selector};
use crate::formats::{self, Choice, Purpose, Request};
use crate::numeric::{Failure, Monitor};
use crate::runtime::limits::STACK_BYTES;
use crate::runtime::{Output, Script, Session};
use crate::{builtins, shell, syntax};

/// Parses and resolves a script, shows its errors and warnings, and colours it. Nothing runs.
pub fn script(text: &str) {
    let work = || {
        let warn = |output| {
            if let Output::Warning(report) = output {
                shell::rehearsal::report(&report);
            }
        };
        let mut session = Session::new(builtins::LIBRARY, Monitor::default(), Box::new(warn));
        if let Err(report) = session.check(Script { name: "input".to_owned(), text: text.to_owned(), path: None }) {
            assert!(report.line_and_column().is_some(), "an error has no place: {report}");
            shell::rehearsal::report(&report);
        }
        shell::rehearsal::editing(text);
    };
    std::thread::scope(|scope| drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)));
}

/// Reads a notebook, makes its page, checks it and updates it, with outputs that are made up. No cell runs.
pub fn notebook(extension: &str, text: &str) {
    shell::rehearsal::notebook(&Path::new("no-such-folder/input").with_extension(extension), text);
}

/// Reads an outline, on to the checked domain, curve or points. The length of the file chooses the options.
pub fn outline(extension: &str, bytes: &[u8]) {
    let choose = |count: usize, period: usize| bytes.len() / period % count;
    let purpose = [Purpose::Domain, Purpose::Domain, Purpose::Curve, Purpose::Points][choose(4, 1)];
    let choice = [Choice::Only, Choice::Largest, Choice::Number(1)][choose(3, 1)];
    let layer = (choose(11, 1) == 0 && ["svg", "dxf"].contains(&extension)).then(|| "0".to_owned());
    let layout = if extension == "csv" { layout(bytes) } else { Layout::default() };
    let read = || -> Result<(), Failure> {
        let request = Request { extension: extension.to_owned(), layer, layout };
        let mut outline = formats::read(bytes, &request)?.take(choice, purpose)?;
        if choose(2, 4) == 1 {
            outline.repair(purpose)?;
        }
        match purpose {
            Purpose::Domain => assert!(!outline.into_domain()?.area().is_nan(), "a domain has no area"),
            Purpose::Curve => assert!(!outline.into_curve()?.length().is_nan(), "a curve has no length"),
            Purpose::Points => assert!(outline.into_points()?.iter().all(|z| z.is_finite()), "a point is not finite"),
        }
        Ok(())
    };
    let _ = read();
}

/// Reads a file as `read_table` and `read_numbers` do.
pub fn table(bytes: &[u8]) {
    let as_text = Vec::from_iter(bytes.len().is_multiple_of(5).then_some(Selector::Number(1)));
    let is_keyword = |name: &str| syntax::keywords().any(|word| word == name);
    let layout = Layout { columns: Vec::new(), ..layout(bytes) };
    if let Ok(table) = delimited::read_table(bytes, &layout, &as_text, is_keyword) {
        let mut names: Vec<&String> = table.columns.iter().map(|(name, _)| name).collect();
        names.sort();
        assert!(names.windows(2).all(|pair| pair[0] != pair[1]), "two columns have one name");
    }
    let _ = formats::decode(bytes).and_then(|text| formats::numbers::read(&text, 100_000));
}

/// An interpreter on one thread, and a way to stop what it is running.
pub fn stoppable() -> (Interpreter, impl Fn() + Send + 'static) {
    let interpreter = Interpreter::with_threads(Some(1));
    let monitor = interpreter.monitor();
    (interpreter, move || monitor.interrupt())
}

fn layout(bytes: &[u8]) -> Layout {
    let mut layout = Layout::default();
    match bytes.len() % 17 {
        k @ 0..3 => layout.delimiter = Some([',', ' ', ';'][k]),
        k @ 3..5 => layout.decimal = Some([Mark::Point, Mark::Comma][k - 3]),
        k @ 5..7 => layout.header = Some(k == 5),
        7 => layout.skip = 2,
        8 => layout.columns = vec![Selector::Number(3), Selector::Name("x".to_owned())],
        9 => layout.columns = vec![Selector::Number(1)],
        _ => {}
    }
    layout
}
