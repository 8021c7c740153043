//! `jssp train`: a learner and an actor in one process, over the same gRPC service as a cluster's.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, Result};
use jssp_actor::Connection;
use jssp_api::text::count;
use jssp_common::Rule;
use jssp_learner::{BEST_MODEL, Config, Learner, MODEL, Options, Outcome, Record, Service};
use jssp_proto::Token;
use jssp_solver::Solver;

use crate::eval::{self, Case};
use crate::process::{exit_on_signal, stop_on_signal};
use crate::terminal::{self, Progress};
use crate::train_flags::TrainFlags;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    training: TrainFlags,
}

pub fn run(Args { training }: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::WARN);
    let stop = stop_on_signal()?;
    let (config, monitor) = (training.config()?, training.monitor()?);
    let (learner, options) = training.open(&config)?;
    announce(&config, &options, &learner);
    let outcome = with_local_actor(learner, monitor, &stop, &mut progress())?;
    summarise(&training, &options, outcome, &stop)
}

/// Trains with one actor on this process's threads. Their service is on loopback, behind a token
/// that never leaves the process. If the actor fails it sets `stop`, and its error is the result.
pub fn with_local_actor(
    learner: Learner,
    monitor: Option<TcpListener>,
    stop: &Arc<AtomicBool>,
    report: &mut dyn FnMut(&Record),
) -> Result<Outcome> {
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).context("cannot listen on loopback")?;
    let token = Some(Token::random());
    let connection = Connection {
        learner: format!("http://{}", listener.local_addr()?),
        token: token.clone(),
        authority: None,
        patience: Duration::from_secs(30),
    };
    // The actor may outlive the run, and must not stop a later one.
    let running = Arc::new(stop.clone());
    let (while_running, (failure, failures)) = (Arc::downgrade(&running), mpsc::channel());
    std::thread::spawn(move || {
        if let (Err(error), Some(stop)) = (jssp_actor::run(&connection), while_running.upgrade()) {
            let _ = failure.send(error);
            stop.store(true, Ordering::Relaxed);
        }
    });
    let service = Service { listener, token, tls: None, monitor, linger: Duration::ZERO };
    match (learner.train(service, stop, report), failures.try_recv()) {
        (Err(jssp_learner::Error::Interrupted { .. }), Ok(failure)) => {
            stop.store(false, Ordering::Relaxed);
            Err(failure.into())
        }
        (outcome, _) => Ok(outcome?),
    }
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
    stop: &AtomicBool,
) -> Result<()> {
    let Outcome { model, updates, transitions, seconds, gaps: (last, best) } = outcome;
    let [model_file, best_file] = [MODEL, BEST_MODEL].map(|name| options.directory.join(name));
    let updates = count(updates as usize, "update");
    terminal::print(format!(
        "Trained for {updates} and {transitions} transitions in {seconds:.1} s.\n\
         Validation gap to the lower bound:\n  {last:5.1}%  {}\n  {best:5.1}%  {}\n",
        model_file.display(),
        best_file.display(),
    ))?;
    if flags.no_benchmark || stop.load(Ordering::Relaxed) {
        return Ok(());
    }
    exit_on_signal()?;
    let cases = Case::taillard();
    let gap =
        |solver: Solver| anyhow::Ok(eval::mean_gap(&cases, &eval::makespans(&solver, &cases)?));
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
