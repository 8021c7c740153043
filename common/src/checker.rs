//! The judge of schedules. It reads the instance's plain data and shares no logic with the
//! simulator, so that a fault in one cannot hide in the other.

use crate::{Instance, JobId, MachineId, Placement, Stop, Time};

/// One way in which a schedule breaks its instance's constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Fault {
    /// The instance has no such operation.
    Unknown(Placement),
    /// The operation was placed before.
    Repeated(Placement),
    /// The operation is not placed.
    Missing { job: JobId, operation: usize },
    /// The operation needs the machine `expected`.
    WrongMachine { placement: Placement, expected: MachineId },
    /// The operation takes `expected`.
    WrongDuration { placement: Placement, expected: Time },
    /// The operation starts before its job's `release`, which is 0 unless the instance sets it.
    BeforeRelease { placement: Placement, release: Time },
    /// The operation starts before the `previous` one of its job has ended.
    BeforePredecessor { placement: Placement, previous: Placement },
    /// The operation starts while the `other` one holds its machine.
    Overlap { placement: Placement, other: Placement },
    /// The operation runs during a `stop` of its machine.
    DuringStop { placement: Placement, stop: Stop },
}

/// Every fault of a schedule; none if it is feasible and complete.
pub fn check(instance: &Instance, placements: &[Placement]) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut placed: Vec<Option<&Placement>> = vec![None; instance.operations().len()];
    for placement in placements {
        let known = placement.job.index() < instance.job_count();
        let index = known.then(|| instance.span(placement.job).nth(placement.operation));
        match index.flatten().map(|index| &mut placed[index]) {
            None => faults.push(Fault::Unknown(*placement)),
            Some(Some(_)) => faults.push(Fault::Repeated(*placement)),
            Some(slot) => *slot = Some(placement),
        }
    }
    for job in instance.jobs() {
        check_job(instance, job, &placed[instance.span(job)], &mut faults);
    }
    let mut by_machine = vec![Vec::new(); instance.machine_count()];
    for &placement in placed.iter().flatten() {
        if let Some(sequence) = by_machine.get_mut(placement.machine.index()) {
            sequence.push(placement);
        }
    }
    for (machine, sequence) in instance.machines().zip(by_machine) {
        check_machine(instance.stops(machine), sequence, &mut faults);
    }
    faults
}

fn check_job(
    instance: &Instance,
    job: JobId,
    placed: &[Option<&Placement>],
    faults: &mut Vec<Fault>,
) {
    let release = instance.release(job);
    let mut previous: Option<Placement> = None;
    for (operation, (needed, placed)) in instance.route(job).iter().zip(placed).enumerate() {
        let Some(&placement) = *placed else {
            faults.push(Fault::Missing { job, operation });
            continue;
        };
        if placement.machine != needed.machine {
            let expected = needed.machine;
            faults.push(Fault::WrongMachine { placement, expected });
        }
        if placement.end.checked_sub(placement.start) != Some(needed.duration) {
            let expected = needed.duration;
            faults.push(Fault::WrongDuration { placement, expected });
        }
        if placement.start < release {
            faults.push(Fault::BeforeRelease { placement, release });
        }
        if let Some(previous) = previous.filter(|previous| placement.start < previous.end) {
            faults.push(Fault::BeforePredecessor { placement, previous });
        }
        previous = Some(placement);
    }
}

fn check_machine(stops: &[Stop], mut sequence: Vec<&Placement>, faults: &mut Vec<Fault>) {
    sequence.sort_unstable_by_key(|p| (p.start, p.end, p.job, p.operation));
    let mut holder: Option<Placement> = None;
    for &placement in sequence {
        if let Some(other) = holder.filter(|other| placement.start < other.end) {
            faults.push(Fault::Overlap { placement, other });
        }
        if holder.is_none_or(|other| other.end < placement.end) {
            holder = Some(placement);
        }
        let first_unfinished = stops.partition_point(|stop| stop.end <= placement.start);
        if let Some(&stop) = stops.get(first_unfinished).filter(|s| s.start < placement.end) {
            faults.push(Fault::DuringStop { placement, stop });
        }
    }
}
