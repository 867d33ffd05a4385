//! nalgebra's factorisations cannot be stopped. A large one runs on a thread of its own, and the waiting can be.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::Matrix;
use crate::numeric::{Failure, Monitor};

/// Any work on matrices with fewer entries than this is over in a moment.
const QUICK_ENTRIES: usize = 40_000;
const POLL: Duration = Duration::from_millis(50);

/// Does `work` on the matrices. If the user interrupts it, it runs on to its end and the result is dropped.
pub fn interruptible<const N: usize, T: Send + 'static>(
    monitor: &Monitor,
    matrices: [&Matrix; N],
    work: impl FnOnce([&Matrix; N]) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    if matrices.iter().all(|matrix| matrix.len() < QUICK_ENTRIES) {
        return work(matrices);
    }
    let copies = matrices.map(Matrix::clone);
    let (sender, receiver) = channel();
    // If the thread cannot start, the channel closes.
    let _ = std::thread::Builder::new().spawn(move || drop(sender.send(work(copies.each_ref()))));
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => monitor.check()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Failure::invalid("the work on this matrix failed").hint("the machine may be out of memory"));
            }
        }
    }
}
