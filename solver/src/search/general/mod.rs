//! The search for any shop and objective.
//!
//! A run has two phases. The first lowers the objective's value: by simulated annealing for
//! tardiness and flow time, and by choosing which jobs to keep on time for the number of late jobs.
//! The second shortens the makespan by tabu search, without raising that value. For the makespan
//! itself, the second phase is the whole run.
//!
//! | Module | Job |
//! | --- | --- |
//! | `worker` | Takes each run through its phases, and sets their lengths |
//! | `run` | A run's schedule, budget and best result |
//! | `graph` | Each operation's machine and place on it, with its head and tail |
//! | `tabu` | Tabu search for a schedule that meets a deadline for each job |
//! | `path` | A critical path, and its blocks |
//! | `moves` | The moves of the tabu search, and what selects among them |
//! | `neighbourhood` | Lists the moves on a critical path |
//! | `block` | Lists the swaps within one of its blocks |
//! | `estimate` | The lateness to expect after a move |
//! | `late_jobs` | Which jobs to keep on time, and so which deadlines the tabu search gets |
//! | `anneal` | Simulated annealing |
//! | `proposal` | Its random moves |
//! | `delay_costs` | What a delay to each operation costs, to estimate those moves |
//! | `random_walk` | A random walk that can reach every schedule of a tiny shop |

mod anneal;
mod block;
mod delay_costs;
mod estimate;
mod graph;
mod late_jobs;
mod moves;
mod neighbourhood;
mod path;
mod proposal;
mod random_walk;
mod run;
mod tabu;
#[cfg(test)]
mod tests;
mod worker;

pub(super) use worker::improve;
