//! The learner: leases work to actors, and turns their trajectories into PPO updates.
//!
//! These items serve the `jssp` binary, and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `training` | [`Learner`]: the one training loop |
//! | `local` | [`Learner::train_locally`]: that loop with an actor in the same process |
//! | `launch` | [`Launch`]: from a user's request to an open run |
//! | `config` | [`Config`]: every setting that decides a run's result, and the presets |
//! | `curriculum` | The instances that a configuration trains on |
//! | `played` | An episode from an actor, checked |
//! | `ppo` | Advantages, minibatches, the loss in Candle, and Adam |
//! | `validation` | Scores a model on instances that it does not train on |
//! | `service` | [`Service`]: the gRPC server, the leases and the Prometheus metrics |
//! | `run` | The run directory: lock, checkpoints, `metrics.jsonl`, TensorBoard events |
//! | `import` | [`import`]: a checkpoint of the paper's authors as a model |

mod config;
mod curriculum;
mod device;
mod error;
mod import;
mod launch;
mod local;
mod played;
pub mod ppo;
mod run;
mod service;
mod training;
mod validation;

pub use config::{Budget, Config, LATER_SETTINGS, PRESETS, Settings};
pub use curriculum::load as load_curriculum;
pub use device::Device;
pub use error::{BadInput, Error, Setting};
pub use import::import;
pub use launch::{Launch, families_with};
pub use played::{Played, Rejection};
pub use run::{BEST_MODEL, CONFIG, METRICS, MODEL, Measures, Record};
pub use service::{Service, Tls};
pub use training::{Learner, Options, Outcome, check_inputs};
pub use validation::gap_scale;
