//! The features of a candidate itself: its times, its changeover, its other machines, and what is
//! demanded of its job.

use jssp_core::{Candidate, Operation, Time};

use super::context::{Context, DIVISOR_OFFSET, flexibility};
use crate::views::features::{feature_group, squash};

feature_group! {
    /// A candidate and its job.
    struct CandidateFeatures, named "candidate" {
        delay: "Its start minus the earliest candidate's",
        duration: "Its working time here",
        shortness: "The shortest candidate's duration against its own",
        waited: "How long its job has been ready",
        idle: "The working time that the machine loses before it, apart from a changeover",
        work: "Its job's work left, against the horizon",
        steps: "The number of its job's operations after it",
        slack: "The expected makespan minus its job's completion",
        above_mean: "Its job's work left minus the candidates' mean",
        of_most: "Its job's work left, against the most of any open job",
        wait: "The wait after it",
        assembly_slack: "How long its job's assembly would wait for other components",
        pause: "The breaks inside it",
        room: "The working time from its end to the next stop; 1 without one",
        leftover: "That room, less the longest other candidate that fits in it",
    }
}

impl CandidateFeatures {
    #[inline]
    pub(super) fn new(context: &Context, candidate: &Candidate) -> Self {
        let Context { simulator, instance, forecast, .. } = *context;
        let &Candidate { job, operation, machine, start, duration, .. } = candidate;
        let work = context.work(candidate);
        let extra_work = work as f32 - context.mean_work;
        let most_work = forecast.open.most_work.max(1);
        let steps_after = simulator.remaining(job).len() - 1;
        let free = simulator.machine_free(machine).max(simulator.now());
        let idle = context.until(start) - context.until(free) - simulator.changeover(candidate);
        let completion = context.completion(candidate);
        let slack = context.horizon - completion - instance.demand(job).tail;
        let assembly_starts =
            instance.followers(job).iter().map(|next| forecast.jobs[next.index()].arrival);
        let assembly_wait =
            assembly_starts.min().map_or(0, |start| context.until(start) - completion);
        let room = context.calendar.room(start).map(|room| room - duration);
        let leftover = room.map(|room| room - longest_rival_within(context, candidate, room));
        Self {
            delay: 2.0 * squash(2.0 * context.scaled(context.until(start))),
            duration: 4.0 * squash(0.33 * context.scaled(duration)) - 1.0,
            shortness: (DIVISOR_OFFSET + context.scaled(context.shortest))
                / (DIVISOR_OFFSET + context.scaled(duration)),
            waited: squash(-0.5 * context.scaled(context.until(simulator.job_ready(job)))),
            idle: 2.0 * squash(context.scaled(idle.max(0))),
            work: context.share(work as f32),
            steps: 2.0 * squash(0.3 * steps_after as f32) - 1.0,
            slack: 2.0 * squash(0.25 * context.scaled(slack)) - 1.0,
            above_mean: 2.0 * squash(0.3 * extra_work * context.per_duration),
            of_most: 2.0 * (simulator.work_left(job) as f32 / most_work as f32) - 1.0,
            wait: 2.0 * squash(0.5 * context.scaled(instance.wait(operation))),
            assembly_slack: 2.0 * squash(0.3 * context.scaled(assembly_wait)),
            pause: squash(0.3 * context.scaled(candidate.end() - start - duration)),
            room: context.room(room),
            leftover: context.room(leftover),
        }
    }
}

/// The duration of the longest other candidate that fits in `room`, or 0 if none does.
fn longest_rival_within(context: &Context, candidate: &Candidate, room: Time) -> Time {
    let durations = context.rivals(candidate).map(|rival| rival.duration);
    durations.filter(|&duration| duration <= room).max().unwrap_or(0)
}

feature_group! {
    /// The changeovers before a candidate and after it.
    struct ChangeoverFeatures, named "changeover" {
        time: "The changeover that it needs",
        family_work: "The other candidates' work that could follow it without one",
        exit: "The least changeover from it to another candidate",
    }
}

impl ChangeoverFeatures {
    #[inline]
    pub(super) fn new(context: &Context, candidate: &Candidate) -> Self {
        let instance = context.instance;
        let family = instance.family(candidate.operation);
        let mut family_work = 0;
        let mut least_exit: Option<Time> = None;
        for rival in context.rivals(candidate) {
            let exit =
                instance.changeover(candidate.machine, family, instance.family(rival.operation));
            if exit == 0 {
                family_work += rival.duration;
            }
            least_exit = Some(least_exit.map_or(exit, |least| least.min(exit)));
        }
        Self {
            time: 3.0 * squash(context.scaled(context.simulator.changeover(candidate))),
            family_work: 2.0 * squash(0.5 * context.scaled(family_work)),
            exit: 2.0 * squash(context.scaled(least_exit.unwrap_or(0))),
        }
    }
}

feature_group! {
    /// How a candidate would fare on another machine. All are zero if it has none.
    struct ElsewhereFeatures, named "elsewhere" {
        choice: "How many other machines it has",
        longer: "Its duration here minus its shortest",
        dearer: "Its duration times the price here, minus the least elsewhere",
        later: "Its end here minus that on its best other machine",
        start: "Its start there, from now",
        slack: "That machine's slack",
        queue: "That machine's queue",
    }
}

impl ElsewhereFeatures {
    #[inline]
    pub(super) fn new(context: &Context, candidate: &Candidate) -> Self {
        let options = context.instance.options(candidate.operation);
        if options.len() == 1 {
            return Self::default();
        }
        let cost = |offer: &Candidate| {
            context.forecast.cost(Operation { machine: offer.machine, duration: offer.duration })
        };
        let mut least_cost = f64::MAX;
        // The best other offer has the least sum of its end and its cost.
        let mut best: Option<Candidate> = None;
        let mut best_score = f64::MAX;
        for offer in context.simulator.offers(candidate.job) {
            if offer.machine == candidate.machine {
                continue;
            }
            least_cost = least_cost.min(cost(&offer));
            let score = (offer.end() - context.now) as f64 + cost(&offer);
            if best.is_none() || score < best_score {
                best = Some(offer);
                best_score = score;
            }
        }
        let Some(best) = best else { return Self::default() };
        let machine = &context.forecast.machines[best.machine.index()];
        let ends_later_by = context.until(candidate.end()) - context.until(best.end());
        Self {
            choice: 2.0 * flexibility(options.len() as f32),
            longer: 3.0 * squash(context.scaled(candidate.duration - options[0].duration)),
            dearer: 2.0 * squash(2.0 * context.scaled_work(cost(candidate) - least_cost)),
            later: 2.0 * squash(context.scaled(ends_later_by)),
            start: 2.0 * squash(context.scaled(context.until(best.start))),
            slack: context.slack(machine),
            queue: squash(0.3 * context.scaled_work(machine.queued)),
        }
    }
}

feature_group! {
    /// The weight and the due date of a candidate's job.
    struct DemandFeatures, named "demand" {
        weight: "Its job's weight against the mean; 0 under the makespan, like this whole group",
        weight_per_duration: "Its weight per unit of duration, against the best candidate's",
        weight_per_work: "Its weight per unit of work left, against the best candidate's",
        dated: "Whether the objective counts its job's due date",
        near_slack: "The due date minus its job's completion",
        far_slack: "The same, on a scale that grows with the work left",
        is_late: "Whether that is negative",
        above_least: "That slack, minus the least of the candidates'",
    }
}

impl DemandFeatures {
    #[inline]
    pub(super) fn new(context: &Context, candidate: &Candidate) -> Self {
        let weight = context.instance.demand(candidate.job).weight as f32;
        let ratios = context.weight_ratios(candidate);
        let undated = Self {
            weight: 4.0 * squash(weight / context.forecast.mean_weight as f32) - 2.0,
            weight_per_duration: 2.0 * ratios.per_duration / context.best_ratios.per_duration,
            weight_per_work: 2.0 * ratios.per_work / context.best_ratios.per_work,
            ..Self::default()
        };
        let Some(slack) = context.due_slack(candidate) else { return undated };
        let work = context.work(candidate);
        Self {
            dated: 1.0,
            near_slack: 2.0 * squash(0.5 * context.scaled(slack)),
            far_slack: 2.0 * squash(context.scaled(slack) / (4.0 + context.scaled(work))),
            is_late: f32::from(slack < 0),
            above_least: 2.0 * squash(0.25 * context.scaled(slack - context.least_due_slack)),
            ..undated
        }
    }
}
