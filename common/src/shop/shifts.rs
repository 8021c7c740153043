//! A shop's shift calendar, and how far ahead a plan may need it.
//!
//! A calendar repeats without end, but an instance holds a finite list of breaks. So the breaks are
//! laid out for as long as a plan can be expected to last. All times here are in seconds.

use jssp_core::{Instance, MAX_OPERATIONS, MachineId};

use super::hours::Hours;
use super::local_time::SECONDS_PER_DAY;
use crate::messages::Problem;

const WEEK: f64 = 7.0 * SECONDS_PER_DAY as f64;
const YEAR: f64 = 365.0 * SECONDS_PER_DAY as f64;

/// The furthest that a calendar is laid out.
const MAX_YEARS: f64 = 200.0;

/// The most breaks that usual weeks may make. The rest of an instance's limit is for exceptions.
const MAX_BREAKS: f64 = 0.75 * MAX_OPERATIONS as f64;

/// So few breaks cost nothing, and are laid out even if a plan is unlikely to reach them.
const FREE_BREAKS: f64 = 20_000.0;

/// Breaks are laid out for this many times the likely length of a plan.
const SAFETY_FACTOR: f64 = 4.0;

/// The working hours of a shop's machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shifts {
    /// Each distinct set of hours, with the machines that keep it.
    pub hours: Vec<(Hours, Vec<MachineId>)>,
    /// The breaks have been laid out for so many seconds from the shop's start.
    pub reach: i64,
}

/// Estimates of how long a plan lasts.
struct PlanLength {
    /// No plan without needless gaps is longer than this.
    upper_bound: f64,
    /// About what the busiest machine and the longest chain of jobs take together.
    likely: f64,
}

impl Shifts {
    /// The midnight up to which breaks must be laid out, for a plan that begins `from` seconds
    /// after the shop's `start`. `start` and the result count since 1970 began.
    pub fn needed_end(
        &self,
        instance: &Instance,
        ticks_per_second: f64,
        start: i64,
        from: f64,
    ) -> Result<i64, Problem> {
        let last_release = instance.jobs().map(|job| instance.release(job)).max().unwrap_or(0);
        let last_stop = instance.downtime().iter().map(|stop| stop.end).max().unwrap_or(0);
        let all_released = from.max(last_release as f64 / ticks_per_second);
        let all_available = all_released.max(last_stop as f64 / ticks_per_second);

        let length = self.plan_length(instance, ticks_per_second);
        let limit = self.span_of(MAX_BREAKS);
        if all_released + length.likely > limit {
            let years = (limit / YEAR).floor();
            return Err(Problem::new(format!(
                "the calendar leaves too little room to work: its shifts end first, or the plan would take more than the {years} years that can be laid out. Check its hours, and the unit of the durations"
            )));
        }
        let generous = (SAFETY_FACTOR * length.likely).max(self.span_of(FREE_BREAKS));
        let span = generous.min(length.upper_bound);
        let usual_end = start + (all_available + span).min(limit) as i64;
        let ends =
            self.hours.iter().map(|(hours, _)| hours.end_allowing_for_exceptions(start, usual_end));
        let end = ends.max().unwrap_or(usual_end).min(start + limit as i64);
        // A midnight needs no finer tick than the shifts do.
        Ok((end / SECONDS_PER_DAY + 1) * SECONDS_PER_DAY)
    }

    fn plan_length(&self, instance: &Instance, ticks_per_second: f64) -> PlanLength {
        let seconds_per_tick = self.elapsed_per_tick_of_work(instance, ticks_per_second);
        let longest_changeover =
            instance.changeovers().iter().map(|changeover| changeover.time).max().unwrap_or(0);
        // Between machines with different hours, a job may wait for most of a week at each step.
        let gap = if self.hours.len() > 1 || instance.has_waits() { WEEK } else { 0.0 };

        let mut machine_loads = vec![0.0; instance.machine_count()];
        let mut job_lengths = vec![0.0; instance.job_count()];
        for job in instance.jobs() {
            for operation in instance.operations_of(job) {
                let options = instance.options(operation);
                let mut slowest: f64 = 0.0;
                for option in options {
                    let machine = option.machine.index();
                    let elapsed =
                        (option.duration + longest_changeover) as f64 * seconds_per_tick[machine];
                    machine_loads[machine] += elapsed / options.len() as f64;
                    slowest = slowest.max(elapsed);
                }
                let wait = instance.wait(operation) as f64 / ticks_per_second;
                job_lengths[job.index()] += slowest + wait + gap;
            }
        }
        let busiest_machine = machine_loads.into_iter().fold(0.0, f64::max);
        PlanLength {
            upper_bound: job_lengths.iter().sum::<f64>() + 2.0 * WEEK,
            likely: busiest_machine + longest_chain(instance, &job_lengths) + WEEK,
        }
    }

    /// For each machine, the seconds that pass on average, breaks included, while it works one tick.
    fn elapsed_per_tick_of_work(&self, instance: &Instance, ticks_per_second: f64) -> Vec<f64> {
        let mut seconds = vec![1.0; instance.machine_count()];
        for (hours, machines) in &self.hours {
            let working = hours.working_seconds_per_week();
            // A machine with dated shifts alone adds nothing, since all its shifts are laid out.
            let stretch = if working > 0 { WEEK / working as f64 } else { 0.0 };
            for machine in machines {
                seconds[machine.index()] = stretch / ticks_per_second;
            }
        }
        seconds
    }

    /// The time in which usual weeks make so many breaks on all machines together.
    fn span_of(&self, breaks: f64) -> f64 {
        let mut per_week = 0;
        for (hours, machines) in &self.hours {
            per_week += hours.breaks_per_week() * machines.len();
        }
        (WEEK * breaks / per_week.max(1) as f64).min(MAX_YEARS * YEAR)
    }
}

/// The length of the longest chain of jobs of which each comes after the one before.
fn longest_chain(instance: &Instance, job_lengths: &[f64]) -> f64 {
    let mut ends = vec![0.0; job_lengths.len()];
    for job in instance.jobs_in_order() {
        let start = instance.after(job).iter().map(|other| ends[other.index()]).fold(0.0, f64::max);
        ends[job.index()] = start + job_lengths[job.index()];
    }
    ends.into_iter().fold(0.0, f64::max)
}
