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
pub use import::import;
pub use launch::{Launch, families_with};
pub use played::{Played, Rejection};
pub use ppo::Device;
pub use run::{BEST_MODEL, CONFIG, METRICS, MODEL, Measures, Record};
pub use service::{Service, Tls};
pub use training::{Learner, Options, Outcome, check_inputs};
pub use validation::gap_scale;

/// Why a run did not start or did not finish.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The settings or the input are wrong, and trying again cannot help.
    #[error("{0}")]
    Invalid(String),
    /// Another process holds the run directory.
    #[error("{} is in use by another jssp process", .0.display())]
    Locked(std::path::PathBuf),
    #[error("{}: {cause}", path.display())]
    Io { path: std::path::PathBuf, cause: std::io::Error },
    #[error("update {update} diverged: {cause}; the last checkpoint is kept")]
    Diverged { update: u64, cause: &'static str },
    #[error("stopped after {updates} updates; the same command with --resume --out {} continues", directory.display())]
    Interrupted { updates: u64, directory: std::path::PathBuf },
    #[error("the gRPC service: {0}")]
    Service(String),
    #[error(transparent)]
    Actor(jssp_actor::ActorError),
    #[error("Candle: {0}")]
    Candle(String),
}

impl From<candle_core::Error> for Error {
    fn from(cause: candle_core::Error) -> Self {
        Self::Candle(cause.to_string())
    }
}

impl Error {
    fn output_overflow(update: u64) -> Self {
        Self::Diverged { update, cause: "the network's output is not finite" }
    }

    fn gradient_overflow(update: u64) -> Self {
        Self::Diverged { update, cause: "the gradient is not finite" }
    }

    /// For `map_err`: an I/O error at `path`.
    fn at(path: &std::path::Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}
