//! Which of the simulator's candidates the network scores.

use jssp_common::{Candidate, Instance, Simulator, Time};

use super::lookahead::Lookahead;

/// The most candidates that the `focus` view shows, which bounds the cost of a decision.
const LIMIT: usize = 8;
/// The same, while the end is [far](Lookahead::is_far_from_end).
const FAR_LIMIT: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Shortlist {
    /// Positions among the simulator's candidates, in order.
    positions: Vec<u32>,
    ranked: Vec<(Time, u32)>,
}

impl Shortlist {
    pub(super) fn new(instance: &Instance) -> Self {
        let jobs = instance.job_count();
        Self { positions: Vec::with_capacity(jobs), ranked: Vec::with_capacity(jobs) }
    }

    #[inline]
    pub(super) fn positions(&self) -> &[u32] {
        &self.positions
    }

    pub(super) fn take_all(&mut self, simulator: &Simulator) {
        self.positions.clear();
        self.positions.extend(0..simulator.candidates().len() as u32);
    }

    /// Takes the candidates on the first one's machine. Under `active` that is all of them;
    /// under `non-delay` the other machines have their turns next.
    pub(super) fn take_contested(&mut self, simulator: &Simulator) -> &[u32] {
        let candidates = simulator.candidates();
        let contested = (0..).zip(candidates).filter(|(_, c)| c.machine == candidates[0].machine);
        self.positions.clear();
        self.positions.extend(contested.map(|(position, _)| position));
        &self.positions
    }

    /// Cuts a long list down to the jobs with the most work left, and those that soonest feed a
    /// machine with little slack.
    pub(super) fn trim(&mut self, simulator: &Simulator, lookahead: &Lookahead) {
        let limit = if Lookahead::is_far_from_end(simulator) { FAR_LIMIT } else { LIMIT };
        if self.positions.len() <= limit {
            return;
        }
        let candidate = |position: u32| &simulator.candidates()[position as usize];
        let urgency = |c: &Candidate| c.start - simulator.instance().work_left(c.operation);
        self.ranked.clear();
        self.ranked.extend(self.positions.iter().map(|&at| (urgency(candidate(at)), at)));
        self.ranked.select_nth_unstable(limit / 2);
        let rest = &mut self.ranked[limit / 2..];
        for (rank, position) in rest.iter_mut() {
            *rank = feeding_delay(simulator, lookahead, candidate(*position));
        }
        rest.select_nth_unstable(limit - limit / 2);
        self.positions.clear();
        self.positions.extend(self.ranked[..limit].iter().map(|&(_, position)| position));
        self.positions.sort_unstable();
    }
}

/// When the job could reach one of its next machines, plus that machine's queue and slack.
fn feeding_delay(simulator: &Simulator, lookahead: &Lookahead, candidate: &Candidate) -> Time {
    let (mut arrival, mut least) = (candidate.end(), Time::MAX);
    for step in simulator.remaining(candidate.job).iter().skip(1).take(super::focus::NEXT) {
        let machine = &lookahead.machines[step.machine.index()];
        least = least.min(arrival + machine.queued[0] + (lookahead.bound - machine.bound));
        arrival += step.duration + machine.queued[0];
    }
    least
}
