//! Greedy and sampled passes of a rule or a model.

use std::ops::Range;

use jssp_common::{ActionSet, Instance, Objective, Rng, Rule, Schedule, Stream};
use jssp_policy::Model;
use jssp_policy::internal::{Episode, Heads, Player, View, greedy, sample};

use crate::SolveError;

/// How often, in an average sampled pass, a rule takes a random candidate in place of its own.
const RULE_DEVIATIONS: f64 = 16.0;

/// What divides a sampled pass's logits. Training ends with a nearly certain policy, whose samples
/// would differ too little. On generated classic instances, 1.6 and 2.4 gave equal results and 1
/// worse ones. On flexible ones, where more choices cost makespan, 0.7 to 1 did best.
fn temperature(view: View, instance: &Instance) -> f32 {
    if view == View::Shop && instance.objective() == Objective::Makespan { 1.0 } else { 2.0 }
}

/// What makes the choices of a pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Policy {
    /// A rule, and the candidates that it chooses from.
    Rule(Rule, ActionSet),
    /// A learned policy.
    Model(Model),
}

/// The rule on its own [`Rule::actions`].
impl From<Rule> for Policy {
    fn from(rule: Rule) -> Self {
        Self::Rule(rule, rule.actions())
    }
}

impl From<Model> for Policy {
    fn from(model: Model) -> Self {
        Self::Model(model)
    }
}

impl Policy {
    /// What it cannot see of a shop, as a phrase.
    pub(crate) fn unseen(&self, instance: &Instance) -> Option<String> {
        match self {
            Self::Model(model) if !model.sees(instance) => instance.beyond_classic(),
            _ => None,
        }
    }

    /// Whether its published definition sends ties to the lowest job.
    pub(crate) fn favours_low_jobs(&self) -> bool {
        match self {
            Self::Rule(..) => true,
            Self::Model(model) => model.network().spec.view == View::Full,
        }
    }

    /// The schedules of the numbered `passes`: pass 0 is greedy, and the others are sampled.
    /// Each depends only on `seed` and its number. Unfinished ones are dropped on `give_up`.
    pub(crate) fn dispatch(
        &self,
        instance: &Instance,
        seed: u64,
        passes: Range<usize>,
        give_up: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        let first = passes.start;
        let mut draws: Vec<_> =
            passes.map(|pass| Rng::new(Stream::Solving, &[seed, pass as u64])).collect();
        match self {
            &Self::Rule(rule, actions) => {
                let chance = (RULE_DEVIATIONS / instance.operations().len() as f64).min(0.2);
                let pass = |(pass, rng): (usize, &mut Rng)| {
                    let mut simulator = rule.simulator(instance, actions);
                    while !simulator.is_complete()
                        && (!simulator.steps().is_multiple_of(64) || !give_up())
                    {
                        let deviates = pass > 0 && rng.unit() < chance;
                        simulator.step(
                            if deviates { Rule::Random } else { rule }.choose(&simulator, rng),
                        );
                    }
                    simulator.schedule()
                };
                Ok((first..).zip(&mut draws).filter_map(pass).collect())
            }
            Self::Model(model) => {
                let network = model.network();
                let temperature = temperature(network.spec.view, instance);
                let mut episodes: Vec<_> =
                    draws.iter().map(|_| Episode::new(instance, &network.spec)).collect();
                let mut choose = |position: usize, logits: &[f32], _| match first + position {
                    0 => greedy(logits),
                    _ => sample(logits, temperature, &mut draws[position]).0,
                };
                let mut player = Player::new(network, Heads::Actor);
                while !give_up()
                    && player.advance(&mut episodes, &mut choose).map_err(SolveError::non_finite)?
                {
                }
                Ok(episodes.iter().filter_map(|episode| episode.simulator().schedule()).collect())
            }
        }
    }
}
