//! The one training loop.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jssp_actor::Losses;
use jssp_policy::Model;

use crate::config::{CONFIG, Config};
use crate::curriculum;
use crate::device::Device;
use crate::error::Error;
use crate::inputs::first_model;
use crate::output_check::OutputCheck;
use crate::pool::{
    ActorPool, Coordinator, Ending, Halt, RunHandle, Scope, Service, Stopwatch, UpdateError,
    Workload,
};
use crate::ppo::{Batch, Optimiser, Progress, check_device};
use crate::run::{
    BEST_MODEL, Checkpoint, Counters, Log, MODEL, Measures, Record, RunDirectory, check_same_run,
};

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
}

/// A run that holds its directory and is ready to train.
pub struct Learner {
    config: Config,
    directory: RunDirectory,
    checkpoint_every: Duration,
    workload: Arc<Workload>,
    optimiser: Optimiser,
    output_check: OutputCheck,
    log: Log,
    /// The run as it stands after its last update.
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

        let output_check = OutputCheck::new(&curriculum.source);
        let log = Log::open(directory.path(), state.counters.log_lengths.metrics)?;
        let workload = Workload::new(config.clone(), curriculum, options.device == Device::Actors);
        Ok(Self {
            config,
            directory,
            checkpoint_every: options.checkpoint_every,
            workload: Arc::new(workload),
            optimiser,
            output_check,
            log,
            state,
            resumed_at,
        })
    }

    /// The number of updates that the run has made.
    pub fn updates(&self) -> u64 {
        self.state.counters.updates
    }

    /// Serves actors of its own, and trains as [`Self::train_on`] does.
    pub fn train(
        mut self,
        service: Service,
        cancelled: &Arc<AtomicBool>,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let scope = Scope::OneRun { largest_answer: self.workload.largest_answer() };
        let coordinator = Arc::new(Coordinator::new(scope)?);
        // The run comes first, since an actor of an earlier release needs its curriculum at once.
        let actors = RunHandle::new(&coordinator, self.workload.clone(), cancelled);
        let pool = ActorPool::serve(service, coordinator)?;
        let outcome = self.run(&actors, report);
        pool.stop(if outcome.is_ok() { Ending::Finished } else { Ending::Stopped });
        outcome
    }

    /// Trains on the pool's actors until the budget is spent. Once `cancelled` is set, it saves a
    /// checkpoint and returns [`Error::Interrupted`]. However it ends, the pool goes on.
    pub fn train_on(
        mut self,
        pool: &ActorPool,
        cancelled: &Arc<AtomicBool>,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let actors = RunHandle::new(&pool.coordinator, self.workload.clone(), cancelled);
        self.run(&actors, report)
    }

    fn run(
        &mut self,
        actors: &RunHandle,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let is_new = self.state.counters.validations == 0;
        if !is_new && !self.has_budget_left() && self.directory.path().join(MODEL).exists() {
            // Saving a finished run again would replace its previous checkpoint with a copy.
            return Ok(self.outcome());
        }
        match self.spend_budget(actors, report) {
            Ok(()) => {}
            Err(Halt::Cancelled) => return self.interrupt(),
            Err(Halt::Failed(error)) => return Err(error),
        }
        self.save()?;
        self.directory.write(MODEL, &self.state.model().to_bytes())?;
        Ok(self.outcome())
    }

    /// Makes updates, and leaves `state` at the last one that is whole and logged.
    fn spend_budget(
        &mut self,
        actors: &RunHandle,
        report: &mut dyn FnMut(&Record),
    ) -> Result<(), Halt> {
        actors.set_work_left(&self.state.counters);
        if self.has_budget_left() {
            for (update, model) in (self.updates()..).zip(&self.state.versions) {
                actors.request_episodes(update, model);
            }
        }
        if self.state.counters.validations == 0 {
            report(&self.validate_and_log(actors, None)?);
        }

        let mut last_save = Instant::now();
        let mut stopwatch = actors.stopwatch();
        while self.has_budget_left() {
            let before = self.state.clone();
            let measures = match self.update(actors, &mut stopwatch) {
                Ok(measures) => measures,
                Err(UpdateError::IllegalEpisode) => continue,
                Err(UpdateError::Halted(halt)) => return Err(halt),
            };
            match self.validate_and_log(actors, Some(measures)) {
                Ok(record) => report(&record),
                Err(halt) => {
                    // An update is not whole without its validation, which may pick the best model.
                    self.state = before;
                    return Err(halt);
                }
            }
            if last_save.elapsed() >= self.checkpoint_every {
                self.save()?;
                last_save = Instant::now();
            }
        }
        Ok(())
    }

    /// Waits for a batch, learns from it, and asks for the batch that the new weights play.
    ///
    /// The update's time is the `stopwatch`'s, which it starts again for the next update.
    fn update(
        &mut self,
        actors: &RunHandle,
        stopwatch: &mut Stopwatch,
    ) -> Result<Measures, UpdateError> {
        let progress = Progress { update: self.updates(), budget_left: 1.0 - self.budget_spent() };
        let episodes = actors.collect_episodes(progress.update)?;
        let waiting_seconds = stopwatch.seconds();

        let batch = Arc::new(Batch::new(episodes, &self.config.ppo));
        let losses = self.learn(actors, &batch, progress)?;
        self.adopt_new_weights(progress.update)?;

        let seconds = stopwatch.seconds();
        stopwatch.restart();
        self.state.counters.updates += 1;
        self.state.counters.transitions += batch.len() as u64;
        self.state.counters.seconds += seconds;
        actors.set_work_left(&self.state.counters);
        if self.has_budget_left() {
            actors.request_episodes(self.updates() + self.config.lag, self.state.model());
        }
        actors.count_transitions(batch.len());
        Ok(Measures {
            learning_rate: self.config.ppo.learning_rate_at(progress.budget_left),
            mean_return: batch.mean_return(),
            mean_makespan: batch.mean_makespan(),
            transitions_per_second: batch.len() as f64 / seconds,
            waiting_seconds,
            learning_seconds: (seconds - waiting_seconds).max(0.0),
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
        actors: &RunHandle,
        batch: &Arc<Batch>,
        progress: Progress,
    ) -> Result<Losses, UpdateError> {
        if !self.workload.leases_gradients {
            return Ok(actors.threads().install(|| self.optimiser.update(batch, progress))?);
        }
        let losses = self.optimiser.update_on_actors(batch, progress, |step| actors.gradient(step));
        if let Err(UpdateError::IllegalEpisode) = losses {
            let played_by = &self.state.versions[0];
            actors.replace_illegal_episodes(progress.update, played_by, batch.episodes());
        }
        losses
    }

    /// Makes the optimiser's weights the run's newest version, and drops the oldest.
    fn adopt_new_weights(&mut self, update: u64) -> Result<(), Error> {
        let network = self.optimiser.network()?;
        // A finite step can still lead to weights that overflow, which no actor could play.
        self.output_check.run(&network).map_err(|_| Error::output_overflow(update))?;
        self.state.versions.pop_front();
        self.state.versions.push_back(network.into());
        self.state.moments = self.optimiser.moments()?;
        Ok(())
    }

    /// Validates if a round is due, and logs where the run stands.
    fn validate_and_log(
        &mut self,
        actors: &RunHandle,
        measures: Option<Measures>,
    ) -> Result<Record, Halt> {
        let progress = self.budget_spent();
        // The first round is at the start, and the others are spread evenly over the budget.
        let rounds_due = 1 + (progress * f64::from(self.config.validation.rounds)) as u32;
        let mut validation_gap = None;
        if rounds_due > self.state.counters.validations {
            validation_gap = Some(self.validate(actors)?);
            self.state.counters.validations = rounds_due;
        }
        let Counters { updates: update, transitions, seconds, .. } = self.state.counters;
        let record = Record { update, transitions, seconds, progress, measures, validation_gap };
        self.log.write(&record)?;
        actors.publish(&record);
        Ok(record)
    }

    /// Scores the current model, and keeps it if it is the best so far.
    fn validate(&mut self, actors: &RunHandle) -> Result<f64, Halt> {
        let model = self.state.model().clone();
        let gaps = actors.validation_gaps(self.updates(), &model)?;
        // The gaps are added in order, so that the sum does not depend on who computed which.
        let gap = gaps.iter().sum::<f64>() / gaps.len() as f64;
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
        }
    }
}
