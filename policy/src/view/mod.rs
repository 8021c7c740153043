//! What the network sees of a shop at each decision.
//!
//! | Module | Job |
//! | --- | --- |
//! | `full` | The paper's graph |
//! | `focus` | The default graph, for classic shops |
//! | `lookahead`, `shortlist` | The forecasts that `focus` reads, and the candidates that it shows |
//! | `shop` | The graph for real shops, with its own forecasts and shortlist |
//! | `advisor` | A model's choices in a shop that is running |
//! | `table` | The names and meanings of features |

mod advisor;
mod focus;
pub(crate) mod full;
mod lookahead;
mod shop;
mod shortlist;
mod table;

use jssp_core::{Candidate, Instance, Simulator, Time, workload_bound};

use crate::graphs::Graphs;
use crate::spec::{Spec, View};
pub use advisor::Advisor;
use lookahead::Lookahead;
use table::Group;

/// With so many operations left, one decision matters little, and gets less effort.
fn is_far_from_end(simulator: &Simulator) -> bool {
    simulator.instance().operations().len() - simulator.steps() > 16_384
}

impl View {
    fn table(self) -> &'static [Group] {
        match self {
            Self::Focus => &focus::TABLE,
            Self::Full => &full::TABLE,
            Self::Shop => &shop::features::TABLE,
        }
    }

    /// The number of features of a node.
    pub fn features(self) -> usize {
        Group::slots(self.table(), self.table().len())
    }

    /// The most candidates that it shows, if there is a limit.
    pub fn most_choices(self) -> Option<usize> {
        match self {
            Self::Focus => Some(shortlist::LIMIT),
            Self::Full => None,
            Self::Shop => Some(shop::LIMIT),
        }
    }

    /// The name of each feature, in order.
    pub fn feature_names(self) -> Vec<String> {
        self.table().iter().copied().flat_map(Group::names).collect()
    }
}

/// What a view keeps from one decision to the next.
#[derive(Clone, Debug)]
enum Sight {
    Classic(Lookahead),
    Shop(shop::Sight),
}

impl Sight {
    fn new(simulator: &Simulator, view: View) -> Self {
        match view {
            View::Shop => Self::Shop(shop::Sight::new(simulator)),
            _ => Self::Classic(Lookahead::new(simulator)),
        }
    }

    /// Appends the graph of a decision among some `positions` of the simulator's candidates.
    #[inline]
    fn observe(&self, spec: &Spec, decision: Decision, graphs: &mut Graphs) {
        let Decision { simulator, positions, workload_bound } = decision;
        match self {
            _ if spec.view == View::Full => {
                full::observe(simulator, spec.clb_scale, workload_bound, graphs)
            }
            Self::Classic(lookahead) => focus::observe(simulator, lookahead, positions, graphs),
            Self::Shop(sight) => sight.observe(simulator, positions, graphs),
        }
    }
}

struct Decision<'a> {
    simulator: &'a Simulator<'a>,
    positions: &'a [u32],
    workload_bound: Time,
}

/// Replaces `positions` with those of the candidates that a `view` decides among: all of them, or
/// those on the first one's machine. Under `non-delay` the other machines have their turns next.
#[inline]
fn take_contested(view: View, simulator: &Simulator, positions: &mut Vec<u32>) {
    let candidates = simulator.candidates();
    let is_contested = |c: &Candidate| view == View::Full || c.machine == candidates[0].machine;
    positions.clear();
    positions.extend((0..).zip(candidates).filter(|(_, c)| is_contested(c)).map(|(at, _)| at));
}

/// One instance being scheduled by a policy: always at a decision, or complete.
#[derive(Clone, Debug)]
pub struct Episode<'a> {
    spec: Spec,
    simulator: Simulator<'a>,
    sight: Sight,
    /// The choices, as positions among the simulator's candidates, in order.
    positions: Vec<u32>,
    workload_bound: Time,
}

impl<'a> Episode<'a> {
    /// The view of `spec` should [see](View::sees) the instance.
    pub fn new(instance: &'a Instance, spec: &Spec) -> Self {
        let simulator = Simulator::new(instance, spec.actions);
        let sight = Sight::new(&simulator, spec.view);
        let (positions, workload_bound) =
            (Vec::with_capacity(instance.job_count()), workload_bound(instance));
        let mut episode = Self { spec: *spec, simulator, sight, positions, workload_bound };
        episode.reach_decision();
        episode
    }

    /// The number of candidates to choose from; 0 once the episode is complete.
    #[inline]
    pub fn choices(&self) -> usize {
        self.positions.len()
    }

    /// The candidate that each choice schedules.
    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.positions.iter().map(|&position| &self.simulator.candidates()[position as usize])
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        self.simulator.is_complete()
    }

    /// Appends the graph of this decision. Its candidates are in the order of the choices.
    pub fn observe(&self, graphs: &mut Graphs) {
        let Self { ref simulator, ref positions, workload_bound, .. } = *self;
        self.sight.observe(&self.spec, Decision { simulator, positions, workload_bound }, graphs);
    }

    /// Takes a choice, and goes on to the next decision.
    ///
    /// # Panics
    /// If `choice` is not below [`Self::choices`].
    pub fn step(&mut self, choice: usize) {
        self.schedule(self.positions[choice]);
        self.reach_decision();
    }

    fn schedule(&mut self, position: u32) {
        let chosen = self.simulator.step(position as usize);
        match &mut self.sight {
            Sight::Classic(lookahead) => lookahead.record(&self.simulator, chosen),
            Sight::Shop(sight) => sight.record(&self.simulator, chosen),
        }
    }

    /// A step with one candidate needs no network, but the paper counts every step.
    fn reach_decision(&mut self) {
        let shows_all = self.spec.view == View::Full;
        loop {
            take_contested(self.spec.view, &self.simulator, &mut self.positions);
            match self.positions[..] {
                [only] if !shows_all => self.schedule(only),
                _ => break,
            }
        }
        let Self { simulator, positions, .. } = self;
        match &mut self.sight {
            Sight::Classic(lookahead) => {
                lookahead.refresh(simulator);
                if !shows_all {
                    shortlist::trim(simulator, lookahead, positions);
                }
            }
            Sight::Shop(sight) => sight.consider(simulator, positions),
        }
    }

    pub fn simulator(&self) -> &Simulator<'a> {
        &self.simulator
    }

    /// What the objective will come to at best, in a unit that makes one decision's effect about 1.
    /// For the makespan that is the mean duration, and the estimate ends as the makespan.
    pub fn estimate(&self) -> f64 {
        match &self.sight {
            Sight::Classic(lookahead) => lookahead.bound as f64 / lookahead.mean_duration,
            Sight::Shop(sight) => sight.estimate(self.simulator.instance()),
        }
    }

    /// The paper's `LB`: the longest job or the heaviest machine.
    pub fn workload_bound(&self) -> Time {
        self.workload_bound
    }

    /// The paper's spread: the largest completion lower bound minus their mean.
    pub fn spread(&self) -> f64 {
        full::spread(&self.simulator)
    }
}

#[cfg(test)]
mod tests;
