//! What the training loop asks of the actors, and what it does itself when they cannot.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant};

use jssp_actor::messages::decode_gradient;
use jssp_actor::{Gradient, GradientAccumulator, LeaseError, ThreadPool, differentiate, roll_out};
use jssp_policy::Model;
use jssp_proto::wire;
use rayon::prelude::*;

use super::coordinator::{Coordinator, Scope};
use super::leases::{Lease, OwnerId, Task};
use super::state::{Fault, OpenGradient, OpenRun, OpenUpdate, OpenValidation, State, Work};
use super::waiting::{Cancelled, Registration};
use super::workload::Workload;
use crate::episode::CheckedEpisode;
use crate::error::Error;
use crate::ppo::GradientStep;
use crate::rejection::Rejection;
use crate::run::{Counters, Record};

/// Why a run cannot go on.
#[derive(Debug)]
pub(crate) enum Halt {
    Cancelled,
    Failed(Error),
}

/// Why an update was not made.
#[derive(Debug)]
pub(crate) enum UpdateError {
    /// An actor that replayed one of the update's episodes found it illegal.
    IllegalEpisode,
    Halted(Halt),
}

impl From<Cancelled> for Halt {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl<Cause: Into<Halt>> From<Cause> for UpdateError {
    fn from(cause: Cause) -> Self {
        Self::Halted(cause.into())
    }
}

/// One run's way to the actors of a pool.
pub(crate) struct RunHandle {
    registration: Registration,
    workload: Arc<Workload>,
}

/// Measures training time, which leaves out the time in which the run waits for a free actor.
pub(crate) struct Stopwatch<'a> {
    run: &'a RunHandle,
    started: Instant,
    unserved_before: Duration,
}

impl Stopwatch<'_> {
    pub(crate) fn seconds(&self) -> f64 {
        let now = Instant::now();
        let unserved = self.run.unserved(now).saturating_sub(self.unserved_before);
        (now - self.started).saturating_sub(unserved).as_secs_f64()
    }

    pub(crate) fn restart(&mut self) {
        *self = self.run.stopwatch();
    }
}

impl RunHandle {
    /// Enters a run into the pool. Setting `cancelled` ends its waits.
    pub(crate) fn new(
        coordinator: &Arc<Coordinator>,
        workload: Arc<Workload>,
        cancelled: &Arc<AtomicBool>,
    ) -> Self {
        let work = Work::Run(Box::new(OpenRun::new(workload.clone())));
        let extensions = workload.config.extensions(&workload.curriculum);
        Self { registration: Registration::new(coordinator, work, extensions, cancelled), workload }
    }

    /// Where the run computes what it does not lease.
    pub(crate) fn threads(&self) -> &ThreadPool {
        &self.coordinator().threads
    }

    pub(crate) fn stopwatch(&self) -> Stopwatch<'_> {
        let started = Instant::now();
        Stopwatch { run: self, started, unserved_before: self.unserved(started) }
    }

    /// Tells the pool how far the run has come, so that it can favour the runs that are behind.
    pub(crate) fn set_work_left(&self, counters: &Counters) {
        let seconds = self.workload.seconds_left(counters);
        self.coordinator().lock().leases.set_seconds_left(self.id(), seconds);
    }

    pub(crate) fn count_transitions(&self, transitions: usize) {
        self.coordinator().metrics.transitions.inc_by(transitions as u64);
    }

    /// Enters a record into the metrics.
    pub(crate) fn publish(&self, record: &Record) {
        let coordinator = self.coordinator();
        if let Some(measures) = &record.measures {
            coordinator.metrics.count_update(measures);
            let rate = measures.transitions_per_second;
            self.run(&mut coordinator.lock()).transitions_per_second = rate;
        }
        if coordinator.scope != Scope::ManyRuns {
            coordinator.metrics.show_single_run(record);
        }
    }

    /// Asks for the episodes of `update`, played by `model`.
    pub(crate) fn request_episodes(&self, update: u64, model: &Model) {
        let count = self.workload.config.ppo.episodes as usize;
        self.request_missing_episodes(update, model, vec![None; count]);
    }

    /// Asks again for those of an update's `episodes` that are illegal, and drops their actors.
    pub(crate) fn replace_illegal_episodes(
        &self,
        update: u64,
        model: &Model,
        episodes: &[CheckedEpisode],
    ) {
        let keep_if_legal = |episode: &CheckedEpisode| {
            self.workload.is_legal(update, episode).then(|| episode.clone())
        };
        let kept: Vec<_> =
            self.threads().install(|| episodes.par_iter().map(keep_if_legal).collect());
        let mut faulty_actors = BTreeSet::new();
        for (episode, kept) in episodes.iter().zip(&kept) {
            if kept.is_none()
                && let Some(actor) = episode.reported_by
            {
                faulty_actors.insert(actor);
            }
        }
        for actor in faulty_actors {
            self.coordinator().drop_actor(actor, &Rejection::IllegalAction);
        }
        self.request_missing_episodes(update, model, kept);
    }

    fn request_missing_episodes(
        &self,
        update: u64,
        model: &Model,
        episodes: Vec<Option<CheckedEpisode>>,
    ) {
        let sharing = self.workload.episode_sharing();
        let weights = self.encode_weights(self.workload.rollout_version(update), model);
        let missing = (0..sharing.units()).filter(|&index| episodes[index as usize].is_none());
        let missing: Vec<u32> = missing.collect();
        self.registration.with_state(|state| {
            state.leases.open(self.id(), Task::Episodes(update), sharing, missing);
            let open = OpenUpdate { model: model.clone(), weights, episodes };
            self.run(state).updates.insert(update, open);
        });
    }

    /// Waits for the episodes of `update`, and returns them in order.
    pub(crate) fn collect_episodes(&self, update: u64) -> Result<Vec<CheckedEpisode>, Halt> {
        let task = Task::Episodes(update);
        let mut state = self.wait_until(|state| state.leases.is_done(self.id(), task))?;
        state.leases.close(self.id(), task);
        let open = self.run(&mut state).updates.remove(&update);
        drop(state);
        let open = open.expect("an update is open while its task is");
        Ok(open.episodes.into_iter().flatten().collect())
    }

    /// The gap of `model` on each validation instance. `version` is the number of updates that
    /// made it. The learner of a single run plays them itself while no actor can.
    pub(crate) fn validation_gaps(&self, version: u64, model: &Model) -> Result<Vec<f64>, Halt> {
        let task = Task::Validation(version);
        let sharing = self.workload.validation_sharing();
        let all = 0..sharing.units();
        let weights = self.encode_weights(version, model);
        let open = OpenValidation { model: model.clone(), weights, gaps: vec![0.0; all.len()] };
        self.registration.with_state(|state| {
            state.leases.open(self.id(), task, sharing, all.clone());
            self.run(state).validation = Some(open);
        });

        let is_single_run = self.coordinator().scope != Scope::ManyRuns;
        let mut state = self.wait_until(|state| {
            state.leases.is_done(self.id(), task)
                || (is_single_run && !state.leases.has_actor_for(task))
        })?;
        let is_done = state.leases.is_done(self.id(), task);
        state.leases.close(self.id(), task);
        let open = self.run(&mut state).validation.take();
        drop(state);
        match open {
            Some(open) if is_done => Ok(open.gaps),
            _ => Ok(self.compute_gaps(version, model, all)?),
        }
    }

    /// The gradient of `step`, from the actors. If none of them can compute it, the learner does.
    pub(crate) fn gradient(&self, step: GradientStep) -> Result<Gradient, UpdateError> {
        let task = self.open_gradient(step);
        let mut state = self.wait_until(|state| {
            let has_only_rollout_actors =
                !state.connections.is_empty() && !state.leases.has_actor_for(task);
            has_only_rollout_actors
                || self.run(state).gradient.as_ref().is_some_and(OpenGradient::has_ended)
        })?;
        state.leases.close(self.id(), task);
        let run = self.run(&mut state);
        let mut open = run.gradient.take().expect("only this function closes a gradient");
        if open.has_illegal_episode {
            return Err(UpdateError::IllegalEpisode);
        }
        let from_actors = open.sum.take();
        let was_computing = std::mem::replace(&mut run.learner_computes, from_actors.is_none());
        drop(state);
        if let Some(gradient) = from_actors {
            return Ok(gradient);
        }

        if !was_computing {
            tracing::warn!(
                "no connected actor can compute gradients, so the learner does; upgrade them"
            );
        }
        self.coordinator().metrics.learner_shards.inc_by(open.step.shards.count.into());
        let answer = self.compute_shards(&open.step, open.step.shards.all())?;
        let root = answer.sums.first().ok_or(UpdateError::IllegalEpisode)?;
        Ok(decode_gradient(root, self.workload.parameters).expect("this process encoded it"))
    }

    fn open_gradient(&self, step: GradientStep) -> Task {
        let sharing = self.workload.shard_sharing(&step);
        let model_file = step.model.to_bytes().into();
        let mut state = self.coordinator().lock();
        let run = self.run(&mut state);
        run.gradients_opened += 1;
        let task = Task::Gradient(run.gradients_opened);
        let shards = step.shards.all();
        run.gradient = Some(OpenGradient {
            task,
            step: Arc::new(step),
            model_file,
            sum: GradientAccumulator::default(),
            has_illegal_episode: false,
        });
        state.leases.open(self.id(), task, sharing, shards);
        self.coordinator().grant_leases(&mut state);
        task
    }

    /// The message for the weights of `version`. An open update may have it already.
    fn encode_weights(&self, version: u64, model: &Model) -> wire::Weights {
        let mut state = self.coordinator().lock();
        let mut encoded = self.run(&mut state).updates.values().map(|open| &open.weights);
        if let Some(weights) = encoded.find(|weights| weights.version == version) {
            return weights.clone();
        }
        drop(state);
        wire::Weights { version, model: model.to_bytes().into() }
    }

    /// Sleeps until `is_done`, and meanwhile looks into the leases that actors fail on.
    fn wait_until(
        &self,
        is_done: impl Fn(&mut State) -> bool,
    ) -> Result<MutexGuard<'_, State>, Halt> {
        loop {
            let mut state = self.registration.wait_until(|state| {
                let owner = state.owner(self.id());
                !owner.faults.is_empty() || owner.suspect.is_some() || is_done(state)
            })?;
            if is_done(&mut state) {
                return Ok(state);
            }
            let owner = state.owner_mut(self.id());
            let faults = std::mem::take(&mut owner.faults);
            let suspect = owner.suspect.take();
            drop(state);
            for fault in faults {
                self.judge(fault)?;
            }
            if let Some(lease) = suspect {
                self.try_out(&lease)?;
            }
        }
    }

    /// Fails the run with what an actor has reported, unless that is an overflow which the learner
    /// does not find. Then it is the actor that is at fault.
    fn judge(&self, Fault { actor, lease, report }: Fault) -> Result<(), Error> {
        if !report.overflow {
            return Err(Error::Lease(report.cause));
        }
        if self.try_out(&lease)? == Trial::Sound {
            let rejection = Rejection::Malformed("it reported an overflow that is not there");
            self.coordinator().drop_actor(actor, &rejection);
            self.registration.with_state(|state| state.leases.offer_again(&lease));
        }
        Ok(())
    }

    /// Computes a lease only to see whether it fails, which it would do on every actor.
    fn try_out(&self, lease: &Lease) -> Result<Trial, Error> {
        let units = lease.units.clone();
        let mut state = self.coordinator().lock();
        let run = self.run(&mut state);
        match lease.task {
            Task::Episodes(update) if let Some(open) = run.updates.get(&update) => {
                let model = open.model.clone();
                drop(state);
                self.compute_episodes(update, &model, units)?;
            }
            Task::Gradient(_) if let Some(step) = run.step_of(lease.task) => {
                drop(state);
                self.compute_shards(&step, units)?;
            }
            Task::Validation(version)
                if let Some(open) = &run.validation
                    && open.weights.version == version =>
            {
                let model = open.model.clone();
                drop(state);
                self.compute_gaps(version, &model, units)?;
            }
            _ => return Ok(Trial::TaskClosed),
        }
        Ok(Trial::Sound)
    }

    fn compute_episodes(&self, update: u64, model: &Model, units: Range<u32>) -> Result<(), Error> {
        let episodes = units.end - units.start;
        let lease =
            wire::Lease { update, first_episode: units.start, episodes, ..Default::default() };
        match self.threads().install(|| roll_out(model, &self.workload.curriculum, &lease)) {
            Ok(_) => Ok(()),
            Err(LeaseError::Overflow) => Err(Error::output_overflow(update)),
            Err(LeaseError::Failed { cause, .. }) => Err(Error::Lease(cause)),
        }
    }

    /// What an actor would answer to a lease on these `shards`.
    fn compute_shards(
        &self,
        step: &GradientStep,
        shards: Range<u32>,
    ) -> Result<wire::Gradients, Error> {
        let lease = step.lease(shards, self.workload.config.reward);
        let curriculum = &self.workload.curriculum;
        match self.threads().install(|| differentiate(step.model.network(), curriculum, &lease)) {
            Ok(answer) => Ok(answer),
            Err(LeaseError::Overflow) => Err(Error::gradient_overflow(step.update)),
            Err(LeaseError::Failed { cause, .. }) => Err(Error::Lease(cause)),
        }
    }

    fn compute_gaps(
        &self,
        version: u64,
        model: &Model,
        units: Range<u32>,
    ) -> Result<Vec<f64>, Error> {
        let set = self.workload.validation_set();
        let gaps = self.threads().install(|| set.gaps(model.network(), units));
        gaps.map_err(|_| Error::output_overflow(version))
    }

    fn unserved(&self, now: Instant) -> Duration {
        self.coordinator().lock().leases.unserved(self.id(), now)
    }

    fn run<'a>(&self, state: &'a mut State) -> &'a mut OpenRun {
        state.run(self.id()).expect("a run is registered while its handle lives")
    }

    fn id(&self) -> OwnerId {
        self.registration.owner()
    }

    fn coordinator(&self) -> &Coordinator {
        self.registration.coordinator()
    }
}

/// What came of a lease that the learner tried out, and that did not fail.
#[derive(PartialEq, Eq)]
enum Trial {
    Sound,
    /// Other actors have completed its task, so there was nothing to try.
    TaskClosed,
}
