//! Shops to be scheduled one decision at a time by somebody else's policy.
//!
//! | Module | Job |
//! | --- | --- |
//! | `supply` | [`Supply`]: where each episode's shop comes from |
//! | `stepping` | [`Environment`]: its observations, steps and rewards |
//! | `batch` | Stepping many environments at once |

mod batch;
mod stepping;
mod supply;

pub use stepping::{Environment, FEATURE_LIMIT, Step};
pub use supply::Supply;
