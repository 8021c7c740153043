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
const GLANCE: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1024;

/// The pools that no call is using, each with its process and the threads that were asked for.
/// It is locked only under the GIL, so never while Python forks.
static IDLE: Mutex<Vec<(u32, usize, ThreadPool)>> = Mutex::new(Vec::new());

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
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(invalid(format!("threads: it must be from 1 to {MOST_THREADS}")));
    }
    let (process, threads) = (std::process::id(), threads.unwrap_or(0));
    let found = locked(&IDLE).extract_if(.., |idle| (idle.0, idle.1) == (process, threads)).next();
    let built = || ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = found.map_or_else(built, |idle| Ok(idle.2));
    let pool = pool.map_err(|cause| JsspError::new_err(format!("no threads: {cause}")))?;
    let result = work(&pool);
    locked(&IDLE).push((process, threads, pool));
    result
}

/// Turns a panic into an exception.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(JsspError::new_err(format!("a bug in jssp: {text}")))
    })
}

/// What a call and the thread that waits for it share.
#[derive(Default)]
pub struct Call {
    pub cancelled: Arc<AtomicBool>,
    notes: Mutex<Vec<Note>>,
    /// The share that is done, if it is known, and a status.
    progress: Mutex<(Option<f64>, String)>,
}

impl Call {
    pub fn note(&self, note: Note) {
        locked(&self.notes).push(note);
    }

    pub fn report(&self, done: Option<f64>, status: impl Into<String>) {
        *locked(&self.progress) = (done, status.into());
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

    fn glance(&self, watcher: &Bound<PyAny>) -> PyResult<()> {
        watcher.py().check_signals()?;
        self.pass_on_notes(watcher)?;
        let progress = locked(&self.progress).clone();
        watcher.call_method1("report", progress).map(drop)
    }
}

/// Does `work` on the `watcher`'s threads, and tells it of notes and progress. An exception there,
/// such as Ctrl-C's, cancels the work, and is raised once that has stopped.
pub fn watched<T: Send>(
    watcher: &Bound<PyAny>,
    work: impl FnOnce(&Call) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (py, call) = (watcher.py(), &Call::default());
    let (done, arrivals) = mpsc::channel();
    let (arrivals, mut interruption) = (Mutex::new(arrivals), None);
    let result = with_pool(py, watcher.getattr("threads")?.extract()?, |pool| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(done.send(guarded(|| work(call)))));
            loop {
                if let Ok(result) = py.detach(|| locked(&arrivals).recv_timeout(GLANCE)) {
                    return result;
                }
                if interruption.is_none() {
                    interruption = call.glance(watcher).err();
                    call.cancelled.fetch_or(interruption.is_some(), Ordering::Relaxed);
                }
            }
        })
    });
    interruption.map_or(Ok(()), Err)?;
    call.pass_on_notes(watcher)?;
    result
}
