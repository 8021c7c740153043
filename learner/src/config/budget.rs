//! When a run ends.

use std::fmt;
use std::time::Duration;

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    Updates(u64),
    /// Decisions learnt from.
    Transitions(u64),
    /// The only budget under which a run does not repeat exactly.
    Time(Duration),
}

impl Budget {
    /// The share that is spent, from 0 to 1.
    pub(crate) fn spent(self, updates: u64, transitions: u64, seconds: f64) -> f64 {
        let share = match self {
            Self::Updates(budget) => updates as f64 / budget as f64,
            Self::Transitions(budget) => transitions as f64 / budget as f64,
            Self::Time(budget) => seconds / budget.as_secs_f64(),
        };
        share.min(1.0)
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Updates(1) => f.write_str("1 update"),
            Self::Updates(updates) => write!(f, "{updates} updates"),
            Self::Transitions(transitions) => write!(f, "{transitions} transitions"),
            Self::Time(time) => write!(f, "{}", humantime::format_duration(time)),
        }
    }
}
