//! `jssp sweep`, as a researcher uses it.
//!
//! | Module | Subject |
//! | --- | --- |
//! | `running` | Sweeps from one file: interrupted, divided, failing and reported |
//! | `growing` | A directory whose file changes, and runs that are pruned or copied |
//! | `suites` | Tests on a user's own instances |
//! | `workdir` | A directory to run sweeps in |

mod growing;
mod running;
mod suites;
mod workdir;
