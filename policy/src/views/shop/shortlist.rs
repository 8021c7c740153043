//! Which of a machine's candidates the network scores: the first few of each of four rankings.

use jssp_core::{Candidate, Objective, Operation, Simulator};

use super::forecast::Forecast;
use crate::views::effort::is_far_from_end;

/// How many candidates each ranking adds, which bounds the cost of a decision.
const PICKS: [usize; 4] = [4, 2, 3, 1];
const FAR_PICKS: [usize; 4] = [2, 1, 1, 0];
pub const LIMIT: usize = PICKS[0] + PICKS[1] + PICKS[2] + PICKS[3];

#[derive(Clone, Debug, Default)]
pub(super) struct Shortlist {
    ranked: Vec<([f64; 4], u32)>,
}

impl Shortlist {
    pub(super) fn trim(
        &mut self,
        simulator: &Simulator,
        forecast: &Forecast,
        positions: &mut Vec<u32>,
    ) {
        let picks = if is_far_from_end(simulator) { FAR_PICKS } else { PICKS };
        if positions.len() <= picks.iter().sum() {
            return;
        }
        let ranks = |at: u32| ranks(simulator, forecast, &simulator.candidates()[at as usize]);
        self.ranked.clear();
        self.ranked.extend(positions.drain(..).map(|at| (ranks(at), at)));
        let mut rest = &mut self.ranked[..];
        for (ranking, count) in picks.into_iter().enumerate() {
            rest.select_nth_unstable_by(count, |a, b| {
                a.0[ranking].total_cmp(&b.0[ranking]).then(a.1.cmp(&b.1))
            });
            let (picked, others) = rest.split_at_mut(count);
            positions.extend(picked.iter().map(|&(_, position)| position));
            rest = others;
        }
        positions.sort_unstable();
    }
}

/// Smaller comes first: by urgency, by the machine time that it wastes, by a second opinion that
/// suits the objective, and by its end.
fn ranks(simulator: &Simulator, forecast: &Forecast, candidate: &Candidate) -> [f64; 4] {
    let &Candidate { job, operation, machine, start, duration, .. } = candidate;
    let (instance, end) = (simulator.instance(), candidate.end());
    let (calendar, demand) = (instance.calendar(machine), instance.demand(job));
    let cheapest = instance.options(operation).iter().map(|&option| forecast.cost(option));
    let dearer = forecast.cost(Operation { machine, duration }) - cheapest.fold(f64::MAX, f64::min);
    let lost = calendar.clock(start) - calendar.clock(simulator.machine_free(machine));
    let waste = dearer + lost as f64;
    let left = (instance.time_left(operation) + demand.tail) as f64;
    let per_weight = 1.0 / (demand.weight as f64 + 1e-3 * forecast.mean_weight);
    let own = &forecast.jobs[job.index()];
    let slack = demand.due.map_or(1e30, |due| (due - own.completion - (end - own.next_end)) as f64);
    let held = duration as f64 + 2.0 * waste;
    // Before a stop, a long operation that still fits leaves less of the shift unused.
    let filling = if calendar.room(end).is_some() { 0.5 * duration as f64 } else { 1e-3 * left };
    let [urgency, second] = match instance.objective() {
        Objective::Makespan => {
            [2.0 * waste - left, feeding_delay(simulator, forecast, candidate) + waste]
        }
        Objective::FlowTime => [(left + 2.0 * waste) * per_weight, held * per_weight],
        Objective::LateJobs if slack < 0.0 => [2e30, 2e30 + held],
        _ => [(slack.max(0.0) + held) * per_weight, (slack.max(0.0) + left + waste) * per_weight],
    };
    [urgency, waste - filling, second, end as f64]
}

/// When the job could reach one of its next machines, plus that machine's queue and slack.
fn feeding_delay(simulator: &Simulator, forecast: &Forecast, candidate: &Candidate) -> f64 {
    let (mut arrival, mut least) = (candidate.duration as f64, 1e30_f64);
    for step in simulator.remaining(candidate.job).iter().skip(1).take(4) {
        let machine = &forecast.machines[step.machine.index()];
        let slack = (forecast.makespan - machine.finish) as f64;
        least = least.min(arrival + machine.queued[0] + slack);
        arrival += step.duration as f64 + machine.queued[0];
    }
    least
}
