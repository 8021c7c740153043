//! Turns a shop's shift calendar into the breaks of its instance, for as long as a plan can last.

use jssp_core::{MAX_OPERATIONS, Stop, Time};

use super::amount::{Amount, Unit};
use super::local_time::{LocalTime, SECONDS_PER_DAY};
use super::named::Shop;
use super::shifts::Need;
use crate::messages::{Problem, ReadError, invalid_instance, quoted};

/// So few breaks cost nothing, and are laid out even if a plan is unlikely to reach them.
const FREE_BREAKS: f64 = 20_000.0;

impl Shop {
    /// The time up to which a calendar's breaks are laid out. A plan that ends later is not valid.
    pub fn calendar_end(&self) -> Option<Time> {
        let reach = Amount::whole(self.shifts.as_ref()?.reach);
        Some(self.tick().count(reach.converted(Unit::Second, self.clock.unit?)))
    }

    /// Lays a calendar's breaks out far enough for a plan that begins at `from`. That may make the
    /// tick finer.
    pub fn extend_calendar(&mut self, from: Time) -> Result<(), ReadError> {
        self.lay_out_breaks(from).map_err(|problem| problem.in_source("the shop"))
    }

    pub(crate) fn lay_out_breaks(&mut self, from: Time) -> Result<(), Problem> {
        let (Some(shifts), Some(start), Some(unit)) =
            (&self.shifts, self.clock.start, self.clock.unit)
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
            let years = (most / (365 * SECONDS_PER_DAY) as f64).floor();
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
        let until =
            (until.min(start.seconds() + most as i64) / SECONDS_PER_DAY + 1) * SECONDS_PER_DAY;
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
        self.refine_tick(moments.map(|&moment| time(moment))).map_err(invalid_instance)?;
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
        laid.map_err(invalid_instance)
    }

    /// Refuses work that fits on none of its machines, each of which has so many ticks of `room`.
    fn refuse_lack_of_room(&self, room: &[f64], until: Option<LocalTime>) -> Result<(), Problem> {
        let (instance, mut left) = (self.instance(), room.to_vec());
        for operation in instance.jobs().flat_map(|job| instance.operations_of(job)) {
            let options = instance.options(operation);
            if let [only] = options {
                left[only.machine.index()] -= only.duration as f64;
            }
            let fits = |option: &jssp_core::Operation| {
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
