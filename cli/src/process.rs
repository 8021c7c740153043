//! The process's threads, signals and listening sockets.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::errors::FAILURE;

const STOP_SIGNALS: [i32; 2] = [SIGINT, SIGTERM];
/// Signals this close together count as one, because `timeout` signals a process and then its group.
const DUPLICATE_SIGNAL_WINDOW: Duration = Duration::from_millis(500);

/// Sizes the one pool that rollouts, replay, updates, Candle and the solver all work on.
/// Its default follows the container's CPU limit.
pub fn start_threads(threads: Option<u16>) -> Result<()> {
    // Rayon takes 0 to mean its default.
    let threads = usize::from(threads.unwrap_or(0));
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?)
}

/// A flag that Ctrl-C or SIGTERM sets. A second signal ends the process at once, as a failure.
pub fn cancel_on_signal() -> Result<Arc<AtomicBool>> {
    let cancelled = Arc::new(AtomicBool::new(false));
    for signal in STOP_SIGNALS {
        signal_hook::flag::register(signal, cancelled.clone())?;
    }
    let mut signals = Signals::new(STOP_SIGNALS)?;
    std::thread::spawn(move || {
        let mut first_signal = None;
        for _ in signals.forever() {
            if first_signal.get_or_insert_with(Instant::now).elapsed() > DUPLICATE_SIGNAL_WINDOW {
                signal_hook::low_level::exit(FAILURE.into());
            }
        }
    });
    Ok(cancelled)
}

/// Makes Ctrl-C and SIGTERM end the process as a failure. A container's first process needs this,
/// because it ignores the signals that it does not handle.
pub fn exit_on_signal() -> Result<()> {
    for signal in STOP_SIGNALS {
        let always = Arc::new(AtomicBool::new(true));
        signal_hook::flag::register_conditional_shutdown(signal, FAILURE.into(), always)?;
    }
    Ok(())
}

pub fn listen(addresses: &[SocketAddr]) -> Result<TcpListener> {
    TcpListener::bind(addresses).with_context(|| format!("cannot listen on {addresses:?}"))
}
