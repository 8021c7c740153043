//! Rewards: the fall in a cost at each decision, and one more at the end of an episode.
//!
//! To add one, implement [`Reward`] in `built_in` and give it a line in `registry`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `interface` | The trait [`Reward`] |
//! | `built_in` | The shaping rewards `bound` and `spread` |
//! | `registry` | The shaping rewards by name |
//! | `settings` | The `[reward]` table of a configuration, and the terminal rewards |
//! | `recorder` | What an episode's decisions have earned so far |

mod built_in;
mod interface;
mod recorder;
mod registry;
mod settings;

pub use interface::{Progress, Reward};
pub use recorder::RewardRecorder;
pub use registry::{RewardHandle, register_reward};
pub use settings::{RewardSettings, Terminal};
