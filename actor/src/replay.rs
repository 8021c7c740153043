//! Plays an episode's actions again, for its observations and rewards.

use jssp_core::Instance;
use jssp_policy::internal::{Episode, Graphs, RewardRecorder, RewardSettings, Spec};
use jssp_proto::wire::Earnings;

/// What playing an episode again has rebuilt.
pub struct Replay {
    pub earnings: Earnings,
    /// The graph of each decision that was to be observed.
    pub graphs: Graphs,
}

/// Plays `actions` on `instance`. `is_observed` is asked about each decision's position in turn.
/// Returns `None` unless the actions are a legal and complete episode.
pub fn replay(
    spec: &Spec,
    reward: RewardSettings,
    instance: &Instance,
    actions: &[u32],
    mut is_observed: impl FnMut(u32) -> bool,
) -> Option<Replay> {
    let mut episode = Episode::new(instance, spec);
    let mut recorder = RewardRecorder::new(reward, &episode);
    let mut graphs = Graphs::default();
    for (position, &action) in (0..).zip(actions) {
        if action as usize >= episode.choices() {
            return None;
        }
        if is_observed(position) {
            episode.observe(&mut graphs);
        }
        episode.step(action as usize);
        recorder.record(&episode);
    }
    if !episode.is_complete() {
        return None;
    }
    Some(Replay { earnings: earnings(recorder, &episode), graphs })
}

/// The rewards and the makespan of a complete episode.
pub(crate) fn earnings(recorder: RewardRecorder, episode: &Episode) -> Earnings {
    let makespan = episode.simulator().makespan();
    Earnings { rewards: recorder.rewards, steps: recorder.steps, makespan }
}

/// The checksum of an episode's earnings, as the wire's `Lesson.checksum` defines it.
pub fn checksum(earnings: &Earnings) -> u32 {
    let Earnings { rewards, steps, makespan } = earnings;
    let length = size_of_val(&rewards[..]) + size_of_val(&steps[..]) + size_of_val(makespan);
    let mut bytes = Vec::with_capacity(length);
    bytes.extend(rewards.iter().flat_map(|reward| reward.to_le_bytes()));
    bytes.extend(steps.iter().flat_map(|step| step.to_le_bytes()));
    bytes.extend(makespan.to_le_bytes());
    crc32fast::hash(&bytes)
}
