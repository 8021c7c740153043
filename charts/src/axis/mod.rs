//! Where values go along an axis, and which of them get a tick.
//!
//! | Module | Job |
//! | --- | --- |
//! | `scale` | [`Axis`] and [`Tick`], and the position of a value |
//! | `numbers` | Axes of round numbers, of doublings and of categories |
//! | `dates` | Axes of dates and times of day |

mod dates;
mod numbers;
mod scale;

pub use scale::{Axis, Tick};
