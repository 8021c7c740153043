//! Which of the simulator's candidates the network scores.

use jssp_core::{Candidate, Simulator, Time};

use crate::views::effort::is_far_from_end;
use crate::views::lookahead::Lookahead;

/// The most candidates that the `focus` view shows, which bounds the cost of a decision.
pub(super) const LIMIT: usize = 8;
/// The same, while the end is [far](is_far_from_end).
const FAR_LIMIT: usize = 4;

/// Cuts a long list of positions down to the jobs with the most work left, and those that soonest
/// feed a machine with little slack.
pub(super) fn trim(simulator: &Simulator, lookahead: &Lookahead, positions: &mut Vec<u32>) {
    let limit = if is_far_from_end(simulator) { FAR_LIMIT } else { LIMIT };
    if positions.len() <= limit {
        return;
    }
    let ranked = || positions.iter().map(|&at| (&simulator.candidates()[at as usize], at));
    let mut longest = Least::new(limit / 2);
    for (candidate, position) in ranked() {
        longest
            .offer(candidate.start - simulator.instance().work_left(candidate.operation), position);
    }
    let mut feeders = Least::new(limit - limit / 2);
    for (candidate, position) in ranked() {
        let delay = feeding_delay(simulator, lookahead, candidate, feeders.bar());
        if feeders.takes(delay) && !longest.positions().any(|taken| taken == position) {
            feeders.offer(delay, position);
        }
    }
    positions.clear();
    positions.extend(longest.positions().chain(feeders.positions()));
    positions.sort_unstable();
}

/// The few least of the ranks offered. Of equal ones, the earlier wins.
struct Least {
    /// Sorted. The first `taken` are in use.
    entries: [(Time, u32); LIMIT / 2],
    taken: usize,
    room: usize,
}

impl Least {
    fn new(room: usize) -> Self {
        Self { entries: [(Time::MAX, 0); LIMIT / 2], taken: 0, room }
    }

    /// Once it is full, a rank has to be below this.
    #[inline]
    fn bar(&self) -> Time {
        self.entries[self.room - 1].0
    }

    #[inline]
    fn takes(&self, rank: Time) -> bool {
        rank < self.bar() || self.taken < self.room
    }

    #[inline]
    fn offer(&mut self, rank: Time, position: u32) {
        if self.takes(rank) {
            self.taken = self.room.min(self.taken + 1);
            let mut slot = self.taken - 1;
            while slot > 0 && rank < self.entries[slot - 1].0 {
                self.entries[slot] = self.entries[slot - 1];
                slot -= 1;
            }
            self.entries[slot] = (rank, position);
        }
    }

    fn positions(&self) -> impl Iterator<Item = u32> {
        self.entries[..self.taken].iter().map(|&(_, position)| position)
    }
}

/// When the job could reach one of its next machines, plus that machine's queue and slack. If that
/// is not below `bar`, the result is only some time that is not either.
#[inline]
fn feeding_delay(
    simulator: &Simulator,
    lookahead: &Lookahead,
    candidate: &Candidate,
    bar: Time,
) -> Time {
    let (mut arrival, mut least) = (candidate.end(), Time::MAX);
    for step in simulator.remaining(candidate.job).iter().skip(1).take(super::features::NEXT) {
        let machine = &lookahead.machines[step.machine.index()];
        least = least.min(arrival + machine.queued[0] + (lookahead.bound - machine.bound));
        arrival += step.duration + machine.queued[0];
        if arrival >= bar {
            break;
        }
    }
    least
}
