//! A calendar of shifts and holidays, which makes breaks.
//!
//! | Module | Job |
//! | --- | --- |
//! | `cells` | Days, times of day, and words for open and closed |
//! | `rules` | What each row of a calendar says |
//! | `hours` | From rules to one machine's working hours |
//! | this one | Breaks, for as long as a plan can last |

mod cells;
mod hours;
mod rules;

use std::collections::HashMap;

pub(super) use cells::has_weekdays;

use super::amount::Amount;
use super::clock::DAY;
use super::draft::unfit;
use super::error::{Problem, listed, quoted};
use super::planner::{Reader, Roster};
use super::table::Table;
use super::{LocalTime, Shop, Unit};
use crate::{Instance, JobId, MAX_OPERATIONS, MachineId, OperationId, Stop, Time};
use hours::Hours;

const WEEK: f64 = 7.0 * DAY as f64;

/// The furthest that a calendar is laid out.
const MAX_YEARS: i64 = 200;

/// So few breaks cost nothing, and are laid out even if a plan is unlikely to reach them.
const FREE_BREAKS: f64 = 20_000.0;

/// The working hours of a shop's machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shifts {
    /// Each set of hours once, with the machines that keep it.
    hours: Vec<(Hours, Vec<MachineId>)>,
    /// The breaks are laid out for so many seconds from the start.
    reach: i64,
}

/// Gives a shop the breaks of some tables.
pub(super) fn add(reader: &mut Reader, shop: &mut Shop, tables: Vec<Table>) -> Result<(), Problem> {
    let Some(origin) = tables.first().map(|table| table.origin.clone()) else { return Ok(()) };
    let (mut all, roster) = (Vec::new(), Roster::of(shop));
    for table in tables {
        all.extend(rules::read(reader, table, &roster)?);
    }
    if all.is_empty() {
        reader.notes.push(format!("{origin} has no rows for this shop, so machines never pause"));
        return Ok(());
    }
    shop.timing.clock("a calendar", None).map_err(|problem| origin.claim(problem))?;
    let mut own = vec![Vec::new(); shop.instance().machine_count()];
    for (index, rule) in all.iter().enumerate() {
        rule.machines.iter().flatten().for_each(|&machine| own[machine as usize].push(index));
    }
    let (mut hours, mut known) = (Vec::new(), HashMap::new());
    let (mut unlimited, mut remarks) = (Vec::new(), Vec::new());
    for (machine, own) in shop.instance().machines().zip(&own) {
        let at = *known.entry(own).or_insert_with(|| {
            hours.push((Hours::new(&all, own), Vec::new()));
            remarks.extend(hours[hours.len() - 1].0.remark().map(|remark| (machine, remark)));
            hours.len() - 1
        });
        hours[at].1.push(machine);
        unlimited
            .extend(hours[at].0.lacks_shifts.then(|| shop.machine(machine).text().into_owned()));
    }
    let unlimited = listed(unlimited.iter().map(String::as_str));
    reader.warnings.extend(unlimited.map(|names| {
        format!("the calendar has no shifts for {names}, so work there goes on day and night")
    }));
    let borrowers = hours.iter().filter(|(own, _)| own.has_borrowed_days);
    let borrowers: Vec<_> =
        borrowers.map(|(_, machines)| shop.machine(machines[0]).text()).collect();
    reader.warnings.extend(listed(borrowers.iter().map(|name| &**name)).map(|names| {
        format!("on the days that its own rows leave out, {names} keeps the shifts for all machines; a row of those days without hours closes it")
    }));
    for (machine, remark) in remarks.into_iter().take(3) {
        reader
            .notes
            .push(format!("the shifts of {} {remark}", quoted(&shop.machine(machine).text())));
    }
    if matches!(shop.timing.unit, Some(Unit::Day | Unit::Week)) {
        reader.warnings.push("a day of a duration is 24 hours of work, and not one working day: give the durations in hours".to_owned());
    }
    shop.shifts = Some(Shifts { hours, reach: 0 });
    shop.lay_out_breaks(0).map_err(|problem| origin.claim(problem))
}

/// How long a plan can last, in seconds.
struct Need {
    /// No plan that leaves no needless gaps is longer.
    certain: f64,
    /// About what the busiest machine and the longest job take together.
    likely: f64,
}

impl Shifts {
    /// `second` is a second in ticks.
    fn need(&self, instance: &Instance, second: f64) -> Need {
        let mut pace = vec![1.0; instance.machine_count()];
        for (hours, machines) in &self.hours {
            // A machine with dated shifts alone sets no pace: all its shifts are laid out.
            let stretch = if hours.per_week() > 0 { WEEK / hours.per_week() as f64 } else { 0.0 };
            machines.iter().for_each(|machine| pace[machine.index()] = stretch / second);
        }
        let changeover =
            instance.changeovers().iter().map(|changeover| changeover.time).max().unwrap_or(0);
        // Between machines with different hours, a job may wait for most of a week at each step.
        let gap = if self.hours.len() > 1 || instance.has_waits() { WEEK } else { 0.0 };
        let mut loads = vec![0.0; instance.machine_count()];
        let mut elapsed = |operation: OperationId| {
            let options = instance.options(operation);
            let times = options.iter().map(|option| {
                let time = (option.duration + changeover) as f64 * pace[option.machine.index()];
                loads[option.machine.index()] += time / options.len() as f64;
                time
            });
            times.fold(0.0, f64::max) + instance.wait(operation) as f64 / second + gap
        };
        let lengths: Vec<f64> = instance
            .jobs()
            .map(|job| instance.operations_of(job).map(&mut elapsed).sum())
            .collect();
        let mut chains = vec![0.0; lengths.len()];
        for job in instance.jobs_in_order() {
            let before = instance
                .after(job)
                .iter()
                .map(|other: &JobId| chains[other.index()])
                .fold(0.0, f64::max);
            chains[job.index()] = before + lengths[job.index()];
        }
        let longest = |times: Vec<f64>| times.into_iter().fold(0.0, f64::max);
        Need {
            certain: lengths.iter().sum::<f64>() + 2.0 * WEEK,
            likely: longest(loads) + longest(chains) + WEEK,
        }
    }

    /// The most seconds for which so many breaks suffice.
    fn lasting(&self, breaks: f64) -> f64 {
        let per_week: usize = self
            .hours
            .iter()
            .map(|(hours, machines)| hours.breaks_per_week() * machines.len())
            .sum();
        (WEEK * breaks / per_week.max(1) as f64).min((MAX_YEARS * 365 * DAY) as f64)
    }
}

impl Shop {
    /// The time up to which a calendar's breaks are laid out. A plan that ends later is not valid.
    pub fn calendar_end(&self) -> Option<Time> {
        let reach = Amount::whole(self.shifts.as_ref()?.reach);
        Some(self.tick().count(reach.converted(Unit::Second, self.timing.unit?)))
    }

    /// Lays a calendar's breaks out far enough for a plan that begins at `from`. That may make the
    /// tick finer.
    pub fn extend_calendar(&mut self, from: Time) -> Result<(), super::ReadError> {
        self.lay_out_breaks(from).map_err(|problem| problem.in_source("the shop"))
    }

    pub(super) fn lay_out_breaks(&mut self, from: Time) -> Result<(), Problem> {
        let (Some(shifts), Some(start), Some(unit)) =
            (&self.shifts, self.timing.start, self.timing.unit)
        else {
            return Ok(());
        };
        let instance = self.instance();
        let second = self.tick().per_unit() as f64 * 1000.0 / unit.milliseconds() as f64;
        let released =
            instance.jobs().map(|job| instance.release(job)).fold(from, Time::max) as f64 / second;
        let stopped =
            instance.downtime().iter().map(|stop| stop.end).max().unwrap_or(0) as f64 / second;
        let Need { certain, likely } = shifts.need(instance, second);
        let most = shifts.lasting(0.75 * MAX_OPERATIONS as f64);
        if released + likely > most {
            let years = (most / (365 * DAY) as f64).floor();
            return Err(Problem::new(format!(
                "the calendar leaves too little room to work: its shifts end first, or the plan would take more than the {years} years that can be laid out. Check its hours, and the unit of the durations"
            )));
        }
        let span = certain.min((4.0 * likely).max(shifts.lasting(FREE_BREAKS)));
        let until = start.seconds() + (released.max(stopped) + span).min(most) as i64;
        let until = shifts
            .hours
            .iter()
            .map(|(hours, _)| hours.prolonged(start.seconds(), until))
            .max()
            .unwrap_or(until);
        // It ends at a midnight, which needs no finer tick than the shifts do.
        let until = (until.min(start.seconds() + most as i64) / DAY + 1) * DAY;
        if until - start.seconds() <= shifts.reach {
            return Ok(());
        }
        let mut all = Vec::new();
        let mut room = vec![0.0; instance.machine_count()];
        for (hours, machines) in &shifts.hours {
            let breaks = hours.breaks(start.seconds(), until)?;
            let open = until
                - start.seconds()
                - breaks.iter().map(|[start, end]| end - start).sum::<i64>();
            machines.iter().for_each(|machine| room[machine.index()] = open as f64 * second);
            all.push((breaks, machines.clone()));
        }
        self.refuse_lack_of_room(&room, LocalTime::from_seconds(until))?;
        let time =
            |seconds: i64| Amount::whole(seconds - start.seconds()).converted(Unit::Second, unit);
        let moments = all.iter().flat_map(|(breaks, _)| breaks.as_flattened()).chain([&until]);
        self.admit(moments.map(|&moment| time(moment))).map_err(unfit)?;
        let tick = self.tick();
        let laid = self.change(|parts| {
            for (breaks, machines) in &all {
                for [start, end] in
                    breaks.iter().map(|period| period.map(|moment| tick.count(time(moment))))
                {
                    parts.breaks.extend(machines.iter().map(|&machine| Stop {
                        machine,
                        start,
                        end,
                    }));
                }
            }
        });
        self.shifts.iter_mut().for_each(|shifts| shifts.reach = until - start.seconds());
        laid.map_err(unfit)
    }

    /// Refuses work that fits on none of its machines, each of which has so many ticks of `room`.
    fn refuse_lack_of_room(&self, room: &[f64], until: Option<LocalTime>) -> Result<(), Problem> {
        let (instance, mut left) = (self.instance(), room.to_vec());
        for operation in instance.jobs().flat_map(|job| instance.operations_of(job)) {
            let options = instance.options(operation);
            if let [only] = options {
                left[only.machine.index()] -= only.duration as f64;
            }
            let fits = |option: &crate::Operation| {
                let machine = option.machine.index();
                room[machine] > 0.0
                    && room[machine] + 0.5 >= option.duration as f64
                    && left[machine] > -0.5
            };
            if !options.iter().any(fits) {
                let machine = options[0].machine;
                let name = quoted(&self.machine(machine).text());
                return Err(Problem::new(match (room[machine.index()] > 0.0, until) {
                    (true, Some(_)) => format!(
                        "the calendar leaves {name} too little room to work: its shifts end before its work is done"
                    ),
                    _ => format!(
                        "the calendar never leaves {name} room to work: it has no shift after the start"
                    ),
                }));
            }
        }
        Ok(())
    }
}
