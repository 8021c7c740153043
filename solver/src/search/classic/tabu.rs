//! One run of tabu search: always make the most promising move that undoes no recent one.

use jssp_common::{Instance, Rng, Schedule, Time};

use super::graph::{Graph, schedule_ending_at};
use super::neighbourhood::each_move;
use super::path::{CriticalPath, Move};
use crate::search::limits::Score;
use crate::search::monitor::RunBudget;
use crate::search::parallel::LocalSearch;
use crate::search::start::Start;
use crate::search::tabu_list::TabuList;

/// A move may not be undone for this many moves, plus a random number below `TENURE_SPREAD`.
const TENURE: usize = 5;
const TENURE_SPREAD: usize = 7;

/// A worker's state. Its buffers are reused from move to move and from run to run.
pub(super) struct TabuSearch<'a> {
    graph: Graph<'a>,
    path: CriticalPath,
    tabu_list: TabuList,
    best_ends: Vec<Time>,
    /// A run ends when this many moves in a row find nothing better.
    patience: u64,
}

impl LocalSearch for TabuSearch<'_> {
    fn run(&mut self, start: &Start, budget: &mut RunBudget, rng: &mut Rng) -> Schedule {
        self.graph.load(&start.priorities(self.graph.instance, rng));
        // This lets every ban of the previous run expire.
        self.tabu_list.advance((TENURE + TENURE_SPREAD) as u64);
        let mut best = Time::MAX;
        let mut give_up_at = 0;
        loop {
            if self.graph.makespan() < best {
                best = self.graph.makespan();
                give_up_at = self.patience.saturating_add(budget.spent());
                self.best_ends.copy_from_slice(self.graph.ends());
                budget.report(Score::of_makespan(best));
                if self.graph.has_downtime() {
                    self.graph.reset_horizon();
                }
            }
            if budget.spent() == give_up_at || !budget.take_iteration() {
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
            tabu_list: TabuList::new(),
            best_ends: vec![0; instance.operations().len()],
            patience,
        }
    }

    /// The safe move with the lowest estimate that is not tabu, with equal chances among ties. By
    /// the aspiration criterion, a tabu move counts too if its estimate beats the run's `best`
    /// makespan.
    fn best_move(&self, best: Time, rng: &mut Rng) -> Option<Move> {
        let Self { graph, path, tabu_list, .. } = self;
        let is_tabu = |step: Move| step.new_pairs(path).any(|pair| tabu_list.forbids(pair));
        let mut chosen = None;
        let mut lowest = Time::MAX;
        let mut ties = 0;
        each_move(graph, path, rng, |step, estimate, rng| {
            if estimate <= lowest
                && step.is_safe(path, graph)
                && (estimate < best || !is_tabu(step))
            {
                ties = if estimate < lowest { 1 } else { ties + 1 };
                if ties == 1 || rng.below(ties) == 0 {
                    chosen = Some(step);
                    lowest = estimate;
                }
            }
        });
        chosen
    }

    /// A random move, for when all are tabu.
    #[cold]
    fn any_move(&self, rng: &mut Rng) -> Option<Move> {
        let mut chosen = None;
        let mut seen = 0;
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
        self.tabu_list.advance(1);
        let tenure = (TENURE + rng.below(TENURE_SPREAD)) as u64;
        for (first, second) in step.new_pairs(&self.path) {
            self.tabu_list.forbid((second, first), tenure);
        }
        step.apply(&self.path, &mut self.graph);
    }
}
