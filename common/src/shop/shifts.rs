//! A shop's shift calendar, and how far ahead a plan may need it.

use jssp_core::{Instance, JobId, MachineId, OperationId};

use super::hours::Hours;
use super::local_time::SECONDS_PER_DAY;

const WEEK: f64 = 7.0 * SECONDS_PER_DAY as f64;

/// The furthest that a calendar is laid out.
const MAX_YEARS: i64 = 200;

/// The working hours of a shop's machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shifts {
    /// Each set of hours once, with the machines that keep it.
    pub hours: Vec<(Hours, Vec<MachineId>)>,
    /// The breaks are laid out for so many seconds from the start.
    pub reach: i64,
}

/// How long a plan can last, in seconds.
pub struct Need {
    /// No plan that leaves no needless gaps is longer.
    pub certain: f64,
    /// About what the busiest machine and the longest job take together.
    pub likely: f64,
}

impl Shifts {
    /// `second` is a second in ticks.
    pub fn need(&self, instance: &Instance, second: f64) -> Need {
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
    pub fn lasting(&self, breaks: f64) -> f64 {
        let per_week: usize = self
            .hours
            .iter()
            .map(|(hours, machines)| hours.breaks_per_week() * machines.len())
            .sum();
        (WEEK * breaks / per_week.max(1) as f64).min((MAX_YEARS * 365 * SECONDS_PER_DAY) as f64)
    }
}
