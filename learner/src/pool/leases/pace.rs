//! When a lease is overdue.

use std::time::Duration;

/// How long a lease may take before any of its kind has been answered.
pub(super) const FIRST_TIMEOUT: Duration = Duration::from_secs(10);
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(1);
/// A lease is overdue at this many times its expected length.
const TIMEOUT_FACTOR: f64 = 4.0;
/// The weight that the earlier leases keep when another is answered.
const DECAY: f64 = 0.75;
/// An actor that froze for an hour says little about the others, so a lease counts as at most this
/// many times its expected length.
const LARGEST_SURPRISE: f64 = 8.0;

/// How the time that leases take compares with their estimates. Long leases count for more, since
/// an actor with a small CPU quota answers a short one at full speed.
#[derive(Debug, Default)]
pub(super) struct Pace {
    measured_seconds: f64,
    estimated_seconds: f64,
}

impl Pace {
    pub(super) fn record(&mut self, measured: Duration, estimated_seconds: f64) {
        let mut measured_seconds = measured.as_secs_f64();
        if let Some(expected) = self.expected_seconds(estimated_seconds) {
            let most = (LARGEST_SURPRISE * expected).max(SHORTEST_TIMEOUT.as_secs_f64());
            measured_seconds = measured_seconds.min(most);
        }
        self.measured_seconds = DECAY * self.measured_seconds + measured_seconds;
        self.estimated_seconds = DECAY * self.estimated_seconds + estimated_seconds;
    }

    /// The time-out of a lease with this estimate, once a lease of its kind has been answered.
    pub(super) fn timeout(&self, estimated_seconds: f64) -> Option<Duration> {
        let seconds = TIMEOUT_FACTOR * self.expected_seconds(estimated_seconds)?;
        Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX).max(SHORTEST_TIMEOUT))
    }

    fn expected_seconds(&self, estimated_seconds: f64) -> Option<f64> {
        let is_known = self.estimated_seconds > 0.0;
        is_known.then(|| estimated_seconds * self.measured_seconds / self.estimated_seconds)
    }
}
