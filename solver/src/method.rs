//! How hard a solver tries.

use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::time::Duration;

/// How hard a [`Solver`](crate::Solver) tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One pass that always takes the policy's first choice.
    #[default]
    Greedy,
    /// The best of this many passes, the greedy one among them. It repeats exactly for a seed,
    /// whatever the number of threads.
    Samples(NonZeroUsize),
    /// Tabu search from the policy's schedules, until the time is up or the lower bound is met.
    /// The greedy pass always completes, however short the limit.
    TimeLimit(Duration),
    /// The same search, for this many moves in all. It repeats exactly for a seed, whatever the
    /// number of threads.
    Iterations(NonZeroU64),
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Greedy => write!(f, "greedy"),
            Self::Samples(count) => write!(f, "best of {count} samples"),
            Self::TimeLimit(limit) => write!(f, "tabu search for up to {limit:?}"),
            Self::Iterations(count) => write!(f, "tabu search for up to {count} iterations"),
        }
    }
}
