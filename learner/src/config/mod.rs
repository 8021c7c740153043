//! Every setting that decides a run's result. `docs/reference/settings.md` is its reference.
//!
//! | Module | Job |
//! | --- | --- |
//! | `schema` | [`Config`]: the keys of `config.toml` |
//! | `ppo` | [`Ppo`]: the keys of its `[ppo]` table |
//! | `budget` | [`Budget`]: when a run ends |
//! | `presets` | The named starting points |
//! | `settings` | [`Settings`]: some keys from one file, or from flags |
//! | `resolve` | [`Config::resolve`]: lays such layers over a preset |
//! | `limits` | What is out of range |

mod budget;
mod limits;
mod ppo;
mod presets;
mod resolve;
mod schema;
mod settings;

pub use budget::Budget;
pub use ppo::{MinibatchUnit, Normalise, Ppo};
pub use presets::PRESETS;
pub use schema::{CONFIG, Config, LATER_SETTINGS};
pub use settings::Settings;
