//! Stops a run before memory is exhausted, and lets code on the interpreter's thread poll without a `Machine` at hand.
//!
//! A failed allocation would end the process. So a watcher thread interrupts a run that grows into the margin of
//! [`Room`], and whatever allocates much in one step calls [`reserve`] first. Either way the run unwinds as after
//! Ctrl-C, which no solver or `try` catches, and [`Guard::finish`] names the true cause.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, Thread};
use std::time::Duration;

use super::Result;
use super::memory::Room;
use crate::numeric::dense::Matrix;
use crate::numeric::{Complex, Failure, Monitor};
use crate::syntax::Diagnostic;

/// The watcher looks again before a run that fills this many bytes a second could use up the room.
const FASTEST_GROWTH: f64 = 2e10;
const SECONDS_BETWEEN_LOOKS: [f64; 2] = [0.003, 0.2];

/// A look costs as much as filling some 100 kB, so reservations are gathered up to this.
const BYTES_BETWEEN_LOOKS: usize = 16 << 20;

/// After a shortage, later runs may grow by the first of these shares of the margin, until the second is in use.
const SLACK: f64 = 0.125;
const MOST_OVERDRAFT: f64 = 0.75;

/// Entries between two polls: where one may be a call of a special function, and where it is only a copy.
const COSTLY_STRETCH: usize = 64;
const CHEAP_STRETCH: usize = 1 << 16;

thread_local! {
    static SHARED: RefCell<Option<Arc<Shared>>> = const { RefCell::new(None) };
    static UNSEEN_BYTES: Cell<usize> = const { Cell::new(0) };
}

pub struct Guard {
    shared: Arc<Shared>,
    watcher: Option<Thread>,
}

struct Shared {
    monitor: Monitor,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    is_running: bool,
    shortage: Option<Room>,
    /// How much of the margin may be used. The allocator keeps much of what a stopped run frees, for the next to reuse.
    overdraft: f64,
}

impl Guard {
    /// For the interpreter that lives on this thread.
    pub fn of_this_thread(monitor: Monitor) -> Self {
        let shared = Arc::new(Shared { monitor, state: Mutex::default() });
        SHARED.set(Some(shared.clone()));
        Self { shared, watcher: None }
    }

    pub fn start(&mut self) {
        self.shared.state().is_running = true;
        match &self.watcher {
            Some(watcher) => watcher.unpark(),
            None => {
                let shared = Arc::downgrade(&self.shared);
                // Without it, reservations are still checked.
                let watcher = thread::Builder::new().name("koebe-memory".to_owned()).spawn(move || watch(&shared));
                self.watcher = watcher.ok().map(|watcher| watcher.thread().clone());
            }
        }
    }

    /// The outcome of the run, with the right words if it was stopped for want of memory.
    pub fn finish(&self, outcome: Result<()>) -> Result<()> {
        let mut state = self.shared.state();
        state.is_running = false;
        let Some(Room { limit, cause, .. }) = state.shortage.take() else { return outcome };
        self.shared.monitor.reset();
        state.overdraft = Room::now().map_or(0.0, |room| {
            let (drawn, margin) = (-room.spare(), room.margin());
            (drawn + SLACK * margin).clamp(0.0, MOST_OVERDRAFT * margin).max(drawn + 0.01 * margin)
        });
        outcome.map_err(|mut error| {
            let limit = limit / 1e9;
            error.message =
                format!("out of memory: this is too large for the limit of {limit:.1} GB that {cause} sets");
            error.interrupted = false;
            error.hint("work in smaller parts, and let go of large values with v = nothing")
        })
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let _ = SHARED.try_with(|own| own.borrow_mut().take_if(|own| Arc::ptr_eq(own, &self.shared)));
        // The watcher must not park again before it finds that there is nothing left to watch.
        self.shared.state().is_running = true;
        self.watcher.iter().for_each(Thread::unpark);
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops the run unless there is room for `wanted` more bytes. Gives the bytes to spare, if they are known.
    fn look(&self, wanted: f64) -> Option<f64> {
        let room = Room::now()?;
        let mut state = self.state();
        if room.spare() >= SLACK * room.margin() {
            state.overdraft = 0.0;
        }
        // In overdraft a reservation may well be met from what was freed, so it need only fit within the limit.
        let allowance = if state.overdraft > 0.0 { 0.9 * room.margin() } else { 0.0 };
        let fits = room.spare() + state.overdraft >= 0.0 && wanted <= room.spare() + allowance.max(state.overdraft);
        if state.is_running && !fits && !self.monitor.is_interrupted() {
            state.shortage = Some(room);
            self.monitor.interrupt();
        }
        Some(room.spare())
    }
}

fn watch(shared: &Weak<Shared>) {
    let [shortest, longest] = SECONDS_BETWEEN_LOOKS;
    let mut pause = shortest;
    loop {
        thread::sleep(Duration::from_secs_f64(pause));
        let Some(shared) = shared.upgrade() else { return };
        if !shared.state().is_running {
            drop(shared);
            thread::park();
            continue;
        }
        let Some(spare) = shared.look(0.0) else { return };
        pause = (spare / FASTEST_GROWTH).clamp(shortest, longest);
    }
}

/// As `Monitor::check`, for the interpreter of this thread.
pub fn poll() -> Result<()> {
    match SHARED.with_borrow(|shared| shared.as_ref().is_some_and(|shared| shared.monitor.is_interrupted())) {
        true => Err(Diagnostic::from(Failure::interrupted())),
        false => Ok(()),
    }
}

/// Polls now and then, in a loop over entries.
#[inline]
pub fn poll_at(position: usize) -> Result<()> {
    if position % COSTLY_STRETCH == COSTLY_STRETCH - 1 { poll() } else { Ok(()) }
}

/// Call before allocating about this many bytes. Stops the run if they are not there.
#[inline]
pub fn reserve(bytes: usize) -> Result<()> {
    UNSEEN_BYTES.set(UNSEEN_BYTES.get().saturating_add(bytes));
    if UNSEEN_BYTES.get() < BYTES_BETWEEN_LOOKS { Ok(()) } else { look_and_poll(bytes) }
}

#[cold]
fn look_and_poll(bytes: usize) -> Result<()> {
    UNSEEN_BYTES.set(0);
    SHARED.with_borrow(|shared| shared.as_ref()?.look(bytes as f64));
    poll()
}

/// As [`reserve`], for `count` things of one type.
#[inline]
pub fn reserve_for<T>(count: usize) -> Result<()> {
    reserve(count.saturating_mul(size_of::<T>()))
}

/// Makes room for `more` bytes at the end of a text.
pub fn lengthen(text: &mut String, more: usize) -> Result<()> {
    if more > text.capacity() - text.len() {
        reserve(more.max(text.len()))?;
        text.reserve(more);
    }
    Ok(())
}

/// Gathers items that are cheap to make, and whose number the iterator knows.
pub fn collect<T>(items: impl Iterator<Item = T>) -> Result<Vec<T>> {
    reserve_for::<T>(items.size_hint().0)?;
    let mut gathered = Vec::with_capacity(items.size_hint().0);
    extend(&mut gathered, items)?;
    Ok(gathered)
}

/// As [`collect`], into room that is there already.
pub fn extend<T>(gathered: &mut Vec<T>, mut items: impl Iterator<Item = T>) -> Result<()> {
    for _ in 0..items.size_hint().0 / CHEAP_STRETCH {
        gathered.extend(items.by_ref().take(CHEAP_STRETCH));
        poll()?;
    }
    gathered.extend(items);
    Ok(())
}

/// As [`collect`], for items that may be costly, and may fail.
#[inline]
pub fn try_collect<T>(items: impl ExactSizeIterator<Item = Result<T>>) -> Result<Vec<T>> {
    reserve_for::<T>(items.len())?;
    let mut gathered = Vec::with_capacity(items.len());
    for item in items {
        poll_at(gathered.len())?;
        gathered.push(item?);
    }
    Ok(gathered)
}

/// As `Matrix::from_fn`, for a matrix that may be large.
pub fn matrix(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Complex) -> Result<Matrix> {
    reserve_for::<Complex>(rows * columns)?;
    let mut entries = Vec::with_capacity(rows * columns);
    for column in 0..columns {
        poll_at(column)?;
        extend(&mut entries, (0..rows).map(|row| entry(row, column)))?;
    }
    Ok(Matrix::from_vec(rows, columns, entries))
}
