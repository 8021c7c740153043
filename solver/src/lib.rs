//! Schedules a job shop with a rule or a learned policy, and improves on it if there is time.
//!
//! ```
//! let instance = jssp_common::taillard("ta01").unwrap();
//! let solution = jssp_solver::Solver::default().solve(&instance)?;
//! assert!(solution.schedule.makespan() >= solution.lower_bound);
//! # Ok::<(), jssp_solver::SolveError>(())
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `solver` | [`Solver`]: a policy, a [`Method`], and the [`Solution`] that they give |
//! | `policy` | [`Policy`]: greedy and sampled passes of a rule or a model |
//! | `replan` | [`Replan`]: planning from an earlier plan, and again after the shop has changed |
//! | `reconcile` | [`Reconciled`]: an earlier schedule without the work that has left the shop |
//! | `search` | The search behind [`Method::TimeLimit`] and [`Method::Iterations`] |
//! | `simulation` | [`Simulation`]: a plan or a policy on a floor where things go wrong |

#![warn(missing_docs)]

mod policy;
mod reconcile;
mod replan;
mod search;
mod simulation;
mod solver;

pub use policy::Policy;
pub use reconcile::Reconciled;
pub use replan::{Replan, ReplanError};
pub use simulation::{Disturbances, Outcomes, Simulation, SimulationError};
pub use solver::{Method, Solution, SolveError, Solver};
