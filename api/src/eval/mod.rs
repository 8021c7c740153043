//! Policies side by side on many instances.
//!
//! | Module | Job |
//! | --- | --- |
//! | `case` | [`Case`]: an instance, and the value that its gap is measured from |
//! | `sets` | From the names of sets, files and directories to cases |
//! | `scoring` | [`scores`]: solves every case; [`compare`]: does so for several solvers |
//! | `results` | The means and gaps of each policy on each group of cases |
//! | `table` | [`Table`]: those results as text, Markdown, CSV and JSON |

mod case;
mod results;
mod scoring;
mod sets;
mod table;

pub use case::{Case, apply_bounds, mean_gap};
pub use scoring::{Progress, Score, Scores, compare, name_stand_ins, scores};
pub use sets::{SYNTHETIC, Suite, TAILLARD, synthetic_sizes};
pub use table::Table;
