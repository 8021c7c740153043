//! Plays a lease's episodes with actions sampled from the policy.

use std::ops::RangeInclusive;

use jssp_core::Family;
use jssp_policy::Model;
use jssp_policy::internal::{Episode, Heads, Ledger, Network, NonFinite, Player, Spec, sample};
use jssp_proto::wire::{Lease, Trajectory};
use jssp_proto::{Curriculum, LOG_PROBABILITIES, Source, VALUES};
use rayon::prelude::*;

use crate::messages::decode_reward;
use crate::replay::earnings;

/// This many episodes at most share the passes of one thread.
const GROUP: usize = 8;

/// The lease's trajectories, in order. None depends on the thread count or on its companions.
pub fn roll_out(
    model: &Model,
    curriculum: &Curriculum,
    lease: &Lease,
) -> Result<Vec<Trajectory>, NonFinite> {
    let indices: Vec<u32> =
        (lease.first_episode..=u32::MAX).take(lease.episodes as usize).collect();
    // Several groups a thread, so that the threads finish together.
    let group = (indices.len() / (8 * rayon::current_num_threads())).clamp(1, GROUP);
    let groups = indices.par_chunks(group).with_max_len(1);
    let groups = groups.map(|indices| play(model, curriculum, lease, indices));
    Ok(groups.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn play(
    model: &Model,
    curriculum: &Curriculum,
    &Lease { update, reward, .. }: &Lease,
    indices: &[u32],
) -> Result<Vec<Trajectory>, NonFinite> {
    let network = model.network();
    let instances: Vec<_> = indices.iter().map(|&i| curriculum.instance(update, i)).collect();
    let mut draws: Vec<_> = indices.iter().map(|&i| curriculum.actions(update, i)).collect();
    let mut episodes: Vec<_> = instances.iter().map(|i| Episode::new(i, &network.spec)).collect();
    let most_decisions = instances.iter().map(|instance| instance.operations().len());
    let trajectories = indices.iter().zip(most_decisions).map(|(&episode, decisions)| Trajectory {
        episode,
        actions: Vec::with_capacity(decisions),
        log_probabilities: Vec::with_capacity(decisions),
        values: Vec::with_capacity(decisions),
        earnings: None,
    });
    let mut trajectories: Vec<_> = trajectories.collect();
    let open = |reward| episodes.iter().map(|episode| Ledger::new(reward, episode)).collect();
    let mut ledgers: Vec<Ledger> = reward.and_then(decode_reward).map(open).unwrap_or_default();
    let mut player = Player::new(network, Heads::Both);
    while player.advance(&mut episodes, &mut |position, logits, value| {
        let (action, log_probability) = sample(logits, 1.0, &mut draws[position]);
        let trajectory = &mut trajectories[position];
        trajectory.actions.push(action as u32);
        trajectory.log_probabilities.push(clamp(log_probability, LOG_PROBABILITIES));
        trajectory.values.push(clamp(value, VALUES));
        action
    })? {
        for ((ledger, episode), trajectory) in ledgers.iter_mut().zip(&episodes).zip(&trajectories)
        {
            if ledger.rewards.len() < trajectory.actions.len() {
                ledger.record(episode);
            }
        }
    }
    for ((ledger, episode), trajectory) in ledgers.into_iter().zip(&episodes).zip(&mut trajectories)
    {
        // No shard would hold an episode without decisions, so the learner must check it itself.
        trajectory.earnings = (!trajectory.actions.is_empty()).then(|| earnings(ledger, episode));
    }
    Ok(trajectories)
}

/// A checksum of some fixed episodes, which take in the kernel and the C library's `exp` and `log`.
/// Machines on which it differs round differently.
pub fn arithmetic() -> u32 {
    let model = Network::initial(Spec { width: 16, ..Spec::FOCUS }, 1.0, 0).into();
    let sizes = "8x6".parse().into_iter().collect();
    let source = Source::Generated { sizes, families: vec![Family::Uniform.into()] };
    let curriculum = Curriculum { seed: 0, source, episodes_per_instance: 1 };
    let played = play(&model, &curriculum, &Lease::default(), &[0, 1, 2, 3]).unwrap_or_default();
    let numbers = played.iter().flat_map(|one| one.log_probabilities.iter().chain(&one.values));
    crc32fast::hash(&numbers.flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())
}

fn clamp(value: f32, range: RangeInclusive<f32>) -> f32 {
    value.clamp(*range.start(), *range.end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_episode_does_not_depend_on_its_companions() {
        let sizes = vec!["5x4".parse().unwrap(), "7x3".parse().unwrap()];
        let source = Source::Generated { sizes, families: vec![Family::Reentrant.into()] };
        let curriculum = Curriculum { seed: 1, source, episodes_per_instance: 2 };
        let lease = Lease { update: 3, reward: Some(Default::default()), ..Lease::default() };
        for spec in [Spec::FOCUS, Spec::PAPER] {
            let model = Network::initial(spec, 1.0, 0).into();
            let together = play(&model, &curriculum, &lease, &[0, 1, 2, 3, 4, 5, 6]).unwrap();
            assert_ne!(together[0].values, together[2].values);
            for trajectory in together {
                let alone = play(&model, &curriculum, &lease, &[trajectory.episode]).unwrap();
                assert_eq!(alone, [trajectory]);
            }
        }
    }
}
