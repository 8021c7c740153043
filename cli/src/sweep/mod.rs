//! `jssp sweep`: many training runs from one file, all scored on the same instances.
//!
//! | Module | Job |
//! | --- | --- |
//! | `file` | A sweep file as it is written |
//! | `geometry` | Training sizes from job-to-machine ratios |
//! | `plan` | The runs that a file asks for, each one checked |
//! | `directory` | What a sweep stores, and how processes share it |
//! | `worker` | Trains and scores runs |

pub mod directory;
mod file;
mod geometry;
mod plan;
mod worker;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::process::{bad_input, cancel_on_signal, exit_on_signal, parse_duration};
use crate::{report, terminal};
use directory::{Directory, Outcome};
use plan::Plan;
use worker::Worker;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file of geometries, settings, seeds and test suites
    file: PathBuf,
    /// The sweep directory; finished runs in it are skipped, and the others resumed
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Do only this run, counted from 0, and write no report
    #[arg(long, value_name = "N")]
    index: Option<usize>,
    /// Check the file and list its runs, without writing anything
    #[arg(long)]
    dry_run: bool,
    /// How often a run saves a checkpoint
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_duration)]
    checkpoint_every: Duration,
}

pub fn run(args: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::WARN);
    let (plan, source) = (Plan::read(&args.file)?, args.file.display());
    let count = plan.manifest.runs.len();
    let indices = match args.index {
        None => 0..count,
        Some(index) if index < count => index..index + 1,
        Some(index) => {
            let last = count - 1;
            return Err(bad_input(format!("--index {index}: {source} has the runs 0 to {last}")));
        }
    };
    let cases = plan.cases().map_err(|cause| bad_input(format!("{source}: test: {cause}")))?;
    let directory = args.out.as_deref().map(Directory::at);
    let Some(directory) = directory.as_ref().filter(|_| !args.dry_run) else {
        terminal::print(listing(&plan, indices, directory.as_ref())?)?;
        let (budget, instances) = (&plan.manifest.budget, cases.len());
        terminal::note(format!("{count} runs of {budget}, each tested on {instances} instances"));
        return Ok(());
    };
    let (cancelled, checkpoint_every) = (cancel_on_signal()?, args.checkpoint_every);
    let worker = Worker { plan: &plan, cases: &cases, directory, cancelled, checkpoint_every };
    let failed = worker.work_through(indices)?;
    if args.index.is_none() {
        exit_on_signal()?;
        report::of_sweep(directory.path())?;
    }
    ensure!(failed.is_empty(), "failed: {}; the same command tries again", failed.join(", "));
    Ok(())
}

/// A line for each run: its index, its name and how far it is.
fn listing(
    plan: &Plan,
    indices: std::ops::Range<usize>,
    directory: Option<&Directory>,
) -> Result<String> {
    directory.map(|directory| directory.admit(&plan.manifest)).transpose()?;
    let directory::Manifest { runs, variants, .. } = &plan.manifest;
    let width = variants.iter().map(|variant| variant.name.chars().count()).max().unwrap_or(0);
    let line = |index: usize| {
        let run = &runs[index];
        let status = match directory.map(|directory| directory.outcome(run)).transpose()?.flatten()
        {
            Some(Outcome::Finished { .. }) => "finished",
            Some(Outcome::Failed { .. }) => "failed",
            None if directory.is_some_and(|all| all.run_directory(run).exists()) => "started",
            None => "new",
        };
        let (name, seed) = (&variants[run.variant].name, run.seed);
        Ok(format!("{index:>3}  {name:<width$}  seed {seed}  {status}\n"))
    };
    indices.map(line).collect()
}
