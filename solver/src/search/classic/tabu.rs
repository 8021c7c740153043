//! One run of tabu search: always make the most promising move that undoes no recent one.

use jssp_common::{Instance, Rng, Schedule, Time};

use super::graph::{Graph, schedule_ending_at};
use super::neighbourhood::each_move;
use super::path::{CriticalPath, Move};
use crate::search::elite::Start;
use crate::search::memory::Memory;
use crate::search::race::{Lap, Score};
use crate::search::relay::Runner;

/// A move may not be undone for this many moves, plus a random number below `TENURE_SPREAD`.
const TENURE: usize = 5;
const TENURE_SPREAD: usize = 7;

/// A worker's state. Its buffers are reused from move to move and from run to run.
pub(super) struct TabuSearch<'a> {
    graph: Graph<'a>,
    path: CriticalPath,
    memory: Memory,
    best_ends: Vec<Time>,
    /// A run ends when this many moves in a row find nothing better.
    patience: u64,
}

impl Runner for TabuSearch<'_> {
    type Plan = Schedule;

    fn run(&mut self, start: &Start<Schedule>, lap: &mut Lap, rng: &mut Rng) -> Schedule {
        self.graph.load(&start.priorities(self.graph.instance, rng));
        self.memory.advance((TENURE + TENURE_SPREAD) as u64);
        let (mut best, mut give_up) = (Time::MAX, 0);
        loop {
            if self.graph.makespan() < best {
                (best, give_up) =
                    (self.graph.makespan(), self.patience.saturating_add(lap.spent()));
                self.best_ends.copy_from_slice(self.graph.ends());
                lap.report(Score::of_makespan(best));
                if self.graph.has_downtime() {
                    self.graph.reset_horizon();
                }
            }
            if lap.spent() == give_up || !lap.step() {
                break;
            }
            self.path.trace(&self.graph, rng);
            let Some(step) = self.best_move(best, rng).or_else(|| self.any_move(rng)) else {
                break;
            };
            self.make(step, rng);
        }
        schedule_ending_at(self.graph.instance, &self.best_ends)
    }
}

impl<'a> TabuSearch<'a> {
    pub(super) fn new(instance: &'a Instance, patience: u64) -> Self {
        Self {
            graph: Graph::new(instance),
            path: CriticalPath::default(),
            memory: Memory::new(),
            best_ends: vec![0; instance.operations().len()],
            patience,
        }
    }

    /// The lowest estimate among the moves that are not tabu or promise to beat `record`.
    fn best_move(&self, record: Time, rng: &mut Rng) -> Option<Move> {
        let Self { graph, path, memory, .. } = self;
        let (mut chosen, mut lowest, mut ties) = (None, Time::MAX, 0);
        each_move(graph, path, rng, |step, estimate, rng| {
            if estimate <= lowest
                && step.is_safe(path, graph)
                && (estimate < record || !step.new_pairs(path).any(|pair| memory.forbids(pair)))
            {
                ties = if estimate < lowest { 1 } else { ties + 1 };
                if ties == 1 || rng.below(ties) == 0 {
                    (chosen, lowest) = (Some(step), estimate);
                }
            }
        });
        chosen
    }

    /// A random move, for when all are tabu.
    #[cold]
    fn any_move(&self, rng: &mut Rng) -> Option<Move> {
        let (mut chosen, mut seen) = (None, 0);
        each_move(&self.graph, &self.path, rng, |step, _, rng| {
            if step.is_safe(&self.path, &self.graph) {
                seen += 1;
                if rng.below(seen) == 0 {
                    chosen = Some(step);
                }
            }
        });
        chosen
    }

    fn make(&mut self, step: Move, rng: &mut Rng) {
        self.memory.advance(1);
        let tenure = (TENURE + rng.below(TENURE_SPREAD)) as u64;
        for (first, second) in step.new_pairs(&self.path) {
            self.memory.forbid((second, first), tenure);
        }
        step.apply(&self.path, &mut self.graph);
    }
}
