//! The judge of schedules. It reads the instance's plain data and shares no logic with the
//! simulator or its calendars, so that a fault in one cannot hide in the other.
//!
//! | Module | Job |
//! | --- | --- |
//! | `fault` | [`Fault`]: the ways in which a schedule can be wrong |
//! | `constraints` | [`check`]: goes through each job, and then each machine |
//! | `changeovers` | Whether a machine has time for its changeovers |
//! | `closed` | How much of a period a machine is closed |

mod changeovers;
mod closed;
mod constraints;
mod fault;

pub(crate) use changeovers::check_changeovers;
pub use constraints::check;
pub use fault::Fault;
