//! `jssp report`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use jssp_experiments::{Report, pending, write_report, write_report_to};

use crate::errors::bad_input;
use crate::process::exit_on_signal;
use crate::terminal;

const POLL_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct Args {
    /// The directory of a sweep, or of a single run; several sweeps are compared on the test
    /// instances that they share
    #[arg(value_name = "DIR", required = true)]
    directories: Vec<PathBuf>,
    /// Where to write the report; several sweeps need it [default: DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// First wait until every run has finished or failed, even if none has started yet; exit with
    /// code 1 if one has failed
    #[arg(long)]
    wait: bool,
}

pub fn run(Args { directories, out, wait }: Args) -> Result<()> {
    exit_on_signal()?;
    let out = match (&out, directories.as_slice()) {
        (Some(out), _) | (None, [out]) => out,
        (None, _) => return Err(bad_input("the report of several sweeps needs --out")),
    };
    if wait {
        for directory in &directories {
            wait_for_runs(directory)?;
        }
    }
    let report = print(write_report_to(&directories, out)?)?;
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
    print(write_report(directory)?)
}

fn print(report: Report) -> Result<Report> {
    terminal::note(format!("wrote {}", report.page.display()));
    terminal::print(&report.text)?;
    Ok(report)
}
