//! Jobs, operations and faults in their files' own words.

use jssp_common::formats::{Label, ScheduleFile, Shop};
use jssp_common::{Fault, JobId, Placement};

/// The most machines that a fault lists.
const OPTIONS: usize = 6;

/// Names things as a shop and a schedule's file do.
pub struct Wording<'a> {
    pub shop: &'a Shop,
    pub file: &'a ScheduleFile,
}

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

    pub fn operation(&self, job: JobId, operation: usize) -> String {
        if let Some(step) = self.file.foreign_step(job, operation) {
            return format!("{} step {step}", self.job(job));
        }
        let step = self.shop.step(job, operation).map(|step| format!(" (step {step})"));
        format!("{} operation {operation}{}", self.job(job), step.unwrap_or_default())
    }

    pub fn fault(&self, fault: Fault) -> String {
        let (instance, time) = (self.shop.instance(), |ticks| self.shop.time(ticks));
        let machine = |machine| labelled("machine", self.file.machine(self.shop, machine));
        let which = |placement: Placement| self.operation(placement.job, placement.operation);
        let placed =
            |p: Placement| format!("{} from {} to {}", which(p), time(p.start), time(p.end));
        match fault {
            Fault::Unknown(placement) => format!("{} is not in the shop", which(placement)),
            Fault::Repeated(placement) => format!("{} is a repeat", placed(placement)),
            Fault::Missing { job, operation } => {
                format!("{} is missing", self.operation(job, operation))
            }
            Fault::WrongMachine { placement, expected } => {
                let options = placement.operation_in(instance).map(|id| instance.options(id));
                let (given, expected) = match options {
                    Some(options @ [_, _, ..]) => {
                        let mut names: Vec<_> =
                            options.iter().take(OPTIONS).map(|o| machine(o.machine)).collect();
                        names.extend(
                            (options.len() > OPTIONS).then(|| "another of its options".to_owned()),
                        );
                        (machine(placement.machine), names.join(" or "))
                    }
                    _ => (machine(placement.machine), machine(expected)),
                };
                format!("{} is on {given}, but needs {expected}", which(placement))
            }
            Fault::WrongDuration { placement, expected } => {
                let pauses = placement.machine.index() < instance.machine_count()
                    && !instance.breaks(placement.machine).is_empty();
                let breaks = if pauses { ", not counting breaks" } else { "" };
                format!("{} should have the duration {}{breaks}", placed(placement), time(expected))
            }
            Fault::BeforeRelease { placement, release } => {
                format!(
                    "{} starts before its job's release at {}",
                    placed(placement),
                    time(release)
                )
            }
            Fault::BeforePredecessor { placement, previous } => {
                let (number, end) = (previous.operation, time(previous.end));
                format!("{} starts before operation {number} ends at {end}", placed(placement))
            }
            Fault::Overlap { placement, other } => {
                let machine = machine(placement.machine);
                format!("{} overlaps {} on {machine}", placed(placement), placed(other))
            }
            Fault::DuringStop { placement, stop } => {
                let (machine, start, end) =
                    (machine(stop.machine), time(stop.start), time(stop.end));
                format!("{} runs while {machine} is down, from {start} to {end}", placed(placement))
            }
            Fault::StartsInBreak { placement, pause } => {
                let (machine, start, end) =
                    (machine(pause.machine), time(pause.start), time(pause.end));
                format!(
                    "{} starts in a break of {machine}, from {start} to {end}",
                    placed(placement)
                )
            }
            Fault::EndsInBreak { placement, pause } => {
                let done = time(pause.start);
                format!(
                    "{} should end at {done}, when its work is done and a break begins",
                    placed(placement)
                )
            }
            Fault::DuringWait { placement, previous, until } => {
                let (number, until) = (previous.operation, time(until));
                format!(
                    "{} starts before the wait after operation {number} ends at {until}",
                    placed(placement)
                )
            }
            Fault::BeforeComponent { placement, component, completion } => {
                let (component, completion) = (self.job(component), time(completion));
                format!(
                    "{} starts before {component} is complete at {completion}",
                    placed(placement)
                )
            }
            Fault::ShortChangeover { placement, previous, needed } => {
                let (machine, needed) = (machine(placement.machine), time(needed));
                let after = previous.map(|previous| format!(" after {}", placed(previous)));
                let after = after.unwrap_or_default();
                format!(
                    "{} leaves {machine} too little time for a changeover of {needed}{after}",
                    placed(placement)
                )
            }
            other => format!("{other:?}"),
        }
    }
}
