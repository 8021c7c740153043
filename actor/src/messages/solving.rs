//! A solver and a schedule as the wire has them.

use std::fmt::Display;
use std::num::NonZeroU64;
use std::str::FromStr;

use jssp_core::{Instance, MachineId, Schedule, check};
use jssp_policy::Model;
use jssp_proto::wire::{self, solver::Policy};

use crate::solving::{PolicySpec, SolverSpec};

pub fn encode_solver(spec: &SolverSpec) -> wire::Solver {
    let &SolverSpec { ref policy, iterations, seed, ignores_job_order } = spec;
    let policy = match policy {
        PolicySpec::Default => None,
        PolicySpec::Model(model) => Some(Policy::Model(model.to_bytes().into())),
        PolicySpec::Rule(rule, actions) => {
            Some(Policy::Rule(wire::Rule { name: rule.to_string(), actions: actions.to_string() }))
        }
    };
    let iterations = iterations.map_or(0, NonZeroU64::get);
    wire::Solver { policy, iterations, seed, ignores_job_order }
}

pub(crate) fn decode_solver(message: wire::Solver) -> Result<SolverSpec, String> {
    let wire::Solver { policy, iterations, seed, ignores_job_order } = message;
    let policy = match policy {
        None => PolicySpec::Default,
        Some(Policy::Model(file)) => {
            PolicySpec::Model(Model::from_bytes(&file).map_err(|cause| cause.to_string())?)
        }
        Some(Policy::Rule(rule)) => PolicySpec::Rule(parse(&rule.name)?, parse(&rule.actions)?),
    };
    Ok(SolverSpec { policy, iterations: NonZeroU64::new(iterations), seed, ignores_job_order })
}

fn parse<T: FromStr<Err: Display>>(name: &str) -> Result<T, String> {
    name.parse().map_err(|cause: T::Err| cause.to_string())
}

pub(crate) fn encode_schedule(schedule: &Schedule) -> wire::Schedule {
    let machines = schedule.machines().iter().map(|machine| machine.0).collect();
    wire::Schedule { starts: schedule.starts().to_vec(), machines }
}

/// Returns `None` unless the message is a schedule of `instance` that passes the checker.
pub fn decode_schedule(message: wire::Schedule, instance: &Instance) -> Option<Schedule> {
    let wire::Schedule { starts, machines } = message;
    let operations = instance.operations().len();
    let machines_exist = machines.iter().all(|&id| (id as usize) < instance.machine_count());
    if starts.len() != operations || machines.len() != operations || !machines_exist {
        return None;
    }
    let machines = machines.into_iter().map(MachineId).collect();
    let schedule = Schedule::on_machines(instance, starts, machines);
    check(instance, &schedule.placements(instance)).is_empty().then_some(schedule)
}
