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
//! | `pool` | [`ActorPool`]: the actors that serve one run or many, their leases and the metrics |
//! | `run` | The run directory: lock, checkpoints, `metrics.jsonl`, TensorBoard events |
//! | [`ppo`] | The update: advantages, minibatches, gradients and Adam |
//! | `output_check` | Finds weights that overflow, before any actor gets them |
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
mod output_check;
mod pool;
pub mod ppo;
mod rejection;
mod run;
mod training;

pub use config::{Budget, CONFIG, Config, LATER_SETTINGS, PRESETS, Settings};
pub use curriculum::load as load_curriculum;
pub use device::Device;
pub use episode::{CheckedEpisode, Observations};
pub use error::{BadInput, Error, Setting};
pub use import::import;
pub use inputs::check_inputs;
pub use jssp_actor::{PolicySpec, SolverSpec};
pub use launch::{Launch, families_with};
pub use pool::{ActorPool, Actors, Ending, Service, SolveRequest, Tls, Unsolved};
pub use rejection::Rejection;
pub use run::{BEST_MODEL, METRICS, MODEL, Measures, Record, check_models};
pub use training::{Learner, Options, Outcome};
