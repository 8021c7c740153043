//! `jssp sweep`, as a researcher uses it.
//!
//! | Module | Subject |
//! | --- | --- |
//! | `running` | Sweeps from one file: interrupted, divided, failing and reported |
//! | `growing` | A directory whose file changes, and runs that are pruned or copied |
//! | `suites` | Tests on a user's own instances |
//! | `pool` | Sweeps on a pool of actors, with the cluster tests' `processes` and `relay` |
//! | `workdir` | A directory to run sweeps in |

mod growing;
#[cfg(target_os = "linux")]
mod pool;
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the cluster's tests use the rest")]
#[path = "../cluster/processes.rs"]
mod processes;
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the cluster's tests use the rest")]
#[path = "../cluster/relay.rs"]
mod relay;
mod running;
mod suites;
mod workdir;
