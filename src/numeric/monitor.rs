//! The line between the user and a running computation.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Failure;

const POLL: Duration = Duration::from_millis(50);

/// Lets the user stop a computation. Every loop that can run for long calls [`Monitor::check`].
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    interrupted: Arc<AtomicBool>,
    progress: Arc<Progress>,
}

#[derive(Debug, Default)]
struct Progress {
    /// Until someone watches, saying what goes on costs one test of this.
    is_watched: AtomicBool,
    /// Outermost first.
    tasks: Mutex<Vec<Task>>,
}

#[derive(Debug)]
struct Task {
    /// Tasks on different threads need not end in order.
    number: usize,
    title: String,
    state: String,
    /// The watcher has looked since the task began.
    was_seen: bool,
    /// The watcher has looked since the state was written.
    is_stale: bool,
}

/// Ends a task when it is dropped.
#[must_use]
pub struct Underway(Option<(Arc<Progress>, usize)>);

impl Drop for Underway {
    fn drop(&mut self) {
        if let Some((progress, number)) = &self.0 {
            progress.tasks().retain(|task| task.number != *number);
        }
    }
}

impl Progress {
    fn tasks(&self) -> MutexGuard<'_, Vec<Task>> {
        self.tasks.lock().unwrap_or_else(PoisonError::into_inner)
    }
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

    /// As [`Self::wait_for`] if the work is long. A thread costs some 0.1 ms.
    pub fn wait_if<T: Send + 'static>(
        &self,
        is_long: bool,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Failure> {
        if is_long { self.wait_for(work) } else { Ok(work()) }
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

    /// Says what is being done, such as "integrating", for as long as the result is kept. Tasks nest.
    pub fn begin(&self, title: impl Display) -> Underway {
        Underway(self.watched().map(|progress| {
            let mut tasks = progress.tasks();
            let number = tasks.last().map_or(0, |task| task.number + 1);
            tasks.push(Task {
                number,
                title: title.to_string(),
                state: String::new(),
                was_seen: false,
                is_stale: false,
            });
            (progress.clone(), number)
        }))
    }

    /// Says how far the innermost task is. It is formatted at most once for each look of the watcher.
    pub fn report(&self, state: impl Display) {
        if let Some(progress) = self.watched()
            && let Some(task) = progress.tasks().last_mut().filter(|task| task.is_stale)
        {
            (task.state, task.is_stale) = (format!(": {state}"), false);
        }
    }

    /// From now on tasks are recorded.
    pub fn watch(&self) {
        self.progress.is_watched.store(true, Ordering::Relaxed);
    }

    /// The innermost task that has lasted since the last look. Briefer ones would only flicker.
    pub fn activity(&self) -> Option<String> {
        let mut tasks = self.progress.tasks();
        let lasting = tasks.iter().rfind(|task| task.was_seen).map(|task| format!("{}{}", task.title, task.state));
        tasks.iter_mut().for_each(|task| (task.was_seen, task.is_stale) = (true, true));
        lasting
    }

    fn watched(&self) -> Option<&Arc<Progress>> {
        self.progress.is_watched.load(Ordering::Relaxed).then_some(&self.progress)
    }
}

#[cfg(test)]
mod tests {
    use super::Monitor;

    #[test]
    fn the_watcher_sees_the_innermost_task_that_lasts() {
        let monitor = Monitor::default();
        monitor.watch();
        let outer = monitor.begin("outer");
        assert_eq!(monitor.activity(), None);
        monitor.report("half");
        let inner = monitor.begin("inner");
        assert_eq!(monitor.activity().unwrap(), "outer: half");
        assert_eq!(monitor.activity().unwrap(), "inner");
        drop((inner, outer));
        assert_eq!(monitor.activity(), None);
    }
}
