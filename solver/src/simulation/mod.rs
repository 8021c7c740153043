//! A plan or a policy on a floor where durations vary, machines fail and orders come late.
//!
//! | Module | Job |
//! | --- | --- |
//! | `runs` | [`Simulation`]: many runs of one shop |
//! | `disturbances` | [`Disturbances`]: what goes wrong, as a user states it |
//! | `scenario` | One run's random draws, and the times that an operation then gets |
//! | `breakdowns` | One machine's breakdowns in a scenario |
//! | `fixed_plan` | A plan that keeps its machines and its order. A policy is played by `crate::online` |
//! | `outcomes`, `error` | [`Outcomes`] and [`SimulationError`]: what comes of the runs |

mod breakdowns;
mod disturbances;
mod error;
mod fixed_plan;
mod outcomes;
mod runs;
mod scenario;
#[cfg(test)]
mod tests;

pub use disturbances::Disturbances;
pub use error::SimulationError;
pub use outcomes::Outcomes;
pub use runs::Simulation;
pub(crate) use scenario::Scenario;
