//! The shop with its names, and the files that hold it.
//!
//! The job shop itself is in `jssp-core`, whose items this crate exports under the same names.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`formats`] | Shops, downtime and schedules as files |

#![warn(missing_docs)]

pub mod formats;

pub use jssp_core::*;
