//! The line from the user to a running computation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::Failure;

const POLL: Duration = Duration::from_millis(50);

/// Lets the user stop a computation. Every loop that can run for long calls [`Monitor::check`].
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    interrupted: Arc<AtomicBool>,
}

impl Monitor {
    pub fn check(&self) -> Result<(), Failure> {
        if self.is_interrupted() { Err(Failure::interrupted()) } else { Ok(()) }
    }

    /// Does work that cannot be stopped on a thread of its own, so that the waiting can be. If the user interrupts
    /// it, it runs on to its end and the result is dropped.
    pub fn wait_for<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Failure> {
        let (sender, receiver) = channel();
        // If the thread cannot start, the channel closes.
        let _ = std::thread::Builder::new().spawn(move || drop(sender.send(work())));
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::invalid("this computation failed").hint("the machine may be out of memory"));
                }
            }
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    pub fn reset(&self) {
        self.interrupted.store(false, Ordering::Relaxed);
    }
}
