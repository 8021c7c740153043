//! Tabu search for a schedule in which every job meets its deadline: always make the most
//! promising move on a critical path that undoes no recent one.

use jssp_common::{Rng, Stream, Time};

use super::graph::Graph;
use super::neighbourhood::{Judge, Move, Neighbourhood};
use super::path::CriticalPath;
use crate::search::memory::Memory;
use crate::search::race::Lap;

/// The fewest moves for which a swap may not be undone.
const SWAP_TENURE: usize = 4;
/// The same for a move to another machine, and one more for each so many critical operations.
const TRANSFER_TENURE: usize = 2;
const PATH_PER_TENURE: usize = 8;
/// What a unit of added work counts against a move, in sixteenths of a unit of lateness.
const WORK_PRICE: Time = 10;

pub(super) struct Tabu {
    path: CriticalPath,
    neighbourhood: Neighbourhood,
    memory: Memory,
    /// Breaks ties between moves.
    ties: Rng,
}

impl Tabu {
    pub(super) fn new() -> Self {
        let (path, neighbourhood) = Default::default();
        Self { path, neighbourhood, memory: Memory::new(), ties: Rng::new(Stream::Solving, &[]) }
    }

    /// Leaves nothing of earlier runs.
    pub(super) fn forget(&mut self, rng: &mut Rng) {
        self.ties = Rng::new(Stream::Solving, &[rng.below(usize::MAX) as u64]);
        self.memory.advance(u32::MAX.into());
    }

    /// Whether it met the deadlines before `patience` moves in a row came no nearer to them.
    /// The heads must be fresh, and are so afterwards.
    pub(super) fn meet_deadlines(
        &mut self,
        graph: &mut Graph,
        patience: u64,
        lap: &mut Lap,
        rng: &mut Rng,
    ) -> bool {
        let (mut record, mut give_up) = (Time::MAX, 0);
        loop {
            let lateness = lateness(graph);
            if lateness <= 0 {
                return true;
            }
            if lateness < record {
                (record, give_up) = (lateness, patience.saturating_add(lap.spent()));
            }
            if lap.spent() >= give_up || !lap.step() {
                return false;
            }
            graph.update_tails();
            self.path.trace(graph, lateness, rng);
            let Some(step) = self.pick(graph, lateness, record, rng) else { return false };
            self.make(step, graph, rng);
        }
    }

    /// A critical path of the graph as it is.
    pub(super) fn critical_path(&mut self, graph: &Graph, rng: &mut Rng) -> &CriticalPath {
        self.path.trace(graph, lateness(graph), rng);
        &self.path
    }

    /// The best move that is not tabu or promises to beat `record`, or else any move.
    fn pick(&mut self, graph: &Graph, lateness: Time, record: Time, rng: &mut Rng) -> Option<Move> {
        let Self { path, neighbourhood, memory, ties } = self;
        let mut choice = Choice {
            graph,
            path,
            memory: Some(memory),
            record,
            rng: ties,
            chosen: None,
            lowest: Time::MAX,
            ties: 0,
        };
        neighbourhood.show(graph, path, lateness, rng, &mut choice);
        if choice.chosen.is_none() {
            choice.memory = None;
            neighbourhood.show(graph, path, lateness, rng, &mut choice);
        }
        choice.chosen
    }

    fn make(&mut self, step: Move, graph: &mut Graph, rng: &mut Rng) {
        self.memory.advance(1);
        let is_made = match step {
            Move::Swap { from, middle, to } => {
                let (earlier, later) =
                    (&self.path.nodes[from..middle], &self.path.nodes[middle..to]);
                let tenure = tenure(SWAP_TENURE, rng);
                for &one in earlier {
                    later.iter().for_each(|&other| self.memory.forbid((one, other), tenure));
                }
                graph.swap(earlier, later)
            }
            Move::Transfer(place) => {
                let tenure = tenure(TRANSFER_TENURE + self.path.nodes.len() / PATH_PER_TENURE, rng);
                let left = graph.option(place.node).machine;
                let is_made = graph.relocate(place);
                // Operations without duration can hide a cycle from the heads and tails.
                let banned = if is_made { left } else { place.option.machine };
                self.memory.forbid((place.node, graph.terminal(banned)), tenure);
                is_made
            }
        };
        debug_assert!(is_made || matches!(step, Move::Transfer(_)));
        graph.commit();
        graph.update_heads();
    }
}

/// From `least` to about twice as much.
fn tenure(least: usize, rng: &mut Rng) -> u64 {
    (least + rng.below(least + 3)) as u64
}

fn lateness(graph: &Graph) -> Time {
    graph.latenesses().fold(Time::MIN, |most, (_, lateness)| most.max(lateness))
}

/// The best move so far, with equal chances among ties.
struct Choice<'a> {
    graph: &'a Graph<'a>,
    path: &'a CriticalPath,
    /// Without it, all moves tie.
    memory: Option<&'a Memory>,
    record: Time,
    rng: &'a mut Rng,
    chosen: Option<Move>,
    lowest: Time,
    ties: usize,
}

impl Choice<'_> {
    #[inline]
    fn rank(&self, estimate: Time, added_work: Time) -> Time {
        16 * estimate + WORK_PRICE * added_work
    }

    #[inline]
    fn is_tabu(&self, step: Move, memory: &Memory) -> bool {
        match step {
            Move::Swap { from, middle, to } => self.path.nodes[middle..to].iter().any(|&one| {
                self.path.nodes[from..middle].iter().any(|&other| memory.forbids((one, other)))
            }),
            Move::Transfer(place) => {
                memory.forbids((place.node, self.graph.terminal(place.option.machine)))
            }
        }
    }
}

impl Judge for Choice<'_> {
    #[inline]
    fn may_pick(&self, estimate: Time, added_work: Time) -> bool {
        self.rank(estimate, added_work) <= self.lowest
    }

    fn consider(&mut self, step: Move, estimate: Time, added_work: Time) {
        let rank = match self.memory {
            Some(memory) if estimate >= self.record && self.is_tabu(step, memory) => return,
            Some(_) => self.rank(estimate, added_work),
            None => Time::MAX,
        };
        if let Move::Swap { from, middle, to } = step
            && !self.graph.can_swap(&self.path.nodes[from..middle], &self.path.nodes[middle..to])
        {
            return;
        }
        self.ties = if rank < self.lowest { 1 } else { self.ties + 1 };
        if self.ties == 1 || self.rng.below(self.ties) == 0 {
            (self.chosen, self.lowest) = (Some(step), rank);
        }
    }
}
