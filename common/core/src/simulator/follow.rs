//! An earlier plan at the simulator's controls.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::floor::Floor;
use crate::{JobId, Placement, Schedule, StartState};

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
        let turn = |floor: &Floor, job: JobId| {
            let operation = floor.next_of(job)?;
            let unplanned = (floor.arrival(job), floor.arrival(job));
            let times = planned[operation.index()].map_or(unplanned, |p| (p.start, p.end));
            Some(Reverse((times, job, operation)))
        };
        let mut floor = Floor::resume(self);
        let mut turns: BinaryHeap<_> =
            instance.jobs().filter_map(|job| turn(&floor, job)).collect();
        while let Some(Reverse((_, job, operation))) = turns.pop() {
            let on = |machine| floor.offers(job).find(|offer| offer.machine == machine);
            let chosen = (planned[operation.index()].and_then(|placement| on(placement.machine)))
                .or_else(|| on(floor.best_machine(job)?));
            floor.record(&chosen.expect("a job's next operation has a machine"));
            let followers = if floor.is_finished(job) { instance.followers(job) } else { &[] };
            turns.extend(followers.iter().chain([&job]).filter_map(|&next| turn(&floor, next)));
        }
        floor.into_schedule()
    }
}
