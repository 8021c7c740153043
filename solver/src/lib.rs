//! Schedules a job shop with a rule, a learned policy or your own code, and improves on the
//! schedule if there is time.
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
//! | `solver` | [`Solver`]: a greedy pass, then sampled passes, then a search |
//! | `method`, `solution`, `error` | [`Method`]: how hard it tries; [`Solution`] and [`SolveError`]: what it returns |
//! | `dispatch` | [`Dispatcher`] and [`Policy`]: what chooses among the candidates of a [`Decision`] |
//! | `sampler` | A dispatcher's passes, on all threads |
//! | `search` | The search behind [`Method::TimeLimit`] and [`Method::Iterations`] |
//! | `replan` | [`Replan`]: planning from an earlier plan, and again after the shop has changed |
//! | `reconcile` | [`Reconciled`]: an earlier schedule without the work that has left the shop |
//! | `online` | Dispatching a shop while it runs |
//! | `simulation` | [`Simulation`]: a plan or a policy on a floor where things go wrong |

#![warn(missing_docs)]

mod dispatch;
mod error;
mod method;
mod online;
mod reconcile;
mod replan;
mod sampler;
mod search;
mod simulation;
mod solution;
mod solver;

pub use dispatch::{Decision, Dispatcher, Policy};
pub use error::{DispatchError, SolveError};
pub use method::Method;
pub use reconcile::Reconciled;
pub use replan::{Replan, ReplanError};
pub use simulation::{Disturbances, Outcomes, Simulation, SimulationError};
pub use solution::Solution;
pub use solver::Solver;
