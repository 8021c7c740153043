//! Which of a machine's candidates the network scores.

use jssp_core::{Candidate, Simulator, Time};

use super::features::NEXT_STEPS;
use crate::views::effort::is_far_from_end;
use crate::views::lookahead::Lookahead;

/// The most candidates that the `focus` view shows, which bounds the cost of a decision.
pub(super) const LIMIT: usize = 8;
/// The same, while the end is [far](is_far_from_end).
const FAR_LIMIT: usize = 4;

/// Cuts a long list of positions down to the limit. Half are the jobs with the most work left, and
/// half those that would soonest bring work to a machine with little slack.
pub(super) fn trim(simulator: &Simulator, lookahead: &Lookahead, positions: &mut Vec<u32>) {
    let limit = if is_far_from_end(simulator) { FAR_LIMIT } else { LIMIT };
    if positions.len() <= limit {
        return;
    }
    let candidates = simulator.candidates();
    let mut longest = BestRanked::new(limit / 2);
    for &position in &*positions {
        let candidate = &candidates[position as usize];
        let work_left = simulator.instance().work_left(candidate.operation);
        longest.offer(candidate.start - work_left, position);
    }
    let mut feeders = BestRanked::new(limit - limit / 2);
    for &position in &*positions {
        let candidate = &candidates[position as usize];
        let delay = feeding_delay(simulator, lookahead, candidate, feeders.cutoff());
        if feeders.accepts(delay) && !longest.positions().any(|taken| taken == position) {
            feeders.offer(delay, position);
        }
    }
    positions.clear();
    positions.extend(longest.positions().chain(feeders.positions()));
    positions.sort_unstable();
}

#[derive(Clone, Copy)]
struct Entry {
    rank: Time,
    position: u32,
}

/// The few positions with the smallest ranks offered. Of equal ones, the earlier wins.
struct BestRanked {
    /// Sorted by rank. The first `len` are in use, and the others have the largest rank.
    entries: [Entry; LIMIT / 2],
    len: usize,
    capacity: usize,
}

impl BestRanked {
    fn new(capacity: usize) -> Self {
        Self { entries: [Entry { rank: Time::MAX, position: 0 }; LIMIT / 2], len: 0, capacity }
    }

    /// Once the list is full, a rank has to be below this.
    #[inline]
    fn cutoff(&self) -> Time {
        self.entries[self.capacity - 1].rank
    }

    #[inline]
    fn accepts(&self, rank: Time) -> bool {
        rank < self.cutoff() || self.len < self.capacity
    }

    /// Inserts the position in its place, if it is accepted. A full list drops its last.
    #[inline]
    fn offer(&mut self, rank: Time, position: u32) {
        if !self.accepts(rank) {
            return;
        }
        self.len = self.capacity.min(self.len + 1);
        let mut slot = self.len - 1;
        while slot > 0 && rank < self.entries[slot - 1].rank {
            self.entries[slot] = self.entries[slot - 1];
            slot -= 1;
        }
        self.entries[slot] = Entry { rank, position };
    }

    fn positions(&self) -> impl Iterator<Item = u32> {
        self.entries[..self.len].iter().map(|entry| entry.position)
    }
}

/// The least, over the job's next machines, of its arrival there plus that machine's queue and
/// slack. The search ends at `cutoff`, so a result that is not below `cutoff` may be too high.
#[inline]
fn feeding_delay(
    simulator: &Simulator,
    lookahead: &Lookahead,
    candidate: &Candidate,
    cutoff: Time,
) -> Time {
    let mut arrival = candidate.end();
    let mut least = Time::MAX;
    for step in simulator.remaining(candidate.job).iter().skip(1).take(NEXT_STEPS) {
        let machine = &lookahead.machines[step.machine.index()];
        let slack = lookahead.bound - machine.bound;
        least = least.min(arrival + machine.queued + slack);
        arrival += step.duration + machine.queued;
        if arrival >= cutoff {
            break;
        }
    }
    least
}
