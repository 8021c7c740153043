//! An instance as the wire has it. Both ways name every field, so a new rule cannot be dropped.
//! What a classic instance lacks encodes to nothing, which keeps the checksums of stored runs.

use jssp_core::internal::{JobParts, Parts, Step};
use jssp_core::{
    Changeover, FamilyId, Instance, JobId, MachineId, MachineStart, Objective, Operation, Stop,
};

use crate::wire;

pub(crate) fn encode(instance: &Instance) -> wire::Instance {
    let Parts { machines, jobs, changeovers, breaks, stops, machine_starts, objective } =
        Parts::of(instance);
    let changeover = |Changeover { machine, from, to, time, .. }| wire::Changeover {
        machine: machine.0,
        from: from.0,
        to: to.0,
        time,
    };
    let period = |Stop { machine, start, end }| wire::Period { machine: machine.0, start, end };
    let begin = |MachineStart { free, family, .. }| wire::MachineStart {
        free,
        family: family.map(|family| family.0),
    };
    wire::Instance {
        machines: machines as u32,
        jobs: jobs.into_iter().map(encode_job).collect(),
        changeovers: changeovers.into_iter().map(changeover).collect(),
        breaks: breaks.into_iter().map(period).collect(),
        stops: stops.into_iter().map(period).collect(),
        machine_starts: machine_starts.into_iter().map(begin).collect(),
        objective: (objective != Objective::Makespan).then(|| objective.to_string()),
    }
}

fn encode_job(JobParts { release, due, weight, after, steps }: JobParts) -> wire::Job {
    let options = |options: &mut dyn Iterator<Item = Operation>| {
        options.map(|one| (one.machine.0, one.duration)).unzip()
    };
    let (machines, durations) = options(&mut steps.iter().map(|step| step.operation));
    let extra = |Step { operation: _, alternatives, wait, family }| {
        let (machines, durations) = options(&mut alternatives.into_iter());
        wire::Extras { machines, durations, wait, family: family.map(|family: FamilyId| family.0) }
    };
    let mut extras: Vec<_> = steps.into_iter().map(extra).collect();
    extras.truncate(
        extras.iter().rposition(|one| *one != wire::Extras::default()).map_or(0, |last| last + 1),
    );
    let (weight, after) =
        ((weight != 1).then_some(weight), after.iter().map(|job| job.0).collect());
    wire::Job { release, machines, durations, due, weight, after, extras }
}

pub(crate) fn decode(message: wire::Instance) -> Result<Instance, String> {
    let wire::Instance { machines, jobs, changeovers, breaks, stops, machine_starts, objective } =
        message;
    let changeover = |wire::Changeover { machine, from, to, time }| {
        Changeover::new(MachineId(machine), FamilyId(from), FamilyId(to), time)
    };
    let period =
        |wire::Period { machine, start, end }| Stop { machine: MachineId(machine), start, end };
    let begin = |wire::MachineStart { free, family }| MachineStart::new(free, family.map(FamilyId));
    let objective = objective.map(|name| name.parse::<Objective>()).transpose();
    let parts = Parts {
        machines: machines as usize,
        jobs: jobs.into_iter().map(decode_job).collect::<Result<_, _>>()?,
        changeovers: changeovers.into_iter().map(changeover).collect(),
        breaks: breaks.into_iter().map(period).collect(),
        stops: stops.into_iter().map(period).collect(),
        machine_starts: machine_starts.into_iter().map(begin).collect(),
        objective: objective.map_err(|cause| cause.to_string())?.unwrap_or(Objective::Makespan),
    };
    parts.build().map_err(|cause| cause.to_string())
}

fn decode_job(message: wire::Job) -> Result<JobParts, String> {
    let wire::Job { release, machines, durations, due, weight, after, extras } = message;
    let options = |machines: Vec<u32>, durations: Vec<i64>| {
        if machines.len() != durations.len() {
            return Err("a job has unequal numbers of machines and durations".to_owned());
        }
        let pairs = machines.into_iter().map(MachineId).zip(durations);
        Ok(pairs.map(|(machine, duration)| Operation { machine, duration }).collect::<Vec<_>>())
    };
    let step = |(operation, wire::Extras { machines, durations, wait, family })| {
        Ok(Step {
            operation,
            alternatives: options(machines, durations)?,
            wait,
            family: family.map(FamilyId),
        })
    };
    let extras = extras.into_iter().chain(std::iter::repeat_with(Default::default));
    let steps = options(machines, durations)?
        .into_iter()
        .zip(extras)
        .map(step)
        .collect::<Result<_, String>>()?;
    Ok(JobParts {
        release,
        due,
        weight: weight.unwrap_or(1),
        after: after.into_iter().map(JobId).collect(),
        steps,
    })
}

#[cfg(test)]
mod tests {
    use jssp_core::internal::tiny_shop;
    use jssp_core::{Rng, Stream};

    use super::*;

    #[test]
    fn every_rule_and_objective_survives_the_wire() {
        let mut rng = Rng::new(Stream::Test, &[]);
        for &objective in Objective::ALL.iter().cycle().take(200) {
            let shop = tiny_shop(&mut rng, 10).with_objective(objective).unwrap();
            assert_eq!(decode(encode(&shop)).unwrap(), shop);
        }
    }
}
