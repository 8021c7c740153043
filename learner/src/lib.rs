//! The learner: leases work to actors, and turns their trajectories into PPO updates.
//!
//! These items serve the `jssp` binary, and any release may change them. Each module uses only
//! those below it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `launch` | [`Launch`]: from a user's request to an open run |
//! | `local` | [`Learner::train_locally`]: the training loop with an actor in the same process |
//! | `training` | [`Learner`]: the one training loop |
//! | `pool` | The actors: their connections, their leases and the Prometheus metrics |
//! | `run` | The run directory: lock, checkpoints, `metrics.jsonl`, TensorBoard events |
//! | [`ppo`] | The update: advantages, minibatches, gradients and Adam |
//! | `validation` | Scores a model on instances that it does not train on |
//! | `inputs` | The first weights, and the check of all that a run reads |
//! | `curriculum` | The instances that a configuration trains on |
//! | `episode` | [`CheckedEpisode`]: a trajectory from an actor, once it is checked |
//! | `rejection` | [`Rejection`]: why an actor or its message is refused |
//! | `config` | [`Config`]: every setting that decides a run's result, and the presets |
//! | `import` | [`import`]: a checkpoint of the paper's authors as a model |
//! | `error` | [`Error`]: why a run did not start or did not finish |
//! | `device` | [`Device`]: where gradients are computed |

mod config;
mod curriculum;
mod device;
mod episode;
mod error;
mod import;
mod inputs;
mod launch;
mod local;
mod pool;
pub mod ppo;
mod rejection;
mod run;
mod training;
mod validation;

pub use config::{Budget, CONFIG, Config, LATER_SETTINGS, PRESETS, Settings};
pub use curriculum::load as load_curriculum;
pub use device::Device;
pub use episode::{CheckedEpisode, Observations};
pub use error::{BadInput, Error, Setting};
pub use import::import;
pub use inputs::check_inputs;
pub use launch::{Launch, families_with};
pub use pool::{Service, Tls};
pub use rejection::Rejection;
pub use run::{BEST_MODEL, METRICS, MODEL, Measures, Record};
pub use training::{Learner, Options, Outcome};
