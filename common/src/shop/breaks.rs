//! Turns a shop's shift calendar into the breaks of its instance, for as long as a plan can last.

use jssp_core::{InvalidInstance, MachineId, Operation, Stop, Time};

use super::amount::{Amount, Unit};
use super::calendar_entry::Period;
use super::hours::total_seconds;
use super::local_time::LocalTime;
use super::named::Shop;
use crate::messages::{Problem, ReadError, invalid_instance, quoted};

/// Working time is compared as a float, so it may be off by less than this many ticks.
const TOLERANCE: f64 = 0.5;

/// The breaks of some machines that keep the same hours, in seconds since 1970 began.
struct SharedBreaks {
    machines: Vec<MachineId>,
    periods: Vec<Period>,
}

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

    /// [`Self::extend_calendar`] for the readers. It does nothing if the shop has no calendar.
    pub(crate) fn lay_out_breaks(&mut self, from: Time) -> Result<(), Problem> {
        let (Some(shifts), Some(start), Some(unit)) =
            (&self.shifts, self.clock.start, self.clock.unit)
        else {
            return Ok(());
        };
        let start = start.seconds();
        let ticks_per_second = self.tick().per_unit() as f64 * 1000.0 / unit.milliseconds() as f64;
        let from = from as f64 / ticks_per_second;
        let end = shifts.needed_end(self.instance(), ticks_per_second, start, from)?;
        let reach = end - start;
        if reach <= shifts.reach {
            return Ok(());
        }

        let mut breaks = Vec::new();
        let mut working_ticks = vec![0.0; self.instance().machine_count()];
        for (hours, machines) in &shifts.hours {
            let periods = hours.breaks(start, end)?;
            let working_seconds = reach - total_seconds(&periods);
            for machine in machines {
                working_ticks[machine.index()] = working_seconds as f64 * ticks_per_second;
            }
            breaks.push(SharedBreaks { machines: machines.clone(), periods });
        }
        self.check_work_fits(&working_ticks, end)?;

        let since_start = |moment: i64| Amount::whole(moment - start).converted(Unit::Second, unit);
        let moments = breaks.iter().flat_map(|shared| shared.periods.as_flattened()).chain([&end]);
        self.refine_tick(moments.copied().map(since_start)).map_err(invalid_instance)?;
        if let Some(shifts) = &mut self.shifts {
            shifts.reach = reach;
        }
        self.add_breaks(&breaks, since_start).map_err(invalid_instance)
    }

    /// Adds breaks to the instance, which merges them with those that it has already.
    fn add_breaks(
        &mut self,
        breaks: &[SharedBreaks],
        since_start: impl Fn(i64) -> Amount,
    ) -> Result<(), InvalidInstance> {
        let tick = self.tick();
        self.change(|parts| {
            for SharedBreaks { machines, periods } in breaks {
                for period in periods {
                    let [start, end] = period.map(|moment| tick.count(since_start(moment)));
                    for &machine in machines {
                        parts.breaks.push(Stop { machine, start, end });
                    }
                }
            }
        })
    }

    /// Refuses an operation that fits on none of its machines. Each machine has so many
    /// `working_ticks` before the `end` of its breaks, which is in seconds since 1970 began.
    fn check_work_fits(&self, working_ticks: &[f64], end: i64) -> Result<(), Problem> {
        let instance = self.instance();
        // What remains after the work that can run on no other machine.
        let mut spare_ticks = working_ticks.to_vec();
        for operation in instance.jobs().flat_map(|job| instance.operations_of(job)) {
            let options = instance.options(operation);
            if let [only] = options {
                spare_ticks[only.machine.index()] -= only.duration as f64;
            }
            let fits = |option: &Operation| {
                let machine = option.machine.index();
                working_ticks[machine] > 0.0
                    && working_ticks[machine] + TOLERANCE >= option.duration as f64
                    && spare_ticks[machine] > -TOLERANCE
            };
            if options.iter().any(fits) {
                continue;
            }
            let machine = options[0].machine;
            let name = quoted(&self.machine(machine).text());
            let has_shifts = working_ticks[machine.index()] > 0.0;
            let cause = if has_shifts && LocalTime::from_seconds(end).is_some() {
                format!(
                    "the calendar leaves {name} too little room to work: its shifts end before its work is done"
                )
            } else {
                format!(
                    "the calendar never leaves {name} room to work: it has no shift after the start"
                )
            };
            return Err(Problem::new(cause));
        }
        Ok(())
    }
}
