//! The learner's gRPC service, against actors that break its rules.
//!
//! | Module | Job |
//! | --- | --- |
//! | `rollouts` | Tests of bad hellos and bad trajectories, and of a run that diverges |
//! | `gradients` | Tests of gradients that actors compute |
//! | `extensions` | Tests of registered rewards and generators |
//! | `many_runs` | Tests of one pool that serves several runs |
//! | `solving` | Tests of leases on schedules |
//! | `run`, `pool`, `client` | The learner, the pool and the actors that those tests steer |

mod client;
mod extensions;
mod gradients;
mod many_runs;
mod pool;
mod rollouts;
mod run;
mod solving;
