//! The shop with its names, and the files that hold it.
//!
//! The job shop itself is in `jssp-core`, whose items this crate exports under the same names.
//! Each module below imports only those above it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `messages` | Errors, and the options that they recommend |
//! | `shop` | The shop with its labels, its unit of time and its calendar, and its builder |
//! | `input` | From a path to bytes, and from bytes to text |
//! | `options` | What a user can say about how a shop is read |
//! | `cells` | CSV and xlsx, and the numbers and dates in their cells |
//! | `text` | The formats of benchmarks, and jssp's own JSON |
//! | `tables` | A shop from a planner's tables |
//! | `plans` | Plans, written and read back |
//! | `reading` | Which format a file has, and which of its instances is meant |
//! | [`formats`] | The public names of all these |

#![warn(missing_docs)]

mod cells;
pub mod formats;
mod input;
mod messages;
mod options;
mod plans;
mod reading;
mod shop;
mod tables;
mod text;

pub use jssp_core::*;
