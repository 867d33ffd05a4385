//! What Ctrl-C does while code runs. If no handler can be set, it ends the program, as it does any other.

use std::io::{Write, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Status, terminal};
use crate::numeric::Monitor;

/// Time enough for a computation to notice that it should stop, and to say where it was.
const GRACE: Duration = Duration::from_secs(1);

/// Stops the script, and ends the program even if the script is slow to notice.
pub fn stop_program(monitor: Monitor) {
    let _ = ctrlc::set_handler(move || {
        monitor.interrupt();
        std::thread::sleep(GRACE);
        terminal::wipe_line();
        Status::Interrupted.exit()
    });
}

/// Tells the handler when there is something to stop.
pub struct Computation(Arc<AtomicBool>);

impl Computation {
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.0.store(true, Ordering::Relaxed);
        let result = work();
        self.0.store(false, Ordering::Relaxed);
        result
    }
}

/// Stops the computation and keeps the session. Leaving takes a Ctrl-C after a notice that stopping is slow.
pub fn stop_computation(monitor: Monitor) -> Computation {
    let (mut since, mut told) = (Instant::now(), false);
    let is_running = Arc::new(AtomicBool::new(false));
    let computation = Computation(is_running.clone());
    let _ = ctrlc::set_handler(move || {
        if !monitor.is_interrupted() {
            (since, told) = (Instant::now(), false);
            monitor.interrupt();
        } else if is_running.load(Ordering::Relaxed) && since.elapsed() > GRACE {
            if told {
                Status::Interrupted.exit();
            }
            (since, told) = (Instant::now(), true);
            let _ = writeln!(stderr(), "\nStill stopping. Press Ctrl-C again to leave, and lose the definitions.");
        }
    });
    computation
}
