//! `jssp train`.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use jssp_api::text::count;
use jssp_experiments::{Benchmark, benchmark_on_taillard};
use jssp_learner::{BEST_MODEL, MODEL, Outcome};
use jssp_policy::Model;

use crate::flags::training::TrainFlags;
use crate::process::{cancel_on_signal, exit_on_signal};
use crate::progress::{ExperimentProgress, TrainingProgress, announce_training};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    training: TrainFlags,
}

pub fn run(Args { training }: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::WARN);
    let cancelled = cancel_on_signal()?;
    let launch = training.launch()?;
    let config = launch.config()?;
    let monitor = training.monitor()?;
    let (learner, options) = launch.open(&config)?;
    announce_training(&config, &options.directory, learner.updates());
    let mut progress = TrainingProgress::start();
    let outcome =
        learner.train_locally(monitor, &cancelled, &mut |record| progress.show(record))?;
    drop(progress);
    print_summary(&training, &options.directory, outcome, &cancelled)
}

/// Prints what a finished run has made in its `directory`.
pub fn print_summary(
    flags: &TrainFlags,
    directory: &Path,
    outcome: Outcome,
    cancelled: &AtomicBool,
) -> Result<()> {
    let Outcome { model, updates, transitions, seconds, last_gap, best_gap, .. } = outcome;
    let model_file = directory.join(MODEL);
    terminal::print(format!(
        "Trained for {} and {transitions} transitions in {seconds:.1} s.\n\
         Validation gap to the lower bound:\n  {last_gap:5.1}%  {}\n  {best_gap:5.1}%  {}\n",
        count(updates as usize, "update"),
        model_file.display(),
        directory.join(BEST_MODEL).display(),
    ))?;
    // Taillard's instances are classic shops, so they say little about a model for real ones.
    if model.network().spec.view.sees_real_shops() {
        return terminal::print(
            "Unless for the makespan, a gap is a share of the best-suited rule's value.\n",
        );
    }
    if flags.no_benchmark || cancelled.load(Ordering::Relaxed) {
        return Ok(());
    }
    exit_on_signal()?;
    print_benchmark(model, &model_file)
}

fn print_benchmark(model: Model, model_file: &Path) -> Result<()> {
    let progress = ExperimentProgress::default();
    let Benchmark { model_gap, best_rule, best_rule_gap, .. } =
        benchmark_on_taillard(model, &|event| progress.show(event))?;
    drop(progress);
    terminal::print(format!(
        "Taillard gap to the best known, over 80 instances with one greedy pass each:\n  \
         {model_gap:5.1}%  the new model\n  {best_rule_gap:5.1}%  the best rule, {best_rule}\n\
         Try it: jssp solve ta01 --model {}\n",
        model_file.display()
    ))
}
