//! Statistics, as pure functions of numbers.
//!
//! | Module | Job |
//! | --- | --- |
//! | `moments` | The mean and the sample variance |
//! | `student` | The critical value of Student's t distribution |
//! | `interval` | Confidence intervals over training seeds and test instances |

mod interval;
mod moments;
mod student;

pub use interval::{Estimate, Sample, estimate};
pub use moments::mean;
