//! A plan that keeps its machines and its order, whatever happens.

use jssp_common::{Instance, JobId, Operation, OperationId, Schedule, Time};

use super::disturbances::Disturbances;
use super::scenario::Scenario;

struct Step {
    job: JobId,
    operation: OperationId,
    option: Operation,
    changeover: Time,
    /// Its planned start if the plan holds it back, and otherwise 0.
    not_before: Time,
}

pub(super) struct FixedPlan {
    /// In an order that respects both the jobs and the machines.
    steps: Vec<Step>,
}

impl FixedPlan {
    /// `instance` has `ticks_per_unit` ticks to each of the feasible `plan`'s.
    pub fn new(instance: &Instance, plan: &Schedule, ticks_per_unit: Time) -> Self {
        assert_eq!(plan.starts().len(), instance.operations().len(), "another instance's plan");
        let mut last_families: Vec<_> =
            instance.machines().map(|machine| instance.machine_start(machine).family).collect();
        let mut steps = Vec::new();
        for (job, operation) in in_order_of_starts(instance, plan) {
            let machine = plan.machines()[operation.index()];
            let duration = instance.duration_on(operation, machine).expect("the plan is feasible");
            let family = instance.family(operation);
            steps.push(Step {
                job,
                operation,
                option: Operation { machine, duration },
                changeover: instance.changeover(machine, last_families[machine.index()], family),
                not_before: plan.starts()[operation.index()] * ticks_per_unit,
            });
            last_families[machine.index()] = family;
        }
        let mut plan = Self { steps };
        plan.allow_early_starts(instance);
        plan
    }

    /// An operation that is planned as early as possible is not held back on purpose. It may start
    /// before its planned time in a run where the work ahead of it ends early.
    fn allow_early_starts(&mut self, instance: &Instance) {
        let mut undisturbed = Scenario::draw(instance, Disturbances::default(), 0, 0);
        let ends = self.play(&mut undisturbed);
        let mut machine_free = first_free_times(instance);
        for step in &mut self.steps {
            let machine = step.option.machine.index();
            let release = instance.release(step.job);
            let ready = undisturbed.ready(step.job, step.operation, release, &ends);
            let (earliest_start, _end) =
                instance.place(step.option, ready, machine_free[machine], step.changeover);
            if earliest_start >= step.not_before {
                step.not_before = 0;
            }
            machine_free[machine] = ends[step.operation.index()];
        }
    }

    /// The end of each operation in a scenario.
    pub fn play(&self, scenario: &mut Scenario) -> Vec<Time> {
        let mut ends = vec![0; self.steps.len()];
        let mut machine_free = first_free_times(scenario.instance);
        for &Step { job, operation, option, changeover, not_before } in &self.steps {
            let ready = scenario.ready(job, operation, scenario.release(job), &ends);
            let free = machine_free[option.machine.index()];
            let times = scenario.place(operation, option, ready.max(not_before), free, changeover);
            machine_free[option.machine.index()] = times.end;
            ends[operation.index()] = times.end;
        }
        ends
    }
}

fn in_order_of_starts(instance: &Instance, plan: &Schedule) -> Vec<(JobId, OperationId)> {
    let mut order = Vec::new();
    for job in instance.jobs_in_order() {
        order.extend(instance.operations_of(job).map(|operation| (job, operation)));
    }
    // The sort is stable, so operations without duration at one instant follow their jobs.
    order.sort_by_key(|(_, id)| (plan.starts()[id.index()], plan.ends()[id.index()]));
    order
}

fn first_free_times(instance: &Instance) -> Vec<Time> {
    instance.machines().map(|machine| instance.machine_start(machine).free).collect()
}
