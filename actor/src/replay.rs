//! Plays an episode's actions again, for its observations and rewards.

use jssp_core::Instance;
use jssp_policy::internal::{Episode, Graphs, Ledger, Reward, Spec};
use jssp_proto::wire::Earnings;

/// What `actions` earn, and the graphs of the decisions that are `wanted`. Nothing, unless the
/// actions are a legal and complete episode.
pub fn replay(
    (spec, reward): (&Spec, Reward),
    instance: &Instance,
    actions: &[u32],
    mut wanted: impl FnMut(u32) -> bool,
) -> Option<(Earnings, Graphs)> {
    let mut episode = Episode::new(instance, spec);
    let (mut ledger, mut graphs) = (Ledger::new(reward, &episode), Graphs::default());
    for (decision, &action) in (0..).zip(actions) {
        if action as usize >= episode.choices() {
            return None;
        }
        if wanted(decision) {
            episode.observe(&mut graphs);
        }
        episode.step(action as usize);
        ledger.record(&episode);
    }
    episode.is_complete().then(|| (earnings(ledger, &episode), graphs))
}

pub(crate) fn earnings(Ledger { rewards, steps, .. }: Ledger, episode: &Episode) -> Earnings {
    Earnings { rewards, steps, makespan: episode.simulator().makespan() }
}

/// As `Lesson.checksum` defines it.
pub fn checksum(Earnings { rewards, steps, makespan }: &Earnings) -> u32 {
    let mut bytes = Vec::with_capacity(4 * (rewards.len() + steps.len()) + 8);
    bytes.extend(rewards.iter().flat_map(|reward| reward.to_le_bytes()));
    bytes.extend(steps.iter().flat_map(|step| step.to_le_bytes()));
    bytes.extend(makespan.to_le_bytes());
    crc32fast::hash(&bytes)
}
