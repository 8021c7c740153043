//! `jssp train`.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use jssp_api::text::count;
use jssp_common::Rule;
use jssp_learner::{BEST_MODEL, Config, Learner, MODEL, Options, Outcome, Record};
use jssp_policy::internal::View;
use jssp_solver::Solver;

use crate::eval::{self, Case};
use crate::process::{cancel_on_signal, exit_on_signal};
use crate::terminal::{self, Progress};
use crate::train_flags::TrainFlags;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    training: TrainFlags,
}

pub fn run(Args { training }: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::WARN);
    let cancelled = cancel_on_signal()?;
    let launch = training.launch()?;
    let (config, monitor) = (launch.config()?, training.monitor()?);
    let (learner, options) = launch.open(&config)?;
    announce(&config, &options, &learner);
    let outcome = learner.train_locally(monitor, &cancelled, &mut progress())?;
    summarise(&training, &options, outcome, &cancelled)
}

pub fn announce(config: &Config, options: &Options, learner: &Learner) {
    let resumed = match learner.updates() {
        0 => String::new(),
        updates => format!(", resuming after {updates} updates"),
    };
    terminal::note(format!(
        "training the {} preset for {} on {} threads, in {}{resumed}",
        config.preset,
        config.budget(),
        rayon::current_num_threads(),
        options.directory.display(),
    ));
}

/// Shows each record of a run.
pub fn progress() -> impl FnMut(&Record) {
    let (progress, mut gap) = (Progress::start(), None);
    move |record| {
        gap = record.validation_gap.or(gap);
        let gap = gap.map_or(String::new(), |gap| format!(", validation gap {gap:.1}%"));
        let rate = record.transitions as f64 / record.seconds.max(1e-9);
        progress.report(
            record.progress,
            format!("update {}, {rate:.0} transitions/s{gap}", record.update),
        );
    }
}

/// Prints what the run made, and sets it beside the best rule. Nothing is chosen by this score.
pub fn summarise(
    flags: &TrainFlags,
    options: &Options,
    outcome: Outcome,
    cancelled: &AtomicBool,
) -> Result<()> {
    let Outcome { model, updates, transitions, seconds, gaps: (last, best), .. } = outcome;
    let [model_file, best_file] = [MODEL, BEST_MODEL].map(|name| options.directory.join(name));
    let updates = count(updates as usize, "update");
    terminal::print(format!(
        "Trained for {updates} and {transitions} transitions in {seconds:.1} s.\n\
         Validation gap to the lower bound:\n  {last:5.1}%  {}\n  {best:5.1}%  {}\n",
        model_file.display(),
        best_file.display(),
    ))?;
    let is_for_real_shops = model.network().spec.view == View::Shop;
    if is_for_real_shops {
        terminal::print(
            "Unless for the makespan, a gap is a share of the best-suited rule's value.\n",
        )?;
    }
    if flags.no_benchmark || is_for_real_shops || cancelled.load(Ordering::Relaxed) {
        return Ok(());
    }
    exit_on_signal()?;
    let cases = Case::taillard();
    let gap = |solver: Solver| anyhow::Ok(eval::mean_gap(&cases, &eval::values(&solver, &cases)?));
    let mut best_rule = (f64::INFINITY, Rule::Random);
    for &rule in Rule::ALL {
        best_rule = std::cmp::min_by(best_rule, (gap(Solver::new(rule))?, rule), |a, b| {
            a.0.total_cmp(&b.0)
        });
    }
    let (model_gap, (rule_gap, rule)) = (gap(Solver::new(model))?, best_rule);
    terminal::print(format!(
        "Taillard gap to the best known, over 80 instances with one greedy pass each:\n  \
         {model_gap:5.1}%  the new model\n  {rule_gap:5.1}%  the best rule, {rule}\n\
         Try it: jssp solve ta01 --model {}\n",
        model_file.display()
    ))
}
