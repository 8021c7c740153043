//! What all the features of one decision are measured against, and the scales that they share.

use jssp_core::{Calendar, Candidate, Instance, Objective, Simulator, Time};

use super::forecast::{Forecast, MachineForecast};
use crate::views::features::squash;
use crate::views::interface::Decision;

/// Added to a time in mean durations before dividing by it, since a time may be zero.
pub(super) const DIVISOR_OFFSET: f32 = 0.05;
/// A candidate's rivals are sought among so many candidates, which bounds the cost of a long queue.
const MOST_RIVALS: usize = 32;

pub(super) struct Context<'a> {
    pub(super) simulator: &'a Simulator<'a>,
    pub(super) instance: &'a Instance,
    pub(super) forecast: &'a Forecast,
    /// All the simulator's candidates, shown or not.
    candidates: &'a [Candidate],
    /// The calendar of the contested machine.
    pub(super) calendar: &'a Calendar,
    /// The shown candidates' earliest start.
    pub(super) now: Time,
    /// The working time on that calendar up to `now`.
    clock: Time,
    /// The working time from now to the expected makespan.
    pub(super) horizon: Time,
    /// 1 / the mean duration.
    pub(super) per_duration: f32,
    /// 1 / `horizon`.
    pub(super) per_horizon: f32,
    /// The mean of the shown candidates' [work](Self::work), and their shortest duration.
    pub(super) mean_work: f32,
    pub(super) shortest: Time,
    /// Their largest weight ratios and their least slack. Neither is found under the makespan.
    pub(super) best_ratios: WeightRatios,
    pub(super) least_due_slack: Time,
}

/// A job's weight against the time that it needs, as in the weighted shortest-time rules.
#[derive(Clone, Copy)]
pub(super) struct WeightRatios {
    /// Against its candidate's duration with the changeover.
    pub(super) per_duration: f32,
    /// Against all its work left.
    pub(super) per_work: f32,
}

impl<'a> Context<'a> {
    #[inline]
    pub(super) fn new(decision: &Decision<'a>, forecast: &'a Forecast) -> Self {
        let simulator = decision.simulator();
        let instance = simulator.instance();
        let calendar = instance.calendar(decision.machine());
        let now = decision.candidates().map(|candidate| candidate.start).min().unwrap_or(0);
        let clock = calendar.clock(now);
        let horizon = (calendar.clock(forecast.makespan) - clock).max(1);
        let mut context = Self {
            simulator,
            instance,
            forecast,
            candidates: simulator.candidates(),
            calendar,
            now,
            clock,
            horizon,
            per_duration: 1.0 / forecast.mean_duration as f32,
            per_horizon: 1.0 / horizon as f32,
            mean_work: 0.0,
            shortest: Time::MAX,
            best_ratios: WeightRatios {
                per_duration: f32::MIN_POSITIVE,
                per_work: f32::MIN_POSITIVE,
            },
            least_due_slack: Time::MAX,
        };
        context.summarise_candidates(decision);
        context
    }

    fn summarise_candidates(&mut self, decision: &Decision) {
        let count = decision.candidates().len() as f32;
        for candidate in decision.candidates() {
            self.mean_work += self.work(candidate) as f32 / count;
            self.shortest = self.shortest.min(candidate.duration);
            if self.instance.objective() == Objective::Makespan {
                continue;
            }
            let ratios = self.weight_ratios(candidate);
            let best = &mut self.best_ratios;
            best.per_duration = best.per_duration.max(ratios.per_duration);
            best.per_work = best.per_work.max(ratios.per_work);
            if let Some(slack) = self.due_slack(candidate) {
                self.least_due_slack = self.least_due_slack.min(slack);
            }
        }
    }

    /// A working time, in mean durations.
    #[inline]
    pub(super) fn scaled(&self, time: Time) -> f32 {
        time as f32 * self.per_duration
    }

    /// An amount of work, in mean durations.
    #[inline]
    pub(super) fn scaled_work(&self, work: f64) -> f32 {
        work as f32 * self.per_duration
    }

    /// The contested machine's working time from now to `moment`.
    #[inline]
    pub(super) fn until(&self, moment: Time) -> Time {
        self.calendar.clock(moment) - self.clock
    }

    /// An amount of work as a share of the horizon, from -1 to about 1.
    #[inline]
    pub(super) fn share(&self, work: f32) -> f32 {
        (2.0 * work * self.per_horizon - 1.0).min(2.0)
    }

    /// -1 for a machine that sets the makespan, and towards 1 for one with time to spare.
    #[inline]
    pub(super) fn slack(&self, machine: &MachineForecast) -> f32 {
        let spare = (self.horizon - self.until(machine.finish)).max(0);
        2.0 * squash(0.3 * self.scaled(spare)) - 1.0
    }

    /// The working time until a stop, from -1 for none to 1 where no stop is ahead.
    #[inline]
    pub(super) fn room(&self, room: Option<Time>) -> f32 {
        match room {
            Some(room) => 2.0 * squash(self.scaled(room)) - 1.0,
            None => 1.0,
        }
    }

    /// The least time from a candidate's start to the completion of its job and its assemblies.
    #[inline]
    pub(super) fn work(&self, candidate: &Candidate) -> Time {
        self.instance.time_left(candidate.operation) + self.instance.demand(candidate.job).tail
    }

    /// The working time from now to the completion of a candidate's job, if it is chosen.
    #[inline]
    pub(super) fn completion(&self, candidate: &Candidate) -> Time {
        let job = &self.forecast.jobs[candidate.job.index()];
        let shortest = self.instance.operations()[candidate.operation.index()].duration;
        let time_after = self.instance.time_left(candidate.operation) - shortest;
        self.until(job.completion).max(self.until(candidate.end()) + time_after)
    }

    /// The working time from that completion to the job's due date, if the objective counts one.
    #[inline]
    pub(super) fn due_slack(&self, candidate: &Candidate) -> Option<Time> {
        if !self.instance.objective().needs_due_dates() {
            return None;
        }
        let due = self.instance.demand(candidate.job).due?;
        Some(self.until(due) - self.completion(candidate))
    }

    #[inline]
    pub(super) fn weight_ratios(&self, candidate: &Candidate) -> WeightRatios {
        let weight = self.instance.demand(candidate.job).weight as f32;
        let machine_time = candidate.duration + self.simulator.changeover(candidate);
        WeightRatios {
            per_duration: weight / (DIVISOR_OFFSET + self.scaled(machine_time)),
            per_work: weight / (DIVISOR_OFFSET + self.scaled(self.work(candidate))),
        }
    }

    /// The other candidates on a candidate's machine.
    #[inline]
    pub(super) fn rivals(&self, candidate: &Candidate) -> impl Iterator<Item = &Candidate> {
        let others = self.candidates.iter().take(MOST_RIVALS);
        others.filter(|other| other.machine == candidate.machine && other.job != candidate.job)
    }
}

/// From 0 for an operation with one machine towards 1 for one with many.
#[inline]
pub(super) fn flexibility(machines: f32) -> f32 {
    1.0 - 1.0 / machines
}
