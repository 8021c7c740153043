//! Long calls: without the GIL, with progress, Ctrl-C and no panic.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use jssp_api::Note;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{JsspError, invalid};

/// How often a waiting call looks for Ctrl-C, and shows its progress.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const MAX_THREADS: usize = 1024;

/// The pools that no call is using. It is locked only under the GIL, so never while Python forks.
static IDLE_POOLS: Mutex<Vec<IdlePool>> = Mutex::new(Vec::new());

struct IdlePool {
    /// The process that made it. A forked process inherits this list, but not the pools' threads.
    process: u32,
    /// The number that was asked for, where 0 means all cores.
    threads: usize,
    pool: ThreadPool,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lends `work` a pool of its own, so that no call waits for another. Rayon's global pool is never
/// used: a forked process would inherit it without its threads.
pub fn with_pool<T>(
    _gil: Python,
    threads: Option<usize>,
    work: impl FnOnce(&ThreadPool) -> PyResult<T>,
) -> PyResult<T> {
    if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
        return Err(invalid(format!("threads: it must be from 1 to {MAX_THREADS}")));
    }
    let process = std::process::id();
    let threads = threads.unwrap_or(0);
    let pool = match take_idle_pool(process, threads) {
        Some(pool) => pool,
        None => ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|cause| JsspError::new_err(format!("no threads: {cause}")))?,
    };
    let result = work(&pool);
    locked(&IDLE_POOLS).push(IdlePool { process, threads, pool });
    result
}

fn take_idle_pool(process: u32, threads: usize) -> Option<ThreadPool> {
    let mut pools = locked(&IDLE_POOLS);
    let position =
        pools.iter().position(|idle| idle.process == process && idle.threads == threads)?;
    Some(pools.remove(position).pool)
}

/// Turns a panic into an exception.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let literal = panic.downcast_ref::<&str>().copied();
        let text = formatted.or(literal).unwrap_or("no message");
        Err(JsspError::new_err(format!("a bug in jssp: {text}")))
    })
}

/// What a call and the thread that waits for it share.
#[derive(Default)]
pub struct Call {
    pub cancelled: Arc<AtomicBool>,
    notes: Mutex<Vec<Note>>,
    progress: Mutex<Progress>,
}

#[derive(Clone, Default)]
struct Progress {
    /// The share that is done, if it is known.
    done: Option<f64>,
    status: String,
}

impl Call {
    pub fn note(&self, note: Note) {
        locked(&self.notes).push(note);
    }

    pub fn report(&self, done: Option<f64>, status: impl Into<String>) {
        *locked(&self.progress) = Progress { done, status: status.into() };
    }

    /// Changes the status, and keeps the share that is done.
    pub fn report_status(&self, status: String) {
        locked(&self.progress).status = status;
    }

    fn pass_on_notes(&self, watcher: &Bound<PyAny>) -> PyResult<()> {
        for note in std::mem::take(&mut *locked(&self.notes)) {
            match note {
                Note::Warning(text) => watcher.call_method1("warn", (text,)),
                other => watcher.call_method1("note", (other.to_string(),)),
            }?;
        }
        Ok(())
    }

    /// Raises a pending Ctrl-C, and tells the `watcher` what is new.
    fn poll(&self, watcher: &Bound<PyAny>) -> PyResult<()> {
        watcher.py().check_signals()?;
        self.pass_on_notes(watcher)?;
        let Progress { done, status } = locked(&self.progress).clone();
        watcher.call_method1("report", (done, status))?;
        Ok(())
    }
}

/// Does `work` on the `watcher`'s threads, and tells it of notes and progress. An exception there,
/// such as Ctrl-C's, cancels the work, and is raised once that has stopped.
pub fn watched<T: Send>(
    watcher: &Bound<PyAny>,
    work: impl FnOnce(&Call) -> PyResult<T> + Send,
) -> PyResult<T> {
    let py = watcher.py();
    let call = &Call::default();
    let threads = watcher.getattr("threads")?.extract()?;
    let (sender, receiver) = mpsc::channel();
    // What is used without the GIL must be `Sync`, which a receiver alone is not.
    let receiver = Mutex::new(receiver);
    let mut interruption = None;
    let result = with_pool(py, threads, |pool| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                // This cannot fail, since the receiver outlives the scope.
                let _ = sender.send(guarded(|| work(call)));
            });
            loop {
                if let Ok(result) = py.detach(|| locked(&receiver).recv_timeout(POLL_INTERVAL)) {
                    return result;
                }
                if interruption.is_none()
                    && let Err(exception) = call.poll(watcher)
                {
                    interruption = Some(exception);
                    call.cancelled.store(true, Ordering::Relaxed);
                }
            }
        })
    });
    if let Some(exception) = interruption {
        return Err(exception);
    }
    call.pass_on_notes(watcher)?;
    result
}
