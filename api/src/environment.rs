//! Shops to be scheduled one decision at a time by somebody else's policy.

use std::sync::Arc;

use jssp_common::formats::Shop;
use jssp_common::{Candidate, Constraint, Family, Instance, Objective, Rng, Size, Stream};
use jssp_policy::internal::{Episode, Graphs, Spec};
use rayon::prelude::*;

use crate::{Error, Plan};

/// The leading features that only tell a candidate's node from its machine's.
const KINDS: usize = 2;
/// Every feature is clipped to this size.
pub const FEATURE_LIMIT: f32 = 10.0;
/// Fewer environments than this are not worth waking another thread.
const SHARE: usize = 24;

/// Where each episode's shop comes from.
#[derive(Clone, Debug)]
pub enum Supply {
    /// A new one each time, in one of these sizes. An objective that needs due dates brings them.
    Generated(Family, Vec<Size>, Vec<Constraint>, Objective),
    /// One of these.
    Given(Vec<Arc<Shop>>),
}

impl Supply {
    fn draw(&self, rng: &mut Rng) -> Result<Arc<Shop>, Error> {
        let (family, sizes, constraints, objective) = match self {
            Self::Given(shops) => return Ok(shops[rng.below(shops.len())].clone()),
            Self::Generated(family, sizes, rules, objective) => (family, sizes, rules, *objective),
        };
        let size = sizes[rng.below(sizes.len())];
        let classic = family.generate(size, rng);
        let dates = objective.needs_due_dates().then_some(Constraint::DueDates);
        let instance = match &Vec::from_iter(constraints.iter().copied().chain(dates))[..] {
            [] => Ok(classic),
            rules => Constraint::add(rules, &classic, rng),
        };
        let instance = instance.and_then(|instance| instance.with_objective(objective));
        Ok(Shop::numbered(instance.map_err(|cause| Error::Invalid(format!("{size}: {cause}")))?)
            .into())
    }

    /// The policy whose view sees all of its shops: that of `default`, or else that of `shop`.
    fn spec(&self) -> Result<Spec, Error> {
        let is_classic = match self {
            Self::Given(shops) if !shops.is_empty() => {
                shops.iter().all(|shop| shop.instance().is_classic())
            }
            Self::Generated(_, sizes, rules, objective) if !sizes.is_empty() => {
                rules.is_empty() && *objective == Objective::Makespan
            }
            _ => return Err(Error::Invalid("an environment needs a size or a shop".to_owned())),
        };
        Ok(if is_classic { Spec::FOCUS } else { Spec::SHOP })
    }
}

self_cell::self_cell!(
    /// An episode with the shop that it borrows.
    struct Play {
        owner: Arc<Shop>,
        #[covariant]
        dependent: Episode,
    }
);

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
/// one machine. Rows without a candidate are zero. A step with one candidate is taken unasked.
pub struct Environment {
    supply: Arc<Supply>,
    spec: Spec,
    seed: u64,
    episodes: u64,
    play: Play,
    estimate: f64,
    has_ended: bool,
    graphs: Graphs,
}

impl Environment {
    /// It stands at the start of the first episode of `seed`.
    pub fn new(supply: Arc<Supply>, seed: u64) -> Result<Self, Error> {
        let spec = supply.spec()?;
        let play = Self::begin(&supply, &spec, [seed, 0])?;
        let (estimate, graphs) = (play.borrow_dependent().estimate(), Graphs::default());
        Ok(Self { supply, spec, seed, episodes: 0, play, estimate, has_ended: false, graphs })
    }

    fn begin(supply: &Supply, spec: &Spec, counters: [u64; 2]) -> Result<Play, Error> {
        let shop = supply.draw(&mut Rng::new(Stream::Training, &counters))?;
        Ok(Play::new(shop, |shop| Episode::new(shop.instance(), spec)))
    }

    /// Begins the next episode, or the first of a new `seed`.
    pub fn reset(&mut self, seed: Option<u64>) -> Result<(), Error> {
        (self.seed, self.episodes) = seed.map_or((self.seed, self.episodes + 1), |seed| (seed, 0));
        self.play = Self::begin(&self.supply, &self.spec, [self.seed, self.episodes])?;
        (self.estimate, self.has_ended) = (self.episode().estimate(), false);
        Ok(())
    }

    fn episode(&self) -> &Episode<'_> {
        self.play.borrow_dependent()
    }

    /// The shop of this episode.
    pub fn shop(&self) -> &Arc<Shop> {
        self.play.borrow_owner()
    }

    /// The number of actions, and of an observation's rows.
    pub fn slots(&self) -> usize {
        self.spec.view.most_choices().expect("both views have a shortlist")
    }

    /// The number of an observation's columns.
    pub fn features(&self) -> usize {
        self.spec.view.features() - KINDS
    }

    /// Their names. `docs/reference/features.md` has the meanings.
    pub fn feature_names(&self) -> Vec<String> {
        self.spec.view.feature_names().split_off(KINDS)
    }

    /// What each allowed action would schedule.
    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.episode().candidates()
    }

    /// Writes the observation and the allowed actions over zeros. Where there is nothing to
    /// choose, action 0 is allowed, so that no mask is empty.
    pub fn observe(&mut self, observation: &mut [f32], mask: &mut [bool]) {
        let (episode, width) = (self.play.borrow_dependent(), self.spec.view.features());
        mask[..episode.choices().max(1)].fill(true);
        if episode.is_complete() {
            return;
        }
        self.graphs.clear();
        episode.observe(&mut self.graphs);
        let (nodes, machine) = self.graphs.get(0).features.split_at(episode.choices() * width);
        for (row, node) in observation.chunks_mut(width - KINDS).zip(nodes.chunks(width)) {
            // A candidate and its machine fill different slots.
            for (slot, (own, shared)) in row.iter_mut().zip(node.iter().zip(machine).skip(KINDS)) {
                *slot = (own + shared).clamp(-FEATURE_LIMIT, FEATURE_LIMIT);
            }
        }
    }

    fn admit(&self, action: i64) -> Result<usize, Error> {
        let (slots, known) = (self.slots(), usize::try_from(action).ok());
        known.filter(|&action| action < slots).ok_or_else(|| {
            Error::Invalid(format!("the action is {action}, and must be from 0 to {}", slots - 1))
        })
    }

    /// Schedules a candidate, and goes on to the next decision.
    pub fn step(&mut self, action: i64) -> Result<Step, Error> {
        let (action, choices) = (self.admit(action)?, self.episode().choices());
        if self.has_ended {
            return Err(Error::Invalid("the episode has ended: reset the environment".to_owned()));
        }
        let was_masked = action >= choices.max(1);
        if choices > 0 {
            let choice = if was_masked { 0 } else { action };
            self.play.with_dependent_mut(|_, episode| episode.step(choice));
        }
        let (estimate, shop) = (self.episode().estimate(), self.shop());
        let result = self.episode().simulator().schedule().map(|schedule| {
            (shop.time_as_f64(schedule.makespan()), shop.value_as_f64(schedule.value()))
        });
        self.has_ended = result.is_some();
        let reward = std::mem::replace(&mut self.estimate, estimate) - estimate;
        Ok(Step { reward, was_masked, result })
    }

    /// The finished episode's schedule, once it has passed the checker.
    pub fn plan(&self) -> Result<Plan, Error> {
        let unfinished = || Error::Invalid("the episode has not ended yet".to_owned());
        let schedule = self.episode().simulator().schedule().ok_or_else(unfinished)?;
        let instance: &Instance = self.shop().instance();
        crate::check::require_feasible(self.shop(), &schedule)?;
        let solution = jssp_solver::Solution::given(instance, schedule);
        Ok(Plan { shop: self.shop().clone(), solution, policy: None, now: None })
    }

    /// Steps `all`, on the `pool` if they are many, and writes their observations and masks one after
    /// another. One whose episode has ended is reset, and ignores its action.
    pub fn step_all(
        pool: &rayon::ThreadPool,
        all: &mut [Self],
        actions: &[i64],
        observations: &mut [f32],
        masks: &mut [bool],
    ) -> Result<Vec<Step>, Error> {
        let Some(first) = all.first().filter(|_| actions.len() == all.len()) else {
            let (given, wanted) = (actions.len(), all.len());
            return Err(Error::Invalid(format!("{given} actions for {wanted} environments")));
        };
        actions.iter().try_for_each(|&action| first.admit(action).map(drop))?;
        let (slots, features) = (first.slots(), first.features());
        let outputs = observations.chunks_mut(slots * features).zip(masks.chunks_mut(slots));
        let each = all.iter_mut().zip(actions).zip(outputs);
        let step = |((one, &action), (observation, mask)): ((&mut Self, _), _)| {
            let step = match one.has_ended {
                true => one.reset(None).map(|()| Step::default()),
                false => one.step(action),
            };
            one.observe(observation, mask);
            step
        };
        if actions.len() < 2 * SHARE || pool.current_num_threads() == 1 {
            return each.map(step).collect();
        }
        let each = each.collect::<Vec<_>>().into_par_iter().with_min_len(SHARE / 2);
        pool.install(|| each.map(step).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn generated(rules: &[Constraint], objective: Objective, seed: u64) -> Environment {
        let sizes = vec!["14x3".parse().unwrap(), "1x2".parse().unwrap()];
        let supply = Supply::Generated(Family::Uniform, sizes, rules.to_vec(), objective);
        Environment::new(supply.into(), seed).unwrap()
    }

    #[test]
    fn any_actions_end_in_a_checked_plan_whose_makespan_the_rewards_add_up_to() {
        let rng = &mut Rng::new(Stream::Test, &[]);
        for (rules, seed) in [&[], Constraint::ALL].into_iter().cycle().zip(0..20) {
            let mut shop = generated(rules, Objective::Makespan, seed);
            let (mut estimate, slots) = (shop.estimate, shop.slots());
            let (makespan, _) = loop {
                let (mut seen, mut mask) = (vec![0.0; slots * shop.features()], vec![false; slots]);
                shop.observe(&mut seen, &mut mask);
                let filled =
                    seen.chunks(shop.features()).filter(|row| row.iter().any(|&x| x != 0.0));
                assert_eq!(filled.count(), shop.candidates().count());
                let action = rng.below(slots);
                let step = shop.step(action as i64).unwrap();
                assert_eq!(step.was_masked, !mask[action]);
                estimate -= step.reward;
                if let Some(result) = step.result {
                    break result;
                }
            };
            let instance = shop.shop().instance();
            let mean = instance.total_work() as f64 / instance.operations().len() as f64;
            assert!((estimate * mean - makespan).abs() < 1e-6);
            assert_eq!(shop.plan().unwrap().solution.schedule.makespan() as f64, makespan);
            assert!(shop.step(0).unwrap_err().to_string().contains("reset"));
        }
    }
}
