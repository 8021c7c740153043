//! Judging a schedule's file.

use jssp_common::formats::{Shop, Source};
use jssp_common::{Placement, Schedule, objective_bound};

use crate::text::{count, list};
use crate::wording::Wording;
use crate::{Error, summary};

/// What the checker makes of a schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Each fault in the files' own words; none if the schedule is feasible and complete.
    pub faults: Vec<String>,
    /// In one line: how good the schedule is, or how many faults it has.
    pub headline: String,
    schedule: Option<Schedule>,
}

/// The schedule that `source` holds, unless it has faults.
pub(crate) fn feasible(shop: &mut Shop, source: &Source) -> Result<Schedule, Error> {
    let Verdict { faults, headline, schedule } = check(shop, source)?;
    schedule.ok_or_else(|| Error::Invalid(format!("{headline}:{}", list(faults.into_iter()))))
}

/// Checks a `schedule` against its shop, whose tick it may make finer.
pub fn check(shop: &mut Shop, schedule: &Source) -> Result<Verdict, Error> {
    let file = shop.schedule_from(schedule)?;
    let (instance, wording) = (shop.instance(), Wording { shop, file: &file });
    let (sound, mut faults) = match Schedule::from_placements(instance, file.placements()) {
        Ok(schedule) => (Some(schedule), Vec::new()),
        Err(faults) => (None, faults.into_iter().map(|fault| wording.fault(fault)).collect()),
    };
    faults.extend_from_slice(file.contradictions());
    let done = |p: &Placement| p.end + p.operation_in(instance).map_or(0, |id| instance.wait(id));
    let makespan = file.placements().iter().map(done).max().unwrap_or(0);
    if let Some(stated) = file.stated_makespan().filter(|&stated| stated != makespan) {
        let (stated, end) = (shop.time(stated), shop.time(makespan));
        let last = if instance.has_waits() { "job is complete" } else { "operation ends" };
        faults.push(format!("the makespan is given as {stated}, but the last {last} at {end}"));
    }
    let sound = sound.filter(|_| faults.is_empty());
    let headline = if let Some(sound) = &sound {
        format!("feasible: {}", summary::outcome(shop, sound, objective_bound(instance)))
    } else {
        let first = file.placements().iter().map(|placement| placement.operation).min();
        let is_stretched = |p: &Placement| {
            let duration =
                p.operation_in(instance).and_then(|id| instance.duration_on(id, p.machine));
            duration.is_some_and(|duration| p.end - p.start > duration)
        };
        let lacks_calendar = shop.start().is_some() && !instance.has_breaks();
        let hint = match first {
            Some(1) => "; a job's operations count from 0, not 1",
            _ if lacks_calendar && file.placements().iter().any(is_stretched) => {
                "; if its work pauses for shifts, give their calendar too"
            }
            _ => "",
        };
        format!("{} has {}{hint}", schedule.name(), count(faults.len(), "fault"))
    };
    Ok(Verdict { faults, headline, schedule: sound })
}
