//! The run directory.
//!
//! | Module | Job |
//! | --- | --- |
//! | `directory` | [`RunDirectory`]: the lock, and writing and finding checkpoints safely |
//! | `checkpoint` | [`Checkpoint`]: the state that a run resumes from |
//! | `log` | [`Log`]: `metrics.jsonl`, and the same records as events |
//! | `tensorboard` | The encoding of those events |

mod checkpoint;
mod directory;
mod log;
mod tensorboard;

pub(crate) use checkpoint::{Checkpoint, Counters};
pub(crate) use directory::RunDirectory;
pub use directory::{BEST_MODEL, MODEL};
pub(crate) use log::Log;
pub use log::{METRICS, Measures, Record};
