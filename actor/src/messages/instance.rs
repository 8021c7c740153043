//! An instance as the wire has it.
//!
//! Both directions name every field, so the compiler will not let a new constraint be dropped.
//! What a classic instance lacks encodes to nothing, which keeps the checksums of stored runs.

use jssp_core::internal::{JobParts, Parts, Step};
use jssp_core::{
    Changeover, FamilyId, Instance, JobId, MachineId, MachineStart, Objective, Operation, Stop,
    Time, Weight,
};
use jssp_proto::wire;

/// The weight of a job whose message has none.
const DEFAULT_WEIGHT: Weight = 1;

pub fn encode_instance(instance: &Instance) -> wire::Instance {
    let Parts { machines, jobs, changeovers, breaks, stops, machine_starts, objective } =
        Parts::of(instance);
    wire::Instance {
        machines: machines as u32,
        jobs: jobs.into_iter().map(encode_job).collect(),
        changeovers: changeovers.into_iter().map(encode_changeover).collect(),
        breaks: breaks.into_iter().map(encode_period).collect(),
        stops: stops.into_iter().map(encode_period).collect(),
        machine_starts: machine_starts.into_iter().map(encode_machine_start).collect(),
        objective: (objective != Objective::Makespan).then(|| objective.to_string()),
    }
}

pub(crate) fn decode_instance(message: wire::Instance) -> Result<Instance, String> {
    let wire::Instance { machines, jobs, changeovers, breaks, stops, machine_starts, objective } =
        message;
    let parts = Parts {
        machines: machines as usize,
        jobs: jobs.into_iter().map(decode_job).collect::<Result<_, _>>()?,
        changeovers: changeovers.into_iter().map(decode_changeover).collect(),
        breaks: breaks.into_iter().map(decode_period).collect(),
        stops: stops.into_iter().map(decode_period).collect(),
        machine_starts: machine_starts.into_iter().map(decode_machine_start).collect(),
        objective: match objective {
            Some(name) => name.parse::<Objective>().map_err(|cause| cause.to_string())?,
            None => Objective::Makespan,
        },
    };
    parts.build().map_err(|cause| cause.to_string())
}

fn encode_job(job: JobParts) -> wire::Job {
    let JobParts { release, due, weight, after, steps } = job;
    let mut message = wire::Job {
        release,
        due,
        weight: (weight != DEFAULT_WEIGHT).then_some(weight),
        after: after.iter().map(|job| job.0).collect(),
        ..wire::Job::default()
    };
    for Step { operation, alternatives, wait, family } in steps {
        message.machines.push(operation.machine.0);
        message.durations.push(operation.duration);
        message.extras.push(wire::Extras {
            machines: alternatives.iter().map(|option| option.machine.0).collect(),
            durations: alternatives.iter().map(|option| option.duration).collect(),
            wait,
            family: family.map(|family| family.0),
        });
    }
    while message.extras.last() == Some(&wire::Extras::default()) {
        message.extras.pop();
    }
    message
}

fn decode_job(message: wire::Job) -> Result<JobParts, String> {
    let wire::Job { release, machines, durations, due, weight, after, extras } = message;
    let mut extras = extras.into_iter();
    let mut steps = Vec::new();
    for operation in decode_operations(&machines, &durations)? {
        let wire::Extras { machines, durations, wait, family } = extras.next().unwrap_or_default();
        let alternatives = decode_operations(&machines, &durations)?;
        steps.push(Step { operation, alternatives, wait, family: family.map(FamilyId) });
    }
    Ok(JobParts {
        release,
        due,
        weight: weight.unwrap_or(DEFAULT_WEIGHT),
        after: after.into_iter().map(JobId).collect(),
        steps,
    })
}

fn decode_operations(machines: &[u32], durations: &[Time]) -> Result<Vec<Operation>, String> {
    if machines.len() != durations.len() {
        return Err("a job has unequal numbers of machines and durations".to_owned());
    }
    let mut operations = Vec::with_capacity(machines.len());
    for (&machine, &duration) in machines.iter().zip(durations) {
        operations.push(Operation { machine: MachineId(machine), duration });
    }
    Ok(operations)
}

fn encode_changeover(Changeover { machine, from, to, time, .. }: Changeover) -> wire::Changeover {
    wire::Changeover { machine: machine.0, from: from.0, to: to.0, time }
}

fn decode_changeover(wire::Changeover { machine, from, to, time }: wire::Changeover) -> Changeover {
    Changeover::new(MachineId(machine), FamilyId(from), FamilyId(to), time)
}

fn encode_period(Stop { machine, start, end }: Stop) -> wire::Period {
    wire::Period { machine: machine.0, start, end }
}

fn decode_period(wire::Period { machine, start, end }: wire::Period) -> Stop {
    Stop { machine: MachineId(machine), start, end }
}

fn encode_machine_start(MachineStart { free, family, .. }: MachineStart) -> wire::MachineStart {
    wire::MachineStart { free, family: family.map(|family| family.0) }
}

fn decode_machine_start(wire::MachineStart { free, family }: wire::MachineStart) -> MachineStart {
    MachineStart::new(free, family.map(FamilyId))
}

#[cfg(test)]
mod tests {
    use jssp_core::internal::tiny_shop;
    use jssp_core::{Rng, Stream};

    use super::*;

    #[test]
    fn every_constraint_and_objective_survives_the_wire() {
        let mut rng = Rng::new(Stream::Test, &[]);
        for &objective in Objective::ALL.iter().cycle().take(200) {
            let shop = tiny_shop(&mut rng, 10).with_objective(objective).unwrap();
            assert_eq!(decode_instance(encode_instance(&shop)).unwrap(), shop);
        }
    }
}
