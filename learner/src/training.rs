//! The one training loop.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jssp_actor::{Curriculum, Losses, ThreadPool};
use jssp_policy::Model;

use crate::config::{CONFIG, Config};
use crate::curriculum;
use crate::device::Device;
use crate::error::Error;
use crate::inputs::first_model;
use crate::pool::{Coordinator, RunEnd, Service, UpdateError, Waiting, Workload};
use crate::ppo::{Batch, Optimiser, Progress, check_device};
use crate::run::{BEST_MODEL, Checkpoint, Counters, Log, MODEL, Measures, Record, RunDirectory};
use crate::validation::ValidationSet;

/// How a run is carried out. None of this is part of its [`Config`], so it may change on resuming.
#[derive(Clone, Debug)]
pub struct Options {
    pub directory: PathBuf,
    /// Continue the directory's run, or start one if it has none.
    pub resume: bool,
    pub device: Device,
    pub checkpoint_every: Duration,
}

/// A finished run.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub model: Model,
    /// The model with the best validation gap.
    pub best: Model,
    pub updates: u64,
    pub transitions: u64,
    pub seconds: f64,
    /// The validation gap of the final model, in percent.
    pub last_gap: f64,
    /// The validation gap of the best model, in percent.
    pub best_gap: f64,
    // TRANSITIONAL: `last_gap` and `best_gap`.
    pub gaps: (f64, f64),
}

/// A run that holds its directory and is ready to train.
pub struct Learner {
    config: Config,
    directory: RunDirectory,
    checkpoint_every: Duration,
    coordinator: Arc<Coordinator>,
    optimiser: Optimiser,
    validation: ValidationSet,
    log: Log,
    /// The run as it stands, except that the optimiser holds Adam's current moments.
    state: Checkpoint,
    /// The number of updates in the checkpoint that this process began from, if there was one.
    resumed_at: Option<u64>,
}

impl Learner {
    /// Checks all that can be checked before it touches the directory, then opens it.
    pub fn open(config: Config, options: &Options) -> Result<Self, Error> {
        check_device(options.device, config.policy)?;
        let curriculum = curriculum::load(&config)?;
        if !options.directory.join(CONFIG).exists() {
            first_model(&config)?;
        }

        let directory = RunDirectory::open(&options.directory, &config, options.resume)?;
        let stored = directory.load(config.policy)?;
        let resumed_at = stored.as_ref().map(|state| state.counters.updates);
        let state = match stored {
            Some(state) => {
                check_same_run(&state, &config, &curriculum).map_err(|cause| {
                    Error::invalid(format!("{}: {cause}", options.directory.display()))
                })?;
                state
            }
            None => Checkpoint::at_start(first_model(&config)?, &config, &curriculum),
        };
        let mut optimiser =
            Optimiser::new(state.model().network(), config.ppo, config.seed, options.device)?;
        optimiser.restore(&state.moments)?;

        let validation = ValidationSet::new(&curriculum.source, config.validation.instances);
        let log = Log::open(directory.path(), state.counters.log_lengths.metrics)?;
        let workload = Workload::new(config.clone(), curriculum, options.device == Device::Actors);
        Ok(Self {
            config,
            directory,
            checkpoint_every: options.checkpoint_every,
            coordinator: Arc::new(Coordinator::new(workload)?),
            optimiser,
            validation,
            log,
            state,
            resumed_at,
        })
    }

    /// The number of updates that the run has made.
    pub fn updates(&self) -> u64 {
        self.state.counters.updates
    }

    pub(crate) fn threads(&self) -> &ThreadPool {
        &self.coordinator.threads
    }

    /// Serves actors and trains until the budget is spent. Once `cancelled` is set, it saves a
    /// checkpoint and returns [`Error::Interrupted`].
    pub fn train(
        mut self,
        service: Service,
        cancelled: &AtomicBool,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let servers = service.start(self.coordinator.clone())?;
        let outcome = self.run(cancelled, report);
        servers.stop(if outcome.is_ok() { RunEnd::Finished } else { RunEnd::Stopped });
        outcome
    }

    fn run(
        &mut self,
        cancelled: &AtomicBool,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        if self.state.counters.validations == 0 {
            report(&self.validate_and_log(None)?);
        }
        if self.has_budget_left() {
            for (update, model) in (self.updates()..).zip(&self.state.versions) {
                self.coordinator.request_episodes(update, model);
            }
        } else if self.directory.path().join(MODEL).exists() {
            // Saving a finished run again would replace its previous checkpoint with a copy.
            return Ok(self.outcome());
        }

        let mut last_save = Instant::now();
        let mut update_start = Instant::now();
        while self.has_budget_left() {
            let measures = match self.update(cancelled, &mut update_start) {
                Ok(measures) => measures,
                Err(UpdateError::IllegalEpisode) => continue,
                Err(UpdateError::Failed(error)) => return Err(error),
                Err(UpdateError::Cancelled) => return self.interrupt(),
            };
            report(&self.validate_and_log(Some(measures))?);
            if last_save.elapsed() >= self.checkpoint_every {
                self.save()?;
                last_save = Instant::now();
            }
        }
        self.save()?;
        self.directory.write(MODEL, &self.state.model().to_bytes())?;
        Ok(self.outcome())
    }

    /// Waits for a batch, learns from it, and asks for the batch that the new weights play.
    ///
    /// The update's time counts from `start`, which it moves on for the next update.
    fn update(
        &mut self,
        cancelled: &AtomicBool,
        start: &mut Instant,
    ) -> Result<Measures, UpdateError> {
        let progress = Progress { update: self.updates(), budget_left: 1.0 - self.budget_spent() };
        let mut waiting = Waiting { cancelled, without_actors: Duration::ZERO };
        let episodes = self.coordinator.collect_episodes(progress.update, &mut waiting)?;
        let waiting_seconds = start.elapsed().saturating_sub(waiting.without_actors).as_secs_f64();

        let batch = Arc::new(Batch::new(episodes, &self.config.ppo));
        let losses = self.learn(&batch, progress, &mut waiting);
        *start += waiting.without_actors;
        let losses = losses?;
        self.adopt_new_weights(progress.update)?;

        let seconds = start.elapsed().as_secs_f64();
        *start = Instant::now();
        let learning_seconds = (seconds - waiting_seconds).max(0.0);
        self.coordinator.metrics.learning_seconds.inc_by(learning_seconds);
        self.coordinator.metrics.transitions.inc_by(batch.len() as u64);
        self.state.counters.updates += 1;
        self.state.counters.transitions += batch.len() as u64;
        self.state.counters.seconds += seconds;
        if self.has_budget_left() {
            self.coordinator.request_episodes(self.updates() + self.config.lag, self.state.model());
        }
        Ok(Measures {
            learning_rate: self.config.ppo.learning_rate_at(progress.budget_left),
            mean_return: batch.mean_return(),
            mean_makespan: batch.mean_makespan(),
            transitions_per_second: batch.len() as f64 / seconds,
            waiting_seconds,
            learning_seconds,
            policy_loss: losses.policy.into(),
            value_loss: losses.value.into(),
            entropy: losses.entropy.into(),
            approximate_kl: losses.approximate_kl.into(),
            clip_fraction: losses.clip_fraction.into(),
        })
    }

    /// Makes the PPO update. If an episode proves illegal, the weights stay as they were, and
    /// the episode is asked for again.
    fn learn(
        &mut self,
        batch: &Arc<Batch>,
        progress: Progress,
        waiting: &mut Waiting,
    ) -> Result<Losses, UpdateError> {
        if !self.coordinator.workload.leases_gradients {
            return Ok(self.optimiser.update(batch, progress)?);
        }
        let ask_actors = |step| self.coordinator.gradient(step, waiting);
        let losses = self.optimiser.update_on_actors(batch, progress, ask_actors);
        if let Err(UpdateError::IllegalEpisode) = losses {
            let played_by = &self.state.versions[0];
            self.coordinator.replace_illegal_episodes(progress.update, played_by, batch.episodes());
        }
        losses
    }

    /// Makes the optimiser's weights the run's newest version, and drops the oldest.
    fn adopt_new_weights(&mut self, update: u64) -> Result<(), Error> {
        let network = self.optimiser.network()?;
        // A finite step can still lead to weights that overflow, which no actor could play.
        self.validation.check_outputs(&network).map_err(|_| Error::output_overflow(update))?;
        self.state.versions.pop_front();
        self.state.versions.push_back(network.into());
        Ok(())
    }

    /// Validates if a round is due, and logs where the run stands.
    fn validate_and_log(&mut self, measures: Option<Measures>) -> Result<Record, Error> {
        let progress = self.budget_spent();
        // The first round is at the start, and the others are spread evenly over the budget.
        let rounds_due = 1 + (progress * f64::from(self.config.validation.rounds)) as u32;
        let mut validation_gap = None;
        if rounds_due > self.state.counters.validations {
            validation_gap = Some(self.validate()?);
            self.state.counters.validations = rounds_due;
        }
        let Counters { updates: update, transitions, seconds, .. } = self.state.counters;
        let record = Record { update, transitions, seconds, progress, measures, validation_gap };
        self.log.write(&record)?;
        self.coordinator.metrics.record(&record);
        Ok(record)
    }

    /// Scores the current model, and keeps it if it is the best so far.
    fn validate(&mut self) -> Result<f64, Error> {
        let model = self.state.model().clone();
        let gap = self.validation.mean_gap(model.network());
        let gap = gap.map_err(|_| Error::output_overflow(self.updates()))?;
        let counters = &mut self.state.counters;
        counters.last_gap = gap;
        if counters.validations == 0 || gap < counters.best_gap {
            counters.best_gap = gap;
            self.state.best = model;
        }
        Ok(gap)
    }

    fn save(&mut self) -> Result<(), Error> {
        self.state.counters.log_lengths = self.log.sync()?;
        self.state.moments = self.optimiser.moments()?;
        self.directory.save(&self.state)?;
        self.directory.write(BEST_MODEL, &self.state.best.to_bytes())
    }

    /// Saves a cancelled run, and returns the error that says how to continue it.
    fn interrupt(&mut self) -> Result<Outcome, Error> {
        // With nothing new, a save would only replace the previous checkpoint with a copy.
        if self.resumed_at != Some(self.updates()) {
            self.save()?;
        }
        let directory = self.directory.path().to_owned();
        Err(Error::Interrupted { updates: self.updates(), directory })
    }

    /// The share of the budget that is spent, from 0 to 1.
    fn budget_spent(&self) -> f64 {
        let Counters { updates, transitions, seconds, .. } = self.state.counters;
        self.config.budget().spent(updates, transitions, seconds)
    }

    fn has_budget_left(&self) -> bool {
        self.budget_spent() < 1.0
    }

    fn outcome(&self) -> Outcome {
        let Counters { updates, transitions, seconds, last_gap, best_gap, .. } =
            self.state.counters;
        Outcome {
            model: self.state.model().clone(),
            best: self.state.best.clone(),
            updates,
            transitions,
            seconds,
            last_gap,
            best_gap,
            gaps: (last_gap, best_gap), // TRANSITIONAL
        }
    }
}

/// Checks what `config.toml` cannot show: that a checkpoint was trained on the same instances, and
/// with the same versions of its extensions.
fn check_same_run(
    checkpoint: &Checkpoint,
    config: &Config,
    curriculum: &Curriculum,
) -> Result<(), String> {
    let extensions = config.extensions(curriculum);
    for stored in &checkpoint.extensions {
        if let Some(version) = stored.version_among(&extensions)
            && version != stored.version
        {
            return Err(format!(
                "its checkpoint was trained with {stored}, and this program has version \
                 {version}; resume it with the program that began it, or start a new run"
            ));
        }
    }
    let is_same = checkpoint.counters.curriculum == curriculum::checksum(curriculum)
        && checkpoint.versions.len() as u64 == config.lag + 1
        && checkpoint.extensions == extensions;
    if !is_same {
        return Err("its checkpoint was trained on other instances, or with other settings".into());
    }
    Ok(())
}
