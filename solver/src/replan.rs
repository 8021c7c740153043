//! Planning again from a moment in a schedule, after the shop has changed.
//!
//! What is left becomes an instance of its own, whose time 0 is that moment: a job is released when
//! its kept work ends, and a machine is down until its kept work ends. No solving method needs to
//! know.

use std::sync::atomic::AtomicBool;

use jssp_common::{
    Fault, Instance, Job, JobId, MAX_TIME, Operation, Placement, Schedule, Stop, Time, check,
    lower_bound,
};

use crate::{Solution, SolveError, Solver};

/// Why an earlier schedule cannot be continued.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplanError {
    /// The moment is negative, or so late that times would pass [`MAX_TIME`].
    #[error("the moment of re-planning is negative or too large")]
    OutOfRange,
    /// The work that started does not fit the instance, in these ways.
    #[error("the work that has started does not fit the instance: {0:?}")]
    Conflict(Vec<Fault>),
}

/// An instance split at a moment, into the work that is kept and the work that is left, for
/// [`Solver::replan`].
#[derive(Clone, Debug)]
pub struct Replan<'a> {
    instance: &'a Instance,
    now: Time,
    /// Per job, the starts of the first operations, which need no planning.
    settled: Vec<Vec<Time>>,
    kept: usize,
    interrupted: Vec<Placement>,
    /// When the last job that needs no planning ends.
    finished: Time,
    /// The rest of each unfinished job, in order; none if all are finished.
    rest: Option<Instance>,
    /// The rest cannot end before this.
    rest_bound: Time,
}

impl<'a> Replan<'a> {
    /// Keeps the operations of an `earlier` schedule that start before `now`.
    ///
    /// `instance` is the shop as it is now, with its new jobs and stops. An operation that one of
    /// its stops interrupts is not kept, nor is the rest of its job.
    pub fn new(
        instance: &'a Instance,
        earlier: &[Placement],
        now: Time,
    ) -> Result<Self, ReplanError> {
        if !(0..=MAX_TIME).contains(&now) {
            return Err(ReplanError::OutOfRange);
        }
        let mut started: Vec<_> = earlier.iter().copied().filter(|p| p.start < now).collect();
        started.sort_unstable_by_key(|placement| (placement.job, placement.operation));
        let interrupted = interruptions(instance, &started)?;

        let mut settled = vec![Vec::new(); instance.job_count()];
        let mut holds = Vec::new();
        for route in started.chunk_by(|a, b| a.job == b.job) {
            let cut = interrupted.binary_search_by_key(&route[0].job, |placement| placement.job);
            let route = &route[..cut.map_or(route.len(), |index| interrupted[index].operation)];
            for &Placement { job, machine, start, end, .. } in route {
                settled[job.index()].push(start);
                holds.extend((end > now).then_some(Stop { machine, start, end }));
            }
        }
        let kept = settled.iter().map(Vec::len).sum();
        let mut replan = Self {
            instance,
            now,
            settled,
            kept,
            interrupted,
            finished: 0,
            rest: None,
            rest_bound: 0,
        };
        replan.split(&holds)?;
        Ok(replan)
    }

    /// Builds the rest, given the periods for which running operations hold their machines.
    fn split(&mut self, holds: &[Stop]) -> Result<(), ReplanError> {
        let (instance, now) = (self.instance, self.now);
        // Per machine, when what occupies it across `now` is over.
        let mut free = vec![now; instance.machine_count()];
        for stop in instance.downtime().iter().chain(holds).filter(|stop| stop.start < now) {
            free[stop.machine.index()] = free[stop.machine.index()].max(stop.end);
        }
        let mut jobs = Vec::new();
        for (job, starts) in instance.jobs().zip(&mut self.settled) {
            let route = instance.route(job);
            let settled_end = starts.last().map_or(0, |s| s + route[starts.len() - 1].duration);
            let mut ready = settled_end.max(instance.release(job)).max(now);
            // To the rest, a stop that began earlier begins at 0, where an operation without
            // duration would seem to fit in front of it.
            while ready == now
                && let Some(&Operation { machine, duration: 0 }) = route.get(starts.len())
            {
                ready = free[machine.index()];
                starts.extend((ready == now).then_some(now));
            }
            let operations = route[starts.len()..].to_vec();
            if operations.is_empty() {
                let end = starts[route.len() - 1] + route[route.len() - 1].duration;
                self.finished = self.finished.max(end);
            } else {
                jobs.push(Job { release: ready - now, operations });
            }
        }
        if jobs.is_empty() {
            return Ok(());
        }
        let unheld = Instance::new(instance.machine_count(), jobs)
            .and_then(|rest| rest.with_downtime(from(now, instance.downtime())))
            .map_err(|_| ReplanError::OutOfRange)?;
        let rest = unheld.clone().with_downtime(from(now, holds));
        let rest = rest.map_err(|_| ReplanError::OutOfRange)?;
        let waits = rest.jobs().map(|job| rest.release(job));
        let last_wait = waits.chain(rest.downtime().iter().map(|stop| stop.end)).max();
        if now + last_wait.unwrap_or(0) + rest.total_work() > MAX_TIME {
            return Err(ReplanError::OutOfRange);
        }
        // A hold merges with a stop that it touches, though an operation without duration fits
        // between the two. The bound must allow for that.
        let has_instants = rest.operations().iter().any(|step| step.duration == 0);
        let has_merged = rest.downtime().len() < unheld.downtime().len() + holds.len();
        let bound = lower_bound(if has_instants && has_merged { &unheld } else { &rest });
        self.rest_bound = now + bound;
        self.rest = Some(rest);
        Ok(())
    }

    /// How many operations stay where they were.
    pub fn kept(&self) -> usize {
        self.kept
    }

    /// Each job's first operation that had started but meets a stop, where it was. It runs again.
    pub fn interrupted(&self) -> &[Placement] {
        &self.interrupted
    }

    /// The whole schedule, given the starts of the rest.
    fn join(&self, planned: &[Time]) -> Schedule {
        let mut planned = planned.iter();
        let mut starts = Vec::with_capacity(self.instance.operations().len());
        for (job, settled) in self.instance.jobs().zip(&self.settled) {
            let left = self.instance.route(job).len() - settled.len();
            starts.extend(settled);
            starts.extend(planned.by_ref().take(left).map(|start| self.now + start));
        }
        Schedule::new(self.instance, starts)
    }
}

impl Solver {
    /// Plans the work that is left. The solution covers the whole instance, and its lower bound
    /// holds for the schedules that keep the same work.
    pub fn replan(&self, replan: &Replan) -> Result<Solution, SolveError> {
        self.replan_watched(replan, &AtomicBool::new(false), &|_| ())
    }

    /// [`Self::replan`] with the arguments of [`Self::solve_watched`].
    pub fn replan_watched(
        &self,
        replan: &Replan,
        cancelled: &AtomicBool,
        on_makespan: &(dyn Fn(Time) + Sync),
    ) -> Result<Solution, SolveError> {
        let report = |makespan| on_makespan(replan.finished.max(replan.now + makespan));
        let rest = replan.rest.as_ref().map(|rest| self.solve_watched(rest, cancelled, &report));
        let rest = rest.transpose()?;
        Ok(Solution {
            schedule: replan.join(rest.as_ref().map_or(&[], |rest| rest.schedule.starts())),
            lower_bound: replan.finished.max(replan.rest_bound),
            method: rest.map(|rest| rest.method).unwrap_or_default(),
        })
    }
}

/// The stops that are not over at `now`, counted from then.
fn from(now: Time, stops: &[Stop]) -> impl Iterator<Item = Stop> {
    let current = stops.iter().filter(move |stop| stop.end > now);
    current.map(move |stop| Stop { start: (stop.start - now).max(0), end: stop.end - now, ..*stop })
}

/// Per job, the first operation that meets a stop. `started` is sorted by job and operation.
fn interruptions(
    instance: &Instance,
    started: &[Placement],
) -> Result<Vec<Placement>, ReplanError> {
    let has_later_start = |job: JobId, operation: usize| {
        let next = started.partition_point(|p| (p.job, p.operation) <= (job, operation));
        started.get(next).is_some_and(|placement| placement.job == job)
    };
    let (mut interrupted, mut conflicts) = (Vec::new(), Vec::new());
    for fault in check(instance, started) {
        match fault {
            Fault::DuringStop { placement, .. } => interrupted.push(placement),
            Fault::Missing { job, operation } if !has_later_start(job, operation) => {}
            fault => conflicts.push(fault),
        }
    }
    interrupted.sort_unstable_by_key(|placement| (placement.job, placement.operation));
    interrupted.dedup_by_key(|placement| placement.job);
    if conflicts.is_empty() { Ok(interrupted) } else { Err(ReplanError::Conflict(conflicts)) }
}
