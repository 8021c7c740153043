//! Checks a schedule against every constraint: along each job, and then along each machine.

use super::changeovers::check_changeovers;
use super::closed::Closed;
use super::fault::Fault;
use crate::elements::{JobId, MachineId, OperationId, Time};
use crate::instance::Instance;
use crate::placement::Placement;

/// Every fault of a schedule; none if it is feasible and complete.
pub fn check(instance: &Instance, placements: &[Placement]) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut placed: Vec<Option<&Placement>> = vec![None; instance.operations().len()];
    for placement in placements {
        let Some(operation) = placement.operation_in(instance) else {
            faults.push(Fault::Unknown(*placement));
            continue;
        };
        if placed[operation.index()].is_some() {
            faults.push(Fault::Repeated(*placement));
        } else {
            placed[operation.index()] = Some(placement);
        }
    }
    let mut breaks = Vec::new();
    if instance.has_breaks() {
        breaks.extend(instance.machines().map(|machine| Closed::new(instance.breaks(machine))));
    }
    let mut checker = Checker { instance, placed: &placed, breaks, faults };
    for job in instance.jobs() {
        checker.check_job(job);
    }
    let mut by_machine = vec![Vec::new(); instance.machine_count()];
    for &placement in placed.iter().flatten() {
        if let Some(sequence) = by_machine.get_mut(placement.machine.index()) {
            sequence.push(placement);
        }
    }
    for (machine, sequence) in instance.machines().zip(by_machine) {
        checker.check_machine(machine, sequence);
    }
    checker.faults
}

struct Checker<'a> {
    instance: &'a Instance,
    /// By operation.
    placed: &'a [Option<&'a Placement>],
    /// By machine; empty if none has a break.
    breaks: Vec<Closed<'a>>,
    faults: Vec<Fault>,
}

impl Checker<'_> {
    fn check_job(&mut self, job: JobId) {
        let release = self.instance.release(job);
        // The job's last operation that is placed, and the end of its wait.
        let mut previous: Option<(Placement, Time)> = None;
        for (operation, id) in self.instance.operations_of(job).enumerate() {
            let Some(&placement) = self.placed[id.index()] else {
                self.faults.push(Fault::Missing { job, operation });
                continue;
            };
            self.check_work(id, placement);
            if placement.start < release {
                self.faults.push(Fault::BeforeRelease { placement, release });
            }
            match previous {
                Some((previous, _)) if placement.start < previous.end => {
                    self.faults.push(Fault::BeforePredecessor { placement, previous });
                }
                Some((previous, until)) if placement.start < until => {
                    self.faults.push(Fault::DuringWait { placement, previous, until });
                }
                Some(_) => {}
                None => self.check_components(placement),
            }
            previous = Some((placement, placement.end.saturating_add(self.instance.wait(id))));
        }
    }

    /// The operation's machine, and its working time there.
    fn check_work(&mut self, operation: OperationId, placement: Placement) {
        let Placement { machine, start, end, .. } = placement;
        let options = self.instance.options(operation);
        let chosen = options.iter().find(|option| option.machine == machine);
        if chosen.is_none() {
            self.faults.push(Fault::WrongMachine { placement, expected: options[0].machine });
        }
        let needed = match (chosen, options) {
            (Some(chosen), _) => chosen,
            (None, [only]) => only,
            // On a wrong machine, an operation with several options has no duration to check.
            (None, _) => return,
        };
        let breaks = self.breaks.get(machine.index());
        let paused = breaks.map_or(0, |breaks| breaks.between(start, end.max(start)));
        let pause_at = |time| breaks.and_then(|breaks| breaks.at(time));
        if let Some(pause) = pause_at(start) {
            self.faults.push(Fault::StartsInBreak { placement, pause });
        }
        if end.checked_sub(start) != Some(needed.duration + paused) {
            self.faults.push(Fault::WrongDuration { placement, expected: needed.duration });
        } else if needed.duration > 0
            && let Some(pause) = pause_at(end - 1)
        {
            self.faults.push(Fault::EndsInBreak { placement, pause });
        }
    }

    fn check_components(&mut self, placement: Placement) {
        for &component in self.instance.after(placement.job) {
            let last = self.instance.last_operation(component);
            let Some(done) = self.placed[last.index()] else { continue };
            let completion = done.end.saturating_add(self.instance.wait(last));
            if placement.start < completion {
                self.faults.push(Fault::BeforeComponent { placement, component, completion });
            }
        }
    }

    fn check_machine(&mut self, machine: MachineId, mut sequence: Vec<&Placement>) {
        sequence.sort_unstable_by_key(|p| (p.start, p.end, p.job, p.operation));
        let stops = self.instance.stops(machine);
        let free = self.instance.machine_start(machine).free;
        // Of the operations so far, the one that ends last.
        let mut holder: Option<Placement> = None;
        for &&placement in &sequence {
            if free > 0 && placement.start < free {
                self.faults.push(Fault::BeforeMachineFree { placement, free });
            }
            if let Some(other) = holder.filter(|other| placement.start < other.end) {
                self.faults.push(Fault::Overlap { placement, other });
            }
            if holder.is_none_or(|other| other.end < placement.end) {
                holder = Some(placement);
            }
            let first_unfinished = stops.partition_point(|stop| stop.end <= placement.start);
            if let Some(&stop) = stops.get(first_unfinished).filter(|s| s.start < placement.end) {
                self.faults.push(Fault::DuringStop { placement, stop });
            }
        }
        if self.instance.has_changeovers() {
            check_changeovers(self.instance, machine, &sequence, &mut self.faults);
        }
    }
}
