//! Planning again from a moment in a schedule, after the shop has changed.
//!
//! The work that has started makes a [`StartState`], whose rest is an instance like any other. The
//! earlier plan competes with the policy's passes: as it stands, if that is still feasible, and
//! with its machines and order alone.

use std::sync::atomic::AtomicBool;

use jssp_common::{
    Fault, Instance, JobId, MAX_TIME, Placement, Rest, Schedule, StartState, Time, Value, check,
};

use crate::error::SolveError;
use crate::method::Method;
use crate::solution::Solution;
use crate::solver::Solver;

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

/// An instance split at a moment, into the work that is kept and the work that is left, with the
/// earlier plan to start from. It is for [`Solver::replan`].
#[derive(Clone, Debug)]
pub struct Replan<'a> {
    rest: Rest<'a>,
    interrupted: Vec<Placement>,
    /// The earlier plan, if it is still feasible and complete.
    intact: Option<Schedule>,
    /// The earlier plan's machines and order, timed afresh. None if it has no open work.
    followed: Option<Schedule>,
}

impl<'a> Replan<'a> {
    /// Keeps the operations of an `earlier` schedule that start before `now`.
    ///
    /// `instance` is the shop as it is now, with its new jobs and stops. An operation that one of
    /// its stops interrupts is not kept, nor is anything that has to come after it.
    pub fn new(
        instance: &'a Instance,
        earlier: &[Placement],
        now: Time,
    ) -> Result<Self, ReplanError> {
        if !(0..=MAX_TIME).contains(&now) {
            return Err(ReplanError::OutOfRange);
        }
        let mut kept: Vec<_> = earlier.iter().copied().filter(|p| p.start < now).collect();
        kept.sort_unstable_by_key(|placement| (placement.job, placement.operation));
        let mut interrupted = Vec::new();
        let mut hit = interruptions(instance, &kept)?;
        while !hit.is_empty() {
            drop_interrupted(instance, &mut kept, &hit);
            interrupted.append(&mut hit);
            // Without B, a machine that ran A, B, C may have had no time to change from A to C.
            for fault in check(instance, &kept) {
                if let Fault::ShortChangeover { placement, .. } = fault {
                    hit.push(placement);
                }
            }
        }
        interrupted.sort_unstable_by_key(|placement| (placement.job, placement.operation));
        interrupted.dedup_by_key(|placement| placement.job);
        Ok(Self { interrupted, ..Self::split(instance, earlier, now, &kept)? })
    }

    /// Keeps nothing, and only starts from a `plan`, which may have any faults.
    pub fn from_plan(instance: &'a Instance, plan: &[Placement]) -> Self {
        Self::split(instance, plan, 0, &[]).expect("with nothing kept, the rest is the instance")
    }

    fn split(
        instance: &'a Instance,
        plan: &[Placement],
        now: Time,
        kept: &[Placement],
    ) -> Result<Self, ReplanError> {
        let state = StartState::new(instance, now, kept);
        let state = state.map_err(|fault| ReplanError::Conflict(vec![fault]))?;
        let rest = state.rest().map_err(|_| ReplanError::OutOfRange)?;
        let known_placements = plan.iter().filter(|one| one.operation_in(instance).is_some());
        let plans_open_work = known_placements.count() > kept.len();
        let is_in_range = plan.iter().all(|placement| placement.end <= MAX_TIME);
        Ok(Self {
            rest,
            interrupted: Vec::new(),
            intact: Schedule::from_placements(instance, plan).ok().filter(|_| is_in_range),
            followed: plans_open_work.then(|| state.follow(plan)),
        })
    }

    /// How many operations stay where they were.
    pub fn kept(&self) -> usize {
        self.rest.state().kept().len()
    }

    /// Each job's first operation that had started but meets a stop, where it was. It runs again.
    pub fn interrupted(&self) -> &[Placement] {
        &self.interrupted
    }
}

impl Solver {
    /// Plans the work that is left. The solution covers the whole instance, and its bounds hold
    /// for the schedules that keep the same work. An earlier plan that is still feasible comes
    /// back unchanged, unless there is a better one.
    pub fn replan(&self, replan: &Replan) -> Result<Solution, SolveError> {
        self.replan_watched(replan, &AtomicBool::new(false), &|_| ())
    }

    /// [`Self::replan`] with the arguments of [`Self::solve_watched`].
    pub fn replan_watched(
        &self,
        replan: &Replan,
        cancelled: &AtomicBool,
        on_value: &(dyn Fn(Value) + Sync),
    ) -> Result<Solution, SolveError> {
        let Replan { rest, intact, followed, .. } = replan;
        let policy = self.policy_for(rest.state().instance())?;
        let whole_value = rest.whole_value();
        let report = |value| on_value(whole_value(value));
        let earlier_rest = followed.as_ref().and_then(|whole| rest.part_of(whole));
        let mut solution = match rest.instance() {
            Some(open_work) => {
                let plans = earlier_rest.as_slice();
                let part = self.solve_from(&policy, open_work, plans, cancelled, &report)?;
                Solution {
                    schedule: rest.join(Some(&part.schedule)),
                    lower_bound: rest.finished().max(part.lower_bound),
                    objective_bound: whole_value(part.objective_bound),
                    ..part
                }
            }
            // Every operation has started.
            None => Solution {
                schedule: rest.join(None),
                lower_bound: rest.finished().max(0),
                objective_bound: whole_value(0),
                is_from_plan: true,
                method: Method::Greedy,
            },
        };
        if let Some(intact) = intact
            && intact.score() <= solution.schedule.score()
        {
            solution.schedule = intact.clone();
            solution.is_from_plan = true;
        }
        Ok(solution)
    }
}

/// The operations that meet a stop, or whose changeover does. `started` is sorted by job and
/// operation. Any other fault in it is a conflict, except that work is missing at a job's end.
fn interruptions(
    instance: &Instance,
    started: &[Placement],
) -> Result<Vec<Placement>, ReplanError> {
    let has_later_start = |job: JobId, operation: usize| {
        let next = started.partition_point(|p| (p.job, p.operation) <= (job, operation));
        started.get(next).is_some_and(|placement| placement.job == job)
    };
    let has_stop_between = |earlier: Option<Placement>, later: Placement| {
        let free =
            earlier.map_or(instance.machine_start(later.machine).free, |earlier| earlier.end);
        let stops = instance.stops(later.machine);
        let next = stops.get(stops.partition_point(|stop| stop.end <= free));
        next.is_some_and(|stop| stop.start < later.start)
    };
    let mut interrupted = Vec::new();
    let mut conflicts = Vec::new();
    for fault in check(instance, started) {
        match fault {
            Fault::DuringStop { placement, .. } => interrupted.push(placement),
            Fault::ShortChangeover { placement, previous, .. }
                if has_stop_between(previous, placement) =>
            {
                interrupted.push(placement);
            }
            Fault::Missing { job, operation } if !has_later_start(job, operation) => {}
            fault => conflicts.push(fault),
        }
    }
    if conflicts.is_empty() { Ok(interrupted) } else { Err(ReplanError::Conflict(conflicts)) }
}

/// Takes the operations that are `hit` out of `kept`, with the rest of their jobs and the
/// assemblies that wait for those.
fn drop_interrupted(instance: &Instance, kept: &mut Vec<Placement>, hit: &[Placement]) {
    // For each job, the first of its operations that is not kept.
    let mut cuts = vec![usize::MAX; instance.job_count()];
    for &Placement { job, operation, .. } in hit {
        cuts[job.index()] = cuts[job.index()].min(operation);
    }
    for job in instance.jobs_in_order() {
        if instance.after(job).iter().any(|component| cuts[component.index()] < usize::MAX) {
            cuts[job.index()] = 0;
        }
    }
    kept.retain(|placement| placement.operation < cuts[placement.job.index()]);
}
