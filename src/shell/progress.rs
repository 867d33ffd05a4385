//! A line on standard error that says what a long computation is doing.

use std::io::{Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use unicode_width::UnicodeWidthChar;

use super::terminal::{self, Stream};
use crate::numeric::Monitor;

/// The line appears when nothing has been shown for this long.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const SPINNER: [char; 10] = ['⠋', '⠙', '⠹', '⠸', '⠼', '⠴', '⠦', '⠧', '⠇', '⠏'];

/// There is one terminal, and whoever writes to it holds this.
static LINE: Mutex<Line> = Mutex::new(Line { is_drawn: false, was_disturbed: false });

pub struct Line {
    is_drawn: bool,
    /// Something else was written since the last tick.
    was_disturbed: bool,
}

/// Wipes the line, and keeps it away until the guard is dropped.
pub fn make_way() -> MutexGuard<'static, Line> {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut line.is_drawn) {
        terminal::wipe_line();
    }
    line.was_disturbed = true;
    line
}

/// Does the work, and shows the monitor's progress meanwhile.
pub fn show_during<T>(monitor: &Monitor, work: impl FnOnce() -> T) -> T {
    monitor.watch();
    let result = std::thread::scope(|scope| {
        let (_working, finished) = channel::<()>();
        let ticker = move || {
            let (start, mut quiet_since) = (Instant::now(), Instant::now());
            while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let activity = monitor.activity();
                let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
                if std::mem::take(&mut line.was_disturbed) {
                    quiet_since = Instant::now();
                } else if quiet_since.elapsed() >= PATIENCE && !terminal::is_in_background() {
                    let [columns, _] = Stream::Reports.size();
                    let text = describe(activity.as_deref().unwrap_or("working"), start.elapsed(), columns);
                    line.is_drawn = stderr().write_all(format!("\r{text}\x1b[K").as_bytes()).is_ok();
                }
            }
        };
        // The work does not depend on the line.
        let _ = std::thread::Builder::new().spawn_scoped(scope, ticker);
        work()
    });
    make_way().was_disturbed = false;
    result
}

/// It leaves room for the terminal's `^C`, since a line that wrapped could not be wiped.
fn describe(activity: &str, elapsed: Duration, columns: usize) -> String {
    let spinner = SPINNER[(elapsed.as_millis() / TICK.as_millis()) as usize % SPINNER.len()];
    let time = match elapsed.as_secs() {
        0..60 => format!("{:.1} s", elapsed.as_secs_f64()),
        seconds => format!("{} min {:02} s", seconds / 60, seconds % 60),
    };
    let mut width = 0;
    let fits = |c: &char| {
        width += c.width().unwrap_or(0);
        width + "^C".len() < columns
    };
    format!("{spinner} {time}  {activity} ").chars().filter(|c| !c.is_control()).take_while(fits).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_never_wraps() {
        assert_eq!(describe("reading a\nb.csv", Duration::from_secs(61), 80), "⠋ 1 min 01 s  reading ab.csv ");
        assert_eq!(describe("reading 海岸線.csv", Duration::from_secs(1), 23), "⠋ 1.0 s  reading 海");
    }
}
