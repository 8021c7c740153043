//! `jssp report`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use jssp_experiments::{Report, pending, write_report};

use crate::process::exit_on_signal;
use crate::terminal;

const POLL_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct Args {
    /// The directory of a sweep, or of a single run
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// First wait until every run has finished or failed, even if none has started yet; exit with
    /// code 1 if one has failed
    #[arg(long)]
    wait: bool,
}

pub fn run(Args { directory, wait }: Args) -> Result<()> {
    exit_on_signal()?;
    if wait {
        wait_for_runs(&directory)?;
    }
    let report = write_and_print(&directory)?;
    // Whoever waits takes success to mean a whole report, and a failed run may be tried again.
    if wait && report.is_partial {
        bail!("the report is partial: not every run has finished");
    }
    Ok(())
}

fn wait_for_runs(directory: &Path) -> Result<()> {
    let mut announced = None;
    while let Some(awaited) = pending(directory)? {
        if announced != Some(awaited) {
            terminal::note(format!("{}: waiting for {awaited}", directory.display()));
            announced = Some(awaited);
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    Ok(())
}

pub fn write_and_print(directory: &Path) -> Result<Report> {
    let report = write_report(directory)?;
    terminal::note(format!("wrote {}", report.page.display()));
    terminal::print(&report.text)?;
    Ok(report)
}
