//! The one training loop.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jssp_policy::Model;
use jssp_policy::internal::Network;

use crate::ppo::{Batch, Optimiser};
use crate::run::{Checkpoint, Counters, Log, Measures, RunDirectory};
use crate::service::{Ending, Hub, Setback, Waiting};
use crate::validation::ValidationSet;
use crate::{BEST_MODEL, CONFIG, Config, Device, Error, MODEL, Record, Service};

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
    /// The validation gaps of the final model and of the best one, in percent.
    pub gaps: (f64, f64),
}

/// A run that holds its directory and is ready to train.
pub struct Learner {
    config: Config,
    directory: RunDirectory,
    checkpoint_every: Duration,
    hub: Arc<Hub>,
    optimiser: Optimiser,
    validation: ValidationSet,
    log: Log,
    /// Its moments are those of the last save; the optimiser has the current ones.
    state: Checkpoint,
    /// The updates in the checkpoint that this process began from.
    resumed_at: Option<u64>,
}

impl Learner {
    /// Checks all that can be checked before it touches the directory, then opens it.
    pub fn open(config: Config, options: &Options) -> Result<Self, Error> {
        options.device.try_out(config.policy)?;
        let curriculum = crate::curriculum::load(&config)?;
        let checksum = crate::curriculum::checksum(&curriculum);
        if !options.directory.join(CONFIG).exists() {
            first_model(&config)?;
        }
        let directory = RunDirectory::open(&options.directory, &config, options.resume)?;
        let optimiser = |model: &Model| {
            Optimiser::new(model.network(), config.ppo, config.seed, options.device)
        };
        let stored = directory.load(config.policy)?;
        let resumed_at = stored.as_ref().map(|state| state.counters.updates);
        let state = match stored {
            Some(state) => state,
            None => {
                let model = first_model(&config)?;
                Checkpoint {
                    counters: Counters { curriculum: checksum, ..Counters::default() },
                    versions: vec![model.clone(); config.lag as usize + 1].into(),
                    moments: optimiser(&model)?.moments()?,
                    best: model,
                }
            }
        };
        if state.counters.curriculum != checksum || state.versions.len() as u64 != config.lag + 1 {
            return Err(Error::invalid(format!(
                "{}: its checkpoint was trained on other instances, or with other settings",
                options.directory.display()
            )));
        }
        let mut optimiser = optimiser(&state.versions[config.lag as usize])?;
        optimiser.restore(&state.moments)?;
        Ok(Self {
            validation: ValidationSet::new(&curriculum.source, config.validation.instances),
            log: Log::open(directory.path(), state.counters.log_lengths[0])?,
            hub: Hub::new(config.clone(), curriculum, options.device == Device::Actors)?.into(),
            checkpoint_every: options.checkpoint_every,
            config,
            directory,
            optimiser,
            state,
            resumed_at,
        })
    }

    pub(crate) fn pool(&self) -> &jssp_actor::Pool {
        &self.hub.pool
    }

    /// The number of updates that the run had made before this process.
    pub fn updates(&self) -> u64 {
        self.state.counters.updates
    }

    /// Serves actors and trains until the budget is spent. Once `cancelled` is set, it saves a
    /// checkpoint and returns [`Error::Interrupted`].
    pub fn train(
        mut self,
        service: Service,
        cancelled: &AtomicBool,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let servers = service.start(self.hub.clone())?;
        let outcome = self.run(cancelled, report);
        servers.stop(if outcome.is_ok() { Ending::Finished } else { Ending::Stopped });
        outcome
    }

    fn run(
        &mut self,
        cancelled: &AtomicBool,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        if self.state.counters.validations == 0 {
            report(&self.record(None)?);
        }
        // Saving a finished run again would replace its previous checkpoint with a copy.
        let finished = self.spent() >= 1.0 && self.directory.path().join(MODEL).exists();
        if self.spent() < 1.0 {
            for (update, model) in (self.updates()..).zip(&self.state.versions) {
                self.hub.open(update, model);
            }
        }
        let (mut saved, mut clock) = (Instant::now(), Instant::now());
        while self.spent() < 1.0 {
            let measures = match self.update(cancelled, &mut clock) {
                Ok(measures) => measures,
                Err(Setback::IllegalEpisode) => continue,
                Err(Setback::Failed(error)) => return Err(error),
                Err(Setback::Stopped) => {
                    // With nothing new, a save would only replace the previous checkpoint with a copy.
                    if self.resumed_at != Some(self.updates()) {
                        self.save()?;
                    }
                    let directory = self.directory.path().to_owned();
                    return Err(Error::Interrupted { updates: self.updates(), directory });
                }
            };
            report(&self.record(Some(measures))?);
            if saved.elapsed() >= self.checkpoint_every {
                self.save()?;
                saved = Instant::now();
            }
        }
        if !finished {
            self.save()?;
            self.directory.write(MODEL, &self.model().to_bytes())?;
        }
        let Counters { updates, transitions, seconds, last_gap, best_gap, .. } =
            self.state.counters;
        Ok(Outcome {
            model: self.model().clone(),
            best: self.state.best.clone(),
            updates,
            transitions,
            seconds,
            gaps: (last_gap, best_gap),
        })
    }

    fn model(&self) -> &Model {
        &self.state.versions[self.config.lag as usize]
    }

    fn spent(&self) -> f64 {
        let Counters { updates, transitions, seconds, .. } = self.state.counters;
        self.config.budget().spent(updates, transitions, seconds)
    }

    /// Waits for a batch, learns from it, and asks for the one that the new weights play. After a
    /// setback the weights are as they were. The update's time counts from `clock`.
    fn update(&mut self, cancelled: &AtomicBool, clock: &mut Instant) -> Result<Measures, Setback> {
        let (update, left) = (self.updates(), 1.0 - self.spent());
        let mut waiting = Waiting { cancelled, alone: Duration::ZERO };
        let episodes = self.hub.episodes(update, &mut waiting)?;
        let waited = clock.elapsed().saturating_sub(waiting.alone);
        let batch = Arc::new(Batch::new(episodes, &self.config.ppo));
        let (transitions, mean_return, mean_makespan) =
            (batch.len(), batch.mean_return(), batch.mean_makespan());
        let losses = if self.hub.leases_gradients {
            let actors = |step| self.hub.gradient(step, &mut waiting);
            self.optimiser.update_by(&batch, (update, left), actors)
        } else {
            self.optimiser.update(&batch, update, left).map_err(Setback::from)
        };
        *clock += waiting.alone;
        if let Err(Setback::IllegalEpisode) = losses {
            self.hub.reopen(update, &self.state.versions[0], batch.episodes());
        }
        let (losses, network) = (losses?, self.optimiser.network()?);
        // A finite step can still lead to weights that overflow, which no actor could play.
        self.validation.probe(&network).map_err(|_| Error::output_overflow(update))?;
        self.state.versions.pop_front();
        self.state.versions.push_back(network.into());

        let seconds = std::mem::replace(clock, Instant::now()).elapsed().as_secs_f64();
        let learning_seconds = (seconds - waited.as_secs_f64()).max(0.0);
        self.hub.metrics.learning_seconds.inc_by(learning_seconds);
        self.hub.metrics.transitions.inc_by(transitions as u64);
        let counters = &mut self.state.counters;
        counters.updates += 1;
        counters.transitions += transitions as u64;
        counters.seconds += seconds;
        if self.spent() < 1.0 {
            self.hub.open(self.updates() + self.config.lag, self.model());
        }
        Ok(Measures {
            learning_rate: self.config.ppo.learning_rate * self.config.ppo.decay(left),
            mean_return,
            mean_makespan,
            transitions_per_second: transitions as f64 / seconds,
            waiting_seconds: waited.as_secs_f64(),
            learning_seconds,
            policy_loss: losses.policy.into(),
            value_loss: losses.value.into(),
            entropy: losses.entropy.into(),
            approximate_kl: losses.approximate_kl.into(),
            clip_fraction: losses.clip_fraction.into(),
        })
    }

    /// Validates if a round is due, and logs where the run stands.
    fn record(&mut self, measures: Option<Measures>) -> Result<Record, Error> {
        let progress = self.spent();
        let due = 1 + (progress * f64::from(self.config.validation.rounds)) as u32;
        let validation_gap =
            (due > self.state.counters.validations).then(|| self.validate(due)).transpose()?;
        let Counters { updates: update, transitions, seconds, .. } = self.state.counters;
        let record = Record { update, transitions, seconds, progress, measures, validation_gap };
        self.log.write(&record)?;
        self.hub.metrics.record(&record);
        Ok(record)
    }

    fn validate(&mut self, round: u32) -> Result<f64, Error> {
        let (model, update) = (self.model().clone(), self.updates());
        let gap =
            self.validation.gap(model.network()).map_err(|_| Error::output_overflow(update))?;
        let counters = &mut self.state.counters;
        if counters.validations == 0 || gap < counters.best_gap {
            (counters.best_gap, self.state.best) = (gap, model);
        }
        (counters.validations, counters.last_gap) = (round, gap);
        Ok(gap)
    }

    fn save(&mut self) -> Result<(), Error> {
        self.state.counters.log_lengths = self.log.sync()?;
        self.state.moments = self.optimiser.moments()?;
        self.directory.save(&self.state)?;
        self.directory.write(BEST_MODEL, &self.state.best.to_bytes())
    }
}

/// Checks that a run of `config` can start. Returns a checksum of what it reads from files, if
/// it reads any: its `instances` and its `init`.
pub fn check_inputs(config: &Config) -> Result<Option<u32>, Error> {
    let curriculum = crate::curriculum::load(config)?;
    let instances = config.instances.is_some().then(|| crate::curriculum::checksum(&curriculum));
    let model = config.init.is_some().then(|| first_model(config)).transpose()?;
    let init = model.map(|model| crc32fast::hash(&model.to_bytes()));
    Ok(instances.into_iter().chain(init).reduce(|one, other| one ^ other))
}

/// Fresh weights, or those of `init`.
fn first_model(config: &Config) -> Result<Model, Error> {
    let spec = config.policy;
    let Some(model) = config.initial_model()? else {
        return Ok(Network::initial(spec, config.actor_gain as f32, config.seed).into());
    };
    let Network { spec: theirs, parameters, .. } = model.network();
    if (theirs.view, theirs.layers, theirs.width) != (spec.view, spec.layers, spec.width) {
        return Err(Error::invalid(format!(
            "init: the model has the {:?} view and {} layers of width {}; leave policy.view, \
             policy.layers and policy.width unset to keep them",
            theirs.view, theirs.layers, theirs.width
        )));
    }
    Ok(Network::new(spec, parameters).into())
}
