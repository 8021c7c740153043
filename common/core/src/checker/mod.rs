//! The judge of schedules. It reads the instance's plain data and shares no logic with the
//! simulator or its calendars, so that a fault in one cannot hide in the other.

pub(crate) mod changeovers;

use crate::{Instance, JobId, MachineId, OperationId, Placement, Stop, Time};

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
    /// The operation needs the machine `expected`, or another of its options.
    WrongMachine { placement: Placement, expected: MachineId },
    /// The operation takes `expected`, not counting breaks.
    WrongDuration { placement: Placement, expected: Time },
    /// The operation starts before its job's `release`, which is 0 unless the instance sets it.
    BeforeRelease { placement: Placement, release: Time },
    /// The operation starts before the `previous` one of its job has ended.
    BeforePredecessor { placement: Placement, previous: Placement },
    /// The operation starts while the `other` one holds its machine.
    Overlap { placement: Placement, other: Placement },
    /// The operation runs during a `stop` of its machine.
    DuringStop { placement: Placement, stop: Stop },
    /// The operation starts in a `pause`, a break of its machine.
    StartsInBreak { placement: Placement, pause: Stop },
    /// The operation's work is done when a `pause` begins, but it ends later.
    EndsInBreak { placement: Placement, pause: Stop },
    /// The operation starts during the wait of the `previous` one, which lasts `until` then.
    DuringWait { placement: Placement, previous: Placement, until: Time },
    /// The operation starts before the `completion` of a `component`, which its job comes after.
    BeforeComponent { placement: Placement, component: JobId, completion: Time },
    /// The machine has less than the `needed` working time since its `previous` operation, which
    /// is none if that ran before the instance begins.
    ShortChangeover { placement: Placement, previous: Option<Placement>, needed: Time },
    /// The operation starts before its machine is `free` of the work from before the instance.
    BeforeMachineFree { placement: Placement, free: Time },
}

/// Every fault of a schedule; none if it is feasible and complete.
pub fn check(instance: &Instance, placements: &[Placement]) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut placed: Vec<Option<&Placement>> = vec![None; instance.operations().len()];
    for placement in placements {
        match placement.operation_in(instance).map(|operation| &mut placed[operation.index()]) {
            None => faults.push(Fault::Unknown(*placement)),
            Some(Some(_)) => faults.push(Fault::Repeated(*placement)),
            Some(slot) => *slot = Some(placement),
        }
    }
    let breaks: Vec<_> = match instance.has_breaks() {
        true => instance.machines().map(|machine| Closed::new(instance.breaks(machine))).collect(),
        false => Vec::new(),
    };
    let mut checker = Checker { instance, placed: &placed, breaks, faults };
    instance.jobs().for_each(|job| checker.job(job));
    let mut by_machine = vec![Vec::new(); instance.machine_count()];
    for &placement in placed.iter().flatten() {
        if let Some(sequence) = by_machine.get_mut(placement.machine.index()) {
            sequence.push(placement);
        }
    }
    for (machine, sequence) in instance.machines().zip(by_machine) {
        checker.machine(machine, sequence);
    }
    checker.faults
}

/// One machine's breaks, or its stops.
struct Closed<'a> {
    periods: &'a [Stop],
    /// The total length of the first so many periods.
    sums: Vec<Time>,
}

impl<'a> Closed<'a> {
    fn new(periods: &'a [Stop]) -> Self {
        let mut sums = vec![0];
        for period in periods {
            sums.push(sums[sums.len() - 1] + (period.end - period.start));
        }
        Self { periods, sums }
    }

    /// The period that holds the tick from `time` to `time + 1`.
    fn at(&self, time: Time) -> Option<Stop> {
        let begun = self.periods.partition_point(|period| period.start <= time);
        self.periods[..begun].last().copied().filter(|period| time < period.end)
    }

    /// How much of the time from `from` to `to` is closed.
    fn between(&self, from: Time, to: Time) -> Time {
        let before = |time| {
            let over = self.periods.partition_point(|period| period.end <= time);
            self.sums[over] + self.at(time).map_or(0, |period| time - period.start)
        };
        before(to) - before(from)
    }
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
    fn job(&mut self, job: JobId) {
        let release = self.instance.release(job);
        let mut previous: Option<(Placement, Time)> = None;
        for (operation, id) in self.instance.operations_of(job).enumerate() {
            let Some(&placement) = self.placed[id.index()] else {
                self.faults.push(Fault::Missing { job, operation });
                continue;
            };
            self.work(id, placement);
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
                None => self.components(placement),
            }
            previous = Some((placement, placement.end.saturating_add(self.instance.wait(id))));
        }
    }

    /// The operation's machine, and its working time there.
    fn work(&mut self, operation: OperationId, placement: Placement) {
        let Placement { machine, start, end, .. } = placement;
        let options = self.instance.options(operation);
        let chosen = options.iter().find(|option| option.machine == machine);
        if chosen.is_none() {
            self.faults.push(Fault::WrongMachine { placement, expected: options[0].machine });
        }
        let ((Some(needed), _) | (None, [needed])) = (chosen, options) else { return };
        let breaks = self.breaks.get(machine.index());
        let paused = breaks.map_or(0, |breaks| breaks.between(start, end.max(start)));
        let pause_at = |time| breaks.and_then(|breaks| breaks.at(time));
        if let Some(pause) = pause_at(start) {
            self.faults.push(Fault::StartsInBreak { placement, pause });
        }
        if end.checked_sub(start) != Some(needed.duration + paused) {
            self.faults.push(Fault::WrongDuration { placement, expected: needed.duration });
        } else if let Some(pause) = (needed.duration > 0).then(|| pause_at(end - 1)).flatten() {
            self.faults.push(Fault::EndsInBreak { placement, pause });
        }
    }

    fn components(&mut self, placement: Placement) {
        for &component in self.instance.after(placement.job) {
            let last = OperationId(self.instance.span(component).end as u32 - 1);
            let Some(done) = self.placed[last.index()] else { continue };
            let completion = done.end.saturating_add(self.instance.wait(last));
            if placement.start < completion {
                self.faults.push(Fault::BeforeComponent { placement, component, completion });
            }
        }
    }

    fn machine(&mut self, machine: MachineId, mut sequence: Vec<&Placement>) {
        sequence.sort_unstable_by_key(|p| (p.start, p.end, p.job, p.operation));
        let (stops, free) =
            (self.instance.stops(machine), self.instance.machine_start(machine).free);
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
            changeovers::check(self.instance, machine, &sequence, &mut self.faults);
        }
    }
}
