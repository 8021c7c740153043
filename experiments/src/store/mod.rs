//! What a sweep stores. Nothing here plans, trains or scores.
//!
//! | Module | Job |
//! | --- | --- |
//! | `directory` | Where each file is, and how processes share the directory |
//! | `manifest` | `sweep.json`: the sweep's variants and runs |
//! | `scores` | `tests.json` and `outcomes/`: the test instances, and what each policy scored |
//! | `files` | Reading and writing one file whole |

mod directory;
mod files;
mod manifest;
mod scores;

pub use directory::Directory;
pub use files::{create_directory, write_file};
pub use manifest::{Manifest, Run, VERSION, Variant};
pub use scores::{Outcome, RuleScores, TestInstance, Tests};
