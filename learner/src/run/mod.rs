//! The run directory.
//!
//! | Module | Job |
//! | --- | --- |
//! | `directory` | [`RunDirectory`]: the lock, and writing and finding checkpoints safely |
//! | `checkpoint` | [`Checkpoint`]: the state that a run resumes from |
//! | `provenance` | [`check_models`]: whether the files are those of a given run |
//! | `log` | [`Log`]: `metrics.jsonl`, and the same records as events |
//! | `tensorboard` | The encoding of those events |

mod checkpoint;
mod directory;
mod log;
mod provenance;
mod tensorboard;

pub(crate) use checkpoint::{Checkpoint, Counters};
pub(crate) use directory::RunDirectory;
pub use directory::{BEST_MODEL, MODEL};
pub(crate) use log::Log;
pub use log::{METRICS, Measures, Record};
pub use provenance::check_models;
pub(crate) use provenance::check_same_run;
