//! From a calendar's entries to one machine's working hours.
//!
//! Entries apply in four layers: the weekly ones for all machines, the machine's own weekly ones,
//! and then the dated ones in the same order. If a layer's shifts overlap a day's earlier shifts,
//! they replace them, and otherwise they are added. A shift belongs to the day on which it starts.

use std::collections::BTreeMap;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::calendar_entry::{CalendarEntry, Period};
use super::local_time::{SECONDS_PER_DAY, weekday};
use crate::messages::Problem;

const WHOLE_DAY: Period = [0, SECONDS_PER_DAY];

/// One day's shifts and pauses, in seconds from its midnight: either all of them, or those that one
/// layer of entries gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct DayHours {
    is_closed: bool,
    shifts: Vec<Period>,
    pauses: Vec<Period>,
}

impl DayHours {
    /// What the weekly ones among some entries say of a day of the week.
    fn of_weekly(entries: &[&CalendarEntry], weekday: usize) -> Self {
        let mut hours = Self::default();
        for entry in entries {
            if entry.dates.is_none() && entry.days[weekday] {
                hours.add(entry);
            }
        }
        hours
    }

    fn add(&mut self, entry: &CalendarEntry) {
        if entry.is_open {
            self.shifts.push(entry.period.unwrap_or(WHOLE_DAY));
        } else if let Some(pause) = entry.period {
            self.pauses.push(pause);
        } else {
            self.is_closed = true;
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.shifts.iter().any(|[start, end]| {
            other
                .shifts
                .iter()
                .any(|[other_start, other_end]| start < other_end && other_start < end)
        })
    }

    fn apply(&mut self, layer: &Self) {
        if layer.is_closed || layer.overlaps(self) {
            self.shifts.clear();
        }
        self.shifts.extend(&layer.shifts);
        self.pauses.extend(&layer.pauses);
    }
}

/// What the dated entries say of one day.
#[derive(Default)]
struct Exception {
    for_all_machines: DayHours,
    for_this_machine: DayHours,
}

/// The shifts and pauses of consecutive days, in seconds since 1970 began.
#[derive(Default)]
struct Timeline {
    shifts: Vec<Period>,
    pauses: Vec<Period>,
}

impl Timeline {
    fn add_day(&mut self, day: i64, hours: &DayHours) {
        let on_day = |period: &Period| period.map(|time| day * SECONDS_PER_DAY + time);
        self.shifts.extend(hours.shifts.iter().map(on_day));
        self.pauses.extend(hours.pauses.iter().map(on_day));
    }

    /// The pauses, and whatever lies outside the shifts, from `from` to `until`.
    fn into_breaks(self, from: i64, until: i64) -> Vec<Period> {
        let mut breaks = self.pauses;
        let mut idle_since = from;
        for [start, end] in merged(self.shifts) {
            breaks.push([idle_since, start]);
            idle_since = end;
        }
        breaks.push([idle_since, until]);
        for period in &mut breaks {
            *period = period.map(|moment| moment.clamp(from, until));
        }
        breaks.retain(|[start, end]| start < end);
        merged(breaks)
    }
}

/// The periods in order, with those that overlap or touch as one.
fn merged(mut periods: Vec<Period>) -> Vec<Period> {
    periods.sort_unstable();
    let mut merged: Vec<Period> = Vec::new();
    for [start, end] in periods {
        match merged.last_mut() {
            Some([_, last_end]) if start <= *last_end => *last_end = end.max(*last_end),
            _ => merged.push([start, end]),
        }
    }
    merged
}

/// The seconds that some periods last together.
pub fn total_seconds(periods: &[Period]) -> i64 {
    periods.iter().map(|[start, end]| end - start).sum()
}

/// One machine's working hours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hours {
    /// A usual week, from Monday.
    week: [DayHours; 7],
    /// The entries with dates, sorted by them.
    dated: Vec<CalendarEntry>,
    /// Whether the calendar has weekly shifts, but none for this machine.
    pub lacks_shifts: bool,
    /// Whether its own shifts replace those for all machines on some days, while it keeps those on
    /// a day of which its own entries say nothing.
    pub has_borrowed_days: bool,
    /// Whether its own shifts replace those for all machines on some day.
    replaces_general_shifts: bool,
    /// Whether its own shifts come on top of those for all machines on some day.
    adds_to_general_shifts: bool,
}

impl Hours {
    /// The hours of the machine that the entries at the positions `own` name.
    pub fn new(entries: &[CalendarEntry], own: &[usize]) -> Self {
        let general: Vec<_> = entries.iter().filter(|entry| entry.machines.is_none()).collect();
        let own: Vec<_> = own.iter().map(|&index| &entries[index]).collect();
        let applicable = [&general[..], &own[..]].concat();

        let is_weekly_shift = |entry: &CalendarEntry| entry.is_open && entry.dates.is_none();
        let has_weekly_shifts = applicable.iter().any(|entry| is_weekly_shift(entry));
        let lacks_shifts = !has_weekly_shifts && entries.iter().any(is_weekly_shift);
        // A calendar of holidays alone leaves every other day open.
        let works_around_the_clock = lacks_shifts || !applicable.iter().any(|entry| entry.is_open);

        let mut week: [DayHours; 7] = Default::default();
        let mut replaces_general_shifts = false;
        let mut adds_to_general_shifts = false;
        let mut keeps_general_shifts = false;
        for (weekday, day) in week.iter_mut().enumerate() {
            if works_around_the_clock {
                day.shifts.push(WHOLE_DAY);
            }
            day.apply(&DayHours::of_weekly(&general, weekday));
            let own_layer = DayHours::of_weekly(&own, weekday);
            if !day.shifts.is_empty() {
                let overlaps = own_layer.overlaps(day);
                replaces_general_shifts |= overlaps;
                adds_to_general_shifts |= !overlaps && !own_layer.shifts.is_empty();
                keeps_general_shifts |= own_layer == DayHours::default();
            }
            day.apply(&own_layer);
        }

        let mut dated: Vec<_> =
            applicable.into_iter().filter(|entry| entry.dates.is_some()).cloned().collect();
        dated.sort_by_key(|entry| entry.dates);
        Self {
            week,
            dated,
            lacks_shifts,
            has_borrowed_days: replaces_general_shifts && keeps_general_shifts,
            replaces_general_shifts,
            adds_to_general_shifts,
        }
    }

    /// How the machine's own shifts and those for all machines were put together, if it has both.
    pub fn remark(&self) -> Option<&'static str> {
        if self.replaces_general_shifts {
            Some("replace those for all machines, on the days where they overlap")
        } else if self.adds_to_general_shifts {
            Some("come on top of those for all machines")
        } else {
            None
        }
    }

    /// The breaks of a usual week.
    fn weekly_breaks(&self) -> Vec<Period> {
        let mut timeline = Timeline::default();
        // A night shift of the day before may reach into the week.
        for day in -1..7 {
            timeline.add_day(day, &self.week[weekday(day)]);
        }
        timeline.into_breaks(0, 7 * SECONDS_PER_DAY)
    }

    pub fn working_seconds_per_week(&self) -> i64 {
        7 * SECONDS_PER_DAY - total_seconds(&self.weekly_breaks())
    }

    pub fn breaks_per_week(&self) -> usize {
        self.weekly_breaks().len()
    }

    /// A later end for the span from `from` to `until`, which leaves at least the working time
    /// that usual weeks would. Without a usual week, it lies after the last dated shift.
    pub fn end_allowing_for_exceptions(&self, from: i64, mut until: i64) -> i64 {
        let has_usual_week = self.working_seconds_per_week() > 0;
        for [first_day, last_day] in self.dated.iter().filter_map(|entry| entry.dates) {
            let start = first_day * SECONDS_PER_DAY;
            let end = (last_day + 1) * SECONDS_PER_DAY;
            // A night shift may reach into the next day.
            let end_of_effect = end + SECONDS_PER_DAY;
            if end_of_effect <= from {
                continue;
            }
            if !has_usual_week {
                until = until.max(end_of_effect);
            } else if start < until {
                // The lost days are made up for only when the same days of the week come again.
                until += end - start.max(from) + 7 * SECONDS_PER_DAY;
            }
        }
        until
    }

    /// The periods without work from `from` to `until`, in seconds since 1970 began.
    pub fn breaks(&self, from: i64, until: i64) -> Result<Vec<Period>, Problem> {
        // A night shift of the day before may reach into the first day.
        let first_day = from.div_euclid(SECONDS_PER_DAY) - 1;
        let last_day = until.div_euclid(SECONDS_PER_DAY);
        let exceptions = self.exceptions(first_day, last_day)?;
        let mut timeline = Timeline::default();
        for day in first_day..=last_day {
            let mut hours = self.week[weekday(day)].clone();
            if let Some(exception) = exceptions.get(&day) {
                hours.apply(&exception.for_all_machines);
                hours.apply(&exception.for_this_machine);
            }
            timeline.add_day(day, &hours);
        }
        Ok(timeline.into_breaks(from, until))
    }

    /// What the dated entries say of each of these days that they mention.
    fn exceptions(
        &self,
        first_day: i64,
        last_day: i64,
    ) -> Result<BTreeMap<i64, Exception>, Problem> {
        let mut exceptions = BTreeMap::<i64, Exception>::new();
        let mut count = 0;
        for entry in &self.dated {
            let Some([first, last]) = entry.dates else { continue };
            for day in first.max(first_day)..=last.min(last_day) {
                if !entry.days[weekday(day)] {
                    continue;
                }
                let exception = exceptions.entry(day).or_default();
                match entry.machines {
                    None => exception.for_all_machines.add(entry),
                    Some(_) => exception.for_this_machine.add(entry),
                }
                count += 1;
            }
            if count > MAX_OPERATIONS {
                return Err(Problem::new(InvalidInstance::TooMany("days of exceptions")));
            }
        }
        Ok(exceptions)
    }
}
