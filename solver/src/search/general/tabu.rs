//! Tabu search for a schedule in which every job meets its deadline.
//!
//! Each iteration traces a critical path to the latest job, and makes the move on it with the
//! lowest estimate. Undoing that move is then tabu for a random number of iterations, its *tenure*.

use jssp_common::{Rng, Stream, Time};

use super::graph::Graph;
use super::moves::{Move, MoveSelector};
use super::neighbourhood::Neighbourhood;
use super::path::CriticalPath;
use crate::search::monitor::RunBudget;
use crate::search::tabu_list::TabuList;

/// The fewest moves for which a swap may not be undone.
const SWAP_TENURE: usize = 4;
/// The fewest moves for which an operation may not return to a machine that it has left.
const TRANSFER_TENURE: usize = 2;
/// That tenure grows by one for each so many operations on the critical path.
const PATH_PER_TENURE: usize = 8;
/// What a unit of lateness, and a unit of added work, count against a move.
const LATENESS_PRICE: Time = 16;
const WORK_PRICE: Time = 10;

pub(super) struct TabuSearch {
    path: CriticalPath,
    neighbourhood: Neighbourhood,
    tabu_list: TabuList,
    /// Breaks ties between moves.
    tie_breaker: Rng,
}

impl TabuSearch {
    pub(super) fn new() -> Self {
        Self {
            path: CriticalPath::default(),
            neighbourhood: Neighbourhood::default(),
            tabu_list: TabuList::new(),
            tie_breaker: Rng::new(Stream::Solving, &[]),
        }
    }

    /// Prepares a new run, which must not depend on earlier ones: all their bans expire.
    pub(super) fn reset(&mut self, rng: &mut Rng) {
        self.tie_breaker = Rng::new(Stream::Solving, &[rng.below(usize::MAX) as u64]);
        self.tabu_list.advance(u32::MAX.into());
    }

    /// Searches until every deadline is met, and says whether that happened. It gives up when
    /// `patience` moves in a row do not lower the lateness. The heads must be fresh, and are so
    /// afterwards.
    pub(super) fn meet_deadlines(
        &mut self,
        graph: &mut Graph,
        patience: u64,
        budget: &mut RunBudget,
        rng: &mut Rng,
    ) -> bool {
        let mut best_lateness = Time::MAX;
        let mut give_up_at = 0;
        loop {
            let lateness = graph.max_lateness();
            if lateness <= 0 {
                return true;
            }
            if lateness < best_lateness {
                best_lateness = lateness;
                give_up_at = patience.saturating_add(budget.spent());
            }
            if budget.spent() >= give_up_at || !budget.take_iteration() {
                return false;
            }
            graph.update_tails();
            self.path.trace(graph, lateness, rng);
            let Some(step) = self.pick(graph, lateness, best_lateness, rng) else { return false };
            self.make(step, graph, rng);
        }
    }

    /// A critical path of the graph as it is.
    pub(super) fn critical_path(&mut self, graph: &Graph, rng: &mut Rng) -> &CriticalPath {
        self.path.trace(graph, graph.max_lateness(), rng);
        &self.path
    }

    /// The best move that is not tabu or promises to beat `best_lateness`, or else any move.
    fn pick(
        &mut self,
        graph: &Graph,
        lateness: Time,
        best_lateness: Time,
        rng: &mut Rng,
    ) -> Option<Move> {
        let Self { path, neighbourhood, tabu_list, tie_breaker } = self;
        let mut best = BestMove {
            graph,
            path,
            tabu_list: Some(tabu_list),
            aspiration: best_lateness,
            rng: tie_breaker,
            chosen: None,
            lowest: Time::MAX,
            ties: 0,
        };
        neighbourhood.show(graph, path, lateness, rng, &mut best);
        if best.chosen.is_none() {
            best.tabu_list = None;
            neighbourhood.show(graph, path, lateness, rng, &mut best);
        }
        best.chosen
    }

    /// Makes a move, and forbids undoing it.
    fn make(&mut self, step: Move, graph: &mut Graph, rng: &mut Rng) {
        self.tabu_list.advance(1);
        match step {
            Move::Swap { from, middle, to } => {
                let earlier = &self.path.nodes[from..middle];
                let later = &self.path.nodes[middle..to];
                let tenure = draw_tenure(SWAP_TENURE, rng);
                for &one in earlier {
                    for &other in later {
                        self.tabu_list.forbid((one, other), tenure);
                    }
                }
                let is_made = graph.swap(earlier, later);
                debug_assert!(is_made, "only safe swaps are picked");
            }
            Move::Transfer(insertion) => {
                let least = TRANSFER_TENURE + self.path.nodes.len() / PATH_PER_TENURE;
                let tenure = draw_tenure(least, rng);
                let old_machine = graph.option(insertion.node).machine;
                // Operations without duration can hide a cycle from the heads and tails. The move
                // then fails, and it is trying it again that is forbidden.
                let is_made = graph.relocate(insertion);
                let banned = if is_made { old_machine } else { insertion.option.machine };
                self.tabu_list.forbid((insertion.node, graph.terminal(banned)), tenure);
            }
        }
        graph.commit();
        graph.update_heads();
    }
}

/// From `least` to about twice as much.
fn draw_tenure(least: usize, rng: &mut Rng) -> u64 {
    (least + rng.below(least + 3)) as u64
}

/// The best move so far, with equal chances among ties.
struct BestMove<'a> {
    graph: &'a Graph<'a>,
    path: &'a CriticalPath,
    /// Without it, all moves tie.
    tabu_list: Option<&'a TabuList>,
    /// A tabu move is allowed if its estimate is below this.
    aspiration: Time,
    rng: &'a mut Rng,
    chosen: Option<Move>,
    /// The lowest rank so far, and how many moves had it.
    lowest: Time,
    ties: usize,
}

impl BestMove<'_> {
    #[inline]
    fn rank(&self, estimate: Time, added_work: Time) -> Time {
        LATENESS_PRICE * estimate + WORK_PRICE * added_work
    }

    #[inline]
    fn is_tabu(&self, step: Move, tabu_list: &TabuList) -> bool {
        match step {
            Move::Swap { from, middle, to } => {
                for &overtaking in &self.path.nodes[middle..to] {
                    for &overtaken in &self.path.nodes[from..middle] {
                        if tabu_list.forbids((overtaking, overtaken)) {
                            return true;
                        }
                    }
                }
                false
            }
            Move::Transfer(insertion) => {
                tabu_list.forbids((insertion.node, self.graph.terminal(insertion.option.machine)))
            }
        }
    }
}

impl MoveSelector for BestMove<'_> {
    #[inline]
    fn may_pick(&self, estimate: Time, added_work: Time) -> bool {
        self.rank(estimate, added_work) <= self.lowest
    }

    fn consider(&mut self, step: Move, estimate: Time, added_work: Time) {
        let rank = match self.tabu_list {
            Some(tabu_list) if estimate >= self.aspiration && self.is_tabu(step, tabu_list) => {
                return;
            }
            Some(_) => self.rank(estimate, added_work),
            None => Time::MAX,
        };
        if let Move::Swap { from, middle, to } = step
            && !self
                .graph
                .is_safe_swap(&self.path.nodes[from..middle], &self.path.nodes[middle..to])
        {
            return;
        }
        self.ties = if rank < self.lowest { 1 } else { self.ties + 1 };
        if self.ties == 1 || self.rng.below(self.ties) == 0 {
            self.chosen = Some(step);
            self.lowest = rank;
        }
    }
}
