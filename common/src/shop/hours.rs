//! From a calendar's rules to one machine's working hours.
//!
//! Rules apply in layers: the weekly ones for all machines, the machine's own, then the dated ones
//! in the same order. Hours that overlap a day's earlier ones replace them, and others are added.
//! A shift belongs to the day on which it starts.

use std::collections::BTreeMap;

use jssp_core::MAX_OPERATIONS;

use super::calendar_entry::{CalendarEntry, Period};
use super::local_time::{SECONDS_PER_DAY, weekday};
use crate::messages::Problem;

/// What one layer of rules says of one day.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Layer {
    is_closed: bool,
    shifts: Vec<Period>,
    pauses: Vec<Period>,
}

impl Layer {
    fn add(&mut self, rule: &CalendarEntry) {
        match (rule.period, rule.is_open) {
            (None, false) => self.is_closed = true,
            (Some(pause), false) => self.pauses.push(pause),
            (shift, true) => self.shifts.push(shift.unwrap_or([0, SECONDS_PER_DAY])),
        }
    }

    fn overlaps(&self, day: &Self) -> bool {
        self.shifts.iter().any(|a| day.shifts.iter().any(|b| a[0] < b[1] && b[0] < a[1]))
    }

    fn apply_to(&self, day: &mut Self) {
        if self.is_closed || self.overlaps(day) {
            day.shifts.clear();
        }
        day.shifts.extend(&self.shifts);
        day.pauses.extend(&self.pauses);
    }
}

/// One machine's working hours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hours {
    week: [Layer; 7],
    /// By their first day.
    dated: Vec<CalendarEntry>,
    /// The calendar has shifts, but none for this machine.
    pub lacks_shifts: bool,
    /// Whether it has weekly shifts of its own, and on some other day those for all machines.
    pub has_borrowed_days: bool,
    /// Whether its own shifts replace those for all machines, and whether they add to them.
    own_shifts: [bool; 2],
}

/// Sorted, with those that overlap or touch as one.
fn merged(mut periods: Vec<Period>) -> Vec<Period> {
    periods.sort_unstable();
    periods.dedup_by(|later, earlier| {
        let touches = later[0] <= earlier[1];
        earlier[1] = earlier[1].max(if touches { later[1] } else { earlier[1] });
        touches
    });
    periods
}

/// The pauses, and whatever lies outside the shifts, from `from` to `until`.
fn closed(shifts: Vec<Period>, mut pauses: Vec<Period>, from: i64, until: i64) -> Vec<Period> {
    let mut free = from;
    for [start, end] in merged(shifts).into_iter().chain([[until; 2]]) {
        pauses.push([free, start]);
        free = end;
    }
    let within = pauses.into_iter().map(|period| period.map(|moment| moment.clamp(from, until)));
    merged(within.filter(|[start, end]| start < end).collect())
}

impl Hours {
    /// Of the machine that has these of the `rules` as its `own`.
    pub fn new(rules: &[CalendarEntry], own: &[usize]) -> Self {
        let general = || rules.iter().filter(|rule| rule.machines.is_none());
        let own = || own.iter().map(|&index| &rules[index]);
        let is_shift = |rule: &&CalendarEntry| rule.is_open && rule.dates.is_none();
        let has_shifts = general().chain(own()).any(|rule| is_shift(&rule));
        let others_have = rules.iter().any(|rule| is_shift(&rule));
        let is_unlimited =
            !has_shifts && (others_have || !general().chain(own()).any(|rule| rule.is_open));
        let (mut own_shifts, mut borrows) = ([false; 2], false);
        let week = std::array::from_fn(|weekday| {
            let mut day = Layer {
                shifts: Vec::from_iter(is_unlimited.then_some([0, SECONDS_PER_DAY])),
                ..Layer::default()
            };
            for (is_own, rules) in [(false, general().collect::<Vec<_>>()), (true, own().collect())]
            {
                let mut layer = Layer::default();
                rules
                    .iter()
                    .filter(|rule| rule.dates.is_none() && rule.days[weekday])
                    .for_each(|rule| layer.add(rule));
                if is_own && !layer.shifts.is_empty() && !day.shifts.is_empty() {
                    own_shifts[usize::from(!layer.overlaps(&day))] = true;
                }
                borrows |= is_own && layer == Layer::default() && !day.shifts.is_empty();
                layer.apply_to(&mut day);
            }
            day
        });
        let mut dated: Vec<_> =
            general().chain(own()).filter(|rule| rule.dates.is_some()).cloned().collect();
        dated.sort_by_key(|rule| rule.dates);
        let has_borrowed_days = borrows && own_shifts[0];
        Self {
            week,
            dated,
            lacks_shifts: !has_shifts && others_have,
            has_borrowed_days,
            own_shifts,
        }
    }

    /// How the machine's own shifts and those for all machines were put together.
    pub fn remark(&self) -> Option<&'static str> {
        match self.own_shifts {
            [true, _] => Some("replace those for all machines, on the days where they overlap"),
            [_, true] => Some("come on top of those for all machines"),
            _ => None,
        }
    }

    /// The breaks of a usual week, which follows another.
    fn weekly_breaks(&self) -> Vec<Period> {
        let (mut shifts, mut pauses) = (Vec::new(), Vec::new());
        for day in -1..7 {
            let Layer { shifts: own, pauses: rests, .. } = &self.week[weekday(day)];
            let later = |period: &Period| period.map(|time| day * SECONDS_PER_DAY + time);
            shifts.extend(own.iter().map(later));
            pauses.extend(rests.iter().map(later));
        }
        closed(shifts, pauses, 0, 7 * SECONDS_PER_DAY)
    }

    /// The seconds of work in a usual week.
    pub fn per_week(&self) -> i64 {
        7 * SECONDS_PER_DAY
            - self.weekly_breaks().iter().map(|[start, end]| end - start).sum::<i64>()
    }

    pub fn breaks_per_week(&self) -> usize {
        self.weekly_breaks().len()
    }

    /// A later end, which makes up for the exceptions between `from` and `until`.
    pub fn prolonged(&self, from: i64, mut until: i64) -> i64 {
        let has_week = self.per_week() > 0;
        for [first, last] in self
            .dated
            .iter()
            .filter_map(|rule| rule.dates)
            .filter(|dates| (dates[1] + 2) * SECONDS_PER_DAY > from)
        {
            if !has_week {
                until = until.max((last + 2) * SECONDS_PER_DAY);
            } else if first * SECONDS_PER_DAY < until {
                until += (last + 8) * SECONDS_PER_DAY - from.max(first * SECONDS_PER_DAY);
            }
        }
        until
    }

    /// The periods without work, in seconds since 1970 began.
    pub fn breaks(&self, from: i64, until: i64) -> Result<Vec<Period>, Problem> {
        let (first, last) =
            (from.div_euclid(SECONDS_PER_DAY) - 1, until.div_euclid(SECONDS_PER_DAY));
        let (mut exceptions, mut count) = (BTreeMap::<i64, [Layer; 2]>::new(), 0);
        for rule in &self.dated {
            let [start, end] = rule.dates.unwrap_or([0, -1]);
            for day in (start.max(first)..=end.min(last)).filter(|&day| rule.days[weekday(day)]) {
                exceptions.entry(day).or_default()[usize::from(rule.machines.is_some())].add(rule);
                count += 1;
            }
            if count > MAX_OPERATIONS {
                return Err(Problem::new(jssp_core::InvalidInstance::TooMany(
                    "days of exceptions",
                )));
            }
        }
        let (mut shifts, mut pauses) = (Vec::new(), Vec::new());
        for day in first..=last {
            let mut hours = self.week[weekday(day)].clone();
            exceptions.get(&day).into_iter().flatten().for_each(|layer| layer.apply_to(&mut hours));
            let dated = |period: Period| period.map(|time| day * SECONDS_PER_DAY + time);
            shifts.extend(hours.shifts.into_iter().map(dated));
            pauses.extend(hours.pauses.into_iter().map(dated));
        }
        Ok(closed(shifts, pauses, from, until))
    }
}
