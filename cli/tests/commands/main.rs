//! The commands, as a planner or a researcher uses them on one machine.
//!
//! | Module | Job |
//! | --- | --- |
//! | `workdir` | A scratch directory to run `jssp` in |
//! | `solving`, `replanning`, `real_shops` | `jssp solve` |
//! | `charts`, `workbooks` | The files that it writes |
//! | `faults` | Files that are easily misread |
//! | `checking`, `simulating`, `evaluating`, `training` | The commands of those names |
//! | `stored` | What earlier releases wrote |
//! | `published` | Published instances and results |

mod charts;
mod checking;
mod evaluating;
mod faults;
mod published;
mod real_shops;
mod replanning;
mod simulating;
mod solving;
mod stored;
mod training;
mod workbooks;
mod workdir;
