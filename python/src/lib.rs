//! `jssp._native`: conversions between Python and `jssp_api`. Users call the package around it,
//! whose `_native.pyi` describes this module.
//!
//! | Module | Job |
//! | --- | --- |
//! | `calls` | Long calls: without the GIL, with progress, Ctrl-C and no panic |
//! | `errors` | Rust's errors as the package's exceptions |
//! | `tables` | Files and tables, in both directions |
//! | `shop` | Reading, generating and checking |
//! | `solving` | Solvers, and the plans that they make |
//! | `simulation` | A plan or a policy under disturbances |
//! | `evaluation` | Solvers side by side on many instances |
//! | `training` | Models, and training them |
//! | `service` | The gRPC service through which actors work for a sweep |
//! | `sweeps` | Running a sweep, and reading its results |
//! | `environment` | Environments that step together |

mod calls;
mod environment;
mod errors;
mod evaluation;
mod service;
mod shop;
mod simulation;
mod solving;
mod sweeps;
mod tables;
mod training;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::environment::Environments;
    #[pymodule_export]
    use crate::evaluation::evaluate;
    #[pymodule_export]
    use crate::shop::{Shop, load};
    #[pymodule_export]
    use crate::simulation::Outlook;
    #[pymodule_export]
    use crate::solving::{Plan, Solver};
    #[pymodule_export]
    use crate::sweeps::{list_runs, sweep, sweep_results};
    #[pymodule_export]
    use crate::training::{Model, train};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const FEATURE_LIMIT: f32 = jssp_api::FEATURE_LIMIT;

    /// Runs the `jssp` command, and returns its exit code.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| jssp_cli::run(arguments))
    }
}
