//! TRANSITIONAL: the closed forms of `RewardSettings` and `RewardHandle`, for an exhaustive `match`.
//! They know no registered reward. Use `RewardSettings` for `Reward`, and `RewardHandle::BOUND`
//! and `RewardHandle::SPREAD` for the variants of `Shaping`.

use serde::{Deserialize, Serialize};

use super::registry::RewardHandle;
use super::settings::{RewardSettings, Terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shaping {
    Bound,
    Spread,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reward {
    pub shaping: Shaping,
    pub shaping_weight: f64,
    pub terminal: Terminal,
}

impl From<Reward> for RewardSettings {
    fn from(Reward { shaping, shaping_weight, terminal }: Reward) -> Self {
        let shaping = match shaping {
            Shaping::Bound => RewardHandle::BOUND,
            Shaping::Spread => RewardHandle::SPREAD,
        };
        Self { shaping, shaping_weight, terminal }
    }
}
