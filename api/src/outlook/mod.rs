//! What a simulation found, in each form that it is shown in.
//!
//! | Module | Job |
//! | --- | --- |
//! | `spread` | How one quantity varies over the runs |
//! | `findings` | [`Outlook`]: the spreads of the objective and of each job's completion |
//! | `phrases` | The words and numbers that the summary and the chart share |
//! | `summary` | The text for people |
//! | `data` | JSON and rows, for programs |
//! | `chart` | The drawing |

mod chart;
mod data;
mod findings;
mod phrases;
mod spread;
mod summary;

pub(crate) use findings::Conditions;
pub use findings::Outlook;
