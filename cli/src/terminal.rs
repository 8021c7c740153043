//! Results go to stdout. Progress and logs go to stderr: a bar on a terminal, lines elsewhere.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{MultiProgress, ProgressStyle};

/// Everything on stderr goes through this, so that no line lands in the middle of a bar.
static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

const BAR_STEPS: f64 = 1000.0;
/// How often progress is printed as a line, where stderr is not a terminal.
const LINE_INTERVAL: Duration = Duration::from_secs(5);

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
        SCREEN.suspend(|| io::stderr().write_all(bytes))?;
        Ok(bytes.len())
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

/// Shows how far a long task is, and how long it still needs. It leaves the screen when dropped.
pub struct ProgressBar {
    /// There is none where stderr is not a terminal.
    bar: Option<indicatif::ProgressBar>,
    /// The time that is left is estimated from this on, since a resumed task does not start at 0.
    first_report: OnceLock<FirstReport>,
    last_line: Mutex<Instant>,
}

struct FirstReport {
    time: Instant,
    done: f64,
}

impl ProgressBar {
    pub fn start() -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let style =
                ProgressStyle::with_template("{bar:24} {wide_msg}").expect("a valid template");
            SCREEN.add(indicatif::ProgressBar::new(BAR_STEPS as u64).with_style(style))
        });
        Self { bar, first_report: OnceLock::new(), last_line: Mutex::new(Instant::now()) }
    }

    /// `done` is a share, from 0 to 1.
    pub fn report(&self, done: f64, status: impl Display) {
        let first = self.first_report.get_or_init(|| FirstReport { time: Instant::now(), done });
        let seconds_left = first.time.elapsed().as_secs_f64() * (1.0 - done) / (done - first.done);
        // That is not a finite number until there has been some progress.
        let time_left = match Duration::try_from_secs_f64(seconds_left.ceil()) {
            Ok(left) => format!(", {} left", humantime::format_duration(left)),
            Err(_) => String::new(),
        };
        if let Some(bar) = &self.bar {
            bar.set_position((done * BAR_STEPS) as u64);
        }
        self.show_status(format!("{:3.0}%{time_left}: {status}", 100.0 * done));
    }

    /// Shows a status alone, for a task that cannot tell how far it is.
    pub fn show_status(&self, line: String) {
        let mut last_line = self.last_line.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bar) = &self.bar {
            bar.set_message(line);
        } else if last_line.elapsed() >= LINE_INTERVAL {
            note(line);
            *last_line = Instant::now();
        }
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
