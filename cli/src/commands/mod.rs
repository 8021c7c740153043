//! A module for each command. Its `Args` are the flags, and its `run` calls a library and prints.
//!
//! | Module | Job |
//! | --- | --- |
//! | `solve`, `check`, `simulate` | One shop's schedule: making it, judging it and disturbing it |
//! | `template` | An example of a shop's workbook |
//! | `eval` | Policies side by side on many instances |
//! | `train`, `learner`, `actor` | Training in one process, and in its two halves |
//! | `sweep`, `report` | Many training runs from one file, and their tables and figures |
//! | `generate`, `import` | Random instances, and models from elsewhere |
//! | `completions` | Scripts for shells |

pub mod actor;
pub mod check;
pub mod completions;
pub mod eval;
pub mod generate;
pub mod import;
pub mod learner;
pub mod report;
pub mod simulate;
pub mod solve;
pub mod sweep;
pub mod template;
pub mod train;
