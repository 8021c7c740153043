//! The learner's gRPC service, against actors that break its rules.
//!
//! | Module | Job |
//! | --- | --- |
//! | `rollouts` | Tests of bad hellos and bad trajectories, and of a run that diverges |
//! | `gradients` | Tests of gradients that actors compute |
//! | `extensions` | Tests of registered rewards and generators |
//! | `run`, `client` | The learner and the actors that those tests steer |

mod client;
mod extensions;
mod gradients;
mod rollouts;
mod run;
