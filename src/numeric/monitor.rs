//! The line from the user to a running computation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Failure;

/// Lets the user stop a computation. Every loop that can run for long calls [`Monitor::check`].
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    interrupted: Arc<AtomicBool>,
}

impl Monitor {
    pub fn check(&self) -> Result<(), Failure> {
        if self.is_interrupted() { Err(Failure::interrupted()) } else { Ok(()) }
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
