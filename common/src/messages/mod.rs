//! What a reader says about its input.
//!
//! | Module | Job |
//! | --- | --- |
//! | `problem` | [`ReadError`], and the place and the cause of which it is made |
//! | `setting` | [`Setting`] and [`Dialect`]: the options that a message recommends |
//! | `quoting` | Text from a file, as a message shows it |

mod problem;
mod quoting;
mod setting;

pub use problem::ReadError;
pub(crate) use problem::{Place, Problem, invalid_instance};
pub(crate) use quoting::{listed, not_using, quoted, visible};
pub use setting::{Dialect, Setting};
