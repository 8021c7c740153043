//! Rewards and gradients as the wire has them.

use jssp_policy::internal::{Buffer, Reward, Shaping, Terminal};
use jssp_proto::wire::{self, reward};

use crate::loss::Losses;
use crate::shards::Gradient;

pub fn encode_reward(Reward { shaping, shaping_weight, terminal }: Reward) -> wire::Reward {
    let shaping = match shaping {
        Shaping::Bound => reward::Shaping::Bound,
        Shaping::Spread => reward::Shaping::Spread,
    };
    let terminal = match terminal {
        Terminal::None => reward::Terminal::None,
        Terminal::Makespan => reward::Terminal::Makespan,
        Terminal::Ratio => reward::Terminal::Ratio,
    };
    wire::Reward { shaping: shaping.into(), shaping_weight, terminal: terminal.into() }
}

/// Nothing for a reward of a later release.
pub(crate) fn decode_reward(message: wire::Reward) -> Option<Reward> {
    let shaping = match message.shaping.try_into().ok()? {
        reward::Shaping::Bound => Shaping::Bound,
        reward::Shaping::Spread => Shaping::Spread,
    };
    let terminal = match message.terminal.try_into().ok()? {
        reward::Terminal::None => Terminal::None,
        reward::Terminal::Makespan => Terminal::Makespan,
        reward::Terminal::Ratio => Terminal::Ratio,
    };
    Some(Reward { shaping, shaping_weight: message.shaping_weight, terminal })
}

impl Gradient {
    pub(crate) fn encode(&self) -> wire::Gradient {
        let slopes: Vec<u8> = self.slopes.iter().flat_map(|slope| slope.to_le_bytes()).collect();
        wire::Gradient { slopes: slopes.into(), losses: self.losses.to_array().into() }
    }

    /// Nothing, unless it has a slope for each of `parameters`, and every loss.
    pub fn decode(message: &wire::Gradient, parameters: usize) -> Option<Self> {
        let losses = Losses::from_array(message.losses[..].try_into().ok()?);
        let (words, []) = message.slopes.as_chunks() else { return None };
        (words.len() == parameters).then(|| {
            let mut slopes = Buffer::default();
            let pairs = slopes.resize(parameters).iter_mut().zip(words);
            pairs.for_each(|(slope, &word)| *slope = f32::from_le_bytes(word));
            Self { slopes, losses }
        })
    }
}
