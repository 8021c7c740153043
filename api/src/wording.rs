//! Jobs, operations and faults in their files' own words.

use jssp_common::formats::{Label, ScheduleFile, Shop};
use jssp_common::{Fault, JobId, MachineId, Placement, Stop, Time};

use crate::text::list;

/// The most machines that a fault offers in place of a wrong one.
const MAX_LISTED_MACHINES: usize = 6;

/// Names things as a shop and a schedule's file do.
pub struct Wording<'a> {
    pub shop: &'a Shop,
    pub file: &'a ScheduleFile,
}

/// Such as ``job 3`` or ``job `Shaft` ``.
fn labelled(kind: &str, label: Label) -> String {
    match label {
        Label::Number(_) => format!("{kind} {label}"),
        Label::Name(_) => format!("{kind} `{label}`"),
    }
}

impl Wording<'_> {
    pub fn job(&self, job: JobId) -> String {
        labelled("job", self.file.job(self.shop, job))
    }

    fn machine(&self, machine: MachineId) -> String {
        labelled("machine", self.file.machine(self.shop, machine))
    }

    /// Such as `job 3 operation 1 (step 20)`.
    pub fn operation(&self, job: JobId, operation: usize) -> String {
        let name = self.job(job);
        if let Some(step) = self.file.foreign_step(job, operation) {
            return format!("{name} step {step}");
        }
        match self.shop.step(job, operation) {
            Some(step) => format!("{name} operation {operation} (step {step})"),
            None => format!("{name} operation {operation}"),
        }
    }

    pub fn operation_of(&self, placement: Placement) -> String {
        self.operation(placement.job, placement.operation)
    }

    /// Such as `job 3 operation 1 from 4 to 9`.
    fn placed(&self, placement: Placement) -> String {
        format!("{} {}", self.operation_of(placement), self.period(placement.start, placement.end))
    }

    fn period(&self, start: Time, end: Time) -> String {
        format!("from {} to {}", self.shop.time(start), self.shop.time(end))
    }

    /// An indented line for each of the first faults.
    pub fn fault_list(&self, faults: Vec<Fault>) -> String {
        list(faults.into_iter().map(|fault| self.fault(fault)))
    }

    pub fn fault(&self, fault: Fault) -> String {
        let time = |ticks| self.shop.time(ticks);
        let too_early =
            |placement, event: String| format!("{} starts before {event}", self.placed(placement));
        match fault {
            Fault::Unknown(placement) => {
                format!("{} is not in the shop", self.operation_of(placement))
            }
            Fault::Repeated(placement) => format!("{} is a repeat", self.placed(placement)),
            Fault::Missing { job, operation } => {
                format!("{} is missing", self.operation(job, operation))
            }
            Fault::WrongMachine { placement, expected } => self.wrong_machine(placement, expected),
            Fault::WrongDuration { placement, expected } => {
                self.wrong_duration(placement, expected)
            }
            Fault::Overlap { placement, other } => self.overlap(placement, other),
            Fault::DuringStop { placement, stop } => self.during_stop(placement, stop),
            Fault::StartsInBreak { placement, pause } => self.starts_in_break(placement, pause),
            Fault::EndsInBreak { placement, pause } => self.ends_in_break(placement, pause),
            Fault::ShortChangeover { placement, previous, needed } => {
                self.short_changeover(placement, previous, needed)
            }
            Fault::BeforeRelease { placement, release } => {
                too_early(placement, format!("its job's release at {}", time(release)))
            }
            Fault::BeforePredecessor { placement, previous } => {
                let event =
                    format!("operation {} ends at {}", previous.operation, time(previous.end));
                too_early(placement, event)
            }
            Fault::DuringWait { placement, previous, until } => {
                let wait = format!("the wait after operation {}", previous.operation);
                too_early(placement, format!("{wait} ends at {}", time(until)))
            }
            Fault::BeforeComponent { placement, component, completion } => {
                let event = format!("{} is complete at {}", self.job(component), time(completion));
                too_early(placement, event)
            }
            other => format!("{other:?}"),
        }
    }

    fn wrong_machine(&self, placement: Placement, expected: MachineId) -> String {
        let instance = self.shop.instance();
        let mut allowed = vec![self.machine(expected)];
        if let Some(operation) = placement.operation_in(instance)
            && instance.options(operation).len() > 1
        {
            let options = instance.options(operation);
            let listed = options.iter().take(MAX_LISTED_MACHINES);
            allowed = listed.map(|option| self.machine(option.machine)).collect();
            if options.len() > MAX_LISTED_MACHINES {
                allowed.push("another of its options".to_owned());
            }
        }
        let given = self.machine(placement.machine);
        format!(
            "{} is on {given}, but needs {}",
            self.operation_of(placement),
            allowed.join(" or ")
        )
    }

    fn wrong_duration(&self, placement: Placement, expected: Time) -> String {
        let instance = self.shop.instance();
        let is_in_shop = placement.machine.index() < instance.machine_count();
        let has_breaks = is_in_shop && !instance.breaks(placement.machine).is_empty();
        let breaks = if has_breaks { ", not counting breaks" } else { "" };
        let expected = self.shop.time(expected);
        format!("{} should have the duration {expected}{breaks}", self.placed(placement))
    }

    fn overlap(&self, placement: Placement, other: Placement) -> String {
        let machine = self.machine(placement.machine);
        format!("{} overlaps {} on {machine}", self.placed(placement), self.placed(other))
    }

    fn during_stop(&self, placement: Placement, stop: Stop) -> String {
        let machine = self.machine(stop.machine);
        let period = self.period(stop.start, stop.end);
        format!("{} runs while {machine} is down, {period}", self.placed(placement))
    }

    fn starts_in_break(&self, placement: Placement, pause: Stop) -> String {
        let machine = self.machine(pause.machine);
        let period = self.period(pause.start, pause.end);
        format!("{} starts in a break of {machine}, {period}", self.placed(placement))
    }

    fn ends_in_break(&self, placement: Placement, pause: Stop) -> String {
        let operation = self.placed(placement);
        let done = self.shop.time(pause.start);
        format!("{operation} should end at {done}, when its work is done and a break begins")
    }

    fn short_changeover(
        &self,
        placement: Placement,
        previous: Option<Placement>,
        needed: Time,
    ) -> String {
        let operation = self.placed(placement);
        let machine = self.machine(placement.machine);
        let needed = self.shop.time(needed);
        let after = match previous {
            Some(previous) => format!(" after {}", self.placed(previous)),
            None => String::new(),
        };
        format!("{operation} leaves {machine} too little time for a changeover of {needed}{after}")
    }
}
