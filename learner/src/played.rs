//! An episode from an actor. Whatever trajectory an actor sends passes through here first.

use jssp_actor::{checksum, replay};
use jssp_common::Instance;
use jssp_policy::internal::Graphs;
use jssp_proto::wire::{Earnings, Trajectory};
use jssp_proto::{LOG_PROBABILITIES, VALUES};

use crate::Config;
use crate::service::ActorId;

/// Why a connection or a message was refused. Each is counted under its `label`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("the token is missing or wrong")]
    Unauthenticated,
    #[error("it speaks protocol version {0}, and the learner {ours}; run the same jssp on both", ours = jssp_proto::PROTOCOL_VERSION)]
    Protocol(u32),
    #[error("it does not know the rules of real shops; run the same jssp on both")]
    Outdated,
    #[error("a message is larger than any answer to a lease")]
    Oversized,
    #[error("a message is malformed: {0}")]
    Malformed(&'static str),
    #[error("it answered a lease that it does not hold, or answered twice")]
    Duplicate,
    #[error("it used other weights than the lease named")]
    WrongVersion,
    #[error("a trajectory is not a legal and complete episode")]
    IllegalAction,
    #[error("a log-probability, a value, a reward or a gradient is not a number in range")]
    NonFinite,
}

impl Rejection {
    pub(crate) const KINDS: [Self; 8] = [
        Self::Unauthenticated,
        Self::Protocol(0),
        Self::Oversized,
        Self::Malformed(""),
        Self::Duplicate,
        Self::WrongVersion,
        Self::IllegalAction,
        Self::NonFinite,
    ];

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Unauthenticated => "unauthenticated",
            Self::Protocol(_) | Self::Outdated => "protocol",
            Self::Oversized => "oversized",
            Self::Malformed(_) => "malformed",
            Self::Duplicate => "duplicate",
            Self::WrongVersion => "wrong_version",
            Self::IllegalAction => "illegal_action",
            Self::NonFinite => "non_finite",
        }
    }
}

/// An episode whose numbers are all in range.
#[derive(Clone, Debug)]
pub struct Played {
    pub(crate) trajectory: Trajectory,
    pub(crate) earnings: Earnings,
    /// Of the earnings.
    pub(crate) checksum: u32,
    /// One for each decision, if the learner is to compute the gradient.
    pub(crate) graphs: Graphs,
    /// The actor whose word it is that the episode is legal, unless the learner has replayed it.
    pub(crate) trusted: Option<ActorId>,
}

impl Played {
    /// Plays `trajectory` on `instance` again, for its rewards, and its graphs if it `observes`.
    pub fn replay(
        config: &Config,
        instance: &Instance,
        trajectory: Trajectory,
        observes: bool,
    ) -> Result<Self, Rejection> {
        check_numbers(&trajectory)?;
        let rules = (&config.policy, config.reward);
        let (earnings, graphs) = replay(rules, instance, &trajectory.actions, |_| observes)
            .ok_or(Rejection::IllegalAction)?;
        Ok(Self { checksum: checksum(&earnings), trajectory, earnings, graphs, trusted: None })
    }

    /// Takes `actor`'s word for the earnings, until another actor replays the episode.
    pub(crate) fn on_trust(
        mut trajectory: Trajectory,
        actor: ActorId,
        most_operations: usize,
    ) -> Result<Self, Rejection> {
        check_numbers(&trajectory)?;
        let earnings = trajectory.earnings.take().unwrap_or_default();
        let Earnings { rewards, steps, .. } = &earnings;
        if rewards.len() != trajectory.actions.len() || steps.len() != rewards.len() {
            return Err(UNEVEN);
        }
        if !rewards.iter().all(|reward| reward.abs() <= 1e12) {
            return Err(Rejection::NonFinite);
        }
        // Without a decision it would be in no shard, and nobody would replay it.
        let ends_well = steps.last().is_some_and(|&last| (last as usize) < most_operations);
        if !(ends_well && steps.is_sorted_by(|a, b| a < b)) {
            return Err(Rejection::IllegalAction);
        }
        let (graphs, trusted) = (Graphs::default(), Some(actor));
        Ok(Self { checksum: checksum(&earnings), trajectory, earnings, graphs, trusted })
    }
}

const UNEVEN: Rejection = Rejection::Malformed("a trajectory's lists differ in length");

fn check_numbers(trajectory: &Trajectory) -> Result<(), Rejection> {
    let Trajectory { actions, log_probabilities, values, .. } = trajectory;
    if log_probabilities.len() != actions.len() || values.len() != actions.len() {
        return Err(UNEVEN);
    }
    if !log_probabilities.iter().all(|number| LOG_PROBABILITIES.contains(number))
        || !values.iter().all(|number| VALUES.contains(number))
    {
        return Err(Rejection::NonFinite);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use jssp_common::{Family, Rng, Stream};
    use jssp_policy::internal::{Episode, Terminal};

    use super::*;
    use crate::{PRESETS, Settings};

    fn preset(name: &str) -> Config {
        let mut settings = Settings::default();
        settings.set("preset", name);
        Config::resolve(&[settings]).unwrap()
    }

    fn random_play(episode: &mut Episode) -> Trajectory {
        let (mut rng, mut actions) = (Rng::new(Stream::Test, &[]), Vec::new());
        while !episode.is_complete() {
            let action = rng.below(episode.choices());
            episode.step(action);
            actions.push(action as u32);
        }
        let zeros = vec![0.0; actions.len()];
        Trajectory {
            actions,
            log_probabilities: zeros.clone(),
            values: zeros,
            ..Default::default()
        }
    }

    #[test]
    fn rewards_sum_to_the_change_in_potential_plus_the_terminal_reward() {
        let instance = Family::Reentrant.test_instance("8x6".parse().unwrap(), 0, 0);
        let bound = jssp_common::workload_bound(&instance) as f64;
        let mean_duration = instance.total_work() as f64 / instance.operations().len() as f64;
        // Spread, from each operation's completion time.
        let spread = |ends: Vec<i64>| {
            *ends.iter().max().unwrap() as f64 - ends.iter().sum::<i64>() as f64 / ends.len() as f64
        };
        let unhindered = instance.jobs().flat_map(|job| {
            let route = instance.route(job);
            (1..=route.len()).map(move |k| route[..k].iter().map(|step| step.duration).sum())
        });
        let first_spread = spread(unhindered.collect());
        for name in PRESETS {
            let mut config = preset(name);
            let mut episode = Episode::new(&instance, &config.policy);
            let first_bound = episode.estimate();
            let trajectory = random_play(&mut episode);
            let schedule = episode.simulator().schedule().unwrap();
            let makespan = schedule.makespan() as f64;
            let last_spread =
                spread(schedule.placements(&instance).iter().map(|p| p.end).collect());
            let (shaping, terminal) = match name {
                "default" | "cluster" => (first_bound - makespan / mean_duration, 0.0),
                "paper" | "paper-released" => {
                    (0.2 * (first_spread - last_spread) / bound, -makespan / (5.0 * bound))
                }
                _ => (0.2 * (first_spread - last_spread) / bound, bound / makespan),
            };
            for expected in [shaping + terminal, shaping] {
                let played = Played::replay(&config, &instance, trajectory.clone(), false);
                let rewards = played.unwrap().earnings.rewards;
                let total = f64::from(rewards.iter().sum::<f32>());
                assert!((total - expected).abs() < 1e-5, "{name}: {total} against {expected}");
                config.reward.terminal = Terminal::None;
            }
        }
    }

    #[test]
    fn only_a_legal_complete_and_finite_trajectory_is_accepted() {
        let config = preset("default");
        let instance = Family::Uniform.test_instance("6x6".parse().unwrap(), 0, 0);
        let sound = random_play(&mut Episode::new(&instance, &config.policy));
        let verdict = |spoil: &dyn Fn(&mut Trajectory)| {
            let mut trajectory = sound.clone();
            spoil(&mut trajectory);
            Played::replay(&config, &instance, trajectory, true).err().map(Rejection::label)
        };
        let resize = |t: &mut Trajectory, len| {
            t.actions.resize(len, 0);
            t.values.resize(len, 0.0);
            t.log_probabilities.resize(len, 0.0);
        };
        assert_eq!(verdict(&|_| ()), None);
        assert_eq!(verdict(&|t| t.actions[0] = 6), Some("illegal_action"));
        assert_eq!(verdict(&|t| resize(t, sound.actions.len() - 1)), Some("illegal_action"));
        assert_eq!(verdict(&|t| resize(t, sound.actions.len() + 1)), Some("illegal_action"));
        assert_eq!(verdict(&|t| t.values[1] = f32::NAN), Some("non_finite"));
        assert_eq!(verdict(&|t| t.log_probabilities[1] = -1e30), Some("non_finite"));
        assert_eq!(verdict(&|t| _ = t.values.pop()), Some("malformed"));
    }
}
