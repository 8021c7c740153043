//! What a sweep stores: runs and scores, and a manifest that says which of them to report. Nothing
//! here plans, trains or scores.
//!
//! | Module | Job |
//! | --- | --- |
//! | `opening` | Makes a directory hold a sweep file's runs, beside those that it has |
//! | `inventory` | Finds the stored runs that a sweep file names, and names the new ones |
//! | `snapshot` | A directory's results at one moment, read without writing |
//! | `version_1` | Reads and migrates the directories of version 1 |
//! | `directory` | Where each file is, and how processes share the directory |
//! | `manifest` | `sweep.json`: the variants, runs and tests of the latest sweep file |
//! | `record` | `run.json`: what a run is known by, and which models it made |
//! | `scores` | `scores/`: what each model, rule and search made of each instance |
//! | `test_set` | The test instances, with their references and the rules' values |
//! | `checksum` | Checksums of models, instances and settings |
//! | `files` | Reading and writing one file whole |

mod checksum;
mod directory;
mod files;
mod inventory;
mod manifest;
mod opening;
mod record;
mod scores;
mod snapshot;
mod test_set;
mod version_1;

pub use checksum::Checksum;
pub use directory::Directory;
pub use files::{create_directory, write_file};
pub use inventory::Inventory;
pub use manifest::{Manifest, Run, TestPlan, TestedRule, VERSION, Variant};
pub use opening::open;
pub use record::{RunRecord, ScoredModel, Trained, values_by_key, with_dotted_keys};
pub use scores::Scored;
pub use snapshot::{Snapshot, finished_run, reference_tests};
pub use test_set::{Outcome, TestInstance, Tests};
