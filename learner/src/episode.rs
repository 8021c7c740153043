//! An episode from an actor. Whatever trajectory an actor sends passes through here first.

use jssp_actor::{Replay, checksum, replay};
use jssp_core::Instance;
use jssp_policy::internal::Graphs;
use jssp_proto::wire::{Earnings, Trajectory};
use jssp_proto::{LOG_PROBABILITIES, VALUES};

use crate::config::Config;
use crate::rejection::Rejection;

/// No return of rewards within this limit can overflow.
const LARGEST_REWARD: f32 = 1e12;
const UNEVEN_LISTS: Rejection = Rejection::Malformed("a trajectory's lists differ in length");

/// Whether a replay keeps each decision's graph. Only whoever computes the gradient needs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Observations {
    Keep,
    Skip,
}

/// An episode whose numbers are all in range.
#[derive(Clone, Debug)]
pub struct CheckedEpisode {
    pub(crate) trajectory: Trajectory,
    pub(crate) earnings: Earnings,
    pub(crate) earnings_checksum: u32,
    /// The graph of each decision, if the observations were kept.
    pub(crate) graphs: Graphs,
    /// The id of the actor that reported the earnings, if the learner has not replayed the episode.
    pub(crate) reported_by: Option<u64>,
}

impl CheckedEpisode {
    /// Plays `trajectory` on `instance` again, which gives its rewards and shows that it is legal.
    pub fn replay(
        config: &Config,
        instance: &Instance,
        trajectory: Trajectory,
        observations: Observations,
    ) -> Result<Self, Rejection> {
        check_numbers(&trajectory)?;
        let is_observed = |_| observations == Observations::Keep;
        let Replay { earnings, graphs } =
            replay(&config.policy, config.reward, instance, &trajectory.actions, is_observed)
                .ok_or(Rejection::IllegalAction)?;
        let earnings_checksum = checksum(&earnings);
        Ok(Self { trajectory, earnings, earnings_checksum, graphs, reported_by: None })
    }

    /// Takes the earnings as `actor` reports them. They are verified later, when the episode is
    /// replayed for a gradient.
    pub(crate) fn as_reported(
        mut trajectory: Trajectory,
        actor: u64,
        most_operations: usize,
    ) -> Result<Self, Rejection> {
        check_numbers(&trajectory)?;
        let earnings = trajectory.earnings.take().unwrap_or_default();
        let Earnings { rewards, steps, .. } = &earnings;
        if rewards.len() != trajectory.actions.len() || steps.len() != rewards.len() {
            return Err(UNEVEN_LISTS);
        }
        if !rewards.iter().all(|reward| reward.abs() <= LARGEST_REWARD) {
            return Err(Rejection::NonFinite);
        }
        // An episode without a decision would be in no shard, so nobody would replay it.
        let Some(&last_step) = steps.last() else { return Err(Rejection::IllegalAction) };
        let steps_rise = steps.is_sorted_by(|earlier, later| earlier < later);
        if !steps_rise || last_step as usize >= most_operations {
            return Err(Rejection::IllegalAction);
        }
        Ok(Self {
            earnings_checksum: checksum(&earnings),
            trajectory,
            earnings,
            graphs: Graphs::default(),
            reported_by: Some(actor),
        })
    }
}

fn check_numbers(trajectory: &Trajectory) -> Result<(), Rejection> {
    let Trajectory { actions, log_probabilities, values, .. } = trajectory;
    if log_probabilities.len() != actions.len() || values.len() != actions.len() {
        return Err(UNEVEN_LISTS);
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
    use jssp_core::{Family, Rng, Stream, Time, workload_bound};
    use jssp_policy::internal::{Episode, Terminal};

    use super::*;
    use crate::config::{PRESETS, Settings};

    fn preset(name: &str) -> Config {
        let mut settings = Settings::default();
        settings.set("preset", name);
        Config::resolve(&[settings]).unwrap()
    }

    fn play_at_random(episode: &mut Episode) -> Trajectory {
        let mut rng = Rng::new(Stream::Test, &[]);
        let mut trajectory = Trajectory::default();
        while !episode.is_complete() {
            let action = rng.below(episode.choices());
            episode.step(action);
            trajectory.actions.push(action as u32);
            trajectory.log_probabilities.push(0.0);
            trajectory.values.push(0.0);
        }
        trajectory
    }

    /// The latest of the operations' ends, less their mean.
    fn spread(ends: &[Time]) -> f64 {
        *ends.iter().max().unwrap() as f64 - ends.iter().sum::<Time>() as f64 / ends.len() as f64
    }

    /// When each operation would end if no job ever waited for a machine.
    fn earliest_ends(instance: &Instance) -> Vec<Time> {
        let mut ends = Vec::new();
        for job in instance.jobs() {
            let mut end = 0;
            for operation in instance.route(job) {
                end += operation.duration;
                ends.push(end);
            }
        }
        ends
    }

    #[track_caller]
    fn assert_return(config: &Config, instance: &Instance, played: &Trajectory, expected: f64) {
        let episode = CheckedEpisode::replay(config, instance, played.clone(), Observations::Skip);
        let total = f64::from(episode.unwrap().earnings.rewards.iter().sum::<f32>());
        assert!((total - expected).abs() < 1e-5, "{}: {total} against {expected}", config.preset);
    }

    #[test]
    fn rewards_sum_to_the_change_in_potential_plus_the_terminal_reward() {
        let instance = Family::Reentrant.test_instance("8x6".parse().unwrap(), 0, 0);
        let bound = workload_bound(&instance) as f64;
        let mean_duration = instance.total_work() as f64 / instance.operations().len() as f64;
        for name in PRESETS {
            let mut config = preset(name);
            let mut episode = Episode::new(&instance, &config.policy);
            let first_estimate = episode.estimate();
            let trajectory = play_at_random(&mut episode);
            let schedule = episode.simulator().schedule().unwrap();
            let makespan = schedule.makespan() as f64;
            let ends: Vec<_> = schedule.placements(&instance).iter().map(|one| one.end).collect();
            let shaping = match name {
                "default" | "cluster" => first_estimate - makespan / mean_duration,
                _ => 0.2 * (spread(&earliest_ends(&instance)) - spread(&ends)) / bound,
            };
            let terminal = match name {
                "default" | "cluster" => 0.0,
                "paper" | "paper-released" => -makespan / (5.0 * bound),
                _ => bound / makespan,
            };
            assert_return(&config, &instance, &trajectory, shaping + terminal);
            config.reward.terminal = Terminal::None;
            assert_return(&config, &instance, &trajectory, shaping);
        }
    }

    #[test]
    fn only_a_legal_complete_and_finite_trajectory_is_accepted() {
        let config = preset("default");
        let instance = Family::Uniform.test_instance("6x6".parse().unwrap(), 0, 0);
        let sound = play_at_random(&mut Episode::new(&instance, &config.policy));
        let rejection_after = |corrupt: &dyn Fn(&mut Trajectory)| {
            let mut trajectory = sound.clone();
            corrupt(&mut trajectory);
            CheckedEpisode::replay(&config, &instance, trajectory, Observations::Keep).err()
        };
        let resize = |trajectory: &mut Trajectory, length| {
            trajectory.actions.resize(length, 0);
            trajectory.values.resize(length, 0.0);
            trajectory.log_probabilities.resize(length, 0.0);
        };
        let illegal = Some(Rejection::IllegalAction);
        assert_eq!(rejection_after(&|_| ()), None);
        assert_eq!(rejection_after(&|t| t.actions[0] = 6), illegal);
        assert_eq!(rejection_after(&|t| resize(t, sound.actions.len() - 1)), illegal);
        assert_eq!(rejection_after(&|t| resize(t, sound.actions.len() + 1)), illegal);
        assert_eq!(rejection_after(&|t| t.values[1] = f32::NAN), Some(Rejection::NonFinite));
        assert_eq!(
            rejection_after(&|t| t.log_probabilities[1] = -1e30),
            Some(Rejection::NonFinite)
        );
        assert_eq!(rejection_after(&|t| t.values.push(0.0)), Some(UNEVEN_LISTS));
    }
}
