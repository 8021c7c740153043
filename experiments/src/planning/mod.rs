//! From a sweep file to the runs that it asks for. Nothing here writes or trains.
//!
//! | Module | Job |
//! | --- | --- |
//! | `file` | A sweep file as it is written, and what can be wrong with it |
//! | `geometry` | Its `[geometry]`: training sizes from job-to-machine ratios |
//! | `test_settings` | Its `[test]`: the instances and the rules that models are compared on |
//! | `suites` | The test instances that `[test]` names, with their references |
//! | `cost` | How long a run takes beside the others |
//! | `grid` | Every combination of a training size and the varied settings |
//! | `plan` | The runs, each with settings that a learner accepts |

mod cost;
mod file;
mod geometry;
mod grid;
mod plan;
mod suites;
mod test_settings;

pub use file::SweepFile;
pub use plan::Plan;
