//! Conversions between this crate's types and the messages of `training.proto`.
//!
//! | Module | Converts |
//! | --- | --- |
//! | `curriculum` | A curriculum |
//! | `instance` | The user's instances within it |
//! | `reward` | The `[reward]` settings |
//! | `decisions` | The decisions that a gradient lease packs into bytes |
//! | `gradient` | A gradient and its losses |
//! | `solving` | A solver, and the schedule that it gives |

mod curriculum;
mod decisions;
mod gradient;
mod instance;
mod reward;
mod solving;

pub use curriculum::{InvalidCurriculum, decode_curriculum, encode_curriculum};
pub(crate) use decisions::decode_decisions;
pub use decisions::{Decision, encode_decisions};
pub use gradient::decode_gradient;
pub(crate) use gradient::encode_gradient;
pub(crate) use instance::decode_instance;
pub use instance::encode_instance;
pub(crate) use reward::decode_reward;
pub use reward::encode_reward;
pub use solving::{decode_schedule, encode_solver};
pub(crate) use solving::{decode_solver, encode_schedule};
