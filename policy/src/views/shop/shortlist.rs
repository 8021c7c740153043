//! Which of a machine's candidates the network scores: the first few of each of four rankings.

use jssp_core::{Candidate, Objective, Operation, Simulator};

use super::forecast::Forecast;
use crate::views::effort::is_far_from_end;

/// The most candidates that the `shop` view shows, which bounds the cost of a decision.
pub(super) const LIMIT: usize = PICKS.total();

const PICKS: Picks = Picks { by_urgency: 4, by_waste: 2, by_second_opinion: 3, by_end: 1 };
/// The same, while the end is [far](is_far_from_end).
const FAR_PICKS: Picks = Picks { by_urgency: 2, by_waste: 1, by_second_opinion: 1, by_end: 0 };

/// Beyond any real time: the slack of a job without a due date, for example.
const NEVER: f64 = 1e30;
/// How many of a job's next machines [`feeding_delay`] looks at.
const FEEDING_STEPS: usize = 4;

/// How many candidates each ranking adds.
struct Picks {
    by_urgency: usize,
    by_waste: usize,
    by_second_opinion: usize,
    by_end: usize,
}

impl Picks {
    const fn total(&self) -> usize {
        self.by_urgency + self.by_waste + self.by_second_opinion + self.by_end
    }
}

/// A candidate's rank in each ranking. Smaller comes first.
#[derive(Clone, Debug)]
struct Ranks {
    /// Its position among the simulator's candidates, which breaks ties.
    position: u32,
    /// By the priority rule that suits the objective best.
    urgency: f64,
    /// By the machine time that it wastes.
    waste: f64,
    /// By another priority rule that suits the objective.
    second_opinion: f64,
    end: f64,
}

/// The memory for ranking, which is kept so that a decision allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Shortlist {
    ranks: Vec<Ranks>,
}

impl Shortlist {
    /// Cuts a long list of positions down. Each ranking picks from what the earlier ones left.
    pub(super) fn trim(
        &mut self,
        simulator: &Simulator,
        forecast: &Forecast,
        positions: &mut Vec<u32>,
    ) {
        let picks = if is_far_from_end(simulator) { FAR_PICKS } else { PICKS };
        if positions.len() <= picks.total() {
            return;
        }
        self.ranks.clear();
        for position in positions.drain(..) {
            self.ranks.push(Ranks::new(simulator, forecast, position));
        }
        let rest = pick(&mut self.ranks, picks.by_urgency, |ranks| ranks.urgency);
        let rest = pick(rest, picks.by_waste, |ranks| ranks.waste);
        let rest = pick(rest, picks.by_second_opinion, |ranks| ranks.second_opinion);
        pick(rest, picks.by_end, |ranks| ranks.end);
        positions.extend(self.ranks[..picks.total()].iter().map(|ranks| ranks.position));
        positions.sort_unstable();
    }
}

/// Moves the `count` candidates of the smallest `rank` to the front, and returns the others.
fn pick(candidates: &mut [Ranks], count: usize, rank: impl Fn(&Ranks) -> f64) -> &mut [Ranks] {
    candidates.select_nth_unstable_by(count, |a, b| {
        rank(a).total_cmp(&rank(b)).then(a.position.cmp(&b.position))
    });
    &mut candidates[count..]
}

impl Ranks {
    fn new(simulator: &Simulator, forecast: &Forecast, position: u32) -> Self {
        let candidate = &simulator.candidates()[position as usize];
        let &Candidate { job, operation, machine, duration, .. } = candidate;
        let instance = simulator.instance();
        let demand = instance.demand(job);
        let end = candidate.end();

        let waste = wasted_time(simulator, forecast, candidate);
        let machine_time = duration as f64 + 2.0 * waste;
        let work_left = (instance.time_left(operation) + demand.tail) as f64;
        let per_weight = 1.0 / (demand.weight as f64 + 1e-3 * forecast.mean_weight);
        let job_forecast = &forecast.jobs[job.index()];
        let delay = end - job_forecast.next_end;
        let slack = demand.due.map_or(NEVER, |due| (due - job_forecast.completion - delay) as f64);

        let urgency;
        let second_opinion;
        match instance.objective() {
            Objective::Makespan => {
                urgency = 2.0 * waste - work_left;
                second_opinion = feeding_delay(simulator, forecast, candidate) + waste;
            }
            Objective::FlowTime => {
                urgency = (work_left + 2.0 * waste) * per_weight;
                second_opinion = machine_time * per_weight;
            }
            // A job that is late already costs no more by waiting, so it comes after all others.
            Objective::LateJobs if slack < 0.0 => {
                urgency = 2.0 * NEVER;
                second_opinion = 2.0 * NEVER + machine_time;
            }
            _ => {
                urgency = (slack.max(0.0) + machine_time) * per_weight;
                second_opinion = (slack.max(0.0) + work_left + waste) * per_weight;
            }
        }
        // Before a stop, a long operation that still fits leaves less of the shift unused.
        let has_stop_ahead = instance.calendar(machine).room(end).is_some();
        let bonus = if has_stop_ahead { 0.5 * duration as f64 } else { 1e-3 * work_left };
        Self { position, urgency, waste: waste - bonus, second_opinion, end: end as f64 }
    }
}

/// The working time that a candidate's machine loses before it, plus what it costs above the
/// cheapest of its operation's options.
fn wasted_time(simulator: &Simulator, forecast: &Forecast, candidate: &Candidate) -> f64 {
    let &Candidate { operation, machine, start, duration, .. } = candidate;
    let instance = simulator.instance();
    let mut least_cost = f64::MAX;
    for &option in instance.options(operation) {
        least_cost = least_cost.min(forecast.cost(option));
    }
    let extra_cost = forecast.cost(Operation { machine, duration }) - least_cost;
    let calendar = instance.calendar(machine);
    let idle = calendar.clock(start) - calendar.clock(simulator.machine_free(machine));
    extra_cost + idle as f64
}

/// The least, over the job's next machines, of its time to get there plus that machine's queue and
/// slack. It is small for a job that would soon bring work to a bottleneck.
fn feeding_delay(simulator: &Simulator, forecast: &Forecast, candidate: &Candidate) -> f64 {
    let mut arrival = candidate.duration as f64;
    let mut least = NEVER;
    for step in simulator.remaining(candidate.job).iter().skip(1).take(FEEDING_STEPS) {
        let machine = &forecast.machines[step.machine.index()];
        let slack = (forecast.makespan - machine.finish) as f64;
        least = least.min(arrival + machine.queued + slack);
        arrival += step.duration as f64 + machine.queued;
    }
    least
}
