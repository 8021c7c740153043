//! Trains one run of a sweep.

use std::path::PathBuf;

use jssp_learner::{Config, Device, Learner, Options, Outcome};

use crate::error::Error;
use crate::event::{Event, OnEvent};
use crate::options::SweepOptions;

/// Trains on this process's threads, from the checkpoint in `directory` if there is one.
pub fn train(
    config: &Config,
    directory: PathBuf,
    sweep_options: &SweepOptions,
    on_event: OnEvent,
) -> Result<Outcome, Error> {
    let checkpoint_every = sweep_options.checkpoint_every;
    let options = Options { directory, resume: true, device: Device::Cpu, checkpoint_every };
    let learner = Learner::open(config.clone(), &options)?;
    on_event(Event::TrainingStarted {
        config,
        directory: &options.directory,
        updates_done: learner.updates(),
    });
    let cancelled = &sweep_options.cancelled;
    Ok(learner.train_locally(None, cancelled, &mut |record| on_event(Event::Updated(record)))?)
}
