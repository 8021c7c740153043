//! Results go to stdout. Progress and logs go to stderr: a bar on a terminal, lines elsewhere.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// Everything on stderr goes through this, so that no line lands in the middle of a bar.
static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

const BAR_STEPS: f64 = 1000.0;
const LINE_EVERY: Duration = Duration::from_secs(5);

/// Prints a result. A reader that has stopped listening, such as `head`, is no error.
pub fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    match write!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("standard output"),
    }
}

/// Prints a line on stderr.
pub fn note(line: impl Display) {
    let _ = Stderr.write_all(format!("{line}\n").as_bytes());
}

struct Stderr;

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        SCREEN.suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Shows the libraries' log lines from `level` up.
pub fn show_logs(level: tracing::Level) {
    let logs = tracing_subscriber::fmt().with_max_level(level).with_target(false);
    let _ = logs.with_writer(|| Stderr).log_internal_errors(false).try_init();
}

/// How far a long task is, and how long it still needs. It leaves the screen when dropped.
pub struct Progress {
    bar: Option<ProgressBar>,
    /// When the first report came and how much was done then, and when the last line was printed.
    times: Mutex<(Option<(Instant, f64)>, Instant)>,
}

impl Progress {
    pub fn start() -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let style =
                ProgressStyle::with_template("{bar:24} {wide_msg}").expect("a valid template");
            SCREEN.add(ProgressBar::new(BAR_STEPS as u64).with_style(style))
        });
        Self { bar, times: Mutex::new((None, Instant::now())) }
    }

    /// `done` is a share, from 0 to 1.
    pub fn report(&self, done: f64, status: impl Display) {
        let (since, done_then) = *self.times().0.get_or_insert((Instant::now(), done));
        let seconds = since.elapsed().as_secs_f64() * (1.0 - done) / (done - done_then);
        let left = match Duration::try_from_secs_f64(seconds.ceil()) {
            Ok(left) => format!(", {} left", humantime::format_duration(left)),
            Err(_) => String::new(),
        };
        self.bar.iter().for_each(|bar| bar.set_position((done * BAR_STEPS) as u64));
        self.say(format!("{:3.0}%{left}: {status}", 100.0 * done));
    }

    fn times(&self) -> MutexGuard<'_, (Option<(Instant, f64)>, Instant)> {
        self.times.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows a status alone, for a task that cannot tell how far it is.
    pub fn say(&self, line: String) {
        let printed = &mut self.times().1;
        if let Some(bar) = &self.bar {
            bar.set_message(line);
        } else if printed.elapsed() >= LINE_EVERY {
            note(line);
            *printed = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
