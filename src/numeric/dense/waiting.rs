//! nalgebra's factorisations cannot be stopped. A large one runs on a thread of its own, and the waiting can be.

use super::Matrix;
use crate::numeric::{Failure, Monitor};

/// Any work on matrices with fewer entries than this is over in a moment.
const QUICK_ENTRIES: usize = 40_000;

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
    monitor.wait_for(move || work(copies.each_ref()))?
}
