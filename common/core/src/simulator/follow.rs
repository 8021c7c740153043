//! Schedules in the order of an earlier plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::floor::Floor;
use crate::elements::{JobId, OperationId, Time};
use crate::placement::Placement;
use crate::schedule::Schedule;
use crate::start::StartState;

/// A job's next operation. The fields are in the order in which they decide what goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NextOperation {
    planned_start: Time,
    planned_end: Time,
    job: JobId,
    operation: OperationId,
}

impl StartState<'_> {
    /// Goes on with the machines and the order of a `plan`, each operation as early as they allow.
    ///
    /// The result is feasible even if the plan is not. An operation that the plan lacks takes its
    /// turn when its job is ready, and one without a usable machine takes its best.
    pub fn follow(&self, plan: &[Placement]) -> Schedule {
        let instance = self.instance();
        let mut planned = vec![None; instance.operations().len()];
        for placement in plan {
            if let Some(operation) = placement.operation_in(instance) {
                planned[operation.index()].get_or_insert(placement);
            }
        }
        let next_of = |floor: &Floor, job: JobId| {
            let operation = floor.next_of(job)?;
            let (planned_start, planned_end) = match planned[operation.index()] {
                Some(placement) => (placement.start, placement.end),
                None => (floor.arrival(job), floor.arrival(job)),
            };
            Some(Reverse(NextOperation { planned_start, planned_end, job, operation }))
        };
        let mut floor = Floor::resume(self);
        let mut waiting: BinaryHeap<_> =
            instance.jobs().filter_map(|job| next_of(&floor, job)).collect();
        while let Some(Reverse(NextOperation { job, operation, .. })) = waiting.pop() {
            let offer_on = |machine| floor.offers(job).find(|offer| offer.machine == machine);
            let as_planned =
                planned[operation.index()].and_then(|planned| offer_on(planned.machine));
            let chosen = as_planned.or_else(|| offer_on(floor.best_machine(job)?));
            floor.record(&chosen.expect("a job's next operation has a machine"));
            if floor.is_finished(job) {
                for &follower in instance.followers(job) {
                    waiting.extend(next_of(&floor, follower));
                }
            } else {
                waiting.extend(next_of(&floor, job));
            }
        }
        floor.into_schedule()
    }
}
