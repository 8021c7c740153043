//! Checking schedules: those in a user's file, and those that jssp itself has made.

use jssp_common::formats::{ScheduleFile, Shop, Source};
use jssp_common::{Instance, Placement, Schedule, objective_bound};

use crate::error::Error;
use crate::summary::outcome;
use crate::text::{count, list};
use crate::wording::Wording;

/// What the checker makes of a schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Each fault in the files' own words; none if the schedule is feasible and complete.
    pub faults: Vec<String>,
    /// In one line: how good the schedule is, or how many faults it has.
    pub headline: String,
    /// The schedule, if it has no fault.
    schedule: Option<Schedule>,
}

/// Checks a `schedule` against its shop, whose tick it may make finer.
pub fn check(shop: &mut Shop, schedule: &Source) -> Result<Verdict, Error> {
    let file = shop.schedule_from(schedule)?;
    let checked = Schedule::from_placements(shop.instance(), file.placements());

    let mut faults = Vec::new();
    if let Err(found) = &checked {
        let wording = Wording { shop, file: &file };
        faults.extend(found.iter().map(|&fault| wording.fault(fault)));
    }
    faults.extend_from_slice(file.contradictions());
    faults.extend(wrong_makespan(shop, &file));

    match checked {
        Ok(feasible) if faults.is_empty() => {
            let bound = objective_bound(shop.instance());
            let headline = format!("feasible: {}", outcome(shop, &feasible, bound));
            Ok(Verdict { faults, headline, schedule: Some(feasible) })
        }
        _ => {
            let mut headline = format!("{} has {}", schedule.name(), count(faults.len(), "fault"));
            if let Some(hint) = likely_cause(shop, &file) {
                headline += &format!("; {hint}");
            }
            Ok(Verdict { faults, headline, schedule: None })
        }
    }
}

/// The fault of a file that states a makespan, but not that of its own operations.
fn wrong_makespan(shop: &Shop, file: &ScheduleFile) -> Option<String> {
    let instance = shop.instance();
    let stated = file.stated_makespan()?;
    let mut completions = Vec::new();
    for placement in file.placements() {
        let wait = placement.operation_in(instance).map_or(0, |operation| instance.wait(operation));
        completions.push(placement.end + wait);
    }
    let actual = completions.into_iter().max().unwrap_or(0);
    if stated == actual {
        return None;
    }
    let last = if instance.has_waits() { "job is complete" } else { "operation ends" };
    let stated = shop.time(stated);
    let actual = shop.time(actual);
    Some(format!("the makespan is given as {stated}, but the last {last} at {actual}"))
}

/// A common slip that would explain a file's faults.
fn likely_cause(shop: &Shop, file: &ScheduleFile) -> Option<&'static str> {
    let instance = shop.instance();
    let first_operation = file.placements().iter().map(|placement| placement.operation).min();
    if first_operation == Some(1) {
        return Some("a job's operations count from 0, not 1");
    }
    let lacks_calendar = shop.start().is_some() && !instance.has_breaks();
    if lacks_calendar && file.placements().iter().any(|placement| is_too_long(instance, placement))
    {
        return Some("if its work pauses for shifts, give their calendar too");
    }
    None
}

/// Whether a placement lasts longer than its operation takes on its machine.
fn is_too_long(instance: &Instance, placement: &Placement) -> bool {
    let Some(operation) = placement.operation_in(instance) else { return false };
    let duration = instance.duration_on(operation, placement.machine);
    duration.is_some_and(|duration| placement.end - placement.start > duration)
}

/// The schedule that `source` holds, or an error that lists its faults.
pub(crate) fn feasible_schedule(shop: &mut Shop, source: &Source) -> Result<Schedule, Error> {
    let Verdict { faults, headline, schedule } = check(shop, source)?;
    schedule.ok_or_else(|| Error::Invalid(format!("{headline}:{}", list(faults.into_iter()))))
}

/// Checks a schedule that jssp has made, before anybody sees it.
pub(crate) fn require_feasible(shop: &Shop, schedule: &Schedule) -> Result<(), Error> {
    if let Some(calendar_end) = shop.calendar_end()
        && schedule.ends().iter().any(|&end| end > calendar_end)
    {
        let cause = "the calendar leaves too little room to work: its shifts end before this plan \
                     does, though a search may find one that fits";
        return Err(Error::Invalid(cause.to_owned()));
    }
    let faults = jssp_common::check(shop.instance(), &schedule.placements(shop.instance()));
    match faults.into_iter().next() {
        Some(fault) => Err(Error::Infeasible(fault.into())),
        None => Ok(()),
    }
}
