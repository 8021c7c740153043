//! The `[reward]` settings as the wire has them.

use jssp_policy::internal::{RewardHandle, RewardSettings, Terminal};
use jssp_proto::wire::{self, reward};

use crate::extension::Extension;

pub fn encode_reward(settings: RewardSettings) -> wire::Reward {
    let RewardSettings { shaping, shaping_weight, terminal } = settings;
    // Beside a registered reward, the built-in one keeps its default and means nothing.
    let built_in_shaping = if shaping == RewardHandle::SPREAD {
        reward::Shaping::Spread
    } else {
        reward::Shaping::Bound
    };
    let terminal = match terminal {
        Terminal::None => reward::Terminal::None,
        Terminal::Makespan => reward::Terminal::Makespan,
        Terminal::Ratio => reward::Terminal::Ratio,
    };
    wire::Reward {
        shaping: built_in_shaping.into(),
        shaping_weight,
        terminal: terminal.into(),
        registered_shaping: Extension::of_reward(shaping).map(Into::into),
    }
}

/// Returns `None` for a reward that this process does not have.
pub(crate) fn decode_reward(message: &wire::Reward) -> Option<RewardSettings> {
    let terminal = match message.terminal.try_into().ok()? {
        reward::Terminal::None => Terminal::None,
        reward::Terminal::Makespan => Terminal::Makespan,
        reward::Terminal::Ratio => Terminal::Ratio,
    };
    let shaping = decode_shaping(message)?;
    Some(RewardSettings { shaping, shaping_weight: message.shaping_weight, terminal })
}

fn decode_shaping(message: &wire::Reward) -> Option<RewardHandle> {
    if let Some(wanted) = &message.registered_shaping {
        let ours: RewardHandle = wanted.name.parse().ok()?;
        return (ours.version() == wanted.version).then_some(ours);
    }
    match message.shaping.try_into().ok()? {
        reward::Shaping::Bound => Some(RewardHandle::BOUND),
        reward::Shaping::Spread => Some(RewardHandle::SPREAD),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_reward_survives_the_wire_in_the_fields_that_every_actor_reads() {
        for shaping in RewardHandle::all() {
            let sent = RewardSettings { shaping, shaping_weight: 0.5, terminal: Terminal::Ratio };
            let message = encode_reward(sent);
            assert_eq!(message.registered_shaping, None);
            assert_eq!(decode_reward(&message), Some(sent));
        }
    }
}
