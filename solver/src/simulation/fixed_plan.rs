//! A plan that keeps its machines and its order, whatever happens.

use jssp_common::{Instance, JobId, Operation, OperationId, Schedule, Time};

use super::Disturbances;
use super::luck::Luck;

struct Step {
    job: JobId,
    operation: OperationId,
    option: Operation,
    changeover: Time,
    /// Its planned start if the plan holds it back, and otherwise 0.
    not_before: Time,
}

/// The operations in an order that respects both their jobs and their machines.
pub(super) struct FixedPlan(Vec<Step>);

impl FixedPlan {
    /// `instance` has `fineness` ticks to each of the feasible `plan`'s.
    pub fn new(instance: &Instance, plan: &Schedule, fineness: Time) -> Self {
        assert_eq!(plan.starts().len(), instance.operations().len(), "another instance's plan");
        let jobs = instance.jobs_in_order().into_iter();
        let mut order: Vec<_> =
            jobs.flat_map(|job| instance.operations_of(job).map(move |id| (job, id))).collect();
        // The sort is stable, so operations without duration at one instant follow their jobs.
        order.sort_by_key(|(_, id)| (plan.starts()[id.index()], plan.ends()[id.index()]));
        let mut families: Vec<_> =
            instance.machines().map(|machine| instance.machine_start(machine).family).collect();
        let step = |(job, operation): (JobId, OperationId)| {
            let (machine, family) =
                (plan.machines()[operation.index()], instance.family(operation));
            let duration = instance.duration_on(operation, machine).expect("the plan is feasible");
            let last = std::mem::replace(&mut families[machine.index()], family);
            Step {
                job,
                operation,
                option: Operation { machine, duration },
                changeover: instance.changeover(machine, last, family),
                not_before: plan.starts()[operation.index()] * fineness,
            }
        };
        let mut plan = Self(order.into_iter().map(step).collect());
        plan.free_the_prompt(instance);
        plan
    }

    /// Lets each operation that the plan starts as soon as it can, do that in any run.
    fn free_the_prompt(&mut self, instance: &Instance) {
        let calm = &mut Luck::draw(instance, Disturbances::default(), 0, 0);
        let (ends, mut free) = (self.play(calm), first_frees(instance));
        for Step { job, operation, option, changeover, not_before } in &mut self.0 {
            let ready = calm.ready(*job, *operation, instance.release(*job), &ends);
            let free =
                std::mem::replace(&mut free[option.machine.index()], ends[operation.index()]);
            if instance.place(*option, ready, free, *changeover).0 >= *not_before {
                *not_before = 0;
            }
        }
    }

    /// The end of each operation.
    pub fn play(&self, luck: &mut Luck) -> Vec<Time> {
        let (mut ends, mut free) = (vec![0; self.0.len()], first_frees(luck.instance));
        for &Step { job, operation, option, changeover, not_before } in &self.0 {
            let ready = luck.ready(job, operation, luck.release(job), &ends).max(not_before);
            let free = &mut free[option.machine.index()];
            *free = luck.place(operation, option, ready, *free, changeover).1;
            ends[operation.index()] = *free;
        }
        ends
    }
}

fn first_frees(instance: &Instance) -> Vec<Time> {
    instance.machines().map(|machine| instance.machine_start(machine).free).collect()
}
