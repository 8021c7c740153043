//! Threads, signals and exit codes.

use std::ffi::OsString;
use std::fmt::Display;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::Result;
use jssp_actor::ActorError;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

/// The command's arguments, which are not the process's if that is a Python interpreter.
pub static ARGUMENTS: OnceLock<Vec<OsString>> = OnceLock::new();

/// Signals this close together are one request: `timeout` signals a process, then its group.
const ECHO: Duration = Duration::from_millis(500);

/// Bad flags, configuration or input, which end the process with code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

pub fn bad_input(cause: impl Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Reads a file that a flag names.
pub fn read_input(path: &std::path::Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| bad_input(format!("{}: {cause}", path.display())))
}

/// 0 when done, 2 for bad input, and 1 for any other failure.
pub fn exit_code(outcome: Result<()>) -> u8 {
    let Err(error) = outcome else { return 0 };
    crate::terminal::note(format!("error: {}", naming_flags(&error)));
    let bad_input = error.is::<BadInput>()
        || error.downcast_ref().is_some_and(jssp_api::Error::is_bad_input)
        || error.is::<jssp_common::formats::ReadError>()
        || error.is::<jssp_policy::ModelError>()
        || matches!(error.downcast_ref(), Some(jssp_learner::Error::Invalid(_)))
        || matches!(error.downcast_ref(), Some(ActorError::Settings(_)));
    if bad_input { 2 } else { 1 }
}

/// An error's message, with the flag that it is about where a library could not know it.
fn naming_flags(error: &anyhow::Error) -> String {
    match error.downcast_ref() {
        Some(jssp_api::Error::Moment { now, cause }) => format!("--now {now}: {cause}"),
        Some(jssp_api::Error::Read(cause)) => with_command(cause),
        Some(jssp_api::Error::Taken(_)) => format!("{error}; remove it, or choose another --out"),
        _ => error.downcast_ref().map_or_else(|| format!("{error:#}"), with_command),
    }
}

/// A refusal, with the command to try if it recommends flags.
fn with_command(error: &jssp_common::formats::ReadError) -> String {
    match error.settings() {
        [] => error.to_string(),
        settings => format!("{error}\ntry: {}", crate::table_flags::command_with(settings)),
    }
}

/// Sizes the one pool that rollouts, replay, updates, Candle and the solver all work on.
/// Its default follows the container's CPU limit.
pub fn start_threads(threads: Option<u16>) -> Result<()> {
    Ok(rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .build_global()?)
}

/// A flag that Ctrl-C or SIGTERM sets. A later one ends the process at once, with code 1.
pub fn cancel_on_signal() -> Result<Arc<AtomicBool>> {
    let cancelled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, cancelled.clone())?;
    }
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    std::thread::spawn(move || {
        let mut arrivals = signals.forever().map(|_| Instant::now());
        if arrivals.next().is_some_and(|first| arrivals.any(|later| later - first > ECHO)) {
            signal_hook::low_level::exit(1);
        }
    });
    Ok(cancelled)
}

/// Makes Ctrl-C and SIGTERM end the process with code 1, even as a container's first process,
/// which ignores signals that it does not handle.
pub fn exit_on_signal() -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::new(true.into()))?;
    }
    Ok(())
}

/// A length of time above zero, such as `500ms` or `2m`. A bare number is seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().map(|seconds| format!("{seconds}s"));
    match humantime::parse_duration(seconds.as_deref().unwrap_or(text)) {
        Ok(time) if time.is_zero() => Err("it must be longer than zero".to_owned()),
        Ok(time) => Ok(time),
        Err(cause) => Err(format!("{cause}; write a time such as 500ms, 10s or 2m")),
    }
}
