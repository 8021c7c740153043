//! One environment: its observations, steps and rewards.

use std::sync::Arc;

use jssp_common::formats::Shop;
use jssp_common::{Candidate, Rng, Stream};
use jssp_policy::internal::{Episode, Graphs, Spec};
use jssp_solver::Solution;

use super::supply::Supply;
use crate::check::require_feasible;
use crate::error::Error;
use crate::plan::Plan;

/// A node's first features only tell a candidate from its machine, so observations leave them out.
const NODE_KIND_FEATURES: usize = 2;
/// Every feature is clipped to this size.
pub const FEATURE_LIMIT: f32 = 10.0;

self_cell::self_cell!(
    /// An episode with the shop that it borrows.
    struct OwnedEpisode {
        owner: Arc<Shop>,
        #[covariant]
        dependent: Episode,
    }
);

impl OwnedEpisode {
    /// The start of the episode with this `index` among those of `seed`.
    fn begin(supply: &Supply, spec: &Spec, seed: u64, index: u64) -> Result<Self, Error> {
        let shop = supply.draw(&mut Rng::new(Stream::Training, &[seed, index]))?;
        Ok(Self::new(shop, |shop| Episode::new(shop.instance(), spec)))
    }
}

/// What one decision brought.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The fall in the view's estimate of the objective. An episode's rewards add up to its first
    /// estimate minus its result.
    pub reward: f64,
    /// Whether the action had no candidate, so that the first was taken.
    pub was_masked: bool,
    /// If the schedule is complete, its makespan and its value, in the shop's own units.
    pub result: Option<(f64, f64)>,
}

/// One shop after another, as the built-in models see them.
///
/// An observation has a row of features for each of [`Self::slots`] candidates, which all wait for
/// one machine. Rows without a candidate are zero. A lone candidate is scheduled without
/// asking for an action.
pub struct Environment {
    supply: Arc<Supply>,
    spec: Spec,
    seed: u64,
    /// The number of this episode among those of the seed, from 0.
    episode_index: u64,
    episode: OwnedEpisode,
    /// The view's estimate of the objective after the last step.
    estimate: f64,
    /// Whether a step has returned this episode's result.
    has_ended: bool,
    /// A buffer that each observation reuses.
    graphs: Graphs,
}

impl Environment {
    /// An environment at the start of the first episode of `seed`.
    pub fn new(supply: Arc<Supply>, seed: u64) -> Result<Self, Error> {
        let spec = supply.spec()?;
        let episode = OwnedEpisode::begin(&supply, &spec, seed, 0)?;
        let estimate = episode.borrow_dependent().estimate();
        let graphs = Graphs::default();
        Ok(Self {
            supply,
            spec,
            seed,
            episode_index: 0,
            episode,
            estimate,
            has_ended: false,
            graphs,
        })
    }

    /// Begins the next episode, or the first of a new `seed`.
    pub fn reset(&mut self, seed: Option<u64>) -> Result<(), Error> {
        if let Some(seed) = seed {
            self.seed = seed;
            self.episode_index = 0;
        } else {
            self.episode_index += 1;
        }
        self.episode =
            OwnedEpisode::begin(&self.supply, &self.spec, self.seed, self.episode_index)?;
        self.estimate = self.episode().estimate();
        self.has_ended = false;
        Ok(())
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    fn episode(&self) -> &Episode<'_> {
        self.episode.borrow_dependent()
    }

    /// The shop of this episode.
    pub fn shop(&self) -> &Arc<Shop> {
        self.episode.borrow_owner()
    }

    /// The number of actions, and of an observation's rows.
    pub fn slots(&self) -> usize {
        self.spec.view.most_choices().expect("both views have a shortlist")
    }

    /// The number of an observation's columns.
    pub fn features(&self) -> usize {
        self.spec.view.features() - NODE_KIND_FEATURES
    }

    /// Their names. `docs/reference/features.md` has the meanings.
    pub fn feature_names(&self) -> Vec<String> {
        self.spec.view.feature_names().split_off(NODE_KIND_FEATURES)
    }

    /// What each allowed action would schedule.
    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.episode().candidates()
    }

    /// Writes the observation and the allowed actions over zeros. Where there is nothing to
    /// choose, action 0 is allowed, so that no mask is empty.
    pub fn observe(&mut self, observation: &mut [f32], mask: &mut [bool]) {
        let episode = self.episode.borrow_dependent();
        mask[..episode.choices().max(1)].fill(true);
        if episode.is_complete() {
            return;
        }
        self.graphs.clear();
        episode.observe(&mut self.graphs);
        // The graph has a node for each candidate, and then one for their machine.
        let node_width = self.spec.view.features();
        let (candidates, machine) =
            self.graphs.get(0).features.split_at(episode.choices() * node_width);
        let machine = &machine[NODE_KIND_FEATURES..];
        let rows = observation.chunks_mut(node_width - NODE_KIND_FEATURES);
        for (row, candidate) in rows.zip(candidates.chunks(node_width)) {
            let candidate = &candidate[NODE_KIND_FEATURES..];
            // Each feature is 0 in one of the two nodes, so their sum holds the features of both.
            for (column, feature) in row.iter_mut().enumerate() {
                *feature =
                    (candidate[column] + machine[column]).clamp(-FEATURE_LIMIT, FEATURE_LIMIT);
            }
        }
    }

    /// The row of an observation that an action names, or an error if there is no such row.
    pub(super) fn slot_of(&self, action: i64) -> Result<usize, Error> {
        match usize::try_from(action) {
            Ok(slot) if slot < self.slots() => Ok(slot),
            _ => {
                let last = self.slots() - 1;
                Err(Error::Invalid(format!("the action is {action}, and must be from 0 to {last}")))
            }
        }
    }

    /// Schedules a candidate, and goes on to the next decision.
    pub fn step(&mut self, action: i64) -> Result<Step, Error> {
        let slot = self.slot_of(action)?;
        if self.has_ended {
            return Err(Error::Invalid("the episode has ended: reset the environment".to_owned()));
        }
        // A shop that never offers a choice is complete from the start, and allows only action 0.
        let choices = self.episode().choices();
        let was_masked = slot >= choices.max(1);
        if choices > 0 {
            let choice = if was_masked { 0 } else { slot };
            self.episode.with_dependent_mut(|_, episode| episode.step(choice));
        }
        let estimate = self.episode().estimate();
        let reward = self.estimate - estimate;
        self.estimate = estimate;

        let shop = self.shop();
        let result = self.episode().simulator().schedule().map(|schedule| {
            (shop.time_as_f64(schedule.makespan()), shop.value_as_f64(schedule.value()))
        });
        self.has_ended = result.is_some();
        Ok(Step { reward, was_masked, result })
    }

    /// The finished episode's schedule, once it has passed the checker.
    pub fn plan(&self) -> Result<Plan, Error> {
        let Some(schedule) = self.episode().simulator().schedule() else {
            return Err(Error::Invalid("the episode has not ended yet".to_owned()));
        };
        let shop = self.shop().clone();
        require_feasible(&shop, &schedule)?;
        let solution = Solution::given(shop.instance(), schedule);
        Ok(Plan { shop, solution, policy: None, now: None })
    }
}

#[cfg(test)]
mod tests {
    use jssp_common::{Constraint, Family, Objective};

    use super::*;

    fn generated(constraints: &[Constraint], seed: u64) -> Environment {
        let sizes = vec!["14x3".parse().unwrap(), "1x2".parse().unwrap()];
        let supply =
            Supply::Generated(Family::Uniform, sizes, constraints.to_vec(), Objective::Makespan);
        Environment::new(supply.into(), seed).unwrap()
    }

    /// Takes any action, allowed or not, and checks the observation and the mask on the way.
    fn random_step(environment: &mut Environment, rng: &mut Rng) -> Step {
        let mut observation = vec![0.0; environment.slots() * environment.features()];
        let mut mask = vec![false; environment.slots()];
        environment.observe(&mut observation, &mut mask);
        let rows = observation.chunks(environment.features());
        let filled_rows = rows.filter(|row| row.iter().any(|&feature| feature != 0.0)).count();
        assert_eq!(filled_rows, environment.candidates().count());

        let action = rng.below(environment.slots());
        let step = environment.step(action as i64).unwrap();
        assert_eq!(step.was_masked, !mask[action]);
        step
    }

    #[test]
    fn any_actions_end_in_a_checked_plan_whose_makespan_the_rewards_add_up_to() {
        let rng = &mut Rng::new(Stream::Test, &[]);
        for seed in 0..20 {
            let constraints = if seed % 2 == 0 { &[] } else { Constraint::ALL };
            let mut environment = generated(constraints, seed);
            let mut estimate = environment.estimate;
            let makespan = loop {
                let step = random_step(&mut environment, rng);
                estimate -= step.reward;
                if let Some((makespan, _value)) = step.result {
                    break makespan;
                }
            };
            // Estimates and rewards are in mean durations.
            let instance = environment.shop().instance();
            let mean_duration = instance.total_work() as f64 / instance.operations().len() as f64;
            assert!((estimate * mean_duration - makespan).abs() < 1e-6);
            assert_eq!(environment.plan().unwrap().solution.schedule.makespan() as f64, makespan);
            assert!(environment.step(0).unwrap_err().to_string().contains("reset"));
        }
    }
}
