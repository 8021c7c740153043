//! Statistics, as pure functions of numbers.
//!
//! | Module | Job |
//! | --- | --- |
//! | `moments` | The mean and the sample variance |
//! | `student` | The critical value of Student's t distribution |
//! | `interval` | Confidence intervals over training seeds and test instances |
//! | `power` | How many seeds a comparison needs |

mod interval;
mod moments;
mod power;
mod student;

pub use interval::{Estimate, Sample, estimate, margin_of_instances};
pub use moments::{mean, sample_variance};
pub use power::{MAX_SEEDS, seeds_needed};
